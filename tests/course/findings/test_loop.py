"""What lessons 07 and 19 say that their experiments show, held against the experiments."""

from statistics import fmean

import numpy as np
import pytest
from numba.core import event
from scipy.stats import mannwhitneyu

import taxinb
from taxinb.course import keep, my_steps
from taxinb.course.exercises.steps import STEPS, packing_cost
from taxinb.study.tracing import Lineage, different_plans
from taxinb.textbook import encode

from ..lessons import cells, code_in, lesson
from ..students import STUDENTS
from .working import plainly_beats, worked_through


def hold_lesson_07(names):
    greedy, optimum = names["greedy"].cost, names["instance"].optimum
    shares = list(names["shares"].values())
    assert shares == sorted(shares, reverse=True) and shares[-1] > 0

    assert names["evolved"].cost < greedy and names["result"] == "overtakes"
    assert names["history"] == sorted(names["history"], reverse=True)
    assert any(taxi[-2:] == [14, 15] for taxi in map(list, names["greedy"].taxis))

    ends = {name: np.array(runs)[:, -1] for name, runs in names["curves"].items()}
    assert names["losers"] == ["no selection", "no mutation"] and max(ends["everything"]) < greedy
    assert not plainly_beats(ends["everything"], ends["no crossover"], 0)
    assert not plainly_beats(ends["no crossover"], ends["everything"], 0)

    assert names["first"] == "the hill climber" and names["apart"] < 0.05 * optimum
    assert names["leader"] == "savings" and names["ends"]["savings"] == [pytest.approx(optimum)]


def hold_lesson_19(names):
    assert (len(names["baseline"]), names["counted"], names["filled"]) == (11, 11, 10)
    assert sum(names["boxes"](run[-1]) == 10 for run in names["counting"]) <= 1
    assert len(names["evolved"]) == len(names["rival"]) == 10

    packings = [*names["packings"].values(), [[1, 5], [2, 3, 4]]]
    costs = [packing_cost(encode(boxes), names["few"], names["limit"]) for boxes in packings]
    assert costs == pytest.approx(list(names["costs"].values()))

    wins = names["wins"]
    assert wins["first fit decreasing"] < wins["evolution"] <= wins["random search"]


def test_lesson_07(seed_shift):
    hold_lesson_07(worked_through("07")[0])


def test_lesson_19(seed_shift):
    names, _ = worked_through("19")
    hold_lesson_19(names)
    (way_in,) = (cell for cell in cells(lesson("19"), "hint") if "```python" in cell["source"])
    exec(code_in(way_in["source"]), names)
    packings = map(names["evolve_the_order"], names["lists"], range(12))
    assert sum(map(len, packings)) < sum(names["needed"]["evolution"])


@pytest.mark.slow
@pytest.mark.parametrize("turn", range(3))
def test_a_mix_of_three_students_steps_goes_through_both_lessons(turn, capsys):
    """Over the three turns, each student's answer to each step is used once."""
    for place, name in enumerate(STEPS):
        keep(name, getattr(STUDENTS[(place + turn) % 3], name))
    mine = my_steps(*STEPS)
    assert not any(getattr(mine, name) is step.reference for name, step in STEPS.items())
    hold_lesson_07(worked_through("07")[0])
    hold_lesson_19(worked_through("19")[0])
    assert len(capsys.readouterr().out.splitlines()) == 1  # lesson 07's own print


@pytest.mark.slow
def test_a_student_who_follows_the_core_path_beats_greedy_with_their_own_steps():
    with event.install_recorder("numba:compile") as compiled:
        for number in ("01", "02", "03", "05", "06", "07"):
            names, _ = worked_through(number, ("code", "solution"))
        hold_lesson_07(names)
        hold_lesson_19(worked_through("19", ("code", "solution"))[0])
    assert repr(names["mine"]).count("✓ yours") == 7 and not compiled.buffer


@pytest.mark.slow
def test_over_200_seeds_crossover_leads_early_and_hardly_at_the_end():
    evolve = worked_through("07")[0]["evolve"]
    crossing, copying = (
        np.array([evolve(500, seed, p_crossover=chance)[1] for seed in range(200)])
        for chance in (0.75, 0)
    )
    lead = copying.mean(axis=0) - crossing.mean(axis=0)
    assert round(lead[50]) == 4 and mannwhitneyu(crossing[:, 50], copying[:, 50]).pvalue < 0.001
    assert abs(lead[-1]) < 1


def test_the_generation_that_is_drawn_and_the_lab(seed_shift):
    def played(**settings):
        lineage = Lineage(taxinb.load("spread-12"), **settings)
        for _ in range(50):
            lineage.advance()
        return lineage

    def mean_above_best(lineage):
        late = lineage.populations[30:]
        return fmean(one.cost - population[0].cost for population in late for one in population)

    normal, blind, frozen = played(), played(tournament_size=1), played(p_mutation=0)
    chosen = [normal.generations[0].times_chosen(place) for place in range(8)]
    assert sum(chosen[:4]) > sum(chosen[4:])
    assert mean_above_best(blind) > 2 * mean_above_best(normal)
    assert blind.populations[-1][0].cost < blind.populations[0][0].cost
    assert {different_plans(population) for population in frozen.populations[20:]} == {1}
    assert frozen.populations[20][0].cost == frozen.populations[-1][0].cost
