"""A rod's shift against its orientation, and its orientation from measured shifts."""

from typing import ClassVar

import numpy as np
from markupsafe import Markup

from dashboard.models.wgm import WGM, WGMResult, analyses
from dashboard.models.wgm.model import BALLS, RODS
from dashboard.plots import theme
from dashboard.plots.base import Series
from dashboard.plots.polar import PolarPlot
from dashboard.plots.surface import SurfacePlot
from dashboard.text import rounded
from dashboard.views import markup
from dashboard.views.base import Card, Drawn
from dashboard.views.signpost import Signpost
from dashboard.views.wgm.words import LOSSES, MEASURED, READING
from physics.arrays import Real
from physics.progress import Progress
from physics.wgm.orientation import Candidate, Inversion, ShiftMap
from physics.wgm.rods import unit_axis

Maps = tuple[WGM, dict[str, ShiftMap]]
# The study, its inversion, the axis with what the method leaves out, and the shifts of the rod as it is set.
Found = tuple[WGM, Inversion, Candidate | None, list[float]]
_BETA, _ALPHA, _TURN = np.linspace(0, 180, 37), np.linspace(0, 360, 61), np.linspace(0, 360, 181)
_ANGLES = ("Tilt β (°)", "Turn α (°)")
_AXIS_LINES = [np.outer([-1.15, 0, 1.15], unit) for unit in np.eye(3)]
_AXIS_LABELS = dict(zip("xyz", (1.27 * np.eye(3)).tolist(), strict=True))
_VAGUE_DEG, _WORST_MISFIT = 10.0, 3.0


def _stick(axis: Real) -> list[Real]:
    """A bundle of lines, so that the rod stands out from the axes."""
    first = np.cross(axis, np.eye(3)[np.abs(axis).argmin()])
    first /= np.linalg.norm(first)
    around = (np.cos(turn) * first + np.sin(turn) * np.cross(axis, first) for turn in np.arange(8) * np.pi / 4)
    return [np.outer([-1.15, 0, 1.15], axis) + 0.014 * side for side in around]


def _change(name: str, start_pm: float, end_pm: float) -> str:
    start, end = rounded(start_pm, 3), rounded(end_pm, 3)
    return f"{name} stays at {start} pm" if start == end else f"{name} goes from {start} to {end} pm"


class _OnMaps(Card[WGM, WGMResult, Maps]):
    costly = True
    only_for = {"particle": RODS}
    shape = "square"
    ignores: ClassVar[tuple[str, ...]] = ("polarization", *LOSSES, *READING, *MEASURED)

    def compute(self, model: WGM, result: WGMResult, progress: Progress) -> Maps:
        return model, analyses.shift_maps(model, progress)


class _Surface(_OnMaps):
    polarization: ClassVar[str]
    plot: SurfacePlot

    def __init__(self, model: WGM) -> None:
        self.plot = SurfacePlot("Mean shift (pm)", angle_labels=_ANGLES)
        self._drawn = np.empty(0)

    def draw(self, data: Maps) -> Drawn:
        model, shift = data[0], data[1][self.polarization]
        values = shift(_ALPHA, _BETA[:, None])
        # Turning the rod moves only its marker, so the surface is not sent again.
        if not np.array_equal(values, self._drawn):
            self.plot.show(_BETA, _ALPHA, np.abs(values) / (np.abs(values).max() or 1), values)
            self._drawn = values
        axis = unit_axis(model.rod_alpha_deg, model.rod_beta_deg)
        label = {"rod": (-1.27 * axis if np.abs(axis).max() > 0.98 and axis.sum() > 0 else 1.27 * axis).tolist()}
        self.plot.guide([*_AXIS_LINES, *_stick(axis)], _AXIS_LABELS | label)
        corners, here = shift.along_axes(), float(shift(model.rod_alpha_deg, model.rod_beta_deg))
        best = int(np.abs(corners).argmax())
        reading = (
            f"The further out the surface, the larger the shift for a rod pointing that way: "
            f"{rounded(corners[best], 3)} pm along {'xyz'[best]}, and {rounded(here, 3)} pm as it points now."
        )
        if model.touching:
            return Drawn(reading, markup.note("The rod rests on the surface, so its centre rises as it stands up."))
        if model.distance_nm < model.rod().outer_radius_nm:
            lifted = ", so there the rod is lifted to rest on it" * (model.method == "exact")
            cuts = f"At this distance some orientations would cut into the resonator{lifted}."
            return Drawn(reading, markup.note(cuts, True))
        return Drawn(reading)


