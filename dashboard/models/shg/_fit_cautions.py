"""What must be said beside a fit: what the data leave open, and the likeliest cause of a misfit."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from dashboard.models._causes import Cause
from dashboard.models.cautions import Caution
from dashboard.models.shg.inputs import _EVERYDAY_PERCENT, RADIUS_BOUNDS_NM
from dashboard.text import rounded
from physics._fit import RIVAL_RISE, Verdict
from physics.arrays import Real
from physics.shg.fitting.assumptions import _SALT, BACKGROUND, GAIN, SPREAD, Trial
from physics.shg.fitting.data import CHANNELS
from physics.shg.fitting.fit import Fit
from physics.shg.fitting.freed import obstacle
from physics.shg.fitting.profile import Freed

# A one-sigma turn of χ, in radians, beyond which a ratio counts as loose.
LOOSE = 0.04
# That holds for the noise, whose region is then no ellipse. With the held inputs' errors, the limit is this.
_LOOSE_WITH_BUDGET = 0.1
# What a fit may hold: its name in a button, and the everyday amount that is tried.
ASSUMPTIONS = {
    "background": ("a background", f"a background of {100 * BACKGROUND:g} % of the peak"),
    "gain": ("the gain", f"a gain of {100 * (GAIN - 1):.0f} % between sp and pp"),
    "spread": ("the spread of radii", f"an unstated {100 * SPREAD:g} % spread of radii"),
}
_FREEABLE = {name: words for name, (words, _) in ASSUMPTIONS.items()} | {"potential": "the potential"}
_OWN_SALT = "That is for 0.1 mM of salt: type your own ionic strength."
ZXX = 1
# The charge is held against the largest component. A fit that shrinks that one below this share is evading it.
_STILL_LEADING = 0.8
# Standard deviations that settle a question, that show a charge by themselves, and that back up another sign of one.
_SIGNIFICANT_SIGMAS, _CHARGE_SIGMAS, _HINT_SIGMAS = 4, 3, 2
# A factor within this share of ½ suggests that a diameter was typed.
_ABOUT = 0.06
# A trial explains a misfit if noise alone would do as much less often than this.
_CHANCE = 1 / 2000
# A move of χ, as a share of its largest component, that nobody would notice.
_SLIGHT = 0.003
# A fit that leaves more of the data's variation than this unexplained has found no pattern.
_UNEXPLAINED = 0.7


def proportion(chi: Sequence[complex], digits: int = 3) -> str:
    """Components that share one phase as text, with the largest at 1."""
    largest = max(chi, key=abs)
    return " : ".join(f"{round((value / largest).real, digits) + 0.0:g}".replace("-", "−") for value in chi)


def doubts(fit: Fit, tried: Mapping[str, Trial]) -> Iterator[str]:
    """What the data leave open, and which of the fit's assumptions they speak against."""
    return iter(judged(fit, tried)[0])


def sensitivities(fit: Fit, tried: Mapping[str, Trial]) -> Iterator[str]:
    """What leaves the fit well determined and should still be said, such as how far a charge would move it."""
    return iter(judged(fit, tried)[1])


def misfits(fit: Fit, names: Sequence[str], weighted: bool) -> Iterator[str]:
    """Signs that the errors or the file are not what they should be."""
    reduced, scatter = fit.chi_square / fit.degrees_of_freedom, np.sqrt(2 / fit.degrees_of_freedom)
    if weighted and fit.inflation > 1 + _SIGNIFICANT_SIGMAS * scatter:
        yield (
            f"The points scatter more than their errors (reduced chi-square {rounded(fit.inflation, 3)}). "
            "The uncertainties are widened to match."
        )
    elif weighted and reduced < np.exp(-2 * _SIGNIFICANT_SIGMAS * scatter) / 2:
        yield f"The given errors look too large (reduced chi-square {rounded(reduced, 3)}); they are used as they are."
    for name, curve in zip(names, fit.curves, strict=True):
        if not curve.scale:
            yield f"{name} is mostly negative where the model has light, and plays no part in the fit."
        if np.abs(curve.data.angles_deg).max() <= 2 * np.pi:
            yield f"{name} has no angle beyond 6.3°. If its angles are radians, say so in the header."
        for number, channel in enumerate(CHANNELS):
            if number not in curve.data.channels:
                yield f"{name} has no {channel} values, so the ratio of the two channels cannot help."


