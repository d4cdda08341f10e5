"""Files in and out. What needs pandas is imported when it is first used.

`load` reads bytes, `formats` makes rows of them, `guests` finds what the rows mean, and `costs`
prices that as an instance. `trips` does the same for trip records, and `storage` writes files.
"""

from taxinb.lazy import lazy_names

from .costs.pricing import Pricing
from .loading import load
from .storage.bundled import INSTANCES, instance_names
from .storage.exports import to_text
from .storage.instance_files import load_traffic, save

_HOMES = {
    "build_instances": ".trips.building",
    "fit_trips": ".trips.fitting",
    "read_trips": ".trips.reading",
}

__all__ = [
    "INSTANCES",
    "Pricing",
    "instance_names",
    "load",
    "load_traffic",
    "save",
    "to_text",
    *_HOMES,
]
__getattr__ = lazy_names(__name__, _HOMES)
