"""Real JupyterLab on loopback, started by `taxinb lab`, in Chromium, as a student has it.

with jupyterlab(empty_folder) as lesson, lesson("/tmp/scratch.ipynb") as page:
    lab = scroll_to(labs(page).first)
    press(lab, "Next")
    screenshots(page, empty_folder / "shots")
"""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect, sync_playwright

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    # Nothing but loopback can be reached. Playwright's own routing would turn the cache off.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
]
PYTHON = os.environ.get("TAXINB_LAB_PYTHON", sys.executable)  # of the server and its kernels
NOTEBOOKS = Path(__file__).parents[1] / "notebooks"
WINDOW = {"width": 1366, "height": 768}
PANE = ".jp-Notebook .jp-WindowedPanel-outer"
ERRORS = (
    '[data-mime-type="application/vnd.jupyter.error"], '
    '[data-mime-type="application/vnd.jupyter.stderr"], '
    ".jupyter-widgets-error-widget, .taxinb-error"
)
CLOSE_WITHOUT_SAVING = """async () => {
    for (const tab of [...jupyterapp.shell.widgets('main')]) {
        await tab.sessionContext?.shutdown();
        tab.dispose();
    }
}"""


# JupyterLab 4.4 puts a cell on the page only when it is scrolled to, and hides it again later.
SEE_CELL = """async index => {
    const notebook = jupyterapp.shell.currentWidget.content;
    for (let tries = 0; tries < 50 && !notebook.widgets[index].node.offsetHeight; tries++) {
        notebook.scrollToItem(index, 'center').catch(() => {});
        await new Promise(done => setTimeout(done, 50));
    }
}"""
SEE_EVERY_CELL = f"""async () => {{
    const cells = jupyterapp.shell.currentWidget.content.widgets;
    for (const [index, cell] of cells.entries())
        if (!cell.node.isConnected && cell.model.type == 'code') await ({SEE_CELL})(index);
}}"""


def find_chromium(playwright):
    names = ("chromium", "chromium-browser", "google-chrome")
    candidates = [
        os.environ.get("TAXINB_CHROMIUM"),
        *map(shutil.which, names),
        playwright.chromium.executable_path,
    ]
    found = next((path for path in candidates if path and Path(path).exists()), None)
    if not found and os.environ.get("TAXINB_REQUIRE_BROWSER"):
        pytest.fail("no Chromium was found")
    return found or pytest.skip("no Chromium: install it, or set TAXINB_CHROMIUM")


@contextmanager
def jupyterlab(folder, theme=None):
    """Yield a function that opens a lesson's name or any notebook's path, and yields its page.

    It runs all cells first, unless given `run=False`. The other theme is "JupyterLab Dark".
    """
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(playwright), args=QUIET)
        with _server(folder, theme) as (address, token):
            context = browser.new_context(viewport=WINDOW)
            context.set_default_timeout(60_000)
            expect.set_options(timeout=60_000)
            page = context.new_page()  # one for all lessons, as JupyterLab takes 10 s to load
            page.goto(f"{address}/lab/tree/00_start.ipynb?token={token}")
            page.get_by_text("| Idle").wait_for()

            def close():
                page.evaluate(CLOSE_WITHOUT_SAVING)
                expect(page.locator(".jp-Notebook")).to_have_count(0)
                expect(page.get_by_text("| Idle")).to_be_hidden()

            @contextmanager
            def lesson(notebook, run=True):
                file = Path(notebook)
                file = file if file.suffix else NOTEBOOKS / f"{notebook}.ipynb"
                if file.parent != folder / "course":
                    shutil.copy(file, folder / "course")
                try:
                    command(page, "docmanager:open", path=file.name)
                    page.get_by_text("| Idle").wait_for()
                    if run:
                        run_all(page)
                    yield page
                finally:
                    close()

            close()
            yield lesson
        browser.close()


@contextmanager
def _server(folder, theme):
    # No flag of the server stops the page from offering to fetch news.
    settings = {"notification": {"fetchNews": "false"}}
    if theme:
        settings["themes"] = {"theme": theme}
    for name, content in settings.items():
        file = folder / "settings/@jupyterlab/apputils-extension" / f"{name}.jupyterlab-settings"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(content), encoding="utf-8")
    port = free_port()
    token, address = secrets.token_hex(16), f"http://127.0.0.1:{port}"
    places = {
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
        "JUPYTER_RUNTIME_DIR": "runtime",
        "JUPYTER_CONFIG_DIR": "config",
    }
    environment = os.environ | {name: str(folder / place) for name, place in places.items()}
    environment |= {"JUPYTER_TOKEN": token, "TAXINB_TILES": "off"}
    options = [
        "--no-browser",
        "--ip=127.0.0.1",
        f"--port={port}",
        "--ServerApp.port_retries=0",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.expose_app_in_browser=True",  # so that a test can wait for a command to end
    ]
    with (folder / "log.txt").open("wb") as log:
        server = psutil.Popen(
            [PYTHON, "-m", "taxinb", "lab", "course", *options],
            cwd=folder,
            env=environment,
            stdout=log,
            stderr=subprocess.STDOUT,
        )
    try:
        assert wait_for(server, address), (folder / "log.txt").read_text("utf-8")
        yield address, token
    finally:
        with suppress(psutil.NoSuchProcess):
            for process in [*server.children(recursive=True), server]:
                with suppress(psutil.NoSuchProcess):
                    process.terminate()
            server.wait(30)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(server, address):
    """Whether it answers within two minutes."""
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(600):
        if server.poll() is not None:
            break
        with suppress(OSError), direct.open(f"{address}/api", timeout=5):
            return True
        time.sleep(0.2)
    return False


