"""What a user's function is made of: its code, and the helpers and constants that it names."""

import dis
import inspect
import traceback
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
from numba.core import ir, types
from numba.core.types.containers import List
from numba.extending import is_jitted

from taxinb.solvers.parallel.pickling import is_editable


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


def line_that_raised(function: Any, error: BaseException | None) -> str:
    """The last in the function's own file, if the error went through the function."""
    code = getattr(getattr(function, "py_func", function), "__code__", None)
    trace = error.__traceback__ if error else None
    if not code or all(frame.f_code is not code for frame, _ in traceback.walk_tb(trace)):
        return ""
    *_, last = (step for step in traceback.extract_tb(trace) if step.filename == code.co_filename)
    return f"line {last.lineno}" + f": {last.line}" * bool(last.line)


def compiled_with_helpers(function: Any, calling: tuple[Any, ...] = ()) -> Any:
    """A checked, compiled copy, in which the user's and the textbook's helpers are compiled too."""
    helpers = {
        name: compiled_with_helpers(value, (*calling, function))
        for name, value in globals_of(function).items()
        if inspect.isfunction(value) and is_editable(value) and value not in (*calling, function)
    }
    if helpers:
        names = function.__globals__ | helpers
        for path in (path for path in helpers if "." in path):  # such as `textbook.exchange`
            prefix, name = path.split(".")
            stand_in = ModuleType(names[prefix].__name__)
            vars(stand_in).update(vars(names[prefix]) | {name: helpers[path]})
            names[prefix] = stand_in
        function = FunctionType(
            function.__code__, names, None, function.__defaults__, function.__closure__
        )
    return numba.njit(boundscheck=True)(function)


def refuse_unsafe_lists(compiled: Any) -> None:
    """Numba compiles two uses of lists into code that corrupts memory, and gives no error."""
    for result in compiled.overloads.values():
        kinds = getattr(result.type_annotation, "typemap", {})  # which cached code lacks
        for call, signature in getattr(result.type_annotation, "calltypes", {}).items():
            if isinstance(call, ir.DelItem):
                owner, removes = kinds[call.target.name], True
            elif getattr(call, "op", None) == "call" and signature.recvr is not None:
                method = kinds[call.func.name]
                owner, removes = method.this, method.typing_key in ("list.pop", "list.remove")
                if isinstance(owner, List) and owner.dtype != signature.recvr.dtype:
                    raise TypeError("a list holds two types of number")
            else:
                continue
            if removes and isinstance(owner, List) and owner.dtype not in types.number_domain:
                raise TypeError("it is not safe to remove an item from a list of lists")
    for helper in filter(is_jitted, globals_of(compiled.py_func).values()):
        if helper is not compiled and is_editable(helper.py_func):
            refuse_unsafe_lists(helper)


def codes_in(code: CodeType) -> Iterator[CodeType]:
    yield code
    for inner in filter(inspect.iscode, code.co_consts):
        yield from codes_in(inner)


def global_names(code: CodeType) -> list[str]:
    steps = (step for inner in codes_in(code) for step in dis.get_instructions(inner))
    return [step.argval for step in steps if step.opname == "LOAD_GLOBAL"]


def globals_of(function: Any) -> dict[str, Any]:
    """The globals that it names, and what it takes from the editable modules among them."""
    if not inspect.isfunction(function):
        return {}
    loaded = global_names(function.__code__)
    names = [name for code in codes_in(function.__code__) for name in code.co_names]
    found = {name: function.__globals__[name] for name in loaded if name in function.__globals__}
    for prefix, module in list(found.items()):
        if inspect.ismodule(module) and is_editable(module):
            found |= {
                f"{prefix}.{name}": vars(module)[name] for name in names if name in vars(module)
            }
    return found
