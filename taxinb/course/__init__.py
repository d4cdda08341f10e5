"""What stands behind the lessons: the checks, the student's own steps, and compiling ahead."""

from taxinb.lazy import lazy_names

_HOMES = {
    "check": ".exercises",
    "compile_ahead": ".precompile",
    "keep": ".own_steps",
    "my_steps": ".own_steps",
}

__all__ = list(_HOMES)
__getattr__ = lazy_names(__name__, _HOMES)
