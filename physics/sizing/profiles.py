"""Least-squares profiles of many lines at once. Positions and widths are in pixels."""

import numpy as np

from physics.arrays import Integers, Real
from physics.progress import Progress
from physics.sizing._linear import inverse

# Longer chains of overlapping lines are cut, and a wider window is binned, so that all fit in one batch.
_LARGEST_GROUP, _MOST_SAMPLES = 4, 96
# A group's window reaches this many widths past its outer lines, and this many pixels more for the narrowest.
_REACH, _REACH_PIXELS = 2.0, 3
# Noise gives a height of this many errors in under one of 30,000 tries.
_KEPT_SIGMAS = 4.0
# The Lorentzian share of a profile, and its standard deviation: through any spectrometer, and fully resolved.
_ANY_SHAPE, _LORENTZIAN = (0.7, 0.3), (1.0, 1e-3)
# The share may overshoot a Gaussian or a Lorentzian by a little, as a slit's or a blend's profile does.
_SHARE_RANGE = (-0.2, 1.2)
# The priors of a centre, in widths; of ln of a width, a factor of two; and of a height, which is as good as none.
_CENTRE_SLACK, _WIDTH_SLACK, _FREE = 2, 0.7, 1e3
# A band may bend by its own height over this share of the spectrum.
_BEND_SHARE = 1 / 4
# A fit takes at most so many steps, and ends when its cost changes by less than this amount plus this share.
_MOST_STEPS, _SETTLED, _SETTLED_SHARE = 14, 0.02, 2e-3
# Marquardt's damping: at first and at least, and its factors after a step that helps and one that does not.
_FIRST_DAMPING, _LEAST_DAMPING, _EASING, _TIGHTENING = 1e-2, 1e-9, 1 / 8, 10
# A Gaussian is nothing beyond this square of its half width, and would only underflow.
_GAUSSIAN_END = 100
_LN2 = np.log(2)


def fit_profiles(y: Real, noise: Real, centres: Real, widths: Real, progress: Progress) -> Real:
    """One row for each line that survives its fit: centre, its error, full width, and height over its error."""
    return _profiles(y, noise, centres, widths, progress)[:, :4]


