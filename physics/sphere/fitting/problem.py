"""The data, what is free, and the misfit once the scale and the background have been solved for."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from physics._fit import Data
from physics.arrays import Integers, Real
from physics.sphere.fitting.curves import Experiment, Trial

Range = tuple[float, float]

# Residuals are taken this many at a time, since a whole table's would need several copies of it.
_BLOCK_VALUES = 100_000


@dataclass(frozen=True, kw_only=True)
class Problem:
    """signal = scale · curve + background, in the least squares of (signal − model)/noise.

    Attributes:
        noise: The standard deviation of each value, up to a common factor unless `noise_is_stated`.
        radii_nm, index_shifts, core_ratios, widths: The range of each field of `Trial`; None holds it as in `held`.
        errors: One standard deviation of each held input, by its name in `Experiment.moved`.
        index_prior: The error of a free index that is known beforehand: it counts as one more point.
    """

    experiment: Experiment
    signal: Real
    noise: Real
    noise_is_stated: bool = False
    background: bool = False
    held: Trial = field(default_factory=lambda: Trial(1.0))
    radii_nm: Range
    index_shifts: Range | None = None
    core_ratios: Range | None = None
    widths: Range | None = None
    errors: Mapping[str, float] = field(default_factory=dict)
    index_prior: float | None = None

    @property
    def data(self) -> Data:
        return Data(self.signal, self.noise if self.noise_is_stated else None)

    @property
    def free(self) -> dict[str, Range]:
        """The ranges by the names of the fields of `Trial`."""
        named = {"radius_nm": self.radii_nm, "index_shift": self.index_shifts, "core_ratio": self.core_ratios}
        return {name: ends for name, ends in (named | {"width": self.widths}).items() if ends}

    def thinned(self, most: int) -> Self:
        """The same problem on at most this many points, evenly picked."""
        if self.signal.size <= most:
            return self
        points: Integers = np.linspace(0, self.signal.size - 1, max(most, 2)).round().astype(np.int64)
        return replace(
            self, experiment=self.experiment.at(points), signal=self.signal[points], noise=self.noise[points]
        )

    def linear(self, curves: Real) -> tuple[Real, Real]:
        """The best scale, never negative, and the best background, for curves along the last axis."""
        weights = self.noise**-2 / np.sum(self.noise**-2)
        level, mean = (curves @ weights, self.signal @ weights) if self.background else (np.zeros(curves.shape[:-1]), 0)
        centred = curves - np.asarray(level)[..., None]
        scale = np.maximum(centred @ (weights * (self.signal - mean)), 0) / (centred**2 @ weights + 1e-300)
        return scale, mean - scale * level

    def fitted(self, curves: Real) -> Real:
        scale, background = self.linear(curves)
        return np.asarray(np.asarray(scale)[..., None] * curves + np.asarray(background)[..., None])

    def residuals(self, curves: Real) -> Real:
        return np.asarray((self.signal - self.fitted(curves)) / self.noise)

    def misfits(self, curves: Real) -> Real:
        """χ² of each row of `curves`."""
        blocks = np.array_split(curves, math.ceil(curves.size / _BLOCK_VALUES) or 1)
        return np.concatenate([(self.residuals(block) ** 2).sum(axis=-1) for block in blocks])
