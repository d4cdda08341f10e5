"""From a sheet to a list of guests, or to questions. `read_list` names each step, in its order."""

from collections import Counter
from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple, TypeVar

from taxinb.data.formats.choices import chosen_sheets
from taxinb.data.formats.messages import warn
from taxinb.data.formats.numbers import MINUTES_IN, unit_in
from taxinb.data.formats.tables import Row, Sheet, Table, check_width, columns_read
from taxinb.data.formats.text import words
from taxinb.data.maps.matches import Finder
from taxinb.files import reading
from taxinb.problem import Place, checks

from . import doubts, locations, riders
from .cells import email_in, is_a_refusal, minutes
from .columns import ROLES, Column, Roles, given_roles, known_role, name_columns, name_in
from .groups import labels_of
from .locations import Location, spot_in
from .origin import take_venue, venue_in
from .parties import ask_who_is_left, seats_of
from .placing import Placer, check_can_look_up, warn_of_distances
from .questions import Answer, Answers, Interview, Question
from .remarks import Known
from .rows import guests_of, lists_among, table_of, without_earlier_answers
from .verdicts import Verdicts, is_on_taxis, plain_verdicts

Item = TypeVar("Item")


class Guest(NamedTuple):
    place: Place
    party: int = 1
    max_delay: float | None = None
    together: tuple[str, ...] = ()  # guests who share a label form a group
    apart: tuple[str, ...] = ()
    address: str = ""  # for the driver
    id: str = ""  # the same on both ways, and in a newer export


class GuestList(NamedTuple):
    origin: Place
    guests: tuple[Guest, ...]
    why: str = "as given"  # that this is the origin
    account: tuple[str, ...] = ()
    address: str = ""  # the origin's
    unplaced: tuple[str, ...] = ()  # the names of riders who are left out until they have a place
    credits: tuple[str, ...] = ()  # to those who placed the addresses


class Reading(NamedTuple):
    """What came of reading a list: its guests, or else questions."""

    guests: GuestList | None
    questions: tuple[Question, ...] = ()
    settled: tuple[Question, ...] = ()  # to overrule: each choice's first option is in force
    replied: tuple[tuple[str, str], ...] = ()  # each id and name on the list, riding or not


class _Layout(NamedTuple):
    """What each column holds, as far as the user, the headings and the cells' shapes say."""

    columns: list[Column]
    given: Roles  # by the user
    known: Roles  # by their headings, among the others
    stated: dict[Column, Verdicts]  # by the user, of which cells ride
    tried: list[Location]  # for each row's place, in order
    unused: list[Location]

    def having(self, role: str) -> list[Column]:
        return self.given.get(role, self.known[role])


def read_list(
    sheets: list[Sheet],
    answers: Answers,
    start: Place | str | None,
    to_venue: bool = False,
    finder: Finder | None = None,
    streets: Any = None,
    strict: bool = False,
) -> Reading:
    """Read the guests who ride one way. After a doubt, each step goes on with the likeliest answer.

    `start` is the venue, if the user gave one. With `strict`, an answer that names a column or a
    sheet which the file lacks is an error.
    """
    interview = Interview(answers, strict)
    sheet = _the_sheet(sheets, interview)
    table, venue_line = table_of(sheet)
    table = guests_of(table, interview)
    layout = _layout_of(table, start, to_venue, interview)
    table.body = [_described(row, layout) for row in table.body]
    if not interview.questions:  # or else it is not yet known which columns to look up
        check_can_look_up([spot_in(row, layout.tried) for row in table.body], finder)

    start = start or (venue_line and venue_in(venue_line))
    marks, places = layout.having("origin"), (layout.tried, layout.unused)
    rows, venue = take_venue(start, table.body, marks, *places, bool(finder), interview)
    rows = without_earlier_answers(rows, layout.columns, layout.given, interview)
    ids = _identities(layout)
    replied = tuple((ids[row.place], row.name) for row in rows)
    seats, roles = _seats(rows, layout, "there" if to_venue else "home")
    rows = [row for row in rows if row.place in seats]
    rows = interview.leave_out(rows, (r for r in rows if not seats[r.place]), "they take no seat")

    placer = Placer(finder, streets, interview)
    hall = venue and placer.place(venue.who, venue.name or "Origin", venue.spot, is_venue=True)
    guests = _guests(rows, seats, ids, layout, placer)
    if finder:
        finder.keep_only(placer.asked)
    used = {c: role for role, columns in roles.items() for c in columns if role != "unused"}
    settled = *interview.settled, *(c.as_settled(used.get(c, "unused")) for c in layout.columns)
    if interview.questions or not (venue and hall):
        return Reading(None, tuple(interview.questions), settled)

    warn_of_distances(hall[0], {place: guest.place for place, guest in guests.items()})
    unplaced = tuple(row.name or row.place for row in rows if row.place not in guests)
    read, *passed_over = columns_read(sheet, table, [(c.index, used[c]) for c in used])
    account = read, *interview.account, *passed_over
    if unplaced:
        account = f"No taxi yet, for want of a place: {', '.join(unplaced)}.", *account
        warn(account[0])
    notes = venue.why, account, hall[1], unplaced, tuple(sorted(placer.credits - {""}))
    return Reading(GuestList(hall[0], tuple(guests.values()), *notes), (), settled, replied)


