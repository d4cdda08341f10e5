"""`taxinb solve`."""

import json
import math
from argparse import ArgumentParser, Namespace
from contextlib import nullcontext, suppress
from functools import partial
from pathlib import Path

import taxinb
from taxinb.data.storage import exports
from taxinb.data.storage.cards import Changes, changes, reissued
from taxinb.files import check_writable
from taxinb.problem import InputError, Instance, Plan, checks
from taxinb.problem.fares import SPLITS
from taxinb.problem.instance import refuse_event_rules
from taxinb.textbook.settings import CHOICES, OPERATORS
from taxinb.views.exporting import WRITERS, checked_kind, export

from .flags import add, decimal, given, say
from .keeping import check_terms, take_over, terms_of
from .loading import add_source_arguments, instance_from

Costs = dict[str, float | None]  # to set a plan's cost beside, under their names in the JSON

_BOUND_SECONDS = 0.5  # after a search that went by the clock
_LIMITS = ("seconds", "seed", "workers")
_SETTINGS = ("crossover", "mutation", "topology", "migrants", "migration")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("source", metavar="NAME|FILE", help="such as medium-1, or guests.csv")
    methods = {"choices": ["best", "evolve", "greedy", "exact"], "default": "best"}
    add(parser, "--method M", "our solver, the paper's, its baseline, or a proof", str, **methods)
    add(parser, "--seconds S", "a time limit (default: fixed steps; 60 for exact)", decimal)
    add(parser, "--seed N", "with no time limit, a seed always gives one plan", int, default=1)
    add(parser, "--workers N", "threads (default: all usable cores)", int)
    add(parser, "--split S", "of a fare (default: legs, or as in --keep's plan)", choices=SPLITS)
    add(parser, "--keep FILE", "a plan that was issued, as .json: its taxis and terms stay")
    add(parser, "--fresh", "with --keep: seat everyone anew, and list the changes")
    add(parser, "--new-terms", "with --keep: forget its venue, prices, limits and time")
    add(parser, "--json", "print one JSON object")
    add(parser, "--output FILE ...", f"also write .{', .'.join(WRITERS)}")
    search = parser.add_argument_group("with --method evolve; the defaults are the paper's")
    add(search, "--crossover C", "how two parents make a child", choices=OPERATORS["crossover"])
    add(search, "--mutation M", "how a child is changed", choices=OPERATORS["mutation"])
    add(search, "--topology T", "where islands send their migrants", choices=CHOICES["topology"])
    add(search, "--migration M", "what a migrant does on arrival", choices=CHOICES["migration"])
    add(search, "--migrants N", "0 isolates the islands", int)
    add_source_arguments(parser)


def run(options: Namespace) -> None:
    """Plan the taxis for a bundled instance, a list of places or a matrix."""
    _check_flags(options)
    issued, are_terms_sure = ((), True) if options.keep is None else take_over(options)
    split, instance = options.split or "legs", instance_from(options)
    if not are_terms_sure:
        check_terms(instance, issued)
    source = Path(options.source).expanduser()
    for output in options.output:  # before the work, not after it
        if (path := check_writable(output)).exists() and source.exists() and path.samefile(source):
            raise InputError(f"--output {output} would overwrite the input")
        checked_kind(output, instance)

    from taxinb.solvers.replan import replan  # this loads numba
    from taxinb.solvers.solve import without_compiling

    # Plain Python would get less done in a time limit, and is too slow for `evolve`.
    may_be_plain = options.seconds is None and options.method in ("best", "greedy")
    with without_compiling(instance) if may_be_plain else nullcontext():
        plan, lower_bound = _solved(instance, options)
        costs = {"cost_alone": instance.cost_alone, "cost_greedy": None, "lower_bound": lower_bound}
        with suppress(InputError):  # greedy cannot keep every rule
            costs["cost_greedy"] = taxinb.greedy(instance).cost
        if issued:
            costs["cost_fresh"] = plan.cost
            if options.fresh:
                plan = reissued(plan, issued, split)
            else:
                plan = replan(instance, issued, split, **given(options, *_LIMITS))
    news = changes(plan, issued) if issued else None
    noted = instance.replace(notes=instance.notes + exports.as_notes(options.doubts))
    written: list[str] = []
    try:
        for output in options.output:
            written += _write(Plan(noted, plan.by_number, plan.versions), output, split, options)
    finally:  # a file that cannot be written must not cost the plan
        as_json = partial(_as_json, terms=terms_of(options))
        print((as_json if options.json else _as_text)(plan, split, costs, news), flush=True)
        for line in written:  # last, where it is seen
            say(line)


def _write(plan: Plan, output: str, split: str, options: Namespace) -> list[str]:
    """Export the plan, and return what to tell the user."""
    earlier = export(plan, output, split, terms_of(options))
    lines = [f"Wrote {output}" + f". The earlier one is now {earlier}" * bool(earlier)]
    if earlier and earlier.suffix.lower() == ".json" and options.keep is None:
        lines.append(f'If its cards are out, run this again with --keep "{earlier}"')
    return lines


