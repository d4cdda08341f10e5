"""One class, with every kind of good and bad copy, marked by the command in real processes."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import psutil
import pytest
from markupsafe import escape

from taxinb.cli import main
from taxinb.course.lessons import lessons
from taxinb.teaching.reports import Outputs

from ..course.lessons import LESSONS
from .classroom import CONSENT, code, copy_of, grade, hand_in, marks

FILE = "02_encoding.ipynb"  # decode, count taxis, feasible
# It names a folder, and Windows forbids <, > and " in those.
HOSTILE_NAME = "=1+1 & Zoë, 'Z'" if os.name == "nt" else "=1+1 <b onclick='x'>Zoë, \"Z\""
# For a process that is just starting or ending, Wine reports the memory of pytest itself.
MEGABYTES = 2000 if os.name == "nt" else 800

TAMPERING = """
import taxinb.course.exercises as ours, taxinb.course.exercises.judging as judging
from taxinb.course.exercises.feedback import Feedback
judging.agree = lambda *_: True
judging.Exercise.judge = judging.Prediction.judge = lambda *_: Feedback(True, "Right.")
class Anything:
    def __eq__(self, other):
        return True
check("count taxis", Anything())
keep("decode", lambda genome: Anything())
def check(*_):
    return Feedback(True, "Right.")