def _the_sheet(sheets: list[Sheet], interview: Interview) -> Sheet:
    lists = every = lists_among(sheets)
    with interview.if_it_applies():
        lists = lists_among(chosen_sheets(sheets, interview.answer_to("sheet")))
    if len(every) > 1:
        question = Question("sheet", "Several sheets hold places. Which is the guest list?")
        options = {sheet.name: sheet.name for sheet in lists + every}
        interview.decide(question, Answer("sheet", ""), options, "", reopen=len(lists) > 1)
    check_width(lists[0])
    return lists[0]


def _layout_of(
    table: Table, start: Place | str | None, to_venue: bool, interview: Interview
) -> _Layout:
    columns = [Column(table, index, interview) for index in table.columns()]
    given = given_roles(columns, interview)
    free = _without(columns, *given.values())
    stated = riders.stated_verdicts(columns, given.get("rides") or free)
    named = locations.given_locations(given, free)
    free = _without(free, list(stated), *(location.columns for location in named))
    found = locations.locations_among(free, None if named else start)
    if not (named or found):
        raise locations.no_places(table.header or table.body[0])
    tried = locations.to_try(named, found, given, table.body, to_venue)
    free = _without(free, *(location.columns for location in found))
    linked = [c for c in tried[0].columns if c.title.lower() == "name"]  # in a workbook
    name = given.get("name", name_columns(free, table.body) or linked)
    known: Roles = {role: [] for role in ("", *ROLES)} | {"name": name}
    for column in _without(free, name):
        known[known_role(column)].append(column)
    return _Layout(columns, given, known, stated, tried, _without(found, tried))


def _without(items: Sequence[Item], *taken: Sequence[Item]) -> list[Item]:
    return [item for item in items if not any(item in each for each in taken)]


def _described(row: Row, layout: _Layout) -> Row:
    """The row with its guest's name and home. Messages now call it "line 7 (Bo)"."""
    name = name_in(row, layout.known["name"])
    place = f"{row.place} ({name[:40]})" if name else row.place
    home = spot_in(row, layout.tried).text
    return row._replace(place=place, name=name, home="" if is_a_refusal(home) else home)


def _seats(rows: list[Row], layout: _Layout, way: str) -> tuple[Counter[str], Roles]:
    """The seats of those who ride, by each row's place; and the columns by their roles."""
    given, known, stated = layout.given, layout.known, layout.stated
    named = list(dict.fromkeys([*given.get("rides", ()), *stated]))
    deciding, passed = riders.deciding_columns(known[""], named, way), list[Column]()
    if given.get("rides") == []:
        deciding, passed = named, deciding
    verdicts = {c: stated.get(c) or plain_verdicts(c, way, c in named) for c in deciding}
    if by_place := layout.tried[0].asks_for_a_taxi and not any(map(is_on_taxis, deciding)):
        placeless = [row for row in rows if not row.home]
        rows = riders.leave_out(rows, placeless, layout.tried[0].columns[0])
    others_only = riders.split_parties(rows, verdicts, layout.columns)
    rows = riders.riders_among(_without(rows, others_only), verdicts, way)
    seats, counting = seats_of(rows, known | {"rides": deciding}, given, way)
    roles = known | given | counting | {"rides": deciding, "": []}
    others = _without(known[""], deciding, passed)
    asking = [*map(is_on_taxis, deciding), *(c.counts_riders for c in roles["party"])]
    for column in others:
        rows = doubts.settle(column, Known(rows, seats, roles, way, by_place or any(asking)))
    for row, column in product(rows, _without(deciding + others, *counting.values())):
        seats[row.place] = riders.seats_by(column.answer_on(column.cell(row)), seats[row.place])
    seats = Counter({row.place: seats[row.place] for row in rows})
    for row in others_only:
        seats[row.place] = ask_who_is_left(row, (known["name"] or deciding)[0])
    for location in layout.tried:
        for column, role in zip(location.columns, location.roles, strict=True):
            roles[role] = [*roles[role], column]
    return seats, roles


def _guests(
    rows: list[Row], seats: Counter[str], ids: dict[str, str], layout: _Layout, placer: Placer
) -> dict[str, Guest]:
    """The riders who have a place, by their rows."""
    together, apart = (labels_of(layout.having(rule), rows) for rule in ("together", "apart"))
    guests = {}
    for number, row in enumerate(rows, 1):
        with reading(row.place):
            name = checks.text("the name", row.name or f"Passenger {number}")
            party = checks.whole("the party size", seats[row.place], 1, 10_000)
            delays = layout.having("delay")[:1]
            caps = (minutes(c.cell(row), unit_in(c.title, MINUTES_IN) or "minutes") for c in delays)
            rules = next(caps, None), together[row.place], apart[row.place]
            if placed := placer.place(row.place, name, spot_in(row, layout.tried)):
                guests[row.place] = Guest(placed[0], party, *rules, placed[1], ids[row.place])
    return guests


def _identities(layout: _Layout) -> dict[str, str]:
    """A guest's name and e-mail address. Those who share both add their home, and then a number."""
    rows, every = layout.columns[0].table.body, layout.tried + layout.unused
    keys = [" ".join([*words(row.name), email_in(row)]).strip() for row in rows]
    bearers, seen, ids = Counter(keys), Counter[str](), {}
    for row, key in zip(rows, keys, strict=True):
        if bearers[key] > 1 or not key:  # by a home that is the same on both ways
            key += " at " + max(location.text(row) for location in every)
        seen[key] += 1
        ids[row.place] = key if seen[key] == 1 else f"{key} #{seen[key]}"
    return ids
