"""The fit of a sphere to the study's measured table."""

import math
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from dashboard.models._budget import budget_results, error_of
from dashboard.models.fits import Channel, Fit
from dashboard.models.materials import spectrum_cautions
from dashboard.models.results import output, records
from dashboard.models.sphere import fit_cautions
from dashboard.models.sphere._causes import acceptance_remarks, likely_causes
from dashboard.models.sphere._metals import metals_of
from dashboard.models.sphere.sample import Sample
from dashboard.models.sphere.tables import LEAST_POINTS, Points, points_of
from physics._fit.noise import NAMES
from physics.errors import InputError
from physics.materials import material_named
from physics.progress import Progress, stage, unwatched
from physics.sphere import SIZE_PARAMETER_LIMITS, Layers
from physics.sphere.fitting import ExtinctionExperiment, PatternExperiment, Problem, SizeFit, Trial
from physics.sphere.fitting._colloid import COAT_ERROR, fit_allowing_for_colloids, has_plasmon
from physics.sphere.fitting.curves import MAX_SIZE_PARAMETER
from physics.sphere.fitting.metal import HAISS_DEVIATION, Haiss, equally_good_radii, haiss_estimate

_CORE_RATIOS = (0.01, 0.99)
_WIDEST = {"normal": 0.5, "lognormal": 0.8}
_MOST_POINTS, _MOST_LAYERS = 5000, 20
# A drawn pattern has this many points to a lobe, within these limits.
_POINTS_PER_LOBE, _CURVE_POINTS = 8, (200, 2400)
# Over an octave of wavelength, the index's error changes by this share of itself: two published sets for polystyrene
# differ by 0.0033 at 400 nm and by 0.0014 at 800 nm.
_DISPERSION_SHARE = 0.5
# Data sets for gold agree within this share of its index. Water's index lies within that much of this in the visible.
_LIKE_GOLD, _LIKE_WATER, _WATER = 0.25, 0.015, 1.335
_UNCERTAINTIES = {"radius_nm": "radius_uncertainty_nm", "radius_spread_percent": "radius_spread_uncertainty_percent"}


@dataclass(frozen=True)
class Rival:
    """Another sphere that fits nearly as well. `misfit_ratio` is its root mean square misfit over the best one's."""

    radius_nm: float
    index: float | None
    core_ratio: float | None
    radius_spread_percent: float | None
    geometric_sigma: float | None
    misfit_ratio: float


@dataclass(frozen=True, kw_only=True)
class SphereFit(Fit):
    """A sphere fitted to a pattern or a spectrum. What was not freed is None.

    Attributes:
        undetermined: The names of the numbers that the data leave open, or that lie at an end of their range.
    """

    trend_advice: ClassVar[str] = (
        "Check the materials, the wavelength and the polarisation, or free the background or the spread of sizes."
    )

    undetermined: tuple[str, ...] = ()

    radius_nm: float = output("Radius", "nm")
    radius_uncertainty_nm: float | None = output("Uncertainty of the radius", "nm")
    haiss_radius_nm: float | None = output("Radius by Haiss's ratio", "nm")
    haiss_radius_uncertainty_nm: float | None = output("Mean deviation of that estimate in Haiss's own tests", "nm")
    index: float | None = output("Index")
    index_uncertainty: float | None = output("Uncertainty of the index")
    index_wavelength_nm: float | None = output("Wavelength at which the index is given", "nm")
    core_ratio: float | None = output("Core–shell ratio")
    core_ratio_uncertainty: float | None = output("Uncertainty of the core–shell ratio")
    radius_spread_percent: float | None = output("Spread of radii", "%")
    radius_spread_uncertainty_percent: float | None = output("Uncertainty of the spread", "%")
    geometric_sigma: float | None = output("Geometric standard deviation")
    geometric_sigma_uncertainty: float | None = output("Uncertainty of the geometric standard deviation")
    scale: float = output("Scale: signal per nm²/sr, or per nm² of extinction")
    scale_uncertainty: float | None = output("Uncertainty of the scale")
    background: float | None = output("Background")
    background_uncertainty: float | None = output("Uncertainty of the background")
    rms_percent: float = output("Root mean square misfit, over the largest value", "%")
    reduced_chi_square: float | None = output("χ² per degree of freedom, if the table has errors")
    measured: str = records("What the table holds: pattern or extinction", "")
    weighting: str = records("How the points were weighed", "")
    rivals: tuple[Rival, ...] = records("Other spheres that fit nearly as well")


