"""Find the columns of a list that hold names, party sizes, delay caps and the origin's mark."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from taxinb.data.formats import headings
from taxinb.data.formats.text import number, warn, words

from . import amounts
from .columns import Table

_NOT_PEOPLE = {"car", "child", "baby", "booster", "table", "id", "name", "shoe"}


class Roles(NamedTuple):
    name: list[int]  # joined
    party: int | None
    companions: list[int]  # added to the party
    delay: int | None
    role: int | None  # says "origin" in the origin's row
    flag: int | None  # says "yes" in the origin's row
    others: list[int]


def roles_in(table: Table) -> Roles:
    titles = [table.title(column).replace("+1", "plus one") for column in table.columns()]
    free = [c for c in table.columns() if c not in (*table.position, *table.pickup)]

    def find(
        vocabulary: list[str], test: Callable[[int], bool] = lambda _: True, whole: bool = False
    ) -> int | None:
        found = (c for c in headings.matching(titles, vocabulary, whole) if c in free and test(c))
        if (column := next(found, None)) is not None:
            free.remove(column)
        return column

    def counts(column: int) -> bool:
        cells = [cell for cell in table.cells(column) if not amounts.is_blank(cell)]
        return 2 * sum(map(amounts.is_count, cells)) >= len(cells)

    def counts_people(column: int) -> bool:
        return _NOT_PEOPLE.isdisjoint(words(titles[column])) and counts(column)

    delay = find(headings.DELAY)
    companions = list(iter(lambda: find(headings.COMPANIONS, counts), None))
    party = find(headings.PARTY[:3])
    party = find(headings.PARTY, counts_people) if party is None else party
    if party is None or headings.mentions(titles[party], headings.ADULTS):
        companions += iter(lambda: find(headings.CHILDREN, counts, whole=True), None)
    role, flag = find(headings.ROLE, whole=True), find(headings.ORIGIN_FLAG, whole=True)

    first, last = find(headings.FIRST_NAME, whole=True), find(headings.LAST_NAME, whole=True)
    if first is None and last is None:
        first = find(headings.NAME)
    elif first is None or last is None:  # a plain "name" beside one half is the other half
        other = find(headings.PERSON, whole=True)
        first, last = (other, last) if first is None else (first, other)
    name = [column for column in (first, last) if column is not None]
    name = name or [c for c in free if table.mostly(c, lambda cell: number(cell) is None)][:1]
    roles = Roles(name, party, companions, delay, role, flag, [c for c in free if c not in name])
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
