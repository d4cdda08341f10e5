"""An answer to an instance: who rides with whom, in which order."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from . import checks
from .errors import InputError
from .fares import SPLITS, in_cents, in_per_cent
from .instance import Instance, counted
from .rules import in_any_order, later
from .vehicles import ORDINARY, Vehicle, cheapest_assignment

Taxis = tuple[tuple[int, ...], ...]


class PassengerRow(NamedTuple):
    """A passenger's row in a plan. What the instance does not know is None."""

    passenger: int
    name: str
    people: int
    taxi: int
    stop: int
    fare: float | None
    alone: float | None  # the fare without sharing
    saving: float | None
    pays_more: bool
    share: int | None  # per cent of the taxi's meter, in place of the sums if there is no tariff
    vehicle: str | None
    time: str | None  # of the pick-up on the way to the venue, or else of the arrival
    minutes: float | None  # in the taxi
    delay_minutes: float | None
    address: str | None
    lat: float | None
    lon: float | None
    version: int | None  # of the taxi's card, once the plan has been issued again


class TaxiRow(NamedTuple):
    """A taxi's row in a plan. Taxis are numbered from 1."""

    number: int
    vehicle: str
    fare: float | None  # None if there is no tariff
    passengers: tuple[int, ...]
    riders: list[PassengerRow]
    version: int  # of its card


