"""The trap: where the light holds the droplet in all three directions, how stiffly, and against how large a force."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from physics.arrays import Real
from physics.cache import cached
from physics.droplet._escape import escape
from physics.droplet.beams import BesselBeam
from physics.droplet.force import ForceField
from physics.droplet.layers import LayeredDroplet
from physics.droplet.light import Light
from physics.droplet.objective import ObjectiveBeam
from physics.droplet.trap import _details_um, line_through, samples_affordable, scales_um
from physics.errors import InputError, finite_real
from physics.progress import Progress, nth_stage, stage, standing, unwatched

Vector = tuple[float, float, float]

# The fewest samples along the axis, and the fewest and most from the equilibrium outwards.
_AXIAL_POINTS, _OUTWARD_POINTS = 49, (14, 40)
# Beyond the usual range the beam only spreads, and the samples spread with it.
_TAIL_GROWTH, _FARTHEST_UM = 1.4, 1e6
# A force below this share of the largest counts as none.
_FELT = 1e-9
_MOST_CANDIDATES = 12
# Another equilibrium is worth naming if it holds against this share of the force that the deepest does.
_RIVAL_DEPTH = 0.1


@dataclass(frozen=True)
class Trap:
    """A stable equilibrium, or why there is none.

    Attributes:
        focus_um: The focus, seen from the droplet at rest; None if nothing is trapped.
        stiffness_pN_um: dF/d(focus) along x, y and z, positive where it holds.
        greatest_force_pN: Along each axis through the equilibrium, the greatest restoring force on the weaker side.
            The other two coordinates are held. None where the droplet is too large for that scan.
        escape_force_pN: The same for a droplet that is free to move: the steady force that pulls it out.
        other_foci_um: Shallower traps, down to a tenth of this one's greatest axial force.
        why_not: A sentence, if nothing is trapped.
    """

    focus_um: Vector | None = None
    stiffness_pN_um: Vector | None = None
    greatest_force_pN: tuple[float | None, ...] = (None, None, None)
    other_foci_um: tuple[Vector, ...] = ()
    why_not: str = ""
    escape_force_pN: tuple[float | None, ...] = (None, None, None)


def find_trap(
    droplet: LayeredDroplet,
    light: Light,
    load_pN: Vector = (0.0, 0.0, 0.0),
    progress: Progress = unwatched,
    with_greatest_force: bool = True,
) -> Trap:
    """The stable equilibrium on the beam's axis; of several, the one that holds hardest along it.

    `load_pN` is a steady force such as the weight. One across the beam is followed from the axis as it sags.
    Stable means that every eigenvalue of the stiffness matrix has a positive real part, as in a viscous medium.
    The greatest forces and the escape forces take most of the time.

    Example:
        >>> from physics.droplet import ObjectiveBeam
        >>> light = Light(ObjectiveBeam.from_aperture(1.2, medium_index=1.33), wavelength_nm=1064, power_W=0.01)
        >>> trap = find_trap(LayeredDroplet((0.5,), (1.57,), medium_index=1.33), light)
        >>> print(f"{trap.focus_um[2]:.3f} µm", [round(each, 1) for each in trap.stiffness_pN_um])
        -0.171 µm [38.7, 32.5, 9.0]
    """
    load, power = finite_real("load_pN", load_pN), light.power_W
    beam = ForceField.beam_of(light)
    if not power:
        return Trap(why_not="There is no light.")
    # The search depends on the power only through the load, and not on the present focus.
    search = droplet, replace(light, power_W=1.0, beam=beam.focused_at(np.zeros(3))), tuple((load / power).tolist())
    axial = _along_axis(*search, progress=stage(progress, 0, 0.3))
    depths = {rest: float(f"{axial.depth_pN(rest):.6g}") for rest in axial.rests_um}
    rests = sorted(depths, key=lambda z: (-depths[z], abs(z - beam.focus_um[2])))[:_MOST_CANDIDATES]
    candidates = ((rest, _rest_near(*search, rest, progress=standing(progress, 0.3))) for rest in rests)
    why_not = ""
    for rest, trap in candidates:
        why_not = why_not or trap.why_not
        if not trap.focus_um:
            continue
        rivals = [each for each in rests[rests.index(rest) + 1 :] if depths[each] > _RIVAL_DEPTH * depths[rest]]
        others = (_rest_near(*search, each, progress=standing(progress, 0.3)).focus_um for each in rivals)
        limits: list[float | None] = [None] * 6
        for done, (free, along) in enumerate(itertools.product((False, True), range(3)) if with_greatest_force else ()):
            report = nth_stage(stage(progress, 0.3, 1), done, 6)
            force = _greatest_force(*search, trap.focus_um, along, free, progress=report)
            limits[done] = force and force * power
        stiffness, rival_foci = _vector(power * np.array(trap.stiffness_pN_um)), tuple(each for each in others if each)
        return Trap(trap.focus_um, stiffness, tuple(limits[:3]), rival_foci, escape_force_pN=tuple(limits[3:]))
    return Trap(why_not=why_not or axial.why_not)


@dataclass(frozen=True)
class _Axial:
    """F_z with the load, sampled on the axis, and where it rises through zero."""

    z_um: Real
    force_pN: Real
    rests_um: tuple[float, ...]
    why_not: str

    def outwards(self, rest_um: float, side: int) -> tuple[Real, Real]:
        """The samples to one side of a rest: their distances from it, and the restoring force."""
        distances, forces = side * (self.z_um[::side] - rest_um), side * self.force_pN[::side]
        beyond = distances > 1e-9 * np.ptp(self.z_um)
        return distances[beyond], forces[beyond]

    def depth_pN(self, rest_um: float) -> float:
        """The greatest sampled restoring force on the weaker side of a rest."""
        sides = (self.outwards(rest_um, side)[1] for side in (1, -1))
        return min(float(forces[: _held(forces)].max(initial=0)) for forces in sides)


def _held(restoring: Real) -> int:
    """How many samples come before the force reverses."""
    return int(np.append(restoring < 0, True).argmax())


@cached
def _along_axis(droplet: LayeredDroplet, light: Light, load: Vector, progress: Progress) -> _Axial:
    field, origin = ForceField(droplet, light), np.zeros(3)
    if isinstance(field.beam, BesselBeam):
        return _Axial(np.empty(0), np.empty(0), (), "A Bessel beam is the same all along its axis: it only guides.")

    def force(z_um: Real, report: Progress = lambda _: progress(1.0)) -> Real:
        return np.asarray(field.at(line_through(origin, 2, z_um), report)[:, 2] + load[2])

    span, detail = scales_um(field, origin, 2)
    points = max(_AXIAL_POINTS, 2 * math.ceil(span / detail) + 1)
    z = span * (np.arange(points) - points // 2) / (points // 2)
    caustic = field.beam.caustic_um if isinstance(field.beam, ObjectiveBeam) else 0.0
    if caustic and light.arrangement == "single":
        # Aberration draws the focus out to one side only.
        z = z[z * np.sign(caustic) <= span - abs(caustic)]
    if z.size > samples_affordable(field, line_through(origin, 2, [span])):
        if abs(caustic) > span / 2:
            raise InputError(
                f"coverslip_depth_um is too large for find_trap: the focus is smeared over {abs(caustic):.3g} µm. "
                "Lower it, or numerical_aperture"
            )
        raise InputError(
            f"radius_um = {droplet.radius_um:g} (size parameter {droplet.size_parameter(light):.0f}) is too large "
            "for find_trap with this objective: lower it to a size parameter of 350"
        )
    forces = force(z, progress)
    # A levitated droplet rests where the spreading beam has weakened to its weight, which may be far away.
    for end in (0, -1) if load[2] else ():
        while forces[end] * load[2] < 0:
            farther = z[[end]] * _TAIL_GROWTH
            if abs(farther[0]) > _FARTHEST_UM or not samples_affordable(field, line_through(origin, 2, farther)):
                why = f"The light still lifts the droplet {abs(z[end]):.3g} µm from the focus, where the search ends."
                return _Axial(z, forces, _rising_zeros(z, forces, force), why)
            at = z.size if end else 0
            z, forces = np.insert(z, at, farther), np.insert(forces, at, force(farther))
    # A shallow trap can dip through zero between two samples.
    for at in _near_misses(forces)[::-1]:
        vertex = _vertex(z[at - 1 : at + 2], forces[at - 1 : at + 2])
        between = int(np.searchsorted(z, vertex[0]))
        z, forces = np.insert(z, between, vertex), np.insert(forces, between, force(vertex))
    if not (forces != load[2]).any():
        why = "The light exerts no force along the beam."
    elif (forces * load[2] > 0).all() and ((forces - load[2]) * load[2] < 0).any():
        why = "The light is too weak to carry the droplet's weight."
    elif forces.min() < 0 < forces.max():
        why = "The forces along the beam balance only where any nudge grows."
    else:
        way = "along" if forces.max() > 0 else "against"
        why = f"Wherever the focus is put, the droplet is driven {way} the beam."
    return _Axial(z, forces, _rising_zeros(z, forces, force), why)


def _near_misses(force: Real) -> list[int]:
    """Samples nearer zero than both neighbours, by so much that the curve between them might cross it."""
    before, at, after = np.abs([force[:-2], force[1:-1], force[2:]])
    same_side = (force[:-2] * force[1:-1] > 0) & (force[2:] * force[1:-1] > 0)
    return (np.flatnonzero(same_side & (at < before) & (at < after) & (4 * at < before + after)) + 1).tolist()


def _vertex(x: Real, y: Real) -> Real:
    """The turning point of the parabola through three points, of which the middle is the extreme, as one sample."""
    (left, right), (fall, rise) = np.diff(x), np.diff(y) / np.diff(x)
    shift = (fall * right + rise * left) / (2 * (fall - rise)) if fall != rise else 0.0
    return np.array([x[1] + shift])


def _rising_zeros(z_um: Real, forces: Real, force: Callable[[Real], Real]) -> tuple[float, ...]:
    felt = np.flatnonzero(np.abs(forces) > _FELT * np.abs(forces).max())
    zeros = []
    for low, high in itertools.pairwise(felt):
        if forces[low] < 0 < forces[high]:
            # Symmetry can put the zero exactly on a sample.
            exact = high - low == 2
            ends, tolerance = (z_um[low], z_um[high]), 1e-7 * (z_um[high] - z_um[low])
            zeros.append(z_um[low + 1] if exact else brentq(lambda z: force(np.array([z]))[0], *ends, xtol=tolerance))
    return tuple(map(float, zeros))


@cached
def _rest_near(droplet: LayeredDroplet, light: Light, load: Vector, rest_um: float, progress: Progress) -> Trap:
    """The equilibrium and stiffness that go with a rest on the axis."""
    field, focus = ForceField(droplet, light), np.array([0.0, 0.0, rest_um])
    steps = _details_um(field, focus)
    stiffness = _stiffness(field, focus, steps, progress)
    if not _is_stable(stiffness):
        return Trap(
            why_not=f"On the axis the forces balance with the focus at z = {rest_um:.3g} µm, "
            "but there the light pushes the droplet out sideways."
        )
    if load[0] or load[1]:
        if (sagged := _sagged(field, focus, np.array(load), steps, progress)) is None:
            return Trap(why_not="The light is too weak to carry the droplet's weight across the beam.")
        focus, stiffness = sagged, _stiffness(field, sagged, steps, progress)
    return Trap(_vector(focus), _vector(np.diag(stiffness)))


@cached
def _greatest_force(
    droplet: LayeredDroplet, light: Light, load: Vector, focus_um: Vector, along: int, free: bool, progress: Progress
) -> float | None:
    """On the weaker side, with the droplet `free` to move along the other two axes or held on them."""
    field, on_axis = ForceField(droplet, light), not (load[0] or load[1])
    # One circular beam is round about its axis, and two beams swap x and y with each other.
    alike = field.beam.polarization != "linear" if light.arrangement == "single" else not focus_um[2]
    if along == 1 and on_axis and alike:
        return _greatest_force(droplet, light, load, focus_um, 0, free, progress=progress)
    # A pull along the axis leaves the droplet on it.
    if along == 2 and on_axis and free:
        return _greatest_force(droplet, light, load, focus_um, 2, False, progress=progress)
    sampled = _along_axis(droplet, light, load, progress=progress) if along == 2 and on_axis else None
    # Half a turn about the axis leaves every beam as it was.
    sides = (1,) if on_axis and along != 2 else (1, -1)
    rest = np.array(focus_um)
    barriers = [
        escape(field, rest, np.array(load), along, side, standing(progress, 0.5))
        if free
        else _barrier(field, rest, along, side, load[along], sampled, progress)
        for side in sides
    ]
    return None if None in barriers else min(each or 0.0 for each in barriers)


def _vector(values: Real) -> Vector:
    x, y, z = values.tolist()
    return x, y, z


def _stiffness(field: ForceField, focus_um: Real, steps_um: Real, progress: Progress) -> Real:
    """∂F_i/∂(focus_j) by central differences, a thousandth of the finest detail wide."""
    nudges = np.diag(1e-3 * steps_um)
    forces = field.at(np.concatenate([focus_um + nudges, focus_um - nudges]), standing(progress, 0.0))
    return np.asarray((forces[:3] - forces[3:]).T / (2 * np.diag(nudges)))


def _is_stable(stiffness: Real) -> bool:
    return bool(np.linalg.eigvals(stiffness).real.min() > _FELT * np.abs(stiffness).max())


def _sagged(field: ForceField, focus_um: Real, load_pN: Real, steps_um: Real, progress: Progress) -> Real | None:
    """Follow the equilibrium off the axis by Newton steps no longer than the light's detail, while it stays stable."""
    for _ in range(200):
        if not samples_affordable(field, focus_um[None]):
            raise InputError(
                f"radius_um = {field.droplet.radius_um:g} is too large to follow the droplet this far off the axis: "
                "lower it, or raise power_W"
            )
        stiffness = _stiffness(field, focus_um, steps_um, progress)
        if not _is_stable(stiffness):
            return None
        move = -np.linalg.solve(stiffness, field.at(focus_um[None])[0] + load_pN)
        size = float(np.abs(move / steps_um).max())
        focus_um = focus_um + move / max(2 * size, 1)
        if size < 1e-7:
            return focus_um
    return None


