"""The steps of an operator, recorded by running its real code and watching its helpers."""

import types
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np

from taxinb.operators import Problem, correction, crossover, decode, greedy
from taxinb.operators.encoding import Genome
from taxinb.operators.jit.compiler import uncompiled
from taxinb.problem import Instance
from taxinb.solvers.greedy import allowance
from taxinb.views.genomes import Genes
from taxinb.views.layout import AnyTaxis


class Strip(NamedTuple):
    name: str
    genes: Genes
    ringed: Collection[int] = ()
    faded: Collection[int] = ()


class Step(NamedTuple):
    caption: str
    strips: list[Strip]
    taxis: AnyTaxis


def watched(operator: Callable[..., Any], **helpers: Callable[..., Any]) -> Callable[..., Any]:
    """The operator as plain Python, calling `helpers` in place of its own of those names."""
    plain = uncompiled(operator)
    return types.FunctionType(plain.__code__, plain.__globals__ | helpers)


def repair_steps(genome: Genome, instance: Instance, seed: int, name: str = "genome") -> list[Step]:
    steps: list[Step] = []
    genome, problem = genome.copy(), Problem.of(instance)

    def note(caption: str, ringed: Collection[int] = ()) -> None:
        steps.append(Step(caption, [Strip(name, genome.tolist(), ringed)], decode(genome)))

    def move_zero(_: Genome, spare: int, cut: int) -> None:
        start, end = correction.overfull_taxi(genome, problem, 0)
        note(f"Find: {end - start} passengers in a row do not fit in one taxi.", range(start, end))
        paired = spare + 1 < len(genome) and genome[spare + 1] == 0
        why = (
            "the first of two zeros in a row"
            if paired
            else "no two zeros are adjacent, but one at an end"
        )
        note(f"Borrow: {why} separates nothing, so it is spare.", [spare])
        left, right = genome[cut - 1], genome[cut]
        correction.move_zero(genome, spare, cut)
        note(
            f"Move: it goes to a random gap in that taxi, between {left} and {right}.",
            [cut - (spare < cut)],
        )

    watched(correction.repair, move_zero=move_zero)(genome, problem, np.random.default_rng(seed))
    note(
        "Done: every taxi fits now."
        if steps
        else "Repair: every taxi already fits, so nothing moves."
    )
    return steps


def pbx_steps(parent1: Genome, parent2: Genome, kept: Any, instance: Instance) -> list[Step]:
    marked = crossover.mark(parent1, kept, parent2)
    child = parent1.copy()
    crossover.fill(child, kept, parent2, marked)
    chosen, struck = np.flatnonzero(kept).tolist(), np.flatnonzero(marked).tolist()
    so_far: list[int | None] = [
        int(gene) if keep else None for gene, keep in zip(child, kept, strict=True)
    ]
    first = Strip("parent 1", parent1.tolist(), chosen)

    def step(caption: str, second: Strip, genes: list[Any], ringed: Collection[int] = ()) -> Step:
        known = [gene or 0 for gene in genes]
        return Step(caption, [first, second, Strip("child", list(genes), ringed)], decode(known))

    second = Strip("parent 2", parent2.tolist())
    steps = [
        step("Select: the ringed positions of parent 1 are kept.", second, [None] * len(child)),
        step("Copy: their genes go to the same positions in the child.", second, so_far, chosen),
    ]
    second = second._replace(faded=struck)
    steps.append(
        step(
            "Mark: strike those genes out of parent 2. The k-th zero stands for the k-th zero.",
            second,
            so_far,
        )
    )
    for gap, source in zip(np.flatnonzero(~kept), np.flatnonzero(~marked), strict=True):
        so_far[gap] = int(child[gap])
        caption = (
            "Fill: the next unmarked gene of parent 2, "
            f"{child[gap]}, takes the first free position."
        )
        steps.append(step(caption, second._replace(ringed=[int(source)]), so_far, [int(gap)]))
    repairs = repair_steps(child, instance, seed=1, name="child")
    return steps + [fix._replace(strips=[first, second, *fix.strips]) for fix in repairs]


def greedy_steps(instance: Instance, rule: str) -> list[Step]:
    steps = [Step("Everyone waits at the origin.", [], ())]
    extra, costs, problem = allowance(instance, rule), instance.costs, Problem.of(instance)
    seated: list[int] = []

    def first_misfit(genes: Genome, *rest: Any) -> int:
        seated[:] = genes.tolist()  # the last of them is being considered
        misfit = correction.first_misfit(genes, *rest)
        if misfit >= 0:
            steps.append(
                Step(
                    "The taxi has no room for the next passenger, so it leaves.",
                    [],
                    decode(seated[:-1]),
                )
            )
        return misfit

    def worth_sharing(_: Any, here: int, there: int, fare: float) -> bool:
        shares = greedy.worth_sharing(costs, here, there, fare)
        alone = f"{costs[0, there]:.2f}" + (
            f" + {fare:.2f} = {costs[0, there] + fare:.2f}" if rule == "paper" else ""
        )
        caption = (
            f"Passenger {there} is nearest to passenger {here}. "
            f"Sharing costs {costs[here, there]:.2f}; "
            f"riding alone counts as {alone}. "
            f"So {f'{there} joins' if shares else 'the taxi leaves without them'}."
            if here
            else (
                f"A new taxi takes passenger {there}, "
                f"the nearest to the origin ({costs[0, there]:.2f})."
            )
        )
        steps.append(Step(caption, [], decode(seated if shares else seated[:-1])))
        return shares

    run = watched(greedy.greedy_genes, first_misfit=first_misfit, worth_sharing=worth_sharing)
    taxis = decode(run(costs, extra, problem.capacity, problem.limits))
    total = instance.money(sum(map(instance.taxi_cost, taxis)))
    return [*steps, Step(f"Done: {len(taxis)} taxis, for {total}.", [], taxis)]
