"""A plan as one HTML page that needs no network."""

from html import escape

import numpy as np

from taxinb.data.storage.exports import colour_of, one_line, rows_by_taxi
from taxinb.problem import Plan

from .layout import badge_offsets, flat, points_of, stops_of

_STYLE = """body{font:15px/1.45 system-ui,sans-serif;max-width:860px;margin:2em auto;padding:0 1em}
table{border-collapse:collapse;width:100%}td,th{padding:3px 8px;border-bottom:1px solid #ddd}
svg{width:100%;max-height:80vh;background:#f4f5f7;border-radius:8px}"""


def fares_table(plan: Plan, split: str) -> str:
    timed = plan.instance.minutes is not None
    headings = [
        "Taxi",
        "Stop",
        "Passenger",
        "Pays",
        "Saves",
        *["Arrives (min)", "Delay (min)"] * timed,
    ]
    lines = [_table_row("th", headings)]
    for number, rows in enumerate(rows_by_taxi(plan, split), 1):
        chip = (
            f'<b style="background:{colour_of(number)};color:white;'
            f'padding:1px 8px;border-radius:4px">{number}</b>'
        )
        total = f" {sum(row['fare'] for row in rows):,.2f} in all"
        for row in rows:
            name = _text(row["name"]) + (f" ({row['people']} people)" if row["people"] > 1 else "")
            saves = (
                f"<b>⚠ {-row['saving']:,.2f} more than alone</b>"
                if row["pays_more"]
                else f"{row['saving']:,.2f}"
            )
            times = [f"{row[key]:.0f}" for key in ("arrival_minutes", "delay_minutes") if timed]
            lines.append(
                _table_row(
                    "td",
                    [
                        chip + total * (row["stop"] == 1),
                        str(row["stop"]),
                        name,
                        f"{row['fare']:,.2f}",
                        saves,
                        *times,
                    ],
                )
            )
    table = f'<table class="taxinb-fares" style="width:100%">{"".join(lines)}</table>'
    return f'<div style="overflow-x:auto">{table}</div>'


def _table_row(tag: str, cells: list[str]) -> str:
    sides = ["left"] * 3 + ["right"] * len(cells)
    return (
        "<tr>"
        + "".join(
            f'<{tag} style="text-align:{side}">{cell}</{tag}>'
            for cell, side in zip(cells, sides, strict=False)
        )
        + "</tr>"
    )


def to_html(plan: Plan, split: str = "legs") -> str:
    instance = plan.instance
    title = _text(f"Taxis from {instance.name_of(0)}")
    facts = [
        (
            f"{plan.summary()}; riding alone would cost "
            f"{instance.money(instance.cost_alone)}. Fares use the {split} split."
        ),
        *instance.notes,
    ]
    return (
        '<!doctype html>\n<html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width">'
        f"<title>{title}</title><style>{_STYLE}</style><h1>{title}</h1>"
        + "".join(f"<p>{_text(fact)}</p>" for fact in facts)
        + (_drawing(plan, split) if instance.places else "")
        + f"{fares_table(plan, split)}</html>\n"
    )


def _drawing(plan: Plan, split: str) -> str:
    instance, fares = plan.instance, plan.fares(split)
    lines = [flat(instance, instance.route(taxi)) * (1, -1) for taxi in plan.taxis]
    every = np.vstack(lines)
    scale = 700 / (np.ptp(every, axis=0).max() or 1)
    (left, top), (width, height) = (
        every.min(axis=0) * scale - 55,
        np.ptp(every, axis=0) * scale + 110,
    )
    shapes = [
        f'<polyline points="{" ".join(f"{x:.1f},{y:.1f}" for x, y in line * scale)}" '
        f'fill="none" stroke="{colour_of(number)}" stroke-width="3"/>'
        for number, line in enumerate(lines, 1)
    ]
    points = flat(instance, points_of(instance)) * (scale, -scale)
    stops = stops_of(instance.passengers, plan.taxis)
    badges = []
    for stop, (x, y), offset in zip(
        stops, points[1:], badge_offsets(points, (34, 22))[1:], strict=True
    ):
        hint = _text(f"{instance.name_of(stop.passenger)}: {fares[stop.passenger]:.2f}")
        group = (
            f'<g transform="translate({x:.1f},{y:.1f})" fill="{stop.colour}"><title>{hint}</title>'
        )
        shapes.append(f'{group}<circle r="5" stroke="white"/></g>')
        if offset is not None:
            badges.append(
                f'{group}<g transform="translate({offset[0]:.0f},{offset[1]:.0f})">'
                '<rect x="-16" y="-10" width="32" height="20" rx="5"/>'
                f'<text y="5" fill="white">{stop.badge()}</text></g></g>'
            )
    return (
        f'<svg viewBox="{left:.0f} {top:.0f} {width:.0f} '
        f'{height:.0f}" role="img" aria-label="The routes" '
        'font-size="13" text-anchor="middle">'
        f'{"".join(shapes + badges)}<text y="10" font-size="30">★</text></svg>'
        "<p>★ is the origin, north is up, and 2.1 is the first stop of taxi 2.</p>"
    )


def _text(text: str) -> str:
    return escape(one_line(text))