def fit_table(sample: Sample, progress: Progress = unwatched) -> SphereFit:
    """Fit the radius, and whatever else the study frees, to `measured_table`. The study's own radius plays no part."""
    if not sample.measured_table:
        raise InputError("measured_table is empty: give a file with an angular pattern or an extinction spectrum")
    points, remarks = _usable(sample, points_of(sample.measured_table[0], sample.measured))
    index_at = sample.wavelength_nm
    if not points.is_pattern and not points.axis[0] <= index_at <= points.axis[-1]:
        index_at = float(np.median(points.axis))
    index = float(sample.layers(index_at, index_at).indices[-1].real * sample.index_of("medium", index_at).real)
    problem = _problem(sample, points, index, remarks)
    found, as_colloid = fit_allowing_for_colloids(problem, stage(progress, 0, 0.8))
    best, used, budget = found.best.trial, found.problem, found.budget
    if metal_radii := fit_cautions.undecided(equally_good_radii(found, stage(progress, 0.8, 0.9))):
        reach = max(abs(end - best.radius_nm) for end in metal_radii)
        budget = budget.plus("surface", reach * np.eye(len(budget.totals))[0])
    haiss = _haiss(sample, points)
    if used.signal.size < points.axis.size:
        remarks.append(f"{used.signal.size} evenly picked points of the {points.axis.size} were fitted.")
    is_colloid = bool(metal_radii or as_colloid)
    causes = [] if found.verdict.sound or is_colloid else likely_causes(sample, found, index, stage(progress, 0.9, 1))
    values, floor = _values(used, best, index), found.best.misfit or 1.0
    spread_name = "geometric_sigma" if used.experiment.shape == "lognormal" else "radius_spread_percent"
    names = [{"index_shift": "index", "width": spread_name}.get(each, each) for each in found.uncertainties.deviations]
    factors = {"radius_spread_percent": 100, "geometric_sigma": math.exp(best.width)}
    budget = budget.through(np.diag([factors.get(name, 1.0) for name in names]))
    strained = {source.replace("surface", "medium"): offset for source, offset in found.verdict.strained.items()}
    unsettled = fit_cautions.unsettled(found, metal_radii)
    return SphereFit(
        **values,
        **budget_results(budget, [_UNCERTAINTIES.get(name, f"{name}_uncertainty") for name in names]),
        # What strains a colloid's index is its surface, which the doubts name.
        residual_verdict=replace(found.verdict, strained={} if is_colloid else strained),
        haiss_radius_nm=haiss.radius_nm if haiss and haiss.valid else None,
        haiss_radius_uncertainty_nm=HAISS_DEVIATION * haiss.radius_nm if haiss and haiss.valid else None,
        index_wavelength_nm=index_at if used.index_shifts else None,
        scale=found.scale,
        background=found.background if used.background else None,
        rms_percent=100 * float(np.sqrt(np.mean((used.signal - found.fitted) ** 2)) / np.abs(used.signal).max()),
        reduced_chi_square=found.uncertainties.reduced_chi_square,
        measured="pattern" if points.is_pattern else "extinction",
        weighting=NAMES[found.noise_power],
        rivals=tuple(
            Rival(**_values(used, each.trial, index), misfit_ratio=math.sqrt(each.misfit / floor))
            for each in found.rivals
        ),
        channels=(_channel(found),),
        x_label="Scattering angle (°)" if points.is_pattern else "Wavelength in vacuum (nm)",
        y_label="Intensity" if points.is_pattern else "Absorbance or extinction",
        undetermined=tuple(name for name, own in zip(names, used.free, strict=False) if own in unsettled),
        doubts=(*causes, *fit_cautions.doubts(sample, found, metal_radii, haiss)),
        warnings=(
            *fit_cautions.remarks(found, haiss, metal_radii is not None),
            *acceptance_remarks(found),
            *points.remarks,
            *dict.fromkeys(remarks),
        ),
    )


