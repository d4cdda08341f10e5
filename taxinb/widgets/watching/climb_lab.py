"""Watch a hill climber try one swap after another."""

import math

import ipywidgets as widgets

from taxinb.problem import Instance, checks
from taxinb.views.watching.climbing import ROUNDING, Climb, Neighbours
from taxinb.views.watching.curves import BEST, cost_chart, legend
from taxinb.views.watching.families import PENS, small_print
from taxinb.views.watching.sketch import MUTED, Box, Sketch
from taxinb.views.watching.swaps import draw_try

from . import narration
from .player import Player, caption

MOST_PASSENGERS = 30  # their genome must fit in one row
PLAYED = 5000  # Play pauses at each multiple of this many tries

_SECONDS = 0.1
_GHOSTS = 12


class ClimbLab(Player):
    """Hill climbing: swap two genes, repair, and keep the mutant if it costs no more.

    Play pauses at each local optimum that is cheaper than the last. "Start again" climbs from a
    new random genome, with the next seed, and keeps the earlier curves.

    >>> lab = ClimbLab("tiny")
    >>> lab.step(); len(lab.climb.costs)
    2
    """

    def __init__(self, instance: Instance | str, seed: int = 1) -> None:
        self.seed = checks.seed(seed)
        super().__init__(instance)
        passengers = self.instance.passengers
        checks.whole("to fit in the picture, the passengers", passengers, 1, MOST_PASSENGERS)
        self.outlook = widgets.HTML(layout={"min_height": "42px"})
        self.lay_out([], [], self.outlook)
        self.ghosts: list[list[float]] = []
        self._begin()

    def _begin(self) -> None:
        self.climb, self._paused_at = Climb(self.instance, self.seed), math.inf
        self._known = Neighbours(self.climb.current, self.instance)
        self._draw()

    def _start(self) -> None:
        if self.climb.last:
            self.ghosts = [*self.ghosts, self.climb.costs][-_GHOSTS:]
        self.seed += 1
        self._begin()

    def _step(self) -> None:
        self.climb.try_a_swap()
        self._draw()

    def _frame(self) -> float | None:
        left = PLAYED - (len(self.climb.costs) - 1) % PLAYED
        tries = min(self.instance.passengers**2 // 7 + 1, left)  # there are about N² swaps to try
        for _ in range(tries):
            self.climb.try_a_swap()
        self._draw()
        cost = self.climb.current.cost
        if self._neighbours().stuck and cost < self._paused_at - ROUNDING:
            self._paused_at = cost
            return None
        return _SECONDS if tries < left else None

    def _neighbours(self) -> Neighbours:
        if self._known.individual != self.climb.current:
            self._known = Neighbours(self.climb.current, self.instance)
        return self._known

    def _draw(self) -> None:
        climb, tries = self.climb, len(self.climb.costs) - 1
        lead, sentence = "Start.", "This genome was made at random. Press Step to try one swap."
        if climb.last:
            lead, sentence = f"Try {tries:,}.", narration.swap(climb.last, self.instance)
        state, prospect = narration.outlook(self._neighbours(), self.instance)
        sketch = Sketch(340, f"The current plan beside its mutant, and a cost curve. {sentence}")
        draw_try(sketch, self._maps, climb)
        curves = {"now": (climb.costs, BEST)}
        width = 100 if tries < 100 and not self.ghosts else 500
        box = Box(392, 124, 320, 176)
        cost_chart(sketch, box, self.instance, "tries", curves, self.ghosts, width)
        legend(sketch, 184, 328, {"new leg": PENS["new"]})
        sketch.text(714, 328, small_print(self._maps), 10, colour=MUTED, anchor="end")
        self.show(lead, sentence, sketch, self.seed)
        self.outlook.value = caption(state, prospect)
