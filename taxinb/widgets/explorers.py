"""Small labs: a few controls, and a picture of recorded data that follows them."""

import threading
from html import escape

import ipywidgets as widgets
import pandas as pd

from taxinb.data import INSTANCES, read_trips
from taxinb.data.costs.pricing import Pricing
from taxinb.data.trips.building import build_instances
from taxinb.problem import InputError
from taxinb.problem.instance import counted
from taxinb.views.experiments import plot_grid
from taxinb.views.mapping.routes import plot_trips

from .frame.base import Canvas, Lab, labelled, paragraph, row, slider
from .frame.sides import beside, words

_MOST_ORIGINS = 8
_FEW_TRIPS = 50_000  # these are grouped in a moment, and more in the background


class GridLab(Lab):
    """Explore the pC × pM grid of a preset's runs: by default, of the recorded ones.

    >>> GridLab().grid.shape
    (3, 5)
    """

    def __init__(self, runs: pd.DataFrame | None = None) -> None:
        from taxinb.study import RECORDED, load_results  # SciPy's statistics take a second to load

        super().__init__()
        runs = load_results(RECORDED) if runs is None else runs
        self._runs, last = runs[runs.instance.str.startswith("tuning")], int(runs.generations.max())
        marks = {f"{last * share // 100:,}": f"cost_{share}" for share in (10, 25, 50, 75)}
        self.instance = widgets.Dropdown(
            options=["all", *self._runs.instance.unique()], **labelled("instance", 200, 70)
        )
        self.generation = widgets.SelectionSlider(
            options=marks | {f"{last:,}": "cost"},
            continuous_update=False,
            **labelled("generation", 340, 80),
        )
        self.restarts = widgets.Checkbox(
            True, description="restarts", indent=False, layout={"width": "100px"}
        )
        self.plot = Canvas((8, 3.4))
        self.results = (self.plot,)
        controls = self.instance, self.generation, self.restarts
        key = paragraph(
            "Each cell is one pair of settings. Its number says how much more its plans cost than "
            "the best possible plan, on average over the runs. Smaller and paler is better."
        )
        self.arrange(row(*controls), self.plot, widgets.HTML(key))
        self.on_change(self._show, *controls)
        self._show()

    def _show(self) -> None:
        from taxinb.study import tuning_grid

        runs, name = self._runs, self.instance.value
        runs = runs if name == "all" else runs[runs.instance == name]
        self.grid = tuning_grid(runs, self.generation.value, self.restarts.value)
        if self.grid.empty:
            kind = "with" if self.restarts.value else "without"
            raise InputError(f"these runs hold no pC × pM grid {kind} restarts")
        title = (
            f"At generation {self.generation.label}, the settings end between "
            f"{self.grid.min(axis=None):.2f}% and {self.grid.max(axis=None):.2f}% above the optimum"
        )
        self.plot.draw(plot_grid, self.grid, title)


class OriginLab(Lab):
    """Group trips by their origin, with a radius and a size of your choice.

    Without a table of `trips`, it takes the bundled ones from Chicago.

    >>> len(OriginLab().instances)
    8
    """

    def __init__(self, trips: pd.DataFrame | None = None) -> None:
        super().__init__()
        self._trips = read_trips(INSTANCES / "chicago-trips.csv").table if trips is None else trips
        self.radius = slider("radius (m)", 500, 100, 3000, 100)
        self.passengers = slider("passengers", 30, 5, 300, 5)
        for control in self.radius, self.passengers:
            control.style.description_width, control.layout.width = "75px", "295px"
        self.plot, self.caption = Canvas((5.3, 5.3)), words()
        side = [self.radius, self.passengers, self.caption, self.progress]
        self.arrange(beside(side, self.plot, 480))
        self.results = self.caption, self.plot
        self.on_change(self._regroup, self.radius, self.passengers)
        self._group(threading.Event())

    def _regroup(self) -> None:
        if len(self._trips) <= _FEW_TRIPS:
            self._group(threading.Event())
        else:
            self.in_background(self._group, "Grouping the trips…")

    def _group(self, cancelled: threading.Event) -> None:
        passengers, metres = self.passengers.value, self.radius.value
        instances = build_instances(
            self._trips, passengers, Pricing(), count=_MOST_ORIGINS, radius_km=metres / 1000
        )
        if cancelled.is_set():
            return
        self.instances = instances
        self.plot.draw(plot_trips, self._trips, instances)
        self.caption.value = paragraph(
            f"An origin is a place where at least {passengers} trips start within {metres:,} m. "
            f"<b>The map numbers {counted(len(instances), 'origin')}.</b> "
            f"The search stops at {_MOST_ORIGINS}."
        ) + paragraph(f"The passengers of origin 1: {escape(instances[0].notes[0])}")
