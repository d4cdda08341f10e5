"""Where the labels go on a map, still or interactive, so that none covers another.

Lengths are on the page: all in pixels, or all in points. A size is (width, height), and a frame
is two opposite corners.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np
from matplotlib.path import Path
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from taxinb.problem.matrix import Floats

from . import chicago
from .layout import Pin, Route

MOST_LABELLED = 300  # beyond this, stops have no badges

_DOT = 7  # the size of a stop
_GAP = 3  # between badges in a crowd, so that their leader lines show
_SIDES = np.array([(1, 0), (-1, 0), (0, -1), (0, 1), (1, 1), (1, -1), (-1, 1), (-1, -1)])
_LAKE_SPOTS = [(x, y) for y in (0.75, 0.9, 0.55, 0.35, 0.15) for x in (0.85, 1)]  # in the frame


class Label(NamedTuple):
    kind: str  # a stop's "badge", a route's "tag", or a place's "name"
    text: str
    colour: str
    size: Floats
    centre: Floats
    anchor: Floats  # the point that it names


def text_size(text: str, font: float) -> Floats:
    """An estimate, with padding."""
    return font * np.array([0.64 * len(text) - 0.32 * text.count(".") + 0.5, 1.45])


def unlabelled_note(count: int) -> str:
    return f"No room to label {count} of the stops" if count else ""


class LabelPlacer:
    """Finds free places for labels within a frame, first come, first served.

    No label covers a stop, another label or a `reserved` (centre, size), and labels keep off the
    routes where they can. `to_page` converts (lat, lon) points to positions on the page.
    """

    def __init__(
        self,
        frame: Any,
        to_page: Callable[[Any], Floats],
        stops: Sequence[Pin],
        routes: Sequence[Route],
        reserved: Sequence[tuple[Any, Any]],
    ) -> None:
        self._frame, self._to_page = np.sort(frame, axis=0), to_page
        self._stops, self._dots = stops, to_page([stop.point for stop in stops])
        self._routes, self._lines = routes, [_along(to_page(route.points)) for route in routes]
        self._inked = np.vstack([self._dots, *self._lines])
        self._taken = np.empty((0, 4))  # the centre and size of each box
        for centre, size in reserved:
            self._take(centre, size)

    def badges(self, font: float) -> list[Label | None]:
        """A badge for each stop: on it if it is alone, or else near by. Ask for these first.

        A stop gets None only when the frame is full, or there are too many stops.
        """
        dots = self._dots
        if not 0 < len(dots) <= MOST_LABELLED:
            self._take(dots, _DOT)
            return [None] * len(dots)
        size = np.max([text_size(stop.text, font) for stop in self._stops], axis=0)
        neighbours = (np.abs(dots[:, None] - dots) < size + 1).all(axis=2).sum(axis=1)
        alone = (neighbours == 1) & self._is_free(dots, size)
        self._take(dots, _DOT)
        self._take(dots[alone], size)
        centres = {int(i): dots[i] for i in np.flatnonzero(alone)}
        if len(crowd := np.flatnonzero(~alone)):
            cells = _cells_around(dots[crowd], size + _GAP)
            cells = cells[self._is_free(cells, size)]
            leaders = np.linalg.norm(dots[crowd, None] - cells, axis=2)
            # Short leaders seldom cross. A longer one is better than a hidden route.
            costs = (leaders + size[1] * _covers(cells, size, self._inked)) ** 1.3
            placed, chosen = linear_sum_assignment(costs)
            centres.update(zip(crowd[placed], cells[chosen], strict=True))
            self._take(cells[chosen], size)
        return [
            Label("badge", pin.text, pin.colour, size, centres[i], dots[i])
            if i in centres
            else None
            for i, pin in enumerate(self._stops)
        ]

    def tags(self, font: float) -> Iterator[Label]:
        """Each route's tag, beside a part of it that is far from the other routes."""
        reach = np.array([side * step for step in (0.7, 1, 1.6, 2.4, 4) for side in _SIDES])
        for i, (route, line) in enumerate(zip(self._routes, self._lines, strict=True)):
            if not route.tag:
                continue
            size = text_size(route.tag, 0.85 * font) + np.array([0, 3])
            others = np.vstack([line[:1], self._dots, *self._lines[:i], *self._lines[i + 1 :]])
            apart = KDTree(others).query(line)[0].clip(max=2 * size[1])
            best = np.argsort(-apart, kind="stable")[:60]
            anchors = np.repeat(line[best], len(reach), axis=0)
            centres = (line[best, None] + reach * size).reshape(-1, 2)
            costs = (np.linalg.norm(reach * size, axis=1) / 2 - apart[best, None]).ravel()
            # On its own route it would hide a leg, and on another it would seem to name that one.
            order = np.lexsort([costs, _covers(centres, size, self._inked)])
            for choice in order[self._is_free(centres[order], size)][:1]:
                self._take(centres[choice], size)
                yield Label("tag", route.tag, route.colour, size, centres[choice], anchors[choice])

    def names_in_chicago(self, font: float) -> Iterator[Label]:
        """The names of the landmarks and the lake, where they are clear of everything."""
        low, high = self._frame
        for name, point in chicago.LANDMARKS.items():
            (spot,), size = self._to_page([point]), text_size(name, 0.95 * font)
            in_view = (low < spot).all() and (spot < high).all()
            if in_view and size[0] < 0.45 * (high - low)[0]:  # or it would swamp a small map
                for centre in self._first_clear(spot + _SIDES * (size / 2 + 5), size):
                    yield Label("name", name, chicago.ON_LAND, size, centre, spot)
                    if self._is_free(spot[None], (4, 4)):
                        yield Label("name", "•", chicago.ON_LAND, size, spot, spot)
        lake = Path(self._to_page(chicago.outlines()["lake"]))
        size = text_size("Michigan", font) * (1, 2)
        centres = low + _LAKE_SPOTS * (high - low - size / 2 - 4)
        afloat = np.all(
            [lake.contains_points(centres + side * size / 2) for side in _SIDES], axis=0
        )
        for centre in self._first_clear(centres[afloat], size):
            yield Label("name", "Lake\nMichigan", chicago.ON_WATER, size, centre, centre)

    def _first_clear(self, centres: Floats, size: Floats) -> Floats:
        """Take the first of these places that is free and off the routes: one row, or none."""
        clear = centres[self._is_free(centres, size) & ~_covers(centres, size, self._inked)]
        self._take(clear[:1], size)
        return clear[:1]

    def _take(self, centres: Any, size: Any) -> None:
        boxes = np.hstack(np.broadcast_arrays(np.reshape(centres, (-1, 2)), size))
        self._taken = np.vstack([self._taken, boxes])

    def _is_free(self, centres: Floats, size: Any) -> Any:
        half, (low, high) = np.array(size) / 2, self._frame
        inside = ((centres - half >= low) & (centres + half <= high)).all(axis=1)
        (x, y), (width, height) = self._taken[:, :2].T, (self._taken[:, 2:] / 2 + half).T
        overlap = (np.abs(centres[:, :1] - x) < width) & (np.abs(centres[:, 1:] - y) < height)
        return inside & ~overlap.any(axis=1)


def _covers(places: Floats, size: Any, points: Floats) -> Any:
    """For each place, whether a box there would cover any of the points."""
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