@dataclass(frozen=True, init=False, repr=False)
class Plan:
    """Taxis, each a tuple of passenger numbers in the order of their stops.

    A plan checks itself against its instance and works out its own cost (Eq. 1), so a plan that
    exists is valid. Empty taxis are left out. `vehicles` says what to order for each taxi: the
    cheapest choice among those on offer. `taxi_costs` says what each then costs.

    A plan that replaces an issued one is given `versions`: that of each taxi's card, empty taxis
    included. An empty taxi then leaves a gap in `numbers`, so that the others keep theirs.

    >>> instance = Instance([[0, 5, 6], [5, 0, 2], [6, 2, 0]], minimum_fare=3)
    >>> plan = Plan(instance, [[1, 2]])
    >>> plan.cost, plan.fares("legs")
    (10.0, {1: 6.5, 2: 3.5})
    """

    instance: Instance
    taxis: Taxis
    cost: float
    vehicles: tuple[Vehicle, ...]
    taxi_costs: tuple[float, ...]
    numbers: tuple[int, ...]
    versions: tuple[int, ...]

    def __init__(
        self, instance: Instance, taxis: Iterable[Iterable[int]], versions: Sequence[int] = ()
    ) -> None:
        given = _checked_taxis(checked_instance(instance), taxis)
        if versions and len(versions) != len(given):
            raise InputError(f"versions must list {len(given)} values, one for each taxi")
        checked = tuple(filter(None, given))
        numbers = tuple(n for n, taxi in enumerate(given if versions else checked, 1) if taxi)
        vehicles = _vehicles_for(instance, checked)
        costs = tuple(map(instance.taxi_cost, checked, vehicles))
        vars(self).update(instance=instance, taxis=checked, cost=math.fsum(costs))
        vars(self).update(vehicles=vehicles, taxi_costs=costs)
        vars(self).update(numbers=numbers, versions=tuple(versions))

    @property
    def by_number(self) -> Taxis:
        """Taxis 1, 2, 3 and so on, with an empty one for each that was issued and cancelled."""
        taxis = dict(zip(self.numbers, self.taxis, strict=True))
        return tuple(taxis.get(n, ()) for n in range(1, len(self.versions or taxis) + 1))

    @property
    def taxi_fares(self) -> list[float]:
        """`taxi_costs` in whole cents, which add up to `cost` as it is printed."""
        decimals = self.instance.decimals
        return [cents / 10**decimals for cents in in_cents(self.taxi_costs, self.cost, decimals)]

    def fares(self, split: str = "legs") -> dict[int, float]:
        """What each passenger pays, in whole cents that add up to their taxi's fare.

        With `"legs"` a rider pays for the drive from the stop before theirs (or on the way to a
        venue, to the stop after), plus an equal part of the minimum fare. With `"equal"` everyone
        in a taxi pays the same. With `"shapley"` a rider pays what they add to the fare, on
        average. Equal parts are per person, so a party of two takes two.
        """
        shares_of = SPLITS[checks.choice("split", split, SPLITS)]
        fares: dict[int, float] = {}
        decimals = self.instance.decimals
        for taxi, vehicle, fare in zip(self.taxis, self.vehicles, self.taxi_fares, strict=True):
            cents = in_cents(shares_of(self.instance, taxi, vehicle), fare, decimals)
            fares.update(zip(taxi, (amount / 10**decimals for amount in cents), strict=True))
        return dict(sorted(fares.items()))

    @property
    def arrivals(self) -> dict[int, float]:
        """When each passenger arrives, in minutes after they left. Needs `instance.minutes`."""
        stops = (zip(taxi, self.instance.arrivals(taxi), strict=True) for taxi in self.taxis)
        return dict(sorted(chain.from_iterable(stops)))

    @property
    def times(self) -> dict[int, str]:
        """When each passenger is picked up, given `arrive_by`; or gets home, given `leave_at`.

        A pick-up is rounded to the earlier minute, so that the taxi is not late.
        """
        leave_at, arrive_by = self.instance.leave_at, self.instance.arrive_by
        if leave_at:
            return {p: later(leave_at, round(minutes)) for p, minutes in self.arrivals.items()}
        if not arrive_by:
            raise InputError("this instance has no time of day: give it leave_at or arrive_by")
        return {p: later(arrive_by, -math.ceil(round(m, 6))) for p, m in self.arrivals.items()}

    @property
    def delays(self) -> dict[int, float]:
        """The minutes by which each passenger arrives later than they would alone."""
        return {
            passenger: max(arrival - self.instance.arrivals([passenger])[0], 0.0)
            for passenger, arrival in self.arrivals.items()
        }

    @property
    def total_delay(self) -> float:
        """The sum of `delays`, in minutes."""
        return math.fsum(self.delays.values())

    def summary(self) -> str:
        parties = self.instance.party_sizes
        people = f" ({sum(parties)} people)" if parties else ""
        kinds = Counter(vehicle.name for vehicle in self.vehicles)
        order = counted(len(self.taxis), "taxi")
        if set(kinds) != {ORDINARY}:
            each = ", ".join(f"{count} × {name}" for name, count in kinds.most_common())
            order = f"{counted(len(self.taxis), 'vehicle')} ({each})"
        unused = [f"taxi {number}" for number, taxi in enumerate(self.by_number, 1) if not taxi]
        return (
            f"{order} for "
            f"{counted(self.instance.passengers, 'passenger')}{people}, "
            f"total cost {self.instance.money(self.cost)}"
        ) + f" (CANCELLED: {', '.join(unused)})" * bool(unused)

    def reminder(self) -> str:
        """A line that names the guests of `instance.left_out`, or "" if there are none."""
        if not (names := self.instance.left_out):
            return ""
        return f"NO TAXI YET for {counted(len(names), 'guest')}: {'; '.join(names)}"

    def rows(self, split: str = "legs") -> list[TaxiRow]:
        """Each taxi and its riders, in order. Every table and export is made of these rows."""
        instance, fares = self.instance, self.fares(split)
        arrivals, delays = ({}, {}) if instance.minutes is None else (self.arrivals, self.delays)
        times = self.times if instance.leave_at or instance.arrive_by else {}
        costs = dict(zip(self.numbers, self.taxi_costs, strict=True))

        def money(amount: float) -> float | None:
            return None if instance.unpriced else round(amount, instance.decimals)

        def rider(passenger: int, taxi: TaxiRow, stop: int, share: int) -> PassengerRow:
            alone = round(instance.fare_alone(passenger), instance.decimals)
            if len(taxi.passengers) == 1 and costs[taxi.number] == instance.fare_alone(passenger):
                alone = fares[passenger]  # whichever way the total had that fare rounded
            return PassengerRow(
                passenger=passenger,
                name=instance.name_of(passenger),
                people=instance.seats_of(passenger),
                taxi=taxi.number,
                stop=stop,
                version=taxi.version if self.versions else None,
                fare=money(fares[passenger]),
                alone=money(alone),
                saving=money(alone - fares[passenger]),
                share=share if instance.unpriced else None,
                pays_more=fares[passenger] > alone,
                vehicle=taxi.vehicle if instance.vehicles else None,
                time=times.get(passenger),
                minutes=round(arrivals[passenger], 2) if arrivals else None,
                delay_minutes=round(delays[passenger], 2) if delays else None,
                address=instance.addresses[passenger] if instance.addresses else None,
                lat=instance.places[passenger].lat if instance.places else None,
                lon=instance.places[passenger].lon if instance.places else None,
            )

        rows = []
        each = zip(self.numbers, self.taxis, self.vehicles, self.taxi_fares, strict=True)
        for number, taxi, vehicle, fare in each:
            version = self.versions[number - 1] if self.versions else 1
            rows.append(row := TaxiRow(number, vehicle.name, money(fare), taxi, [], version))
            shares = in_per_cent([fares[passenger] for passenger in taxi])
            row.riders.extend(rider(p, row, i + 1, shares[i]) for i, p in enumerate(taxi))
        return rows

    def _table(self) -> list[tuple[int, str, str]]:
        """Each taxi's number, fare and stops, for `print` and for a notebook."""
        instance, table = self.instance, []
        for taxi in self.rows():
            stops = [_as_a_stop(rider, instance) for rider in taxi.riders]
            route = " → ".join(stops + ["the venue"] * instance.to_venue)
            vehicle = "" if taxi.vehicle == ORDINARY else f"{taxi.vehicle}: "
            fare = "meter" if taxi.fare is None else instance.figure(taxi.fare)
            table.append((taxi.number, fare, vehicle + route))
        return table

    def __str__(self) -> str:
        rows = (f"taxi {number:<3} {fare:>8}  {stops}" for number, fare, stops in self._table())
        return "\n".join([self.summary(), *rows, self.reminder()]).rstrip("\n")

    def __repr__(self) -> str:
        return f"<Plan: {self.summary()}>"

    def _repr_html_(self) -> str:
        left = ' style="text-align:left"'
        order = "pick-up" if self.instance.to_venue else "drop-off"
        rows = "".join(
            f"<tr><td>{number}</td><td>{fare}</td><td{left}>{escape(stops)}</td></tr>"
            for number, fare, stops in self._table()
        )
        reminder = self.reminder() and f"<p><b>{escape(self.reminder())}</b></p>"
        return (
            f"<p>{escape(self.summary())}</p>{reminder}<table>"
            f"<tr><th>Taxi</th><th>Fare</th><th{left}>Passengers, in {order} order</th></tr>"
            f"{rows}</table>"
        )


