"""The three observables against radius, index contrast, distance or chain length (Figs 5, 8 and 9)."""

import numpy as np
from markupsafe import Markup

from dashboard.models.shg import SHG, SHGResult
from dashboard.models.shg.model import Trend
from dashboard.plots import theme
from dashboard.plots.base import Series
from dashboard.plots.curves import CurvePlot
from dashboard.text import rounded
from dashboard.views import markup
from dashboard.views.base import Changes, Drawn
from dashboard.views.shg.common import DISPLAY_INPUTS, SecondHarmonicCard, degrees
from physics.arrays import Real
from physics.progress import Progress

_AXES = {
    "radius": "Radius (nm)",
    "contrast": "Index contrast (step)",
    "distance": "Distance from the surface (nm)",
    "chain": "Chain length (nm)",
}
# A larger step between neighbours is a new first lobe, not a slope, and is left as a gap.
_JUMP_DEG = 20
# A second difference in ln(ratio) that a resolved curve stays below.
_RAGGED = 0.1
_ENOUGH_POINTS = 40


class TrendCard(SecondHarmonicCard[tuple[SHG, Trend]]):
    """A click moves the study along the axis."""

    rebuild_on = ("trend",)
    ignores = tuple(name for name in DISPLAY_INPUTS if not name.startswith("trend"))
    costly = True
    plot: CurvePlot

    def compute(self, model: SHG, result: SHGResult, progress: Progress) -> tuple[SHG, Trend]:
        return model, model.along_trend(progress)

    def tap(self, model: SHG, x: float, y: float) -> Changes:
        length = max(float(f"{x:.3g}"), 0.0)
        if model.trend == "chain":
            centre = model.layer_distance_nm or length / 2
            return {"layer_thickness_nm": min(length, 2 * centre), "layer_distance_nm": centre}
        if model.trend == "distance":
            return {"layer_distance_nm": max(length, model.layer_thickness_nm / 2)}
        return {"radius_nm": length} if model.trend == "radius" and length >= 1 else {}


class Angles(TrendCard):
    key = "trend_angles"
    title = "Angles of the first peaks"
    controls = ("trend_to_radius_nm",)

    def __init__(self, model: SHG) -> None:
        series = [Series("pp", "θpp"), Series("sp", "θsp", theme.ORANGE, "dashed")]
        self.plot = CurvePlot(_AXES[model.trend], "First maximum (°)", series, from_zero=model.trend != "contrast")

    def draw(self, data: tuple[SHG, Trend]) -> Drawn:
        model, trend = data
        angles = {"pp": trend.theta_pp_deg, "sp": trend.theta_sp_deg}
        self.plot.show({name: _broken(trend.positions, values, [values]) for name, values in angles.items()})
        self.plot.mark(trend.here)
        pp = trend.theta_pp_deg[~np.isnan(trend.theta_pp_deg)]
        reading = f"Along this axis θpp goes from {degrees(pp[0])} to {degrees(pp[-1])}." if pp.size else "pp is empty."
        notes = {
            "contrast": "At 0 the bead has the medium's index, and at 1 its own."
            + (" By 2 the medium has risen to match it." if trend.positions[-1] > 1 else ""),
            "chain": f"The chains are centred {model.layer_distance_nm:g} nm from the surface."
            if model.layer_distance_nm
            else "The chains grow outwards from the surface.",
        }
        note = notes.get(model.trend, "The upright dashed line is this study.")
        hint = Markup() if model.trend in notes else markup.hint("Click to move it.")
        return Drawn(reading, markup.note(note) + hint + _unresolved(model, trend))


class Ratio(TrendCard):
    key = "trend_ratio"
    title = "Ratio of the first peaks"

    def __init__(self, model: SHG) -> None:
        self.plot = CurvePlot(
            _AXES[model.trend],
            "Ipp / Isp",
            [Series("ratio", "Ratio", theme.GREEN)],
            from_zero=model.trend != "contrast",
        )

    def draw(self, data: tuple[SHG, Trend]) -> Drawn:
        model, trend = data
        ratio = trend.ratio_pp_sp
        self.plot.show({"ratio": _broken(trend.positions, ratio, [trend.theta_pp_deg, trend.theta_sp_deg])})
        self.plot.mark(trend.here)
        if np.isnan(ratio).all():
            return Drawn("pp or sp is empty, so the ratio is undefined.")
        place = rounded(trend.positions[np.nanargmax(ratio)], 2) + ("" if model.trend == "contrast" else " nm")
        place = "a radius of " * (model.trend == "radius") + place
        return Drawn(
            f"Ipp/Isp lies between {rounded(np.nanmin(ratio), 3)} and {rounded(np.nanmax(ratio), 3)}, "
            f"and is highest near {place}.",
            _unresolved(model, trend),
        )


def _unresolved(model: SHG, trend: Trend) -> Markup:
    """A note if the points are too few, or too ragged, to pass for the whole curve."""
    bends = np.abs(np.diff(np.log(trend.ratio_pp_sp), 2))
    if trend.positions.size >= _ENOUGH_POINTS and not (bends > _RAGGED).any():
        return Markup()
    unit = {"contrast": "", "radius": " nm of radius"}.get(model.trend, " nm")
    step = rounded(float(np.diff(trend.positions).max()), 2) + unit
    return markup.note(
        f"The curves join {trend.positions.size} computed points, up to {step} apart. Sharper resonances and jumps "
        "are not resolved; a sweep over a narrow range shows them."
    )


def _broken(x: Real, y: Real, angles: list[Real]) -> tuple[Real, Real]:
    gaps = np.flatnonzero((np.abs(np.diff(angles)) > _JUMP_DEG).any(axis=0)) + 1
    return np.insert(x, gaps, (x[gaps] + x[gaps - 1]) / 2), np.insert(y, gaps, np.nan)
