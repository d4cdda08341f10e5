"""Every lesson in JupyterLab, and its lab worked with the mouse."""

import json
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.jupyter import jupyterlab, move_slider

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
ROUTES = ".leaflet-overlay-pane path"
ERRORS = (
    '[data-mime-type="application/vnd.jupyter.error"], '
    '[data-mime-type="application/vnd.jupyter.stderr"], '
    ".jupyter-widgets-error-widget, .taxinb-error"
)


@pytest.fixture(scope="module")
def lesson(tmp_path_factory):
    with jupyterlab(tmp_path_factory.mktemp("lab")) as opened:
        yield opened


@contextmanager
def redrawn(page):
    plot = page.locator("img.taxinb-plot").first
    expect(plot).not_to_have_js_property("naturalWidth", 0)
    before = pixels(plot)
    yield
    for _ in range(600):
        if pixels(plot) != before:
            return
        page.wait_for_timeout(100)
    pytest.fail("the plot did not change")


def pixels(image):
    return image.evaluate(
        """async image => {
            await image.decode().catch(() => {});
            const canvas = new OffscreenCanvas(200, 100).getContext('2d');
            canvas.drawImage(image, 0, 0, 200, 100);
            return canvas.getImageData(0, 0, 200, 100).data.join();
        }"""
    )


def press(page, label):
    page.locator(".jp-OutputArea").get_by_role("button", name=label, exact=True).click()


def says(page, text):
    expect(page.locator(".widget-html-content", has_text=text).first).to_be_visible()


def sliders(page):
    for label, share, call in [
        ("crossover pC", 0.2, "p_crossover=0.2"),
        ("mutation pM", 1, "p_mutation=1.0"),
        ("population", 1, "population=100"),
    ]:
        with redrawn(page):
            move_slider(page, label, share)
        says(page, call)
    expect(page.locator(".leaflet-container").last.locator(ROUTES).nth(7)).to_be_attached()


def start(page):
    plan = page.locator(".leaflet-container").nth(1)
    expect(plan.locator(ROUTES)).to_have_count(8)
    expect(plan.locator('.taxinb-stop[title*="pays"]')).to_have_count(30)
    frame = plan.bounding_box()
    stops = [stop.bounding_box() for stop in plan.locator(".taxinb-stop").all()]
    assert all(
        0 < s["x"] - frame["x"] < frame["width"] and 0 < s["y"] - frame["y"] < frame["height"]
        for s in stops
    )
    assert max(s["y"] for s in stops) - min(s["y"] for s in stops) > frame["height"] / 2
    dots = plan.locator(".taxinb-stop:empty")
    crowded = dots.count()
    plan.get_by_title("Zoom in").click()
    expect(dots).not_to_have_count(crowded)
    sliders(page)


def problem(page):
    press(page, "3")
    page.locator('.taxinb-stop[title^="passenger 7 "]').dispatch_event("click")
    says(page, "10 still waiting")
    expect(page.locator(ROUTES)).to_have_count(1)
    expect(page.locator('.taxinb-stop[title$="taxi 1, stop 2"]')).to_have_text("7")


def encoding(page):
    page.get_by_label("genome", exact=True).fill("1 0 2 0 3 0 4 0 5")
    says(page, "cost 66.00")
    expect(page.locator(ROUTES)).to_have_count(5)
    expect(page.locator('.taxinb-stop[title*="taxi 4, stop 1"]')).to_have_text("4")


def repair(page):
    for button, text in [
        ("Next ▶", "Borrow:"),
        ("Next ▶", "Move:"),
        ("◀ Back", "Borrow:"),
        ("To the end", "Done:"),
    ]:
        press(page, button)
        says(page, text)
    expect(page.locator(ROUTES).nth(4)).to_be_attached()


def pbx(page):
    for text in ("Copy:", "Mark:", "Fill:"):
        press(page, "Next ▶")
        says(page, text)
    press(page, "5")
    says(page, "Step 1 of 9")
    press(page, "To the end")
    says(page, "Repair:")
    expect(page.locator(".leaflet-container").last.locator(ROUTES).first).to_be_attached()


def greedy(page):
    press(page, "Next ▶")
    press(page, "Next ▶")
    says(page, "riding alone counts as")
    press(page, "To the end")
    says(page, "for 76.46")
    move_slider(page, "minimum fare", 1)
    says(page, "Done: 3 taxis, for 1")


def islands(page):
    with redrawn(page):
        press(page, "Start")
        says(page, "on engine 0")
    press(page, "Stop")
    says(page, "Stopped")


def sliding(label):
    def work(page):
        with redrawn(page):
            move_slider(page, label, 0.7)

    return work


def fair_rides(page):
    before = page.locator(ROUTES).count()
    sliding("point")(page)
    expect(page.locator(ROUTES).nth(before)).to_be_attached()


def planner(page):
    def upload(content):
        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Upload a list").click()
        chooser.value.set_files({"name": "mine.csv", "mimeType": "text/csv", "buffer": content})

    upload(b"name,address\nBo,1 Main St\n")
    says(page, "addresses but no coordinates")
    says(page, "for 12 passengers")
    upload(b"name;lat;lon\nHall;41,88;-87,63\n<b>Bo</b>;41,95;-87,65\n=1+1;41,80;-87,60\n")
    says(page, "for 2 passengers")
    expect(page.locator(".taxinb-fares")).to_contain_text("<b>Bo</b>")
    page.wait_for_timeout(1000)  # the map glides to the new places
    page.locator(".leaflet-container").click(position={"x": 120, "y": 200})
    says(page, "for 3 passengers")
    before = page.locator(".taxinb-fares").inner_text()
    page.locator('.taxinb-stop[title*="Passenger 3"]').hover()
    frame = page.locator(".leaflet-container").bounding_box()
    page.mouse.down()
    page.mouse.move(frame["x"] + 230, frame["y"] + 120, steps=5)
    page.mouse.up()
    expect(page.locator(".taxinb-fares")).not_to_have_text(before, use_inner_text=True)
    says(page, "for 3 passengers")
    page.get_by_label("file type").select_option("json")
    with page.expect_download() as download:
        page.get_by_text("Download taxis.json").click()
    plan = json.loads(Path(download.value.path()).read_bytes())
    assert [rider["name"] for rider in plan["passengers"]] == ["<b>Bo</b>", "=1+1", "Passenger 3"]


LABS = {
    "00_start": start,
    "01_problem": problem,
    "02_encoding": encoding,
    "03_repair": repair,
    "04_pbx": pbx,
    "05_greedy": greedy,
    "06_micro_ea": sliders,
    "07_islands": islands,
    "08_experiments": sliding("generation"),
    "09_how_good": sliding("seconds each"),
    "10_from_gps": sliding("radius"),
    "11_fair_rides": fair_rides,
    "12_planner": planner,
}


@pytest.mark.parametrize("name", sorted(path.stem for path in NOTEBOOKS.glob("*.ipynb")))
def test_a_lesson_runs_and_its_lab_works(lesson, name):
    widgets = (NOTEBOOKS / f"{name}.ipynb").read_text("utf-8").count("run this cell to")
    with lesson(name) as page:
        assert page.locator(ERRORS).all_inner_texts() == []
        expect(
            page.locator(
                ".jp-OutputArea-output > .jupyter-widgets, .jp-OutputArea-output > .leaflet-widgets"
            )
        ).to_have_count(widgets)
        LABS[name](page)
        assert page.locator(ERRORS).all_inner_texts() == []
        assert not page.get_by_text("run this cell to").count()
