"""The seven components of an isotropic surface's χ(2), and their average over tilted molecules."""

import numpy as np
from numpy.typing import ArrayLike

from physics.arrays import Complex, Numeric, Real
from physics.errors import InputError, within
from physics.mie.angular import gauss_legendre

COMPONENTS = ("zzz", "zxx", "xxz", "xzx", "xyz", "xzy", "zxy")
CHIRAL = np.array(["y" in name for name in COMPONENTS])
# The components that SHG can tell apart, as rows of all seven: zzz, zxx, xxz = xzx and xyz = xzy.
SHG_BASIS = np.array(
    [[1.0, 0, 0, 0, 0, 0, 0], [0, 1, 0, 0, 0, 0, 0], [0, 0, 1, 1, 0, 0, 0], [0, 0, 0, 0, 1, 1, 0]],
)
# An isotropic χ(3) in a radial static field, per unit χ_xxzz.
FIELD_INDUCED = np.array([3.0, 1, 1, 1, 0, 0, 0])

_ROUNDING = 1e-14
_SPREAD_REACH = 9  # standard deviations
_NEGLIGIBLE_SPREAD_DEG = 1e-7


def susceptibility(**components: complex) -> Complex:
    """All seven components from those named. In SHG, xzx follows xxz and xzy follows xyz unless they are given.

    Example:
        >>> susceptibility(zzz=1, xxz=0.5).real.tolist()
        [1.0, 0.0, 0.5, 0.5, 0.0, 0.0, 0.0]
    """
    for name in components:
        if name not in COMPONENTS:
            raise InputError(f"{name} is no component of χ(2): they are {', '.join(COMPONENTS)}")
    tied = {"xzx": components.get("xxz", 0), "xzy": components.get("xyz", 0)}
    return checked([(tied | components).get(name, 0) for name in COMPONENTS])


def checked(components: ArrayLike) -> Complex:
    """Finite components on the last axis, in the order of `COMPONENTS`."""
    values = np.asarray(components, dtype=complex)
    if values.shape[-1:] != (len(COMPONENTS),) or not np.isfinite(values).all():
        raise InputError(f"a tensor needs 7 finite components on its last axis: {', '.join(COMPONENTS)}")
    return values


def local_tensor(components: ArrayLike) -> Complex:
    """χ_ijk in the local axes, shape (..., 3, 3, 3), so that P_i = Σ χ_ijk E1_j E2_k (eq. 6)."""
    units = np.zeros((len(COMPONENTS), 3, 3, 3))
    for unit, name, chiral in zip(units, COMPONENTS, CHIRAL, strict=True):
        # A quarter turn about the normal gives each component's partner: zyy = zxx, but yxz = -xyz.
        unit[tuple("yxz".index(axis) for axis in name)] = -1 if chiral else 1
        unit[tuple("xyz".index(axis) for axis in name)] = 1
    return np.asarray(np.tensordot(checked(components), units, 1))


def tilt_average(beta: ArrayLike, tilt_deg: ArrayLike, spread_deg: float = 0.0) -> Complex:
    r"""χ(2) per molecule of hyperpolarizability `beta`, turned freely about its own axis and the normal (eqs 9, 10).

    Tilts t from the outward normal have the weight sin t · exp(-(t - tilt)²/2 spread²). With c = cos t:

    .. math::
        \chi_{zzz} = \langle c^3\rangle B + \langle c\rangle (\beta_{zxx} + \beta_{xxz} + \beta_{xzx}), \quad
        \chi_k = \langle c - c^3\rangle B/2 + \langle c\rangle \beta_k, \quad
        B = \beta_{zzz} - \beta_{zxx} - \beta_{xxz} - \beta_{xzx}

    A chiral component keeps its isotropic part, and the rest scales with ⟨P₂(c)⟩. The shape is (*tilt, 7).

    Example:
        >>> chi = tilt_average(susceptibility(zzz=1), 45).real  # a rod: zzz/zxx = 2 cot² t
        >>> print(f"{chi[0] / chi[1]:.6f}")
        2.000000
    """
    beta = checked(beta)
    tilts, weights = _tilts(within("tilt_deg", tilt_deg, 0, 180), float(within("tilt_spread_deg", spread_deg, 0, 1e6)))
    cos, sin = np.cos(tilts), np.sin(tilts)
    mean, leaning, aligned = (
        (weights * moment).sum(axis=-1, keepdims=True) for moment in (cos, cos * sin**2, 1.5 * cos**2 - 0.5)
    )
    anisotropy = beta[0] - beta[1:4].sum()
    handedness = np.array([1, -1, 1])
    isotropic = handedness * (beta[4:] @ handedness) / 3
    achiral = mean * beta[:4] + leaning * anisotropy * np.array([-1, 0.5, 0.5, 0.5])
    chi = np.concatenate([achiral, isotropic + aligned * (beta[4:] - isotropic)], axis=-1)
    # cos 90° is not quite 0 in floating point, and ratios of such remains would pose as a result.
    return np.where(np.abs(chi) > _ROUNDING * np.abs(beta).max(), chi, 0)


def ratios(components: Numeric) -> Numeric | None:
    """The components over the one of largest magnitude; None if all vanish."""
    largest = components[np.argmax(np.abs(components))]
    if not largest:
        return None
    # Scaled part by part first, since complex division overflows on the tiniest numbers.
    scaled = components.real / abs(largest) + 1j * (components.imag / abs(largest))
    return np.asarray(scaled / scaled[np.argmax(np.abs(components))] + 0.0)


def in_phase(components: Numeric) -> Real | None:
    """The components as real numbers once a common phase is taken out; None if they differ in phase or vanish."""
    relative = ratios(components)
    if relative is None or np.abs(relative.imag).max() > 1e-12:
        return None
    return np.asarray(relative.real if np.any(components.imag) else components.real)


def _achiral(tensor: Complex) -> Real | None:
    """Seven real components, the largest ±1, from zzz, zxx and xxz alone; None where `in_phase` is."""
    real = in_phase(tensor[:3])
    return None if real is None else np.asarray(real / np.abs(real).max() @ SHG_BASIS[:3])


def _tilts(tilt_deg: Real, spread_deg: float) -> tuple[Real, Real]:
    """Quadrature nodes in radians and weights that sum to 1, on a new last axis."""
    centre, spread = np.radians(tilt_deg)[..., None], np.radians(spread_deg)
    if spread_deg < _NEGLIGIBLE_SPREAD_DEG:
        return centre, np.ones_like(centre)
    angles, weights = gauss_legendre(64)
    below, above = np.minimum(centre, _SPREAD_REACH * spread), np.minimum(np.pi - centre, _SPREAD_REACH * spread)
    offsets = (above - below) / 2 + (above + below) / 2 * np.cos(angles)
    density = weights * np.sin(centre + offsets) * np.exp(-0.5 * (offsets / spread) ** 2)
    return centre + offsets, density / density.sum(axis=-1, keepdims=True)
