"""Every lesson in JupyterLab, as a student has it, and each of its labs worked by hand."""

import importlib
import io
import pkgutil
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import nbformat
import pytest
from PIL import Image
from playwright.sync_api import expect

import taxinb.widgets
from tests.course import labs as lab_tests
from tests.course.labs.planner import upload
from tests.course.labs.test_planner import FORM, TOWN
from tests.course.lessons import LESSONS, cells, needed_by_labs
from tests.jupyter import (
    ERRORS,
    NOTEBOOKS,
    PANE,
    command,
    jupyterlab,
    labs,
    press,
    run_all,
    run_cell,
    says,
    scroll_to,
    scroll_to_cell,
)

WORK = {
    name: work
    for module in pkgutil.iter_modules(lab_tests.__path__, f"{lab_tests.__name__}.")
    if ".test_" not in module.name
    for name, work in getattr(importlib.import_module(module.name), "WORK", {}).items()
}
HIGHEST, WIDEST = 560, 800  # the notebook's pane is 647 pixels high
LIVE = ".jp-OutputArea-output > :is(.jupyter-widgets, .leaflet-widgets)"
STORED = "An interactive "
RUN_WHOLE = ("00_start", "02_encoding", "18_planner")
# Under Run All, these lessons' labs draw in threads while later cells draw too.
WITH_THREADS = ("09_sliders", "10_inheritance", "11_islands", "14_claims")
NO_NEW_LAB = ("07_loop", "08_selection", "10_inheritance")  # an earlier lesson works theirs

