"""The spread of sizes, and which of them the light sees."""

from dashboard.models.sphere import Sphere, SphereResult
from dashboard.plots import theme
from dashboard.plots.base import Series
from dashboard.plots.curves import CurvePlot
from dashboard.text import rounded
from dashboard.views.base import Card, Drawn
from dashboard.views.sphere import common
from physics.progress import Progress
from physics.sphere.means import SizeShares, size_shares


class Sizes(Card[Sphere, SphereResult, tuple[Sphere, SizeShares]]):
    key = "sizes"
    title = "Sizes by number and by extinction"
    rebuild_on = ("size_distribution",)
    ignores = common.all_but()
    costly = True
    plot: CurvePlot

    def __init__(self, model: Sphere) -> None:
        series = [Series("number", "By number"), Series("light", "By extinction, smoothed", theme.ORANGE, "dashed")]
        self.plot = CurvePlot("", "", series, log_x=model.size_distribution == "lognormal", from_zero=True)

    @classmethod
    def applies(cls, model: Sphere) -> bool:
        return model.sizes().width > 0

    def compute(self, model: Sphere, result: SphereResult, progress: Progress) -> tuple[Sphere, SizeShares]:
        return model, size_shares(model.layers(), model.sizes(), progress)

    def draw(self, data: tuple[Sphere, SizeShares]) -> Drawn:
        model, shares = data
        radius, log = model.outer_radius_nm, model.size_distribution == "lognormal"
        per_unit = shares.factors if log else 1 / (radius * (1 + self.comparison.diameters))
        self.plot.set_labels("Radius (nm)", "Share per unit of ln r" if log else "Share per nm")
        curves = {"number": shares.by_number, "light": shares.by_extinction}
        self.plot.show({key: (radius * shares.factors, values * per_unit) for key, values in curves.items()})
        self.plot.mark(radius)
        return Drawn(
            f"At {model.wavelength_nm:g} nm, half of the extinction comes from spheres above a radius of "
            f"{rounded(radius * shares.median_factor, 3)} nm."
        )
