"""Packages that only some users install."""

from importlib import import_module
from typing import Any

from taxinb.problem import InputError


def from_extra(extra: str, module: str, purpose: str) -> Any:
    """Import the module, or say how to install it."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(f'{purpose} needs the extra: pip install ".[{extra}]"') from None