def _profiles(
    y: Real, noise: Real, centres: Real, widths: Real, progress: Progress, shape: tuple[float, float] = _ANY_SHAPE
) -> Real:
    """The same, and then the height as a share of the baseline under it; NaN where that is within the noise of 0.

    Overlapping lines are fitted together as pseudo-Voigt profiles on a parabolic baseline. The least significant line
    of a group is dropped, and the group fitted again, until all are significant.
    """
    groups = _groups(np.arange(centres.size), centres, widths) if centres.size else []
    # Each window stops half-way to the next group.
    fences = [0, *((centres[each[0] - 1] + centres[each[0]]) / 2 for each in groups[1:]), y.size - 1]
    waiting = [(centres[each], widths[each], fences[at], fences[at + 1]) for at, each in enumerate(groups)]
    sums, variances = np.append(0, np.cumsum(y)), np.append(0, np.cumsum(noise**2))
    rows = [np.empty((0, 5))]
    for size in range(_LARGEST_GROUP, 0, -1):
        progress(1 - 0.15 * size)
        if not (batch := [each for each in waiting if each[0].size == size]):
            continue
        centre, width, low, high = (np.array(part) for part in zip(*batch, strict=True))
        start = np.ceil(np.maximum((centre - _REACH * width).min(axis=1) - _REACH_PIXELS, low)).astype(np.int64)
        stop = np.floor(np.minimum((centre + _REACH * width).max(axis=1) + _REACH_PIXELS, high)).astype(np.int64) + 1
        binning = ((stop - start - 1) // _MOST_SAMPLES + 1)[:, None]
        edges = start[:, None] + binning * np.arange(((stop - start) // binning[:, 0]).max() + 1)
        used, edges = edges[:, 1:] <= stop[:, None], np.minimum(edges, y.size)
        weights = used * binning / np.sqrt(np.maximum(np.diff(variances[edges]), 1e-30))
        fitted = _fit(
            edges[:, :-1] + (binning - 1) / 2, np.diff(sums[edges]) / binning, weights, centre, width, y.size, shape
        )
        inside = (fitted[..., 0] > start[:, None]) & (fitted[..., 0] < stop[:, None] - 1)
        worth = np.where(inside & (fitted[..., 1] < fitted[..., 2] / 2), fitted[..., 3], 0)
        for lines, significance, (first, sizes, left, right) in zip(fitted, worth, batch, strict=True):
            if significance.min() > _KEPT_SIGMAS:
                rows.append(lines)
            elif size > 1:
                kept = np.arange(size) != np.argmin(significance)
                waiting.append((first[kept], sizes[kept], left, right))
    return np.vstack(rows)


def _groups(lines: Integers, centres: Real, widths: Real) -> list[Integers]:
    """Split where lines no longer overlap, and at the widest gap while a group is too large."""
    gaps = np.diff(centres[lines]) / (widths[lines][1:] + widths[lines][:-1])
    cuts = np.flatnonzero(gaps > _REACH)
    if not cuts.size and lines.size <= _LARGEST_GROUP:
        return [lines]
    parts = np.split(lines, 1 + (cuts if cuts.size else np.argmax(gaps, keepdims=True)))
    return [group for part in parts for group in ([part] if part.size == 1 else _groups(part, centres, widths))]


def _fit(
    x: Real, y: Real, weights: Real, centres: Real, widths: Real, pixels: int, shape_prior: tuple[float, float]
) -> Real:
    """Levenberg–Marquardt on groups of equal size, one a row.

    The parameters are the heights, centres and log half-widths, the Lorentzian share, and the baseline's three.
    """
    groups, size = centres.shape
    used = weights > 0
    tilt = (x - centres.mean(axis=1, keepdims=True)) / widths.mean(axis=1, keepdims=True)
    floor = np.where(used, y, np.inf).min(axis=1, keepdims=True)
    tops = np.take_along_axis(y, np.abs(x[:, None] - centres[..., None]).argmin(axis=2), axis=1) - floor
    start = np.hstack(
        [tops, centres, np.log(widths / 2), np.full((groups, 1), shape_prior[0]), floor, np.zeros((groups, 2))]
    )
    # Weak priors keep a faint line's shape sensible, and every matrix invertible.
    scale = np.maximum(np.abs(tops).max(axis=1, keepdims=True), 1e-12)
    bend = (np.abs(floor) + scale) * (widths.mean(axis=1, keepdims=True) / (_BEND_SHARE * pixels)) ** 2
    baseline = np.stack([np.ones_like(x), tilt, tilt**2], axis=1)
    free, ones = _FREE * scale, np.ones_like(widths)
    slack = np.hstack(
        [free * ones, _CENTRE_SLACK * widths, _WIDTH_SLACK * ones, shape_prior[1] + 0 * free, free, free, bend]
    )
    identity = np.eye(start.shape[1])

    def linearised(values: Real) -> tuple[Real, Real, Real]:
        height, centre, log_half = (values[:, part * size : (part + 1) * size, None] for part in range(3))
        share, half = values[:, -4, None, None], np.exp(log_half)
        u = (x[:, None] - centre) / half
        lorentz, gauss = 1 / (1 + u**2), np.exp(-_LN2 * np.minimum(u**2, _GAUSSIAN_END))
        shape = gauss + share * (lorentz - gauss)
        fall = 2 * height * u * (share * lorentz**2 + (1 - share) * _LN2 * gauss)
        by_share = (height * (lorentz - gauss)).sum(axis=1, keepdims=True)
        slopes = np.concatenate([shape, fall / half, fall * u, by_share, baseline], axis=1)
        slopes *= weights[:, None] * slack[..., None]
        misses = (y - (height * shape).sum(axis=1) - (values[:, None, -3:] @ baseline)[:, 0]) * weights
        pull = (start - values) / slack
        cost = (misses**2).sum(axis=1) + (pull**2).sum(axis=1)
        return cost, slopes @ slopes.swapaxes(1, 2) + identity, (slopes @ misses[..., None])[..., 0] + pull

    values, damping = start.copy(), np.full(groups, _FIRST_DAMPING)
    cost, curvature, gradient = linearised(values)
    for _ in range(_MOST_STEPS):
        step = np.linalg.solve(curvature * (1 + damping[:, None, None] * identity), gradient[..., None])[..., 0]
        trial = values + slack * step / np.maximum(np.abs(step).max(axis=1, keepdims=True), 1)
        trial[:, -4] = np.clip(trial[:, -4], *_SHARE_RANGE)
        new_cost, new_curvature, new_gradient = linearised(trial)
        better, settled = new_cost < cost, np.all(np.abs(new_cost - cost) < _SETTLED + _SETTLED_SHARE * cost)
        values[better], cost[better] = trial[better], new_cost[better]
        curvature[better], gradient[better] = new_curvature[better], new_gradient[better]
        damping = (damping * np.where(better, _EASING, _TIGHTENING)).clip(_LEAST_DAMPING)
        if settled:
            break
    # A shape that misses the line, as it does an unresolved pair, widens the errors.
    misfit = np.maximum(cost / np.maximum(used.sum(axis=1) - 3 * size - 2, 1), 1)[:, None]
    errors = slack * np.sqrt(np.einsum("gii->gi", inverse(curvature)) * misfit)
    height, centre, log_half = (values[:, part * size : (part + 1) * size] for part in range(3))
    linear = np.r_[:size, -3:0]
    height_errors = slack[:, :size] * np.sqrt(
        np.einsum("gii->gi", inverse(curvature[:, linear][..., linear]))[:, :size]
    )
    place = (centre - centres.mean(axis=1, keepdims=True)) / widths.mean(axis=1, keepdims=True)
    under = np.abs(values[:, -3:-2] + place * (values[:, -2:-1] + place * values[:, -1:]))
    depth = height / np.where(under > _KEPT_SIGMAS * height_errors, under, np.nan)
    return np.stack([centre, errors[:, size : 2 * size], 2 * np.exp(log_half), height / height_errors, depth], axis=2)
