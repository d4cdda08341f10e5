import pickle
import subprocess
import sys
import warnings
from fractions import Fraction

import numba
import numpy as np
import pytest

import taxinb
from taxinb import InputError, OperatorWarning, evolve, textbook
from taxinb.operators import exchange, pbx, tournament
from taxinb.solvers.parallel.pickling import pickled
from tests import naive

SMALL = taxinb.load("small-1")
compiling = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="needs the JIT")


def reverse_part(genome, rng):
    end = rng.integers(1, len(genome) + 1)
    genome[:end] = genome[:end][::-1].copy()  # in place: it has a copy of its own
    return genome


def reverse_part_slowly(genome, rng):
    end = int(Fraction(int(rng.integers(1, len(genome) + 1))))
    return [*genome[:end][::-1], *genome[end:]]


@pytest.mark.slow
def test_the_papers_operators_passed_as_ones_own_give_the_papers_run():
    own = {
        "selection": lambda costs, rng: tournament(costs, rng, 4),
        "crossover": lambda first, second, rng: pbx(first, second, rng),
    }
    # One's own mutation has a repair before it, which changes nothing where there is no crossover.
    mutating = {"p_crossover": 0, "mutation": lambda genome, rng: exchange(genome, rng)}
    with warnings.catch_warnings(action="error"):
        assert evolve(SMALL, 60, **own).history == evolve(SMALL, 60).history
        assert evolve(SMALL, 60, **mutating).history == evolve(SMALL, 60, p_crossover=0).history


@compiling
def test_one_that_cannot_be_compiled_warns_and_gives_the_same_run():
    with pytest.warns(OperatorWarning, match="reverse_part_slowly"):
        slow = evolve(SMALL, 60, mutation=reverse_part_slowly)
    assert (
        slow.history
        == evolve(SMALL, 60, mutation=reverse_part).history
        != evolve(SMALL, 60).history
    )


@pytest.mark.filterwarnings("error::taxinb.OperatorWarning")  # the error says all that matters
@pytest.mark.parametrize(
    ("role", "function", "message"),
    [
        ("crossover", lambda a, b, rng: a * 0, "passenger 1 is missing"),
        ("crossover", lambda a, b, rng: a * 0 + 1, "passenger 1 appears twice"),
        ("crossover", lambda a, b, rng: a[a > 0], "12 genes, not 23: each .* and 11 zeros"),
        ("crossover", lambda a, b, rng: a + 65536, "is not a passenger"),
        ("mutation", lambda g, rng: g + 0.5, "is not a passenger"),
        ("mutation", lambda g, rng: textbook.decode(list(g)), "a list of taxis.*encode"),
        ("mutation", lambda g, rng: None, "None, not a genome"),
        ("mutation", lambda g, rng: g[g[10**6] :], "IndexError"),
        ("mutation", lambda g: g, r"must take \(genome, rng\)"),
        ("selection", lambda costs, rng: len(costs), "15, not an index from 0 to 14"),
    ],
)
def test_a_broken_operator_is_named(role, function, message):
    with pytest.raises(InputError, match=f"the {role} <lambda> .*{message}"):
        evolve(SMALL, 50, **{role: function})


def now_and_then_past_the_end(genome, rng):
    position = rng.integers(0, len(genome) + 1)
    genome[0], genome[position] = genome[position], genome[0]
    return genome


def test_an_error_names_its_line_and_only_the_operator_at_fault():
    line = now_and_then_past_the_end.__code__.co_firstlineno + 2
    said = rf"^the mutation now_and_then_past_the_end raised IndexError.*\(line {line}: genome\[0"
    with pytest.raises(InputError, match=said):
        evolve(SMALL, 50, selection=lambda costs, rng: 0, mutation=now_and_then_past_the_end)


def test_an_operator_from_a_notebook_cell_follows_its_globals():
    cell = {"__name__": "__main__", "LAST": 0}
    exec("def pick(costs, rng):\n    return LAST", cell)
    evolve(SMALL, 5, selection=cell["pick"])
    cell["LAST"] = 99
    with pytest.raises(InputError, match="99"):
        evolve(SMALL, 5, selection=cell["pick"])


CELL = """
SHIFT, TABLE = 1, np.array([1, 2])

def helper(genome, by):
    return np.roll(genome, by + SHIFT)

def mutate(genome, rng, by=2):
    return helper(genome, by + TABLE[0])
"""


def from_cell(source):
    cell = {"__name__": "__main__", "np": np}
    exec(source, cell)
    return cell["mutate"]


def test_plain_helpers_are_compiled_too():
    with warnings.catch_warnings(action="error"):
        run = evolve(SMALL, 30, mutation=from_cell(CELL))
    assert run.history == evolve(SMALL, 30, mutation=lambda g, rng: np.roll(g, 4)).history


class Counting:
    def __init__(self):
        self.calls = 0

    def __call__(self, genome, rng):
        self.calls += 1
        return genome


@pytest.mark.filterwarnings("ignore:.*cannot be compiled")
def test_each_run_calls_the_very_object_that_it_was_given():
    first, second = Counting(), Counting()
    for operator in (first, second):
        evolve(SMALL, 10, islands=1, p_mutation=1, restarts=False, mutation=operator)
    assert first.calls == second.calls == 10 * 14


