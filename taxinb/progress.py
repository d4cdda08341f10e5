"""Progress bars."""

import sys
from typing import Any

from tqdm import tqdm


def progress_bar(shown: bool, **options: Any) -> tqdm:
    """For a terminal or a notebook, and never a pipe or a file.

    In a notebook it goes to standard output, as standard error is coloured like an error there.
    """
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    watched = in_notebook or (sys.stderr is not None and sys.stderr.isatty())
    if not (shown and watched):  # otherwise TQDM_DISABLE decides
        options["disable"] = True
    return tqdm(file=sys.stdout if in_notebook else sys.stderr, **options)
