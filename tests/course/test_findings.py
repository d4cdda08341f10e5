"""What the lessons say that their experiments show, held against the experiments."""

import linecache

import numpy as np
import pytest
from numba.core import event

import taxinb
from taxinb import study, textbook
from taxinb.data import INSTANCES
from taxinb.study.statistics import a12

from .lessons import cells, code_in, lesson


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def worked_through(number, kinds=("code",)):
    """The names that a lesson's cells leave, and the values that each had on the way."""
    names, earlier = {"__name__": "__main__"}, {}
    for i, cell in enumerate(cells(lesson(number))):
        if cell["kind"] in kinds:
            source = code_in(cell["source"]) if cell["kind"] == "solution" else cell["source"]
            file = f"lesson {number}, cell {i}"
            linecache.cache[file] = len(source), None, source.splitlines(True), file  # as IPython
            exec(compile(source, file, "exec"), names)
            for name, value in names.items():
                if not earlier.setdefault(name, []) or earlier[name][-1] is not value:
                    earlier[name].append(value)
    return names, earlier


def plainly_beats(winner, loser, points):
    return np.median(loser) - np.median(winner) > points and a12(winner, loser) >= 0.9


@pytest.mark.slow
def test_a_student_who_follows_the_core_path_beats_greedy_with_their_own_steps():
    with event.install_recorder("numba:compile") as compiled:
        for number in ("01", "02", "03", "05", "06", "07"):
            names, _ = worked_through(number, ("code", "solution"))
    assert repr(names["mine"]).count("✓ yours") == 7 and not compiled.buffer
    assert names["evolved"].cost < 0.95 * names["greedy"].cost
    ends = {name: curve[-1] for name, curve in names["curves"].items()}
    whole, crippled = ("everything", "no crossover"), ("no selection", "no mutation")
    assert max(map(ends.get, whole)) + 50 < min(map(ends.get, crippled))


def test_the_stuck_climber_misses_a_gain_that_no_swap_reaches():
    names, _ = worked_through("05")
    stuck, small = names["stuck"], names["small"]
    first, *others = textbook.decode(stuck)
    (alone,) = (taxi for taxi in others if len(taxi) == 1)
    assert min(names["changes"]) == 0 and stuck[0] != 0 and len(first) < small.capacity
    assert small.taxi_cost(alone + first) < small.taxi_cost(alone) + small.taxi_cost(first)


def test_fierce_selection_is_overtaken_and_restarts_rescue():
    names, earlier = worked_through("08")
    gentle, fierce = (
        np.median([run.history.best_at([15, 500]) for run in runs], axis=0)
        for runs in earlier["runs"][0].values()
    )
    assert fierce[0] < gentle[0] and gentle[1] < fierce[1]
    assert max(names["ends"]["restarts"]) < min(names["ends"]["no restarts"])


def test_each_slider_can_be_too_low_and_too_high():
    names, _ = worked_through("09")
    for gaps, low, right, high in [
        (names["crossing"], 0, 0.6, 1),
        (names["mutating"], 0.001, 0.1, 1),
        (names["sizing"], 2, 150, 2000),
    ]:
        assert plainly_beats(gaps[right], gaps[low], 10) and plainly_beats(
            gaps[right], gaps[high], 10
        )
    assert np.median(names["sizing"][2]) == pytest.approx(65, abs=1)  # as lesson 07 promises
    assert np.median(names["sizing"][150]) == pytest.approx(13, abs=1)

    gentle, strong = (np.median(runs, axis=0) for runs in names["curves"].values())
    assert gentle.argmin() < strong.argmin()
    spread = {
        name: np.ptp([np.median(gaps) for gaps in names[name].values()])
        for name in ("with_restarts", "without")
    }
    assert spread["with_restarts"] < 2 and spread["without"] > 20


def test_the_group_crossover_inherits_more_but_needs_no_mate():
    names, earlier = worked_through("10")
    assert 0.5 < names["pbx"].legs.mean() < 0.6 and names["group"].legs.mean() > 0.8
    chicken, race = earlier["rows"]
    assert plainly_beats(chicken["pbx, real mates"], chicken["pbx, random mates"], 10)
    assert abs(chicken["group, real mates"].median() - chicken["group, random mates"].median()) < 1
    assert race["pbx + reseat"].mean() < race["pbx + exchange"].mean() / 5


def test_two_individuals_with_random_mates_do_as_well_as_a_large_population():
    def gap(population, random_mates):
        settings = {"islands": 1, "init": "random", "restarts": False, "crossover": "group"}
        settings["random_mates"] = random_mates
        runs = study.sweep(
            taxinb.load("very-large-3"), "population", [population], 2000, **settings
        )
        return round(study.gaps(runs).median())

    assert (gap(2, False), gap(150, False), gap(2, True)) == (65, 13, 13)


def test_the_planners_folded_answer_gives_the_two_bills():
    free, capped = (
        taxinb.prove(taxinb.load(INSTANCES / "guests.csv", max_delay=cap)).plan
        for cap in (None, 10)
    )
    answer = cells(lesson("18"), "answer")[0]["source"]
    assert (len(free.taxis), len(capped.taxis)) == (4, 7)
    assert f"Seven, and the bill rises from {free.cost:.2f} to {capped.cost:.2f}" in answer


def test_only_a_cost_with_directions_packs_ten_boxes():
    names, _ = worked_through("19", ("code", "solution"))
    counting, filling = (np.median(runs, axis=0)[-1] for runs in names["curves"].values())
    assert (len(names["baseline"]), counting, filling) == (11, 11, 10)
    assert len(names["first_fit"](sorted(range(1, 25), key=lambda i: -names["weights"][i]))) == 10
