"""Which radii a fit searches, and which of the minima it finds there are worth polishing, for a bounded time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from physics.errors import InputError
from physics.progress import Progress, nth_stage, stage
from physics.sphere.fitting.curves import ExtinctionExperiment, Trial
from physics.sphere.fitting.polish import polished
from physics.sphere.fitting.problem import Problem
from physics.sphere.fitting.search import FIRST_VALUES, MOST_WORK, Start, scan_work, search

# The points that suffice to search a pattern, a spectrum's broad swings and its ripple; and the fewest to polish on.
_SEARCH_ANGLES, _SEARCH_WAVELENGTHS, _RIPPLE_WAVELENGTHS, _LEAST_POLISHED = 600, 64, 200, 200
# `Experiment.cost` of one curve, and of one step from each starting point together.
_CURVE_WORK, _STARTS_WORK = 3e6, 4e6
# A mean over sizes costs at least this many curves, and polishing it this many.
_MEAN_CURVES, _POLISHED_MEAN_CURVES = 40, 100
# With the index or the core free, minima are valleys aslant of the radius, so a pattern's step may be this much longer.
_VALLEY_STRIDE = 2.5
_FEWEST_STARTS, _MOST_STARTS = 3, 12
# A start with this many times the best misfit never wins; nor does one with that many, if it is costly to find out.
_HOPELESS, _UNLIKELY, _COSTLY_WORK = 10, 2, _STARTS_WORK / 10
# Starts this near in size parameter, or for small spheres in relative radius, lead to one minimum.
_SAME_SIZE, _SAME_SHARE = 0.05, 0.1
# Above `_FLAT_SIZE` and a delay of `_FLAT_DELAY`, Q_ext stays within `_FLAT_BAND` of 2. A detector that takes in the
# diffracted light may lower it by 1 more, which needs the wider band.
_FLAT_SIZE, _FLAT_DELAY, _FLAT_BAND, _ACCEPTING_BAND = 15, 12, 0.35, 0.8
# A ripple needs x(m − 1) above the first. It is washed out by x·Im m above the second, or a spread of x above the
# third.
_RIPPLE_CONTRAST, _RIPPLE_LOSS, _WASHED_OUT = 3, 0.5, 0.3
# The broad swings fix x to this much; with a free index they fix the radius to this share, and the index to this much.
_SWING_SIZE, _SWING_SHARE, _SWING_INDEX = 2, 0.04, 0.02
# The step in x that follows a ripple. With a free index its minima are valleys, and twice the step finds them.
_RIPPLE_STEP = 0.03
# A range that is too costly is halved this often for one to offer; and a flat spectrum is tried at this many heights.
_HALVINGS, _FLAT_LEVELS = 8, 200


def starts_of(problem: Problem, progress: Progress) -> tuple[list[Start], bool]:
    """As `search`, over the problem's whole range. Refuses one that would take too long."""
    coarse, step = _coarse(problem)
    values = FIRST_VALUES if problem.index_shifts or problem.core_ratios else 1

    def affordable(high_nm: float) -> bool:
        return values * scan_work(coarse, (problem.radii_nm[0], high_nm), step, [problem.held.width]) <= MOST_WORK

    (low, high), (flat, least_flat_misfit) = problem.radii_nm, _flat_from(coarse)
    if low < flat < high and affordable(flat):
        small = search(replace(coarse, radii_nm=(low, flat)), step, stage(progress, 0, 0.3))
        if small[0] and small[0][0].misfit < least_flat_misfit:
            return small
        progress = stage(progress, 0.3, 1)
    if not affordable(high):
        halved = (float(f"{low + (high - low) / 2**n:.4g}") for n in range(1, _HALVINGS + 1))
        lower = next(filter(affordable, halved), low)
        raise InputError(
            "searching every radius from fit_from_nm to fit_to_nm would take too long: narrow the range",
            remedies={f"Search up to {lower:g} nm": {"fit_to_nm": lower}} if lower > low else {},
        )
    return search(coarse, step, progress)


def ripple_starts(problem: Problem, near: Trial, progress: Progress) -> list[Start]:
    """A spectrum is searched by its broad swings; one clear sphere also has a ripple, with minima of its own."""
    if not isinstance(problem.experiment, ExtinctionExperiment) or not has_ripple(problem, near):
        return []
    return starts_near(problem, near, progress)


def has_ripple(problem: Problem, trial: Trial) -> bool:
    sphere = problem.experiment.sphere(trial).scaled([trial.radius_nm])
    return bool(
        trial.width * sphere.size.max() <= _WASHED_OUT
        and ((sphere.indices.real - 1) * sphere.sizes).max() >= _RIPPLE_CONTRAST
        and (sphere.indices.imag * sphere.sizes).min() <= _RIPPLE_LOSS
    )


