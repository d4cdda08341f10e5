"""The planner, without a browser."""

import base64
import json
import os
import re
import shutil
import subprocess
import threading
from pathlib import Path

import pytest

import taxinb
from taxinb.data import INSTANCES
from taxinb.widgets import Planner
from taxinb.widgets.planning.moves import moves_for
from tests import naive_events as naive
from tests.interface import PINNED

HOUSES = {2: 50.001, 4: 50.002, 6: 50.003, 8: 50.004}  # of High Street, with their latitudes
TOWN = "".join(
    [
        '<osm version="0.6">',
        *(
            f'<node id="{number}" lat="{lat}" lon="8"><tag k="addr:street" v="High Street"/>'
            f'<tag k="addr:housenumber" v="{number}"/></node>'
            for number, lat in HOUSES.items()
        ),
        '<way id="1">',
        *(f'<nd ref="{number}"/>' for number in HOUSES),
        '<tag k="highway" v="residential"/></way></osm>',
    ]
).encode()
FORM = b"name,address\nAl,4 High St\nBo,6 High Street\nCy,99 Nowhere\n"
REPLIES = (
    b"name,Do you need a taxi?,lat,lon\n"
    b"Al,Yes - both ways,41.88,-87.63\nBo,Yes - both ways,42,-87.66\n"
    b"Cy,Yes - home only,42,-87.7\nDi,Yes - both ways,42,-87.8\n"
    b"Ed,Yes - to the venue only,41.7,-87.7\n"
)
CLICK = {"event": "interaction", "type": "click"}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def planner():
    planner = Planner(INSTANCES / "guests.csv")
    planner.kind.value = "json"  # quick to make
    return planner


def upload(planner, content, name="mine.csv", size=None):
    """In two pieces, as the page sends a large file."""
    half = len(content) // 2
    for start, piece in (0, content[:half]), (half, content[half:]):
        data = base64.b64encode(piece).decode()
        message = {"name": name, "size": size or len(content), "start": start, "data": data}
        planner.upload.box.value = json.dumps(message)
        if planner.upload.box.value != "more":
            break
    planner.wait()


def change(planner, control, value):
    control.value = value
    planner.wait()


def press(planner, button):
    button.click()
    planner.wait()


def answer(planner, typed=(), button="button", form="asked"):
    """Type an answer for each of these subjects, and press a button of the form."""
    questions = getattr(planner.file, form)
    for subject in typed:
        (box,) = (box for choice, _, box in questions.controls if subject in choice.subject)
        box.value = typed[subject]
    press(planner, getattr(questions, button))


def pick(planner, meaning, subject="", form="asked"):
    """Choose the option that gives this answer, in the drop-down for a subject."""
    (menu,) = (m for c, m, _ in getattr(planner.file, form).controls if subject in c.subject)
    menu.value = next(answers for _, answers in menu.options[1:] if answers[0].value == meaning)
    answer(planner, form=form)


def content_of(link):
    return base64.b64decode(re.search('base64,(.*?)"', link.value)[1])


def saved(planner):
    return content_of(planner.save_link)


def names(planner):
    return [place.name for place in planner.plan.instance.places[1:]]


def seats(planner):
    """The names in each taxi, by its number."""
    return {taxi.number: [rider.name for rider in taxi.riders] for taxi in planner.plan.rows()}


def choose(planner, name):
    planner.list.chosen.index = names(planner).index(name) + 1


def remove(planner, name):
    choose(planner, name)
    press(planner, planner.list.remove)


def add(planner, text):
    planner.list.new_point.value = text
    press(planner, planner.list.add)


def enter(planner, form, **texts):
    """Type in the controls of a form, one after another."""
    for name, text in texts.items():
        change(planner, form.controls[name], text)


def drag(planner, number, *point):
    planner.map.pins.layers[number].location = list(point)


def move_a_guest(planner):
    planner.mover.guest.value = 1
    press(planner, planner.mover.button)


def with_replies(planner):
    change(planner, planner.venue, "41.9, -87.7")
    upload(planner, REPLIES)


