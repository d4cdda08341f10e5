"""A list is read for the way that the taxis go."""

import warnings

import pytest

import taxinb


def riders(write, headings, answers, **keywords):
    rows = [f"{name};{cells};45.0{i};7.5" for i, (name, cells) in enumerate(answers.items(), 1)]
    path = write("\n".join([f"Name;{headings};lat;lon", *rows]))
    with warnings.catch_warnings(record=True, action="always") as caught:
        instance = taxinb.load(path, origin=(45, 7.4), **keywords)
    return [place.name for place in instance.places[1:]], " ".join(str(w.message) for w in caught)


def test_an_answer_for_one_way_rides_only_that_way(write):
    answers = {"Al": "To the venue only", "Bo": "Home only", "Cy": "Both ways", "Di": "No"}
    assert riders(write, "Do you need a taxi?", answers) == (["Bo", "Cy"], "")
    assert riders(write, "Do you need a taxi?", answers, arrive_by="18:30") == (["Al", "Cy"], "")


@pytest.mark.parametrize("home", ["Home only", "Only home after the party", "Only from the venue"])
def test_a_question_on_attending_the_wedding_is_none_on_the_way_to_it(write, home):
    headings = "Will you attend the wedding?;Do you need a taxi?"
    answers = {"Al": "Yes;Only to the venue", "Bo": f"Yes;{home}", "Cy": "Yes;Both ways"}
    answers |= {"Di": "No;", "Ed": "Yes;No"}
    assert riders(write, headings, answers) == (["Bo", "Cy"], "")
    assert riders(write, headings, answers, to_venue=True) == (["Al", "Cy"], "")


def test_each_way_has_its_own_question(write):
    headings = "Do you need a taxi to the venue?;Do you need a taxi home?"
    answers = {"Al": "Yes;No", "Bo": "No;Yes", "Cy": "Yes;Yes"}
    assert riders(write, headings, answers)[0] == ["Bo", "Cy"]
    assert riders(write, headings, answers, to_venue=True) == (["Al", "Cy"], "")


@pytest.mark.parametrize(
    ("heading", "yes", "said"),
    [
        ("Taxi home?", "Yes", "asks about the way home"),
        ("Do you need a taxi home after the wedding?", "Yes", "asks about the way home"),
        ("Do you need a taxi from the venue?", "Yes", "asks about the way home"),
        ("Transport", "Taxi home", "a guess"),
    ],
)
def test_an_answer_about_the_way_home_is_a_doubt_on_the_way_there(write, heading, yes, said):
    names, doubts = riders(write, heading, {"Al": yes, "Bo": "No", "Cy": yes}, to_venue=True)
    assert names == ["Al", "Cy"] and said in doubts


def test_a_column_of_pick_up_points_is_not_passed_over_in_silence(write):
    answers = {"Al": "45.21;7.31", "Bo": "45.22;7.32"}
    doubts = riders(write, "Pickup lat;Pickup lon", answers, to_venue=True)[1]
    assert "and not at 'Pickup lat'" in doubts


def test_a_saved_instance_takes_the_other_way_and_more_groups(tmp_path):
    taxinb.save(taxinb.load("tiny", arrive_by="18:30", together=[(1, 2)]), tmp_path / "a.json")
    home = taxinb.load(tmp_path / "a.json", leave_at="23:00", together=[(3, 4)])
    assert (home.to_venue, home.arrive_by, home.together) == (False, None, ((1, 2), (3, 4)))
