"""Trial spheres with a shell, and the search for those that are worth fitting.

Such a trial is a row (ln a, n, G, C, nₛ, Gₛ, τ): that of `physics.sizing.band` for the outer radius and the core, then
the shell's index and its dispersion by Cauchy's formula, and τ = ln(thickness/a + `_THIN`).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.ndimage import maximum_filter1d

from physics.arrays import Integers, Real
from physics.progress import Progress, nth_stage, stage
from physics.sizing._layered import DIFFERENCE, LARGEST_SIZE, mode_numbers
from physics.sizing.band import _HELD, _SAME_NU, Band, Flags, Numbers, Search, index_terms
from physics.sizing.combs import Comb, find_combs
from physics.sizing.peaks import Peaks
from physics.sizing.trials import (
    _REPEATS,
    _SIZE_SLACK,
    _SLOPE_REACH,
    TOLERANCE,
    Trials,
    _gain,
    _match,
    _reward,
    shortlist,
)

SHELL_INDEX, SHELL_SLOPE, THICKNESS = 4, 5, 6
# The thickest shell, as a share of the radius: a fifth, and a margin.
THICKEST = 0.22
# Thicknesses are equally likely in their logarithm above this share of the radius, and evenly spread below it.
_THIN = 0.004
_TAU_RANGE = float(np.log(_THIN)), float(np.log(THICKEST + _THIN))
# Mean and standard deviation of Gₛ, which only the index at one wavelength was given for. Oils have about 0.03.
_SHELL_SLOPE_PRIOR = 0.015, 0.02
# Under Cauchy's formula the curvature C is this many times the slope G.
_CAUCHY = 1.5
# τ moves the lines far less than the index does, so they move in proportion up to this step.
_STRAIGHT_TAU = 0.05
# No shell's relative index is below this; a wild trial's is kept there.
_LEAST_SHELL_M = 0.2

# Nearly every comb among the best few is a true family, and any one of them leads to the sphere.
_COMBS = 3
# The survey's steps in ln x, in the core's index and in τ, where ν is 60. They shrink as its root.
_SURVEY_STEPS, _SURVEY_NU = (0.05, 0.014, 0.1), 60
# The group index makes a comb denser than ν by up to this factor, and the lag of a high order thinner by about as much.
_DENSITY_REACH = 1.17
# Samples lie this far apart in the families' phases, as a share of a spacing, while there are no more than so many.
_SAMPLE_STEP, _MOST_SAMPLES = 2 * TOLERANCE, 250_000
# Cells, and then samples, that score below this share of the best are not looked at further.
_PROMISING = 0.4
# Two families this close in phase match the same peaks.
_SAME_PHASE = 5 * TOLERANCE
# The additive recurrence of the plastic number, which fills a square evenly however many points are taken.
_EVEN_FILL = np.array([0.7548776662, 0.5698402910])
# The map of gains has phases finer than the tolerance, for families up to this share denser or thinner than the comb.
# A cell's stretch is known to so many of its rows.
_PHASE_BINS, _WIDEST_STRETCH, _ROUGH_ROWS = 256, 0.2, 5
# So many different spheres go on for each family that a comb could be.
_KEPT_PER_ANCHOR = 200
# Whole numbers weighted by their roots have different sums.
_PRIMES = np.array([2, 3, 5, 7, 11, 13])


def thickness_share(tau: Real) -> Real:
    """The shell's thickness over the outer radius."""
    return np.asarray(np.clip(np.exp(tau) - _THIN, 0, 2 * THICKEST))


def tau_of(share: float) -> float:
    return float(np.log(share + _THIN))


