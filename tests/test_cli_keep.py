"""`taxinb solve` loses neither an issued plan nor its terms."""

import json
import shutil
from pathlib import Path

import pytest

import taxinb
from taxinb.cli import main
from taxinb.data.loading import read_guests

ROWS = [f"Guest {i},{41.9 + i / 100:.2f},-87.7\n" for i in range(6)] + ["Far,41.7,-87.7\n"]
VENUE = "--origin 41.88,-87.7"
TERMS = "--capacity 6 --minimum-fare 3.25 --per-km 1.40 --leave-at 23:00 --max-delay 90"


@pytest.fixture(autouse=True)
def lists(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("all.csv").write_text("".join(["name,lat,lon\n", *ROWS]))
    Path("fewer.csv").write_text("".join(["name,lat,lon\n", *ROWS[:-1]]))


@pytest.fixture
def solve(capsys):
    """It returns the plan, or else the error's message."""

    def command(words):
        code = main(["solve", "--json", *words.split()])
        out, error = capsys.readouterr()
        return error if code else json.loads(out)

    return command


@pytest.mark.parametrize("kind", ["json", "html", "txt"])
def test_a_replaced_export_is_kept_and_the_same_one_again_leaves_no_copy(solve, kind):
    for _ in range(2):
        solve(f"all.csv {VENUE} --output plan.{kind}")
    issued = Path(f"plan.{kind}").read_bytes()
    assert not Path("plan-earlier").exists()
    solve(f"fewer.csv {VENUE} --output plan.{kind}")
    assert [copy.read_bytes() for copy in Path("plan-earlier").glob(f"*.{kind}")] == [issued]
    assert Path(f"plan.{kind}").read_bytes() != issued


def test_an_export_stays_if_no_copy_of_it_can_be_kept(solve):
    solve(f"all.csv {VENUE} --output plan.json")
    Path("plan-earlier").touch()
    assert "plan-earlier" in solve(f"fewer.csv {VENUE} --output plan.json")
    assert b"Far" in Path("plan.json").read_bytes()


def test_a_kept_plan_keeps_each_term_until_a_flag_changes_it(solve):
    first = solve(f"all.csv {VENUE} {TERMS} --vehicle bus,seats=8,rate=9 --output plan.json")
    for _ in range(2):
        kept = solve("fewer.csv --keep plan.json --output plan.json")
        assert kept["passengers"] == [row | {"version": 1} for row in first["passengers"][:-1]]
        assert (kept["taxis"], kept["changed"]) == ([[1, 2, 3, 4, 5, 6]], [])
    dearer = solve("fewer.csv --keep plan.json --minimum-fare 5.25")
    assert dearer["cost"] == pytest.approx(kept["cost"] + 2)
    there = solve("fewer.csv --keep plan.json --arrive-by 18:00 --output there.json")
    assert (there["taxis"], there["leave_at"]) == ([[6, 5, 4, 3, 2, 1]], None)
    assert solve("fewer.csv --keep there.json --leave-at 23:00")["cost"] == kept["cost"]
    anew = solve(f"fewer.csv {VENUE} --keep plan.json --new-terms --fresh")
    assert anew["cost"] == solve(f"fewer.csv {VENUE}")["cost"] != kept["cost"]


@pytest.mark.parametrize(
    ("terms", "flag"),
    [({"capacity": 6}, "--capacity 6"), ({"minimum_fare": 9}, "--minimum-fare 9")],
)
def test_terms_that_a_plan_does_not_record_are_asked_for(solve, terms, flag):
    instance = taxinb.load("all.csv", origin=(41.88, -87.7), leave_at="23:00", **terms)
    taxinb.export(taxinb.greedy(instance), "plan.json")
    command = f"all.csv {VENUE} --keep plan.json"
    assert "--new-terms" in solve(command)
    assert solve(f"{command} {flag}")["changed"] == []
    assert solve(f"{command} --new-terms")["changed"]


def test_the_time_that_an_instance_already_has_does_not_price_it_again(solve):
    instance = taxinb.load("all.csv", origin=(41.88, -87.7)).replace(leave_at="17:00")
    taxinb.save(instance, "timed.json")
    taxinb.export(plan := taxinb.greedy(instance), "plan.json")
    kept = solve("timed.json --keep plan.json")
    assert (kept["cost"], kept["changed"]) == (round(plan.cost, 2), [])


def test_the_terms_of_a_stored_plan_are_taken_over(solve):
    shutil.copy(Path(__file__).with_name("samples") / "plan-2-terms.json", "plan.json")
    stored, kept = json.loads(Path("plan.json").read_bytes()), solve("all.csv --keep plan.json")
    assert (kept["terms"], kept["cost"], kept["changed"]) == (stored["terms"], stored["cost"], [])


@pytest.mark.parametrize("terms", [[], {"vehicle": [3]}, {"capacity": "six"}, {"geocoder": "x"}])
def test_damaged_terms_are_refused(solve, terms):
    Path("plan.json").write_text(json.dumps(solve(f"all.csv {VENUE}") | {"terms": terms}))
    assert "damaged" in solve("all.csv --keep plan.json")


def test_a_file_of_the_wrong_kind_gets_the_next_step(solve):
    solve(f"all.csv {VENUE} --output plan.json --output plan.html")
    assert "--output issued.json" in solve("all.csv --keep plan.html")
    assert "CSV" in solve("plan.html")
    assert "--keep" in solve("plan.json")
    with pytest.raises(taxinb.InputError, match="--keep"):
        read_guests(Path("plan.json").read_bytes())


@pytest.mark.parametrize("kind", ["html", "txt"])
def test_the_handouts_name_a_cancelled_taxi(solve, kind):
    number = solve(f"all.csv {VENUE} --output plan.json")["passengers"][-1]["taxi"]
    solve(f"fewer.csv --keep plan.json --output plan.{kind}")
    assert f"cancelled: taxi {number})" in Path(f"plan.{kind}").read_text("utf-8").lower()
