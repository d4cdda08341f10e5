"""From a list of destinations to taxis and fares, without writing code."""

import base64
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import ipywidgets as widgets
from markupsafe import Markup

from taxinb.data.event import Event
from taxinb.data.storage.event_files import event_to_json
from taxinb.data.storage.exports import to_text
from taxinb.files import PathLike, read_bytes
from taxinb.problem import Instance, Plan
from taxinb.rendering import render
from taxinb.solvers.solve import without_compiling
from taxinb.views.colours import GOLD
from taxinb.views.exporting import WRITERS, fares_table
from taxinb.widgets.lab import Lab, holds
from taxinb.widgets.parts import beside, labelled, menu, notice, row, words

from .editor import GEOCODED, Editor, is_an_event
from .file_tab import FileTab
from .forms import Form, ListTab, TextBox, VehiclesTab, settings_form
from .map import HEIGHT, PlannerMap
from .moves import Mover
from .seating import Outcome, instance_of, issued, outcome_of, seated_as
from .upload import Upload

_TABS = ("Fares", "List", "Settings", "Vehicles", "File")
_STYLE = """
.taxinb-tabs > .widget-tab-contents { padding: 6px !important }
.taxinb-tabs .lm-TabBar-tab { padding: 0 6px !important; flex: 1 1 auto !important }
.taxinb-tabs .widget-vbox { overflow: visible }
.taxinb-tabs .widget-vbox > * { flex: none }
.taxinb-answer { position: sticky; bottom: -6px; background: var(--jp-layout-color1) }
.taxinb-tabs table { font-size: 12px; line-height: 1.3; border-collapse: collapse; margin: 0 }
.taxinb-tabs td:first-child { white-space: nowrap }
.taxinb-tabs :is(td, th) { padding: 2px 3px; border-bottom: 1px solid var(--jp-border-color2) }
.taxinb-tabs .jupyter-widget-Collapse-contents { padding: 4px }
.taxinb-choice { width: auto !important; height: auto !important; align-items: center !important }
.taxinb-choice > :is(select, input) { height: 26px !important; width: 0; flex: 1 1 0 !important }
.taxinb-choice > .widget-label { width: 42% !important; height: auto !important;
    white-space: normal; overflow-wrap: anywhere; text-align: left !important; line-height: 1.3 }
"""


