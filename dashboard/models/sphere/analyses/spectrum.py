"""Efficiencies along wavelength or radius, sampled where they need it and honest about the rest."""

import math
from functools import partial

import numpy as np

from dashboard.models.cautions import Caution
from dashboard.models.materials import spectrum_cautions
from dashboard.models.sphere.results import Scan
from dashboard.models.sphere.sample import Sample
from dashboard.text import rounded
from physics.arrays import Real
from physics.errors import InputError, Remedies
from physics.mie.far_field import multipole_efficiencies
from physics.mie.layers import LayeredSphere
from physics.progress import Progress, stage, unwatched
from physics.sphere import Layers
from physics.sphere.lines import Lines, narrow_lines, refined
from physics.sphere.means import mean_efficiencies
from physics.sphere.sizes import ONE_SIZE

MAX_SCAN_SIZE_PARAMETER = 2e4
# Recurrence steps times spheres that the even samples may take: about a tenth of a second.
_WORK = 1e6
_POINTS, _POINTS_WITH_SIZES = (60, 600), (40, 300)
# About the fewest sizes that stand for a distribution, and the most work that a curve may take with so few.
_FEWEST_SIZES, _MOST_WORK = 50, 4e7
_TABLE_ELEMENTS = 100_000


def spectrum(sample: Sample, multipoles: bool = False, progress: Progress = unwatched) -> Scan:
    """Efficiencies along the `scan` axis; with `multipoles`, also three orders from `first_multipole`."""
    notes: list[str] = []
    along, sizes = partial(_along, sample), sample.sizes()
    low, high = _range(sample, notes)
    spheres = _along(sample, np.linspace(low, high, _POINTS[0]), notes)
    steps = max(curve_steps(sample, spheres), sample.first_multipole if multipoles else 0)
    if sizes.width:
        # The more ripple a spread covers, the more sizes it needs, and the smoother its mean is.
        each = np.clip(20 * sizes.width * spheres.steps, _FEWEST_SIZES, 8 * _FEWEST_SIZES)
        points = int(np.clip(2 * _WORK / (each * steps), *_POINTS_WITH_SIZES))
    else:
        points = int(np.clip(_WORK / steps, *_POINTS))
    axis = np.linspace(low, high, points)
    # Even steps over a wide range of wavelengths would stride over whatever lies at its short end.
    if sample.scan == "wavelength" and high > 5 * low:
        axis = np.geomspace(low, high, points)

    # A spread of sizes washes the lines out, unless it is narrower than the samples' spacing.
    washed_out = sizes.width > 0.5 * (axis[-1] - axis[-2]) / axis[-1]
    lines = Lines(np.empty(0)) if washed_out else narrow_lines(along, axis, stage(progress, 0, 0.3))
    if sizes.width or (multipoles and sample.first_multipole * lines.points.size > _WORK):
        lines = Lines(np.empty(0), missed=None if lines.missed is None else lines.missed + lines.drawn)
    errors = [0.0]

    def curves_at(points_nm: Real, progress: Progress) -> Real:
        q = mean_efficiencies(along(points_nm), sizes, 2 * _WORK * points_nm.size / points, progress)
        errors.append(q.errors.get("q_ext", 0.0))
        return np.array([q.q_ext, q.q_sca, q.q_abs])

    finish = 0.7 if multipoles else 1.0
    axis, curves, smooth = refined(curves_at, np.union1d(axis, lines.points), 2 * points, stage(progress, 0.3, finish))
    if sample.scan == "wavelength":
        notes += spectrum_cautions(sample, axis)
    notes += _unresolved(sample, lines, smooth, axis.size, high - low)
    if max(errors) > 0.005:
        notes.append(
            f"Sampling the sizes leaves a roughness of up to {rounded(100 * max(errors), 1)} % that is not real."
        )
    shares = np.empty((2, 2, 0, axis.size))
    if multipoles:
        shares = _multipoles(sample, axis, stage(progress, finish, 1))
        if np.ptp(np.abs(spheres.size * spheres.indices[-1])) > axis.size / 2:
            notes.append(f"Each order swings faster than the {axis.size} samples: narrow the range to see it.")
    return Scan(axis, curves[0], curves[1], curves[2], shares[0], shares[1], tuple(notes))


def curve_steps(sample: Sample, spheres: Layers) -> float:
    """Recurrence steps of the costliest of `spheres`. Refuses a curve through them that would take many seconds."""
    steps = spheres.steps * spheres._layer_cost
    if spheres.steps > 5 * MAX_SCAN_SIZE_PARAMETER or spheres.size.max() > MAX_SCAN_SIZE_PARAMETER:
        raise InputError(
            f"spectra are drawn up to size parameter {MAX_SCAN_SIZE_PARAMETER:g} and |m|·x = "
            f"{5 * MAX_SCAN_SIZE_PARAMETER:g}: narrow the range or lower {radius_name(sample)}"
        )
    sizes = sample.sizes()
    # The light comes from about 2·width standard deviations up, and the sizes that are sampled reach further still.
    each = _FEWEST_SIZES * _POINTS_WITH_SIZES[0] * sizes.factor(1 + 2 * sizes.width) if sizes.width else _POINTS[0]
    if each * spheres.cost.max() > _MOST_WORK:
        raise InputError(
            "a spectrum of so many large sizes or layers would take too long: narrow size_distribution or lower "
            f"{radius_name(sample)}",
            remedies=ONE_SIZE if sizes.width else {},
        )
    return float(max(steps, spheres.cost.max()))


