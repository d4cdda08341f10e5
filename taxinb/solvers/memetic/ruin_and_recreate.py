"""Ruin and recreate, with simulated annealing (after Christiaens and Vanden Berghe, 2020).

One step takes a few neighbouring passengers out of their taxis, and seats each again where that
costs least. Taxis are short, so a step costs the same however many passengers there are.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from taxinb.operators.arrays import Problem, party_size
from taxinb.operators.encoding import Genome, overwrite
from taxinb.operators.jit.compiler import compiled, inlined
from taxinb.operators.jit.random_draws import below
from taxinb.operators.jit.refcounts import borrowed
from taxinb.operators.route_table import Rides, alight, board, detour, genome_of, on_time, rides_of
from taxinb.problem.matrix import Floats

NEIGHBOURS = 48
MOST_RUINED = 5  # taxis in one step
FAR_LOOKS = 4  # random taxis that a step may fill too, since one from afar may pass by


class Bench(NamedTuple):
    """Room for one step: who waits, which taxis are in play, and those taxis as they were."""

    waiting: NDArray[np.uint16]
    taxis: NDArray[np.uint16]
    in_play: NDArray[np.bool_]
    saved: Rides
    counts: NDArray[np.int64]


WAITING, TAXIS, IN_USE = range(3)  # the entries of `Bench.counts`


def neighbours_of(problem: Problem) -> NDArray[np.uint16]:
    """For each passenger, themself and then the nearest others, by the drive there and back."""
    apart = problem.legs[1:, 1:] + problem.legs[1:, 1:].T
    np.fill_diagonal(apart, -1)
    count = min(NEIGHBOURS, len(apart))
    # Ties go to the next passengers in turn, so that a crowd at one address stays connected.
    rank = np.arange(len(apart))
    rows = []
    for i, row in enumerate(apart):
        near = rank[row <= np.partition(row, count - 1)[count - 1]]
        rows.append(near[np.lexsort(((near - i) % len(apart), row[near]))[:count]])
    return np.array(rows, np.uint16) + 1


def bench_for(problem: Problem) -> Bench:
    rows = NEIGHBOURS + FAR_LOOKS + MOST_RUINED * problem.capacity
    column = np.zeros(rows, np.uint16)
    stops = np.zeros((rows, problem.capacity + 2), np.uint16)
    saved = Rides(stops, column.copy(), column.copy(), column[:0])
    in_play = np.zeros(len(problem.legs), np.bool_)
    return Bench(column.copy(), column.copy(), in_play, saved, np.zeros(3, np.int64))


@compiled
def anneal(
    genome: Genome,
    problem: Problem,
    neighbours: NDArray[np.uint16],
    max_taxis: int,
    temperatures: Floats,
    steps: int,
    bench: Bench,
    rng: Generator,
) -> tuple[Genome, Genome]:
    """Take so many steps. Returns the last genome, and the best on the way.

    A step around a passenger has that passenger's temperature, since the stakes are higher where
    destinations lie far apart.
    """
    rides = rides_of(genome, problem)
    best = rides.stops.copy()
    _walk(rides, best, problem, neighbours, max_taxis, temperatures, steps, bench, rng)
    return genome_of(rides.stops), genome_of(best)


@compiled
def _walk(
    rides: Rides,
    best: NDArray[np.uint16],
    problem: Problem,
    neighbours: NDArray[np.uint16],
    max_taxis: int,
    temperatures: Floats,
    steps: int,
    bench: Bench,
    rng: Generator,
) -> None:
    rides, problem, neighbours, bench, rng = borrowed((rides, problem, neighbours, bench, rng))
    in_use, above_best = np.count_nonzero(rides.riders), 0.0
    for _ in range(steps):
        bench.counts[WAITING], bench.counts[TAXIS], bench.counts[IN_USE] = 0, 0, in_use
        centre = below(len(neighbours), rng)
        change = -ruin(rides, neighbours[centre], problem, bench, rng)
        change += recreate(rides, problem, max_taxis, bench, rng)
        accepted = change <= -temperatures[centre] * math.log(1 - rng.random())
        for i in range(bench.counts[TAXIS]):
            bench.in_play[bench.taxis[i]] = False
            if not accepted:
                _restore(rides, bench, i)
        if accepted:
            in_use = bench.counts[IN_USE]
            above_best += change
            if above_best < 0:
                above_best = 0.0
                overwrite(best.ravel(), rides.stops.ravel())


@inlined
def ruin(
    rides: Rides, nearby: NDArray[np.uint16], problem: Problem, bench: Bench, rng: Generator
) -> float:
    """Take stops out of the taxis of the first few `nearby` passengers. Returns the saving.

    Other taxis with a free seat come into play as they are.
    """
    saving, to_ruin = 0.0, 2 + below(MOST_RUINED - 1, rng)
    skip = rng.random() ** 2  # sometimes the nearest taxis, sometimes a looser handful
    for passenger in nearby:
        taxi = rides.taxi_of[passenger]
        if bench.in_play[taxi]:
            continue
        if to_ruin and (bench.counts[TAXIS] == 0 or rng.random() > skip):
            to_ruin -= 1
            _bring_into_play(rides, bench, taxi)
            saving += _remove_string(rides, taxi, passenger, problem, bench, rng)
        elif rides.seats[taxi] < problem.capacity:
            _bring_into_play(rides, bench, taxi)
    for _ in range(FAR_LOOKS if len(nearby) < len(rides.taxi_of) - 1 else 0):
        taxi = rides.taxi_of[1 + below(len(rides.taxi_of) - 1, rng)]
        if rides.seats[taxi] < problem.capacity and not bench.in_play[taxi]:
            _bring_into_play(rides, bench, taxi)
    return saving


@inlined
def _remove_string(
    rides: Rides, taxi: int, passenger: int, problem: Problem, bench: Bench, rng: Generator
) -> float:
    """Take out some stops in a row, the passenger's among them."""
    row, riders = rides.stops[taxi], int(rides.riders[taxi])
    position = 1
    while row[position] != passenger:
        position += 1
    length = 1 + below(riders, rng)
    start = min(max(position - below(length, rng), 1), riders - length + 1)
    saving = 0.0
    # Times may break the triangle inequality, so a rider who stays can end up late.
    while length > 0 or not on_time(row, 0, 0, problem.limits):
        start = min(start, int(rides.riders[taxi]))
        bench.waiting[bench.counts[WAITING]] = row[start]
        bench.counts[WAITING] += 1
        saving += alight(rides, taxi, start, problem)
        length -= 1
    bench.counts[IN_USE] -= rides.riders[taxi] == 0
    return saving


