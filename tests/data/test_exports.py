import base64
import csv
import json
import re
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest
from PIL import Image

import taxinb
from taxinb.data.storage.exports import passenger_rows
from taxinb.views import PlanMap
from taxinb.views.exporting import fares_table
from taxinb.views.geographic import places_to_kml

NAMES = ["<i>Hall</i> $x^$", "=1+1", "<b>Bo</b>", "]]>", '"><img src=x>', "@Zoë, Jr"]
ONE_EACH = {"name": dict.fromkeys(NAMES[1:3], "1")}  # their + and / could join two names
TINY = taxinb.load("tiny")
PLACES = [(name, *place[1:]) for name, place in zip(NAMES, TINY.places, strict=True)]
PLAN = taxinb.Plan(TINY.replace(places=PLACES), [[4, 2], [5, 1, 3]])


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.words = [], []
        self.feed(html)
        self.text = " ".join(self.words)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.words += [value for name, value in attributes if name == "title"]

    def handle_data(self, data):
        self.words.append(data)


def exported(folder, suffix):
    taxinb.export(PLAN, folder / f"plan.{suffix}", "equal")
    return folder / f"plan.{suffix}"


def test_savings_are_shown_and_losers_flagged(tmp_path):
    rows = passenger_rows(PLAN, "equal")
    assert [(row["taxi"], row["stop"]) for row in rows] == [(2, 2), (1, 2), (2, 3), (1, 1), (2, 1)]
    assert [(row["passenger"], row["saving"]) for row in rows if row["pays_more"]] == [(4, -1.5)]
    assert "pays 9.50, 1.50 MORE than alone" in exported(tmp_path, "txt").read_text(
        encoding="utf-8"
    )


def test_names_stay_text_in_data_files(tmp_path):
    with exported(tmp_path, "csv").open(encoding="utf-8-sig", newline="") as file:
        assert [row["name"] for row in csv.DictReader(file)] == ["'=1+1", *NAMES[2:5], "'@Zoë, Jr"]
    assert [
        p["name"] for p in json.loads(exported(tmp_path, "json").read_bytes())["passengers"]
    ] == NAMES[1:]
    names = {
        element.text
        for element in ElementTree.parse(exported(tmp_path, "kml")).findall(".//{*}name")
    }
    assert names >= set(NAMES)
    numbers = {"unused": ["passenger", "taxi", "stop", "alone", "pays_more"]}
    for suffix, answers in ("kml", {"cells": ONE_EACH}), ("geojson", {"columns": numbers}):
        with pytest.warns(taxinb.InputWarning, match="not points"):
            assert set(taxinb.load(exported(tmp_path, suffix), **answers).places) == set(PLACES)


def test_names_stay_text_in_every_page_and_pin(tmp_path):
    html = exported(tmp_path, "html").read_text(encoding="utf-8")
    pins = "".join(marker.icon.html for marker in PlanMap(PLAN).pins.layers)
    tables = (PLAN._repr_html_(), fares_table(PLAN, "equal"))
    for page in map(Page, (html, pins, *(each + PLAN.instance._repr_html_() for each in tables))):
        assert all(name in page.text for name in NAMES)
        assert not {"i", "script", "link"} & set(page.tags)
        assert page.tags.count("img") == ("h1" in page.tags)  # the page's own map
    drawing = base64.b64decode(re.search(r'src="data:image/svg\+xml;base64,(.*?)"', html)[1])
    assert b"stroke: #0072b2" in drawing and b"stroke: #c4500a" in drawing
    assert "://" not in re.sub("<a href=.*?>", "", html)
    assert html == exported(tmp_path, "html").read_text(encoding="utf-8")


def test_control_characters_and_markup_reach_no_viewer(tmp_path):
    instance = PLAN.instance.replace(names=["a\0\x1b"] * 6, name="\x01", attribution="<b>Us</b>")
    for suffix in ("html", "txt", "kml"):
        taxinb.export(taxinb.Plan(instance, PLAN.taxis), path := tmp_path / f"plan.{suffix}")
        assert not {0, 1, 27} & set(path.read_bytes())
    credit = Page(ElementTree.parse(path).findtext(".//{*}Document/{*}description"))
    assert (credit.tags, credit.text) == ([], "<b>Us</b>")


def test_places_alone_read_back_from_kml(write):
    assert taxinb.load(
        write(places_to_kml(PLAN.instance), "a.kml"), cells=ONE_EACH
    ).places == tuple(PLACES)


def test_the_picture_has_both_taxis_colours(tmp_path):
    colours = {colour for _, colour in Image.open(exported(tmp_path, "png")).getcolors(10**6)}
    assert {(0, 0x72, 0xB2), (0xC4, 0x50, 0x0A)} <= colours


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    path = exported(tmp_path, "txt")
    before = path.read_bytes()

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(taxinb.InputError, match="No space"):
        taxinb.export(PLAN, path, "legs")
    assert path.read_bytes() == before and list(filter(Path.is_file, tmp_path.rglob("*"))) == [path]


def test_paying_the_same_as_alone_is_no_loss():
    plan = taxinb.Plan(taxinb.load("tiny"), [[1], [2], [3], [4], [5]])
    assert "MORE" not in taxinb.data.to_text(plan)


def test_pins_follow_the_plan_and_keep_apart():
    tiny = taxinb.load("tiny")
    shown = PlanMap(tiny)
    icons = [marker.icon for marker in shown.pins.layers]
    shown.show(taxinb.greedy(tiny))
    assert "taxi 1, stop 2" in shown.pins.layers[2].icon.html
    assert shown.pins.layers[2].icon is not icons[2]  # the page redraws only a new icon
