import warnings
from fractions import Fraction
from functools import partial

import numba
import numpy as np
import pytest

import taxinb
from taxinb import InputError, evolve
from taxinb.operators import exchange, pbx, tournament
from taxinb.solvers.evolutionary.user_code import signature_of
from taxinb.solvers.evolutionary.user_operators import OperatorWarning
from taxinb.solvers.parallel.pickling import pickled

SMALL = taxinb.load("small-1")
compiling = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="needs the JIT")


def reverse_part(genome, rng):
    end = rng.integers(1, len(genome) + 1)
    genome[:end] = genome[:end][::-1].copy()  # in place: it has a copy of its own
    return genome


def reverse_part_slowly(genome, rng):
    end = int(Fraction(int(rng.integers(1, len(genome) + 1))))
    return [*genome[:end][::-1], *genome[end:]]


def test_the_papers_operators_passed_as_ones_own_give_the_papers_run():
    own = {
        "selection": lambda costs, rng: tournament(costs, rng, 4),
        "crossover": lambda first, second, rng: pbx(first, second, rng),
        "mutation": lambda genome, rng: exchange(genome, rng),
    }
    with warnings.catch_warnings(action="error"):
        assert evolve(SMALL, 60, **own).history == evolve(SMALL, 60).history


@compiling
def test_one_that_cannot_be_compiled_warns_and_gives_the_same_run():
    with pytest.warns(OperatorWarning, match="reverse_part_slowly"):
        slow = evolve(SMALL, 60, mutation=reverse_part_slowly)
    assert (
        slow.history
        == evolve(SMALL, 60, mutation=reverse_part).history
        != evolve(SMALL, 60).history
    )


@pytest.mark.filterwarnings("ignore::taxinb.solvers.own_operators.OperatorWarning")
@pytest.mark.parametrize(
    ("role", "function", "message"),
    [
        ("crossover", lambda a, b, rng: a * 0, "passenger 1 is missing"),
        ("crossover", lambda a, b, rng: a * 0 + 1, "passenger 1 appears twice"),
        ("crossover", lambda a, b, rng: a[a > 0], "12 genes, not 23"),
        ("crossover", lambda a, b, rng: a + 65536, "is not a passenger"),
        ("mutation", lambda g, rng: g + 0.5, "is not a passenger"),
        ("mutation", lambda g, rng: None, "None, not a genome"),
        ("mutation", lambda g, rng: g[g[10**6] :], "IndexError"),
        ("mutation", lambda g: g, r"must take \(genome, rng\)"),
        ("selection", lambda costs, rng: len(costs), "15, not an index from 0 to 14"),
    ],
)
def test_a_broken_operator_is_named(role, function, message):
    with pytest.raises(InputError, match=f"the {role} <lambda> .*{message}"):
        evolve(SMALL, 50, **{role: function})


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


@pytest.mark.parametrize(
    "edit", [("= 1,", "= 2,"), ("[1, 2]", "[3, 2]"), ("by + SHIFT", "by - SHIFT"), ("by=2", "by=3")]
)
def test_any_edit_makes_another_operator(edit):
    assert signature_of(from_cell(CELL)) == signature_of(from_cell(CELL))
    assert signature_of(from_cell(CELL)) != signature_of(from_cell(CELL.replace(*edit)))


def test_partials_and_closures_are_told_apart():
    def closed(ends):
        return lambda genome, rng: genome[ends[0] : ends[1]]

    operators = [closed((1, 2)), closed((1, 3)), partial(max, key=1), partial(max, key=2)]
    assert len(set(map(signature_of, operators))) == 4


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
