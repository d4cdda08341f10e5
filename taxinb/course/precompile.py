"""Compile every kernel that a lesson uses: `python -m taxinb.course.precompile`."""

import numpy as np

from taxinb.data import load
from taxinb.operators import Problem, encode, exchange, pbx, proportional, repair, tournament
from taxinb.solvers import evolve, pareto, prove
from taxinb.solvers.precompile import warm_up_evolve
from taxinb.widgets.steps import greedy_steps, pbx_steps


def warm_up_everything() -> None:
    tiny, rng = load("tiny"), np.random.default_rng(1)
    for limited in (False, True):
        warm_up_evolve(limited)
        prove(tiny.replace(max_delay=10 if limited else None))
    pareto(tiny, generations=1)
    evolve(tiny, generations=1, crossover=lambda parent, _, __: parent)  # the loop for your own

    # Kernels that are called from Python in a lesson, and otherwise only from other kernels.
    genome = encode([[1, 2, 3, 4, 5]])
    pbx_steps(genome, genome, genome > 0, tiny)
    greedy_steps(tiny, "paper")
    repair(exchange(pbx(genome, genome, rng), rng), Problem.of(tiny), rng)
    tournament(np.ones(2), rng, 2)
    proportional(np.ones(2), rng)


if __name__ == "__main__":
    warm_up_everything()
