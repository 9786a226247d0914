r"""The whole spectrum that a sphere emits, which settles what the positions of its peaks leave open.

Each resonance adds a Voigt line to the bulk's light. Its width is the radiative one plus the absorption's, and of its
light the share Γᵣ/(Γᵣ + Γₐ) escapes. So widths, blends and the lines too faint or broad to be peaks all count.

.. math:: y = B(λ) [1 + \sum_j h_j \, \mathrm{Im}\, s_j / π(λ - λ_j)] + b(λ) + r(λ)

The band B and the background b are polynomials. All else that a real sample may do has a prior, and is integrated out.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import lsq_linear
from scipy.special import wofz

from physics.arrays import Complex, Real
from physics.fitting import correlation_length, follows_trend
from physics.progress import checkpoint
from physics.sizing._layered import DIFFERENCE
from physics.sizing._linear import binned, inverse, roughness, smooth_terms, solved, with_smooth
from physics.sizing._poles import Poles, poles_of
from physics.sizing._shells import THICKNESS
from physics.sizing.band import _PRIOR_NM, MAX_RADIAL_ORDER, Band
from physics.sizing.peaks import _MEDIAN_SIGMAS, _PIXEL_FLOOR, Peaks

# The mean and standard deviation of each setting, and its longest step. Widths are in pixels, and tilts are the change
# from the middle of the spectrum to its red end.
_SETTINGS = np.array(
    [
        (0, 1.5, 0.5),  # ln σ of the spectrometer's Gaussian
        (0, 0.1, 1),  # its tilt
        (0, 1, 3),  # a Lorentzian half width, of the spectrometer or of roughness; gain makes it negative
        (np.log(1e-5), 3, 1.5),  # ln of the imaginary index
        (0, 1, 1.5),  # its tilt, as on the flank of a dye's absorption
        (0, 0.5, 1.5),  # a dye near the surface skews lines: radians, at a half width of one spacing
        (0, 1.5, 1.5),  # ln of all lines' heights
    ]
)
# The pump and the collecting optics favour a family, and a single line, by about this much in ln of the height.
_FAMILY_SPREAD, _LINE_SPREAD = 0.4, 0.1
_FAMILIES = 2 * MAX_RADIAL_ORDER
# Lines stand apart while their ripple is over this share of their light.
_APART = 0.1
# The leakiest families and stray fringes leave ripples r of about this share, up to this many in one spacing.
_RIPPLE, _RIPPLES_PER_SPACING = 0.004, 1.3
# Far from its absorption bands, a material has C = (1.6 ± 0.1) G less 0.004 ± 0.004 at 600 nm; the last term is the
# infrared bands' and grows as λ². Water, alcohols, aromatics, plastics, glasses and CS₂ keep to that in the visible.
_CLEAR_BEND, _CLEAR_SPREAD, _INFRARED = 1.6, 0.1, 0.004
# A dye or a nearby band breaks that rule, so only this share of spheres is held to it. A wavelength scale adds to C
# too, by bowing about this share of a pixel.
_CLEAR_SHARE, _BOW = 0.5, 0.1
# The fit reaches this many gaps between peaks past the outermost; beyond that the band may be dark or another.
_MARGIN = 1.5
# A sphere with more lines than this takes too long.
_MOST_LINES = 300
# The poles are found afresh so many times, with so many steps between. The last step gains less than this in χ².
_ROUNDS, _STEPS, _SETTLED = 16, 12, 0.3
# A step that does not help is cut to a third, so many times.
_SHORTENINGS = 4
# The longest steps of the index and of τ, and the share of `Band._straight` within which the poles move in proportion.
_LONGEST_INDEX, _LONGEST_TAU, _STRAIGHT_SHARE = 0.004, 0.12, 0.2
# A fit is given up if this many times the gain of its next step would not bring it within reach, or if
# its very first step would leave it the second number of times too far.
_OPTIMISM, _FAR_OFF = 3, 10
# The model describes a spectrum if χ² is within this factor of the noise's, which is itself known to about a tenth,
# and no setting or family lies further than this from its prior, in standard deviations.
_FAR_MISFIT, _STRAINED = 1.4, 3.0
# A wild step cannot raise ln of a height beyond this.
_TALLEST = 20
# A radiative width that rounding has lost counts as this.
_NO_LEAK_NM = 1e-15
# This share of its diagonal keeps the curvature positive through rounding.
_ROUNDING = 1e-12
# Beyond this |z|, two terms of its series give Faddeeva's function to 2e-4.
_FAR_WING = 8


@dataclass(frozen=True)
class Emitted:
    """A sphere fitted to the whole spectrum.

    Attributes:
        covariance: Of `sphere`.
        slopes: R, where RᵀR is what the spectrum alone says of `sphere`.
        misfit: χ², with the priors'.
        describes: Whether it leaves only noise, with heights and widths that such a sphere can have.
        lines: What each of `poles` adds at each of `x`.
    """

    sphere: Real
    covariance: Real
    slopes: Real
    misfit: float
    log_evidence: float
    describes: bool
    poles: Poles
    x: Real
    lines: Real


def points_of(peaks: Peaks) -> Real:
    """Rows of wavelength, intensity and noise around the peaks; with no points unless they are a spectrum's lines."""
    spectrum, at = np.empty((3, 0)) if peaks.spectrum is None else peaks.spectrum, peaks.wavelength_nm
    margin = _MARGIN * np.diff(at).mean() * (1 + 1 / at.size)
    return spectrum[:, (spectrum[0] > at[0] - margin) & (spectrum[0] < at[-1] + margin)]


