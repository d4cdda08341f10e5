"""The paper's tests, and what a careful reader asks for beside them."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from taxinb.problem import InputError, checks

ALPHA = 0.05
_RESAMPLES = 2000


class Outcome(NamedTuple):
    statistic: float
    p_value: float


def normality(sample: ArrayLike) -> Outcome:
    """The Kolmogorov–Smirnov test against a normal law whose mean and spread come from the sample.

    A fitted law lies closer than the true one, so the usual table would pass almost anything. The
    p-value is simulated instead (Lilliefors). It is NaN if all values tie, or there are under 4.

    >>> normality([1, 1, 1, 1, 1, 1, 1, 9]).p_value < 0.05
    True
    """
    values = np.asarray(sample, float)
    if len(values) < 4 or np.ptp(values) == 0:
        return Outcome(np.nan, np.nan)
    result = stats.goodness_of_fit(
        stats.norm, values, statistic="ks", n_mc_samples=_RESAMPLES, rng=0
    )
    return Outcome(float(result.statistic), float(result.pvalue))


def kruskal_wallis(*samples: ArrayLike) -> Outcome:
    """Do the samples come from one distribution? If every value ties, nothing says otherwise.

    >>> kruskal_wallis([5, 5], [5, 5])
    Outcome(statistic=0.0, p_value=1.0)
    """
    if np.ptp(np.concatenate([np.asarray(sample) for sample in samples])) == 0:
        return Outcome(0.0, 1.0)
    return Outcome(*map(float, stats.kruskal(*samples)))


def across_instances(savings: ArrayLike) -> Outcome:
    """Wilcoxon's signed-rank test: do the savings on many instances lean to one side?

    >>> across_instances([1, 2, 3, 4, 5, 6]).p_value
    0.03125
    """
    values = np.asarray(savings, float).round(9)
    untied = values[values != 0]
    return Outcome(*map(float, stats.wilcoxon(untied))) if len(untied) else Outcome(0.0, 1.0)


def holm(p_values: ArrayLike) -> np.ndarray:
    """Adjust p-values so that the chance of any false finding among them stays at the level.

    >>> holm([0.01, 0.04]).tolist()
    [0.02, 0.04]
    """
    values = np.asarray(p_values, float)
    order = np.argsort(values)[: np.isfinite(values).sum()]
    adjusted = np.full(len(values), np.nan)
    adjusted[order] = np.maximum.accumulate(values[order] * np.arange(len(order), 0, -1)).clip(
        max=1
    )
    return adjusted


def a12(ours: ArrayLike, theirs: ArrayLike) -> float:
    """Vargha and Delaney's effect size: the chance that our run is cheaper, with ties as half.

    >>> a12([1, 2], [2, 3])
    0.875
    """
    return float((np.sign(-np.subtract.outer(ours, theirs)).mean() + 1) / 2)


def saving_interval(ours: ArrayLike, theirs: ArrayLike) -> tuple[float, float]:
    """A 95% bootstrap interval for the per cent by which our mean cost is lower."""
    if min(np.size(ours), np.size(theirs)) < 2:
        return np.nan, np.nan
    if np.ptp(ours) == np.ptp(theirs) == 0:
        return (saving := float(_saving(np.asarray(ours), np.asarray(theirs)))), saving
    result = stats.bootstrap(
        (ours, theirs), _saving, n_resamples=_RESAMPLES, method="percentile", rng=0
    )
    low, high = result.confidence_interval
    return float(low), float(high)


def _saving(ours: Any, theirs: Any, axis: int = -1) -> Any:
    return 100 * (theirs.mean(axis) - ours.mean(axis)) / np.maximum(theirs.mean(axis), 1e-300)


def compare(runs: pd.DataFrame, ours: str, theirs: str, column: str = "cost") -> pd.DataFrame:
    """Set two settings of a study side by side, one row an instance.

    `saving %` is how much lower the mean of `ours` is, with its 95% interval. `p` is from
    Kruskal–Wallis, corrected for the number of instances (Holm). Where it is under 0.05, `better`
    names the winner.

    >>> runs = pd.DataFrame({"instance": "x", "setting": [*"aaaaabbbbb"], "cost": range(10)})
    >>> compare(runs, "a", "b").better.tolist()
    ['a']
    """
    rows = {}
    for name, (first, second) in samples_of(runs, (ours, theirs), column).items():
        low, high = saving_interval(first, second)
        rows[name] = {
            ours: first.mean(),
            theirs: second.mean(),
            "saving %": _saving(first, second),
            "95% from": low,
            "95% to": high,
            "A12": a12(first, second),
            "p": kruskal_wallis(first, second).p_value,
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("instance")
    table["p"] = holm(table.p)
    table["better"] = np.where(table.p < ALPHA, np.where(table.A12 > 0.5, ours, theirs), "neither")
    return table


def samples_of(
    runs: pd.DataFrame, settings: Iterable[str], column: str = "cost"
) -> dict[str, list[Any]]:
    """For each instance that has them all, the values of each setting."""
    wanted = [checks.choice("setting", label, list(runs.setting.unique())) for label in settings]
    checks.choice("column", column, list(runs.columns))
    samples = {
        str(name): [group.loc[group.setting == label, column].to_numpy(float) for label in wanted]
        for name, group in runs.groupby("instance", sort=False)
    }
    complete = {name: found for name, found in samples.items() if all(map(len, found))}
    if not complete:
        raise InputError(f"no instance has runs of {' and '.join(map(repr, wanted))}")
    return complete
