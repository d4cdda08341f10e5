"""Other people's data, read in place from `../shared/data`. Tests skip where it is absent."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import taxinb
from taxinb.problem import Driving
from taxinb.problem.places import great_circle_km

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="../shared/data is absent")

X_OPTIMUM = 117595  # Uchoa et al. 2017
PENN_STATION = taxinb.Place("Penn Station", 40.7506, -73.9935)
GRAND_CENTRAL = taxinb.Place("Grand Central", 40.7527, -73.9772)
LA_GUARDIA = taxinb.Place("LaGuardia", 40.7730, -73.8720)
JFK = taxinb.Place("JFK", 40.6450, -73.7850)
NEW_YORK_TARIFF = taxinb.Tariff(minimum_fare=2.5, per_km=1.55)


def authors():
    """The 22 matrices of the paper's authors, each with its row of reference.csv."""
    with (DATA / "authors" / "reference.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            costs = np.loadtxt(DATA / "authors" / f"{row['instance']}.csv", delimiter=",")
            fare, optimum = float(row["minimum_fare"]), float(row["optimum"])
            yield taxinb.Instance(costs, fare, name=row["instance"], optimum=optimum), row


def x_n219_k73():
    """A closed-route benchmark as an open one: a plan's cost minus N is its closed length."""
    lines = (DATA / "vrplib" / "X-n219-k73.vrp").read_text(encoding="utf-8").splitlines()
    points = np.array([line.split()[1:] for line in lines[7 : 7 + 219]], float)
    lengths = np.round(np.linalg.norm(points[:, None] - points, axis=2))
    costs = lengths + lengths[:, 0] - lengths[:, :1] + 1
    costs[:, 0] = 0
    np.fill_diagonal(costs, 0)
    return taxinb.Instance(costs, 0, 3, name="X-n219-k73", optimum=X_OPTIMUM + 218)


def new_york_trips(origin, radius_km):
    trips = pd.read_csv(DATA / "trips" / "nyc-2015-01-15.csv")
    start = great_circle_km(trips.pickup_latitude, trips.pickup_longitude, *origin[1:])
    end = great_circle_km(trips.dropoff_latitude, trips.dropoff_longitude, *origin[1:])
    return trips[(start < radius_km) & (end < 50)]


def new_york_places(origin, passengers, seed=1, radius_km=1.5, within=None):
    trips = new_york_trips(origin, radius_km)
    ends = [
        taxinb.Place("", lat, lon)
        for lat, lon in zip(trips.dropoff_latitude, trips.dropoff_longitude, strict=True)
    ]
    ends = list(filter(within, ends))
    return [
        origin,
        *(ends[i] for i in np.random.default_rng(seed).permutation(len(ends))[:passengers]),
    ]


def new_york(origin, passengers, seed=1):
    places = new_york_places(origin, passengers, seed)
    assert len(places) == passengers + 1
    costs = NEW_YORK_TARIFF.metered(Driving(1.3, 20).km(places))
    name = f"{origin.name} {passengers}/{seed}"
    return taxinb.Instance(costs, NEW_YORK_TARIFF.minimum_fare, places=places, name=name)