# A map's tiles and lines are parts of the map, and no pictures of their own.
WITHOUT_ALT_TEXT = """() => {
    const pictures = ':is(.jp-OutputArea-output, .jp-MarkdownOutput) :is(img, svg)';
    const parts = '.leaflet-container, mjx-container, svg svg, [aria-hidden=true]';
    const described = 'img[alt]:not([alt=""]), :is(svg, [role=img])[aria-label]';
    return [...document.querySelectorAll(pictures)]
        .filter(picture => !picture.closest(`${parts}, ${described}`))
        .map(picture => picture.closest('.jp-Cell').textContent.slice(0, 200));
}"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("lab")


@pytest.fixture(scope="module")
def lesson(folder):
    with jupyterlab(folder) as opened:
        yield opened


def notebook_of(file, *sources):
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), file)
    return file


def assert_fits(lab, name):
    width, height = lab.evaluate("lab => [lab.scrollWidth, lab.scrollHeight]")
    assert width <= WIDEST and height <= HIGHEST, f"{name} is {width} by {height} pixels"


def assert_no_prediction_is_given_away(page, path):
    """What follows a folded answer may show the result, so it starts a whole pane further down."""
    every = cells(path)
    asked = [i for i, cell in enumerate(every) if "**Predict first.**" in cell["source"]]
    answered = [i for i, cell in enumerate(every) if cell["kind"] == "answer"]
    for question, answer in zip(asked, answered, strict=True):
        cell = scroll_to_cell(page, question)
        words = cell.locator("strong", has_text="Predict first.")
        above = words.bounding_box()["y"] - cell.bounding_box()["y"]
        between = (scroll_to_cell(page, index) for index in range(question, answer + 1))
        distance = sum(cell.bounding_box()["height"] for cell in between) - above
        assert distance > page.locator(PANE).bounding_box()["height"]


def test_every_lab_can_be_worked():
    names = {name for name in taxinb.widgets.__all__ if name.endswith(("Lab", "Planner"))}
    assert set(WORK) == names


def visits():
    for path in LESSONS:
        marks = [pytest.mark.slow] * (path.stem in NO_NEW_LAB)
        yield pytest.param(path, path.stem in RUN_WHOLE, marks=marks, id=path.stem)
        if path.stem in WITH_THREADS:
            yield pytest.param(path, True, marks=pytest.mark.slow, id=f"{path.stem}-run-all")


@pytest.mark.parametrize(("path", "whole"), list(visits()))
def test_a_lesson_reads_well_and_its_labs_work(lesson, path, whole):
    """nbval runs every cell of every lesson. Here a few are run whole, and elsewhere the labs."""
    every = cells(path)
    with lesson(path, run=False) as page:
        assert_no_prediction_is_given_away(page, path)
        if whole:
            run_all(page)
        else:
            for index in needed_by_labs(every):
                run_cell(page, index)
        assert page.locator(ERRORS).all_text_contents() == []
        assert page.locator(".jp-OutputArea-output", has_text="✗").all_text_contents() == []
        expect(page.locator(LIVE)).to_have_count(sum(STORED in str(cell) for cell in every))
        page.wait_for_function(f"!({WITHOUT_ALT_TEXT})().length")  # a lab may still be drawing
        for lab in labs(page).all():
            classes = lab.get_attribute("class").split()
            known = [name for name in WORK if f"taxinb-{name}" in classes]
            assert known, f"no WORK for {classes}"
            assert_fits(scroll_to(lab), known[0])
            WORK[known[0]](page, lab)
            assert_fits(lab, known[0])
        assert page.locator(ERRORS).all_text_contents() == []
        assert page.evaluate(WITHOUT_ALT_TEXT) == []


@pytest.mark.parametrize("name", ["00_start", "03_repair"])
def test_shift_enter_leaves_the_whole_lab_in_the_window(lesson, name):
    index = [cell["kind"] for cell in cells(NOTEBOOKS / f"{name}.ipynb")].index("lab")
    with lesson(name, run=False) as page:
        code = scroll_to_cell(page, index).locator(".cm-content")
        code.evaluate("code => code.scrollIntoView({block: 'end'})")  # as a reader comes to it
        code.click()
        page.keyboard.press("Shift+Enter")
        expect(labs(page)).to_be_in_viewport(ratio=0.98)


def test_the_last_link_leads_back_to_the_top(lesson):
    with lesson("06_pbx", run=False) as page:
        last = scroll_to_cell(page, len(cells(NOTEBOOKS / "06_pbx.ipynb")) - 1)
        last.get_by_role("link", name="at the top").click()
        expect(page.locator(".jp-Notebook h1")).to_be_in_viewport()


TOY = """
import ipywidgets
from taxinb.widgets.lab import Lab
from taxinb.widgets.parts import row

class Toy(Lab):
    def __init__(self):
        super().__init__()
        box = ipywidgets.Text("1", description="number")
        self.on_change(lambda: int(box.value), box)
        go = self.button("Go", lambda: self.in_background(lambda stop: stop.wait(), "Waiting"))
        letter = ipywidgets.Dropdown(options=["a", "b"], description="letter")
        self.arrange(row(box), row(go, letter), self.progress)

