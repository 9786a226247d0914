"""Tuning the plasmon of a shell or a rod, and its repulsion from the mode."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import ClassVar

from markupsafe import Markup

from dashboard.models.wgm import WGM, WGMResult, analyses
from dashboard.models.wgm.model import BALLS, RODS
from dashboard.plots import theme
from dashboard.plots.base import Series
from dashboard.plots.curves import Curve, CurvePlot
from dashboard.text import rounded
from dashboard.views import markup
from dashboard.views.base import Card, Changes, Drawn
from dashboard.views.signpost import Signpost
from dashboard.views.wgm.words import DISTANCE, LOSSES, RATIO, READING, SHIFT, oscillator_caution
from physics.arrays import Real
from physics.errors import InputError
from physics.progress import Progress, stage
from physics.wgm import _rod_tuning, scans
from physics.wgm.plasmon import Plasmon, plasmon_curve

_NO_PLASMON = "the particle has no plasmon within its materials' data; choose a metal such as silver_drude or gold"
_NOTICEABLE_PULL_NM = 1.0


@dataclass(frozen=True)
class Tuned:
    model: WGM
    result: WGMResult
    sizes: Real
    wavelengths_nm: Real
    size_or_refusal: float | str
    pull_nm: float = 0.0
    size_on_glass: float | None = None


class Tuning(Card[WGM, WGMResult, Tuned]):
    key = "tuning"
    title = "Tune the plasmon with the shell"
    only_for: ClassVar[dict[str, tuple[str, ...]]] = {"particle": ("core_shell",)}
    controls = ("plasmon_detuning_nm",)
    ignores: ClassVar[tuple[str, ...]] = (
        "distance_nm",
        "touching",
        "gap_nm",
        "latitude_deg",
        "method",
        *LOSSES,
        *READING,
    )
    costly = True
    shape = "square"
    axis = RATIO
    plot: CurvePlot

    def __init__(self, model: WGM) -> None:
        series = [
            Series("plasmon", "Plasmon", theme.ORANGE, width=2.8),
            Series("mode", "Resonator's mode", dash="dashed", width=1.6),
            Series("here", "This particle", theme.INK, points=True, point_size=12),
        ]
        self.plot = CurvePlot(self.axis, "Wavelength (nm)", series)

    def compute(self, model: WGM, result: WGMResult, progress: Progress) -> Tuned:
        curve = plasmon_curve(replace(model.ball(), core_ratio=0.0), model.material_of("medium"), progress=progress)
        if not (curve[1] > 0).any():
            raise InputError(_NO_PLASMON)
        try:
            return Tuned(model, result, *curve, analyses.tuned_core_ratio(model))
        except InputError as error:
            return Tuned(model, result, *curve, str(error))

    def draw(self, data: Tuned) -> Drawn:
        model, plasmon = data.model, data.result.plasmon
        offer = self._show(data, "core_ratio", "ratio {:.4f}")
        if not plasmon:
            return Drawn("This shell has no plasmon within its materials' data.", offer)
        thickness = rounded(model.particle_radius_nm * (1 - model.core_ratio), 3)
        return Drawn(f"A shell {thickness} nm thick {_resonates(plasmon)}.", offer)

    def tap(self, model: WGM, x: float, y: float) -> Changes:
        return {"core_ratio": round(min(max(x, 0), 1), 4)}

    def _show(self, data: Tuned, name: str, named: str) -> Markup:
        """Draw against the input `name`, and give the button that tunes it, or why there is none."""
        curves: dict[str, Curve] = {
            "plasmon": (data.sizes, data.wavelengths_nm),
            "mode": (data.sizes[[0, -1]], [data.result.wavelength_nm] * 2),
        }
        if plasmon := data.result.plasmon:
            curves["here"] = ([getattr(data.model, name)], [plasmon.wavelength_nm])
        self.plot.show(curves)
        if isinstance(tuned := data.size_or_refusal, str):
            return markup.note(f"Cannot tune: {tuned}.", warning=True)
        wanted = f"{data.model.plasmon_detuning_nm:+g}".replace("-", "−")
        return markup.button_row({f"Tune to {wanted} nm: {named.format(tuned)}": {name: tuned}})


class RodTuning(Tuning):
    key = "rod_tuning"
    title = "Tune the plasmon with the length"
    only_for = {"particle": RODS}
    ignores = ("latitude_deg", "method", *LOSSES, *READING)
    axis = "Rod length (nm)"

    def compute(self, model: WGM, result: WGMResult, progress: Progress) -> Tuned:
        rod, medium, wanted = model.rod(), model.material_of("medium"), result.wavelength_nm + model.plasmon_detuning_nm
        curve = _rod_tuning.plasmon_against_length(rod, medium, wanted, stage(progress, 0, 0.8))
        if not curve[0].size:
            raise InputError(_NO_PLASMON)
        pull = _pull_nm(model, result)
        try:
            tuned = round(_rod_tuning.length_for(rod, medium, wanted, stage(progress, 0.8, 0.9)), 3)
        except InputError as error:
            return Tuned(model, result, *curve, str(error), pull)
        on_glass = None
        with suppress(InputError):
            resized = model.replace(rod_length_nm=tuned, method="dipole", analyte=False)
            if (there := _pull_nm(resized, resized.solve())) >= _NOTICEABLE_PULL_NM:
                on_glass = round(_rod_tuning.length_for(rod, medium, wanted - there, stage(progress, 0.9, 1)), 1)
        return Tuned(model, result, *curve, tuned, pull, on_glass)

    def draw(self, data: Tuned) -> Drawn:
        plasmon, offer = data.result.plasmon, self._show(data, "rod_length_nm", "length {:.1f} nm")
        if not plasmon:
            return Drawn("This rod has no plasmon along its axis that the solver can settle.", offer)
        if length := data.size_on_glass:
            offer += markup.button_row({f"Allow for the glass: length {length:g} nm": {"rod_length_nm": length}})
        pulled = f" Here the glass pulls that about {data.pull_nm:.0f} nm to the red."
        own = f"On its own, a rod {data.model.rod_length_nm:g} nm long {_resonates(plasmon)}."
        return Drawn(own + pulled * (data.pull_nm >= _NOTICEABLE_PULL_NM), offer)

    def tap(self, model: WGM, x: float, y: float) -> Changes:
        return {"rod_length_nm": round(max(x, 2 * model.particle_radius_nm), 1)}


def _pull_nm(model: WGM, result: WGMResult) -> float:
    """0 where the plasmon is too far from the mode to tell."""
    near = result.plasmon if analyses.plasmon_is_near(result) else None
    return _rod_tuning.pull_of_the_glass_nm(model.sensor(), near) if near else 0.0


def _resonates(plasmon: Plasmon) -> str:
    return f"resonates at {plasmon.wavelength_nm:.1f} nm, with a Q of {rounded(plasmon.q, 3)}"


class LevelRepulsion(Card[WGM, WGMResult, tuple[WGM, WGMResult, scans.Repulsion]]):
    key = "repulsion"
    title = "Level repulsion of mode and plasmon"
    only_for = {"particle": BALLS}
    ignores = ("method", "plasmon_detuning_nm", *READING)
    costly = True
    shape = "square"
    plot: CurvePlot

    def __init__(self, model: WGM) -> None:
        series = [
            Series("mode 0", "Mode, m = 0"),
            Series("mode 1", "Mode, m = ±1", dash="dashed"),
            Series("plasmon 0", "Plasmon, m = 0", theme.ORANGE),
            Series("plasmon 1", "Plasmon, m = ±1", theme.ORANGE, "dashed"),
            Series("mean", "Whole line", theme.INK, width=1.4),
        ]
        self.plot = CurvePlot(DISTANCE, SHIFT, series)

    def compute(self, model: WGM, result: WGMResult, progress: Progress) -> tuple[WGM, WGMResult, scans.Repulsion]:
        if not result.plasmon:
            raise InputError(_NO_PLASMON)
        return model, result, scans.repulsion(model.sensor(), result.plasmon, progress)

    def draw(self, data: tuple[WGM, WGMResult, scans.Repulsion]) -> Drawn:
        model, result, branches = data
        curves = {"mean": (branches.distance_nm, branches.mean_pm)}
        # A TE mode has no field at the particle for m = 0.
        for m in (0, 1) if model.polarization == "TM" else (1,):
            curves[f"mode {m}"] = (branches.distance_nm, branches.mode_pm[m])
            curves[f"plasmon {m}"] = (branches.distance_nm, branches.plasmon_pm[m])
        self.plot.show(curves)
        self.plot.mark(result.particle_distance_nm)
        own, other = ("red", "blue") if branches.mode_pm[:, 0].sum() > 0 else ("blue", "red")
        reading = f"As the particle comes closer, the mode moves to the {own} and the plasmon to the {other}."
        return Drawn(reading, oscillator_caution(result))


class NeedsShell(Signpost):
    key = "needs_shell"
    title = "A metal shell or rod has a tunable plasmon"
    only_for = {"particle": ("none", "sphere")}
    text = "A shell's thickness, or a rod's length, sets the wavelength of its plasmon."
    offers = {
        "Use the paper's silver shell": {
            name: WGM.defaults()[name]
            for name in (
                "particle",
                "particle_material",
                "particle_radius_nm",
                "core_ratio",
                "core_material",
                "distance_nm",
                "touching",
            )
        }
    }
