"""A population, and the two ways in which it becomes the next: breeding, and a restart."""

from collections.abc import Callable
from typing import Any, NamedTuple

from numpy.random import Generator

from taxinb.problem.matrix import Floats

from .arrays import InstanceView, Problem
from .correction import repair
from .crossover import pbx
from .encoding import Genome, Genomes, overwrite, same, total_cost
from .initialisation import random_genome, shake
from .jit.compiler import inlined
from .mutation import exchange
from .selection import tournament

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
) -> None:
    """Fill `children`, after the elites, with offspring. None stands for the paper's operator.

    `view` is the `InstanceView` that any other crossover or mutation is shown.
    """
    genomes, costs = parents
    size = rules.tournament_size
    for i in range(rules.elites, len(costs)):
        first = tournament(costs, rng, size) if selection is None else selection(costs, rng)
        parent = child = genomes[first]
        if rng.random() < rules.p_crossover:
            if crossover is not None and rules.random_mates:  # kept out of the paper's own loop
                mate = random_genome(problem, rng)
            else:
                other = tournament(costs, rng, size) if selection is None else selection(costs, rng)
                mate = genomes[other]
            if crossover is None:
                child = pbx(parent, mate, rng)
            else:
                child = crossover(parent, mate, problem, view, rng)
        if rng.random() < rules.p_mutation:
            if mutation is None:  # a swap does not mind an overfull taxi, so one repair will do
                child = exchange(child, rng)
            else:
                repair(child, problem, rng)
                child = mutation(child, problem, view, rng)

        offspring = children.genomes[i]
        overwrite(offspring, child)
        if same(child, parent):
            children.costs[i] = costs[first]
        else:
            repair(offspring, problem, rng)
            children.costs[i] = total_cost(offspring, problem)


@inlined
def restart(
    children: Population, keep: int, source: Genome, swaps: int, problem: Problem, rng: Generator
) -> None:
    """Fill `children`, after the first `keep`, with shaken copies of `source`."""
    for i in range(keep, len(children.costs)):
        genome = children.genomes[i]
        shake(genome, source, swaps, problem, rng)
        children.costs[i] = total_cost(genome, problem)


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
        for i in range(len(first)):
            first[i], second[i] = second[i], first[i]