def test_there_is_no_plan_until_the_venue_is_known_and_no_guest_stands_in_for_it(planner):
    upload(planner, b"name,lat,lon\nHall,41.88,-87.63\nBo,41.95,-87.65\nCy,41.8,-87.6\n")
    assert planner.plan is None and not planner.link.value
    assert planner.tabs.children[planner.tabs.selected_index] is planner.file
    answer(planner)  # nothing was chosen
    assert planner.plan is None
    pick(planner, "first")
    assert names(planner) == ["Bo", "Cy"]
    upload(planner, b"name,lat,lon\nBo,41.95,-87.65\nCy,41.8,-87.6\nHall,41.88,-87.63\n")
    assert names(planner) == ["Bo", "Cy"]
    change(planner, planner.venue, "41.9, -87.7")
    assert names(planner) == ["Bo", "Cy", "Hall"]


def test_an_answer_holds_for_a_newer_export_and_can_be_overruled(planner):
    change(planner, planner.venue, "41.9, -87.7")
    sheet = b"name,Coming?,lat,lon\nAl,Yes,41.88,-87.63\nBo,<i>Ask Jo</i>,42,-87.66\n"
    upload(planner, sheet)
    assert planner.plan is None
    pick(planner, "no")
    upload(planner, sheet + b"Cy,<i>Ask Jo</i>,42,-87.7\nDi,Yes,42,-87.8\n")
    assert names(planner) == ["Al", "Di"] and "<i>Ask" not in planner.file.remarks.value
    pick(planner, "yes", "Jo", form="settled")
    assert names(planner) == ["Al", "Bo", "Cy", "Di"]


def test_a_guest_with_no_place_is_left_out_in_plain_sight_until_the_address_is_mended():
    planner = Planner()
    upload(planner, FORM)
    planner.venue.value = "2 High Street"
    assert planner.plan is None and "street map" in planner.headline.value
    upload(planner, TOWN, "../town.osm")
    assert planner.plan is None and Path("town.osm").read_bytes() == TOWN
    answer(planner, button="later")
    assert names(planner) == ["Al", "Bo"] and planner.plan.instance.left_out == ("Cy",)
    assert "Cy" in planner.headline.value and b"Cy" in content_of(planner.link)
    answer(planner, {"Cy": "8 High St"})
    upload(planner, FORM + b"Di,4 High St\n")
    lats = [place.lat for place in planner.plan.instance.places]
    assert lats == [HOUSES[number] for number in (2, 4, 6, 8, 4)]
    assert "Cy" not in planner.headline.value

    upload(planner, b"<osm/>", "town.osm")
    assert planner.problem.value and Path("town.osm").read_bytes() == TOWN

    Path("town.osm").unlink()  # as on another computer
    again = Planner()
    upload(again, saved(planner))
    assert again.plan is None and "town.osm" in again.problem.value
    upload(again, TOWN, "town.osm")
    assert seats(again) == seats(planner) and not again.problem.value


def test_the_cards_of_one_way_are_never_made_for_the_riders_of_the_other():
    Path("town.osm").write_bytes(TOWN)
    planner = Planner(roads="town.osm")
    change(planner, planner.venue, "2 High Street")
    upload(
        planner,
        b"name,Do you need a taxi?,address\n"
        b"Al,Yes - home only,4 High St\nBo,Yes - to the venue only,9 Lost Rd\n",
    )
    assert names(planner) == ["Al"]
    enter(planner, planner.settings, to_venue=True)
    assert planner.plan is None and not planner.link.value
    answer(planner, {"Bo": "6 High St"})
    assert names(planner) == ["Bo"] and planner.plan.instance.to_venue


def test_only_the_geocoder_that_was_given_is_asked_and_only_once():
    from geopy import Location

    class Service:
        def geocode(self, text, **_):
            asked.append(text)
            number = int(text.split()[0])
            raw = {"class": "place", "type": "house", "osm_type": "node"}
            return [Location(f"{number} High Street", (HOUSES[number], 8), raw)]

    asked = []
    planner = Planner(geocoder=Service(), geocoder_options={"delay": 0})
    change(planner, planner.venue, "2 High Street")
    upload(planner, b"name,address\nAl,4 High Street\nBo,6 High Street\n")
    move_a_guest(planner)
    assert asked == ["2 High Street", "4 High Street", "6 High Street"]
    without = Planner()
    upload(without, saved(planner))
    assert seats(without) == seats(planner)

    # The lesson's list comes up first on the next day, and must not empty the cache.
    again = Planner(INSTANCES / "guests.csv", geocoder=Service(), geocoder_options={"delay": 0})
    press(again, again.carry_on)
    assert seats(again) == seats(planner) and len(asked) == 3
    upload(again, b"name,address\nAl,4 High Street\n")
    assert b"6 High" not in Path("planner.geocoded.json").read_bytes()


