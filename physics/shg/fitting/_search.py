"""The lab's model and search, as the shared fit takes them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from physics._fit import Minimum, fit
from physics.arrays import Real
from physics.errors import InputError
from physics.progress import Progress
from physics.shg import cost
from physics.shg.fitting._charge import Charges, charged
from physics.shg.fitting._held import Errors, design_slopes, held_inputs
from physics.shg.fitting._result import Curve, Fit, Uncertain, alternatives, capped, ellipse_axes
from physics.shg.fitting.data import CHANNELS, Dataset, _joined, _parted
from physics.shg.fitting.objective import Objective, tangents
from physics.shg.fitting.profile import GAIN_LIMITS, Designs, Freed, Profile, Solution
from physics.shg.modes import orders
from physics.shg.response import pair_products, respond

MAX_POINTS_TIMES_ORDERS = 20_000_000
# The places of ln(gain) and of `Designs.place` among the parameters, after the two turns of χ.
GAIN, PLACE = 2, 3
# `Profile` takes chi-square as a difference of large sums, which noise below this share of the peak would drown.
_LEAST_NOISE = 1e-5
# Minima nearer than this, in radians, are one; and so many are followed as the weights change.
_SAME, _FOLLOWED = 1e-3, 5


def check(datasets: Sequence[Dataset], progress: Progress) -> None:
    """Refuse files that are too costly, or that lie in the dark."""
    if not datasets:
        raise InputError("measurements is empty: a fit needs at least one table of angles and intensities")
    experiments = {data.experiment for data in datasets}
    for experiment in experiments:
        cost.check(experiment)
    work = sum(data.values.size * orders(data.experiment, data.experiment.radius_nm)[2] for data in datasets)
    if work > MAX_POINTS_TIMES_ORDERS or sum(map(cost.seconds, experiments)) > cost.MAX_SECONDS:
        raise InputError(
            "measurements are too costly to fit together: use fewer rows or tables, a lower radius_nm, "
            "or leave out coverage or radius_spread_percent"
        )
    for data in datasets:
        noise = respond(data.experiment, progress=progress).noise(np.ones(3)).max()
        if np.abs(data.design()).max() <= 100 * noise:
            raise InputError("measurements lie only at angles where this sphere sends no light, such as 0 and 180°")


def search(
    datasets: Sequence[Dataset],
    designs: Designs,
    freed: Freed,
    errors: Errors,
    start: Solution | None,
    progress: Progress,
) -> Fit:
    """Search the whole chart once, and follow its minima as the shared fit settles the weights.

    The held inputs' slopes are taken at the spread or the charge of `start`.
    """
    errors, data = errors.besides(freed), _joined(datasets)
    placed = [_placed(each, designs, start.place, freed) if start else each for each in datasets]
    slopes = [design_slopes(each, errors, progress) for each in placed]
    latest: list[Minimum[list[Solution]]] = []

    def minimum(noise: Real, last: list[Solution] | None) -> Minimum[list[Solution]]:
        progress(0)
        weights = _weights(datasets, noise, freed)
        found = _minima(_objective(datasets, designs, weights, freed), start, last, progress)
        curves = _curves(datasets, designs, weights, found[0], freed)
        if not any(curve.scale for curve in curves):
            raise InputError("measurements are mostly negative: no pattern fits them better than no light at all")
        fitted = np.concatenate([each.model for each in curves])
        held = held_inputs(curves, found[0].chi, slopes, errors)
        latest.append(Minimum(found, fitted, _jacobian(curves, designs, found[0], freed), held))
        return latest[-1]

    outcome = fit(data, minimum)
    best, weights = outcome.found[0], _weights(datasets, outcome.noise.errors, freed)
    objective, curves = _objective(datasets, designs, weights, freed), _curves(datasets, designs, weights, best, freed)
    deviations = [np.inf if each is None else each for each in outcome.budget.totals]
    if isinstance(objective, Profile):
        objective = objective.around(best.place, min(4 * deviations[PLACE], designs.places[-1]))
    inflation, minima = max(outcome.variance, _LEAST_NOISE), np.array([each.chi for each in outcome.found])
    axes = ellipse_axes(best.chi, np.linalg.inv(capped(outcome.budget.covariance[:2, :2]) + 1e-30 * np.eye(2)))
    others = alternatives(objective, minima, objective.image(progress), inflation)
    found = Fit(best.chi, axes, curves, objective, outcome.degrees_of_freedom, inflation, *others)
    last = next(each for each in latest if each.found is outcome.found)
    return replace(_with_freed(found, designs, best, freed, deviations), outcome=outcome, minimum=last)


def _weights(datasets: Sequence[Dataset], noise: Real, freed: Freed) -> list[Real]:
    least = _LEAST_NOISE * bool(freed)
    return [
        np.maximum(own, least * np.abs(data.values).max())
        for data, own in zip(datasets, _parted(noise, datasets), strict=True)
    ]


def _objective(
    datasets: Sequence[Dataset], designs: Designs, errors: Sequence[Real], freed: Freed
) -> Objective | Profile:
    if freed:
        return Profile.of(datasets, designs, errors, freed)
    return Objective.of([table[0] for table in designs.tables], [data.values for data in datasets], errors)


def _minima(
    objective: Objective | Profile, start: Solution | None, last: list[Solution] | None, progress: Progress
) -> list[Solution]:
    """Below the `last` minima, or else over the whole chart: best first, each with its largest entry positive."""
    if isinstance(objective, Profile):
        known = [start.chi] if start else []
        found = [objective.descend(each.chi) for each in last] if last else objective.minima(known, progress)
    else:
        places = [objective.descend(each.chi) for each in last] if last else list(objective.minima())
        found = [Solution(chi, 1.0, 0.0, float(objective(chi))) for chi in places]
    kept: list[Solution] = []
    for each in sorted(found, key=lambda each: each.chi_square):
        if all(abs(each.chi @ other.chi) < np.cos(_SAME) for other in kept):
            kept.append(replace(each, chi=each.chi * np.sign(max(each.chi, key=abs))))
    return kept[:_FOLLOWED]


def _placed(data: Dataset, designs: Designs, place: float, freed: Freed) -> Dataset:
    """With the charge or the spread that a place stands for."""
    if isinstance(designs, Charges):
        return charged(data, designs.direction, place)
    return data._with(radius_spread=designs.spread(place)) if freed.spread else data


def _with_freed(found: Fit, designs: Designs, best: Solution, freed: Freed, deviations: Sequence[float]) -> Fit:
    place, at_end = deviations[PLACE], bool(np.isclose(abs(best.place), designs.places[-1]))
    if freed.gain:
        limited = bool(np.isclose(best.gain, GAIN_LIMITS).any())
        found = replace(found, gain=Uncertain(best.gain, best.gain * deviations[GAIN], limited))
    if freed.spread:
        # Patterns change with the spread's square, so its uncertainty is half its two-sigma reach.
        low, value, high = (
            designs.spread(min(at, 50)) for at in (best.place - 2 * place, best.place, best.place + 2 * place)
        )
        found = replace(found, spread=Uncertain(value, max(high - value, value - low) / 2, at_end))
    if freed.potential:
        found = replace(found, potential=Uncertain(best.place, place, at_end))
    if freed.background:
        own = np.reshape(deviations[PLACE + 1 :], (-1, 3))[:, 1:].tolist()
        backgrounds = (
            tuple(
                Uncertain(value, pair[channel]) if channel in curve.data.channels else None
                for channel, value in enumerate(curve.backgrounds)
            )
            for curve, pair in zip(found.curves, own, strict=True)
        )
        found = replace(found, backgrounds=tuple(backgrounds))
    return found


def _curves(
    datasets: Sequence[Dataset], designs: Designs, errors: Sequence[Real], best: Solution, freed: Freed
) -> tuple[Curve, ...]:
    curves = []
    for data, table, norms, error in zip(datasets, designs.tables, designs.norms, errors, strict=True):
        shape = designs.weights(best.place) @ (table @ pair_products(best.chi)) * best.gain**data.channels
        levels, weight = _levels(data, freed), error.min() / error
        scale, *offsets = np.linalg.lstsq(np.column_stack([shape, levels]) * weight[:, None], data.values * weight)[0]
        if scale < 0:
            scale, offsets = 0.0, list(np.linalg.lstsq(levels * weight[:, None], data.values * weight)[0])
        data = _placed(data, designs, best.place, freed)
        norm = float(np.exp(designs.weights(best.place) @ np.log(norms)))
        model = scale * shape + levels @ offsets
        curves.append(Curve(data, float(scale) / norm, model, error, best.gain, tuple(map(float, offsets))))
    return tuple(curves)


def _levels(data: Dataset, freed: Freed) -> Real:
    """What a unit background in each channel adds to each point; nothing unless backgrounds are freed."""
    return np.asarray((data.channels[:, None] == np.arange(len(CHANNELS))) * float(freed.background))


def _jacobian(curves: Sequence[Curve], designs: Designs, best: Solution, freed: Freed) -> Real:
    """Slopes of the model: two turns of χ, ln gain, the place, then each file's ln scale and backgrounds.

    The column of whatever is held is 0.
    """
    steps, pairs, rows = tangents(best.chi), pair_products(best.chi), []
    turns = (pair_products(best.chi + steps) - pair_products(best.chi - steps)).T / 2
    for file, (curve, table, norms) in enumerate(zip(curves, designs.tables, designs.norms, strict=True)):
        weights, channels = designs.weights(best.place), curve.data.channels
        table = table * (curve.scale * np.exp(weights @ np.log(norms)) * best.gain**channels)[:, None]
        design = np.tensordot(weights, table, 1)
        widening = designs.weights(best.place, derivative=1) @ (table @ pairs)
        own = np.zeros((channels.size, len(curves), 3))
        own[:, file] = np.column_stack([design @ pairs, _levels(curve.data, freed)])
        columns = [design @ turns, design @ pairs * channels * freed.gain, widening, own.reshape(channels.size, -1)]
        rows.append(np.column_stack(columns))
    return np.concatenate(rows)
