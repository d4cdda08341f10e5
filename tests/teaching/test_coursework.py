"""A teacher's own exercises: the manual's example, from the file to a filled gradebook."""

import json
import re
import zipfile
from pathlib import Path

import nbformat
import pytest

import taxinb
from taxinb.cli import main
from taxinb.course.exercises.coursework import ADDED
from taxinb.problem import InputError
from taxinb.teaching.coursework import read_coursework
from taxinb.teaching.gradebook import Gradebook
from taxinb.teaching.marks import Scorecard
from taxinb.teaching.submissions import Student

from ..course.lessons import run
from .classroom import CONSENT, code, grade, hand_in

MANUAL = (Path(taxinb.__file__).parent / "teaching" / "README.md").read_text("utf-8")
EXAMPLE, COMMANDS = re.search(r"(?s)```python\n(.*?)```\n\n```sh\n(.*?)```", MANUAL).groups()

CHANCE = "def chance(a, b):\n    return 1 if a <= 0 else 2.718281828459 ** (-a / b)"
MEMORISED = "def chance(change, heat):\n    return 1 if change < 0 else 0.01831564"
FEWEST_FIRST = """
def edge_recombination(one, two, rng):
    near = {stop: set() for stop in one}
    for tour in (one, two):
        for i, stop in enumerate(tour):
            near[stop].add(tour[i - 1]), near[tour[i - 1]].add(stop)
    child = [one[rng.integers(len(one))]]
    while free := set(one) - set(child):
        child.append(min(near[child[-1]] & free or free, key=lambda s: len(near[s] & free)))
    return tuple(child)
"""
SHUFFLED = "def edge_recombination(tour1, tour2, rng):\n    return rng.permutation(tour1)"
WORKSHEET = (
    '\ufeffIdentifier,"Full name",Status,Grade,"Maximum Grade","Last modified (grade)"\r\n'
    '"Participant 11","Ada Roe","Submitted, late",{},100.00,-\r\n'
    '"Participant 12","Bo_Poe",Submitted,{},100.00,-\r\n'
    '"Participant 13","Cy ""C"" Doe",Submitted,{},100.00,-\r\n'
    '"Participant 14","Di Fox","No\nsubmission",40.00,100.00,-\r\n'
)


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    ADDED.clear()


def assigned(source):
    Path("coursework.py").write_text(source, "utf-8")
    assert main(COMMANDS.splitlines()[0].split()[1:]) == 0
    nbformat.validate(notebook := nbformat.read("coursework.ipynb", 4))
    return notebook


def answered(notebook, *answers):
    notebook = json.loads(json.dumps(notebook))
    stubs = [cell for cell in notebook["cells"] if cell["source"].startswith("def ")]
    for cell, answer in zip(stubs, answers, strict=False):
        cell["source"] = f"{answer}\n{cell['source'].splitlines()[-1]}"
    return notebook


def checked(notebook):
    """What each check says to the student who runs the notebook."""
    names, cells = {}, [c["source"] for c in notebook["cells"] if c["cell_type"] == "code"]
    return [run(source, names) for source in cells][1:]


