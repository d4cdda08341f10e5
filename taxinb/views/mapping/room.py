"""Finding room on a map for labels. Lengths are on the page: all in pixels, or all in points."""

import math
from collections.abc import Sequence
from itertools import pairwise, product
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from taxinb.problem.matrix import Floats

_DOT, _STAR = 7, 15  # the sizes of a stop and of the origin
_GAP = 3  # between fanned badges, so that their leader lines show
_SIDES = np.array([(1, 0), (-1, 0), (0, -1), (0, 1), (1, 1), (1, -1), (-1, 1), (-1, -1)])


class Room:
    """What is still free within a frame, which is given as its two corners.

    The first of the `points` is the origin. No label covers a point or another label, and labels
    keep off the `routes` where they can.
    """

    def __init__(self, frame: Any, points: Floats, routes: Sequence[Floats] = ()) -> None:
        self._frame, self._points = np.sort(frame, axis=0), points
        self._routes = [_along(route) for route in routes]
        self._lines = np.vstack([points, *self._routes])
        self._centres, self._sizes = np.empty((0, 2)), np.empty((0, 2))
        self.take(points[:1], _STAR)
        self.take(points[1:], _DOT)

    def take(self, centres: Any, size: Any) -> None:
        centres = np.reshape(centres, (-1, 2))
        self._centres = np.vstack([self._centres, centres])
        self._sizes = np.vstack([self._sizes, np.broadcast_to(size, centres.shape)])

    def fan_out(self, size: Any) -> list[Floats | None]:
        """A place for each stop's badge: on the stop if it is alone, or else near by.

        Only when the frame is full is a stop left with None.
        """
        stops, size = self._points[1:], np.array(size)
        neighbours = (np.abs(stops[:, None] - self._points) < size + 1).all(axis=2).sum(axis=1)
        alone = neighbours == 1
        places = [stop if lone else None for stop, lone in zip(stops, alone, strict=True)]
        self.take(stops[alone], size)
        crowd = np.flatnonzero(~alone)
        if len(crowd):
            cells = _cells_around(stops[crowd], size + _GAP)
            cells = cells[self._free(cells, size)]
            leaders = np.linalg.norm(stops[crowd, None] - cells, axis=2)
            # Short leaders seldom cross. A longer one is better than a hidden route.
            costs = (leaders + size[1] * _covers(cells, size, self._lines)) ** 1.3
            for stop, cell in zip(*linear_sum_assignment(costs), strict=True):
                places[crowd[stop]] = cells[cell]
                self.take(cells[cell], size)
        return places

    def tag(self, route: int, size: Any) -> tuple[Floats, Floats] | None:
        """A place for a route's name, and the point of the route that it belongs to."""
        own = self._routes[route]
        others = np.vstack([self._points, *self._routes[:route], *self._routes[route + 1 :]])
        apart = KDTree(others).query(own)[0].clip(max=2 * size[1])
        reach = np.array([(0, 0), *(side * step for step in (1, 1.6, 2.4, 4) for side in _SIDES)])
        best = np.argsort(-apart, kind="stable")[:60]
        offsets = reach * size
        places = (own[best, None] + offsets).reshape(-1, 2)
        costs = (np.linalg.norm(offsets, axis=1) / 2 - apart[best, None]).ravel()
        # On another route, it would seem to name that one.
        order = np.lexsort([costs, _covers(places, size, others)])
        for choice in order[self._free(places[order], size)][:1]:
            self.take(places[choice], size)
            return places[choice], own[best[choice // len(offsets)]]
        return None

    def beside(self, point: Floats, size: Any) -> Floats | None:
        """A place for a landmark's name, next to it and clear of everything."""
        seen = (self._frame[0] < point).all() and (point < self._frame[1]).all()
        if not seen or size[0] > 0.45 * np.ptp(self._frame[:, 0]):  # it would swamp a small map
            return None
        return self.first_clear(point + _SIDES * (np.array(size) / 2 + 5), size)

    def first_clear(self, places: Floats, size: Any) -> Floats | None:
        for place in places[self._free(places, size) & ~_covers(places, size, self._lines)][:1]:
            self.take(place, size)
            return place
        return None

    def is_free(self, place: Floats, size: Any) -> bool:
        return bool(self._free(place[None], size)[0])

    def _free(self, places: Floats, size: Any) -> Any:
        half = np.array(size) / 2
        free = ((places - half >= self._frame[0]) & (places + half <= self._frame[1])).all(axis=1)
        (x, y), (width, height) = self._centres.T, (self._sizes / 2 + half).T
        overlap = (np.abs(places[:, :1] - x) < width) & (np.abs(places[:, 1:] - y) < height)
        return free & ~overlap.any(axis=1)


def _covers(places: Floats, size: Any, points: Floats) -> Any:
    return KDTree(points / size).query(places / size, p=math.inf)[0] < 0.5


def _along(route: Floats) -> Floats:
    """Points all along a line, a few units apart."""
    legs = [
        np.linspace(start, end, 2 + min(int(math.dist(start, end) / 4), 200))
        for start, end in pairwise(route)
    ]
    return np.vstack([route[:1], *legs])


def _cells_around(points: Floats, size: Floats) -> Floats:
    """The centres of enough cells of a grid, near the points, for each point to have one."""
    reach = 3 + math.isqrt(len(points))
    steps = np.array(list(product(range(-reach, reach + 1), repeat=2))) @ (1, 1j)
    homes = np.unique(((points - points[0]) / size).round() @ (1, 1j))
    cells = np.unique(homes[:, None] + steps)
    return points[0] + size * np.column_stack([cells.real, cells.imag])
