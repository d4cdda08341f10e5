"""From a list of destinations to taxis and fares, without writing code."""

import base64
import threading
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from taxinb.data.costs.pricing import CHICAGO_TARIFF, Pricing
from taxinb.data.formats.files import PathLike, read_bytes
from taxinb.data.guests.guest_list import GuestList
from taxinb.data.loading import adjusted
from taxinb.data.storage.exports import to_text
from taxinb.problem import MAX_SEATS, Instance, Plan, Tariff
from taxinb.problem.fares import SPLITS
from taxinb.solvers import solve
from taxinb.views.exporting import WRITERS
from taxinb.views.page import fares_table
from taxinb.widgets.frame.base import labelled, paragraph, row
from taxinb.widgets.frame.sides import beside, stylesheet, words

from .planner_list import ListEditor, optional
from .planner_map import HEIGHT
from .planner_tabs import FILE, STYLE, Tabs

_HINTS = (
    "Upload a list, or mark where everyone starts: click on the map, or use the List tab.",
    "Now add each destination in the same way.",
    "There is no plan yet.",
)


class Planner(ListEditor):
    """Upload a list or click on the map, set the tariff and the limits, and download the plan.

    >>> from taxinb.data import INSTANCES
    >>> Planner(INSTANCES / "guests.csv").plan.instance.passengers
    12
    """

    def __init__(self, source: PathLike | None = None) -> None:
        super().__init__()
        self.plan: Plan | None = None
        self.headline, self.result, self.link = words(), words(), widgets.HTML()
        self.headline.layout.flex, self.headline.layout.min_height = "1 1 300px", "28px"
        pages = {
            "Fares": self.result,
            "List": self._list_page(),
            "Settings": self._settings_page(),
            FILE: self.reading,
        }
        self.tabs = Tabs(pages, HEIGHT)
        self.arrange(
            self._file_row(self.button("Plan again", self._try_planning)),
            self.problem,
            row(self.headline, *self.tabs.signs.values()),
            beside([self.tabs], self.map, HEIGHT),
            self._download_row(),
            stylesheet(STYLE),
        )
        for news in self.problem, self.remarks:
            news.observe(lambda _: self._mark_tabs(), "value")
        self.reading.on_doubt = partial(self.tabs.open_page, FILE)
        if source is None:
            self.tabs.open_page("List")
            self._changed([])
        else:
            self.read(Path(source).name, read_bytes(source))
        self.wait()

    def _settings_page(self) -> widgets.VBox:
        def field(label: str) -> dict[str, Any]:
            return labelled(label, 300, 130)

        self.rates = {
            name: widgets.FloatText(rate, step=0.01, **field(name.replace("_", " ")))
            for name, rate in vars(CHICAGO_TARIFF).items()
        }
        self.seats = widgets.BoundedIntText(4, min=1, max=MAX_SEATS, **field("seats"))
        self.max_delay, self.max_taxis = (
            widgets.Text(continuous_update=False, placeholder="any", **field(label))
            for label in ("max delay (min)", "max taxis")
        )
        self.hour = widgets.Dropdown(
            options={"any time": None} | {f"{h:02}:00": h for h in range(24)}, **field("leaving at")
        )
        self.split = widgets.Dropdown(options=list(SPLITS), value="shapley", **field("fare split"))
        problem = self.seats, self.max_delay, self.max_taxis, self.hour, *self.rates.values()
        self.on_change(self._replan, *problem)
        self.on_change(self._show, self.split)
        return widgets.VBox([*problem, self.split])

    def _download_row(self) -> widgets.HBox:
        self.kind = widgets.Dropdown(
            options=list(WRITERS), value="html", **labelled("file type", 170, 60)
        )
        self.on_change(self._show, self.kind)
        return row(self.kind, self.link, self.progress)

    def _mark_tabs(self) -> None:
        complaints = self._complaints.standing.copy().values()
        self.tabs.mark(self.reading.warnings, (complaint.control for complaint in complaints))

    def _replan(self) -> None:
        with self._showing:
            self.cancel()
            self.plan = None  # an old plan must not pass for the answer to a new question
            self._show()
        if len(self.points) > 1:
            self.in_background(partial(self._solve, self._instance()), "Planning the taxis…")

    def _instance(self) -> Instance:
        tariff = Tariff(**{name: field.value for name, field in self.rates.items()})
        (origin, *guests), how = self.points, self._how_read
        listed = GuestList(origin.place, tuple(guests), how.why, how.account)
        limits = {"max_delay": optional(self.max_delay), "max_taxis": optional(self.max_taxis)}
        given = {name: value for name, value in limits.items() if value is not None}
        instance = Pricing(tariff).for_guests(listed)
        return adjusted(instance, self.hour.value, capacity=self.seats.value, **given)

    def _solve(self, instance: Instance, cancelled: threading.Event) -> None:
        plan = solve(instance, seconds=3, iterations=min(100 * instance.passengers**2, 10**6))
        with self._showing:
            if not cancelled.is_set():
                self.plan = plan
                self._show()

    def _show(self) -> None:
        with self._showing:
            plan, split = self.plan, self.split.value
            self.map.show_places([point.place for point in self.points], plan, split)
            if plan is None:
                self.headline.value = paragraph(_HINTS[min(len(self.points), 2)])
                self.link.value = ""
                self.result.value = paragraph("The fares appear here once there is a plan.")
                return
            alone = plan.instance.money(plan.instance.cost_alone)
            self.headline.value = paragraph(
                f"<b>{escape(plan.summary())}.</b> Riding alone would cost {escape(alone)}."
            )
            self.link.value = _download_link(plan, split, self.kind.value)
            self.result.value = (
                fares_table(plan, split)
                + "<details><summary>Text for a group chat</summary>"
                + f"<pre style='line-height:1.3'>{escape(to_text(plan, split))}</pre></details>"
                + paragraph(escape(" ".join(plan.instance.notes)))
            )


def _download_link(plan: Plan, split: str, kind: str) -> str:
    content = WRITERS[kind](plan, split)
    data = base64.b64encode(content.encode() if isinstance(content, str) else content).decode()
    return (
        f'<a download="taxis.{kind}" href="data:application/octet-stream;base64,{data}" '
        f'style="color:var(--jp-content-link-color);font-weight:bold">⬇ Download taxis.{kind}</a>'
    )
