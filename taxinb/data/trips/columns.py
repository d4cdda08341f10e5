"""Which columns hold what, in trip records and GPS logs."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from taxinb.data.formats.choices import Columns, as_list, position_of, warn_of_other_sheets
from taxinb.data.formats.coordinates import axis_of
from taxinb.data.formats.messages import listed
from taxinb.data.formats.numbers import KM_IN, MINUTES_IN, SPELLINGS, number
from taxinb.data.formats.tables import Sheet, Table, check_width, columns_read, table_in
from taxinb.data.formats.text import words
from taxinb.problem import InputError, checks

ENDS = ["pickup_lat", "pickup_lon", "dropoff_lat", "dropoff_lon"]
# A column's role is one of these measures, whose unit the cells show; or else that unit.
UNITS = {"distance": KM_IN, "duration": MINUTES_IN}

_KINDS = [  # for each kind of file, the columns that it must have, and those that it may
    (ENDS, ["time", "end_time", "distance", "duration", "fare", "area"]),
    (["polyline"], ["time"]),
    (["lat", "lon", "time"], ["taxi", "hired"]),
]
ORDERS = ("lat_lon", "lon_lat")  # the roles of a log's column that holds both coordinates
# A user may name a column by its unit or its order. Each such name stands for these roles.
_STANDS_FOR = {unit: [measure] for measure, units in UNITS.items() for unit in units}
_STANDS_FOR |= {order: ["lat", "lon"] for order in ORDERS}
ROLES = [*dict.fromkeys(role for must, may in _KINDS for role in must + may), *_STANDS_FOR]
PAIR = re.compile(r"(?i)^\s*(?:POINT ?)?[(\[]?(-?\d+[.,]\d+)[ ,;]+(-?\d+[.,]\d+)[)\]]?\s*$")

_PICKUP = {"pickup", "start", "begin", "origin", "from", "pu"}
_DROPOFF = {"dropoff", "end", "finish", "destination", "dest", "to", "do"}
_TIME = {"datetime", "timestamp", "time", "date"}
_UNIT = "|".join(SPELLINGS.values())
_HEADINGS = {  # as their words run together
    "distance": f"(trip)?(dist(ance)?(in)?({_UNIT})?|km|miles)",
    "duration": f"(trip)?((duration|timein)({_UNIT})?|seconds|minutes)",
    "fare": "fare(amount|amt)?([a-z]{3})?",
    "polyline": "polyline",
    "taxi": "(taxi|vehicle|cab)(id|num)?|id",
    "hired": "occupied|occupancy|(open)?status|hired|flag",
    "area": "dropoffcommunityarea",
}


class Layout(NamedTuple):
    sheet: Sheet
    table: Table
    columns: dict[str, int]  # by role
    units: dict[str, str]  # of measures, and the order in pairs: as given, or as the cells show

    def account(self) -> list[str]:
        """Sentences on which column was read as what, and which were not."""
        units = {role: f" (in {unit.replace('_', ', ')})" for role, unit in self.units.items()}
        roles = [(column, role + units.get(role, "")) for role, column in self.columns.items()]
        return columns_read(self.sheet, self.table, roles)


def layout_of(sheets: list[Sheet], named: Columns) -> Layout:
    """Which columns hold what, in the first sheet that has trips or a log."""
    layouts, faults = [], []
    for sheet in sheets:
        try:
            layouts.append(_layout(sheet, named))
        except InputError as error:
            faults.append(error)
    if not layouts:
        raise faults[0]
    warn_of_other_sheets(layouts[0].sheet, [layout.sheet for layout in layouts])
    return layouts[0]


def _layout(sheet: Sheet, named: Columns) -> Layout:
    if not isinstance(named, Mapping):
        raise InputError(f"columns must map roles to headings, not {checks.brief(named)}")
    check_width(sheet)
    table = table_in(sheet.rows, lambda titles: sum(map(bool, map(_role, titles))))
    chosen, units = dict[str, int | None](), {}
    for name, headings in named.items():
        roles = _STANDS_FOR.get(checks.choice("role", name, ROLES), [name])
        heading = ["", *as_list(headings)][-1]  # a blank says that no column has the role
        column = None if heading == "" else position_of(heading, table.titles(), "column")
        chosen |= dict.fromkeys(roles, column)
        if name in _STANDS_FOR:
            units[roles[0]] = name
    plain = {role: c for role, c in _plain_roles(table).items() if c not in chosen.values()}
    found = {role: c for role, c in (plain | chosen).items() if c is not None}
    for must, may in _KINDS:
        if set(must) <= found.keys():
            return Layout(sheet, table, {r: found[r] for r in must + may if r in found}, units)
    if {"pulocationid", "dolocationid"} <= {"".join(words(title)) for title in table.titles()}:
        raise InputError(
            "it has zone numbers (PULocationID, DOLocationID) and no coordinates, as New York's "
            "records do since July 2016. Use an earlier month."
        )
    cells = enumerate((table.header or sheet.rows[0]).cells, 1)
    raise InputError(
        "no pickup and drop-off coordinates, polyline or GPS fixes were found. Its columns are "
        f"{listed((f'{i} {cell[:40]!r}' for i, cell in cells), 25)}. Name them by heading or "
        f"number, as in --column pickup_lat=3. Trips need {', '.join(ENDS)}; a GPS log needs lat, "
        "lon and time, and may have taxi and hired."
    )


def _plain_roles(table: Table) -> dict[str, int]:
    """The column for each role, by its heading, or by its place in a well-known kind of log."""
    found = {_role(title): c for c, title in reversed(list(enumerate(table.titles())))}
    fix = next((row.cells for row in table.body[:30] if _is_a_fix(row.cells)), None)
    if fix and "lat" not in found:
        found = dict(zip(["taxi", "time", "lon", "lat", "hired"], range(len(fix)), strict=False))
    for c in (c for c in table.columns() if table.mostly(c, PAIR.match)):
        end = _end_in(table.title(c))
        if not table.header and c == 2:  # as in Rome's log
            found |= {"taxi": 0, "time": 1} | ({"hired": 3} if table.cells(3) else {})
        found = {f"{end}lat": c, f"{end}lon": c} | found
    return found


def _is_a_fix(cells: list[str]) -> bool:
    """Whether a row is as in T-Drive: id, time, longitude, latitude, and perhaps a flag."""
    timed = len(cells) in (4, 5) and re.search(r":|^\d{5}", cells[1])
    return bool(timed) and None not in map(number, cells[2:])


def _end_in(title: str) -> str:
    """The end of a trip that a heading names: `"pickup_"`, `"dropoff_"` or neither."""
    found = set(re.sub("(pick|drop) ", r"\1", " ".join(words(title))).split())
    return "pickup_" if _PICKUP & found else "dropoff_" if _DROPOFF & found else ""


def _role(title: str) -> str:
    found, end = words(title), _end_in(title)
    for role, pattern in _HEADINGS.items():
        if re.fullmatch(pattern, "".join(found)):
            return role
    if axis := axis_of(title):
        return end + axis
    if found and found[-1] in _TIME and (end or set(found) <= _TIME | {"gps"}):
        return "end_time" if end == "dropoff_" else "time"
    return ""
