"""Compile every kernel that a lesson uses: `python -m taxinb.course.precompile [PART...]`."""

import gc
import subprocess
import sys
from collections.abc import Callable
from contextlib import nullcontext

import filelock

from taxinb.data import load
from taxinb.evolution import evolve
from taxinb.evolution.parallel import worker_count
from taxinb.operators.jit.compiler import CACHE_FOLDER
from taxinb.problem import Instance, checks
from taxinb.solvers.greedy import greedy
from taxinb.solvers.pareto import pareto
from taxinb.solvers.prove import precompile_ascent, prove
from taxinb.textbook.settings import OPERATORS


def compile_ahead(*parts: str) -> None:
    """Compile now what a lesson will need, so that no later cell holds its labs up.

    The parts are "evolve", "operators", "prove", "limits", "pareto" and "event". Each takes up to
    a minute the first time on a machine, and a moment from then on.
    """
    for part in parts:
        _PARTS[checks.choice("part", part, _PARTS)](load("tiny"))


def precompile_everything() -> None:
    """A second process that calls this waits for the first, and then finds the work done."""
    with filelock.FileLock(f"{CACHE_FOLDER}/.lock") if CACHE_FOLDER else nullcontext():
        half, other = ("evolve", "operators", "limits"), None
        if CACHE_FOLDER and worker_count(None) > 1:  # another core does half, into the same cache
            command = sys.executable, "-m", "taxinb.course.precompile", *half
            other = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        with other or nullcontext():
            compile_ahead(*(part for part in _PARTS if part not in half))
            precompile_ascent()  # for a long guest list of the student's own
        if other is None or other.returncode:
            compile_ahead(*half)


def _evolve(tiny: Instance) -> None:
    greedy(tiny)
    evolve(tiny, generations=1)


def _operators(tiny: Instance) -> None:
    """Each named operator, and the way to a plain function in each role."""
    from taxinb.study import children_of  # loads pandas

    for role, named in OPERATORS.items():
        for operator in (*named, *named.values()):
            evolve(tiny, generations=0, **{role: operator})  # type: ignore[arg-type]
    children_of(tiny, crossover="pbx", count=2)


def _limits(tiny: Instance) -> None:
    """Parties and delay caps have machine code of their own."""
    evolve(tiny.replace(max_delay=10), generations=1)
    prove(tiny.replace(max_delay=10))


def _event(tiny: Instance) -> None:
    """So have vehicles, and rules on who rides with whom."""
    prove(tiny.replace(apart=[(1, 2)]))


_PARTS: dict[str, Callable[[Instance], object]] = {
    "evolve": _evolve,
    "operators": _operators,
    "prove": prove,
    "limits": _limits,
    "pareto": lambda tiny: pareto(tiny, generations=1),
    "event": _event,
}

if __name__ == "__main__":
    if sys.argv[1:]:
        compile_ahead(*sys.argv[1:])
    else:
        precompile_everything()
        print("Everything that the lessons use is compiled.")
    gc.freeze()  # or Python would spend a second on numba's objects as it exits