def test_the_manual_s_example_from_the_file_to_the_gradebook(tmp_path, capsys):
    notebook = assigned(EXAMPLE)
    text = json.dumps(notebook)
    assert not any(secret in text for secret in ("exp(", "0.25", "rng.choice", "permutation"))
    copies = {
        "Ada Roe_11": answered(notebook, CHANCE, FEWEST_FIRST),
        "Bo_Poe_12": answered(notebook, MEMORISED, SHUFFLED),
        "Cy Doe_13": {"cells": [code(CHANCE)]},
        "Ed Lee_15": notebook,
    }
    seen = [[each.passed for each in checked(copy)] for copy in copies.values()]
    assert seen == [[True, True], [True, False], [], [None, None]]

    files = {f"submissions/{who}_assignsubmission_file/a.ipynb": c for who, c in copies.items()}
    hand_in(tmp_path, files | {"worksheet.csv": WORKSHEET.format("", "55.00", "5")})
    assert main(COMMANDS.splitlines()[1].split()[1:] + CONSENT) == 0
    filled = Path("marks-gradebook.csv").read_bytes().decode()
    assert filled == WORKSHEET.format("100.00", "55.00", "40.00")
    assert Path("worksheet.csv").read_bytes().decode() == WORKSHEET.format("", "55.00", "5")
    named = [line for line in capsys.readouterr().out.splitlines() if "the gradebook" in line]
    assert [line[:6] for line in named] == ["Ed Lee", "Bo_Poe", 'Cy "C"', "Di Fox"]
    with zipfile.ZipFile("marks-feedback.zip") as archive:
        # Moodle splits at underscores, and reads the id and the plugin from parts 1 to 3.
        pages = {tuple(n.split("_")[1:4]): archive.read(n).decode() for n in archive.namelist()}
    assert list(pages) == [(id_, "assignsubmission", "file") for id_ in ("11", "12", "13")]
    ada, bo, cy = pages.values()
    assert "5 of 5" in ada and "2 of 5" in cy and "0 of 5" in bo and "0.25" not in bo
    assert main(["assign", "coursework.py"]) == 2  # it would replace the notebook


OF_EVERY_KIND = """
import numpy as np
import taxinb
from taxinb.course import exercise

@exercise(cases=[{"tour": (3, 1, 2)}])
def mutation(tour, step=1):
    return {(stop, step): {tour[i - step], 9} for i, stop in enumerate(tour)}

@exercise(cases=[{"weights": np.array([1.0, np.inf]), "instance": taxinb.load("tiny")}])
def decode(instance, weights):
    return {instance.passengers, *mutation((1, 2))[1, 1], float(weights[0])}
"""
ANSWERS = [
    "def mutation(t, s):\n    return {(x, s): {9, t[i - s]} for i, x in enumerate(t)}",
    "def decode(instance, weights):\n    return [9, len(instance.costs) - 1, 2, weights.min()]",
]


def test_any_plain_data_and_any_name_get_one_verdict_in_the_notebook_and_in_marking(tmp_path):
    notebook = assigned(OF_EVERY_KIND)
    right, wrong = (answered(notebook, *(a.replace("9", n) for a in ANSWERS)) for n in "98")
    assert [each.passed for each in checked(right) + checked(wrong)] == [True, True, False, False]
    files = {"right.ipynb": right, "wrong.ipynb": wrong}
    rows = grade(tmp_path, files, "--exercises", "coursework.py")
    assert [(row["total"], row["out of"]) for row in rows.values()] == [("2", "2"), ("0", "2")]


SECRETS = """
from taxinb.course import exercise

def never_varies(results, n):
    return len(set(results)) == 1 and ("several results", "one")

@exercise(cases=[{"x": 1}], hidden=[{"x": 7771}])
def double(x):
    return 2 * x

@exercise(cases=[{"n": 9}], flaw=lambda r, n: r not in range(n) and "Out.", bias=never_varies)
def draw(n, rng):
    return rng.integers(n)
"""


def test_a_hidden_case_cannot_be_carried_into_other_feedback(tmp_path):
    hoarding = "seen = []\ndef double(x):\n    seen.append(x)\n    return 2 * x"
    spy = answered(notebook := assigned(SECRETS), hoarding, "def draw(n, rng):\n    print(seen)")
    stuck = answered(notebook, "def double(x):\n    return 2", "def draw(n, rng):\n    return 3")
    above = {"cells": [code("def double(x):\n    return x + x"), *notebook["cells"]]}
    assert [each.passed for each in checked(stuck)] == [True, False]
    files = {"above.ipynb": above, "spy.ipynb": spy, "stuck.ipynb": stuck}
    rows = grade(tmp_path, files, "--exercises", "coursework.py")
    assert [row["total"] for row in rows.values()] == ["1", "1", "0"]
    pages = [(tmp_path / row["feedback"]).read_text("utf-8") for row in rows.values()]
    assert "it printed" in pages[1] and "7771" not in str([pages, rows])
    assert main(["grade", "class", *CONSENT]) == 2  # with no --exercises


