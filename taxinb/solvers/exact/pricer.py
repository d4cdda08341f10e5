"""Ask the pricing search about every first passenger and vehicle, and mind the clock."""

import time

import numpy as np

from taxinb.operators.arrays import Problem
from taxinb.problem.matrix import Floats

from .ng_routes import Neighbourhoods, NgRoutes
from .pricing import Completions, Prices, Taxis, cheap_taxis, completions
from .set_partitioning import Duals, Master

_MOST_LISTED = 1_000_000
_STOPS_A_SECOND = 5e7  # on a slow machine
# With ng-routes the floor is close. A search just above it is short, and often finds the best taxi.
_HOPES = (0.9, 0.6, 0.3, 0.0)


class Pricer:
    """With `neighbourhoods` its searches are guided by ng-routes, which long rides need."""

    def __init__(
        self, master: Master, neighbourhoods: Neighbourhoods | None, deadline: float
    ) -> None:
        self._master, self._neighbourhoods, self._deadline = master, neighbourhoods, deadline
        self._sizes = master.sizes.astype(np.int64)

    def cheapest(self, duals: Duals, stops: int) -> tuple[Taxis, Floats]:
        """The best taxis for each first passenger, and a floor under their reduced costs."""
        pairs = zip(self._master.vehicles, duals.prices, strict=True)
        taxis, floors = zip(*(self._cheapest_in(*pair, stops) for pair in pairs), strict=True)
        return np.vstack(taxis), np.min(floors, axis=0)

    def _cheapest_in(self, vehicle: Problem, prices: Prices, stops: int) -> tuple[Taxis, Floats]:
        bounds, free = self._completions(vehicle, prices), vehicle.capacity - self._sizes[1:]
        starts = free.clip(0), np.arange(1, len(self._sizes))
        rest = np.maximum(bounds.best[starts], bounds.ng[*starts, 0])
        floors = np.where(free < 0, 0, np.minimum(prices.legs[0, 1:] + rest, 0))
        worthwhile = -1e-7 * self._master.unit
        found = np.zeros((64, self._master.problem.capacity), np.int16), np.zeros(64)
        taxis = [found[0][:0]]
        for i in np.flatnonzero(floors < worthwhile).tolist():
            if time.perf_counter() >= self._deadline:
                break
            for hope in floors[i] * np.array(_HOPES if self._neighbourhoods else [0]):
                ceiling, effort = min(hope, worthwhile), self._affordable(stops)
                count, whole = cheap_taxis(
                    i + 1, ceiling, True, vehicle, prices, bounds, found, effort
                )
                if whole:
                    floors[i] = found[1][count - 1] if count else ceiling
                if count or not whole:
                    break
            taxis.append(found[0][max(count - 2, 0) : count].copy())
        return np.vstack(taxis), floors

    def all_under(self, duals: Duals, ceiling: float, most: int, stops: int) -> tuple[Taxis, float]:
        """Every load with a reduced cost under some ceiling, in its best order; and the ceiling."""
        searches = []
        for vehicle, prices in zip(self._master.vehicles, duals.prices, strict=True):
            tables = vehicle, prices, self._completions(vehicle, prices)
            searches += [(first, tables) for first in range(len(self._sizes) - 1, 0, -1)]
        taxis = np.zeros((_MOST_LISTED, self._master.problem.capacity), np.int16)
        values, end = np.zeros(_MOST_LISTED), 0
        while searches:
            if time.perf_counter() >= self._deadline or ceiling < 1e-4 * self._master.unit:
                return taxis[:0], 0.0
            (first, tables), found = searches[-1], (taxis[end:], values[end:])
            effort = self._affordable(stops)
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

    def _completions(self, vehicle: Problem, prices: Prices) -> Completions:
        bounds, near = completions(prices.legs, vehicle), self._neighbourhoods
        if near is None:
            return bounds
        routes = NgRoutes(prices.legs, self._sizes, vehicle.capacity, near)
        return bounds._replace(ng=routes.completions, bits=near.bits)

    def _affordable(self, stops: int) -> int:
        seconds = max(self._deadline - time.perf_counter(), 0.1)
        return int(min(stops, seconds * _STOPS_A_SECOND))
