"""Find the columns of a list that hold names, party sizes, delay caps and the origin's mark."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from taxinb.data.formats.headers import Table
from taxinb.data.formats.text import number, warn, words

from . import amounts, vocabulary
from .positions import Position, Positions

_NOT_PEOPLE = {"car", "child", "baby", "booster", "table", "id", "name", "shoe"}


class Roles(NamedTuple):
    position: Position
    name: list[int]  # joined
    party: int | None
    companions: list[int]  # added to the party
    delay: int | None
    role: int | None  # says "origin" in the origin's row
    flag: int | None  # says "yes" in the origin's row
    others: list[int]


def roles_in(table: Table, positions: Positions) -> Roles:
    titles = [table.title(column).replace("+1", "plus one") for column in table.columns()]
    free = [c for c in table.columns() if c not in (*positions.destination, *positions.pickup)]

    def find(
        wanted: list[str], test: Callable[[int], bool] = lambda _: True, whole: bool = False
    ) -> int | None:
        found = (c for c in vocabulary.matching(titles, wanted, whole) if c in free and test(c))
        if (column := next(found, None)) is not None:
            free.remove(column)
        return column

    def counts(column: int) -> bool:
        cells = [cell for cell in table.cells(column) if not amounts.is_blank(cell)]
        return 2 * sum(map(amounts.is_count, cells)) >= len(cells)

    def counts_people(column: int) -> bool:
        return _NOT_PEOPLE.isdisjoint(words(titles[column])) and counts(column)

    delay = find(vocabulary.DELAY)
    companions = list(iter(lambda: find(vocabulary.COMPANIONS, counts), None))
    party = find(vocabulary.PARTY[:3])
    party = find(vocabulary.PARTY, counts_people) if party is None else party
    if party is None or vocabulary.mentions(titles[party], vocabulary.ADULTS):
        companions += iter(lambda: find(vocabulary.CHILDREN, counts, whole=True), None)
    role, flag = find(vocabulary.ROLE, whole=True), find(vocabulary.ORIGIN_FLAG, whole=True)

    first, last = find(vocabulary.FIRST_NAME, whole=True), find(vocabulary.LAST_NAME, whole=True)
    if first is None and last is None:
        first = find(vocabulary.NAME)
    elif first is None or last is None:  # a plain "name" beside one half is the other half
        other = find(vocabulary.PERSON, whole=True)
        first, last = (other, last) if first is None else (first, other)
    name = [column for column in (first, last) if column is not None]
    name = name or [c for c in free if table.mostly(c, lambda cell: number(cell) is None)][:1]
    others = [c for c in free if c not in name]
    roles = Roles(positions.destination, name, party, companions, delay, role, flag, others)
    _warn_of_doubtful_counts(table, roles)
    return roles


def _warn_of_doubtful_counts(table: Table, roles: Roles) -> None:
    """A missed party size would overfill a taxi, and a false one would waste seats."""
    for column in roles.others if roles.party is None else [roles.party]:
        values = [number(cell) or 0 for cell in table.cells(column)]
        steps = {after - before for before, after in pairwise(values)}
        what = repr(table.title(column)) if table.title(column) else f"column {column + 1}"
        if roles.party is None:
            if steps - {1} and {1} < set(values) <= set(range(1, 9)):
                warn(f"{what} was not used. If it holds party sizes, head it `party size`.")
        elif steps == {0, 1} and values[0] == 1 and values[-1] > 2:
            warn(f"{what} was read as party sizes. If it numbers the groups, rename it.")
