"""What each button of a lab's page does.

A message's "action" names a method `on_<action>` here, or in one of the handlers that `receive` lists.
"""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from dashboard import links, study
from dashboard.exports.figures import figure_dialog, study_file
from dashboard.exports.snippet import python_snippet
from dashboard.exports.tables import card_csv, study_record
from dashboard.links import Link
from dashboard.live.jobs import FILE_POOL, SLOW_POOL, LatestJobQueue, explain
from dashboard.live.wording import difference
from dashboard.models import LabModel
from dashboard.models._comparison import Comparison
from dashboard.models.measurements import MeasurementsKind
from dashboard.shell._comparing import Comparing
from dashboard.shell._pdf_export import PdfExport
from dashboard.shell.address import Address, Place
from dashboard.shell.lab_page import LabPage
from dashboard.shell.page import Message, Page
from dashboard.shell.publishing import Publishing
from dashboard.shell.sharing import share_html
from dashboard.shell.uploads import Uploads, content_of
from dashboard.templates import macros
from dashboard.text import quoted


def from_the_link(refusals: Sequence[str]) -> list[str]:
    return [f"From the link: {refusal}" for refusal in refusals]


class Actions:
    """Serves one browser page from opening to closing. Opening a study file can move it to another lab."""

    def __init__(self, page: Page, address: Address, notices: Sequence[str]) -> None:
        self.page = page
        self._documents, self._files = LatestJobQueue(SLOW_POOL, page.later), LatestJobQueue(FILE_POOL, page.later)
        self._pdf = PdfExport(page)
        self._enter(address, notices)
        page.on_message, page.on_close = self.receive, self._leave

    def receive(self, message: Message) -> None:
        name = f"on_{message.get('action')}"
        try:
            for handler in self, self.comparing, self.uploads, self.publishing, self._pdf, self.shown.sweep:
                if hasattr(handler, name):
                    getattr(handler, name)(message)
        except Exception as error:
            self.shown.notify(explain(error))

    def on_ready(self, message: Message) -> None:
        """The browser gives the link again if the server has not seen all of it, or if it has come back."""
        self.shown.lab.reveal(message.get("cards", ()))
        if "link" in message:
            self._open(*self._read_link(message))
        else:
            self.shown.refresh()
        if message.get("again"):
            self.page.resend()

    def on_restore(self, message: Message) -> None:
        """Undo, redo, or the browser's Back."""
        address, notices = self._read_link(message)
        self._open(replace(address, place=replace(address.place, present=self.shown.place.present)), notices)

    def on_set(self, message: Message) -> None:
        """A button may set inputs that are out of sight, so it says which."""
        before = self.shown.model
        self.shown.change(message["values"], message.get("edit"))
        if "edit" not in message and (said := difference(self.shown.model, before, self.shown.compared.diameters, "")):
            self.page.command("toast", text=f"Now in the study: {said}", seconds=4)

    def on_reveal(self, message: Message) -> None:
        if self.shown.lab.reveal(message["cards"]):
            self.shown.refresh()

    def on_cancel(self, message: Message) -> None:
        self.shown.lab.cancel()
        self.shown.frames.update()

    def on_resume(self, message: Message) -> None:
        self.shown.refresh()

    def on_tab(self, message: Message) -> None:
        """Open a tab or a section. A section is opened from the foot of the page, and shown at its top."""
        self.shown.go(replace(self.shown.place, view=self._view_key(message["view"], self.shown.model)))
        if "folded" in message:
            self.page.command("focus", id="section-title")

    def on_press(self, message: Message) -> None:
        kind = self.shown.frames.by_slot()[message["slot"]].kind
        self.shown.change(kind.buttons[message["label"]](self.shown.model))
        self.page.command("showCards")

    def on_present(self, message: Message) -> None:
        self.shown.go(replace(self.shown.place, present=not self.shown.place.present))

    def on_reset(self, message: Message) -> None:
        """Back to the lab's opening, or to the tour step's or figure's study. Uploaded tables are kept."""
        shown, preset = self.shown, self.shown.step or self.shown.figure
        kept = {name: getattr(shown.model, name) for name in links.uploads(shown.model)}
        model = type(shown.model)(**preset.params if preset else shown.words.opening).replace_checked(kept)
        pins = (model.replace(**shown.figure.pin),) if shown.figure and shown.figure.pin else ()
        pinned = Comparison(pins, diameters=shown.compared.diameters)
        labels = ", ".join(f"“{model.kinds()[name].label}”" for name in kept)
        notices = [f"Everything is reset except your uploaded {labels}."] * bool(kept)
        shown.open(Address(model, replace(shown.place, predicted=0), pinned), notices)

    def on_preset(self, message: Message) -> None:
        """Start from one of the lab's set-ups. Measured tables are kept, since no set-up replaces them."""
        shown, kinds = self.shown, self.shown.model.kinds()
        if preset := next((each for each in shown.words.presets if each.id == message["value"]), None):
            kept = {name: getattr(shown.model, name) for name in kinds if isinstance(kinds[name], MeasurementsKind)}
            model = type(shown.model)(**preset.params).replace_checked(kept)
            place = Place(self._view_key(preset.view, model), present=shown.place.present)
            shown.open(Address(model, place, shown.compared.without_family()))
            self.page.command("toast", text=f"Started from: {preset.title}")

    def on_tour(self, message: Message) -> None:
        """Go to a step. Step 0 leaves the tour, or closes a figure's caption, and keeps the study."""
        shown, number = self.shown, int(message["step"])
        if not 0 < number <= len(shown.words.tour) + 1:
            place = replace(shown.place, tour=0, predicted=0, figure="")
            return shown.open(
                replace(shown.address(), place=place, pinned=Comparison() if shown.step else shown.compared)
            )
        place = Place(tour=number, present=shown.place.present)
        step = place.step_in(shown.words)
        assert step
        shown.open(Address(shown.model if number > len(shown.words.tour) else type(shown.model)(**step.params), place))
        self.page.command("focus", id="guide-title")

    def on_predict(self, message: Message) -> None:
        shown, choice = self.shown, int(message["choice"])
        if (step := shown.step) and 0 <= choice < len(step.choices):
            # Axes rescale, so without the pinned curve the picture after can look just like the one before.
            place = replace(shown.place, predicted=choice + 1)
            shown.open(Address(shown.model.replace(**step.change), place, Comparison((shown.model,) * step.pins)))
            self.page.command("focus", id="guide-outcome")

    def on_dismiss(self, message: Message) -> None:
        self.shown.notify()

    def on_share(self, message: Message) -> None:
        link = str(message["address"])[:1000] + self.shown.link()
        self.page.show_dialog("Share this study", share_html(link, self.page.settings["page"]["fits"]))

    def on_python(self, message: Message) -> None:
        cards = self.shown.frames.by_slot().values()
        varied = self.shown.compared.varied
        card = next((live.kind.key for live in cards if live.plot and (live.members or not varied)), None)
        code = python_snippet(self.shown.model, card, self.shown.address().pinned)
        self.page.show_dialog("Copy as Python", macros("dialogs").snippet(code))

    def on_figure(self, message: Message) -> None:
        live = self.shown.frames.by_slot()[message["slot"]]
        self.page.show_dialog("Export figure", figure_dialog(*live.exported()))

    def on_csv(self, message: Message) -> None:
        live = self.shown.frames.by_slot()[message["slot"]]
        self._download(f"{live.kind.key}.csv", card_csv(*live.exported()), "text/csv")

    def on_save(self, message: Message) -> None:
        address = self.shown.address()
        stored = study_record(address.model, address.pinned, address.sweep)
        stored |= {"view": address.place.view} if address.place.view else {}
        self._download("study.json", json.dumps(stored, indent=1), "application/json")

    def on_open(self, message: Message) -> None:
        self._files.request(lambda: partial(self._read_study, message))

    def on_report(self, message: Message) -> None:
        def write(model: LabModel, link: str, compared: Comparison) -> str:
            from dashboard.exports.report import report_html

            return str(report_html(model, link, compared))

        self._make_document("report", partial(write, self.shown.model, self.shown.link(), self.shown.compared))

    def _view_key(self, key: str, model: LabModel) -> str:
        """A link leaves out the study's first tab."""
        tab = Place(key).tab_of(model)
        return "" if tab is Place().tab_of(model) else tab.key

    def _make_document(self, name: str, write: Callable[[], str]) -> None:
        """Write an HTML file off the event loop, and download it."""

        def job() -> None:
            try:
                self.page.later(partial(self._download, f"{name}.html", write(), "text/html"))
            except Exception as error:
                self.page.later(partial(self.page.command, "toast", text=f"No {name} was made"))
                self.page.later(partial(self.shown.notify, f"No {name} was made: {explain(error)}"))

        self.page.command("toast", text=f"Preparing the {name}…", lasting=True)
        self._documents.request(lambda: job)

    def _read_link(self, message: Message) -> tuple[Address, list[str]]:
        """What the browser itself has held may be as large as a study file."""
        limit = study.MAX_STUDY_BYTES if message.get("held") else links.MAX_UNPACKED_BYTES
        address, refusals = Address.from_link(Link.from_text(message["link"], limit))
        return address, from_the_link(refusals)

    def _read_study(self, message: Message) -> None:
        try:
            stored = study.parse_json(study_file(content_of(message, study.MAX_STUDY_BYTES)))
            model = study.from_json(stored)
            keys = {"view": stored["view"]} if stored.get("view") else {}
            link = Link(str(study.VERSION), model.lab, model.changed(), keys | stored.get("page", {}), ())
            self.page.later(partial(self._open, *Address.from_link(link)))
        except Exception as error:
            refusal = f"{quoted(message['filename'])} was not opened: {explain(error)}"
            self.page.later(partial(self.shown.notify, refusal))

    def _download(self, name: str, text: str, kind: str) -> None:
        self.page.command("download", filename=f"miescope-{self.shown.model.lab}-{name}", text=text, type=kind)

    def _open(self, address: Address, notices: Sequence[str]) -> None:
        if address.model.lab != self.shown.model.lab:
            self._leave()
            self._enter(address, notices)
        self.shown.open(address, notices)

    def _leave(self) -> None:
        self.shown.close()
        self.uploads.cancel()
        self.publishing.cancel()

    def _move(self, address: Address) -> Uploads:
        """A dropped file may belong to another lab."""
        self._open(address, ())
        return self.uploads

    def _enter(self, address: Address, notices: Sequence[str]) -> None:
        self.shown = LabPage(self.page, address, notices)
        self.comparing = Comparing(self.shown)
        self.uploads, self.publishing = Uploads(self.shown, self._move), Publishing(self.shown)
