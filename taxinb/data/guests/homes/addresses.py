"""Find the columns of a list that hold its addresses."""

import re
from collections.abc import Sequence

from taxinb.data.formats.choices import flag
from taxinb.data.formats.coordinates import LINK, is_precise
from taxinb.data.formats.headers import MOST_COLUMNS, TITLE_ROWS, Table
from taxinb.data.formats.tables import Row
from taxinb.data.guests.vocabulary import means, says, says_only
from taxinb.problem import InputError

HOW_TO_LOOK_UP = (
    "To look addresses up offline, download an OpenStreetMap extract of your town, as from "
    "download.geofabrik.de or extract.bbbike.org, and give it as --roads FILE. Or name an online "
    "service with --geocoder, or add `lat` and `lon` columns."
)
_WORD = re.compile(r"[^\W\d]{3}")
# These headings rule an address out, however much `Table 5` looks like one.
_NO_ADDRESS = ("other", "detail", "notes", "name", "person")


def heads_addresses(title: str) -> bool:
    of_a_street = says(title, "street") and says_only(
        title, "street", "name", "house_number", "number"
    )
    return (says(title, "address") or of_a_street) and not says(title, "online")


def address_columns(table: Table, free: Sequence[int]) -> list[int]:
    """The street's columns first, then the house number's, and then the town's."""
    titles = {
        c: table.title(c)
        for c in free
        if (table.cells(c) or not table.body) and not table.mostly(c, _is_online)
    }
    areas = [c for c, title in titles.items() if says(title, "area")]
    numbers = [c for c, title in titles.items() if says(title, "house_number")]
    full = [c for c in titles if table.mostly(c, is_an_address)]
    streets = [c for c, title in titles.items() if heads_addresses(title)]
    streets = [c for c in streets if c in full or c not in areas + numbers]
    by_look = [c for c in full if c not in areas + numbers and not says(titles[c], *_NO_ADDRESS)]
    streets = streets or [c for c in by_look if says(titles[c], "home", "point")] or by_look
    venues = [c for c in titles if means(titles[c], "point") and table.mostly(c, _WORD.search)]
    streets = streets or venues[:1]
    if not streets:
        return []
    streets = _of_one_address(table, streets, full)
    if not numbers and not set(streets) & set(full):  # "No." mostly numbers the rows
        numbers = [
            c for c in (streets[-1] + 1, streets[0] - 1) if means(titles.get(c, ""), "serial")
        ][:1]
    return list(dict.fromkeys(streets + numbers + areas))


def _of_one_address(table: Table, streets: list[int], full: list[int]) -> list[int]:
    """A list may have an address at work too, or one where the ride starts."""
    rivals = [c for c in streets if c in full and not re.search(r"[23]\W*$", table.title(c))]
    homes = [c for c in rivals if says(table.title(c), "home")] or rivals
    if len(homes) > 1:
        flags = " or ".join(flag(table, "address", column) for column in homes)
        raise InputError(f"it has several columns of addresses. Say which: {flags}")
    return [c for c in streets if c in homes or c not in rivals]


def with_its_first_address(table: Table) -> Table:
    """In a list that has no header, the fullest row was taken for one."""
    titles = table.titles()
    if not table.header or any(heads_addresses(t) or means(t, "name", "person") for t in titles):
        return table
    rows = [*table.above, table.header, *table.body]
    for column in table.columns():
        if is_an_address(titles[column]) and table.mostly(column, is_an_address):
            start = next(i for i, row in enumerate(rows) if len(row.cells) > column)
            return Table(rows[:start], None, rows[start:])
    return table


def mend_cut_addresses(table: Table, columns: list[int]) -> None:
    """An address with commas and no quotation marks spills over. Only the last column can."""
    width = len(table.header.cells) if table.header else MOST_COLUMNS
    long = [row for row in table.body if len(row.cells) > width]
    if long and width - 1 not in columns:
        raise InputError(
            f"{long[0].place}: more cells than the header. Does a comma cut one in two?"
        )
    table.body = [
        row._replace(cells=[*row.cells[: width - 1], ", ".join(row.cells[width - 1 :])])
        if len(row.cells) > width
        else row
        for row in table.body
    ]


def venue_above(rows: list[Row]) -> Row | None:
    """A line above the header, such as `Venue:, Grand Hotel, 12 High Street`."""
    named = (row for row in rows[:TITLE_ROWS] if means(row.cell(0), "origin"))
    return next((row for row in named if _WORD.search(row.cell(1))), None)


def is_an_address(cell: str) -> bool:
    """A word and a number, but not `Address 1` or `2. Where do you live?`."""
    shaped = re.search(r"[^\W\d]{3}[.,]? \d|\d\w{0,2},? [^\W\d]", cell[:200])
    asks = "?" in cell or says(cell, "address") or says_only(cell, "street")
    return bool(shaped) and not (asks or is_precise(cell))


def _is_online(cell: str) -> bool:
    return "@" in cell or bool(LINK.match(cell))
