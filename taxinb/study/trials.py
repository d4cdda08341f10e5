"""One run of a study, boiled down to one row."""

import pickle
import threading
import warnings
from typing import Any, NamedTuple

from taxinb.problem import InputError, Instance
from taxinb.solvers import Evolution, Settings, greedy
from taxinb.solvers.evolutionary.history import TOLERANCE
from taxinb.solvers.evolutionary.remote import unpack_settings
from taxinb.solvers.evolutionary.user_operators import OperatorWarning

CHECKPOINTS = (10, 25, 50, 75)  # per cent of the generations; `cost` is the paper's fifth
THRESHOLDS = (5, 10, 15, 20)  # per cent better than greedy

KEY = ["instance", "setting", "seed"]
COLUMNS = [
    *KEY,
    "cost",
    "offspring",
    "cpu_seconds",
    *(f"cost_{share}" for share in CHECKPOINTS),
    "cost_equal_work",
    *(f"reach_{percent}" for percent in THRESHOLDS),
]

Row = dict[str, Any]


class Trial(NamedTuple):
    instance: Instance
    settings: Settings
    generations: int
    equal_work: int  # offspring that every setting of the study reaches


def carry_out(trial: Trial, cancelled: threading.Event | None = None) -> Row:
    """The measured part of a row. It is empty if the trial was cancelled."""
    with Evolution(trial.instance, workers=1, **vars(trial.settings)) as evolution:
        for _ in evolution.until(trial.generations):
            if cancelled and cancelled.is_set():
                return {}
    run = evolution.run
    marks = {f"cost_{share}": trial.generations * share // 100 for share in CHECKPOINTS}
    marks["cost_equal_work"] = trial.equal_work // trial.settings.offspring_a_generation
    row: Row = {
        "cost": rounded(run.plan.cost),
        "offspring": run.offspring,
        "cpu_seconds": round(evolution.cpu_seconds, 4),
    }
    row |= {name: rounded(run.history.best_at(generation)) for name, generation in marks.items()}
    found, cost = run.history.improvements.T
    baseline = greedy(trial.instance).cost * (1 + TOLERANCE)
    for percent in THRESHOLDS:
        reached = found[cost <= baseline * (1 - percent / 100)]
        row[f"reach_{percent}"] = int(reached[0]) if len(reached) else None
    return row


def carry_out_on_engine(
    instance: bytes, settings: bytes, *lengths: int
) -> tuple[Row | InputError, list[Any]]:
    """The row or the error, and the warnings, which nobody would see on an engine."""
    with warnings.catch_warnings(record=True, action="always", category=OperatorWarning) as caught:
        try:
            trial = Trial(pickle.loads(instance), unpack_settings(settings), *lengths)
            outcome: Row | InputError = carry_out(trial)
        except InputError as error:
            outcome = error
    return outcome, [str(w.message) for w in caught or () if w.category is OperatorWarning]


def rounded(cost: float) -> float:
    """Twelve digits, so that plans of the same price tie exactly in a rank test."""
    return float(f"{cost:.12g}")
