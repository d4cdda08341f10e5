"""What is happening, in words that need no lesson first. Each gives a lead and a sentence."""

from collections.abc import Iterable

from taxinb import textbook
from taxinb.problem import Instance
from taxinb.problem.instance import counted
from taxinb.textbook.generation import Population
from taxinb.views.watching.climbing import ROUNDING, Neighbours, Try
from taxinb.views.watching.lineage import Generation, variety
from taxinb.views.watching.spreading import Spread

Words = tuple[str, str]


def start(settings: textbook.Settings) -> Words:
    how = "made at random" if settings.init == "random" else "made from one quick first guess"
    return "Start.", (
        f"Each little map is a plan for taking everyone home from ★, and these "
        f"{settings.population} were {how}. Press Step to see them have children, or press Play."
    )


def choose(generation: Generation) -> Words:
    settings = generation.settings
    if generation.restart == "deep":
        return "Restart.", "Nothing has improved for a long time, so all these plans are given up."
    if generation.restart:
        return "Restart.", "Most plans cost the same, so the cheapest, A, becomes the only parent."
    how = f"the cheapest of {settings.tournament_size} plans drawn at random"
    if settings.selection == "proportional":
        how = "drawn in a lottery in which cheaper plans hold more tickets"
    elif settings.selection not in (None, "tournament", textbook.tournament):
        how = "picked by your own rule"
    elif settings.tournament_size == 1:
        how = "drawn at random, whatever it costs"
    childless = sum(not generation.times_chosen(place) for place in range(settings.population))
    return "Choose.", (
        f"Each parent is {how}, and this time {counted(childless, 'plan')} "
        f"{'is' if childless == 1 else 'are'} not chosen."
    )


def breed(generation: Generation) -> Words:
    if generation.restart == "deep":
        return "Restart.", "Each new plan is the best ever found, shaken by several random swaps."
    if generation.restart:
        return "Restart.", "Each new plan is a copy of A, shaken by one random swap."
    mutated = sum(child.mutated for child in generation.children)
    if not mutated:
        return "Breed.", "Each child mixes the plans of two parents, or copies the plan of one."
    return "Breed.", (
        "Each child mixes the plans of two parents or copies one, and "
        f"{mutated} of the {len(generation.children)} also got a mutation (M): "
        "a small random change, which may make the plan better, worse or no different."
    )


def replace(generation: Generation, after: Population, instance: Instance) -> Words:
    who = "all the old plans, which die"
    if generation.elites:
        spared = "" if generation.elites == 1 else f"{generation.elites} "
        who = f"the old plans, which all die except the {spared}cheapest (the elite)"
    old, new = (instance.money(plans[0].cost) for plans in (generation.before, after))
    way = "falls" if after[0].cost < generation.before[0].cost else "rises"
    change = f"stays at {new}" if old == new else f"{way} from {old} to {new}"
    return "Replace.", f"The children take the places of {who}, and the best cost {change}."


def summary(generation: Generation, after: Population, instance: Instance) -> Words:
    return f"Generation {generation.number}.", (
        f"It holds {variety(after)}, and the best cost is {instance.money(after[0].cost)}."
        + " This generation was a restart." * bool(generation.restart)
    )


def spreading(spread: Spread, index: int) -> Words:
    moment, holders = spread.moments[index], spread.holders[index]
    gained = spread.gained(index)
    if moment.migration:
        to = "the next" if spread.settings.topology == "ring" else "all the others"
        news = [f"Each island sends its best to {to}."]
        events = {"The taxi arrives on": gained}
    else:
        found = [island for island in gained if spread.finders.get(island) == index]
        again = [island for island in gained if island not in found]
        news = []
        events = {"The taxi is found, unaided, on": found, "The taxi is bred again on": again}
    events["The taxi dies out on"] = spread.lost(index)
    news += [f"{event} {_islands(islands)}." for event, islands in events.items() if islands]
    if holders.any():
        plans = f"{holders.sum()} of the {len(holders) * spread.settings.population} plans"
        news.append(
            f"The taxi is in {plans}, on {(holders > 0).sum()} of the {len(holders)} islands."
        )
    else:
        news.append(f"No island has the taxi {'now' if spread.holders[:index].any() else 'yet'}.")
    if index == 0:
        news.append("Each island evolves its own plans. Press Play, and watch for the thick line.")
    if index == len(spread.moments) - 1:
        news.append(f"The run is over. It was found unaided on {_islands(sorted(spread.finders))}.")
    lead = "Migration after generation" if moment.migration else "Generation"
    return f"{lead} {moment.generation}.", " ".join(news)


def swap(tried: Try, instance: Instance) -> str:
    if tried.swapped == tried.before.genome:
        drawn = "Two zeros swap places" if tried.positions else "One position is drawn twice"
        return f"{drawn}, so nothing changes."
    low, high = sorted(tried.before.genome[position] for position in tried.positions)
    who = f"Passengers {low} and {high}" if low else f"Passenger {high} and a zero"
    repaired = ", and an overfull taxi is split" * (tried.mutant.genome != tried.swapped)
    change = tried.mutant.cost - tried.before.cost
    amount = f"{instance.money(abs(change))} {'more' if change > 0 else 'less'}"
    if abs(change) <= ROUNDING:
        amount = "the same" if tried.kept else "more by a rounding error"
    verdict = "kept" if tried.kept else "dropped"
    return f"{who} swap places{repaired}. The mutant costs {amount}, so it is {verdict}."


def outlook(neighbours: Neighbours, instance: Instance) -> Words:
    """A swap that keeps the cost changes the genome, and so changes what one swap can reach."""
    swaps, saving, level = neighbours.counts
    cost, optimum = neighbours.individual.cost, instance.optimum
    if optimum is not None and cost <= optimum + ROUNDING:
        return "The optimum.", f"No plan at all costs less than {instance.money(cost)}."
    if saving:
        return (
            "Not stuck.",
            f"Of the {swaps} swaps that could come next, {saving} can lower the cost.",
        )
    above = "" if optimum is None else f", {instance.money(cost - optimum)} above the best possible"
    way_out = (
        f"But {level} of them can leave it the same, and such a step sideways may open a way down."
        if level
        else "Every one costs more, so this climb is over."
    )
    return f"A local optimum{above}.", (
        f"None of the {swaps} swaps that could come next lowers the cost, however it is repaired. "
        + way_out
    )


def _islands(numbers: Iterable[int]) -> str:
    *others, last = (str(number + 1) for number in numbers)
    return f"islands {', '.join(others)} and {last}" if others else f"island {last}"
