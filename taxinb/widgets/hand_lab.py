"""Put passengers in taxis by hand."""

import math
from functools import partial
from html import escape

import ipywidgets as widgets

from taxinb.data.storage.exports import colour_of
from taxinb.problem import InputError, Instance, Plan
from taxinb.solvers import prove
from taxinb.views.layout import GREY
from taxinb.views.maps import PlanMap

from .base import Lab, instance_of, paragraph, row


class HandLab(Lab):
    """Choose a taxi, and click its passengers in drop-off order.

    >>> import taxinb
    >>> lab = HandLab(taxinb.load("tiny"))
    >>> lab.toggle(4); lab.taxis[0]
    [4]
    """

    def __init__(self, instance: Instance | str) -> None:
        instance = instance_of(instance)
        super().__init__()
        self.instance = instance
        self._best = instance.optimum or prove(instance, seconds=5).plan.cost
        count = min(math.ceil(instance.passengers / instance.capacity) + 2, instance.passengers)
        self.taxis: list[list[int]] = [[] for _ in range(count)]
        self.taxi = widgets.ToggleButtons(
            options={f"Taxi {i + 1}": i for i in range(count)}, style={"button_width": "80px"}
        )
        self._riders = [
            self.button(str(p), partial(self.toggle, p), tooltip=instance.name_of(p))
            for p in range(1, instance.passengers + 1)
        ]
        self.map, self.caption = PlanMap(height=380), widgets.HTML()
        self.map.on_point = lambda point: self._riders[point - 1].click() if point else None
        passengers = row(
            widgets.Label("Passengers:"), *self._riders, self.button("Start again", self.clear)
        )
        self.arrange(self.taxi, passengers, self.problem, self.map, self.caption)
        self._show()

    def toggle(self, passenger: int) -> None:
        """Take a seated passenger out, or make a waiting one the chosen taxi's next stop."""
        seated = next((taxi for taxi in self.taxis if passenger in taxi), None)
        chosen = self.taxis[self.taxi.value]
        if seated is not None:
            seated.remove(passenger)
        elif sum(map(self.instance.seats_of, [*chosen, passenger])) > self.instance.capacity:
            raise InputError(
                f"Taxi {self.taxi.value + 1} is full. Choose another, or take someone out."
            )
        else:
            chosen.append(passenger)
        self._show()

    def clear(self) -> None:
        self.taxis = [[] for _ in self.taxis]
        self._show()

    def _show(self) -> None:
        instance = self.instance
        taxi_of = {p: number for number, taxi in enumerate(self.taxis, 1) for p in taxi}
        for passenger, button in enumerate(self._riders, 1):
            button.style.button_color = (
                colour_of(taxi_of[passenger]) if passenger in taxi_of else GREY
            )
            button.style.text_color = "white"
        lines = [
            f"Taxi {number}: ★ → {' → '.join(map(str, taxi))} costs {instance.taxi_cost(taxi):,.2f}"
            for number, taxi in enumerate(self.taxis, 1)
            if taxi
        ]
        fares = None
        if waiting := instance.passengers - len(taxi_of):
            verdict = f"{waiting} still waiting. The best plan costs {instance.money(self._best)}."
        else:
            plan = Plan(instance, self.taxis)
            extra, fares = plan.cost - self._best, plan.fares()
            verdict = f"Total {instance.money(plan.cost)}: " + (
                f"{extra:,.2f} more than the best plan."
                if extra > 1e-6
                else "as cheap as the best plan. Nothing beats it!"
            )
        self.caption.value = paragraph("<br>".join([f"<b>{escape(verdict)}</b>", *lines]))
        self.map.show_taxis(instance, self.taxis, fares)
