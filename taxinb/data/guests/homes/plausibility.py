"""Coordinates that can be read, and are unlikely to be what was meant."""

from collections.abc import Sequence

import numpy as np

from taxinb.data.formats.choices import listed
from taxinb.data.formats.coordinates import axis_of, is_only_a_view, looks_swapped
from taxinb.data.formats.text import warn
from taxinb.data.guests.survey import Survey
from taxinb.problem import InputError, Place
from taxinb.problem.places import great_circle_km

FAR_KM = 150.0


def check_not_swapped(survey: Survey, places: Sequence[Place]) -> None:
    """There are taxis in the far north, but none in Antarctica."""
    if not all(looks_swapped(*place[1:]) for place in places):
        return
    (_, lat, lon), columns = places[0], [survey.questions[c] for c in survey.position]
    flags = f"give {columns[-1].flag('lat')} {columns[0].flag('lon')}"
    message = (
        f"latitude {lat:g} and longitude {lon:g} look swapped, as do all the others. "
        f"If they are, {flags if len(columns) == 2 else 'head the column `lon, lat`'}."
    )
    if lat < 0:
        raise InputError(message)
    warn(message)


def warn_of_views(survey: Survey) -> None:
    gone = {row.place for rows in survey.left_out.values() for row in rows}
    rows = [row for row in survey.table.body if row.place not in gone]
    if views := [survey.where(row) for row in rows if is_only_a_view(row.cell(survey.position[0]))]:
        warn(
            f"{listed(views, 5)}: the link has no pin, so the middle of its view was taken. "
            "Drop a pin on the place, and copy the link again."
        )


def warn_of_pick_ups(survey: Survey) -> None:
    """We look for where guests get out. On the way there, another column may be the right one."""
    used = survey.of("address")[:1] or [survey.questions[survey.position[0]]]
    rivals = [q for q in survey.of("pickup") + survey.free() if q.answers and q.about("pickup")]
    rivals = [q for q in rivals if q.about("address", "street", "point") or axis_of(q.title)]
    if survey.to_venue and rivals and not used[0].about("pickup"):
        role = axis_of(rivals[0].title) or ("address" if survey.of("address") else "point")
        warn(
            f"guests are collected at {used[0]}, and not at {rivals[0]}. "
            f"To change that, give {rivals[0].flag(role)}."
        )


def warn_of_far_places(origin: Place, places: Sequence[Place], rows: Sequence[str]) -> None:
    lat, lon = np.array([place[1:] for place in places]).T
    km = great_circle_km(lat, lon, origin.lat, origin.lon)
    far = np.flatnonzero(km > min(FAR_KM, max(60, 8 * np.median(km))))
    if km.max() < 0.01:
        warn("every destination is at the origin. Do the coordinates say where people start?")
    elif km.min() < 0.001:
        warn(f"{rows[int(km.argmin())]} is at the origin, and still gets a taxi")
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
