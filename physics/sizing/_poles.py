"""Every resonance of a trial sphere in a band, leaky ones too, as a pole in complex wavelength."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyvander

from physics.arrays import Complex, Integers, Numeric, Real
from physics.sizing._layered import DIFFERENCE, mode_numbers
from physics.sizing._shells import SHELL_INDEX
from physics.sizing.band import Band

# A family's ripple is exp(−2π Im ν) of its light, which falls from 4 % to 1 % between these Im ν. Families fade out
# over that range, so that two like spheres never differ by a whole one.
_FADING, _LEAKIEST = 0.5, 0.75
# Lines up to so many spacings outside the band reach into it with their wings.
_WINGS = 2
# A parabola in wavenumber through so many places gives ν to far better than the second number; a root further off is
# another family's.
_NODES, _SAME_ROOT = 5, 0.1
# From node to node, a family's ν rises by at least this share of its greatest rise.
_EVEN = 0.8


@dataclass(frozen=True)
class Poles:
    """Of one trial `sphere`, with an entry for each line.

    Attributes:
        at_nm: The imaginary part is the radiative half width.
        slopes: Of that, by each column of the trial sphere.
        strength_nm: The line's residue in the density of states inside, over that of the bulk, 4z³/3π per unit of
            ln λ. It is (2l + 1) ∂λ/∂ln n, and its phase makes a leaky line asymmetric.
    """

    sphere: Real
    family: Integers
    l: Integers
    at_nm: Complex
    slopes: Complex
    strength_nm: Complex


def poles_of(band: Band, sphere: Real, ends_nm: Real, most: int) -> Poles | None:
    """None if there are none, or over `most`."""
    places, (low, high) = np.linspace(-1, 1, _NODES), 1 / ends_nm[::-1]

    def wavelength(place: Real) -> Real:
        return np.asarray(2 / (low + high + place * (high - low)))

    nodes, varied = wavelength(places), sphere + DIFFERENCE * np.eye(sphere.size + 1, sphere.size, -1)
    layers = np.hstack([band._layers(varied, nodes), band._layers(varied[:1], nodes * (1 + DIFFERENCE))])
    nu = _roots(layers, band.search.highest_order)
    shares = np.interp(np.abs(nu[0].imag).mean(axis=0), [_FADING, _LEAKIEST], [1, 0])
    # A root that is lost at some node, or jumps to the next family's, leaves ν uneven.
    rises = np.diff(nu.real, axis=1)
    families = np.flatnonzero((rises.min(axis=(0, 1)) > _EVEN * rises.max(axis=(0, 1))) * shares)
    first, last = nu[0, [0, -1]].real.astype(np.int64)
    lines = [(e, l) for e in families for l in range(max(first[e] - _WINGS, first[e] // 2), last[e] + _WINGS + 1)]
    if not 0 < len(lines) <= most:
        return None
    family, l = np.array(lines).T
    series = np.linalg.pinv(polyvander(places, 2)) @ nu[..., family]
    middle, slope, bend = series[0].real
    place = (l + 0.5 - middle) / slope
    place -= bend * place**2 / slope
    near, (rough, *others) = wavelength(place), np.einsum("jp,vpj->vj", polyvander(place, 2), series)
    # The roots are exact where ν is a whole l + ½, however narrow the line is.
    exact = _roots(band._layers(varied[:1], near)[:, 0], family.max() // 2 + 1)[range(l.size), family]
    changes = (np.array(others) - rough) / DIFFERENCE
    at = near * (1 - (np.where(np.abs(exact - rough) < _SAME_ROOT, exact, rough) - l - 0.5) / changes[-1])
    slopes, indices = -near * changes[:-1] / changes[-1], [each for each in (1, SHELL_INDEX) if each < sphere.size]
    bulk = 4 * band.sizes(varied[:1], near)[0][0] ** 3 / (3 * np.pi)
    return Poles(
        sphere, family, l, at, slopes, shares[family] * (2 * l + 1) * (sphere[indices] @ slopes[indices]) / bulk
    )


def _roots(layers: Real, orders: int) -> Numeric:
    x, core_m, shell_m, ratio = layers
    return mode_numbers(x, core_m, shell_m, ratio, orders, leaky=True)
