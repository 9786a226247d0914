"""From a starting point to the nearest minimum, and the uncertainties there."""

import itertools
import math
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from scipy.optimize import least_squares
from scipy.special import chdtr

from physics._fit import NOISE, Budget, Held, Minimum, Noise, Outcome, assess
from physics.arrays import Real
from physics.progress import Progress, unwatched
from physics.sphere.fitting.curves import Trial
from physics.sphere.fitting.problem import Problem
from physics.sphere.fitting.search import Start

T = TypeVar("T")

# A descent has ended once a step changes the misfit by less than the first share, or the place by the second.
_MOST_STEPS, _SETTLED_MISFIT, _SETTLED_PLACE = 40, 1e-6, 1e-7
# Its length is not known, so each call reports this share of the progress that is left.
_CALL_SHARE = 0.05
# Stated errors are not point-to-point noise if χ²/ν is below the first, and chance would do that less than the second.
_TOO_GOOD_CHI_SQUARE, _TOO_GOOD_CHANCE = 1 / 4, 1e-4
# A spread changes the signal much once it is this wide, or this wide in size parameter.
_LARGE_WIDTH, _LARGE_SIZE_WIDTH = 0.1, 0.3
# The steps of a derivative: in `_Coordinates`, and as a share of a held input's error. A mean over sizes is rough at
# the level of its truncation, so it needs the longer ones.
_STEP, _MEAN_STEP, _ERROR_STEP, _MEAN_ERROR_STEP = 1e-5, 2e-3, 1e-3, 0.5


@dataclass(frozen=True)
class Uncertainties:
    """One standard deviation of each free field of `Trial`, and of "scale" and "background"; None if unbounded.

    Attributes:
        variance: The rise of the misfit that one standard deviation means.
        reduced_chi_square: With stated errors only.
        overstated: Whether the points scatter so much less than their stated errors that the scatter was used.
    """

    deviations: dict[str, float | None]
    variance: float
    reduced_chi_square: float | None
    overstated: bool


class _Coordinates:
    """The free fields as numbers in which a step of 1 is a large change at any size.

    The width enters squared, since the signal is flat in it at 0.
    """

    def __init__(self, problem: Problem, near: Trial) -> None:
        self._near, self.names = near, list(problem.free)
        x = problem.experiment.wavenumber * near.radius_nm
        sharpness = max(x / (1 + near.width * x), 1.0)
        self.units = {
            "radius_nm": near.radius_nm / sharpness,
            "index_shift": 1 / sharpness,
            "core_ratio": 1 / sharpness,
            "width": max(near.width, min(_LARGE_WIDTH, _LARGE_SIZE_WIDTH / x)) ** 2,
        }
        self.low, self.high = (
            np.array([self._scaled(name, ends[side]) for name, ends in problem.free.items()]) for side in (0, 1)
        )
        self.start = np.clip([self._scaled(name, getattr(near, name)) for name in self.names], self.low, self.high)

    def _scaled(self, name: str, value: float) -> float:
        return (value**2 if name == "width" else value) / self.units[name]

    def trial(self, point: Real) -> Trial:
        values = {name: float(each * self.units[name]) for name, each in zip(self.names, point, strict=True)}
        return replace(
            self._near, **values | ({"width": math.sqrt(max(values["width"], 0))} if "width" in values else {})
        )

    def nudged(self, point: Real) -> list[tuple[float, Real]]:
        """A small step along each coordinate, away from its upper bound, with the point that it reaches."""
        size = _MEAN_STEP if self._near.width or "width" in self.names else _STEP
        steps = np.where(point + size <= self.high, size, -size)
        return [(float(step), point + step * axis) for step, axis in zip(steps, np.eye(point.size), strict=True)]


