"""The lessons as files, their exercises, and the labs without a browser."""

import ast
import contextvars
import itertools
import json
import re
from pathlib import Path

import numpy as np
import pytest

import taxinb
from taxinb.course.exercises import EXERCISES
from taxinb.course.exercises.judging import Prediction
from taxinb.data.storage.bundled import INSTANCES
from taxinb.operators import Problem, decode, repair
from taxinb.textbook.crossover import pbx_at
from taxinb.widgets import (
    CrossoverLab,
    GenomeLab,
    GreedyLab,
    HandLab,
    Planner,
    RepairLab,
    RingLab,
    SliderLab,
    check,
)

ROOT = Path(__file__).parents[2]
LESSONS = sorted((ROOT / "notebooks").glob("*.ipynb"))
TINY, SMALL = taxinb.load("tiny"), taxinb.load("small-1")


def cells(lesson):
    return [
        cell | {"source": "".join(cell["source"])}
        for cell in json.loads(lesson.read_bytes())["cells"]
    ]


def exercises():
    for lesson in LESSONS:
        every = cells(lesson)
        imports = next(cell["source"] for cell in every if cell["cell_type"] == "code")
        imports = "\n".join(
            ast.unparse(n)
            for n in ast.parse(imports).body
            if isinstance(n, ast.Import | ast.ImportFrom)
        )
        for i, cell in enumerate(every):
            if solution := re.search(
                r"Solution</summary>\s*```python\n(.*?)```", cell["source"], re.DOTALL
            ):
                name = re.search(r'check\("(.*?)"', solution[1])[1]
                yield pytest.param(
                    name,
                    imports,
                    every[i - 2]["source"],
                    every[i - 1]["source"],
                    solution[1],
                    id=name,
                )


def feedback(source, names):
    *statements, last = ast.parse(source).body
    exec(compile(ast.Module(statements, []), "cell", "exec"), names)
    return eval(ast.unparse(last), names)


# A plausible wrong answer to each exercise that does not start with one.
MISTAKES = {
    "fewest taxis": 7,
    "saving": lambda cost, baseline: 100 * (baseline - cost) / cost,
    "cost by hand": 47,
    "equation 1": lambda costs, fare, taxis: sum(
        fare + sum(costs[0][p] for p in taxi) for taxi in taxis
    ),
    "count taxis": 7,
    "decode": lambda genome: [
        [int(g) for g in run] for run in "".join(map(str, genome)).split("0")
    ],
    "fewest moves": 3,
    "spare zero": lambda genome: genome.index(0),
    "child by hand": [1, 3, 2, 0, 0],
    "pbx": lambda first, second, kept: [
        a if keep else b for a, b, keep in zip(first, second, kept, strict=True)
    ],
    "fare that shares": 14,
    "nearest": lambda row, waiting: min(waiting, key=row.__getitem__),
    "tournament odds": 4 / 15,
    "elitism": lambda parents, offspring: [max(parents), *offspring],
    "race": lambda first, second, rng: np.append(first[:2], second[2:]),
    "news round the ring": 4,
    "immigrate": lambda costs, immigrants: sorted(costs + immigrants)[: len(costs)],
    "false findings": 0.05,
    "effect size": lambda ours, theirs: np.mean([x < y for x in ours for y in theirs]),
    "most to gain": 6,
    "a bound": lambda costs, fare: sum(min(row[j] for row in costs) for j in range(1, len(costs))),
    "a hundredth of a degree": 11.1,
    "cut trips": lambda flags: [[flags.index(1), len(flags) - 1]] if 1 in flags else [],
    "shapley by hand": 5,
    "delays": lambda minutes, taxi: [0] + [minutes[a][b] for a, b in itertools.pairwise(taxi)],
    "taxis for parties": 3,
    "pays more": lambda fares, alone: [p for p in fares if fares[p] >= alone[p]],
}


