"""The map of the light in and around the sphere."""

from markupsafe import Markup

from dashboard.models.cautions import Caution
from dashboard.models.sphere import FieldMap, Sphere, SphereResult
from dashboard.plots import theme
from dashboard.plots.maps import MapPlot
from dashboard.text import rounded
from dashboard.views import markup
from dashboard.views.base import Card, Drawn
from dashboard.views.sphere import common
from physics.progress import Progress

_MOST_OUTLINES = 12


class NearField(Card[Sphere, SphereResult, tuple[Sphere, FieldMap]]):
    key = "near_field"
    title = "Near field"
    controls = (*common.MAP_INPUTS, "log_scale")
    rebuild_on = ("field", "field_plane", "log_scale")
    ignores = common.all_but(*common.MAP_INPUTS)
    costly = True
    shape = "square"
    plot: MapPlot

    def __init__(self, model: Sphere) -> None:
        vertical, horizontal = (f"{axis} (nm)" for axis in model.field_plane)
        value = "|E|² / |E₀|²" if model.field == "electric" else "|H|² / |H₀|²"
        self.plot = MapPlot(horizontal, vertical, value, palette=theme.GLOW, log=model.log_scale)

    def compute(self, model: Sphere, result: SphereResult, progress: Progress) -> tuple[Sphere, FieldMap]:
        return model, model.field_map(progress)

    def draw(self, data: tuple[Sphere, FieldMap]) -> Drawn:
        model, cut = data
        self.plot.show(cut.axis_nm + cut.centre_nm, cut.axis_nm, cut.intensity)
        radii = model.interface_radii_nm()
        self.plot.outline_circles(radii[:: -(len(radii) // _MOST_OUTLINES + 1)])
        peak = f"{'peaks at' if cut.resolved else 'reaches at least'} {rounded(cut.peak, 3 if cut.resolved else 4)}"
        notes = Markup() if cut.resolved else markup.note(_unresolved(model, cut))
        if model.sizes().width:
            notes += markup.note(f"This is one sphere, of radius {model.outer_radius_nm:g} nm.")
        return Drawn(
            f"Light travels along z, polarised along x. In this cut the {model.field} intensity {peak} times that of "
            "the incoming wave.",
            notes,
        )


def _unresolved(model: Sphere, cut: FieldMap) -> Caution:
    """What the pixels miss, with a button that zooms in on the peak if that shows more."""
    vertical, horizontal = cut.peak_nm
    across = f" = ±{rounded(vertical, 3)} nm" if vertical > 1e-3 * min(cut.pixel_nm, cut.fringe_nm) else " = 0"
    text = (
        f"The map is not resolved: its pixels are {rounded(cut.pixel_nm, 2)} nm wide, and the brightest shows "
        f"{rounded(cut.intensity.max(), 3)}. The peak was found between them, at {model.field_plane[1]} = "
        f"{rounded(round(horizontal, 6), 4)} nm, {model.field_plane[0]}{across}."
    )
    if cut.pixel_nm > cut.fringe_nm / 2.5:
        text += f" Fringes are as fine as {rounded(cut.fringe_nm, 2)} nm, so the small patterns are artefacts."
    radius = model.outer_radius_nm
    extent = float(
        f"{max(min(20 * cut.fringe_nm / radius, model.field_extent / 4), 1.2 * vertical / radius, 1e-3):.2g}"
    )
    zoom = {"field_centre": round(max(min(horizontal / radius, 100), -100), 4), "field_extent": extent}
    return Caution(text, {"Zoom in on the peak": zoom} if extent < 0.7 * model.field_extent else {})
