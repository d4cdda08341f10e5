"""The paper's PBX (Algorithm 1), and three others. Each takes two parents and returns a child."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from .arrays import Problem
from .encoding import GENE, Genome, differing_part
from .jit.compiler import compiled, helper, inlined
from .jit.memory import same
from .jit.random_draws import below, coin_flips
from .reinsertion import put_in_turn, reinsert, without
from .route_table import Rides, board, rides_of, taxis_in

Mask = NDArray[np.bool_]


@inlined
def pbx(parent1: Genome, parent2: Genome, rng: Generator) -> Genome:
    """Keep a random half of parent 1 in place, and fill the gaps in the order of parent 2."""
    if same(parent1, parent2):
        return parent1  # itself: the loop copies every child
    # Where the parents agree at either end, so will the child. In a micro-population that is most
    # of the genome, so only the part between is crossed.
    start, end = differing_part(parent1, parent2)
    part1, part2 = parent1[start:end], parent2[start:end]
    kept = coin_flips(end - start, rng)
    marked = mark(part1, kept, part2)
    child = parent1.copy()
    fill(child[start:end], kept, part2, marked)
    return child


@inlined
def mark(parent1: Genome, kept: Mask, parent2: Genome) -> Mask:
    """Which positions of parent 2 hold a gene that was kept from parent 1.

    Zeros all look alike, so they are paired by rank: the k-th zero of one parent stands for the
    k-th zero of the other.
    """
    passengers = 0
    for i in range(len(parent1)):
        passengers = max(passengers, int(np.uint16(parent1[i])))
    flags = np.empty(len(parent2) + passengers + len(parent1) + 1, np.bool_)  # one allocation
    marked, taken = flags[: len(parent2)], flags[len(parent2) :]  # by passenger, then rank of zero
    zeros = 0
    for i in range(len(parent1)):
        zeros += parent1[i] == 0
        taken[np.uint16(parent1[i] if parent1[i] else passengers + zeros)] = kept[i]
    zeros = 0
    for i in range(len(parent2)):
        zeros += parent2[i] == 0
        marked[i] = taken[np.uint16(parent2[i] if parent2[i] else passengers + zeros)]
    return marked


@inlined
def fill(child: Genome, kept: Mask, parent2: Genome, marked: Mask) -> None:
    """Write the unmarked genes of parent 2, in order, where the child keeps nothing."""
    # Always writing, and only sometimes moving on, avoids a branch that no processor can predict.
    unmarked = np.empty(len(parent2) + 1, parent2.dtype)
    genes = used = 0
    for i in range(len(parent2)):
        unmarked[np.uint16(genes)] = parent2[i]
        genes += not marked[i]
    for i in range(len(child)):
        own, other = child[i], unmarked[np.uint16(used)]
        child[i] = own if kept[i] else other
        used += not kept[i]
    if used != genes:
        raise ValueError("the parents do not hold the same genes")


@compiled
def ox(parent1: Genome, parent2: Genome, rng: Generator) -> Genome:
    """Order crossover (Davis, 1985): a stretch of parent 1, and the rest in parent 2's order."""
    start, end = two_cuts(len(parent1), rng)
    kept = np.zeros(len(parent1), np.bool_)
    kept[start:end] = True
    marked, child, free = mark(parent1, kept, parent2), parent1.copy(), end
    for i in range(end, end + len(child)):  # from the second cut on, and round to the start
        source = i if i < len(child) else i - len(child)
        if not marked[source]:
            child[free if free < len(child) else free - len(child)] = parent2[source]
            free += 1
    return child


@compiled
def pmx(parent1: Genome, parent2: Genome, rng: Generator) -> Genome:
    """Partially mapped crossover (Goldberg and Lingle, 1985): swap a stretch of parent 1 in."""
    start, end = two_cuts(len(parent1), rng)
    passengers = parent1.max()
    first, child = number_zeros(parent1, passengers), number_zeros(parent2, passengers)
    position = np.empty(passengers + len(child) + 1, np.int64)
    for i, gene in enumerate(child):
        position[gene] = i
    for i in range(start, end):
        j = position[first[i]]
        child[i], child[j] = child[j], child[i]
        position[child[j]] = j
    genome = np.empty_like(parent1)
    for i, gene in enumerate(child):
        genome[i] = gene if gene <= passengers else 0
    return genome


@compiled
def group(parent1: Genome, parent2: Genome, problem: Problem, rng: Generator) -> Genome:
    """Group crossover (after Falkenauer, 1994): one taxi of parent 2 breaks into parent 1."""
    if same(parent1, parent2):
        return parent1
    first, second = rides_of(parent1, problem), rides_of(parent2, problem)
    offered = taxis_lacking(first, second)
    if len(offered) == 0:
        return parent1
    chosen = offered[below(len(offered), rng)]
    gift = second.stops[chosen, 1 : int(second.riders[chosen]) + 1]
    touched, leaving = np.zeros(len(problem.legs), np.bool_), np.zeros(len(problem.legs), np.bool_)
    for rider in gift:
        touched[first.taxi_of[rider]] = True
    waiting, count = np.empty(problem.capacity**2, GENE), 0
    for rider in parent1:
        if rider and touched[first.taxi_of[rider]]:
            leaving[rider], waiting[count] = True, rider
            count += second.taxi_of[rider] != chosen
    rides = without(parent1, leaving, problem)
    last = taxis_in(rides)
    for place, rider in enumerate(gift):
        board(rides, last, place + 1, rider, problem)
    put_in_turn(waiting[:count], problem, rng)
    return reinsert(waiting[:count], rides, False, problem)


@helper
def taxis_lacking(first: Rides, second: Rides) -> NDArray[np.int64]:
    """The rows of `second` that are no row of `first`."""
    rows, count = np.empty(taxis_in(second), np.int64), 0
    for taxi in range(len(rows)):
        rows[count] = taxi
        count += not same(second.stops[taxi], first.stops[first.taxi_of[second.stops[taxi, 1]]])
    return rows[:count]


@helper
def two_cuts(length: int, rng: Generator) -> tuple[int, int]:
    i, j = below(length, rng), below(length, rng)
    return min(i, j), max(i, j) + 1


@helper
def number_zeros(genome: Genome, passengers: int) -> NDArray[np.int64]:
    """The k-th zero becomes `passengers` + k."""
    numbered, zeros = np.empty(len(genome), np.int64), 0
    for i, gene in enumerate(genome):
        zeros += gene == 0
        numbered[i] = gene if gene else passengers + zeros
    return numbered