class SurfaceTM(_Surface):
    key = "surface_tm"
    title = "TM shift for every orientation"
    polarization = "TM"


class SurfaceTE(_Surface):
    key = "surface_te"
    title = "TE shift for every orientation"
    polarization = "TE"


class _Cut(_OnMaps):
    """The rod turned once around; `path` gives its α and β, and `places` where it points at 0° and 90°."""

    ignores = (*_OnMaps.ignores, "rod_alpha_deg", "rod_beta_deg")
    path: ClassVar[tuple[Real | float, Real | float]]
    places: ClassVar[tuple[str, str]]
    plot: PolarPlot

    def __init__(self, model: WGM) -> None:
        series = [Series("TM", "TM", fill=True), Series("TE", "TE", theme.ORANGE, "dashed", fill=True)]
        self.plot = PolarPlot("Mean shift (pm)", series)

    def draw(self, data: Maps) -> Drawn:
        shifts = {name: data[1][name](*self.path) for name in ("TM", "TE")}
        sizes = {name: float(np.abs(values).max()) for name, values in shifts.items()}
        # A curve that would be a dot beside the other is magnified, and its legend says so.
        room = {name: max(sizes.values()) / size if size else 1 for name, size in sizes.items()}
        gain = {name: next((each for each in (500, 50, 10) if times > 1.5 * each), 1) for name, times in room.items()}
        self.plot.show(
            {name: (_TURN, gain[name] * values) for name, values in shifts.items()},
            {name: f"{name} × {each}" if each > 1 else name for name, each in gain.items()},
        )
        return Drawn(self.reading(shifts))

    def reading(self, shifts: dict[str, Real]) -> str:
        spans = (_change(name, each[0], each[_TURN.size // 4]) for name, each in shifts.items())
        return f"From {self.places[0]} at 0° to {self.places[1]} at 90°, {' and '.join(spans)}."


class CutXZ(_Cut):
    key = "cut_xz"
    title = "Tipping along the light's path"
    path, places = (0.0, 90 - _TURN), ("x", "upright")


class Spin(_Cut):
    key = "cut_spin"
    title = "Spinning about its own axis"
    path = (_TURN, 0.0)

    def reading(self, shifts: dict[str, Real]) -> str:
        values = " and ".join(_change(name, each[0], each[0]) for name, each in shifts.items())
        return f"An upright rod looks the same as it spins: {values}."


class CutYZ(_Cut):
    key = "cut_yz"
    title = "Tipping across the light's path"
    path, places = (90.0, 90 - _TURN), ("y", "upright")


class CutXY(_Cut):
    key = "cut_xy"
    title = "Turning while lying flat"
    path, places = (_TURN, 90.0), ("x", "y")


CUTS = (CutXZ, Spin, CutYZ, CutXY)


class Orientation(Card[WGM, WGMResult, Found]):
    key = "orientation"
    title = "Which way does the rod point?"
    only_for = {"particle": RODS}
    ignores = READING
    costly = True
    shape = "wide"
    plot: SurfacePlot

    def __init__(self, model: WGM) -> None:
        self.plot = SurfacePlot(
            "log₁₀(1 + misfit)",
            angle_labels=_ANGLES,
            palette=theme.SEQUENTIAL[::-1],
            extent=1.45,
            line_color=theme.INK,
        )

    def compute(self, model: WGM, result: WGMResult, progress: Progress) -> Found:
        maps = analyses.shift_maps(model, progress)
        own = [float(f"{maps[name](model.rod_alpha_deg, model.rod_beta_deg):.6g}") for name in ("TE", "TM")]
        found = analyses.orientation_from_shifts(model)
        progress(1.0)
        return model, found, analyses.axis_with_omissions(model, found), own

    def draw(self, data: Found) -> Drawn:
        model, found, corrected, own = data
        misfit = np.log10(1 + found.misfit_at(_ALPHA, _BETA[:, None]))
        self.plot.show(_BETA, _ALPHA, np.full(misfit.shape, 0.85), misfit, symmetric=False)
        axes = [each.axis for each in found.candidates]
        stubs = [
            np.outer([0.85 * side, reach * side], axis)
            for axis, reach in zip([*axes, *np.eye(3)], [1.2] * 4 + [1.0] * 3, strict=True)
            for side in (1, -1)
        ]
        labels = _numbered(axes)
        self.plot.guide(stubs, dict(zip("xyz", (1.1 * np.eye(3)).tolist(), strict=True)) | labels)
        rows = [
            [
                number,
                f"{each.alpha_deg:.1f}" + f" ± {rounded(each.alpha_error_deg, 2)}" * (each.misfit <= _WORST_MISFIT),
                f"{each.beta_deg:.1f}" + f" ± {rounded(each.beta_error_deg, 2)}" * (each.misfit <= _WORST_MISFIT),
                f"{each.misfit:.3g}" if each.misfit >= 0.01 else "0",
                markup.set_button(
                    "Use",
                    {"rod_alpha_deg": round(each.alpha_deg, 3), "rod_beta_deg": round(each.beta_deg, 3)},
                    f"Use axis {number}",
                ),
            ]
            for number, each in enumerate(found.candidates, 1)
        ]
        trial = markup.button_row({"Try the shifts of the rod as it is set": dict(zip(MEASURED, own, strict=False))})
        best = found.best
        return Drawn(
            f"The nearest fit is a tilt β of {best.beta_deg:.1f}° and a turn α of {best.alpha_deg:.1f}°; "
            "shifts cannot tell it from its mirror images, which are numbered too." + _omitted(best, corrected),
            _cautions(model, found) + markup.table(["Axis", *_ANGLES[::-1], "Misfit", "Pick"], rows) + trial,
        )


def _numbered(axes: list[Real]) -> dict[str, list[float]]:
    """A label at the tip of each axis. Axes that all but coincide share one."""
    groups: dict[int, list[str]] = {}
    for number, axis in enumerate(axes, 1):
        first = next(index for index, other in enumerate(axes) if np.linalg.norm(axis - other) < 0.15)
        groups.setdefault(first, []).append(str(number))
    return {", ".join(numbers): (1.32 * axes[first]).tolist() for first, numbers in groups.items()}


def _omitted(best: Candidate, corrected: Candidate | None) -> str:
    """The uncertainties hold within the method, so say where what it leaves out moves the axis beyond them."""
    if corrected is None or best.misfit > _WORST_MISFIT:
        return ""
    turn, tilt = abs(corrected.alpha_deg - best.alpha_deg), abs(corrected.beta_deg - best.beta_deg)
    if turn <= best.alpha_error_deg and tilt <= best.beta_error_deg:
        return ""
    return (
        " What this method leaves out, such as the rod's image in the glass, is not in the uncertainties: with it "
        f"β is near {corrected.beta_deg:.1f}° and α near {corrected.alpha_deg:.1f}°."
    )


def _cautions(model: WGM, found: Inversion) -> Markup:
    best, warnings = found.best, []
    if found.ill_conditioned:
        number = rounded(found.condition_number, 2) if found.condition_number else "unbounded"
        warnings.append(
            f"Ill-conditioned (condition number {number}): the rod answers almost alike along and across its axis, "
            "so small errors swing the result."
        )
    if best.misfit > _WORST_MISFIT:
        warnings.append(
            f"No orientation gives these shifts: the nearest misses by {rounded(best.misfit, 2)} uncertainties. "
            "Check the rod's size, distance and latitude."
        )
    elif max(best.alpha_error_deg, best.beta_error_deg) > _VAGUE_DEG:
        warnings.append(f"At this uncertainty an angle is known to worse than {_VAGUE_DEG:g}°.")
    known = (
        "Misfit is the miss in units of the uncertainty, which includes the error of solving the rod. Its shape, "
        "material, distance and latitude count as known exactly. Enter mean shifts, not peak shifts."
    )
    if model.touching:
        known += " A resting rod also rises as it tilts, so a second tilt may fit too: look for other bright spots."
    if model.latitude_deg:
        known += " Off the mode's plane the four axes are two mirror pairs."
    return markup.notes(warnings, warning=True) + markup.note(known)


class NeedsRod(Signpost):
    key = "needs_rod"
    title = "This view needs a rod"
    only_for = {"particle": ("none", *BALLS)}
    text = "A rod shifts the line most when it lies along the light's electric field. A sphere has no direction."
    offers = {
        label: {
            "particle": shape,
            "particle_material": "silver_drude",
            "particle_radius_nm": radius,
            "rod_length_nm": 125,
            "distance_nm": 140,
            "touching": False,
            "rod_alpha_deg": 105,
            "rod_beta_deg": 50,
            "measured_te_shift_pm": te_pm,
            "measured_tm_shift_pm": tm_pm,
        }
        # Each rod comes with shifts that it can give, so that the search for its angle opens on an answer.
        for label, shape, radius, te_pm, tm_pm in (
            ("Use the paper's silver rod", "cylinder", 12.5, 6.59, 6.47),
            ("Use a rounded rod", "spheroid", 25, 0.8, 1.5),
        )
    }
