"""A finished sweep as a HoloViews curve or map. HoloViews is imported here, on first use, since it loads slowly."""

import math
import textwrap
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.document import Document
from bokeh.models.annotations.legends import ColorBar, LegendItem

from dashboard.live._sizes import shown_kind, shown_value
from dashboard.live.wording import settings
from dashboard.plots import theme
from dashboard.plots.base import Columns, Plot, add_legend, finite_range, style, style_color_bar
from dashboard.sweeps.grid import Grid, Point, _Members
from dashboard.text import _label_with_unit

# HoloViews keeps its options in global stores.
_rendering = threading.Lock()
# A second axis of up to this many values is drawn as curves.
_MOST_CURVES = 8
# What fits along an axis on a phone; a longer label takes two lines.
_LONGEST_LINE = 42

with_unit = _label_with_unit  # A released name.


class SweepPlot(Plot):
    """One output against the grid's one or two axes. `points` may stop short; a failed one is a cross."""

    def __init__(self, grid: Grid, points: Sequence[Point], output: str, diameters: bool = False) -> None:
        outputs, kinds = grid.model.result_type.flat_outputs(), [grid.model.kinds()[axis.name] for axis in grid.axes]
        column = list(outputs).index(output)
        labels = [shown_kind(kind, diameters).label_with_unit for kind in kinds]
        self._label = with_unit(outputs[output].label, outputs[output].unit)
        self._is_map = len(grid.axes) > 1 and grid.axes[1].count > _MOST_CURVES
        inputs = np.array([grid.inputs(index) for index in range(grid.size)], dtype=float).T
        self._inputs = np.array([shown_value(kind, row, diameters) for kind, row in zip(kinds, inputs, strict=True)])
        self.values = np.full(grid.size, np.nan)
        self.values[: len(points)] = np.array([point.outputs[column] for point in points], dtype=float)
        self._columns: dict[str, Any] = dict(zip(labels, self._inputs[:, : len(points)], strict=True)) | {
            self._label: self.values[: len(points)],
            "Warnings": [point.warnings for point in points],
            "Error": [point.error for point in points],
        }
        second = grid.axes[-1]
        values = (
            second.values if isinstance(second, _Members) else inputs[-1, : min(second.count, _MOST_CURVES)].tolist()
        )
        names = settings(kinds[-1], values, diameters)
        if isinstance(second, _Members):
            texts = [
                shown_value(kinds[-1], each, diameters) if isinstance(each, float) else name
                for each, name in zip(values, names, strict=True)
            ]
            self._columns[labels[-1]] = [texts[round(point.inputs[-1])] for point in points]
        with _rendering:
            failed = [(self._inputs[:, at], point.error) for at, point in enumerate(points) if point.error]
            self.figure = style(self._render(grid, labels, failed))
        drawn_axes = (self.figure.xaxis, self.figure.yaxis)[: 1 + self._is_map]
        for axis, values, drawn in zip(grid.axes, self._inputs, drawn_axes, strict=False):
            # Over a decade or two Bokeh spaces logarithmic ticks evenly in value, which leaves most of the axis bare.
            low, high = values.min(), values.max()
            if axis.log and low > 0 and 5 <= high / low <= 300:
                decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
                drawn.ticker = [each * 10.0**decade for decade in decades for each in (1, 2, 5)]
        for bar in (each for each in self.figure.right if isinstance(each, ColorBar)):
            style_color_bar(bar)
            bar.title = textwrap.fill(self._label, _LONGEST_LINE)
        if not self._is_map:
            self.figure.yaxis.axis_label = textwrap.fill(self._label, _LONGEST_LINE)
        if len(grid.axes) > 1 and not self._is_map:
            # Each curve is a line and then its dots.
            curves = {name: self.figure.renderers[2 * at : 2 * at + 2] for at, name in enumerate(names)}
            add_legend(self.figure, [LegendItem(label={"value": name}, renderers=own) for name, own in curves.items()])

    def columns(self) -> Columns:
        return self._columns

    def _render(self, grid: Grid, labels: list[str], failed: list[tuple[Any, str]]) -> Any:
        import holoviews as hv
        import holoviews.plotting.bokeh

        axes = [hv.Dimension(name, label=label) for name, label in zip("xy", labels, strict=False)]
        value = hv.Dimension("value", label=self._label)
        low, high = finite_range(self.values)
        shared: dict[str, Any] = {
            "backend": "bokeh",
            "tools": ["hover"],
            "default_tools": ["box_zoom", "pan", "wheel_zoom", "reset"],
        }
        shared |= {f"log{name}": axis.log for name, axis in zip("xy", grid.axes[: 1 + self._is_map], strict=False)}
        if not self._is_map:
            x, curves = self._inputs[0].reshape(grid.axes[0].count, -1)[:, 0], []
            family = self.values.reshape(x.size, -1).T
            colors = theme.in_order(len(family)) if len(family) > 1 else [theme.BLUE]
            for values, color in zip(family, colors, strict=True):
                curves.append(hv.Curve((x, values), axes[0], value).opts(color=color, line_width=2.2, **shared))
                curves.append(hv.Scatter(curves[-1]).opts(color=color, size=4, **shared))
            drawn = hv.Overlay(curves).opts(show_legend=False, padding=(0.02, 0.08), backend="bokeh")
            crosses = hv.Points([(at[0], low, error) for at, error in failed], [axes[0], value], "Refused")
        else:
            shape = [axis.count for axis in grid.axes]
            x, y = (
                _edges(each, axis.log)
                for each, axis in zip(
                    (self._inputs[0, :: shape[1]], self._inputs[1, : shape[1]]), grid.axes, strict=True
                )
            )
            reach = max(-low, high)
            colours = (
                {"cmap": list(theme.DIVERGING), "clim": (-reach, reach)}
                if low < 0 < high
                else {"cmap": list(theme.SEQUENTIAL), "clim": (low, high)}
            )
            drawn = hv.QuadMesh((x, y, self.values.reshape(shape).T), axes, value)
            drawn.opts(colorbar=True, line_alpha=0, clipping_colors={"NaN": "transparent"}, **colours, **shared)
            crosses = hv.Points([(*at, error) for at, error in failed], axes, "Refused")
        if failed:
            drawn *= crosses.opts(marker="x", size=8, line_width=2, color=theme.RED, **shared)
        return hv.renderer("bokeh").get_plot(drawn, doc=Document()).state


def _edges(centres: Any, log: bool) -> Any:
    """Cell edges halfway between the points, on the axis's own scale."""
    scaled = np.log(centres) if log else centres
    edges = np.concatenate(
        [[1.5 * scaled[0] - scaled[1] / 2], (scaled[1:] + scaled[:-1]) / 2, [1.5 * scaled[-1] - scaled[-2] / 2]]
    )
    return np.exp(edges) if log else edges
