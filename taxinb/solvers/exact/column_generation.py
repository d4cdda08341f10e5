"""Raise a lower bound until it meets the best plan: columns, then cuts, then branching."""

import math
import time
from collections.abc import Callable
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from taxinb.operators.arrays import Problem, by_vehicle
from taxinb.problem import Instance, Plan
from taxinb.problem.matrix import Floats
from taxinb.problem.plan import outward_taxis, plan_from_outward

from .forbidden_legs import Capped
from .pricing import Prices, Taxis, cheap_taxis, completions
from .set_partitioning import Duals, Master, fleet_of, sizes_of

MOST_PASSENGERS_FOR_CUTS = 250
MOST_COLUMNS = 100_000  # in the LP, and in the final choice; this bounds the memory
_MOST_LISTED = 1_000_000
_ACCURACY = 1e-9  # of the plan's cost, where costs are not whole cents


class Effort(NamedTuple):
    """Limits on the work that do not depend on the machine."""

    programmes: float = math.inf  # linear ones
    stops: int = 30_000_000  # tried in pricing, for one first passenger: some 0.1 s
    lists: tuple[int, ...] = (1_000, 5_000, 25_000, MOST_COLUMNS)  # of taxis to choose from
    nodes: int = 10**9  # in each such choice


FULL_EFFORT = Effort()


