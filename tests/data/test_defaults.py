"""What an organiser gets without asking: no made-up money, no leak, and no file lost."""

import csv
import io
import json
import re
import time
from itertools import count

import numpy as np
import pytest
from PIL import Image

import taxinb
from taxinb import Instance, Plan, Tariff, Traffic
from taxinb.cli import main
from taxinb.data import INSTANCES, Pricing
from taxinb.data.guests.questions import Unanswered
from taxinb.data.storage.instance_files import traffic_to_json
from taxinb.views import PlanMap
from taxinb.views.exporting import WRITERS, fares_table
from taxinb.views.geographic import places_to_kml
from tests.interface import PINNED

OSAKA = "name,lat,lon\nHall,34.70,135.50\nAki,34.75,135.50\nBen,34.80,135.50\nChie,34.60,135.40\n"
CHICAGO = OSAKA.replace("34.", "41.").replace("135.", "-87.")
TEXTS = [kind for kind in WRITERS if kind != "png"]
TINY = Plan(taxinb.load("tiny"), [[4, 2], [5, 1, 3]])


def test_no_output_has_a_sum_of_money_without_a_tariff(write, capsys):
    path = write(OSAKA)
    plan = Plan(taxinb.load(path, origin="Hall"), [[1, 2], [3]])
    instance = plan.instance
    sums = [plan.cost, instance.cost_alone, instance.minimum_fare, *plan.taxi_costs]
    sums += [*plan.fares().values(), *map(instance.fare_alone, [1, 2, 3])]
    for flags in [], ["--json"]:
        assert main(["solve", str(path), "--origin", "Hall", *flags]) == 0
    outputs = [capsys.readouterr().out, instance._repr_html_(), str(taxinb.prove(instance))]
    with_shares = [str(plan), plan._repr_html_(), fares_table(plan, "legs")]
    with_shares += ["".join(marker.icon.html for marker in PlanMap(plan).pins.layers)]
    with_shares += [WRITERS[kind](plan, "legs") for kind in ("txt", "html", "kml")]
    outputs += with_shares + [WRITERS[kind](plan, "legs") for kind in TEXTS]
    for output in outputs:
        numbers = {round(float(n), 2) for n in re.findall(r"(?<![\d.])\d+\.\d+", output)}
        assert not numbers & {round(amount, 2) for amount in sums}
    # Two equal legs, and half of the charge for hiring each.
    assert all("50%" in output and "100%" in output for output in with_shares)
    rows = csv.DictReader(io.StringIO(WRITERS["csv"](plan, "legs")))
    assert [row["share_percent"] for row in rows] == ["50", "50", "100"]


@pytest.mark.parametrize(
    ("places", "given", "missing"),
    [
        (OSAKA, {"currency": "JPY"}, ["minimum_fare", "per_km"]),
        (OSAKA, {"currency": "USD"}, ["minimum_fare", "per_km"]),
        (OSAKA, {"minimum_fare": 500}, ["per_km"]),
        (OSAKA, {"tariff": {"per_km": 400}}, ["minimum_fare"]),
        (CHICAGO, {"currency": "EUR"}, ["minimum_fare", "per_km"]),
    ],
)
def test_chicago_s_dollars_are_never_other_money(write, places, given, missing):
    with pytest.raises(Unanswered) as raised:
        taxinb.load(write(places), origin="Hall", **given)
    (question,) = raised.value.questions
    assert [choice.typed.topic for choice in question.choices] == missing


def test_a_tariff_prices_any_city_and_chicago_has_its_own(write):
    yen = taxinb.load(write(OSAKA), origin="Hall", tariff=Tariff(500, 400), currency="JPY")
    assert yen.money(yen.fare_alone(1)) == "3,102 JPY"  # 5.56 km × 1.17 × 400 + 500
    dollars = taxinb.load(write(CHICAGO), origin="Hall", currency="USD")
    assert (dollars.unpriced, dollars.minimum_fare) == (False, 3.32)


def test_a_stored_instance_s_money_is_not_renamed():
    for source in "tiny", PINNED.parent / "instance-4.json":
        with pytest.raises(taxinb.InputError):
            taxinb.load(source, currency="JPY")


