"""Find the columns of a list that hold its coordinates, and read them."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from statistics import median
from typing import Any

from taxinb.data.formats.choices import Roles, flag
from taxinb.data.formats.coordinates import (
    advice_on,
    axes_in,
    axis_of,
    coordinate,
    coordinate_pair,
    is_pair,
    is_precise,
    lon_comes_first,
)
from taxinb.data.formats.headers import MOST_COLUMNS, TITLE_ROWS, Table
from taxinb.data.formats.tables import Row
from taxinb.data.formats.text import words
from taxinb.data.guests.vocabulary import says
from taxinb.problem import InputError, Place, checks
from taxinb.problem.places import great_circle_km

from .addresses import HOW_TO_LOOK_UP, address_columns, is_an_address, mend_cut_addresses


def position_roles(
    table: Table, roles: Roles, origin: Place | str | None, can_look_up: bool
) -> Roles:
    """`lat` and `lon`, or `point`; `address`, for rows that lack those; and perhaps `pickup`."""
    found = _coordinate_roles(table, roles, origin)
    columns = [column for role in ("lat", "lon", "point") for column in found.get(role, ())]
    gaps = [row for row in table.body if not any(is_precise(row.cell(c)) for c in columns)]
    if "address" not in roles and (not columns or (gaps and can_look_up)):
        free = [c for c in table.columns() if c not in columns or c in found.get("point", ())]
        with suppress(InputError) if columns else nullcontext():  # the gaps may not be riders
            found["address"] = address_columns(Table([], table.header, gaps), free)
    if not (columns or found["address"]):
        raise _no_coordinates([*table.above, *filter(None, [table.header]), *table.body])
    if not columns:
        mend_cut_addresses(table, found["address"])
    return found


def _coordinate_roles(table: Table, roles: Roles, origin: Place | str | None) -> Roles:
    if roles.get("point") or (roles.get("lat") and roles.get("lon")):
        return dict(roles)
    free = [c for c in table.columns() if not any(c in columns for columns in roles.values())]
    if given := [axis for axis in ("lat", "lon") if roles.get(axis)]:
        other = [c for c in free if axis_of(table.title(c)) or table.mostly(c, is_precise)]
        if len(other) != 1:
            raise InputError("name the columns of both lat and lon, or the one of both as point")
        return roles | {"lon" if given == ["lat"] else "lat": other}
    by_look = not roles.get("address")
    return roles | (by_headings(table, free) or (_by_look(table, free, origin) if by_look else {}))


def by_headings(table: Table, free: Sequence[int]) -> Roles:
    lats, lons = ([c for c in free if axis_of(table.title(c)) == axis] for axis in ("lat", "lon"))
    if lats and lons:
        lat, lon = _only(lats, table), _only(lons, table)
        starts = [c for c in lats + lons if says(table.title(c), "pickup") and c not in (lat, lon)]
        return {"lat": [lat], "lon": [lon], "pickup": starts if len(starts) == 2 else []}
    named = [c for c in free if says(table.title(c), "point") or len(axes_in(table.title(c))) == 2]
    points = [c for c in free if any(is_pair(cell) or advice_on(cell) for cell in table.cells(c))]
    if set(named) & set(points):
        return _of_pairs(table, sorted(points, key=lambda column: column not in named))
    for column in named:  # two cells under one heading: merged, or cut by a comma
        halves = [column], [column + 1]
        if not table.header or not all(table.mostly(c, is_precise) for (c,) in halves):
            continue
        if table.title(column + 1):
            if len(table.columns()) != len(table.header.cells) + 1:
                continue
            titles = table.header.cells
            table.header = table.header._replace(
                cells=[*titles[: column + 1], "", *titles[column + 1 :]]
            )
        axes = ("lon", "lat") if lon_comes_first(table.title(column)) else ("lat", "lon")
        return dict(zip(axes, halves, strict=True))
    return {}


def _by_look(table: Table, free: list[int], origin: Place | str | None) -> Roles:
    """With no heading for them, coordinates are known by their cells."""
    if pairs := [c for c in free if table.mostly(c, is_pair)]:
        return _of_pairs(table, pairs)
    angles = [c for c in free if table.mostly(c, is_precise)]
    if len(angles) != 2:
        return {}
    lat, lon = _ordered(table, *angles, origin=origin)
    return {"lat": [lat], "lon": [lon]}


def _of_pairs(table: Table, candidates: list[int]) -> Roles:
    """A column of links may hold no coordinates, so one that mostly does comes first."""
    end, *_ = _destinations(table, candidates, is_pair, lambda c: len(set(table.cells(c))) > 1)
    starts = [c for c in candidates if c != end and says(table.title(c), "pickup")]
    return {"point": [end], "pickup": starts[:1]}


def _only(candidates: list[int], table: Table) -> int:
    """Of several latitudes or longitudes, the one that holds the destinations."""
    candidates = _destinations(
        table, candidates, coordinate, lambda c: words(table.title(c))[0] not in ("x", "y")
    )
    if len({tuple(row.cell(column) for row in table.body) for column in candidates}) > 1:
        axis = axis_of(table.title(candidates[0])) or ""
        flags = " or ".join(flag(table, axis, column) for column in candidates)
        raise InputError(f"it has several columns for one coordinate. Say which: {flags}")
    return candidates[0]


def _destinations(
    table: Table, candidates: list[int], fits: Callable[[str], Any], last: Callable[[int], bool]
) -> list[int]:
    """Narrow the candidates by each test that some of them pass."""
    for test in (
        lambda column: table.mostly(column, fits),
        lambda column: says(table.title(column), "home"),
        lambda column: not says(table.title(column), "pickup"),
        last,
    ):
        candidates = list(filter(test, candidates)) or candidates
    return candidates


def _ordered(table: Table, a: int, b: int, *, origin: Place | str | None) -> tuple[int, int]:
    first, second = ([x for row in table.body if (x := coordinate(row.cell(c)))] for c in (a, b))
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
        f"If it is the first, give {flag(table, 'lat', a)}; if not, {flag(table, 'lat', b)}."
    )


def _no_coordinates(rows: list[Row]) -> InputError:
    for row in rows[:TITLE_ROWS]:
        for cell in filter(advice_on, row.cells[:MOST_COLUMNS]):
            return InputError(f"{row.place}: {checks.brief(cell)} cannot be read{advice_on(cell)}")
    seen = ", ".join(repr(cell[:30]) for cell in rows[0].cells[:8])
    return InputError(
        f"no latitude and longitude were found: {rows[0].place} holds {seen}. "
        "Name those columns by heading or number, as in --column lat=2 --column lon=3, "
        "or a column of addresses, as in --column address=2."
    )


def point_in(row: Row, table: Table, columns: list[int]) -> tuple[float, float]:
    first, *second = map(row.cell, columns)
    if second:
        lat, lon = _angle(first, "lat"), _angle(second[0], "lon")
    elif pair := coordinate_pair(first, lon_comes_first(table.title(columns[0]))):
        lat, lon = pair
    elif first:
        advice = advice_on(first) or f". {HOW_TO_LOOK_UP}" * is_an_address(first)
        raise InputError(f"{checks.brief(first)} is not a pair of coordinates{advice}")
    else:
        raise InputError("the coordinates are missing")
    if abs(lat) > 90 and abs(lon) <= 90 and abs(lat) <= 180:
        raise InputError(f"latitude {lat:g} and longitude {lon:g} look swapped")
    if abs(lat) > 90 or abs(lon) > 180:
        raise InputError(f"{lat:g}, {lon:g} is not in degrees. Is a decimal mark missing?")
    return lat, lon


def _angle(cell: str, axis: str) -> float:
    word = {"lat": "latitude", "lon": "longitude"}[axis]
    if not (angle := coordinate(cell)):
        raise InputError(
            f"{checks.brief(cell)} is not a {word}{advice_on(cell)}"
            if cell
            else f"the {word} is missing"
        )
    if angle.axis not in (None, axis):
        raise InputError(f"{cell!r} is in the {word} column: latitude and longitude look swapped")
    return angle.degrees