def _as_a_stop(rider: PassengerRow, instance: Instance) -> str:
    name = f" {rider.name}" if instance.named else ""
    party = f" ×{rider.people}" if rider.people > 1 else ""
    timed = instance.max_delay is not None or instance.hour is not None
    times = f" ({rider.minutes:.0f} min, +{rider.delay_minutes:.0f})" if timed else ""
    share = "" if rider.share is None else f" pays {rider.share}%"
    return f"{rider.passenger}{name}{party}{share}{times}"


def plan_from_outward(instance: Instance, taxis: Iterable[Sequence[int]]) -> Plan:
    """The plan of taxis that list their stops away from point 0, as the solvers do."""
    return Plan(instance, sorted(map(instance.outward, taxis)))


def outward_taxis(plan: Plan) -> Taxis:
    """The plan's taxis, each with its stops in order away from point 0."""
    return tuple(map(plan.instance.outward, plan.taxis))


def legs_in(taxis: Iterable[Sequence[int]]) -> list[tuple[int, int]]:
    """Each drive from one stop to the next. The origin is 0."""
    return [leg for taxi in taxis for leg in pairwise((0, *taxi))]


def share_inherited(child: Iterable[Sequence[int]], parents: Iterable[Sequence[int]]) -> float:
    """The share of the legs in the child's taxis that are also in the parents' taxis."""
    legs = set(legs_in(child))
    return len(legs.intersection(legs_in(parents))) / len(legs)


def checked_instance(instance: Any) -> Instance:
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an Instance, not {checks.brief(instance)}. "
            "Make one with taxinb.load(name) or taxinb.Instance(costs)."
        )
    for kind in type(instance).__mro__[: type(instance).__mro__.index(Instance)]:
        if changed := [name for name in vars(kind) if name[0] != "_" and name in vars(Instance)]:
            raise InputError(
                f"{kind.__name__} overrides {changed[0]}, but the solvers read only the tables of "
                "an Instance. Give your cost as objective= to textbook.evolve, or to a Study."
            )
    return instance


def _checked_taxis(instance: Instance, taxis: Any) -> Taxis:
    checked = []
    for number, stops in enumerate(in_any_order("taxis", taxis), 1):
        taxi = tuple(
            checks.whole(f"each passenger in taxi {number}", stop, 1, instance.passengers)
            for stop in checks.listed(f"taxi {number}", stops)
        )
        if fault := instance.fault_of(taxi):
            raise InputError(f"in taxi {number}, {fault}")
        checked.append(taxi)
    seats = Counter(chain.from_iterable(checked))
    for passenger in range(1, instance.passengers + 1):
        if seats[passenger] != 1:
            fault = "appears twice" if seats[passenger] else "has no taxi"
            raise InputError(f"passenger {passenger} {fault}")
    if (used := sum(map(bool, checked))) > instance.most_taxis:
        raise InputError(f"the plan has {used} taxis; max_taxis is {instance.max_taxis}")
    return tuple(checked)


def _vehicles_for(instance: Instance, taxis: Taxis) -> tuple[Vehicle, ...]:
    fleet = instance.fleet
    if len(fleet) == 1:
        return fleet * len(taxis)
    people = np.array([instance.seats_for(taxi) for taxi in taxis])
    fares = np.array([[instance.taxi_cost(taxi, vehicle) for vehicle in fleet] for taxi in taxis])
    fares[people[:, None] > [vehicle.seats for vehicle in fleet]] = np.inf
    if (chosen := cheapest_assignment(fares, fleet)) is None:
        plentiful = max(vehicle.seats for vehicle in fleet if vehicle.count is None)
        large = ", ".join(map(str, np.flatnonzero(people > plentiful) + 1))
        raise InputError(f"there are too few large vehicles for taxis {large}")
    return tuple(fleet[kind] for kind in chosen)
