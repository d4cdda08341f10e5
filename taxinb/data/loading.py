"""One way in for every kind of file: bytes, then rows, then their meaning, then an instance."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from taxinb.problem import Driving, InputError, Instance, Place, Tariff, Traffic, checks

from .costs.matrices import matrix_from
from .costs.osrm import Drives, from_osrm
from .costs.pricing import CHICAGO_DRIVING, CHICAGO_TARIFF, Pricing
from .formats.contents import contents_of
from .formats.files import PathLike, read_bytes, reading, versioned
from .formats.text import warn
from .guests.guest_list import GuestList, as_origin, guest_list, names_coordinates
from .storage.bundled import INSTANCES, instance_names
from .storage.instance_files import FORMAT, VERSION, from_document, load_traffic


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
    contents = contents_of(content, encoding)
    if isinstance(contents, dict):
        if "format" not in contents and {"code", "durations", "distances"} & contents.keys():
            return from_osrm(contents)
        instance = from_document(versioned(contents, FORMAT, VERSION))
        if origin is not None:
            raise InputError("an instance file has its own origin")
        return instance
    if not any(contents):
        raise InputError("it is empty")
    lists = list(filter(names_coordinates, contents))
    for unused in lists[1:]:
        warn(f"only the first list was read, not the one at {unused[0].place}")
    if lists:
        return guest_list(lists[0], origin)
    return matrix_from(contents[0], origin) or guest_list(contents[0], origin)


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
