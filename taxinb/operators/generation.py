"""The two ways in which one population becomes the next: breeding, and a restart."""

from collections.abc import Callable
from typing import NamedTuple

from numpy.random import Generator

from taxinb.problem.matrix import Floats

from .arrays import Problem
from .correction import repair
from .crossover import pbx
from .encoding import Genome, overwrite, same, total_cost
from .initialisation import shake
from .jit.compiler import inlined
from .mutation import exchange
from .population import Population
from .selection import tournament

Selection = Callable[[Floats, Generator], int]
Crossover = Callable[[Genome, Genome, Generator], Genome]
Mutation = Callable[[Genome, Generator], Genome]


class Rules(NamedTuple):
    """The settings that compiled code reads. `taxinb.Settings` explains them."""

    p_crossover: float
    p_mutation: float
    tournament_size: int
    elites: int
    restarts: bool
    patience: int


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
) -> None:
    """Fill `children`, after the elites, with offspring. None stands for the paper's operator."""
    genomes, costs = parents
    size = rules.tournament_size
    for i in range(rules.elites, len(costs)):
        first = tournament(costs, rng, size) if selection is None else selection(costs, rng)
        parent = child = genomes[first]
        if rng.random() < rules.p_crossover:
            second = tournament(costs, rng, size) if selection is None else selection(costs, rng)
            mate = genomes[second]
            child = pbx(parent, mate, rng) if crossover is None else crossover(parent, mate, rng)
        if rng.random() < rules.p_mutation:
            child = exchange(child, rng) if mutation is None else mutation(child, rng)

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