def radius_name(sample: Sample) -> str:
    """The input that sets the sphere's size."""
    return "layer_radii_nm" if sample.particle == "layered" else "radius_nm"


def is_quick(sample: Sample, shortest_nm: float | None = None) -> bool:
    """Whether a curve takes a few milliseconds: one small sphere. It runs along `scan`, or up from `shortest_nm`."""
    radius = max(sample.layer_radii_nm, default=0) if sample.particle == "layered" else sample.radius_nm
    if shortest_nm is None and sample.scan == "radius":
        shortest_nm, radius = sample.wavelength_nm, max(radius, sample.scan_to_radius_nm)
    shortest_nm = shortest_nm or min(sample.scan_from_nm, sample.scan_to_nm, sample.wavelength_nm)
    few_layers = sample.particle != "layered" or len(sample.layer_radii_nm) <= 5
    return radius < shortest_nm and few_layers and not sample.sizes().width


def _along(sample: Sample, axis_nm: Real, warnings: list[str] | None = None) -> Layers:
    wavelength, radius = (None, axis_nm) if sample.scan == "radius" else (axis_nm, None)
    return sample.layers(wavelength, radius, warnings)


def _range(sample: Sample, notes: list[str]) -> tuple[float, float]:
    if sample.scan == "radius":
        high = max(sample.scan_to_radius_nm, sample.outer_radius_nm)
        return min(high / _POINTS[1], sample.outer_radius_nm), high
    asked = (sample.scan_from_nm, sample.scan_to_nm, sample.wavelength_nm)
    first, last = sample.data_range_nm(sample.wavelength_nm)
    low, high = max(min(asked), first), min(max(asked), last)
    if (low, high) != (min(asked), max(asked)):
        notes.append(f"The materials have data from {low:g} to {high:g} nm only.")
    return low, high


def _narrower(sample: Sample, share: float) -> Remedies:
    """A button for a range of wavelengths that spans this share of the study's own."""
    half = float(f"{share * sample.wavelength_nm / 2:.1g}")
    low, high = (float(f"{sample.wavelength_nm + side * half:.10g}") for side in (-1, 1))
    return {f"Show {low:g} to {high:g} nm": {"scan": "wavelength", "scan_from_nm": low, "scan_to_nm": high}}


def _unresolved(sample: Sample, lines: Lines, smooth: bool, samples: int, span: float) -> list[str]:
    notes: list[str] = []
    x = float(sample.layers().size)
    # A sphere has some x/10 narrow lines in each unit of x.
    share = min(0.1, 100 / x**2)
    closer = _narrower(sample, share) if sample.scan == "radius" or span > 2 * share * sample.wavelength_nm else {}
    if lines.drawn:
        notes.append(
            f"Extra samples follow {lines.drawn} narrow resonance{'s' * (lines.drawn > 1)} to full height. A spread of "
            "sizes or a spectrometer's resolution would flatten the narrowest."
        )
    if lines.too_narrow:
        notes.append(f"{lines.too_narrow} more, narrower than one part in 10¹³, cannot be drawn.")
    if lines.missed != 0:
        many = "Many" if lines.missed is None else f"Up to {lines.missed}"
        text = f"{many} narrow resonances fall between the {samples} samples and are not resolved."
        notes.append(Caution(text, closer if lines.missed else {}))
    elif not smooth:
        notes.append(Caution(f"Ripples finer than the {samples} samples are not resolved.", closer))
    return notes


def _multipoles(sample: Sample, axis: Real, progress: Progress) -> Real:
    """Shares of Q_sca and Q_abs, with the axes scattering/absorption, TM/TE, three orders, point."""
    order, sizes = sample.first_multipole + 2, sample.sizes()
    spheres = _along(sample, axis)
    factors, weights = sizes.samples(spheres, _WORK / 2)
    elements = factors.size * order * len(spheres.sizes)
    if elements * axis.size > _MOST_WORK / 2:
        raise InputError(
            f"first_multipole = {sample.first_multipole} is too high for so many sizes or layers",
            remedies={"Start from the dipole": {"first_multipole": 1}},
        )
    pieces = min(math.ceil(max(elements, factors.size * spheres.steps / 10) * axis.size / _TABLE_ELEMENTS), 40)
    pieces = min(max(pieces, math.ceil(elements * axis.size / (5 * _TABLE_ELEMENTS))), axis.size)
    shares = []
    for number, part in enumerate(np.array_split(axis, pieces)):
        progress(number / pieces)
        each = _along(sample, part).scaled(factors)
        solution = LayeredSphere(list(each.sizes), list(each.indices), order=order)
        shares.append(np.array(multipole_efficiencies(solution))[:, :, -3:] @ (weights * factors**2 / sizes.moment(2)))
    return np.concatenate(shares, axis=-1)
