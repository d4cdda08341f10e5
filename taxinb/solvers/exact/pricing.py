"""Search every possible taxi for those with a low reduced cost. This is the heart of `prove`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from taxinb.operators.arrays import (
    Event,
    Limits,
    Problem,
    arrival,
    may_join,
    nobody_missing,
    party_size,
)
from taxinb.operators.jit.compiler import compiled, helper
from taxinb.operators.jit.refcounts import borrowed
from taxinb.problem.matrix import Floats

Taxis = NDArray[np.int16]  # one a row, padded with zeros


class Prices(NamedTuple):
    """Dual values, in the form that a search along a taxi's stops can add up.

    `legs` are reduced costs, which credit each entry into a capacity cut's set. The rest are
    penalties, never negative, for what legs cannot express: entering a set twice, and carrying two
    of a triple. Each passenger's sets and triples are bits.
    """

    legs: Floats
    sets: NDArray[np.uint64]
    set_penalties: Floats
    triples: NDArray[np.uint64]
    triple_penalties: Floats


class Completions(NamedTuple):
    """By free seats and last stop: bounds on what the rest of a taxi's stops can add.

    A passenger may be counted twice in them, though not by going straight back. So there is the
    `best` bound, and the `second` for another next stop than `via`. The `ng` table is tighter for
    long rides; it is also by memory, which is made of `bits`.
    """

    best: Floats
    second: Floats
    via: NDArray[np.int64]
    ng: Floats
    bits: NDArray[np.uint8]


@compiled
def completions(legs: Floats, problem: Problem) -> Completions:
    """With an `ng` table that remembers nothing, and rules nothing out."""
    shape = problem.capacity + 1, len(legs)
    best, second, via = np.zeros(shape), np.zeros(shape), np.zeros(shape, np.int64)
    for free in range(1, problem.capacity):
        for here in range(1, len(legs)):
            for there in range(1, len(legs)):
                left = free - party_size(there, problem.limits)
                if left < 0 or there == here:
                    continue
                rest = second[left, there] if via[left, there] == here else best[left, there]
                value = legs[here, there] + rest
                if value < best[free, here]:
                    second[free, here] = best[free, here]
                    best[free, here], via[free, here] = value, there
                elif value < second[free, here]:
                    second[free, here] = value
    forgetful = np.full((*shape, 1), -np.inf), np.zeros(legs.shape, np.uint8)
    return Completions(best, second, via, *forgetful)


@compiled
def cheap_taxis(
    first: int,
    ceiling: float,
    tighten: bool,
    problem: Problem,
    prices: Prices,
    bounds: Completions,
    found: tuple[Taxis, Floats],
    effort: int,
) -> tuple[int, bool]:
    """Write the taxis that start with `first` and have a reduced cost under `ceiling` to `found`.

    With `tighten`, each find lowers the ceiling, and the last is the cheapest of all. Returns how
    many were written, and whether the search was whole: it gives up when `found` is full, or after
    trying `effort` stops.
    """
    problem, prices, bounds, found = borrowed((problem, prices, bounds, found))
    (best, second, via, ng, bits), (taxis, values) = bounds, found
    depths = problem.capacity + 2
    path, free = np.zeros(depths, np.int64), np.full(depths, problem.capacity)
    value, clock = np.zeros(depths), np.zeros(depths)
    path[1], depth, count = first - 1, 1, 0
    while depth > 0:
        path[depth] += 1
        here, there = path[depth - 1], path[depth]
        if there == len(prices.legs) or (depth == 1 and there > first):
            depth -= 1
            continue
        effort -= 1
        left = free[depth - 1] - party_size(there, problem.limits)
        if left < 0:
            continue
        total = value[depth - 1] + prices.legs[here, there]
        rest = second[left, there] if via[left, there] == here else best[left, there]
        if total + rest >= ceiling or not _may_follow(path, depth, clock, problem.limits):
            continue
        memory = 0
        for i in range(1, depth):
            memory |= bits[there, path[i]]
        rest = max(rest, ng[left, there, memory])
        if total + rest >= ceiling:
            continue
        total += _penalty(path, depth, prices)
        if total + rest >= ceiling or not may_join(path[1:depth], there, problem.event):
            continue
        if _any_order(problem.limits, problem.event) and _better_swapped(path, depth, problem.legs):
            continue
        is_a_find = total < ceiling and nobody_missing(path[1 : depth + 1], problem.event)
        if effort < 0 or (is_a_find and count == len(values) and not tighten):
            return count, False
        if is_a_find:
            row = min(count, len(values) - 1)
            for i in range(taxis.shape[1]):
                taxis[row, i] = path[i + 1] if i < depth else 0
            values[row], count = total, row + 1
            ceiling = total if tighten else ceiling
        if left > 0:
            value[depth], free[depth] = total, left
            depth += 1
            path[depth] = 0
    return count, True


@helper
def _may_follow(path: NDArray[np.int64], depth: int, clock: Floats, limits: Limits | None) -> bool:
    for i in range(1, depth):
        if path[i] == path[depth]:
            return False
    if limits is None:
        return True
    clock[depth] = arrival(clock[depth - 1], path[depth - 1], path[depth], limits)
    return clock[depth] < np.inf


@helper
def _any_order(limits: Limits | None, event: Event | None) -> bool:
    """Whether we know that the order of the stops can make nobody late."""
    return limits is None if event is None else not event.timed


@helper
def _better_swapped(path: NDArray[np.int64], depth: int, legs: Floats) -> bool:
    """Whether the two stops before the last are cheaper the other way round. Ties go by number."""
    if depth < 3:
        return False
    a, b, c, d = path[depth - 3], path[depth - 2], path[depth - 1], path[depth]
    ours, swapped = legs[a, b] + legs[b, c] + legs[c, d], legs[a, c] + legs[c, b] + legs[b, d]
    return swapped < ours or (swapped == ours and c < b)


@helper
def _penalty(path: NDArray[np.int64], depth: int, prices: Prices) -> float:
    """What the last stop of the path adds in penalties."""
    here, there, total = path[depth - 1], path[depth], 0.0
    for word in range(prices.sets.shape[1]):
        visited = np.uint64(0)
        for i in range(1, depth - 1):
            visited |= prices.sets[path[i], word]
        again = visited & ~prices.sets[here, word] & prices.sets[there, word]
        total += _sum_of(again, prices.set_penalties[64 * word :])
    for word in range(prices.triples.shape[1]):
        odd = np.uint64(0)
        for i in range(1, depth):
            odd ^= prices.triples[path[i], word]
        total += _sum_of(odd & prices.triples[there, word], prices.triple_penalties[64 * word :])
    return total


@helper
def _sum_of(bits: np.uint64, values: Floats) -> float:
    total, i = 0.0, 0
    while bits:
        if bits & np.uint64(1):
            total += values[i]
        bits >>= np.uint64(1)
        i += 1
    return total
