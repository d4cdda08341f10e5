"""Set partitioning on HiGHS: choose taxis so that each passenger is in exactly one."""

import math
import time
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from taxinb.operators.arrays import Problem, by_vehicle
from taxinb.problem import Instance
from taxinb.problem.matrix import Floats

from .cuts import Masks, capacity_cuts, triple_cuts
from .pricing import Prices, Taxis

_INFINITY = highspy.kHighsInf


class Duals(NamedTuple):
    """Every plan costs at least `value` plus the reduced costs of its taxis under `prices`."""

    value: float
    prices: list[Prices]  # for each vehicle


class Master:
    """The rows: one a passenger, the number of taxis, that of each scarce vehicle, and the cuts.

    A column is a taxi's stops in one vehicle, so `taxis` may hold the same stops twice.
    A cut is a set of passengers. A capacity cut counts the taxis with one or more of them, and a
    triple counts those with two or more; `threshold` says which.
    """

    def __init__(self, instance: Instance, problem: Problem, unit: float) -> None:
        self.problem, self.sizes, self.fleet = problem, sizes_of(instance), fleet_of(instance)
        self.unit = unit  # HiGHS's tolerances are absolute, so it sees costs in this unit
        self.points = len(problem.legs)
        self.vehicles = by_vehicle(problem)
        counts = problem.event.counts if problem.event else np.array([instance.passengers])
        self._is_scarce = counts < instance.passengers
        self._counts = counts[self._is_scarce]
        self._first_cut = self.points + len(self._counts)
        self.cuts: Masks = np.zeros((0, self.points), bool)
        self.threshold = np.zeros(0, np.int64)
        self.taxis: Taxis = np.zeros((0, problem.capacity), np.int16)
        self._held: set[bytes] = set()
        self._lp = self._empty_model()

    def _columns(self, taxis: Taxis) -> tuple[Taxis, NDArray[np.int64], Floats]:
        """Each taxi in its best plentiful vehicle, and in any scarce one that is cheaper."""
        drives = np.pad(taxis, ((0, 0), (1, 0)))[:, :-1], taxis
        fares = np.column_stack([vehicle.legs[drives].sum(axis=1) for vehicle in self.vehicles])
        seats = [vehicle.capacity for vehicle in self.vehicles]
        fares[self.sizes[taxis].sum(axis=1)[:, None] > seats] = np.inf
        plentiful = np.where(self._is_scarce, np.inf, fares)
        wanted = fares < plentiful.min(axis=1, keepdims=True)
        wanted[np.arange(len(taxis)), plentiful.argmin(axis=1)] = np.isfinite(plentiful).any(axis=1)
        rows, vehicles = np.nonzero(wanted)
        return taxis[rows], vehicles, fares[rows, vehicles]

    def add_taxis(self, taxis: Taxis) -> int:
        """Add those that are new, and return how many."""
        fresh = {taxi.tobytes(): taxi for taxi in taxis if taxi.tobytes() not in self._held}
        if fresh:
            self._held |= fresh.keys()
            new = self._add_columns(self._lp, np.array(list(fresh.values())))
            self.taxis = np.vstack([self.taxis, new])
        return len(fresh)

    def add_violated_cuts(self) -> bool:
        """After `relax`: add cuts that its mix of taxis breaks. False if none was found."""
        taxis, shares = self.mix()
        loads = _loads(taxis, self.points)
        sets = capacity_cuts(loads, shares, self.sizes / self.problem.capacity, most=30)
        triples = triple_cuts(loads, shares, most=60)
        if not len(sets) and not len(triples):
            return False
        self.drop_slack_cuts()
        self._add_cuts(sets, threshold=1)
        self._add_cuts(triples, threshold=2)
        return True

    def _add_cuts(self, cuts: Masks, threshold: int) -> None:
        thresholds = np.full(len(cuts), threshold)
        counted = _counted(self.taxis, cuts, thresholds).T
        self._lp.addRows(len(cuts), *self._cut_limits(cuts, thresholds), *_sparse(counted))
        self.cuts = np.vstack([self.cuts, cuts])
        self.threshold = np.append(self.threshold, thresholds)

    def drop_slack_cuts(self) -> None:
        """After `relax`: forget the cuts that do not hold the bound up."""
        status = self._lp.getBasis().row_status[self._first_cut :]
        slack = np.array([row == highspy.HighsBasisStatus.kBasic for row in status], bool)
        rows = (self._first_cut + np.flatnonzero(slack)).astype(np.int32)
        self._lp.deleteRows(len(rows), rows)
        self.cuts, self.threshold = self.cuts[~slack], self.threshold[~slack]

    def relax(self, deadline: float, new_columns: bool) -> Duals | None:
        """Solve with fractions of taxis allowed. None if time runs out."""
        self._lp.setOptionValue("simplex_strategy", 4 if new_columns else 1)  # primal, or dual
        if _run(self._lp, deadline) != highspy.HighsModelStatus.kOptimal:
            return None
        return self._duals(np.array(self._lp.getSolution().row_dual) * self.unit)

    def mix(self) -> tuple[Taxis, Floats]:
        """After `relax`: the taxis in use, and their shares."""
        shares = np.array(self._lp.getSolution().col_value)
        return self.taxis[shares > 1e-6], shares[shares > 1e-6]

    def promising(self, most: int) -> Taxis:
        """After `relax`: the taxis with the lowest reduced costs."""
        return self.taxis[np.argsort(self._lp.getSolution().col_dual, kind="stable")[:most]]

    def choose(
        self, taxis: Taxis, below: float, deadline: float, nodes: int
    ) -> tuple[Taxis | None, float]:
        """Look among `taxis` for a whole plan that costs under `below`.

        Returns the best one found, and a cost that no plan made of these taxis goes under.
        """
        model = self._empty_model()
        taxis = self._add_columns(model, taxis)
        columns = np.arange(len(taxis), dtype=np.int32)
        model.changeColsIntegrality(len(taxis), columns, np.ones(len(taxis), np.uint8))
        for option, value in [
            ("objective_bound", below / self.unit),
            ("mip_max_nodes", nodes),
            ("mip_rel_gap", 0.0),
            ("presolve", "off"),  # it does not watch the clock on models this wide
        ]:
            model.setOptionValue(option, value)
        status, info = _run(model, deadline), model.getInfo()
        plan = None
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            plan = taxis[np.array(model.getSolution().col_value) > 0.5]
        statuses = highspy.HighsModelStatus
        if status in (statuses.kInfeasible, statuses.kObjectiveBound):
            return plan, below
        trusted = status in (statuses.kOptimal, statuses.kTimeLimit)
        return plan, min(info.mip_dual_bound * self.unit, below) if trusted else -math.inf

    def _empty_model(self) -> Any:
        model = highspy.Highs()
        model.silent()
        ones = np.ones(self.points - 1)
        of_vehicles = 0 * self._counts, self._counts
        limits = zip(
            self.fleet, of_vehicles, self._cut_limits(self.cuts, self.threshold), strict=True
        )
        lower, upper = (np.concatenate([ones, [taxis], *others]) for taxis, *others in limits)
        model.addRows(len(lower), lower, upper, *_sparse(np.zeros((len(lower), 0), bool)))
        return model

    def _cut_limits(self, cuts: Masks, threshold: NDArray[np.int64]) -> tuple[Floats, Floats]:
        needed = np.ceil(cuts @ self.sizes / self.problem.capacity)
        return np.where(threshold == 1, needed, -_INFINITY), np.where(threshold == 1, _INFINITY, 1)

    def _add_columns(self, model: Any, taxis: Taxis) -> Taxis:
        """Returns the taxi of each new column."""
        taxis, vehicles, fares = self._columns(taxis)
        for start in range(0, len(taxis), 4096):  # a block at a time bounds the dense matrices
            block = slice(start, start + 4096)
            loads = _loads(taxis[block], self.points)[:, 1:]
            everyone = np.ones((len(loads), 1), bool)
            scarce = vehicles[block, None] == np.flatnonzero(self._is_scarce)
            counted = _counted(taxis[block], self.cuts, self.threshold)
            entries = _sparse(np.hstack([loads, everyone, scarce, counted]))
            limits = np.zeros(len(loads)), np.full(len(loads), _INFINITY)
            model.addCols(len(loads), fares[block] / self.unit, *limits, *entries)
        return taxis

    def _duals(self, row_duals: Floats) -> Duals:
        """Signs are forced, so the bound holds whatever the accuracy of the LP."""
        passengers, fleet = row_duals[: self.points - 1], row_duals[self.points - 1]
        of_cuts, of_vehicles = row_duals[self._first_cut :], np.zeros(len(self.vehicles))
        of_vehicles[self._is_scarce] = np.minimum(row_duals[self.points : self._first_cut], 0)
        is_set, is_triple = (
            (self.threshold == 1) & (of_cuts > 0),
            (self.threshold == 2) & (of_cuts < 0),
        )
        sets, rewards = self.cuts[is_set], of_cuts[is_set]
        needed, _ = self._cut_limits(sets, self.threshold[is_set])
        value = passengers.sum() + min(fleet * taxis for taxis in self.fleet)
        value += rewards @ needed + of_cuts[is_triple].sum()
        value += of_vehicles[self._is_scarce] @ self._counts

        penalties = _bits(sets), rewards, _bits(self.cuts[is_triple]), -of_cuts[is_triple]
        entering = (~sets).T @ (sets * rewards[:, None]) if len(sets) else 0.0
        prices = []
        for vehicle, its_dual in zip(self.vehicles, of_vehicles, strict=True):
            legs = vehicle.legs - np.append(0, passengers)
            legs[0] -= fleet + its_dual
            legs -= entering
            prices.append(Prices(legs, *penalties))
        return Duals(value, prices)


