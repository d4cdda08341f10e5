"""The steps of the algorithm, compiled for speed. `textbook/` has their twins, for reading.

>>> import numpy as np, taxinb
>>> problem, rng = Problem.of(taxinb.load("tiny")), np.random.default_rng(1)
>>> child = exchange(pbx(random_genome(problem, rng), random_genome(problem, rng), rng), rng)
>>> repair(child, problem, rng)
>>> total_cost(child, problem) == taxinb.Plan(taxinb.load("tiny"), decode(child)).cost
True
"""

from .arrays import Problem
from .checked import exchange, greedy_genome, pbx, proportional, repair, total_cost, tournament
from .encoding import decode, encode
from .initialisation import random_genome

__all__ = [
    "Problem",
    "decode",
    "encode",
    "exchange",
    "greedy_genome",
    "pbx",
    "proportional",
    "random_genome",
    "repair",
    "total_cost",
    "tournament",
]
