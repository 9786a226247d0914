"""The fit of a sphere to a measured pattern or spectrum."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from markupsafe import Markup

from dashboard.models.fits import Estimate, with_uncertainty
from dashboard.models.sphere import Sphere, SphereFit
from dashboard.models.sphere.fitting import Rival
from dashboard.text import exact, rounded
from dashboard.views import markup
from dashboard.views.base import Changes, Drawn, Headline
from dashboard.views.fits import (
    BudgetCard,
    DataCard,
    FitCard,
    InvitationCard,
    NumbersCard,
    ResidualsCard,
    example_button,
)
from dashboard.views.sphere import common
from physics.progress import Progress

_WHAT_IS_FREE = ("fit_spread", "fit_index", "fit_core_ratio", "fit_background")
_RANGES = ("fit_from_nm", "fit_to_nm", "fit_index_from", "fit_index_to")
_HAISS_HELP = "An empirical rule, with its mean deviation in Haiss's own tests."
_LINEAR = ("scale", "background")
_MOST_RIVALS = 3


class Invitation(InvitationCard[Sphere]):
    title = "Size your own spheres"
    controls = ("measured_table",)
    buttons = example_button(
        "synthetic_latex_pattern.csv",
        "measured_table",
        {"material": "polystyrene", "wavelength_nm": 632.8, "polarization": "perpendicular", "fit_spread": True},
    )
    invitation = (
        "Set the material, the medium and, for a pattern, the wavelength. Then add your file. "
        "No starting radius is needed."
    )
    layouts = {
        "A pattern": "Angle, intensity in any unit, and errors if you have them.",
        "A spectrum": "Wavelength, and absorbance or transmittance, as the spectrometer wrote them.",
    }


class Fitted(FitCard[Sphere, SphereFit]):
    ignores = ("radius_nm", "log_scale", *common.all_but(*common.FIT_INPUTS))

    @staticmethod
    def fit(model: Sphere, progress: Progress) -> SphereFit:
        return model.fit(progress)

    @classmethod
    def applies(cls, model: Sphere) -> bool:
        return bool(model.measured_table)


class Numbers(Fitted, NumbersCard[Sphere, SphereFit]):
    controls = (*_WHAT_IS_FREE, *_RANGES)

    def estimates(self, fit: SphereFit) -> Sequence[Estimate]:
        return [each for each in fit.estimates() if each.name not in (*_LINEAR, *fit.undetermined)]

    def draw(self, data: tuple[Sphere, SphereFit]) -> Drawn:
        drawn, why = super().draw(data), "The fit's warnings say why."
        left_open = [Headline(label, "Not determined", help=why) for label in _left_open(data[1])]
        *numbers, verdict = drawn.headline
        haiss = data[1].outputs()["haiss_radius_nm"].label
        numbers = [replace(each, help=_HAISS_HELP) if each.label == haiss else each for each in numbers]
        return replace(drawn, headline=[*[*left_open, *numbers][:3], verdict])

    def rows(self, fit: SphereFit) -> Sequence[tuple[str, str]]:
        rows = [
            (each.label.partition(":")[0], with_uncertainty(each.value, each.uncertainty))
            for each in fit.estimates()
            if each.name in _LINEAR and "radius_nm" not in fit.undetermined
        ]
        if fit.index_wavelength_nm and "index" not in fit.undetermined:
            rows.insert(0, ("The index holds at", f"{fit.index_wavelength_nm:g} nm"))
        if fit.reduced_chi_square is not None:
            rows.append(("Reduced chi-square", rounded(fit.reduced_chi_square, 3)))
        return [*((label, "not determined") for label in _left_open(fit)), *rows, ("Points weighed by", fit.weighting)]

    def details(self, model: Sphere, fit: SphereFit) -> Markup:
        rows = [
            (rounded(each.radius_nm, 5), f"{rounded(100 * (each.misfit_ratio - 1), 2)} %", _pick(each))
            for each in fit.rivals[:_MOST_RIVALS]
        ]
        return markup.table(["Rival radius (nm)", "Misfit larger by", "Choose"], rows) if rows else Markup()

    def offers(self, model: Sphere, fit: SphereFit) -> Mapping[str, Changes]:
        offers = {} if "radius_nm" in fit.undetermined else {"Use the fit in the study": _as_study(model, fit)}
        if fit.haiss_radius_nm:
            offers["Use Haiss's radius"] = {"radius_nm": round(fit.haiss_radius_nm, 1)}
        return offers


class Data(Fitted, DataCard[Sphere, SphereFit]):
    controls = (
        "measured_table",
        "measured",
        "polarization",
        "acceptance_half_angle_deg",
        "angle_offset_deg",
        "fit_part",
        "data_from",
        "data_to",
    )
    rebuild_on = ("measured_table",)

    def log_y(self, model: Sphere) -> bool:
        table = model.measured_table[0] if model.measured_table else None
        signal = table.array("signal") if table and "signal" in table.columns else np.zeros(1)
        return bool(signal.min() > 0 and signal.max() > 100 * np.percentile(signal, 20))


class Budget(Fitted, BudgetCard[Sphere, SphereFit]):
    controls = ("index_error", "medium_error", "calibration_error_ppm", "angle_error_deg")
    sources = {
        "index": ("The particle's index", "Measure it and type its error, or free it."),
        "core index": ("The core's index", "Measure it, and type its error."),
        "dispersion": ("The particle's dispersion", "Upload its index against wavelength, and type that one's error."),
        "surface": ("The metal's surface", "Size these spheres by microscopy or by dynamic light scattering."),
    }


class Residuals(Fitted, ResidualsCard[Sphere, SphereFit]):
    pass


def _left_open(fit: SphereFit) -> list[str]:
    return [each.label for each in fit.estimates() if each.name in fit.undetermined]


def _pick(rival: Rival) -> Markup:
    """A button that narrows the search to this rival."""
    ends = {"fit_from_nm": max(0.997 * rival.radius_nm, 0.01), "fit_to_nm": min(1.003 * rival.radius_nm, 1e7)}
    return markup.set_button("Fit here", {name: float(f"{end:.6g}") for name, end in ends.items()})


def _as_study(model: Sphere, fit: SphereFit) -> Changes:
    """The inputs that describe the fitted sphere. A fitted index replaces the material, at its own wavelength."""
    changes = model.resized(float(f"{fit.radius_nm:.7g}"))
    if fit.core_ratio is not None:
        changes["core_ratio"] = round(fit.core_ratio, 5)
    if fit.radius_spread_percent is not None:
        changes |= {"size_distribution": "normal", "radius_spread_percent": round(fit.radius_spread_percent, 3)}
    if fit.geometric_sigma is not None:
        changes["geometric_sigma"] = round(fit.geometric_sigma, 4)
    if fit.index is not None and fit.index_wavelength_nm:
        at = fit.index_wavelength_nm
        absorption = float(model.layers(at, at).indices[-1].imag * model.index_of("medium", at).real)
        index = exact(complex(round(fit.index, 5), float(f"{absorption:.4g}")) if absorption else round(fit.index, 5))
        inner = model.kinds()["layer_materials"].to_json(model.layer_materials[:-1])
        changes |= {"layer_materials": [*inner, index]} if model.particle == "layered" else {"material": index}
        changes["wavelength_nm"] = at
    return changes