def _usable(sample: Sample, points: Points) -> tuple[Points, list[str]]:
    """The points within the study's window at which the materials have data."""
    (low, high), remarks = (sample.data_from, sample.data_to) if sample.fit_part else (0, np.inf), []
    kept = (np.abs(points.axis) >= low) & (np.abs(points.axis) <= high)
    if not points.is_pattern and kept.any():
        first, last = sample.data_range_nm(float(np.median(points.axis[kept])))
        covered = kept & (points.axis >= first) & (points.axis <= last)
        if covered.sum() < kept.sum():
            text = f"the materials have data from {first:g} to {last:g} nm only, and the table runs from "
            text += f"{points.axis[0]:g} to {points.axis[-1]:g} nm"
            if np.unique(points.axis[covered]).size < LEAST_POINTS:
                raise InputError(f"material and medium do not cover the spectrum: {text}")
            remarks.append(f"Only {covered.sum()} of the {kept.sum()} points were fitted: {text}.")
        kept = covered
    if np.unique(points.axis[kept]).size < LEAST_POINTS:
        raise InputError(
            f"measured_table has fewer than {LEAST_POINTS} distinct points from data_from to data_to",
            remedies={} if kept.all() else {"Use all points": {"fit_part": False}},
        )
    if points.signal[kept].max() <= 0 or not np.ptp(points.signal[kept]):
        raise InputError("the signal in measured_table must vary and rise above 0: check which column is which")
    errors = None if points.errors is None else points.errors[kept]
    return replace(points, axis=points.axis[kept], signal=points.signal[kept], errors=errors), remarks


def _problem(sample: Sample, points: Points, index: float, remarks: list[str]) -> Problem:
    wavelengths = np.asarray(sample.wavelength_nm) if points.is_pattern else points.axis
    # At a tenth of a wave, any sphere is within the solver's limits.
    radius = float(wavelengths.min()) / 10
    free_core = sample.applies("fit_core_ratio") and sample.fit_core_ratio
    bulk = sample.replace(size_damping=False, **{"core_ratio": 0.5} if free_core else {})
    sphere = bulk.layers(wavelengths, radius, remarks)
    if len(sphere.sizes) > _MOST_LAYERS:
        raise InputError(f"layer_radii_nm lists {len(sphere.sizes)} layers, and a fit takes up to {_MOST_LAYERS}")
    if np.all(np.abs(sphere.indices - 1) < 1e-6) and not sample.fit_index:
        raise InputError("material matches medium, so no sphere would scatter: choose the sample's own materials")
    remarks += spectrum_cautions(sample, wavelengths)
    sizes = sample.sizes()
    known: dict[str, Any] = {
        "axis": points.axis + sample.angle_offset_deg * points.is_pattern,
        "unit_sphere": Layers(sphere.sizes / radius, sphere.indices),
        "medium_index": sample.index_of("medium", wavelengths).real,
        "shape": sizes.shape,
        "metals": metals_of(bulk),
        "damping": float(sample.size_damping),
    }
    experiment = (
        PatternExperiment(**known, polarization=sample.polarization)  # type: ignore[arg-type]
        if points.is_pattern
        else ExtinctionExperiment(**known, acceptance_deg=sample.acceptance_half_angle_deg)
    )
    for name in "fit_{}_nm", *(("fit_index_{}",) if sample.fit_index else ()):
        low, high = (getattr(sample, name.format(end)) for end in ("from", "to"))
        if low >= high:
            swapped = {"Swap them": {name.format("from"): high, name.format("to"): low}}
            raise InputError(
                f"{name.format('from')} = {low:g} is refused: it must be below {name.format('to')} = {high:g}",
                remedies=swapped if low > high else {},
            )
    k = experiment.wavenumber
    smallest = SIZE_PARAMETER_LIMITS[0] / float(experiment.unit_sphere.size.min())
    largest = min(MAX_SIZE_PARAMETER / k, 10 * MAX_SIZE_PARAMETER / experiment.unit_sphere.steps)
    if sample.fit_to_nm > largest or sample.fit_to_nm <= smallest:
        raise InputError(
            f"fit_to_nm = {sample.fit_to_nm:g} is refused: at this wavelength a fit takes radii from "
            f"{smallest:.3g} to {largest:.3g} nm",
            remedies={
                "Search smaller spheres": {
                    "fit_from_nm": max(0.01 / k, 0.01),
                    "fit_to_nm": max(min(300 / k, largest), 0.02),
                }
            }
            if sample.fit_to_nm > largest
            else {},
        )
    problem = Problem(
        experiment=experiment,
        signal=points.signal,
        noise=np.ones(points.axis.size) if points.errors is None else points.errors,
        noise_is_stated=points.errors is not None,
        background=sample.fit_background,
        held=Trial(1.0, width=0.0 if sample.fit_spread else sizes.width),
        radii_nm=(max(sample.fit_from_nm, smallest), sample.fit_to_nm),
        index_shifts=(sample.fit_index_from - index, sample.fit_index_to - index) if sample.fit_index else None,
        core_ratios=_CORE_RATIOS if free_core else None,
        widths=(0.0, _WIDEST[sizes.shape]) if sample.fit_spread else None,
    )
    return replace(problem, errors=_errors(sample, problem)).thinned(_MOST_POINTS)


