"""Force against radius (the paper's Figs 9 and 11)."""

import numpy as np

from dashboard.models.droplet import Droplet, DropletResult
from dashboard.models.droplet.analyses import radius_scan
from dashboard.plots import theme
from dashboard.plots.base import Series
from dashboard.plots.curves import CurvePlot
from dashboard.text import rounded
from dashboard.views import markup
from dashboard.views.base import Card, Changes, Drawn
from dashboard.views.droplet.common import all_but
from physics.droplet.radius_scan import RadiusScan
from physics.progress import Progress

# A click this near a resonance's dot, as a share of the frame's width and height, means that resonance.
_SNAP = (0.008, 0.02)


class ForceCurve(Card[Droplet, DropletResult, tuple[Droplet, RadiusScan]]):
    key = "force"
    title = "Force against size"
    controls = ("beam", "arrangement", "scan_from_um", "scan_to_um")
    ignores = all_but("scan_from_um", "scan_to_um")
    costly = True
    shape = "wide"
    plot: CurvePlot

    def __init__(self, model: Droplet) -> None:
        series = [
            Series("shell", "On the outer surface", theme.BLUE, width=1.1),
            Series("core", "On the core", theme.ORANGE, width=1.1),
            Series("absorption", "By absorption", theme.RED, width=1.1),
            Series("total", "Total", theme.INK, width=1.5),
            Series("resonances", "Narrow resonances", theme.PURPLE, points=True, point_size=4.5),
        ]
        self.plot = CurvePlot("Radius (µm)", "Force along the beam (pN)", series)
        self.plot.figure.x_range.range_padding = 0
        self._dots = np.empty((2, 0))

    def compute(self, model: Droplet, result: DropletResult, progress: Progress) -> tuple[Droplet, RadiusScan]:
        return model, radius_scan(model, progress)

    def draw(self, data: tuple[Droplet, RadiusScan]) -> Drawn:
        model, scan = data
        radius, total, pulling = scan.radius_um, scan.total_pN, scan.pulling_ranges_um()
        curves = {"total": (radius, total)}
        if len(scan.force_pN) > 1:
            curves |= {"core": (radius, scan.force_pN[0]), "shell": (radius, scan.force_pN[1])}
        # A trace of absorption would only add a flat line.
        absorption = scan.absorption_pN if len(scan.force_pN) else None
        if absorption is not None and np.abs(absorption).max() > 0.01 * np.abs(total).max():
            curves |= {"absorption": (radius, absorption), "shell": (radius, scan.force_pN[-1])}
        self._dots = np.stack([scan.resonances_um, np.interp(scan.resonances_um, radius, total)])
        if scan.resonances_um.size:
            curves["resonances"] = self._dots[0], self._dots[1]
        self.plot.show(curves)
        self.plot.shade(pulling)
        self.plot.mark(model.radius_um)
        if pulling:
            reading = (
                f"The light pulls the {model.noun()} backwards in the shaded range{'s' * (len(pulling) > 1)}, "
                f"hardest at a radius of {rounded(radius[total.argmin()])} µm with {rounded(total.min(), 3)} pN."
            )
        elif total.any():
            reading = (
                f"The light pushes the {model.noun()} at every size shown, with up to {rounded(total.max(), 3)} pN."
            )
        else:
            cause = "" if model.arrangement == "single" else ": the two beams cancel"
            reading = f"There is no force along the beam{cause}."
        dotted = bool(scan.resonances_um.size)
        guide = markup.notes(["A dot marks a resonance narrower than the sampling."] * dotted)
        guide += markup.hint("Click to set the size" + ", or a dot to land on it exactly" * dotted + ".")
        missing = (
            f"{scan.undrawn} resonances in this range are too many or too sharp to draw, and the force on them may "
            "differ from the curve. A narrower range draws all up to Q = 10¹³."
        )
        return Drawn(reading, guide + markup.notes([missing] * bool(scan.undrawn), warning=True))

    def tap(self, model: Droplet, x: float, y: float) -> Changes:
        if self._dots.size:
            shown = [axis.end - axis.start for axis in (self.plot.figure.x_range, self.plot.figure.y_range)]
            reach = np.abs(np.nan_to_num(shown)) * _SNAP + 1e-300
            distance = np.abs(self._dots.T - (x, y)).clip(max=2 * reach) / reach
            if distance[nearest := np.hypot(*distance.T).argmin()].max() < 1:
                return {"radius_um": float(self._dots[0, nearest])}
        return {"radius_um": float(f"{x:.5g}")}