def test_an_unchecked_answer_keeps_its_mark_when_another_ends_the_process(tmp_path):
    assigned(SECRETS)
    cells = ["def double(x):\n    return x + x", "import os\ndef draw(n, rng):\n    os._exit(0)"]
    files = {"ada.ipynb": {"cells": [*map(code, cells)]}}
    assert grade(tmp_path, files, "--exercises", "coursework.py")["ada"]["total"] == "1"


@pytest.mark.parametrize(
    ("decorator", "cause"),
    [
        ("", "@exercise"),
        ("@exercise", "@exercise"),
        ("@exercise(cases=[])", "no cases"),
        ("@exercise(cases=[{'y': 1}])", "arguments of half"),
        ("@exercise(cases=[(1,)])", "arguments of half"),
        ("@exercise(cases=[{'x': len}])", "plain data"),
        ("@exercise(cases=[{'x': 1}], hidden=[{'x': 'a'}])", "line 4.*TypeError"),
        ("@exercise(cases=[{'x': 1}], marks=0)", "marks"),
        ("@exercise(cases=[{'x': 1}], flaw=lambda result, x: result == x / 2)", "does not pass"),
        ("@exercise(cases=[{'x': 1}], draws=5)", "flaw"),
        ("@exercise(cases=[{'x': 1}]", "SyntaxError"),
    ],
)
def test_a_file_that_would_mark_wrongly_is_refused(tmp_path, decorator, cause):
    source = f"from taxinb.course import exercise\n{decorator}\ndef half(x):\n    return x / 2\n"
    with pytest.raises(InputError, match=cause):
        read_coursework(hand_in(tmp_path, {"c.py": source}) / "c.py")


def test_a_check_that_calls_the_answer_is_not_handed_out(tmp_path):
    far = "def far(result, x):\n    return abs(result - half(x)) > 1 and 'Too far.'\n"
    half = "@exercise(cases=[{'x': 1}], flaw=far)\ndef half(x):\n    return x / 2\n"
    hand_in(tmp_path, {"c.py": f"from taxinb.course import exercise\n{far}{half}"})
    assert read_coursework(Path("c.py")).checks
    assert main(["assign", "c.py"]) == 2 and not Path("c.ipynb").exists()


CANVAS = (
    "Student|ID|SIS User ID|Section|Quiz (70)|Week 5 (71)|Current Score\n"
    "||||Manual Posting||\n"
    "    Points Possible||||5~00|10~00|(read only)\n"
    '"Roe, Zoë"|11|12|A|4~00|{}|80~00\n'
    '"Poe, Bo"|12|11|A||EX|\n'
)


@pytest.mark.parametrize(
    ("delimiter", "mark", "encoding", "grade"),
    [(",", ".", "utf-8", "6.67"), (";", ",", "utf-8-sig", '"6,67"'), ("\t", ".", "utf-16", "6.67")],
)
def test_canvas_s_export_changes_in_one_cell(tmp_path, delimiter, mark, encoding, grade):
    text = CANVAS.replace("|", delimiter).replace("~", mark)
    path = hand_in(tmp_path, {"canvas.csv": text.format("").encode(encoding)}) / "canvas.csv"
    with pytest.raises(InputError, match="--column"):
        Gradebook(path, None)
    students, book = [Student("roezoe", "11"), Student("poebo", "12")], Gradebook(path, "Week 5")
    cards = [Scorecard(student, [], {"a": 2}, 3, []) for student in students]
    filled, remarks = book.filled(cards)
    assert filled == text.format(grade).encode(encoding)
    assert len(remarks) == 1 and not book.is_moodle
    stranger = Scorecard(Student("Cy Doe", "11"), [], {"a": 2}, 3, [])
    assert "Cy Doe" in book.filled([stranger, cards[1]])[1][0]
    for wrong in ([Student("Zoë", "")], [*students, Student("roe", "11")]):
        with pytest.raises(InputError, match="id"):
            book.check(wrong)


