"""The tilts of a given molecule that a fit allows."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from physics.arrays import Real
from physics.shg.fitting.fit import REGION_95, Fit
from physics.shg.fitting.objective import tangents
from physics.shg.tensors import SHG_BASIS, _achiral, checked, tilt_average

# At 90° the signal vanishes, though its ratios have a limit.
_TILTS_DEG = np.linspace(0, 89.99, 1801)


@dataclass(frozen=True)
class Tilts:
    """Tilts from 0 to 90°; a tilt t and 180° - t give the same patterns.

    Attributes:
        best_deg, uncertainty_deg: The tilt of least chi-square, and half its two-sigma reach.
        excess: How much worse than the free fit that tilt is, in chi-square.
        ranges_deg: The tilts whose χ(2) lies in the fit's 95 % region; none if the molecule cannot explain the data.
    """

    best_deg: float
    uncertainty_deg: float
    excess: float
    ranges_deg: tuple[tuple[float, float], ...]


def compatible_tilts(fit: Fit, beta: ArrayLike, spread_deg: float = 0.0) -> Tilts | None:
    """None if the achiral part of the seven components `beta` vanishes, or its entries differ in phase."""
    from scipy import optimize

    if (molecule := _achiral(checked(beta))) is None:
        return None

    def excess(tilts_deg: ArrayLike) -> Real:
        return fit.excess(tilt_average(molecule, tilts_deg, spread_deg)[..., :3].real)

    at = int(excess(_TILTS_DEG).argmin())
    bracket = _TILTS_DEG[[max(at - 1, 0), min(at + 1, _TILTS_DEG.size - 1)]]
    best = float(optimize.minimize_scalar(excess, bounds=bracket, method="bounded", options={"xatol": 1e-9}).x)
    near = best + np.outer([-1, 1], np.geomspace(1e-6, 3, 300)).ravel()
    tilts = np.union1d(_TILTS_DEG, [best, *near[(near > 0) & (near < _TILTS_DEG[-1])]])
    rises = excess(tilts)
    reach = np.abs(np.array(_below(tilts, rises, rises.min() + 4)) - best).max()
    return Tilts(best, float(reach) / 2, float(rises.min()), _below(tilts, rises, REGION_95))


def _below(tilts: Real, rises: Real, level: float) -> tuple[tuple[float, float], ...]:
    """The ranges of tilt over which the rise stays below a level, with their ends between the samples."""
    before = np.flatnonzero(np.diff(rises <= level))
    crossings = tilts[before] + (level - rises[before]) / np.diff(rises)[before] * np.diff(tilts)[before]
    ends = np.concatenate([tilts[:1][rises[:1] <= level], crossings, tilts[-1:][rises[-1:] <= level]])
    return tuple((low, high) for low, high in ends.reshape(-1, 2).tolist())


def _tilt_slopes(fit: Fit, molecule: Real, tilt_deg: float, spread_deg: float) -> Real:
    """The change of the best tilt, in degrees, for a turn of χ along each of its `tangents`.

    The molecule's path is taken as the chord over a degree, since it stands still at 0 and at 90°.
    """
    ends = np.clip(tilt_deg + np.array([-0.5, 0.5]), 0, _TILTS_DEG[-1])
    chi = tilt_average(molecule, ends, spread_deg)[:, :3].real
    heading = np.diff(chi / (chi @ fit.chi)[:, None], axis=0)[0] / np.ptp(ends)
    whitening = np.linalg.pinv(fit.axes)
    along = heading @ whitening
    return np.asarray(tangents(fit.chi) @ whitening @ along / max(float(along @ along), 1e-300))


def _nearest_molecule(chi: Real, molecule: Real, spread_deg: float) -> tuple[Real, float]:
    """The (zzz, zxx, xxz) of β, nearest in direction to the molecule's, that gives `chi` at some tilt; and that tilt.

    χ is linear in β, so each tilt has its own β. The data alone can thus never fix both.
    """
    averaging = np.stack([tilt_average(each, _TILTS_DEG, spread_deg)[:, :3].real for each in SHG_BASIS[:3]], axis=-1)
    betas = np.linalg.pinv(averaging) @ chi
    likeness = np.abs(betas @ molecule[:3]) / np.linalg.norm(betas, axis=1)
    beta = betas[likeness.argmax()]
    return beta / max(beta, key=abs), float(_TILTS_DEG[likeness.argmax()])
