"""The parts that an interactive map is made of: markers that hold HTML, and GeoJSON."""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any

import ipyleaflet
import numpy as np

from taxinb.problem.matrix import Floats

from .layout import Point

Wire = Callable[[ipyleaflet.Marker, int], None]


class Markers(ipyleaflet.LayerGroup):
    """They are reused, since a closed widget is never wholly freed."""

    def __init__(self, wire: Wire | None = None, pane: str = "") -> None:
        super().__init__()
        self._wire, self._pane = wire, pane
        self._markers: list[ipyleaflet.Marker] = []
        self._spare_icons: list[ipyleaflet.DivIcon] = []

    def put(self, contents: Sequence[tuple[Point, str]]) -> None:
        for number, (point, html) in enumerate(contents):
            if number == len(self._markers):
                self._add_marker(point, html)
            marker = self._markers[number]
            with marker.hold_sync():
                marker.location = list(point)
                if marker.icon.html != html:  # the page redraws a new icon, but not a changed one
                    self._spare_icons[number].html = html
                    marker.icon, self._spare_icons[number] = self._spare_icons[number], marker.icon
        self.layers = tuple(self._markers[: len(contents)])

    def _add_marker(self, point: Point, html: str) -> None:
        icon, spare = (ipyleaflet.DivIcon(html=html, icon_size=[0, 0]) for _ in range(2))
        marker = ipyleaflet.Marker(
            location=point, icon=icon, draggable=False, keyboard=False, pane=self._pane
        )
        if self._wire:
            self._wire(marker, len(self._markers))
        self._markers.append(marker)
        self._spare_icons.append(spare)


def span(text: str, style: str, offset: Any = (0, 0), attributes: str = "") -> str:
    """Text that is centred so many pixels from its marker."""
    place = f"position:absolute;left:{offset[0]:.0f}px;top:{offset[1]:.0f}px"
    centred = "transform:translate(-50%,-50%);box-sizing:border-box;text-align:center"
    return f'<span {attributes} style="{place};{centred};{style}">{escape(text)}</span>'


def feature(kind: str, coordinates: Any, **style: Any) -> dict[str, Any]:
    """GeoJSON wants (lon, lat)."""
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": {"style": style}}


def collection(features: list[Any]) -> dict[str, Any]:
    return {"type": "FeatureCollection", "features": features}


def world_pixels(points: Sequence[Point]) -> Floats:
    """Web Mercator: pixels east and south at zoom 0, where the world is 256 wide."""
    lat, lon = np.radians(np.reshape(points, (-1, 2))).T
    return np.column_stack([lon, -np.arcsinh(np.tan(lat.clip(-1.48, 1.48)))]) * 128 / np.pi


def point_at(pixels: Floats) -> Point:
    """The reverse of `world_pixels`."""
    east, south = pixels * np.pi / 128
    return float(np.degrees(np.arctan(np.sinh(-south)))), float(np.degrees(east))
