"""The curves of several studies on one plot: a colour for each study, and a dash for each series."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh.models import Line, Scatter
from bokeh.models.annotations.legends import LegendItem

from dashboard.plots import theme
from dashboard.plots.base import Series
from dashboard.plots.traces import Data, Traces

_DASHES: tuple[list[int], ...] = ([], [6, 4], [2, 3], [8, 3, 2, 3], [12, 4], [8, 3, 2, 3, 2, 3], [2, 7])
# With more series than this for each study, only the first starts out visible.
_MOST_AT_ONCE = 2
_WIDTH, _FAINT_WIDTH, _FAINT_ALPHA = 2.2, 1.6, 0.75


@dataclass(frozen=True)
class Look:
    """How one study stands in the legend."""

    label: str
    color: str
    faint: bool = False


class FamilyTraces(Traces):
    """A line shows while the legend's entries for its study and for its series are both on."""

    def __init__(self, figure: Any, series: Sequence[Series], extra: Sequence[str] = (), hover: Any = None) -> None:
        super().__init__(figure, series, extra, hover)
        self._lines: dict[tuple[int, str], Any] = {}
        self._filled: Mapping[tuple[int, str], object] = {}
        self._study_items: list[LegendItem] = []
        self._series_items: dict[str, LegendItem] = {}
        self._looks: Sequence[Look] = ()
        self._names: Mapping[str, str] = {}

    def add_series(self, series: Series) -> None:
        """One that only another study has."""
        self._series[series.key], self.labels[series.key] = series, series.label

    def show_family(self, looks: Sequence[Look], data: Sequence[Data], names: Mapping[str, str]) -> None:
        """Draw each study's series. `names` has the legend's words for every series among them, in order."""
        wanted = {(row, key): columns for row, each in enumerate(data) for key, columns in each.items()}
        for place, line in self._lines.items():
            if wanted.get(place) is not self._filled.get(place):
                self.fill(line.data_source, wanted.get(place))
        self._filled = wanted
        new = [place for place in wanted if place not in self._lines]
        if not new and (looks, names) == (self._looks, self._names):
            return
        for row, key in new:
            source = self._source(wanted[row, key], f"{key} {row + 1}")
            self._lines[row, key] = self._renderer(self._glyph(key), source)
        self._study_items += [self._item("", self._glyph(), []) for _ in looks[len(self._study_items) :]]
        for key in names.keys() - self._series_items:
            self._series_items[key] = self._item("", self._glyph(key), [])
            self._series_items[key].name = "series"  # for assets/js/print.js
        self._label(looks, names)
        self._join()
        self._arrange()

    def _glyph(self, key: str = "") -> Any:
        if key and self._series[key].points:
            size = self._series[key].point_size
            return Scatter(x="x", y="y", size=size, fill_color=theme.INK, line_color=None)
        return Line(x="x", y="y", line_color=theme.INK, line_width=_WIDTH, line_join="round")

    def _label(self, looks: Sequence[Look], names: Mapping[str, str]) -> None:
        for row, item in enumerate(self._study_items):
            item.visible = row < len(looks)
            if item.visible and (row >= len(self._looks) or looks[row] != self._looks[row]):
                item.label, item.renderers[0].visible = {"value": looks[row].label}, True
                self._paint(item.renderers[0].glyph, looks[row])
        lines = [key for key in names if not self._series[key].points]
        for key, item in self._series_items.items():
            item.visible = key in names and len(self._series) > 1
            if key in names and names[key] != self._names.get(key):
                item.label = {"value": names[key]}
            if key in names and list(names) != list(self._names):
                item.renderers[0].visible = len(lines) <= _MOST_AT_ONCE or key == lines[0]
            if key in lines:
                item.renderers[0].glyph.update(line_dash=_DASHES[lines.index(key) % len(_DASHES)])
        self._looks, self._names = looks, names

    def _join(self) -> None:
        """Give each line the look of its two legend entries, and make it follow them."""
        followers: dict[Any, list[str]] = {}
        for (row, key), line in self._lines.items():
            if row < len(self._looks) and key in self._names:
                leaders: list[Any] = [item.renderers[0] for item in (self._study_items[row], self._series_items[key])]
                name = ", ".join(filter(None, [self._looks[row].label, self._names[key]]))
                line.update(
                    name=name, tags=[each.id for each in leaders], visible=all(each.visible for each in leaders)
                )
                self._paint(line.glyph, self._looks[row])
                if isinstance(line.glyph, Line):
                    line.glyph.line_dash = leaders[1].glyph.line_dash
                for leader in leaders:
                    followers.setdefault(leader, []).append(line.id)
        for leader, ids in followers.items():
            leader.tags = ids

    def _paint(self, glyph: Any, look: Look) -> None:
        color = theme.on(self._figure, look.color)
        if isinstance(glyph, Scatter):
            glyph.fill_color = color
        else:
            width, alpha = (_FAINT_WIDTH, _FAINT_ALPHA) if look.faint else (_WIDTH, 1)
            glyph.update(line_color=color, line_width=width, line_alpha=alpha)

    def _in_order(self) -> list[Any]:
        return [self._lines[place] for place in sorted(self._lines)] + super()._in_order()

    def _hovered(self) -> list[Any]:
        return [*self._lines.values(), *super()._hovered()]

    def _legend_items(self) -> list[LegendItem]:
        series = [self._series_items[key] for key in self._series if key in self._series_items]
        return [*self._study_items, *series, *super()._legend_items()]

    def _needs_legend(self) -> bool:
        return bool(self._looks) or super()._needs_legend()


def merged(tables: Mapping[str, Mapping[str, Any]], shared: str = "") -> dict[str, Any]:
    """One table from each study's, whose label goes into its headers. The column `shared` stands once if all agree."""
    axes = [table.get(shared) for table in tables.values()]
    once = all(axis is not None and np.array_equal(axis, axes[0]) for axis in axes)  # type: ignore[arg-type]
    return {
        header if once and header == shared else f"{header} [{label}]": values
        for label, table in tables.items()
        for header, values in table.items()
    }
