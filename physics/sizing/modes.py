"""Where a homogeneous sphere resonates: a quick table for the search, and exact poles for the answer.

A family is one radial order q and polarisation; TE comes before TM, and lower orders first. Throughout, ν = l + ½,
m is the relative index, z = m·x is the size parameter inside, and the contrast is c = √(1 − 1/m²).
"""

import functools
import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ai_zeros, airy

from physics.arrays import Complex, Integers, Numeric, Real
from physics.cache import cached
from physics.mie.resonances import Polarization
from physics.mie.riccati import psi_ratios, xi_ratios
from physics.progress import Progress

POLARIZATIONS: tuple[Polarization, Polarization] = ("TE", "TM")
# From an index 1.2 % above the medium's to five times it. The table's steps keep ν within 4e-4 of a spacing.
CONTRAST_LIMITS, _CONTRAST_STEP = (0.15, 0.98), 0.01
_LOG_SIZES, _LOG_NU_STEP = np.linspace(math.log(3), math.log(30_000), 116), 0.05
# A table reaches this share beyond the indices asked for, in whole blocks of steps, so that like searches share it.
_INDEX_MARGIN, _BLOCK = 0.04, 5
# Order q has lines from about ν = 1.5 q. Where it has none, it gets this width.
_LOWEST_NU_PER_ORDER, _NO_LINE = 1.5, 9
# So many rounds settle an asymptotic pole, and at most so many an exact one. Convergence is then cubic, so after a
# step below the last number the next would be below 1e-8.
_ASYMPTOTIC_ROUNDS, _EXACT_ROUNDS, _LAST_STEP = 5, 8, 2e-3
# Airy functions are tabulated to this argument, beyond which three terms of their series are as good.
_AIRY_REACH = 12


def contrast(relative_index: Real) -> Real:
    """√(1 − 1/m²), which is also how far TE lies from TM, as a share of the spacing of a family's lines."""
    return np.sqrt(np.maximum(1 - relative_index**-2.0, 0))


@dataclass(frozen=True)
class ModeTable:
    """The continuous mode number ν of each family, which is l + ½ on a line. Tables have the axes (ln z, c, family).

    Attributes:
        lags: (z − ν)/z^⅓, which is nearly constant.
        widths: The radiative full width over the spacing of the family's lines.
    """

    lowest_contrast: float
    lags: Real
    widths: Real

    def numbers(self, z: Real, c: Real, family: Integers | None = None) -> tuple[Real, Real, Real]:
        """ν, ∂ν/∂ln z and ∂ν/∂c, with the families along a new last axis: all, or one for each z."""
        row, down, column, across = self._cells(z, c)

        def lags(rows: Integers, columns: Integers) -> Real:
            return np.asarray(
                self.lags[rows, columns] if family is None else self.lags[rows, columns, family][..., None]
            )

        corner, below = lags(row, column), lags(row + 1, column)
        step, step_below = lags(row, column + 1) - corner, lags(row + 1, column + 1) - below
        upper = corner + across * step
        rise = below + across * step_below - upper
        lag, root, size = upper + down * rise, np.cbrt(z)[..., None], z[..., None]
        by_size = size - root * (lag / 3 + rise / (_LOG_SIZES[1] - _LOG_SIZES[0]))
        return size - root * lag, by_size, (step + down * (step_below - step)) * (-root / _CONTRAST_STEP)

    def values(self, z: Real, c: Real) -> Real:
        """ν alone."""
        row, down, column, across = self._cells(z, c)
        upper, lower = (
            (1 - across) * self.lags[at, column] + across * self.lags[at, column + 1] for at in (row, row + 1)
        )
        return np.asarray(z[..., None] - np.cbrt(z)[..., None] * (upper + down * (lower - upper)))

    def width(self, z: Real, c: Real) -> Real:
        row, _, column, _ = self._cells(z, c)
        return np.asarray(self.widths[row + 1, column + 1])

    def _cells(self, z: Real, c: Real) -> tuple[Integers, Real, Integers, Real]:
        rows = np.clip((np.log(z) - _LOG_SIZES[0]) / (_LOG_SIZES[1] - _LOG_SIZES[0]), 0, _LOG_SIZES.size - 1.000001)
        columns = np.clip((c - self.lowest_contrast) / _CONTRAST_STEP, 0, self.lags.shape[1] - 1.000001)
        row, column = rows.astype(np.int64), columns.astype(np.int64)
        return row, (rows - row)[..., None], column, (columns - column)[..., None]


