"""The fit of measured patterns (Fig. 11): the tilt and the ratios, curves, budget, residuals and confidence region."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from markupsafe import Markup

from dashboard.models.fits import Channel, with_uncertainty
from dashboard.models.shg import SHG, FitResult, SHGResult, analyses
from dashboard.models.shg.fitting import proportion
from dashboard.models.shg.tables import _EXAMPLE_SAMPLE, EXAMPLE_FILE
from dashboard.plots import theme
from dashboard.plots.base import Series
from dashboard.plots.curves import CurvePlot
from dashboard.text import rounded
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
    headline,
)
from dashboard.views.shg.common import degrees
from dashboard.views.shg.maps import Chart, ChartCard
from physics.progress import Progress
from physics.shg.fitting import CHANNELS

_IGNORED = ("tilt_deg", *(name for name, kind in SHG.kinds().items() if kind.display))
_STACK_STEP = 1.2


class Invitation(InvitationCard[SHG]):
    title = "Fit your own measurement"
    controls = ("measurements",)
    buttons = example_button(EXAMPLE_FILE.name, "measurements", _EXAMPLE_SAMPLE)
    invitation = (
        "Set your spheres' radius and your molecule's β, then add a table of intensity against angle. "
        "You get the molecule's tilt and the ratios of χ(2), with their uncertainties."
    )
    layouts = {
        "angle or theta": "Degrees, or radians if the header says so. Negative angles are welcome.",
        "Ipp or PPP": "Laser and detector polarised in the scattering plane, in any unit.",
        "Isp or PSS": "Laser polarised across that plane, in the same unit. Values may be negative.",
        "Ipp error, Isp error": "Optional. Without them, the noise is estimated from the residuals.",
    }


class Fitted(FitCard[SHG, FitResult]):
    channel_names = CHANNELS
    ignores = _IGNORED
    shape = "square"

    @staticmethod
    def fit(model: SHG, progress: Progress) -> FitResult:
        return model.fit(progress)

    @classmethod
    def applies(cls, model: SHG) -> bool:
        return bool(model.measurements)


class Numbers(Fitted, NumbersCard[SHG, FitResult]):
    controls = (
        "fit_background",
        "fit_gain",
        "fit_spread",
        "double_layer",
        "fit_potential",
        "ionic_strength_mol_l",
        "surface_potential_mv",
    )

    def reading(self, model: SHG, fit: FitResult) -> str:
        best = f"χ zzz : zxx : xxz = {proportion(fit.fit.chi.tolist())}"
        if not fit.well_determined:
            return f"{super().reading(model, fit)} The best fit is {best}."
        warned = any(each.startswith("No tilt") for each in fit.warnings)
        return f"The data give {best}." + f" {_tilt_sentence(model, fit)}" * (not warned)

    def draw(self, data: tuple[SHG, FitResult]) -> Drawn:
        return replace(super().draw(data), headline=_headline(data[1]))

    def rows(self, fit: FitResult) -> Sequence[tuple[str, str]]:
        several = len(fit.fit.curves) > 1
        rows = [
            (
                f"Background of {each.channel}" + f" in {each.file}" * several,
                with_uncertainty(each.background, each.background_uncertainty),
            )
            for each in fit.backgrounds
        ]
        rows.append(("Correlation of the two ratios", rounded(fit.correlation, 2)))
        if fit.reduced_chi_square is not None:
            rows.append(("Reduced chi-square", rounded(fit.reduced_chi_square, 3)))
        return rows

    def offers(self, model: SHG, fit: FitResult) -> Mapping[str, Changes]:
        if fit.residual_verdict and not fit.residual_verdict.sound:
            return {}
        found: dict[str, object] = {}
        if fit.radius_spread_percent is not None:
            found["radius_spread_percent"] = round(fit.radius_spread_percent, 2)
        if fit.surface_potential_mv is not None:
            found["surface_potential_mv"] = round(fit.surface_potential_mv, 1)
        offers: dict[str, Changes] = {}
        if fit.tilt_deg is not None and fit.tilt_uncertainty_deg is not None:
            offers["Use this tilt in the study"] = analyses.molecular() | found | {"tilt_deg": round(fit.tilt_deg, 1)}
        elif fit.nearest_beta and fit.well_determined:
            offers["Use the nearest β"] = analyses._nearest_molecule(model, fit)
        elif model.susceptibility == "direct":
            offers["Back to the tilted molecule"] = analyses.molecular()
        return offers | {"Use these ratios in the study": analyses.typed(fit.fit.chi, fit.chi_size or 1) | found}


class Budget(Fitted, BudgetCard[SHG, FitResult]):
    controls = tuple(name for name in SHG.kinds() if "_error" in name)
    sources = {
        "radius": ("The radius", "Size the spheres, or add a file of another radius."),
        "spread": ("The spread of radii", "Measure and type it, or fit it."),
        "gain": ("The gain of sp over pp", "Calibrate the detector with unpolarised light."),
        "background": ("The background", "Subtract the bare liquid's signal, or fit a background."),
        "potential": ("The surface potential", "Fit it, or measure it and type its error."),
        "salt": ("The ionic strength", "Measure the sample's conductivity."),
    }

    def charted(self, fit: FitResult, names: Sequence[str]) -> Sequence[str]:
        return names[:2]


class Curves(Fitted, DataCard[SHG, FitResult]):
    title = "Data and fitted patterns"
    controls = ("measurements",)

    def channels(self, fit: FitResult) -> Sequence[Channel]:
        """Each file over its own peak, and above the one before."""
        files = [number for number, curve in enumerate(fit.fit.curves) for _ in np.unique(curve.data.channels)]
        return [
            _scaled(each, fit.fit.curves[number].data.values.max(), _STACK_STEP * number)
            for number, each in zip(files, fit.channels, strict=True)
        ]

    def draw(self, data: tuple[SHG, FitResult]) -> Drawn:
        drawn = super().draw(data)
        self.plot.set_labels(data[1].x_label, "Intensity (each file's peak = 1)")
        return drawn

    def reading(self, model: SHG, fit: FitResult) -> str:
        return (
            f"With {'a scale for each channel' if fit.gain else 'one scale for both channels'}, the fit misses the "
            f"{fit.points} values by {rounded(100 * fit.rms_residual, 2)} % of the peak, root mean square."
        )

    def details(self, model: SHG, fit: FitResult) -> Markup:
        notes = []
        if len(model.measurements) > 1:
            notes.append(f"The files are stacked in the order listed, each {_STACK_STEP} above the last.")
        if any(table.name == EXAMPLE_FILE.name for table in model.measurements):
            notes.append("Synthetic data: this model at zzz : zxx : xxz = 0.14 : 1 : −0.027, with added noise.")
        return markup.notes(notes)


class Residuals(Fitted, ResidualsCard[SHG, FitResult]):
    def details(self, model: SHG, fit: FitResult) -> Markup:
        learnt = fit.reduced_chi_square is None
        return markup.notes(["Where the file gives no errors, they are estimated from these residuals."] * learnt)


class Region(ChartCard):
    key = "fit_region"
    title = "Confidence region on the map"
    value_label = "Rise in chi-square"
    palette = theme.SEQUENTIAL[::-1]
    log = True
    costly = True
    needs_result = False
    ignores = _IGNORED

    @classmethod
    def applies(cls, model: SHG) -> bool:
        return Fitted.applies(model)

    def compute(self, model: SHG, result: SHGResult, progress: Progress) -> Chart:
        fitted = Fitted(model).compute(model, result, progress)[1]
        image, limits, outline, rivals = analyses.confidence(fitted.fit, progress)
        reading = (
            "The ring is the best fit and the brightest yellow its 95 % region, which can be smaller than the ring; "
            "other light patches are false minima."
        )
        return Chart(image, limits, analyses.overlay(model, fitted.ternary_xy), Drawn(reading), outline, rivals)


class CloseUp(Fitted):
    key = "fit_close_up"
    title = "The confidence region and the molecule's path"
    controls = ("tilt_spread_deg",)
    plot: CurvePlot

    def __init__(self, model: SHG) -> None:
        series = [
            Series("68", "68 %"),
            Series("95", "95 %", dash="dashed", width=1.5),
            Series("path", "Tilt path", theme.GREEN),
            Series("best", "Best fit", theme.INK, points=True),
        ]
        self.plot = CurvePlot("", "", series)

    def draw(self, data: tuple[SHG, FitResult]) -> Drawn:
        model, fit = data
        view = analyses.close_up(model, fit.fit)
        self.plot.set_labels(*view.labels)
        self.plot.show({key: tuple(points.T) for key, points in view.curves.items()})
        note = "A slanted ellipse means that the errors of the two ratios go together."
        if "95" not in view.curves:
            note = "The data leave too wide a region for an ellipse; the map shows it."
        return Drawn(_tilt_sentence(model, fit), markup.note(note), _headline(fit))


def _headline(fit: FitResult) -> list[Headline]:
    """The tilt leads, or else its nearest miss."""
    if fit.nearest_beta is None:
        return headline(fit, fit.estimates())
    miss = f"{degrees(fit.nearest_tilt_deg)}, {rounded(fit.tilt_miss_sigmas, 2)}σ off"
    help = "No tilt of this molecule gives the measured ratios. Type your own molecule's β."
    *ratios, verdict = headline(fit, fit.estimates()[:2])
    return [Headline("No tilt fits; nearest", miss, help=help), *ratios, replace(verdict, unit="for χ(2)")]


def _scaled(channel: Channel, peak: float, lift: float) -> Channel:
    assert channel.curve is not None and channel.errors is not None
    curve = channel.curve[0], channel.curve[1] / peak + lift
    measured, fitted = channel.measured / peak + lift, channel.fitted / peak + lift
    return replace(channel, measured=measured, fitted=fitted, errors=channel.errors / peak, curve=curve)


def _tilt_sentence(model: SHG, fitted: FitResult) -> str:
    if fitted.tilts is None:
        return "A tilt needs a molecule with real β zzz, zxx or xxz."
    molecule = f"a molecule with β = {proportion(model.beta()[:3].tolist())}"
    if model.tilt_spread_deg:
        molecule += f" and a spread of {model.tilt_spread_deg:g}°"
    if fitted.nearest_beta:
        return (
            f"No tilt of {molecule} fits; the nearest β that does is {proportion(fitted.nearest_beta, 2)}, at "
            f"{degrees(fitted.nearest_beta_tilt_deg)}. Patterns cannot fix both, so take β from elsewhere."
        )
    ranges = " or ".join(f"{degrees(low)} to {degrees(high)}" for low, high in fitted.tilts.ranges_deg)
    upside_down = " Upside down looks the same." * (fitted.chi_size is None)
    return f"For {molecule}, that is a tilt of {ranges}, at 95 % confidence.{upside_down}"
