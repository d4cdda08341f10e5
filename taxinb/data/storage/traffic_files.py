"""Traffic profiles as files."""

import json

from taxinb.data.formats.files import PathLike, parse_document, read_bytes, reading
from taxinb.problem import Traffic

from .bundled import INSTANCES

FORMAT = "taxinb-traffic"
VERSION = 1
CHICAGO = INSTANCES / "chicago-traffic.json"


def load_traffic(path: PathLike | None = None) -> Traffic:
    """A profile that `taxinb build` wrote, or else Chicago's.

    >>> load_traffic().slowdown[17] > 1 > load_traffic().slowdown[3]
    True
    """
    content = read_bytes(CHICAGO if path is None else path, limit=10**6)
    with reading(path):
        return Traffic(parse_document(content, FORMAT, VERSION).get("slowdown", ()))


def traffic_to_json(traffic: Traffic) -> str:
    return json.dumps({"format": FORMAT, "version": VERSION, "slowdown": traffic.slowdown}) + "\n"
