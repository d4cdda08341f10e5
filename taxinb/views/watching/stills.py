"""The still figures of the labs that watch the search, for those who read without a kernel."""

from collections.abc import Iterable
from typing import Any

from taxinb.data.loading import instance_of
from taxinb.problem import InputError, Instance, checks
from taxinb.problem.instance import counted
from taxinb.views.pictures import Picture

from .families import HEIGHT, Families, row_of_boxes, small_print
from .islands import draw_history, draw_taxi
from .lineage import Lineage, one_population, variety
from .little_maps import NOT_TO_SCALE, LittleMaps, by_taxi
from .sketch import MUTED, WIDTH, Box, Sketch
from .spreading import GENERATIONS, Spread, several_islands

MOST_GENERATIONS = 10_000
MOST_ROWS = 12


def plot_generation(
    instance: Instance | str, generation: int = 1, title: str = "", **settings: Any
) -> Picture:
    """Draw how one generation was bred: the parents above, and their children below.

    The settings are the textbook's, and the defaults are `EvolutionLab`'s.

    >>> plot_generation("tiny", population=4, seed=1)
    <Figure: 3 of 4 plans have children, and the best child costs 67.00 USD>
    """
    generation = checks.whole("generation", generation, 1, MOST_GENERATIONS)
    lineage = _lineage(instance, generation, settings)
    bred, size = lineage.generations[-1], lineage.settings.population
    sketch = Sketch(HEIGHT, "Two rows of little maps. Lines join each child to its parents.")
    Families(sketch, LittleMaps(lineage.instance), size).breed(bred)
    parents = sum(bred.times_chosen(place) > 0 for place in range(size))
    best = lineage.instance.money(min(child.individual.cost for child in bred.children))
    how = "The population restarts" if bred.restart else f"{parents} of {size} plans have children"
    return sketch.picture(title or f"{how}, and the best child costs {best}")


def plot_populations(
    instance: Instance | str,
    generations: Iterable[int] = (0, 5, 50),
    title: str = "",
    **settings: Any,
) -> Picture:
    """Draw the whole population at each of these generations, as a row of little maps.

    The settings are the textbook's, and the defaults are `EvolutionLab`'s.

    >>> plot_populations("tiny", [0, 20], seed=1)
    <Figure: The best plan goes from 52.00 USD to 42.00 USD>
    """
    listed = list(generations) if isinstance(generations, Iterable) else []
    if not 1 <= len(listed) <= MOST_ROWS:
        raise InputError(f"generations must be a list of 1 to {MOST_ROWS} numbers, such as [0, 5]")
    shown = [checks.whole("each generation", number, 0, MOST_GENERATIONS) for number in listed]
    lineage = _lineage(instance, max(shown), settings)
    instance, maps = lineage.instance, LittleMaps(lineage.instance)
    sketch = Sketch(122 * len(shown) + 16, "Rows of little maps, one for each plan.")
    for row, number in enumerate(shown):
        population, y = lineage.populations[number], 122 * row
        heading = f"Generation {number}: {variety(population)}"
        sketch.text(6, y + 11, heading, bold=True)
        sketch.alt += f" {heading}, from {instance.money(population[0].cost)}."
        for box, plan in zip(row_of_boxes(len(population), y + 22, 80), population, strict=True):
            maps.draw(sketch, box, by_taxi(plan.genome))
            size = min(12, box.width / 3.8)
            sketch.text(
                box.middle, box.bottom + 9, instance.figure(plan.cost), size, anchor="middle"
            )
    note = f"Each line from ★ is a taxi. {small_print(maps)}"
    sketch.text(WIDTH - 6, sketch.height - 9, note, 10, colour=MUTED, anchor="end")
    first, last = (instance.money(lineage.populations[pick(shown)][0].cost) for pick in (min, max))
    change = f"The best plan goes from {first} to {last}" if first != last else ""
    return sketch.picture(title or change or f"The best plan costs {last}")


def plot_taxi_spread(
    instance: Instance | str, title: str = "", generations: int = GENERATIONS, **settings: Any
) -> Picture:
    """Draw which islands hold one good taxi in each generation, beside that taxi on a map.

    The taxi is picked after the run, from its cheapest plan: the shared taxi that the fewest
    islands found on their own, and among equals the one that saves most. The settings are the
    textbook's, and the defaults are `SpreadLab`'s.

    >>> plot_taxi_spread("small-1")
    <Figure: A good taxi is found on 1 island, and migrants carry it to 5 more>
    """
    spread = Spread(instance_of(instance), several_islands(**settings), generations)
    riders = ", ".join(map(str, spread.taxi))
    sketch = Sketch(280, f"A row for each island, shaded while it has the taxi of riders {riders}.")
    draw_history(sketch, Box(22, 30, 470, 196), spread, len(spread.moments) - 1)
    sketch.text(514, 18, "The taxi that is followed", bold=True)
    draw_taxi(sketch, Box(514, 30, 200, 196), LittleMaps(spread.instance), spread)
    saving = spread.instance.money(spread.saving(spread.taxi))
    sketch.text(514, 238, f"Sharing it saves {saving}.", 11)
    sketch.text(514, 253, NOT_TO_SCALE, 10, colour=MUTED)
    reached = int(spread.holders.any(axis=0).sum()) - len(spread.finders)
    found = f"A good taxi is found on {counted(len(spread.finders), 'island')}"
    carried = f"migrants carry it to {reached} more" if reached else "spreads to no other"
    return sketch.picture(title or f"{found}, and {carried}")


def _lineage(instance: Instance | str, generations: int, settings: dict[str, Any]) -> Lineage:
    lineage = Lineage(instance_of(instance), one_population(**settings))
    for _ in range(generations):
        lineage.advance()
    return lineage
