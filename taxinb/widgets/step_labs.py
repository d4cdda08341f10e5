"""Step forward and back through repair, PBX and greedy."""

from collections.abc import Sequence
from html import escape

import ipywidgets as widgets

from taxinb.operators import decode
from taxinb.problem import Instance
from taxinb.solvers.greedy import RULES
from taxinb.views.genomes import genome_html
from taxinb.views.maps import PlanMap

from .base import Lab, instance_of, labelled, paragraph, row, slider
from .genome_lab import as_text, read_genome
from .steps import Step, greedy_steps, pbx_steps, repair_steps


class StepLab(Lab):
    def __init__(self, instance: Instance, map_: PlanMap) -> None:
        super().__init__()
        self.instance, self.map = instance, map_
        self.steps: list[Step] = []
        self.position = 0
        self.caption = widgets.HTML()
        self.results = (self.caption,)
        self.back = self.button("◀ Back", lambda: self.go_to(self.position - 1))
        self.forward = self.button(
            "Next ▶", lambda: self.go_to(self.position + 1), button_style="primary"
        )
        self.buttons = row(
            self.back, self.forward, self.button("To the end", lambda: self.go_to(len(self.steps)))
        )

    def play(self, steps: list[Step]) -> None:
        """Show new steps: from the start, or at the end if the old ones were."""
        at_end = len(self.steps) > 1 and self.position == len(self.steps) - 1
        self.steps = steps
        self.go_to(len(steps) if at_end else 0)

    def go_to(self, position: int) -> None:
        self.position = min(max(position, 0), len(self.steps) - 1)
        step = self.steps[self.position]
        self.back.disabled, self.forward.disabled = self.position == 0, step is self.steps[-1]
        strips = "".join(genome_html(s.genes, s.name, s.ringed, s.faded) for s in step.strips)
        words = paragraph(
            f"<b>Step {self.position + 1} of {len(self.steps)}.</b> {escape(step.caption)}"
        )
        self.caption.value = f'<div style="min-height:48px">{words}</div>{strips}'
        self.map.show_taxis(self.instance, step.taxis)


class RepairLab(StepLab):
    """Follow each zero that repair moves.

    >>> import taxinb
    >>> len(RepairLab(taxinb.load("tiny"), [1, 2, 3, 4, 5, 0, 0, 0, 0]).steps)
    4
    """

    def __init__(self, instance: Instance | str, genome: Sequence[int]) -> None:
        instance = instance_of(instance)
        super().__init__(instance, PlanMap(height=340))
        self.text = widgets.Text(as_text(genome), **labelled("genome", 420, 60))
        self.seed = widgets.BoundedIntText(1, min=0, max=999, **labelled("seed", 130, 50))
        self.arrange(row(self.text, self.seed), self.buttons, self.problem, self.caption, self.map)
        self.on_change(self._trace, self.text, self.seed)
        self._trace()

    def _trace(self) -> None:
        genome = read_genome(self.text.value, self.instance)
        self.play(repair_steps(genome, self.instance, self.seed.value))


class CrossoverLab(StepLab):
    """Click the positions to keep from parent 1, and follow PBX as it makes the child.

    >>> import taxinb
    >>> same = [1, 2, 0, 0, 3, 4, 5, 0, 0]
    >>> CrossoverLab(taxinb.load("tiny"), same, same).steps[-1].taxis
    ((1, 2), (3, 4, 5))
    """

    def __init__(
        self,
        instance: Instance | str,
        parent1: Sequence[int],
        parent2: Sequence[int],
        kept: Sequence[int] = (0, 1),
    ) -> None:
        instance = instance_of(instance)
        first, second, child = (PlanMap(width=212, height=270) for _ in range(3))
        super().__init__(instance, child)
        self._parents = [read_genome(as_text(genes), instance) for genes in (parent1, parent2)]
        self.kept = [
            widgets.ToggleButton(i in kept, description=str(gene), layout={"width": "40px"})
            for i, gene in enumerate(parent1)
        ]
        for map_, parent in zip((first, second), self._parents, strict=True):
            map_.show_taxis(instance, decode(parent))
        named = {"parent 1": first, "parent 2": second, "child": child}
        maps = row(
            *(
                widgets.VBox([widgets.Label(name), map_], layout={"margin": "0 3px"})
                for name, map_ in named.items()
            )
        )
        self.arrange(
            row(widgets.Label("Keep from parent 1:"), *self.kept),
            self.buttons,
            self.problem,
            self.caption,
            maps,
        )
        self.on_change(self._trace, *self.kept)
        self._trace()

    def _trace(self) -> None:
        for button in self.kept:
            button.button_style = "warning" if button.value else ""
        kept = [i for i, button in enumerate(self.kept) if button.value]
        self.play(pbx_steps(self._parents[0], self._parents[1], kept, self.instance))


class GreedyLab(StepLab):
    """Follow each of greedy's decisions, under either rule and any minimum fare.

    >>> import taxinb
    >>> GreedyLab(taxinb.load("tiny")).steps[-1].caption
    'Done: 2 taxis, for 42.00 USD.'
    """

    def __init__(self, instance: Instance | str) -> None:
        instance = instance_of(instance)
        super().__init__(instance, PlanMap(height=380))
        most = max(20, 3 * instance.minimum_fare)
        self.minimum_fare = slider("minimum fare", instance.minimum_fare, 0, most, 0.01)
        self.rule = widgets.Dropdown(options=RULES, **labelled("rule", 170, 50))
        self.arrange(
            row(self.minimum_fare, self.rule), self.buttons, self.problem, self.caption, self.map
        )
        self.on_change(self._trace, self.minimum_fare, self.rule)
        self._trace()

    def _trace(self) -> None:
        self.instance = self.instance.replace(minimum_fare=self.minimum_fare.value)
        self.play(greedy_steps(self.instance, self.rule.value))
