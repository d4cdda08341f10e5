"""Mutation (Section III-C). A mutation takes a genome, and returns a changed copy."""

from numpy.random import Generator

from .encoding import Genome


def exchange(genome: Genome, rng: Generator) -> Genome:
    """Exchange mutation: swap the genes at two random positions.

    >>> import numpy as np
    >>> exchange([1, 2, 0, 3, 0], np.random.default_rng(3))
    [0, 2, 0, 3, 1]
    """
    i, j = rng.integers(0, len(genome)), rng.integers(0, len(genome))
    mutant = list(genome)
    mutant[i], mutant[j] = mutant[j], mutant[i]
    return mutant
