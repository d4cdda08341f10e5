"""Watch one good taxi spread from island to island."""

from dataclasses import replace
from typing import Any

from taxinb.problem import Instance
from taxinb.views.watching.islands import draw_history, draw_ring, draw_taxi
from taxinb.views.watching.sketch import MUTED, Box, Sketch
from taxinb.views.watching.spreading import GENERATIONS, RULE, Spread, several_islands

from . import narration
from .player import Player, menu

NEVER = 0
SECONDS, LINGERING = 0.15, 1.0  # for a frame, and for one with a migration or news of the taxi


class SpreadLab(Player):
    """Follow a good taxi round the islands. Step goes to the next migration or news of the taxi.

    The taxi is picked after the run, from its cheapest plan: the shared taxi that the fewest
    islands found on their own, and among equals the one that saves most. The settings are the
    textbook's. Here the defaults are `islands=6`, `population=8`, `init="random"`,
    `restarts=False`, `migration_interval=5` and `seed=3`.

    >>> lab = SpreadLab("tiny", generations=10)
    >>> lab.step(); lab.index > 0
    True
    """

    def __init__(
        self, instance: Instance | str = "small-1", generations: int = GENERATIONS, **settings: Any
    ) -> None:
        self.settings = given = several_islands(**settings)
        super().__init__(instance)
        self.spread, self.index = Spread(self.instance, given, generations), 0
        self._migrants = given.migrants or 1
        intervals = sorted({1, 2, 5, 10, 20, given.migration_interval})
        options = [*((f"every {n}", n) for n in intervals), ("never", NEVER)]
        chosen = given.migration_interval if given.migrants else NEVER
        self.interval = menu("migration interval (generations)", options, chosen, 90)
        self.topology = menu("topology", ["ring", "complete"], given.topology, 96)
        controls = [self.interval, self.topology]
        self.lay_out([self.button("New seed", self.new_seed)], controls)
        self.on_change(self._retune, *controls)
        self._draw()

    def new_seed(self) -> None:
        self.settings = replace(self.settings, seed=self.settings.seed + 1)
        self.start_again()

    def _retune(self) -> None:
        self.settings = replace(
            self.settings,
            migration_interval=self.interval.value or self.settings.migration_interval,
            migrants=0 if self.interval.value == NEVER else self._migrants,
            topology=self.topology.value,
        )
        self.start_again()

    def _start(self) -> None:
        if self.settings is not self.spread.settings:
            self.spread = Spread(self.instance, self.settings, self.spread.generations)
        self.index = 0
        self._draw()

    def _step(self) -> None:
        last = len(self.spread.moments) - 1
        self.index = next(filter(self._is_news, range(self.index + 1, last)), last)
        self._draw()

    def _frame(self) -> float | None:
        self.index = (self.index + 1) % len(self.spread.moments)  # from the end, play it again
        self._draw()
        if self.index == len(self.spread.moments) - 1:
            return None
        return LINGERING if self._is_news(self.index) else SECONDS

    def _is_news(self, index: int) -> bool:
        spread = self.spread
        return spread.moments[index].migration or bool(spread.gained(index) or spread.lost(index))

    def _draw(self) -> None:
        spread, (lead, sentence) = self.spread, narration.spreading(self.spread, self.index)
        sketch = Sketch(414, f"A ring of islands, each a little map. {lead} {sentence}")
        draw_ring(sketch, Box(6, 4, 388, 392), self._maps, spread, self.index)
        note = "A map is an island's best plan. A dot is a plan, filled if it has the taxi."
        sketch.text(6, 406, f"{note} Maps are not to scale.", 10, colour=MUTED)
        draw_taxi(sketch, Box(414, 6, 150, 140), self._maps, spread)
        sketch.text(572, 12, "The taxi to watch", bold=True)
        saving = self.instance.money(spread.saving(spread.taxi))
        about = f"These riders, in any order. Sharing saves them {saving}. {RULE}"
        sketch.paragraph(572, 28, about, 28)
        draw_history(sketch, Box(430, 190, 282, 154), spread, self.index)
        self.show(lead, sentence, sketch, self.settings.seed)
