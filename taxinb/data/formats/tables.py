"""Rows of text that know their place in the file, and the table that they form under a header."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, takewhile
from typing import Any, NamedTuple

from taxinb.problem import InputError

from .coordinates import axis_of, coordinate, is_precise
from .messages import listed
from .numbers import number

MAX_ROWS = 100_000  # blank ones included
MAX_COLUMNS = 2_100  # a labelled matrix of the largest size
MAX_CELLS = 4_500_000
MOST_COLUMNS = 250  # of a list: only so many are looked at, in search of the sheet that holds it
TITLE_ROWS = 30
_SAMPLE_ROWS = 50
_DELIMITERS = "\t;|, "  # a tie goes to the first, which is the least likely to stand inside a cell


class Row(NamedTuple):
    place: str  # "line 7", as messages name it
    cells: list[str]  # without the blank ones at the end
    after_blank: bool = False
    merged: frozenset[int] = frozenset()  # cells that continue the one above, or to their left
    style: str = ""  # "struck out" or "hidden", in a workbook
    name: str = ""  # of the guest, once a list's columns are known
    home: str = ""  # their coordinates or address, as they gave it

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


class Sheet(NamedTuple):
    name: str  # empty, unless the file is a workbook
    rows: list[Row]
    others: tuple[str, ...] = ()  # the workbook's other sheets that are filled or hidden
    encoding: str = "utf-8"

    def encoding_note(self) -> list[str]:
        """A line for the account, if the text was in a code page."""
        return [f"The text was read as {self.encoding}."] * (not self.encoding.startswith("utf"))


def delimiter_of(text: str) -> str:
    """The delimiter that cuts the most of the first lines into equally many cells.

    >>> delimiter_of("Guests, June\\nlat;lon\\n41,5;-87,6\\n")
    ';'
    """
    if declared := re.match(r'"?sep=(.)"?\s*[\r\n]', text):
        return declared[1]

    def regular_lines(delimiter: str) -> int:
        try:
            rows = list(islice(filter(any, split_lines(text[:200_000], delimiter)), 60))
        except (csv.Error, ValueError):
            return -1
        if delimiter == " ":  # which parts words too, so it counts only between numbers
            rows = [row for row in rows if 3 * list(map(number, row)).count(None) <= len(row)]
        return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)

    return max(_DELIMITERS, key=regular_lines)


def text_rows(text: str) -> Iterator[Row]:
    delimiter = delimiter_of(text)
    check_size(max(text.count("\n"), text.count("\r")), text.count(delimiter))
    reader, start = split_lines(text, delimiter), 1
    try:
        for cells in reader:
            if any(_swallowed_rows(cell, delimiter) for cell in cells):
                raise csv.Error("a quotation mark is not closed")
            if start > 1 or not text.startswith(("sep=", '"sep=')):
                yield Row(f"line {start}", cells)
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {start} cannot be read: {error}") from None


def _swallowed_rows(cell: str, delimiter: str) -> bool:
    """Whether an unclosed quotation mark has drawn other rows' coordinates into this cell."""
    return "\n" in cell and bool(
        re.search(rf"\d[.,]\d+ ?{re.escape(delimiter)} ?-?\d+[.,]\d", cell)
    )


def split_lines(text: str, delimiter: str) -> Any:
    lines: Iterable[str] = io.StringIO(text, newline=None)
    if delimiter == " ":
        lines = (line.strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def as_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return f"{value:.0f}"
    return "" if value is None else str(value)


def tidy(rows: Iterable[Row]) -> list[Row]:
    """The rows that are not blank, without the spaces around their cells."""
    kept, after_blank, count = [], False, 0
    for height, row in enumerate(rows, 1):
        check_size(height, count := count + len(row.cells))
        cells = [cell.replace("\xa0", " ").strip() for cell in row.cells]
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > MAX_COLUMNS:
            raise InputError(f"{row.place} has more than the limit of {MAX_COLUMNS:,} columns")
        if cells:
            kept.append(row._replace(cells=cells, after_blank=after_blank))
        after_blank = not cells
    return kept


def check_size(rows: int, cells: int) -> None:
    for count, limit, what in ((rows, MAX_ROWS, "rows"), (cells, MAX_CELLS, "cells")):
        if count > limit:
            raise InputError(f"it has more than the limit of {limit:,} {what}")


def check_width(sheet: Sheet) -> None:
    for row in sheet.rows:
        if len(row.cells) > MOST_COLUMNS:
            raise InputError(f"{row.place} has more than a list's limit of {MOST_COLUMNS} columns")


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
        """The column's cells in the first rows, without the blank ones."""
        return [cell for row in self.body[:_SAMPLE_ROWS] if (cell := row.cell(column))]

    def mostly(self, column: int, test: Callable[[str], Any]) -> bool:
        cells = self.cells(column)
        return 2 * sum(bool(test(cell)) for cell in cells) >= len(cells) > 0


def columns_read(sheet: Sheet, table: Table, roles: list[tuple[int, str]]) -> list[str]:
    """Sentences for the account: which column was read as what, and what was passed over."""
    read = ", ".join(f"{table.name(column)} as {role}" for column, role in sorted(roles))
    others = (column for column in table.columns() if column not in dict(roles))
    unused = [table.name(c) for c in others if table.title(c) or any(r.cell(c) for r in table.body)]
    unused += [f"the sheet {name!r}" for name in sheet.others]
    lines = [f"From sheet {sheet.name!r}, read {read}." if sheet.name else f"Read {read}."]
    return lines + sheet.encoding_note() + [f"Not used: {listed(unused, 100)}."] * bool(unused)


def table_in(rows: list[Row], known: Callable[[list[str]], int]) -> Table:
    """Split the rows at their header: the fullest row of words above the first coordinates.

    `known` says how many of a row's cells are headings that the caller knows. Those count twice.
    """

    def merit(row: Row) -> tuple[bool, int, bool]:
        cells = row.cells[:MOST_COLUMNS]
        axes, filled = {"lat", "lon"} <= set(map(axis_of, cells)), _filled(row)
        worded = filled > 1 and not any(coordinate(cell) for cell in cells if cell != "+1")
        return axes, filled + known(cells) if worded or known(cells) else 0, row.after_blank

    top = list(takewhile(lambda row: not has_coordinates(row), rows[:TITLE_ROWS]))
    header = max((row for row in top if any(merit(row)[:2])), key=merit, default=None)
    if header is None:
        start = len(list(takewhile(lambda row: len(row.cells) == 1, top)))
        return Table(rows[:start], None, rows[start:])
    if not merit(header)[0]:  # a guest's remark may hold a known word, but a title is shorter
        fuller = (row for row in top if merit(row)[1] and _filled(row) >= _filled(header) > 2)
        header = next(fuller, header)
    i = rows.index(header)
    if i and not header.after_blank and _filled(rows[i - 1]) > 1:
        # In a header of two rows, a title may stand in the upper one alone.
        columns = range(max(len(header.cells), len(rows[i - 1].cells)))
        header = header._replace(cells=[header.cell(c) or rows[i - 1].cell(c) for c in columns])
    return Table(rows[:i], header, rows[i + 1 :])


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells[:MOST_COLUMNS]))


def has_coordinates(row: Row) -> bool:
    return any(map(is_precise, row.cells[:MOST_COLUMNS]))
