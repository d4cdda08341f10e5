"""The bounds for long rides and many passengers, on instances small enough to search whole."""

import math
from itertools import combinations, count, permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import taxinb
from taxinb.solvers.exact import column_generation, highs, pricing, set_partitioning
from taxinb.solvers.exact.column_generation import Bounding, Effort
from taxinb.solvers.exact.cuts import capacity_cuts
from taxinb.solvers.exact.lagrangian import remote_districts
from taxinb.solvers.exact.ng_routes import Neighbourhoods, NgRoutes
from taxinb.solvers.memetic.first_plan import first_plan
from tests import naive, naive_events

seeds = st.integers(0, 2**32)


class Clock:
    """It moves on by one at each look, so a time limit stops the work at any chosen point."""

    def __init__(self):
        self.perf_counter = count().__next__


def bounds_as_if_large(instance, looks):
    """Every bound that is claimed on the way, and how the work ends."""
    claimed = []

    class Watched(Bounding):
        def _raise_to(self, value):
            super()._raise_to(value)
            claimed.append(self.lower_bound)

    work = Watched(first_plan(instance, None, 60, 1, 1))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(column_generation, "is_large", lambda _: True)
        patch.setattr(column_generation, "_MOST_STEPS", 40)
        patch.setattr(column_generation, "_STEPS_FOR_SHORT_RIDES", 40)
        clock = Clock()
        for module in (column_generation, pricing, set_partitioning):
            patch.setattr(module, "time", clock)
        work.work(looks)
    return claimed, work


@settings(max_examples=80)
@given(
    naive.instances(most=8) | naive.instances(most=8, limits=True, fleet=True),
    st.sampled_from([3, 20, 45, 60, 100, 10**6, 10**6]),
)
def test_no_bound_passes_the_optimum_however_early_the_work_stops(instance, looks):
    if (best := naive.optimum(instance)) < math.inf:
        claimed, work = bounds_as_if_large(instance, looks)
        assert max(claimed) <= best + 1e-9
        assert work.optimal or looks < 10**6
        assert not work.optimal or work.plan.cost == pytest.approx(best)


def test_nor_does_it_with_vehicles_and_the_rules_of_an_event():
    for instance in map(naive_events.event, range(3000, 3060)):
        if (best := naive_events.optimum(instance)) < math.inf:
            claimed, work = bounds_as_if_large(instance, 10**6)
            assert max(claimed) <= best + 1e-9
            assert work.optimal and work.plan.cost == pytest.approx(best)


def cheapest_walk(legs, sizes, nearest, here, free, memory):
    """By the definition: a stop is remembered while it is among the nearest of each later one."""
    costs = [0.0]
    for there in range(1, len(legs)):
        if sizes[there] <= free and there not in memory | {here}:
            kept = (memory | {here}) & set(nearest[there])
            rest = cheapest_walk(legs, sizes, nearest, there, free - sizes[there], kept)
            costs.append(legs[here, there] + rest)
    return min(costs)


@settings(max_examples=25)
@given(seeds)
def test_ng_routes_are_as_defined_and_never_dearer_than_true_rides(seed):
    rng = np.random.default_rng(seed)
    points, seats = int(rng.integers(2, 9)), int(rng.integers(2, 6))
    legs, sizes = rng.normal(-0.5, 1, (points, points)), rng.choice([1, 1, 1, 2], points)
    legs[:, 0], sizes[0] = 0, 0
    near = Neighbourhoods.of(rng.random((points, points)))
    routes = NgRoutes.of(legs, sizes, seats, near)
    for first, route in enumerate(routes.cheapest_from(np.arange(1, points), seats + 1), 1):
        rest = cheapest_walk(legs, sizes, near.nearest.tolist(), first, seats - sizes[first], set())
        assert routes.floors[first - 1] == pytest.approx(legs[0, first] + rest)
        assert routes.floors[first - 1] == pytest.approx(legs[route[:-1], route[1:]].sum())
    for length in range(1, seats + 1):
        for ride in map(list, permutations(range(1, points), length)):
            if sizes[ride].sum() <= seats:
                assert routes.floors[ride[0] - 1] <= legs[[0, *ride[:-1]], ride].sum() + 1e-9


def town_and_airport(passengers, at_the_airport):
    points = np.random.default_rng(1).normal(0, 2, (passengers + 1, 2))
    points[-at_the_airport:] = points[-at_the_airport:] / 20 + [30, 0]
    return taxinb.Instance(np.linalg.norm(points[:, None] - points, axis=2), 2.5, 8)


def test_the_ascent_alone_sees_that_nine_at_an_airport_need_two_taxis():
    instance = town_and_airport(60, 9)
    assert remote_districts(instance.costs, most=2)[:, -9:].all(axis=1).any()
    work = Bounding(taxinb.solve(instance, iterations=40_000))
    work.work(600, Effort(programmes=0))
    assert 0.96 * work.plan.cost < work.lower_bound < work.plan.cost  # one taxi there is 20%


def test_a_cluster_that_lacks_a_taxi_is_found():
    """Five passengers share out 1¼ taxis of four seats, and eight others fill two."""
    taxis = [*combinations(range(1, 6), 4), (6, 7, 8, 9), (10, 11, 12, 13)]
    loads = np.array([[point in taxi for point in range(14)] for taxi in taxis])
    shares, fills = np.array([0.25] * 5 + [1, 1]), np.array([0] + [0.25] * 13)
    cuts = capacity_cuts(np.array(taxis, np.int16), shares, fills, most=30)
    assert [1, 2, 3, 4, 5] in [np.flatnonzero(cut).tolist() for cut in cuts]
    for cut in cuts:
        assert shares[loads[:, cut].any(axis=1)].sum() < math.ceil(cut.sum() / 4)


def test_a_large_choice_is_made_in_a_process_that_can_be_ended(monkeypatch, write):
    instance = taxinb.load("small-6")
    monkeypatch.setattr(highs, "_MOST_ENTRIES_HERE", 0)
    monkeypatch.setattr(highs, "_choose_here", None)
    master = Bounding(taxinb.greedy(instance)).master
    taxis = [*taxinb.greedy(instance).taxis, *taxinb.solve(instance, iterations=50_000).taxis]
    padded = np.array([taxi + (0,) * (4 - len(taxi)) for taxi in taxis], np.int16)
    chosen, floor = master.choose(padded, 1e6, column_generation.time.perf_counter() + 60, 1000)
    plan = taxinb.Plan(instance, [taxi[taxi > 0].tolist() for taxi in chosen])
    assert plan.cost == pytest.approx(floor) == pytest.approx(instance.optimum)

    monkeypatch.setattr(highs, "__file__", write("import time; time.sleep(3600)", "stuck.py"))
    assert highs.choose((), [([1],)], 1.0, 1, seconds=0) == (None, -math.inf)
