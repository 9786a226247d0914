"""The scattered light against angle: the polar pattern, the signal in a detector, and the Mueller matrix."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from markupsafe import Markup

from dashboard.models.sphere import Sphere, SphereResult
from dashboard.models.sphere.analyses.angles import angular_pattern, drawn_range_deg, is_quick
from dashboard.plots import theme
from dashboard.plots.base import Series
from dashboard.plots.curves import CurvePlot
from dashboard.plots.polar import PolarPlot
from dashboard.text import rounded
from dashboard.views import markup
from dashboard.views.base import Card, Changes, Drawn, Headline
from dashboard.views.sphere import common
from physics.arrays import Real
from physics.progress import Progress
from physics.sphere.pattern import Sampled

_NO_CONTRAST = "The sphere matches its surroundings, so nothing is scattered."
_PER_SOLID_ANGLE = "Cross-section per solid angle (nm²/sr)"
_ANGLE = "Scattering angle (°)"
# Beyond this, a curve's bytes slow a slider, and one polarisation's lobes would hide the other's.
_MANY_SAMPLES = 1100


@dataclass(frozen=True)
class Angles:
    """A study's pattern as drawn. `area_nm2` is 1/k², which turns S11 into a cross-section per solid angle."""

    model: Sphere
    result: SphereResult
    sampled: Sampled
    area_nm2: float
    notes: Markup


class AngleCard(Card[Sphere, SphereResult, Angles]):
    """Draws the pattern, resolved or else averaged, and says which."""

    ignores: ClassVar[tuple[str, ...]] = common.all_but(*common.ANGLE_INPUTS)
    costly = True
    finer: ClassVar[str] = "A narrower range of angles resolves them."

    @classmethod
    def is_costly(cls, model: Sphere) -> bool:
        return not is_quick(model)

    def range_and_blur(self, model: Sphere) -> tuple[float, float, float]:
        return *drawn_range_deg(model), model.pattern_blur_deg

    def compute(self, model: Sphere, result: SphereResult, progress: Progress) -> Angles:
        pattern = angular_pattern(model, progress)
        progress(1.0)
        low, high, blur = self.range_and_blur(model)
        sampled, notes = pattern.drawn(low, high, blur), []
        if blur and sampled.averaged_deg == blur:
            notes.append(f"The curves are averages over {blur:g}°; the numbers are for the exact angle.")
        elif sampled.averaged_deg:
            notes.append(
                f"The lobes are {rounded(pattern.lobe_deg, 2)}° apart, too fine to draw, so the curves are averages "
                f"over {rounded(sampled.averaged_deg, 2)}°. {self.finer}"
            )
        if pattern.error > 0.02:
            notes.append(
                f"Sampling the sizes leaves a ripple of about {rounded(100 * pattern.error, 1)} %, which is not real."
            )
        return Angles(model, result, sampled, (model.outer_radius_nm / result.size_parameter) ** 2, markup.notes(notes))


class Pattern(AngleCard):
    key = "pattern"
    title = "Scattering pattern"
    controls = rebuild_on = ("log_scale",)
    ignores = common.all_but()
    shape = "square"
    finer = "The Angles tab resolves them over a narrow range."
    plot: PolarPlot

    def __init__(self, model: Sphere) -> None:
        series = [
            Series("across", "Polarised across the plane", fill=True),
            Series("along", "In the plane", theme.ORANGE, "dashed"),
        ]
        self.plot = PolarPlot(_PER_SOLID_ANGLE, series, log=model.log_scale, mirrored=True)

    def range_and_blur(self, model: Sphere) -> tuple[float, float, float]:
        return 0, 180, 0

    def draw(self, data: Angles) -> Drawn:
        angles, across = data.sampled.angles_deg, data.sampled.across
        # The forward peak outgrows the rest as x², and would leave nothing else on the rings.
        self.plot.decades = 6 if data.result.size_parameter < 50 else 8 if data.result.size_parameter < 1000 else 12
        halves, notes = {"across": across * data.area_nm2, "along": data.sampled.along * data.area_nm2}, data.notes
        if angles.size > _MANY_SAMPLES:
            self.plot.show({"across": (angles, halves["across"]), "along": (-angles, halves["along"])})
            notes = markup.note("The pattern is symmetric about the beam, so each half shows one polarisation.") + notes
        else:
            turn = np.concatenate([-angles[:0:-1], angles])
            self.plot.show({key: (turn, np.concatenate([half[:0:-1], half])) for key, half in halves.items()})
        if data.result.asymmetry is None or not across[-1]:
            return Drawn(_NO_CONTRAST)
        ratio = rounded(across[0] / across[-1], 3)
        return Drawn(f"Light comes from the left; {ratio} times as much goes straight on as straight back.", notes)


