"""GeoJSON, KML and GPX points, as the rows of a table."""

import io
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from taxinb.files import unpacked
from taxinb.problem import InputError, checks

from .coordinates import axis_of
from .messages import listed, warn
from .tables import Row, as_text, tidy

MAX_DEPTH = 100
MAX_ELEMENTS = 500_000


class Feature(NamedTuple):
    place: str  # "placemark 7", as messages name it
    positions: list[Any]  # (lon, lat) of each of its points. A line or an area has none.
    properties: dict[str, Any]


def geojson_rows(document: dict[str, Any]) -> list[Row]:
    features = document.get("features", [document])
    if not isinstance(features, list) or not all(isinstance(each, dict) for each in features):
        raise InputError('"features" must be a list of objects')
    return _as_rows(
        Feature(f"feature {number}", _positions(feature), _flat(feature.get("properties")))
        for number, feature in enumerate(features, 1)
    )


def _positions(feature: dict[str, Any]) -> list[Any]:
    match feature.get("geometry", feature):
        case None:  # RFC 7946 allows a feature with no place
            return [["", ""]]
        case {"type": "Point"} as point:
            return [point.get("coordinates")]
        case {"type": "MultiPoint", "coordinates": list(positions)}:
            return positions
    return []


def _flat(properties: Any) -> dict[str, Any]:
    """The properties, with those of nested objects, where Google's Takeout keeps the name."""
    if not isinstance(properties, dict):
        return {}
    flat = {key: value for key, value in properties.items() if not isinstance(value, dict)}
    for nested in (value for value in properties.values() if isinstance(value, dict)):
        flat |= {key: value for key, value in nested.items() if key not in flat}
    return flat


def kmz_content(archive: zipfile.ZipFile) -> bytes:
    names = [name for name in archive.namelist() if name.lower().endswith(".kml")]
    if not names:
        raise InputError("the archive is neither an Excel workbook (.xlsx) nor a KMZ file")
    return unpacked(archive, "doc.kml" if "doc.kml" in names else names[0])


def xml_rows(text: str) -> list[Row]:
    root = _parsed(text)
    return _as_rows(_waypoints(root) if root.tag.endswith("gpx") else _placemarks(root))


def _waypoints(gpx: Element) -> Iterator[Feature]:
    """The waypoints; or, if there are none, the points of the routes."""
    waypoints = gpx.findall("{*}wpt")
    for number, point in enumerate(waypoints or gpx.findall(".//{*}rtept"), 1):
        properties = {part.tag.rpartition("}")[2]: part.text for part in point}
        yield Feature(f"waypoint {number}", [[point.get("lon"), point.get("lat")]], properties)
    yield from (Feature("a route", [], {}) for _ in gpx.findall("{*}rte") if waypoints)
    yield from (Feature("a track", [], {}) for _ in gpx.findall("{*}trk"))


def _placemarks(kml: Element) -> Iterator[Feature]:
    for number, placemark in enumerate(kml.iterfind(".//{*}Placemark"), 1):
        properties = {"name": placemark.findtext("{*}name", "")}
        if placemark.findtext("{*}description") == "The origin":  # as our own files mark it
            properties["role"] = "origin"
        for data in placemark.findall(".//{*}Data") + placemark.findall(".//{*}SimpleData"):
            properties.setdefault(data.get("name", ""), data.findtext("{*}value", data.text or ""))
        points = [found.text or "" for found in placemark.iterfind(".//{*}Point/{*}coordinates")]
        if not points and (address := placemark.findtext(".//{*}address")) is not None:
            points, properties["address"] = [","], address  # a point that is still to be looked up
        yield Feature(f"placemark {number}", [point.split(",") for point in points], properties)


def _parsed(text: str) -> Element:
    depth = count = 0
    try:
        for event, element in iterparse(io.StringIO(text.lstrip()), ("start", "end")):
            depth += 1 if event == "start" else -1
            count += event == "start"
            if depth > MAX_DEPTH or count > MAX_ELEMENTS:
                raise InputError(
                    f"the XML is past the limit of {MAX_DEPTH} levels or {MAX_ELEMENTS:,} elements"
                )
            if depth == 0:
                root = element
    except ParseError as error:
        raise InputError(f"not valid XML: {error}") from None
    except DefusedXmlException:
        raise InputError("the XML declares entities, which are not expanded") from None
    return root


def _as_rows(features: Iterable[Feature]) -> list[Row]:
    features = list(features)
    if not (points := [feature for feature in features if feature.positions]):
        raise InputError("it holds no points")
    if others := listed((feature.place for feature in features if not feature.positions), 5):
        warn(f"left out, as they are not points: {others}")
    every = list(dict.fromkeys(key for point in points for key in point.properties))
    # A property must not pass for a coordinate, nor make the header look like a row of data.
    keys = [key for key in every if not axis_of(key) and not key[:1].isdigit()]
    return tidy(_rows(points, keys))


def _rows(points: list[Feature], keys: list[str]) -> Iterator[Row]:
    yield Row("the properties", ["lon", "lat", *keys])
    for place, positions, properties in points:
        for number, position in enumerate(positions, 1):
            if not isinstance(position, list) or len(position) < 2:
                raise InputError(f"{place}: {checks.brief(position)} is no longitude and latitude")
            cells = [as_text(cell) for cell in (*position[:2], *map(properties.get, keys))]
            yield Row(f"{place}, point {number}" if len(positions) > 1 else place, cells)
