"""Which line each peak is, the sphere that fits those lines best, and the evidence for it; for many trials at once.

The evidence is the probability of the whole list of peaks, with the sphere and the scatter integrated out by
Laplace's method. It charges for every line that a family predicts and that is absent, for every peak left
unexplained, and for every family drawn in.
"""

import dataclasses
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betaln, gammaln

from physics.arrays import Integers, Real
from physics.cache import cached
from physics.sizing._linear import inverse
from physics.sizing.band import Band, Flags, Numbers
from physics.sizing.combs import _ROOT_TWO_PI
from physics.sizing.trials import log_order_prior, varied

# The share of a family's lines that show has a beta prior with these parameters.
_SEEN, _UNSEEN = 2.5, 1.0
# This share of the peaks is taken to scatter this many times more than the rest.
_STRAY_SHARE, _STRAY_FACTOR = 0.05, 6.0
# A hidden line draws a peak this share of the way towards it, give or take; generously, as a family's pulls agree.
_PULL, _PULL_SPREAD = 0.3, 0.45
# The table's own error, as a share of a family's spacing.
TABLE_ERROR = 4e-4
# A peak is more likely a stray than not beyond this many variances, by the share and the factor above.
_STRAY_VARIANCES = 9.8
# Of the peaks, about this share is no line. A match is weighed against the chance of such a peak lying there.
_FALSE_SHARE = 0.1
# A line this far past the outermost peak, as a share of its family's spacing, still counts as inside the band.
_EDGE = 0.03
# The variance may shrink to this share of that stated, since the peaks' errors include generous floors.
_SCATTER_RANGE = (0.05, 1e6)
# A step is cut to this length in any column: further off, the linear model means nothing.
_LONGEST_STEP = 0.3
# ν falls with the wavelength; a family without lines gets this slope, to divide by.
_FLATTEST = -1e-9
# The prior of ln a is flat over about e⁵, the usual range of radii; this is that over √(2π).
_SIZE_SPREAD = 2.0
# The log prior falls by this for each radial order shown, for one with a single polarisation, and for one skipped.
_ORDER_COST, _LONE_COST, _SKIP_COST = 0.8, 2.0, 3.0


@dataclass(frozen=True)
class Assignments:
    """One row a trial. Arrays over the peaks hold meaningless values where `matched` is false.

    Attributes:
        shown: The families that have lines in the spectrum.
        scatter: The factor on the variances of the peaks.
        family, l: The line of each peak.
        residual_nm, sigma_nm: Measured minus fitted, and its standard deviation.
        partner: The family of a second line that is hidden in the peak, or −1.
        pull_nm: How far that line draws the peak away from the first.
        variance_nm2: The peak's variance at a `scatter` of 1.
        log_prior: What the evidence owes to counting lines and peaks, rather than to their positions.
    """

    spheres: Real
    shown: Flags
    scatter: Real
    matched: Flags
    family: Integers
    l: Integers
    residual_nm: Real
    sigma_nm: Real
    partner: Integers
    pull_nm: Real
    variance_nm2: Real
    log_prior: Real
    covariance: Real
    log_evidence: Real

    def rows(self, which: Integers | Flags) -> "Assignments":
        return Assignments(*(getattr(self, each.name)[which] for each in dataclasses.fields(self)))

    def best(self, most: int, within: float) -> "Assignments":
        """The different assignments with the highest evidence, at most `within` below the first."""
        order = np.argsort(-self.log_evidence)
        order = order[self.log_evidence[order] > self.log_evidence.max(initial=-np.inf) - within]
        labels = np.where(self.matched, self.shown.shape[1] * self.l + self.family, -1)[order]
        order = order[np.sort(np.unique(labels, axis=0, return_index=True)[1])]
        return self.rows(order[varied(self.spheres[order], self.shown[order], most)])


def log_evidence_of_chance(band: Band) -> float:
    """The evidence for peaks that lie anywhere."""
    return float(_log_unexplained(np.array(len(band.peaks)), band))