class Bounding:
    """`plan` and `lower_bound` are valid at every moment, so the work can stop at any."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.instance = plan, plan.instance
        self._sizes, self._fleet = sizes_of(self.instance), fleet_of(self.instance)
        self._pack()

    def _pack(self) -> None:
        self._capped = Capped.around(self.plan)
        self.problem, self._step = self._capped.problem, _cost_step(self._capped.instance)
        # Each leg of a plan may be off by the last digit of the dearest sum, and its dual too.
        legs = [vehicle.legs for vehicle in by_vehicle(self.problem)]
        dearest = max(each.max(axis=0).sum() for each in legs)
        rates = max(vehicle.rate for vehicle in self.instance.fleet)
        self._noise = 2 * self.instance.passengers * math.ulp(2 * dearest) * math.ceil(rates)
        vars(self).pop("master", None)
        self.lower_bound = 0.0  # one that was found at a coarser scale may be too high at this one
        self._raise_to(_simple_bound(reduce(np.minimum, legs), self._fleet[0]))

    @property
    def optimal(self) -> bool:
        return self.lower_bound >= self._cutoff - 2 * self._noise

    @property
    def _cutoff(self) -> float:
        """Any plan that is really cheaper than ours costs less than this."""
        return self.plan.cost - max(self._step / 2, _ACCURACY * self.plan.cost)

    @cached_property
    def master(self) -> Master:
        unit = self._step if 0 < self.plan.cost < 1e8 * self._step else self.plan.cost / 1e5
        master = Master(self.instance, self.problem, unit)
        master.add_taxis(self._padded([group for group in self.instance.groups if len(group) == 1]))
        return master

    def offer(self, plan: Plan) -> None:
        self.plan = min(self.plan, plan, key=lambda candidate: candidate.cost)
        self.lower_bound = min(self.lower_bound, self.plan.cost)

    def work(
        self,
        seconds: float,
        effort: Effort = FULL_EFFORT,
        on_mix: Callable[[Taxis, Floats], None] = lambda *_: None,
    ) -> bool:
        """Returns whether it got as far as branching. `on_mix` is shown each fractional plan.

        A later call carries on with the taxis and the cuts that this one found.
        """
        self._deadline, self._on_mix = time.perf_counter() + seconds, on_mix
        self._effort, self._programmes_left = effort, effort.programmes
        try:
            while True:
                self._rescale()
                branched = self.optimal or self._columns_cuts_and_branches()
                if not self._capped.too_coarse_for(self.plan.cost):
                    return branched
        finally:
            self._rescale()

    def _rescale(self) -> None:
        if self._capped.too_coarse_for(self.plan.cost):
            self._pack()

    def _columns_cuts_and_branches(self) -> bool:
        self.master.add_taxis(self._padded(list(outward_taxis(self.plan))))
        relaxed = self._generate_columns()
        history = [-math.inf] * 10
        cutting = self.instance.passengers <= MOST_PASSENGERS_FOR_CUTS
        while cutting and relaxed and not self.optimal and self.master.add_violated_cuts():
            history.append(relaxed[1])
            relaxed = self._generate_columns()
            if relaxed and relaxed[1] - history[-10] < 0.03 * (self.plan.cost - relaxed[1]):
                break  # the cuts have stopped paying
        if relaxed and self._effort.stops:
            self._branch(*relaxed)
        return bool(relaxed and self._effort.stops)

    def choose_among_promising(self, most: int) -> None:
        """After `work` that stopped short: no proof, but perhaps a better plan."""
        if not self.optimal and self.master.relax(self._deadline, new_columns=True):
            finalists = self.master.promising(most)
            self.master.drop_slack_cuts()
            self._choose(finalists)
            self._rescale()

    def _generate_columns(self) -> tuple[Duals, float] | None:
        """Add taxis until none could help. Returns the duals and their bound; None if cut short."""
        added = 0
        while not self._late() and len(self.master.taxis) < MOST_COLUMNS:
            self._programmes_left -= 1
            if self._programmes_left < 0:
                break
            if not (duals := self.master.relax(self._deadline, new_columns=added > 0)):
                break
            taxis, floors = self._price(duals)
            # A plan has at most one taxi that starts with each passenger.
            bound = duals.value + np.sort(floors)[: self._fleet[1]].sum()
            self._raise_to(bound)
            if self.optimal or not (added := self.master.add_taxis(taxis)):
                self._adopt_if_whole()
                return duals, bound
        return None

    def _price(self, duals: Duals) -> tuple[Taxis, Floats]:
        """The best taxis for each first passenger, and a floor under their reduced costs."""
        taxis, floors = zip(*map(self._price_in, self.master.vehicles, duals.prices), strict=True)
        return np.vstack(taxis), np.min(floors, axis=0)

    def _price_in(self, vehicle: Problem, prices: Prices) -> tuple[Taxis, Floats]:
        bounds = completions(prices.legs, vehicle)
        seats_left = (vehicle.capacity - self._sizes).astype(int)
        rest = bounds[0][seats_left.clip(0), np.arange(len(seats_left))]
        floors = np.where(seats_left < 0, 0, np.minimum(prices.legs[0] + rest, 0))[1:]
        ceiling = -1e-7 * self.master.unit
        found = np.zeros((64, self.problem.capacity), np.int16), np.zeros(64)
        taxis = [found[0][:0]]
        for first in (np.flatnonzero(floors < ceiling) + 1).tolist():
            if self._late():
                break
            count, whole = cheap_taxis(
                first, ceiling, True, vehicle, prices, bounds, found, self._effort.stops
            )
            taxis.append(found[0][max(count - 2, 0) : count].copy())
            if whole:
                floors[first - 1] = found[1][count - 1] if count else ceiling
        return np.vstack(taxis), floors

    def _branch(self, duals: Duals, bound: float) -> None:
        """A taxi with reduced cost r is only in plans that cost `bound + r` or more.

        So list the taxis up to some r, and let HiGHS choose among them. A short list comes first,
        as it often holds a better plan, which shortens the long one.
        """
        self.master.drop_slack_cuts()
        for most in self._effort.lists:
            if self.optimal or self._late():
                return
            taxis, ceiling = self._list_taxis(duals, self._cutoff - bound, most)
            if not len(taxis):
                continue
            cutoff, floor = self._cutoff, self._choose(taxis)
            whole_list = ceiling >= cutoff - bound
            self._raise_to(floor if whole_list else min(floor, bound + ceiling))

    def _choose(self, taxis: Taxis) -> float:
        """Look for a better plan among these. Returns a cost that none of them goes under."""
        chosen, floor = self.master.choose(taxis, self._cutoff, self._deadline, self._effort.nodes)
        if chosen is not None:
            self._adopt(chosen)
        return floor

    def _list_taxis(self, duals: Duals, ceiling: float, most: int) -> tuple[Taxis, float]:
        """Every load with a reduced cost under some ceiling, in its best order; and the ceiling."""
        searches = []
        for vehicle, prices in zip(self.master.vehicles, duals.prices, strict=True):
            tables = vehicle, prices, completions(prices.legs, vehicle)
            searches += [(first, tables) for first in range(self.instance.passengers, 0, -1)]
        taxis = np.zeros((_MOST_LISTED, self.problem.capacity), np.int16)
        values, effort = np.zeros(_MOST_LISTED), 10 * self._effort.stops
        end = 0
        while searches:
            if self._late() or ceiling < 1e-4 * self.master.unit:
                return taxis[:0], 0.0
            (first, tables), found = searches[-1], (taxis[end:], values[end:])
            count, whole = cheap_taxis(first, ceiling, False, *tables, found, effort)
            if whole:
                searches.pop()
                end += count
            else:
                ceiling /= 2
                kept = np.flatnonzero(values[:end] < ceiling)
                end = len(kept)
                taxis[:end], values[:end] = taxis[kept], values[kept]
        order = np.argsort(values[:end], kind="stable")
        loads = np.sort(taxis[order], axis=1).view(f"V{taxis[0].nbytes}").ravel()
        cheapest = order[np.sort(np.unique(loads, return_index=True)[1])]
        return taxis[cheapest[:most]], values[cheapest[most]] if len(cheapest) > most else ceiling

    def _adopt_if_whole(self) -> None:
        taxis, shares = self.master.mix()
        if shares.min() > 0.999:
            self._adopt(taxis)
        else:
            self._on_mix(taxis, shares)

    def _adopt(self, taxis: Taxis) -> None:
        self.offer(plan_from_outward(self.instance, (taxi[taxi > 0].tolist() for taxi in taxis)))

    def _raise_to(self, bound: float) -> None:
        bound -= self._noise
        if self._step and math.isfinite(bound):  # no plan costs a fraction of a cent
            bound = math.ceil(bound / self._step - 1e-3) * self._step
        self.lower_bound = min(max(self.lower_bound, float(bound)), self.plan.cost)

    def _padded(self, taxis: list[tuple[int, ...]]) -> Taxis:
        seats = self.problem.capacity
        return np.array([taxi + (0,) * (seats - len(taxi)) for taxi in taxis], np.int16).reshape(
            -1, seats
        )

    def _late(self) -> bool:
        return time.perf_counter() >= self._deadline


def _simple_bound(legs: Floats, fewest: int) -> float:
    """Everyone is reached by some leg, and at least `fewest` of those legs leave the origin."""
    legs = legs[:, 1:].copy()
    np.fill_diagonal(legs[1:], np.inf)
    cheapest = legs.min(axis=0)
    return float(cheapest.sum() + np.sort(legs[0] - cheapest)[:fewest].sum())


def _cost_step(instance: Instance) -> float:
    """The largest round amount of which every cost is a whole number; or else 0."""
    meter = instance.costs[1:] if instance.to_venue else instance.costs[:, 1:]
    for step in (1, 0.01, *[0.001] * (len(instance.fleet) > 1)):  # a rate of 1.5 halves a cent
        steps = (np.append(v.rate * meter, v.minimum_fare) / step for v in instance.fleet)
        whole = all(np.abs(each - each.round()).max() < 1e-8 for each in steps)
        if whole and instance.cost_alone < 1e9 * step:
            return step
    return 0.0
