"""A population, and the two ways in which it becomes the next: breeding, and a restart."""

from collections.abc import Callable
from typing import Any, NamedTuple

from numpy.random import Generator

from taxinb.operators.arrays import InstanceView, Problem
from taxinb.operators.encoding import Genome, Genomes, total_cost
from taxinb.operators.initialisation import random_genome
from taxinb.operators.jit.compiler import helper, inlined
from taxinb.operators.jit.memory import overwrite, same
from taxinb.operators.selection import tournament
from taxinb.problem.matrix import Floats

from .in_place import Room, cross, mend, room_for, swap

Selection = Callable[[Floats, Generator], int]
Crossover = Callable[[Genome, Genome, Problem, InstanceView, Generator], Genome]
Mutation = Callable[[Genome, Problem, InstanceView, Generator], Genome]


class Population(NamedTuple):
    genomes: Genomes
    costs: Floats


class Rules(NamedTuple):
    """The settings that compiled code reads. `taxinb.Settings` explains them."""

    p_crossover: float
    p_mutation: float
    tournament_size: int
    elites: int
    restarts: bool
    patience: int
    random_mates: bool = False


@inlined
def breed(
    parents: Population,
    children: Population,
    problem: Problem,
    rules: Rules,
    rng: Generator,
    selection: Selection | None = None,
    crossover: Crossover | None = None,
    mutation: Mutation | None = None,
    view: Any = None,
    own_room: Room | None = None,
) -> None:
    """Fill `children`, after the elites, with offspring. None stands for the paper's operator.

    `view` is the `InstanceView` that any other crossover or mutation is shown.
    """
    (genomes, costs), size = parents, rules.tournament_size
    room = room_for(genomes[0]) if own_room is None else own_room
    for i in range(rules.elites, len(costs)):
        first = tournament(costs, rng, size) if selection is None else selection(costs, rng)
        parent, child, cost = genomes[first], children.genomes[i], costs[first]
        overwrite(child, parent)
        if rng.random() < rules.p_crossover:
            if crossover is not None and rules.random_mates:  # kept out of the paper's own loop
                mate = random_genome(problem, rng)
            else:
                other = tournament(costs, rng, size) if selection is None else selection(costs, rng)
                mate = genomes[other]
            if crossover is None:
                cost = cross(child, cost, mate, problem, room, rng)
            else:
                overwrite(child, crossover(parent, mate, problem, view, rng))
                cost = cost if same(child, parent) else total_cost(child, problem)
        if rng.random() < rules.p_mutation:
            if mutation is None:  # a swap does not mind an overfull taxi, so one repair will do
                cost = swap(child, cost, problem, rng)
            else:
                mend(child, cost, problem, rng)
                overwrite(child, mutation(child, problem, view, rng))
                cost = total_cost(child, problem)
        children.costs[i] = cost if same(child, parent) else mend(child, cost, problem, rng)


@helper
def restart(
    children: Population,
    keep: int,
    source: Genome,
    source_cost: float,
    swaps: int,
    problem: Problem,
    rng: Generator,
) -> None:
    """Fill `children`, after the first `keep`, with shaken copies of `source`."""
    for i in range(keep, len(children.costs)):
        genome, cost = children.genomes[i], source_cost
        overwrite(genome, source)
        for _ in range(swaps):
            cost = swap(genome, cost, problem, rng)
        children.costs[i] = mend(genome, cost, problem, rng)


@inlined
def bring_best_forward(population: Population, count: int) -> None:
    """Move the `count` cheapest individuals to the front, in order.

    A tie goes to the later one, so offspring displace an elite that is no better. That lets the
    spare zeros drift, and opens moves that were not possible before.
    """
    genomes, costs = population
    for front in range(count):
        best = front
        for i in range(front + 1, len(costs)):
            best = i if costs[i] <= costs[best] else best
        costs[front], costs[best] = costs[best], costs[front]
        first, second = genomes[front], genomes[best]
        for i in range(len(first) if best != front else 0):
            first[i], second[i] = second[i], first[i]
