"""The three methods side by side, the full solve, and the paper's approximate conditions."""

from typing import ClassVar

import numpy as np

from dashboard.models.wgm import WGM, WGMResult, analyses
from dashboard.models.wgm.model import BALLS
from dashboard.plots import theme
from dashboard.plots.base import Series
from dashboard.plots.curves import Curve, CurvePlot
from dashboard.text import rounded
from dashboard.views import markup
from dashboard.views._table import TableCard
from dashboard.views.base import Card, Changes, Drawn
from dashboard.views.signpost import Signpost
from dashboard.views.wgm.line import EXTINCTION, OFFSET
from dashboard.views.wgm.words import ANY_PARTICLE, DISTANCE, LOSSES, READING, SHIFT, oscillator_caution, sampling_note
from physics.arrays import Complex, Real
from physics.progress import Progress
from physics.wgm import scans
from physics.wgm.sensor import Method

Overlay = tuple[WGM, dict[Method, scans.Shifts]]
_CONDITIONS = {
    "26": "Closed form",
    "29": "Two oscillators, weak",
    "28": "Two oscillators",
    "13": "Dipole",
    "16": "Dipole, TE–TM mixed",
    "12": "All multipoles",
    "15": "Those, weakly mixed",
    "14": "Those, TE–TM mixed",
    "5–10": "Exact",
}


class _Methods(Card[WGM, WGMResult, Overlay]):
    costly = True
    only_for = ANY_PARTICLE
    ignores: ClassVar[tuple[str, ...]] = ("method", *READING)
    axis: ClassVar[str]
    shape = "square"
    plot: CurvePlot

    def __init__(self, model: WGM) -> None:
        series = [
            Series("perturbation", "Perturbation", theme.ORANGE, width=3.4),
            Series("dipole", "Dipole, mean"),
            Series("exact", "Exact, mean", theme.GREEN),
            Series("dipole peak", "Dipole, peak", dash="dashed", width=1.6),
            Series("exact peak", "Exact, peak", theme.GREEN, "dotted", 1.8),
        ]
        self.plot = CurvePlot(self.axis, SHIFT, series)

    def _show(self, scan: dict[Method, scans.Shifts]) -> str:
        """Draw, and say how far the usual formula strays."""
        curves: dict[str, Curve] = {method: (each.axis, each.mean_pm) for method, each in scan.items()}
        curves |= {
            f"{method} peak": (scan[method].axis, scan[method].peak_pm) for method in scan if method != "perturbation"
        }
        self.plot.show(curves)
        formula, dipole = scan["perturbation"].mean_pm, scan["dipole"].mean_pm
        known = np.isfinite(formula) & np.isfinite(dipole)
        if not dipole[known].any():
            return "the methods give no shift to compare"
        miss = 100 * np.abs(formula - dipole)[known].max() / np.abs(dipole[known]).max()
        return f"the perturbation formula strays from the dipole mean by up to {rounded(miss, 2)} % of its maximum"


class ByDistance(_Methods):
    key = "by_distance"
    title = "Shift against distance"
    axis = DISTANCE

    def compute(self, model: WGM, result: WGMResult, progress: Progress) -> Overlay:
        return model, scans.against_distance(model.sensor(), progress)

    def draw(self, data: Overlay) -> Drawn:
        model, scan = data
        self.plot.mark(model.sensor().distance_nm)
        return Drawn(f"From contact outwards, {self._show(scan)}.")

    def tap(self, model: WGM, x: float, y: float) -> Changes:
        return {"distance_nm": float(f"{x:.3g}"), "touching": False}


class ByIndex(_Methods):
    key = "by_index"
    title = "Shift against particle index"
    axis = "Refractive index of a clear particle"
    ignores = ("method", "core_ratio", "core_material", "size_damping", *READING)

    def compute(self, model: WGM, result: WGMResult, progress: Progress) -> Overlay:
        return model, scans.against_index(model.sensor(), progress)

    def draw(self, data: Overlay) -> Drawn:
        model, scan = data
        own = isinstance(model.particle_material, float) and model.particle != "core_shell"
        self.plot.mark(model.particle_material if own else None)  # type: ignore[arg-type]
        note = sampling_note(scan["dipole"].mean_pm, scan["exact"].mean_pm)
        return Drawn(f"For a clear particle of this shape and size, {self._show(scan)}.", note)


