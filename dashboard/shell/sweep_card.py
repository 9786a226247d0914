"""The sweep tab: any result against one or two inputs, solved in low-priority processes shared by all visitors."""

import functools
import threading
from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import BrokenExecutor, Executor
from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard._units import split_unit
from dashboard.live._sizes import is_size, shown_kind
from dashboard.live.jobs import SLOW_POOL, Job, LatestJobQueue, explain
from dashboard.live.wording import labelled
from dashboard.models import LabModel
from dashboard.models.inputs import OptionalQuantity, Quantity
from dashboard.models.materials import MaterialKind
from dashboard.models.results import Result
from dashboard.shell.page import Message, Page
from dashboard.sweeps.drawing import SweepPlot, with_unit
from dashboard.sweeps.grid import Axis, Grid, Point, _Members, can_sweep
from dashboard.sweeps.workers import cores, local_pool, solve_in_order
from dashboard.templates import macros
from dashboard.text import exact, quoted, read_real, rounded
from dashboard.views import lab_view
from dashboard.views.base import Card, Drawn
from physics.errors import InputError

MAX_PAGE_POINTS = 10_000
_WORKERS = min(max(cores() - 1, 1), 4)
_INDEX_SPAN = (1.2, 2.0)
_LISTED_REASONS = 4
_POINTS, _CURVES = 60, 4
# "Plot against" spans this factor either way from the study's value, on a logarithmic slider.
_NEARBY_FACTOR, _NEARBY_POINTS = 3, 31
# A result with more entries than this gets a heading of its own in the list.
_MOST_PARTS_IN_A_GROUP = 4


@functools.cache
def _shared_pool() -> Executor:
    return local_pool(_WORKERS, niceness=10)


def axes_of(model: LabModel) -> list[str]:
    """The inputs that this study can be swept over, its key controls first."""
    view, kinds = lab_view(model.lab), model.kinds()
    names = dict.fromkeys([*view.keys_on(view.tab_for(model)), *kinds])
    return [name for name in names if can_sweep(kinds[name]) and model.applies(name)]


def _grouped_outputs(result: type[Result]) -> dict[str, list[tuple[str, str]]]:
    """Under each heading, the name and label of its results. Long lists, such as a profile's angles, come last."""
    groups: dict[str, list[tuple[str, str]]] = {}
    flat = result.flat_outputs()
    for name, spec in sorted(result.outputs().items(), key=lambda item: len(item[1].parts) > _MOST_PARTS_IN_A_GROUP):
        heading = spec.label if len(spec.parts) > _MOST_PARTS_IN_A_GROUP else spec.group or "Results"
        for each in (each for each in flat if each.partition("[")[0] == name):
            groups.setdefault(heading, []).append((each, with_unit(flat[each].label, spec.unit)))
    return groups


