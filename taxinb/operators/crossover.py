"""Position based crossover (Algorithm 1). A crossover takes two parents and returns a child."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from .encoding import Genome, differing_part, same
from .jit.compiler import inlined
from .jit.random_draws import coin_flips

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
