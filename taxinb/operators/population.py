"""A population, and what can be asked of one."""

from typing import NamedTuple

import numpy as np

from taxinb.problem.matrix import Floats

from .encoding import Genome, Genomes
from .jit.compiler import compiled, inlined


class Population(NamedTuple):
    genomes: Genomes
    costs: Floats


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


@inlined
def converged(costs: Floats) -> bool:
    """Whether most individuals cost the same as the best, which is at the front."""
    alike = 0
    for cost in costs:
        alike += cost == costs[0]
    return 2 * alike > len(costs)


@compiled
def diversity(genomes: Genomes, best: Genome) -> float:
    """The share of passengers, over all individuals, who follow a different stop than in `best`.

    It is 0 when all genomes mean the same plan, however their zeros and taxis are arranged.
    """
    passengers = (len(best) + 1) // 2
    follows = np.empty(passengers + 1, best.dtype)
    previous = 0
    for gene in best:
        follows[gene], previous = previous, gene
    different = 0
    for genome in genomes:
        previous = 0
        for gene in genome:
            different += (gene != 0) & (follows[gene] != previous)
            previous = gene
    return different / (len(genomes) * passengers)
