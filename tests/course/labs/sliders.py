"""The slider lab, worked in a browser."""

import re

from playwright.sync_api import expect

from tests.jupyter import move_slider, redrawn, says


def slider_lab(page, lab):
    plot = lab.locator(".taxinb-plot")
    control = lab.locator(".widget-slider, .widget-dropdown").first
    label = control.locator(".widget-label").inner_text()
    setting = {"crossover pC": "p_crossover", "mutation pM": "p_mutation"}.get(label, label)
    setting = setting.replace(" ", "_")

    def shows(value):
        says(lab, re.compile(f"[ (]{setting}='?{re.escape(value)}'?[,)]"))
        now = f"^The median seed ends .*; before, .* now: \\w+ {re.escape(value)}; before: "
        expect(plot).to_have_accessible_name(re.compile(now))

    if control.locator("select").count():
        with redrawn(lab):
            control.locator("select").press("ArrowDown")
        shows(control.locator("select").input_value())
        return
    readout, handle = control.locator(".widget-readout"), control.locator(".noUi-handle")
    first = float(handle.get_attribute("aria-valuenow")) == 0
    with redrawn(lab):
        move_slider(lab, label, 0.5 if first else 0)
    shows(dragged := readout.inner_text())
    handle.press("ArrowRight")
    expect(readout).not_to_have_text(dragged)
    shows(readout.inner_text())


WORK = {"SliderLab": slider_lab}
