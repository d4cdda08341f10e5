"""How the planner is worked in a browser."""

import json
from pathlib import Path

from playwright.sync_api import expect

from tests.jupyter import press, says

RSVP = b"""Name,Coming?,Which do you need?,How many of you?,Latitude,Longitude
Al,Yes,Cake;Taxi home,2,41.95,-87.65
Bo,Maybe,Taxi home,1,41.92,-87.70
Cy,Yes,Cake,3,41.80,-87.60
Di,Yes,Taxi home,1,41.85,-87.66
Ed,Yes,Cake;Taxi home,1,41.97,-87.68
"""
TWO = b"name;lat;lon\nHall;41,88;-87,63\n<b>Bo</b>;41,95;-87,65\n=1+1;41,80;-87,60\n"


def upload(lab, content):
    with lab.page.expect_file_chooser() as chooser:
        lab.get_by_role("button", name="Upload a file").press("Enter")
    chooser.value.set_files({"name": "mine.csv", "mimeType": "text/csv", "buffer": content})


def open_tab(lab, name):
    lab.get_by_role("tab", name=name).click()


def overrule_a_guess(lab):
    upload(lab, RSVP)
    says(lab, "for 3 passengers")
    expect(lab.locator(".taxinb-warning").first).to_be_visible()
    maybe = lab.get_by_label("↳ Maybe")
    maybe.press("n")  # to the next answer that starts so
    says(lab, "for 2 passengers")
    expect(maybe).to_be_focused()
    lab.get_by_role("tab", name="File").focus()
    for key in ("Home", "Enter"):
        lab.page.keyboard.press(key)
    expect(lab.locator(".taxinb-fares")).to_be_visible()
    expect(lab.get_by_role("button", name="see File")).to_be_visible()


def use_the_map(page, lab):
    fares, map_ = lab.locator(".taxinb-fares"), lab.locator(".leaflet-container")
    page.wait_for_timeout(1000)  # the map glides to the new places
    map_.dblclick(position={"x": 60, "y": 200})
    says(lab, "for 3 passengers")
    before = fares.inner_text()
    lab.locator('.taxinb-stop[title*="Passenger 3"]').hover()
    frame = map_.bounding_box()
    page.mouse.down()
    page.mouse.move(frame["x"] + 100, frame["y"] + 120, steps=5)
    page.mouse.up()
    expect(fares).not_to_have_text(before, use_inner_text=True)
    says(lab, "for 3 passengers")


def planner(page, lab):
    upload(lab, b"name,address\nBo,1 Main St\n")
    says(lab, "addresses but no coordinates")
    says(lab, "for 12 passengers")
    overrule_a_guess(lab)
    upload(lab, TWO)
    expect(lab.locator(".taxinb-fares")).to_contain_text("<b>Bo</b>")
    says(lab, "for 2 passengers")
    use_the_map(page, lab)

    open_tab(lab, "List")
    lab.get_by_label("new place").fill("41.9, -87.7")
    for key in ("Tab", "Enter"):
        page.keyboard.press(key)
    says(lab, "for 4 passengers")
    press(lab, "Undo")
    says(lab, "for 3 passengers")

    lab.get_by_label("file type").select_option("json")
    with page.expect_download() as download:
        lab.get_by_text("Download taxis.json").click()
    plan = json.loads(Path(download.value.path()).read_bytes())
    assert [rider["name"] for rider in plan["passengers"]] == ["<b>Bo</b>", "=1+1", "Passenger 3"]

    with page.expect_download() as download:
        lab.get_by_text("Save the event").click()
    upload(lab, TWO)  # the same file again
    expect(lab.locator(".taxinb-warning", has_text="were made again")).to_be_visible()
    press(lab, "Clear")
    says(lab, "Upload a list")
    upload(lab, Path(download.value.path()).read_bytes())
    says(lab, "for 3 passengers")


WORK = {"Planner": planner}
