"""Whether a thin film lies behind a plain sphere's fit: it moves the radius far before its misfit is plain to see."""

from dataclasses import replace

import numpy as np

from physics.cache import cached
from physics.sizing._layered import LARGEST_SIZE
from physics.sizing._shells import ShellBand, tau_of
from physics.sizing.assignments import TABLE_ERROR, assign, shifted
from physics.sizing.band import ORDERS_AT_ONCE, Search
from physics.sizing.modes import POLARIZATIONS
from physics.sizing.peaks import Peaks
from physics.sizing.solutions import Solution, _row, _settled, _solutions
from physics.sizing.trials import TOLERANCE
from physics.sizing.verdict import RIVAL_LOG_ODDS

# More lines than this show a film by their misfit, unless they scatter less than the second number times their errors.
_FEW_LINES, _SUSPECT_SCATTER = 14, 1.2
# A film is better if it gains this in log odds. A rival's radius differs by more than this share, so by a whole l.
_BETTER, _OTHER_RADIUS = 2.0, 0.01
# A thin film acts through its thickness times this step in index, so one step stands for all; oil on water has it.
_FILM_STEP = 0.1
# The plain fit makes up for such a film by numbering the lines lower.
_L_STEPS = np.arange(-1, 5)


@cached
def film_rival(peaks: Peaks, plain: Solution, search: Search) -> Solution | None:
    """The same lines under a thin film, if that fits better, or is a rival with a different radius."""
    orders = [order for order, _ in plain.families]
    in_reach = max(orders) <= ORDERS_AT_ONCE and max(each.mode_number for each in plain.lines) < LARGEST_SIZE
    few = len(plain.lines) <= _FEW_LINES
    if plain.shell or not plain.errors_known or not in_reach or not (few or plain.scatter > _SUSPECT_SCATTER):
        return None
    band = ShellBand(peaks, replace(search, shell_index=min(plain.index + _FILM_STEP, 5)), plain.wavelength_nm)
    start = np.concatenate([_row(plain), band.prior_mean[4:-1], [tau_of(0)]])[None]
    families = [2 * (order - 1) + POLARIZATIONS.index(name) for order, name in plain.families]
    shown = np.isin(np.arange(band.families), families)[None]
    found = shifted(band, assign(band, start, shown, np.array([plain.scatter**2]), TOLERANCE), _L_STEPS)
    for each in _solutions([(band, _settled(band, found, [TOLERANCE / 4, TABLE_ERROR, TABLE_ERROR]))]):
        gain, moved = each.log_odds - plain.log_odds, abs(each.radius_um / plain.radius_um - 1) > _OTHER_RADIUS
        if gain > _BETTER or (few and moved and gain > -RIVAL_LOG_ODDS):
            return each
    return None