class ShellBand(Band):
    """A band whose trial spheres have a shell. It holds the first radial orders only."""

    def __init__(self, peaks: Peaks, search: Search, centre_nm: float) -> None:
        super().__init__(peaks, search, centre_nm)
        slope, slope_spread = _SHELL_SLOPE_PRIOR if search.dispersion else (0, 0)
        spreads = search.shell_index_error, slope_spread, np.ptp(_TAU_RANGE) / np.sqrt(2 * np.pi)
        self.prior_mean = np.append(self.prior_mean, [search.shell_index or 0, slope, np.mean(_TAU_RANGE)])
        self.prior_spread = np.append(self.prior_spread, np.maximum(spreads, _HELD))
        self._ranges[THICKNESS] = _TAU_RANGE
        self._straight = np.append(self._straight, [np.inf, np.inf, _STRAIGHT_TAU])

    def _shell_terms(self, wavelength_nm: Real) -> Real:
        constant, slope, curvature = index_terms(wavelength_nm, self.centre_nm)
        return np.stack([constant, slope + _CAUCHY * curvature])

    def _layers(self, spheres: Real, wavelength_nm: Real) -> Real:
        z, core_m = self.sizes(spheres, wavelength_nm)
        shell = spheres[:, SHELL_INDEX:THICKNESS] @ self._shell_terms(wavelength_nm)
        shell_m = np.maximum(shell / self.search.medium_index(wavelength_nm), _LEAST_SHELL_M)
        return np.stack(np.broadcast_arrays(z / core_m, core_m, shell_m, 1 - thickness_share(spheres[:, THICKNESS:])))

    def _values(self, spheres: Real, wavelength_nm: Real) -> tuple[Real, Flags]:
        x, core_m, shell_m, ratio = self._layers(spheres, wavelength_nm)
        nu = mode_numbers(x, core_m, shell_m, ratio, len(self.orders)).real
        return nu, _confined(nu, x)

    def numbers(self, spheres: Real) -> Numbers:
        layers = self._layers(spheres, self.nodes_nm)
        changed = layers[:, None] * (1 - DIFFERENCE * np.eye(4, 5, 1))[..., None, None]
        nu = mode_numbers(changed[0], changed[1], changed[2], changed[3], len(self.orders)).real
        by_size, by_core, by_shell, by_ratio = ((nu[0] - nu[1:]) / DIFFERENCE).swapaxes(2, 3)
        _, core_m, shell_m, ratio = layers[:, :, None]
        medium = self.search.medium_index(self.nodes_nm)
        by_tau = -by_ratio * (1 - ratio + _THIN) / ratio
        sharp = _confined(nu[0], layers[0])
        return Numbers(
            np.where(sharp[:, None], self._at_poles(layers), nu[0]).swapaxes(1, 2),
            by_size,
            by_core / (core_m * medium),
            sharp,
            (by_shell / (shell_m * medium), by_tau),
        )

    def _columns(self, slopes: list[Real]) -> Real:
        by_shell, by_tau = slopes[2:]
        shell = by_shell[:, None] * self._shell_terms(self.peaks.wavelength_nm)
        return np.concatenate([super()._columns(slopes), shell, by_tau[:, None]], axis=1)

    def _exact(self, spheres: Real, lines: tuple[Integers, Integers], family: Integers, l: Integers, *_: Real) -> Real:
        return np.asarray(
            self._at_poles(self._layers(spheres, self.peaks.wavelength_nm)[:, *lines])[np.arange(l.size), family]
        )

    def _at_poles(self, layers: Real) -> Real:
        """The complex ν, followed along x to where it is real. It is l + ½ at a pole, however leaky that is."""
        x, core_m, shell_m, ratio = layers
        nu, further = mode_numbers(np.stack([x, x * (1 + DIFFERENCE)]), core_m, shell_m, ratio, len(self.orders), True)
        return np.asarray(nu.real + nu.imag * np.clip(np.tan(np.angle(further - nu)), -1, 1))

    def _cells(self, spheres: Real, nu: Real, shown: Flags) -> Real:
        return np.asarray(np.round(nu - nu[:, :1] % 1) * shown)


def _confined(nu: Real, x: Real) -> Flags:
    """Whether each family is totally reflected at the first wavelength, and has a root at all of them."""
    return np.asarray((nu[:, 0] > x[:, :1]) & (nu > 0).all(axis=1))


def shell_trials(peaks: Peaks, search: Search, centre_nm: float, most: int, progress: Progress) -> list[Trials]:
    """The `most` promising different spheres.

    Each of the best combs is tried as every family and l. That leaves a plane of core index and thickness, which is
    sampled as finely as the other families' phases change, and scored from a map of what a family would explain.
    """
    band = ShellBand(peaks, search, centre_nm)
    turn, shell = 2000 * np.pi / centre_nm, band.prior_mean[SHELL_INDEX]
    low, high = min(band.index_range[0], shell), max(band.index_range[1], shell)
    densest = min(_DENSITY_REACH * turn * search.radius_um[1] * high, LARGEST_SIZE)
    combs = find_combs(peaks, (1 - THICKEST) * turn * search.radius_um[0] * low / _DENSITY_REACH, densest, _COMBS)
    surveys: list[_Survey] = []
    parts: list[tuple[Real, Integers, Real]] = []
    for number, comb in enumerate(combs):
        report = nth_stage(stage(progress, 0, 0.8), number, len(combs))
        if not (survey := next((each for each in surveys if each.covers(comb)), None)):
            surveys.append(survey := _Survey(band, comb, low, high, nth_stage(report, 0, 2)))
        parts += _along(comb, band, survey, nth_stage(report, 1, 2))
    if not sum(each[1].size for each in parts):
        return []
    spheres, families, priors = (np.concatenate(each) for each in zip(*parts, strict=True))
    return [shortlist(band, spheres, families, most, stage(progress, 0.8, 1), priors)]