class Emission:
    """The spectrum of a band's peaks. Its lines lie about `spacing_nm` apart within a family."""

    def __init__(self, band: Band, spacing_nm: float) -> None:
        self.band, (self.x, self.y, noise) = band, binned(near := points_of(band.peaks))
        self.noise, self.pixel = noise / np.sqrt(near.shape[1] // noise.size), float(np.median(np.diff(self.x)))
        self.smooth, span = smooth_terms(self.x), np.ptp(self.x)
        turns = np.arange(1, 2 * _RIPPLES_PER_SPACING * span / spacing_nm + 2)
        level = self.smooth @ solved(self.smooth / noise[:, None], self.y / noise)
        self.ripples = level * np.cos(np.pi * turns[:, None] * (self.x - self.x[0]) / span)

    def fitted(self, sphere: Real, within: float = np.inf) -> Emitted | None:
        """From this sphere. The fit ends early once its misfit cannot come `within` this."""
        found, settings, peaks = None, np.pad(_SETTINGS[:, 0], (0, _FAMILIES)), self.band.peaks
        for _ in range(_ROUNDS):
            if not (poles := poles_of(self.band, sphere, self.x[[0, -1]], _MOST_LINES)):
                break
            if not found:
                own = 2 * poles.at_nm.imag[np.abs(poles.at_nm - peaks.wavelength_nm[:, None]).argmin(axis=1)]
                settings[0] = np.log(max(np.median(peaks.width_nm - own) / np.sqrt(8 * np.log(2)) / self.pixel, 0.5))
            try:
                # A wild step may overflow, and is then not taken.
                with np.errstate(over="ignore", invalid="ignore"):
                    found, settings, ended = _Model(self, poles).refined(settings, within, first=not found)
            except np.linalg.LinAlgError:
                break
            if ended:
                break
            sphere = found.sphere
        return found and replace(found, log_evidence=found.log_evidence + self._log_clear(found))

    def _log_clear(self, found: Emitted) -> float:
        """What the evidence gains once some materials are clear, and so have the curvature C that their G asks for."""
        (_, index, slope, curvature), covariance = found.sphere[:4], found.covariance[2:4, 2:4]
        centre, mean, spread = self.band.centre_nm, self.band.prior_mean[3], self.band.prior_spread[3]
        if not self.band.search.dispersion or covariance[1, 1] > spread**2 / 2:
            return 0.0
        # What the spectrum alone says of C, without its wide prior.
        variance = 1 / (1 / covariance[1, 1] - spread**-2)
        measured = variance * (curvature / covariance[1, 1] - mean / spread**2)
        infrared = _INFRARED * (centre / _PRIOR_NM) ** 2
        bow = _BOW * self.pixel * index * centre / (np.ptp(self.x) / 2) ** 2
        own = infrared**2 + (_CLEAR_SPREAD * slope) ** 2 + bow**2 + _CLEAR_BEND**2 * covariance[0, 0]
        wide, clear = (
            -((measured - middle) ** 2 / (width + variance) + np.log(width + variance)) / 2
            for middle, width in ((mean, spread**2), (_CLEAR_BEND * slope - infrared, own))
        )
        return float(np.logaddexp(np.log(1 - _CLEAR_SHARE), np.log(_CLEAR_SHARE) + clear - wide))


class _Model:
    """With the poles linear about one sphere.

    Its values are the sphere, the settings, the heights of the families and of the lines, the lines' shifts, and the
    ripples. The polynomials are solved for at each.
    """

    def __init__(self, of: Emission, poles: Poles) -> None:
        self.of, self.sphere, self.poles, band = of, poles.sphere, poles, of.band
        self.members = np.float32(poles.family == np.arange(_FAMILIES)[:, None])
        # Lines that overlap their neighbours, or lie outside, have no height or shift of their own.
        at = poles.at_nm
        apart = np.exp(-2 * np.pi * at.imag * poles.l / at.real) * (at.real > of.x[0]) * (at.real < of.x[-1])
        self.single = apart > _APART
        spreads = [
            band.prior_spread,
            _SETTINGS[:, 1],
            np.full(_FAMILIES, _FAMILY_SPREAD),
            _LINE_SPREAD * apart[self.single],
            np.full(self.single.sum(), _PIXEL_FLOOR * of.pixel),
            np.full(len(of.ripples), _RIPPLE),
        ]
        self.spread, self.cuts = np.concatenate(spreads), np.cumsum([each.size for each in spreads[:-1]])
        self.mean = np.concatenate([band.prior_mean, _SETTINGS[:, 0], 0 * self.spread[self.cuts[1] :]])
        # The radius and the values with a range have no normal prior, unless that range is one value.
        size, ends = self.sphere.size, {column: each for column, each in band._ranges.items() if each[1] > each[0]}
        self.is_normal = ~np.isin(np.arange(self.mean.size), [0, *ends])
        self.ranges = np.transpose([ends.get(column, (-np.inf, np.inf)) for column in range(self.cuts[1])])
        self.longest = np.append(np.full(size, np.inf), _SETTINGS[:, 2])
        self.longest[1], self.longest[THICKNESS:size] = _LONGEST_INDEX, _LONGEST_TAU

    def _lines(self, leading: Real) -> Complex:
        """The pole, √2 σ and area of each line, for rows of a sphere and its settings."""
        at, pixel, x = self.poles.at_nm, self.of.pixel, self.of.x
        width, width_tilt, lorentzian, loss, loss_tilt, asymmetry, height = leading.T[self.sphere.size :, :, None]
        move = (leading[:, : self.sphere.size] - self.sphere) @ self.poles.slopes
        place, leak = (2 * at.real - x[0] - x[-1]) / np.ptp(x), np.maximum(at.imag, _NO_LEAK_NM)
        # Only a width that the spectrometer can see is worth following between rounds, or known well enough.
        leak = leak * np.exp(np.clip(move.imag * (leak > _PIXEL_FLOOR * pixel) / leak, -1, 1))
        whole = leak + np.exp(loss + loss_tilt * place) * at.real / self.sphere[1]
        area = self.poles.strength_nm * leak / whole * np.exp(height + 1j * asymmetry * leak * self.poles.l / at.real)
        sigma = np.sqrt(2) * pixel * np.exp(width + width_tilt * place)
        return np.stack([at.real + move.real + 1j * np.maximum(whole + lorentzian * pixel, 0), sigma, area])

    def _at(self, values: Real) -> tuple[float, Real, Real, Callable[[], Real]]:
        """The misfit, the residuals over the noise, the lines, and a way to the slopes, as (value, point)."""
        checkpoint()
        of, count = self.of, self.cuts[1]
        *_, families, own, shifts, ripples = np.split(values, self.cuts)
        varied = self._lines(values[:count] + DIFFERENCE * np.eye(count + 1, count, -1))
        (pole, sigma, area), heights = varied[:, 0].copy(), families @ self.members
        pole[self.single] += shifts
        heights[self.single] += own
        area *= (heights := np.exp(np.minimum(heights, _TALLEST)))
        z, scale = (pole[:, None] - of.x) / sigma.real[:, None], 1 / (np.sqrt(np.pi) * sigma.real)
        shape, shape_slope = _faddeeva(z := _single(z))
        lines = (_single(area * scale)[:, None] * shape).real
        y = of.y - ripples @ of.ripples
        linear, factors, band = with_smooth(1 + lines.sum(axis=0, dtype=float), of.smooth, y, of.noise)
        residuals = (y - linear @ factors) / of.noise

        def slopes() -> Real:
            of_pole, of_sigma, of_area = (varied[:, 1:] - varied[:, :1]) / DIFFERENCE
            by_pole = _single(area * scale / sigma)[:, None] * shape_slope
            by_area = (of_area * heights - area * of_sigma / sigma) * scale
            leading = (_single(by_area) @ shape + _single(of_pole) @ by_pole - _single(of_sigma) @ (by_pole * z)).real
            rows = np.vstack([leading, self.members @ lines, lines[self.single], by_pole.real[self.single]])
            return np.asarray(np.vstack([rows * band, of.ripples, linear.T]) / of.noise)

        return float(residuals @ residuals + np.sum(self._strain(values) ** 2)), residuals, lines, slopes

    def _strain(self, values: Real) -> Real:
        return np.asarray(self.is_normal * (values - self.mean) / self.spread)

    def _step(self, values: Real, residuals: Real, slopes: Real) -> tuple[Real, Real, Real, float]:
        """Gauss and Newton's, and its gain in χ² with and without its limits.

        Also what the data say of the sphere and the settings, and ln det of the curvature of the rest.
        """
        count, lead = values.size, self.cuts[1]
        curvature, gradient = slopes @ slopes.T, slopes @ residuals
        gradient[:count] -= self._strain(values) / self.spread
        curvature[range(lead, count), range(lead, count)] += self.spread[lead:] ** -2.0
        curvature[np.diag_indices_from(curvature)] *= 1 + _ROUNDING
        # The rest have no bounds, and follow the leading values.
        factor = np.linalg.cholesky(curvature[lead:, lead:])
        tied = solve_triangular(factor, np.column_stack([curvature[lead:, :lead], gradient[lead:]]), lower=True)
        tied, own = tied[:, :-1], tied[:, -1]
        known, pull = curvature[:lead, :lead] - tied.T @ tied, gradient[:lead] - tied.T @ own
        whole = known + np.diag(self.spread[:lead] ** -2.0)
        # They keep to their ranges, and to steps for which the model is about linear.
        root, scale = np.linalg.cholesky(whole), np.sqrt(np.diag(whole))
        wanted = solve_triangular(root, pull, lower=True)
        low, high = self.ranges - values[:lead]
        limits = np.clip(low, -self.longest, 0) * scale, np.clip(high, 0, self.longest) * scale
        step = lsq_linear(root.T / scale, wanted, limits, "bvls").x / scale
        rest = solve_triangular(factor.T, own - tied @ step)[: count - lead]
        gains = own @ own + np.array([step @ (2 * pull - whole @ step), wanted @ wanted])
        # The polynomials have no prior, and so no volume to compare: they are taken at their best.
        volume = 2 * np.log(np.diag(factor)).sum() - np.linalg.slogdet(curvature[count:, count:])[1]
        return np.append(step, rest), gains, known, float(volume)

    def refined(self, settings: Real, within: float, first: bool) -> tuple[Emitted, Real, bool]:
        """Also the settings and families' heights that were reached, and whether that was the last round."""
        band, size, lead = self.of.band, self.sphere.size, self.cuts[1]
        values = np.concatenate([self.sphere, settings, self.mean[self.cuts[2] :]])
        (misfit, residuals, lines, slopes), moved, before = self._at(values), False, np.inf
        for number in range(_STEPS):
            step, (gain, most), known, log_volume = self._step(values, residuals, slopes())
            # Fresh poles may have slipped off their lines, which says nothing against the sphere.
            hopeless = misfit - _OPTIMISM * most > within if number else first and misfit - most > _FAR_OFF * within
            if hopeless or min(gain, before - misfit) < _SETTLED or number == _STEPS - 1:
                break
            before = misfit
            for shorter in step / 3.0 ** np.arange(_SHORTENINGS)[:, None]:
                if (trial := self._at(values + shorter))[0] < misfit:
                    values, (misfit, residuals, lines, slopes) = values + shorter, trial
                    break
            if moved := bool((np.abs(values[:size] - self.sphere) > _STRAIGHT_SHARE * band._straight).any()):
                break
        # The level of the noise is integrated out, and the rest by Laplace's method.
        whole = known + np.diag(self.spread[:lead] ** -2.0)
        log_volume += np.linalg.slogdet(whole)[1] + 2 * np.log(self.spread).sum()
        variance = max(np.mean(residuals**2) * correlation_length(residuals), 1)
        noise = (np.median(np.abs(roughness(residuals))) / _MEDIAN_SIGMAS) ** 2
        describes = np.mean(residuals**2) < _FAR_MISFIT * noise and not follows_trend([residuals])
        alone = known[:size, :size] - known[:size, size:] @ inverse(whole[size:, size:]) @ known[size:, :size]
        found = Emitted(
            values[:size],
            variance * inverse(whole)[:size, :size],
            _root(alone / variance),
            misfit,
            float(-(residuals.size * np.log(misfit) + log_volume) / 2),
            bool(describes and np.abs(self._strain(values)[size : self.cuts[2]]).max() < _STRAINED),
            self.poles,
            self.of.x,
            lines,
        )
        return found, values[size : self.cuts[2]], not moved


def _root(matrix: Real) -> Real:
    """R with RᵀR equal to it, whatever the units of its rows."""
    scale = np.sqrt(np.abs(np.diag(matrix))) + np.finfo(float).eps
    strengths, axes = np.linalg.eigh(matrix / np.outer(scale, scale))
    return np.asarray(np.sqrt(np.maximum(strengths, 0))[:, None] * axes.T * scale)


def _single(values: Complex) -> Complex:
    """Precise enough for a line's shape, and twice as quick."""
    return values.astype(np.complex64)


def _faddeeva(z: Complex) -> tuple[Complex, Complex]:
    """w(z) and its derivative."""
    over, near = 1 / z, np.abs(z) < _FAR_WING
    first, square = 1j / math.sqrt(math.pi) * over, over * over
    value, slope = first * (1 + square / 2), first * over * (-1 - 1.5 * square)
    value[near] = wofz(z[near])
    slope[near] = 2j / np.sqrt(np.pi) - 2 * z[near] * value[near]
    return value, slope