class Planner(Lab):
    """Upload a list or click on the map, set the tariff and the limits, and download the plan.

    `source` is a list or a saved event. The other arguments are those of `load`. Every control
    makes a new `event`, and the page then shows that.

    >>> from taxinb.data import INSTANCES
    >>> Planner(INSTANCES / "guests.csv").plan.instance.passengers
    12
    """

    def __init__(
        self,
        source: PathLike | None = None,
        *,
        roads: PathLike | None = None,
        geocoder: Any = None,
        geocoder_options: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__()
        self.editor = editor = Editor(geocoder, geocoder_options, self._reading())
        editor.set("roads", str(roads or ""))
        if source is not None:
            editor.upload(Path(source).name, read_bytes(source))
        editor.earlier.clear()
        editor.changed = self._changed
        self._outcome: Outcome | None = None
        self._doubts: set[Any] = set()
        self._held: dict[str, bytes] = {}  # uploads that wait until their event is known
        self._lay_out()
        self.tabs.selected_index = _TABS.index("List" if source is None else "Fares")
        self._offer_copies()
        self.attempt(self._show)
        self.wait()

    @property
    def event(self) -> Event:
        return self.editor.event

    @property
    def plan(self) -> Plan | None:
        return self._outcome.plan if self._outcome else None

    @contextmanager
    def _reading(self) -> Iterator[None]:
        self.progress.report("Reading…")
        try:
            yield
        finally:
            self.progress.end()

    def _lay_out(self) -> None:
        editor = self.editor
        self.copies = widgets.Dropdown(**labelled("You have an earlier event:", 410, 180))
        self.carry_on = self.button("Carry on with it", self._carry_on, button_style="primary")
        self.leave = self.button("Leave it aside", self._close_offer)
        self.delete = self.button("Delete it", self._delete_copy)
        self._question, buttons = words(), (self.carry_on, self.leave, self.delete)
        self._offer = widgets.VBox([row(self.copies, *buttons), self._question])
        self._offer.add_class("mathjax_ignore")

        self.upload = Upload(self, self._take)
        self.venue = TextBox("venue", "a name, an address, or lat, lon", indent=45)
        self._venue = Form(self, editor.set, venue=self.venue)
        self.undo, self.clear = self.button("Undo", editor.undo), self.button("Clear", self._clear)
        self.reseat = self.button("Reseat everyone", self._reseat)

        self.headline, self.result = words(), words()
        self.mover = Mover(self, lambda plan: editor.change(seated_as(self.event, plan)))
        self.list, self.settings = ListTab(self, editor), settings_form(self, editor)
        self.vehicles, self.file = VehiclesTab(self, editor), FileTab(self, editor)
        fares = widgets.VBox([self.mover, self.result])
        pages = fares, self.list, self.settings, self.vehicles, self.file
        size = {"height": f"{HEIGHT}px", "width": "auto", "margin": "0"}
        self.tabs = widgets.Tab(pages, titles=_TABS, layout=size).add_class("taxinb-tabs")
        self.map = PlannerMap(self, editor, partial(setattr, self.list.chosen, "index"))

        self.kind = menu("file type", list(WRITERS), "html", 100)
        self.on_change(self._show_plan, self.kind)
        self.link, self.save_link = widgets.HTML(), widgets.HTML()
        # The kernel hears nothing of a click on a link, so the link presses this button.
        self.issue = self.button("Issue", self._issue).add_class("taxinb-issue")
        self.issue.layout.display = "none"
        self.arrange(
            self._offer,
            row(self.upload, self._venue, self.undo, self.clear, self.reseat),
            self.problem,
            self.headline,
            beside([self.tabs], self.map, HEIGHT),
            row(self.kind, self.link, self.save_link, self.issue, self.progress),
            widgets.HTML(f"<style>{_STYLE}</style>", layout={"display": "none"}),
        )

    def _clear(self) -> None:
        self.editor.change(Event(setup=self.event.setup))
        self._offer_copies()

    def _reseat(self) -> None:
        """Give up the moves and the issued taxis. The cards stay, to tell whose has changed."""
        way = self.event.way
        self.editor.change(self.event.with_way(moves=None if way.cards else way.moves and ()))

    def _issue(self) -> None:
        if self._outcome:
            self.editor.change(issued(self.event, self._outcome), final=True)

    def _offer_copies(self) -> None:
        self.copies.options = copies = self.editor.copies()
        self.copies.index = 0 if copies else None
        self._offer.layout.display = None if copies else "none"

    def _take(self, name: str, content: bytes) -> None:
        """Hold an upload while an earlier event is on offer, as it may belong to that event."""
        self._held[name] = content
        if is_an_event(content) or not self.copies.options:
            self._close_offer()
        else:
            advice = "If so, press Carry on with it. If not, press Leave it aside."
            self._question.value = notice(
                f"Is {name} for that event? {advice}", GOLD, "taxinb-held"
            )

    def _close_offer(self) -> None:
        held, self._held = self._held, {}
        self.copies.options, self._question.value, self._offer.layout.display = (), "", "none"
        for name, content in held.items():
            self.editor.upload(name, content)

    def _carry_on(self) -> None:
        if copy := self.copies.value:
            self.editor.carry_on(copy)
            self._close_offer()

    def _delete_copy(self) -> None:
        if copy := self.copies.value:
            copy.unlink(missing_ok=True)
            self._offer_copies()
            self.copies.index = None  # or a double click would delete two
            if not self.copies.options:  # the addresses that were looked up go with the last event
                Path(GEOCODED).unlink(missing_ok=True)
                self._close_offer()

    def _changed(self) -> None:
        with self.reporting(None, self.editor.keep_a_copy):  # an error is no fault of the control
            self.editor.keep_a_copy()
        self._show()

    def _show(self) -> None:
        """Make the page show the event, and plan it."""
        event = self.event
        self._venue.show({"venue": event.venue_text})
        self.settings.controls["time"].description = "arrive by" if event.to_venue else "leave at"
        self.settings.show(vars(event.setup) | {"time": event.way.time, "to_venue": event.to_venue})
        for tab in self.list, self.vehicles, self.file:
            tab.show(event)
        # Bring new questions and warnings into view.
        seen, self._doubts = self._doubts, {*event.way.doubts, event.way.stale and event.content}
        if any(self._doubts - seen):
            self.tabs.selected_index = _TABS.index("File")
        self.undo.disabled, self.save_link.value = not self.editor.earlier, ""
        if event.content or event.way.listed:
            self.save_link.value = _link("event.json", event_to_json(event), "Save the event")
        with self.reporting(None, self._replan):
            self._replan()

    def _replan(self) -> None:
        self.cancel()
        event, self._outcome = self.event, None  # an old plan must not pass for a new answer
        self._show_plan()
        if len(event.points) > 1:
            instance = instance_of(event, self.editor.streets(event.setup.roads))
            self.in_background(partial(self._solve, event, instance), "Planning…")

    def _solve(self, event: Event, instance: Instance, cancelled: threading.Event) -> None:
        with without_compiling(instance):
            outcome = outcome_of(event, instance)
        with self._showing:
            if not cancelled.is_set():
                self._outcome = outcome
                self._show_plan()

    def _show_plan(self) -> None:
        event, plan, split = self.event, self.plan, self.event.setup.split
        self.map.show_event(event, plan)
        self.mover.show(plan)
        values = {"event": event, "outcome": self._outcome}
        questions = self.editor.reading.questions if event.way.stale else ()
        self.headline.value = render("widgets/planner_headline.html", questions=questions, **values)
        table, chat, self.link.value = "", "", ""
        if plan:
            table, chat = Markup(fares_table(plan, split)), to_text(plan, split, links=True)
            name = f"taxis{'-to-venue' * event.to_venue}.{self.kind.value}"
            content = WRITERS[self.kind.value](plan, split)
            self.link.value = _link(name, content, f"Download {name}", issues=True)
        self.result.value = render("widgets/planner_fares.html", table=table, chat=chat, **values)

    def _show_complaints(self) -> None:
        """Mark each tab that has an error or a warning. A refused value also hides the cards."""
        super()._show_complaints()
        refused = [c.control for action, c in self._complaints.items() if action]
        faulty = [any(holds(page, c) for c in refused) for page in self.tabs.children]
        marks = [" ✖" * is_faulty for is_faulty in faulty]
        marks[-1] += " ⚠" * bool(self.event.way.doubts or self.event.way.stale)
        self.tabs.titles = [title + mark for title, mark in zip(_TABS, marks, strict=True)]
        for part in self.link, self.result:
            part.layout.display = "none" if any(refused) else None


def _link(name: str, content: str | bytes, text: str, issues: bool = False) -> str:
    data = base64.b64encode(content.encode() if isinstance(content, str) else content).decode()
    return render("widgets/planner_link.html", name=name, data=data, text=text, issues=issues)
