"""Find the header among a sheet's first rows, and so the table under it."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

from .coordinates import axis_of, coordinate, is_precise
from .tables import Row

MOST_COLUMNS = 100  # that are looked at
TITLE_ROWS = 30
_SAMPLE = 50


@dataclass
class Table:
    above: list[Row]
    header: Row | None
    body: list[Row]

    def title(self, column: int | None) -> str:
        return self.header.cell(column) if self.header else ""

    def name(self, column: int) -> str:
        """How a message refers to a column."""
        title = " ".join(self.title(column).split())
        return repr(title[:100] + "..." * (len(title) > 100)) if title else f"column {column + 1}"

    def titles(self) -> list[str]:
        return [self.title(column) for column in self.columns()]

    def columns(self) -> range:
        rows = [*self.body, *filter(None, [self.header])]
        return range(min(max((len(row.cells) for row in rows), default=0), MOST_COLUMNS))

    def cells(self, column: int) -> list[str]:
        """The first few that are not blank."""
        return [cell for row in self.body[:_SAMPLE] if (cell := row.cell(column))]

    def mostly(self, column: int, test: Callable[[str], Any]) -> bool:
        cells = self.cells(column)
        return 2 * sum(bool(test(cell)) for cell in cells) >= len(cells) > 0


def table_in(rows: list[Row], known: Callable[[list[str]], int]) -> Table:
    """The header is the fullest row of words above the first coordinates.

    `known` counts the headings that the caller knows in a row, and those count twice.
    """

    def merit(row: Row) -> tuple[bool, int, bool]:
        cells = row.cells[:MOST_COLUMNS]
        axes, filled = {"lat", "lon"} <= set(map(axis_of, cells)), sum(map(bool, cells))
        worded = filled > 1 and not any(map(coordinate, cells))
        return axes, filled + known(cells) if worded or known(cells) else 0, row.after_blank

    top = list(takewhile(lambda row: not has_coordinates(row), rows[:TITLE_ROWS]))
    header = max((row for row in top if any(merit(row)[:2])), key=merit, default=None)
    if header is None:
        start = len(list(takewhile(lambda row: len(row.cells) == 1, top)))
        return Table(rows[:start], None, rows[start:])
    i = rows.index(header)
    if i and not header.after_blank and sum(map(bool, rows[i - 1].cells)) > 1:
        # In a header of two rows, a title may stand in the upper one alone.
        columns = range(max(len(header.cells), len(rows[i - 1].cells)))
        header = header._replace(cells=[header.cell(c) or rows[i - 1].cell(c) for c in columns])
    return Table(rows[:i], header, rows[i + 1 :])


def has_coordinates(row: Row) -> bool:
    return any(map(is_precise, row.cells[:MOST_COLUMNS]))
