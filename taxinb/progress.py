"""Progress bars, and a word during a pause."""

import sys
import threading
from typing import Any

from tqdm import tqdm


class _Bar(tqdm):
    # On macOS, and from Python 3.14 on, tqdm's own lock would start a process to look after it.
    _lock = threading.RLock()


def progress_bar(shown: bool, **options: Any) -> tqdm:
    """For a terminal or a notebook, and never a pipe or a file.

    In a notebook it goes to standard output, as standard error is coloured like an error there.
    """
    watched = in_notebook() or (sys.stderr is not None and sys.stderr.isatty())
    if not (shown and watched):  # otherwise TQDM_DISABLE decides
        options["disable"] = True
    return _Bar(file=sys.stdout if in_notebook() else sys.stderr, **options)


def passing_notice(text: str) -> tqdm:
    """A line that erases itself when it is closed, or at the end of a `with` block."""
    return progress_bar(True, desc=text, bar_format="{desc}", leave=False)


def in_notebook() -> bool:
    return type(sys.stderr).__module__.startswith("ipykernel")