def assign(band: Band, spheres: Real, shown: Flags, scatter: Real, slack: float) -> Assignments:
    """One round: give each peak its nearest line, choose the families, and fit the sphere to those lines.

    `slack` is how far the spheres may still miss a peak, as a share of a family's spacing.
    """
    peaks, numbers = band.peaks, band.numbers(spheres)
    nu, slope = numbers.nu @ band.at_peaks - 0.5, np.minimum(numbers.nu @ band.slope_at_peaks, _FLATTEST)
    l = np.round(nu)
    residual = (nu - l) / slope
    sigma = np.sqrt(scatter[:, None] * peaks.error_nm**2 + (slack / slope[:, 0]) ** 2)
    scaled = (residual / sigma[:, None]).astype(np.float32) ** 2
    gain = np.maximum(-scaled / 2, np.float32(np.log(_STRAY_SHARE / _STRAY_FACTOR)) - scaled / (2 * _STRAY_FACTOR**2))
    gain += np.log(band.span_nm / (_ROOT_TWO_PI * sigma * (1 + _FALSE_SHARE * len(peaks))))[:, None]
    gain *= (gain > 0) & numbers.sharp[..., None] & (l > 0)
    close = np.abs(residual) < peaks.width_nm
    # Two peaks cannot be one line.
    same = l[..., 1:] == l[..., :-1]
    worse = np.abs(residual[..., 1:]) > np.abs(residual[..., :-1])
    for beaten, side in (same & worse, np.s_[..., 1:]), (same & ~worse, np.s_[..., :-1]):
        gain[side] *= ~beaten
        close[side] &= ~beaten
    lines = np.floor(nu[..., 0] + _EDGE) - np.ceil(nu[..., -1] - _EDGE) + 1
    seen = np.minimum(((gain > 0) | close).sum(axis=2), lines)
    presence = betaln(seen + _SEEN, lines - seen + _UNSEEN) - betaln(_SEEN, _UNSEEN)
    shown = _chosen(shown & numbers.sharp, gain, presence, band)

    distance = np.where(shown[..., None] & ((gain > 0) | close), np.abs(residual), np.inf)
    family = distance.argmin(axis=1)
    distance[~close | (np.arange(band.families)[:, None] == family[:, None])] = np.inf
    partner = distance.argmin(axis=1)
    first, second, blended = _of(residual, family), _of(residual, partner), np.isfinite(distance.min(axis=1))
    # An unresolved pair gives a peak anywhere between its lines.
    matched = ((_of(gain, family) > 0) & shown[np.arange(family.shape[0])[:, None], family]) | blended & (
        first * second < 0
    )
    blended &= matched
    gap = np.where(blended, first - second, 0)
    # One that sits right on a line shows no sign of the other, which may well be missing.
    pull = _PULL * gap * (np.abs(first) > 2 * np.median(sigma, axis=1, keepdims=True))
    variance = peaks.error_nm**2 + (_PULL_SPREAD * gap) ** 2 / scatter[:, None]
    stray = matched & ((first - pull) ** 2 > _STRAY_VARIANCES * (sigma**2 + (_PULL_SPREAD * gap) ** 2))
    log_prior = (
        (presence * shown).sum(axis=1) + _log_family_prior(shown, band) + _log_unexplained((~matched).sum(axis=1), band)
    )
    unfitted = Assignments(
        spheres,
        shown,
        scatter,
        matched,
        family,
        _of(l, family).astype(np.int64),
        first - pull,
        sigma,
        np.where(blended, partner, -1),
        pull,
        variance * np.where(stray, _STRAY_FACTOR**2, 1),
        log_prior + np.log(_STRAY_SHARE) * stray.sum(axis=1),
        spheres,
        scatter,
    )
    found = _stepped(band, unfitted, numbers, TABLE_ERROR)
    # Where the peaks hardly fix the index, the step can be too long to be straight.
    for _ in range(3):
        if np.all(np.abs(found.spheres - spheres) < band._straight):
            break
        spheres, found = found.spheres, _refitted(band, found, 0.0, TABLE_ERROR)
    return found


def shifted(band: Band, found: Assignments, steps: Integers) -> Assignments:
    """Each assignment with all its l raised by each step, and fitted again."""
    moved = found.rows(np.repeat(np.arange(found.scatter.size), steps.size))
    moved = replace(moved, l=moved.l + np.resize(steps, moved.scatter.size)[:, None])
    for _ in range(3):
        moved = _refitted(band, moved, 0.0, TABLE_ERROR)
    return moved


def polished(band: Band, found: Assignments) -> Assignments:
    """The same lines, fitted on exact poles."""
    rows, columns = np.nonzero(found.matched)
    family, l = found.family[rows, columns], found.l[rows, columns]
    miss = ((found.residual_nm + found.pull_nm) / band.peaks.wavelength_nm)[rows, columns]
    numbers = band.numbers(found.spheres)
    by_size = _of(numbers.by_size @ band.at_peaks, found.family)[rows, columns]
    exact = band._exact(found.spheres, (rows, columns), family, l, miss, by_size)
    correction = np.zeros(found.l.shape)
    correction[rows, columns] = exact - _of(numbers.nu @ band.at_peaks, found.family)[rows, columns]
    for _ in range(2):
        found = _refitted(band, found, correction, 0.0)
    return found


def _refitted(band: Band, found: Assignments, correction: Real | float, slack: float) -> Assignments:
    numbers = band.numbers(found.spheres)
    nu, slope = (_of(numbers.nu @ each, found.family) for each in (band.at_peaks, band.slope_at_peaks))
    residual = (nu + correction - found.l - 0.5) / np.minimum(slope, _FLATTEST) - found.pull_nm
    return _stepped(band, replace(found, residual_nm=residual), numbers, slack)


def _jacobian(band: Band, found: Assignments, numbers: Numbers) -> tuple[Real, Real]:
    """Of the residuals, as (trial, column, peak), and dν/dλ at each peak."""
    slope = np.minimum(_of(numbers.nu @ band.slope_at_peaks, found.family), _FLATTEST)
    slopes = numbers.by_size, numbers.by_index, *numbers.by_shell
    return band._columns([_of(each @ band.at_peaks, found.family) / slope for each in slopes]), slope


