"""One way in for every kind of file: bytes, then rows, then their meaning, then an instance."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from taxinb.files import PathLike, read_bytes, reading, versioned
from taxinb.problem import Driving, InputError, Instance, Place, Tariff, Traffic, checks
from taxinb.problem.rules import checked_groups

from .costs.matrices import matrix_in
from .costs.pricing import CHICAGO_DRIVING, Pricing
from .costs.routers import Drives, drives_in, priced
from .formats.choices import Columns, Heading, chosen_sheets
from .formats.contents import contents_of
from .formats.messages import warn
from .guests.guest_list import Reading, read_list
from .guests.origin import as_origin
from .guests.questions import Answers, Interview, Unanswered
from .guests.wording import answers_in, in_python, worded
from .maps.geocoder import Geocoder
from .maps.matches import Finder
from .storage import event_files, exports
from .storage.bundled import INSTANCES, LARGEST, instance_names
from .storage.instance_files import FORMAT, VERSION, from_file, load_traffic

_OUR_OTHER_FILES = {
    event_files.FORMAT: "it is an event that the planner saved. Upload it there, in lesson 18.",
    exports.FORMAT: "it is a finished plan, not a list of guests. To update it and keep its taxis, "
    "run `taxinb solve LIST --keep PLAN` in a terminal. To plan afresh, give the list instead.",
}


def load(
    source: PathLike,
    *,
    origin: str | tuple[float, float] | Place | None = None,
    tariff: Tariff | Mapping[str, float] | None = None,
    driving: Driving | None = None,
    roads: PathLike | None = None,
    hour: float | None = None,
    traffic: Traffic | PathLike | None = None,
    encoding: str | None = None,
    columns: Columns | None = None,
    sheet: Heading | None = None,
    rides: str | Sequence[str] | None = None,
    cells: Mapping[str, Mapping[str, str | int]] | None = None,
    places: Mapping[str, str | tuple[float, float]] | None = None,
    repeats: Mapping[str, str] | None = None,
    decimal_mark: str | None = None,
    geocoder: Any = None,
    geocoder_options: Mapping[str, Any] | None = None,
    **changes: Any,
) -> Instance:
    """Read a bundled instance by its name, or a file by its path.

    The file may be an instance, a list of places (CSV, TSV, Excel, GeoJSON, KML, KMZ, GPX), a
    matrix of costs, or a router's saved table. `instance.notes` says which origin and tariff were
    used, which column was taken for what, and which rows were left out. A list that could mean two
    things raises an `InputError` that holds its `questions`, and the keywords that answer them.

    Parameters
    ----------
    origin
        A row's name, (lat, lon), or an address or a named place to look up. `"first"` is the
        first row. By default, the row that is marked as the origin.
    tariff, driving, roads
        How places are priced. With no tariff, Chicago has its own, and any other place gets shares
        of the meter. `roads` is an OpenStreetMap extract, in which addresses are looked up too.
    geocoder, geocoder_options
        A service to send addresses to: one of geopy's objects, or its name and its options, such as
        `"nominatim"` and `{"domain": "localhost:8080", "scheme": "http"}`. The option `delay` is
        the seconds between requests (1). Answers are kept beside the list.
    hour, traffic
        The hour of the drives, by default that of `leave_at` or `arrive_by`; and the profile that
        turns it into driving times, by default Chicago's.
    columns
        Headings or numbers by role, such as `{"party": "How many?", "unused": [7, 8]}`. The roles
        are `name`, `lat`, `lon`, `point`, `address`, `instead`, `party`, `companions`, `rides`,
        `delay`, `together`, `apart`, `origin`, `sent` and `unused`. One that is given None has no
        column.
    rides
        The answers that mean a taxi, each as `"Yes"` or as `"Heading=Yes"`; or those that do
        not, as `"Heading!=No"`.
    cells
        What unclear cells mean, by heading and text: `{"RSVP": {"Maybe": "no"}}`.
    places
        For an address that is not sure, or the name of a guest who gave none: (lat, lon), another
        address, or `"later"` to leave them out for now.
    repeats
        For the name of a guest with several rows: `"last"` or `"each"`.
    sheet, encoding, decimal_mark
        A workbook's sheet, by name or number; a text's encoding; and a matrix's `"."` or `","`.
    **changes
        Attributes of `Instance`, such as `capacity`, `minimum_fare`, `max_delay` or `vehicles`.
        One `max_delay` applies to those who have none of their own. `arrive_by` sets `to_venue`.
        Groups of `together` and `apart` are added to the file's own.

    Examples
    --------
    >>> load("tiny").passengers, load("tiny", capacity=2).capacity
    (5, 2)
    """
    path, start = _path_of(source), as_origin(origin)
    answers = answers_in(columns, rides, cells, places, repeats, sheet)
    to_venue = bool(changes.get("to_venue") or changes.get("arrive_by"))
    streets = None
    if roads is not None:
        from .maps.streets import StreetMap  # an extra, and slow to import

        streets = StreetMap(roads)
    finder: Finder | None = streets
    if geocoder is not None:
        finder = Geocoder(geocoder, geocoder_options, f"{path}.geocoded.json", first=streets)
    elif geocoder_options:
        raise InputError("a geocoder's options were given, but no geocoder was named")
    pricing = Pricing(tariff, driving or CHICAGO_DRIVING, streets, changes.get("currency", ""))
    if "minimum_fare" in changes:
        pricing = pricing.with_rates(minimum_fare=changes["minimum_fare"])
    content = read_bytes(path)
    with reading(source):
        found: Any = contents_of(content, encoding)
        if isinstance(found, dict):
            found = _from_json(found, start, answers)
        elif not (columns or rides):  # which only a list has
            sheets = chosen_sheets(found, sheet)
            found = matrix_in(sheets, start, decimal_mark, pricing.currency) or found
        if isinstance(found, list):
            read = read_list(found, answers, start, to_venue, finder, streets, strict=True)
            if read.guests is None:
                raise Unanswered(worded(read.questions, in_python), read.questions)
            if not read.guests.guests:
                raise InputError(f"it lists no destinations. {' '.join(read.guests.account)}")
            found = pricing.for_guests(read.guests)
        elif streets:
            raise InputError("roads can price only a list of places, and this has its own drives")
        elif isinstance(found, Drives):
            found = priced(found, pricing, start)
        elif tariff or driving:
            raise InputError("it has costs of its own, so a tariff cannot price it")
        elif "max_delay" in changes and not isinstance(found.max_delay, tuple | None):
            found = found.replace(max_delay=None)  # a stored cap for all gives way to a new one
    if source == LARGEST:
        found = found.replace(name=LARGEST, currency="USD")
    return adjusted(found, hour, traffic, **changes)


def instance_of(source: Instance | PathLike) -> Instance:
    """The instance itself, or the one that a name or a path stands for."""
    return source if isinstance(source, Instance) else load(source)


def adjusted(
    instance: Instance, hour: float | None, traffic: Any = None, **changes: Any
) -> Instance:
    """The instance with these limits, in this hour's traffic. Own caps beat a cap for all."""
    if changes.get("arrive_by") or changes.get("leave_at"):
        changes.setdefault("to_venue", bool(changes.get("arrive_by")))
    if "to_venue" in changes:  # a stored time for the other way no longer applies
        changes.setdefault("leave_at" if changes["to_venue"] else "arrive_by", None)
    for rule in (rule for rule in ("together", "apart") if changes.get(rule) is not None):
        given = checked_groups(rule, changes[rule], instance.passengers)
        changes[rule] = (getattr(instance, rule) or ()) + (given or ())
    cap = changes.get("max_delay")
    if instance.max_delay is not None and isinstance(cap, int | float):
        caps = instance.max_delay  # one number, if everyone has the same
        caps = caps if isinstance(caps, tuple) else (caps,) * instance.passengers
        changes["max_delay"] = [cap if own is None else own for own in caps]
    if instance.currency and changes.get("currency") not in (None, "", instance.currency):
        raise InputError(f"its costs are in {instance.currency}, and cannot be converted")
    own_time = instance.leave_at, instance.arrive_by
    instance = instance.replace(**changes) if changes else instance
    time = instance.leave_at, instance.arrive_by
    timed = traffic is not None or (any(time) and time != own_time)
    return _in_traffic(instance, hour, traffic) if timed or hour is not None else instance


