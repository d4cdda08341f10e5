"""Compile the kernels ahead of their use, so that no time limit is spent on that."""

from functools import cache

import numpy as np

from taxinb.data import load
from taxinb.operators.jit.compiler import announcing_compilation
from taxinb.problem import Instance, Plan
from taxinb.problem.plan import checked_instance

from .evolutionary.evolving import evolve
from .exact.column_generation import Bounding
from .exact.cuts import capacity_cuts
from .greedy import greedy_taxis
from .memetic.search import Search


def warm_up_evolve(limited: bool = False) -> None:
    for init in ("greedy", "random"):
        evolve(_sample(limited), generations=1, islands=1, init=init)


def warm_up_solve(instance: Instance) -> None:
    _warm_search(_is_limited(instance))


@cache
def _warm_search(limited: bool) -> None:
    with announcing_compilation():
        Search(_sample(limited), greedy_taxis(_sample(limited))).compile()
        capacity_cuts(np.array([[False, True]]), np.ones(1), np.ones(2), most=1)
        Bounding(Plan(_sample(limited), [[p] for p in range(1, 6)])).work(seconds=600)


def _is_limited(instance: Instance) -> bool:
    """Parties and delay caps have machine code of their own."""
    return checked_instance(instance).party_sizes is not None or instance.max_delay is not None


def _sample(limited: bool) -> Instance:
    return load("tiny").replace(max_delay=60 if limited else None)