def mode_table(lowest_index: float, highest_index: float, orders: range, progress: Progress) -> ModeTable:
    """The table for these radial orders, with a margin around this range of relative index."""
    widened = np.array([(1 - _INDEX_MARGIN) * lowest_index, (1 + _INDEX_MARGIN) * highest_index])
    low, high = (np.clip(contrast(widened), *CONTRAST_LIMITS) / (_BLOCK * _CONTRAST_STEP)).tolist()
    first, last = math.floor(low) * _BLOCK, min((math.floor(high) + 1) * _BLOCK, round(1 / _CONTRAST_STEP) - 1)
    tables: list[tuple[Real, Real]] = []
    for order in orders:
        progress(len(tables) / len(orders))
        tables.append(_order_table(first, last, order))
    lags, widths = (np.concatenate(each, axis=2) for each in zip(*tables, strict=True))
    return ModeTable(first * _CONTRAST_STEP, lags, widths)


def holds_order(order: int, z: float, m: float) -> bool:
    """Whether lines of this radial order can be totally reflected: roughly, z − ν < z(1 − 1/m)."""
    return bool(-ai_zeros(order)[0][-1] * np.cbrt(z / 2) < z * (1 - 1 / m) + 2)


@cached
def _order_table(first: int, last: int, order: int) -> tuple[Real, Real]:
    m = (1 - (np.arange(first, last + 1) * _CONTRAST_STEP) ** 2)[:, None] ** -0.5
    nu = np.exp(np.arange(math.log(_LOWEST_NU_PER_ORDER * order), _LOG_SIZES[-1], _LOG_NU_STEP))
    lags, widths = np.empty((2, _LOG_SIZES.size, m.size, 2))
    for tm in 0, 1:
        poles = asymptotic_poles(nu, 2 * (order - 1) + tm, m)
        for column, z in enumerate(m * poles):
            place = np.maximum.accumulate(np.log(z.real))
            lags[:, column, tm] = np.interp(_LOG_SIZES, place, (z.real - nu) / np.cbrt(z.real))
            # Where light is no longer totally reflected, the line is gone whatever the estimate says.
            width = np.where(poles[column].real < nu, -2 * z.imag, np.inf)
            widths[:, column, tm] = np.interp(_LOG_SIZES, place, np.minimum(width, _NO_LINE), left=_NO_LINE)
    return lags, widths