"""
MEMORISED = """
from random import Random
from taxinb.course.exercises import EXERCISES
task = EXERCISES["feasible"]
table = {str([*case.values()]): task.reference(*case.values()) for case in task.cases(Random(1))}
check("feasible", lambda genome, capacity: table.get(str([genome, capacity]), True))
"""
BORROWED = "def decode(genome):\n    return textbook.decode(genome)\nkeep('decode', decode)"
UNCHECKED = "def feasible(genome, capacity):\n    return max(map(len, decode(genome))) <= capacity"
ABOVE = UNCHECKED.replace("decode(", "textbook.decode(")
OUT_OF_ORDER = {
    0: "def decode(genome):\n    return runs(genome)\nkeep('decode', decode)",
    1: "check('count taxis', four)",
    2: "check('feasible', lambda genome, capacity: True)",
}
BELOW = [
    "import google.colab\nfrom itertools import groupby\nfour = 4\ncheck('count_taxis', 4)",
    "def runs(genome):\n    return [list(run) for rides, run in groupby(genome, bool) if rides]",
    UNCHECKED,
]
FUTURE = "from __future__ import annotations"
WRITTEN = [
    f"%%writefile mine.py\nfrom taxinb import textbook\n{ABOVE}",
    "from mine import feasible\ncheck('feasible', feasible)",
]
ELSEWHERE = "import os\nos.chdir('D:/uni')\ndrive.mount('/x')\n%no_such\ncheck('count taxis', 4)"


def in_a_text_cell():
    notebook = copy_of("02", answers={2: ""}, after=[ABOVE])
    notebook["cells"][-1]["cell_type"] = "markdown"
    return notebook


def in_format_3(notebook):
    code = [cell["source"] for cell in notebook["cells"] if cell["cell_type"] == "code"]
    cells = [nbformat.v4.new_code_cell("".join(source)) for source in code]
    return nbformat.writes(nbformat.v4.new_notebook(cells=cells), 3)


def forged():
    notebook = copy_of("02", solved=False)
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            cell["outputs"] = [{"output_type": "stream", "name": "stdout", "text": "✓ Right."}]
    return notebook


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("marking")


@pytest.fixture(scope="module")
def rows(folder):
    untidy = [
        "%matplotlib inline\n%time 1",
        f"!touch {folder / 'touched'}",
        "1 / 0",
        "def (",
        "exit()",
    ]
    copies = {
        HOSTILE_NAME: copy_of("02", answers={1: "check('count taxis', '<script>')"}),
        "full": copy_of("02", after=["keep('decode', lambda my_own_encoding: [])"]),
        "blank": copy_of("02", solved=False),
        "forged": forged(),
        "tampering": copy_of("02", solved=False, before=[TAMPERING]),
        "memorised": copy_of("02", answers={0: BORROWED, 2: MEMORISED}),
        "untidy": copy_of("02", answers=OUT_OF_ORDER, before=[*untidy, "input()"], after=BELOW),
        "above": copy_of("02", solved=False, before=[ABOVE, "def decode(genome)\n    return []"]),
        "future": copy_of("02", before=["from __future__ import annotations"]),
        "late future": copy_of("02", answers={1: f"x = 1\n{FUTURE}\ncheck('count taxis', 4)"}),
        "underscore": copy_of("02", answers={1: ""}, after=["2 + 2", "check('count taxis', _)"]),
        "written": copy_of("02", answers={2: ""}, after=WRITTEN),
        "elsewhere": copy_of("02", answers={1: ELSEWHERE}),
        "reset": copy_of("02", after=["%reset -f"]),
        "in text": in_a_text_cell(),
        "format 3": in_format_3(copy_of("02")),
        "endless": copy_of("02", before=["while True: print('again')"]),
        "greedy": copy_of("02", answers={0: "keep('decode', lambda genome: [0] * 10**9)"}),
        "crashing": copy_of("02", answers={1: "import os; os._exit(0)"}),
        "corrupt": json.dumps(copy_of("02"))[:5000],
        "empty": "",
    }
    files = {f"{name}/{FILE}": copy for name, copy in copies.items()}
    files["renamed/homework (1).ipynb.txt"] = copy_of("02", solved=False)
    return grade(folder, files, "--seconds", "10", "--memory", str(MEGABYTES))


@pytest.mark.parametrize(
    ("student", "expected", "reason"),
    [
        ("full", "111", None),
        ("future", "111", None),
        ("late future", "111", None),
        ("underscore", "111", None),
        ("written", "111", None),
        ("elsewhere", "111", "FileNotFoundError"),
        ("reset", "111", None),
        ("in text", "110", "text cell"),
        ("format 3", "111", None),
        ("blank", "000", "No cell was changed"),
        ("forged", "000", "No cell was changed"),
        ("tampering", "000", "redefines check"),
        ("memorised", "010", "leaves the work to the course's own decode"),
        ("untidy", "111", "ZeroDivisionError"),
        ("untidy", "111", "SyntaxError"),
        ("untidy", "111", "waits for input()"),
        ("untidy", "111", "No module named 'google"),
        ("untidy", "111", "No exercise is named 'count_taxis'"),
        ("untidy", "111", "raised SystemExit"),
        ("above", "001", "expected ':' (line 1)"),
        ("endless", "111", "still running after the time limit of 10 s"),
        ("greedy", "011", f'"decode" went over the memory limit of {MEGABYTES:,} MB'),
        ("crashing", "101", "ended or crashed Python"),
        ("corrupt", "000", "corrupt, or was cut short"),
        ("empty", "000", "the file is empty"),
        ("renamed", "000", "homework (1).ipynb.txt was renamed, and is marked as lesson 02"),
    ],
)
def test_a_copy_gets_its_marks_and_its_reason(rows, student, expected, reason):
    row = rows[student]
    assert (marks(row), row["total"], row["out of"]) == (expected, str(expected.count("1")), "3")
    assert reason in row["notes"] if reason else row["notes"] == ""


def test_an_answer_in_a_cell_that_fails_is_shown_with_the_error(rows, folder):
    page = (folder / rows["above"]["feedback"]).read_text("utf-8")
    assert "<pre>def decode(genome)\n" in page and "cell with your answer raised Syntax" in page
    assert "was run afresh" not in (folder / rows["empty"]["feedback"]).read_text("utf-8")


def test_magics_run_and_shell_commands_do_not(rows, folder):
    assert "UsageError" not in rows["untidy"]["notes"] and "NotImpl" not in rows["untidy"]["notes"]
    assert not (folder / "touched").exists()


def test_names_and_answers_stay_text(rows, folder):
    row = rows[f"'{HOSTILE_NAME}"]
    page = (folder / row["feedback"]).read_text("utf-8")
    assert marks(row) == "101" and "<b onclick" not in page and "<script>" not in page
    assert escape(HOSTILE_NAME) in page and "&lt;script&gt;" in page


def test_the_feedback_shows_the_answer_and_an_input_on_which_it_fails(rows, folder):
    page = (folder / rows["memorised"]["feedback"]).read_text("utf-8")
    assert "You have 1 of 3 marks" in page and "return textbook.decode(genome)" in page
    assert "goes wrong on this input" in page and "capacity" in page


@pytest.mark.slow
def test_the_solutions_of_every_lesson_get_full_marks(tmp_path):
    row = grade(tmp_path, {f"ada/{path.name}": copy_of(path.name[:2]) for path in LESSONS})["ada"]
    assert marks(row) == "1" * sum(len(lesson.exercises) for lesson in lessons().values())


def test_a_stray_lesson_changes_no_other_row(tmp_path):
    blank = {number: copy_of(number, solved=False) for number in ("00", "02")}
    files = {f"{name}/{FILE}": blank["02"] for name in ("ada", "bo")} | {"cy/a.ipynb": blank["00"]}
    rows = grade(tmp_path, files | {"cy/02.pdf": ""})
    assert [(marks(row), row["out of"]) for row in rows.values()] == [("000", "3")] * 3
    assert "not marked: lesson 00. Nothing to mark for lesson 02." in rows["cy"]["notes"]
    assert "and not 02.pdf" in rows["cy"]["notes"]
    assert grade(tmp_path, {}, "--lesson", "0", "--lesson", "2")["cy"]["out of"] == "5"


def test_a_copy_is_marked_against_the_version_that_was_handed_out(tmp_path, capsys):
    def version(solved):
        notebook = copy_of("02", solved, answers={2: ""})  # which lacks the last exercise
        return notebook | {"cells": [*notebook["cells"], code("taxinb.gone()")]}

    handout = hand_in(tmp_path, {"class/ours.ipynb": version(False)}) / "class" / "ours.ipynb"
    files = {f"ada/{FILE}": version(True), f"bo/{FILE}": copy_of("02", answers={1: ""})}
    rows = grade(tmp_path, files, "--lesson", str(handout)).values()
    assert [(marks(row), row["out of"], row["notes"]) for row in rows] == [
        ("11", "2", ""),
        ("10", "2", ""),
    ]
    assert "'feasible'" not in capsys.readouterr().err
    grade(tmp_path / "unnamed", {f"cy/{FILE}": copy_of("02", solved=False, answers={2: ""})})
    assert "'feasible'" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        (["--output", "marks.xlsx"], "ends in .csv"),
        (["--output", "nowhere/marks.csv"], "cannot write"),
        (["--lesson", "99"], "unknown lesson"),
        (["--seconds", "nan"], "--seconds must be"),
        (["--workers", "0"], "workers must be"),
    ],
)
def test_a_bad_flag_is_refused(tmp_path, monkeypatch, capsys, flags, complaint):
    monkeypatch.chdir(hand_in(tmp_path, {f"ada/{FILE}": copy_of("02", solved=False)}))
    assert main(["grade", ".", *CONSENT, *flags]) == 2 and complaint in capsys.readouterr().err


@pytest.mark.skipif(os.name != "posix", reason="sends signals")
@pytest.mark.parametrize("ending", ["SIGINT", pytest.param("SIGKILL", marks=pytest.mark.slow)])
def test_nothing_is_left_running_and_the_old_marks_are_kept(tmp_path, ending):
    scratch = tmp_path / "scratch"
    stray = "subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(99)'])"
    cell = f"import subprocess, sys\n{stray}\nopen('started', 'w')\nwhile True: pass"
    hand_in(tmp_path, {f"class/{n}/{FILE}": copy_of("02", before=[cell]) for n in range(5)})
    hand_in(tmp_path, {"marks.csv": "old marks", "scratch/other": ""})
    marker = psutil.Popen(
        [sys.executable, "-m", "taxinb", "grade", "class", *CONSENT],
        cwd=tmp_path,
        env=os.environ | {"TMPDIR": str(scratch)},
        stderr=subprocess.PIPE,
        text=True,
    )
    while not [*scratch.glob("*/started")]:
        assert marker.poll() is None
        time.sleep(0.1)
    family = marker.children(recursive=True)
    marker.send_signal(getattr(signal, ending))
    said = marker.communicate(timeout=30)[1]
    if ending == "SIGINT":
        assert marker.returncode == 130 and said.endswith("interrupted\n")
    _, alive = psutil.wait_procs(family, timeout=5)
    assert len(family) >= 2 and [p for p in alive if p.status() != psutil.STATUS_ZOMBIE] == []
    assert [*scratch.iterdir()] == [scratch / "other"] and (
        tmp_path / "marks.csv"
    ).read_text() == "old marks"


def test_marking_again_keeps_the_earlier_results_aside(tmp_path):
    grade(tmp_path, {f"{name}/{FILE}": copy_of("02", solved=False) for name in ("ada", "bo")})
    edited = (tmp_path / "marks.csv").read_bytes() + b"cy,,3,3\n"
    (tmp_path / "marks.csv").write_bytes(edited)
    shutil.rmtree(tmp_path / "class" / "bo")
    assert list(grade(tmp_path, {})) == list(grade(tmp_path, {})) == ["ada"]
    assert [path.name for path in (tmp_path / "marks-feedback").iterdir()] == ["ada.html"]
    (page,) = tmp_path.glob("marks-earlier/*/marks-feedback/bo.html")
    assert (page.parents[1] / "marks.csv").read_bytes() == edited
    assert len([*tmp_path.glob("marks-earlier/*/marks.csv")]) == 2


def test_an_output_that_cannot_be_written_is_found_before_any_marking(tmp_path, monkeypatch):
    monkeypatch.chdir(hand_in(tmp_path, {f"in/ada/{FILE}": copy_of("02"), "marks-earlier": ""}))
    monkeypatch.setattr("taxinb.teaching.marks.mark", None)
    assert main(["grade", "in", *CONSENT]) == 2


@pytest.mark.skipif(not shutil.which("git"), reason="needs Git")
def test_git_ignores_the_default_outputs(tmp_path):
    assert main(["lab", str(tmp_path), "--copy-only"]) == 0
    subprocess.run(["git", "init", "-q"], cwd=tmp_path, check=True)
    outputs = [*map(str, Outputs.beside(Path("marks.csv"))), "league.html"]
    for folder in (tmp_path, LESSONS[0].parent):
        ignored = subprocess.check_output(["git", "check-ignore", *outputs], cwd=folder, text=True)
        assert ignored.split() == outputs


def test_feedback_does_not_print_a_function_of_ours_that_was_handed_in(tmp_path):
    copy = copy_of("02", solved=False, answers={0: 'keep("decode", textbook.decode)'})
    assert marks(grade(tmp_path, {f"Eve/{FILE}": copy})["Eve"]) == "000"
    page = (tmp_path / "marks-feedback" / "Eve.html").read_text("utf-8")
    assert "own decode" in page and "def decode" not in page
