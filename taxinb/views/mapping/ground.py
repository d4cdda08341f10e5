"""What makes plain axes a map: land and water, a scale bar, and the names of places."""

import math
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from taxinb.problem import Instance
from taxinb.views.pictures import INK

from . import chicago
from .layout import flat, points_of
from .room import Room

FOOT = 15  # points along the bottom of a map, for its scale bar and credit


def draw_ground(ax: Axes, instance: Instance, names: bool = True) -> None:
    """Make `ax` a map that holds the instance, in kilometres east and north of its origin.

    In and near Chicago it shows the lake and the community areas. `names=False` leaves out the
    landmarks and the scale bar, for a very small map.

    >>> import taxinb
    >>> from taxinb.views import panels
    >>> figure, ax = panels()
    >>> draw_ground(ax, taxinb.load("tiny"))
    >>> [patch.get_gid() for patch in ax.patches]
    ['lake', 'areas']
    """
    points = points_of(instance)
    in_chicago = chicago.near_chicago(points[0])
    ax.set(facecolor=chicago.SUBURBS if in_chicago else chicago.CITY, xticks=[], yticks=[])
    ax.spines[:].set(visible=True, color=chicago.BORDERS)
    if in_chicago:
        areas = [ring for rings in chicago.outlines()["areas"].values() for ring in rings]
        lake = [chicago.outlines()["lake"]]
        _fill(ax, instance, lake, gid="lake", facecolor=chicago.WATER, edgecolor="none")
        _fill(ax, instance, areas, gid="areas", facecolor=chicago.CITY, edgecolor=chicago.BORDERS)
    if names:
        ax.add_artist(_Names(instance, in_chicago))
    ax.update_datalim([*flat(instance, points), (-0.2, -0.2), (0.2, 0.2)])
    ax.margins(0.12)
    ax.autoscale_view()
    ax.set_aspect("equal", "datalim")


def _fill(ax: Axes, instance: Instance, rings: list[Any], **style: Any) -> None:
    path = Path.make_compound_path(*(Path(flat(instance, ring), closed=True) for ring in rings))
    # Unlike `add_patch`, this does not widen the map to hold the patch.
    ax.add_artist(PathPatch(path, linewidth=0.6, zorder=0, in_layout=False, **style))


class Overlay(Artist):
    """Marks that are laid out as the figure is drawn, since only then is the scale known."""

    def __init__(self, zorder: float) -> None:
        super().__init__()
        self.set(zorder=zorder, in_layout=False)
        self.marks: list[Artist] = []  # as last drawn, placed in points from the figure's corner

    def lay_out(self, ax: Any, to_page: Any, frame: Any) -> list[Artist]:
        raise NotImplementedError

    def draw(self, renderer: Any) -> None:
        ax: Any = self.axes
        to_pixels = Affine2D().scale(renderer.points_to_pixels(1))
        frame = to_pixels.inverted().transform(ax.bbox.get_points())
        self.marks = self.lay_out(ax, (ax.transData + to_pixels.inverted()).transform, frame)
        for mark in self.marks:
            mark.set(figure=ax.figure, transform=to_pixels)
            mark.draw(renderer)


def lettering(text: str, place: Any, size: float, colour: str, **style: Any) -> Text:
    centred: dict[str, Any] = {"ha": "center", "va": "center_baseline", "parse_math": False}
    return Text(place[0], place[1], text, fontsize=size, color=colour, **centred | style)


def room_on(ax: Any, instance: Instance, to_page: Any, frame: Any) -> Room:
    """Above the map's foot, and clear of the stops and the lines."""
    lines = [to_page(line.get_xydata()) for line in ax.lines if len(line.get_xydata()) > 1]
    inside = frame + np.array([(2, FOOT), (-2, -2)])
    return Room(inside, to_page(flat(instance, points_of(instance))), lines)


class _Names(Overlay):
    """Drawn last, so that names can keep clear of whatever else is on the map."""

    def __init__(self, instance: Instance, in_chicago: bool) -> None:
        super().__init__(zorder=9)
        self._instance, self._in_chicago = instance, in_chicago

    def lay_out(self, ax: Any, to_page: Any, frame: Any) -> list[Artist]:
        marks = _scale_bar(frame, np.ptp(to_page([(0, 0), (1, 0)])[:, 0]))
        if not self._in_chicago:
            return marks
        room = room_on(ax, self._instance, to_page, frame)
        overlaid = [mark for child in ax.artists if child != self for mark in _marks_of(child)]
        for text in [*ax.texts, *(mark for mark in overlaid if isinstance(mark, Text))]:
            corners = to_page(ax.transData.inverted().transform(text.get_window_extent()))
            room.take(corners.mean(axis=0), np.ptp(corners, axis=0) + 6)
        if np.ptp(frame[:, 0]) > 170:
            corner = frame[1, 0] - 3, frame[0, 1] + 6
            marks.append(lettering(chicago.CREDIT, corner, 5.5, chicago.ON_LAND, ha="right"))
        return marks + self._landmarks(room, to_page) + self._lake(room, to_page, frame)

    def _landmarks(self, room: Room, to_page: Any) -> list[Artist]:
        marks: list[Artist] = []
        for name, point in chicago.LANDMARKS.items():
            (xy,) = to_page(flat(self._instance, point))
            if (place := room.beside(xy, (4 * len(name), 9))) is not None:
                marks.append(lettering(name, place, 7, chicago.ON_LAND, style="italic"))
                if room.is_free(xy, (4, 4)):
                    marks.append(Line2D(*xy[:, None], marker="D", ms=2, color=chicago.ON_LAND))
        return marks

    def _lake(self, room: Room, to_page: Any, frame: Any) -> list[Artist]:
        lake = Path(to_page(flat(self._instance, chicago.outlines()["lake"])))
        size = np.array([48, 24])
        shares = [(x, y) for y in (0.75, 0.9, 0.55, 0.35, 0.15) for x in (0.85, 1)]
        places = frame[0] + shares * (frame[1] - frame[0] - size / 2 - 4)
        afloat = lake.contains_points(places - size / 2)  # the shore lies to the southwest
        place = room.first_clear(places[afloat], size)
        if place is None:
            return []
        return [
            lettering("Lake\nMichigan", place, 9, chicago.ON_WATER, style="italic", va="center")
        ]


def _marks_of(artist: Artist) -> list[Artist]:
    return artist.marks if isinstance(artist, Overlay) else []


def _scale_bar(frame: Any, points_a_km: float) -> list[Artist]:
    """The longest round distance that fits in a quarter of the map's width."""
    most = np.ptp(frame[:, 0]) / 4 / points_a_km
    power = 10.0 ** math.floor(math.log10(most))
    km = max(step * power for step in (1, 2, 5) if step == 1 or step * power <= most)
    left, y = frame[0] + (6, 7)
    right = left + km * points_a_km
    return [
        Line2D([left, right], [y, y], color=INK, linewidth=1.2, marker="|", markersize=5),
        lettering(f"{km:g} km", (right + 4, y), 7.5, INK, ha="left"),
    ]
