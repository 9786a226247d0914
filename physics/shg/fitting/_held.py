"""What the fit holds without knowing it exactly, as columns for the shared fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from physics._fit import Held
from physics.arrays import Real
from physics.progress import Progress
from physics.shg import cost
from physics.shg.experiment import Experiment
from physics.shg.fitting._charge import charged
from physics.shg.fitting._result import Curve
from physics.shg.fitting.data import Dataset
from physics.shg.fitting.profile import Freed, _blur
from physics.shg.response import pair_products

# A slope takes one solve or two. Beyond this time, it is that of a simpler sphere.
_SLOPE_SECONDS = 0.5
# Steps of the differences: of an index, of an angle in degrees, and as a share of anything else.
_INDEX_STEP, _ANGLE_STEP, _STEP = 1e-5, 1e-3, 1e-3
# The radius steps by this share of the change that would wash the lobes out: small, yet enough for a curvature.
_RADIUS_STEP = 0.1


@dataclass(frozen=True)
class Errors:
    """One standard deviation of each held input. 0 makes it exact.

    Attributes:
        radius, gain: As shares. All files' radii are off by the same share.
        background: Under each channel, as a share of its file's peak.
        spread: A further spread of radii, added in quadrature to the stated one.
        index, medium: Of the particle's outer layer and of the medium, the same for both waves.
        angle: In degrees.
        potential, salt: As shares of χ(3)Φ₀ over χ(2), and of the ionic strength.
    """

    radius: float = 0.0
    background: float = 0.0
    gain: float = 0.0
    spread: float = 0.0
    index: float = 0.0
    medium: float = 0.0
    angle: float = 0.0
    potential: float = 0.0
    salt: float = 0.0

    def besides(self, freed: Freed) -> "Errors":
        """What is freed is not held."""
        return replace(self, **{name: 0.0 for name, free in vars(freed).items() if free})


EXACT = Errors()


def simplified(experiment: Experiment, seconds: float) -> Experiment:
    """Without its spread of radii, and then without its partial coverage, as far as needed to solve it in time."""
    if experiment.radius_spread and cost.seconds(experiment) > seconds:
        experiment = replace(experiment, radius_spread=0.0)
    return replace(experiment, coverage=1.0) if cost.seconds(experiment) > seconds else experiment


def design_slopes(data: Dataset, errors: Errors, progress: Progress) -> dict[str, Real]:
    """The change of `Dataset.design` for a unit of each input that enters it and has an error."""
    simple = replace(data, experiment=simplified(data.experiment, _SLOPE_SECONDS))
    sphere, slopes = simple.experiment, {}

    def design(experiment: Experiment) -> Real:
        progress(0)
        return replace(simple, experiment=experiment).design()

    middle = design(sphere)
    if errors.radius or errors.spread:
        step = _RADIUS_STEP * min(_blur([sphere]), _RADIUS_STEP)
        below, above = (design(replace(sphere, radius_nm=sphere.radius_nm * (1 + side))) for side in (-step, step))
        slopes["radius"] = (above - below) / (2 * step)
        # A spread σ adds ½σ²R² d²I/dR², so its slope is that of the chord to its error.
        slopes["spread"] = errors.spread * (above - 2 * middle + below) / (2 * step**2)
    matched = all(wave.relative_indices == [1] for wave in sphere.waves)
    if errors.index and not matched:
        slopes["index"] = (design(_denser(sphere, _INDEX_STEP, 0.0)) - middle) / _INDEX_STEP
    if errors.medium:
        slopes["medium"] = (design(_denser(sphere, _INDEX_STEP * matched, _INDEX_STEP)) - middle) / _INDEX_STEP
    if errors.angle:
        slopes["angle"] = (replace(simple, angles_deg=data.angles_deg + _ANGLE_STEP).design() - middle) / _ANGLE_STEP
    if errors.potential and any(data.charge):
        slopes["potential"] = (charged(simple, data.charge, 1 + _STEP).design() - middle) / _STEP
    if errors.salt and any(data.charge):
        saltier = replace(sphere, debye_length_nm=sphere.debye_length_nm / np.sqrt(1 + _STEP))
        slopes["salt"] = (design(saltier) - middle) / _STEP
    size = 1.0 if sphere == data.experiment else np.linalg.norm(data.design()) / np.linalg.norm(middle)
    return {source: slope * size for source, slope in slopes.items()}


def model_change(curves: Sequence[Curve], chi: Real, designs: Sequence[Real | None]) -> Real:
    """What these changes of each file's design add to the fitted values; None is no change."""
    return np.concatenate(
        [
            0 * curve.model
            if each is None
            else curve.scale * curve.gain**curve.data.channels * (each @ pair_products(chi))
            for curve, each in zip(curves, designs, strict=True)
        ]
    )


def held_inputs(curves: Sequence[Curve], chi: Real, slopes: Sequence[Mapping[str, Real]], errors: Errors) -> list[Held]:
    """A column for each input with an error, from each file's `design_slopes`. Each background has its own."""
    held = [
        Held(source, model_change(curves, chi, [each.get(source) for each in slopes]), getattr(errors, source))
        for source in dict.fromkeys(source for each in slopes for source in each)
    ]
    light = [(curve.model - curve.backgrounds[1]) * curve.data.channels for curve in curves]
    held.append(Held("gain", np.concatenate(light), errors.gain))
    for own in curves:
        for channel in np.unique(own.data.channels):
            levels = [(each.data.channels == channel) * (each is own) * each.data.values.max() for each in curves]
            held.append(Held("background", np.concatenate(levels), errors.background))
    return [each for each in held if each.error]


def _denser(experiment: Experiment, particle: float, medium: float) -> Experiment:
    first, second, third = (
        replace(
            wave, medium_index=wave.medium_index + medium, indices=(*wave.indices[:-1], wave.indices[-1] + particle)
        )
        for wave in experiment.waves
    )
    return replace(experiment, waves=(first, second, third))
