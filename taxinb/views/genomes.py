"""Genomes as rows of boxes. A taxi has the colour and the number that it has on the map."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from html import escape
from itertools import pairwise
from typing import Any, NamedTuple

from taxinb.data.storage.exports import colour_of

from .pictures import GOLD, INK, ZERO_GREY, Picture, label, panels

Genes = Sequence[Any]  # numbers, with None for a position that is still empty


class Box(NamedTuple):
    text: str
    ground: str
    ink: str
    tag: str  # under the first stop of each taxi


def boxes_of(genes: Genes, word: str = "taxi") -> Iterator[Box]:
    """While some positions are empty, the taxis are not yet known."""
    whole, taxi = all(gene is not None for gene in genes), 0
    for before, gene in pairwise([0, *genes]):
        if not gene:
            yield Box("", "white", INK, "") if gene is None else Box("0", ZERO_GREY, INK, "")
        elif not whole:
            yield Box(str(gene), INK, "white", "")
        else:
            taxi += not before
            yield Box(str(gene), colour_of(taxi), "white", "" if before else f"{word} {taxi}")


def genome_html(
    genes: Genes,
    name: str = "",
    ringed: Collection[int] = (),
    faded: Collection[int] = (),
    word: str = "taxi",
) -> str:
    """`ringed` positions stand out, and `faded` ones are struck through."""
    boxes = []
    for i, box in enumerate(boxes_of(genes, word)):
        style = f"background:{box.ground};color:{box.ink};border:1px solid #888;"
        style += f"outline:3px solid {GOLD};" * (i in ringed)
        style += "opacity:.4;text-decoration:line-through;" * (i in faded)
        boxes.append(
            '<span style="display:inline-block;width:30px;margin:3px;vertical-align:top">'
            '<span style="display:block;text-align:center;height:26px;'
            f'font:bold 14px/26px monospace;border-radius:4px;{style}">{escape(box.text)}</span>'
            '<span style="display:block;font-size:10px;line-height:16px;height:13px;'
            f'white-space:nowrap">{box.tag}</span></span>'
        )
    heading = (
        f'<span style="display:inline-block;width:84px;line-height:32px">{escape(name)}</span>'
    )
    return f'<div class="taxinb-genome">{heading if name else ""}{"".join(boxes)}</div>'


def plot_genomes(
    genomes: Mapping[str, Genes],
    title: str = "",
    ringed: Mapping[str, Collection[int]] | None = None,
    struck: Mapping[str, Collection[int]] | None = None,
    positions: bool = False,
    word: str = "taxi",
) -> Picture:
    """Draw labelled genomes under one another.

    `ringed` picks out positions, by label, and `struck` crosses them out. `positions` numbers them.
    `word` is what a run of genes is called.

    >>> plot_genomes({"genome": [4, 2, 0, 1, 3, 5, 0, 0, 0]}, "Two taxis")
    <Figure: Two taxis>
    """
    length = max(map(len, genomes.values()))
    width = 2.4 + 0.07 * max(map(len, genomes)) + 0.42 * length
    figure, ax = panels(size=(min(width, 9.4), 0.45 + 0.58 * len(genomes) + 0.4 * positions))
    for row, (name, genes) in enumerate(genomes.items()):
        for i, box in enumerate(boxes_of(genes, word)):
            edge, width = (GOLD, 3) if i in (ringed or {}).get(name, ()) else ("#888", 0.5)
            ax.bar(i, 0.6, 0.84, -row - 0.3, color=box.ground, edgecolor=edge, linewidth=width)
            ax.text(i, -row, box.text, color=box.ink, ha="center", va="center", weight="bold")
            ax.text(i - 0.42, -row - 0.36, box.tag, fontsize=7, va="top")
            if i in (struck or {}).get(name, ()):
                ax.plot([i - 0.42, i + 0.42], [-row - 0.3, -row + 0.3], color=INK, linewidth=2.5)
    ax.set_yticks([-row for row in range(len(genomes))], list(genomes))
    ax.set_xticks(range(length) if positions else [])
    ax.set(xlim=(-0.6, length - 0.4), ylim=(0.4 - len(genomes), 0.4))
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    label(ax, title, "position" * positions)
    rows = (
        f"{name}: {' '.join(box.text or '_' for box in boxes_of(genomes[name]))}"
        for name in genomes
    )
    figure.alt = ". ".join(filter(None, [title, *rows])) + "."
    return figure