class SweepCard(Card[LabModel, Result, tuple[LabModel, Result]]):
    """Unlike a lab's cards it runs only when asked, and keeps showing the study it was run on."""

    key = "sweep"
    title = "A result against one or two inputs"
    shape = "wide"
    compares = False

    def __init__(self, model: LabModel) -> None:
        self._model = model
        self._form: dict[str, str] = {}
        self._undefined: set[str] | None = None
        self._grid: Grid | None = None
        self._points: list[Point] = []
        self._cancelled = threading.Event()
        self._switched: dict[str, object] = {}
        self._running = False
        self._in_link = self._drawn_as_diameters = False
        self._reading = "Choose a result and a range, then run. The other inputs stay as they are now."

    def attach(self, page: Page, on_change: Job) -> None:
        self._page, self._on_change = page, on_change
        self._drawing = LatestJobQueue(SLOW_POOL, page.later)
        for region in "sweep-status", "sweep-failures":
            page.put(region, "")

    def link_keys(self) -> dict[str, str]:
        """The set-up, once the visitor has touched it: sweep=RESULT and sweep.x=NAME:START:STOP:COUNT[:log]."""
        if not self._in_link:
            return {}
        axes = {f"sweep.{slot}": f"{self._form[slot]}:{self._span_text(slot)}" for slot in "xy" if self._form.get(slot)}
        return {"sweep": self._form["output"]} | axes

    def set_up(self, keys: Mapping[str, Any]) -> list[str]:
        """Fill the form from `link_keys`, without running it. Returns a message if they are refused."""
        if keys == self.link_keys():
            return []
        self._in_link = False
        if not keys:
            return []
        form, kinds = {"output": str(keys.get("sweep")), "y": ""}, self._model.kinds()
        if form["output"] not in self._model.result_type.flat_outputs():
            return [f"The sweep was left out: {quoted(form['output'])} is not a result of this lab"]
        for slot in ("x", "y")[: 1 + ("sweep.y" in keys)]:
            name, *span = str(keys.get(f"sweep.{slot}")).split(":")
            if name not in kinds or not can_sweep(kinds[name]) or len(span) < 3:
                return [f"The sweep was left out: sweep.{slot} must be NAME:START:STOP:COUNT, for an input of this lab"]
            parts = zip(("start", "stop", "count", "log"), span, strict=False)
            form |= {slot: name} | {f"{slot}_{part}": text[:40] for part, text in parts}
        self._form, self._in_link = form, True
        self._show_form()
        return []

    def draw(self, data: tuple[LabModel, Result]) -> Drawn:
        self._model, result = data
        self._undefined = {name for name, value in result.flat().items() if value is None}
        names = axes_of(self._model)
        if self._form.get("x") not in names:
            defined = (name for name in result.flat_outputs() if name not in self._undefined)
            output = lab_view(self._model.lab).swept_output or next(defined)
            self._form = {"output": output, "y": ""} | self._form | self._span("x", names[0])
        if self._form["y"] not in names:
            self._form["y"] = ""
        self._show_form()
        if self._grid and not self._running and self.comparison.diameters != self._drawn_as_diameters:
            self._redraw()
        return Drawn("", Markup(macros("sweep").regions()))

    def exported_study(self, shown: LabModel) -> LabModel:
        return self._grid.model if self._grid else shown

    def on_sweep_form(self, message: Message) -> None:
        """A choice changed: a new axis starts from its slider's range, and a new output is drawn at once."""
        before = self._form
        self.on_sweep_typed(message)
        for slot in "xy":
            if self._form[slot] and self._form[slot] != before[slot]:
                self._form |= self._span(slot, self._form[slot])
        self._show_form()
        self._on_change()
        if self._form["output"] != before["output"] and self._grid and not self._running:
            column = list(self._model.result_type.flat_outputs()).index(self._form["output"])
            blank = all(point.outputs[column] is None for point in self._points)
            self._start() if blank and self._needs() else self._redraw()

    def plot_against(self, model: LabModel, output: str, name: str = "") -> None:
        """Sweep a headline's result over values of the input `name` near the study's. Without one, only choose it."""
        names = axes_of(model)
        if output not in model.result_type.flat_outputs() or (name and name not in names):
            raise InputError(f"this study has no sweep of {quoted(output)} against {quoted(name)}")
        self._model, self._undefined, self._in_link = model, None, True
        self._form = {"output": output, "y": ""} | self._span("x", name or names[0], nearby=bool(name))
        self._show_form()
        if name:
            self._start()

    def on_sweep_typed(self, message: Message) -> None:
        """The form is not sent back, which would replace the button that the visitor is about to press."""
        self._form = self._resized({key: str(value)[:100] for key, value in message["form"].items()}, 0.5)
        self._in_link = True
        self._on_change()

    def on_sweep(self, message: Message) -> None:
        if not self._running:
            self.on_sweep_typed(message)
            self._start()

    def _needs(self) -> dict[str, object]:
        """The inputs to set for the chosen result. A result that the study has already needs nothing."""
        needs = dict(self._model.result_type.flat_outputs()[self._form["output"]].needs)
        if self._undefined is None:  # Not solved yet: only what is plainly off is switched on.
            return {name: value for name, value in needs.items() if not getattr(self._model, name)}
        wanted = needs.items() if self._form["output"] in self._undefined else ()
        # An amount that the study has is better than the usual one.
        return {name: value for name, value in wanted if isinstance(value, str) or not getattr(self._model, name)}

    def _start(self) -> None:
        self.cancel()
        try:
            self._switched = self._needs()
            model = self._model.replace(**self._switched)
            axes, varied, values = (
                [self._axis(slot) for slot in "xy" if self._form[slot]],
                self.comparison.varied,
                self.comparison.values,
            )
            if values[1:] and model.applies(varied) and not axes[1:] and varied != axes[0].name:
                axes.append(_Members(varied, 0, len(values) - 1, len(values), values=values))
            grid = Grid(model, tuple(axes))
            if grid.size > MAX_PAGE_POINTS or any(axis.count < 2 or axis.start == axis.stop for axis in grid.axes):
                raise InputError(
                    f"the page sweeps two or more different values an axis and {MAX_PAGE_POINTS:,} points in all, "
                    f"not {grid.size:,}; `miescope sweep` takes more"
                )
        except InputError as error:
            return self._show_status(error=str(error))
        self._running, self._cancelled = True, threading.Event()
        self._show_status(done=0, total=grid.size)
        threading.Thread(target=self._run, args=(grid, self._cancelled), daemon=True).start()

    def on_cancel_sweep(self, message: Message) -> None:
        self.cancel()

    def cancel(self) -> None:
        self._cancelled.set()

    def _span(self, slot: str, name: str, nearby: bool = False) -> dict[str, str]:
        kind, value = self._model.kinds()[name], getattr(self._model, name)
        kind = kind.number if isinstance(kind, OptionalQuantity) else kind
        (start, stop), log = (kind.slider, kind.log) if isinstance(kind, Quantity) else (_INDEX_SPAN, False)
        count = _NEARBY_POINTS if nearby else _POINTS if slot == "x" else _CURVES
        if nearby and isinstance(kind, Quantity) and value and value.real > 0:
            start, stop = min(start, value.real), max(stop, value.real)
            if log:
                ends = (float(f"{value.real * _NEARBY_FACTOR**power:.1g}") for power in (-1, 1))
                start, stop = (min(max(end, start), stop) for end in ends)
        if isinstance(kind, Quantity) and kind.whole:
            start, stop = round(start), round(stop)
            count, log = min(count, stop - start + 1), False
        fields = {
            "": name,
            "_start": exact(start),
            "_stop": exact(stop),
            "_count": str(count),
            "_log": "on" if log else "",
        }
        return {slot + key: value for key, value in fields.items()}

    def _resized(self, form: Mapping[str, str], factor: float) -> dict[str, str]:
        """Between the radii that the form keeps and the diameters that it may show."""
        resized, kinds = dict(form), self._model.kinds()
        for key in "x_start", "x_stop", "y_start", "y_stop":
            kind, (number, unit) = kinds.get(form.get(key[0], "")), split_unit(form.get(key, ""))
            if self.comparison.diameters and kind and is_size(kind) and (size := read_real(number)):
                resized[key] = f"{exact(factor * size)} {unit}".strip()
        return resized

    def _span_text(self, slot: str) -> str:
        span = ":".join(self._form.get(f"{slot}_{part}", "") for part in ("start", "stop", "count"))
        return span + (":log" if self._form.get(f"{slot}_log") else "")

    def _axis(self, slot: str) -> Axis:
        return Axis.from_text(self._form[slot], self._span_text(slot), self._model)

    def _run(self, grid: Grid, cancelled: threading.Event) -> None:
        """Waits on the workers in a thread of its own, which holds no place in a shared pool."""
        points: list[Point] = []
        error = ""
        try:
            for batch in solve_in_order(grid, _shared_pool(), lambda: _WORKERS + 1):
                points += batch
                if cancelled.is_set():
                    break
                self._page.later(functools.partial(self._show_status, done=len(points), total=grid.size))
        except BrokenExecutor:
            _shared_pool.cache_clear()
            error = "A worker was lost, perhaps for lack of memory. Run the sweep again."
        except Exception as failure:
            error = str(explain(failure))
        self._page.later(lambda: self._finish(grid, points, error) if cancelled is self._cancelled else None)

    def _finish(self, grid: Grid, points: list[Point], error: str) -> None:
        self._running = False
        if not points:
            return self._show_status(error=error)
        self._grid, self._points = grid, points
        self._redraw(error)

    def _redraw(self, error: str = "") -> None:
        grid, points, output = self._grid, self._points, self._form["output"]
        diameters = self._drawn_as_diameters = self.comparison.diameters

        def job() -> None:
            try:
                assert grid
                plot = SweepPlot(grid, points, output, diameters)
                self._page.later(functools.partial(self._show_plot, plot, grid, points, output, error))
            except Exception as failure:
                self._page.later(functools.partial(self._show_status, error=str(explain(failure))))

        self._show_status(done=len(points), total=len(points))
        self._drawing.request(lambda: job)

    def _show_plot(self, plot: SweepPlot, grid: Grid, points: Sequence[Point], output: str, error: str) -> None:
        self.plot, unit = plot, grid.model.result_type.flat_outputs()[output].unit
        unit = f" {unit}" if unit not in ("", "°") else unit
        known = plot.values[np.isfinite(plot.values)]
        span = f"runs from {rounded(known.min())} to {rounded(known.max())}{unit}" if known.size else "is undefined"
        extent = f"all {grid.size:,}" if len(points) == grid.size else f"the first {len(points):,} of {grid.size:,}"
        self._reading = f"The result {span} over {extent} points."
        kinds = grid.model.kinds()
        for name, value in self._switched.items():
            setting = "on" if value is True else f"{kinds[name].to_text(value)} {kinds[name].unit}".strip()
            self._reading += f" For it, “{kinds[name].label}” was set to {setting}."
        if not known.size and not any(point.error for point in points):
            self._reading += " It does not apply to this kind of study; choose another."
        reasons = Counter(labelled(point.error, type(grid.model)) for point in points if point.error)
        warned = [labelled(point.warnings, type(grid.model)) for point in points if point.warnings]
        self._page.put(
            "sweep-failures", macros("sweep").failures(reasons.total(), reasons.most_common(_LISTED_REASONS), warned)
        )
        self._show_status(error=error)
        self._on_change()

    def _show_form(self) -> None:
        kinds = {name: shown_kind(kind, self.comparison.diameters) for name, kind in self._model.kinds().items()}
        inputs: dict[str, list[tuple[str, str]]] = {}
        for name in (name for name in kinds if can_sweep(kinds[name]) and self._model.applies(name)):
            unit = "index" if isinstance(kinds[name], MaterialKind) else kinds[name].unit
            inputs.setdefault(kinds[name].group or "Other", []).append((name, with_unit(kinds[name].label, unit)))
        outputs = _grouped_outputs(self._model.result_type)
        self._page.put("sweep-form", macros("sweep").form(self._resized(self._form, 2), outputs, inputs))
        if not self._running:
            self._show_status()

    def _show_status(self, error: str = "", **state: Any) -> None:
        error = labelled(error, type(self._model))
        self._page.put("sweep-status", macros("sweep").status(self._reading, error=error, **state))