def test_moves_follow_their_guests_through_removals_and_additions(planner):
    move_a_guest(planner)
    moved, gone = sorted(seats(planner).values()), names(planner)[1]
    remove(planner, gone)
    add(planner, "41.75, -87.6")
    planner.wait()
    now = [set(taxi) - {names(planner)[-1]} for taxi in seats(planner).values()]
    assert sorted(map(sorted, filter(None, now))) == sorted(
        sorted(set(taxi) - {gone}) for taxi in moved
    )
    assert "taxinb-warning" not in planner.result.value
    enter(planner, planner.settings, capacity=3)
    assert "taxinb-warning" in planner.result.value


def test_a_double_click_does_its_work_once(planner):
    planner.mover.guest.value, planner.list.new_point.value = 1, "41.75, -87.6"
    for button in planner.mover.button, planner.list.add, planner.list.remove:
        before = len(planner.editor.earlier)
        button.click()
        button.click()
        assert len(planner.editor.earlier) == before + 1 and not planner.problem.value


def test_reseat_gives_up_the_moves_and_undo_brings_them_back(planner):
    best = planner.plan
    move_a_guest(planner)
    moved = planner.plan
    assert f"{moved.cost - best.cost:.2f}" in planner.headline.value and moved.cost > best.cost
    press(planner, planner.reseat)
    assert planner.plan == best
    press(planner, planner.undo)
    assert planner.plan == moved


def test_issued_taxis_stay_when_guests_cancel_and_a_fresh_plan_is_offered(planner):
    press(planner, planner.issue)
    before = seats(planner)
    gone = [before[1][0], before[2][0], before[2][1], before[1][1]]
    for name in gone:
        remove(planner, name)
    assert seats(planner) == {n: [g for g in taxi if g not in gone] for n, taxi in before.items()}
    assert [taxi.version for taxi in planner.plan.rows()] == [2, 2, 1, 1]
    news = re.search("taxinb-news.*?</div>", planner.result.value, re.S)[0]
    told = {name for taxi in before.values() for name in taxi if name in news}
    assert told == {*before[1], *before[2]}

    kept, optimum = planner.plan.cost, taxinb.prove(planner.plan.instance).plan.cost
    assert kept > optimum and f"{kept - optimum:.2f}" in planner.headline.value
    press(planner, planner.reseat)
    assert planner.plan.cost == pytest.approx(optimum)
    fresh = planner.plan.rows()
    press(planner, planner.issue)
    assert planner.plan.rows() == fresh and "taxinb-news" in planner.result.value


def test_moves_reach_the_other_way_even_after_their_cards_went_out(planner):
    move_a_guest(planner)
    moved = set(map(frozenset, planner.plan.taxis))
    press(planner, planner.issue)
    enter(planner, planner.settings, to_venue=True)
    assert set(map(frozenset, planner.plan.taxis)) == moved


def test_a_fresh_plan_after_the_cards_never_passes_for_moves_by_hand(planner):
    press(planner, planner.issue)
    press(planner, planner.reseat)
    for name in "Guest in Kenwood", "Guest in Pilsen", "Guest in Lake View":
        remove(planner, name)
    fresh = seats(planner)
    assert len(fresh) == 3 and "Your moves" not in planner.headline.value
    enter(planner, planner.settings, to_venue=True)
    assert not planner.event.way.moves
    move_a_guest(planner)
    enter(planner, planner.settings, to_venue=False)
    assert seats(planner) == fresh


def test_questions_name_the_street_map_as_it_may_be_an_earlier_event_s(planner):
    upload(planner, TOWN, "town.osm")
    upload(planner, REPLIES)
    assert planner.plan is None and "town.osm" in planner.headline.value


def test_the_looked_up_addresses_are_deleted_with_the_last_event(planner):
    for each in planner, Planner(INSTANCES / "guests.csv"):
        remove(each, "Guest in Uptown")
    (cache := Path("planner.geocoded.json")).touch()
    for is_left in True, False:
        Planner().delete.click()
        assert cache.exists() == is_left


