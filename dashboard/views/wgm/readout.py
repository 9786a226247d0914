"""The shift taken apart: the mean, the peak, the doublet and the single modes."""

import math
from dataclasses import dataclass

import numpy as np

from dashboard.models.wgm import WGM, WGMResult, analyses
from dashboard.models.wgm.cautions import MAKE_OVAL, REAL_ELLIPTICITY
from dashboard.text import rounded
from dashboard.views import markup
from dashboard.views._table import TableCard
from dashboard.views.base import Drawn
from dashboard.views.wgm.words import ANY_PARTICLE, READING, follows, towards
from physics.progress import Progress


@dataclass(frozen=True)
class Shifts:
    result: WGMResult
    is_oval: bool
    oval_peak_pm: float | None  # given for a perfect sphere whose peak does not follow the mean


class Parts(TableCard[WGM, WGMResult, Shifts]):
    key = "parts"
    title = "Mean, peak and single modes"
    only_for = ANY_PARTICLE
    ignores = READING
    costly = True
    shape = "wide"

    def compute(self, model: WGM, result: WGMResult, progress: Progress) -> Shifts:
        ask = not (model.ellipticity or follows(result.peak_shift_pm, result))
        return Shifts(result, bool(model.ellipticity), analyses.oval_peak_shift_pm(model) if ask else None)

    def draw(self, data: Shifts) -> Drawn:
        result = data.result
        modes = zip(result.mode_shifts_pm, result.mode_broadenings_pm or (None,) * 3, strict=True)
        parts = {
            "Mean": (result.mean_shift_pm, result.mean_broadening_pm),
            f"Peak, {'oval' if data.is_oval else 'perfect'} bead": (result.peak_shift_pm, None),
        }
        if data.oval_peak_pm is not None:
            parts[f"Peak, ellipticity {REAL_ELLIPTICITY:g}"] = (data.oval_peak_pm, None)
        if result.doublet_shifts_pm:
            blue, red = result.doublet_shifts_pm
            parts |= {"Doublet, bluer line": (blue, None), "Doublet, redder line": (red, None)}
            parts["Doublet's splitting"] = (red - blue, None)
        parts |= dict(zip(("Most moved mode", "Second mode", "Third mode"), modes, strict=True))
        shifts, widths = np.array(list(parts.values()), dtype=float).T
        self._columns = {"Part": list(parts), "Shift (pm)": shifts, "Broadening (pm)": widths}
        rows = [
            [part, rounded(shift, 3, signed=True), "–" if width is None else rounded(width, 3)]
            for part, (shift, width) in parts.items()
        ]
        notes = [
            "The doublet is the two strongest parts of the line as drawn. The single modes are a perfect sphere's: of "
            "its 2l + 1, a small particle couples to only three."
        ]
        if result.shift_error_pm:
            notes.append(f"Solving the rod leaves the mean shift uncertain by {rounded(result.shift_error_pm, 1)} pm.")
        offer = markup.button_row(MAKE_OVAL if data.oval_peak_pm is not None else {})
        return Drawn(
            _peak_words(data),
            markup.table(list(self._columns), rows) + markup.note(" ".join(notes)) + offer,
        )


def _peak_words(data: Shifts) -> str:
    result, peak = data.result, data.result.peak_shift_pm
    if not result.mode_broadenings_pm:
        return "The perturbation formula moves the whole line, and knows no broadening or splitting."
    if follows(peak, result):
        return f"The line stays in one piece, so tracking its peak sees all of it move, by {towards(peak)}."
    if data.oval_peak_pm is not None and follows(data.oval_peak_pm, result):
        return (
            "In a perfect sphere the coupled modes leave the line, whose peak then lags its mean. A real bead "
            f"is slightly oval, and its peak moves {towards(data.oval_peak_pm)}."
        )
    reach = math.hypot(2 * result.mean_shift_pm, result.mean_broadening_pm or 0)
    return (
        "The particle splits the line, whose peak then does not follow its mean. A real, slightly oval bead with a "
        f"line much wider than {rounded(reach, 2)} pm would show the mean shift."
    )
