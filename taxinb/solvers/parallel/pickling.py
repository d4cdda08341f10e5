"""Pickles that carry the user's own code with them, since engines may lack its files."""

import inspect
import io
import sys
import sysconfig
import threading
from typing import Any

import cloudpickle

from taxinb.problem import InputError

_LIBRARIES = tuple(sysconfig.get_path(kind) for kind in ("purelib", "platlib", "stdlib"))
_registering = threading.Lock()


def is_own(thing: Any) -> bool:
    """Whether a function, class or module is the user's, and not an installed library's."""
    name = thing.__name__ if inspect.ismodule(thing) else str(getattr(thing, "__module__", ""))
    file = getattr(sys.modules.get(name), "__file__", None)
    installed = file.startswith(_LIBRARIES) if file else name in sys.builtin_module_names
    return name == "__main__" or not (installed or name.split(".")[0] == "taxinb")


def is_editable(thing: Any) -> bool:
    """The user's own code; and the textbook, which students are invited to change."""
    name = thing.__name__ if inspect.ismodule(thing) else str(getattr(thing, "__module__", ""))
    return is_own(thing) or name.startswith("taxinb.textbook")


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if inspect.isroutine(value) or inspect.isclass(value) or inspect.ismodule(value):
            home = inspect.getmodule(value)
            # A student may have changed the textbook's constants, which its functions carry along.
            changeable = is_editable if inspect.isfunction(value) else is_own
            if home and hasattr(home, "__file__") and changeable(home):
                cloudpickle.register_pickle_by_value(home)
        return super().reducer_override(value)


def pickled(value: Any) -> bytes:
    with _registering:
        theirs, content = cloudpickle.list_registry_pickle_by_value(), io.BytesIO()
        try:
            _Pickler(content).dump(value)
        except Exception as error:  # whatever a user's object raises
            raise InputError(f"an operator cannot be sent to an engine: {error}") from error
        finally:
            for name in cloudpickle.list_registry_pickle_by_value() - theirs:
                cloudpickle.unregister_pickle_by_value(sys.modules[name])
    return content.getvalue()