def test_a_removed_guest_stays_out_when_a_namesake_replies_and_can_be_put_back(planner):
    with_replies(planner)
    remove(planner, "Di")
    upload(planner, REPLIES + b"Di,Yes - both ways,41.6,-87.6\n")
    pick(planner, "each")
    assert [place.lat for place in planner.plan.instance.places[1:]] == [41.88, 42, 42, 41.6]
    planner.list.chosen.index = 5
    press(planner, planner.list.put_back)
    assert names(planner).count("Di") == 2


def test_a_guest_who_was_added_by_hand_and_then_replies_has_one_seat(planner):
    with_replies(planner)
    add(planner, "41.75, -87.6")
    enter(planner, planner.list.form, name="Flo")
    upload(planner, REPLIES + b"Flo,Yes - both ways,41.75,-87.6\n")
    assert names(planner) == ["Al", "Bo", "Cy", "Di", "Flo"]


@pytest.mark.parametrize(("name", "warnings"), [("FLO", 1), ("Flora", 0), ("", 0)])
def test_an_added_guest_whose_first_reply_is_no_is_warned_of(planner, name, warnings):
    with_replies(planner)
    add(planner, "41.75, -87.6")
    enter(planner, planner.list.form, name="Flo")
    upload(planner, REPLIES + f"{name},No,,\n".encode())
    assert "Flo" in names(planner)
    assert sum("Flo" in doubt for doubt in planner.event.way.doubts) == warnings


@pytest.mark.parametrize(("lat", "seats_of_flo"), [(41.7502, 1), (41.8, 2)])
def test_an_added_guest_is_known_by_name_and_a_near_home_or_else_warned_of(
    planner, lat, seats_of_flo
):
    with_replies(planner)
    for text in "41.75, -87.6", "41.6, -87.6":
        add(planner, text)
    choose(planner, "Passenger 5")
    enter(planner, planner.list.form, name="flo")
    upload(planner, REPLIES + f"Flo,Yes - both ways,{lat},-87.6\n".encode())
    assert [name.title() for name in names(planner)].count("Flo") == seats_of_flo
    assert sum("Flo" in doubt for doubt in planner.event.way.doubts) == 1
    upload(planner, REPLIES + f"Flo,No,{lat},-87.6\n".encode())
    add(planner, "41.65, -87.6")
    assert len(names(planner)) == 5 + seats_of_flo


@pytest.mark.parametrize(
    ("rows", "riders", "warnings"),
    [
        ("Iain,i@example.com,Yes,41.96,-87.67", [], 1),
        ("Ian,i@example.com,Yes,41.7,-87.67", [], 0),
        ("Ian,work@example.com,Yes,41.96,-87.67", [], 0),
        ("Jo,j@example.com,Yes,41.96,-87.67", ["Jo"], 1),
        ("Ian,i@example.com,No,41.96,-87.67\nJo,j@example.com,Yes,41.96,-87.67", ["Jo"], 0),
    ],
)
def test_a_removed_guest_is_known_by_two_of_name_email_and_home(planner, rows, riders, warnings):
    others = "name,email,Coming?,lat,lon\nAl,a@example.com,Yes,41.88,-87.63\n"
    change(planner, planner.venue, "41.9, -87.7")
    upload(planner, f"{others}Ian,i@example.com,Yes,41.96,-87.67\n".encode())
    remove(planner, "Ian")
    upload(planner, f"{others}{rows}\n".encode())
    assert names(planner) == ["Al", *riders] and len(planner.event.way.doubts) == warnings


@pytest.mark.parametrize("button", ["carry_on", "leave", "delete"])
def test_an_upload_waits_until_the_earlier_event_is_taken_up_or_left(planner, button):
    with_replies(planner)
    remove(planner, "Di")
    press(planner, planner.issue)
    for copy in sorted(Path(".taxinb").glob("*.json"), key=os.path.getmtime)[:-1]:
        copy.unlink()
    again = Planner()
    change(again, again.venue, "41.9, -87.7")
    upload(again, REPLIES + b"Flo,Yes - both ways,41.75,-87.6\n")
    assert again.plan is None
    press(again, getattr(again, button))
    assert "Flo" in names(again)
    assert ("Di" not in names(again)) == bool(again.plan.versions) == (button == "carry_on")