def test_the_newest_samples_open_whole_and_are_written_alike(tmp_path):
    instance = taxinb.load(PINNED.parent / "instance-4.json")
    assert instance.unpriced and instance.left_out == ("Di",)
    taxinb.save(instance, tmp_path / "instance-4.json")
    taxinb.export(Plan(instance, [[], [1, 2]], [1, 3]), tmp_path / "plan-3.json")
    traffic = taxinb.load_traffic(PINNED.parent / "traffic-2.json")
    assert traffic == Traffic([1] * 17 + [1.5] + [1] * 6, "Asia/Tokyo")
    (tmp_path / "traffic-2.json").write_text(traffic_to_json(traffic))
    for path in tmp_path.iterdir():
        assert json.loads(path.read_bytes()) == json.loads((PINNED.parent / path.name).read_bytes())


@pytest.mark.parametrize(
    ("given", "factor"),
    [
        ({"leave_at": "17:10"}, 2),
        ({"leave_at": "18:00"}, 1),
        ({"arrive_by": "17:10"}, 2),
        ({"arrive_by": "18:00"}, 2),
        ({"arrive_by": "18:45"}, 1),
        ({"arrive_by": "00:10"}, 3),
        ({"arrive_by": "17:10", "hour": 4}, 1),
    ],
)
def test_a_time_of_day_takes_its_traffic(given, factor):
    traffic = Traffic([1] * 17 + [2] + [1] * 5 + [3])
    instance = taxinb.load("tiny", traffic=traffic, **given)
    assert instance.minutes == pytest.approx(factor * TINY.instance.minutes)


def test_a_saved_instance_takes_traffic_only_once(tmp_path):
    taxinb.save(instance := taxinb.load("tiny", arrive_by="18:00"), path := tmp_path / "saved.json")
    assert taxinb.load(path) == taxinb.load(path, arrive_by="18:00") == instance
    with pytest.raises(taxinb.InputError, match="traffic"):
        taxinb.load(path, leave_at="23:00")


def test_the_notes_say_whose_traffic_it_is(write):
    assert "Chicago" in taxinb.load(write(OSAKA), origin="Hall", leave_at="17:00").notes[-1]
    note = taxinb.load("tiny", leave_at="17:00", traffic=PINNED.parent / "traffic-2.json").notes[-1]
    assert "traffic-2.json" in note and "Asia/Tokyo" in note


@pytest.mark.parametrize("zone", [None, "America/Chicago"])
def test_a_built_profile_has_the_zone_of_its_hours(tmp_path, zone):
    words = ["build", str(INSTANCES / "chicago-trips.csv"), "--passengers=5", "--instances=1"]
    assert main([*words, f"--output={tmp_path}", *[f"--timezone={zone}"] * bool(zone)]) == 0
    assert taxinb.load_traffic(tmp_path / "traffic.json").timezone == (zone or "UTC")


def test_only_the_organiser_s_file_has_the_notes_and_a_card_only_its_own_homes():
    homes = ["", *(f"{number} Secret Lane" for number in range(1, 6))]
    instance = TINY.instance.replace(notes=["Zed is unwell."], addresses=homes, apart=[(4, 5)])
    files = {kind: WRITERS[kind](Plan(instance, TINY.taxis), "legs") for kind in TEXTS}
    assert [kind for kind, text in files.items() if re.search("Zed is|apart", text)] == ["json"]
    cards = re.findall(r"(?s)<section.*?</section>", files["html"])
    assert [re.findall(r"(\d) Secret", card) for card in cards] == [["4", "2"], ["5", "1", "3"]]
    assert files["html"].count("Secret Lane") == 5


@pytest.mark.parametrize("address", ["Mill Lane 3", "3 Mill Lane, Ely"])
def test_a_card_names_the_venue_once(address):
    instance = Instance([[0, 5], [5, 0]], names=["3 Mill Lane", "Al"], addresses=[address, ""])
    card = WRITERS["html"](Plan(instance, [[1]]), "legs").partition("<section")[2]
    assert card.count("Mill Lane") == card.count("3 Mill Lane") == 1


def test_a_guest_with_no_taxi_yet_is_named_wherever_people_read(tmp_path, capsys):
    plan = Plan(TINY.instance.replace(left_out=["Zed Moss"]), TINY.taxis)
    outputs = [WRITERS[kind](plan, "legs") for kind in ("txt", "html", "json")]
    assert all("Zed Moss" in output for output in [*outputs, str(plan), plan._repr_html_()])
    taxinb.save(plan.instance, tmp_path / "event.json")
    assert main(["solve", str(tmp_path / "event.json")]) == 0
    assert "Zed Moss" in capsys.readouterr().out.splitlines()[-1]


