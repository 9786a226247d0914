"""From measured tables to a fit's numbers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from dashboard.models._budget import budget_results
from dashboard.models.fits import Channel
from dashboard.models.measurements import Measurement
from dashboard.models.shg._fit_cautions import ASSUMPTIONS, ZXX, judged, misfits, proportion, verdict, zxx_may_vanish
from dashboard.models.shg.results import Background, FitResult
from dashboard.models.shg.tables import dataset
from physics._fit import NOISE, Budget
from physics.arrays import Real
from physics.cache import cached
from physics.errors import InputError
from physics.progress import Progress, unwatched
from physics.shg import Experiment, cost, respond, ternary
from physics.shg.fitting import Errors, Freed, fit_freed
from physics.shg.fitting._held import EXACT
from physics.shg.fitting._search import GAIN, PLACE
from physics.shg.fitting.assumptions import Trial, trials
from physics.shg.fitting.data import CHANNELS, Dataset
from physics.shg.fitting.fit import Curve, Fit
from physics.shg.fitting.freed import seconds
from physics.shg.fitting.tilts import Tilts
from physics.shg.tensors import SHG_BASIS

__all__ = ["fitted", "fitted_patterns", "proportion", "summarised", "with_larger_radii"]

# A one-sigma turn of χ, in radians, beyond which the ratios are not bounded at all.
UNBOUNDED = 1.0
# Beyond this one, the 95 % region spans a right angle, and so holds a vanishing zxx.
_ANY_RATIO = math.pi / 5
_ALL_TILTS_DEG = 89.9
_NOTHING = Freed()

Columns = tuple[tuple[str, tuple[float | None, ...]], ...]


@dataclass(frozen=True)
class _Task:
    """All that a fit depends on, so that a new molecule does not repeat it."""

    tables: tuple[Columns, ...]
    experiments: tuple[Experiment, ...]
    freed: Freed = _NOTHING
    errors: Errors = EXACT
    charge: tuple[complex, ...] = (0, 0, 0)

    @classmethod
    def of(
        cls, tables: Sequence[Measurement], experiments: Sequence[Experiment], freed: Freed, errors: Errors = EXACT
    ) -> Self:
        return cls(tuple(tuple(table.columns.items()) for table in tables), tuple(experiments), freed, errors)

    def datasets(self) -> list[Dataset]:
        pairs = zip(self.tables, self.experiments, strict=True)
        return [replace(dataset(Measurement("", dict(table)), each), charge=self.charge) for table, each in pairs]


def fitted(
    tables: Sequence[Measurement],
    experiments: Sequence[Experiment],
    freed: Freed = _NOTHING,
    progress: Progress = unwatched,
) -> Fit:
    """The fit of these tables, with all that it holds taken as exact."""
    return _fitted(_Task.of(tables, experiments, freed), progress=progress)


def with_larger_radii(
    tables: Sequence[Measurement],
    experiments: Sequence[Experiment],
    freed: Freed = _NOTHING,
    progress: Progress = unwatched,
) -> Fit | None:
    """The fit with every radius 1 % larger; None if that would be slow, or is past a limit."""
    return _larger(_Task.of(tables, experiments, freed), progress)


def _larger(task: _Task, progress: Progress) -> Fit | None:
    larger = tuple(replace(each, radius_nm=1.01 * each.radius_nm) for each in task.experiments)
    try:
        in_time = seconds(larger, task.freed) < cost.MAX_SECONDS / 2
        return _fitted(replace(task, experiments=larger), progress=progress) if in_time else None
    except InputError:
        return None


@cached
def _fitted(task: _Task, progress: Progress) -> Fit:
    return fit_freed(task.datasets(), task.freed, progress, task.errors)


@cached
def _tried(task: _Task, progress: Progress) -> dict[str, Trial]:
    return trials(_fitted(task, progress=progress), progress)


def summarised(
    fit: Fit,
    larger: Fit | None,
    names: Sequence[str],
    tilts: Tilts | None,
    warnings: Sequence[str],
    progress: Progress = unwatched,
) -> FitResult:
    return _summarised(fit, larger, names, _Reading(tilts), warnings, trials(fit, progress))


@dataclass(frozen=True)
class _Reading:
    """What the study's molecule and double layer make of a fit.

    Attributes:
        numbers: Fields of `FitResult`.
        gradients: By the name of its uncertainty, a number's slopes along the fit's first parameters.
        uncharged: Whether the study states a potential of 0.
    """

    tilts: Tilts | None
    numbers: Mapping[str, Any] = field(default_factory=dict)
    gradients: Mapping[str, Real] = field(default_factory=dict)
    uncharged: bool = False


def _summarised(
    fit: Fit,
    larger: Fit | None,
    names: Sequence[str],
    reading: _Reading,
    warnings: Sequence[str],
    tried: Mapping[str, Trial],
) -> FitResult:
    bounded = fit.looseness < UNBOUNDED
    ratios, spread, _ = fit.over(int(np.argmax(fit.chi)))
    moved = {f"shift_for_{name}": tried[name].chi for name in (*ASSUMPTIONS, "charge") if name in tried}
    numbers = _ratios(fit, bounded, moved | ({"shift_per_percent_radius": larger.chi} if larger else {}))
    numbers |= _tilt(reading.tilts) | _freed(fit, names) | dict(reading.numbers)
    misses = np.concatenate([(each.data.values - each.model) / each.data.values.max() for each in fit.curves])
    weighted = not any(np.isnan(curve.data.errors).any() for curve in fit.curves)
    doubts, remarks = judged(fit, tried, reading.uncharged)
    return FitResult(
        fit=fit,
        tilts=reading.tilts,
        channels=tuple(channel for curve in fit.curves for channel in _channels(fit, curve)),
        x_label="Scattering angle (°)",
        y_label="Intensity",
        chi_ratios=tuple((ratios @ SHG_BASIS[:3]).tolist()),
        chi_ratios_uncertainty=tuple((spread @ SHG_BASIS[:3]).tolist()) if bounded else None,
        ternary_xy=tuple(ternary.position(fit.chi).tolist()),
        reduced_chi_square=fit.chi_square / fit.degrees_of_freedom if weighted else None,
        rms_residual=float(np.sqrt(np.mean(misses**2))),
        points=misses.size,
        doubts=doubts,
        residual_verdict=verdict(fit, doubts),
        warnings=(*remarks, *misfits(fit, names, weighted), *warnings),
        **numbers | _budget(fit, numbers, reading.gradients),
    )


def fitted_patterns(fit: Fit, curve: Curve, angles_deg: Real) -> dict[str, Real]:
    """One file's fitted intensities at any angles, in the file's own unit."""
    chi, chi3_potential = fit.chi @ SHG_BASIS[:3], np.dot(curve.data.charge, fit.chi)
    patterns = respond(curve.data.experiment).patterns(chi, chi3_potential).at(angles_deg)
    return {
        name: curve.scale * curve.gain**channel * patterns[name] + curve.backgrounds[channel]
        for channel, name in enumerate(CHANNELS)
    }


def _ratios(fit: Fit, bounded: bool, moved: dict[str, Real]) -> dict[str, Any]:
    """The two ratios over zxx, and their shift to each of the `moved` directions."""
    if not fit.chi[ZXX]:
        return {}
    values, errors, covariance = fit.over(ZXX)
    numbers: dict[str, Any] = {"zzz_over_zxx": float(values[0]), "xxz_over_zxx": float(values[2])}
    if bounded:
        if not zxx_may_vanish(fit, 1) and fit.looseness < _ANY_RATIO:
            numbers |= {"zzz_over_zxx_uncertainty": float(errors[0]), "xxz_over_zxx_uncertainty": float(errors[2])}
        numbers["correlation"] = float(covariance[0, 2] / np.sqrt(covariance[0, 0]) / np.sqrt(covariance[2, 2]))
        numbers |= {name: tuple((chi / chi[ZXX] - values)[::2].tolist()) for name, chi in moved.items() if chi[ZXX]}
    return numbers


def _tilt(tilts: Tilts | None) -> dict[str, Any]:
    if not tilts:
        return {}
    numbers: dict[str, Any] = {"nearest_tilt_deg": tilts.best_deg, "tilt_miss_sigmas": math.sqrt(tilts.excess)}
    if tilts.ranges_deg:
        span = (tilts.ranges_deg[0][0], tilts.ranges_deg[-1][1])
        numbers |= {"tilt_deg": tilts.best_deg, "tilt_range_deg": span}
        if sum(high - low for low, high in tilts.ranges_deg) < _ALL_TILTS_DEG:
            numbers["tilt_uncertainty_deg"] = tilts.uncertainty_deg
    return numbers


def _freed(fit: Fit, names: Sequence[str]) -> dict[str, Any]:
    numbers: dict[str, Any] = {}
    if fit.gain:
        numbers |= {"gain": fit.gain.value, "gain_uncertainty": _bounded(fit.gain.uncertainty)}
    if fit.spread:
        numbers["radius_spread_percent"] = 100 * fit.spread.value
        numbers["radius_spread_uncertainty_percent"] = _bounded(100 * fit.spread.uncertainty)
    numbers["backgrounds"] = tuple(
        Background(name, channel, each.value, _bounded(each.uncertainty))
        for name, pair in zip(names, fit.backgrounds, strict=False)
        for channel, each in zip(CHANNELS, pair, strict=True)
        if each
    )
    return numbers


def _bounded(uncertainty: float) -> float | None:
    return uncertainty if math.isfinite(uncertainty) else None


def _budget(fit: Fit, numbers: Mapping[str, Any], gradients: Mapping[str, Real]) -> dict[str, Any]:
    """Each bounded uncertainty, source by source. One taken from a curved region is shared out as the linear one is."""
    if not fit.outcome:
        return {}
    parameters, columns = fit.outcome.budget, {}
    unit = np.eye(len(parameters.covariance))
    freed = {"gain_uncertainty": unit[GAIN], "radius_spread_uncertainty_percent": unit[PLACE]}
    for name, slopes in {**gradients, **freed}.items():
        if total := numbers.get(name):
            linear = parameters.through(slopes @ unit[: slopes.size])
            rows = {source: row[0] or 0.0 for source, row in linear.rows.items()} if linear.totals[0] else {NOISE: 1.0}
            columns[name] = {source: row * total / math.hypot(*rows.values()) for source, row in rows.items()}
    if numbers.get("zzz_over_zxx_uncertainty") is not None:
        ratios = fit._budget_over(ZXX).rows
        for at, name in (0, "zzz"), (2, "xxz"):
            columns[f"{name}_over_zxx_uncertainty"] = {source: row[at] or 0.0 for source, row in ratios.items()}
    names = [name for name in FitResult.outputs() if name in columns]
    parts = {source: np.diag([columns[name].get(source, 0.0) ** 2 for name in names]) for source in parameters.parts}
    return budget_results(Budget(parts), names)


def _channels(fit: Fit, curve: Curve) -> list[Channel]:
    data = curve.data
    # Four samples to the fastest oscillation of the pattern.
    samples = max(721, 4 * respond(data.experiment).form.shape[-1])
    angles = np.linspace(data.angles_deg.min(), data.angles_deg.max(), samples)
    smooth = fitted_patterns(fit, curve, angles)
    return [
        Channel(
            name,
            data.angles_deg[rows],
            data.values[rows],
            curve.model[rows],
            curve.errors[rows],
            (angles, smooth[name]),
        )
        for channel, name in enumerate(CHANNELS)
        if (rows := data.channels == channel).any()
    ]
