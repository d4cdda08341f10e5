"""Short runs that are fair to every setting: the same number of offspring, or the same time."""

import warnings
from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any

import pandas as pd

from taxinb.problem import InputError, Instance
from taxinb.progress import progress_bar
from taxinb.solvers import Evolution, Run, Settings, evolve
from taxinb.solvers.evolutionary.settings import generations_for
from taxinb.solvers.evolutionary.user_code import name_of

from .design import by_name
from .statistics import compare
from .trials import labelled, rounded, seeds_from


def sweep(
    instance: Instance,
    setting: str,
    values: Iterable[Any],
    offspring: int,
    seeds: int | Iterable[int] = 10,
    **settings: Any,
) -> pd.DataFrame:
    """Run `evolve` with each value of one setting, for the same work. One row a run.

    The first populations count towards `offspring`, so that a large one gets no head start. The
    rows suit `gaps` and `compare`: the `setting` column holds each value as text.

    >>> import taxinb
    >>> runs = sweep(taxinb.load("tiny"), "population", [5, 50], 500, seeds=2, islands=1)
    >>> runs.groupby("setting").generations.max().to_dict()
    {'5': 123, '50': 9}
    """
    _refuse_a_seed({*settings, setting})
    if setting in settings:
        raise InputError(f"the sweep itself sets {setting}, to each of its values")
    rows, chosen_seeds, ends = list[dict[str, Any]](), seeds_from(seeds), set()
    for value in values:
        label = name_of(value) if callable(value) else str(value)
        if any(row["setting"] == label for row in rows):
            raise InputError(f"two values of {setting} are both called {label}")
        for seed in chosen_seeds:
            keywords: dict[str, Any] = settings | {setting: value, "seed": seed}
            generations = generations_for(offspring, Settings.of(**keywords))
            with Evolution(instance, workers=1, **keywords) as evolution:
                run = evolution.step(generations)
            spent = {"cpu_seconds": round(evolution.cpu_seconds, 4), "budget": offspring}
            rows.append(_row(run, label) | spent)
            ends.add(str([state.stream for state in run._states] + [run.history.improvements]))
    if len(rows) > len(ends) == len(chosen_seeds):
        _warn_of_no_effect(setting, run)
    return pd.DataFrame(rows)


def _refuse_a_seed(keywords: Iterable[str]) -> None:
    if "seed" in keywords:
        raise InputError("each setting runs from many seeds: give seeds=10, or seeds=[7, 8, 9]")


def _warn_of_no_effect(setting: str, run: Run) -> None:
    """Equal results would otherwise pass for evidence that the setting does not matter."""
    interval, hint = run.settings.migration_interval, ""
    if run.generations <= interval and setting in ("topology", "migrants", "migration_interval"):
        hint = (
            f" They end after {run.generations:,} generations, before the first migration."
            f" Give a migration_interval below that, in place of {interval:,}."
        )
    message = f"every value of {setting} gave the very same runs, so it never came into play."
    warnings.warn(message + hint, stacklevel=3)


def at_equal_time(
    instances: Instance | str | Iterable[Instance | str],
    settings: Mapping[str, Mapping[str, Any]],
    seconds: float,
    seeds: int | Iterable[int] = 10,
) -> pd.DataFrame:
    """Give each labelled set of keywords of `evolve` so long on one core. One row a run.

    The seconds go by the clock, so the machine should be idle. Each row says how many generations
    it reached, and with those its seed repeats it anywhere.

    >>> import taxinb
    >>> at_equal_time([taxinb.load("tiny")], {"OX": {"crossover": "ox"}}, 0.01, 1).cost.tolist()
    [42.0]
    """
    for keywords in labelled(settings).values():
        _refuse_a_seed(keywords)
    # The settings take turns, so that a slow spell of the machine is shared among them.
    named = [each.replace(name=name) for name, each in by_name(instances).items()]
    rows, cases = [], list(product(named, seeds_from(seeds), settings))
    for instance, seed, label in progress_bar(True, iterable=cases, unit=" runs"):
        run = evolve(instance, seconds=seconds, workers=1, seed=seed, **settings[label])
        rows.append(_row(run, label) | {"seconds": round(run.seconds, 3), "budget": seconds})
    return pd.DataFrame(rows)


def headless_chicken(
    instance: Instance, offspring: int, seeds: int | Iterable[int] = 10, **settings: Any
) -> pd.Series:
    """Jones's test (1995): is a crossover better with a real mate than with a random genome?

    If it is not, it hands nothing useful down, and works only as a large mutation. The keywords
    are those of `evolve`, and the result is a row of `compare`.

    >>> import taxinb
    >>> headless_chicken(taxinb.load("small-3"), 5000, crossover="pbx", init="random").better
    'real mates'
    """
    runs = sweep(instance, "random_mates", [False, True], offspring, seeds, **settings)
    labels = {"False": "real mates", "True": "random mates"}
    return compare(runs.replace({"setting": labels}), *labels.values()).iloc[0]


def _row(run: Run, label: str) -> dict[str, Any]:
    instance = run.plan.instance
    return {
        "instance": instance.name,
        "setting": label,
        "seed": run.settings.seed,
        "cost": rounded(run.plan.cost),
        "optimum": float("nan") if instance.optimum is None else instance.optimum,
        "generations": run.generations,
        "offspring": run.offspring,
    }
