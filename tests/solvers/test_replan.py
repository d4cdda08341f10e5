"""Planning again: the issued taxis stay, and each card says whether it has changed."""

import json
import math

import numpy as np
import pytest

import taxinb
from taxinb import Place, Plan
from taxinb.cli import main
from taxinb.data import Pricing
from taxinb.data.storage.cards import cards_from, cards_of, changes, reissued
from taxinb.data.storage.exports import to_document
from taxinb.solvers.replan import keeping, replan
from tests import naive_events
from tests.interface import PINNED

HALL = Place("Hall", 41.88, -87.70)
NORTH = [Place(name, 41.92 + i / 100, -87.70) for i, name in enumerate(["Al", "Bo", "Cy"])]
SOUTH = [Place(name, 41.84 - i / 100, -87.70) for i, name in enumerate(["Di", "Ed", "Flo"])]
WEST = [Place(name, 41.88, -87.76 - i / 100) for i, name in enumerate(["Gus", "Hal"])]
GUESTS = NORTH + SOUTH + WEST
TAXIS = [[1, 2, 3], [4, 5, 6], [7, 8]]


def event(guests=GUESTS, **rules):
    return Pricing().for_places([HALL, *guests]).replace(**rules)


def names(plan):
    return {taxi.number: " ".join(rider.name for rider in taxi.riders) for taxi in plan.rows()}


ISSUED = cards_of(Plan(event(), TAXIS))
AS_ISSUED = {1: "Al Bo Cy", 2: "Di Ed Flo", 3: "Gus Hal"}


def test_a_list_in_another_order_changes_no_card():
    plan = replan(event(GUESTS[::-1]), ISSUED)
    assert (names(plan), plan.versions) == (AS_ISSUED, (1, 1, 1))
    assert changes(plan, ISSUED) == ([], [], [], [])


def test_taxis_keep_their_numbers_and_a_number_never_repeats_a_version():
    plan = replan(event(SOUTH[1:] + WEST), ISSUED)
    news = changes(plan, ISSUED)
    assert names(plan) == {2: "Ed Flo", 3: "Gus Hal"} and plan.versions == (1, 2, 1)
    assert [taxi.number for taxi in news.cards] == [2] and news.cancelled == [1]
    assert news.gone == [("Al", 1, 1), ("Bo", 1, 2), ("Cy", 1, 3), ("Di", 2, 1)]
    stored = cards_from(json.loads(json.dumps(to_document(plan))))
    again = replan(event([*SOUTH[1:], *WEST, Place("Ivy", 41.88, -87.62)]), stored)
    assert names(again) == names(plan) | {1: "Ivy"} and again.versions == (2, 2, 1)
    assert changes(again, stored).cancelled == []


def test_half_empty_taxis_are_not_joined_though_that_would_save():
    issued = cards_of(Plan(event(NORTH), [[1], [3, 2]]))
    plan = replan(event([*NORTH, SOUTH[2]]), issued)
    assert names(plan) == {1: "Al", 2: "Cy Bo", 3: "Flo"}


@pytest.mark.parametrize("name", ["Sam", "Passenger {}"])
def test_namesakes_and_nameless_guests_are_known_by_their_homes(name):
    def named(guests):
        return event([g._replace(name=name.format(i)) for i, g in enumerate(guests, 1)])

    issued = cards_of(Plan(named(GUESTS), TAXIS))
    plan = replan(named(GUESTS[:0:-1]), issued)
    assert plan.by_number == ((7, 6), (5, 4, 3), (2, 1)) and plan.versions == (2, 1, 1)
    assert changes(plan, issued).gone == [(name.format(1), 1, 1)]


@pytest.mark.parametrize(
    ("al", "changed", "renamed"),
    [
        (Place(" AL ", 41.92, -87.70), {}, []),
        (Place("Alan", 41.92, -87.70), {1: "Alan Bo Cy"}, [("Al", "Alan")]),
        (Place("Al", 41.921, -87.70), {1: "Al Bo Cy"}, []),
        (Place("Al", 41.80, -87.70), {1: "Bo Cy", 2: "Di Ed Flo Al"}, []),
    ],
)
def test_a_guest_who_is_renamed_or_moves(al, changed, renamed):
    plan = replan(event([al, *GUESTS[1:]]), ISSUED)
    news = changes(plan, ISSUED)
    assert {taxi.number: names(plan)[taxi.number] for taxi in news.cards} == changed
    assert (news.gone, news.renamed) == ([], renamed)


@pytest.mark.parametrize(
    ("rules", "changed"),
    [
        ({"party_sizes": [2, 1, 1, 1, 1, 1, 1, 1]}, {1: "Al Bo Cy"}),
        ({"party_sizes": [3, 1, 1, 1, 1, 1, 1, 1]}, {1: "Bo Cy", 4: "Al"}),
        ({"together": [(3, 8)]}, {1: "Al Bo Cy Hal", 3: "Gus"}),
        ({"max_delay": [None] * 7 + [0]}, {3: "Hal Gus"}),
    ],
)
def test_only_a_taxi_that_a_new_rule_touches_changes(rules, changed):
    plan = replan(event(**rules), ISSUED)
    assert names(plan) == AS_ISSUED | changed
    assert [taxi.number for taxi in changes(plan, ISSUED).cards] == list(changed)


