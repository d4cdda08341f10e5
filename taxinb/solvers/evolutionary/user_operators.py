"""Make a user's selection, crossover or mutation safe to call from the compiled loop."""

import copy
import random
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numba
import numpy as np
from numba.core.types import CompileResultWAP
from numba.extending import register_jitable

from taxinb.operators.arrays import InstanceView, Problem
from taxinb.operators.encoding import GENE, Genome, is_genome, total_cost
from taxinb.operators.initialisation import random_genome
from taxinb.operators.jit.compiler import announcing_compilation, uncompiled
from taxinb.problem import InputError, Instance, checks
from taxinb.solvers.parallel.pickling import pickled
from taxinb.textbook.encoding import genome_fault
from taxinb.textbook.settings import OPERATORS, TAKES, are_genomes, sees_costs, too_many

from .named_operators import KERNELS
from .settings import Settings
from .signatures import signature_of
from .user_code import (
    SlowOperatorWarning,
    UnseededOperatorWarning,
    compiled_with_helpers,
    line_that_raised,
    name_of,
    refuse_unsafe_lists,
)

Operator = Callable[..., Any]

_REMEMBERED = 32
_SAMPLES_TO_BLAME = 2000
_recent: dict[Any, tuple[Operator | None, list[Warning]]] = {}
_lock = threading.RLock()
_this_thread = threading.local()


class BrokenResult(Exception):
    """Carries the operator's role, what it returned, and the size that was expected."""


class Operators:
    """What the loop calls for each role in which the settings do not choose the paper's operator.

    `compiled` holds the functions, and `signatures` their types. Call them inside `running`.
    """

    def __init__(self, settings: Settings, instance: Instance, problem: Problem) -> None:
        self._functions, self._instance = settings.own_operators(), instance
        self._problem, self._size = problem, settings.population
        self.view = InstanceView.of(instance)
        genome, rng = numba.int16[::1], numba.types.npy_rng
        context = numba.typeof(problem), numba.typeof(self.view), rng
        self.signatures = {
            "selection": numba.int64(numba.float64[::1], rng),
            "crossover": genome(genome, genome, *context),
            "mutation": genome(genome, *context),
        }
        self._plain = {role: self._in_python(role, f) for role, f in self._functions.items()}
        self.compiled = {role: self._compile(role, f) for role, f in self._functions.items()}
        for role in ("crossover", "mutation"):
            if isinstance(name := getattr(settings, role), str):
                self.compiled[role] = self._named(role, name)
        if settings.random_mates and "crossover" not in self.compiled:
            self.compiled["crossover"] = self._named("crossover", "pbx")

    def apply(self, role: str, parents: list[Genome], rng: np.random.Generator) -> Genome:
        """Call the crossover or the mutation from Python. The child is not yet repaired."""
        operator = self.compiled.get(role) or KERNELS[next(iter(OPERATORS[role]))]
        with self.running():
            return operator(*parents, self._problem, self.view, rng).copy()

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
            raise InputError(self._blame(error)) from error

    def _blame(self, error: Exception) -> str:
        """Compiled code leaves no traceback, so its error is sought again in plain Python."""
        said = f"raised {type(error).__name__}: {error}"
        for calls in 0, _SAMPLES_TO_BLAME:
            for role, function in self._functions.items():
                seen = self._error_of(role, function, calls) if calls else error
                if type(seen) is type(error) and (line := line_that_raised(function, seen)):
                    return f"the {role} {name_of(function)} {said} ({line})"
        suspects = " or ".join(f"the {r} {name_of(f)}" for r, f in self._functions.items())
        return f"{suspects} {said}"

    def _named(self, role: str, name: str) -> Any:
        """By its address, which numba would otherwise look up again in every epoch."""
        if numba.config.DISABLE_JIT:
            return KERNELS[name]
        with announcing_compilation():
            return CompileResultWAP(KERNELS[name].get_compile_result(self.signatures[role]))

    def _compile(self, role: str, function: Operator) -> Operator:
        """That is slow, so the outcome for the last few is kept."""
        function, key = uncompiled(function), object()
        with suppress(InputError):
            # These cover the globals that numba freezes, even those behind `textbook.`.
            key = pickled(function), signature_of(function), self.signatures[role]
        with _lock:
            outcome = _recent.pop(key) if key in _recent else self._examine(role, function)
            fast, doubts = _recent[key] = outcome
            if len(_recent) > _REMEMBERED:
                del _recent[next(iter(_recent))]
        for doubt in doubts:
            warnings.warn(doubt, stacklevel=8)
        return fast or _THROUGH_PYTHON[role]

    def _examine(self, role: str, function: Operator) -> tuple[Operator | None, list[Warning]]:
        subject, doubts = f"the {role} {name_of(function)}", list[Warning]()
        if not self._repeats(role, function):
            why = "depends on more than its arguments, such as random numbers that are not from rng"
            doubts += [
                UnseededOperatorWarning(f"{subject} {why}, so a seed will not repeat its runs")
            ]
        try:
            with warnings.catch_warnings(action="ignore"):
                compiled = compiled_with_helpers(function)
                checked = _checked(role, compiled, sees_costs(role, function))
                fast = numba.njit(self.signatures[role])(checked)
            if not numba.config.DISABLE_JIT:
                refuse_unsafe_lists(compiled)
            return fast, doubts
        except Exception as error:  # numba refuses code in many ways
            lines = [line.strip() for line in str(error).splitlines() if "Failed in" not in line]
            said = next((line for line in lines if line[-1:] not in ":"), type(error).__name__)
        if self._error_of(role, function, 1):  # which the run reports, and speed is no concern yet
            return None, doubts
        why = "cannot be compiled, so it runs as plain Python, which is much slower"
        return None, [*doubts, SlowOperatorWarning(f"{subject} {why}. The cause: {said}")]

    def _repeats(self, role: str, function: Operator) -> bool:
        """Whether one seed gives the same results twice, and the global streams are left alone."""
        try:
            with self._on_trial(role, function) as (results, is_untouched):
                return np.array_equal(results(20), results(20)) and is_untouched()
        except Exception:  # the run itself will report it
            return True

    def _error_of(self, role: str, function: Operator, calls: int) -> Exception | None:
        try:
            with self._on_trial(role, function) as (results, _):
                results(calls)
        except Exception as error:
            return error
        return None

    @contextmanager
    def _on_trial(self, role: str, function: Operator) -> Iterator[tuple[Operator, Operator]]:
        """Call it in plain Python, on random genomes. The global streams are then put back."""
        with suppress(Exception):  # an object that counts its calls should not count these
            function = copy.deepcopy(function)
        operator = self._in_python(role, function)
        python, numpy = random.getstate(), np.random.get_state()  # noqa: NPY002

        def results(calls: int) -> list[Any]:
            rng = np.random.default_rng(0)
            genomes = [random_genome(self._problem, rng) for _ in range(self._size)]
            costs = np.array([total_cost(genome, self._problem) for genome in genomes])
            arguments = [costs] if role == "selection" else [*genomes[: len(TAKES[role])]]
            return [operator(*arguments, rng) for _ in range(calls)]

        def is_untouched() -> bool:
            untouched = all(map(np.array_equal, np.random.get_state(), numpy))  # noqa: NPY002
            return untouched and random.getstate() == python

        try:
            yield results, is_untouched
        finally:
            random.setstate(python)
            np.random.set_state(numpy)  # noqa: NPY002

    def _in_python(self, role: str, function: Operator) -> Operator:
        """It takes the genomes or costs, and `rng`. Plain Python is shown the whole instance."""

        def numeric(*arguments: Any) -> Any:
            result = uncompiled(function)(*arguments)
            with suppress(ValueError):
                values = np.asarray(result)
                if values.dtype.kind in "iuf" and values.ndim == (role != "selection"):
                    return values
            raise BrokenResult(role, result, None)

        checked = _checked(role, numeric, sees_costs(role, uncompiled(function)))
        context = () if role == "selection" else (self._problem, self._instance)
        return lambda *arguments: checked(*arguments[:-1], *context, arguments[-1])