def sizes_of(instance: Instance) -> Floats:
    return np.array([0, *map(instance.seats_of, range(1, instance.passengers + 1))], float)


def fleet_of(instance: Instance) -> tuple[int, int]:
    """The fewest and the most taxis. Two parties that each fill over half of one cannot share."""
    sizes = np.array([sum(map(instance.seats_of, group)) for group in instance.groups])
    large = int((2 * sizes > instance.most_seats).sum())
    seats = [
        vehicle.seats
        for vehicle in instance.fleet
        for _ in range(min(vehicle.count or len(sizes), len(sizes)))
    ]
    filled = int(np.searchsorted(np.cumsum(sorted(seats, reverse=True)), sizes.sum())) + 1
    return max(filled, large, *map(len, instance.apart or ())), instance.most_taxis


def _loads(taxis: Taxis, points: int) -> Masks:
    loads = np.zeros((len(taxis), points), bool)
    np.put_along_axis(loads, taxis, True, axis=1)
    loads[:, 0] = False
    return loads


def _counted(taxis: Taxis, cuts: Masks, threshold: NDArray[np.int64]) -> Masks:
    return cuts.T[taxis].sum(axis=1, dtype=np.int8) >= threshold


def _sparse(matrix: Masks) -> tuple[int, NDArray[np.int32], NDArray[np.int32], Floats]:
    """The rows of a matrix of ones, as HiGHS takes them."""
    rows, columns = np.nonzero(matrix)
    starts = np.searchsorted(rows, np.arange(len(matrix)))
    return len(rows), starts.astype(np.int32), columns.astype(np.int32), np.ones(len(rows))


def _bits(cuts: Masks) -> NDArray[np.uint64]:
    padded = np.pad(cuts.T, ((0, 0), (0, -len(cuts) % 64)))
    packed = np.packbits(padded, axis=1, bitorder="little")
    return (
        np.frombuffer(packed.tobytes(), "<u8").reshape(cuts.shape[1], packed.shape[1] // 8).copy()
    )


def _run(model: Any, deadline: float) -> Any:
    """Solve until the deadline. Python hears Ctrl-C each time that HiGHS calls back."""
    seconds = max(deadline - time.perf_counter(), 1e-3)
    model.setOptionValue("time_limit", model.getRunTime() + seconds)
    model.cbMipInterrupt.subscribe(_listen)
    try:
        model.run()
    finally:
        model.cbMipInterrupt.unsubscribe(_listen)
    return model.getModelStatus()


def _listen(_: Any) -> None:
    pass
