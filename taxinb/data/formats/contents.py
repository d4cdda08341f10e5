"""Recognise a file by its bytes, whatever its name, and hand it to the right reader."""

import re
from typing import Any

from taxinb.files import open_archive, parse_json
from taxinb.problem import InputError

from .geographic import geojson_rows, kmz_content, xml_rows
from .tables import Sheet, text_rows, tidy
from .text import decode, encoding_of

MAX_TABLE_BYTES = 50_000_000
MAX_JSON_CONTAINERS = 1_000_000
MAX_JSON_VALUES = 9_000_000
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_XML = ("<?xml", "<kml", "<gpx", "<!", "<Document", "<Folder", "<Placemark")


def contents_of(content: bytes, encoding: str | None) -> list[Sheet] | dict[str, Any]:
    """The filled sheets of a table or a map of points; or, for other JSON, its object."""
    if content.startswith(_OLD_OFFICE):
        raise InputError(
            "this is an old or password-protected Excel file. Save it as .xlsx or CSV."
        )
    if content.startswith(b"PK\x03\x04"):
        archive = open_archive(content)
        if any(name.startswith("xl/") for name in archive.namelist()):
            from .workbooks import workbook_sheets  # slow to import

            return _filled(workbook_sheets(content))
        content = kmz_content(archive)
    if len(content) > MAX_TABLE_BYTES and b"{" not in content[:100]:
        raise InputError(f"it is larger than the limit of {MAX_TABLE_BYTES // 10**6} MB")
    encoding = encoding_of(content, encoding or _declared_encoding(content))
    text = decode(content, encoding)
    opening = text[:1000].lstrip()
    if re.match(r"\[\s*[\[{]", opening):
        raise InputError(
            "this is a bare JSON list, such as an answer of Google's Routes API. Give a list of "
            "places or a matrix as CSV, or a saved table from OSRM."
        )
    if re.search(r"(?m)^DIMENSION\s*:", opening):
        raise InputError(
            "this is a TSPLIB or VRPLIB problem, whose routes return to their depot on a flat "
            "plane. Give a list of places with latitudes and longitudes, or a matrix as CSV."
        )
    if opening.lower().startswith("<!doctype html"):
        raise InputError("this is a web page. Give the list of guests itself, as CSV or Excel.")
    if not opening.startswith("{"):
        rows = xml_rows(text) if opening.startswith(_XML) else tidy(text_rows(text))
        return _filled([Sheet("", rows, encoding=encoding)])
    if text.count("[") + text.count("{") > MAX_JSON_CONTAINERS or text.count(",") > MAX_JSON_VALUES:
        raise InputError("the JSON holds more values than the largest instance has")
    document = parse_json(text.encode())
    if "type" in document and "format" not in document:
        return [Sheet("", geojson_rows(document), encoding=encoding)]
    return document


def _filled(sheets: list[Sheet]) -> list[Sheet]:
    if not any(sheet.rows for sheet in sheets):
        raise InputError("it is empty")
    return sheets


def _declared_encoding(content: bytes) -> str | None:
    declared = re.match(rb"""<\?xml[^>]{0,100}encoding=["']([\w-]{1,30})""", content)
    return declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else None
