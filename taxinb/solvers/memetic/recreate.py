"""The second half of a step: seat those who wait again, each where that costs least."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from taxinb.operators.arrays import Event, Problem, may_join, party_size
from taxinb.operators.jit.compiler import compiled, helper
from taxinb.operators.jit.memory import overwrite
from taxinb.operators.jit.random_draws import below
from taxinb.operators.jit.refcounts import borrowed
from taxinb.operators.route_table import Rides, board, detour, on_time

from .hiring import NONE, Hires, cheapest_hire, copy_hire, hire_again
from .ruin import IN_USE, TAXIS, WAITING, Bench, bring_into_play, remove_string

UPGRADING = 0.35  # the share of steps in which a full taxi may become a larger vehicle


@helper
def rebuild(
    saving: float,
    rides: Rides,
    hires: Hires,
    problem: Problem,
    event: Event | None,
    max_taxis: int,
    bench: Bench,
    rng: Generator,
) -> float:
    """What the whole step adds to the cost."""
    if event is None:
        return recreate(rides, problem, max_taxis, bench, rng) - saving
    return recreate_event(rides, hires, problem, event, max_taxis, bench, rng)


@helper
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


@compiled
def recreate_event(
    rides: Rides,
    hires: Hires,
    problem: Problem,
    event: Event,
    max_taxis: int,
    bench: Bench,
    rng: Generator,
) -> float:
    """Seat each group that waits, in a larger vehicle if that pays. Returns the step's cost."""
    rides, hires, problem, event, bench, rng = borrowed((rides, hires, problem, event, bench, rng))
    far = rides.taxi_of[1 + below(len(rides.taxi_of) - 1, rng)]
    if not bench.in_play[far] and hires.free[hires.vehicles[far]] == 0:  # it may do more good here
        bring_into_play(rides, bench, far)
        remove_string(rides, far, rides.stops[far, 1], problem, bench, rng)
    change, with_hires = 0.0, bench.counts[TAXIS]
    overwrite(bench.saved_hires.free, hires.free)
    for i in range(with_hires):
        copy_hire(bench.saved_hires, i, hires, bench.taxis[i])
        if rides.riders[bench.taxis[i]] < bench.saved.riders[i]:
            change += hire_again(rides, hires, bench.taxis[i], problem, event)

    waiting, nowhere = bench.waiting[: bench.counts[WAITING]], len(rides.riders)
    _put_in_order(waiting, problem, rng)
    for passenger in waiting:
        rides.taxi_of[passenger] = nowhere
    blink = 0.01 if rng.random() < 0.9 else 0.4
    upgrading = rng.random() < UPGRADING
    for passenger in waiting:
        if rides.taxi_of[passenger] != nowhere:  # they came along with their group
            continue
        may_hail = bench.counts[IN_USE] < max_taxis and (blink < 0.1 or rng.random() > blink)
        taxi = _cheapest_taxi(
            rides, hires, passenger, may_hail, upgrading, blink, problem, event, bench, rng
        )
        if taxi == NONE:
            return np.inf
        if taxi == nowhere:
            taxi = _hail(rides, bench, rng)
            if with_hires < bench.counts[TAXIS]:
                copy_hire(bench.saved_hires, with_hires, hires, taxi)
                with_hires += 1
        mate = int(passenger)
        while rides.taxi_of[mate] == nowhere:
            _, place = _cheapest_place(rides, taxi, mate, blink, problem, event, rng)
            if not place:
                return np.inf
            board(rides, taxi, place, mate, problem)
            mate = event.next_mate[mate]
        change += hire_again(rides, hires, taxi, problem, event)
    return change


@helper
def _cheapest_taxi(
    rides: Rides,
    hires: Hires,
    passenger: int,
    may_hail: bool,
    upgrading: bool,
    blink: float,
    problem: Problem,
    event: Event,
    bench: Bench,
    rng: Generator,
) -> int:
    """For the passenger, with room for their group. A new taxi is the row after the last."""
    group, lowest = event.group_seats[passenger], np.inf
    if may_hail:
        lowest, _ = cheapest_hire(problem.legs[0, passenger], group, NONE, hires.free, event)
    chosen = len(rides.riders) if lowest < np.inf else NONE
    for i in range(bench.counts[TAXIS]):
        taxi = bench.taxis[i]
        people = rides.seats[taxi] + group
        held = hires.vehicles[taxi]
        if held == NONE or people > (problem.capacity if upgrading else event.seats[held]):
            continue
        further, _ = _cheapest_place(rides, taxi, passenger, 0.0, problem, event, rng)
        meter = hires.meters[taxi] + further
        added = cheapest_hire(meter, people, held, hires.free, event)[0] - hires.fares[taxi]
        if (
            added < lowest
            and may_join(rides.stops[taxi], passenger, event)
            and rng.random() > blink
        ):
            lowest, chosen = added, int(taxi)
    return chosen


@helper
def _cheapest_place(
    rides: Rides,
    taxi: int,
    passenger: int,
    blink: float,
    problem: Problem,
    event: Event,
    rng: Generator,
) -> tuple[float, int]:
    """What it adds to the meter, and its position; or 0, if somebody would be late in each."""
    row, lowest, place = rides.stops[taxi], np.inf, 0
    for before in range(int(rides.riders[taxi]) + 1):
        cost = detour(problem, row[before], passenger, row[before + 1])
        if (
            cost < lowest
            and (not event.timed or on_time(row, before + 1, passenger, problem.limits))
            and not (blink and place and rng.random() < blink)
        ):
            lowest, place = cost, before + 1
    return lowest, place


@helper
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


@helper
def _hail(rides: Rides, bench: Bench, rng: Generator) -> int:
    bench.counts[IN_USE] += 1
    for i in range(bench.counts[TAXIS]):
        if rides.riders[bench.taxis[i]] == 0:
            return int(bench.taxis[i])
    taxi = below(len(rides.riders), rng)
    while rides.riders[taxi]:
        taxi = (taxi + 1) % len(rides.riders)
    bring_into_play(rides, bench, taxi)
    return taxi