def judged(fit: Fit, tried: Mapping[str, Trial], uncharged: bool = False) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The doubts, and the remarks that leave the fit well determined. `uncharged` if the study says so itself."""
    doubted = list(_left_open(fit))
    remarks: list[str] = []
    failed = bool(doubted) or not fit._sound
    asked = _asked_for(fit, tried)
    for name in asked:
        # The budget covers what it holds, unless the data ask for far more. It holds no charge.
        beyond = name == "charge" or _moves(fit, tried[name].freed_chi, 2).any()
        if failed or beyond:
            doubted.append(_cause(fit, name, tried[name]))
        elif name == asked[0] and name in ASSUMPTIONS and _moves(fit, tried[name].freed_chi, 1 / 2).any():
            remarks.append(_cause(fit, name, tried[name]))
    if "charge" in tried and not (doubted or failed or uncharged):
        remarks.append(_unseen_charge(tried["charge"]))
    return tuple(doubted), tuple(remarks)


def verdict(fit: Fit, doubted: Sequence[str]) -> Verdict | None:
    """The shared verdict, without the strained inputs where a cause that was tried says more."""
    if not fit.outcome:
        return None
    explained = any(isinstance(each, Cause) for each in doubted)
    return replace(fit.outcome.verdict, strained={}) if explained else fit.outcome.verdict


def zxx_may_vanish(fit: Fit, sigmas: float) -> bool:
    """Whether it lies within this many standard deviations of 0, so that a ratio over it can be anything."""
    ratios, spread, _ = fit.over(int(np.argmax(fit.chi)))
    return bool(abs(ratios[ZXX]) <= sigmas * spread[ZXX])


def _left_open(fit: Fit) -> Iterator[str]:
    widest, narrowest = np.linalg.norm(fit.axes, axis=1)
    if fit.looseness > LOOSE:
        how = "one combination of the ratios" if narrowest < LOOSE else "neither ratio"
        freed = [name for name, free in vars(fit.freed).items() if free]
        advice = "larger ones, more angles or less noise would help."
        yield Caution(
            f"The data cannot fix both ratios: they settle {how}, so the values below are poorly determined. Small "
            f"spheres radiate too few multipoles; {advice}" + " So would less salt." * fit.freed.potential,
            {f"Fit without {_FREEABLE[name]}": {f"fit_{name}": False} for name in freed},
        )
    elif widest > _LOOSE_WITH_BUDGET:
        yield (
            "The errors of what the fit holds leave the ratios poorly determined. The error budget says which counts "
            "most: type its own error if you know it better, or add a file of another radius."
        )
    if zxx_may_vanish(fit, _SIGNIFICANT_SIGMAS):
        yield "χzxx cannot be told from 0, so ratios over it are not bounded: quote chi_ratios instead."
    for rival in fit.rivals[:2]:
        yield (
            f"A second solution fits almost as well: zzz : zxx : xxz = {proportion(rival.tolist())}, with chi-square "
            f"higher by only {float(fit.excess(rival)):.1f}."
        )
    charge = np.abs(fit.curves[0].data.charge)
    if charge.any() and not fit.potential and abs(fit.chi[charge.argmax()]) < _STILL_LEADING * fit.chi.max():
        yield Caution(
            "The data do not allow so strong a charge beside the study's χ(2). Check that χ(3) is in its unit.",
            _freeing(fit, "potential"),
        )
    if _unexplained(fit) > _UNEXPLAINED:
        yield "The fitted patterns follow the data hardly better than a constant would. Is this the second harmonic?"
    for name, number in ("gain", fit.gain), ("spread", fit.spread), ("potential", fit.potential):
        if number and number.at_limit:
            yield f"The fit ran to the end of the range in which it seeks {_FREEABLE[name]}."


def _asked_for(fit: Fit, tried: Mapping[str, Trial]) -> list[str]:
    """The trial that explains most of the misfit, and then any that does about as well."""
    found = sorted((name for name in tried if tried[name].chance < _CHANCE), key=lambda name: tried[name].misfit_left)
    if found:
        bound = tried[found[0]].misfit_left * (1 + RIVAL_RISE / fit.degrees_of_freedom)
        found = [name for name in found if tried[name].misfit_left <= bound]
    if fit._sound and (charge := tried.get("charge")):
        # Small errors of the held inputs can add up to look like a charge, and can hide one.
        sigmas = abs(charge.amount) / (charge.amount_error or np.inf)
        if "charge" in found and sigmas < _HINT_SIGMAS:
            found.remove("charge")
        elif "charge" not in found and sigmas > _CHARGE_SIGMAS:
            found.append("charge")
    return found


def _cause(fit: Fit, name: str, trial: Trial) -> Cause:
    answer = f"zzz : zxx : xxz = {proportion(trial.freed_chi.tolist(), 2)}"
    remedies: dict[str, dict[str, object]] = {}
    if name == "radius":
        text, remedies = _other_radius(fit, trial)
    elif name == "swap":
        text = "The data are fitted far better with pp and sp the other way round. Check which column is which."
    elif name == "charge":
        text = f"The data are fitted far better with a charged surface, at about {answer}. {_OWN_SALT}"
        remedies = _charging(fit)
    else:
        text = f"The data are fitted far better with {_FREEABLE[name]} freed, which moves the answer to about {answer}."
        remedies = _freeing(fit, name)
        if name == "spread" and not remedies:
            percent = round(100 * trial.amount, 1)
            remedies = {f"Use a spread of {percent:g} %": {"radius_spread_percent": percent}}
    return Cause(text, remedies, trial.misfit_left)


def _other_radius(fit: Fit, trial: Trial) -> tuple[str, dict[str, dict[str, object]]]:
    radii = {curve.data.experiment.radius_nm for curve in fit.curves}
    halved = " That is half the stated one: was a diameter typed?" * bool(abs(2 * trial.amount - 1) < _ABOUT)
    if len(radii) > 1:
        return f"The data ask for radii {rounded(trial.amount, 3)} times the stated ones.{halved}", {}
    stated = radii.pop()
    radius = float(f"{trial.amount * stated:.3g}")
    changes: dict[str, object] = {"radius_nm": radius}
    if (percent := 100 * trial.amount_error / trial.amount) > _EVERYDAY_PERCENT["radius"]:
        changes["radius_error_percent"] = min(float(f"{percent:.2g}"), 50)
    text = f"The data ask for a radius near {radius:g} nm, not {stated:g} nm.{halved}"
    return text, {f"Use a radius of {radius:g} nm": changes} if radius <= RADIUS_BOUNDS_NM[1] else {}


def _unseen_charge(trial: Trial) -> Caution:
    """Salt hides a charge from the patterns without lessening its effect, so no data can rule one out."""
    return Caution(
        "The uncertainties leave out any charge of the surface. A χ(3)Φ₀ of −0.1 times χ(2), as from −50 mV, would "
        f"give zzz : zxx : xxz = {proportion(trial.chi.tolist(), 2)}, and in 1 mM of salt or more the patterns would "
        "hardly show it.",
        {"Type the charge": {"double_layer": True}, "It has none": {"double_layer": True, "surface_potential_mv": 0}},
    )


def _moves(fit: Fit, chi: Real, sigmas: float) -> Real:
    """From the fit's ratios over its largest component to those of `chi`; 0 where that is slight, or within noise."""
    largest = int(np.argmax(fit.chi))
    ratios, spread, _ = fit.over(largest)
    moves = chi / (chi[largest] or 1e-300) - ratios
    return np.where(np.abs(moves) > np.maximum(sigmas * spread, _SLIGHT), moves, 0.0)


def _freeing(fit: Fit, name: str) -> dict[str, dict[str, object]]:
    """The remedy that frees one more unknown, if these data allow it."""
    wider = Freed(**vars(fit.freed) | {name: True})
    possible = not obstacle([curve.data for curve in fit.curves], wider)
    return {f"Fit {_FREEABLE[name]}": {f"fit_{name}": True}} if possible else {}


def _charging(fit: Fit) -> dict[str, dict[str, object]]:
    changes: dict[str, object] = {"double_layer": True, "ionic_strength_mol_l": _SALT, "fit_potential": True}
    if fit.spread:
        changes |= {"fit_spread": False, "radius_spread_percent": round(100 * fit.spread.value, 1)}
    return {"Fit a charge in 0.1 mM": changes} if fit.degrees_of_freedom > 1 else {}


def _unexplained(fit: Fit) -> float:
    """Chi-square over what one constant for each file would leave."""
    means = [np.average(each.data.values, weights=(each.errors.min() / each.errors) ** 2) for each in fit.curves]
    flat = sum(
        np.sum(((each.data.values - mean) / each.errors) ** 2) for each, mean in zip(fit.curves, means, strict=True)
    )
    return fit.chi_square / max(float(flat), 1e-300)
