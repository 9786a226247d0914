"""How far a solution can be trusted, given its rivals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from physics.arrays import Real
from physics.sizing._outcome import assessed
from physics.sizing._shells import THICKEST
from physics.sizing.band import ORDERS_AT_ONCE, RADIUS_LIMITS_UM, Search
from physics.sizing.solutions import Solution

# A rival counts unless the evidence against it is e⁷ ≈ 1100 to one.
RIVAL_LOG_ODDS = 7.0
# Among all trial spheres, the luckiest match to random peaks stays below this.
_PATTERN_LOG_ODDS = 10.0
# Two lines more than the sphere's four numbers, and a shell takes two more.
_FEWEST_LINES, _SHELL_LINES = 6, 2
# With fewer lines, all of one radial order, a film of 10 nm leaves no misfit, and moves the radius by 3 % or more.
_FEWEST_OF_ONE_ORDER, _FILM_SHIFT = 11, 0.03
# One order that explains less than this share of the peaks may be a coated sphere's, and the rest its next order.
_ONE_ORDER_SHARE = 0.9
# Blends and uneven noise make a true sphere's lines scatter up to about this many times their errors.
_FAR_SCATTER = 2.5
# An index is as good as known if its range is narrower than this.
_KNOWN_INDEX = 0.01
# A true sphere explains at least this share of the peaks; the rest are other orders, blends or noise.
_EXPLAINED_SHARE = 0.7
# Lines that miss by more than this share of their spacing hardly tell one family from another.
_LOOSE_SHARE = 0.02
# So many rivals that differ only in l may not be all. Real dispersions keep them within this share of the radius.
_LONG_LADDER, _WIDEST_LADDER = 8, 0.025
# Such rivals lie within this much of the index, and this share of the radius.
_LADDER_INDEX, _LADDER_RADIUS = 0.03, 0.15


@dataclass(frozen=True)
class Verdict:
    """What speaks against a solution.

    Attributes:
        rivals: Other solutions that the peaks do not rule out.
        uncertainties: Of the radius, index and slope, with the rivals weighed in.
        by_chance: Peaks at random would match some sphere as well.
        few_lines: Too few are left over, after the fit, to check it.
        one_family: A single comb cannot part the radius from the index.
        unexplained: Many peaks have no line.
        loose: The lines miss their peaks by much of their spacing.
        at_index_limit, at_order_limit: The true sphere may lie beyond the search.
        doubtful_start: It continues a frame that was not well determined.
        misses: The model misses the data by far more than their own precision, so it is the wrong model.
        at_radius_limit, at_thickness_limit: As `at_index_limit`.
        thickness_uncertainty_nm: Of a shell, with the rivals weighed in.
    """

    rivals: tuple[Solution, ...]
    uncertainties: tuple[float, float, float]
    by_chance: bool
    few_lines: bool
    one_family: bool
    unexplained: bool
    loose: bool
    at_index_limit: bool
    at_order_limit: bool
    doubtful_start: bool = False
    misses: bool = False
    at_radius_limit: bool = False
    at_thickness_limit: bool = False
    thickness_uncertainty_nm: float = 0.0

    @property
    def well_determined(self) -> bool:
        return not self.rivals and not any(value is True for value in vars(self).values())


def shares(solutions: Sequence[Solution]) -> list[float]:
    """The probability of each, if one of them is right."""
    odds = np.array([each.log_odds for each in solutions])
    weights = np.exp(odds - odds.max())
    return list((weights / weights.sum()).tolist())


def _ladder_spread(chosen: Solution, solutions: Sequence[Solution]) -> Real:
    """The spread over every l, where too many fit to list them all: from a parabola through the evidence of some."""
    rungs = [
        each
        for each in solutions
        if each.families == chosen.families
        and abs(each.index - chosen.index) < _LADDER_INDEX
        and abs(each.radius_um / chosen.radius_um - 1) < _LADDER_RADIUS
        and each.log_odds > chosen.log_odds - RIVAL_LOG_ODDS
    ]
    if len(rungs) < _LONG_LADDER:
        return np.zeros(3)
    radii = np.array([each.radius_um - chosen.radius_um for each in rungs])
    bend = np.polyfit(radii, [each.log_odds for each in rungs], 2)[0]
    # However flat the evidence is, the dispersion of real materials allows no more than this.
    width = 1 / np.sqrt(max(-2 * bend, (_WIDEST_LADDER * chosen.radius_um) ** -2))
    slope_rate = np.polyfit(radii, [each.index_slope_per_nm for each in rungs], 1)[0]
    return np.array([width, 0, abs(slope_rate) * width])


def _weighed(chosen: Solution, solutions: Sequence[Solution], search: Search) -> Verdict:
    """What the rivals and the ends of the search say, whatever was measured."""

    def numbers(each: Solution) -> list[tuple[float, float]]:
        shell = (each.shell.thickness_nm, each.shell.thickness_uncertainty_nm) if each.shell else (0, 0)
        return [*zip((each.radius_um, each.index, each.index_slope_per_nm), each.uncertainties, strict=True), shell]

    values, deviations = np.array([numbers(each) for each in (chosen, *solutions)]).transpose(2, 0, 1)
    squares = (values[1:] - values[0]) ** 2 + deviations[1:] ** 2
    spread = np.maximum(np.sqrt(np.array(shares(solutions)) @ squares), deviations[0])
    low, high = search.index_range(chosen.wavelength_nm)
    # Within one l of where no search goes further, the truth may be the next l; elsewhere the user chose the end.
    rung = chosen.wavelength_nm / (2000 * np.pi * chosen.index)
    reach = (rung if end in RADIUS_LIMITS_UM else 2 * chosen.uncertainties[0] for end in search.radius_um)
    return Verdict(
        rivals=tuple(e for e in solutions if e is not chosen and e.log_odds > chosen.log_odds - RIVAL_LOG_ODDS),
        uncertainties=tuple(np.maximum(spread[:3], _ladder_spread(chosen, solutions)).tolist()),
        by_chance=False,
        few_lines=False,
        one_family=False,
        unexplained=False,
        loose=False,
        at_index_limit=bool(high > low and not low + 1e-6 < chosen.index < high - 1e-6),
        at_order_limit=False,
        at_radius_limit=any(
            abs(chosen.radius_um - end) < near for end, near in zip(search.radius_um, reach, strict=True)
        ),
        at_thickness_limit=bool(values[0, 3] + deviations[0, 3] > 1000 * THICKEST * chosen.radius_um),
        thickness_uncertainty_nm=float(spread[3]),
    )


def judge(chosen: Solution, solutions: Sequence[Solution], peak_count: int, search: Search) -> Verdict:
    """The verdict on one of `solutions`."""
    if chosen.whole_spectrum:
        return _weighed(chosen, solutions, search)
    lines, orders = len(chosen.lines), {order for order, _ in chosen.families}
    misses = [(each.wavelength_nm - each.fitted_nm) * each.mode_number / each.wavelength_nm for each in chosen.lines]
    free_index = bool(np.ptp(search.index_range(chosen.wavelength_nm)) > _KNOWN_INDEX)
    few_lines = lines < _FEWEST_LINES + _SHELL_LINES * bool(chosen.shell)
    highest = min(search.highest_order, ORDERS_AT_ONCE) if chosen.shell else search.highest_order
    checked = chosen.errors_known and chosen.scatter > _FAR_SCATTER
    return replace(
        _weighed(chosen, solutions, search),
        by_chance=chosen.log_odds < _PATTERN_LOG_ODDS,
        few_lines=few_lines,
        one_family=len(chosen.families) == 1 and free_index,
        unexplained=lines < _EXPLAINED_SHARE * peak_count,
        loose=bool(np.sqrt(np.mean(np.square(misses))) > _LOOSE_SHARE),
        at_order_limit=max(orders) == highest and min(orders) > 1,
        misses=bool(
            checked and chosen.linearised and assessed(chosen.linearised, chosen.wavelength_nm, 1, {})[1].misses
        ),
    )


def _hides_a_film(chosen: Solution, verdict: Verdict, peak_count: int, search: Search) -> bool:
    """Whether a solution that passes every test has too few lines to show a thin film, which would move it far."""
    free_index = np.ptp(search.index_range(chosen.wavelength_nm)) > _KNOWN_INDEX
    could_move = free_index and search.radius_um[1] > (1 + _FILM_SHIFT) * chosen.radius_um and not chosen.shell
    few = len(chosen.lines) < max(_FEWEST_OF_ONE_ORDER, _ONE_ORDER_SHARE * peak_count)
    one_order = len({order for order, _ in chosen.families}) == 1 and few
    return bool(verdict.well_determined and could_move and one_order and not chosen.whole_spectrum)