def _stepped(band: Band, found: Assignments, numbers: Numbers, slack: float) -> Assignments:
    """A Gauss–Newton step with the priors, then the scatter and the evidence at its end."""
    jacobian, slope = _jacobian(band, found, numbers)
    count, scatter, floor = found.matched.sum(axis=1), found.scatter, (slack / slope) ** 2
    size = band.prior_mean.size
    offset = np.where(np.arange(size) > 0, found.spheres - band.prior_mean, 0)
    normal = [column for column in range(1, size) if column not in band._ranges]
    for _ in range(2):
        variance = scatter[:, None] * (found.variance_nm2 + floor)
        weighted = jacobian * (found.matched / variance)[:, None]
        curvature = weighted @ jacobian.swapaxes(1, 2) + np.diag(band.prior_spread**-2.0)
        covariance = inverse(curvature)
        gradient = (weighted @ found.residual_nm[..., None])[..., 0] + offset / band.prior_spread**2
        step = -(covariance @ gradient[..., None])[..., 0]
        # A value that would leave its range stays on the end, and the rest adjust to that.
        for column, (low, high) in band._ranges.items():
            value = found.spheres[:, column] + step[:, column]
            back = np.clip(value, low, high) - value
            step += covariance[:, column] * (back / covariance[:, column, column])[:, None]
        residual = found.residual_nm + (step[:, None] @ jacobian)[:, 0]
        fitted = size - (np.einsum("hii->hi", covariance) / band.prior_spread**2).sum(axis=1)
        freedom = 1 + np.maximum(count - fitted, 0)
        chi_square = (found.matched * residual**2 / variance).sum(axis=1)
        used, scatter = scatter, np.clip((1 + scatter * chi_square) / freedom, *_SCATTER_RANGE)
    # The scatter has the prior of one earlier measurement that came out as expected.
    ratio = scatter / used
    log_evidence = (
        found.log_prior
        - 0.5 * (found.matched * np.log(2 * np.pi * variance)).sum(axis=1)
        - 0.5 * ((freedom - 1) * np.log(ratio) + chi_square / ratio + 1 / scatter + np.log(scatter * freedom / 2))
        - 0.5 * (((offset + step) / band.prior_spread)[:, normal] ** 2).sum(axis=1)
        + 0.5 * np.linalg.slogdet(covariance)[1]
        - np.log(_SIZE_SPREAD * band.prior_spread[1:].prod())
    )
    spheres = found.spheres + step / np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
    smallest, largest = np.log(1000 * np.array(band.search.radius_um))
    possible = (count > 1) & (spheres[:, 0] >= smallest) & (spheres[:, 0] <= largest)
    return replace(
        found,
        spheres=spheres,
        scatter=scatter,
        residual_nm=residual,
        sigma_nm=np.sqrt(scatter[:, None] * found.variance_nm2),
        covariance=covariance,
        log_evidence=np.where(possible, log_evidence, -np.inf),
    )


def _of(values: Real, family: Integers) -> Real:
    """From (trial, family, peak) to each peak's own family."""
    return np.take_along_axis(values, family[:, None], axis=1)[:, 0]


def _chosen(shown: Flags, gain: Real, presence: Real, band: Band) -> Flags:
    """Switch each family on or off in turn, whichever raises the evidence."""
    shown = shown.copy()
    for family in np.flatnonzero(gain.any(axis=(0, 2)) | shown.any(axis=0)):
        shown[:, family] = True
        prior = _log_family_prior(shown, band)
        shown[:, family] = False
        others = (gain * shown[..., None]).max(axis=1)
        added = np.maximum(gain[:, family] - others, 0).sum(axis=1)
        shown[:, family] = added + presence[:, family] + prior - _log_family_prior(shown, band) > 0
    return shown


def _log_family_prior(shown: Flags, band: Band) -> Real:
    return np.asarray(_family_priors(band.orders)[shown @ (1 << np.arange(band.families))])


@cached
def _family_priors(tried: range) -> Real:
    """For each set of families, as bits. Spectra mostly show neighbouring orders, and both polarisations of each."""
    shown = (np.arange(4 ** len(tried))[:, None] >> np.arange(2 * len(tried))) % 2 == 1
    te, tm = shown[:, ::2], shown[:, 1::2]
    orders = te | tm
    lowest, count = orders.argmax(axis=1), orders.sum(axis=1)
    skipped = np.where(count > 0, orders.shape[1] - orders[:, ::-1].argmax(axis=1) - lowest - count, 0)
    cost = _ORDER_COST * count + _LONE_COST * (te ^ tm).sum(axis=1) + _SKIP_COST * skipped
    return np.asarray(log_order_prior(lowest + tried[0]) - cost)


def _log_unexplained(count: Integers, band: Band) -> Real:
    """The density of so many peaks at random, with the chance 1/((n + 1)(n + 2)) of there being n."""
    return np.asarray(gammaln(count + 1) - np.log((count + 1.0) * (count + 2)) - count * np.log(band.span_nm))
