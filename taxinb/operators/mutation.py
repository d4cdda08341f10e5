"""The paper's exchange, and `reseat`. A mutation takes a genome and returns a changed copy."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from .arrays import Problem
from .encoding import GENE, Genome
from .jit.compiler import compiled, helper, inlined
from .jit.random_draws import below
from .reinsertion import Riders, put_in_turn, reinsert, without

MOST_RESEATED = 14
P_NEW_TAXI = 0.3


@inlined
def exchange(genome: Genome, rng: Generator) -> Genome:
    """Swap the genes at two random positions."""
    mutant = genome.copy()
    swap_two(mutant, rng)
    return mutant


@helper
def swap_two(genome: Genome, rng: Generator) -> None:
    i, j = below(len(genome), rng), below(len(genome), rng)
    genome[i], genome[j] = genome[j], genome[i]


@compiled
def reseat(genome: Genome, problem: Problem, rng: Generator) -> Genome:
    """Ruin and recreate (Schrimpf and others, 2000): seat a few neighbours again at least cost."""
    leaving = np.zeros(len(problem.legs), np.bool_)
    waiting = neighbours(leaving, problem, rng)
    put_in_turn(waiting, problem, rng)
    return reinsert(waiting, without(genome, leaving, problem), rng.random() < P_NEW_TAXI, problem)


@helper
def neighbours(leaving: NDArray[np.bool_], problem: Problem, rng: Generator) -> Riders:
    """A random rider and some who live near, who are marked as `leaving` too."""
    legs, passengers = problem.legs, len(leaving) - 1
    centre, draws = 1 + below(passengers, rng), 1 + below(1 + len(leaving) // 8, rng)
    chosen, count = np.empty(MOST_RESEATED, GENE), 1
    chosen[0], leaving[centre] = centre, True
    for _ in range(1 + below(MOST_RESEATED - 1, rng)):
        least, nearest = np.inf, 0
        for _ in range(draws):
            rider = 1 + below(passengers, rng)
            apart = legs[centre, rider] + legs[rider, centre]
            if (apart, rider) < (least, nearest):
                least, nearest = apart, rider
        if not leaving[nearest]:
            chosen[count], leaving[nearest] = nearest, True
            count += 1
    return chosen[:count]
