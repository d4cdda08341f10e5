"""Small tables, from delimited text or a workbook, as rows of text that know their place."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from taxinb.problem import InputError

from .coordinates import axis_of, coordinate, coordinate_pair
from .files import open_archive

MAX_ROWS = 100_000  # blank ones included
MAX_COLUMNS = 2_100  # a labelled matrix of the largest size
MAX_CELLS = 4_500_000
_DELIMITERS = ["\t", ";", ",", "|", " "]


class Row(NamedTuple):
    place: str  # "line 7", as messages name it
    cells: list[str]  # without the blank ones at the end
    after_blank: bool = False

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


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
        single = coordinate if width > 1 else lambda _: None  # "9 0 2" could pass for an angle
        numeric = sum(
            any(single(cell) or coordinate_pair(cell) for cell in row[:60]) for row in regular
        )
        return (clean + numeric) * (0.6 if delimiter == " " else 1) + headed * len(rows), width > 1

    return max((d for d in _DELIMITERS if d == "\t" or d in text), key=merit)


def text_rows(text: str) -> list[Row]:
    delimiter = delimiter_of(text)
    _check_size(max(text.count("\n"), text.count("\r")), text.count(delimiter))
    reader = split_lines(text, delimiter)

    def numbered() -> Iterator[tuple[str, list[str]]]:
        start = 1
        try:
            for cells in reader:
                if any(_swallowed_rows(cell, delimiter) for cell in cells):
                    raise csv.Error("a quotation mark is not closed")
                if start > 1 or not text.startswith(("sep=", '"sep=')):
                    yield f"line {start}", cells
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


def workbook_sheets(content: bytes) -> list[list[Row]]:
    """The rows of each visible sheet that has any."""
    import openpyxl  # slow to import

    open_archive(content)
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            values, typed = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=computed)
                for computed in (True, False)
            )
            sheets = [
                tidy(_sheet_rows(sheet, typed[sheet.title]))
                for sheet in values.worksheets[:50]
                if sheet.sheet_state == "visible"
            ]
    except InputError:
        raise
    except Exception as error:  # openpyxl lets its parsers' many errors through
        raise InputError(f"the workbook cannot be read: {str(error).splitlines()[:1]}") from None
    return [rows for rows in sheets if rows]


def _sheet_rows(values: Any, typed: Any) -> Iterator[tuple[str, list[str]]]:
    """A formula gives its stored result, or its own text if it has never been worked out."""
    values.reset_dimensions()  # some programs state them wrongly
    typed.reset_dimensions()
    pairs = zip(values.values, typed.values, strict=False)
    for number, (results, formulas) in enumerate(pairs, 1):
        cells = zip(results[: MAX_COLUMNS + 1], formulas, strict=False)
        texts = [as_text(formula if result is None else result) for result, formula in cells]
        yield f"sheet {values.title!r}, row {number}", texts


def as_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return f"{value:.0f}"
    return "" if value is None else str(value)


def tidy(rows: Iterable[tuple[str, list[str]]]) -> list[Row]:
    kept, after_blank, count = [], False, 0
    for number, (place, raw) in enumerate(rows, 1):
        _check_size(number, count := count + len(raw))
        cells = [cell.strip() for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > MAX_COLUMNS:
            raise InputError(f"{place} has more than the limit of {MAX_COLUMNS:,} columns")
        if cells:
            kept.append(Row(place, cells, after_blank))
        after_blank = not cells
    return kept


def _check_size(rows: int, cells: int) -> None:
    for count, limit, what in ((rows, MAX_ROWS, "rows"), (cells, MAX_CELLS, "cells")):
        if count > limit:
            raise InputError(f"it has more than the limit of {limit:,} {what}")
