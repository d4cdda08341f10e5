"""Find the columns of a list that hold its coordinates."""

from collections.abc import Callable
from statistics import median
from typing import Any, NamedTuple

from taxinb.data.formats.coordinates import (
    advice_on,
    axis_of,
    coordinate,
    is_pair,
    is_precise,
    lon_comes_first,
)
from taxinb.data.formats.headers import MOST_COLUMNS, TITLE_ROWS, Table
from taxinb.data.formats.tables import Row
from taxinb.data.formats.text import words
from taxinb.problem import InputError, Place, checks
from taxinb.problem.places import great_circle_km

from . import vocabulary

_DESTINATION = {"dest", "destination", "dropoff", "drop", "to", "end", "home", "destino", "ziel"}
_PICKUP = {"pickup", "pick", "from", "start", "origin", "origen", "origem"}

Position = tuple[int, ...]  # the columns of latitude and longitude, or the one that holds both


class Positions(NamedTuple):
    destination: Position
    pickup: Position = ()  # where the list also says where each ride starts


def by_headings(table: Table) -> Positions | None:
    titles = table.header.cells if table.header else []
    axes = [axis_of(title) for title in titles]
    lats, lons = ([c for c, found in enumerate(axes) if found == axis] for axis in ("lat", "lon"))
    if lats and lons:
        ends = _only(lats, table), _only(lons, table)
        starts = tuple(c for c in (*lats, *lons) if _says(table, c, _PICKUP) and c not in ends)
        return Positions(ends, starts if len(starts) == 2 else ())
    named = vocabulary.point_columns(titles)
    points = [c for c in table.columns() if any(is_pair(x) or advice_on(x) for x in table.cells(c))]
    if set(named) & set(points):
        return _of_pairs(table, sorted(points, key=lambda c: [*named, c].index(c)))
    for column in named:  # two cells under one heading: merged, or cut by a comma
        halves = column, column + 1
        if not all(table.mostly(c, is_precise) for c in halves):
            continue
        if table.title(column + 1):
            if len(table.columns()) != len(titles) + 1:
                continue
            titles.insert(column + 1, "")
        return Positions(halves[::-1] if lon_comes_first(titles[column]) else halves)
    return None


def by_look(table: Table, origin: Place | str | None) -> Positions:
    """With no heading for them, coordinates are known by their cells."""
    if pairs := [c for c in table.columns() if table.mostly(c, is_pair)]:
        return _of_pairs(table, pairs)
    angles = [c for c in table.columns() if table.mostly(c, is_precise)]
    if len(angles) != 2:
        raise _no_coordinates([*table.above, *filter(None, [table.header]), *table.body])
    return Positions(_ordered(table.body, *angles, origin=origin))


def _of_pairs(table: Table, candidates: list[int]) -> Positions:
    """A column of links may hold no coordinates, so one that mostly does comes first."""
    end, *_ = _destinations(table, candidates, is_pair, lambda c: len(set(table.cells(c))) > 1)
    return Positions(
        (end,), tuple(c for c in candidates if c != end and _says(table, c, _PICKUP))[:1]
    )


def _only(candidates: list[int], table: Table) -> int:
    """Of several latitudes or longitudes, the one that holds the destinations."""
    candidates = _destinations(
        table, candidates, coordinate, lambda c: words(table.title(c))[0] not in ("x", "y")
    )
    if len({tuple(row.cell(column) for row in table.body) for column in candidates}) > 1:
        names = " and ".join(repr(table.title(column)) for column in candidates)
        place = table.header.place if table.header else "it"
        raise InputError(f"{place} has several columns for one coordinate: {names}. Keep one.")
    return candidates[0]


def _destinations(
    table: Table, candidates: list[int], fits: Callable[[str], Any], last: Callable[[int], bool]
) -> list[int]:
    """Narrow the candidates by each test that some of them pass."""
    for test in (
        lambda column: table.mostly(column, fits),
        lambda column: _says(table, column, _DESTINATION),
        lambda column: not _says(table, column, _PICKUP),
        last,
    ):
        candidates = list(filter(test, candidates)) or candidates
    return candidates


def _ordered(body: list[Row], a: int, b: int, *, origin: Place | str | None) -> tuple[int, int]:
    first, second = ([x for row in body if (x := coordinate(row.cell(c)))] for c in (a, b))
    if first[0].axis or second[0].axis:
        return (a, b) if first[0].axis == "lat" or second[0].axis == "lon" else (b, a)
    one, two = (median(angle.degrees for angle in angles) for angles in (first, second))
    if max(abs(one), abs(two)) > 90:
        return (a, b) if abs(one) <= 90 else (b, a)
    if isinstance(origin, Place):
        as_is, swapped = great_circle_km([one, two], [two, one], origin.lat, origin.lon)
        if max(as_is, swapped) > 3 * min(as_is, swapped):
            return (a, b) if as_is < swapped else (b, a)
    raise InputError(
        f"it is ambiguous which of {one:g} and {two:g} is the latitude, as no heading says. "
        "Add a header row with `lat` and `lon`, or give the origin as LAT,LON."
    )


def _says(table: Table, column: int, said: set[str]) -> bool:
    return not said.isdisjoint(words(table.title(column)))


def _no_coordinates(rows: list[Row]) -> InputError:
    titles = [cell for row in rows[:TITLE_ROWS] for cell in row.cells[:MOST_COLUMNS]]
    if vocabulary.matching(titles, vocabulary.ADDRESS):
        return InputError(
            "it has addresses but no coordinates, and taxinb does not look addresses up. Add `lat` "
            "and `lon` columns, or one `coordinates` column with points copied from a map."
        )
    for row in rows[:TITLE_ROWS]:
        for cell in filter(advice_on, row.cells[:MOST_COLUMNS]):
            return InputError(f"{row.place}: {checks.brief(cell)} cannot be read{advice_on(cell)}")
    seen = ", ".join(repr(cell[:30]) for cell in rows[0].cells[:8])
    return InputError(
        f"no latitude and longitude were found: {rows[0].place} holds {seen}. "
        "Head those columns `lat` and `lon`."
    )
