"""A fit of zzz : zxx : xxz, and the region of χ that it allows."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from physics._fit import NOISE, Budget, Minimum, Outcome
from physics.arrays import Real
from physics.progress import Progress, unwatched
from physics.shg import ternary
from physics.shg.fitting.data import Dataset
from physics.shg.fitting.objective import Objective, tangents
from physics.shg.fitting.profile import Freed, Profile

# The rise in chi-square that bounds the 68.3 % and 95 % regions of two parameters.
REGION_68, REGION_95 = 2.30, 5.99
# A second minimum is a rival if chi-square rises by less than this, the 99.7 % region.
_RIVAL = 11.8
# No direction of a unit vector can be less certain than a right angle.
_RIGHT_ANGLE = np.pi / 2


@dataclass(frozen=True)
class Curve:
    """One file's fit, in the file's own unit. `errors` are the given ones, and elsewhere those of the noise model.

    `model` is `scale` times the pattern of `data.experiment`, with sp times `gain`, plus each channel's background.
    """

    data: Dataset
    scale: float
    model: Real
    errors: Real
    gain: float = 1.0
    backgrounds: tuple[float, ...] = (0.0, 0.0)

    @property
    def residuals(self) -> Real:
        """Data minus model, in units of the error."""
        return np.asarray((self.data.values - self.model) / self.errors)


@dataclass(frozen=True)
class Uncertain:
    """A freed number with its standard deviation. `at_limit` says that the search could go no further."""

    value: float
    uncertainty: float
    at_limit: bool = False


@dataclass(frozen=True)
class Fit:
    """The best direction of real (zzz, zxx, xxz), whose overall sign cannot be measured.

    Attributes:
        chi: A unit vector, with its largest entry positive.
        axes: The two half-axes of its one-sigma ellipse, as rows, the longer first. They hold the whole budget.
        inflation: The factor on all variances, for errors that were understated or learnt from few points.
        rivals: Other minima that the data cannot rule out, best first.
        plausible: Directions sampled from the whole chart with chi-square within 4 of the best.
        gain, spread: The gain of sp over pp and the spread of radii, if they were freed.
        backgrounds: If they were freed, those of pp and sp in each file; None for a channel that it lacks.
        potential: If it was freed, χ(3)Φ₀ over the largest component of χ, without their difference in phase.
        outcome, minimum: Those of the shared fit. Its first two parameters are turns of χ along its `tangents`.
    """

    chi: Real
    axes: Real
    curves: tuple[Curve, ...]
    objective: Objective | Profile
    degrees_of_freedom: int
    inflation: float
    rivals: Real
    plausible: Real
    gain: Uncertain | None = None
    spread: Uncertain | None = None
    backgrounds: tuple[tuple[Uncertain | None, ...], ...] = ()
    potential: Uncertain | None = None
    outcome: Outcome[Any] | None = None
    minimum: Minimum[Any] | None = None

    @property
    def chi_square(self) -> float:
        return float(self.objective(self.chi))

    @property
    def freed(self) -> Freed:
        return Freed(bool(self.backgrounds), *(each is not None for each in (self.gain, self.spread, self.potential)))

    @property
    def looseness(self) -> float:
        """The one-sigma angle, in radians, through which the noise lets χ turn in its least certain direction."""
        farthest = np.arccos(np.minimum(np.abs(self.plausible @ self.chi).min(), 1))
        return float(max(np.sqrt(np.linalg.eigvalsh(self._turns.parts[NOISE])[-1]), farthest / 2))

    @property
    def follows_trend(self) -> bool:
        """Whether the residuals vary more smoothly than noise and the held inputs' errors explain."""
        return bool(self.outcome and self.outcome.verdict.trend)

    @property
    def _sound(self) -> bool:
        return bool(self.outcome and self.outcome.verdict.sound)

    def excess(self, chi: Real) -> Real:
        """The rise of chi-square above its minimum, to be compared with `REGION_95`."""
        return self._widened(self.objective(chi), chi)

    def excess_image(self, progress: Progress = unwatched) -> Real:
        """`excess` on `ternary.grid`."""
        image = self.objective.image(progress)
        _, touching, chart = ternary.grid(len(image))
        image[touching] = self._widened(image[touching], chart)
        return image

    def over(self, reference: int) -> tuple[Real, Real, Real]:
        """The components over number `reference`, their standard uncertainties and their linear covariance."""
        ratios = self.chi / self.chi[reference]
        moves = (self.axes - self.axes[:, [reference]] * ratios) / self.chi[reference]
        return ratios, np.array(self._budget_over(reference).totals), moves.T @ moves

    def ellipse(self, level: float = REGION_95) -> Real:
        """Directions around the region where `excess` is below `level`, in the linear approximation."""
        turn = np.linspace(0, 2 * np.pi, 97)
        return np.asarray(self.chi + np.sqrt(level) * np.column_stack([np.cos(turn), np.sin(turn)]) @ self.axes)

    def _budget_over(self, reference: int) -> Budget:
        """That of `over`. Where the noise's region is curved or has a second part, its row is half the 2σ reach."""
        ratios, steps = self.chi / self.chi[reference], tangents(self.chi)
        linear = self._turns.through((steps - steps[:, [reference]] * ratios).T / self.chi[reference])
        usable = self.plausible[self.plausible[:, reference] != 0]
        reach = np.abs(usable / usable[:, [reference]] - ratios).max(axis=0)
        return linear.plus(NOISE, np.sqrt(np.maximum(reach**2 / 4 - np.diag(linear.parts[NOISE]), 0)))

    @property
    def _turns(self) -> Budget:
        """The budget of χ's turns along its `tangents`."""
        if not self.outcome:
            along = self.axes @ tangents(self.chi).T
            return Budget({NOISE: along.T @ along})
        return Budget({source: capped(part[:2, :2]) for source, part in self.outcome.budget.parts.items()})

    def _widened(self, chi_square: Real, chi: Real) -> Real:
        """The noise's exact rise, or that of the ellipse with the held inputs' errors, whichever is lower."""
        rise = np.maximum(chi_square - self.chi_square, 0) / self.inflation
        if len(self._turns.parts) == 1:
            return np.asarray(rise)
        sigmas = chi @ np.linalg.pinv(self.axes) / np.maximum(np.abs(chi @ self.chi), 1e-100)[..., None]
        return np.asarray(np.where(np.any(chi, axis=-1), np.minimum(rise, (sigmas**2).sum(axis=-1)), rise))


