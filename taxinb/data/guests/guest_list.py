"""A list of people and their destinations, from the rows of any kind of file."""

import re
from typing import Any, NamedTuple

from taxinb.data.formats.coordinates import advice_on, coordinate, coordinate_pair, lon_comes_first
from taxinb.data.formats.headers import TITLE_ROWS, Table, has_coordinates, table_in
from taxinb.data.formats.tables import Row
from taxinb.data.formats.text import number, warn, words
from taxinb.problem import MAX_PASSENGERS, InputError, Place, checks
from taxinb.problem.places import checked_places

from . import amounts, vocabulary
from .plausibility import warn_of_far_places, warn_of_repeats
from .positions import Position, by_headings, by_look
from .roles import Roles, roles_in

_FOOTER = re.compile("totals?|sum|summe|gesamt|source|notes?|generated|exported")


class Guest(NamedTuple):
    place: Place
    party: int = 1
    max_delay: float | None = None
    row: str = ""
    marked_as_origin: bool = False


class GuestList(NamedTuple):
    origin: Place
    guests: tuple[Guest, ...]
    why: str = "as given"  # that this is the origin


def names_coordinates(rows: list[Row]) -> bool:
    return by_headings(_table_in(rows)[0]) is not None


def guest_list(rows: list[Row], origin: Place | str | None) -> GuestList:
    table, venue = _table_in(rows)
    positions = by_headings(table) or by_look(table, origin)
    if table.above and not table.header:
        warn(f"{table.above[-1].place} has no coordinates, and was taken for a title")
    listed = [*map(_venue, venue), *_guests_in(table, roles_in(table, positions))]
    start, guests, why = _with_origin(listed, origin, table, positions.pickup)
    for guest in guests:
        if not guest.party:
            raise InputError(f"{guest.row}: the party size is 0. If nobody rides, delete the row.")
    if not guests:
        raise InputError("it lists no destinations")
    places, lines = [guest.place for guest in guests], [guest.row for guest in guests]
    warn_of_repeats(places, lines)
    warn_of_far_places(start, places, lines)
    named = [
        guest._replace(place=guest.place._replace(name=guest.place.name or f"Passenger {i}"))
        for i, guest in enumerate(guests, 1)
    ]
    return GuestList(start._replace(name=start.name or "Origin"), tuple(named), why)


def _table_in(rows: list[Row]) -> tuple[Table, list[Row]]:
    """The table, and any line above its header that gives the origin."""

    def known(titles: list[str]) -> int:
        names = vocabulary.matching(titles, vocabulary.PERSON, whole=True)
        return len(names + vocabulary.point_columns(titles, whole=True))

    first = next(filter(has_coordinates, rows[:TITLE_ROWS]), None)
    if first and vocabulary.mentions(first.cell(0), vocabulary.ORIGIN):
        table = table_in([row for row in rows if row is not first], known)
        if len(table.above) >= rows.index(first) and by_headings(table):
            return table, [first]
    return table_in(rows, known), []


def _with_origin(
    guests: list[Guest], origin: Place | str | None, table: Table, starts: Position
) -> tuple[Place, list[Guest], str]:
    """The origin, everyone else, and why that is the origin."""
    marked = [guest for guest in guests if guest.marked_as_origin]
    if isinstance(origin, Place):
        for guest in marked:
            warn(f"{guest.row} is marked as the origin, and is left out since another was given")
        return origin, [guest for guest in guests if not guest.marked_as_origin], "as given"
    if origin is not None:
        start, why = guests[index_of(origin, [guest.place.name for guest in guests])], "as given"
    elif len(marked) > 1:
        raise InputError(f"{marked[0].row} and {marked[1].row} are both marked as the origin")
    elif marked:
        start, why = marked[0], "marked as such"
    elif starts and (pickup := _pickup(table, starts))[1:] != guests[0].place[1:]:
        return pickup, guests, "where every ride starts"
    else:
        start, why = guests[0], "the first row"
        if start.party > 1 or start.max_delay:
            warn(f"{start.row} looks like a guest, but is the origin, as no row is marked as that")
    return start.place, [guest for guest in guests if guest is not start], why


def _pickup(table: Table, starts: Position) -> Place:
    rows = [
        row
        for row in table.body
        if coordinate(row.cell(starts[0])) or coordinate_pair(row.cell(starts[0]))
    ]
    points = {_position(row, table, starts) for row in rows}
    if len(points) != 1:
        raise InputError(
            f"{table.title(starts[0])!r} does not hold one point for all. "
            "Everyone must start at one origin: give it as LAT,LON."
        )
    return Place("", *points.pop())


