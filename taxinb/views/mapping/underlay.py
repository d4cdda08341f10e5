"""What lies under an interactive map's tiles, and shows where they do not load."""

from collections.abc import Sequence
from typing import Any

import ipyleaflet

from . import chicago
from .layout import Point
from .markers import Markers, collection, feature, span, world_pixels
from .room import Room

_WORLD = [(-85, -720), (85, -720), (85, 720), (-85, 720), (-85, -720)]
_NAME = "font:italic 11px/13px sans-serif;white-space:nowrap;pointer-events:none"
_OFFSHORE = [  # where the lake's name may start: so many degrees east of the slanting shore
    (lat, -87.59 - 0.4 * (lat - 41.89) + east)
    for east in (0.05, 0.02, 0)
    for lat in (41.97, 42.01, 41.93, 41.85, 41.81)
]


class Underlay(ipyleaflet.LayerGroup):
    """Plain land, and in or near Chicago the lake, the community areas and some landmarks."""

    def __init__(self) -> None:
        self.shapes = ipyleaflet.GeoJSON(data=_shapes(in_chicago=False))
        self.names = Markers(pane="names")
        self._in_chicago = False
        super().__init__(layers=[self.shapes, self.names])

    def show(self, origin: Point, room: Room, zoom: float) -> None:
        if self._in_chicago != chicago.near_chicago(origin):
            self._in_chicago = not self._in_chicago
            self.shapes.data = _shapes(self._in_chicago)
        self.names.put(_names(room, zoom) if self._in_chicago and zoom > 8 else [])


def _shapes(in_chicago: bool) -> dict[str, Any]:
    if not in_chicago:
        return collection([_filled([_WORLD], chicago.CITY)])
    areas = [ring for rings in chicago.outlines()["areas"].values() for ring in rings]
    borders = {"stroke": True, "color": chicago.BORDERS, "weight": 1}
    return collection(
        [
            _filled([_WORLD], chicago.SUBURBS),
            _filled([chicago.outlines()["lake"]], chicago.WATER),
            _filled(areas, chicago.CITY, attribution=chicago.CREDIT, **borders),
        ]
    )


def _filled(rings: Sequence[Sequence[Point]], colour: str, **style: Any) -> dict[str, Any]:
    coordinates = [[point[::-1] for point in ring] for ring in rings]
    plain = {"pane": "ground", "interactive": False, "stroke": False, "smoothFactor": 0.3}
    return feature("Polygon", coordinates, **plain | style, fillColor=colour, fillOpacity=1)


def _names(room: Room, zoom: float) -> list[tuple[Point, str]]:
    names = []
    for name, point in chicago.LANDMARKS.items():
        (xy,) = world_pixels([point]) * 2**zoom
        if (place := room.beside(xy, (6.2 * len(name), 13))) is not None:
            mark = span("◆", f"color:{chicago.ON_LAND};font:6px/6px sans-serif")
            text = span(name, f"{_NAME};color:{chicago.ON_LAND}", place - xy)
            names.append((point, mark * room.is_free(xy, (5, 5)) + text))
    for point in _OFFSHORE:
        (xy,) = world_pixels([point]) * 2**zoom
        if room.first_clear(xy[None] + (42, 0), (84, 14)) is not None:  # eastward, over water
            text = span("Lake Michigan", f"{_NAME};color:{chicago.ON_WATER}", (42, 0))
            return [*names, (point, text)]
    return names
