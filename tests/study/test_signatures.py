"""An edit to anything that an operator is made of makes a different study."""

import importlib
import itertools
import sys
from functools import partial

import pytest

import taxinb
from taxinb import InputError, OperatorWarning
from taxinb.solvers.evolutionary.signatures import signature_of
from taxinb.study import Study

pytestmark = pytest.mark.filterwarnings("ignore:.*cannot be compiled")

HEAD = """import functools
from fractions import Fraction

import numpy as np

import taxinb

"""
PLAIN = """SHIFT, TABLE = 1, np.array([1, 2])

def helper(genome, by):
    return np.roll(genome, by + SHIFT)

def mutate(genome, rng, by=2):
    return helper(genome, by + TABLE[0])
"""
ROLLER = """class Roller:
    step = 1

    def __init__(self, by):
        self.by = by

    def amount(self):
        return self.by + self.step

    def roll(self, genome, rng):
        return np.roll(genome, self.amount())

    def __call__(self, genome, rng):
        return self.roll(genome, rng)

"""
BY = "def mutate(genome, rng):\n    return np.roll(genome, int({}))\n"
EDITS = {
    "constant": (PLAIN, "= 1,", "= 2,"),
    "array": (PLAIN, "[1, 2]", "[3, 2]"),
    "helper": (PLAIN, "by + SHIFT", "by - SHIFT"),
    "default": (PLAIN, "by=2", "by=3"),
    "bound method": (ROLLER + "mutate = Roller(2).roll", "self.amount())", "-self.amount())"),
    "its object": (ROLLER + "mutate = Roller(2).roll", "Roller(2)", "Roller(3)"),
    "another method": (ROLLER + "mutate = Roller(2)", "self.by + self", "self.by - self"),
    "class attribute": (ROLLER + "mutate = Roller(2)", "step = 1", "step = 2"),
    "class as a helper": (ROLLER + BY.format("Roller(2).amount()"), "step = 1", "step = 2"),
    "range": ("SPAN = range(3)\n" + BY.format("len(SPAN)"), "range(3)", "range(4)"),
    "fraction": ("PART = Fraction(7, 2)\n" + BY.format("PART"), "7, 2", "9, 2"),
    "instance": (
        "CITY = taxinb.load('tiny', minimum_fare=3)\n" + BY.format("CITY.minimum_fare"),
        "fare=3",
        "fare=4",
    ),
    "cached helper": (
        "@functools.cache\ndef by():\n    return 1\n" + BY.format("by()"),
        "return 1",
        "return 2",
    ),
    "textbook": (
        "mutate = functools.partial(taxinb.textbook.exchange)",
        "exchange",
        "initialisation.shake",
    ),
}


@pytest.fixture
def from_file(tmp_path, monkeypatch):
    """Import an operator from a real file, as a researcher does after each edit."""
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    folders = itertools.count()

    def imported(source, **more_files):
        folder = tmp_path / f"version-{next(folders)}"
        folder.mkdir()
        for name, text in {"my_operators": HEAD + source, **more_files}.items():
            (folder / f"{name}.py").write_text(text, "utf-8")
            monkeypatch.delitem(sys.modules, name, raising=False)
        monkeypatch.syspath_prepend(folder)
        return importlib.import_module("my_operators").mutate

    return imported


def study(mutation):
    return Study(["tiny"], {"mine": {"mutation": mutation}}, seeds=1, generations=3)


@pytest.mark.parametrize("kind", EDITS)
def test_an_edit_makes_a_different_study(from_file, tmp_path, kind):
    source, old, new = EDITS[kind]
    runs = study(from_file(source)).run(tmp_path / "study")
    assert study(from_file(source)).run(tmp_path / "study").equals(runs)
    with pytest.raises(InputError, match="different study"):
        study(from_file(source.replace(old, new))).run(tmp_path / "study")


def test_a_module_that_is_imported_inside_the_operator_counts(from_file):
    source = "def mutate(genome, rng):\n    import mine\n    return np.roll(genome, mine.BY)\n"
    first, same, other = (signature_of(from_file(source, mine=f"BY = {by}")) for by in (1, 1, 2))
    assert first == same != other


def test_a_constant_changed_after_the_study_was_made_counts(from_file, tmp_path):
    made = study(mutate := from_file(PLAIN))
    made.run(tmp_path / "study")
    mutate.__globals__["SHIFT"] = 5
    with pytest.raises(InputError, match="different study"):
        made.run(tmp_path / "study")


@pytest.mark.filterwarnings("ignore:.*a seed will not repeat")
@pytest.mark.parametrize(
    "source",
    [
        "import threading\nLOCK = threading.Lock()\n" + BY.format("LOCK.locked()"),
        "OWN = np.random.default_rng()\n" + BY.format("OWN.integers(3)"),
        BY.format("np.loadtxt('by.txt')"),
    ],
)
def test_where_sameness_cannot_be_told_it_says_so(from_file, tmp_path, monkeypatch, source):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "by.txt").write_text("1")
    runs = study(from_file(source)).run("study")
    with pytest.warns(OperatorWarning, match="cannot tell whether mutate has changed"):
        assert study(from_file(source)).run("study").equals(runs)


@pytest.mark.parametrize(
    ("kind", "stored"),
    [
        ("constant", "mutate 30e517e17ebd"),
        ("bound method", "roll 9e03031f7a85"),
        ("another method", "Roller e6081dd02b1c"),
        ("range", "mutate d390f7b8fba4"),
        ("instance", "mutate fa47977c2462"),
    ],
)
def test_a_checkpoint_with_a_signature_of_0_1_0_resumes(from_file, tmp_path, recwarn, kind, stored):
    path, mutate = tmp_path / "run.json", from_file(EDITS[kind][0])
    taxinb.evolve(taxinb.load("tiny"), 3, mutation=mutate, checkpoint=path)
    path.write_text(path.read_text("utf-8").replace(signature_of(mutate), stored), "utf-8")
    assert taxinb.evolve(taxinb.load("tiny"), 5, mutation=mutate, checkpoint=path).generations == 5
    assert any("cannot tell" in str(w.message) for w in recwarn) == (kind != "constant")


def test_partials_closures_and_code_typed_at_a_prompt_are_told_apart():
    def closed(ends):
        return lambda genome, rng: genome[ends[0] : ends[1]]

    operators = [closed((1, 2)), closed((1, 3)), partial(max, key=1), partial(max, key=2)]
    operators += [eval(f"lambda genome, rng: genome[{n}:]", {"__name__": "__main__"}) for n in "12"]
    assert len(set(map(signature_of, operators))) == 6
