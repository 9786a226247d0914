"""A study's fit: its errors and double layer go in, and its molecule's tilt comes out."""

from dataclasses import replace
from typing import Any

import numpy as np

from dashboard.models._budget import error_of
from dashboard.models.cautions import Caution
from dashboard.models.shg.cautions import LOOSE, proportion
from dashboard.models.shg.fitting import _fitted, _larger, _Reading, _summarised, _Task, _tried
from dashboard.models.shg.inputs import _EVERYDAY_PERCENT, SHGInputs
from dashboard.models.shg.results import FitResult
from dashboard.text import rounded
from physics.arrays import Complex, Real
from physics.errors import InputError
from physics.progress import Progress, stage, standing
from physics.shg import Experiment, tensors
from physics.shg.fitting import Errors, Fit, Freed, Tilts, compatible_tilts
from physics.shg.fitting._charge import of_molecule, on_component, on_largest
from physics.shg.fitting._search import PLACE, check
from physics.shg.fitting.tilts import _nearest_molecule, _tilt_slopes

# Beyond this, two standard deviations to either side span nearly half of all tilts.
_LOOSE_TILT_DEG = 10


def fit_study(
    model: SHGInputs, experiment: Experiment, beta: Complex, chi: Complex, warnings: list[str], progress: Progress
) -> FitResult:
    """The fit of the study's tables. `beta` and `chi` are its molecule and its surface."""
    task, molecule, searching = _task(model, experiment), tensors._achiral(beta), stage(progress, 0, 0.45)
    size, upside_down = None, False
    if task.experiments and task.experiments[0].debye_length_nm:
        check(task.datasets(), standing(progress, 0))
        task, size, upside_down = _charged(model, task, beta, chi, searching)
    fit = _fitted(task, progress=searching)
    tilts = compatible_tilts(fit, beta, model.tilt_spread_deg)
    numbers: dict[str, Any] = {}
    gradients = {}
    if tilts and molecule is not None and tilts.ranges_deg:
        gradients["tilt_uncertainty_deg"] = _tilt_slopes(fit, molecule, tilts.best_deg, model.tilt_spread_deg)
    elif molecule is not None:
        nearest, tilt = _nearest_molecule(fit.chi, molecule, model.tilt_spread_deg)
        numbers |= {"nearest_beta": tuple(nearest.tolist()), "nearest_beta_tilt_deg": tilt}
    if size is not None and fit.potential:
        size = _read_potential(model, fit, tilts, beta, size, numbers, gradients)
    if tilts and upside_down:
        ranges = tuple((180 - high, 180 - low) for low, high in reversed(tilts.ranges_deg))
        tilts = replace(tilts, best_deg=180 - tilts.best_deg, ranges_deg=ranges)
    warnings += _remarks(model, fit, tilts, numbers, size)
    larger, tried = _larger(task, stage(progress, 0.45, 0.8)), _tried(task, progress=standing(progress, 0.8))
    reading = _Reading(tilts, numbers | {"chi_size": size}, gradients, uncharged=model.double_layer)
    return _summarised(fit, larger, [table.name for table in model.measurements], reading, warnings, tried)


def _task(model: SHGInputs, experiment: Experiment) -> _Task:
    freed = Freed(model.fit_background, model.fit_gain, model.fit_spread, model.fit_potential and model.double_layer)
    if freed.potential and not model.chi3_per_v:
        raise InputError(
            "fit_potential needs a chi3_per_v other than 0", remedies={"Hold the potential": {"fit_potential": False}}
        )
    if not (freed.potential or model._chi3_potential()):
        experiment = replace(experiment, debye_length_nm=0.0)
    typed = {source: getattr(model, f"{source}_error_percent") for source in _EVERYDAY_PERCENT}
    errors = Errors(
        **{source: (_EVERYDAY_PERCENT[source] if each is None else each) / 100 for source, each in typed.items()},
        index=error_of(model, "index"),
        medium=error_of(model, "medium", experiment.waves[0].medium_index),
        angle=error_of(model, "angle"),
    )
    radii = [table.settings.get("radius_nm", model.radius_nm) for table in model.measurements]
    return _Task.of(model.measurements, [replace(experiment, radius_nm=each) for each in radii], freed, errors)