@pytest.mark.parametrize(("name", "imports", "question", "start", "solution"), list(exercises()))
def test_the_solution_passes_and_a_wrong_answer_fails(name, imports, question, start, solution):
    names = {"__name__": "__main__"}
    exec(imports, names)
    if "Find the bug" in question:
        assert feedback(start, names).passed is False
    else:
        assert feedback(start, names).passed is None
        wrong = check(name, MISTAKES[name])
        assert wrong.passed is False
        assert isinstance(EXERCISES[name], Prediction) or wrong.shown
    assert feedback(solution, names).passed is True


def test_a_check_is_fair_to_natural_answers():
    assert "`return` missing" in check("saving", lambda cost, baseline: None).message
    assert check("decode", lambda genome: set(decode(genome))).passed
    assert "factor of 100" in check("tournament odds", 24.1).message
    assert "quotation marks" in check("fewest taxis", "8").message
    assert not check("tournament", lambda c, drawn: c.index(min(c[i] for i in drawn))).passed


def test_a_check_draws_the_smallest_failing_genome():
    answer = check("decode", lambda genome: decode(genome) if len(genome) < 5 else 1 / 0)
    assert answer.shown[0] == ("genome", [1, 2, 3, 0, 0])
    assert "taxinb-genome" in answer._repr_html_() and "ZeroDivisionError" in answer._repr_html_()


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_reads_without_a_kernel(lesson):
    text, code = (
        lesson.read_text("utf-8"),
        [cell for cell in cells(lesson) if cell["cell_type"] == "code"],
    )
    outputs = [output for cell in code for output in cell["outputs"]]
    assert all(cell["execution_count"] for cell in code)  # nbval would pass a cleared cell
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not any(output.get("name") == "stderr" for output in outputs)
    assert "application/vnd.jupyter.widget" not in text and len(text) < 600_000
    assert all(kind in text for kind in (". Predict", ". Write", ". Find the bug"))


def test_every_exercise_is_in_a_lesson():
    assert sorted(exercise.id for exercise in exercises()) == sorted(EXERCISES)


def test_every_link_leads_somewhere():
    pages = {
        page: page.read_text("utf-8")
        for page in [ROOT / "README.md", *ROOT.glob("[a-z]*/README.md")]
    }
    pages |= {
        lesson: "\n".join(c["source"] for c in cells(lesson) if c["cell_type"] == "markdown")
        for lesson in LESSONS
    }
    for page, text in pages.items():
        for target, anchor in re.findall(
            r"\]\((?!http)([^)#]*)#?([^)]*)\)", re.sub(r"(?s)```.*?```", "", text)
        ):
            file = page.parent / target if target else page
            assert file.exists(), (page, target)
            headings = re.findall(r"(?m)^#+ (.*)", file.read_text("utf-8")) if anchor else []
            assert not anchor or anchor in [
                re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings
            ], (page, anchor)


def test_the_slider_lab_prints_the_call_that_repeats_its_map():
    from html import unescape

    lab = SliderLab(taxinb.load("medium-1"))
    for population in (90, 40, 8):  # each cancels the one before
        lab.population.value = population
    lab.wait()
    repeated = eval(
        unescape(re.search("<code>(.*)</code>", lab.caption.value)[1]), {"taxinb": taxinb}
    )
    assert repeated == min(lab.runs, key=lambda run: run.plan.cost)
    assert repeated.settings.population == 8 and repeated.offspring == pytest.approx(
        50_000, rel=0.01
    )
    assert len(lab.map.routes.data["features"]) == len(repeated.plan.taxis)
    assert lab._chart._earlier


def test_an_error_appears_in_the_lab():
    assert "elites must be" in SliderLab(TINY, elites=20).problem.value
    lab = GenomeLab(TINY)
    lab.text.value = "1 1 0"
    assert "passenger 1 appears twice" in lab.problem.value
    lab.text.value = "1 2 3 4 5 0 0 0 0"
    assert not lab.problem.value and "Not feasible" in lab.caption.value


