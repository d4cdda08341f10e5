"""Make a user's selection, crossover or mutation safe to call from the compiled loop."""

import copy
import inspect
import random
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numba
import numpy as np
from numba.extending import register_jitable

from taxinb.operators.encoding import GENE, Genome, is_genome
from taxinb.operators.generation import Population
from taxinb.operators.jit.compiler import uncompiled
from taxinb.problem import InputError, checks
from taxinb.solvers.parallel.pickling import pickled
from taxinb.textbook.encoding import genome_fault

from .user_code import SlowOperatorWarning, UnseededOperatorWarning, compiled_with_helpers, name_of

Operator = Callable[..., Any]

_GENOME, _RNG = numba.int16[::1], numba.types.npy_rng
SIGNATURES = {
    "selection": numba.int64(numba.float64[::1], _RNG),
    "crossover": _GENOME(_GENOME, _GENOME, _RNG),
    "mutation": _GENOME(_GENOME, _RNG),
}
_TAKES = {"selection": ["costs"], "crossover": ["parent1", "parent2"], "mutation": ["genome"]}

_REMEMBERED = 32
_recent: dict[Any, tuple[Operator | None, list[Warning]]] = {}
_lock = threading.RLock()
_this_thread = threading.local()


class BrokenResult(Exception):
    """Carries the operator's role, what it returned, and the size that was expected."""


class UserOperators:
    """`compiled` holds what the loop calls for each role. Those calls are made inside `running`."""

    def __init__(self, functions: dict[str, Operator], sample: Population) -> None:
        self._functions = functions
        self._plain = {role: _checked_in_python(role, f) for role, f in functions.items()}
        self.compiled = {}
        for role, function in functions.items():
            fast, doubts = _examined(role, uncompiled(function), sample)
            self.compiled[role] = fast or _THROUGH_PYTHON[role]
            for doubt in doubts:
                warnings.warn(doubt, stacklevel=6)

    @contextmanager
    def running(self) -> Iterator[None]:
        """An error from inside the loop comes out as one that names the user's operator."""
        _this_thread.operators = self._plain
        try:
            yield
        except BrokenResult as error:
            role, name = error.args[0], name_of(self._functions[error.args[0]])
            raise InputError(f"the {role} {name} returned {_fault(*error.args)}") from error
        except Exception as error:
            if not self._functions:
                raise
            suspects = " or ".join(f"the {r} {name_of(f)}" for r, f in self._functions.items())
            raise InputError(f"{suspects} raised {type(error).__name__}: {error}") from error


def _examined(role: str, function: Operator, sample: Population) -> Any:
    """The compiled operator or None, and warnings. That is slow, so the last few are kept."""
    try:
        key = role, pickled(function)  # covers the globals that numba would freeze
    except InputError:
        return _examine(role, function, sample)
    with _lock:
        _recent[key] = _recent.pop(key) if key in _recent else _examine(role, function, sample)
        if len(_recent) > _REMEMBERED:
            del _recent[next(iter(_recent))]
        return _recent[key]


def _examine(
    role: str, function: Operator, sample: Population
) -> tuple[Operator | None, list[Warning]]:
    subject = f"the {role} {name_of(function)}"
    try:
        inspect.signature(function).bind(*_TAKES[role], "rng")
    except (TypeError, ValueError):
        raise InputError(f"{subject} must take ({', '.join(_TAKES[role])}, rng)") from None
    doubts: list[Warning] = []
    if not _repeats(role, function, sample):
        why = "depends on more than its arguments, such as random numbers that are not from its rng"
        doubts.append(
            UnseededOperatorWarning(f"{subject} {why}, so a seed will not repeat its runs")
        )
    try:
        with warnings.catch_warnings(action="ignore"):
            fast = _checked(role, compiled_with_helpers(function))
            return numba.njit(SIGNATURES[role])(fast), doubts
    except Exception as error:  # numba refuses code in many ways
        lines = [line.strip() for line in str(error).splitlines() if "Failed in" not in line]
        said = next((line for line in lines if line[-1:] not in ":"), type(error).__name__)
    why = (
        f"cannot be compiled, so it runs as plain Python, which is much slower. Numba says: {said}"
    )
    return None, [*doubts, SlowOperatorWarning(f"{subject} {why}")]


