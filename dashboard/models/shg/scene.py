"""The light of the shg lab's scene. Lengths are in nm."""

import numpy as np

from dashboard.models.shg.model import SHG
from physics.mie.cuts import Component, Cut, Rings
from physics.shg import Experiment, Patterns, near_field, tensors
from physics.shg.experiment import Wave

_MAX_WORK = 6e6
# However faint a tilt makes the light, it is shown at no less than this share of the upright molecules'.
_DIMMEST = 0.3
_SPOKES, _SAMPLES_A_SPOKE = 360, 16


def cut_of(experiment: Experiment, wave: Wave, reach_nm: float, widest_nm: float) -> Cut:
    indices = tuple(map(complex, wave.relative_indices))
    return Cut(
        tuple(experiment.size_parameters(wave)), indices, wave.wavenumber * reach_nm, wave.wavenumber * widest_nm
    )


def laser_field(experiment: Experiment, cut: Cut) -> list[Rings]:
    """Beam 1, polarised in the plane."""
    return [zone.scaled(1 / experiment.waves[0].wavenumber) for zone in cut.field(cut.plane_wave(), "magnetic")]


def is_quick(experiment: Experiment) -> bool:
    """Whether `new_field` can follow a slider."""
    return near_field.work(experiment) <= _MAX_WORK


def new_field(model: SHG, experiment: Experiment, cut: Cut) -> list[Rings]:
    """The generated light, in its stronger polarisation; none if there is none.

    Upright molecules would reach 1 on the last ring, so that a tilt is seen to dim it.
    """
    chi3 = model._chi3_potential() if experiment.debye_length_nm else 0.0
    found = near_field.sources(experiment, tuple(model.chi()), chi3)
    if not (strength := np.linalg.norm(found.outgoing.sum(axis=0))):
        return []
    share = 1.0
    if model.susceptibility == "molecular" and model.tilt_deg:
        upright = near_field.sources(experiment, tuple(tensors.tilt_average(model.beta(), 0)), chi3)
        share = float(np.clip(strength / (np.linalg.norm(upright.outgoing.sum(axis=0)) or strength), _DIMMEST, 1))
    # Achiral molecules radiate p light alone in this plane, and chiral ones s light.
    chiral = np.abs(model.chi()[tensors.CHIRAL]).max() > max(np.abs(model.chi()[~tensors.CHIRAL]).max(), abs(chi3))
    component: Component = "normal" if chiral else "magnetic"
    zones = near_field.generated_field(experiment, found, cut, component)
    peak = np.abs(zones[-1].values[-1]).max()
    # The light can all leave out of this plane, and what is left in it is then rounding.
    if peak * cut.reach < 1e-9 * np.abs(found.outgoing).max():
        return []
    return [zone.scaled(1 / experiment.waves[2].wavenumber, share / peak) for zone in zones]


def far_glow(patterns: Patterns, radius_nm: float, reach_nm: float) -> list[Rings]:
    """The far field's amplitude over all channels, averaged over each degree and fading outwards to 1 at most."""
    angles = (np.arange(_SPOKES * _SAMPLES_A_SPOKE) - (_SAMPLES_A_SPOKE - 1) / 2) * 360 / _SPOKES / _SAMPLES_A_SPOKE
    intensity = np.sum(list(patterns.at(angles).values()), axis=0).reshape(_SPOKES, -1).mean(axis=1)
    if not intensity.any():
        return []
    radii = np.geomspace(radius_nm, reach_nm, 10)
    return [Rings(radii, np.sqrt(np.outer(reach_nm / radii, intensity / intensity.max())) + 0j)]
