"""Colours in daylight: swatches of a suspension, and the colour seen at each angle."""

import colorsys

import numpy as np
from markupsafe import Markup

from dashboard.models.sphere import Sphere, SphereResult
from dashboard.models.sphere.analyses.angles import drawn_range_deg
from dashboard.models.sphere.analyses.colors import PASSING_SHARE, colors_by_angle
from dashboard.models.sphere.analyses.spectrum import is_quick
from dashboard.models.sphere.results import Colors
from dashboard.plots.base import Columns
from dashboard.text import rounded
from dashboard.views import markup
from dashboard.views.base import Card, Drawn
from dashboard.views.markup import element
from dashboard.views.sphere import common
from physics.arrays import Real
from physics.errors import InputError
from physics.progress import Progress
from physics.sphere.color import encoded, hex_code, luminance

# Each name, and the hue in degrees at which it ends.
_HUES = (
    ("red", 14),
    ("orange", 42),
    ("yellow", 68),
    ("green", 165),
    ("cyan", 195),
    ("blue", 245),
    ("purple", 310),
    ("pink", 338),
    ("red", 361),
)
_TEXT = {"fill": "var(--ink)", "font_size": 13}
_STOPS = 361


def color_name(rgb: Real) -> str:
    """A plain word for a linear sRGB colour, for those who cannot see the swatch."""
    hue, saturation, value = colorsys.rgb_to_hsv(*encoded(rgb).tolist())
    if value < 0.12:
        return "black"
    if saturation < 0.1:
        return "white" if value > 0.85 else "grey"
    name = next(name for name, end in _HUES if 360 * hue < end)
    if name == "orange" and value < 0.65:
        return "brown"
    return f"{'dark ' if value < 0.4 else 'pale ' if saturation < 0.3 and value > 0.75 else ''}{name}"


class Swatches(Card[Sphere, SphereResult, tuple[Sphere, Colors | str]]):
    key = "color"
    title = "Colour in daylight"
    shape = "wide"
    ignores = (*common.all_but(*common.CONCENTRATION_INPUTS), "log_scale", "wavelength_nm")

    @classmethod
    def is_costly(cls, model: Sphere) -> bool:
        return not is_quick(model, 390.0)

    def compute(self, model: Sphere, result: SphereResult, progress: Progress) -> tuple[Sphere, Colors | str]:
        try:
            return model, model.colors(progress)
        except InputError as error:
            # An infrared study is no mistake, so it gets a remark and not a refusal.
            return model, str(error)

    def draw(self, data: tuple[Sphere, Colors | str]) -> Drawn:
        model, colors = data
        if isinstance(colors, str):
            return Drawn(f"There is no colour to show: {colors}.")
        through, aside = color_name(colors.transmitted), color_name(colors.scattered)
        swatches = (
            element("rect", x=f"{left}%", y=1, width="22%", height=56, rx=10, fill=hex_code(rgb), stroke="var(--axis)")
            + element("text", label, x=f"{left + 24}%", y=25, font_weight=600, **_TEXT)
            + element("text", color_name(rgb), x=f"{left + 24}%", y=43, **_TEXT)
            for left, label, rgb in ((0.2, "Transmitted", colors.transmitted), (53, "Scattered", colors.scattered))
        )
        described = f"Transmitted light: {through}. Scattered light: {aside}."
        picture = element(
            "svg", *swatches, width="100%", height=58, style="max-width: 460px", role="img", aria_label=described
        )
        if not colors.scattered.any():
            return Drawn("The spheres match their surroundings, so daylight passes unchanged.", picture)
        passing = f"{rounded(100 * float(luminance(colors.transmitted)), 2)} % passes {common.path_length(model)}"
        if model.concentration_by == "none":
            passing = f"Diluted so that {100 * PASSING_SHARE:.0f} % passes"
        share = "all" if colors.albedo > 0.995 else f"{rounded(100 * colors.albedo, 2)} %"
        return Drawn(
            f"Daylight passing through many such spheres looks {through}; what they scatter looks {aside}.",
            picture + markup.note(f"{passing}. Of the rest, {share} is scattered; it is shown at full brightness."),
        )


class ColorByAngle(Card[Sphere, SphereResult, tuple[Real, Real]]):
    key = "color_by_angle"
    title = "Colour against angle, in sunlight"
    ignores = (*common.all_but("pattern_from_deg", "pattern_to_deg"), "log_scale", "wavelength_nm")
    costly = True
    shape = "wide"
    _shown = np.empty(0), np.empty((0, 3))

    def compute(self, model: Sphere, result: SphereResult, progress: Progress) -> tuple[Real, Real]:
        angles = np.linspace(*drawn_range_deg(model), _STOPS)
        return angles, colors_by_angle(model, angles, progress)

    def draw(self, data: tuple[Real, Real]) -> Drawn:
        angles, rgb = self._shown = data
        brightest = rgb.max(axis=1)
        # As an eye or a camera would, expose for the bulk of the view, and let the glare near the sun saturate.
        exposure = min(brightest.max(), 5 * np.percentile(brightest, 85)) or 1.0
        stops = (
            element("stop", offset=number / (_STOPS - 1), stop_color=hex_code(each / exposure))
            for number, each in enumerate(rgb)
        )
        peak = f"{angles[luminance(rgb).argmax()]:.4g}°"
        picture = element(
            "svg",
            element("linearGradient", *stops, id="color-by-angle"),
            element("rect", width="100%", height=96, rx=8, fill="url(#color-by-angle)"),
            *_ticks(angles[0], angles[-1]),
            width="100%",
            height=122,
            role="img",
            aria_label=f"Colour against scattering angle, brightest at {peak}.",
        )
        return Drawn(f"0° is straight on and 180° straight back. Here the light is brightest at {peak}.", picture)

    def columns(self) -> Columns:
        angles, rgb = self._shown
        channels = {f"Linear {name} (nm²/sr)": part for name, part in zip(("red", "green", "blue"), rgb.T, strict=True)}
        return {"Scattering angle (°)": angles, **channels}


def _ticks(low: float, high: float) -> list[Markup]:
    """Round angles under the strip, few enough for a phone."""
    step = next(each for each in (0.002, 0.01, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30) if high - low <= 6.5 * each)
    marks = []
    for angle in step * np.arange(np.ceil(low / step - 1e-9), np.floor(high / step + 1e-9) + 1):
        share = (angle - low) / (high - low)
        anchor, x = "start" if share < 0.04 else "end" if share > 0.96 else "middle", f"{100 * share:.2f}%"
        marks.append(element("line", x1=x, x2=x, y1=97, y2=102, stroke="var(--axis)"))
        marks.append(element("text", f"{angle + 0:.6g}°", x=x, y=117, text_anchor=anchor, **_TEXT))
    return marks