class _Survey:
    """Every family of the spheres whose lines are about as dense as a comb's.

    Attributes:
        x, index, tau: The axes.
        tables: ν, ∂ν/∂ln x and ∂ν/∂n, as (x, index, τ, quantity, family).
    """

    # Combs within this factor in density share a survey.
    _MARGIN = 1.06

    def __init__(self, band: ShellBand, comb: Comb, low: float, high: float, progress: Progress) -> None:
        self.density, self.medium = comb.density, float(band.search.medium_index(band.centre_nm))
        steps = np.array(_SURVEY_STEPS) * np.minimum([1, *[np.sqrt(_SURVEY_NU / comb.density)] * 2], 1)
        reach = _DENSITY_REACH * self._MARGIN
        sizes = np.log(comb.density * self.medium * np.array([1 / (reach * high), reach / (low * (1 - THICKEST / 2))]))
        # A known index still needs neighbours, for the slope.
        indices = np.array(band.index_range) + np.array([-1, 1]) * TOLERANCE / comb.density
        log_x, self.index, self.tau = (
            np.linspace(start, stop, int((stop - start) / step) + 2)
            for (start, stop), step in zip((sizes, indices, _TAU_RANGE), steps, strict=True)
        )
        self.x, rows = np.exp(log_x), []
        layers = self.index[:, None] / self.medium, band.prior_mean[SHELL_INDEX] / self.medium
        for number, x in enumerate(self.x):
            progress(number / self.x.size)
            rows.append(mode_numbers(x, *layers, 1 - thickness_share(self.tau), len(band.orders)).real)
        nu = np.where(np.array(rows) > 0, rows, np.nan)
        by_size = np.gradient(nu, self.x, axis=0) * self.x[:, None, None, None]
        self.tables = np.stack([nu, by_size, np.gradient(nu, self.index, axis=1)], axis=3).astype(np.float32)

    def covers(self, comb: Comb) -> bool:
        return bool(abs(np.log(comb.density / self.density)) < np.log(self._MARGIN))

    def numbers_of(self, family: int, density: float) -> Real:
        """Each l + ½ at which some sphere has lines of this family, about so dense once it has a dispersion."""
        nu, by_size = self.tables[..., 0, family], self.tables[..., 1, family]
        fitting = nu[
            (nu > self.x[:, None, None]) & (by_size > density / _DENSITY_REACH) & (by_size < self._MARGIN * density)
        ]
        return np.arange(int(fitting.min()), fitting.max()) + 0.5 if fitting.size else np.empty(0)

    def anchored(self, anchor: int, families: Integers, nu: Real) -> tuple[Real, Real]:
        """x and the tables of `families` where the anchor has each `nu`, as (ν, index, τ, ...). NaN if it never has."""
        plane = self.index.size * self.tau.size
        tables = np.take(self.tables, families, axis=-1).reshape(-1, 3, families.size)
        own, wanted = self.tables[..., 0, anchor].copy(), nu.astype(np.float32)[:, None, None]
        row = np.clip(sum((~(each >= wanted)).view(np.int8) for each in own) - 1, 0, self.x.size - 2).astype(np.int64)
        at = row * plane + np.arange(plane).reshape(own.shape[1:])
        share = (wanted - own.take(at)) / (own.take(at + plane) - own.take(at))
        share[(share < 0) | (share > 1)] = np.nan
        below, above = tables.take(at, axis=0), tables.take(at + plane, axis=0)
        x = self.x[row] + share * np.diff(self.x)[row]
        return np.asarray(x), np.asarray(below + share[..., None, None] * (above - below))


