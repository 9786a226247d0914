"""A sized sphere as the one fit sees it: its residuals' verdict, and the budget of its numbers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from physics._fit import Budget, Data, Held, Minimum, Noise, Verdict, assess
from physics.arrays import Integers, Real
from physics.sizing._shells import SHELL_INDEX, SHELL_SLOPE, THICKNESS, thickness_share
from physics.sizing.assignments import Assignments, _jacobian
from physics.sizing.band import _HELD, Band

# The numbers of a budget, in order.
NUMBERS = "radius_um", "index", "index_slope_per_nm", "curvature", "shell_thickness_nm", "shell_index"
# A leaky line is asymmetric, and its top lies off its pole by about this share of its own width: all to one side.
LINE_SHAPE, _ASYMMETRY = "line shape", 0.02
# Lines up to this quantile of the widths have the instrument's own.
_NARROWEST = 0.25


@dataclass(frozen=True, eq=False)
class Linearised:
    """A fit about its minimum.

    Attributes:
        x: The wavelength of each point. Priors follow the points in `data`.
        slopes: By each column of the trial sphere `row`, and then by whatever else was `free`.
        held: The slopes by further held inputs.
        noise: If it is not stated in `data`.
    """

    x: Real
    data: Data
    fitted: Real
    slopes: Real
    free: Integers
    row: Real
    held: Mapping[str, Real] = field(default_factory=dict)
    noise: Noise | None = None

    @property
    def has_shell(self) -> bool:
        return self.row.size > THICKNESS


def with_priors(
    band: Band, sphere: Real, x: Real, residuals: Real, errors: Real, slopes: Real, curves: Sequence[Integers] = ()
) -> Linearised:
    """These points, and then what is known of the sphere beforehand."""
    spread = band.prior_spread
    free = np.flatnonzero((spread > _HELD) & (np.arange(spread.size) != SHELL_INDEX))
    priors = free[1:]
    # Points on no curve are a whole spectrum in brief, and are no test of the priors.
    known = (band.prior_mean if curves else sphere)[priors]
    data = Data(
        np.append(residuals, known), np.append(errors, spread[priors]), curves, negligible=0, priors=priors.size
    )
    fitted, slopes = np.append(0 * x, sphere[priors]), np.vstack([slopes, np.eye(spread.size)[priors]])
    return Linearised(x, data, fitted, slopes, free, sphere)


def of_lines(band: Band, found: Assignments) -> Iterator[Linearised]:
    """One for each row. Lines keep their own errors, where those are known, however far they miss."""
    peaks = band.peaks
    squares = peaks.width_nm**2 - np.quantile(peaks.width_nm, _NARROWEST) ** 2
    own = np.sqrt(np.maximum(squares, 0)) * (peaks.depth is not None)
    for row, slopes in enumerate(_jacobian(band, found, band.numbers(found.spheres))[0]):
        on, excess = found.matched[row], np.sqrt(max(found.scatter[row], 1)) if peaks.errors_known else 1
        curves = [np.flatnonzero(found.family[row, on] == each) for each in np.unique(found.family[row, on])]
        points = peaks.wavelength_nm[on], found.residual_nm[row, on], found.sigma_nm[row, on] / excess, -slopes.T[on]
        linear = with_priors(band, found.spheres[row], *points, curves)
        yield replace(linear, held={LINE_SHAPE: np.pad(own[on], (0, linear.data.priors))})


def assessed(
    linear: Linearised, centre_nm: float, medium: float, errors: Mapping[str, float]
) -> tuple[Budget, Verdict]:
    """The budget of `NUMBERS`, and the residuals' verdict, for these errors of the held inputs.

    Only the product of the radius and the medium's index, and the ratios of the indices, move a resonance. That gives
    the slope by the medium's index. A wavelength scale that is too long looks like a larger sphere.
    """
    row, slopes, errors = linear.row, linear.slopes, {LINE_SHAPE: _ASYMMETRY, **errors}
    measured = np.arange(len(slopes)) < linear.x.size
    indices = [1, 2, 3, *([SHELL_INDEX, SHELL_SLOPE] if linear.has_shell else [])]
    by_source = {
        "medium": (slopes[:, 0] - slopes[:, indices] @ row[indices]) * measured / medium,
        "calibration": 1e-6 * slopes[:, 0],
        **linear.held,
    }
    held_indices = [each for each in (1, *([SHELL_INDEX] if linear.has_shell else [])) if each not in linear.free]
    sources = {each: "index" if each == held_indices[0] else "shell's index" for each in held_indices}
    held = [Held(source, slope, errors.get(source, 0)) for source, slope in by_source.items()]
    held += [Held(source, slopes[:, column], errors.get("index", 0)) for column, source in sources.items()]
    outcome = assess(linear.data, Minimum(None, linear.fitted, slopes[:, linear.free], held), linear.noise)

    radius_nm, gradient = np.exp(row[0]), np.zeros((len(NUMBERS), slopes.shape[1]))
    gradient[range(4), range(4)] = radius_nm / 1000, 1, -1 / centre_nm, 1
    if linear.has_shell:
        gradient[-2, [0, THICKNESS]] = radius_nm * thickness_share(row[THICKNESS]), radius_nm * np.exp(row[THICKNESS])
        gradient[-1, SHELL_INDEX] = 1
    budget = outcome.budget.through(gradient[:, linear.free])
    # A held index is one of the numbers too, and is off by its own error.
    parts = dict(budget.parts)
    for column, source in sources.items():
        if source in outcome.offsets:
            parts[source] = parts[source] + np.outer(*[gradient[:, column] * np.hypot(*outcome.offsets[source])] * 2)
    strained = {source: offset for source, offset in outcome.verdict.strained.items() if source != LINE_SHAPE}
    return Budget(parts), replace(outcome.verdict, strained=strained)
