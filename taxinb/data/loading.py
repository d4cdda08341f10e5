"""One way in for every kind of file. The content says what it is, not the name."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from taxinb.problem import Driving, InputError, Instance, Place, Tariff, Traffic, checks

from .costs.matrices import matrix_from
from .costs.osrm import Drives, from_osrm
from .costs.pricing import CHICAGO_DRIVING, CHICAGO_TARIFF, Pricing
from .formats.files import PathLike, open_archive, parse_json, read_bytes, reading, versioned
from .formats.geographic import geojson_rows, kml_rows, kmz_content
from .formats.tables import Row, text_rows, workbook_sheets
from .formats.text import decode, warn
from .guests.columns import guessed_table, headed_table
from .guests.guest_list import GuestList, as_origin, guest_list
from .storage import instance_files
from .storage.bundled import INSTANCES, instance_names
from .storage.traffic_files import load_traffic

MAX_LIST_BYTES = 50_000_000  # a matrix of the largest size, as CSV
MAX_JSON_CONTAINERS = 1_000_000
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def load(
    source: PathLike,
    *,
    origin: str | tuple[float, float] | Place | None = None,
    tariff: Tariff | None = None,
    driving: Driving | None = None,
    roads: PathLike | None = None,
    hour: float | None = None,
    traffic: Traffic | PathLike | None = None,
    encoding: str | None = None,
    **changes: Any,
) -> Instance:
    """Read a bundled instance by its name, or a file by its path.

    The file may be an instance, a list of places (CSV, TSV, Excel, GeoJSON, KML, KMZ), a matrix of
    costs, or a saved OSRM table. `instance.notes` says which origin and tariff were used.

    Parameters
    ----------
    origin
        A row's name, or (lat, lon). By default, the row marked as the origin, or else the first.
    tariff, driving, roads
        How places are priced. By default, as in Chicago; `roads` is an OpenStreetMap extract.
    hour, traffic
        The hour of departure, and the profile that turns it into driving times (Chicago's).
    **changes
        Attributes of `Instance`, such as `capacity`, `minimum_fare`, `max_delay` or `max_taxis`.
        One `max_delay` applies to those who have none of their own.

    Examples
    --------
    >>> load("tiny").passengers, load("tiny", capacity=2).capacity
    (5, 2)
    """
    path, start = _path_of(source), as_origin(origin)
    pricing = Pricing(tariff or CHICAGO_TARIFF, driving or CHICAGO_DRIVING)
    if "minimum_fare" in changes:
        pricing = replace(
            pricing, tariff=replace(pricing.tariff, minimum_fare=changes["minimum_fare"])
        )
    content = read_bytes(path)
    with reading(source):
        found = parse(content, start, encoding)
        if roads is not None and not isinstance(found, GuestList):
            raise InputError(
                "roads can price only a list of places, and this has drives of its own"
            )
        if (tariff or driving) and isinstance(found, Instance):
            raise InputError("it has costs of its own, so a tariff cannot price it")
    if isinstance(found, GuestList):
        if roads is not None:
            from .costs.streets import StreetMap  # an extra, and slow to import

            pricing = replace(pricing, streets=StreetMap(roads))
        found = pricing.for_guests(found)
    elif isinstance(found, Drives):
        found = found.priced(pricing, start)
    if traffic is not None and hour is None:
        raise InputError("a traffic profile needs the hour of departure")
    return adjusted(found, hour, traffic, **changes)


def adjusted(
    instance: Instance, hour: float | None, traffic: Any = None, **changes: Any
) -> Instance:
    """Apply the limits and the traffic. A cap for all leaves the passengers' own caps alone."""
    cap = changes.get("max_delay")
    if isinstance(instance.max_delay, tuple) and isinstance(cap, int | float):
        changes["max_delay"] = [cap if own is None else own for own in instance.max_delay]
    instance = instance.replace(**changes) if changes else instance
    if hour is None:
        return instance
    return (traffic if isinstance(traffic, Traffic) else load_traffic(traffic)).applied(
        instance, hour
    )


def parse(
    content: bytes, origin: Place | str | None, encoding: str | None = None
) -> Instance | GuestList | Drives:
    """Places or drives, still to be priced; or an instance, if the file has costs of its own."""
    if content.startswith(_OLD_OFFICE):
        raise InputError(
            "this is an old or password-protected Excel file. Save it as .xlsx or CSV."
        )
    if content.startswith(b"PK\x03\x04"):
        archive = open_archive(content)
        if any(name.startswith("xl/") for name in archive.namelist()):
            return _from_sheets(workbook_sheets(content), origin)
        content = kmz_content(archive)
    if len(content) > MAX_LIST_BYTES and b"{" not in content[:100]:
        raise InputError(f"it is larger than the limit of {MAX_LIST_BYTES // 10**6} MB")
    text = decode(content, encoding or _declared_encoding(content))
    opening = text[:1000].lstrip()
    if opening.startswith("{"):
        return _from_json(text, origin)
    if opening.startswith(("<?xml", "<kml", "<!", "<Document", "<Folder", "<Placemark")):
        return _from_sheets([kml_rows(text)], origin)
    return _from_sheets([text_rows(text)], origin)


def _from_json(text: str, origin: Place | str | None) -> Instance | GuestList | Drives:
    if text.count("[") + text.count("{") > MAX_JSON_CONTAINERS or text.count(",") > 9_000_000:
        raise InputError("the JSON holds more values than the largest instance has")
    document = parse_json(text.encode())
    if "format" not in document and "type" in document:
        return _from_sheets([geojson_rows(document)], origin)
    if "format" not in document and {"code", "durations", "distances"} & document.keys():
        return from_osrm(document)
    instance = instance_files.from_document(
        versioned(document, instance_files.FORMAT, instance_files.VERSION)
    )
    if origin is not None:
        raise InputError("an instance file has its own origin")
    return instance


def _from_sheets(sheets: list[list[Row]], origin: Place | str | None) -> Instance | GuestList:
    if not any(sheets):
        raise InputError("it is empty")
    headed = [table for rows in sheets if (table := headed_table(rows))]
    for unused in headed[1:]:
        warn(
            f"only the first list was read, not the one at {unused.header and unused.header.place}"
        )
    if headed:
        return guest_list(headed[0], origin)
    if matrix := matrix_from(sheets[0], origin):
        return matrix
    return guest_list(
        guessed_table(sheets[0], origin if isinstance(origin, Place) else None), origin
    )


def _declared_encoding(content: bytes) -> str | None:
    declared = re.match(rb"""<\?xml[^>]{0,100}encoding=["']([\w-]{1,30})""", content)
    return declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else None


def _path_of(source: Any) -> Path:
    if not isinstance(source, str | os.PathLike) or "\0" in str(source):
        raise InputError(f"expected an instance's name or a path, not {checks.brief(source)}")
    names = instance_names()
    if source in names:
        return INSTANCES / f"{source}.json"
    path = Path(source)
    if not os.path.exists(path) and (str(source) == path.stem or not source):  # noqa: PTH110 (no error for a long name)
        suggestion = checks.suggestion(source, names)
        raise InputError(f"no instance or file named {checks.brief(str(source))}. {suggestion}")
    return path
