"""Exchange mutation. A mutation takes a genome and returns a changed copy."""

from numpy.random import Generator

from .encoding import Genome
from .jit.compiler import inlined
from .jit.random_draws import below


@inlined
def exchange(genome: Genome, rng: Generator) -> Genome:
    """Swap the genes at two random positions."""
    mutant = genome.copy()
    swap_two(mutant, rng)
    return mutant


@inlined
def swap_two(genome: Genome, rng: Generator) -> None:
    i, j = below(len(genome), rng), below(len(genome), rng)
    genome[i], genome[j] = genome[j], genome[i]