@pytest.mark.parametrize("kind", WRITERS)
def test_an_export_replaces_any_earlier_one(tmp_path, kind):
    path, names = tmp_path / f"plan.{kind}", ["Hall", 'a "b",\nc', "True", ",False", "é", "="]
    instance = taxinb.load("tiny", arrive_by="9:00", vehicles=[taxinb.Vehicle("van", 6)])
    instance = instance.replace(names=names, addresses=names, currency="", unpriced=True)
    path.touch()
    for plan in Plan(instance, [[], *TINY.taxis], [1, 2, 1]), TINY, Plan(instance, TINY.taxis):
        before = path.read_bytes()
        copy = taxinb.export(plan, path)
        assert path.read_bytes() != before
        assert (copy.read_bytes() if copy else b"") == before
        assert taxinb.export(plan, path) is None


def a_photo():
    Image.new("RGB", (1040, 1040)).save(content := io.BytesIO(), "png")
    return content.getvalue()


@pytest.mark.parametrize(
    ("kind", "content"),
    [
        ("csv", OSAKA),
        ("csv", WRITERS["csv"](TINY, "legs").replace("\r\n", ",phone\r\n")),
        ("csv", WRITERS["csv"](TINY, "legs") + "6,Zed,1,,,,,,,,,41.9,-87.6\r\n"),
        ("txt", "Taxi 1 is booked\n  1. Al pays cash\n"),
        ("json", (INSTANCES / "tiny.json").read_bytes()),
        ("json", (PINNED.parent / "event-2.json").read_bytes()),
        ("html", "<!doctype html><title>Taxis to book</title>"),
        ("geojson", '{"type": "FeatureCollection", "features": []}'),
        ("kml", places_to_kml(TINY.instance)),
        ("png", a_photo()),
    ],
    ids=count(),
)
def test_no_other_file_is_replaced(write, kind, content):
    path = write(content, f"mine.{kind}")
    before = path.read_bytes()
    with pytest.raises(taxinb.InputError):
        taxinb.export(TINY, path)
    assert main(["solve", "tiny", "--output", str(path)]) == 2 and path.read_bytes() == before


def test_an_export_that_is_the_input_is_not_replaced_under_another_name(tmp_path, capsys):
    taxinb.export(TINY, path := tmp_path / "plan.kml")
    (link := tmp_path / "link.kml").hardlink_to(path)
    assert main(["solve", str(path), "--origin", "Union Station", "--output", str(link)]) == 2
    assert "the input" in capsys.readouterr().err


@pytest.mark.parametrize(("currency", "units"), [("", 100), ("JPY", 1), ("KWD", 1000)])
@pytest.mark.parametrize("seed", range(5))
def test_the_fares_add_up_to_the_printed_total(seed, currency, units):
    costs = np.random.default_rng(seed).random((13, 13)) * 20
    places = [(0, point / 100) for point in range(13)]
    instance = Instance(costs, 3, currency=currency, places=places)
    plan = Plan(instance, [[1, 2, 3], [4, 5], *([p] for p in range(6, 13))])

    def whole(amounts):
        return sum(round(float(amount) * units) for amount in amounts)

    total = whole(re.findall(r"total cost ([\d.]+)", str(plan)))
    assert abs(total - plan.cost * units) <= 0.5
    assert whole(re.findall(r"(?m)^taxi \d+ +([\d.]+)", str(plan))) == total
    assert whole(re.findall(r"(?m)^Taxi .*: ([\d.]+)", WRITERS["txt"](plan, "legs"))) == total
    assert whole(re.findall(r"<span>([\d.]+)", WRITERS["html"](plan, "legs"))) == total
    stored = json.loads(WRITERS["json"](plan, "shapley"))
    assert whole(row["fare"] for row in stored["passengers"]) == whole([stored["cost"]]) == total
    assert {row["saving"] for row in stored["passengers"][5:]} == {0}  # they ride alone


def test_one_command_gives_one_plan_whatever_the_clock_and_threads(tmp_path, capsys, monkeypatch):
    homes = np.random.default_rng(0).normal((41.88, -87.7), 0.05, (261, 2))
    places = [taxinb.Place(f"Guest {i}", *home) for i, home in enumerate(homes)]
    taxinb.save(Pricing().for_places(places), path := tmp_path / "large.json")
    monkeypatch.setattr("taxinb.solvers.solve.usual_iterations", lambda _: 20_000)
    assert main(["solve", str(path), "--workers=1"]) == 0
    first, ticks = capsys.readouterr().out, count()
    monkeypatch.setattr(time, "perf_counter", lambda: float(next(ticks)))  # a very slow machine
    assert main(["solve", str(path), "--workers=3"]) == 0
    assert capsys.readouterr().out == first
