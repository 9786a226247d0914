"""The menu's "Publish as a page": a dialog that chooses sliders, and the recording behind it."""

import threading
from collections.abc import Mapping
from functools import partial

from dashboard.live._sizes import shown_kind, shown_value
from dashboard.live.jobs import SLOW_POOL, TURNS, LatestJobQueue, Superseded, explain
from dashboard.live.wording import labelled
from dashboard.models.inputs import Quantity
from dashboard.shell.address import Address
from dashboard.shell.lab_page import LabPage
from dashboard.shell.page import Message
from dashboard.sweeps.grid import Axis
from dashboard.templates import macros
from dashboard.text import exact

# A server is shared, so it records fewer than the command does.
MAX_PAGE_FRAMES = 200
_SLOTS = ("first", "second")
_COUNTS = {1: "31", 2: "11"}
_REPORTED_STEP = 0.02


class Publishing:
    def __init__(self, shown: LabPage) -> None:
        self._shown, self._page = shown, shown.page
        self._queue = LatestJobQueue(SLOW_POOL, shown.page.later)
        self._form: dict[str, str] = {}
        self._cancelled = threading.Event()

    def on_publish(self, message: Message) -> None:
        """Open the dialog on the first of the page's sliders."""
        self.cancel()
        step = self._shown.step
        keys = step.sliders if step else self._shown.lab.view.keys_on(self._shown.tab)
        first = next((name for name in (*keys, *self._inputs()) if name in self._inputs()), "")
        self._form = {"second": "", "first_count": _COUNTS[1]} | self._span("first", first)
        self._show()

    def on_publish_choice(self, message: Message) -> None:
        """A newly chosen input starts from its own slider's range."""
        before, self._form = self._form, _texts(message["form"])
        for slot in _SLOTS:
            if self._form.get(slot) != before.get(slot):
                self._form |= self._span(slot, self._form.get(slot, ""))
        if bool(self._form["second"]) != bool(before.get("second")):
            self._form |= {f"{slot}_count": _COUNTS[1 + bool(self._form["second"])] for slot in _SLOTS}
        self._show()

    def on_publish_page(self, message: Message) -> None:
        self.cancel()
        self._form, self._cancelled = _texts(message), threading.Event()
        self._status(share=0.0)
        job = partial(self._record, self._shown.address(), self._form, str(message["address"])[:1000], self._cancelled)
        self._queue.request(lambda: job)

    def on_publish_cancel(self, message: Message) -> None:
        self.cancel()
        self._status()

    def cancel(self) -> None:
        self._cancelled.set()

    def _inputs(self) -> dict[str, Quantity]:
        """As they are shown."""
        model, compared = self._shown.model, self._shown.compared
        kinds = [
            (name, shown_kind(k, compared.diameters)) for name, k in model.kinds().items() if name != compared.varied
        ]
        return {name: k for name, k in kinds if isinstance(k, Quantity) and k.is_setup and model.applies(name)}

    def _span(self, slot: str, name: str) -> dict[str, str]:
        """The slider's range, or half to twice a value that lies beyond it."""
        if not (kind := self._inputs().get(name)):
            return {slot: ""}
        model, (low, high) = self._shown.model, kind.slider
        value = shown_value(model.kinds()[name], getattr(model, name).real, self._shown.compared.diameters)
        if not low <= value <= high:
            low, high = sorted(min(max(each, kind.bounds[0]), kind.bounds[1]) for each in (value / 2, value * 2))
        return {slot: name, f"{slot}_start": exact(low), f"{slot}_stop": exact(high)}

    def _show(self) -> None:
        options = [(name, kind.label_with_unit) for name, kind in self._inputs().items()]
        self._page.show_dialog("Publish as a page", macros("publish").form(self._form, options, MAX_PAGE_FRAMES))
        self._status()

    def _status(self, share: float | None = None, error: str = "") -> None:
        self._page.put("publish-status", macros("publish").status(share, error))

    def _record(self, address: Address, form: Mapping[str, str], app: str, cancelled: threading.Event) -> None:
        """Runs in a worker thread."""
        from dashboard.publish import study_page

        model, reported = address.model, 0.0

        def on_page(action: partial[None]) -> None:
            self._page.later(lambda: None if cancelled.is_set() else action())

        def progress(share: float) -> None:
            nonlocal reported
            TURNS.give_way()
            if cancelled.is_set():
                raise Superseded
            if share > reported + _REPORTED_STEP:
                on_page(partial(self._status, reported := share))

        try:
            axes = [self._axis(address, form, slot) for slot in _SLOTS if form.get(slot)]
            view = address.place.view if address.place.view in self._shown.lab.view.places() else ""
            html = study_page(
                model, axes, view=view, pinned=address.pinned, app=app, max_frames=MAX_PAGE_FRAMES, progress=progress
            )
        except Exception as error:
            on_page(partial(self._status, error=labelled(explain(error), type(model))))
        else:
            on_page(partial(self._deliver, f"miescope-{model.lab}-page.html", html))

    def _deliver(self, filename: str, html: str) -> None:
        self._status()
        self._page.command("closeDialog")
        self._page.command("download", filename=filename, text=html, type="text/html")

    @staticmethod
    def _axis(address: Address, form: Mapping[str, str], slot: str) -> Axis:
        """In even ratios if the input's own slider is."""
        span = ":".join(form.get(f"{slot}_{part}", "") for part in ("start", "stop", "count"))
        axis, kind = Axis.from_text(form[slot], span, address.model), address.model.kinds().get(form[slot])
        scale = shown_value(kind, 1, address.pinned.diameters) if kind else 1
        log = isinstance(kind, Quantity) and kind.log and min(axis.start, axis.stop) > 0
        return Axis(axis.name, axis.start / scale, axis.stop / scale, axis.count, log)


def _texts(form: Mapping[str, object]) -> dict[str, str]:
    return {key: str(value)[:100] for key, value in form.items()}