@dataclass(frozen=True)
class _Gains:
    """What a second family adds to the score, over how much denser it is than a comb, and its phase against it."""

    table: Real
    stretch_step: float

    @classmethod
    def beside(cls, comb: Comb, peaks: Peaks) -> "_Gains":
        teeth = comb.density * (comb.wavelength_nm / peaks.wavelength_nm - 1)
        variance = TOLERANCE**2 + (2 * peaks.error_nm * comb.density / comb.wavelength_nm) ** 2
        others = _match(teeth, variance) < 0.5
        step = TOLERANCE / max(np.abs(teeth).max(), 1)
        densities = 1 + np.arange(-_WIDEST_STRETCH, _WIDEST_STRETCH, step)
        phases = (np.arange(_PHASE_BINS)[:, None] + 0.5) / _PHASE_BINS
        rows = []
        for density in densities:
            match = _match(phases + density * teeth, variance)
            rows.append(_gain(match, match * others, _reward(variance), density * np.ptp(teeth) + 0.5))
        return cls(np.maximum(rows, 0).astype(np.float32), step)

    def _rows(self, stretch: Real) -> Integers:
        return np.clip((stretch + _WIDEST_STRETCH) / self.stretch_step + 0.5, 0, len(self.table) - 1).astype(np.int64)

    def at(self, phase: Real, stretch: Real) -> Real:
        return self.table[self._rows(stretch), np.floor(phase * _PHASE_BINS).astype(np.int64) % _PHASE_BINS]

    def at_best(self, stretch: Real) -> Real:
        """At any phase, and a stretch that is roughly this."""
        return np.asarray(maximum_filter1d(self.table.max(axis=1), _ROUGH_ROWS)[self._rows(stretch)])


