"""Crossovers that hand down whole taxis."""

import numpy as np
from numpy.typing import NDArray

from taxinb.operators.arrays import Problem
from taxinb.operators.encoding import Genome
from taxinb.operators.jit.compiler import compiled


@compiled
def best_of_both(first: Genome, second: Genome, problem: Problem, max_taxis: int) -> Genome:
    """The cheapest plan that can be made of the parents' taxis: set partitioning over two plans.

    Taxis that share a passenger hang together in groups, and each group can come from either
    parent. The child is never dearer than `first`, and has no more taxis than allowed.
    """
    points = len(problem.legs)
    leader = np.arange(points)
    for genome in (first, second):
        for i in range(1, len(genome)):
            if genome[i - 1] and genome[i]:
                leader[_group(leader, genome[i])] = _group(leader, genome[i - 1])

    saving, extra_taxis, in_use = np.zeros(points), np.zeros(points, np.int64), 0
    for sign, genome in ((1, first), (-1, second)):
        previous = 0
        for gene in genome:
            if gene:
                saving[_group(leader, gene)] += sign * problem.legs[previous, gene]
                extra_taxis[_group(leader, gene)] -= sign * (previous == 0)
                in_use += sign == 1 and previous == 0
            previous = gene

    from_second = np.zeros(points, np.bool_)
    for group in range(points):
        if saving[group] > 0 and in_use + extra_taxis[group] <= max_taxis:
            from_second[group] = True
            in_use += extra_taxis[group]

    child, end = np.zeros_like(first), 0
    for is_second, genome in ((False, first), (True, second)):
        for i, gene in enumerate(genome):
            if gene and from_second[_group(leader, gene)] == is_second:
                child[end] = gene
                end += 2 if i + 1 == len(genome) or genome[i + 1] == 0 else 1
    return child


@compiled
def _group(leader: NDArray[np.int64], passenger: int) -> int:
    member = int(passenger)
    while leader[member] != member:
        leader[member] = leader[leader[member]]
        member = leader[member]
    return member
