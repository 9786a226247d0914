"""Metal colloids as they are: damped by their surfaces, and in a coat that shifts their plasmon."""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares

from physics._damping import GOLD, is_metallic
from physics.arrays import Real
from physics.fitting import follows_trend
from physics.progress import Progress, stage, standing
from physics.sphere.fitting.curves import Experiment, ExtinctionExperiment, Trial
from physics.sphere.fitting.fit import SizeFit, _fit_from, _searched, fit_size
from physics.sphere.fitting.problem import Problem

# The surface damping is tried up to this many times its own: ligands and grain boundaries add to it. It starts from the
# second.
_STRONGEST_DAMPING, _FIRST_DAMPING = 8 / 3, 2 / 3
# Ligands and slightly oval shapes shift a plasmon to the red, as a denser medium would.
_MEDIUM_SHIFTS, _FIRST_SHIFT = (-0.02, 0.12), 0.02
# One standard deviation of that shift. A nanometre of ligands, 0.12 denser than water, fills a fourteenth of the field
# around a sphere of radius 40 nm.
COAT_ERROR = 0.01
# Smaller clusters have no plasmon, and in larger spheres retardation outweighs the surface.
_SMALLEST_NM, LARGEST_NM = 2.0, 100.0
# A larger metal sphere has a flat spectrum at any radius. Polishing that takes seconds, so a colloid is tried first.
_HUGE_NM = 2000.0
# A plasmon is broad: this many points draw it, and radii in this ratio follow its changes.
POINTS, _RADIUS_RATIO = 60, 1.15


def fit_allowing_for_colloids(problem: Problem, progress: Progress) -> tuple[SizeFit, bool]:
    """`fit_size`, and whether the study's own constants had to give way.

    A real plasmon can be so much broader than the bulk metal's that the flat spectrum of a huge sphere comes closer. If
    a small sphere comes closer still, once its damping and the index around it are free, that is fitted instead.
    """
    weighed, starts, finely = _searched(problem, stage(progress, 0, 0.6))
    first, small = starts[0].trial, None
    if first.radius_nm > _HUGE_NM and has_plasmon(problem):
        unsound = follows_trend([weighed.residuals(weighed.experiment.curve(first))])
        small = _as_colloid(weighed, first, standing(progress, 0.6)) if unsound else None
    if not small:
        found = _fit_from(weighed, starts, finely, progress)
        if found.verdict.sound or not (small := _as_colloid(found.problem, found.best.trial, progress)):
            return found, False
    radii = max(problem.radii_nm[0], _SMALLEST_NM), LARGEST_NM
    colloid = replace(problem, experiment=loosened(problem, small)[1], radii_nm=radii)
    return fit_size(colloid, standing(progress, 1)), True


def _as_colloid(problem: Problem, large: Trial, progress: Progress) -> Trial | None:
    """The best of some small spheres, if once `loosened` it comes closer than this large one."""
    if not has_plasmon(problem) or not (low := problem.radii_nm[0]) < LARGEST_NM < large.radius_nm:
        return None
    coarse, misfits = problem.thinned(POINTS), {}
    for radius in radii_through(LARGEST_NM, LARGEST_NM)[::2].tolist():
        progress(1)
        trial = replace(large, radius_nm=max(radius, low), index_shift=0.0, width=problem.held.width)
        misfits[trial] = loosened(coarse, trial)[0]
    best = min(misfits, key=misfits.__getitem__)
    return best if misfits[best] < np.sum(coarse.residuals(coarse.experiment.curve(large)) ** 2) else None


def has_plasmon(problem: Problem) -> bool:
    experiment = problem.experiment
    return isinstance(experiment, ExtinctionExperiment) and bool(is_metallic(experiment.unit_sphere.indices**2).any())


def radii_through(through_nm: float, largest_nm: float) -> Real:
    low, high = (math.log(end / through_nm, _RADIUS_RATIO) for end in (_SMALLEST_NM, largest_nm))
    return np.asarray(through_nm * _RADIUS_RATIO ** np.arange(math.ceil(low), math.floor(high) + 1))


def loosened(problem: Problem, trial: Trial) -> tuple[float, Experiment]:
    """The least misfit of this sphere over the damping and the medium's index, and the experiment that has them."""
    base, unit = problem.experiment, float(np.linalg.norm(problem.signal / problem.noise))
    metals = (
        base.metals
        if any(base.metals)
        else tuple(GOLD if is_metallic(each**2).any() else None for each in base.unit_sphere.indices)
    )

    def changed(free: Real) -> Experiment:
        return replace(base, metals=metals, damping=float(free[0])).moved("medium", float(free[1]))

    # Misfits are only ranked, so a rough minimum serves.
    found = least_squares(
        lambda free: problem.residuals(changed(free).curve(trial)) / unit,
        [_FIRST_DAMPING, _FIRST_SHIFT],
        bounds=((0, _MEDIUM_SHIFTS[0]), (_STRONGEST_DAMPING, _MEDIUM_SHIFTS[1])),
        x_scale=[1, 0.1],
        ftol=1e-3,
        gtol=1e-15,
        max_nfev=15,
    )
    return 2 * float(found.cost) * unit**2, changed(found.x)
