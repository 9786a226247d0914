"""The bare resonator as an instrument: its dip at any coupling, and its data sheet."""

import numpy as np

from dashboard.models.wgm import WGM, WGMResult, _instrument, analyses
from dashboard.plots import theme
from dashboard.plots.base import Series
from dashboard.plots.curves import Curve, CurvePlot
from dashboard.text import rounded
from dashboard.views import markup
from dashboard.views._table import TableCard
from dashboard.views.base import Card, Drawn, Headline
from dashboard.views.wgm.line import OFFSET, TRANSMISSION
from dashboard.views.wgm.words import READING, q_text
from physics.progress import Progress

_REGIMES = {"Under-coupled": 0.2, "Critical": 1.0, "Over-coupled": 5.0}
# A coupling ratio this near 1 leaves under a four-hundredth of the light.
_CRITICAL = 0.1


class Dip(Card[WGM, WGMResult, tuple[WGM, dict[str, Curve], float]]):
    key = "dip"
    title = "The dip, from under- to over-coupled"
    ignores = READING
    costly = True
    shape = "wide"
    plot: CurvePlot

    def __init__(self, model: WGM) -> None:
        colours = theme.GREEN, theme.MUTED, theme.ORANGE
        regimes = (
            Series(name, f"{name}, {ratio:g}", colour, "dashed", 1.6)
            for (name, ratio), colour in zip(_REGIMES.items(), colours, strict=True)
        )
        self.plot = CurvePlot(OFFSET, TRANSMISSION, [Series("own", "This study", width=2.8), *regimes], from_zero=True)

    def compute(self, model: WGM, result: WGMResult, progress: Progress) -> tuple[WGM, dict[str, Curve], float]:
        fine = analyses.line_shape(result).offset_pm
        uncoupled = (result.linewidth_pm or 0.0) / (1 + model.coupling_ratio * model.coupler)
        offsets = np.union1d(fine * model.coupler, uncoupled * np.sinh(np.linspace(-3, 3, 161)))
        curves: dict[str, Curve] = {
            name: (offsets, _instrument.bare_dip(offsets, uncoupled, ratio)) for name, ratio in _REGIMES.items()
        }
        if model.coupler:
            curves["own"] = (offsets, _instrument.dips(model, result, offsets)[1])
        return model, curves, uncoupled

    def draw(self, data: tuple[WGM, dict[str, Curve], float]) -> Drawn:
        model, curves, uncoupled = data
        self.plot.show(curves)
        note = markup.note("The dashed dips are the bare bead's, at these coupling ratios.")
        if not model.coupler:
            return Drawn("The dip is deepest when the coupler's loss equals all others, and widens with it.", note)
        ratio = model.coupling_ratio
        regime = (
            "Critically coupled" if abs(ratio - 1) < _CRITICAL else "Under-coupled" if ratio < 1 else "Over-coupled"
        )
        depth, width = 400 * ratio / (1 + ratio) ** 2, uncoupled * (1 + ratio)
        return Drawn(f"{regime}: the bare dip is {rounded(depth, 3)} % deep and {rounded(width, 3)} pm wide.", note)


class DataSheet(TableCard[WGM, WGMResult, tuple[WGM, WGMResult]]):
    key = "data_sheet"
    title = "The bare sensor's data sheet"
    shape = "wide"

    def draw(self, data: tuple[WGM, WGMResult]) -> Drawn:
        model, result = data
        per_index, coat = result.bulk_sensitivity_nm_riu, result.coat_shift_pm
        values = {
            "Bulk sensitivity (nm/RIU)": per_index,
            f"Shift from a coat of {model.coat_thickness_nm:g} nm (pm)": coat,
            "Linewidth (pm)": result.linewidth_pm,
        }
        self._columns = {"Quantity": list(values), "Value": np.array(list(values.values()), dtype=float)}
        rows = [[name, rounded(value, 4)] for name, value in values.items()]
        rows += [["Loaded Q", q_text(result.loaded_log10_q)], ["Radiation Q", q_text(result.log10_q)]]
        offer = {"Add a 4 nm layer of protein": {"coat_thickness_nm": 4, "coat_material": 1.5}}
        return Drawn(
            f"Raising the medium's index by 0.001 moves the line {rounded(per_index, 3)} pm.",
            markup.table(list(self._columns), rows) + markup.button_row({} if model.coat_thickness_nm else offer),
            [
                Headline("Sensitivity", rounded(per_index, 3), "nm/RIU", "To the medium.", "bulk_sensitivity_nm_riu"),
                Headline("Coat shift", rounded(coat, 3, signed=True), "pm", "From a uniform layer.", "coat_shift_pm"),
            ],
        )
