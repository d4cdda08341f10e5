"""The columns that say who must ride together, and who must not."""

import warnings

import pytest

from taxinb import load

NAMES = ["Al Reed", "Bo Reed", "Cy Fox", "Cy Lund", "Di & Ed"]


def read(write, heading, cells, **keywords):
    """A sixth guest, Flo Ames, does not come."""
    answers = enumerate(zip(NAMES, cells.split("|"), strict=True), 1)
    rows = [f"{name};Yes;{cell};45.0{i};7.5" for i, (name, cell) in answers]
    path = write("\n".join([f"Name;Coming?;{heading};lat;lon", *rows, "Flo Ames;No;;45.1;7.5"]))
    with warnings.catch_warnings(record=True, action="always") as caught:
        instance = load(path, origin=(45, 7.4), **keywords)
    return instance, [str(w.message) for w in caught if "gave parties" not in str(w.message)]


@pytest.mark.parametrize(
    ("cells", "groups"),
    [
        ("A|a|B||B", {(1, 2), (3, 5)}),
        ("1|2|1|2|", {(1, 3), (2, 4)}),
        ("Reed|Reed|||", {(1, 2)}),
        ("Bo Reed|Al Reed|||", {(1, 2)}),
        ("bo|none|-|no|", {(1, 2)}),
        ("Fox, Cy||||", {(1, 3)}),
        ("Bo and Cy Lund||||", {(1, 2), (1, 4)}),
        ("Di & Ed||Ed||", {(1, 5), (3, 5)}),
        ("||Cy||", {(3, 4)}),
    ],
)
@pytest.mark.parametrize(("heading", "rule"), [("Ride with", "together"), ("Not with", "apart")])
def test_a_cell_holds_labels_or_names(write, heading, rule, cells, groups):
    instance, doubts = read(write, heading, cells)
    assert (set(getattr(instance, rule)), doubts) == (groups, [])
    assert instance.party_sizes is None or max(instance.party_sizes[:4]) == 1


@pytest.mark.parametrize(
    ("cells", "doubt"),
    [
        ("Bo Red||||", "no other rider's name or label (is it Bo Reed?)"),
        ("Al Reed||||", "no other rider's name"),
        ("Cy||||", "fits line 4 (Cy Fox), line 5 (Cy Lund)"),
        ("Flo|Flo|||", "line 7 (Flo Ames) does not ride"),
    ],
)
def test_a_name_that_cannot_be_used_is_a_warning(write, cells, doubt):
    instance, doubts = read(write, "Keep apart from", cells)
    assert not instance.apart and len(doubts) == 1
    assert doubt in doubts[0] and "line 2 (Al Reed)" in doubts[0]


def test_a_stranger_whom_two_guests_name_is_no_silent_label(write):
    instance, doubts = read(write, "Must ride with", "Gus Hale||Gus Hale||")
    assert instance.together == ((1, 3),) and "read as a group's label" in doubts[0]


@pytest.mark.parametrize(
    ("heading", "rule"),
    [
        ("together", "together"),
        ("Who would you like to share a taxi with?", "together"),
        ("apart", "apart"),
        ("Must not ride with", "apart"),
        ("Anyone you would rather not share a taxi with?", "apart"),
        ("Who will ride with you?", None),
        ("Plus one", None),
        ("Do not sit with", "apart"),
    ],
)
def test_headings(write, heading, rule):
    instance, _ = read(write, heading, "Cy Fox||||")
    assert {r for r in ("together", "apart") if getattr(instance, r)} == {rule} - {None}
    assert not rule or f"{rule.capitalize()}: Al Reed, Cy Fox." in instance.notes


def test_the_guess_can_be_overruled(write):
    assert read(write, "Q9", "x|x|||", columns={"apart": "Q9"})[0].apart == ((1, 2),)
    assert not read(write, "Ride with", "A|A|||", columns={"unused": "Ride with"})[0].together


@pytest.mark.parametrize(
    "heading",
    [
        "Avoid riding with",
        "Refuses to share with",
        "Who do you NOT want to ride with?",
        "Please do not seat me in a taxi with",
        "Won't ride with",
        "Not in the same taxi as",
    ],
)
def test_a_heading_that_is_turned_round_keeps_guests_apart(write, heading):
    instance, doubts = read(write, heading, "Bo Reed||||")
    assert (instance.apart, instance.together, doubts) == (((1, 2),), None, [])
    assert instance.seats_of(1) == 1


def test_a_heading_with_an_unknown_word_says_how_it_was_read(write):
    _, (doubt,) = read(write, "Would loathe to ride with", "Bo Reed||||")
    assert "read as who must ride together" in doubt and "--column apart=" in doubt


@pytest.mark.parametrize(
    "answer", ["no preference", "Don't mind", "any", "not sure", "TBD", "?", "0"]
)
def test_no_answer_binds_nobody(write, answer):
    instance, doubts = read(write, "Ride with", f"{answer}||{answer}||")
    assert (instance.together, doubts) == (None, [])


@pytest.mark.parametrize("answer", ["my wife", "Eve"])
def test_a_word_that_two_guests_happen_to_share_is_no_silent_label(write, answer):
    assert "read as a group's label" in read(write, "Ride with", f"{answer}||{answer}||")[1][0]


def test_a_zero_among_numbered_groups_is_a_doubt(write):
    instance, (doubt,) = read(write, "Together", "0|0|1|1|")
    assert instance.together == ((3, 4),) and "read as no group" in doubt