def command(page, name, **arguments):
    """Do what an item of JupyterLab's menus does, and wait until it is done."""
    page.evaluate("async call => { await jupyterapp.commands.execute(...call) }", [name, arguments])


def run_all(page):
    command(page, "notebook:run-all-cells")
    page.evaluate(SEE_EVERY_CELL)
    _wait_for_widgets(page)


def run_cell(page, index):
    scroll_to_cell(page, index).locator(".jp-InputPrompt").click()
    command(page, "notebook:run-cell")
    _wait_for_widgets(page)


def _wait_for_widgets(page):
    page.wait_for_function(
        """() => ![...document.querySelectorAll('.jp-OutputArea-output')]
            .some(output => output.textContent == 'Loading widget...')"""
    )


def labs(page):
    return page.locator(".taxinb-lab")


def scroll_to(part):
    """Bring a cell, or anything in one, to the middle of the pane, and return it.

    Cells off the screen have only a guessed height, so one scroll may miss.
    """
    part.evaluate(
        f"""async part => {{
            const frame = () => new Promise(requestAnimationFrame);
            for (let tries = 0, still = 0; tries < 100 && still < 3; tries++) {{
                await ({SEE_CELL})(+part.closest('.jp-Cell').dataset.windowedListIndex);
                const before = part.getBoundingClientRect().top;
                part.scrollIntoView({{block: 'center'}});
                await frame(); await frame();
                const now = part.getBoundingClientRect();
                still = now.height && Math.abs(now.top - before) < 1 ? still + 1 : 0;
            }}
        }}"""
    )
    return part


def scroll_to_cell(page, index):
    page.evaluate(SEE_CELL, index)
    return scroll_to(page.locator(f'.jp-Notebook .jp-Cell[data-windowed-list-index="{index}"]'))


def screenshots(page, folder):
    """Save the window from the lesson's top to its bottom, and return the files."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    pane, files = page.locator(PANE), []
    scroll_to_cell(page, 0)
    pane.evaluate("pane => pane.scrollTop = 0")
    end = page.locator(".jp-Notebook .jp-Cell").last
    while True:
        page.wait_for_timeout(400)
        files.append(Path(folder, f"{len(files):02}.png"))
        page.screenshot(path=files[-1])
        frame, last = pane.bounding_box(), end.bounding_box()
        if last["y"] + last["height"] <= frame["y"] + frame["height"]:
            return files
        pane.evaluate("pane => pane.scrollTop += pane.clientHeight - 60")


def press(lab, label):
    lab.get_by_role("button", name=label, exact=True).click()


def says(lab, text):
    """Wait until the lab shows this text, or text that matches this pattern."""
    expect(lab.locator(".widget-html-content:visible", has_text=text).first).to_be_visible()


def move_slider(lab, label, share):
    """Drag a slider's handle to so far along its track, and let go."""
    slider = lab.locator(".widget-slider", has_text=label).first
    slider.locator(".noUi-handle").hover()
    track, mouse = slider.locator(".noUi-base").bounding_box(), slider.page.mouse
    mouse.down()
    mouse.move(track["x"] + share * track["width"], track["y"], steps=3)
    mouse.up()


@contextmanager
def redrawn(lab):
    """Wait, after the block, until the lab's first picture has changed."""
    plot = lab.locator(".taxinb-plot").first
    expect(plot).not_to_have_js_property("naturalWidth", 0)
    before = _content(plot)
    yield
    for _ in range(600):
        if _content(plot) != before:
            return
        plot.page.wait_for_timeout(100)
    pytest.fail("the picture did not change")


def _content(plot):
    return plot.evaluate(
        """async plot => {
            if (plot.tagName != 'IMG') return plot.innerHTML;
            await plot.decode().catch(() => {});
            const canvas = new OffscreenCanvas(200, 100).getContext('2d');
            canvas.drawImage(plot, 0, 0, 200, 100);
            return canvas.getImageData(0, 0, 200, 100).data.join();
        }"""
    )
