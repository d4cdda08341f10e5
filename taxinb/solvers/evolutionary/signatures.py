"""Tell whether a stored run used the same operator, by a digest of all that it is made of.

A signature is a name, then a digest of functions and plain values, which is all that 0.1.0 stored.
An operator that uses other objects gets a second digest for those, and one that uses something
which cannot be looked into ends in a question mark.
"""

import dis
import hashlib
import inspect
import os
import random
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from itertools import islice
from types import CellType, ModuleType
from typing import Any

import numpy as np

from taxinb.operators.jit.compiler import uncompiled
from taxinb.solvers.parallel.pickling import is_editable, is_own

from .user_code import OperatorWarning, codes_in, globals_of, name_of

Seen = dict[int, Any]  # by id; holding the objects keeps their ids from being used again


class _Deep(str):
    """An ingredient of the second digest."""


_UNKNOWN = _Deep("?")
_MOST_DEEP = 100_000  # ingredients of one object, which might lead on to the whole program
# Python keeps its own books in these, and changes them as it sees fit.
_NOT_CODE = re.compile(r"__(dict|weakref|slotnames|firstlineno|annot\w+|dataclass\w+)__|_abc_impl")
_RANDOM = random.Random | np.random.Generator | np.random.RandomState


def signature_of(function: Any) -> str:
    if getattr(uncompiled(function), "__module__", "").startswith("taxinb.operators"):
        return name_of(function)
    ingredients = list(_ingredients(function, {}))
    deep = [part for part in ingredients if isinstance(part, _Deep)]
    words = [name_of(function), _digest([p for p in ingredients if not isinstance(p, _Deep)])]
    return " ".join(words + [_digest(deep)] * bool(deep) + [_UNKNOWN] * (_UNKNOWN in deep))


def same_operator(stored: Any, ours: Any) -> bool:
    """Compare two signatures. Where they agree as far as they go, but no further, it says so."""
    if not isinstance(stored, str) or not isinstance(ours, str) or " " not in stored:
        return stored == ours
    if stored != ours and not ours.startswith(f"{stored} "):
        return False
    if stored != ours or ours.endswith(_UNKNOWN):
        warnings.warn(
            f"taxinb cannot tell whether {ours.split()[0]} has changed since the stored runs were "
            "made: it uses a file, a random generator or an object that was not recorded. "
            "If it has changed, start afresh in another place.",
            OperatorWarning,
            stacklevel=2,
        )
    return True


def _digest(ingredients: list[Any]) -> str:
    return hashlib.sha256("\0".join(ingredients).encode(errors="replace")).hexdigest()[:12]


def _ingredients(value: Any, seen: Seen) -> Iterator[str]:
    """Its source, and that of every helper and constant that it uses."""
    value = uncompiled(value)
    if isinstance(value, int | float | complex | str | bytes | np.generic | None):
        yield repr(value)
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield f"{value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    elif id(value) in seen or isinstance(value, ModuleType):
        yield name_of(value)
    elif inspect.isfunction(value) and is_own(value):
        seen[id(value)] = value
        yield from _of_function(value, seen)
    elif isinstance(value, list | tuple | dict | set | frozenset):
        members = sorted(value, key=repr) if isinstance(value, set | frozenset) else value
        for member in value.items() if isinstance(value, dict) else members:
            yield from _ingredients(member, seen | {id(value): value})
    else:  # a library's function, a partial, or any other object
        seen[id(value)] = value
        yield f"{getattr(value, '__module__', '')}.{name_of(value)}"
        parts = [getattr(value, name, None) for name in ("func", "args", "keywords")]
        if is_own(type(value)):
            parts += [getattr(value, "__dict__", None), getattr(type(value), "__call__", None)]  # noqa: B004
        yield from _ingredients(parts, seen) if any(map(_is_filled, parts)) else ()
        yield from _deep(_of_object(value, dict(seen)))
    if isinstance(value, str | os.PathLike) and os.path.isfile(value):  # noqa: PTH113 (never raises)
        yield _UNKNOWN


def _deep(ingredients: Iterator[str]) -> Iterator[str]:
    try:
        yield from map(_Deep, islice(ingredients, _MOST_DEEP))
        yield from (_UNKNOWN for _ in islice(ingredients, 1))
    except Exception:  # whatever an object that cannot be pickled raises
        yield _UNKNOWN


def _is_filled(part: Any) -> bool:
    return bool(part) if isinstance(part, tuple | dict) else part is not None


def _of_function(function: Any, seen: Seen) -> Iterator[str]:
    codes, used = list(codes_in(function.__code__)), globals_of(function)
    constants = [[x for x in code.co_consts if not inspect.iscode(x)] for code in codes]
    try:
        yield inspect.getsource(function)
    except OSError:  # typed at a prompt
        yield repr([(c.co_code, c.co_names, x) for c, x in zip(codes, constants, strict=True)])
    closure = [cell.cell_contents for cell in function.__closure__ or () if cell != CellType()]
    for part in (function.__defaults__, function.__kwdefaults__, closure, used):
        yield from _ingredients(part, seen)

    yield from (part for part in _ingredients(constants, {}) if part is _UNKNOWN)  # a file's name
    # Modules of the user's that it reaches otherwise than by a global name count whole.
    modules = [value for name, value in used.items() if "." in name and inspect.ismodule(value)]
    for step in (step for code in codes for step in dis.get_instructions(code)):
        with suppress(ImportError, ValueError):
            modules += [import_module(step.argval)] if step.opname == "IMPORT_NAME" else []
    for module in filter(is_own, modules):
        own = {name: value for name, value in vars(module).items() if not name.startswith("__")}
        yield from _deep(_ingredients(own, dict(seen)))


def _of_object(value: Any, seen: Seen) -> Iterator[str]:
    """A class is its members, a method its function and object, and the rest is its pickle."""
    if inspect.isclass(value):
        for kind in filter(is_own, value.__mro__):
            members = [getattr(kind, n, None) for n in vars(kind) if not _NOT_CODE.match(n)]
            yield from _ingredients([getattr(m, "fget", m) for m in members], seen)
    elif inspect.ismethod(value):
        yield from _ingredients([value.__func__, value.__self__], seen)
    elif inspect.isfunction(value) and is_editable(value):
        yield from _of_function(value, seen)
    elif isinstance(value, _RANDOM):
        yield _UNKNOWN
    elif callable(value) and not is_own(type(value)):  # a library's, perhaps around the user's
        inner = [getattr(value, name, None) for name in ("__wrapped__", "__self__", "pyfunc")]
        for part in inner:
            if part is not None and not inspect.ismodule(part):
                yield from _ingredients(part, seen)
    else:
        parts = [list(p) if isinstance(p, Iterator) else p for p in value.__reduce_ex__(2)]
        yield from _ingredients([type(value), *parts], seen)