def polished(problem: Problem, trial: Trial, progress: Progress = unwatched) -> Start:
    """The minimum of the misfit that lies downhill from `trial`."""
    coordinates, calls = _Coordinates(problem, trial), itertools.count()
    scale = float(np.linalg.norm(problem.signal / problem.noise))
    latest: dict[bytes, Real] = {}

    def residuals(point: Real) -> Real:
        share = 1 - (1 - _CALL_SHARE) ** next(calls)
        progress(share)
        here = coordinates.trial(point)
        misses = problem.residuals(problem.experiment.curve(here, lambda _: progress(share)))
        prior = [here.index_shift / problem.index_prior] if problem.index_prior else []
        latest[point.tobytes()] = np.append(misses, prior) / scale
        return latest[point.tobytes()]

    def jacobian(point: Real) -> Real:
        here = latest[point.tobytes()]
        return np.transpose([(residuals(there) - here) / step for step, there in coordinates.nudged(point)])

    # The solver's first step is as long as its starting point is far from 0, so that is put a tenth of a unit away.
    origin = coordinates.start - 0.1
    found = least_squares(
        lambda offset: residuals(origin + offset),
        np.clip(coordinates.start - origin, coordinates.low - origin, coordinates.high - origin),
        lambda offset: jacobian(origin + offset),
        bounds=(coordinates.low - origin, coordinates.high - origin),
        ftol=_SETTLED_MISFIT,
        xtol=_SETTLED_PLACE,
        # Only for a misfit that is quite flat, as it is where the best scale is 0.
        gtol=1e-15,
        max_nfev=_MOST_STEPS,
    )
    return Start(
        2 * float(found.cost) * scale**2,
        coordinates.trial(np.clip(origin + found.x, coordinates.low, coordinates.high)),
    )


def parameters(problem: Problem, trial: Trial) -> Real:
    """The free fields of a trial, with the width squared; then the scale, and the background if there is one."""
    fields = [getattr(trial, name) ** (2 if name == "width" else 1) for name in problem.free]
    return np.array([*fields, *problem.linear(problem.experiment.curve(trial))[: 1 + problem.background]])


def linearised(problem: Problem, best: Trial, found: T, progress: Progress = unwatched) -> Minimum[T]:
    """The model at `best`, with its slopes along the `parameters` and along each held input that has an error."""
    coordinates, experiment = _Coordinates(problem, best), problem.experiment
    curve = experiment.curve(best)
    scale = problem.linear(curve)[0]
    slopes = [
        scale * (experiment.curve(coordinates.trial(there), progress) - curve) / (step * coordinates.units[name])
        for name, (step, there) in zip(coordinates.names, coordinates.nudged(coordinates.start), strict=True)
    ]
    share = _MEAN_ERROR_STEP if best.width else _ERROR_STEP
    held = [
        Held(source, scale * (experiment.moved(source, step).curve(best, progress) - curve) / step, error)
        for source, error in problem.errors.items()
        if (step := share * error)
    ]
    linear = [curve, np.ones_like(curve)][: 1 + problem.background]
    return Minimum(found, problem.fitted(curve), np.transpose([*slopes, *linear]), held)


def uncertainties_of(problem: Problem, best: Trial, outcome: Outcome[Any]) -> tuple[Uncertainties, Budget]:
    """An outcome in the fields of a trial, and its budget in the same order."""
    budget, variance, chi_square = outcome.budget, outcome.variance, outcome.verdict.reduced_chi_square
    freedom, names = outcome.degrees_of_freedom, [*problem.free, *("scale", "background")[: 1 + problem.background]]
    seen = 1.0 if chi_square is None else chi_square
    if overstated := bool(seen < _TOO_GOOD_CHI_SQUARE and chdtr(freedom, seen * freedom) < _TOO_GOOD_CHANCE):
        # Never by 0 itself, which would make an unbounded number's covariance undefined.
        budget, variance = Budget({**budget.parts, NOISE: budget.parts[NOISE] * (seen or 1e-300)}), variance * seen
    # From the width's square to the width, along the chord over one standard deviation: at 0 there is no tangent.
    chords = [
        1 / (math.sqrt(best.width**2 + total) + best.width) if name == "width" and total else 1.0
        for name, total in zip(names, budget.totals, strict=True)
    ]
    budget = budget.through(np.diag(chords))
    return Uncertainties(dict(zip(names, budget.totals, strict=True)), variance, chi_square, overstated), budget


def uncertainties(problem: Problem, best: Trial, progress: Progress = unwatched) -> Uncertainties:
    """From the curvature of the misfit at `best`, under the problem's own noise."""
    noise = Noise(problem.noise, None if problem.noise_is_stated else 0.0)
    return uncertainties_of(problem, best, assess(problem.data, linearised(problem, best, None, progress), noise))[0]
