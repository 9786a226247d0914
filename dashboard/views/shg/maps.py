"""The ternary maps: the three observables, Mie against RGD, and the quick match (Figs 4 and 6)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from bokeh.models import FixedTicker
from markupsafe import Markup

from dashboard.models.shg import SHG, SHGResult, analyses
from dashboard.models.shg.fitting import proportion
from dashboard.plots import theme
from dashboard.plots.base import Columns, finite_range
from dashboard.plots.ternary import TernaryPlot
from dashboard.text import rounded
from dashboard.views import markup
from dashboard.views.base import Changes, Drawn
from dashboard.views.shg.common import DISPLAY_INPUTS, SecondHarmonicCard, back_to_molecule, degrees
from physics.arrays import Real
from physics.progress import Progress
from physics.shg import ternary

# The paper's colour range. The extremes lie far beyond it, in spots that shrink as the grid is refined.
_RATIO_LIMITS = (1e-2, 1e3)
# Five steps: the first two, in the brightest colours, lie inside the region that the card is about.
_BANDS = ("#fde725", "#a0da39", "#21918c", "#355f8d", "#3d2a66")
_BAND_EDGES = (0.25, 0.5, 1, 2, 4, 8)


@dataclass(frozen=True)
class Chart:
    image: Real
    limits: tuple[float, float]
    overlay: analyses.Overlay
    drawn: Drawn
    outline: Real | None = None
    crosses: Real | None = None


class ChartCard(SecondHarmonicCard[Chart]):
    """A ternary map on which a click sets χ(2)."""

    value_label: ClassVar[str]
    palette: ClassVar[Sequence[str]] = theme.SEQUENTIAL
    log: ClassVar[bool] = False
    plot: TernaryPlot

    def __init__(self, model: SHG) -> None:
        self.plot = TernaryPlot(("zzz", "zxx", "xxz"), self.value_label, palette=self.palette, log=self.log)

    def draw(self, data: Chart) -> Drawn:
        self.plot.show(data.image, data.limits)
        self.plot.label_path(data.overlay.labels)
        marks = {"path": data.overlay.path, "marker": data.overlay.marker, "outline": data.outline}
        for kind, points in (marks | {"crosses": data.crosses}).items():
            self.plot.mark(kind, points)
        return data.drawn

    def tap(self, model: SHG, x: float, y: float) -> Changes:
        return analyses.typed_at(x, y)

    def columns(self) -> Columns:
        drawn = self.plot.columns()
        mixes = ternary.components(drawn["Ternary x"], drawn["Ternary y"]).T
        return {**drawn, **dict(zip(("χ zzz (share)", "χ zxx (share)", "χ xxz (share)"), mixes, strict=True))}


class RatioMap(ChartCard):
    key = "ratio_map"
    title = "Ipp/Isp for every χ(2)"
    value_label = "Ipp / Isp"
    palette = theme.GLOW
    log = True
    ignores = DISPLAY_INPUTS

    def compute(self, model: SHG, result: SHGResult, progress: Progress) -> Chart:
        here = "" if result.ternary_xy is None else f"; the ring is this study, with {rounded(result.ratio_pp_sp, 3)}"
        guide = markup.note("The white path is the molecule as it tilts.") + markup.hint("Click to set χ(2).")
        drawn = Drawn(
            f"Each point is one mix of zzz, zxx and xxz{here}.",
            guide + _caveat(model, result) + back_to_molecule(model),
        )
        overlay = analyses.overlay(model, result.ternary_xy)
        return Chart(analyses.observable_map(result, "ratio_pp_sp"), _RATIO_LIMITS, overlay, drawn)


class AngleMap(ChartCard):
    channel: ClassVar[str]
    remark: ClassVar[str]
    ignores = DISPLAY_INPUTS

    def compute(self, model: SHG, result: SHGResult, progress: Progress) -> Chart:
        name = f"theta_{self.channel}_deg"
        image, angle = analyses.observable_map(result, name), getattr(result, name)
        defined = image[~np.isnan(image)]
        limits = finite_range(np.percentile(defined, [1, 99]) if defined.size else [])
        here = f"has its first peak at {degrees(angle)}" if angle is not None else "is empty, so its peak is undefined"
        drawn = Drawn(f"In this study {self.channel} {here}. {self.remark}")
        return Chart(image, limits, analyses.overlay(model, result.ternary_xy), drawn)


class ThetaPPMap(AngleMap):
    key = "theta_pp_map"
    title = "θpp for every χ(2)"
    value_label = "θpp (°)"
    channel = "pp"
    remark = "Sharp edges are real: there a small new lobe appears and becomes the first."


class ThetaSPMap(AngleMap):
    key = "theta_sp_map"
    title = "θsp for every χ(2)"
    value_label = "θsp (°)"
    channel = "sp"
    remark = "Wide areas of one colour mean that the angle alone says little about χ(2)."


class DifferenceMap(ChartCard):
    observable: ClassVar[tuple[str, str]]
    value_label = "Difference over mean (%)"
    only_for = {"process": ("shg",), "model": ("mie",)}
    palette = theme.GLOW

    def compute(self, model: SHG, result: SHGResult, progress: Progress) -> Chart:
        name, symbol = self.observable
        image, here = analyses.rgd_difference(model, result, name)
        own = "is undefined" if here is None else f"is {rounded(here, 3)} %"
        reading = f"The difference in {symbol} {own} here, and reaches {np.nanmax(image, initial=0):.0f} % on the map."
        return Chart(image, (0, 200), analyses.overlay(model, result.ternary_xy), Drawn(reading))


class RatioDifference(DifferenceMap):
    key = "ratio_difference"
    title = "RGD's error in Ipp/Isp"
    observable = ("ratio_pp_sp", "Ipp/Isp")


class ThetaPPDifference(DifferenceMap):
    key = "theta_pp_difference"
    title = "RGD's error in θpp"
    observable = ("theta_pp_deg", "θpp")


class ThetaSPDifference(DifferenceMap):
    key = "theta_sp_difference"
    title = "RGD's error in θsp"
    observable = ("theta_sp_deg", "θsp")


class QuickMatch(ChartCard):
    key = "quick_match"
    title = "χ(2) from three numbers"
    value_label = "Worst miss, in tolerances"
    palette = _BANDS
    log = True
    controls = ("match_angle_deg", "match_ratio_percent")
    shape = "wide"

    def __init__(self, model: SHG) -> None:
        super().__init__(model)
        self.plot.color_bar.ticker = FixedTicker(ticks=list(_BAND_EDGES))

    def compute(self, model: SHG, result: SHGResult, progress: Progress) -> Chart:
        match = analyses.quick_match(model, result)
        reading = (
            "No point of the chart gives all three numbers; a match under 1 % of its width could slip between them."
        )
        if match.share:
            reading = f"Yellow and light green match all three numbers: {rounded(100 * match.share, 2)} % of the chart."
        html = markup.note("This is the paper's quick method. A fit of whole patterns is far sharper.")
        if match.best is not None:
            reading += f" The closest is zzz : zxx : xxz = {proportion(match.best.tolist(), 2)}."
            html += markup.button_row({"Use the closest": analyses.typed(match.best)})
        overlay = analyses.overlay(model, result.ternary_xy)
        return Chart(match.mismatch, (_BAND_EDGES[0], _BAND_EDGES[-1]), overlay, Drawn(reading, html))


def _caveat(model: SHG, result: SHGResult) -> Markup:
    """Why the ring is missing, or why the colour under it is not the study's own number."""
    if result.ternary_xy is None:
        return markup.note("The maps hold real, achiral χ(2), so this study has no place on them.", warning=True)
    if model.double_layer or (model.coverage < 1 and result.chi[4:].any()):
        return markup.note(
            "The maps leave out χ(3) and chiral parts, which this study's numbers include.", warning=True
        )
    return Markup()
