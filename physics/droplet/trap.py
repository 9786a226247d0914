"""The force against the position of the focus, along one axis, with the equilibrium and stiffness on that line."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from physics.arrays import Real
from physics.droplet.beams import FocusedBeam, GaussianBeam
from physics.droplet.force import ForceField
from physics.droplet.layers import LayeredDroplet
from physics.droplet.light import Light
from physics.droplet.objective import ObjectiveBeam
from physics.errors import InputError, positive
from physics.progress import Progress, stage, standing, unwatched

AXES = ("x", "y", "z")
_POINTS, _USUAL_POINTS = (41, 1601), 161
# Samples times multipoles in one scan: a second or two.
_SCAN_WORK = 5e6
# Multipoles in one sample of an objective's focus, each of which is a sum over cones: any focus up to x = 200.
_OBJECTIVE_WORK = 256**2
# An equilibrium at the very end of the range would show no change of sign.
_MARGIN = 1.1


@dataclass(frozen=True)
class Equilibrium:
    """A focus position where the force along the axis vanishes. With stiffness above 0 the droplet is held there."""

    focus_um: float
    stiffness_pN_um: float


@dataclass(frozen=True)
class FocusScan:
    """The total force, [(x, y, z), sample], as the focus moves along one axis and keeps its other coordinates.

    Attributes:
        equilibrium: The stable one nearest the present focus, or failing that the nearest unstable one.
        resolved: Whether the samples follow the finest fringes that the light can have along this axis.
    """

    focus_um: Real
    force_pN: Real
    equilibrium: Equilibrium | None
    resolved: bool


def force_against_focus(
    droplet: LayeredDroplet,
    light: Light,
    axis: str,
    zoom: float = 1.0,
    progress: Progress = unwatched,
    load_pN: tuple[float, float, float] = (0.0, 0.0, 0.0),
    rest_um: float = 0.0,
) -> FocusScan:
    """Scan the focus over the range where the force varies, divided by `zoom` but always including the present one.

    Moving the focus by +d moves the droplet by -d, so the stiffness is +dF/d(focus).
    `load_pN` is a steady force, such as the weight, that is added to the light's. Under it the droplet may rest far
    from the focus, at `rest_um`, and the range then reaches past that too.
    """
    beam = light.beam
    if axis not in AXES or not isinstance(beam, FocusedBeam):
        raise InputError(f"axis = {axis!r} is refused: it must be x, y or z, and the beam must have a focus to move")
    field, along, focus = ForceField(droplet, light), AXES.index(axis), np.array(beam.focus_um)

    def forces_at(positions: ArrayLike, report: Progress = unwatched) -> Real:
        return np.asarray((field.at(line_through(focus, along, positions), report) + load_pN).T)

    span, detail = scales_um(field, focus, along)
    span = max(span, _MARGIN * abs(rest_um))
    half_width = max(span / float(positive("zoom", zoom)), _MARGIN * abs(focus[along]))
    affordable = samples_affordable(field, line_through(focus, along, np.linspace(0, half_width, 5)))
    if not affordable:
        raise InputError(
            f"radius_um = {droplet.radius_um:g} is too large to scan the focus this far along {axis}: "
            f"zoom in, or lower the size parameter to {200 if isinstance(beam, ObjectiveBeam) else 350}"
        )
    half = min(affordable, max(_USUAL_POINTS, math.ceil(2 * half_width / detail) + 1)) // 2
    positions: Real = np.arange(-half, half + 1, dtype=float) * (half_width / half)
    forces = forces_at(positions, stage(progress, 0, 0.9))

    def force(position: float) -> float:
        return float(forces_at([position], standing(progress, 0.95))[along, 0])

    equilibrium, step = None, half_width / half
    if (bracket := _nearest_crossing(positions, forces[along], focus[along])) is not None:
        centred = bracket[0] < 0 < bracket[1] and not forces[along, half]
        rest = 0.0 if centred else brentq(force, *bracket, xtol=1e-7 * step)
        nudge = 1e-3 * min(step, detail)
        equilibrium = Equilibrium(rest, (force(rest + nudge) - force(rest - nudge)) / (2 * nudge))
    return FocusScan(positions, forces, equilibrium, step <= detail)


def line_through(focus_um: Real, along: int, positions_um: ArrayLike) -> Real:
    """Foci [sample, (x, y, z)] that take these positions along one axis and keep the other two coordinates."""
    return np.where(np.arange(3) == along, np.asarray(positions_um, dtype=float)[:, None], focus_um)


def samples_affordable(field: ForceField, foci_um: Real) -> int:
    """How many samples like the costliest of these foci fit in a second or two; 0 if too few for a scan."""
    work = max(map(field.work, foci_um))
    if isinstance(field.beam, ObjectiveBeam):
        beams = 1 if field.light.arrangement == "single" else 2
        if not field.beam.can_focus(foci_um, field.wavenumber, field.order) or work > beams * _OBJECTIVE_WORK:
            return 0
    return int(np.clip(_SCAN_WORK / work, *_POINTS)) if work * _POINTS[0] <= 3 * _SCAN_WORK else 0


def scales_um(field: ForceField, focus_um: Real, along: int) -> tuple[float, float]:
    """How far the force keeps changing along an axis through this focus, and the largest step that follows it."""
    beam, wavenumber, radius = field.beam.focused_at(focus_um), field.wavenumber, field.droplet.radius_um
    if along != 2:
        width = float(beam.radius_um(wavenumber, np.array(0.0)))
        if isinstance(beam, ObjectiveBeam):
            # However far the focus, its rays still cross at their full angle and can make fringes.
            waist = float(beam.radius_um(wavenumber, np.array(beam.narrowest_z_um)))
            return radius + 2 * waist + min(width, 2 * radius + 2 * waist), waist / 2
        return radius + (2 if isinstance(beam, GaussianBeam) else 4) * width, width / 2
    # Two coherent beams repeat their pattern every half wavelength along z, or more slowly on a cone.
    # On the axis their polarisations are orthogonal, and the force has no fringes.
    if field.light.arrangement == "counter_coherent" and beam.offset_um:
        return 4 * math.pi / wavenumber, math.pi / wavenumber / 6
    if isinstance(beam, GaussianBeam):
        depth = beam.rayleigh_range_um(wavenumber)
        return 3 * (radius + depth), max(depth, radius) / 2
    if isinstance(beam, ObjectiveBeam):
        period = beam.period_um(wavenumber)
        return 2 * radius + 1.5 * period + abs(beam.caustic_um), period / 6
    return 3 * radius, math.inf


def _details_um(field: ForceField, focus_um: Real) -> Real:
    """The light's finest detail along x, y and z."""
    return np.array([min(scales_um(field, focus_um, along)) for along in range(3)])


def _nearest_crossing(positions: Real, force: Real, present: float) -> tuple[float, float] | None:
    """Neighbouring samples with forces of opposite sign, rising ones for preference."""
    felt = np.abs(force) > 1e-9 * np.abs(force).max()
    positions, signs = positions[felt], np.sign(force[felt])
    for change in 2, -2:
        if (at := np.flatnonzero(np.diff(signs) == change)).size:
            best = at[np.abs(positions[at] + positions[at + 1] - 2 * present).argmin()]
            return positions[best], positions[best + 1]
    return None
