"""Curves and points on Cartesian axes."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, CustomJSHover, VStrip
from bokeh.models.annotations.geometry import Span
from numpy.typing import ArrayLike

from dashboard.plots import theme
from dashboard.plots._traced import Curves, TracedPlot
from dashboard.plots.base import Series, add_hover, growing, new_figure, renderer
from dashboard.plots.traces import Data
from physics.arrays import Real

# (x, y), or (x, y, error) for a series of points.
Curve = tuple[ArrayLike, ...]
_RADIUS, _DIAMETER = "Radius (", "Diameter ("


def hover_number() -> CustomJSHover:
    """Six significant digits for a tooltip field written as @name{custom}."""
    return CustomJSHover(code="return Number.isFinite(value) ? String(Number(value.toPrecision(6))) : 'undefined'")


class CurvePlot(TracedPlot[tuple[Real, ...]]):
    """Several series on one pair of axes. Labels carry their unit in brackets, as "Radius (nm)".

    A NaN leaves a gap. On a logarithmic axis, values more than `decades` below the peak fall off the bottom.
    """

    def __init__(
        self,
        x_label: str,
        y_label: str,
        series: Sequence[Series],
        *,
        log_x: bool = False,
        log_y: bool = False,
        from_zero: bool = False,
        decades: float = 8,
    ) -> None:
        kinds = {"x_axis_type": "log" if log_x else "linear", "y_axis_type": "log" if log_y else "linear"}
        self.figure = new_figure(x_label, y_label, **kinds)
        self.figure.x_range.update(range_padding=0.04 if any(each.points for each in series) else 0)
        self.figure.y_range.only_visible = True
        if from_zero and not log_y:
            self.figure.y_range.start = 0
        elif not log_y:
            self.figure.add_layout(Span(location=0, dimension="width", line_color=theme.AXIS, level="underlay"))
        self._log_y, self._decades, self._diameters = log_y, decades, False
        self._bands: ColumnDataSource | None = None
        self._markers: list[Span] = []
        self._errors = any(each.points for each in series)
        formatters = dict.fromkeys(("@x", "@y"), hover_number())
        self._hover = add_hover(self.figure, [], _tooltips(x_label, y_label), formatters, limit=1)
        super().__init__(series, ("low", "high") if self._errors else (), self._hover, (x_label, y_label))

    def set_labels(self, x_label: str, y_label: str) -> None:
        if self._diameters:
            x_label, y_label = (label.replace(_RADIUS, _DIAMETER) for label in (x_label, y_label))
        if (x_label, y_label) != self._own.axes:
            self._own.axes = x_label, y_label
            if not self._muted:
                self.figure.xaxis.axis_label, self.figure.yaxis.axis_label = x_label, y_label
                self._hover.tooltips = _tooltips(x_label, y_label)

    def show(self, curves: Mapping[str, Curve], labels: Mapping[str, str] | None = None) -> None:
        """Draw these series, by key, and hide the rest. `labels` renames legend entries."""
        across, up = self._stretch()
        shown = {
            key: tuple(np.asarray(part, dtype=float) * (up if at else across) for at, part in enumerate(each))
            for key, each in curves.items()
        }
        self._show(shown, labels)

    def mark(self, x: float | None) -> None:
        """A dashed vertical line, usually at the study's own value."""
        self._own.mark = x and x * self._stretch()[0]
        if not self._muted:
            self._draw_marks()

    def shade(self, ranges: Sequence[tuple[float, float]]) -> None:
        """Tint these intervals of x."""
        data: Any = {f"x{end}": [each[end] * self._stretch()[0] for each in ranges] for end in (0, 1)}
        if self._muted:
            return
        if self._bands:
            self._bands.data = data
        elif len(ranges):
            self._bands = ColumnDataSource(data)
            # The edge keeps a range that is narrower than a pixel in sight.
            tint = VStrip(
                x0="x0", x1="x1", fill_color=theme.SKY, fill_alpha=0.16, line_color=theme.SKY, line_alpha=0.25
            )
            with growing(self.figure):
                self._traces.bound(self.figure.x_range)
                self.figure.renderers.append(renderer(self.figure, tint, self._bands, level="underlay"))

    def _show_diameters(self, on: bool) -> None:
        """From the next drawing on, an axis of radii shows them doubled."""
        if on != self._diameters:
            self._diameters = on
            self.set_labels(*(label.replace(_DIAMETER, _RADIUS) for label in self._own.axes))

    def _stretch(self) -> list[int]:
        """What is shown over what was given, along x and y."""
        return [2 if self._diameters and _DIAMETER in label else 1 for label in self._own.axes]

    def _draw(self) -> None:
        super()._draw()
        self._draw_marks()

    def _draw_marks(self) -> None:
        """Where a family's members have marks of their own, each takes its colour."""
        marks = [(each.mark, look.color) for look, each in self._rows() if each and not look.faint]
        if len({x for x, _ in marks}) < 2:
            marks = [(self._own.mark, theme.MUTED)]
        marks = [(x, color) for x, color in marks if x is not None]
        for at, (x, color) in enumerate(marks):
            look: dict[str, Any] = {"location": x, "line_color": theme.on(self.figure, color), "visible": True}
            if at < len(self._markers):
                self._markers[at].update(**look)
            else:
                self._markers.append(Span(dimension="height", line_dash="dashed", **look))
                self.figure.renderers.append(self._markers[-1])
        for spare in self._markers[len(marks) :]:
            spare.visible = False

    def _fit(self, studies: Sequence[Curves[tuple[Real, ...]]]) -> Callable[[Curves[tuple[Real, ...]]], Data]:
        return self._projected

    def _projected(self, curves: Curves[tuple[Real, ...]]) -> Data:
        peak = max((np.nanmax(curve[1], initial=0) for curve in curves.shown.values()), default=0)
        floor = peak * 10.0**-self._decades if self._log_y else -np.inf
        data = {}
        for key, (x, y, *error) in curves.shown.items():
            data[key] = {"x": x, "y": np.where(y > floor, y, np.nan)}
            if self._errors:
                spread = error[0] if error else np.nan
                data[key] |= {"low": np.where(y - spread > floor, y - spread, np.nan), "high": y + spread}
        return data

    def _columns_of(self, curves: Curves[tuple[Real, ...]]) -> dict[str, ArrayLike]:
        columns: dict[str, ArrayLike] = {}
        x_label, y_label = curves.axes
        first = next(iter(curves.shown.values()), (None,))[0]
        shared = all(np.array_equal(curve[0], first) for curve in curves.shown.values())  # type: ignore[arg-type]
        for key, (x, y, *error) in curves.shown.items():
            label = curves.labels[key]
            columns[x_label if shared else f"{label}: {x_label}"] = x
            columns[f"{label}: {y_label}"] = y
            if error:
                columns[f"{label}: error of {y_label}"] = error[0]
        return columns


def _tooltips(x_label: str, y_label: str) -> list[tuple[str, str]]:
    return [("", "$name"), (x_label, "@x{custom}"), (y_label, "@y{custom}")]
