"""Work the labs in which the search is watched, as a student would."""

import re

from playwright.sync_api import expect

from tests.jupyter import press, says


def evolution(page, lab):
    press(lab, "Step")
    says(lab, re.compile(r"Choose\.|Restart\."))
    page.keyboard.press("Enter")  # Step still has the focus
    says(lab, re.compile(r"Breed\.|shaken"))
    expect(lab.locator("svg [class^=link-]").first).to_be_attached()
    page.keyboard.press("Enter")
    says(lab, "Replace.")
    expect(lab.locator("svg .died").first).to_be_attached()
    lab.get_by_label("speed").select_option("fast")
    press(lab, "Play")
    says(lab, re.compile(r"Generation \d\d+\."))
    press(lab, "Start again")
    says(lab, "Start.")
    expect(lab.locator("svg .ghost")).to_have_count(1)


def spread(page, lab):
    interval = lab.get_by_label("migration interval")
    interval.select_option("every 2")
    press(lab, "Play")
    says(lab, "Migration after generation")
    interval.select_option("never")
    says(lab, "Generation 0.")
    expect(lab.locator("svg .route")).to_have_count(0)
    lab.get_by_role("button", name="Step").press("Enter")
    says(lab, re.compile(r"Generation [1-9]"))
    expect(lab.locator("svg .migration")).to_have_count(0)


def climb(page, lab):
    lab.get_by_role("button", name="Step").press("Enter")
    says(lab, "Try 1.")
    press(lab, "Play")
    says(lab, re.compile(r"Try \d\d\d"))
    press(lab, "Start again")
    says(lab, "Start.")
    expect(lab.locator("svg .ghost")).to_have_count(1)


WORK = {"EvolutionLab": evolution, "SpreadLab": spread, "ClimbLab": climb}