def _along(comb: Comb, band: ShellBand, survey: _Survey, progress: Progress) -> Iterator[tuple[Real, Integers, Real]]:
    """For each family that this comb could be, the best spheres, that family, and their log priors."""
    gains, mean, spread = _Gains.beside(comb, band.peaks), band.prior_mean, band.prior_spread
    for anchor in range(band.families):
        progress(anchor / band.families)
        # The anchor, then the other families of its own and the neighbouring radial orders.
        near = [each for each in range(band.families) if abs(each // 2 - anchor // 2) <= 1 and each != anchor]
        if not (nus := survey.numbers_of(anchor, comb.density)).size:
            continue
        x, tables = survey.anchored(anchor, np.array([anchor, *near]), nus)
        nu, by_size, by_core = np.moveaxis(tables, 3, 0)
        index = np.broadcast_to(survey.index[:, None], x.shape)
        by_shell = (by_size - by_core * index[..., None]) / mean[SHELL_INDEX]
        # The comb's density sets the two dispersions, each as far as its prior and its weight in the mode allow.
        excess = comb.density - by_size[..., 0] - by_core[..., 0] * mean[2] - by_shell[..., 0] * mean[SHELL_SLOPE]
        weights = by_core[..., 0] * spread[2], by_shell[..., 0] * spread[SHELL_SLOPE]
        variance = weights[0] ** 2 + weights[1] ** 2 + (comb.density * (comb.relative_error + TOLERANCE / 4)) ** 2
        slope, shell_slope = (
            mean[at] + spread[at] * weight * excess / variance
            for at, weight in zip((2, SHELL_SLOPE), weights, strict=True)
        )
        density = by_size + by_core * slope[..., None] + by_shell * shell_slope[..., None]
        radius_nm, sigmas = x * comb.wavelength_nm / (2 * np.pi * survey.medium), excess / np.sqrt(variance)
        smallest, largest = 1000 * np.array(band.search.radius_um)
        allowed = (sigmas > _SLOPE_REACH[0]) & (sigmas < _SLOPE_REACH[1]) & (nu[..., 0] > x)
        allowed &= (radius_nm > (1 - _SIZE_SLACK) * smallest) & (radius_nm < (1 + _SIZE_SLACK) * largest)
        # A family that has no lines gets a density at which the map is empty.
        stretch = np.where(nu > x[..., None], np.nan_to_num(density / density[..., :1] - 1, nan=1), 1)[..., 1:]
        phase = np.nan_to_num(nu - nu[..., :1])[..., 1:]
        tau = np.broadcast_to(survey.tau, x.shape)
        rest = np.stack([radius_nm, index, slope, shell_slope, tau, sigmas], axis=-1)
        radius_nm, index, slope, shell_slope, tau, _, prior = _best_samples(phase, stretch, rest, allowed, gains).T
        curvature, shell = (np.full(tau.size, mean[at]) for at in (3, SHELL_INDEX))
        # The survey's indices are those at the comb.
        index = index + slope * (comb.wavelength_nm / band.centre_nm - 1)
        spheres = np.column_stack([np.log(radius_nm), index, slope, curvature, shell, shell_slope, tau])
        if tau.size:
            found = band._values(spheres, np.array([comb.wavelength_nm]))[0][:, 0, anchor]
            spheres[:, 0] -= (found % 1 - 0.5) / comb.density
            yield spheres, np.full(tau.size, anchor), prior


def _best_samples(phase: Real, stretch: Real, rest: Real, allowed: Flags, gains: _Gains) -> Real:
    """`rest` at the best sample of each numbering of the families. Arguments are (l, index, τ, ...) on the survey.

    The last of `rest` is how many standard deviations the dispersion lies from its prior. One more column is added,
    the log of the share of its cell that a sample stands for: a thick shell has so many ways to match by luck.
    """
    l, row, column = np.nonzero(allowed[:, 1:, 1:] | allowed[:, :-1, :-1])

    def corners(values: Real) -> Real:
        return np.stack([values[l, row + down, column + across] for down in (0, 1) for across in (0, 1)])

    phase, stretch, rest = corners(phase), corners(stretch), corners(rest)
    sharp = (stretch < 1).all(axis=0)
    phase, stretch = phase * sharp, np.where(sharp, stretch, 1)
    # Index and thickness nearly make up for each other, so a cell's phases cover a sliver: count by its area.
    down, across = phase[2] - phase[0], phase[1] - phase[0]
    lengths = (down**2).sum(axis=1), (across**2).sum(axis=1)
    area = np.sqrt(np.maximum(lengths[0] * lengths[1] - (down * across).sum(axis=1) ** 2, 0))
    counts = (area / _SAMPLE_STEP**2 + np.sqrt(np.maximum(*lengths)) / _SAMPLE_STEP + 1).astype(np.int64)
    cells = np.flatnonzero(np.isfinite(rest).all(axis=(0, 2)))
    promise = np.sort(gains.at_best(stretch[:, cells].mean(axis=0)), axis=1)[:, -2:].sum(axis=1)
    cells = cells[promise >= _PROMISING * promise.max(initial=0)]
    taken = _within_budget(counts[cells])
    cell = np.repeat(cells, taken)
    u, v = (np.arange(cell.size) * _EVEN_FILL[:, None] % 1).astype(np.float32)

    def everywhere(values: Real) -> Real:
        first, across, down, last = values[:, cells].swapaxes(1, 2).astype(np.float32)
        start, by_v, by_u, twist = np.repeat(
            [first, across - first, down - first, last + first - across - down], taken, axis=2
        )
        return np.asarray(start + u * (by_u + v * twist) + v * by_v)

    phases = everywhere(phase)
    gain = gains.at(phases, everywhere(stretch))
    prior = -np.log(counts[cell])
    score = gain.sum(axis=0) + prior - rest[0, cell, -1] ** 2 / 2
    best = np.flatnonzero(score > _PROMISING * score.max(initial=0))
    phases, gain, score = phases[:, best], gain[:, best], score[best]
    # Two families that fall on the same peaks explain them only once.
    for one, other in combinations(range(len(gain)), 2):
        twice = np.minimum(gain[one], gain[other]) * (
            np.abs((phases[one] - phases[other] + 0.5) % 1 - 0.5) < _SAME_PHASE
        )
        gain[other] -= twice
        score -= twice
    ranked = np.argsort(-score)[: _REPEATS * _KEPT_PER_ANCHOR]
    labels = np.vstack([l[cell[best]], np.round(phases / _SAME_NU) * (gain > 0)])[:, ranked]
    firsts = np.unique(np.sqrt(_PRIMES[: len(labels)]) @ labels, return_index=True)[1]
    best = best[ranked[np.sort(firsts)[:_KEPT_PER_ANCHOR]]]
    u, v = u[best], v[best]
    weights = np.stack([(1 - u) * (1 - v), (1 - u) * v, u * (1 - v), u * v])
    return np.column_stack([np.einsum("cs,csk->sk", weights, rest[:, cell[best]]), prior[best]])


def _within_budget(counts: Integers) -> Integers:
    """The counts, with the largest cut to one level if they add up to more than `_MOST_SAMPLES`."""
    rising = np.sort(counts)
    affordable = np.cumsum(rising) + rising * np.arange(counts.size)[::-1] <= _MOST_SAMPLES
    return np.asarray(np.minimum(counts, rising[affordable].max(initial=1)))
