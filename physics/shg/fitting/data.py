"""One measured file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from physics._fit import Data, Minimum
from physics._fit.noise import POINTS_FOR_SHAPE, first_noise, likeliest_noise
from physics.arrays import Integers, Real
from physics.errors import InputError, finite_real
from physics.shg import series
from physics.shg.experiment import Experiment
from physics.shg.response import respond

CHANNELS = ("pp", "sp")
MIN_VALUES = 6

_T = TypeVar("_T", bound=np.generic)


@dataclass(frozen=True)
class Dataset:
    """Values that share one unknown scale. `channels` indexes `CHANNELS`; an error is NaN where none was given.

    If the experiment has a double layer, χ(3)Φ₀ is `charge` · (zzz, zxx, xxz): (0, -0.1, 0) is a tenth of -χzxx.
    """

    experiment: Experiment
    angles_deg: Real
    channels: Integers
    values: Real
    errors: Real
    charge: tuple[complex, ...] = (0, 0, 0)

    @classmethod
    def of(cls, experiment: Experiment, angles_deg: ArrayLike, **columns: ArrayLike) -> Self:
        """From the columns `pp`, `sp`, `pp_error` and `sp_error`; NaN is a gap. Errors are standard deviations."""
        return cls(experiment, *points_of(angles_deg, **columns))

    def design(self) -> Real:
        """The model at each point is this matrix, (point, 6), times the `pair_products` of χ."""
        response, design = respond(self.experiment), np.empty((self.values.size, 6))
        for number, channel in enumerate(CHANNELS):
            rows = self.channels == number
            design[rows] = series.evaluate(response.achiral_terms(channel, self.charge), self.angles_deg[rows]).T
        return design

    def _with(self, **changes: Any) -> Self:
        """The same values, as if measured in an experiment with these changes."""
        return replace(self, experiment=replace(self.experiment, **changes))

    def first_errors(self) -> Real:
        """Weights to start from: the given errors, and elsewhere a few per cent of the peak."""
        return first_noise(_joined([self])).errors

    def learnt_errors(self, model: Real, free_share: float, shaped: bool) -> Real:
        """The given errors, and elsewhere the likeliest noise for the residuals from `model`.

        `free_share` is the degrees of freedom over the points, since a fit soaks up part of the noise.
        Unless `shaped`, the noise does not follow the signal.
        """
        powers = (0.0, 0.5, 1.0) if shaped else (0.0,)
        noise = likeliest_noise(_joined([self]), Minimum(None, model, model[:, None]), powers)
        return np.asarray(noise.errors / np.where(np.isnan(self.errors), np.sqrt(free_share), 1))


def points_of(
    angles_deg: ArrayLike,
    pp: ArrayLike = np.nan,
    sp: ArrayLike = np.nan,
    pp_error: ArrayLike = np.nan,
    sp_error: ArrayLike = np.nan,
) -> tuple[Real, Integers, Real, Real]:
    """Angle, channel, value and error of every value in these columns. Refuses what no fit could use."""
    angles = finite_real("angles_deg", angles_deg).ravel()
    try:
        columns = np.array([np.broadcast_to(each, angles.shape) for each in (pp, sp, pp_error, sp_error)], float)
    except ValueError:
        raise InputError(f"pp, sp and their errors must be numbers, one for each of {angles.size} angles") from None
    channels, rows = np.nonzero(~np.isnan(columns[:2]))
    values, errors = finite_real("pp or sp", columns[channels, rows]), columns[channels + 2, rows]
    if values.size < MIN_VALUES:
        raise InputError(f"a fit needs at least {MIN_VALUES} values of pp and sp together, not {values.size}")
    if values.max() <= 0:
        raise InputError("pp and sp have no value above 0, so there is no pattern to fit")
    if np.any(bad := (errors <= 0) | np.isinf(errors)):
        at = int(bad.argmax())
        raise InputError(
            f"{CHANNELS[channels[at]]}_error = {errors[at]:g} at {angles[rows[at]]:g}° is refused: "
            "an error must be above 0, or left empty"
        )
    return angles[rows], channels, values, errors


def _joined(datasets: Sequence[Dataset]) -> Data:
    """All files for the shared fit. A channel has its own level of noise if both have points enough to tell it."""
    curves: list[Integers] = []
    groups: list[Integers] = []
    values, errors = (np.concatenate([getattr(data, part) for data in datasets]) for part in ("values", "errors"))
    for data, rows in zip(datasets, _parted(np.arange(values.size), datasets), strict=True):
        order = np.argsort(data.angles_deg, kind="stable")
        own = [rows[order][data.channels[order] == channel] for channel in np.unique(data.channels)]
        curves += own
        groups += own if min(map(len, own)) >= POINTS_FOR_SHAPE else [rows]
    return Data(values, errors, curves, groups)


def _parted(joined: np.typing.NDArray[_T], datasets: Sequence[Dataset]) -> list[np.typing.NDArray[_T]]:
    """A value for each point of all files, file by file."""
    return np.split(joined, np.cumsum([data.values.size for data in datasets])[:-1])