class Polarizations(Card[WGM, WGMResult, tuple[WGMResult, dict[str, scans.Shifts]]]):
    key = "polarizations"
    title = "TE against TM, and against glass"
    only_for = {"particle": BALLS}
    costly = True
    ignores = ("polarization", *LOSSES, *READING)
    shape = "square"
    plot: CurvePlot

    def __init__(self, model: WGM) -> None:
        series = [
            Series("TM", "TM", width=2.8),
            Series("TE", "TE", theme.ORANGE, width=2.8),
            Series("TM glass", "TM, glass", dash="dashed", width=1.6),
            Series("TE glass", "TE, glass", theme.ORANGE, "dashed", 1.6),
        ]
        self.plot = CurvePlot(DISTANCE, "Mean shift (pm)", series)

    def compute(self, model: WGM, result: WGMResult, progress: Progress) -> tuple[WGMResult, dict[str, scans.Shifts]]:
        return result, analyses.both_polarizations(model, progress)

    def draw(self, data: tuple[WGMResult, dict[str, scans.Shifts]]) -> Drawn:
        result, scan = data
        self.plot.show({name: (each.axis, each.mean_pm) for name, each in scan.items()})
        self.plot.mark(result.particle_distance_nm)
        here = {
            name: rounded(float(np.interp(result.particle_distance_nm or 0, each.axis, each.mean_pm)), 2)
            for name, each in scan.items()
            if np.isfinite(each.mean_pm).all()
        }
        glass = f"Glass is a sphere of the same size with the index {analyses.GLASS_INDEX:g}."
        if "TM" not in here or "TE" not in here:
            return Drawn(glass)
        return Drawn(f"Here TM moves by {here['TM']} pm and TE by {here['TE']} pm. {glass}")


class FullSolve(Card[WGM, WGMResult, tuple[WGM, analyses.LineShape, Real, Real, Real]]):
    key = "full_solve"
    title = "The line, checked by the full solve"
    only_for = ANY_PARTICLE | {"ellipticity": (0,)}
    ignores = READING
    costly = True
    shape = "square"
    plot: CurvePlot

    def __init__(self, model: WGM) -> None:
        series = [Series("line", "This method"), Series("full", "Full solve", theme.GREEN, points=True)]
        self.plot = CurvePlot(OFFSET, EXTINCTION, series, from_zero=True)

    def compute(
        self, model: WGM, result: WGMResult, progress: Progress
    ) -> tuple[WGM, analyses.LineShape, Real, Real, Real]:
        return model, analyses.line_shape(result), *analyses.full_solve(model, result, progress)

    def draw(self, data: tuple[WGM, analyses.LineShape, Real, Real, Real]) -> Drawn:
        model, shape, offsets, full, own = data
        self.plot.show({"line": (shape.offset_pm, shape.perturbed), "full": (offsets, full)})
        return Drawn(
            f"Solving the whole system at each wavelength differs from the {model.method} line by at most "
            f"{rounded(100 * np.abs(full - own).max(), 2)} % of the bare peak."
        )


class Conditions(TableCard[WGM, WGMResult, tuple[WGMResult, dict[str, Complex | None]]]):
    key = "conditions"
    title = "The paper's equations compared"
    only_for = {"particle": BALLS}
    costly = True
    ignores = ("method", "latitude_deg", *LOSSES, *READING)
    shape = "square"

    def compute(self, model: WGM, result: WGMResult, progress: Progress) -> tuple[WGMResult, dict[str, Complex | None]]:
        return result, analyses.conditions(model, result, progress)

    def draw(self, data: tuple[WGMResult, dict[str, Complex | None]]) -> Drawn:
        result, found = data
        solved = {equation: roots for equation, roots in found.items() if roots is not None}
        roots = np.array(list(solved.values())).reshape(-1, 2)
        shifts, widths = result.mode.shift_pm(roots), result.mode.broadening_pm(roots)
        self._columns = {"Equation": list(solved), "Approximation": [_CONDITIONS[each] for each in solved]}
        for place, m in enumerate(("0", "±1")):
            self._columns = {
                **self._columns,
                f"Shift, m = {m} (pm)": shifts[:, place],
                f"Broadening, m = {m} (pm)": widths[:, place],
            }
        rows = [
            [
                f"{_CONDITIONS[equation]} ({equation})",
                *(f"{rounded(s, 4)} ({rounded(w, 3)})" for s, w in zip(shift, width, strict=True)),
            ]
            for equation, shift, width in zip(solved, shifts, widths, strict=True)
        ]
        return Drawn(
            "Shift (and broadening) in pm of the coupled modes, from the roughest equation to the full one.",
            markup.table(["Approximation (equation)", "m = 0", "m = ±1"], rows) + oscillator_caution(result),
        )


class NeedsParticle(Signpost):
    key = "needs_particle"
    title = "This view needs a particle"
    only_for = {"particle": ("none",)}
    text = "With no particle there is no shift to compute."
    offers = {
        "Add a glass bead": {
            "particle": "sphere",
            "particle_material": 1.5,
            "particle_radius_nm": 32,
            "distance_nm": 100,
            "touching": False,
        }
    }
