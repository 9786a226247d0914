"""The radius that the data ask for, when the stated one fails."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from physics.arrays import Real
from physics.errors import InputError
from physics.progress import Progress
from physics.shg import cost, ternary
from physics.shg.fitting._held import simplified
from physics.shg.fitting.data import Dataset
from physics.shg.fitting.profile import Designs, Freed, Profile, Solution

# The scan runs from the first radius to the second, or to twice the stated one.
_SMALLEST_NM, _LARGEST_NM = 15.0, 1500.0
# It steps by a radian of the pattern's fastest phase, but by no more than this share of the radius.
_WIDEST_STEP = 0.25
# The time for all its solves, and for each one while its best dips are refined.
_SCAN_SECONDS, _REFINING_SECONDS = 1.5, 0.2
_DIPS = 2
_PIXELS = 40


def best_radii(
    datasets: Sequence[Dataset], errors: Sequence[Real], freed: Freed, progress: Progress
) -> tuple[Solution, float, float]:
    """The best minimum with all radii times one factor, that factor, and its standard deviation."""
    from scipy import optimize

    if freed.spread:
        datasets = [data._with(radius_spread=0.0) for data in datasets]

    def scaled(factor: float, seconds: float) -> list[Dataset]:
        progress(0)
        larger = (data._with(radius_nm=factor * data.experiment.radius_nm) for data in datasets)
        return [replace(data, experiment=simplified(data.experiment, seconds)) for data in larger]

    def depth(factor: float) -> float:
        try:
            return float(_coarse(scaled(factor, 0), errors, freed)[1].min())
        except InputError:
            return np.inf

    def refined(factor: float) -> Solution:
        return coarse_minimum(scaled(factor, _REFINING_SECONDS), errors, freed)

    factors, steps = _factors(datasets)
    depths = np.array([depth(each) for each in factors])
    padded = np.pad(depths, 1, constant_values=np.inf)
    dips = np.flatnonzero((depths <= padded[:-2]) & (depths <= padded[2:]) & np.isfinite(depths))
    found = []
    for at in dips[np.argsort(depths[dips])][:_DIPS]:
        bounds, options = factors[at] + steps[at] * np.array([-1, 1]), {"xatol": steps[at] / 100}
        least = optimize.minimize_scalar(lambda each: refined(each).chi_square, bounds=bounds, options=options)
        found.append((float(least.fun), float(least.x), steps[at] / 10))
    _, factor, step = min(found)
    below, best, above = (refined(factor + side * step) for side in (-1, 0, 1))
    rise = max((below.chi_square + above.chi_square) / 2 - best.chi_square, 1e-300)
    variance = best.chi_square / sum(data.values.size for data in datasets)
    return best, factor, float(min(step * np.sqrt(variance / rise), factor))


def coarse_minimum(datasets: Sequence[Dataset], errors: Sequence[Real], freed: Freed) -> Solution:
    """The minimum below the lowest pixel of a coarse chart."""
    profile, image = _coarse(datasets, errors, freed)
    start = ternary.grid(_PIXELS)[2][image.argmin()]
    return profile.descend(start / np.linalg.norm(start))


def _coarse(datasets: Sequence[Dataset], errors: Sequence[Real], freed: Freed) -> tuple[Profile, Real]:
    profile = Profile.of(datasets, Designs.of(datasets), errors, freed)
    return profile, profile(ternary.grid(_PIXELS)[2])


def _factors(datasets: Sequence[Dataset]) -> tuple[Real, Real]:
    """Rising factors with their steps. If time is short, those near 1 and near ½, for a typed diameter, are kept."""
    largest = max((simplified(data.experiment, 0) for data in datasets), key=lambda each: each.radius_nm)
    radii = [min(_SMALLEST_NM, largest.radius_nm)]
    while radii[-1] < max(_LARGEST_NM, 2 * largest.radius_nm):
        radii.append(radii[-1] + min(_WIDEST_STEP * radii[-1], 1 / largest.total_wavenumber))
    factors, spent = np.array(radii) / largest.radius_nm, 0.0
    kept: list[int] = []
    for at in np.argsort(np.minimum(np.abs(np.log(factors)), np.abs(np.log(2 * factors)))):
        spent += len(datasets) * cost.seconds(replace(largest, radius_nm=radii[at]))
        if spent > _SCAN_SECONDS and kept:
            break
        kept.append(at)
    return factors[sorted(kept)], np.gradient(factors)[sorted(kept)]
