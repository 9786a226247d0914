"""The steady force that pulls a droplet out of its trap, while it is free to slide in the other directions."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from physics.arrays import Real
from physics.droplet.force import ForceField
from physics.droplet.trap import _details_um, samples_affordable
from physics.progress import Progress

# Lengths are in units of the light's finest detail along each axis, and this is the step for derivatives.
_NUDGE = 1e-4
# A sample this near the curve is moved onto it to first order, which leaves an error of about 0.1 %.
_ON_CURVE = 0.03
# A step is halved if it lands farther from the curve than this share of its length, or turns by over 40°.
_ASTRAY, _STRAIGHT = 0.4, math.cos(math.radians(40))
# The force on a large droplet varies over its radius, and far from the focus over that distance.
_STEPS_PER_RADIUS, _STEPS_PER_DISTANCE = 6, 4
# The peak is interpolated once a sample is within this share of it.
_NEAR_PEAK = 0.004
_SHORTEST_STEP, _MOST_SAMPLES = 1e-3, 300


@dataclass(frozen=True)
class _Sample:
    """A point of the curve, how far the guess for it was off, and the restoring force with its slope onwards."""

    place: Real
    tangent: Real
    miss: float
    force_pN: float
    slope_pN: float


def escape(field: ForceField, rest_um: Real, load_pN: Real, along: int, side: int, progress: Progress) -> float | None:
    """The first maximum of the restoring force along the curve on which the forces in the other directions balance.

    The curve is followed by its arc length, since it may turn back along the pull. At that maximum the stiffness
    matrix is singular, so a stronger pull has no equilibrium nearby. None if the droplet is too large to follow.
    """
    unit = _details_um(field, rest_um)
    # Linear light is its own mirror image in x and in y, so nothing pushes the droplet out of those planes.
    mirrored = field.beam.polarization == "linear" and field.light.arrangement != "counter_coherent"
    axes = [along, *(axis for axis in range(3) if axis != along and (axis == 2 or load_pN[axis] or not mirrored))]
    moves = np.diag(unit)[axes]
    nudges = np.vstack([np.zeros(3), _NUDGE * moves])

    def sample(guess: Real, heading: Real) -> _Sample:
        forces = (field.at(rest_um + guess @ moves + nudges, progress) + load_pN)[:, axes]
        gradients = (forces[1:] - forces[0]).T / _NUDGE
        # Newton's step onto the curve at right angles to the heading, and the tangent there.
        targets = np.column_stack([np.append(0, -forces[0, 1:]), np.eye(len(axes))[0]])
        correction, tangent = np.linalg.solve(np.vstack([heading, gradients[1:]]), targets).T
        tangent /= np.linalg.norm(tangent)
        force, slope = forces[0, 0] + gradients[0] @ correction, gradients[0] @ tangent
        return _Sample(guess + correction, tangent, float(np.linalg.norm(correction)), side * force, side * slope)

    def longest_step(at: _Sample) -> float:
        distance = abs((rest_um + at.place @ moves)[2]) * np.array([0, 0, 1 / _STEPS_PER_DISTANCE])
        smooth = np.maximum(np.maximum(distance, field.droplet.radius_um / _STEPS_PER_RADIUS) / unit, 1)
        return float(1 / np.linalg.norm(at.tangent / smooth[axes]))

    here = sample(np.zeros(len(axes)), side * np.eye(len(axes))[0])
    step, bend = min(longest_step(here), 1.0), np.zeros(len(axes))
    guess = here.place + step * here.tangent
    for _ in range(_MOST_SAMPLES):
        if not samples_affordable(field, (rest_um + guess @ moves)[None]):
            return None
        there = sample(guess, here.tangent)
        if there.miss > _ASTRAY * step or there.tangent @ here.tangent < _STRAIGHT:
            step /= 2
        elif there.miss > _ON_CURVE:
            guess = there.place
            continue
        elif peak := _first_peak(here, there):
            share, force = peak
            if force < (1 + _NEAR_PEAK) * (here.force_pN if share < 0.5 else there.force_pN):
                return force
            step *= share
        elif there.force_pN - here.force_pN < _NUDGE * step * there.force_pN and side * load_pN[along] > 0:
            # The light has faded, and only the load is left.
            return there.force_pN
        else:
            here, bend = there, (there.tangent - here.tangent) / step
            step = min(2 * step, longest_step(here))
        if step < _SHORTEST_STEP:
            return here.force_pN
        guess = here.place + step * here.tangent + step**2 / 2 * bend
    return None


def _first_peak(here: _Sample, there: _Sample) -> tuple[float, float] | None:
    """The first maximum of the cubic between two samples, if it has one: its share of the way, and its value."""
    length = float(np.linalg.norm(there.place - here.place))
    cubic = CubicHermiteSpline(
        [0, 1], [here.force_pN, there.force_pN], [here.slope_pN * length, there.slope_pN * length], extrapolate=False
    )
    turns = cubic.derivative().roots()
    return (float(turns.min()), float(cubic(turns.min()))) if turns.size else None