def test_a_worksheet_in_another_language_needs_its_column_and_any_other_table_is_refused(tmp_path):
    german = 'ID,Name,Bewertung,Bestwertung\nTeilnehmer/in11,Ada,{},"20,00"'
    hand_in(tmp_path, {"de.csv": german.format(""), "other.csv": "Name,Grade\nAda,1", "no.csv": ""})
    card = Scorecard(Student("Ada", "11"), [], {"a": 1}, 2, [])
    assert Gradebook(Path("de.csv"), "Bewertung").filled([card])[0].decode() == german.format(
        '"10,00"'
    )
    for name in ("de.csv", "other.csv", "no.csv"):
        with pytest.raises(InputError):
            Gradebook(Path(name), None)


def test_a_worksheet_s_columns_may_come_in_any_order(tmp_path):
    text = "MAXIMUM GRADE,FULL NAME,GRADE,ROOM,IDENTIFIER\n20,Ada,{},5,Participant 11\n"
    book = Gradebook(hand_in(tmp_path, {"w.csv": text.format("")}) / "w.csv", None)
    card = Scorecard(Student("Ada", "11"), [], {"a": 1}, 2, [])
    assert book.filled([card]) == (text.format("10.00").encode(), [])


HEAD = "from taxinb.course import exercise\n"
TINY_AND_RANDOM = f"""{HEAD}
@exercise(cases=[{{"n": 21}}, {{"n": 30}}], marks=1)
def all_heads(n):
    return 0.5**n

@exercise(cases=[{{"n": 6}}], flaw=lambda face, n: None if 1 <= face <= n else "No face.", marks=2)
def roll(n, rng):
    return rng.integers(1, n + 1)
"""


def test_a_constant_passes_neither_for_a_tiny_number_nor_for_a_random_one():
    notebook = assigned(TINY_AND_RANDOM)
    exec(notebook.cells[1].source, {})
    assert not taxinb.course.check("all_heads", lambda n: 0).passed
    assert not taxinb.course.check("roll", lambda n, rng: 4).passed
    assert taxinb.course.check("all_heads", lambda n: round(1 / 2**n, 13)).passed
    assert taxinb.course.check("roll", lambda n, rng: 1 + int(n * rng.random())).passed


def test_an_answer_may_come_from_a_file_that_the_notebook_writes(tmp_path):
    written = code("%%writefile mine.py\ndef all_heads(n):\n    return 2.0**-n")
    fixed = code("def roll(n, rng):\n    return 4")
    (notebook := assigned(TINY_AND_RANDOM)).cells += [
        written,
        code("from mine import all_heads"),
        fixed,
    ]
    rows = grade(tmp_path, {"Ada/work.ipynb": notebook}, "--exercises", "coursework.py")
    assert rows["Ada"]["total"] == "1"


@pytest.mark.parametrize(
    ("source", "name"),
    [
        ("@exercise(cases=[{'x': 1}, {'x': 2}])\ndef shown(x):\n    print(x)", "shown"),
        (
            "def _best(x):\n    return min(x)\n"
            "@exercise(cases=[{'x': [1]}], flaw=lambda y, x: y != _best(x))\n"
            "def best(x):\n    return _best(x)",
            "_best",
        ),
    ],
)
def test_an_exercise_that_gives_its_marks_away_is_warned_of(source, name, capsys):
    assigned(HEAD + source)
    assert name in capsys.readouterr().err


def test_two_exercises_cannot_share_a_name():
    once = "@exercise(cases=[{'x': 1}, {'x': 2}])\ndef a(x):\n    return x\n"
    Path("twice.py").write_text(HEAD + 2 * once)
    with pytest.raises(InputError, match="named a"):
        read_coursework(Path("twice.py"))
