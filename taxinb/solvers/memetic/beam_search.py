"""Set partitioning by beam search: seat one taxi after another, and keep the best part-plans.

Passengers are taken in an order in which those who might share a taxi stand close together. So many
part-plans have seated the very same people, and only the cheapest of those need go on.
"""

import heapq
from typing import NamedTuple

import numpy as np

from taxinb.operators.arrays import Integers
from taxinb.operators.jit.compiler import compiled, helper
from taxinb.operators.jit.refcounts import borrowed
from taxinb.problem.matrix import Floats
from taxinb.solvers.exact.pricing import Taxis

WIDTH = 75  # part-plans of each length. Many narrow searches do better than a few wide ones.
_NONE = -1
_SLOTS = 4096  # in which part-plans that have been seen are remembered
_GLANCE = 12  # taxis that a part-plan tries, before it gives the others a turn


class Columns(NamedTuple):
    """The taxis to choose from, by rising reduced cost, and what else the search must know."""

    taxis: Taxis
    reduced_costs: Floats
    fleet_price: float  # of each taxi beyond the fewest that could seat everybody
    sizes: Integers
    tags: Integers  # as in `Harvest`


@compiled
def beam_search(order: Integers, columns: Columns, ceiling: float) -> Integers:
    """Rows of `columns` that seat just these passengers, at a reduced cost under `ceiling`.

    It is empty if none were found.
    """
    taxis, reduced_costs, fleet_price, sizes, tags = borrowed(columns)
    first, following = _by_first_passenger(order, taxis, len(sizes))
    seats, most = taxis.shape[1], len(order) * WIDTH + 2

    # The part-plans. Each is its parent and one more taxi.
    seated, value = np.empty((most, len(sizes)), np.bool_), np.zeros(most)
    parent, last_taxi = np.empty(most, np.int64), np.empty(most, np.int64)
    key, waiting = np.zeros(most, np.int64), np.zeros(most, np.int64)
    turn = np.zeros(most, np.int64)  # the first place in `order` whose passenger has no seat
    for point in range(len(sizes)):
        seated[0, point] = False
    for passenger in order:
        waiting[0] += sizes[passenger]

    seen, begin, new, best, best_taxi = np.zeros(_SLOTS, np.int64), 0, 1, _NONE, _NONE
    while begin < new:
        heap = [(value[plan], plan, first[turn[plan]]) for plan in range(begin, new)]
        heapq.heapify(heap)
        begin = new
        while heap and new < begin + WIDTH and heap[0][0] < ceiling:
            due, plan, taxi = heap[0]
            fits = False  # `due` is a floor under the plan's next child, which is found lazily
            for _ in range(_GLANCE):
                if taxi == _NONE:
                    break
                fits = True
                for seat in range(seats):
                    fits &= not seated[plan, np.uint16(taxis[taxi, seat])]
                if fits:
                    break
                taxi = following[taxi]
            if fits and value[plan] + reduced_costs[taxi] <= due:
                key[new], waiting[new], turn[new] = key[plan], waiting[plan], turn[plan]
                for seat in range(seats):
                    key[new] ^= tags[taxis[taxi, seat]]
                    waiting[new] -= sizes[taxis[taxi, seat]]
                one_more = -waiting[new] // seats == -waiting[plan] // seats
                value[new] = value[plan] + reduced_costs[taxi] + one_more * fleet_price
                mark = key[new] + begin  # the same people in more taxis may cost less
                if value[new] < ceiling and waiting[new] == 0:
                    ceiling, best, best_taxi = value[new], plan, taxi
                elif value[new] < ceiling and seen[mark % _SLOTS] != mark:
                    seen[mark % _SLOTS], parent[new], last_taxi[new] = mark, plan, taxi
                    for point in range(len(sizes)):
                        seated[new, point] = seated[plan, point]
                    for seat in range(seats):
                        seated[new, taxis[taxi, seat]] = taxis[taxi, seat] > 0
                    while seated[new, order[turn[new]]]:
                        turn[new] += 1
                    new += 1
                taxi = following[taxi]
            if taxi == _NONE:
                heapq.heappop(heap)
            else:
                heapq.heapreplace(heap, (value[plan] + reduced_costs[taxi], plan, taxi))

    chosen, count = np.empty(len(order), np.int64), 0
    while best != _NONE:
        chosen[count], count = best_taxi, count + 1
        best, best_taxi = (parent[best], last_taxi[best]) if best else (_NONE, _NONE)
    return chosen[:count]


@helper
def _by_first_passenger(order: Integers, taxis: Taxis, points: int) -> tuple[Integers, Integers]:
    """Linked lists: for each place in `order`, the taxis that carry nobody earlier or outside."""
    place = np.full(points, _NONE)
    place[0] = len(order)
    for i, passenger in enumerate(order):
        place[passenger] = i
    first, following = np.full(len(order), _NONE), np.empty(len(taxis), np.int64)
    for taxi in range(len(taxis) - 1, -1, -1):
        earliest = len(order)
        for seat in range(taxis.shape[1]):
            earliest = min(earliest, place[np.uint16(taxis[taxi, seat])])
        if earliest != _NONE:
            following[taxi], first[earliest] = first[earliest], taxi
    return first, following
