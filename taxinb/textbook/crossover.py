"""Recombination (Section III-C). A crossover takes two parents, and returns one offspring."""

from numpy.random import Generator

from .encoding import Genome

FREE = 0  # a position still to be filled; while they are numbered, no zero looks like this


def pbx(parent1: Genome, parent2: Genome, rng: Generator) -> Genome:
    """Position based crossover (Algorithm 1).

    >>> import numpy as np
    >>> pbx([1, 2, 0, 3, 0], [0, 3, 2, 0, 1], np.random.default_rng(1))
    [3, 2, 0, 1, 0]
    """
    # 1: Randomly select several positions in parent 1.
    selected = [i for i in range(len(parent1)) if rng.random() < 0.5]
    return pbx_at(parent1, parent2, selected)


def pbx_at(parent1: Genome, parent2: Genome, selected: list[int]) -> Genome:
    """The rest of Algorithm 1, once the positions are selected."""
    first, second = number_zeros(parent1), number_zeros(parent2)
    # 2: Copy the selected values from parent 1.
    offspring = [FREE] * len(first)
    for i in selected:
        offspring[i] = first[i]
    # 3: Mark those values in parent 2.
    unmarked = [gene for gene in second if gene not in offspring]
    # 4: Copy each unmarked value, in order, to the first free position.
    for gene in unmarked:
        offspring[offspring.index(FREE)] = gene
    return plain_zeros(offspring)


def number_zeros(genome: Genome) -> list[int]:
    """Zeros all look alike, so call them -1, -2, ... Then each gene is in each parent just once.

    >>> number_zeros([1, 2, 0, 3, 0])
    [1, 2, -1, 3, -2]
    """
    numbered, zeros = [], 0
    for gene in genome:
        if gene == 0:
            zeros += 1
        numbered.append(gene if gene != 0 else -zeros)
    return numbered


def plain_zeros(numbered: list[int]) -> Genome:
    return [max(gene, 0) for gene in numbered]
