"""Look for sets of passengers that a fractional plan serves with too few taxis."""

import math

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from taxinb.operators.jit.compiler import compiled
from taxinb.operators.jit.random_draws import below
from taxinb.operators.jit.refcounts import borrowed
from taxinb.problem.matrix import Floats

_SWEEPS = 16  # over all passengers, in one walk
_DRAWS = 4096


@compiled
def underserved_sets(
    taxis_of: NDArray[np.int64], shares: Floats, loads: Floats, count: int, rng: Generator
) -> tuple[NDArray[np.bool_], Floats]:
    """The worst set on each of `count` random walks, and the taxis that it lacks.

    `taxis_of[p]` lists the taxis that carry p, padded with one whose share is 0. `loads[p]` is the
    part of a taxi that p fills. A walk adds and drops passengers, and favours sets whose taxis
    carry few others: only for those can rounding the need up to whole taxis leave a lack.
    """
    taxis_of = borrowed(taxis_of)
    sets, lacks = np.zeros((count, len(loads)), np.bool_), np.zeros(count)
    inside, aboard = np.zeros(len(loads), np.bool_), np.zeros(len(shares), np.int64)
    served = needed = 0.0
    luck = -np.log(1 - rng.random(_DRAWS + len(loads)))  # drawn once, and read from random places
    for walk in range(count):
        temperature = 0.05 + 0.15 * rng.random()
        for _ in range(_SWEEPS):
            lucks = luck[below(_DRAWS, rng) :]
            for passenger in range(1, len(loads)):
                leaving = int(inside[passenger])
                sign, change = 1 - 2 * leaving, 0.0
                for taxi in taxis_of[passenger]:
                    change += shares[taxi] * (aboard[taxi] == leaving)
                if sign * (change - loads[passenger]) > temperature * lucks[passenger]:
                    continue
                inside[passenger] = not leaving
                for taxi in taxis_of[passenger]:
                    aboard[taxi] += sign
                served += sign * change
                needed += sign * loads[passenger]
                lack = math.ceil(needed - 1e-6) - served
                if lack > lacks[walk] + 1e-6:
                    lacks[walk] = lack
                    for point in range(len(loads)):
                        sets[walk, point] = inside[point]
    return sets, lacks
