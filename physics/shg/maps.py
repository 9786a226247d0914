"""The three observables over the whole ternary chart (Wunderlich et al. 2011, Figs 4 and 6)."""

from dataclasses import dataclass

import numpy as np

from physics.arrays import Complex, Real
from physics.cache import cached
from physics.shg import series, ternary
from physics.shg.experiment import Experiment
from physics.shg.patterns import EMPTY, vertex
from physics.shg.response import pair_products, respond

_STEPS_AT_ONCE = 24


@dataclass(frozen=True)
class Maps:
    """Images indexed [y, x] on `ternary.grid`. NaN is outside the chart, or undefined."""

    theta_pp_deg: Real
    theta_sp_deg: Real
    ratio_pp_sp: Real


@cached
def observable_maps(experiment: Experiment, pixels: int = ternary.PIXELS) -> Maps:
    """θpp, θsp and I_pp/I_sp for every real, achiral χ(2). A first maximum jumps where a lobe appears."""
    response = respond(experiment)
    _, touching, chi = ternary.grid(pixels)
    products, noise = pair_products(chi), response.noise(np.abs(chi))
    images = np.full((3, pixels, pixels), np.nan)
    heights = []
    for image, channel in zip(images, ("pp", "sp"), strict=False):
        terms = response.achiral_terms(channel)
        image[touching], height = _first_maxima(products, terms, noise[:, experiment.channels.index(channel)])
        heights.append(height)
    images[2][touching] = heights[0] / heights[1]
    return Maps(*images)


def relative_difference(first: Real, second: Real) -> Real:
    """|a - b| over the mean of a and b, in per cent, as in Fig. 6. It cannot exceed 200."""
    return np.asarray(200 * np.abs(first - second) / np.where(first + second == 0, 1, first + second))


def mismatch(maps: Maps, measured: tuple[float, float, float], angle_error_deg: float, ratio_error: float) -> Real:
    """The worst of the three observables' deviations from `measured`, each in units of its error; 1 or less matches.

    `ratio_error` is relative: 0.1 allows a factor of 1.1 either way.
    """
    angles = np.maximum(np.abs(maps.theta_pp_deg - measured[0]), np.abs(maps.theta_sp_deg - measured[1]))
    ratio = np.abs(np.log(maps.ratio_pp_sp / measured[2])) / np.log1p(ratio_error)
    return np.asarray(np.maximum(angles / angle_error_deg, ratio))


def _first_maxima(products: Real, terms: Complex, noise: Real) -> tuple[Real, Real]:
    """Angle and height for each row of `products`: the first falling step, refined with a parabola."""
    steps = max(180, 5 * terms.shape[-1])
    table = series.sample(terms, steps)
    slopes = np.diff(table[:, : steps + 1]).T
    at, rising, columns = np.full(len(products), steps), np.arange(len(products)), np.ascontiguousarray(products.T)
    # Most patterns peak early, so each block of angles sees only the points still rising.
    for start in range(0, steps, _STEPS_AT_ONCE):
        falling = slopes[start : start + _STEPS_AT_ONCE] @ columns < -noise[rising]
        if (found := falling.any(axis=0)).any():
            at[rising[found]] = start + falling.compress(found, axis=1).argmax(axis=0)
            rising, columns = rising[~found], columns.compress(~found, axis=1)
        if not rising.size:
            break
    rows = np.ascontiguousarray(table.T)
    offset, height = vertex(*(np.einsum("pt,pt->p", products, rows.take(at + shift, axis=0)) for shift in (-1, 0, 1)))
    lit = height > EMPTY * noise
    return np.where(lit, np.clip(at + offset, 0, steps) * 180 / steps, np.nan), np.where(lit, height, np.nan)
