"""Make a user's selection, crossover or mutation safe to call from the compiled loop."""

import inspect
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types

from taxinb.operators.encoding import genome_fault
from taxinb.operators.jit.compiler import uncompiled
from taxinb.problem import InputError, checks

from .guards import BrokenResult, as_genome, as_index
from .user_code import compiled_with_helpers, draws_its_own_numbers, name_of, packed

_GENOME, _RNG = types.int16[::1], types.npy_rng
SIGNATURES = {
    "selection": types.int64(types.float64[::1], _RNG),
    "crossover": _GENOME(_GENOME, _GENOME, _RNG),
    "mutation": _GENOME(_GENOME, _RNG),
}
_USAGE = {
    "selection": "(costs, rng)",
    "crossover": "(parent1, parent2, rng)",
    "mutation": "(genome, rng)",
}


class OperatorWarning(UserWarning):
    """An operator runs as plain Python, or makes runs that a seed cannot repeat."""


class Guarded(NamedTuple):
    function: Any
    warnings: list[str]


_REMEMBERED = 32
_recent: dict[tuple[str, bytes], Guarded] = {}
_lock = threading.RLock()


def guarded(role: str, function: Callable[..., Any]) -> Guarded:
    """Compile `function` behind a check of its result, unless that was done lately."""
    with _lock:
        try:
            key = role, packed(function)  # covers the globals that numba would freeze
        except InputError:
            return _guard(role, function)
        _recent[key] = _recent.pop(key) if key in _recent else _guard(role, function)
        if len(_recent) > _REMEMBERED:
            del _recent[next(iter(_recent))]
        return _recent[key]


def _guard(role: str, function: Callable[..., Any]) -> Guarded:
    plain = uncompiled(function)
    try:
        inspect.signature(plain).bind(*SIGNATURES[role].args)
    except (TypeError, ValueError):
        raise InputError(f"the {role} {name_of(plain)} must take {_USAGE[role]}") from None
    doubts = [
        f"the {role} {name_of(plain)} draws random numbers that are not from its rng argument, "
        "so a seed will not repeat its runs"
    ] * draws_its_own_numbers(plain)
    if numba.config.DISABLE_JIT:
        return Guarded(_checked_in_python(role, plain), doubts)
    try:
        with warnings.catch_warnings(action="ignore"):
            fast = _checked(role, compiled_with_helpers(plain))
            return Guarded(numba.njit(SIGNATURES[role])(fast), doubts)
    except Exception as error:  # numba refuses code in many ways
        lines = [
            line
            for line in str(error).splitlines()
            if line.strip() and not line.endswith(":") and "Failed in" not in line
        ]
        warning = (
            f"the {role} {name_of(plain)} cannot be compiled, so it runs as plain Python, which is "
            f"much slower. Numba says: {lines[0].strip() if lines else type(error).__name__}"
        )
    slow = _through_python(role, _checked_in_python(role, plain))
    return Guarded(numba.njit(SIGNATURES[role])(slow), [*doubts, warning])


def _checked(role: str, function: Callable[..., Any]) -> Callable[..., Any]:
    """The operator gets copies, so it cannot harm the population."""

    def selection(costs: Any, rng: Any) -> Any:
        return as_index(role, float(function(costs.copy(), rng)), len(costs))

    def crossover(first: Any, second: Any, rng: Any) -> Any:
        child = function(first.copy(), second.copy(), rng)
        return as_genome(role, np.asarray(child).astype(np.float64), len(first))

    def mutation(genome: Any, rng: Any) -> Any:
        mutant = function(genome.copy(), rng)
        return as_genome(role, np.asarray(mutant).astype(np.float64), len(genome))

    wrappers: dict[str, Any] = {
        "selection": selection,
        "crossover": crossover,
        "mutation": mutation,
    }
    return wrappers[role]


def _checked_in_python(role: str, function: Callable[..., Any]) -> Callable[..., Any]:
    def numeric(*arguments: Any) -> Any:
        result = function(*arguments)
        with suppress(ValueError):
            values = np.asarray(result)
            if values.dtype.kind in "iuf" and values.ndim == (role != "selection"):
                return values
        raise BrokenResult(role, result, None)

    return _checked(role, numeric)


def _through_python(role: str, function: Callable[..., Any]) -> Callable[..., Any]:
    # The loop's arguments are borrowed, so they are copied before Python may keep them.
    def selection(costs: Any, rng: Any) -> Any:
        own = costs.copy()
        with numba.objmode(index="int64"):
            index = function(own, rng)
        return index

    def crossover(first: Any, second: Any, rng: Any) -> Any:
        own, other = first.copy(), second.copy()
        with numba.objmode(child="int16[::1]"):
            child = function(own, other, rng)
        return child

    def mutation(genome: Any, rng: Any) -> Any:
        own = genome.copy()
        with numba.objmode(mutant="int16[::1]"):
            mutant = function(own, rng)
        return mutant

    wrappers: dict[str, Any] = {
        "selection": selection,
        "crossover": crossover,
        "mutation": mutation,
    }
    return wrappers[role]


def blame(error: Exception, operators: dict[str, Any]) -> InputError:
    """Turn an error from inside the loop into one that names the user's operator."""
    if not isinstance(error, BrokenResult):
        suspects = " or ".join(f"the {role} {name_of(f)}" for role, f in operators.items())
        return InputError(f"{suspects} raised {type(error).__name__}: {error}")
    role, result, size = error.args
    if size is None:
        expected = "an index" if role == "selection" else "a genome"
        fault = f"{checks.brief(result)}, not {expected}"
    elif role == "selection":
        fault = f"{result:g}, not an index from 0 to {size - 1}"
    else:
        fault = f"a broken genome: {genome_fault(result.tolist(), (size + 1) // 2)}"
    return InputError(f"the {role} {name_of(operators[role])} returned {fault}")
