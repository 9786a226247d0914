"""Second looks at a fit to the peaks: by the whole spectrum, and for a thin film that moves the radius unseen."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from physics.arrays import Integers, Real
from physics.cache import cached
from physics.progress import Progress, unwatched
from physics.sizing._emission import Emission, Emitted, points_of
from physics.sizing._layered import LARGEST_SIZE
from physics.sizing._linear import FEWEST_POINTS
from physics.sizing._outcome import with_priors
from physics.sizing._shells import ShellBand, tau_of
from physics.sizing.assignments import TABLE_ERROR, Assignments, assign, shifted
from physics.sizing.band import ORDERS_AT_ONCE, Band, Search
from physics.sizing.modes import POLARIZATIONS
from physics.sizing.peaks import Peaks
from physics.sizing.solutions import Line, Solution, _band, _distinct, _row, _settled, _solution, _solutions
from physics.sizing.trials import TOLERANCE
from physics.sizing.verdict import RIVAL_LOG_ODDS, _hides_a_film, judge

# Fewer peaks than this, which is one more than a sphere has numbers, may not have led to the true sphere at all.
_FEWEST_PEAKS = 5
# If none of so many spheres describes the spectrum, it is not one that the model can have.
_FIRST_TRIES = 6
# They lie within the first number of the best in the peaks' log odds. Blends can put those odds out by several units,
# so a sphere within the second number is worth a fit.
_FIRST_WITHIN, _CLOSE = 25.0, 2 * RIVAL_LOG_ODDS
# A sphere is out of reach this far above the best in χ², four times the rise of a rival; or at this χ² a point.
_OUT_OF_REACH, _HOPELESS = 8 * RIVAL_LOG_ODDS, 2.0
# A second line counts in a peak if it gives this share of the curvature that the first does.
_BLEND_SHARE = 0.1

# More lines than this show a film by their misfit, unless they scatter less than the second number times their errors.
_FEW_LINES, _SUSPECT_SCATTER = 14, 1.2
# A film is better if it gains this in log odds. A rival's radius differs by more than this share, so by a whole l.
_BETTER, _OTHER_RADIUS = 2.0, 0.01
# A thin film acts through its thickness times this step in index, so one step stands for all; oil on water has it.
_FILM_STEP = 0.1
# The plain fit makes up for such a film by numbering the lines lower.
_L_STEPS = np.arange(-1, 5)


def settled(peaks: Peaks, solutions: Sequence[Solution], search: Search, progress: Progress) -> Sequence[Solution]:
    """Those of the whole spectrum, if it can be fitted and the peaks leave a doubt, as they do of any shell."""
    if not solutions:
        return solutions
    best = solutions[0]
    verdict = judge(best, solutions, len(peaks), search)
    open_to_film = best.shell or _suspect(best) or _hides_a_film(best, verdict, len(peaks), search)
    close = any(each.log_odds > best.log_odds - _CLOSE for each in solutions[1:])
    if verdict.well_determined and not open_to_film and not close:
        return solutions
    lost: tuple[Solution, ...] = ()
    if peaks.spectrum is not None and sum(_is_next(each, best) for each in solutions) < 2:
        band = _band(peaks, search, best.wavelength_nm, min(best.families)[0])
        lost = _solutions([(band, _renumbered(band, _row(best), best, np.array([-1, 1])))])
    return by_spectrum(peaks, [*solutions, *lost], search, progress) or solutions


def by_spectrum(
    peaks: Peaks, solutions: Sequence[Solution], search: Search, progress: Progress = unwatched
) -> tuple[Solution, ...]:
    """The solutions, fitted again to the whole spectrum and weighed by that; none if no sphere describes it."""
    if len(peaks) < _FEWEST_PEAKS or points_of(peaks).shape[1] < FEWEST_POINTS:
        return ()
    emission, top = _emission(peaks, search, solutions[0]), max(each.log_odds for each in solutions)
    fits: dict[Solution, Emitted] = {}
    waiting, unfitted, (smallest, largest) = list(solutions), [], np.log(1000 * np.array(search.radius_um))
    first = [each for each in solutions[:_FIRST_TRIES] if each.log_odds > top - _FIRST_WITHIN]
    winner: Solution | None = None
    best, tied, within = solutions[0], False, _HOPELESS * emission.x.size

    def threatens(other: Solution) -> bool:
        """Once the best has a rival, further fits would hardly make it sure."""
        return not tied and (_is_next(other, best) or (winner is not None and other.log_odds > best.log_odds - _CLOSE))

    while wanted := [e for e in waiting if e in first or threatens(e)]:
        progress(1 - len(waiting) / len(solutions))
        waiting.remove(each := wanted[0])
        if not (found := emission.fitted(_row(each), within)):
            unfitted.append(each)
        elif smallest <= found.sphere[0] <= largest:
            fits[each], within = found, min(within, found.misfit + _OUT_OF_REACH)
            best, *others = sorted(fits, key=lambda one: -fits[one].log_evidence)
            winner = best if fits[best].describes else None
            tied = any(fits[best].log_evidence - fits[other].log_evidence < RIVAL_LOG_ODDS for other in others)
    if not winner:
        return ()
    # The winner takes the best odds of the peaks. A rival that was not fitted keeps its own.
    made = [_of_fit(emission.band, found, each, top - fits[winner].log_evidence) for each, found in fits.items()]
    made += [each for each in (*unfitted, *waiting) if each.log_odds > top - RIVAL_LOG_ODDS]
    return _distinct([each for each in made if each.lines])


def _is_next(other: Solution, best: Solution) -> bool:
    """Whether it gives most peaks the next l up or down. Blends can mislead the peaks against it."""
    labels = [
        {(e.wavelength_nm, e.polarization, e.radial_order): e.mode_number for e in s.lines} for s in (other, best)
    ]
    return sum(abs(labels[0].get(peak, l) - l) == 1 for peak, l in labels[1].items()) > len(best.lines) / 2


def _renumbered(band: Band, start: Real, like: Solution, steps: Integers) -> Assignments:
    """The families of `like` from the sphere `start`, with every l raised by each step."""
    families = [2 * (order - band.orders[0]) + POLARIZATIONS.index(name) for order, name in like.families]
    shown = np.isin(np.arange(band.families), families)[None]
    return shifted(band, assign(band, start[None], shown, np.array([like.scatter**2]), TOLERANCE), steps)


def _emission(peaks: Peaks, search: Search, like: Solution) -> Emission:
    spacing = like.wavelength_nm**2 / (2000 * np.pi * like.radius_um * like.index)
    return Emission(_band(peaks, search, like.wavelength_nm, 1), spacing)


def _of_fit(band: Band, found: Emitted, start: Solution, offset: float) -> Solution:
    """Each peak is labelled with the line that bends the spectrum most there."""
    peaks, poles, lines = band.peaks, found.poles, {}
    centres = poles.at_nm.real + (found.sphere - poles.sphere) @ poles.slopes.real
    for at, width, error in zip(peaks.wavelength_nm.tolist(), peaks.width_nm, peaks.error_nm, strict=True):
        points = np.abs(found.x - (at + width * np.array([[-1], [0], [1]]))).argmin(axis=1)
        bends = found.lines[:, points] @ [-1, 2, -1] * (np.abs(centres - at) < width)
        if bends[line := int(np.argmax(bends))] > 0:
            weights = bends * (bends > _BLEND_SHARE * bends[line])
            middle = float(np.average(centres, weights=weights))
            error = float(np.sqrt(error**2 + np.average((centres - middle) ** 2, weights=weights)))
            order, tm = divmod(int(poles.family[line]), 2)
            blended = bool(np.count_nonzero(weights) > 1)
            lines[at] = line, Line(at, POLARIZATIONS[tm], int(poles.l[line]), order + 1, middle, error, blended)
    # Two peaks cannot be one line: the nearer stays.
    kept = dict(sorted(lines.values(), key=lambda each: -abs(each[1].wavelength_nm - each[1].fitted_nm)))
    labelled = tuple(sorted(kept.values(), key=lambda each: each.wavelength_nm))
    ones = np.ones(found.sphere.size)
    linear = with_priors(band, found.sphere, start.wavelength_nm * ones, 0 * ones, ones, found.slopes)
    solution = _solution(band, linear, found.covariance, labelled, found.log_evidence + offset, start.scatter)
    return replace(solution, whole_spectrum=True)


def _suspect(plain: Solution) -> bool:
    return not plain.shell and (len(plain.lines) <= _FEW_LINES or plain.scatter > _SUSPECT_SCATTER)


@cached
def film_rival(peaks: Peaks, plain: Solution, search: Search) -> tuple[Solution, float] | None:
    """The same lines under a thin film and its gain in log odds, if it fits better or is a rival of another radius."""
    orders = [order for order, _ in plain.families]
    in_reach = max(orders) <= ORDERS_AT_ONCE and max(each.mode_number for each in plain.lines) < LARGEST_SIZE
    if not plain.errors_known or not in_reach or not _suspect(plain):
        return None
    filmed = replace(search, shell_index=min(plain.index + _FILM_STEP, 5))
    band = ShellBand(peaks, filmed, plain.wavelength_nm)
    found = _renumbered(band, np.concatenate([_row(plain), band.prior_mean[4:-1], [tau_of(0)]]), plain, _L_STEPS)
    coated = _solutions([(band, _settled(band, found, [TOLERANCE / 4, TABLE_ERROR, TABLE_ERROR]))])
    rivals, few = [(each, each.log_odds - plain.log_odds) for each in coated], len(plain.lines) <= _FEW_LINES
    if plain.whole_spectrum and (bare := _emission(peaks, search, plain).fitted(_row(plain))):
        emission = _emission(peaks, filmed, plain)
        near = [each for each, gain in rivals if few or gain > -RIVAL_LOG_ODDS]
        fits = [(each, emission.fitted(_row(each), bare.misfit + _OUT_OF_REACH)) for each in near]
        rivals = [(_of_fit(band, fit, e, 0), fit.log_evidence - bare.log_evidence) for e, fit in fits if fit]
    for each, gain in sorted(rivals, key=lambda rival: -rival[1]):
        moved = abs(each.radius_um / plain.radius_um - 1) > _OTHER_RADIUS
        if gain > _BETTER or (few and moved and gain > -RIVAL_LOG_ODDS):
            return each, gain
    return None
