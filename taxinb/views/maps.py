"""Plans on an ipyleaflet map."""

import math
import os
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipyleaflet
import numpy as np

from taxinb.data.storage.exports import colour_of
from taxinb.problem import Instance, Plan

from .layout import FEW_PASSENGERS, AnyTaxis, Point, Stop, points_of, stops_of
from .pins import MOST_PINS, Pin, Pins, world_pixels

OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"

_CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors'
_MARGIN = 80  # pixels around the routes, for badges


class PlanMap(ipyleaflet.Map):
    """A map that fits its routes. Hover over a stop for its passenger and fare.

    Set the environment variable `TAXINB_TILES` to `off`, or to another server's URL template.

    >>> import taxinb
    >>> len(PlanMap(taxinb.greedy(taxinb.load("tiny"))).routes.data["features"])
    2
    """

    def __init__(
        self, shown: Plan | Instance | None = None, width: int = 620, height: int = 400
    ) -> None:
        self.routes, self.pins = ipyleaflet.GeoJSON(data=_collection([])), Pins(self.wire)
        layers = [self.routes, self.pins]
        if (url := os.environ.get("TAXINB_TILES", OPENSTREETMAP)) != "off":
            tiles = ipyleaflet.TileLayer(url=url, attribution=_CREDIT, opacity=0.6, max_zoom=19)
            layers.insert(0, tiles)
        super().__init__(layers=layers, zoom_snap=0.25, zoom=2, basemap={}, zoom_control=False)
        if width > 300:
            self.add(ipyleaflet.ZoomControl(position="topright"))
            self.add(ipyleaflet.ScaleControl(position="bottomleft", imperial=False))
        self.layout.width, self.layout.height = f"{width}px", f"{height}px"
        self.layout.max_width, self.layout.flex = "100%", "0 0 auto"
        self.on_point: Callable[[int], None] = lambda _: None  # a click on it; 0 is the origin
        self._size = np.array([width, height])
        self._fitted: Any = None
        self._pinned: Sequence[Pin] = ()
        self._pinning = threading.RLock()  # a lab draws on one thread, and a zoom comes on another
        self.observe(lambda _: self.place_pins(), "zoom")
        if isinstance(shown, Plan):
            self.show(shown)
        elif shown is not None:
            self.show_taxis(shown, ())

    def show(self, plan: Plan, split: str = "legs") -> None:
        self.show_taxis(plan.instance, plan.taxis, plan.fares(split))

    def show_taxis(
        self, instance: Instance, taxis: AnyTaxis, fares: Mapping[int, float] | None = None
    ) -> None:
        """Draw any taxis, even overfull ones or ones that leave passengers waiting."""
        if self._fitted != (points := points_of(instance)):
            self._fitted = points
            self.fit(points)
        self.draw_routes(instance, taxis)
        pins = pins_for(instance, taxis, fares, instance.passengers <= FEW_PASSENGERS)
        self.place_pins(pins if len(pins) <= MOST_PINS else pins[:1])

    def draw_routes(self, instance: Instance | None, taxis: AnyTaxis) -> None:
        lines = [
            {
                "type": "Feature",
                "geometry": {
                    "type": "LineString",
                    "coordinates": [point[::-1] for point in instance.route(taxi)],
                },
                "properties": {"style": {"color": colour_of(number), "weight": 3, "opacity": 0.9}},
            }
            for number, taxi in enumerate(taxis, 1)
            if instance and len(taxi)
        ]
        self.routes.data = _collection(lines)

    def fit(self, points: list[Point]) -> None:
        """Leaflet's own `fit_bounds` cannot zoom a map that is not yet on the page."""
        pixels = world_pixels(points)
        scale = ((self._size - _MARGIN) / np.maximum(np.ptp(pixels, axis=0), 0.003)).min()
        east, south = (pixels.min(axis=0) + pixels.max(axis=0)) / 2 * math.pi / 128
        with self.hold_sync():
            self.center = [math.degrees(math.atan(math.sinh(-south))), math.degrees(east)]
            self.zoom = max(math.floor(4 * math.log2(scale)) / 4, 0)

    def place_pins(self, pins: Sequence[Pin] | None = None) -> None:
        """Show these pins, or else lay the same ones out again."""
        with self._pinning:
            self._pinned = self._pinned if pins is None else pins
            self.pins.show(self._pinned, self.zoom)

    def wire(self, marker: ipyleaflet.Marker, point: int) -> None:
        marker.on_click(lambda **_: self.on_point(point))

    def __repr__(self) -> str:
        return "An interactive map: run this cell to see it."

    def _repr_mimebundle_(self, **options: Any) -> Any:
        return super()._repr_mimebundle_(**options) | {"text/plain": repr(self)}


def pins_for(
    instance: Instance, taxis: AnyTaxis, fares: Mapping[int, float] | None, by_passenger: bool
) -> list[Pin]:
    def hover(stop: Stop) -> str:
        where = f"taxi {stop.taxi}, stop {stop.order}" if stop.taxi else "waiting"
        fare = f", pays {instance.money(fares[stop.passenger])}" if fares else ""
        return f"{instance.describe(stop.passenger)}: {where}{fare}"

    origin, *points = points_of(instance)
    stops = zip(points, stops_of(instance.passengers, taxis), strict=True)
    return [
        origin_pin(origin, instance.name_of(0)),
        *(Pin(point, stop.badge(by_passenger), stop.colour, hover(stop)) for point, stop in stops),
    ]


def origin_pin(point: Point, name: str) -> Pin:
    return Pin(point, "★", "#111", name)


def _collection(features: list[Any]) -> dict[str, Any]:
    return {"type": "FeatureCollection", "features": features}