def _in_traffic(instance: Instance, hour: float | None, traffic: Any) -> Instance:
    """The instance in the traffic of `hour`, or else of its own time of day."""
    profile = traffic if isinstance(traffic, Traffic) else load_traffic(traffic)
    if hour is None:
        if not (time := instance.arrive_by or instance.leave_at):
            raise InputError("a traffic profile needs the hour of departure")
        hour = profile.hour_for(time, arriving=instance.to_venue)
        if traffic is None and instance.hour is not None and abs(instance.hour - hour) < 1:
            return instance  # it was saved in that traffic
    if profile.timezone == "UTC":
        warn("the profile's hours are UTC. Unless they are really local, build it with --timezone.")
    return profile.applied(instance, hour)


def _from_json(contents: dict[str, Any], origin: Any, answers: Answers) -> Instance | Drives:
    """An instance file's instance, or a router's drives."""
    if answers:
        raise InputError("it is no table, so it has no columns, answers or sheets to name")
    if refusal := _OUR_OTHER_FILES.get(str(contents.get("format"))):
        raise InputError(refusal)
    if contents.get("format") != FORMAT and (drives := drives_in(contents)):
        return drives
    instance = from_file(versioned(contents, FORMAT, VERSION))
    if origin is not None:
        raise InputError("an instance file has its own origin")
    return instance


def read_guests(
    content: bytes,
    answers: Answers = (),
    finder: Finder | None = None,
    to_venue: bool = False,
    streets: Any = None,
) -> Reading:
    """Read a file as the guests who ride one way, or as the questions that it raises.

    Answers about a column or a sheet that it lacks are ignored. `finder` looks addresses up, and
    `streets`, a `StreetMap`, says whether a taxi can reach each point.
    """
    contents = contents_of(content, None)
    if isinstance(contents, dict):
        other = "it is no list of guests. Give one as CSV, Excel, GeoJSON, KML or GPX."
        raise InputError(_OUR_OTHER_FILES.get(str(contents.get("format")), other))
    origin = as_origin(Interview(answers).answer_to("origin"))
    return read_list(contents, answers, origin, to_venue, finder or streets, streets)


def _path_of(source: Any) -> Path:
    if not isinstance(source, str | os.PathLike) or "\0" in str(source):
        raise InputError(f"expected an instance's name or a path, not {checks.brief(source)}")
    names = [*instance_names(), LARGEST]
    if source in names:
        return INSTANCES / f"{source}.{'csv' if source == LARGEST else 'json'}"
    path = Path(source)
    if not os.path.exists(path) and (str(source) == path.stem or not source):  # noqa: PTH110 (no error for a long name)
        suggestion = checks.suggestion(source, names)
        raise InputError(f"no instance or file named {checks.brief(str(source))}. {suggestion}")
    return path