def _charged(
    model: SHGInputs, task: _Task, beta: Complex, chi: Complex, progress: Progress
) -> tuple[_Task, complex, bool]:
    """The task with its charge, the size of χ(2) behind it, and whether the molecule stands on its head.

    Patterns have no absolute scale, so the size comes from the study: from the typed χ(2), or from the molecule at
    the tilt that fits. If none does, it is that of β itself.
    """
    molecular = model.susceptibility == "molecular"
    size = complex(max((beta if molecular else chi)[:3], key=abs))
    if not size:
        raise InputError(
            "with double_layer, the fit takes the size of χ(2) from the study, whose zzz, zxx and xxz are all 0",
            remedies={"Leave out the charge": {"double_layer": False}},
        )
    if task.freed.potential:
        return replace(task, charge=on_component(0, model.chi3_per_v / size)), size, False
    induced, held = model._chi3_potential(), replace(task.freed, spread=False)
    if molecular and (molecule := tensors._achiral(beta / size)) is not None:
        charge, tilt = of_molecule(task.datasets(), molecule, model.tilt_spread_deg, induced / size, held)
        fit = _fitted(replace(task, charge=charge), progress=progress)
        tilts, folded = compatible_tilts(fit, beta, model.tilt_spread_deg), min(tilt, 180 - tilt)
        if tilts and fit._sound and any(low - 1 <= folded <= high + 1 for low, high in tilts.ranges_deg):
            return replace(task, charge=charge), induced / sum(charge), tilt > 90
    return replace(task, charge=on_largest(task.datasets(), induced / size, held)), size, False


def _read_potential(
    model: SHGInputs,
    fit: Fit,
    tilts: Tilts | None,
    beta: Complex,
    size: complex,
    numbers: dict[str, Any],
    gradients: dict[str, Real],
) -> complex:
    """Add the freed potential to `numbers` and `gradients`, and return the size of χ(2) that it rests on."""
    assert fit.potential and fit.outcome
    component = int(np.abs(fit.curves[0].data.charge).argmax())
    slopes, shrunk = np.zeros(PLACE + 1), fit.chi[component] / fit.chi.max()
    if tilts and tilts.ranges_deg and model.susceptibility == "molecular":
        around = np.clip(tilts.best_deg + np.array([-0.5, 0, 0.5]), 0, 90)
        below, shrunk, above = (tensors.tilt_average(beta, around, model.tilt_spread_deg)[:, component] / size).real
        slopes[:2] = fit.potential.value * (above - below) / np.ptp(around) * gradients["tilt_uncertainty_deg"]
    slopes[PLACE], millivolts = shrunk, 1000 * abs(size / model.chi3_per_v)
    padded = np.pad(millivolts * slopes, (0, len(fit.outcome.budget.covariance) - slopes.size))
    numbers["surface_potential_mv"] = float(millivolts * shrunk * fit.potential.value)
    numbers["surface_potential_uncertainty_mv"] = fit.outcome.budget.through(padded).totals[0]
    gradients["surface_potential_uncertainty_mv"] = padded
    return complex(size * shrunk * fit.chi.max() / fit.chi[component])


def _remarks(
    model: SHGInputs, fit: Fit, tilts: Tilts | None, numbers: dict[str, Any], size: complex | None
) -> list[str]:
    said: list[str] = []
    given = any(name.startswith("beta_") for name in model.changed())
    if fit.looseness < LOOSE and tilts and tilts.ranges_deg and tilts.uncertainty_deg > _LOOSE_TILT_DEG:
        said.append("The data hardly fix the tilt: this molecule gives nearly the same ratios over a wide range.")
    if tilts and not tilts.ranges_deg and given:
        said.append(
            f"No tilt of the given molecule fits these data. The nearest, {tilts.best_deg:.1f}°, misses by "
            f"{rounded(np.sqrt(tilts.excess), 2)} standard deviations; β zzz : zxx : xxz = "
            f"{proportion(numbers['nearest_beta'], 2)} would fit at {numbers['nearest_beta_tilt_deg']:.1f}°."
        )
    if tilts and len(tilts.ranges_deg) > 1:
        spans = " and ".join(f"{low:.1f}° to {high:.1f}°" for low, high in tilts.ranges_deg)
        said.append(f"Separate ranges of tilt fit these data: {spans}.")
    if model.fit_potential and not model.double_layer:
        text = "The χ(3) term is off, which ignores fit_potential."
        said.append(Caution(text, {"Charge the surface": {"double_layer": True}}))
    if size is not None:
        value = rounded(size.real, 3) + (f"{rounded(size.imag, 3, signed=True)}i" if size.imag else "")
        follows = "That sets its weight against χ(3)."
        if model.fit_potential:
            follows = (
                "The fitted potential is in proportion to it, and molecules on their heads would reverse its sign."
            )
        said.append(
            f"Patterns fix only ratios, so the largest part of χ(2) is taken to be the study's, {value}. {follows}"
        )
    return said
