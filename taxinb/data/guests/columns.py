"""Find a list's header, and the columns that hold its coordinates."""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import median
from typing import Any

from taxinb.data.formats import headings
from taxinb.data.formats.coordinates import (
    advice_on,
    coordinate,
    coordinate_pair,
    looks_like_a_point,
)
from taxinb.data.formats.tables import Row
from taxinb.data.formats.text import warn, words
from taxinb.problem import InputError, Place, checks
from taxinb.problem.places import great_circle_km

MOST_COLUMNS = 100  # that are looked at
_TITLE_ROWS = 30
_SAMPLE = 50
_DESTINATION = {"dest", "destination", "dropoff", "drop", "to", "end", "home", "destino", "ziel"}
_PICKUP = {"pickup", "pick", "from", "start", "origin", "origen", "origem"}

Position = tuple[int, ...]  # the columns of latitude and longitude, or the one that holds both


@dataclass
class Table:
    body: list[Row]
    header: Row | None = None
    position: Position = ()
    pickup: Position = ()  # where the list also says where each ride starts
    venue: Row | None = None  # a line above the header that gives the origin

    def title(self, column: int | None) -> str:
        return self.header.cell(column) if self.header else ""

    def cells(self, column: int) -> list[str]:
        """The first few that are not blank."""
        return [cell for row in self.body[:_SAMPLE] if (cell := row.cell(column))]

    def mostly(self, column: int, test: Callable[[str], Any]) -> bool:
        cells = self.cells(column)
        return 2 * sum(bool(test(cell)) for cell in cells) >= len(cells) > 0

    def columns(self) -> range:
        rows = [*self.body, *filter(None, [self.header])]
        return range(min(max((len(row.cells) for row in rows), default=0), MOST_COLUMNS))


def headed_table(rows: list[Row]) -> Table | None:
    """The table, if one of the first rows is a header that names the coordinates."""
    venue = None
    for i, row in enumerate(rows[:_TITLE_ROWS]):
        if _has_coordinates(row):
            if venue or not headings.mentions(row.cell(0), headings.ORIGIN):
                return None  # the data has begun
            venue = row
            continue
        table = Table(
            rows[i + 1 :], _with_upper_titles(row, rows[i - 1] if i else None), venue=venue
        )
        if _find_by_headings(table, row.cells):
            return table
    return None


def _find_by_headings(table: Table, titles: list[str]) -> bool:
    axes = [headings.axis_of(title) for title in titles]
    lats, lons = ([c for c, found in enumerate(axes) if found == axis] for axis in ("lat", "lon"))
    if lats and lons:
        table.position = _only(lats, table), _only(lons, table)
        starts = [c for c in (*lats, *lons) if _says(table, c, _PICKUP) and c not in table.position]
        table.pickup = tuple(starts) if len(starts) == 2 else ()
        return True
    if table.body and _is_header(table.body[0]):
        return False  # this row was only a title
    named = headings.point_columns(titles)
    if any(any(map(looks_like_a_point, table.cells(column))) for column in named):
        every = [c for c in table.columns() if any(map(looks_like_a_point, table.cells(c)))]
        # A column of links may hold no coordinates, so one that mostly does comes first.
        every.sort(key=lambda c: (not table.mostly(c, _is_pair), [*named, c].index(c)))
        _choose_pair(table, every)
    for column in named:  # two cells under one heading: merged, or cut by a comma
        halves = column, column + 1
        if table.position or not all(table.mostly(c, _is_precise) for c in halves):
            continue
        if table.header and table.title(column + 1):
            if len(table.columns()) != len(titles) + 1:
                continue
            table.header = table.header._replace(
                cells=[*titles[: column + 1], "", *titles[column + 1 :]]
            )
        table.position = halves[::-1] if headings.lon_comes_first(titles[column]) else halves
    return bool(table.position)


def _with_upper_titles(header: Row, above: Row | None) -> Row:
    """In a header of two rows, a title may stand in the upper one alone."""
    if (
        above is None
        or header.after_blank
        or sum(map(bool, above.cells)) < 2
        or _has_coordinates(above)
    ):
        return header
    width = max(len(header.cells), len(above.cells))
    return header._replace(cells=[header.cell(c) or above.cell(c) for c in range(width)])


def guessed_table(rows: list[Row], origin: Place | None) -> Table:
    """With no heading for them, coordinates are known by their look."""
    start = next((i for i, row in enumerate(rows) if _has_coordinates(row)), None)
    if start is None or start > _TITLE_ROWS:
        raise _no_coordinates(rows)
    # The header is the nearest row above with several cells and no number. Rows between are guests.
    wide = [i for i in range(start) if len(rows[i].cells) > 1]
    worded = [i for i in wide if not any(map(coordinate, rows[i].cells))]
    worded = [
        i for i in worded if headings.matching(rows[i].cells, headings.PERSON, True)
    ] or worded
    if len(worded) > 1:
        warn(f"{rows[worded[-1]].place} was taken for the header, and all above it for titles")
    start = worded[-1] + 1 if worded else min([start, *wide])
    if not worded and start:
        warn(f"{rows[start - 1].place} has no coordinates, and was taken for a title")
    table = Table(rows[start:], rows[start - 1] if worded else None)
    pairs = [c for c in table.columns() if table.mostly(c, _is_pair)]
    angles = [c for c in table.columns() if table.mostly(c, _is_precise)]
    if pairs:
        _choose_pair(table, pairs)
    elif len(angles) == 2:
        table.position = _ordered(table.body, *angles, origin=origin)
    else:
        raise _no_coordinates(rows)
    return table