@pytest.mark.filterwarnings("ignore:.*cannot be compiled")
@pytest.mark.parametrize(
    ("setup", "draw", "repeats"),
    [
        ("from random import randrange", "randrange(9)", False),
        ("from numpy.random import randint", "randint(9)", False),
        ("OWN = np.random.default_rng(1)", "OWN.integers(9)", False),
        ("import secrets", "secrets.randbelow(9)", False),
        ("import random", "random.random() < 1e-9", False),
        ("import random", "random.Random(int(rng.integers(99))).randrange(9)", True),
    ],
)
def test_any_randomness_but_the_rngs_is_warned_of(recwarn, setup, draw, repeats):
    source = f"{setup}\ndef mutate(genome, rng):\n    return np.roll(genome, int({draw}))"
    evolve(SMALL, 1, mutation=from_cell(source))
    assert any("a seed will not repeat" in str(w.message) for w in recwarn) != repeats


@pytest.mark.filterwarnings("ignore:.*cannot be compiled")
def test_a_mutation_is_handed_a_repaired_child():
    instance, feasible = SMALL.replace(max_delay=20), []

    def watching(genome, rng):
        feasible.append(naive.is_genome(instance, genome))
        return genome

    evolve(instance, 3, init="random", p_crossover=1, p_mutation=1, mutation=watching)
    assert len(feasible) > 300 and all(feasible)


@pytest.mark.slow
def test_operators_run_on_engines(client):
    cell = {"__name__": "__main__"}
    exec("def flip(genome, rng):\n    return genome[::-1]", cell)
    for mutation in (cell["flip"], reverse_part):
        assert evolve(SMALL, 60, mutation=mutation, client=client) == evolve(
            SMALL, 60, mutation=mutation
        )
    with pytest.raises(InputError, match="the mutation <lambda> returned a broken genome"):
        evolve(SMALL, 50, mutation=lambda g, rng: g * 0, client=client)


def test_a_users_module_is_sent_by_value():
    assert reverse_part.__code__.co_code in pickled(reverse_part)


MIXES_NUMBERS_IN_A_LIST = """
import taxinb
from taxinb.textbook import decode, encode

instance = taxinb.load("small-1")
run = taxinb.evolve(instance, 50, mutation=lambda genome, rng: encode(decode(genome)))
print(run.history.improvements.tolist())
"""


@compiling
def test_a_list_of_two_types_of_number_runs_as_plain_python():
    # In a new process, as what numba has compiled before can hide its fault.
    command = [sys.executable, "-c", MIXES_NUMBERS_IN_A_LIST]
    ended = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "a list holds two types of number" in ended.stderr

    def tidy(genome, rng):
        return textbook.encode(textbook.decode(genome.tolist()))

    with pytest.warns(OperatorWarning, match="plain Python"):
        assert ended.stdout == f"{evolve(SMALL, 50, mutation=tidy).history.improvements.tolist()}\n"


def drop_first(rows):
    del rows[0]


def removes_from_a_list_of_lists(genome, rng):
    rows = [list(genome), list(genome[::-1])]
    drop_first(rows)
    rows.append(list(genome))
    return rows[0]


@compiling
def test_a_list_of_lists_that_loses_an_item_runs_as_plain_python():
    with pytest.warns(OperatorWarning, match="list of lists"):
        run = evolve(SMALL, 50, mutation=removes_from_a_list_of_lists)
    assert run.history == evolve(SMALL, 50, mutation=lambda g, rng: g[::-1]).history


def reseat_by_its_module(genome, instance, rng):
    return textbook.reseat(genome, instance, rng)


@pytest.mark.parametrize("mutation", [textbook.reseat, reseat_by_its_module])
@pytest.mark.slow
def test_a_changed_constant_of_the_textbook_takes_effect(monkeypatch, mutation):
    def history():
        with warnings.catch_warnings(action="error"):  # so it is compiled, too
            return evolve(SMALL, 5, mutation=mutation, p_mutation=1, init="random").history

    before = history()
    monkeypatch.setattr(textbook.mutation, "MOST_RESEATED", 2)
    assert history() != before


def test_a_changed_constant_of_the_textbook_travels_to_engines(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(textbook.mutation, "P_NEW_TAXI", 0.9)
        sent = pickled(textbook.reseat)
    assert pickle.loads(sent).__globals__["P_NEW_TAXI"] == 0.9 != textbook.mutation.P_NEW_TAXI


def test_the_textbooks_tournament_is_of_the_size_that_is_set():
    def of_two(costs, rng):
        return textbook.tournament(costs, rng, 2)

    run = evolve(SMALL, 20, selection=textbook.tournament, tournament_size=2)
    assert run.history == evolve(SMALL, 20, selection=of_two).history


@pytest.mark.filterwarnings("ignore::taxinb.OperatorWarning")
@pytest.mark.parametrize("twin", [taxinb, taxinb.textbook])
def test_a_crossover_with_two_children_is_told_to_return_one(twin):
    with pytest.raises(taxinb.InputError, match="returned 2 genomes"):
        twin.evolve(taxinb.load("tiny"), 5, crossover=lambda first, second, rng: (first, second))
