"""Genomes as rows of boxes. A taxi has the colour and the number that it has on the map."""

from collections.abc import Collection, Mapping, Sequence
from html import escape
from typing import Any

from taxinb.data.storage.exports import colour_of

from .pictures import INK, Picture, label, panels

Genes = Sequence[Any]  # numbers, with None for a position that is still empty

_ZERO = "#e5e7eb"


def taxi_numbers(genes: Genes) -> list[int]:
    """The taxi of each gene, or 0."""
    numbers, taxi = [], 0
    for i, gene in enumerate(genes):
        taxi += bool(gene) and (i == 0 or not genes[i - 1])
        numbers.append(taxi if gene else 0)
    return numbers


def genome_html(
    genes: Genes, name: str = "", ringed: Collection[int] = (), faded: Collection[int] = ()
) -> str:
    """`ringed` positions stand out, and `faded` ones are struck through."""
    taxis, whole, boxes = taxi_numbers(genes), all(gene is not None for gene in genes), []
    for i, (gene, taxi) in enumerate(zip(genes, taxis, strict=True)):
        ground = (
            "none" if gene is None else _ZERO if not gene else colour_of(taxi) if whole else INK
        )
        style = f"background:{ground};color:{'white' if gene else INK};border:1px solid #888;"
        style += "outline:3px solid #f5b400;" * (i in ringed)
        style += "opacity:.4;text-decoration:line-through;" * (i in faded)
        tag = (
            f"taxi&nbsp;{taxi}" if whole and taxi and (i == 0 or taxis[i - 1] != taxi) else "&nbsp;"
        )
        boxes.append(
            '<span style="display:inline-block;width:30px;margin:3px;vertical-align:top">'
            '<span style="display:block;text-align:center;font:bold '
            f'14px/26px monospace;border-radius:4px;{style}">'
            f"{'&nbsp;' if gene is None else escape(str(gene))}</span>"
            f'<span style="font-size:10px;line-height:12px;display:block">{tag}</span></span>'
        )
    heading = (
        f'<span style="display:inline-block;width:84px;line-height:32px">{escape(name)}</span>'
    )
    return f'<div class="taxinb-genome">{heading if name else ""}{"".join(boxes)}</div>'


def plot_genomes(
    genomes: Mapping[str, Genes],
    title: str = "",
    ringed: Mapping[str, Collection[int]] | None = None,
) -> Picture:
    """Draw labelled genomes under one another. `ringed` picks out positions, by label.

    >>> plot_genomes({"genome": [4, 2, 0, 1, 3, 5, 0, 0, 0]}, "Two taxis")
    <Figure: Two taxis>
    """
    length = max(map(len, genomes.values()))
    figure, ax = panels(size=(min(2.4 + 0.42 * length, 9.4), 0.45 + 0.58 * len(genomes)))
    for row, (name, genes) in enumerate(genomes.items()):
        taxis, whole = taxi_numbers(genes), all(gene is not None for gene in genes)
        for i, (gene, taxi) in enumerate(zip(genes, taxis, strict=True)):
            ground = (
                "white"
                if gene is None
                else _ZERO
                if not gene
                else colour_of(taxi)
                if whole
                else INK
            )
            ring = i in (ringed or {}).get(name, ())
            ax.bar(
                i,
                0.6,
                0.84,
                -row - 0.3,
                color=ground,
                edgecolor="#f5b400" if ring else "#888",
                linewidth=3 if ring else 0.5,
            )
            ax.text(
                i,
                -row,
                "" if gene is None else str(gene),
                color="white" if gene else INK,
                ha="center",
                va="center",
                weight="bold",
            )
            if whole and taxi and (i == 0 or taxis[i - 1] != taxi):
                ax.text(i - 0.42, -row - 0.36, f"taxi {taxi}", fontsize=7, va="top")
    ax.set_yticks([-row for row in range(len(genomes))], list(genomes))
    ax.set(xticks=[], xlim=(-0.6, length - 0.4), ylim=(0.4 - len(genomes), 0.4))
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    label(ax, title)
    return figure
