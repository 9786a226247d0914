"""The whole fit: search every radius, polish the best minima, and see which of them the data can tell apart."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from physics._fit import RIVAL_RISE, Budget, Minimum, Verdict, fit
from physics._fit.noise import first_noise
from physics.arrays import Real
from physics.errors import InputError
from physics.progress import Progress, stage, standing, unwatched
from physics.sphere.fitting._held import with_index_relaxed
from physics.sphere.fitting._starts import affordable_part, polished_all, ripple_starts, starts_of
from physics.sphere.fitting.curves import PatternExperiment, Trial
from physics.sphere.fitting.polish import Uncertainties, linearised, polished, uncertainties_of
from physics.sphere.fitting.problem import Problem
from physics.sphere.fitting.search import Start

__all__ = ["RIVAL_RISE", "SizeFit", "fit_size"]

# A pattern is steep if its peak is this many times its dimmest fifth. Weighed evenly, only that peak would count.
_STEEP, _DIM_PERCENTILE = 100, 20
# Another minimum is the same answer within this many uncertainties of the radius, or this share of it.
_SAME_DEVIATIONS, _SAME_SHARE = 3, 1e-5
# Exact data leave a misfit of rounding alone, this share of their own square, which tells nothing apart.
_ROUNDING = 1e-12
# An everyday spread of sizes, and the size parameter above which no data could mistake it for one size.
_ASSUMED_WIDTH, _SPREAD_SHOWS_FROM = 0.1, 10


@dataclass(frozen=True)
class SizeFit:
    """The best sphere, with signal = scale · curve + background.

    Attributes:
        problem: As finally solved, with the noise that was assumed and the points that were used.
        noise_power: Without stated errors, the noise was taken to grow as the signal to this power.
        rivals: Other minima that fit nearly as well, best first.
        searched_finely: False if too many values of index and core ratio were needed to try them all.
        with_spread: Where one size was assumed, the answer with a 10 % spread, if that fits as well.
        budget: The sources of `uncertainties.deviations`, in their order.
    """

    problem: Problem
    best: Start
    fitted: Real
    scale: float
    background: float
    uncertainties: Uncertainties
    noise_power: float | None
    rivals: tuple[Start, ...]
    searched_finely: bool
    with_spread: Trial | None
    budget: Budget = field(default_factory=lambda: Budget({}))
    verdict: Verdict = field(default_factory=Verdict)


def fit_size(problem: Problem, progress: Progress = unwatched) -> SizeFit:
    """The least-squares sphere over all of the problem's ranges. The points must be in the order of their axis."""
    return _fit_from(*_searched(problem, stage(progress, 0, 0.6)), progress)


def _first_power(problem: Problem) -> float:
    """That of the signal with which the noise is at first taken to grow."""
    steep = problem.signal.max() > _STEEP * np.percentile(np.abs(problem.signal), _DIM_PERCENTILE) > 0
    return 0.5 if steep and isinstance(problem.experiment, PatternExperiment) else 0.0


def _searched(problem: Problem, progress: Progress) -> tuple[Problem, list[Start], bool]:
    """The problem under its first weights, and its `starts_of`."""
    weighed = replace(problem, noise=first_noise(problem.data, _first_power(problem)).errors)
    return weighed, *starts_of(weighed, progress)


def _fit_from(problem: Problem, starts: list[Start], searched_finely: bool, progress: Progress) -> SizeFit:
    power, problem = _first_power(problem), affordable_part(problem, starts[0].trial)

    def search(errors: Real, last: list[Start] | None) -> Minimum[list[Start]]:
        weighed = replace(problem, noise=errors)
        if last:
            minima = polished_all(weighed, last, standing(progress, 0.85))
        else:
            minima = polished_all(weighed, starts, stage(progress, 0.6, 0.8))
            closer = ripple_starts(weighed, minima[0].trial, stage(progress, 0.8, 0.85))
            minima = sorted(minima + polished_all(weighed, closer, standing(progress, 0.85)), key=lambda e: e.misfit)
        return linearised(weighed, minima[0].trial, minima, standing(progress, 0.85))

    outcome = fit(problem.data, search, power)
    problem, trial = replace(problem, noise=outcome.noise.errors), outcome.found[0].trial
    scale, background = map(float, problem.linear(problem.experiment.curve(trial)))
    if not scale:
        raise InputError("no sphere between fit_from_nm and fit_to_nm gives a signal that rises where the data do")
    # The noise's level was learnt after the misfits were summed.
    level = float(np.sum(((problem.signal - outcome.fitted) / problem.noise) ** 2)) / (outcome.found[0].misfit or 1)
    minima = [replace(each, misfit=level * each.misfit) for each in outcome.found]
    outcome = with_index_relaxed(problem, replace(outcome, found=minima), stage(progress, 0.85, 0.97))

    errors, budget = uncertainties_of(problem, trial, outcome)
    rounding = _ROUNDING * float(np.sum((problem.signal / problem.noise) ** 2))
    rise, with_spread = RIVAL_RISE * errors.variance + rounding, None
    one_size = outcome.verdict.sound and not problem.widths and not trial.width
    if one_size and problem.experiment.wavenumber * trial.radius_nm < _SPREAD_SHOWS_FROM:
        spread_out = polished(problem, replace(trial, width=_ASSUMED_WIDTH), stage(progress, 0.97, 1))
        with_spread = spread_out.trial if spread_out.misfit < minima[0].misfit + rise else None
    close = [each for each in outcome.found if each.misfit < outcome.found[0].misfit + rise]
    return SizeFit(
        problem=problem,
        best=minima[0],
        fitted=outcome.fitted,
        scale=scale,
        background=background,
        uncertainties=errors,
        noise_power=outcome.noise.power,
        rivals=_distinct(close, trial.radius_nm, errors.deviations["radius_nm"]),
        searched_finely=searched_finely,
        with_spread=with_spread,
        budget=budget,
        verdict=outcome.verdict,
    )


def _distinct(minima: Sequence[Start], best_nm: float, deviation_nm: float | None) -> tuple[Start, ...]:
    """The minima whose radii are neither the best one's nor each other's."""
    apart, kept = max(_SAME_DEVIATIONS * (deviation_nm or np.inf), _SAME_SHARE * best_nm), list[Start]()
    for each in minima:
        if all(abs(each.trial.radius_nm - other) > apart for other in (best_nm, *(e.trial.radius_nm for e in kept))):
            kept.append(each)
    return tuple(kept)
