"""How a file is read and priced: the flags, of which `build` shares some."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace, _ArgumentGroup
from dataclasses import replace
from typing import Any

from taxinb.data import load
from taxinb.data.costs.pricing import CHICAGO_DRIVING
from taxinb.data.formats import numbers
from taxinb.data.guests.columns import ROLES
from taxinb.data.guests.questions import Answer, Unanswered
from taxinb.data.guests.wording import as_flags, as_keywords, worded
from taxinb.problem import InputError, Instance, Vehicle
from taxinb.problem.rules import checked_time, hour_of

from .asking import answers_to
from .flags import add, decimal, given, say

_RATES = ("minimum_fare", "per_km")  # which a question on the tariff asks for
_A_VEHICLE = "minivan,seats=6,minimum_fare=5,rate=1.5,count=2"


def add_pricing_arguments(parser: ArgumentParser) -> _ArgumentGroup:
    prices = parser.add_argument_group("places and prices")
    add(prices, "--origin NAME|ADDRESS|LAT,LON", "where everyone starts; `first` for the first row")
    add(prices, "--minimum-fare X", "the charge for hiring a taxi", decimal)
    add(prices, "--per-km X", "the charge for a kilometre", decimal)
    add(prices, "--per-minute X", "the charge for a minute (0 with --per-km alone)", decimal)
    add(prices, "--capacity N", "seats in a taxi (default: 4)", int)
    add(prices, "--currency CODE", "of the tariff, such as EUR")
    add(prices, "--roads FILE", "an OpenStreetMap extract, for streets and addresses")
    return prices


def add_reading_arguments(parser: ArgumentParser, roles: str) -> _ArgumentGroup:
    file = parser.add_argument_group("reading the file", f"A column's ROLE is one of: {roles}.")
    add(file, "--column ROLE=HEADING ...", "by heading or number, or ROLE= for none", _pair)
    add(file, "--sheet NAME", "of a workbook, by name or number")
    add(file, "--decimal-mark MARK", "for amounts such as 1,200")
    add(file, "--encoding NAME", "of a text file that is not UTF-8, such as cp1250")
    return file


def add_source_arguments(parser: ArgumentParser) -> None:
    file = add_reading_arguments(parser, ", ".join(ROLES))
    add(file, "--rides HEADING=ANSWER ...", "an answer that means a taxi, or with != no taxi")
    add(file, "--cell HEADING TEXT MEANING ...", "what a cell means, such as yes, no or a number")
    add(file, "--place ADDRESS|NAME PLACE ...", "LAT,LON, an address, or `later` to leave them out")
    add(file, "--repeats NAME last|each ...", "which rows count, of a guest who has several")
    add(file, "--geocoder NAME", "send addresses to this service, such as opencage")
    add(file, "--geocoder-option NAME=VALUE ...", "such as api_key, domain, scheme or delay", _pair)
    prices = add_pricing_arguments(parser)
    add(prices, "--detour X", "km driven for a km of straight line", decimal)
    add(prices, "--speed KMH", "the average speed, stops included", decimal)
    add(prices, "--vehicle NAME,seats=N ...", f"one to offer beside the taxi, as in {_A_VEHICLE}")
    way = parser.add_argument_group("the way there, or home")
    add(way, "--to-venue", "collect the guests, and drive them to the origin")
    add(way, "--arrive-by HH:MM", "as --to-venue, with pick-up times")
    add(way, "--leave-at HH:MM", "gives the times of arriving home")
    limits = parser.add_argument_group("limits and traffic")
    add(limits, "--max-delay MINUTES", "for those with no cap of their own", decimal)
    add(limits, "--max-taxis N", "the most vehicles, of all kinds together", int)
    add(limits, "--hour H[:MM]", "take the traffic of this hour")
    add(limits, "--traffic FILE", "a profile from `taxinb build` (default: Chicago's)")


def instance_from(options: Namespace) -> Instance:
    """Load the source. Its questions are asked at a terminal, and otherwise raised with flags."""
    answers = [Answer("column", role, heading) for role, heading in options.column]
    answers += [Answer("rides", text) for text in options.rides]
    answers += [Answer("cell", value, heading, text) for heading, text, value in options.cell]
    answers += [Answer("place", value, cell=text) for text, value in options.place]
    answers += [Answer("repeats", value, cell=name) for name, value in options.repeats]
    keywords, from_flags = _keywords(options), len(answers)
    while True:
        said = as_keywords(answers)
        rates = {rate: numbers.number(said.pop(rate)) for rate in _RATES if rate in said}
        # Answers go into the options, from which a plan records its terms.
        vars(options).update(rates, origin=said.get("origin", options.origin))
        try:
            return load(options.source, **keywords | said | {"tariff": keywords["tariff"] | rates})
        except Unanswered as error:
            if sys.stdin and sys.stdin.isatty() and sys.stderr.isatty():
                answers += answers_to(error.questions)
                say(f"Next time, add: {as_flags(answers[from_flags:])}")
            elif error.questions[0].kind == "tariff":  # whose message names its flags
                raise
            else:
                message = f"{options.source}: {worded(error.questions, as_flags)}"
                raise Unanswered(message, error.questions) from None


def _keywords(options: Namespace) -> dict[str, Any]:
    """The keywords of `load`, except those that answer a list's questions."""
    if options.leave_at and (options.to_venue or options.arrive_by):
        raise InputError("--leave-at is for the way home. For the way there, give --arrive-by.")
    keywords = given(options, "origin", "encoding", "sheet", "decimal_mark", "geocoder", "roads")
    keywords |= given(options, "currency", "minimum_fare", "capacity", "max_delay", "max_taxis")
    keywords |= given(options, "to_venue", "arrive_by", "leave_at", "traffic")
    keywords["geocoder_options"] = dict(options.geocoder_option)
    keywords["tariff"] = given(options, "per_km", "per_minute")
    if time := checked_time("--hour", options.hour):
        keywords["hour"] = hour_of(time)
    if options.vehicle:
        keywords["vehicles"] = [_vehicle(text) for text in options.vehicle]
    if given(options, "detour", "speed"):
        pace = {} if options.speed is None else {"speed_kmh": options.speed, "start_minutes": 0}
        keywords["driving"] = replace(CHICAGO_DRIVING, **given(options, "detour"), **pace)
    return keywords


def _pair(text: str) -> tuple[str, str | float]:
    name, equals, value = map(str.strip, text.partition("="))
    if not equals:
        raise ArgumentTypeError("it must have an equals sign, as in party=Guests or scheme=http")
    return name, decimal(value) if name in ("delay", "timeout") else value  # a geocoder's seconds


def _vehicle(text: str) -> Vehicle:
    """Read minivan,seats=6,rate=1.5; or the values alone, in order, as in minivan:6:5:1.5:2."""
    name, *parts = map(str.strip, text.split(":" if ":" in text else ","))
    try:
        pairs: Any = (part.split("=") for part in parts)
        if not any("=" in part for part in parts):
            pairs = zip(
                ["seats", "minimum_fare", "rate", "count"][: len(parts)], parts, strict=True
            )
        values: Any = {key.strip().replace("-", "_"): decimal(x) for key, x in pairs if x}
        return Vehicle(name, **values)
    except InputError:  # a ValueError too, but it names the cause
        raise
    except (ValueError, TypeError):
        raise InputError(f"{text!r} is not a vehicle like {_A_VEHICLE}") from None
