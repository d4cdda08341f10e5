"""What a user's function is made of: to name it, compile it and recognise it again."""

import dis
import hashlib
import inspect
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

from taxinb.operators.jit.compiler import uncompiled
from taxinb.solvers.parallel.pickling import is_own


def name_of(function: Any) -> str:
    return getattr(function, "__name__", type(function).__name__)


def compiled_with_helpers(function: Any, calling: tuple[Any, ...] = ()) -> Any:
    """A checked, compiled copy, in which the user's and the textbook's helpers are compiled too."""
    helpers = {
        name: compiled_with_helpers(value, (*calling, function))
        for name, value in _globals_of(function).items()
        if inspect.isfunction(value)
        and (is_own(value) or value.__module__.startswith("taxinb.textbook"))
        and value not in (*calling, function)
    }
    if helpers:
        names = function.__globals__ | helpers
        function = FunctionType(
            function.__code__, names, None, function.__defaults__, function.__closure__
        )
    return numba.njit(boundscheck=True)(function)


def signature_of(function: Any) -> str:
    """A name and a digest, to tell whether a stored run used the same operator."""
    if getattr(uncompiled(function), "__module__", "").startswith("taxinb.operators"):
        return name_of(function)
    digest = hashlib.sha256("\0".join(_ingredients(function, set())).encode(errors="replace"))
    return f"{name_of(function)} {digest.hexdigest()[:12]}"


def _ingredients(value: Any, seen: set[int]) -> Iterator[str]:
    """Its source, and that of every helper and constant that it uses."""
    value = uncompiled(value)
    if isinstance(value, int | float | complex | str | bytes | np.generic | None):
        yield repr(value)
    elif isinstance(value, np.ndarray):
        yield f"{value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    elif id(value) in seen or isinstance(value, ModuleType):
        yield name_of(value)
    elif inspect.isfunction(value) and is_own(value):
        seen.add(id(value))
        yield _source(value)
        closure = [cell.cell_contents for cell in value.__closure__ or ()]
        used = value.__defaults__, value.__kwdefaults__, closure, _globals_of(value)
        for part in used:
            yield from _ingredients(part, seen)
    elif isinstance(value, list | tuple | dict | set | frozenset):
        members = sorted(value, key=repr) if isinstance(value, set | frozenset) else value
        for member in value.items() if isinstance(value, dict) else members:
            yield from _ingredients(member, seen | {id(value)})
    else:  # a library's function, a partial, or an object of the user's
        seen.add(id(value))
        yield f"{getattr(value, '__module__', '')}.{name_of(value)}"
        parts = [getattr(value, name, None) for name in ("func", "args", "keywords")]
        if is_own(type(value)):
            parts += [getattr(value, "__dict__", None), getattr(type(value), "__call__", None)]  # noqa: B004
        yield from _ingredients(parts, seen) if any(parts) else ()


def _source(function: Any) -> str:
    try:
        return inspect.getsource(function)
    except OSError:  # typed at a prompt
        return repr(
            [
                (c.co_code, c.co_names, [x for x in c.co_consts if not inspect.iscode(x)])
                for c in _codes(function.__code__)
            ]
        )


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for inner in filter(inspect.iscode, code.co_consts):
        yield from _codes(inner)


def _globals_of(function: Any) -> dict[str, Any]:
    """The globals that it names, and what it takes from the user's own modules among them."""
    if not inspect.isfunction(function):
        return {}
    codes = list(_codes(function.__code__))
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
