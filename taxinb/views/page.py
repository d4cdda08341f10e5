"""A plan as one HTML page that needs no network."""

import io
import re
from typing import Any

from taxinb.data.storage.exports import colour_of, rows_by_taxi
from taxinb.problem import Plan

from .documents import as_text, document

_RANDOM_ID = r"\b(?:[mp]|C\w+_)[0-9a-f]{10}\b"


def fares_table(plan: Plan, split: str) -> str:
    timed, figure = plan.instance.minutes is not None, plan.instance.figure
    headings = ["Taxi", "Stop", "Passenger", "Pays", "Saves"]
    lines = [_table_row("th", headings + ["Arrives (min)", "Delay (min)"] * timed)]
    for number, rows in enumerate(rows_by_taxi(plan, split), 1):
        chip = (
            f'<b style="background:{colour_of(number)};color:white;'
            f'padding:1px 8px;border-radius:4px">{number}</b>'
        )
        total = f" {figure(sum(row['fare'] for row in rows))} in all"
        for row in rows:
            name = as_text(row["name"]) + (
                f" ({row['people']} people)" if row["people"] > 1 else ""
            )
            saves = figure(abs(row["saving"]))
            saves = f"<b>⚠ {saves} more than alone</b>" if row["pays_more"] else saves
            times = [f"{row[key]:.0f}" for key in ("arrival_minutes", "delay_minutes") if timed]
            taxi = chip + total * (row["stop"] == 1)
            cells = [taxi, str(row["stop"]), name, figure(row["fare"]), saves, *times]
            lines.append(_table_row("td", cells))
    table = f'<table class="taxinb-fares" style="width:100%">{"".join(lines)}</table>'
    return f'<div style="overflow-x:auto">{table}</div>'


def _table_row(tag: str, cells: list[str]) -> str:
    sides = ["left"] * 3 + ["right"] * (len(cells) - 3)
    cell = f'<{tag} style="text-align:{{}};padding-right:4px">{{}}</{tag}>'
    aligned = map(cell.format, sides, cells)
    return f"<tr>{''.join(aligned)}</tr>"


def to_html(plan: Plan, split: str = "legs") -> str:
    instance = plan.instance
    summary = (
        f"{plan.summary()}; riding alone would cost "
        f"{instance.money(instance.cost_alone)}. Fares use the {split} split."
    )
    notes = "".join(f"<li>{as_text(note)}</li>" for note in instance.notes)
    body = (
        f"<p>{as_text(summary)}</p>"
        + (_drawing(plan) if instance.places else "")
        + fares_table(plan, split)
        + (f'<h2>Notes</h2><ul style="font-size:90%">{notes}</ul>' if notes else "")
    )
    return document(f"Taxis from {instance.name_of(0)}", body)


def draw_plan(plan: Plan) -> Any:
    """The picture of an export. Matplotlib is slow to import, so that waits until here."""
    from .mapping.routes import draw_taxis
    from .pictures import panels

    figure, ax = panels(size=(8, 8))

    draw_taxis(ax, plan.instance, plan.taxis, plan.summary(), by_passenger=False)
    return figure


def _drawing(plan: Plan) -> str:
    """Inline SVG needs none of the declarations that a file of its own has."""
    svg = io.StringIO()
    draw_plan(plan).savefig(svg, format="svg")
    body = re.sub(r'(?s)^.*?(?=<svg)|<metadata>.*</metadata>| xmlns\S*="[^"]*"', "", svg.getvalue())
    # Matplotlib's ids are random, and a plan should always give the same page.
    ids = {name: f"n{i}" for i, name in enumerate(dict.fromkeys(re.findall(_RANDOM_ID, body)))}
    body = re.sub(_RANDOM_ID, lambda found: ids[found[0]], body)
    return body.replace("<svg", '<svg role="img" aria-label="The routes"', 1)
