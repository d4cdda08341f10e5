"""Stream the columns that we need out of a large table: CSV, gzip, Parquet or Excel."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from taxinb.data.formats.files import MAX_UNPACKED_BYTES, read_bytes
from taxinb.data.formats.streams import MAX_BYTES, Source
from taxinb.data.formats.tables import workbook_sheets
from taxinb.data.formats.text import encoding_of, plain
from taxinb.problem import InputError

from .dialects import Dialect, dialect_of, headerless_log

MAX_ROWS = 20_000_000
_SAMPLE_BYTES = 65_536
_TITLE_LINES = 30
_CHUNK_ROWS = 100_000
_THOUSANDS = "[,.'’ \xa0\u202f]"

Chunks = Iterator[pd.DataFrame]


class Records:
    """One file. `dialect` is None if it is empty, as some GPS logs are."""

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.source, self.encoding = Source(path), encoding
        self.dialect: Dialect | None = None
        self.dropped: Counter[str] = Counter()
        if self.source.magic == b"PAR1":
            self.rows, self._chunks = self._open_parquet(), self._parquet_chunks
        elif self.source.magic == b"PK\x03\x04":
            self.rows, self._chunks = self._open_workbook(), self._workbook_chunks
        else:
            self.rows, self._chunks = self._open_text(), self._text_chunks

    def chunks(self) -> Chunks:
        """Frames whose columns are named by their roles."""
        try:
            if self.dialect:
                yield from self._chunks(self.dialect.columns)
        except (pa.ArrowException, UnicodeError, OSError) as error:
            raise InputError(f"it cannot be read: {str(error)[:200]!r}") from None

    def _open_text(self) -> int:
        lines = self.source.count_lines(MAX_ROWS)
        with self.source.opened() as file:
            sample = file.read(_SAMPLE_BYTES)
        self._encoding = encoding_of(sample, self.encoding, whole=len(sample) < _SAMPLE_BYTES)
        text = sample.decode(self._encoding, "replace").lstrip("\ufeff")
        first_lines = io.StringIO(text, newline=None).readlines()[:_TITLE_LINES]
        for number, line in enumerate(first_lines):
            for delimiter in ",;\t|":
                cells = [cell.strip() for cell in _cells(line, delimiter)]
                headed = dialect_of(cells)
                if dialect := headed or headerless_log(cells):
                    self.dialect, self._delimiter, self._width = dialect, delimiter, len(cells)
                    self._skip = number + bool(headed)
                    return max(lines - self._skip, 0)
        if text.strip():
            raise _unknown(next(line for line in [*first_lines, text] if line.strip()))
        return 0

    def _text_chunks(self, columns: dict[str, int]) -> Chunks:
        with self.source.opened() as file:
            text = io.TextIOWrapper(file, self._encoding, "replace", newline=None)
            for _ in range(self._skip):
                text.readline()
            while block := text.read(4_000_000):
                yield self._parsed_block(block + text.readline(), columns)

    def _parsed_block(self, block: str, columns: dict[str, int]) -> pd.DataFrame:
        every, names = [str(i) for i in range(self._width)], [str(i) for i in columns.values()]
        try:
            table = pyarrow.csv.read_csv(
                io.BytesIO(block.encode(errors="replace") + b"\n"),
                pyarrow.csv.ReadOptions(use_threads=False, block_size=1 << 26, column_names=every),
                pyarrow.csv.ParseOptions(delimiter=self._delimiter),
                pyarrow.csv.ConvertOptions(
                    include_columns=names, column_types=dict.fromkeys(names, pa.string())
                ),
            )
        except pa.ArrowInvalid:
            return self._parsed_by_line(block, columns)
        if '"' in block and len(table) < len(
            re.findall(r"[^\n]+", block)
        ):  # a stray quotation mark
            return self._parsed_by_line(block, columns)
        return table.rename_columns(list(columns)).to_pandas()

    def _parsed_by_line(self, block: str, columns: dict[str, int]) -> pd.DataFrame:
        """Blank cells at a row's end may be left off or added. Any other misfit has shifted."""
        rows, last = [], max(columns.values())
        for line in block.split("\n"):
            cells = _cells(line, self._delimiter)
            if len(cells) > last and not any(cells[self._width :]):
                rows.append([cells[column] for column in columns.values()])
            elif line.strip(f' "{self._delimiter}'):
                self.dropped["rows with the wrong number of cells"] += 1
        return pd.DataFrame(rows, columns=list(columns), dtype=str)

    def _open_parquet(self) -> int:
        try:
            self._parquet = pyarrow.parquet.ParquetFile(self.source.path)
        except (pa.ArrowException, OSError, ValueError) as error:
            raise InputError(f"the Parquet file is damaged: {str(error)[:200]!r}") from None
        about, self._names = self._parquet.metadata, self._parquet.schema_arrow.names
        unpacked = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        if about.num_rows > MAX_ROWS or unpacked > MAX_BYTES:
            raise InputError(
                f"it is past the limit of {MAX_ROWS:,} rows or {MAX_BYTES // 10**9} GB"
            )
        self.dialect = dialect_of(self._names)
        if not self.dialect:
            raise _unknown(", ".join(self._names))
        return about.num_rows

    def _parquet_chunks(self, columns: dict[str, int]) -> Chunks:
        names = [self._names[column] for column in columns.values()]
        for batch in self._parquet.iter_batches(_CHUNK_ROWS, columns=names):
            yield batch.select(names).rename_columns(list(columns)).to_pandas(ignore_metadata=True)

    def _open_workbook(self) -> int:
        sheets = workbook_sheets(read_bytes(self.source.path, MAX_UNPACKED_BYTES))
        for rows in sheets:
            for number, row in enumerate(rows[:_TITLE_LINES]):
                headed = dialect_of(row.cells)
                if dialect := headed or headerless_log(row.cells):
                    self.dialect, self._body = dialect, rows[number + bool(headed) :]
                    return len(self._body)
        raise _unknown(", ".join(sheets[0][0].cells) if sheets else "")

    def _workbook_chunks(self, columns: dict[str, int]) -> Chunks:
        cells = [[row.cell(column) for column in columns.values()] for row in self._body]
        yield pd.DataFrame(cells, columns=list(columns))


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []


def numbers(values: pd.Series) -> pd.Series:
    """A column as floats, whichever its decimal mark; NaN where it holds no number."""
    if pd.api.types.is_numeric_dtype(values):
        return values.astype(float)
    text = values.astype("string[pyarrow]").fillna("")
    usual = text.str.fullmatch(r"-?[0-9]+(\.[0-9]+)?")
    result = text.where(usual).astype("float64[pyarrow]").astype(float)
    odd = text[~usual & (text != "")].str.replace(",", ".").str.strip(' "$€£')
    if len(odd):
        found = pd.to_numeric(odd, errors="coerce").astype(float)
        rare = odd[found.isna()].map(plain)
        result[odd.index] = found.fillna(pd.to_numeric(rare, errors="coerce").astype(float))
    return result


def ungrouped(counts: pd.Series) -> pd.Series:
    """Whole numbers without their thousands marks: 1,080 seconds are not 1.08."""
    text = counts.astype("string[pyarrow]").fillna("").str.strip()
    grouped = text.str.fullmatch(rf"[1-9]\d?{_THOUSANDS}\d{{3}}([.,]0+)?")
    return text.mask(grouped, text[grouped].str.replace(_THOUSANDS, "", n=1, regex=True))


def _unknown(first_line: str) -> InputError:
    return InputError(
        f"no pickup and drop-off coordinates, polyline or GPS fixes were found; it starts with "
        f"{first_line.strip()[:100]!r}"
    )
