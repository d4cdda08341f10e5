"""What a user's function is made of: its code, and the helpers and constants that it names."""

import dis
import inspect
from collections.abc import Iterator
from types import CodeType, FunctionType
from typing import Any

import numba

from taxinb.solvers.parallel.pickling import is_own


class OperatorWarning(UserWarning):
    """Something about an operator of the user's deserves a look.

    >>> import taxinb, warnings
    >>> warnings.filterwarnings("default", category=taxinb.OperatorWarning)
    """


class SlowOperatorWarning(OperatorWarning):
    """The operator runs as plain Python."""


class UnseededOperatorWarning(OperatorWarning):
    """The operator makes runs that a seed cannot repeat."""


def name_of(function: Any) -> str:
    return getattr(function, "__name__", type(function).__name__)


def is_editable(thing: Any) -> bool:
    """The user's own code; and the textbook, which students are invited to change."""
    return is_own(thing) or str(getattr(thing, "__module__", "")).startswith("taxinb.textbook")


def compiled_with_helpers(function: Any, calling: tuple[Any, ...] = ()) -> Any:
    """A checked, compiled copy, in which the user's and the textbook's helpers are compiled too."""
    helpers = {
        name: compiled_with_helpers(value, (*calling, function))
        for name, value in globals_of(function).items()
        if inspect.isfunction(value) and is_editable(value) and value not in (*calling, function)
    }
    if helpers:
        names = function.__globals__ | helpers
        function = FunctionType(
            function.__code__, names, None, function.__defaults__, function.__closure__
        )
    return numba.njit(boundscheck=True)(function)


def codes_in(code: CodeType) -> Iterator[CodeType]:
    yield code
    for inner in filter(inspect.iscode, code.co_consts):
        yield from codes_in(inner)


def globals_of(function: Any) -> dict[str, Any]:
    """The globals that it names, and what it takes from the user's own modules among them."""
    if not inspect.isfunction(function):
        return {}
    codes = list(codes_in(function.__code__))
    steps = [step for code in codes for step in dis.get_instructions(code)]
    loaded = [step.argval for step in steps if step.opname == "LOAD_GLOBAL"]
    names = [name for code in codes for name in code.co_names]
    found = {name: function.__globals__[name] for name in loaded if name in function.__globals__}
    for prefix, module in list(found.items()):
        if inspect.ismodule(module) and is_own(module):
            found |= {
                f"{prefix}.{name}": vars(module)[name] for name in names if name in vars(module)
            }
    return found
