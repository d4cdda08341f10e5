"""Checks on what a user's operator returns. Compiled code would read past its arrays otherwise."""

from typing import Any

import numpy as np

from taxinb.operators.encoding import GENE, Genome
from taxinb.operators.jit.compiler import compiled


class BrokenResult(Exception):
    """Carries the operator's role, what it returned, and the size that was expected."""


@compiled
def as_genome(role: str, genes: Any, length: int) -> Genome:
    """`genes`, a float array, as a genome: each passenger once, and zeros elsewhere."""
    passengers = (length + 1) // 2
    seen = np.zeros(passengers + 1, np.bool_)
    genome = np.zeros(len(genes), GENE)
    sound, found = len(genes) == length, 0
    for i, gene in enumerate(genes):
        if 1 <= gene <= passengers and gene == int(gene) and not seen[int(gene)]:
            seen[int(gene)] = True
            genome[i] = gene
            found += 1
        elif gene != 0:
            sound = False
    if not sound or found < passengers:
        raise BrokenResult(role, genes, length)
    return genome


@compiled
def as_index(role: str, index: float, size: int) -> int:
    if not (0 <= index < size and index == int(index)):
        raise BrokenResult(role, index, size)
    return int(index)