def _repeats(role: str, function: Operator, sample: Population) -> bool:
    """Whether it gives the same results twice from one seed, and leaves global streams alone."""
    with suppress(Exception):  # an object that counts its calls should not count these
        function = copy.deepcopy(function)
    operator = _checked_in_python(role, function)
    parents = sample.genomes[[0, -1]][: len(_TAKES[role])]
    arguments = [sample.costs] if role == "selection" else list(parents)

    def results() -> list[Any]:
        rng = np.random.default_rng(0)
        return [operator(*arguments, rng) for _ in range(20)]

    python, numpy = random.getstate(), np.random.get_state()  # noqa: NPY002
    try:
        alike = np.array_equal(results(), results())
        untouched = all(map(np.array_equal, np.random.get_state(), numpy))  # noqa: NPY002
        return alike and untouched and random.getstate() == python
    except Exception:  # the run itself will report it
        return True
    finally:
        random.setstate(python)
        np.random.set_state(numpy)  # noqa: NPY002


def _checked(role: str, function: Operator) -> Operator:
    """The operator gets copies, and its result is checked: compiled code trusts its arrays."""

    def selection(costs: Any, rng: Any) -> int:
        index = float(function(costs.copy(), rng))
        if not (0 <= index < len(costs) and index == int(index)):
            raise BrokenResult(role, index, len(costs))
        return int(index)

    def crossover(first: Genome, second: Genome, rng: Any) -> Genome:
        return _as_genome(role, function(first.copy(), second.copy(), rng), len(first))

    def mutation(genome: Genome, rng: Any) -> Genome:
        return _as_genome(role, function(genome.copy(), rng), len(genome))

    return selection if role == "selection" else crossover if role == "crossover" else mutation


@register_jitable
def _as_genome(role: str, result: Any, length: int) -> Genome:
    genes = np.asarray(result).astype(np.float64)
    if not is_genome(genes, (length + 1) // 2):
        raise BrokenResult(role, genes, length)
    return genes.astype(GENE)


def _checked_in_python(role: str, function: Operator) -> Operator:
    def numeric(*arguments: Any) -> Any:
        result = uncompiled(function)(*arguments)
        with suppress(ValueError):
            values = np.asarray(result)
            if values.dtype.kind in "iuf" and values.ndim == (role != "selection"):
                return values
        raise BrokenResult(role, result, None)

    return _checked(role, numeric)


def _fault(role: str, result: Any, size: int | None) -> str:
    if size is None:
        return f"{checks.brief(result)}, not {'an index' if role == 'selection' else 'a genome'}"
    if role == "selection":
        return f"{result:g}, not an index from 0 to {size - 1}"
    return f"a broken genome: {genome_fault(result.tolist(), (size + 1) // 2)}"


# These lead from the loop to whichever plain operator this thread is running. The loop's arguments
# are borrowed, so they are copied before Python may keep them.


def _call(role: str, *arguments: Any) -> Any:
    return _this_thread.operators[role](*arguments)


@numba.njit
def _python_selection(costs: Any, rng: Any) -> int:
    own = costs.copy()
    with numba.objmode(index="int64"):
        index = _call("selection", own, rng)
    return index


@numba.njit
def _python_crossover(first: Genome, second: Genome, rng: Any) -> Genome:
    own, other = first.copy(), second.copy()
    with numba.objmode(child="int16[::1]"):
        child = _call("crossover", own, other, rng)
    return child


@numba.njit
def _python_mutation(genome: Genome, rng: Any) -> Genome:
    own = genome.copy()
    with numba.objmode(mutant="int16[::1]"):
        mutant = _call("mutation", own, rng)
    return mutant


_THROUGH_PYTHON: dict[str, Operator] = {
    "selection": _python_selection,
    "crossover": _python_crossover,
    "mutation": _python_mutation,
}