@inlined
def recreate(rides: Rides, problem: Problem, max_taxis: int, bench: Bench, rng: Generator) -> float:
    """Seat those who wait, one by one. Returns the cost, or infinity if the fleet runs out."""
    waiting = bench.waiting[: bench.counts[WAITING]]
    _put_in_order(waiting, problem, rng)
    blink = 0.01 if rng.random() < 0.9 else 0.4  # the chance of overlooking a place
    added = 0.0
    for passenger in waiting:
        room = problem.capacity - party_size(passenger, problem.limits)
        may_hail = bench.counts[IN_USE] < max_taxis
        alone = problem.legs[0, passenger]
        cheapest = alone if may_hail and (blink < 0.1 or rng.random() > blink) else np.inf
        chosen, place = -1, 1
        for i in range(bench.counts[TAXIS]):
            taxi = bench.taxis[i]
            if 0 < rides.seats[taxi] <= room:
                row = rides.stops[taxi]
                for before in range(int(rides.riders[taxi]) + 1):
                    cost = detour(problem, row[before], passenger, row[before + 1])
                    if (
                        cost < cheapest
                        and on_time(row, before + 1, passenger, problem.limits)
                        and rng.random() > blink
                    ):
                        cheapest, chosen, place = cost, int(taxi), before + 1
        if chosen < 0:
            if not may_hail:
                return np.inf
            cheapest, chosen = alone, _hail(rides, bench, rng)
        board(rides, chosen, place, passenger, problem)
        added += cheapest
    return added


@inlined
def _put_in_order(waiting: NDArray[np.uint16], problem: Problem, rng: Generator) -> None:
    """At random, or the farthest from the origin first."""
    far_first, from_origin = rng.random() < 0.4, problem.legs[0]
    for i in range(1, len(waiting)):
        passenger, j = waiting[i], i
        if far_first:
            while j > 0 and from_origin[waiting[j - 1]] < from_origin[passenger]:
                waiting[j] = waiting[j - 1]
                j -= 1
        else:
            j = below(i + 1, rng)
            waiting[i] = waiting[j]
        waiting[j] = passenger


@inlined
def _hail(rides: Rides, bench: Bench, rng: Generator) -> int:
    bench.counts[IN_USE] += 1
    for i in range(bench.counts[TAXIS]):
        if rides.riders[bench.taxis[i]] == 0:
            return int(bench.taxis[i])
    taxi = below(len(rides.riders), rng)
    while rides.riders[taxi]:
        taxi = (taxi + 1) % len(rides.riders)
    _bring_into_play(rides, bench, taxi)
    return taxi


@inlined
def _bring_into_play(rides: Rides, bench: Bench, taxi: int) -> None:
    i = bench.counts[TAXIS]
    bench.counts[TAXIS] += 1
    bench.taxis[i], bench.in_play[taxi] = taxi, True
    _copy_taxi(bench.saved, i, rides, taxi)


@inlined
def _restore(rides: Rides, bench: Bench, i: int) -> None:
    taxi = bench.taxis[i]
    _copy_taxi(rides, taxi, bench.saved, i)
    for position in range(int(rides.riders[taxi])):
        rides.taxi_of[rides.stops[taxi, position + 1]] = taxi


@inlined
def _copy_taxi(target: Rides, i: int, source: Rides, j: int) -> None:
    for position in range(int(max(target.riders[i], source.riders[j]))):
        target.stops[i, position + 1] = source.stops[j, position + 1]
    target.riders[i], target.seats[i] = source.riders[j], source.seats[j]
