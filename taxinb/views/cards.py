"""A card for each taxi, to print and hand out."""

from html import escape
from typing import Any

from taxinb.data.storage.directions import route_links
from taxinb.data.storage.exports import clock_of, colour_of, journey, order_for, rows_by_taxi
from taxinb.problem import Instance, Plan
from taxinb.problem.places import described

from .documents import as_text

STYLE = """
.cards{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(330px,100%),1fr));gap:12px}
.card{border:1px dashed #777;border-top:6px solid;padding:8px 12px;break-inside:avoid}
.card h2{font-size:1.15em;margin:0}.card h2 span{float:right}.card p{margin:.3em 0}
.card :is(td,th){padding:3px 4px;text-align:left;vertical-align:top}
.card .who{overflow-wrap:anywhere}
.card :is(td,th):not(.who){white-space:nowrap}.card :is(td,th):last-child{text-align:right}
.card small{display:block;color:#444;white-space:normal}.card th{font-size:.8em}
@media print{body{margin:0;max-width:none;font-size:11pt}.cards{break-before:page}
.links{display:none}.notes{break-before:page}}"""

_ESTIMATES = "<small>Fares and times are estimates.</small>"


def cards(plan: Plan, split: str) -> str:
    each = (_card(plan, number, rows) for number, rows in enumerate(rows_by_taxi(plan, split), 1))
    return f'<div class="cards">{"".join(each)}</div>'


def _card(plan: Plan, number: int, rows: list[dict[str, Any]]) -> str:
    instance, timed = plan.instance, plan.instance.minutes is not None
    when = "Picked up" if instance.arrive_by else "In the taxi" if instance.to_venue else "Arrives"
    headings = ["", "Who and where", *[when] * timed, "Pays"]
    links = route_links(instance, plan.taxis[number - 1])
    labels = [f"Route, part {part}" for part in range(1, len(links) + 1)]
    labels = labels if len(links) > 1 else ["Open the route in Google Maps"] * len(links)
    anchors = map('<a href="{}" rel="noreferrer">{}</a>'.format, map(escape, links), labels)
    stops = "".join(_stop(instance, row) for row in rows)
    total = instance.money(sum(row["fare"] for row in rows))
    return (
        f'<section class="card" style="border-top-color:{colour_of(number)}">'
        f"<h2>Taxi {number} <span>{as_text(total)}</span></h2>"
        f"<p>{as_text(_order(plan, number))}</p>"
        f"<table><tr><th>{'<th>'.join(headings)}{stops}</table>"
        f"{_ESTIMATES * bool(instance.places)}"
        f'<p class="links">{" · ".join(anchors)}</p></section>'
    )


def _order(plan: Plan, number: int) -> str:
    instance = plan.instance
    venue, address = instance.venue, instance.addresses[0] if instance.addresses else ""
    if address:
        venue = address if venue.casefold() in address.casefold() else f"{venue}, {address}"
    elif instance.places:
        venue = described(instance.places[0]._replace(name=venue))
    way = journey(instance, venue)
    return f"{way[0].upper()}{way[1:]}{clock_of(instance)}. Order: {order_for(plan, number)}."


def _stop(instance: Instance, row: dict[str, Any]) -> str:
    party = f" ({row['people']}&nbsp;people)" if row["people"] > 1 else ""
    where = row.get("address") or (f"{row['lat']:.5f}, {row['lon']:.5f}" if "lat" in row else "")
    who = f'<td class="who"><b>{as_text(row["name"])}</b>{party}<small>{as_text(where)}</small>'
    when = ""
    if (minutes := row.get("arrival_minutes", row.get("ride_minutes"))) is not None:
        time = row.get("pick_up_time") or row.get("arrival_time")
        when = f"<td>{time or f'{minutes:.0f} min'}"
    change = instance.figure(abs(row["saving"]))
    change = f"⚠ {change} more than alone" if row["pays_more"] else f"saves&nbsp;{change}"
    pays = f"<td><b>{instance.figure(row['fare'])}</b><small>{change}</small>"
    return f"<tr><td>{row['stop']}{who}{when}{pays}"
