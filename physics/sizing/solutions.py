"""The radius and index of a sphere from its peaks, with every rival that the peaks allow."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from physics.arrays import Real
from physics.mie.resonances import Polarization
from physics.progress import Progress, stage, unwatched
from physics.sizing._outcome import Linearised, of_lines
from physics.sizing._shells import SHELL_INDEX, THICKNESS, ShellBand, shell_trials, tau_of, thickness_share
from physics.sizing.assignments import TABLE_ERROR, Assignments, assign, log_evidence_of_chance, polished, shifted
from physics.sizing.band import ORDERS_AT_ONCE, Band, Search, index_terms
from physics.sizing.modes import POLARIZATIONS
from physics.sizing.peaks import Peaks
from physics.sizing.trials import TOLERANCE, best_trials, quotas, shortlist

MIN_PEAKS = 3
# The search starts on this many neighbouring peaks, and then takes in the rest.
_FIRST_PEAKS = 48
# Each round's slack, as a share of a family's spacing, and the number of trials that go on from it.
_ROUNDS = ((TOLERANCE, 400), (0.006, 300), (0.002, 160), (TABLE_ERROR, 100), (TABLE_ERROR, 80))
# So many assignments are fitted on exact poles.
_FINALISTS = 40
# The best assignments are also tried with every l changed by these amounts, first coarsely and then finely.
_LEAPS, _STEPS = np.array([1, 2, 4, 8, 14]), np.array([1, 2, 3])
# The slack of each round after more peaks are taken in.
_WIDENING = (0.006, 0.002, TABLE_ERROR)
# An assignment this far behind in log evidence will not catch up.
_HOPELESS = 60.0
# Assignments that give this share of the peaks the same lines are one.
_SAME_LINES = 0.6
# A following frame is tried with each of its strongest few peaks as a line of each family, up to so many l away.
# The best ten of those go on.
_ANCHORS, _FOLLOWED_STEPS, _FOLLOWED_TRIALS = 4, 3, 10
# Its rounds, as slack and how far behind an assignment may be; the last says which are worth listing.
_FOLLOWING, _FOLLOWED_WITHIN = ((0.003, 2 * _HOPELESS), (TABLE_ERROR, _HOPELESS)), 25.0


@dataclass(frozen=True)
class Line:
    """A peak with its label.

    `blended` means that a second line lies within its width. The peak then counts for less, and `fitted_nm` lies
    between the two lines.
    """

    wavelength_nm: float
    polarization: Polarization
    mode_number: int
    radial_order: int
    fitted_nm: float
    error_nm: float
    blended: bool


@dataclass(frozen=True)
class Shell:
    """A fitted shell. Its index and dispersion G move only as far as their priors allow."""

    thickness_nm: float
    thickness_uncertainty_nm: float
    index: float
    dispersion: float


@dataclass(frozen=True)
class Solution:
    """One assignment of lines to the peaks, and the sphere that fits it.

    Attributes:
        index, index_slope_per_nm: At `wavelength_nm`.
        curvature: C of `physics.sizing.band`, which is fitted so that it does not bias the rest.
        uncertainties: Of the radius, index and slope, if this assignment is the right one.
        log_odds: The natural logarithm of its evidence over that for peaks at random.
        scatter: How many times more the peaks scatter than their errors.
        errors_known: Whether those errors were measured or stated, rather than assumed.
        shell: None for a homogeneous sphere. With one, the radius is the outer one and the index the core's.
        linearised: What its budget is made from.
        whole_spectrum: Whether it was fitted to the whole spectrum of emission, and not to the peaks alone.
    """

    radius_um: float
    index: float
    index_slope_per_nm: float
    wavelength_nm: float
    curvature: float
    uncertainties: tuple[float, float, float]
    lines: tuple[Line, ...]
    log_odds: float
    scatter: float
    errors_known: bool = False
    shell: Shell | None = None
    linearised: Linearised | None = field(default=None, compare=False, repr=False)
    whole_spectrum: bool = False

    @property
    def rms_pm(self) -> float:
        return 1000 * float(np.sqrt(np.mean([(each.wavelength_nm - each.fitted_nm) ** 2 for each in self.lines])))

    @property
    def families(self) -> set[tuple[int, Polarization]]:
        return {(each.radial_order, each.polarization) for each in self.lines}

    def index_at(self, wavelength_nm: float) -> float:
        """The fitted index, which is an extrapolation beyond the peaks."""
        return float(_row(self)[1:4] @ index_terms(np.asarray(wavelength_nm, dtype=float), self.wavelength_nm))


def size_sphere(
    peaks: Peaks, search: Search, centre_nm: float | None = None, progress: Progress = unwatched
) -> tuple[Solution, ...]:
    """The different spheres that could give these peaks, the likeliest first. None is needed to start from.

    The index is stated at `centre_nm`, by default the whole nanometre in the middle of the peaks.
    """
    if len(peaks) < MIN_PEAKS:
        return ()
    centre = centre_nm or float(np.round((peaks.wavelength_nm[0] + peaks.wavelength_nm[-1]) / 2))
    first, *wider = _windows(peaks)
    trials = best_trials if search.shell_index is None else shell_trials
    runs = trials(peaks.only(first), search, centre, _ROUNDS[0][1], stage(progress, 0, 0.6))
    found = [
        (each.band, assign(each.band, each.spheres, each.shown, np.ones(each.scores.size), TOLERANCE)) for each in runs
    ]
    for number, (slack, most) in enumerate(_ROUNDS[1:]):
        progress(0.6 + 0.05 * number)
        found = [(band, _settled(band, each, [slack])) for band, each in _leading(found, most, np.inf)]
    for window in wider:
        progress(0.8)
        found = [(_band(peaks.only(window), search, centre, band.orders[0]), each) for band, each in found]
        found = [(band, _settled(band, each, _WIDENING)) for band, each in _leading(found, _FINALISTS, _HOPELESS)]
    finalists = []
    for band, each in _leading(found, _FINALISTS, _HOPELESS):
        progress(0.9)
        # The nearest rivals of all are the same lines, numbered higher or lower.
        for steps in _LEAPS, _STEPS:
            neighbours = shifted(band, each.best(3, _HOPELESS), np.append(steps, -steps))
            each = _joined(each, _settled(band, neighbours.best(_FINALISTS, _HOPELESS), [TABLE_ERROR]))
        finalists.append((band, _settled(band, each.best(2 * _FINALISTS, _HOPELESS), [TABLE_ERROR])))
    progress(0.95)
    return _solutions(_leading(finalists, _FINALISTS, _HOPELESS))


def follow(peaks: Peaks, last: Solution, search: Search) -> tuple[Solution, ...]:
    """As `size_sphere`, but only among spheres within a few mode numbers of `last`."""
    if len(peaks) < MIN_PEAKS:
        return ()
    orders = [order for order, _ in last.families]
    lowest = max(min(min(orders), max(orders) - ORDERS_AT_ONCE + 3), min(orders) - 1, 1)
    band = _band(peaks, search, last.wavelength_nm, lowest)
    families = np.array(
        [
            2 * band.orders.index(order) + POLARIZATIONS.index(name)
            for order, name in sorted(last.families)
            if order in band.orders
        ]
    )
    anchors, steps = np.argsort(-peaks.strength)[:_ANCHORS], np.arange(-_FOLLOWED_STEPS, _FOLLOWED_STEPS + 1)
    peak, family, step = (each.ravel() for each in np.meshgrid(anchors, families, steps))
    numbers = band.numbers(_row(last)[None])
    nu, by_size = ((each[0] @ band.at_peaks)[family, peak] for each in (numbers.nu, numbers.by_size))
    wanted, spheres = np.floor(nu) + 0.5 + step, np.tile(_row(last), (nu.size, 1))
    # ν is nearly in proportion to the radius, so one correction puts it on the line.
    by_size = np.maximum(by_size, 2 * _FOLLOWED_STEPS)
    spheres[:, 0] += np.log1p((wanted - nu) / by_size)
    reached, sharp = band._values(spheres, peaks.wavelength_nm[anchors])
    rows, anchor = np.arange(nu.size), np.argmax(peak[:, None] == anchors, axis=1)
    spheres[:, 0] += (wanted - reached[rows, anchor, family]) / (by_size + wanted - nu)
    usable = sharp[rows, family]
    if not usable.any():
        return ()
    trials = shortlist(band, spheres[usable], family[usable], _FOLLOWED_TRIALS, unwatched)
    shown = trials.shown | np.isin(np.arange(band.families), families)
    found = assign(band, trials.spheres, shown, np.full(trials.scores.size, last.scatter**2), TOLERANCE)
    for slack, within in _FOLLOWING:
        found = _settled(band, found.best(steps.size, within), [slack])
    return _solutions(_leading([(band, found)], steps.size, _FOLLOWED_WITHIN))


def _band(peaks: Peaks, search: Search, centre_nm: float, lowest_order: int) -> Band:
    if search.shell_index is None:
        return Band(peaks, search, centre_nm, lowest_order)
    return ShellBand(peaks, search, centre_nm)


def _leading(found: Sequence[tuple[Band, Assignments]], most: int, within: float) -> list[tuple[Band, Assignments]]:
    """About `most` assignments in all, at most `within` below the best in log evidence."""
    found = [(band, each.best(most, within)) for band, each in found]
    least = max((each.log_evidence.max(initial=-np.inf) for _, each in found), default=0) - within
    allowed = quotas([each.log_evidence[each.log_evidence > least] for _, each in found], most)
    return [(band, each.best(count, within)) for (band, each), count in zip(found, allowed, strict=True) if count]


def _windows(peaks: Peaks) -> Iterator[slice]:
    """Ever more of the peaks, from the strongest run outwards."""
    count, ranks = min(len(peaks), _FIRST_PEAKS), np.argsort(np.argsort(peaks.strength, kind="stable"))
    middle = int(np.argmax(np.convolve(ranks, np.ones(count), mode="valid"))) + count // 2
    while True:
        start = int(np.clip(middle - count // 2, 0, len(peaks) - count))
        yield slice(start, start + count)
        if count == len(peaks):
            return
        count = min(2 * count, len(peaks))


def _settled(band: Band, found: Assignments, slacks: Sequence[float]) -> Assignments:
    for slack in slacks if found.scatter.size else ():
        found = assign(band, found.spheres, found.shown, found.scatter, slack)
    return found


def _joined(first: Assignments, second: Assignments) -> Assignments:
    return Assignments(*(np.concatenate([value, vars(second)[name]]) for name, value in vars(first).items()))


def _row(solution: Solution) -> Real:
    slope = -solution.index_slope_per_nm * solution.wavelength_nm
    row = [np.log(1000 * solution.radius_um), solution.index, slope, solution.curvature]
    if shell := solution.shell:
        row += [shell.index, shell.dispersion, tau_of(shell.thickness_nm / (1000 * solution.radius_um))]
    return np.array(row)


def _solutions(found: Sequence[tuple[Band, Assignments]]) -> tuple[Solution, ...]:
    """The exact fits."""
    made = []
    for band, rough in found:
        each = polished(band, rough)
        odds, scatters = (each.log_evidence - log_evidence_of_chance(band)).tolist(), np.sqrt(each.scatter).tolist()
        for row, linear in enumerate(of_lines(band, each)):
            if np.isfinite(odds[row]):
                lines = _lines(band, each, row)
                made.append(_solution(band, linear, each.covariance[row], lines, odds[row], scatters[row]))
    return _distinct(made)


def _distinct(solutions: Sequence[Solution]) -> tuple[Solution, ...]:
    """The best first. Of those that give most peaks the same lines, the best stands for all."""
    kept: dict[Solution, set[object]] = {}
    for solution in sorted(solutions, key=lambda each: -each.log_odds):
        labels: set[object] = {(e.wavelength_nm, e.polarization, e.mode_number, e.radial_order) for e in solution.lines}
        if all(len(labels & other) <= _SAME_LINES * len(labels) for other in kept.values()):
            kept[solution] = labels
    return tuple(kept)


def _lines(band: Band, found: Assignments, row: int) -> tuple[Line, ...]:
    parts = found.family, found.l, found.residual_nm, found.sigma_nm, found.partner
    columns = (each[found.matched[row]].tolist() for each in (band.peaks.wavelength_nm, *(e[row] for e in parts)))
    return tuple(
        Line(at, POLARIZATIONS[family % 2], l, band.orders[family // 2], at - residual, sigma, partner >= 0)
        for at, family, l, residual, sigma, partner in zip(*columns, strict=True)
    )


def _solution(
    band: Band, linear: Linearised, covariance: Real, lines: tuple[Line, ...], log_odds: float, scatter: float
) -> Solution:
    sphere, deviations, centre, shell = linear.row, np.sqrt(np.diag(covariance)).tolist(), band.centre_nm, None
    radius_nm, index = float(np.exp(sphere[0])), float(sphere[1])
    slope, curvature, slope_error = (*sphere[2:4].tolist(), deviations[2]) if band.search.dispersion else (0.0,) * 3
    if linear.has_shell:
        thickness = radius_nm * thickness_share(sphere[THICKNESS])
        uncertainty = radius_nm * np.exp(sphere[THICKNESS]) * deviations[THICKNESS]
        shell = Shell(float(thickness), float(uncertainty), *sphere[SHELL_INDEX:THICKNESS].tolist())
    numbers = radius_nm / 1000, index, 0 - slope / centre, centre, curvature
    uncertainties = radius_nm / 1000 * deviations[0], deviations[1], slope_error / centre
    return Solution(*numbers, uncertainties, lines, log_odds, scatter, band.peaks.errors_known, shell, linear)