def _check_flags(options: Namespace) -> None:
    """Refuse bad flags before a long read, and before the solvers are loaded."""
    if (settings := given(options, *_SETTINGS)) and options.method != "evolve":
        raise InputError(f"--{next(iter(settings))} needs --method evolve")
    if (options.fresh or options.new_terms) and options.keep is None:
        raise InputError("--fresh and --new-terms need --keep. Without it, every plan is fresh.")
    checks.seed(options.seed)
    checks.number("seconds", options.seconds or 0)


def _solved(instance: Instance, options: Namespace) -> tuple[Plan, float]:
    """The plan, and a cost that no plan goes under. A file's own `optimum` is not trusted."""
    from taxinb.solvers.exact.column_generation import BRIEF_EFFORT, FULL_EFFORT, Bounding
    from taxinb.solvers.prove import proof_from
    from taxinb.solvers.solve import search_for, usual_iterations

    limits, is_counted = given(options, *_LIMITS), options.seconds is None
    effort = (math.inf, BRIEF_EFFORT) if is_counted else (_BOUND_SECONDS, FULL_EFFORT)
    if options.method == "exact":
        proof = taxinb.prove(instance, **limits)
        return proof.plan, proof.lower_bound
    if options.method == "best":
        iterations = usual_iterations(instance) if is_counted else None
        search = search_for(instance, iterations=iterations, **limits)
        proof = proof_from(search.bounding(), *effort)
        return proof.plan, proof.lower_bound
    but = "to_venue" if options.method == "greedy" else ""
    refuse_event_rules(instance, f"--method {options.method}", but, "--method best or exact")
    if options.method == "greedy":
        plan = taxinb.greedy(instance)
    else:
        plan = taxinb.evolve(instance, **given(options, *_LIMITS, *_SETTINGS)).plan
    return plan, proof_from(Bounding(plan), *effort).lower_bound


def _as_json(plan: Plan, split: str, costs: Costs, news: Changes | None, terms: dict) -> str:
    instance, document = plan.instance, exports.to_document(plan, split, terms=terms)
    if news:
        changed = [taxi.number for taxi in news.cards]
        document |= {"changed": changed, "cancelled": news.cancelled, "renamed": news.renamed}
        document["gone"] = [name for name, _, _ in news.gone]
    for name, cost in costs.items():
        document[name] = None if instance.unpriced else cost and round(cost, instance.decimals)
    document["cost_unrounded"] = None if instance.unpriced else plan.cost
    return json.dumps(document)


def _as_text(plan: Plan, split: str, costs: Costs, news: Changes | None) -> str:
    instance = plan.instance
    lines = [str(instance), *instance.notes, "", *exports.to_text(plan, split).splitlines(), ""]
    lines.append(plan.summary())
    rivals = {"riding alone": costs["cost_alone"]}
    if not news:  # greedy would not keep the issued taxis
        rivals["greedy seating (nearest home next)"] = costs["cost_greedy"]
    for what, cost in rivals.items():
        if cost is not None:
            verb = "Saves" if round(cost - plan.cost, 6) >= 0 else "Loses"
            price = "" if instance.unpriced else f", at {instance.money(cost)}"
            lines.append(f"{verb} {_difference(cost, plan.cost, instance)} against {what}{price}")
    lines.append(_verdict(plan, costs["lower_bound"] or 0))
    if split != "shapley" and any(row["pays_more"] for row in exports.passenger_rows(plan, split)):
        lines.append("Some pay more than they would alone. Try --split shapley.")
    if news:
        lines += ["", *news.lines(), _offer(costs["cost_fresh"] or 0, plan)]
    if instance.left_out:
        lines += ["", plan.reminder()]
    return "\n".join(map(exports.one_line, lines))


def _difference(cost: float, other: float, instance: Instance) -> str:
    """How far `other` is from `cost`, as they are printed: "4.20 USD (3.1%)", or only "3.1%"."""
    amount = abs(round(cost, instance.decimals) - round(other, instance.decimals))
    share = f"{amount / (cost or 1):.1%}"
    return share if instance.unpriced else f"{instance.money(amount)} ({share})"


def _offer(fresh_cost: float, plan: Plan) -> str:
    if round(fresh_cost, plan.instance.decimals) >= round(plan.cost, plan.instance.decimals):
        return "A fresh plan would save nothing more."
    saving = _difference(plan.cost, fresh_cost, plan.instance)
    return f"A fresh plan would save {saving}, but would move guests. To get it, add --fresh."


def _verdict(plan: Plan, lower_bound: float) -> str:
    if plan.cost - lower_bound <= 1e-9 * plan.cost:
        return "Optimal: no plan costs less"
    bound, gap = plan.instance.money(lower_bound), 1 - lower_bound / plan.cost
    return f"No plan costs under {bound}: at most {gap:.2%} more could be saved"
