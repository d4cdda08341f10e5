"""Edit a genome, and see what it means."""

import re
from collections.abc import Iterable
from html import escape

import ipywidgets as widgets
import numpy as np

from taxinb.operators import Problem, random_genome
from taxinb.problem import InputError, Instance, Plan
from taxinb.solvers import greedy
from taxinb.textbook.encoding import Genome, decode, encode, genome_fault, total_cost
from taxinb.views.genomes import genome_html
from taxinb.views.maps import PlanMap

from .base import Lab, instance_of, labelled, paragraph, row


class GenomeLab(Lab):
    """Type a genome; its taxis, cost and map follow.

    >>> import taxinb
    >>> lab = GenomeLab(taxinb.load("tiny"))
    >>> lab.text.value = "1 0 2 0 3 0 4 0 5"; "66.00" in lab.caption.value
    True
    """

    def __init__(self, instance: Instance | str) -> None:
        instance = instance_of(instance)
        super().__init__()
        self.instance, self._tables = instance, Problem.of(instance)
        self._rng = np.random.default_rng(1)
        self.text = widgets.Text(**labelled("genome", 380, 60))
        self.caption, self.map = widgets.HTML(), PlanMap(height=340)
        buttons = (
            self.button("Random genome", self.randomise),
            self.button("Same plan, new genome", self.rewrite),
        )
        self.arrange(row(self.text, *buttons), self.problem, self.caption, self.map)
        self.results = (self.caption,)
        self.on_change(self._show, self.text)
        self.text.value = as_text(encode(greedy(instance).taxis))

    def randomise(self) -> None:
        self.text.value = as_text(random_genome(self._tables, self._rng))

    def rewrite(self) -> None:
        """Shuffle the taxis, and deal the spare zeros out again."""
        taxis = decode(read_genome(self.text.value, self.instance))
        self._rng.shuffle(taxis)
        gaps = len(taxis) + 1
        zeros = self._rng.multinomial(self.instance.passengers - len(taxis), [1 / gaps] * gaps)
        zeros[1:-1] += 1
        genes = [
            gene
            for taxi, before in zip([*taxis, []], zeros, strict=True)
            for gene in [0] * before + taxi
        ]
        self.text.value = as_text(genes)

    def _show(self) -> None:
        genome = read_genome(self.text.value, self.instance)
        taxis, cost, fares = decode(genome), total_cost(genome, self.instance), None
        try:
            fares = Plan(self.instance, taxis).fares()
            verdict = (
                f"Taxis {taxis} cost {self.instance.money(cost)}, "
                f"so the fitness is {1 / cost if cost else np.inf:.5f}."
            )
        except InputError as error:
            verdict = f"Not feasible: {error}."
        self.caption.value = genome_html(genome) + paragraph(f"<b>{escape(verdict)}</b>")
        self.map.show_taxis(self.instance, taxis, fares)


def as_text(genome: Iterable[int]) -> str:
    return " ".join(map(str, genome))


def read_genome(text: str, instance: Instance) -> Genome:
    words = re.findall(r"[^\s,\[\]()]+", text)
    if stray := [word for word in words if not re.fullmatch(r"[0-9]{1,5}", word)]:
        raise InputError(
            f"Not a genome yet: {stray[0][:20]!r} is not a passenger's number or a zero."
        )
    genes = [int(word) for word in words]
    if fault := genome_fault(genes, instance.passengers):
        raise InputError(f"Not a genome yet: {fault}.")
    return genes
