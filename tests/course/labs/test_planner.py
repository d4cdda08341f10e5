"""The planner, without a browser. How it reads answers is in tests/data/test_rsvp.py."""

import threading
import time

import pytest

from taxinb.data import INSTANCES
from taxinb.widgets import Planner

from .planner import RSVP

ADDRESSES = b"name,address\nBo,1 Main St\n"


@pytest.fixture
def planner():
    return Planner(INSTANCES / "guests.csv")


def upload(planner, content):
    file = {"name": "mine.csv", "type": "text/csv", "size": len(content), "last_modified": 0}
    planner.upload.set_state({"value": [file | {"content": memoryview(content)}]})
    planner.wait()


def signs(planner):
    return [s.description for s in planner.tabs.signs.values() if s.layout.display != "none"]


def test_the_planner_keeps_its_work_through_bad_input(planner):
    plan = planner.plan
    planner.attempt(lambda: planner.read("bad.csv", ADDRESSES))
    assert "bad.csv: it has addresses" in planner.problem.value and planner.plan is plan

    planner.max_taxis.value = "3"
    planner.wait()
    assert "4 taxis would do" in planner.problem.value and not planner.link.value
    planner.max_taxis.value = ""
    planner.chosen.value = 2
    planner.name.value, planner.party.value = "<b>Bo</b>", 4
    planner.move(2, 41.9, -87.7)
    planner.wait()
    assert (2,) in planner.plan.taxis
    assert planner.plan.instance.places[2] == ("<b>Bo</b>", 41.9, -87.7)
    assert "&lt;b&gt;Bo" in planner.result.value and "<b>Bo" not in planner.result.value
    planner.remove()
    planner.wait()
    assert planner.plan.instance.passengers == 11
    planner.undo()
    assert planner.points[2].party == 4


def test_warnings_have_a_sign_for_as_long_as_their_list_is_in_use(planner):
    assert signs(planner) == []
    upload(planner, RSVP)
    assert planner.tabs.titles[planner.tabs.selected_index] == "File ⚠ 3"
    assert planner.remarks.value.count("taxinb-warning") == 3
    planner.add(41.9, -87.7)
    upload(planner, ADDRESSES)
    assert signs(planner) == ["⚠ 3 warnings: see File"]
    planner.clear()
    assert signs(planner) == []
    planner.undo()
    assert signs(planner) == ["⚠ 3 warnings: see File"]


def test_a_list_that_leaves_someone_out_shows_so_at_once(planner):
    sheet = (
        b"name,role,coming,lat,lon\nHall,origin,,41.9,-87.6\nAl,,yes,41.8,-87.6\nBo,,no,42,-88\n"
    )
    upload(planner, sheet)
    assert planner.tabs.titles[planner.tabs.selected_index] == "File"
    assert "Left out: line 4 (Bo)" in planner.remarks.value


def test_an_error_behind_a_tab_has_a_sign_until_it_is_mended(planner):
    planner.max_delay.value = "soon"
    upload(planner, RSVP)
    planner.add(41.9, -87.7)
    assert signs(planner)[0] == "✖ 1 error: see Settings" and planner.plan is None
    planner.max_delay.value = ""
    planner.wait()
    assert not planner.problem.value and "error" not in signs(planner)[0]
    assert planner.plan.instance.passengers == 4  # the file was not read again over the new point


def test_a_refused_upload_stays_refused_until_it_is_mended_or_undone(planner):
    upload(planner, ADDRESSES)
    planner.seats.value = 5
    assert "it has addresses" in planner.problem.value
    planner.attempt(planner.undo)
    assert not planner.problem.value and len(planner.points) == 13

    upload(planner, b"Hall,7.4,44.9\nAl,7.5,45.1\n")
    menu = planner.reading.menus[2]
    menu.value = "lat"
    assert planner.points[1].place == ("Al", 45.1, 7.5) and not planner.problem.value
    assert planner.reading.menus[2] is menu  # or the keyboard's focus would be lost


def test_an_edit_while_a_plan_is_being_drawn_is_not_lost(monkeypatch):
    planner, drawing, drawn = Planner(), threading.Event(), []
    draw = planner.map.show_places

    def slowly(places, plan, split):
        if plan and not drawing.is_set():
            drawing.set()
            time.sleep(0.5)
        drawn.append(places[-1].lat)
        draw(places, plan, split)

    monkeypatch.setattr(planner.map, "show_places", slowly)
    planner.add(41.88, -87.63)
    planner.add(41.95, -87.65)
    assert drawing.wait(60)
    planner.move(1, 41.7, -87.6)
    planner.wait()
    assert 41.95 not in drawn[drawn.index(41.7) :]
    assert planner.plan.instance.places[1].lat == 41.7


def test_places_can_be_typed():
    planner = Planner()
    for text in ("41.88, -87.63", "41,95; -87,65", "downtown", "95, 200"):
        planner.new_point.value = text
        planner.attempt(planner._add_typed)
        assert bool(planner.problem.value) == (not text.startswith("41"))
    planner.position.value = "41.7, -87.6"
    planner.wait()
    assert planner.plan.instance.places == (("Origin", 41.88, -87.63), ("Passenger 1", 41.7, -87.6))
    planner.new_point.value, planner.map.center = "", [41.8, 272.3]
    planner._add_typed()
    assert planner.points[2].place == ("Passenger 2", 41.8, -87.7)
