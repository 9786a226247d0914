"""What a lab hands to the fit: its measurement, and its model near a minimum of the misfit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from physics.arrays import Integers, Real

T = TypeVar("T")

# Exact data leave a smooth residual too, at a share of the signal far below anything measurable.
NEGLIGIBLE_SHARE = 1e-3
# A combination of columns this much weaker than the strongest is only their rounding.
_ROUNDING = 1e-10


@dataclass(frozen=True)
class Data:
    """All measured values, as one array.

    Attributes:
        errors: Stated standard deviations. Where they are None or NaN, the noise is learnt from the residuals.
        curves: The points of each curve, in the order of its axis. By default all points, as they stand.
        groups: The points that share one level of noise. By default each curve.
        negligible: A misfit below this share of the signal is no trend, and does not bound a held input.
        priors: The last so many points are no measurements, but what was known before. A misfit does not widen them.
    """

    measured: Real
    errors: Real | None = None
    curves: Sequence[Integers] = ()
    groups: Sequence[Integers] = ()
    negligible: float = NEGLIGIBLE_SHARE
    priors: int = 0

    @property
    def stated(self) -> Real:
        """The errors, with NaN for each that is not stated."""
        return np.full(self.measured.size, np.nan) if self.errors is None else self.errors

    def runs(self, values: Real) -> list[Real]:
        """A value for each point, parted into the curves."""
        return [values[rows] for rows in self.curves] or [values]

    def unstated_groups(self) -> list[Integers]:
        """Each group's points without a stated error."""
        groups, unknown = self.groups or self.curves or [np.arange(self.measured.size)], np.isnan(self.stated)
        return [rows[unknown[rows]] for rows in groups if unknown[rows].any()]


@dataclass(frozen=True)
class Held:
    """An input that the fit holds, though it is only known to `error`, one standard deviation.

    `slope` is the change of the model at each point for a unit of that input.
    """

    source: str
    slope: Real
    error: float


@dataclass(frozen=True)
class Minimum(Generic[T]):
    """The best model under some weights.

    Attributes:
        found: The lab's own description of it.
        fitted: The model at each point.
        slopes: Its unweighted Jacobian, (point, parameter), over all that is free: scales and backgrounds too.
    """

    found: T
    fitted: Real
    slopes: Real
    held: Sequence[Held] = ()


def pseudoinverse(slopes: Real) -> Real:
    """(JᵀJ)⁻¹Jᵀ, whatever the units of the columns. It does not move along a direction that the data leave free."""
    lengths = _lengths(slopes)
    return np.asarray(np.linalg.pinv(slopes / lengths, _ROUNDING) / lengths[:, None])


def orthonormal(slopes: Real) -> Real:
    """Orthonormal columns that span the same space."""
    basis, strengths, _ = np.linalg.svd(slopes / _lengths(slopes), full_matrices=False)
    return np.asarray(basis[:, strengths > _ROUNDING * strengths.max(initial=0)])


def _lengths(slopes: Real) -> Real:
    lengths = np.linalg.norm(slopes, axis=0)
    return np.where(lengths > 0, lengths, 1.0)
