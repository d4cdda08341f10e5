"""The lessons' speed and size: python -m tests.benchmarks.course [PART...]"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from statistics import median

import psutil

from taxinb.course.precompile import precompile_everything

from ..jupyter import jupyterlab, move_slider
from .common import run_chosen

STOPWATCH = """() => {
    window.delays = [];
    let released;
    document.addEventListener('mouseup', () => released = performance.now(), true);
    document.querySelector('img.taxinb-plot').addEventListener(
        'load', () => window.delays.push(performance.now() - released));
}"""


def slider():
    with (
        tempfile.TemporaryDirectory() as folder,
        jupyterlab(Path(folder)) as lesson,
        lesson("00_start") as page,
    ):
        page.wait_for_timeout(2000)
        page.evaluate(STOPWATCH)
        for move in range(15):
            move_slider(
                page,
                ("crossover pC", "mutation pM", "population")[move % 3],
                (0.3, 0.9, 0.2, 0.6, 0.4)[move // 3],
            )
            page.wait_for_function(f"window.delays.length > {move}")
            page.wait_for_timeout(700)
        delays = page.evaluate("window.delays")
    print(f"release to new curve: median {median(delays):.0f} ms, longest {max(delays):.0f} ms")


def lessons():
    """Each lesson on one core. Memory is the peak of the kernel and its engines together."""
    for path in sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb")):
        began, peak = time.perf_counter(), 0
        process = psutil.Popen(
            [sys.executable, "-m", "jupyter", "execute", path],
            stderr=subprocess.DEVNULL,
            preexec_fn=lambda: os.sched_setaffinity(0, {0}),
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(p.memory_info().rss for p in process.children(recursive=True)))
            time.sleep(0.2)
        assert process.returncode == 0
        print(f"{path.stem}: {time.perf_counter() - began:.0f} s, {peak >> 20} MB", flush=True)


if __name__ == "__main__":
    precompile_everything()
    run_chosen({"slider": slider, "lessons": lessons}, sys.argv[1:])
