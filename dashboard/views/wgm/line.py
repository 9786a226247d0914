"""The first tab: the resonance line and how far it moves."""

import math
from dataclasses import replace

import numpy as np

from dashboard.models.wgm import WGM, WGMResult, _instrument, analyses
from dashboard.models.wgm.model import RODS
from dashboard.plots import theme
from dashboard.plots.base import Series
from dashboard.plots.curves import Curve, CurvePlot
from dashboard.text import rounded
from dashboard.views import markup
from dashboard.views.base import Card, Changes, Drawn
from dashboard.views.wgm.words import DISTANCE, LOSSES, RATIO, READING, SHIFT, follows, sampling_note, towards
from physics.arrays import Real
from physics.progress import Progress
from physics.wgm import scans
from physics.wgm.oval import NEAR_LEVELS

OFFSET, EXTINCTION, TRANSMISSION = "Wavelength minus the bare resonance (pm)", "Extinction", "Transmission"
_SPLITS = {2: "a doublet", 3: "a triplet"}
# Lines that differ by less than this share of their height look like one.
_COINCIDENT, _ROUNDING = 0.12, 1e-13
_LARGE_BEAD_UM = 100


class LineCard(Card[WGM, WGMResult, tuple[WGM, WGMResult, analyses.LineShape]]):
    key = "line"
    title = "Resonance line"
    controls = ("log_scale",)
    rebuild_on = ("log_scale", "coupler")
    ignores = READING
    shape = "square"
    plot: CurvePlot

    def __init__(self, model: WGM) -> None:
        series = [
            Series("perturbed", "With particle", width=2.8),
            Series("bare", "Bare", theme.MUTED, "dashed", 1.6),
            Series("pulled", "Coupled modes", theme.ORANGE, width=1.6),
            Series("difference", "Difference", theme.GREEN),
        ]
        self.plot = CurvePlot(OFFSET, TRANSMISSION if model.coupler else EXTINCTION, series, log_y=model.log_scale)

    @classmethod
    def is_costly(cls, model: WGM) -> bool:
        """An oval bead's line sums over all its modes at each wavelength."""
        return bool(model.ellipticity) and model.resonator_radius_um > _LARGE_BEAD_UM

    def compute(self, model: WGM, result: WGMResult, progress: Progress) -> tuple[WGM, WGMResult, analyses.LineShape]:
        shape = analyses.line_shape(result, analyses.FAINTEST_LOG if model.log_scale else analyses.FAINTEST_LINEAR)
        if model.coupler:
            bare, perturbed = _instrument.dips(model, result, shape.offset_pm)
            shape = replace(shape, bare=bare, perturbed=perturbed)
        return model, result, shape

    def draw(self, data: tuple[WGM, WGMResult, analyses.LineShape]) -> Drawn:
        model, result, shape = data
        if not result.sensor:
            self.plot.show({"perturbed": (shape.offset_pm, shape.bare)}, {"perturbed": "Bare"})
            return Drawn(f"The bare line is {rounded(result.linewidth_pm, 3)} pm wide.")
        oval = bool(result.sensor.ellipticity and result.mode_broadenings_pm)
        curves: dict[str, Curve] = {key: (shape.offset_pm, getattr(shape, key)) for key in ("perturbed", "bare")}
        labels, difference = {"perturbed": "With particle"}, shape.perturbed - shape.bare
        largest = float(np.abs(difference).max())
        if _ROUNDING < largest < _COINCIDENT and not model.log_scale:
            power = 10 ** math.floor(math.log10(0.5 / largest))
            gain = power * (3 if 3 * power * largest <= 0.5 else 1)
            curves["difference"] = (shape.offset_pm, difference * gain)
            labels["difference"] = f"Difference × {rounded(gain, 1)}"
        elif result.mode_broadenings_pm and not (oval or model.coupler):
            curves["pulled"] = (shape.offset_pm, shape.pulled)
        self.plot.show(curves, labels)
        faint = f"Faint side lines are resolved only for the nearest {NEAR_LEVELS} levels of the oval bead."
        note = markup.notes([faint] * (oval and model.log_scale))
        if shape.maxima > 1:
            apart = f", {rounded(result.splitting_pm, 3)} pm apart" * (shape.maxima == 2)
            return Drawn(f"The particle splits the line into {_SPLITS.get(shape.maxima, 'several')}{apart}.", note)
        moves = f"The particle moves the line's centre {towards(result.mean_shift_pm)}"
        if "difference" in curves:
            return Drawn(f"{moves}, so little that the difference is drawn too.", note)
        return Drawn(
            f"{moves}." if follows(result.peak_shift_pm, result) else f"{moves}; its peak does not follow.", note
        )


