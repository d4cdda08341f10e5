"""Excel workbooks: the cells, and what people say by merging, linking and striking them out."""

import io
import re
import warnings
import zipfile
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.packaging.relationship import get_dependents, get_rels_path
from openpyxl.worksheet._reader import WorkSheetParser

from taxinb.files import open_archive
from taxinb.problem import InputError

from .coordinates import advice_on, coordinate_pair, is_precise
from .tables import MAX_COLUMNS, MOST_COLUMNS, Row, Sheet, as_text, check_size, tidy

_MOST_SHEETS = 50


def workbook_sheets(content: bytes) -> list[Sheet]:
    """Each visible sheet that has any rows."""
    archive = open_archive(content)
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            if len(visible) > _MOST_SHEETS:
                raise InputError(f"it has more than the limit of {_MOST_SHEETS} sheets")
            sheets = [Sheet(sheet.title, _rows(sheet, archive)) for sheet in visible]
    except InputError:
        raise
    except Exception as error:  # openpyxl lets its parsers' many errors through
        raise InputError(f"the workbook cannot be read: {str(error).splitlines()[:1]}") from None
    empty = {sheet.name for sheet in sheets if not sheet.rows}
    names = [name for name in book.sheetnames if name not in empty]
    return [s._replace(others=tuple(n for n in names if n != s.name)) for s in sheets if s.rows]


def _rows(sheet: Any, archive: zipfile.ZipFile) -> list[Row]:
    sheet.reset_dimensions()  # some programs state them wrongly
    rows, size = list[Row](), 0
    for number, values in enumerate(sheet.values, 1):
        check_size(number, size := size + len(values))
        texts = list(map(as_text, values[: MAX_COLUMNS + 1]))
        rows.append(Row(f"sheet {sheet.title!r}, row {number}", texts))

    # Loading the sheet whole would make every cell that a merge or a link covers, without limit.
    parser = WorkSheetParser(archive.open(sheet._worksheet_path), sheet._shared_strings)
    for number, parsed in parser.parse():
        cells = [ReadOnlyCell(sheet, **cell) for cell in parsed if cell["value"] is not None]
        row = rows[number - 1]
        for cell in (c for c in cells if c.data_type == "f" and c.column <= len(row.cells)):
            row.cells[cell.column - 1] = _formula_text(row.cell(cell.column - 1), str(cell.value))
        if any(cell.font.strike for cell in cells[:2]):
            rows[number - 1] = row._replace(style="struck out")
        elif parser.row_dimensions.get(str(number), {}).get("hidden") in ("1", "true"):
            rows[number - 1] = row._replace(style="hidden")

    links = parser.hyperlinks.hyperlink
    relations = get_rels_path(sheet._worksheet_path)
    targets = get_dependents(archive, relations) if any(link.id for link in links) else []
    addresses = {target.id: target.Target for target in targets}
    for area in [*links, *(parser.merged_cells.mergeCell if parser.merged_cells else ())]:
        left, top, right, bottom = openpyxl.utils.range_boundaries(area.ref)
        for i in range(top - 1, min(bottom, len(rows))):
            check_size(0, size := size + right)
            texts = rows[i].cells
            texts += [""] * (right - len(texts))
            if area.tagname == "hyperlink":
                link = f"{addresses.get(area.id, '')}#{area.location or ''}".rstrip("#")
                texts[left - 1] = _with_link(texts[left - 1], link)
            else:
                texts[left - 1] = rows[top - 1].cells[left - 1]
                continued = range(left - (i >= top), right)
                rows[i] = rows[i]._replace(merged=rows[i].merged.union(continued[:MOST_COLUMNS]))
    return tidy(rows)


def _formula_text(result: str, formula: str) -> str:
    """A formula's stored result, or the formula itself if it has never been worked out."""
    if link := re.match(r'(?i)=HYPERLINK\("([^"]*)"(?:[,;] *"([^"]*)")?', formula):
        return _with_link(result or link[2] or "", link[1])
    return result or formula


def _with_link(text: str, link: str) -> str:
    """The cell's text, followed by its link if that leads to a map."""
    wanted = (coordinate_pair(link) or advice_on(link)) and not is_precise(text)
    return f"{text.removesuffix(link)} {link}" if wanted else text