def _checked(role: str, function: Operator, seeing: bool) -> Operator:
    """The operator gets copies, and its result is checked: compiled code trusts its arrays.

    One that sees costs is apt to put genes and other integers in one list, so its genes are wide.
    """

    def selection(costs: Any, rng: Any) -> int:
        index = float(function(costs.copy(), rng))
        if not (0 <= index < len(costs) and index == int(index)):
            raise BrokenResult(role, index, len(costs))
        return int(index)

    def crossover(first: Genome, second: Genome, _: Problem, instance: Any, rng: Any) -> Genome:
        if seeing:
            child = function(first.astype(np.int64), second.astype(np.int64), instance, rng)
            return _as_genome(role, child, len(first))
        return _as_genome(role, function(first.copy(), second.copy(), rng), len(first))

    def mutation(genome: Genome, _: Problem, instance: Any, rng: Any) -> Genome:
        if seeing:
            return _as_genome(role, function(genome.astype(np.int64), instance, rng), len(genome))
        return _as_genome(role, function(genome.copy(), rng), len(genome))

    return selection if role == "selection" else crossover if role == "crossover" else mutation


@register_jitable
def _as_genome(role: str, result: Any, length: int) -> Genome:
    genes = np.asarray(result).astype(np.float64)
    if not is_genome(genes, (length + 1) // 2):
        raise BrokenResult(role, genes, length)
    return genes.astype(GENE)


def _fault(role: str, result: Any, size: int | None) -> str:
    if role != "selection" and are_genomes(result):
        return too_many(result)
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
def _python_crossover(first: Genome, second: Genome, _: Problem, __: Any, rng: Any) -> Genome:
    own, other = first.copy(), second.copy()
    with numba.objmode(child="int16[::1]"):
        child = _call("crossover", own, other, rng)
    return child


@numba.njit
def _python_mutation(genome: Genome, _: Problem, __: Any, rng: Any) -> Genome:
    own = genome.copy()
    with numba.objmode(mutant="int16[::1]"):
        mutant = _call("mutation", own, rng)
    return mutant


_THROUGH_PYTHON: dict[str, Operator] = {
    "selection": _python_selection,
    "crossover": _python_crossover,
    "mutation": _python_mutation,
}
