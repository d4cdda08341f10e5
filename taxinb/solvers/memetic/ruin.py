"""The first half of a step: take neighbours out of their taxis, in a way that can be undone."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from taxinb.operators.arrays import Event, Problem, nobody_missing
from taxinb.operators.jit.compiler import helper
from taxinb.operators.jit.memory import overwrite
from taxinb.operators.jit.random_draws import below
from taxinb.operators.route_table import Rides, alight, on_time

from .hiring import Hires, copy_hire

NEIGHBOURS = 48
MOST_RUINED = 5  # taxis in one step
FAR_LOOKS = 4  # random taxis that a step may fill too, since one from afar may pass by


class Bench(NamedTuple):
    """Room for one step: who waits, which taxis are in play, and those taxis as they were."""

    waiting: NDArray[np.uint16]
    taxis: NDArray[np.uint16]
    in_play: NDArray[np.bool_]
    saved: Rides
    saved_hires: Hires
    counts: NDArray[np.int64]


WAITING, TAXIS, IN_USE = range(3)  # the entries of `Bench.counts`


def neighbours_of(problem: Problem) -> NDArray[np.uint16]:
    """For each passenger, themself and then the nearest others, by the drive there and back."""
    apart = problem.legs[1:, 1:] + problem.legs[1:, 1:].T
    np.fill_diagonal(apart, -1)
    # Ties go to the next passengers in turn, so that a crowd at one address stays connected.
    in_turn = np.add.outer(*[np.arange(len(apart), dtype=np.uint16)] * 2) % len(apart)
    nearest = np.take_along_axis(apart, in_turn, axis=1).argsort(axis=1, kind="stable")
    return np.take_along_axis(in_turn, nearest[:, :NEIGHBOURS], axis=1) + 1


def bench_for(problem: Problem) -> Bench:
    rows = NEIGHBOURS + FAR_LOOKS + 1 + (MOST_RUINED + 1) * problem.capacity
    column = np.zeros(rows, np.uint16)
    stops = np.zeros((rows, problem.capacity + 2), np.uint16)
    saved = Rides(stops, column.copy(), column.copy(), column[:0])
    in_play = np.zeros(len(problem.legs), np.bool_)
    free = np.zeros(len(problem.event.seats) if problem.event else 0, np.int64)
    hires = Hires(np.zeros(rows, np.int64), np.zeros(rows), np.zeros(rows), free)
    return Bench(column.copy(), column.copy(), in_play, saved, hires, np.zeros(3, np.int64))


@helper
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
            bring_into_play(rides, bench, taxi)
            saving += remove_string(rides, taxi, passenger, problem, bench, rng)
        elif rides.seats[taxi] < problem.capacity:
            bring_into_play(rides, bench, taxi)
    for _ in range(FAR_LOOKS if len(nearby) < len(rides.taxi_of) - 1 else 0):
        taxi = rides.taxi_of[1 + below(len(rides.taxi_of) - 1, rng)]
        if rides.seats[taxi] < problem.capacity and not bench.in_play[taxi]:
            bring_into_play(rides, bench, taxi)
    return saving


@helper
def remove_string(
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
    while length > 0 or not (
        on_time(row, 0, 0, problem.limits) and nobody_missing(row, problem.event)
    ):
        start = min(start, int(rides.riders[taxi]))
        bench.waiting[bench.counts[WAITING]] = row[start]
        bench.counts[WAITING] += 1
        saving += alight(rides, taxi, start, problem)
        length -= 1
    bench.counts[IN_USE] -= rides.riders[taxi] == 0
    return saving


@helper
def bring_into_play(rides: Rides, bench: Bench, taxi: int) -> None:
    i = bench.counts[TAXIS]
    bench.counts[TAXIS] += 1
    bench.taxis[i], bench.in_play[taxi] = taxi, True
    _copy_taxi(bench.saved, i, rides, taxi)


@helper
def restore(rides: Rides, bench: Bench, i: int) -> None:
    taxi = bench.taxis[i]
    _copy_taxi(rides, taxi, bench.saved, i)
    for position in range(int(rides.riders[taxi])):
        rides.taxi_of[rides.stops[taxi, position + 1]] = taxi


@helper
def restore_hires(hires: Hires, bench: Bench, event: Event | None) -> None:
    if event is not None:
        overwrite(hires.free, bench.saved_hires.free)
        for i in range(bench.counts[TAXIS]):
            copy_hire(hires, bench.taxis[i], bench.saved_hires, i)


@helper
def _copy_taxi(target: Rides, i: int, source: Rides, j: int) -> None:
    for position in range(int(max(target.riders[i], source.riders[j]))):
        target.stops[i, position + 1] = source.stops[j, position + 1]
    target.riders[i], target.seats[i] = source.riders[j], source.seats[j]