def _barrier(
    field: ForceField, focus_um: Real, along: int, side: int, load_pN: float, axial: _Axial | None, progress: Progress
) -> float | None:
    """The greatest restoring force as the focus moves to one side, up to where the force reverses."""

    def restoring(distances: Real, report: Progress = lambda _: progress(1.0)) -> Real:
        foci = line_through(focus_um, along, focus_um[along] + side * distances)
        return np.asarray(side * (field.at(foci, report)[:, along] + load_pN))

    span, detail = scales_um(field, focus_um, along)
    if axial:
        distances, forces = axial.outwards(focus_um[2], side)
    else:
        span = max(span, scales_um(field, np.zeros(3), along)[0]) + abs(focus_um[along])
        ends = line_through(focus_um, along, focus_um[along] + side * np.linspace(0, span, 3))
        if not samples_affordable(field, ends):
            return None
        points = int(np.clip(math.ceil(span / detail), *_OUTWARD_POINTS))
        distances = np.arange(1, points + 1) * (span / points)
        forces = restoring(distances, progress)
    distances, forces = np.append(0, distances), np.append(0, forces)
    held = _held(forces)
    # Far from the light only the load is left.
    floor = 0.0 if held < forces.size else side * load_pN
    best = int(forces[:held].argmax())
    if best == forces.size - 1:
        return max(float(forces[best]), floor)
    # Fill in around the best sample, which in a shallow trap may be the equilibrium itself.
    low, high = distances[max(best - 1, 0)], distances[best + 1]
    closer = np.linspace(low, high, 10)
    values = np.concatenate([[forces[max(best - 1, 0)]], restoring(closer[1:-1]), [forces[best + 1]]])
    before, top, after = values[int(values[1:-1].argmax()) :][:3]
    if top > max(before, after):
        top += (after - before) ** 2 / (8 * (2 * top - before - after))
    return max(float(top), float(forces[best]), floor)