class CartesianCard(AngleCard):
    """Curves over the chosen range of angles; a click moves the study's angle there."""

    plot: CurvePlot

    def tap(self, model: Sphere, x: float, y: float) -> Changes:
        return {"angle_deg": round(float(np.clip(x, 0, 180)), 2)}

    def _show(self, data: Angles, curves: Mapping[str, Real]) -> None:
        angles = data.sampled.angles_deg
        low, high = angles[[0, -1]]
        if angles.size > _MANY_SAMPLES:
            angles, curves = _coarsened(angles, 25), {key: _coarsened(y, 17) for key, y in curves.items()}
        self.plot.show({key: (angles, y) for key, y in curves.items()})
        self.plot.mark(data.model.angle_deg if low <= data.model.angle_deg <= high else None)


def _coarsened(values: Real, bits: int) -> Real:
    """Rounded to this many binary digits. The zeros that follow are compressed away on the wire."""
    mantissa, exponent = np.frexp(values)
    return np.asarray(np.ldexp(np.round(np.ldexp(mantissa, bits)), exponent - bits))


class Signal(CartesianCard):
    key = "signal"
    title = "Signal at an angle, and into a detector"
    controls = (*common.RANGE_INPUTS, *common.DETECTOR_INPUTS[1:])
    shape = "wide"

    def __init__(self, model: Sphere) -> None:
        series = [
            Series("both", "Unpolarised", theme.INK),
            Series("across", "Polarised across the plane", width=1.4),
            Series("along", "In the plane", theme.ORANGE, "dashed", 1.4),
        ]
        self.plot = CurvePlot(_ANGLE, _PER_SOLID_ANGLE, series, log_y=True, decades=12)

    def draw(self, data: Angles) -> Drawn:
        model, result, sampled = data.model, data.result, data.sampled
        curves = {"both": sampled.elements[0], "across": sampled.across, "along": sampled.along}
        # A null would stretch the axis over decades that hold nothing else.
        floor = 1e-4 * sampled.elements[0].min()
        self._show(data, {key: np.where(y > floor, y * data.area_nm2, np.nan) for key, y in curves.items()})
        low, high = model.detector_from_deg, model.detector_to_deg
        shown = max(low, sampled.angles_deg[0]), min(high, sampled.angles_deg[-1])
        self.plot.shade([shown] if (low, high) != (0, 180) and shown[0] <= shown[1] else [])
        if result.asymmetry is None:
            return Drawn(_NO_CONTRAST)
        share = rounded(100 * result.c_detector_nm2 / result.c_sca_nm2, 3)
        reading = (
            f"A detector from {low:g}° to {high:g}°, all around the beam, collects {share} % of the scattered light."
        )
        if (low, high) == (0, 180):
            reading = "0° is straight on and 180° straight back. Narrow the detector to see the share that it collects."
        return Drawn(reading, data.notes, headline=_numbers(model, result))


def _numbers(model: Sphere, result: SphereResult) -> list[Headline]:
    polarised = None if result.linear_polarization is None else round(100 * result.linear_polarization, 9)
    signal, collected = rounded(result.differential_nm2_sr), rounded(result.c_detector_nm2)
    power = "Times the irradiance of unpolarised light, it is the power"
    sign = "Of unpolarised light: positive across the scattering plane, negative in it."
    return [
        Headline(f"Signal at {model.angle_deg:g}°", signal, "nm²/sr", f"{power} per steradian.", "differential_nm2_sr"),
        Headline("Polarised there", rounded(polarised, 3), "%", sign, "linear_polarization"),
        Headline("Into the detector", collected, "nm²", f"{power} collected.", "c_detector_nm2"),
    ]


class Mueller(CartesianCard):
    key = "mueller"
    title = "Mueller matrix"
    shape = "wide"

    def __init__(self, model: Sphere) -> None:
        series = [
            Series("s12", "−S12 / S11"),
            Series("s33", "S33 / S11", theme.ORANGE, "dashed"),
            Series("s34", "S34 / S11", theme.GREEN, "dotted"),
        ]
        self.plot = CurvePlot(_ANGLE, "Element over S11", series)

    def draw(self, data: Angles) -> Drawn:
        s11, *others = data.sampled.elements
        s12, s33, s34 = np.array(others) / np.where((s11 > 0) & (data.result.asymmetry is not None), s11, np.nan)
        self._show(data, {"s12": -s12, "s33": s33, "s34": s34})
        if data.result.asymmetry is None:
            return Drawn(_NO_CONTRAST)
        a, b, c, d, minus_d = (rounded(each, 3) for each in (*data.result.mueller, -data.result.mueller[3]))
        rows = [("I", a, b, 0, 0), ("Q", b, a, 0, 0), ("U", 0, 0, c, d), ("V", 0, 0, minus_d, c)]
        return Drawn(
            f"At {data.model.angle_deg:g}° this matrix, over k²r², turns the incoming Stokes vector into the "
            "scattered one.",
            markup.table(["Scattered", *"IQUV"], rows) + data.notes,
        )