def _choose_pair(table: Table, candidates: list[int]) -> None:
    """Of the columns that hold both coordinates, the destinations'; and the pickups' if any."""
    ends = _narrowed(
        candidates,
        lambda column: table.mostly(column, _is_pair),
        lambda column: _says(table, column, _DESTINATION),
        lambda column: not _says(table, column, _PICKUP),
        lambda column: len(set(table.cells(column))) > 1,
    )
    table.position = (ends[0],)
    table.pickup = tuple(c for c in candidates if c != ends[0] and _says(table, c, _PICKUP))[:1]


def _only(candidates: list[int], table: Table) -> int:
    """Of several latitudes or longitudes, the one that holds the destinations."""
    candidates = _narrowed(
        candidates,
        lambda column: table.mostly(column, coordinate),
        lambda column: _says(table, column, _DESTINATION),
        lambda column: not _says(table, column, _PICKUP),
        lambda column: words(table.title(column))[0] not in ("x", "y"),
    )
    if len({tuple(row.cell(column) for row in table.body) for column in candidates}) > 1:
        names = " and ".join(repr(table.title(column)) for column in candidates)
        place = table.header.place if table.header else "it"
        raise InputError(f"{place} has several columns for one coordinate: {names}. Keep one.")
    return candidates[0]


def _narrowed(candidates: list[int], *tests: Callable[[int], Any]) -> list[int]:
    for test in tests:
        candidates = list(filter(test, candidates)) or candidates
    return candidates


def _ordered(body: list[Row], a: int, b: int, *, origin: Place | None) -> tuple[int, int]:
    first, second = ([x for row in body if (x := coordinate(row.cell(c)))] for c in (a, b))
    if first[0].axis or second[0].axis:
        return (a, b) if first[0].axis == "lat" or second[0].axis == "lon" else (b, a)
    one, two = (median(angle.degrees for angle in angles) for angles in (first, second))
    if max(abs(one), abs(two)) > 90:
        return (a, b) if abs(one) <= 90 else (b, a)
    if origin is not None:
        as_is, swapped = great_circle_km([one, two], [two, one], origin.lat, origin.lon)
        if max(as_is, swapped) > 3 * min(as_is, swapped):
            return (a, b) if as_is < swapped else (b, a)
    raise InputError(
        f"it is ambiguous which of {one:g} and {two:g} is the latitude, as no heading says. "
        "Add a header row with `lat` and `lon`, or give the origin as LAT,LON."
    )


def _says(table: Table, column: int, vocabulary: set[str]) -> bool:
    return not vocabulary.isdisjoint(words(table.title(column)))


def _is_header(row: Row) -> bool:
    named = headings.point_columns(row.cells, whole=True) or any(map(headings.axis_of, row.cells))
    return bool(named) and not _has_coordinates(row) and not any(map(looks_like_a_point, row.cells))


def _has_coordinates(row: Row) -> bool:
    return any(map(_is_precise, row.cells[:MOST_COLUMNS]))


def _is_pair(cell: str) -> bool:
    pair = coordinate_pair(cell)
    return pair is not None and not all(part.is_integer() for part in pair)


def _is_precise(cell: str) -> bool:
    """Whether a cell looks like a coordinate, and not like a count or a house number."""
    angle = coordinate(cell)
    if angle is None:
        return _is_pair(cell)
    return abs(angle.degrees) <= 180 and not angle.degrees.is_integer() and ":" not in cell


def _no_coordinates(rows: list[Row]) -> InputError:
    titles = [cell for row in rows[:_TITLE_ROWS] for cell in row.cells[:MOST_COLUMNS]]
    if headings.matching(titles, headings.ADDRESS):
        return InputError(
            "it has addresses but no coordinates, and taxinb does not look addresses up. Add `lat` "
            "and `lon` columns, or one `coordinates` column with points copied from a map."
        )
    for row in rows[:_TITLE_ROWS]:
        for cell in filter(advice_on, row.cells[:MOST_COLUMNS]):
            return InputError(f"{row.place}: {checks.brief(cell)} cannot be read{advice_on(cell)}")
    seen = ", ".join(repr(cell[:30]) for cell in rows[0].cells[:8])
    return InputError(
        f"no latitude and longitude were found: {rows[0].place} holds {seen}. "
        "Head those columns `lat` and `lon`."
    )
