"""So that `pytest notebooks` also works without the other tests."""

import os
import sys

os.environ["TQDM_DISABLE"] = "1"  # whether a bar appears depends on the machine


def pytest_collection_finish() -> None:
    """Compile first, or the notice would appear in a lesson's output."""
    from taxinb.course.precompile import precompile_everything

    if "tests.conftest" not in sys.modules:  # which does so too, at a better moment
        precompile_everything()