def test_a_list_of_strangers_starts_another_event_and_the_first_is_still_kept(planner):
    with_replies(planner)
    add(planner, "41.75, -87.6")
    planner.wait()
    press(planner, planner.issue)
    first = planner.event
    upload(planner, b"name,lat,lon\nGus,41.81,-87.63\nIda,,\nHal,41.99,-87.7\n", "other.csv")
    answer(planner, button="later")
    assert names(planner) == ["Gus", "Hal"] and "taxinb-news" not in planner.result.value
    kept = [Planner(path).event for _, path in Planner().copies.options]
    assert kept[:2] == [planner.event, first]


def test_the_event_is_kept_for_its_owner_alone_and_offered_again(planner):
    assert not Path(".taxinb").exists()
    remove(planner, "Guest in Uptown")
    (copy,) = Path(".taxinb").glob("*.json")
    assert os.name != "posix" or copy.stat().st_mode & 0o077 == 0
    if shutil.which("git"):
        subprocess.run(["git", "init", "-q"], check=True)
        assert subprocess.check_output(["git", "status", "--porcelain"]) == b""

    Path(".taxinb/event-cut.json").write_bytes(copy.read_bytes()[:300])
    other = Planner(INSTANCES / "guests.csv")
    remove(other, "Guest in Avondale")  # which must not replace the first event
    again = Planner()
    assert len(again.copies.options) == 2
    press(again, again.delete)
    press(again, again.delete)
    again.copies.index = 0
    press(again, again.carry_on)
    assert again.event == planner.event and seats(again) == seats(planner)
    assert len(Planner().copies.options) == 1


def test_a_copy_that_cannot_be_written_is_told_and_stops_no_plan(planner):
    Path(".taxinb").touch()
    remove(planner, "Guest in Uptown")
    assert ".taxinb" in planner.problem.value and len(names(planner)) == 11


@pytest.mark.parametrize(
    ("content", "size"), [(b"", None), (b"\xd0\xcf\x11\xe0", None), (REPLIES, 10**9)]
)
def test_a_refused_upload_changes_nothing_and_stops_no_later_one(planner, content, size):
    plan = planner.plan
    upload(planner, content, size=size)
    assert "mine.csv" in planner.problem.value and planner.plan is plan
    with_replies(planner)
    assert names(planner) == ["Al", "Bo", "Cy", "Di"] and not planner.problem.value


def test_a_refused_setting_hides_the_cards_until_it_is_mended(planner):
    numbers = planner.settings.controls
    change(planner, numbers["max_delay"], "soon")
    remove(planner, "Guest in Uptown")
    assert "soon" in planner.problem.value and planner.link.layout.display == "none"
    assert "✖" in planner.tabs.titles[2]
    numbers["max_delay"].value = ""
    change(planner, numbers["max_taxis"], "3")
    assert "4 taxis would do" in planner.problem.value and not planner.link.value
    numbers["max_taxis"].value = ""
    change(planner, numbers["minimum_fare"], "7,90")
    assert planner.plan.instance.minimum_fare == 7.9
    assert not planner.problem.value and planner.link.layout.display is None


def test_another_city_has_shares_until_its_tariff_is_given(planner):
    upload(planner, b"name,role,lat,lon\nHall,origin,35.68,139.76\nAl,,35.7,139.7\n")
    assert planner.plan.instance.unpriced
    enter(planner, planner.settings, currency="JPY")
    assert planner.plan is None and "--per-km" not in planner.problem.value
    enter(planner, planner.settings, minimum_fare="500", per_km="400")
    assert planner.plan.cost > 2000 and not planner.problem.value


def test_the_settings_reach_the_plan_and_a_saved_event_opens_as_it_was(planner):
    planner.vehicles.add.click()
    enter(planner, planner.vehicles.form, rate="1,1", count="1")
    enter(planner, planner.settings, to_venue=True, time="6.30 pm", hour=17)
    planner.list.chosen.index = 1
    enter(planner, planner.list.form, together="us")
    assert "taxinb-warning" in planner.result.value  # a group of one
    planner.list.chosen.index = 9
    enter(planner, planner.list.form, together="us")
    best = planner.plan
    assert best.instance.together == ((1, 9),)
    assert (best.instance.arrive_by, best.instance.hour) == ("18:30", 17)
    assert [vehicle.name for vehicle in best.vehicles].count("minivan") == 1
    assert naive.cost(best) == pytest.approx(taxinb.prove(best.instance).plan.cost)

    move_a_guest(planner)
    again = Planner()
    upload(again, saved(planner))
    assert again.plan == planner.plan != best and again.event == planner.event
    assert again.vehicles.form.controls["rate"].value == "1.1"
    assert again.settings.controls["hour"].label == "17:00"