def test_a_party_that_grows_gets_a_van_and_keeps_its_company():
    van = taxinb.Vehicle("van", 6, rate=1.5, count=1)
    plan = replan(event(party_sizes=[3] + [1] * 7, vehicles=[van]), ISSUED)
    assert names(plan) == AS_ISSUED and plan.versions == (2, 1, 1)
    assert [taxi.vehicle for taxi in plan.rows()] == ["van", "taxi", "taxi"]


def test_with_one_taxi_fewer_the_emptiest_is_shared_out():
    plan = replan(event(max_taxis=2), ISSUED)
    assert plan.numbers == (1, 2) and {*plan.taxis[0]} > {1, 2, 3} and {*plan.taxis[1]} > {4, 5, 6}


def test_the_way_there_keeps_the_company_of_the_way_home():
    plan = replan(event(to_venue=True), ISSUED)
    assert names(plan) == {1: "Cy Bo Al", 2: "Flo Ed Di", 3: "Hal Gus"}
    assert plan.versions == (2, 2, 2)


def test_a_fresh_plan_takes_the_numbers_that_most_of_its_riders_know():
    plan = reissued(Plan(event(), [[7, 8], [4, 5, 6, 1], [2, 3]]), ISSUED)
    assert plan.by_number == ((2, 3), (4, 5, 6, 1), (7, 8)) and plan.versions == (2, 2, 1)


def test_rows_of_a_bare_matrix_are_not_taken_for_people():
    issued = cards_of(Plan(taxinb.Instance(np.ones((4, 4))), [[1, 2], [3]]))
    with pytest.raises(taxinb.InputError, match="no names"):
        replan(taxinb.Instance(np.ones((3, 3))), issued)


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_stored_plan_gives_its_taxis(version):
    stored = json.loads((PINNED.parent / f"plan-{version}.json").read_bytes())
    name_of = {row["passenger"]: row["name"] for row in stored["passengers"]}
    cards = cards_from(stored)
    taxis = [[rider.name for rider in card.riders] for card in cards if card.riders]
    assert taxis == [[name_of[p] for p in taxi] for taxi in stored["taxis"]]
    assert [card.version for card in cards] == stored.get("versions", [1] * len(taxis))


@pytest.mark.parametrize(
    "damage", [{"taxi": 0}, {"taxi": 10**9}, {"name": None}, {"lat": "x"}, {"address": []}]
)
def test_a_damaged_plan_is_refused(damage):
    stored = to_document(Plan(event(), TAXIS))
    stored["passengers"][2] |= damage
    with pytest.raises(taxinb.InputError, match=r"passengers\[2\]"):
        cards_from(stored)


@pytest.mark.parametrize("seed", range(60))
def test_any_taxis_give_a_valid_plan_and_sound_ones_the_cheapest_that_keeps_them(seed):
    instance, rng = naive_events.event(seed, most=7), np.random.default_rng(seed)
    anyhow = np.array_split(rng.permutation(instance.passengers)[1:] + 1, 2)
    if naive_events.optimum(instance) == math.inf:
        with pytest.raises(taxinb.InfeasibleError):
            keeping(instance, [taxi.tolist() for taxi in anyhow])
        return
    some = keeping(instance, [taxi.tolist() for taxi in anyhow])
    assert naive_events.cost(some) == pytest.approx(some.cost)
    kept = some.taxis[1:]
    plan = keeping(instance, kept)
    homes = [next(taxi for taxi in plan.taxis if set(old) <= set(taxi)) for old in kept]
    assert len(set(homes)) == len(kept) and naive_events.cost(plan) <= some.cost + 1e-9
    for old, new in zip(kept, homes, strict=True):
        assert old == new or len(old) < len(new)
    assert keeping(instance, some.taxis).taxis == some.taxis


def test_the_command_keeps_what_was_issued_and_offers_a_fresh_plan(write, tmp_path, capsys):
    def solved(guests, *flags):
        rows = "".join(f"{name},{lat},{lon}\n" for name, lat, lon in [HALL, *guests])
        path = write(f"name,lat,lon\n{rows}")
        assert main(["solve", str(path), "--origin", "Hall", "--json", *map(str, flags)]) == 0
        return json.loads(capsys.readouterr().out)

    issued = tmp_path / "issued.json"
    taxinb.export(Plan(event(NORTH + SOUTH), [[1], [2, 3], [4, 5, 6]]), issued, "shapley")
    left = NORTH[:2] + SOUTH
    kept, fresh = (solved(left, "--keep", issued, *flag) for flag in ([], ["--fresh"]))
    assert (kept["taxis"], kept["changed"], kept["gone"]) == ([[1], [2], [3, 4, 5]], [2], ["Cy"])
    assert kept["cost_fresh"] == fresh["cost"] == solved(left)["cost"] < kept["cost"]
    assert (fresh["numbers"], fresh["changed"], fresh["cancelled"]) == ([1, 3], [1], [2])
    solved(left, "--keep", issued, "--output", issued)
    assert solved(left, "--keep", issued)["versions"] == [1, 2, 1]
