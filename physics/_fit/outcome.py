"""From a minimum of the misfit to its uncertainties and its verdict."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic

import numpy as np
from scipy.special import chdtrc

from physics._fit.budget import NOISE, Budget
from physics._fit.data import Data, Held, Minimum, T, orthonormal, pseudoinverse
from physics._fit.noise import Noise, first_noise, likeliest_noise
from physics.arrays import Real
from physics.fitting import correlation_length, follows_trend, spread

# The rise of the misfit, in variances, within which another answer is a rival: three standard deviations.
RIVAL_RISE = 9.0
# Stated errors are exceeded if χ²/ν is above the first, and chance would do that less often than the second.
_MISSING_CHI_SQUARE, _MISSING_CHANCE = 3.0, 0.01
# A misfit within a third of the stated errors does not tell against the model, however smooth it is.
_HARMLESS_CHI_SQUARE = 1 / 9
# A held input is strained if the data move it by more than this many of its errors.
STRAINED = 4.0
# Neighbours count as correlated beyond this many standard deviations, 1/√n, of their correlation. It is set low, since
# a dozen points cannot show more, and widening for nothing is the lesser harm.
_CORRELATED = 1.0
# Weights that change by less than this share are not worth another search.
_SETTLED, _MOST_ROUNDS = 0.1, 3
# No point is taken to fix more than this share of its own fitted value.
_MOST_LEVERAGE = 0.9


@dataclass(frozen=True)
class Verdict:
    """What the residuals say against a model, once its held inputs have had their errors' worth of freedom.

    Attributes:
        trend: They vary more smoothly than noise.
        excused: They did, until the held inputs moved.
        reduced_chi_square: With stated errors only.
        misses: They are far larger than the stated errors.
        strained: The offset that the data ask of each held input which they move far beyond its error.
    """

    trend: bool = False
    excused: bool = False
    reduced_chi_square: float | None = None
    misses: bool = False
    strained: Mapping[str, float] = field(default_factory=dict)

    @property
    def sound(self) -> bool:
        return not (self.trend or self.misses or self.strained)


@dataclass(frozen=True)
class Outcome(Generic[T]):
    """A fit.

    Attributes:
        found, fitted: Those of the `Minimum`. Held inputs widen the uncertainties, and leave the best values alone.
        budget: Of the parameters, in the order of the minimum's slopes.
        variance: The rise of Σ(residual/error)² that one standard deviation of the noise means.
        offsets: For each held input, how far off the data and its error together say it is, and to within what.
    """

    found: T
    fitted: Real
    noise: Noise
    budget: Budget
    verdict: Verdict
    variance: float
    degrees_of_freedom: int
    offsets: Mapping[str, tuple[float, float]]


def fit(data: Data, search: Callable[[Real, T | None], Minimum[T]], first_power: float = 0.0) -> Outcome[T]:
    """Least squares under the likeliest noise.

    Args:
        search: The minimum for these errors. It is first called with None, and then with what it last found.
        first_power: Unstated noise is at first taken to grow as the signal to this power. So it stays if the
            residuals follow a trend: what a wrong model leaves behind says nothing about the noise.
    """
    noise = first_noise(data, first_power)
    minimum = first = search(noise.errors, None)
    for _ in range(_MOST_ROUNDS):
        likeliest = likeliest_noise(data, minimum)
        if np.ptp(np.log(likeliest.errors / noise.errors)) < _SETTLED and likeliest.power == noise.power:
            noise = Noise(noise.errors * float(np.median(likeliest.errors / noise.errors)), noise.power)
            break
        noise, minimum = likeliest, search(likeliest.errors, minimum.found)
    outcome = assess(data, minimum, noise)
    if outcome.verdict.trend and noise.power not in (None, first_power):
        plain = assess(data, first, likeliest_noise(data, first, (first_power,)))
        return plain if plain.verdict.trend else outcome
    return outcome


def fit_linear(data: Data, design: Real, held: Sequence[Held] = ()) -> Outcome[Real]:
    """`fit` for the model design @ parameters."""

    def search(errors: Real, _: Real | None) -> Minimum[Real]:
        found = pseudoinverse(design / errors[:, None]) @ (data.measured / errors)
        return Minimum(found, design @ found, design, held)

    return fit(data, search)


def assess(data: Data, minimum: Minimum[T], noise: Noise | None = None) -> Outcome[T]:
    """The outcome of a minimum that was found under `noise`: by default the stated errors, or else equal noise.

    A held input that is off by u of its errors moves the parameters by Gu, with G = −J⁺H for its column H. The best
    values stay, so they are off by G⟨uuᵀ⟩Gᵀ in the mean square. The prior alone gives ⟨uuᵀ⟩ = 1; the part of H that no
    parameter can mimic lets the data bound u more tightly, or show that it is larger.
    """
    noise = noise or likeliest_noise(data, minimum, (0.0,))
    held, stated = [each for each in minimum.held if each.error], not np.isnan(data.stated).all()
    slopes, residuals = minimum.slopes / noise.errors[:, None], (data.measured - minimum.fitted) / noise.errors
    columns = np.reshape([each.slope * each.error / noise.errors for each in held], (len(held), residuals.size)).T
    basis, negligible = orthonormal(slopes), data.negligible * float(np.abs(data.measured / noise.errors).max())
    freedom = residuals.size - basis.shape[1]
    unmatched = columns - basis @ (basis.T @ columns)
    mean, doubt, left = _held_offsets(data, unmatched, residuals, freedom, max(negligible**2, stated))
    # The held inputs use up as many points as the data, and not their errors, decide.
    left = left * np.sqrt(max(freedom, 1) / max(freedom - len(held) + np.trace(doubt), 1))

    scatter, widening = float(left @ left) / max(freedom, 1), _correlation(data, left)
    if noise.power:
        widening *= _unevenness(basis, left)
    variance = widening * max(scatter, stated)
    if data.priors:
        # All rows are widened together, so the priors are narrowed by as much first.
        for rows in slopes, columns:
            rows[-data.priors :] *= np.sqrt(variance)
    found = spread(slopes, left, stated)
    budget = Budget({NOISE: found.covariance * widening})
    sizes, axes = np.linalg.eigh(doubt + np.outer(mean, mean))
    # Of all square roots of ⟨uuᵀ⟩, the symmetric one keeps each row nearest to its own input.
    shifts = -pseudoinverse(slopes) @ columns @ (axes * np.sqrt(np.maximum(sizes, 0))) @ axes.T
    for each, shift in zip(held, shifts.T, strict=True):
        budget = budget.plus(each.source, shift)

    def is_trend(values: Real) -> bool:
        least = max(negligible**2, _HARMLESS_CHI_SQUARE * stated)
        return follows_trend([run for run in data.runs(values) if run.size and np.mean(run**2) > least])

    offsets = {
        each.source: (each.error * float(mean[k]), each.error * float(np.sqrt(doubt[k, k])))
        for k, each in enumerate(held)
    }
    chi_square = found.reduced_chi_square if noise.power is None else None
    verdict = Verdict(
        trend=(trend := is_trend(left)),
        excused=bool(held) and not trend and is_trend(residuals),
        reduced_chi_square=chi_square,
        misses=bool(chi_square and chi_square > _MISSING_CHI_SQUARE and chdtrc(freedom, left @ left) < _MISSING_CHANCE),
        strained={e.source: offsets[e.source][0] for e, u in zip(held, mean, strict=True) if abs(u) > STRAINED},
    )
    return Outcome(minimum.found, minimum.fitted, noise, budget, verdict, variance, freedom, offsets)


def _held_offsets(data: Data, columns: Real, residuals: Real, freedom: int, least: float) -> tuple[Real, Real, Real]:
    """The mean and covariance of the held inputs' offsets, in units of their errors, and the residuals then left.

    The noise, whose variance is at least `least`, and the offsets are each found from the other in turn.
    """
    count = columns.shape[1]
    if not 0 < count < freedom:
        return np.zeros(count), np.eye(count), residuals
    # They start quite free: a misfit that they explain would otherwise pass for noise, and hide itself.
    mean, doubt = pseudoinverse(columns) @ residuals, np.zeros((count, count))
    left = residuals - columns @ mean
    for _ in range(_MOST_ROUNDS):
        scatter = float(left @ left) / (freedom - count + np.trace(doubt))
        variance = max(scatter * _correlation(data, left), least) or 1.0
        strengths, axes = np.linalg.eigh(columns.T @ columns / variance)
        doubt = axes / (1 + np.maximum(strengths, 0)) @ axes.T
        mean = doubt @ (columns.T @ residuals) / variance
        left = residuals - columns @ mean
    return mean, doubt, left


def _correlation(data: Data, residuals: Real) -> float:
    """`correlation_length` along the curves, or 1 if chance would give as much."""
    joined = np.concatenate(data.runs(residuals))
    length = correlation_length(joined)
    return length if (length - 1) / (length + 1) * np.sqrt(joined.size) > _CORRELATED else 1.0


def _unevenness(basis: Real, residuals: Real) -> float:
    """The leave-one-out variance (HC3) over the noise model's, where the deciding points are noisier than it says."""
    leverage = (basis**2).sum(axis=1)
    left_out = residuals / (1 - np.minimum(leverage, _MOST_LEVERAGE))
    scatter = float(residuals @ residuals) / max(residuals.size - basis.shape[1], 1)
    return max(float(leverage @ left_out**2 / leverage.sum()) / scatter, 1.0) if scatter else 1.0
