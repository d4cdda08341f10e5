"""Find inequalities that every plan keeps, but a fractional mix of taxis breaks."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from taxinb.problem.matrix import Floats

from .separation import underserved_sets

Masks = NDArray[np.bool_]  # one row for each taxi or cut, one column for each point

_WORTHWHILE = 0.02  # a smaller violation barely moves the bound


def capacity_cuts(loads: Masks, shares: Floats, fills: Floats, most: int) -> Masks:
    """Sets of passengers that are visited by fewer taxis than they fill."""
    longest = max(loads.sum(axis=0).max(), 1)
    taxis_of = np.argsort(~loads.T, axis=1, kind="stable")[:, :longest].copy()
    taxis_of[~np.take_along_axis(loads.T, taxis_of, axis=1)] = len(shares)
    rng = np.random.default_rng(len(shares))
    for walks in (2 * most, 10 * most):  # a missed cut costs far more, later, than a second look
        sets, lacks = underserved_sets(taxis_of, np.append(shares, 0), fills, walks, rng)
        if lacks.max() > _WORTHWHILE:
            break
    # Sets that differ by whole taxis are the same cut for now; one of them is enough.
    split = (shares < 0.999) @ loads
    worst = {
        (members & split).tobytes(): members
        for members, lack in zip(sets[lacks.argsort()], np.sort(lacks), strict=True)
        if lack > _WORTHWHILE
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
    pair, k = np.nonzero(excess > 2 * _WORTHWHILE)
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
