"""Driving distances along the streets of an OpenStreetMap extract."""

import os
from array import array
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csgraph, csr_array
from scipy.spatial import KDTree

from taxinb.data.formats.files import PathLike, reading
from taxinb.data.formats.streams import Source
from taxinb.problem import InputError, Place
from taxinb.problem.matrix import Floats
from taxinb.problem.places import EARTH_RADIUS_KM, great_circle_km

MAX_BYTES = 300_000_000  # packed
MAX_SEGMENTS = 3_000_000
FARTHEST_KM = 0.5  # from a point to its street
_PIECE_KM = 0.1  # longer segments are cut, so that the nearest node is near the nearest street

_FAST = {"motorway", "motorway_link"}
_DRIVABLE = _FAST | {
    *(
        kind + link
        for kind in ("trunk", "primary", "secondary", "tertiary")
        for link in ("", "_link")
    ),
    *("unclassified", "residential", "living_street", "service", "road"),
}
_CLOSED = {"no", "private", "agricultural", "forestry", "emergency", "delivery", "permit"}


class StreetMap:
    """The largest network in the extract in which every street can be reached from every other."""

    def __init__(self, path: PathLike) -> None:
        with reading(path):
            points, starts, ends, stoppable = _in_pieces(*_read(Path(path).expanduser()))
        km = great_circle_km(*points[starts].T, *points[ends].T)
        # Ways may overlap, and a sparse matrix would add their lengths up.
        _, unique = np.unique(starts * len(points) + ends, return_index=True)
        edges = starts[unique].astype(np.int32), ends[unique].astype(np.int32)
        graph = csr_array((km[unique] + 1e-9, edges), shape=(len(points), len(points)))
        _, labels = csgraph.connected_components(graph, connection="strong")
        kept = np.flatnonzero(labels == np.bincount(labels).argmax())
        self._graph, self._points = graph[kept][:, kept], points[kept]
        self._kerbs = (
            np.flatnonzero(stoppable[kept]) if stoppable[kept].any() else np.arange(len(kept))
        )
        self._tree = KDTree(_on_sphere(self._points[self._kerbs]))
        self._predecessors = lru_cache(8)(self._search)

    def km(self, places: Sequence[Place]) -> Floats:
        nodes = np.array([self._nearest(place) for place in places])
        batch = max(1, 10_000_000 // len(self._points))  # 80 MB of distances at a time
        rows = [
            csgraph.dijkstra(self._graph, indices=nodes[start : start + batch])[:, nodes]
            for start in range(0, len(nodes), batch)
        ]
        return np.vstack(rows)

    def path(self, start: Place, end: Place) -> list[tuple[float, float]]:
        previous, node, nodes = self._predecessors(self._nearest(start)), self._nearest(end), []
        while node >= 0:
            nodes.append(node)
            node = previous[node]
        return [(lat, lon) for lat, lon in self._points[nodes[::-1]].round(6).tolist()]

    def _search(self, node: int) -> Any:
        return csgraph.dijkstra(self._graph, indices=node, return_predecessors=True)[1]

    def _nearest(self, place: Place) -> int:
        km, index = self._tree.query(_on_sphere(np.array([place[1:]]))[0])
        if km > FARTHEST_KM:
            raise InputError(
                f"{place.name} ({place.lat:.5f}, {place.lon:.5f}) is {km:,.1f} km from the nearest "
                "drivable road in the extract. Check the point, or use a larger extract."
            )
        return int(self._kerbs[index])


def directions(tags: Any) -> tuple[bool, bool]:
    """Whether a taxi may drive along a way, and against it."""
    rules = [tags.get(key) for key in ("taxi", "motorcar", "motor_vehicle", "vehicle", "access")]
    closed = next(filter(None, rules), "yes") in _CLOSED  # the most specific rule decides
    if tags.get("highway") not in _DRIVABLE or closed or tags.get("area") == "yes":
        return False, False
    implied = tags.get("highway") == "motorway" or tags.get("junction") in (
        "roundabout",
        "circular",
    )
    oneway = tags.get("oneway", "yes" if implied else "no")
    return oneway not in ("-1", "reverse"), oneway not in ("yes", "true", "1")


def _read(path: Path) -> tuple[Floats, Any, Any, Any]:
    """Nodes as (lat, lon); and for each segment its two nodes, and whether a taxi may stop."""
    try:
        import osmium
    except ImportError:
        raise InputError('reading streets needs the extra: pip install ".[roads]"') from None
    source = Source(path)
    if source.size > MAX_BYTES:
        raise InputError(
            f"it is larger than the limit of {MAX_BYTES // 10**6} MB. Cut out one city."
        )
    if source.packing:
        source.count_lines()  # refuses a file that unpacks without end
    numbers: dict[int, int] = {}
    points, segments = array("d"), array("q")
    try:
        ways = osmium.FileProcessor(os.fspath(path)).with_locations()
        ways.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
        way: Any
        for way in ways.with_filter(osmium.filter.KeyFilter("highway")):
            along, against = directions(way.tags)
            if not (along or against):
                continue
            kerb = way.tags["highway"] not in _FAST and way.tags.get("tunnel", "no") == "no"
            previous = None
            for node in way.nodes:
                here = None  # a way may run off the edge of the extract
                if node.location.valid():
                    if (here := numbers.setdefault(node.ref, len(numbers))) == len(points) // 2:
                        points.extend((node.lat, node.lon))
                    if previous is not None:
                        segments.extend(
                            (previous, here, kerb) * along + (here, previous, kerb) * against
                        )
                previous = here
            if len(segments) > 3 * MAX_SEGMENTS:
                raise _too_many_streets()
    except InputError:
        raise
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"not an OpenStreetMap extract (.osm, .osm.bz2, .osm.pbf): {error}"
        ) from None
    if not segments:
        raise InputError("it holds no drivable roads")
    starts, ends, kerbs = np.array(segments).reshape(-1, 3).T
    return np.array(points).reshape(-1, 2), starts, ends, kerbs.astype(bool)


def _in_pieces(points: Floats, starts: Any, ends: Any, kerbs: Any) -> tuple[Floats, Any, Any, Any]:
    """Halve the long segments until none is left. Both directions share the new node."""
    while (long := great_circle_km(*points[starts].T, *points[ends].T) > _PIECE_KM).any():
        if len(starts) + long.sum() > 2 * MAX_SEGMENTS:
            raise _too_many_streets()
        pairs, index = np.unique(
            np.sort([starts[long], ends[long]], axis=0), axis=1, return_inverse=True
        )
        middles = len(points) + index.ravel()
        points = np.vstack([points, points[pairs].mean(axis=0)])
        starts = np.concatenate([starts[~long], starts[long], middles])
        ends = np.concatenate([ends[~long], middles, ends[long]])
        kerbs = np.concatenate([kerbs[~long], kerbs[long], kerbs[long]])
    return points, starts, ends, np.isin(np.arange(len(points)), starts[kerbs])


def _on_sphere(points: Floats) -> Floats:
    lat, lon = np.radians(points).T
    return EARTH_RADIUS_KM * np.column_stack(
        [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    )


def _too_many_streets() -> InputError:
    return InputError(f"it has more than the limit of {MAX_SEGMENTS:,} street segments")
