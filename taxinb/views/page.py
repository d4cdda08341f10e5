"""A plan as one HTML page that needs no network."""

import io
import re
from typing import Any

from taxinb.data.storage.exports import colour_of, journey, rows_by_taxi
from taxinb.problem import Plan, checks

from .cards import STYLE, cards
from .documents import as_text, document

_TIME_HEADINGS = {
    "pick_up_time": "Picked up",
    "arrival_time": "Arrives",
    "ride_minutes": "Rides (min)",
    "arrival_minutes": "Arrives (min)",
    "delay_minutes": "Delay (min)",
}
_SPLITS = {
    "legs": "Each guest pays for their own leg of the ride, and a part of the charge for hiring.",
    "equal": "All in a taxi pay the same.",
    "shapley": "Each guest pays what they add to the fare, on average (the Shapley split).",
}
_NOTES = '<h2 class="notes">Notes for the organiser</h2>'
_RANDOM_ID = r"\b(?:[mp]|C\w+_)[0-9a-f]{10}\b"


def fares_table(plan: Plan, split: str) -> str:
    taxis, figure = rows_by_taxi(plan, split), plan.instance.figure
    timed = [key for key in _TIME_HEADINGS if key in taxis[0][0]][:1]
    timed += ["delay_minutes"] * bool(timed)
    headings = ["Taxi", "Stop", "Passenger", "Pays", "Saves", *(_TIME_HEADINGS[k] for k in timed)]
    lines = [_table_row("th", headings)]
    for number, rows in enumerate(taxis, 1):
        chip = (
            f'<b style="background:{colour_of(number)};color:white;'
            f'padding:1px 8px;border-radius:4px">{number}</b>'
        )
        total = f" {figure(sum(row['fare'] for row in rows))} in all"
        if plan.instance.vehicles:
            total += f"<br><b>{as_text(rows[0]['vehicle'])}</b>"
        for row in rows:
            party = f" ({row['people']} people)" if row["people"] > 1 else ""
            saves = figure(abs(row["saving"]))
            saves = f"<b>⚠ {saves} more than alone</b>" if row["pays_more"] else saves
            times = [row[key] if key.endswith("time") else f"{row[key]:.0f}" for key in timed]
            taxi, name = chip + total * (row["stop"] == 1), as_text(row["name"]) + party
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
        f"{instance.money(instance.cost_alone)}. {_SPLITS[checks.choice('split', split, _SPLITS)]}"
    )
    if instance.leave_at or instance.arrive_by:
        summary += " The times are estimates, and allow nothing for getting in and out."
    notes = "".join(f"<li>{as_text(note)}</li>" for note in instance.notes)
    body = (
        f"<p>{as_text(summary)}</p>"
        + (_drawing(plan) if instance.places else "")
        + cards(plan, split)
        + (f'{_NOTES}<ul style="font-size:90%">{notes}</ul>' if notes else "")
    )
    return document(f"Taxis {journey(instance)}", body, STYLE)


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