def starts_near(problem: Problem, near: Trial, progress: Progress) -> list[Start]:
    """The minima of a fine search around a trial, in the radius and in the index if that is free."""
    k, (least, most), shifts = problem.experiment.wavenumber, problem.radii_nm, problem.index_shifts
    reach = max(_SWING_SIZE / k, _SWING_SHARE * near.radius_nm if shifts else 0)
    radii = max(near.radius_nm - reach, least), min(near.radius_nm + reach, most)
    if shifts:
        shifts = max(near.index_shift - _SWING_INDEX, shifts[0]), min(near.index_shift + _SWING_INDEX, shifts[1])
    closer = replace(problem, held=near, radii_nm=radii, index_shifts=shifts, core_ratios=None, widths=None)
    if isinstance(problem.experiment, ExtinctionExperiment):
        return search(closer.thinned(_RIPPLE_WAVELENGTHS), _RIPPLE_STEP * (2 if shifts else 1), progress)[0]
    return coarse_search(closer, progress)


def coarse_search(problem: Problem, progress: Progress) -> list[Start]:
    """The minima over a range that is known to be affordable."""
    return search(*_coarse(problem), progress)[0]


def affordable_part(problem: Problem, trial: Trial) -> Problem:
    """The problem on as many of its points as can be polished around this trial."""
    cost = _cost(problem, trial) * (_MEAN_CURVES if trial.width else 1)
    return problem.thinned(max(int(problem.signal.size * _CURVE_WORK / cost), _LEAST_POLISHED))


def polished_all(problem: Problem, starts: Sequence[Start], progress: Progress) -> list[Start]:
    """The minima below the best few distinct starts, best first."""
    k, chosen, work = problem.experiment.wavenumber, list[Trial](), 0.0
    for start in starts:
        trial, worse = start.trial, start.misfit / (starts[0].misfit or 1e-300)
        if len(chosen) == _MOST_STARTS or (
            len(chosen) >= _FEWEST_STARTS and (work > _STARTS_WORK or worse > _HOPELESS)
        ):
            break
        near = max(min(_SAME_SIZE / k, _SAME_SHARE * trial.radius_nm), trial.width * trial.radius_nm)
        if all(abs(trial.radius_nm - each.radius_nm) > near for each in chosen):
            cost = _cost(problem, trial) * (_POLISHED_MEAN_CURVES if trial.width or problem.widths else 1)
            if not chosen or cost < _COSTLY_WORK or worse < _UNLIKELY:
                chosen.append(trial)
                work += cost
    minima = [polished(problem, trial, nth_stage(progress, number, len(chosen))) for number, trial in enumerate(chosen)]
    return sorted(minima, key=lambda each: each.misfit)


def _cost(problem: Problem, trial: Trial) -> float:
    return float(problem.experiment.cost(np.array([trial.radius_nm]))[0])


def _coarse(problem: Problem) -> tuple[Problem, float]:
    """The problem on the points that a search needs, and the search's step."""
    step = problem.experiment.step(replace(problem.held, index_shift=max(problem.index_shifts or (0.0,))))
    if isinstance(problem.experiment, ExtinctionExperiment):
        return problem.thinned(_SEARCH_WAVELENGTHS), step
    stride = _VALLEY_STRIDE if problem.index_shifts or problem.core_ratios else 1
    return problem.thinned(_SEARCH_ANGLES), step * stride


def _flat_from(problem: Problem) -> tuple[float, float]:
    """The radius above which a spectrum is nearly flat, and the least misfit of any such. They cost the most to try."""
    experiment = problem.experiment
    if not isinstance(experiment, ExtinctionExperiment) or problem.background:
        return np.inf, 0.0
    low, high = (experiment.sphere(Trial(1.0, shift)).indices - 1 for shift in problem.index_shifts or (0.0, 0.0))
    contrast = np.where(low.real * high.real > 0, np.minimum(np.abs(low), np.abs(high)), np.abs(low.imag))
    # Q swings about 2 by 4/ρ, where ρ = 2x|m − 1| is the delay through the sphere, and exceeds it by about 2/x^⅔.
    flat_nm = np.max(np.maximum(_FLAT_DELAY / (contrast + 1e-12), _FLAT_SIZE) / experiment.unit_sphere.size)
    levels = np.linspace(0, problem.signal.max(), _FLAT_LEVELS)[:, None]
    band = _ACCEPTING_BAND if experiment.acceptance_deg else _FLAT_BAND
    outside = np.maximum(np.abs(problem.signal - levels) - band * levels, 0) / problem.noise
    return float(flat_nm), float((outside**2).sum(axis=1).min())