def test_refused_text_is_not_carried_to_another_guest_or_vehicle(planner):
    for tab, box in (planner.list, "max_delay"), (planner.vehicles, "count"):
        press(planner, planner.vehicles.add)
        press(planner, planner.vehicles.add)
        tab.chosen.index, event = 1, planner.event
        enter(planner, tab.form, **{box: "-5"})
        assert planner.problem.value and planner.event == event
        tab.chosen.index = 2
        assert not planner.problem.value and not tab.form.controls[box].value
    planner.vehicles.remove.click()
    press(planner, planner.vehicles.remove)  # a double click
    assert len(planner.event.setup.vehicles) == 3


def test_the_driver_gets_all_of_a_typed_address():
    Path("town.osm").write_bytes(TOWN)
    planner = Planner(roads="town.osm")
    for text in "2 High Street", "Flat 3b, 4 High Street":
        add(planner, text)
    assert planner.plan.instance.places[1].lat == HOUSES[4]
    assert planner.plan.instance.addresses == ("2 High Street", "Flat 3b, 4 High Street")


def test_users_text_stays_text(planner):
    change(planner, planner.venue, "41.9, -87.7")
    sheet = b"name,party size,lat,lon\n<img a>,1,41.88,-87.63\n<img>Bo,2,,\n<img c>,1,42,-87.7\n"
    upload(planner, sheet, "<img d>.csv")

    def html(widget):
        own = widget.value if type(widget).__name__ == "HTML" else ""
        return own + "".join(map(html, getattr(widget, "children", ())))

    assert "<img" not in html(planner)
    answer(planner, button="later")
    press(planner, planner.issue)
    remove(planner, "<img c>")
    assert "<img" not in html(planner) and "&lt;img&gt;Bo" in planner.headline.value


def test_places_can_be_typed_clicked_and_dragged():
    planner = Planner()
    for text in ("41.88, -87.63", "41,95; -87,65", "downtown", "95, 200"):
        planner.list.new_point.value = text
        planner.list.add.click()
        assert bool(planner.problem.value) == (not text.startswith("41"))
    enter(planner, planner.list.form, place="41.7, -87.6")
    assert planner.plan.instance.places == (("Origin", 41.88, -87.63), ("Passenger 1", 41.7, -87.6))
    view = planner.map.center, planner.map.zoom
    for _ in range(2):  # a double click, on the next world to the east
        planner.map._handle_leaflet_event(None, CLICK | {"coordinates": [41.8, 272.3]}, [])
    drag(planner, 0, 41.9, -87.7)
    assert (planner.map.center, planner.map.zoom) == view and len(planner.event.points) == 3
    planner.wait()
    assert planner.plan.instance.places[::2] == (
        ("Origin", 41.9, -87.7),
        ("Passenger 2", 41.8, -87.7),
    )


def test_a_plan_that_ends_after_a_newer_edit_is_never_shown(planner, monkeypatch):
    from taxinb.widgets.planning import planner as module

    begun, edited, solve = threading.Event(), threading.Event(), module.outcome_of

    def slowly(event, instance):
        shown.append(planner.plan)
        begun.set()
        assert edited.wait(60)
        return solve(event, instance)

    shown = []
    monkeypatch.setattr(module, "outcome_of", slowly)
    drag(planner, 1, 41.95, -87.65)
    assert begun.wait(60)
    drag(planner, 1, 41.7, -87.6)
    edited.set()
    planner.wait()
    assert shown == [None, None] and planner.plan.instance.places[1].lat == 41.7


