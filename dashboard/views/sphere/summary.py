"""The sphere lab's sketch, headline numbers and cover."""

import numpy as np
from markupsafe import Markup

from dashboard.content import content
from dashboard.models.sphere import Sphere, SphereResult
from dashboard.text import rounded
from dashboard.views import markup
from dashboard.views.base import Heading, Headline, cover_grid
from physics.arrays import Real

_MOST_RINGS = 12
_TYPICAL = {"single": "", "normal": "mean ", "lognormal": "median "}


def sketch(model: Sphere, result: SphereResult) -> Markup:
    """The wave and the sphere, to one scale as far as the frame allows."""
    radius = float(np.clip(30 * result.size_parameter**0.5, 6, 56))
    true_period = 2 * np.pi * radius / result.size_parameter
    period = float(np.clip(true_period, 6, 400))
    x = np.linspace(8, 312, 600)
    color, tint = (
        markup.light_color(model.wavelength_nm),
        "var(--gold)" if result.relative_index[1] > 0.3 else "var(--sky)",
    )
    wave = markup.polyline(x, 70 - 20 * np.cos(2 * np.pi * (x - 160) / period), color, 1.8)
    ball = markup.element("circle", cx=160, cy=70, r=radius, fill=tint, fill_opacity=0.75, stroke="var(--ink)")
    *inner, outer = model.interface_radii_nm()
    for number, edge in enumerate(inner[::-1][:: len(inner) // _MOST_RINGS + 1]):
        fill = tint if number % 2 else "var(--paper)"
        ball += markup.element(
            "circle", cx=160, cy=70, r=radius * edge / outer, fill=fill, fill_opacity=0.8, stroke="var(--muted)"
        )
    size = f"{_TYPICAL[model.size_distribution]}radius {outer:g} nm"
    scale = "to scale" if period == true_period else "not to scale"
    return markup.sketch(
        f"A light wave passes a sphere of {size}, {scale}.",
        wave,
        ball,
        markup.arrow((10, 24), (56, 24), color),
        markup.label(10, 14, f"light, {model.wavelength_nm:g} nm", "start"),
        markup.label(160, 143, f"{size}, wave {scale}"),
    )


def heading(model: Sphere) -> Heading | None:
    """The lab's own words are about gold."""
    if model.measured_table:
        question, sentence = (
            "How big are the spheres?",
            "A pattern or a spectrum gives their radius, with its error budget.",
        )
    elif model.particle != "homogeneous" or model.material != "gold":
        question, sentence = (
            "What does a sphere do to light?",
            "It scatters and absorbs some colours more. Change its size and watch which.",
        )
    else:
        return None
    return Heading(content(model.lab).title, question, sentence)


def headline(model: Sphere, result: SphereResult) -> list[Headline]:
    def number(label: str, name: str, help: str) -> Headline:
        return Headline(label, rounded(getattr(result, name)), "", help, name)

    real, imag = result.relative_index
    index = rounded(real, 3) + (f"+{rounded(imag, 3)}i" if imag >= 1e-3 else "")
    return [
        number("Scattering Q", "q_sca", "Light redirected, over the light that hits the sphere's outline."),
        number("Absorption Q", "q_abs", "Light turned to heat, over the light that hits the outline."),
        number("Size x", "size_parameter", "The circumference, in wavelengths of the medium."),
        Headline("Relative index m", index, "", "The sphere's index over the medium's.", "relative_index[real]")
        if result.absorbance is None
        else number("Absorbance", "absorbance", "Each unit leaves a tenth of the beam."),
    ]


def cover() -> Real:
    model = Sphere(radius_nm=1100, material=1.45, medium=1, field_plane="yz")
    z, y = cover_grid(2000.0)
    return np.sqrt(model.intensity_at(y, z + 500) / 60)