def capped(covariance: Real) -> Real:
    """A covariance of two turns, with no direction less certain than a right angle."""
    if not np.isfinite(covariance).all():
        return np.eye(2) * _RIGHT_ANGLE**2
    variances, directions = np.linalg.eigh(covariance)
    return np.asarray(directions * np.clip(variances, 0, _RIGHT_ANGLE**2) @ directions.T)


def ellipse_axes(chi: Real, curvature: Real) -> Real:
    """`Fit.axes`, from the inverse covariance of `chi` along its `tangents`."""
    stiffness, directions = np.linalg.eigh(curvature)
    return np.asarray(directions.T @ tangents(chi) / np.sqrt(np.maximum(stiffness, _RIGHT_ANGLE**-2))[:, None])


def alternatives(objective: Objective | Profile, minima: Real, image: Real, inflation: float) -> tuple[Real, Real]:
    """`Fit.rivals` and `Fit.plausible`, from the minima, best first, and the objective's image of the chart."""
    _, touching, chart = ternary.grid(len(image))
    depths = np.concatenate([objective(minima), image[touching]])
    plausible = np.concatenate([minima, chart])[depths <= depths[0] + 4 * inflation]
    return _rivals(objective, minima, inflation), plausible / np.linalg.norm(plausible, axis=1, keepdims=True)


def _rivals(objective: Objective | Profile, minima: Real, inflation: float) -> Real:
    """The minima nearly as deep as the first, if a ridge parts them from it and from each other."""
    kept, depths = [minima[0]], objective(minima)
    shares = np.linspace(0, 1, 9)[:, None]
    for candidate, depth in zip(minima[1:], depths[1:], strict=True):
        ridges = (objective(each + shares * (np.sign(each @ candidate) * candidate - each)).max() for each in kept)
        if depth < depths[0] + _RIVAL * inflation and min(ridges) > depth + inflation:
            kept.append(candidate)
    return np.array(kept)[1:]