def asymptotic_poles(nu: Real, family: int, m: Real) -> Complex:
    """The poles x for any real ν, from Olver's uniform approximation of the Bessel functions by Airy functions.

    With t = ν^⅔ ζ(z/ν), the logarithmic derivative of ψ or ξ is ν^−⅓ ζ′ F(t) − ζ″/(2νζ′), where F is that of Ai(−t) or
    of Bi(−t) + i Ai(−t). The real part of the resonance condition is iterated, and one step leaves the real axis.
    """
    ratios, zetas, slopes, bends = _turning_point_map()
    angles, places = _airy_branch(family // 2 + 1)
    factor, root = 1 / m if family % 2 else m, np.cbrt(nu)
    t = np.full(np.broadcast(nu, m).shape, places[-1])
    for _ in range(_ASYMPTOTIC_ROUNDS):
        zeta = t / root**2
        inside = np.interp(zeta, zetas, ratios)
        outer_zeta, slope, bend = (np.interp(inside / m, ratios, each) for each in (zetas, slopes, bends))
        outer = slope * _outgoing(outer_zeta * root**2) / root - bend / nu
        wanted = (outer.real / factor + np.interp(zeta, zetas, bends) / nu) * root / np.interp(zeta, zetas, slopes)
        t = np.interp(np.arctan(-wanted), angles, places)
    x = nu * np.interp(t / root**2, zetas, ratios) / m
    change = _halley_step(x, nu**2 - 0.25, m, factor, outer.real / factor, outer)
    return np.asarray(x + change / np.maximum(np.abs(change), 1))


def exact_poles(l: Integers, family: Integers, m: Real, near: Real) -> Complex:
    """The poles x of P ψ′(mx)/ψ(mx) = ξ′(x)/ξ(x), with P = m for TE and 1/m for TM, from close real guesses."""
    x, factor, unsettled = near.astype(complex), np.where(family % 2, 1 / m, m), np.arange(l.size)
    for _ in range(_EXACT_ROUNDS):
        if not unsettled.size:
            break
        order, at, index, columns = l[unsettled], x[unsettled], m[unsettled], np.arange(unsettled.size)
        inner = (order + 1) / (index * at) - psi_ratios(index * at, int(order.max()))[order, columns]
        outer = (order + 1) / at - xi_ratios(at, int(order.max()) + 1)[order + 1, columns]
        change = _halley_step(at, order * (order + 1.0), index, factor[unsettled], inner, outer)
        x[unsettled] += change / np.maximum(2 * np.abs(change), 1)
        unsettled = unsettled[np.abs(change) > _LAST_STEP]
    return x


def _halley_step(x: Numeric, barrier: Real, m: Real, factor: Real, inner: Numeric, outer: Numeric) -> Complex:
    """Towards a root of factor·inner − outer. Each logarithmic derivative obeys D′ = l(l + 1)/z² − 1 − D²."""

    def derivatives(value: Numeric, z: Numeric) -> tuple[Numeric, Numeric]:
        first = barrier / z**2 - 1 - value**2
        return first, -2 * (barrier / z**3 + value * first)

    (inner_slope, inner_bend), (outer_slope, outer_bend) = derivatives(inner, m * x), derivatives(outer, x)
    miss, slope = factor * inner - outer, factor * m * inner_slope - outer_slope
    return np.asarray(-miss / (slope - miss * (factor * m**2 * inner_bend - outer_bend) / (2 * slope)))


@functools.cache
def _turning_point_map() -> tuple[Real, Real, Real, Real]:
    """s = z/ν with Olver's ζ(s), here positive above the turning point, and its ζ′ and ζ″/(2ζ′)."""
    # The points crowd at the turning point, where a series replaces 0/0, and reach from 0.04 to 150.
    s = np.exp(np.sinh(np.linspace(-5.3, 5.7, 6000)) / 30)
    root = np.sqrt(np.abs(s**2 - 1))
    action = np.where(s > 1, root - np.arctan(root), np.log((1 + root) / s) - root)
    near = np.abs(s - 1) < 1e-3
    zeta = np.where(near, np.cbrt(2) * (s - 1) * (1 - 0.3 * (s - 1)), np.sign(s - 1) * (1.5 * action) ** (2 / 3))
    slope = root / (s * np.sqrt(np.abs(zeta)))
    return s, zeta, slope, np.where(near, -0.3, np.gradient(np.log(slope), s) / 2)


@cached
def _airy_branch(order: int) -> tuple[Real, Real]:
    """arctan(Ai′/Ai) at −t, and t, between zeros `order` − 1 and `order`."""
    zeros = np.append(-3.0, -ai_zeros(order)[0])
    t = np.linspace(zeros[-2] + 1e-9, zeros[-1] - 1e-9, 700)
    value, slope, _, _ = airy(-t)
    return np.arctan(slope / value), t


@functools.cache
def _outgoing_table() -> tuple[Real, Complex]:
    t = np.linspace(-_AIRY_REACH, _AIRY_REACH, 2401)
    ai, ai_slope, bi, bi_slope = airy(-t)
    return t, -(bi_slope + 1j * ai_slope) / (bi + 1j * ai)


def _outgoing(t: Real) -> Complex:
    """d/dt of ln(Bi(−t) + i Ai(−t))."""
    deep = np.maximum(-t, _AIRY_REACH)
    far = -np.sqrt(deep) + 1 / (4 * deep) + 5 / (32 * deep**2.5)
    return np.where(t < -_AIRY_REACH, far, np.interp(t, *_outgoing_table()))
