"""Find capacity cuts quickly, by growing a district around each seed."""

import math

import numpy as np

from taxinb.operators.jit.compiler import compiled
from taxinb.problem.matrix import Floats, Integers
from taxinb.solvers.exact.cuts import Masks
from taxinb.solvers.exact.pricing import Taxis


@compiled
def underserved_districts(
    seeds: Integers, taxis: Taxis, shares: Floats, fills: Floats
) -> tuple[Masks, Floats]:
    """For each seed, the district whose visits fall furthest short, and by how many taxis.

    `fills` is the part of a taxi that each passenger fills. The next to join a district is always
    the passenger who brings the fewest new visits.
    """
    points, seats = len(fills), taxis.shape[1]
    served, counts = np.zeros(points), np.zeros(points, np.int64)
    taxis_of = np.empty((points, len(taxis)), np.uint32)
    for taxi in range(len(taxis)):
        for seat in range(seats):
            passenger = taxis[taxi, seat]
            if passenger:
                served[passenger] += shares[taxi]
                taxis_of[passenger, counts[passenger]] = taxi
                counts[passenger] += 1

    districts, lacks = np.zeros((len(seeds), points), np.bool_), np.zeros(len(seeds))
    brings, order = np.empty(points), np.empty(points, np.int64)
    for row in range(len(seeds)):
        visiting, newest = np.zeros(len(taxis), np.bool_), seeds[row]
        needed, waste, best_size = 0.0, 0.0, 0  # waste is visits less need, in taxis
        for point in range(points):
            brings[point] = served[point] * (1 - fills[point]) if point else np.inf
        for size in range(1, points - 1):
            order[size], needed, waste = newest, needed + fills[newest], waste + brings[newest]
            brings[newest] = np.inf
            for i in range(counts[newest]):
                taxi = taxis_of[newest, i]
                added, visiting[taxi] = shares[taxi] * (not visiting[taxi]), True
                for seat in range(seats):
                    brings[np.uint16(taxis[taxi, seat])] -= added
            lack = math.ceil(needed - 1e-6) - needed - waste
            if lack > lacks[row]:
                lacks[row], best_size = lack, size
            least = np.inf
            for point in range(points):
                if brings[point] < least:
                    least, newest = brings[point], point
        for size in range(1, best_size + 1):
            districts[row, order[size]] = True
    return districts, lacks
