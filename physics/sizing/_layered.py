"""Where a sphere with one concentric shell resonates, as the continuous mode number ν of each family.

At a real size parameter the resonance condition is a smooth function of l, which one recurrence gives at every whole l.
Its roots, counted down from the highest, are the radial orders, and a line lies where one of them is whole.
"""

import numpy as np
from numpy.polynomial import polynomial

from physics.arrays import Numeric, Real
from physics.mie.riccati import orders_like, real_psi_chi
from physics.progress import checkpoint

# The condition turns by under a radian from one l to the next, so a polynomial through eight finds a root to 1e-4.
_STENCIL = np.arange(-3, 5)
_TO_POWERS = np.linalg.inv(polynomial.polyvander(_STENCIL, _STENCIL.size - 1))
# Newton's steps to a root on it; a leaky one lies further from its real start.
_REAL_STEPS, _LEAKY_STEPS = 3, 5
# No line is left below l = x. Roots are followed this far down, so that a family stays defined across a band.
_LOWEST_SHARE = 0.8
# Tables of this many numbers stay in the processor's cache; sizes further apart than this factor waste orders.
_BATCH_NUMBERS, _BATCH_RANGE = 60_000, 1.25
# Beyond this size parameter inside, χ overflows at the highest l.
LARGEST_SIZE = 1000.0
# The step of a finite difference of ν.
DIFFERENCE = 1e-6


def mode_numbers(x: Real, core_m: Real, shell_m: Real, core_ratio: Real, orders: int, leaky: bool = False) -> Numeric:
    """ν = l + ½ of TE and TM in the first radial `orders`, along a new last axis; 0 where a family has no root.

    Arguments broadcast, and indices are relative. With `leaky` the roots are complex, and count the escaping light.
    """
    parts = np.broadcast_arrays(x, core_m, shell_m, core_ratio)
    by_size = np.argsort(parts[0], axis=None)
    columns = np.stack([each.ravel()[by_size] for each in parts])
    sizes, start = columns[0], 0
    found = np.zeros((sizes.size, 2 * orders), dtype=complex if leaky else float)
    end = np.searchsorted(sizes, LARGEST_SIZE)
    while start < end:
        checkpoint()
        alike = np.searchsorted(sizes, _BATCH_RANGE * sizes[start] + 1)
        stop = int(min(alike, end, start + _BATCH_NUMBERS / (sizes[start] + _STENCIL.size)))
        with np.errstate(all="ignore"):
            found[by_size[start:stop]] = _roots(*_condition(columns[:, start:stop], leaky), orders)
        start = stop
    return np.asarray(np.nan_to_num(found, posinf=0, neginf=0)).reshape(*parts[0].shape, 2 * orders)


def _condition(columns: Real, leaky: bool) -> tuple[Numeric, int]:
    """P u′ − u ξ′/ξ at the surface, as (TE or TM, l, sphere), and its first l. In the shell u = Aψ + Bχ."""
    x, core_m, shell_m, ratio = columns
    z = np.stack([core_m * ratio * x, shell_m * ratio * x, shell_m * x, x])
    first, last = max(int(_LOWEST_SHARE * x.min()) - _STENCIL.size, 1), int(z.max()) + _STENCIL.size
    fall = orders_like(z, first, last) / z
    psi, psi_slope, chi, chi_slope = (
        part.swapaxes(0, 1)
        for table in real_psi_chi(z, last)
        for part in (table[first:], table[first - 1 : -1] - fall * table[first:])
    )
    core, inner, outer, outside = range(4)
    value, slope = psi[core], psi_slope[core] * np.stack([core_m / shell_m, shell_m / core_m])[:, None]
    a, b = slope * chi[inner] - value * chi_slope[inner], value * psi_slope[inner] - slope * psi[inner]
    tangent = psi[outside] / chi[outside]
    scale = 1 / (chi[outside] * (1 + tangent**2))
    outgoing = (chi_slope[outside] + tangent * psi_slope[outside]) * scale
    if leaky:
        outgoing = outgoing + 1j * scale / chi[outside]
    factor = np.stack([shell_m, 1 / shell_m])[:, None]
    return factor * (a * psi_slope[outer] + b * chi_slope[outer]) - outgoing * (a * psi[outer] + b * chi[outer]), first


def _roots(condition: Numeric, first_l: int, orders: int) -> Numeric:
    signs = np.sign(condition.real[:, -_STENCIL[0] : 1 - _STENCIL[-1]])
    crossing = signs[:, 1:] * signs[:, :-1] < 0
    order = np.cumsum(crossing[:, ::-1], axis=1, dtype=np.int16)[:, ::-1]
    tm, row, sphere = np.nonzero(crossing & (order <= orders))
    samples = condition[tm, row + np.arange(_STENCIL.size)[:, None], sphere]
    below, above = samples[-_STENCIL[0]].real, samples[1 - _STENCIL[0]].real
    powers, root = _TO_POWERS @ samples, below / (below - above)
    for _ in range(_LEAKY_STEPS if np.iscomplexobj(condition) else _REAL_STEPS):
        value, slope = powers[-1], 0 * root
        for power in powers[-2::-1]:
            value, slope = value * root + power, slope * root + value
        step = value / slope
        root = root - step / np.maximum(2 * np.abs(step), 1)
    found = np.zeros((condition.shape[2], 2 * orders), dtype=condition.dtype)
    found[sphere, 2 * (order[tm, row, sphere] - 1) + tm] = first_l - _STENCIL[0] + row + root + 0.5
    return found
