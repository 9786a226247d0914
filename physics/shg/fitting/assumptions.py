"""How far the fitted χ would move if something that the fit held were off, and what the data say of that."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc

from physics._fit import RIVAL_RISE, Held, assess
from physics.arrays import Real
from physics.errors import InputError
from physics.materials.base import _DENSEST_GAS
from physics.progress import Progress, unwatched
from physics.shg import cost
from physics.shg.experiment import debye_length_nm
from physics.shg.fitting._charge import Charges, on_component
from physics.shg.fitting._held import model_change, simplified
from physics.shg.fitting._radius import best_radii, coarse_minimum
from physics.shg.fitting.data import Dataset, _joined
from physics.shg.fitting.fit import Fit
from physics.shg.fitting.freed import obstacle
from physics.shg.fitting.profile import Designs, Freed, Profile, Solution

# A background as a share of each file's peak, the gain of sp over pp, and a spread of radii beyond the stated one.
BACKGROUND, GAIN, SPREAD = 0.02, 1.1, 0.15
# χ(3)Φ₀ over the largest component of χ(2), which is -50 mV at a χ(3) of 2 per volt; and the salt, in mol/l.
_CHARGE, _SALT = -0.1, 1e-4
_MAX_SECONDS = cost.MAX_SECONDS / 2
# A charge is tried on a simpler sphere beyond this time.
_CHARGE_SECONDS = 0.1
# Residuals call for a search of other radii if noise alone would leave them less often than this.
_SUSPICIOUS = 0.01
# With fewer points to spare, the noise is too little known to judge a fall in chi-square by.
_SPARE_POINTS = 10


@dataclass(frozen=True)
class Trial:
    """One assumption put to the test.

    Attributes:
        chi: The best direction had the data held the everyday amount.
        allowed: The best directions for that amount, of either sign, as far as the data cannot rule it out.
        freed_chi: The best direction if the assumption is dropped.
        chance: How often noise alone lowers chi-square as much as dropping it does.
        misfit_left: The share of chi-square that then remains.
        amount: What the data then ask for: a spread, a share of the charge, or a factor on the radii or the potential.
        amount_error: For the charge and the radii, its standard deviation.
    """

    chi: Real
    allowed: tuple[Real, ...]
    freed_chi: Real
    chance: float
    misfit_left: float = 1.0
    amount: float = 0.0
    amount_error: float = 0.0


def trials(fit: Fit, progress: Progress = unwatched) -> dict[str, Trial]:
    """A trial of each of "background", "gain", "spread" and "charge" that the fit held, unless it is too costly.

    Each keeps the fit's weights and follows its minimum. The further spread adds to the stated one in quadrature.
    A fit that holds a double layer tries its "potential" in place of a charge. If the residuals are suspicious,
    "radius" tries other radii, and "swap" the two channels the other way round.
    """
    datasets, errors, freed = [curve.data for curve in fit.curves], [curve.errors for curve in fit.curves], fit.freed
    designs = fit.objective.designs if isinstance(fit.objective, Profile) else Designs.of(datasets)

    def best(tried: Sequence[Dataset], weights: Sequence[Real], tables: Designs, unknowns: Freed) -> Solution:
        progress(0)
        return Profile.of(tried, tables, weights, unknowns).descend(fit.chi)

    def with_background(share: float) -> Solution:
        lowered = [replace(data, values=data.values - share * data.values.max()) for data in datasets]
        return best(lowered, errors, designs, freed)

    def with_gain(gain: float) -> Solution:
        levelled = [replace(data, values=data.values / gain**data.channels) for data in datasets]
        weights = [error / gain**data.channels for data, error in zip(datasets, errors, strict=True)]
        return best(levelled, weights, designs, freed)

    found = {}
    if not freed.background:
        loosened = best(datasets, errors, designs, replace(freed, background=True))
        channels = sum(np.unique(data.channels).size for data in datasets)
        moved = [with_background(BACKGROUND), with_background(-BACKGROUND)]
        found["background"] = _trial(fit, moved, loosened, channels)
    if not freed.gain and not obstacle(datasets, Freed(gain=True)):
        loosened = best(datasets, errors, designs, replace(freed, gain=True))
        found["gain"] = _trial(fit, [with_gain(GAIN), with_gain(1 / GAIN)], loosened)
    if not freed.spread and (both := _widened(datasets, progress)):
        loosened = best(datasets, errors, both, freed)
        trial = _trial(fit, [best(datasets, errors, both.widest(), freed)], loosened)
        found["spread"] = replace(trial, amount=both.spread(loosened.place))
    if charges := _charges(fit):
        everyday, loosened = (best(datasets, errors, each, freed) for each in (charges.held_at(_CHARGE), charges))
        found["charge"] = _charge_trial(fit, charges, _trial(fit, [everyday], loosened))
    if not freed.potential and not freed.spread and (held := sum(datasets[0].charge)):
        charges = Charges.along(datasets, tuple(each / abs(held) for each in datasets[0].charge))
        loosened = best(datasets, errors, charges, freed)
        found["potential"] = replace(_trial(fit, [loosened], loosened), amount=loosened.place / abs(held))
    excused = fit.outcome and (fit.outcome.verdict.excused or not fit.outcome.verdict.sound)
    if excused or any(each.chance < _SUSPICIOUS for each in found.values()):
        # Beside a sphere at the solver's limits, a larger one is refused.
        with contextlib.suppress(InputError):
            loosened, factor, factor_error = best_radii(datasets, errors, freed, progress)
            found["radius"] = replace(_trial(fit, [loosened], loosened), amount=factor, amount_error=factor_error)
        swapped = [replace(data, channels=1 - data.channels) for data in datasets]
        loosened = coarse_minimum(swapped, errors, freed)
        found["swap"] = _trial(fit, [loosened], loosened)
    return found


def _trial(fit: Fit, moved: Sequence[Solution], loosened: Solution, unknowns: int = 1) -> Trial:
    before = fit.chi_square
    allowed = tuple(each.chi for each in moved if each.chi_square < before + RIVAL_RISE * fit.inflation)
    # A wrong model inflates the variance, so the fall is judged by what is left.
    variance = min(fit.inflation, max(loosened.chi_square / fit.degrees_of_freedom, fit.inflation / 100))
    chance = float(chdtrc(unknowns, max(before - loosened.chi_square, 0.0) / variance))
    chance = chance if fit.degrees_of_freedom - unknowns >= _SPARE_POINTS else 1.0
    return Trial(moved[0].chi, allowed, loosened.chi, chance, loosened.chi_square / max(before, 1e-300))


def _charges(fit: Fit) -> Charges | None:
    """The designs with an everyday double layer; None in a gas, if the fit has its own, or if it would be slow."""
    datasets = [curve.data for curve in fit.curves]
    if datasets[0].experiment.debye_length_nm or datasets[0].experiment.waves[0].medium_index < _DENSEST_GAS:
        return None
    salted = [replace(data.experiment, debye_length_nm=debye_length_nm(_SALT)) for data in datasets]
    stand_ins = [simplified(each, _CHARGE_SECONDS) for each in salted]
    try:
        in_time = sum(map(cost.seconds, set(stand_ins))) < _MAX_SECONDS
        return Charges.along(datasets, on_component(int(fit.chi.argmax()), 1.0), stand_ins) if in_time else None
    except InputError:
        return None


def _charge_trial(fit: Fit, charges: Charges, trial: Trial) -> Trial:
    """The budget holds no charge, so the data's word on it is taken after the held inputs have had their errors."""
    if not (fit.minimum and fit.outcome):
        return trial
    slopes = [
        np.tensordot(charges.weights(0.0, 1), each, 1) * norms[0]
        for each, norms in zip(charges.tables, charges.norms, strict=True)
    ]
    loose = Held("charge", model_change(fit.curves, fit.chi, slopes), 1.0)
    minimum = replace(fit.minimum, held=[*fit.minimum.held, loose])
    share, error = assess(_joined([curve.data for curve in fit.curves]), minimum, fit.outcome.noise).offsets["charge"]
    return replace(trial, amount=share, amount_error=error)


def _widened(datasets: Sequence[Dataset], progress: Progress) -> Designs | None:
    """The designs at the stated spread and at the wider one; None if that would be slow, or is past a limit."""
    stated = datasets[0].experiment.radius_spread
    wider = float(np.hypot(stated, SPREAD))
    try:
        experiments = {replace(data.experiment, radius_spread=wider) for data in datasets}
        if sum(map(cost.seconds, experiments)) > _MAX_SECONDS:
            return None
        return Designs.of(datasets, [stated, wider], progress)
    except InputError:
        return None
