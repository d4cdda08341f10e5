"""Watch the ring of islands as it runs."""

import threading
from typing import Any

import ipywidgets as widgets

from taxinb.problem import Instance
from taxinb.solvers import Evolution, Run
from taxinb.views.ring import plot_ring

from .base import Canvas, Lab, instance_of, labelled, paragraph, row, slider

GENERATIONS = 20_000
_FRAME_GENERATIONS = 250
_SIZE = (7.3, 5)


class RingLab(Lab):
    """Start and stop islands on the engines of `client`, or else on threads.

    >>> import taxinb
    >>> RingLab(taxinb.load("tiny")).run.generations
    0
    """

    def __init__(
        self, instance: Instance | str, client: Any = None, engines: int | None = None
    ) -> None:
        instance = instance_of(instance)
        super().__init__()
        self.instance, self.client = instance, client
        self.islands = slider("islands", 6, 1, 16)
        self.interval = widgets.SelectionSlider(
            options=[10, 50, 250, 500, 1000, 5000],
            value=1000,
            continuous_update=False,
            **labelled("migration interval", label_width=130),
        )
        self.migrants = slider("migrants", 1, 0, 14)
        self.plot, self.caption = Canvas(_SIZE), widgets.HTML()
        buttons = (
            self.button("Start", self.start, button_style="primary"),
            self.button("Stop", self.cancel),
        )
        controls = self.islands, self.interval, self.migrants
        self.arrange(row(*controls, *buttons), self.problem, self.caption, self.plot)
        self.on_change(lambda: self.in_background(self._reset), *controls)
        self._reset(threading.Event())

    def start(self) -> None:
        """Carry on from where the run was stopped, or begin again if it has ended."""
        self.in_background(self._evolve)

    def _settings(self) -> dict[str, Any]:
        return {
            "islands": self.islands.value,
            "migration_interval": self.interval.value,
            "migrants": self.migrants.value,
            "init": "random",
        }

    def _reset(self, _: threading.Event) -> None:
        with Evolution(self.instance, workers=1, **self._settings()) as evolution:
            self._show(evolution.run, {}, "Ready: press Start.")

    def _evolve(self, cancelled: threading.Event) -> None:
        settings = self._settings()
        same = all(getattr(self.run.settings, name) == value for name, value in settings.items())
        resume = self.run if same and self.run.generations < GENERATIONS else None
        with Evolution(self.instance, client=self.client, resume=resume, **settings) as evolution:
            while not cancelled.wait(0.15) and evolution.run.generations < GENERATIONS:
                before, run = evolution.run, evolution.step(_FRAME_GENERATIONS)
                moved = (run.history.migrations[-1] > before.history.migrations[-1]).any()
                self._show(
                    run, evolution.holders, "Running" + ": migrants have just arrived" * bool(moved)
                )
        self._say("Stopped" if cancelled.is_set() else "Finished")

    def _show(self, run: Run, holders: dict[int, str], state: str) -> None:
        self.run, self.holders = run, dict(holders)
        self.plot.draw(plot_ring, run, holders)
        self._say(state)

    def _say(self, state: str) -> None:
        workers = ", ".join(sorted(set(self.holders.values())))
        self.caption.value = paragraph(
            f"Generation {self.run.generations:,}{workers and f' on {workers}'}. <b>{state}</b>"
        )
