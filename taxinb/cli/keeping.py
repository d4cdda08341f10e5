"""`--keep`: an issued plan's cards, and its terms, which are its venue, prices, limits and time."""

from argparse import Namespace
from typing import Any

from taxinb.data.formats.choices import as_list
from taxinb.data.storage.cards import Cards, cards_from, seated
from taxinb.data.storage.exports import FORMAT
from taxinb.files import TEXT, check_shape, parse_json, read_bytes, reading
from taxinb.problem import InputError, Instance, checks
from taxinb.problem.fares import SPLITS

from .flags import given, say

_PRICES = ("minimum_fare", "per_km", "per_minute", "detour", "speed")
_NUMBERS = (*_PRICES, "capacity", "max_delay", "max_taxis")
_TEXTS = ("origin", "currency", "roads", "traffic", "hour", "leave_at", "arrive_by")
_TERMS: dict[str, Any] = {name: {"type": "number"} for name in _NUMBERS}
_TERMS |= dict.fromkeys(_TEXTS, TEXT)
_TERMS |= {"to_venue": {"const": True}, "vehicle": {"type": "array", "items": TEXT}}
_IN_EVERY_PLAN = ("currency", "to_venue", "leave_at", "arrive_by")


def terms_of(options: Namespace) -> dict[str, Any]:
    """The flags that a plan's JSON records, for a later `--keep`."""
    return {name: value for name, value in given(options, *_TERMS).items() if value != []}


def take_over(options: Namespace) -> tuple[Cards, bool]:
    """Read the kept plan, and give its terms to those of the `options` that the user left out.

    Returns its cards, and whether the terms are sure. Only the command records all of them.
    """
    content = read_bytes(options.keep)
    with reading(options.keep):
        plan = parse_json(content) if b"{" in content[:16] else None
        if not isinstance(plan, dict) or plan.get("format") != FORMAT:
            raise InputError(
                "it is not a plan's .json file, which --keep needs. If you saved none, repeat your "
                "first command on the list as it was then, and add --output issued.json. In the "
                "planner, choose the file type json and download that."
            )
        cards, split = cards_from(plan), checks.choice("split", plan.get("split"), SPLITS)
        terms = plan.get("terms", {name: plan[name] for name in _IN_EVERY_PLAN if plan.get(name)})
        check_shape(terms, {"type": "object", "properties": _TERMS, "additionalProperties": False})
    replaced = [*terms_of(options), *["to_venue", "arrive_by"] * bool(options.leave_at)]
    replaced += ["leave_at"] * bool(options.to_venue or options.arrive_by)
    kept = {name: terms[name] for name in terms if name not in replaced and not options.new_terms}
    vars(options).update(kept, split=options.split or split)
    if flags := [_as_flag(name, value) for name in kept for value in as_list(kept[name])]:
        say(f"As in {options.keep}: {' '.join(flags)}")
    return cards, "terms" in plan or bool(options.new_terms)


def _as_flag(name: str, value: Any) -> str:
    return f"--{name.replace('_', '-')}" + f" {value}" * (value is not True)


def check_terms(instance: Instance, issued: Cards) -> None:
    """Refuse seats or prices that the cards cannot have been made with."""
    for card, riders in zip(issued, seated(instance, issued), strict=True):
        is_repriced = any(
            abs(rider.alone - instance.fare_alone(p)) > 1.5 / 10**instance.decimals
            for p, rider in riders.items()
            if rider.alone and instance.places and rider.home == instance.places[p][1:]
            if rider.people == instance.seats_of(p)
        )
        if is_repriced or sum(rider.people for rider in card.riders) > instance.most_seats:
            raise InputError(
                f"the kept plan had {'other prices' if is_repriced else 'larger taxis'}, and its "
                "file does not record them. Give them as flags, such as --per-km and --capacity. "
                "If you mean to change them, add --new-terms."
            )
