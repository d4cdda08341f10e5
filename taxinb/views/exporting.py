"""A plan as a file of any kind: each one's writer, and which files may be replaced."""

import base64
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from taxinb.data.storage import exports
from taxinb.files import PathLike, read_bytes, write_keeping_a_copy
from taxinb.problem import InputError, Instance, Plan, checks
from taxinb.problem.places import described
from taxinb.rendering import render

from .colours import colour_of
from .geographic import places_to_kml, to_geojson

_SPLITS = {
    "legs": "Each guest pays for their own leg of the ride, and a part of the charge for hiring.",
    "equal": "All in a taxi pay the same.",
    "shapley": "Each guest pays what they add to the fare, on average (the Shapley split).",
}


def fares_table(plan: Plan, split: str) -> str:
    taxis = plan.rows(split)
    return str(render("views/fares.html", instance=plan.instance, taxis=taxis, colour_of=colour_of))


def to_html(plan: Plan, split: str = "legs") -> str:
    """A page whose cards can be printed and handed out. It needs no network, and has no notes."""
    instance = plan.instance
    way = exports.journey(instance, _venue_for_drivers(instance))
    page = render(
        "views/page.html",
        title=f"Taxis {'to' if instance.to_venue else 'from'} {instance.venue}",
        way=way[0].upper() + way[1:],
        plan=plan,
        instance=instance,
        taxis=plan.rows(split),
        split=_SPLITS[split],
        drawing=instance.places and base64.b64encode(draw_plan(plan).svg()).decode(),
        colour_of=colour_of,
        order_for=exports.order_for,
        route_links=exports.route_links,
    )
    return "".join(f"{exports.one_line(line)}\n" for line in str(page).splitlines())


def _venue_for_drivers(instance: Instance) -> str:
    """The venue's name, with its address or else its coordinates."""
    venue, address = instance.venue, instance.addresses[0] if instance.addresses else ""
    if address:
        name, street = (set(re.findall(r"\w+", text.casefold())) for text in (venue, address))
        return venue if street <= name else address if name <= street else f"{venue}, {address}"
    return described(instance.places[0]._replace(name=venue)) if instance.places else venue


def draw_plan(plan: Plan) -> Any:
    """The `Picture` in an exported page or PNG file."""
    from .mapping.routes import draw_taxis  # Matplotlib is slow to import
    from .pictures import panels

    figure, ax = panels(size=(8, 8))
    draw_taxis(ax, plan.instance, plan.by_number, plan.summary(), by_passenger=False)
    return figure


def _to_png(plan: Plan, split: str) -> bytes:
    plan.fares(split)  # a wrong split is an error for every kind of file
    return draw_plan(plan).png(dpi=130)


def _to_txt(plan: Plan, split: str) -> str:
    """For the group chat. It has none of the instance's notes, which may say who declined."""
    instance, footer = plan.instance, [plan.summary(), plan.reminder()]
    if instance.places:
        delays = " (+4) means 4 minutes longer than alone." * (instance.minutes is not None)
        footer.append(f"Fares and times are estimates.{delays}")
    lines = map(exports.one_line, filter(None, [*footer, instance.attribution]))
    return "\n".join([exports.to_text(plan, split, links=True), *lines, ""])


WRITERS: dict[str, Callable[[Plan, str], str | bytes]] = {
    "csv": exports.to_csv,
    "json": exports.to_json,
    "txt": _to_txt,
    "html": to_html,
    "geojson": to_geojson,
    "kml": lambda plan, split: places_to_kml(plan.instance, plan.rows(split)),
    "png": _to_png,
}
_MAPS = ("geojson", "kml", "png")
_CELLS = rb'(?:"[^"]*+"|[^"\n])'  # one character of a CSV row, or a quoted text
# Patterns that every release's exports hold, the first at the very start. A guest list that was
# made from an export, by adding a column or a row or saving it from a spreadsheet, lacks one.
_MARKS = {
    "csv": [
        rb"\xef\xbb\xbfpassenger,name,people,taxi,stop(,fare,alone,saving)?,pays_more"
        rb"(,share_percent)?(,vehicle)?(,\w+_time)?(,\w+_minutes){0,2}(,address)?(,lat,lon)?"
        rb"(,version)?\r?\n(\d+,%b*?,(True|False)%b*+\n)++\Z" % (_CELLS, _CELLS)
    ],
    "json": [rb'\{\s*"format": "taxinb-plan"'],
    "txt": [rb"Taxi \d.*\n  1\. .* pays ", rb"passengers?( \(\d+ people\))?, total cost "],
    "html": [rb"<!doctype html>", rb"<title>Taxis ", rb'<section class="card" style="border-top'],
    "geojson": [rb'\{"type": "FeatureCollection"', rb'"pays_more": ', rb'"stroke": "#'],
    "kml": [rb"<\?xml", rb"<description>The origin</description>", rb"<Folder>\s*<name>Taxi \d"],
    # 1,040 pixels square, with no metadata, and packed at zlib's fastest
    "png": [rb"(?s)\x89PNG.{8}IHDR(\0\0\x04\x10){2}\x08\x02.{11}IDATx\x01"],
}


def export(
    plan: Plan, path: PathLike, split: str = "legs", terms: dict | None = None
) -> Path | None:
    """Write a plan and its fares as .csv, .json, .txt, .html, .geojson, .kml or .png.

    An earlier export is replaced, but no other file. If it differs, it is first copied to a folder
    beside it, and the copy's path is returned. Only .json holds the organiser's notes, and the
    `terms`: the flags that `taxinb solve --keep` takes over.

    >>> import taxinb, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     export(taxinb.greedy(taxinb.load("tiny")), f"{folder}/plan.txt", split="equal")
    ...     Path(folder, "plan.txt").read_text(encoding="utf-8").splitlines()[0]
    'Taxi 1 from Union Station: 19.00 USD'
    """
    if not isinstance(plan, Plan):
        raise InputError(f"expected a Plan, not {checks.brief(plan)}")
    kind = checked_kind(path, plan.instance)
    content = exports.to_json(plan, split, terms) if kind == "json" else WRITERS[kind](plan, split)
    return write_keeping_a_copy(path, content)


def checked_kind(path: PathLike, instance: Instance) -> str:
    """The key of `WRITERS` for this file name, if a plan of the instance may be written there."""
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in WRITERS:
        raise InputError(f"cannot write {path}: its name must end in .{', .'.join(WRITERS)}")
    if kind in _MAPS and instance.places is None:
        raise InputError(f"cannot write {path}: this instance has no coordinates to draw")
    if os.path.isfile(Path(path).expanduser()) and not _is_an_export(read_bytes(path), kind):  # noqa: PTH113 (no error for a long name)
        raise InputError(
            f"cannot write {path}: it exists, and is not a plan as taxinb exports it. "
            "Choose another name, or delete the file."
        )
    return kind


def _is_an_export(content: bytes, kind: str) -> bool:
    """Whether a file can be replaced at no loss: it is empty, or has the shape of an export."""
    start, *others = _MARKS[kind]
    marks = [re.match(start, content), *(re.search(mark, content) for mark in others)]
    return not content or all(marks)
