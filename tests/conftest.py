import gc
import os
import re
import signal
from functools import cache

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=80,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts deaf to it
os.environ["TQDM_DISABLE"] = "1"  # whether a bar appears depends on the machine
os.environ["TAXINB_TILES"] = "off"
os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # its idle threads spin in each process that a test starts
gc.set_threshold(50_000, 20, 20)  # numba makes millions of objects, and compiles a fifth faster


# While one process compiles, the other runs these. Then the longest files go first.
WITHOUT_KERNELS = re.compile(
    r"notebooks/(0[0-7]|19)|test_(book|grade|submissions|lesson_files|access|groups)\.py"
)
LONGEST = re.compile(r"test_(release|solve|named_operators|own_operators)\.py|/findings/")
# The quick tests are all the others.
NOT_QUICK = re.compile(
    r"\.ipynb|/findings/|test_(book|browser|counting|engines|exercises|grade|named_operators|own_operators"
    r"|package|release|solve|tournament)\.py"
)


def pytest_collection_modifyitems(items):
    for item in items:
        if not NOT_QUICK.search(item.nodeid) and not item.get_closest_marker("slow"):
            item.add_marker("quick")
        if "/findings/" in item.nodeid:
            item.add_marker("findings")

    def turn(item):
        file = item.nodeid.partition("::")[0]
        return (
            "test_browser" not in file,
            not WITHOUT_KERNELS.search(file),
            not LONGEST.search(file),
        )

    items.sort(key=turn)


@pytest.hookimpl(wrapper=True, tryfirst=True)  # outside the test's time limit
def pytest_runtest_protocol(item):
    if not WITHOUT_KERNELS.search(item.nodeid):
        compile_for(item.session)
    return (yield)


@cache
def compile_for(session):
    """Or the notice would appear in a lesson."""
    lessons = (item for item in session.items if "lesson" in item.name or ".ipynb" in item.nodeid)
    if any(not WITHOUT_KERNELS.search(item.nodeid) for item in lessons):
        from taxinb.course.precompile import precompile_everything

        precompile_everything()


@pytest.fixture(scope="session")
def client():
    import taxinb

    with taxinb.local_cluster(2) as engines:
        yield engines


@pytest.fixture
def write(tmp_path):
    def written(content, name="list.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return written
