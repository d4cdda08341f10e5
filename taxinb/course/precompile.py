"""Compile every kernel that a lesson uses: `python -m taxinb.course.precompile`."""

import numpy as np

from taxinb.data import load
from taxinb.operators import (
    Problem,
    crossover,
    encode,
    exchange,
    pbx,
    proportional,
    repair,
    tournament,
)
from taxinb.solvers import evolve, pareto, prove


def precompile_everything() -> None:
    tiny, rng = load("tiny"), np.random.default_rng(1)
    for instance in (tiny, tiny.replace(max_delay=10)):  # limits have machine code of their own
        evolve(instance, generations=1)
        prove(instance)
    pareto(tiny, generations=1)
    evolve(tiny, generations=1, crossover=lambda parent, _, __: parent)  # the loop for your own

    # Kernels that are called from Python in a lesson, and otherwise only from other kernels.
    genome = encode([[1, 2, 3, 4, 5]])
    mask = genome > 0  # the lessons of 0.1.0 call the two halves of PBX
    crossover.fill(genome.copy(), mask, genome, crossover.mark(genome, mask, genome))
    repair(exchange(pbx(genome, genome, rng), rng), Problem.of(tiny), rng)
    tournament(np.ones(2), rng, 2)
    proportional(np.ones(2), rng)


if __name__ == "__main__":
    precompile_everything()
