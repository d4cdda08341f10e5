"""Small tables, as rows of text that know their place, and how delimited text gives them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from taxinb.problem import InputError

from .coordinates import axis_of, coordinate, coordinate_pair, is_pair, is_precise

MAX_ROWS = 100_000  # blank ones included
MAX_COLUMNS = 2_100  # a labelled matrix of the largest size
MAX_CELLS = 4_500_000
_DELIMITERS = ["\t", ";", ",", "|", " "]


class Row(NamedTuple):
    place: str  # "line 7", as messages name it
    cells: list[str]  # without the blank ones at the end
    after_blank: bool = False
    merged: frozenset[int] = frozenset()  # cells that continue the one above, or to their left
    style: str = ""  # "struck out" or "hidden", in a workbook

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


class Sheet(NamedTuple):
    name: str  # empty, unless the file is a workbook
    rows: list[Row]
    others: tuple[str, ...] = ()  # the workbook's other sheets that are filled or hidden


def delimiter_of(text: str) -> str:
    """The delimiter that yields the most numbers and headings, in rows of one length."""
    if declared := re.match(r'"?sep=(.)"?\s*[\r\n]', text):
        return declared[1]

    def merit(delimiter: str) -> tuple[float, int]:
        try:
            rows = [row for row in islice(split_lines(text[:200_000], delimiter), 60) if any(row)]
        except (csv.Error, ValueError):
            return -1, 0
        width, _ = Counter(map(len, rows)).most_common(1)[0] if rows else (0, 0)
        headed = any({"lat", "lon"} <= set(map(axis_of, row[:60])) for row in rows[:30])
        # A comma also cuts "41,5;-87,6" into numbers, but leaves the real delimiter in a cell.
        regular = [row for row in rows if len(row) == width]
        clean = (width > 1) * sum(not re.search(r"\t|\d;|;-?\d", " ".join(row)) for row in regular)
        numeric = sum(_holds_numbers(row[:60]) for row in regular)
        clean *= delimiter != " " or numeric > 0  # words have spaces between them too
        score = (clean + numeric) * (0.6 if delimiter == " " else 1) + headed * len(rows)
        return score, width > 1 and delimiter != " "

    return max((d for d in _DELIMITERS if d == "\t" or d in text), key=merit)


def _holds_numbers(cells: list[str]) -> bool:
    """Coordinates or amounts, and not just the house number that a wrong cut sets free."""
    if len(cells) < 2:  # "9 0 2" could pass for an angle
        return any(map(coordinate_pair, cells))
    numbers = [cell for cell in cells if coordinate(cell)]
    most = 3 * len(numbers) >= 2 * len(cells)
    return most or sum(map(is_precise, numbers)) > 1 or any(map(is_pair, cells))


def text_rows(text: str) -> list[Row]:
    delimiter = delimiter_of(text)
    check_size(max(text.count("\n"), text.count("\r")), text.count(delimiter))
    reader = split_lines(text, delimiter)

    def numbered() -> Iterator[Row]:
        start = 1
        try:
            for cells in reader:
                if any(_swallowed_rows(cell, delimiter) for cell in cells):
                    raise csv.Error("a quotation mark is not closed")
                if start > 1 or not text.startswith(("sep=", '"sep=')):
                    yield Row(f"line {start}", cells)
                start = reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"line {start} cannot be read: {error}") from None

    return tidy(numbered())


def _swallowed_rows(cell: str, delimiter: str) -> bool:
    """A name may span lines, but not lines that hold coordinates."""
    return "\n" in cell and bool(
        re.search(rf"\d[.,]\d+ ?{re.escape(delimiter)} ?-?\d+[.,]\d", cell)
    )


def split_lines(text: str, delimiter: str) -> Any:
    lines = io.StringIO(text, newline=None)
    if delimiter == " ":
        return csv.reader(
            (line.strip() + "\n" for line in lines), delimiter=" ", skipinitialspace=True
        )
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def as_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return f"{value:.0f}"
    return "" if value is None else str(value)


def tidy(rows: Iterable[Row]) -> list[Row]:
    """Without blank rows, and spaces around cells."""
    kept, after_blank, count = [], False, 0
    for number, row in enumerate(rows, 1):
        check_size(number, count := count + len(row.cells))
        cells = [cell.strip() for cell in row.cells]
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
