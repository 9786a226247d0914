"""The angular patterns (Figs 3, 7 and 10)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from markupsafe import Markup

from dashboard.models.shg import SHG, SHGResult
from dashboard.plots import theme
from dashboard.plots.base import Series
from dashboard.plots.curves import CurvePlot
from dashboard.plots.polar import PolarPlot
from dashboard.text import rounded
from dashboard.views import markup
from dashboard.views.base import Card, Drawn
from dashboard.views.shg.common import degrees
from physics.arrays import Real
from physics.progress import Progress

_COLORS = {
    "shg": {"pp": theme.BLUE, "sp": theme.ORANGE, "ps": theme.GREEN, "ss": theme.PURPLE},
    "sfg": {
        **{"ppp": theme.BLUE, "pss": theme.ORANGE, "ssp": theme.GREEN, "sps": theme.PURPLE},
        **{"spp": theme.SKY, "pps": theme.RED, "psp": theme.MUTED, "sss": theme.INK},
    },
}
_INTENSITY = "Intensity (peak = 1)"


@dataclass(frozen=True)
class Drawing:
    curves: dict[str, tuple[Real, Real]]
    drawn: Drawn


class Pattern(Card[SHG, SHGResult, Drawing]):
    key = "pattern"
    title = "Scattering pattern"
    controls: ClassVar[tuple[str, ...]] = ("pattern_axes", "log_scale", "show_rgd")
    rebuild_on = ("pattern_axes", "log_scale", "process")
    shape = "square"
    plot: CurvePlot | PolarPlot

    def __init__(self, model: SHG) -> None:
        colors, polar = _COLORS[model.process], model.pattern_axes == "polar"
        series = [Series(name, name, color, fill=polar and len(name) == 2) for name, color in colors.items()]
        series += [Series(f"{name} RGD", f"{name}, RGD", color, "dashed", 1.5) for name, color in colors.items()]
        series.append(Series("peaks", "First maximum", theme.INK, points=True))
        if polar:
            self.plot = PolarPlot(_INTENSITY, series, log=model.log_scale, mirrored=model.process == "shg")
        else:
            self.plot = CurvePlot(
                "Scattering angle (°)", _INTENSITY, series, log_y=model.log_scale, from_zero=True, decades=6
            )
            self.plot.figure.xaxis.ticker.update(base=60, mantissas=[1, 2, 5, 10, 15, 30])

    def compute(self, model: SHG, result: SHGResult, progress: Progress) -> Drawing:
        patterns, scale = result.patterns, result.brightest_nm4 or 1.0
        half = np.linspace(0, 180, 180 * min(patterns.coefficients.shape[-1] // 50 + 1, 12) + 1)
        whole = model.process == "sfg" or model.pattern_axes == "polar"
        angles = np.concatenate([-half[:0:-1], half]) if whole else half
        values = patterns.at(angles)
        shown = patterns.lit or patterns.channels[:1]
        curves = {name: (angles, values[name] / scale) for name in shown}
        if model.process == "shg" and (peaks := list(filter(None, map(patterns.first_maximum, ("pp", "sp"))))):
            curves["peaks"] = (np.array([p.angle_deg for p in peaks]), np.array([p.intensity / scale for p in peaks]))
        notes = Markup()
        if self.overlays(model):
            rgd = model.patterns(model.compared_rgd())
            values = rgd.at(angles)
            top = max(each.max() for each in values.values())
            curves |= {f"{name} RGD": (angles, values[name] / top) for name in rgd.lit}
            notes = markup.note("Dashed: Rayleigh–Gans–Debye (RGD), blind to the bead's index, scaled to its own peak.")
        return Drawing(curves, Drawn(self.reading(model, result), notes))

    def draw(self, data: Drawing) -> Drawn:
        self.plot.show(data.curves)
        return data.drawn

    @staticmethod
    def overlays(model: SHG) -> bool:
        return model.show_rgd and model.model == "mie"

    @staticmethod
    def reading(model: SHG, result: SHGResult) -> str:
        if not result.patterns.lit:
            return "This surface sends out no light in the detector's plane."
        if model.process == "sfg":
            return (
                f"The sum frequency is brightest at {degrees(result.brightest_deg)}; the letters give its "
                "polarisation, then beam 1's and beam 2's, in (p) or across (s) the detector's plane."
            )
        if result.ratio_pp_sp is None:
            empty = " and ".join(name for name in ("pp", "sp") if name not in result.patterns.lit)
            return (
                f"There is no light in {empty}, so the ratio is undefined; {' and '.join(result.patterns.lit)} remain."
            )
        return (
            f"The laser runs along 0°. With it polarised in this plane (pp) the light first peaks at "
            f"{degrees(result.theta_pp_deg)}, and across it (sp) at {degrees(result.theta_sp_deg)}."
        )


class Comparison(Pattern):
    key = "comparison"
    title = "Exact and approximate patterns"
    only_for = {"model": ("mie",)}
    controls = ("pattern_axes", "log_scale", "rgd_dispersion")

    @staticmethod
    def overlays(model: SHG) -> bool:
        return True

    @staticmethod
    def reading(model: SHG, result: SHGResult) -> str:
        size = f"RGD needs size times contrast, 2πR|m−1|/λ, far below 1; it is {rounded(result.size_contrast, 2)}."
        if model.process == "sfg":
            return size
        ratio = model.patterns(model.compared_rgd()).observables()[2]
        return f"Ipp/Isp is {rounded(result.ratio_pp_sp, 3)} in Mie theory and {rounded(ratio, 3)} in RGD. {size}"
