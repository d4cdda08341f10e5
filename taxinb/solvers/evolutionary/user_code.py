"""What a user's function is made of: to name it, compile it, recognise it and send it away."""

import dis
import hashlib
import inspect
import random
import sys
import sysconfig
import threading
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numba
import numpy as np

from taxinb.operators.jit.compiler import uncompiled
from taxinb.problem import InputError

_registering = threading.Lock()


def name_of(function: Any) -> str:
    return getattr(function, "__name__", type(function).__name__)


def compiled_with_helpers(function: Any, calling: tuple[Any, ...] = ()) -> Any:
    """A checked, compiled copy, in which the user's plain helper functions are compiled too."""
    helpers = {
        name: compiled_with_helpers(value, (*calling, function))
        for name, value in _globals_of(function).items()
        if inspect.isfunction(value) and _is_own(value) and value not in (*calling, function)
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


def draws_its_own_numbers(function: Any) -> bool:
    """Whether it, or a helper that it calls, uses `random` or `np.random`."""
    waiting, seen = [uncompiled(function)], set()
    while waiting:
        if (
            not inspect.isfunction(current := waiting.pop())
            or not _is_own(current)
            or current in seen
        ):
            continue
        seen.add(current)
        used = _globals_of(current)
        waiting += map(uncompiled, used.values())
        for first, second in pairwise(_steps(current)):
            value = used.get(first.argval) if first.opname == "LOAD_GLOBAL" else None
            value = np.random if value is np and second.argval == "random" else value
            if value is random or value is np.random:
                return True
    return False


def _ingredients(value: Any, seen: set[int]) -> Iterator[str]:
    """Its source, and that of every helper and constant that it uses."""
    value = uncompiled(value)
    if isinstance(value, int | float | complex | str | bytes | np.generic | None):
        yield repr(value)
    elif isinstance(value, np.ndarray):
        yield f"{value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    elif id(value) in seen or isinstance(value, ModuleType):
        yield name_of(value)
    elif inspect.isfunction(value) and _is_own(value):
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
        if _is_own(type(value)):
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
    loaded = [step.argval for step in _steps(function) if step.opname == "LOAD_GLOBAL"]
    names = [name for code in _codes(function.__code__) for name in code.co_names]
    found = {name: function.__globals__[name] for name in loaded if name in function.__globals__}
    for prefix, module in list(found.items()):
        if inspect.ismodule(module) and _is_own(module):
            found |= {
                f"{prefix}.{name}": vars(module)[name] for name in names if name in vars(module)
            }
    return found


def _steps(function: Any) -> list[dis.Instruction]:
    return [step for code in _codes(function.__code__) for step in dis.get_instructions(code)]


def _is_own(thing: Any) -> bool:
    """Whether a function, class or module is the user's, and not an installed library's."""
    name = thing.__name__ if inspect.ismodule(thing) else getattr(thing, "__module__", None) or ""
    file = getattr(sys.modules.get(name), "__file__", None)
    libraries = tuple(sysconfig.get_path(kind) for kind in ("purelib", "platlib", "stdlib"))
    installed = file.startswith(libraries) if file else name in sys.builtin_module_names
    return name == "__main__" or not (installed or name.split(".")[0] == "taxinb")


def packed(function: Any) -> bytes:
    """The function for an engine. A user's own module goes by value, as engines may lack it."""
    plain = uncompiled(function)
    homes = [sys.modules.get(getattr(plain, "__module__", ""))]
    homes += [inspect.getmodule(uncompiled(value)) for value in _globals_of(plain).values()]
    own = {home for home in homes if home and hasattr(home, "__file__") and _is_own(home)}
    with _registering:
        try:
            for module in own:
                cloudpickle.register_pickle_by_value(module)
            return cloudpickle.dumps(plain)
        except Exception as error:  # whatever a user's object raises
            raise InputError(f"{name_of(plain)} cannot be sent to an engine: {error}") from error
        finally:
            for module in own:
                with suppress(ValueError):
                    cloudpickle.unregister_pickle_by_value(module)
