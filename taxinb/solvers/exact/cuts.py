"""Find inequalities that every plan keeps, but a fractional mix of taxis breaks."""

import math
from collections import Counter

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from taxinb.operators.jit.compiler import compiled
from taxinb.operators.jit.random_draws import below
from taxinb.operators.jit.refcounts import borrowed
from taxinb.problem.matrix import Floats

Masks = NDArray[np.bool_]  # one row for each taxi or cut, one column for each point

WORTHWHILE = 0.02  # a smaller violation barely moves the bound
_SWEEPS = 16  # over all passengers, in one walk
_DRAWS = 4096


def capacity_cuts(loads: Masks, shares: Floats, fills: Floats, most: int) -> Masks:
    """Sets of passengers that are visited by fewer taxis than they fill."""
    longest = max(loads.sum(axis=0).max(), 1)
    taxis_of = np.argsort(~loads.T, axis=1, kind="stable")[:, :longest].copy()
    taxis_of[~np.take_along_axis(loads.T, taxis_of, axis=1)] = len(shares)
    rng = np.random.default_rng(len(shares))
    for walks in (2 * most, 10 * most):  # a missed cut costs far more, later, than a second look
        sets, lacks = underserved_sets(taxis_of, np.append(shares, 0), fills, walks, rng)
        if lacks.max() > WORTHWHILE:
            break
    # Sets that differ by whole taxis are the same cut for now; one of them is enough.
    split = (shares < 0.999) @ loads
    worst = {
        (members & split).tobytes(): members
        for members, lack in zip(sets[lacks.argsort()], np.sort(lacks), strict=True)
        if lack > WORTHWHILE
    }
    return np.array(list(worst.values())[-most:], bool).reshape(-1, len(fills))


def triple_cuts(loads: Masks, shares: Floats, most: int) -> Masks:
    """Triples for which the taxis that carry two or more of them add up to more than one."""
    carried = loads.astype(float)
    together = carried.T @ (carried * shares[:, None])
    np.fill_diagonal(together, 0)
    i, j = np.nonzero(np.triu((together > 1e-6) & (together < 0.999)))
    all_three = (carried[:, i] * carried[:, j]).T * shares @ carried
    excess = together[i, j, None] + together[i] + together[j] - 2 * all_three - 1
    pair, k = np.nonzero(excess > 2 * WORTHWHILE)
    worst_first = np.argsort(-excess[pair, k].round(9), kind="stable")
    chosen, uses = dict[tuple[int, ...], None](), Counter[int]()
    for members in map(tuple, np.sort([i[pair], j[pair], k], axis=0).T[worst_first].tolist()):
        spread_out = max(uses[member] for member in members) < 8
        if len(chosen) < most and len(set(members)) == 3 and members not in chosen and spread_out:
            chosen[members] = None
            uses.update(members)
    triples = np.zeros((len(chosen), loads.shape[1]), bool)
    np.put_along_axis(triples, np.array(list(chosen), int).reshape(-1, 3), True, axis=1)
    return triples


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
