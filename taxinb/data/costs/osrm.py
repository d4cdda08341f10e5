"""A saved answer of OSRM's `table` service."""

from typing import Any, NamedTuple

from taxinb.problem import InputError, Instance, Place, checks
from taxinb.problem.matrix import square_matrix
from taxinb.problem.places import checked_places, great_circle_km, unnamed

from .matrices import leaving
from .pricing import Pricing

ASSUMED_KMH = 30  # where OSRM was asked for times alone, as it is by default


class Drives(NamedTuple):
    metres: Any
    seconds: Any
    places: tuple[Place, ...] | None

    def priced(self, pricing: Pricing, origin: Place | str | None) -> Instance:
        minutes = None if self.seconds is None else self.seconds / 60
        if self.metres is None:
            km, basis = self.seconds / 3600 * ASSUMED_KMH, f"OSRM's times at {ASSUMED_KMH} km/h"
        else:
            km, basis = self.metres / 1000, "OSRM's distances"
        return leaving(pricing.priced(km, basis, minutes, places=self.places), origin)


def from_osrm(answer: dict[str, Any]) -> Drives:
    if answer.get("code", "Ok") != "Ok":
        code, message = (checks.brief(answer.get(key)) for key in ("code", "message"))
        raise InputError(f"this is an error from OSRM, not a table: {code}, {message}")
    tables = {
        key: _osrm_table(key, answer[key]) for key in ("durations", "distances") if key in answer
    }
    if not tables or len({table.shape for table in tables.values()}) > 1:
        raise InputError("an OSRM table needs durations or distances, of one size")
    size = len(next(iter(tables.values())))
    places, ends = (_waypoints(answer.get(key), size) for key in ("sources", "destinations"))
    if any(
        great_circle_km(*a[1:], *b[1:]) > 0.05
        for a, b in zip(places or (), ends or (), strict=False)
    ):
        raise InputError("its sources and destinations differ. Ask OSRM for all pairs of one list.")
    return Drives(tables.get("distances"), tables.get("durations"), places)


def _osrm_table(name: str, table: Any) -> Any:
    if not isinstance(table, list) or not all(isinstance(row, list) for row in table):
        raise InputError(f'"{name}" must be a list of lists')
    for i, row in enumerate(table):
        if None in row:
            j = row.index(None)
            raise InputError(
                f"{name}[{i}][{j}] is null: OSRM found no route from point {i} to point {j}"
            )
    return square_matrix(name, table)


def _waypoints(waypoints: Any, size: int) -> tuple[Place, ...] | None:
    if not waypoints:
        return None
    try:
        places = [
            (w.get("name") or unnamed(i), *w["location"][::-1]) for i, w in enumerate(waypoints)
        ]
    except (TypeError, LookupError, AttributeError):
        raise InputError('each of its sources and destinations needs a "location"') from None
    return checked_places(places, size)