def _errors(sample: Sample, problem: Problem) -> dict[str, float]:
    """Of each input that the fit holds. A typed error of the medium is that of all around the spheres."""
    experiment = problem.experiment
    index, pattern = error_of(sample, "index"), isinstance(experiment, PatternExperiment)
    return {
        "index": 0.0 if sample.fit_index else index,
        "core index": index if len(experiment.unit_sphere.sizes) > 1 else 0.0,
        "dispersion": 0.0 if pattern else _DISPERSION_SHARE * index,
        "medium": error_of(sample, "medium", float(experiment.medium_index.mean())),
        "surface": COAT_ERROR if has_plasmon(problem) and sample.medium_error is None else 0.0,
        "calibration": error_of(sample, "calibration"),
        "angle": error_of(sample, "angle") if pattern else 0.0,
    }


def _values(problem: Problem, trial: Trial, index: float) -> dict[str, Any]:
    """A trial under the names of the results."""
    shape = problem.experiment.shape if problem.widths else None
    return {
        "radius_nm": trial.radius_nm,
        "index": index + trial.index_shift if problem.index_shifts else None,
        "core_ratio": trial.core_ratio,
        "radius_spread_percent": 100 * trial.width if shape == "normal" else None,
        "geometric_sigma": math.exp(trial.width) if shape == "lognormal" else None,
    }


def _channel(found: SizeFit) -> Channel:
    """The data and the fit; a sparse pattern also gets its curve on a grid that resolves the lobes."""
    used, best, curve = found.problem, found.best.trial, None
    axis = used.experiment.axis
    lobes = np.ptp(axis) * used.experiment.wavenumber * best.radius_nm / 180
    wanted = int(np.clip(_POINTS_PER_LOBE * lobes, *_CURVE_POINTS))
    if isinstance(used.experiment, PatternExperiment) and axis.size < wanted:
        fine = replace(used.experiment, axis=np.linspace(axis[0], axis[-1], wanted))
        curve = fine.axis, found.scale * fine.curve(best) + found.background
    return Channel("", axis, used.signal, found.fitted, used.noise if used.noise_is_stated else None, curve)


def _haiss(sample: Sample, points: Points) -> Haiss | None:
    """Haiss's estimate, if this is the spectrum of solid gold in water, from whichever data sets."""
    probes = np.array([450.0, 550.0])
    first, last = sample.data_range_nm(500.0)
    if points.is_pattern or sample.particle != "homogeneous" or first > probes[0] or last < probes[1]:
        return None
    gold = np.abs(sample.index_of("material", probes) / material_named("gold").index(probes) - 1).max() < _LIKE_GOLD
    water = np.abs(sample.index_of("medium", probes).real - _WATER).max() < _LIKE_WATER
    return haiss_estimate(points.axis, points.signal) if gold and water else None