@pytest.mark.parametrize("name", ["event-1.json", "event-1-edited.json"])
def test_an_event_of_version_1_opens_whole(name):
    sample = PINNED.with_name(name)
    stored, planner = json.loads(sample.read_bytes()), Planner()
    upload(planner, saved(Planner(sample)))
    event, instance, setup = planner.event, planner.plan.instance, stored["setup"]
    points = [point._asdict() for point in event.points]
    for point, before in zip(json.loads(json.dumps(points)), stored["points"], strict=True):
        assert point.items() >= before.items()
    assert list(map(list, planner.plan.taxis)) == stored["taxis"]
    assert set(instance.notes) >= set(stored["reading"]["account"])
    assert (instance.to_venue, instance.arrive_by) == (setup.pop("to_venue"), setup.pop("time"))
    assert instance.minimum_fare == setup.pop("tariff")["minimum_fare"]
    assert json.loads(saved(planner))["setup"].items() >= setup.items()
    with pytest.raises(taxinb.InputError, match="planner"):
        taxinb.load(sample)


def test_the_edits_in_an_event_of_version_1_hold_for_its_list_on_the_other_way():
    planner = Planner(PINNED.with_name("event-1-edited.json"))
    enter(planner, planner.settings, to_venue=True)
    assert planner.plan is None
    upload(planner, REPLIES.replace(b"-87.66", b"-87.6"))
    assert names(planner) == ["Alice", "Bo", "Ed", "Passenger 4"]
    assert planner.plan.instance.apart == ((1, 2),)
    enter(planner, planner.settings, to_venue=False)
    assert list(seats(planner).values()) == [["Alice", "Passenger 4"], ["Cy", "Bo"]]


def test_the_addresses_that_were_mended_in_version_1_stay_mended_when_the_list_comes_again():
    Path("town.osm").write_bytes(TOWN)
    planner = Planner(PINNED.with_name("event-1-mended.json"))
    places, taxis = planner.plan.instance.places, seats(planner)
    upload(planner, FORM + b"Di,\nEd,somewhere\n")
    assert planner.plan.instance.places == places and seats(planner) == taxis
    assert "Nowhere" in planner.plan.instance.addresses[3]


def test_an_event_of_version_2_opens_whole():
    sample = PINNED.with_name("event-2.json")
    planner = Planner(sample)
    assert json.loads(saved(planner)) == json.loads(sample.read_bytes())
    assert sorted(names(planner)) == ["Alice", "Bo", "Cy", "Passenger 5"]


@pytest.mark.parametrize(
    ("name", "old", "new", "said"),
    [
        ("event-1.json", '"version": 1', '"version": 3', "Upgrade"),
        ("event-1.json", '"party": 2', '"party": "two"', "points[1].party"),
        ("event-1.json", '"hour"', '"hours"', "$.setup"),
        ("event-1.json", '"split": "equal"', '"split": "half"', "unknown split"),
        ("event-2.json", '"content": "', '"content": "é', "$.content"),
        ("event-2.json", "41.75,", "141.75,", "$.added[0].place.lat"),
        ("event-2.json", '"stale": false', '"stale": 0', "$.ways[0].stale"),
        ("event-2.json", '"edits": [', '"edits": [[],', "$.edits[0]"),
        ("event-2.json", '"taxinb-plan"', '"plan"', "taxinb-plan"),
    ],
)
def test_a_damaged_event_changes_nothing(planner, name, old, new, said):
    plan = planner.plan
    upload(planner, PINNED.with_name(name).read_bytes().replace(old.encode(), new.encode()))
    assert said in planner.problem.value and planner.plan is plan


def test_every_move_keeps_the_rules_or_says_which_it_would_break():
    refusals = swaps = 0
    for instance in map(naive.event, range(40)):
        if naive.optimum(instance) == float("inf"):
            continue
        plan = taxinb.solve(instance, iterations=0)
        for _, words, moved in moves_for(plan, 1):
            refusals, swaps = refusals + (moved is None), swaps + ("swapping" in words)
            assert (moved is None) == ("no, as" in words)
            if moved:
                shown = float(words.split(":")[0].replace("−", "-"))
                assert shown == pytest.approx(naive.cost(moved) - plan.cost, abs=0.0051)
                (target,) = map(int, re.findall(r"taxi (\d)", words) or [0])
                company = next(set(taxi) for taxi in moved.taxis if 1 in taxi)
                assert "swapping" in words or not target or company > set(plan.taxis[target - 1])
    assert refusals and swaps
