"""Cut GPS logs into trips."""

from collections import Counter

import numpy as np
import pandas as pd

from taxinb.problem.places import great_circle_km

STILL_KMH = 3.0
STOP_MINUTES = 5.0  # shorter halts are traffic
GAP_MINUTES = 20.0  # after such a silence, the taxi may have been anywhere
FASTEST_KMH = 200.0
SHORTEST_KM = 0.3


def trips_in(fixes: pd.DataFrame, dropped: Counter[str]) -> pd.DataFrame:
    """A trip is a spell with the `occupied` flag up or, without that column, between two stops."""
    in_order_of_appearance = pd.factorize(fixes.taxi)[0]
    fixes = fixes.assign(taxi=in_order_of_appearance).sort_values(["taxi", "time"], kind="stable")
    repeated = fixes.duplicated(["taxi", "time"])
    dropped["fixes that repeat the one before"] += int(repeated.sum())
    fixes = fixes[~repeated]

    joined, km, minutes = _steps(fixes)
    too_fast = joined & (km > FASTEST_KMH * minutes / 60)
    spike = np.append(too_fast, False) & np.append(False, too_fast)
    dropped["fixes that jump away and back"] += int(spike[: len(fixes)].sum())
    fixes = fixes[~spike[: len(fixes)]]

    joined, km, minutes = _steps(fixes)
    joined &= (minutes <= GAP_MINUTES) & (km <= FASTEST_KMH * minutes / 60)
    if "occupied" in fixes:
        hired = fixes.occupied.to_numpy() > 0
        riding = joined & hired[:-1] & hired[1:]
    else:
        still = joined & (km < STILL_KMH * minutes / 60)
        spell = np.cumsum(~still)
        waited = np.bincount(spell, minutes * still)[spell] if len(spell) else minutes
        riding = joined & ~(still & (waited >= STOP_MINUTES))

    edges = np.diff(riding.astype(np.int8), prepend=0, append=0)
    first, last = np.flatnonzero(edges == 1), np.flatnonzero(edges == -1)
    lat, lon, time = (fixes[name].to_numpy() for name in ("lat", "lon", "time"))
    driven = np.append(0, np.cumsum(km))
    trips = pd.DataFrame(
        {
            "pickup_lat": lat[first],
            "pickup_lon": lon[first],
            "dropoff_lat": lat[last],
            "dropoff_lon": lon[last],
            "time": time[first],
            "km": driven[last] - driven[first],
            "minutes": (time[last] - time[first]) / np.timedelta64(60, "s"),
        }
    )
    short = great_circle_km(lat[first], lon[first], lat[last], lon[last]) < SHORTEST_KM
    dropped[f"trips of under {SHORTEST_KM * 1000:g} m"] += int(short.sum())
    return trips[~short]


def _steps(fixes: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From each fix to the next: whether it is the same taxi, how far and how long."""
    taxi, time, lat, lon = (fixes[name].to_numpy() for name in ("taxi", "time", "lat", "lon"))
    km = great_circle_km(lat[:-1], lon[:-1], lat[1:], lon[1:])
    return taxi[:-1] == taxi[1:], km, np.diff(time) / np.timedelta64(60, "s")