class RedToBlue(Card[WGM, WGMResult, tuple[WGM, WGMResult, Real, Real]]):
    key = "red_to_blue"
    title = "From red shift to blue shift"
    only_for = {"particle": ("core_shell",)}
    ignores = (*READING, *LOSSES)
    shape = "square"
    plot: CurvePlot

    def __init__(self, model: WGM) -> None:
        series = [
            Series("red", "Red shift", theme.RED, width=2.8),
            Series("blue", "Blue shift", theme.BLUE, width=2.8),
            Series("here", "This particle", theme.INK, points=True, point_size=12),
        ]
        self.plot = CurvePlot(RATIO, "Mean shift (pm)", series)

    @classmethod
    def is_costly(cls, model: WGM) -> bool:
        return model.method == "exact"

    def compute(self, model: WGM, result: WGMResult, progress: Progress) -> tuple[WGM, WGMResult, Real, Real]:
        return model, result, *analyses.core_ratio_curve(model, result, progress)

    def draw(self, data: tuple[WGM, WGMResult, Real, Real]) -> Drawn:
        model, result, ratios, shifts = data
        # Both colours get the points where the curve crosses zero, so that they meet.
        before = np.flatnonzero(shifts[:-1] * shifts[1:] < 0)
        zeros = ratios[before] - shifts[before] * np.diff(ratios)[before] / np.diff(shifts)[before]
        ratios, shifts = np.insert(ratios, before + 1, zeros), np.insert(shifts, before + 1, 0)
        self.plot.show(
            {
                "red": (ratios, np.where(shifts >= 0, shifts, np.nan)),
                "blue": (ratios, np.where(shifts <= 0, shifts, np.nan)),
                "here": ([model.core_ratio], [result.mean_shift_pm]),
            }
        )
        self.plot.mark(model.core_ratio)
        reading = f"The mode moves {towards(result.mean_shift_pm)}."
        if result.plasmon:
            gap = result.plasmon.wavelength_nm - result.wavelength_nm
            side = f"{rounded(abs(gap), 3)} nm {'redder' if gap > 0 else 'bluer'}"
            reading = f"The plasmon is {side} than the mode, which moves {towards(result.mean_shift_pm)}."
        mixed = ["The curve is by the dipole method, and the dot by the perturbation one."]
        return Drawn(reading, markup.notes(mixed * (model.method == "perturbation")) + sampling_note(data[3]))

    def tap(self, model: WGM, x: float, y: float) -> Changes:
        return {"core_ratio": round(min(max(x, 0), 1), 4)}


class Approach(Card[WGM, WGMResult, tuple[WGM, WGMResult, scans.Shifts]]):
    key = "approach"
    title = "Shift on approach"
    only_for = {"particle": ("sphere", *RODS), "analyte": (False,)}
    ignores = READING
    costly = True
    shape = "square"
    plot: CurvePlot

    def __init__(self, model: WGM) -> None:
        series = [Series("mean", "Mean shift", width=2.8), Series("peak", "Peak shift", theme.GREEN, "dashed")]
        self.plot = CurvePlot(DISTANCE, SHIFT, series)

    def compute(self, model: WGM, result: WGMResult, progress: Progress) -> tuple[WGM, WGMResult, scans.Shifts]:
        return model, result, scans.against_distance(model.sensor(), progress, [model.method])[model.method]

    def draw(self, data: tuple[WGM, WGMResult, scans.Shifts]) -> Drawn:
        _, result, shifts = data
        self.plot.show({"mean": (shifts.axis, shifts.mean_pm), "peak": (shifts.axis, shifts.peak_pm)})
        self.plot.mark(result.particle_distance_nm)
        halving = rounded(result.mode.decay_length_nm * math.log(2) / 2, 2)
        return Drawn(f"The shift follows the evanescent field, whose intensity halves about every {halving} nm.")

    def tap(self, model: WGM, x: float, y: float) -> Changes:
        return {"distance_nm": float(f"{x:.3g}"), "touching": False}
