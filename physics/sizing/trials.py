"""Trial spheres from combs of peaks, and a first, rough score for many thousands of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from physics.arrays import Integers, Real
from physics.progress import Progress, nth_stage
from physics.sizing.band import _LEAST_M, ORDERS_AT_ONCE, Band, Flags, Search
from physics.sizing.combs import _MISS_COST, Comb, find_combs
from physics.sizing.modes import contrast, holds_order
from physics.sizing.peaks import Peaks

# How far a trial may miss a peak, as a share of a family's spacing. The grid of indices is as fine as this needs.
TOLERANCE = 0.014
_CONTRAST_STEP = 0.016
_SLOPE_REACH = (-2.0, 3.2)  # in standard deviations of its prior
# Combs are tried from the best down: at least so many, and more until there are enough trials for a tenth of a second.
_MOST_COMBS, _FEWEST_COMBS = 24, 5
_ENOUGH_TRIALS = 30_000
# So many are scored at once, which keeps their tables in the processor's cache.
_BATCH = 1500
# The log prior falls by this for each family drawn in.
_FAMILY_COST = 2.0
# A comb's density over the size parameter inside: the lag thins a small sphere's, and the group index packs any.
_DENSITY_RANGE = (0.5, 1.2)
# The density that the table and a comb give may differ by this share, and by half a tooth.
_DENSITY_SLACK = 0.004
# A trial may lie this far outside the range of ln a, since its fit can still move it inside.
_SIZE_SLACK = 0.02
# How well a comb alone gives G.
_SLOPE_SLACK = 0.03
# A match within one σ is (1 + this/σ) times as likely under a line as by chance, with σ as a share of the spacing.
_MATCH_ODDS = 0.6
# The log prior falls by this if the first radial order is absent, and by as much again for each e-fold of the order.
_HIGH_ORDER_COST = 1.5
# Answers are of one kind if they show the same families and their ln a lie this close. A kind takes an eighth of
# the places at a turn, and at least the seven of l ± 3.
_KIND_WIDTH, _KINDS_AT_ONCE, _FEWEST_OF_A_KIND = 0.4, 8, 7
# The size parameter inside is at most this many times a comb's density, for the high orders that thin it.
_SIZE_OVER_DENSITY = 1.1
# The l of order q lags a comb's density D by at most this times ∛(Dq²).
# So many more l are tried, down to the lowest that has lines.
_LAG, _SPARE_L, _LOWEST_L = 2.2, 4, 4
# The medium's dispersion is taken over this share of the wavelength either way.
_MEDIUM_STEP = 0.01
# A match falls to nothing at this many variances.
_MATCH_VARIANCES = 8
# About so many trials lead to each different sphere.
_REPEATS = 40


@dataclass(frozen=True)
class Trials:
    """Spheres in falling order of score, each with the families of `band` that it seems to show."""

    band: Band
    spheres: Real
    shown: Flags
    scores: Real


def best_trials(peaks: Peaks, search: Search, centre_nm: float, most: int, progress: Progress) -> list[Trials]:
    """The `most` promising different spheres, for each run of radial orders that has any."""
    (smallest, largest), (low, high) = search.radius_um, search.index_range(centre_nm)
    turn, m = 2000 * np.pi / centre_nm, high / float(search.medium_index(centre_nm))
    thinnest, densest = turn * np.array([smallest * low, largest * high]) * _DENSITY_RANGE
    combs = find_combs(peaks, thinnest, densest, _MOST_COMBS)
    starts = range(1, max(search.highest_order - 1, 2), ORDERS_AT_ONCE - 2)
    found = []
    for number, lowest in enumerate(starts):
        fitting = [
            each for each in combs if lowest == 1 or holds_order(lowest + 1, _SIZE_OVER_DENSITY * each.density, m)
        ]
        if not fitting:
            break
        report = nth_stage(progress, number, len(starts))
        band = Band(peaks, search, centre_nm, lowest, nth_stage(report, 0, 3))
        # Runs overlap, so a comb need not be tried as the order at either end of a higher run.
        anchors = np.arange(band.families) if lowest == 1 else np.arange(2, min(band.families, 2 * ORDERS_AT_ONCE - 2))
        parts: list[tuple[Real, Integers]] = []
        for place, comb in enumerate(combs):
            if place >= _FEWEST_COMBS and sum(each[1].size for each in parts) > _ENOUGH_TRIALS / (2 if number else 1):
                break
            if number and place >= _FEWEST_COMBS and len(peaks) > _MOST_COMBS:
                break
            report(1 / 3)
            parts += [_along(comb, band, anchors)] if comb in fitting else []
        if sum(each[1].size for each in parts):
            spheres, families = (np.concatenate(each) for each in zip(*parts, strict=True))
            found.append(shortlist(band, spheres, families, most, nth_stage(report, 2, 3)))
    allowed = quotas([each.scores for each in found], most)
    kept = [
        (each, varied(each.spheres, each.shown, count)) for each, count in zip(found, allowed, strict=True) if count
    ]
    return [Trials(each.band, each.spheres[on], each.shown[on], each.scores[on]) for each, on in kept]


def quotas(scores: Sequence[Real], most: int) -> list[int]:
    """How many of the `most` highest scores each list holds."""
    joined = np.sort(np.concatenate([[-np.inf], *scores]))
    return [int(np.sum(each >= joined[-min(most, joined.size)])) for each in scores]


def log_order_prior(lowest_order: Integers) -> Real:
    """Most spectra show the first radial order; those of large, clear drops start higher."""
    return np.asarray(-_HIGH_ORDER_COST * ((lowest_order > 1) + np.log(lowest_order)))


def varied(spheres: Real, shown: Flags, most: int) -> Integers:
    """The places of `most` rows, from the top, but so that no one kind of answer crowds out the others."""
    kinds = shown @ 2 ** np.arange(shown.shape[1]) + 2 ** shown.shape[1] * np.round(spheres[:, 0] / _KIND_WIDTH)
    order = np.argsort(kinds, kind="stable")
    turns = np.empty(kinds.size)
    turns[order] = np.arange(kinds.size) - np.searchsorted(kinds[order], kinds[order])
    return np.sort(np.argsort(turns // max(most // _KINDS_AT_ONCE, _FEWEST_OF_A_KIND), kind="stable")[:most])


def shortlist(
    band: Band, spheres: Real, anchors: Integers, most: int, progress: Progress, log_priors: Real | float = 0.0
) -> Trials:
    """The best of these trials, each of which puts a line of its `anchors` family on some peak."""
    scores, phases = np.empty(anchors.size), np.empty((anchors.size, band.families))
    shown = np.empty((anchors.size, band.families), dtype=bool)
    for order in np.unique(anchors // 2):
        rows = np.flatnonzero(anchors // 2 == order)
        for batch in np.array_split(rows, rows.size // _BATCH + 1):
            scores[batch], shown[batch], phases[batch] = _scored(band, spheres[batch], int(order))
            progress((np.sum(anchors // 2 < order) + np.searchsorted(rows, batch[-1])) / anchors.size)
    shown[np.arange(anchors.size), anchors] = True
    scores += log_priors
    best = np.argsort(-scores)[: _REPEATS * most]
    # Several combs, and neighbours on the grid of indices, lead to the same sphere.
    cells = band._cells(spheres[best], phases[best], shown[best])
    best = best[np.sort(np.unique(cells, axis=0, return_index=True)[1])]
    best = best[varied(spheres[best], shown[best], most)]
    return Trials(band, spheres[best], shown[best], scores[best])


def placed(band: Band, wavelength_nm: Real | float, family: Integers, nu: Real, index: Real) -> tuple[Real, Real, Real]:
    """ln a of the spheres whose line ν of `family` lies at this wavelength, and there ∂ν/∂ln z and ∂ν/∂ln m."""
    m = np.maximum(index / band.search.medium_index(wavelength_nm), _LEAST_M)
    c, z, rows = contrast(m), nu + 2 * (family // 2 + band.orders[0]) ** (2 / 3) * np.cbrt(nu), np.arange(nu.size)
    for _ in range(3):
        found, by_size, by_contrast = (each[:, 0] for each in band.table.numbers(z, c, family))
        z = z * np.clip(1 + (nu - found) / by_size, 0.5, 2)
    size = np.where(band.sharp(z, c)[rows, family], np.log(z * wavelength_nm / (2 * np.pi * index)), np.nan)
    return size, by_size, by_contrast / (m**2 * c)


def _along(comb: Comb, band: Band, families: Integers) -> tuple[Real, Integers]:
    """Every family, l and index that could be this comb. Its spacing then sets the dispersion."""
    at, medium = (
        comb.wavelength_nm,
        band.search.medium_index(comb.wavelength_nm * (1 + _MEDIUM_STEP * np.arange(-1, 2))),
    )
    low, high = contrast(np.array(band.index_range) / medium[1])
    indices = medium[1] / np.sqrt(1 - np.linspace(low, high, int((high - low) / _CONTRAST_STEP) + 2) ** 2)
    medium_slope = (medium[0] - medium[2]) / (2 * _MEDIUM_STEP * medium[1])
    slopes = band.prior_mean[2] + band.prior_spread[2] * np.array(_SLOPE_REACH)
    slack = comb.relative_error + _DENSITY_SLACK + 0.5 / comb.density
    # A comb's density is about l + (z − ν)·2/3, times the group index over the index.
    last, first = comb.density * (1 + np.array([slack, -slack])) / (1 + slopes / indices[0])
    first -= _LAG * np.cbrt(comb.density * band.orders[-1] ** 2)
    l = np.arange(max(int(first) - _SPARE_L, _LOWEST_L), int(last) + _SPARE_L - 1)

    def spheres_of(family: Integers, nu: Real, index: Real) -> Real:
        size, by_size, by_index = placed(band, at, family, nu, index)
        return np.stack([size, index * (comb.density - by_size + by_index * medium_slope) / (by_size + by_index)])

    family, nu, index = (each.ravel() for each in np.meshgrid(families, l + 0.5, indices[[0, -1]]))
    ends = spheres_of(family, nu, index)[1].reshape(-1, 2)
    near = (ends.max(axis=1) > slopes[0] - 2 * slack * indices[-1]) & (
        ends.min(axis=1) < slopes[1] + 2 * slack * indices[-1]
    )
    family, nu = (np.repeat(each[::2][near], indices.size) for each in (family, nu))
    index = np.resize(indices, nu.size)
    size, slope = spheres_of(family, nu, index)
    smallest, largest = np.log(1000 * np.array(band.search.radius_um))
    kept = (slope > slopes[0] - slack * index) & (slope < slopes[1] + slack * index)
    kept &= (size > smallest - _SIZE_SLACK) & (size < largest + _SIZE_SLACK)
    # From the index and its slope at the comb to those at the band's centre.
    t, curvature = at / band.centre_nm - 1, band.prior_mean[3]
    slope = slope / (1 + t) + curvature * 2 / 3 * (1 - (1 + t) ** -3)
    index = index + slope * t - curvature * ((1 + t) ** -2 - 1 + 2 * t) / 3
    return np.column_stack([size, index, slope, np.full(size.size, curvature)])[kept], family[kept]


def _scored(band: Band, spheres: Real, anchor_order: int) -> tuple[Real, Flags, Real]:
    """A rough log likelihood, the families that add to it, and the mode numbers in the middle of the band.

    Families take their turn outwards from the anchor's. Each gains by the peaks that it newly explains, and pays for
    its lines that are absent: a larger sphere's denser comb would otherwise match anything.
    """
    nu, sharp = band._values(spheres, band.nodes_nm[::2])
    logs = np.log(band.peaks.wavelength_nm / band.nodes_nm[2]) / np.log(band.nodes_nm[-1] / band.nodes_nm[2])
    basis = np.stack([logs * (logs - 1) / 2, 1 - logs**2, logs * (logs + 1) / 2]).astype(np.float32)
    lines = np.abs(nu[:, 0] - nu[:, -1]) + 0.5
    errors = (2 * band.peaks.error_nm / band.span_nm).astype(np.float32)
    variance = TOLERANCE**2 + (lines[:, :1].astype(np.float32) * errors) ** 2
    reward, unexplained = _reward(variance), np.ones(variance.shape, dtype=np.float32)
    score = -0.5 * ((spheres[:, 2] - band.prior_mean[2]) / np.hypot(band.prior_spread[2], _SLOPE_SLACK)) ** 2
    shown = np.zeros(sharp.shape, dtype=bool)
    going = {True: np.arange(score.size), False: np.arange(score.size)}
    for order in sorted(range(band.families // 2), key=lambda each: abs(each - anchor_order)):
        rows = going[order > anchor_order]
        for family in 2 * order, 2 * order + 1:
            some = rows[sharp[rows, family]]
            at_nodes = nu[some, :, family] - 0.5
            offset: Real = np.asarray((at_nodes - np.round(at_nodes[:, 1:2])).astype(np.float32) @ basis)
            match = _match(offset, variance[some])
            new = match * unexplained[some]
            gain = _gain(match, new, reward[some], lines[some, family])
            taken = some[gain > 0]
            score[taken] += gain[gain > 0]
            unexplained[taken] -= new[gain > 0]
            shown[taken, family] = True
        if order != anchor_order:
            going[order > anchor_order] = rows[shown[rows, 2 * order : 2 * order + 2].any(axis=1)]
    return score + log_order_prior(shown.argmax(axis=1) // 2 + band.orders[0]), shown, nu[:, 1]


def _match(l: Real, variance: Real) -> Real:
    """1 for a peak at a whole l, falling to 0."""
    return np.asarray(np.maximum(1 - (l - np.round(l)) ** 2 / (_MATCH_VARIANCES * variance), 0))


def _reward(variance: Real) -> Real:
    return np.asarray(np.log(1 + _MATCH_ODDS / np.sqrt(variance)))


def _gain(match: Real, new: Real, reward: Real, lines: Real | float) -> Real:
    """What a family of so many `lines` adds, if `new` is the part of its `match` that no other family explains."""
    absent = np.maximum(lines - match.sum(axis=1), 0)
    return np.asarray(np.einsum("...j,...j->...", new, reward) - _MISS_COST * absent - _FAMILY_COST)
