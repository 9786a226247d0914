"""The numbers, budget, residuals and frames of a fit to resonances."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any, ClassVar

import numpy as np
from markupsafe import Markup

from dashboard import ASSETS
from dashboard.models.fits import Estimate, with_uncertainty
from dashboard.models.sizing import ChosenLine, MeasuredPeak, SizeFit, Sizing
from dashboard.models.sizing._numbers import RIVALS
from dashboard.models.sizing.inputs import SizingInputs
from dashboard.plots import theme
from dashboard.plots.base import Columns, Series
from dashboard.plots.curves import Curve, CurvePlot
from dashboard.text import rounded
from dashboard.views import markup
from dashboard.views.base import Changes, Drawn, Headline
from dashboard.views.fits import (
    BudgetCard,
    FitCard,
    InvitationCard,
    NumbersCard,
    ResidualsCard,
    example_button,
    headline,
)
from physics.errors import InputError
from physics.progress import Progress
from physics.sizing._outcome import LINE_SHAPE
from physics.sizing.modes import POLARIZATIONS

Adopt = Callable[[Any, ChosenLine], Changes]
AdoptPeak = Callable[[Any, MeasuredPeak], Changes]

EXAMPLE = ASSETS / "examples" / "synthetic_raman_droplet.csv"


_OWN = tuple(SizingInputs.kinds().values())
_EXAMPLE_BUTTON = example_button(EXAMPLE.name, "spectra", {"medium": 1.0}, lambda kind: kind in _OWN)
(load_example,) = _EXAMPLE_BUTTON.values()


class Invitation(InvitationCard[Sizing]):
    key = "size_start"
    title = "Size a sphere from its resonances"
    controls = ("spectra",)
    buttons = _EXAMPLE_BUTTON
    invitation = "Choose the medium, then add a spectrum. It gives the radius and the index, with no starting guess."
    layouts = {
        "A spectrum": "Raman, fluorescence or lasing lines, a swept laser's dips, or scattered white light.",
        "A list of peaks": "Their wavelengths; heights and errors are optional.",
        "Several spectra": "In one file or many: size against frame.",
    }


class SizeCard(FitCard[Sizing, SizeFit]):
    """Its class attributes are set for each lab by `sizing_tab`.

    Class attributes:
        sharing: For a card whose buttons depend on the whole study, the card whose fit it shows.
    """

    adopt: ClassVar[Adopt]
    adopt_peak: ClassVar[AdoptPeak | None]
    sharing: ClassVar["type[SizeCard] | None"] = None
    channel_names = (*POLARIZATIONS, "")
    compares = False

    @classmethod
    def applies(cls, model: Sizing) -> bool:
        return bool(model.spectra)

    @staticmethod
    def fit(model: Sizing, progress: Progress) -> SizeFit:
        return model.size(progress)

    def compute(self, model: Sizing, result: Any, progress: Progress) -> tuple[Sizing, SizeFit]:
        if self.sharing:
            return self.sharing(model).compute(model, result, progress)
        return super().compute(model, result, progress)

    def carried(self, model: Sizing, found: ChosenLine | MeasuredPeak) -> Changes | InputError:
        """The lab's inputs for a line with its sphere, or for a peak's Q; or why the lab cannot take them."""
        adopt: Any = type(self).adopt if isinstance(found, ChosenLine) else type(self).adopt_peak
        try:
            changes: Changes = adopt(model, found)
            model.checked(changes)
        except InputError as error:
            return error
        return changes


def typical_peak(fit: SizeFit) -> MeasuredPeak | None:
    """The one with the median Q; None for a list of peaks, and for scattered light, whose peaks are not lines."""
    peaks = sorted((each for each in fit.peaks if each.q_factor), key=lambda each: each.q_factor or 0)
    return peaks[len(peaks) // 2] if peaks and not fit.scattering else None


def q_text(peak: MeasuredPeak) -> str:
    return f"{float(f'{peak.q_factor:.3g}'):,.0f}"


def estimates_of(fit: SizeFit) -> list[Estimate]:
    """The radius, the index with its wavelength, any shell, and the dispersion if it was free."""
    whose = "Index" if fit.shell_thickness_nm is None else "Core's index"
    return [
        replace(each, label=f"{whose} at {fit.index_wavelength_nm:g} nm") if each.name == "index" else each
        for each in fit.estimates()
        if each.name != "index_slope_per_nm" or each.uncertainty
    ]


def size_headline(fit: SizeFit) -> list[Headline]:
    *numbers, verdict = headline(fit, [each for each in estimates_of(fit) if each.name != "index_slope_per_nm"])
    if (peak := typical_peak(fit)) and (fit.peaks.dips or not fit.solution):
        numbers.append(Headline("Median Q", q_text(peak), help="Wavelength over the measured full width."))
    elif fit.rms_pm is not None:
        numbers.append(Headline("Residual", rounded(fit.rms_pm, 2), "pm", "Of the lines, root mean square."))
    return [*numbers[:3], verdict]


class Numbers(SizeCard, NumbersCard[Sizing, SizeFit]):
    key = "size_numbers"

    def estimates(self, fit: SizeFit) -> Sequence[Estimate]:
        return estimates_of(fit)

    def reading(self, model: Sizing, fit: SizeFit) -> str:
        if not fit.solution:
            return "No sphere was fitted."
        whole = " The widths and faint lines of the whole spectrum were fitted too." * fit.solution.whole_spectrum
        return super().reading(model, fit) + whole

    def rows(self, fit: SizeFit) -> Sequence[tuple[str, str]]:
        return [] if fit.rms_pm is None else [("Residual, root mean square (pm)", rounded(fit.rms_pm, 2))]

    def details(self, model: Sizing, fit: SizeFit) -> Markup:
        refusals = [each for each in self._presses(model, fit).values() if isinstance(each, InputError)]
        return markup.notes(f"The study cannot take this over: {each}" for each in refusals)

    def offers(self, model: Sizing, fit: SizeFit) -> Mapping[str, Changes]:
        return {label: each for label, each in self._presses(model, fit).items() if not isinstance(each, InputError)}

    def _presses(self, model: Sizing, fit: SizeFit) -> dict[str, Changes | InputError]:
        presses = {}
        if fit.modes:
            line = fit.line()
            presses[f"Use this sphere and its line at {line.wavelength_nm:.1f} nm"] = self.carried(model, line)
        # A spectrometer's lines mostly have the spectrometer's width.
        if type(self).adopt_peak and fit.peaks.dips and (peak := typical_peak(fit)):
            presses[f"Use this Q, {q_text(peak)}"] = self.carried(model, peak)
        return presses


class Budget(SizeCard, BudgetCard[Sizing, SizeFit]):
    key = "size_budget"
    controls = ("calibration_error_ppm", "medium_error", "index_error", "angle_error_deg")
    sources = {
        RIVALS: ("Which line is which", "Record a second radial order, or narrow the search."),
        LINE_SHAPE: ("The shape of broad lines", "Record more of the sharp ones."),
        "index": ("The held index", "Measure it, and type its error."),
    }

    def charted(self, fit: SizeFit, names: Sequence[str]) -> Sequence[str]:
        return [each for each in names if each in ("radius_uncertainty_um", "shell_thickness_uncertainty_nm")]


class Residuals(SizeCard, ResidualsCard[Sizing, SizeFit]):
    key = "size_residuals"
    over_error = False


class Frames(SizeCard):
    key = "size_frames"
    title = "Size against frame"
    controls = ("size_frame",)
    shape = "wide"
    plot: CurvePlot
    _shown: SizeFit | None = None

    @classmethod
    def applies(cls, model: Sizing) -> bool:
        times = [each.columns["frame"] for each in model.spectra[:1] if "frame" in each.columns]
        return len(model.spectra) > 1 or any(1 < len(set(each)) < len(each) for each in times)

    def __init__(self, model: Sizing) -> None:
        series = [
            Series("sure", "Well determined", points=True),
            Series("unsure", "Not well determined", theme.RED, points=True),
        ]
        self.plot = CurvePlot("Frame", "Radius (µm)", series)

    def draw(self, data: tuple[Sizing, SizeFit]) -> Drawn:
        model, self._shown = data
        sized = [each for each in self._shown.frames if each.radius_um is not None]
        curves: dict[str, Curve] = {}
        for key, sure in ("sure", True), ("unsure", False):
            if rows := [(e.frame, e.radius_um, e.radius_uncertainty_um) for e in sized if e.well_determined == sure]:
                curves[key] = tuple(np.array(rows).T)
        self.plot.show(curves)
        self.plot.mark(model.size_frame)
        if not sized:
            return Drawn("No frame could be sized.")
        first, last = (with_uncertainty(each.radius_um, each.radius_uncertainty_um) for each in (sized[0], sized[-1]))
        blank = len(self._shown.frames) - len(sized)
        return Drawn(
            f"The radius goes from {first} µm to {last} µm.",
            markup.notes([f"No sphere fits {blank} of the frames."] * bool(blank))
            + markup.hint("Tap a frame to see its spectrum and numbers."),
        )

    def tap(self, model: Sizing, x: float, y: float) -> Changes:
        count = len(self._shown.frames) if self._shown else 0
        return {"size_frame": min(max(round(x), 1), count)} if count else {}

    def columns(self) -> Columns:
        return _columns(self._shown.frames if self._shown else ())


def toggled(model: Sizing, fit: SizeFit, wavelength_nm: float) -> Changes:
    """The inputs that drop this fitted peak: one added by hand is simply taken back."""
    nearest = int(np.argmin(np.abs(fit.peaks.wavelength_nm - wavelength_nm)))
    kept = [at for at in model.peaks_added_nm if abs(at - wavelength_nm) > fit.peaks.width_nm[nearest] / 4]
    if model.size_frame == 1 and len(kept) < len(model.peaks_added_nm):
        return {"peaks_added_nm": kept}
    return {"peaks_dropped_nm": [*model.peaks_dropped_nm, round(wavelength_nm, 3)]}


def _columns(records: Sequence[Any]) -> Columns:
    rows = [asdict(each) for each in records]
    return {name: [row[name] for row in rows] for name in rows[0]} if rows else {}
