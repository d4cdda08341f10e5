"""Warn of rows that can be read, but are probably mistakes."""

from collections.abc import Sequence

import numpy as np

from taxinb.data.formats.text import warn
from taxinb.problem import Place
from taxinb.problem.places import great_circle_km

FAR_KM = 150.0


def warn_of_repeats(places: Sequence[Place], rows: Sequence[str]) -> None:
    first_row: dict[Place, str] = {}
    for place, row in zip(places, rows, strict=True):
        if place.name and first_row.setdefault(place, row) != row:
            warn(f"{row} repeats {first_row[place]}; each gets a seat")
            return


def warn_of_far_places(origin: Place, places: Sequence[Place], rows: Sequence[str]) -> None:
    lat, lon = np.array([place[1:] for place in places]).T
    km = great_circle_km(lat, lon, origin.lat, origin.lon)
    far = np.flatnonzero(km > min(FAR_KM, max(60, 8 * np.median(km))))
    if km.max() < 0.01:
        warn("every destination is at the origin. Do the coordinates say where people start?")
    if not len(far):
        return
    worst = far[km[far].argmax()]
    others = f"; {len(far):,} of the {len(km):,} places are implausibly far" if len(far) > 1 else ""
    message = (
        f"{rows[worst]} is {km[worst]:,.0f} km from the origin, a long distance by taxi{others}."
    )
    for hint, (other_lat, other_lon) in [
        ("Latitude and longitude look swapped.", (lon, lat)),
        ("A minus sign looks missing.", (lat, -lon)),
        ("A minus sign looks missing.", (-lat, lon)),
    ]:
        mended = great_circle_km(other_lat[far], other_lon[far], origin.lat, origin.lon)
        if (mended < np.minimum(FAR_KM, km[far] / 3)).any():
            message += f" {hint}"
            break
    warn(message)