def _guests_in(table: Table, roles: Roles) -> list[Guest]:
    rows = _data_rows(table, roles.position)
    if not rows:
        raise InputError("it lists no places")
    check_length(len(rows))
    # Among other words or remarks, the word marks the origin only if one row alone has it.
    remarked = [
        row
        for row in rows
        if vocabulary.mentions(row.cell(roles.role), vocabulary.ORIGIN_FLAG)
        or any(vocabulary.means(row.cell(c), vocabulary.ORIGIN_FLAG) for c in roles.others)
    ]
    guests, faults = [], []
    for row in rows:
        name = _name(row, roles)
        where = f"{row.place} ({name[:40]})" if name else row.place
        try:
            guests.append(_guest(row, name, table, roles)._replace(row=where))
        except InputError as error:
            faults.append((where, error))
    if faults:
        (where, fault), *others = faults
        more = ", ".join(place for place, _ in others[:8]) + ", ..." * (len(others) > 8)
        raise InputError(f"{where}: {fault}" + (f" (Also at fault: {more}.)" if others else ""))
    if len(remarked) == 1 and not any(guest.marked_as_origin for guest in guests):
        i = rows.index(remarked[0])
        guests[i] = guests[i]._replace(marked_as_origin=True)
    return guests


def _venue(row: Row) -> Guest:
    pairs = [*map(coordinate_pair, row.cells), coordinate_pair("; ".join(row.cells[-2:]))]
    if not (pair := next(filter(None, pairs), None)) or abs(pair[0]) > 90 or abs(pair[1]) > 180:
        raise InputError(f"{row.place} names the origin, but not as latitude and longitude")
    name = [
        cell for cell in row.cells if cell and not coordinate(cell) and not coordinate_pair(cell)
    ]
    return Guest(Place(name[-1].rstrip(":"), *pair), row=row.place, marked_as_origin=True)


def check_length(places: int) -> None:
    if places > MAX_PASSENGERS + 1:
        raise InputError(f"it lists {places:,} places; the limit is {MAX_PASSENGERS:,} passengers")


def as_origin(origin: Any) -> Place | str | None:
    """A place from coordinates in any form; a name stays a name."""
    if isinstance(origin, str):
        origin = coordinate_pair(origin) or origin
    if origin is None or isinstance(origin, str):
        return origin
    try:
        return checked_places([origin], 1)[0]
    except InputError as error:
        raise InputError(str(error).replace("places[0]", "the origin")) from None


def index_of(name: str, names: list[str]) -> int:
    for form in (str, words):
        found = [i for i, other in enumerate(names) if form(other) == form(name) and form(name)]
        if len(found) > 1:
            raise InputError(f"{len(found)} rows are named {name!r}, so the origin is ambiguous")
        if found:
            return found[0]
    raise InputError(
        f"no row is named {checks.brief(name)}. {checks.suggestion(name, names)} "
        "An origin that is not in the list is given as LAT,LON."
    )


def _data_rows(table: Table, position: Position) -> list[Row]:
    """The body, less repeated headers, comments and the notes under the table."""
    rows: list[Row] = []
    below_the_table = False
    for row in table.body:
        if table.header and row.cells == table.header.cells:
            continue
        cells = map(row.cell, position)
        located = any(number(cell) is not None or coordinate_pair(cell) for cell in cells)
        first = next(cell for cell in row.cells if cell)
        remark = first.startswith("#") or any(map(_FOOTER.fullmatch, words(first)[:1]))
        alone = sum(map(bool, row.cells)) == 1
        below_the_table = alone and bool(rows) and (row.after_blank or below_the_table)
        if not located and (remark or (below_the_table and len(words(first)) > 3)):
            warn(
                f"{row.place} has no coordinates and was taken for a remark: {checks.brief(first)}"
            )
        else:
            rows.append(row)
    return rows


def _name(row: Row, roles: Roles) -> str:
    """A full name beside one of its halves is not made longer."""
    parts = list(filter(None, map(row.cell, roles.name)))
    whole = [part for part in parts if all(f" {other} " in f" {part} " for other in parts)]
    return whole[0] if whole else " ".join(parts)


def _guest(row: Row, name: str, table: Table, roles: Roles) -> Guest:
    if _overflows(row, table, roles.position):
        raise InputError("it has more cells than the header. Does a comma cut one in two?")
    place = Place(checks.text("the name", name), *_position(row, table, roles.position))
    party = amounts.people(row.cell(roles.party))
    companions = sum(amounts.people(row.cell(column)) or 0 for column in roles.companions)
    marked = (
        vocabulary.means(row.cell(roles.role), vocabulary.ORIGIN)
        or vocabulary.means(row.cell(roles.flag), vocabulary.YES + vocabulary.ORIGIN)
        or row.cell(roles.flag) in ("*", "✓", "✔")
        or any(vocabulary.means(part, vocabulary.ORIGIN) for part in re.split(r"[():]", name))
    )
    return Guest(
        place,
        (1 if party is None else party) + companions,
        amounts.minutes(row.cell(roles.delay), table.title(roles.delay)),
        marked_as_origin=marked,
    )


def _overflows(row: Row, table: Table, position: Position) -> bool:
    """Extra cells mean that a comma has shifted the row, unless they are remarks in words."""
    width = max(len(table.header.cells), max(position) + 1) if table.header else len(row.cells)
    return any(coordinate(cell) for cell in row.cells[width:])


def _position(row: Row, table: Table, columns: Position) -> tuple[float, float]:
    first, *second = map(row.cell, columns)
    if second:
        lat, lon = _angle(first, "lat"), _angle(second[0], "lon")
    elif pair := coordinate_pair(first, lon_comes_first(table.title(columns[0]))):
        lat, lon = pair
    elif first:
        raise InputError(f"{checks.brief(first)} is not a pair of coordinates{advice_on(first)}")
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
