"""What a study puts on the ternary chart: the maps, its own place, the tilt path, and the paper's quick method."""

from dataclasses import dataclass

import numpy as np

from dashboard.models.shg.inputs import SFG_ONLY
from dashboard.models.shg.model import PATH_TILTS_DEG, SHG
from dashboard.models.shg.results import FitResult, SHGResult
from dashboard.text import exact
from physics.arrays import Real
from physics.progress import Progress, unwatched
from physics.shg import COMPONENTS, maps, tensors, ternary
from physics.shg.fitting.fit import REGION_68, REGION_95, Fit

_LABELLED_TILTS_DEG = (0, 30, 45, 60, 90)
# A region wider than this, in radians, is far from an ellipse.
_ELLIPSE_LOOSENESS = 0.15


@dataclass(frozen=True)
class Overlay:
    """The study's place on the chart, the points of its molecule's tilt path, and some of those by tilt."""

    marker: tuple[float, ...] | None
    path: Real
    labels: dict[str, Real]


@dataclass(frozen=True)
class Match:
    """The quick method: `mismatch` is 1 or less where all three observables agree, at `matching` (point, 3)."""

    mismatch: Real
    matching: Real
    share: float
    best: Real | None


@dataclass(frozen=True)
class CloseUp:
    """Axis labels, and rows of (x, y) for "best" and, where they exist, "68", "95" and "path"."""

    labels: tuple[str, str]
    curves: dict[str, Real]


def overlay(model: SHG, marker: tuple[float, ...] | None) -> Overlay:
    path = model.tilt_path()
    if path is None:
        return Overlay(marker, np.empty((0, 2)), {})
    places = {
        f"{tilt}°": ternary.position(path[np.abs(PATH_TILTS_DEG - tilt).argmin()]) for tilt in _LABELLED_TILTS_DEG
    }
    return Overlay(marker, ternary.trace(path), places)


def ratio_against_tilt(model: SHG, result: SHGResult, progress: Progress = unwatched) -> tuple[Real, Real]:
    """Tilts from 0 to nearly 90°, and the molecule's Ipp/Isp at each; NaN where it is undefined."""
    tilts, ratios = PATH_TILTS_DEG[::4], []
    for number, chi in enumerate(tensors.tilt_average(model.beta(), tilts, model.tilt_spread_deg)):
        progress(number / tilts.size)
        ratios.append(model.patterns(result.experiment, chi).observables()[2])
    return tilts, np.array(ratios, dtype=float)


def observable_map(result: SHGResult, name: str) -> Real:
    """The image of theta_pp_deg, theta_sp_deg or ratio_pp_sp."""
    return np.asarray(getattr(maps.observable_maps(result.experiment), name))


def rgd_difference(model: SHG, result: SHGResult, name: str) -> tuple[Real, float | None]:
    """Mie against RGD in per cent, over the chart and for the study itself."""
    rgd = model.compared_rgd()
    image = maps.relative_difference(observable_map(result, name), getattr(maps.observable_maps(rgd), name))
    own = dict(zip(("theta_pp_deg", "theta_sp_deg", "ratio_pp_sp"), model.patterns(rgd).observables(), strict=True))
    pair = np.array([getattr(result, name), own[name]], dtype=float)
    return image, None if np.isnan(pair).any() else float(maps.relative_difference(*pair))


def quick_match(model: SHG, result: SHGResult) -> Match:
    measured = (model.measured_theta_pp_deg, model.measured_theta_sp_deg, model.measured_ratio)
    observables = maps.observable_maps(result.experiment)
    image = maps.mismatch(observables, measured, model.match_angle_deg, model.match_ratio_percent / 100)
    _, touching, chi = ternary.grid()
    values = image[touching]
    best = None if np.isnan(values).all() else chi[np.nanargmin(values)]
    return Match(image, chi[values <= 1], float(np.mean(values <= 1)), best)


def confidence(fit: Fit, progress: Progress = unwatched) -> tuple[Real, tuple[float, float], Real | None, Real]:
    """The rise in chi-square, its range from the 95 % level up, that level's ellipse if small, and rival minima."""
    image = fit.excess_image(progress)
    limits = (REGION_95, max(float(np.nanpercentile(image, 90)), 10 * REGION_95))
    outline = ternary.trace(fit.ellipse()) if fit.looseness < _ELLIPSE_LOOSENESS else None
    return image, limits, outline, ternary.position(fit.rivals)


def close_up(model: SHG, fit: Fit) -> CloseUp:
    """The fit in the plane of the two smaller components over the largest."""
    largest = int(np.argmax(fit.chi))
    others = [at for at in range(3) if at != largest]

    def ratios(chi: Real) -> Real:
        return np.asarray(chi[:, others] / np.where(chi[:, [largest]], chi[:, [largest]], np.nan))

    curves = {"best": ratios(fit.chi[None])}
    if fit.looseness < _ELLIPSE_LOOSENESS:
        curves |= {"68": ratios(fit.ellipse(REGION_68)), "95": ratios(fit.ellipse(REGION_95))}
        if (path := model.tilt_path(np.linspace(0, 89.99, 3600))) is not None:
            near = (np.abs(ratios(path) - curves["best"]) <= 0.8 * np.ptp(curves["95"], axis=0)).all(axis=1)
            if near.any():
                first, last = np.flatnonzero(near)[[0, -1]]
                curves["path"] = np.where(near[:, None], ratios(path), np.nan)[first : last + 1]
    x, y = (f"χ{COMPONENTS[at]} / χ{COMPONENTS[largest]}" for at in others)
    return CloseUp((x, y), curves)


def typed(chi: Real, largest: complex = 1) -> dict[str, object]:
    """The inputs that set this (zzz, zxx, xxz) in place of the molecule's tilt, scaled to its `largest` component."""
    unused = ("tilt_deg", *(f"chi_{name}" for name in ("xyz", *SFG_ONLY)))
    given = _components("chi", chi / chi[np.argmax(np.abs(chi))], largest)
    return {"susceptibility": "direct", **given, **{name: SHG.defaults()[name] for name in unused}}


def _nearest_molecule(model: SHG, fit: FitResult) -> dict[str, object]:
    """The inputs that set a fit's `nearest_beta`. Beside a charge, χ(2) keeps the size and sign that the fit took."""
    assert fit.nearest_beta and fit.nearest_beta_tilt_deg is not None
    beta = np.array(fit.nearest_beta)
    chi = tensors.tilt_average(beta @ tensors.SHG_BASIS[:3], fit.nearest_beta_tilt_deg, model.tilt_spread_deg)
    return molecular() | _components("beta", beta, fit.chi_size / max(chi[:3], key=abs) if fit.chi_size else 1)


def _components(symbol: str, ratios: Real, size: complex) -> dict[str, object]:
    values = [complex(size * each) for each in ratios.round(5)]
    texts = [exact(each) if each.imag else float(f"{each.real:.5g}") + 0.0 for each in values]
    return {f"{symbol}_{name}": text for name, text in zip(COMPONENTS, texts, strict=False)}


def typed_at(x: float, y: float) -> dict[str, object]:
    """The inputs that a click on the chart sets; none outside it."""
    return typed(ternary.components(x, y).round(3)) if ternary.contains(x, y) else {}


def molecular() -> dict[str, object]:
    """The inputs that return from typed values to the molecule."""
    return {name: value for name, value in SHG.defaults().items() if name.startswith(("chi_", "susceptibility"))}