def test_a_rewritten_genome_is_the_same_plan():
    lab, seen = GenomeLab(TINY), set()
    for _ in range(10):
        lab.rewrite()
        seen.add(lab.text.value)
        assert "cost 42.00" in lab.caption.value and not lab.problem.value
    assert len(seen) > 5


@pytest.mark.parametrize("seed", range(5))
def test_the_step_views_end_where_the_operators_do(seed):
    genome = np.array([*range(1, 13), *[0] * 11], np.int16)
    lab = RepairLab(SMALL, genome)
    lab.seed.value = seed
    repair(genome, Problem.of(SMALL), np.random.default_rng(seed))
    assert (
        lab.steps[-1].strips[0].genes == genome.tolist()
        and len(lab.steps) == 3 * len(decode(genome)) - 2
    )

    first, second, kept = [4, 2, 0, 0, 3, 0, 1, 0, 5], [2, 0, 0, 4, 0, 0, 5, 1, 3], [seed, 8]
    child = [
        step for step in CrossoverLab(TINY, first, second, kept).steps if "Fill" in step.caption
    ][-1].strips[2]
    assert child.genes == pbx_at(first, second, kept)

    lab = GreedyLab(SMALL)
    lab.minimum_fare.value, lab.rule.value = 3 * seed, ("paper", "authors")[seed % 2]
    assert (
        lab.steps[-1].taxis
        == taxinb.greedy(SMALL.replace(minimum_fare=3 * seed), lab.rule.value).taxis
    )


def test_the_hand_lab_refuses_a_fifth_rider_and_knows_the_best_plan():
    lab = HandLab(TINY)
    for passenger in (4, 2, 5, 1, 3):
        lab._riders[passenger - 1].click()
    assert "is full" in lab.problem.value
    lab.taxi.value = 1
    for passenger in (5, 1, 5, 1, 3):
        lab.toggle(passenger)
    assert "as cheap as the best" in lab.caption.value


def test_the_ring_lab_stops_and_carries_on_the_same_run():
    lab = RingLab(SMALL)
    for _ in range(2):
        reached = lab.run.generations
        lab.start()
        while lab.run.generations == reached and not lab.problem.value:
            lab.wait(0.05)
        lab.cancel()
        lab.wait()
    assert "Stopped" in lab.caption.value
    assert lab.run == taxinb.evolve(SMALL, lab.run.generations, **lab._settings())


def test_the_planner_keeps_its_work_through_bad_input():
    planner = Planner(INSTANCES / "guests.csv")
    plan = planner.plan
    planner.attempt(lambda: planner.read("bad.csv", b"name,address\nBo,1 Main St\n"))
    assert "bad.csv: it has addresses" in planner.problem.value and planner.plan is plan

    planner.max_taxis.value = "3"
    planner.wait()
    assert "4 taxis would do" in planner.problem.value and not planner.link.value
    planner.max_taxis.value = ""
    planner.chosen.value = 2
    planner.name.value, planner.party.value = "<b>Bo</b>", 4
    planner.move(2, 41.9, -87.7)
    planner.wait()
    assert (2,) in planner.plan.taxis and planner.plan.instance.places[2] == (
        "<b>Bo</b>",
        41.9,
        -87.7,
    )
    assert "&lt;b&gt;Bo" in planner.result.value and "<b>Bo" not in planner.result.value
    planner.remove()
    planner.wait()
    assert planner.plan.instance.passengers == 11
    planner.undo()
    assert planner.points[2].party == 4


def test_a_labs_background_work_keeps_the_context_of_its_cell():
    """The kernel looks there for the cell that an update of a widget belongs to."""
    lab, cell, seen = GenomeLab(TINY), contextvars.ContextVar("cell"), []
    cell.set("this one")
    lab.in_background(lambda _: seen.append(cell.get(None)))
    lab.wait()
    assert seen == ["this one"]
