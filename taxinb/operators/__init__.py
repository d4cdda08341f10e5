"""The steps of the algorithm: compiled functions over arrays and a `numpy.random.Generator`.

>>> import numpy as np, taxinb
>>> problem, rng = Problem.of(taxinb.load("tiny")), np.random.default_rng(1)
>>> child = exchange(pbx(random_genome(problem, rng), random_genome(problem, rng), rng), rng)
>>> repair(child, problem, rng)
>>> total_cost(child, problem) == taxinb.Plan(taxinb.load("tiny"), decode(child)).cost
True
"""

from .arrays import Problem
from .correction import repair
from .crossover import pbx
from .encoding import decode, encode, total_cost
from .initialisation import greedy_genome, random_genome
from .mutation import exchange
from .selection import proportional, tournament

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
