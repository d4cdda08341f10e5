import gc
import os
import signal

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


def pytest_collection_finish(session):
    """Compile first, or the notice would appear in a lesson."""
    if any("lesson" in item.name for item in session.items):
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