Toy()
"""


def test_a_lab_takes_keys_keeps_an_error_by_its_control_and_can_be_stopped(lesson, tmp_path):
    with lesson(notebook_of(tmp_path / "toy.ipynb", TOY, "")) as page:
        lab = labs(page)
        box, error = lab.get_by_label("number"), lab.get_by_role("alert")
        go = lab.get_by_role("button", name="Go")
        box.fill("one")
        expect(error).to_contain_text("'one'")
        expect(box).to_be_focused()
        assert box.bounding_box()["y"] < error.bounding_box()["y"] < go.bounding_box()["y"]
        lab.get_by_label("letter").press("ArrowDown")  # JupyterLab would go to the next cell
        expect(lab.get_by_label("letter")).to_have_value("b")
        go.press("Enter")
        says(lab, "Waiting")
        press(lab, "Stop")
        says(lab, "Stopped")
        expect(error).to_be_visible()
        box.fill("1")
        expect(error).to_have_count(0)


def test_running_a_lab_s_cell_again_ends_the_old_lab_s_work(lesson, tmp_path):
    endless = "from taxinb.widgets import ring_lab\nring_lab.GENERATIONS, made = 10**9, []"
    cell = 'made.append(ring_lab.RingLab("tiny"))\nmade[-1]'
    asking = "made[0].wait(30)\nprint('working:', made[0]._worker.is_alive())"
    with lesson(notebook_of(tmp_path / "again.ipynb", endless, cell, asking), run=False) as page:
        run_cell(page, 0)
        run_cell(page, 1)
        press(labs(page), "Start")
        says(labs(page), "evolving")
        run_cell(page, 1)
        run_cell(page, 2)
        expect(page.get_by_text("working: False")).to_be_visible()


def test_a_lesson_that_was_saved_says_how_to_start_its_lab(lesson, folder, tmp_path):
    cell = 'from taxinb.widgets import GenomeLab\nGenomeLab("tiny")'
    with lesson(notebook_of(tmp_path / "saved.ipynb", cell)) as page:
        expect(labs(page)).to_be_visible()
        expect(page.get_by_text("press Shift+Enter")).to_be_hidden()
        command(page, "docmanager:save")

    with lesson(folder / "course" / "saved.ipynb", run=False) as page:  # with a new kernel
        expect(page.get_by_text("press Shift+Enter")).to_be_visible()
        expect(page.get_by_text("model not found")).to_be_attached()
        expect(page.get_by_text("model not found")).to_be_hidden()
        scroll_to_cell(page, 0).locator(".cm-content").click()
        page.keyboard.press("Shift+Enter")
        says(labs(page), "42.00")
        expect(page.get_by_text("press Shift+Enter")).to_be_hidden()


@pytest.fixture
def tile_server():
    """The address of map tiles on loopback, and the path and headers of each request for one."""
    requests, tile = [], io.BytesIO()
    Image.new("RGB", (256, 256), "green").save(tile, "png")

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append((self.path, str(self.headers)))
            self.send_response(200)
            self.end_headers()
            self.wfile.write(tile.getvalue())

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}.png", requests
        server.shutdown()


def test_the_planner_takes_a_large_map_shows_tiles_and_outlasts_a_reload(
    lesson, folder, tile_server, tmp_path
):
    url, requests = tile_server
    cell = f"%env TAXINB_TILES={url}\nfrom taxinb.widgets import Planner\nPlanner()"
    large = TOWN.replace(b"<way", b"".join(b"<!-- %d -->\n" % i for i in range(800_000)) + b"<way")
    assert len(large) > 10 * 2**20
    for copy in folder.glob("course/.taxinb/event-*.json"):  # an upload would wait for its event
        copy.unlink()
    with lesson(notebook_of(tmp_path / "event.ipynb", cell), run=False) as page:
        command(page, "docmanager:save")
        run_all(page)
        lab = labs(page)
        upload(lab, large, "town.osm")
        lab.get_by_role("tab", name="File").click()
        expect(lab.get_by_label("street map")).to_have_value("town.osm")
        assert (folder / "course" / "town.osm").read_bytes() == large

        lab.get_by_label("venue", exact=True).fill("2 High Street")
        upload(lab, FORM)
        press(lab, "Leave the rest out for now")
        says(lab, "for 2 passengers")
        tiles = lab.locator(".leaflet-tile-loaded[src*='/16/34224/22225.png']")  # has 50.002°N, 8°E
        expect(tiles).to_have_js_property("naturalWidth", 256)
        assert "High" not in str(requests) and "Referer" in requests[-1][1]

        page.once("dialog", lambda leave: leave.accept())
        page.reload()
        page.get_by_text("| Idle").wait_for()
        command(page, "docmanager:open", path="event.ipynb")
        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
        run_all(page)
        press(lab, "Carry on with it")
        says(lab, "for 2 passengers")
        expect(lab.locator(".taxinb-left-out")).to_contain_text("Cy")
