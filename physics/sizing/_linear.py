"""The linear part of the fits: normal equations, and a whole spectrum's smooth band and background."""

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from physics.arrays import Real

# The degrees of the band, which follows an LED or a dye out to its dark wings, and of the background.
_BAND_DEGREE, _BACKGROUND_DEGREE = 10, 3
# A spectrum is fitted on at least the first number of points, and averaged down to the second.
FEWEST_POINTS, _MOST_POINTS = 100, 2500
# This share of its diagonal keeps a matrix invertible where the data leave a direction free.
_RIDGE = 1e-14


def binned(rows: Real) -> Real:
    """Each row averaged over runs of neighbouring points, if there are too many."""
    run = (rows.shape[1] - 1) // _MOST_POINTS + 1
    return np.asarray(rows[:, : rows.shape[1] // run * run].reshape(len(rows), -1, run).mean(axis=2))


def smooth_terms(x: Real) -> Real:
    return np.asarray(chebvander(2 * (x - x[0]) / np.ptp(x) - 1, _BAND_DEGREE))


def with_smooth(signal: Real, terms: Real, y: Real, errors: Real) -> tuple[Real, Real, Real]:
    """The columns of the band times the signal and of the background, their best factors, and that band."""
    linear = np.hstack([signal[:, None] * terms, terms[:, : _BACKGROUND_DEGREE + 1]])
    factors = solved(linear / errors[:, None], y / errors)
    return linear, factors, terms @ factors[: _BAND_DEGREE + 1]


def solved(slopes: Real, wanted: Real) -> Real:
    """Least squares by the normal equations, which the Chebyshev series keep well enough conditioned."""
    return np.asarray(inverse(slopes.T @ slopes) @ (slopes.T @ wanted))


def inverse(curvatures: Real) -> Real:
    """Of symmetric matrices along the last two axes, whatever the units of their rows."""
    scale = np.sqrt(np.einsum("...ii->...i", curvatures))
    scale = scale + (scale == 0)
    scales = scale[..., None] * scale[..., None, :]
    return np.asarray(np.linalg.inv(curvatures / scales + _RIDGE * np.eye(scale.shape[-1])) / scales)


def roughness(values: Real) -> Real:
    """Second differences, scaled to hold the noise of one point. They hold next to none of a smooth curve."""
    return np.asarray(np.diff(values, 2) / np.sqrt(6))
