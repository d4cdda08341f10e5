"""One run of a study, boiled down to one row."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from taxinb.problem import InputError, Instance, checks
from taxinb.solvers import Settings, greedy
from taxinb.solvers.evolutionary.evolution import Evolution, precompile_evolve
from taxinb.solvers.evolutionary.history import TOLERANCE
from taxinb.solvers.parallel import Flag

MAX_RUNS = 1_000_000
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

Key = tuple[str, str, int]  # instance, setting and seed
Row = dict[str, Any]


class Trials(NamedTuple):
    """A job for a pool, whose tasks are the keys of runs."""

    instances: dict[str, Instance]
    settings: dict[str, Settings]
    generations: int

    def prepare(self) -> None:
        precompile_evolve()

    def __call__(self, key: Key, cancelled: Flag | None = None) -> Row:
        """The run's row. It is empty if the run was cancelled."""
        name, label, seed = key
        keywords: dict[str, Any] = vars(self.settings[label]) | {"seed": seed}
        with Evolution(self.instances[name], workers=1, **keywords) as evolution:
            for _ in evolution.until(self.generations):
                if cancelled is not None and cancelled[0]:
                    return {}
        least = min(settings.offspring_a_generation for settings in self.settings.values())
        return dict(zip(KEY, key, strict=True)) | _measured(evolution, least * self.generations)

    def patience(self) -> float:
        """Seconds after which a silent engine counts as lost: far more than a run can need."""
        passengers = max(instance.passengers for instance in self.instances.values())
        generation = max(
            settings.offspring_a_generation * (2e-5 if settings.own_operators() else 2e-7)
            for settings in self.settings.values()
        )
        return 300 + self.generations * generation * (passengers + 10)


def _measured(evolution: Evolution, equal_work: int) -> Row:
    """`equal_work` is the number of offspring that every setting of the study reaches."""
    run = evolution.run
    marks = {f"cost_{share}": run.generations * share // 100 for share in CHECKPOINTS}
    marks["cost_equal_work"] = equal_work // run.settings.offspring_a_generation
    row: Row = {
        "cost": rounded(run.plan.cost),
        "offspring": run.offspring,
        "cpu_seconds": round(evolution.cpu_seconds, 4),
    }
    row |= {name: rounded(run.history.best_at(generation)) for name, generation in marks.items()}
    found, cost = run.history.improvements.T
    baseline = greedy(run.plan.instance).cost * (1 + TOLERANCE)
    for percent in THRESHOLDS:
        reached = found[cost <= baseline * (1 - percent / 100)]
        row[f"reach_{percent}"] = int(reached[0]) if len(reached) else None
    return row


def rounded(cost: float) -> float:
    """Twelve digits, so that plans of the same price tie exactly in a rank test."""
    return float(f"{cost:.12g}")


def seeds_from(seeds: Any) -> list[int]:
    """How many (1, 2, ...), or which."""
    if not isinstance(seeds, Iterable):
        return list(range(1, checks.whole("seeds", seeds, 1, MAX_RUNS) + 1))
    return sorted({checks.whole("each seed", seed, 0, 2**63 - 1) for seed in seeds})


def labelled(settings: Any) -> Mapping[str, Mapping[str, Any]]:
    """Check that it maps labels to sets of keywords."""
    if isinstance(settings, Mapping) and all(isinstance(s, Mapping) for s in settings.values()):
        return settings
    example = {"OX": {"crossover": "ox"}, "reseat": {"mutation": "reseat"}}
    raise InputError(f"give labels with their keywords, such as {example}")
