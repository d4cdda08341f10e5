"""Small labs: one or two controls, and a picture that follows them."""

import threading
from collections.abc import Sequence
from html import escape

import ipywidgets as widgets
import pandas as pd

from taxinb.data import INSTANCES, instance_names, load, read_trips
from taxinb.data.costs.pricing import Pricing
from taxinb.data.trips.building import build_instances
from taxinb.problem import Instance, Plan
from taxinb.solvers import evolve, greedy, pareto, prove, solve
from taxinb.views.convergence import plot_gaps
from taxinb.views.experiments import plot_grid
from taxinb.views.fairness import plot_front
from taxinb.views.maps import PlanMap
from taxinb.views.routes import plot_trips

from .base import Canvas, Lab, instance_of, labelled, paragraph, row, slider


class GridLab(Lab):
    """Explore the pC × pM grid of a preset's runs.

    >>> from taxinb.study import RECORDED, load_results
    >>> GridLab(load_results(RECORDED)).grid.shape
    (3, 5)
    """

    def __init__(self, runs: pd.DataFrame | None = None) -> None:
        from taxinb.study import RECORDED, load_results

        runs = load_results(RECORDED) if runs is None else runs
        super().__init__()
        self._runs, last = runs[runs.instance.str.startswith("tuning")], int(runs.generations.max())
        marks = {f"{last * share // 100:,}": f"cost_{share}" for share in (10, 25, 50, 75)} | {
            f"{last:,}": "cost"
        }
        self.instance = widgets.Dropdown(
            options=["all", *self._runs.instance.unique()], **labelled("instance", 200, 70)
        )
        self.generation = widgets.SelectionSlider(
            options=marks, continuous_update=False, **labelled("generation", 310, 80)
        )
        self.restarts = widgets.Checkbox(
            True, description="restarts", indent=False, layout={"width": "100px"}
        )
        self.plot = Canvas((7.3, 3))
        controls = self.instance, self.generation, self.restarts
        self.arrange(row(*controls), self.plot)
        self.on_change(self._show, *controls)
        self._show()

    def _show(self) -> None:
        from taxinb.study import tuning_grid  # SciPy's statistics take a second to load

        runs = (
            self._runs
            if self.instance.value == "all"
            else self._runs[self._runs.instance == self.instance.value]
        )
        self.grid = tuning_grid(runs, self.generation.value, self.restarts.value)
        title = f"Mean gap to the optimum at generation {self.generation.label}"
        self.plot.draw(plot_grid, self.grid, title)


class SolverLab(Lab):
    """Give each solver the same time on one core, and see how near it comes to a proof's bound.

    >>> sorted(SolverLab("tiny").costs)
    ['evolve', 'greedy', 'solve']
    """

    def __init__(self, name: str = "large-3") -> None:
        super().__init__()
        self.instance = widgets.Dropdown(
            options=instance_names(), value=name, **labelled("instance", 230, 70)
        )
        self.seconds = widgets.SelectionSlider(
            options=[0.01, 0.03, 0.1, 0.3, 1.0],
            value=0.1,
            continuous_update=False,
            **labelled("seconds each"),
        )
        self.plot, self.caption = Canvas((7.3, 2.4)), widgets.HTML()
        self.arrange(row(self.instance, self.seconds), self.plot, self.caption)
        self.on_change(lambda: self.in_background(self._race), self.instance, self.seconds)
        self._race(threading.Event())

    def _race(self, cancelled: threading.Event) -> None:
        instance, seconds = load(self.instance.value), self.seconds.value
        self.costs = {
            "greedy": greedy(instance).cost,
            "evolve": evolve(instance, seconds=seconds, workers=1).plan.cost,
            "solve": solve(instance, seconds, workers=1).cost,
        }
        proof = prove(instance, seconds, workers=1)
        if not cancelled.is_set():
            title = f"{instance.name}, after {seconds:g} s"
            self.plot.draw(plot_gaps, self.costs, instance.optimum or 0, title)
            self.caption.value = paragraph(
                f"In the same time, <code>prove</code> finds {proof.plan.cost:,.2f}. "
                f"{escape(proof.summary())}."
            )


class OriginLab(Lab):
    """Group trips by their origin, with a radius and a size of your choice.

    >>> from taxinb.data import INSTANCES, read_trips
    >>> len(OriginLab(read_trips(INSTANCES / "chicago-trips.csv").table).instances)
    8
    """

    def __init__(self, trips: pd.DataFrame | None = None) -> None:
        trips = read_trips(INSTANCES / "chicago-trips.csv").table if trips is None else trips
        super().__init__()
        self._trips = trips
        self.radius, self.passengers = (
            slider("radius (m)", 500, 100, 3000, 100),
            slider("passengers", 30, 5, 300, 5),
        )
        self.plot, self.caption = Canvas((7.3, 4.4)), widgets.HTML()
        self.arrange(row(self.radius, self.passengers), self.problem, self.caption, self.plot)
        self.results = self.caption, self.plot
        self.on_change(self._show, self.radius, self.passengers)
        self._show()

    def _show(self) -> None:
        self.instances = build_instances(
            self._trips,
            self.passengers.value,
            Pricing(),
            count=8,
            radius_km=self.radius.value / 1000,
        )
        self.plot.draw(plot_trips, self._trips, self.instances)
        self.caption.value = paragraph(
            f"Origins with enough trips (8 at most): <b>{len(self.instances)}</b>. "
            f"Origin 1: {escape(self.instances[0].notes[0])}"
        )


class FrontLab(Lab):
    """Choose a point on the front of `pareto`, and see its plan.

    >>> import taxinb
    >>> FrontLab([taxinb.greedy(taxinb.load("tiny"))]).point.value
    1
    """

    def __init__(self, plans: Sequence[Plan] | Instance | str) -> None:
        if isinstance(plans, Instance | str):
            plans = pareto(instance_of(plans))
        super().__init__()
        self.plans = plans
        self.point = slider("point", 1, 1, len(plans))
        self.point.layout.width = "600px"
        self.plot, self.caption, self.map = Canvas((7.3, 2.8)), widgets.HTML(), PlanMap(height=360)
        self.arrange(self.point, self.plot, self.caption, self.map)
        self.on_change(self._show, self.point)
        self._show()

    def _show(self) -> None:
        plan = self.plans[self.point.value - 1]
        self.plot.draw(plot_front, self.plans, self.point.value - 1)
        delays = (
            f"{plan.total_delay:,.0f} minutes of delay in all, "
            f"and {max(plan.delays.values()):.0f} at most."
        )
        self.caption.value = paragraph(f"<b>{escape(plan.summary())}</b>. {delays}")
        self.map.show(plan)
