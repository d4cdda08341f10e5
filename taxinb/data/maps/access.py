"""Where a taxi may drive, by OpenStreetMap's tags. The most specific key that is there decides."""

from collections.abc import Iterable, Mapping

Tags = Mapping[str, str]

MODES = ("taxi", "psv", "motorcar", "motor_vehicle", "vehicle", "access")
FAST = {"motorway", "motorway_link"}
_ROADS = FAST | {
    *(
        kind + link
        for kind in ("trunk", "primary", "secondary", "tertiary")
        for link in ("", "_link")
    ),
    *("unclassified", "residential", "living_street", "service", "road"),
}
_BY_EXCEPTION = {"pedestrian", "busway", "track"}  # closed, unless a tag lets our kind in
_CLOSED = {"no", "private", "permit", "agricultural", "forestry", "emergency", "delivery"}
_CLOSED |= {"bus", "hgv", "military", "restricted"}
_PASSABLE = {"no", "gate", "lift_gate", "entrance", "toll_booth", "border_control", "checkpoint"}
_PASSABLE |= {
    "swing_gate",
    "sliding_gate",
    "sally_port",
    "cattle_grid",
    "height_restrictor",
    "arch",
}
# The values of `oneway` that close each direction. A reversible way may be closed at any hour.
_AGAINST = {
    "forward": {"-1", "reverse", "reversible"},
    "backward": {"yes", "true", "1", "reversible"},
}


def directions(tags: Tags) -> tuple[bool, bool]:
    """Whether a taxi may drive along a way, and against it.

    >>> directions({"highway": "primary", "oneway": "yes", "vehicle": "no", "psv": "yes"})
    (True, False)
    """
    if tags.get("highway") not in _ROADS | _BY_EXCEPTION or tags.get("area") == "yes":
        return False, False
    return _may_drive(tags, "forward"), _may_drive(tags, "backward")


def is_passable(tags: Tags) -> bool:
    """Whether a taxi may drive through a node, such as a gate or a bollard."""
    barrier = tags.get("barrier", "no")
    low = barrier == "kerb" and tags.get("kerb") != "raised"  # mostly a crossing's, beside the road
    usually = barrier in _PASSABLE or low or tags.get("bollard") == "rising"
    return tags.get("locked") != "yes" and _allows(tags, MODES, usually)


def _may_drive(tags: Tags, direction: str) -> bool:
    is_road = tags["highway"] in _ROADS
    modes = MODES if is_road else MODES[:-1]
    keys = (key for mode in modes for key in (f"{mode}:{direction}", mode))
    return _allows(tags, keys, is_road) and _runs(tags, direction)


def _runs(tags: Tags, direction: str) -> bool:
    """Leave to use a street, as in `psv=yes`, is no leave to drive it the wrong way."""
    for mode in MODES[:-1]:
        if _allows(tags, [f"{mode}:{direction}"], False):
            return True
        if oneway := tags.get(f"oneway:{mode}") or tags.get(f"{mode}:oneway"):
            return oneway not in _AGAINST[direction]
    implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    return tags.get("oneway", "yes" if implied else "no") not in _AGAINST[direction]


def _allows(tags: Tags, keys: Iterable[str], otherwise: bool) -> bool:
    """Of a list of values, such as `delivery;destination`, one that lets a taxi in is enough."""
    values = next(filter(None, map(tags.get, keys)), None)
    return bool(set(values.replace(";", " ").split()) - _CLOSED) if values else otherwise
