"""The resonances near the droplet's radius, each with a jump to its exact radius."""

from dashboard.models.droplet import Droplet, DropletResult
from dashboard.text import rounded
from dashboard.views import markup
from dashboard.views._table import TableCard
from dashboard.views.base import Drawn
from dashboard.views.droplet.common import FOCUS, TIGHTNESS, all_but
from physics.droplet.resonances import DropletResonance, nearby_resonances
from physics.progress import Progress

_LISTED = 8
_LIGHT = ("beam", *TIGHTNESS, "filling_factor", "power_W", "polarization", "arrangement", *FOCUS)


class ResonanceList(TableCard[Droplet, DropletResult, tuple[float, list[DropletResonance]]]):
    key = "resonances"
    title = "Resonances near this radius"
    ignores = (*all_but(), *_LIGHT)
    costly = True
    shape = "square"

    def compute(
        self, model: Droplet, result: DropletResult, progress: Progress
    ) -> tuple[float, list[DropletResonance]]:
        return model.radius_um, nearby_resonances(result.droplet, result.light, _LISTED, progress)

    def draw(self, data: tuple[float, list[DropletResonance]]) -> Drawn:
        radius_um, modes = data
        self._columns = {
            "Polarisation": [mode.polarization for mode in modes],
            "Mode number": [mode.polar_number for mode in modes],
            "Radial order": [mode.radial_order for mode in modes],
            "Radius (µm)": [mode.radius_um for mode in modes],
            "Width (nm)": [mode.width_nm for mode in modes],
            "Q": [mode.q for mode in modes],
        }
        if not modes:
            return Drawn(
                "There is no resonance nearby. Light circles only in a clear sphere that is several wavelengths "
                "across and has a higher refractive index than its surroundings."
            )
        nearest = min(modes, key=lambda mode: abs(mode.radius_um - radius_um))
        away_nm = 1000 * abs(nearest.radius_um - radius_um)
        if away_nm < nearest.width_nm / 2:
            where = f"The radius is on {_name(nearest)}."
        else:
            where = f"The nearest, {_name(nearest)}, is {rounded(away_nm, 3)} nm away."
        rows = (
            (
                _name(mode),
                f"{mode.radius_um:.6f}",
                rounded(mode.width_nm, 2),
                rounded(mode.q, 3),
                markup.set_button("Jump", {"radius_um": mode.radius_um}, f"Jump to {_name(mode)}"),
            )
            for mode in modes
        )
        return Drawn(
            f"At these radii light runs around the rim and meets itself in step. {where}",
            markup.table(("Mode", "Radius (µm)", "Width (nm)", "Q", "Set"), rows)
            + markup.note(
                "A name gives the polarisation, the wavelengths around the rim, and the order: the rings under the "
                "surface. Q is radius over width, without absorption. Only light that grazes the rim drives a mode."
            ),
        )


def _name(mode: DropletResonance) -> str:
    return f"{mode.polarization}{mode.polar_number} order {mode.radial_order}"
