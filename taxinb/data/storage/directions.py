"""Links that open a taxi's route in Google Maps. Nothing is sent anywhere until one is opened."""

from collections.abc import Sequence
from itertools import groupby
from urllib.parse import urlencode

from taxinb.problem import Instance

MOST_WAYPOINTS = 3  # in a phone's browser, which would drop any more in silence


def route_links(instance: Instance, taxi: Sequence[int]) -> list[str]:
    """A long route takes several, and each starts where the one before ends.

    >>> import taxinb
    >>> len(route_links(taxinb.load("tiny"), [1, 2, 3, 4, 5]))
    2
    """
    if instance.places is None:
        return []
    places = (instance.places[point] for point in instance.outward([0, *instance.outward(taxi)]))
    points = [point for point, _ in groupby(f"{lat:.6f},{lon:.6f}" for _, lat, lon in places)]
    drives = MOST_WAYPOINTS + 1
    return [_link(points[i : i + drives + 1]) for i in range(0, len(points) - 1, drives)]


def _link(points: list[str]) -> str:
    query = {"api": "1", "travelmode": "driving", "origin": points[0], "destination": points[-1]}
    if points[1:-1]:
        query["waypoints"] = "|".join(points[1:-1])
    return f"https://www.google.com/maps/dir/?{urlencode(query)}"
