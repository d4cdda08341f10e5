"""Two objectives at once: NSGA-II's ranking (Deb, Pratap, Agarwal and Meyarivan, 2002)."""

import numpy as np
from numpy.typing import NDArray

from taxinb.operators.arrays import Problem
from taxinb.operators.encoding import Genomes, total_cost
from taxinb.operators.jit.compiler import compiled
from taxinb.problem.matrix import Floats


@compiled
def objectives(genomes: Genomes, problem: Problem, minutes: Floats, max_taxis: int) -> Floats:
    """Each genome's cost and total delay. Both are infinite if it needs too many taxis."""
    values = np.full((len(genomes), 2), np.inf)
    for i, genome in enumerate(genomes):
        delay, clock, taxis, previous = 0.0, 0.0, 0, 0
        for gene in genome:
            clock = clock + minutes[previous, gene] if gene else 0.0
            if gene:
                delay += max(clock - minutes[0, gene], 0.0)
                taxis += previous == 0
            previous = gene
        if taxis <= max_taxis:
            values[i, 0], values[i, 1] = total_cost(genome, problem), delay
    return values


@compiled
def fronts(delays: Floats) -> NDArray[np.int64]:
    """For plans sorted by cost and then delay: 0 if none beats it on both, 1 if only those do, ...

    A repeat goes to a later front than its twin, which keeps the population varied.
    """
    front_of, lowest = np.zeros(len(delays), np.int64), np.full(len(delays) + 1, np.inf)
    for i, delay in enumerate(delays):
        while front_of[i] < len(delays) and lowest[front_of[i]] <= delay:
            front_of[i] += 1
        lowest[front_of[i]] = delay
    return front_of


def ranking(values: Floats) -> tuple[NDArray[np.int64], int]:
    """The indices from best to worst: by front, and within one the least crowded first.

    Also the size of the first front.
    """
    order = np.lexsort((values[:, 1], values[:, 0]))
    order = order[np.isfinite(values[order, 0])]
    front = fronts(values[order, 1])
    along = np.argsort(front, kind="stable")
    order, front = order[along], front[along]
    scaled = values[order] / np.maximum(np.ptp(values[order], axis=0), 1e-300)
    room = np.full(len(order), np.inf)  # the two ends of a front are always kept
    room[1:-1] = np.where(
        front[2:] == front[:-2], abs(scaled[2:] - scaled[:-2]).sum(axis=1), np.inf
    )
    return order[np.lexsort((-room, front))], int((front == 0).sum())
