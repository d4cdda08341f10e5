"""Repair, PBX and greedy, taken apart into steps by calling the textbook's own helpers."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from taxinb.problem import Instance, checks
from taxinb.problem.instance import check_parties, counted
from taxinb.textbook.correction import move_zero, spare_zero
from taxinb.textbook.crossover import number_zeros, pbx_at
from taxinb.textbook.encoding import Genome, decode
from taxinb.textbook.greedy import nearest, worth_sharing
from taxinb.views.genomes import Genes
from taxinb.views.mapping.layout import AnyTaxis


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
    check_parties(instance)
    steps: list[Step] = []
    rng, moves = np.random.default_rng(seed), 0

    def note(caption: str, ringed: Collection[int] = ()) -> None:
        steps.append(Step(caption, [Strip(name, genome, ringed)], _frozen(decode(genome))))

    while taxi := next(filter(instance.fault_of, decode(genome)), None):
        positions, spare = [genome.index(passenger) for passenger in taxi], spare_zero(genome)
        fault = instance.fault_of(taxi)
        note(f"Find: the ringed passengers cannot share one taxi, because {fault}.", positions)
        paired = genome[spare : spare + 2] == [0, 0]
        where = "next to another zero" if paired else "at an end of the genome"
        note(f"Borrow: the ringed zero is {where}, so no taxi changes if we take it.", [spare])
        cut = positions[1 + int(rng.random() * (len(taxi) - 1))]  # as the compiled twin draws it
        gap = f"between passengers {genome[cut - 1]} and {genome[cut]}"
        genome = move_zero(genome, spare, cut)
        note(
            f"Move: the zero goes to a random gap in that taxi, {gap}. One taxi has become two.",
            [cut - (spare < cut)],
        )
        moves += 1
    note(
        f"Done: {counted(moves, 'zero')} moved, and now everyone fits in their taxi."
        if moves
        else "Repair: everyone already fits in their taxi, so nothing has to move."
    )
    return steps


def pbx_steps(parent1: Genome, parent2: Genome, kept: list[int], instance: Instance) -> list[Step]:
    child, copied = pbx_at(parent1, parent2, kept), [number_zeros(parent1)[i] for i in kept]
    marked = [i for i, gene in enumerate(number_zeros(parent2)) if gene in copied]
    first, second = Strip("parent 1", parent1, kept), Strip("parent 2", parent2)
    steps: list[Step] = []

    def note(caption: str, mate: Strip, filled: list[int], ringed: Collection[int] = ()) -> None:
        genes = [gene if i in filled else None for i, gene in enumerate(child)]
        strips = [first, mate, Strip("child", genes, ringed)]
        steps.append(Step(caption, strips, _frozen(decode([gene or 0 for gene in genes]))))

    note("Select: the child will keep the ringed positions of parent 1.", second, [])
    note("Copy: those genes go to the same positions in the child.", second, kept, kept)
    second = second._replace(faded=marked)
    note(
        "Strike out: the child has those genes now, so they are used up in parent 2. Zeros are "
        "matched by counting: if parent 1 gave its second zero, parent 2 loses its second zero.",
        second,
        kept,
    )
    gaps, sources = ([i for i in range(len(child)) if i not in taken] for taken in (kept, marked))
    for done, (gap, source) in enumerate(zip(gaps, sources, strict=True), 1):
        note(
            f"Fill: the next gene left in parent 2 is {child[gap]}. "
            "It takes the child's first empty position.",
            second._replace(ringed=[source]),
            kept + gaps[:done],
            [gap],
        )
    repairs = repair_steps(child, instance, seed=1, name="child")
    return steps + [fix._replace(strips=[first, second, *fix.strips]) for fix in repairs]


def greedy_steps(instance: Instance, rule: str) -> list[Step]:
    """The textbook's greedy, with a reason for each decision. It keeps parties and delay caps."""
    check_parties(instance)
    counts_fare = checks.choice("rule", rule, ("paper", "authors")) == "paper"
    judged = instance if counts_fare else instance.replace(minimum_fare=0)
    steps = [Step("Everyone waits at the origin (★). Press Next to call the first taxi.", [], ())]
    taxis: list[list[int]] = []
    taxi: list[int] = []
    waiting = list(range(1, instance.passengers + 1))
    while waiting:
        there = nearest(taxi[-1] if taxi else 0, waiting, instance)
        joins, reason = _decision(taxi, there, judged)
        if joins:
            taxi.append(there)
            waiting.remove(there)
        steps.append(Step(reason, [], _frozen([*taxis, taxi])))
        if not joins or not waiting:
            taxis, taxi = [*taxis, taxi], []
    total = instance.money(sum(map(instance.taxi_cost, taxis)))
    ending = f"Done: everyone has a seat. The plan uses {counted(len(taxis), 'taxi')}, for {total}."
    return [*steps, Step(ending, [], _frozen(taxis))]


def _decision(taxi: list[int], there: int, instance: Instance) -> tuple[bool, str]:
    """Whether the nearest passenger joins the taxi, and why."""
    figure, direct, fare = instance.figure, instance.costs[0, there], instance.minimum_fare
    if not taxi:
        return True, (
            f"A new taxi takes passenger {there}. Of those who wait, they are the cheapest to "
            f"reach from the origin: the drive costs {figure(direct)}."
        )
    next_up = f"Passenger {there} is the nearest to passenger {taxi[-1]}"
    if fault := instance.fault_of([*taxi, there]):
        return False, f"{next_up}, but if they join, {fault}. So the taxi leaves without them."
    joins = bool(worth_sharing(taxi[-1], there, instance))
    alone = figure(direct) + (f" + {figure(fare)} = {figure(direct + fare)}" if fare else "")
    return joins, (
        f"{next_up}. Driving on to them costs {figure(instance.costs[taxi[-1], there])}, "
        f"and riding alone counts as {alone}. "
        f"So {'they join the taxi' if joins else 'the taxi leaves without them'}."
    )


def _frozen(taxis: AnyTaxis) -> AnyTaxis:
    return tuple(map(tuple, taxis))
