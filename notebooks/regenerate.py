"""Run the lessons, and store their outputs for reading without a kernel."""

import argparse
import os
import time
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient

from taxinb.course.precompile import precompile_everything
from taxinb.files import write_atomically

HERE = Path(__file__).parent
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


def regenerate(path: Path) -> None:
    notebook: Any = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook,
        timeout=300,
        store_widget_state=False,
        record_timing=False,
        coalesce_streams=True,
        resources={"metadata": {"path": HERE}},
    ).execute()
    notebook.metadata = {
        "kernelspec": notebook.metadata.kernelspec,
        "language_info": {"name": "python"},
    }
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            # With no state a widget would show as an error. Its text remains.
            output.get("data", {}).pop(WIDGET_VIEW, None)
    write_atomically(path, nbformat.writes(notebook) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lessons", nargs="*", default=[""], help="such as 03 04 (default: all)")
    lessons = tuple(parser.parse_args().lessons)
    os.environ["TQDM_DISABLE"] = "1"  # bars depend on the machine
    precompile_everything()
    for path in sorted(HERE.glob("*.ipynb")):
        if path.name.startswith(lessons):
            began = time.perf_counter()
            regenerate(path)
            seconds, size = time.perf_counter() - began, path.stat().st_size
            print(f"{path.name}: {seconds:.0f} s, {size // 1000} kB", flush=True)


if __name__ == "__main__":
    main()
