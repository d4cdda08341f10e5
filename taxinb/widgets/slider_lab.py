"""Move a slider, and see what it does to several runs."""

import threading
from collections import deque
from html import escape
from typing import Any

import ipywidgets as widgets
import numpy as np

from taxinb.data import instance_names, load
from taxinb.problem import Instance
from taxinb.solvers import Evolution, Run, greedy
from taxinb.solvers.evolutionary.user_code import name_of
from taxinb.views.convergence import Spread, cost_label, draw_references, log_x
from taxinb.views.maps import PlanMap
from taxinb.views.pictures import BLUE, label, panels

from .base import Canvas, Lab, paragraph, row, slider

SEEDS = (1, 2, 3, 4, 5)
OFFSPRING = 50_000  # for each seed, whatever the population
_SIZE = (7.3, 3.4)


class SliderLab(Lab):
    """Sliders for pC, pM and population size, on one island. Keywords go to `evolve`.

    >>> lab = SliderLab(load("tiny"))
    >>> lab.p_mutation.value = 0.5; lab.wait()
    >>> lab.runs[0].settings.p_mutation
    0.5
    """

    def __init__(self, instance: Instance, **settings: Any) -> None:
        super().__init__()
        self.instance, self.runs = instance, list[Run]()
        self.p_crossover = slider("crossover pC", settings.pop("p_crossover", 0.75), 0, 1, 0.05)
        self.p_mutation = slider("mutation pM", settings.pop("p_mutation", 0.1), 0, 1, 0.01)
        self.population = slider("population", settings.pop("population", 15), 2, 100)
        self.restarts = widgets.Checkbox(settings.pop("restarts", True), description="restarts")
        self._settings: dict[str, Any] = {"islands": 1} | settings
        self.plot, self.caption, self._chart = Canvas(_SIZE), widgets.HTML(), _Chart(instance)
        self.map = PlanMap(instance, height=340) if instance.places else None
        controls = self.p_crossover, self.p_mutation, self.population, self.restarts
        self.arrange(
            row(*controls), self.problem, self.plot, self.caption, *filter(None, [self.map])
        )
        self.on_change(self._restart, *controls)
        self._restart()
        self.wait()

    def _restart(self) -> None:
        names = ("population", "p_crossover", "p_mutation", "restarts")
        settings = self._settings | {name: getattr(self, name).value for name in names}
        settings |= {name: round(settings[name], 2) for name in ("p_crossover", "p_mutation")}
        self.in_background(lambda cancelled: self._evolve(settings, cancelled))

    def _evolve(self, settings: dict[str, Any], cancelled: threading.Event) -> None:
        runs = []
        for seed in SEEDS:
            settings["seed"] = seed
            with Evolution(self.instance, workers=1, **settings) as evolution:
                chosen = evolution.run.settings
                for _ in evolution.until(OFFSPRING // chosen.offspring_a_generation):
                    if cancelled.is_set():
                        return
            runs.append(evolution.run)
        self.runs = runs
        self.plot.show(self._chart.showing(runs))
        best = min(runs, key=lambda run: run.plan.cost)
        low, middle, high = np.percentile([run.plan.cost for run in runs], [0, 50, 100])
        self.caption.value = paragraph(
            f"{len(runs)} seeds end between <b>{low:,.2f}</b> and {high:,.2f}, with a median of "
            f"<b>{middle:,.2f}</b>. The map shows the best, which this call repeats:"
            f"<br><code>{escape(call_for(best, settings))}</code>"
        )
        if self.map and not cancelled.is_set():
            self.map.show(best.plan)


def call_for(run: Run, settings: dict[str, Any]) -> str:
    instance = run.plan.instance
    bundled = instance.name in instance_names() and load(instance.name) == instance
    keywords = {"generations": run.generations} | settings | {"seed": run.settings.seed}
    words = [
        f"{name}={name_of(value) if callable(value) else repr(value)}"
        for name, value in keywords.items()
    ]
    return (
        f"taxinb.evolve({f'taxinb.load({instance.name!r})' if bundled else 'instance'}, "
        f"{', '.join(words)})"
    )


class _Chart:
    """One figure, whose lines are given new data: building axes takes longer than the runs do."""

    def __init__(self, instance: Instance) -> None:
        self._greedy, self._optimum = greedy(instance).cost, instance.optimum
        self.figure, (self._costs, self._variety) = panels(2, _SIZE, width_ratios=(2, 1.15))
        self.figure.set_layout_engine(None)
        self.figure.subplots_adjust(0.105, 0.22, 0.98, 0.91, wspace=0.28)
        self._earlier: deque[Any] = deque()
        (self._median,) = self._costs.plot(
            [], [], color=BLUE, linewidth=2.2, label="median, in the seeds' range", zorder=3
        )
        self._costs.plot([], [], color="#999", linewidth=1, label="earlier settings")
        self._band: Any = None
        (self._diversity,) = self._variety.plot([], [], color=BLUE, linewidth=1)
        draw_references(self._costs, instance)
        self._costs.set_xlim(100, OFFSPRING)
        self._variety.set_yscale("symlog", linthresh=1, linscale=0.5)  # most of it is near 0
        self._variety.set(xlim=(100, OFFSPRING), ylim=(-0.2, 100))
        self._variety.set_yticks([0, 1, 10, 100], ["0", "1", "10", "100"])
        log_x(self._variety)
        log_x(self._costs)
        self.figure.legend(frameon=False, fontsize=9, loc="lower center", ncols=4, borderpad=0)
        label(self._costs, "", "offspring", cost_label(instance))
        label(self._variety, "Mean diversity", "offspring", "%")
        self._variety.set_xticks([100, 10_000])

    def showing(self, runs: list[Run]) -> Any:
        if self._band:
            self._band.remove()
            self._earlier += self._costs.plot(
                *self._median.get_data(), color="#999", linewidth=1, alpha=0.6
            )
            if len(self._earlier) > 6:
                self._earlier.popleft().remove()
        spread = Spread.of(runs)
        self._median.set_data(spread.offspring, spread.median)
        self._band = self._costs.fill_between(
            spread.offspring, spread.lowest, spread.highest, color=BLUE, alpha=0.18, linewidth=0
        )
        curves = [spread.lowest, spread.highest, *(line.get_ydata() for line in self._earlier)]
        shown = np.concatenate([*curves, [self._greedy, self._optimum or self._greedy]])
        margin = 0.05 * np.ptp(shown) or 1
        self._costs.set_ylim(shown.min() - margin, shown.max() + margin)
        saving = 1 - spread.median[-1] / (self._greedy or 1)
        title = (
            f"The median run ends {abs(saving):.1%} {'below' if saving >= 0 else 'above'} greedy"
        )
        label(self._costs, title, self._costs.get_xlabel(), self._costs.get_ylabel())
        diversity = np.mean([run.history.diversity for run in runs], axis=(0, 2))
        self._diversity.set_data(runs[0].history.offspring.sum(axis=1).clip(100), 100 * diversity)
        return self.figure
