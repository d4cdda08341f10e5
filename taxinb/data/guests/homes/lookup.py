"""Turn the riders' addresses into points, and say what each one matched."""

from taxinb.data.formats.choices import Choices
from taxinb.data.formats.tables import Row
from taxinb.data.formats.text import warn, words
from taxinb.data.guests.survey import Survey
from taxinb.data.maps.matches import AddressError, Match, Unmatched
from taxinb.problem import InputError, Place, checks
from taxinb.problem.places import checked_places, described, unnamed

from .addresses import HOW_TO_LOOK_UP

ORIGIN = "origin"  # stands for the origin's row in `Choices.points` and `Unmatched`
_NO_FINDER = f"it has addresses but no coordinates. {HOW_TO_LOOK_UP}"


def check_can_look_up(survey: Survey, choices: Choices) -> None:
    """Before any other complaint, since without this the list is of no use."""
    only_addresses = survey.roles.get("address") and all(map(survey.lacks_a_point, survey.rows))
    if only_addresses and choices.finder is None and not choices.points:
        raise InputError(_NO_FINDER)


def look_up(
    survey: Survey, start: Place | str, its_row: Row | None, choices: Choices
) -> tuple[Place, list[str]]:
    """The origin, and lines for the account. The riders' points go into `survey.points`."""
    settled = {row: checked_places([p], 1)[0] for row, p in (choices.points or {}).items()}
    asked = {ORIGIN: start} if isinstance(start, str) else {}
    if survey.roles.get("address"):
        asked |= {
            row.place: survey.address(row) for row in survey.rows if survey.lacks_a_point(row)
        }
    names = survey.names | {ORIGIN: survey.names[its_row.place] if its_row else ""}
    wheres = {row.place: survey.where(row) for row in survey.rows}
    wheres[ORIGIN] = f"the origin, on {survey.where(its_row)}" if its_row else "the origin"
    if choices.finder is None and asked.keys() - settled.keys():
        raise InputError(_NO_FINDER)

    found = {row: place for row, place in settled.items() if row in wheres}
    account = [f"The point of {wheres[row]} was set by hand." for row in found]
    unmatched, sure = [], set()
    for row, text in asked.items():
        if row in found:
            continue
        place, doubt, candidates = (
            choices.finder.find(text) if text else Match(None, "is no address")
        )
        if place is None:
            unmatched.append(Unmatched(row, names[row], text, doubt, candidates))
            continue
        if row != ORIGIN and len(words(text)) == 1:  # there may be a café named Home
            doubt = doubt or "one word is no address"
        found[row] = place
        said = f"{wheres[row]}: {text!r} as {described(place)}"
        account.append(f"Found {said}.")
        if doubt:
            warn(f"Check {said}, since {doubt}.")
        else:
            sure.add(row)
    if unmatched:
        raise AddressError(_complaint(unmatched, wheres), unmatched)

    survey.points = {row: place[1:] for row, place in found.items()}
    survey.addresses = {
        row: _for_the_driver(asked.get(row, ""), place, row in sure) for row, place in found.items()
    }
    if isinstance(start, Place):
        return Place(start.name, *survey.points.get(ORIGIN, start[1:])), account
    return Place(names[ORIGIN] or start, *survey.points[ORIGIN]), account


def _for_the_driver(typed: str, place: Place, is_sure: bool) -> str:
    """The guest's own words are never lost: they may name a flat, or a door that the map lacks."""
    if set(words(typed)) <= set(words(place.name)) and place.name != unnamed(0):
        return place.name
    return typed if is_sure or place.name == unnamed(0) else f"{place.name} (given as {typed})"


def _complaint(unmatched: list[Unmatched], wheres: dict[str, str]) -> str:
    lines = [f"{len(unmatched)} of the addresses could not be placed:"]
    for row, _, text, why, candidates in unmatched:
        nearest = f" Nearest: {'; '.join(map(described, candidates))}." * bool(candidates)
        lines.append(
            f"  {wheres[row]}: {checks.brief(text) if text else 'a blank'} {why}.{nearest}"
        )
    lines.append("Correct each one, or put its coordinates in its place, as LAT, LON.")
    if not all(row.text for row in unmatched):
        lines.append(
            "If guests with no address do not ride, name the answers that do with --rides."
        )
    return "\n".join(lines)
