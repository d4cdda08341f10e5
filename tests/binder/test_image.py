"""What is special to Binder, in the image that `tests/binder/replay` builds."""

import http.client
import os
import subprocess

import pytest

from tests.jupyter import PYTHON, free_port, wait_for

pytestmark = pytest.mark.skipif(
    "TAXINB_LAB_PYTHON" not in os.environ, reason="tests/binder/replay builds the image"
)


def test_the_server_is_no_root_and_has_one_core():
    program = "import os; print(os.getuid() == 0, len(os.sched_getaffinity(0)))"
    assert subprocess.check_output([PYTHON, "-c", program], text=True) == "False 1\n"


def test_plain_jupyterlab_opens_the_first_lesson():
    port = free_port()
    command = [PYTHON, "-m", "jupyterlab", "--no-browser", "--ip=127.0.0.1", f"--port={port}"]
    with subprocess.Popen(command) as server:
        try:
            assert wait_for(server, f"http://127.0.0.1:{port}")
            connection = http.client.HTTPConnection("127.0.0.1", port)
            connection.request("GET", "/")
            opened = connection.getresponse().getheader("Location")
        finally:
            server.terminate()
    assert opened.rstrip("?") == "/lab/tree/notebooks/00_start.ipynb"
