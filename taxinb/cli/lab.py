"""Open the course in JupyterLab. Other options, such as --port=8890, go to JupyterLab."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

from taxinb.data.storage import bundled
from taxinb.data.storage.exports import one_line

FIRST_LESSON = "00_start.ipynb"
DEFAULT_FOLDER = Path("taxinb-course")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        help=(
            "where your copy of the lessons lives (default: "
            f"{DEFAULT_FOLDER}, or notebooks/ in a checkout)"
        ),
    )
    # JupyterLab's usual options, so that a value after a space is not taken for the folder.
    for flag in ("--port", "--ip", "--browser"):
        parser.add_argument(flag, help=argparse.SUPPRESS)


def course_folder(chosen: Path | None) -> Path:
    """A checkout's own notebooks, or a copy that keeps what the student has changed."""
    in_checkout = Path("notebooks", FIRST_LESSON).is_file() and Path("taxinb", "cli").is_dir()
    if chosen is None and in_checkout:
        return Path("notebooks")
    folder = (chosen or DEFAULT_FOLDER).expanduser()
    if kept := bundled.copy_course(folder):
        names = ", ".join(path.name for path in kept)
        print(one_line(f"Kept your {names}. Delete one to get a fresh copy."), file=sys.stderr)
    return folder


def run(options: argparse.Namespace) -> int:
    from taxinb.solvers.evolutionary.evolution import precompile_evolve

    folder = course_folder(options.folder).resolve()
    precompile_evolve()  # so that the first lesson's first cell answers at once
    passed = [
        f"--{name}={value}"
        for name in ("port", "ip", "browser")
        if (value := getattr(options, name))
    ]
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        f"--LabApp.default_url=/lab/tree/{FIRST_LESSON}",
        *passed,
        *options.rest,
    ]
    if (
        hasattr(os, "geteuid") and os.geteuid() == 0
    ):  # as in a container, where Jupyter would refuse
        command.append("--allow-root")
    # The kernel must be this Python, even if its environment was never activated.
    os.environ["PATH"] = os.pathsep.join(
        [str(Path(sys.executable).parent), os.environ.get("PATH", "")]
    )
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")
    os.chdir(folder)
    if os.name == "posix":
        sys.stderr.flush()
        os.execv(sys.executable, command)
    return subprocess.call(command)
