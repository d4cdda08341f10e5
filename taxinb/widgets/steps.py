"""Repair, PBX and greedy, taken apart into steps by calling the textbook's own helpers."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from taxinb.operators import Problem, decode
from taxinb.problem import Instance
from taxinb.solvers.greedy import greedy_taxis
from taxinb.textbook.correction import move_zero, spare_zero
from taxinb.textbook.crossover import number_zeros, pbx_at
from taxinb.textbook.encoding import Genome
from taxinb.textbook.greedy import nearest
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


def repair_steps(genome: Genome, instance: Instance, seed: int, name: str = "genome") -> list[Step]:
    steps: list[Step] = []
    rng = np.random.default_rng(seed)
    Problem.of(instance)  # refuses a party that no taxi can seat, which no repair would mend

    def note(caption: str, ringed: Collection[int] = ()) -> None:
        steps.append(Step(caption, [Strip(name, genome, ringed)], decode(genome)))

    while taxi := next(filter(instance.fault_of, decode(genome)), None):
        positions, spare = [genome.index(passenger) for passenger in taxi], spare_zero(genome)
        note(f"Find: {len(taxi)} passengers in a row do not fit in one taxi.", positions)
        paired = genome[spare : spare + 2] == [0, 0]
        why = (
            "the first of two zeros in a row" if paired else "no two zeros touch, but one at an end"
        )
        note(f"Borrow: {why} separates nothing, so it is spare.", [spare])
        cut = positions[1 + int(rng.random() * (len(taxi) - 1))]  # as the compiled twin draws it
        gap = f"between {genome[cut - 1]} and {genome[cut]}"
        genome = move_zero(genome, spare, cut)
        note(f"Move: it goes to a random gap in that taxi, {gap}.", [cut - (spare < cut)])
    note("Done: every taxi fits now." if steps else "Repair: every taxi fits, so nothing moves.")
    return steps


def pbx_steps(parent1: Genome, parent2: Genome, kept: list[int], instance: Instance) -> list[Step]:
    child, copied = pbx_at(parent1, parent2, kept), [number_zeros(parent1)[i] for i in kept]
    marked = [i for i, gene in enumerate(number_zeros(parent2)) if gene in copied]
    first, second = Strip("parent 1", parent1, kept), Strip("parent 2", parent2)
    steps: list[Step] = []

    def note(caption: str, mate: Strip, filled: list[int], ringed: Collection[int] = ()) -> None:
        genes = [gene if i in filled else None for i, gene in enumerate(child)]
        strips = [first, mate, Strip("child", genes, ringed)]
        steps.append(Step(caption, strips, decode([gene or 0 for gene in genes])))

    note("Select: the ringed positions of parent 1 are kept.", second, [])
    note("Copy: their genes go to the same positions in the child.", second, kept, kept)
    second = second._replace(faded=marked)
    ranks = "The k-th zero stands for the k-th zero."
    note(f"Mark: strike those genes out of parent 2. {ranks}", second, kept)
    gaps, sources = ([i for i in range(len(child)) if i not in taken] for taken in (kept, marked))
    for done, (gap, source) in enumerate(zip(gaps, sources, strict=True), 1):
        gene = f"the next unmarked gene of parent 2, {child[gap]},"
        mate = second._replace(ringed=[source])
        note(f"Fill: {gene} takes the first free position.", mate, kept + gaps[:done], [gap])
    repairs = repair_steps(child, instance, seed=1, name="child")
    return steps + [fix._replace(strips=[first, second, *fix.strips]) for fix in repairs]


def greedy_steps(instance: Instance, rule: str) -> list[Step]:
    """Go through the greedy plan, and give the reason for each of its decisions."""
    steps = [Step("Everyone waits at the origin.", [], ())]
    taxis, waiting = greedy_taxis(instance, rule), list(range(1, instance.passengers + 1))
    for number, taxi in enumerate(taxis):
        for seated, here in enumerate((0, *taxi)):
            if waiting:
                there, joins = nearest(here, waiting, instance), seated < len(taxi)
                reason = _reason([*taxi[:seated], there], joins, instance, rule)
                steps.append(Step(reason, [], (*taxis[:number], taxi[: seated + 1])))
                if joins:
                    waiting.remove(there)
    total = instance.money(sum(map(instance.taxi_cost, taxis)))
    return [*steps, Step(f"Done: {len(taxis)} taxis, for {total}.", [], taxis)]


def _reason(taxi: list[int], joins: bool, instance: Instance, rule: str) -> str:
    """Why the last of these passengers joins the others, or does not."""
    *_, here, there = 0, *taxi
    direct, fare = instance.costs[0, there], instance.minimum_fare
    if not here:
        return f"A new taxi takes passenger {there}, the nearest to the origin ({direct:.2f})."
    if instance.fault_of(taxi):
        return "The taxi has no room for the next passenger, so it leaves."
    alone = f"{direct:.2f}" + (f" + {fare:.2f} = {direct + fare:.2f}" if rule == "paper" else "")
    return (
        f"Passenger {there} is nearest to passenger {here}. "
        f"Sharing costs {instance.costs[here, there]:.2f}; riding alone counts as {alone}. "
        f"So {f'{there} joins' if joins else 'the taxi leaves without them'}."
    )
