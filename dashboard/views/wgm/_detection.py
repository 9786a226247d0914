"""Whether a step would be seen: the verdict, the analyte's step against its place, and a simulated trace."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from dashboard.models.wgm import WGM, WGMResult
from dashboard.models.wgm.cautions import _collapse_cautions
from dashboard.models.wgm.model import RODS
from dashboard.plots import theme
from dashboard.plots.base import Series
from dashboard.plots.curves import Curve, CurvePlot
from dashboard.text import rounded
from dashboard.views import markup
from dashboard.views._table import TableCard
from dashboard.views.base import Card, Changes, Drawn
from dashboard.views.wgm.words import ANY_PARTICLE, DETECTABLE, follows, q_text, verdict
from physics.arrays import Complex, Real
from physics.progress import Progress
from physics.wgm import _landings

_BINS = 16
# A particle that widens the line this many times has spoilt the resonator.
_SPOILT = 10


class Readout(TableCard[WGM, WGMResult, tuple[WGM, WGMResult]]):
    key = "readout"
    title = "Would it be seen?"
    only_for = ANY_PARTICLE
    shape = "square"

    def draw(self, data: tuple[WGM, WGMResult]) -> Drawn:
        model, result = data
        step, width = result.mean_shift_pm, result.linewidth_pm or 0.0
        added = max(result.mean_broadening_pm or 0, 0)
        sizes = {"Particle's step": step, "Linewidth": width}
        if result.analyte_shift_pm is not None:
            step = result.analyte_shift_pm
            sizes = {"Analyte's step": step, "Linewidth with the particle": width + added}
        from_width = model.noise_linewidths * [*sizes.values()][1]
        sizes |= {"Noise from that width": from_width, "Noise floor": model.noise_floor_pm}
        sizes["Whole noise"] = result.noise_pm or 0.0
        self._columns = {"Quantity": list(sizes), "Size (pm)": list(sizes.values())}
        reading = f"The step is {rounded(result.signal_to_noise, 2)} times the noise: it {verdict(result)}."
        if result.analyte_enhancement is not None:
            reading += f" It is {rounded(result.analyte_enhancement, 2)} times the same analyte's on bare glass."
        limit = (
            f"The linewidth, at a Q of {q_text(result.loaded_log10_q)}, sets most of the noise."
            if from_width > model.noise_floor_pm
            else "The noise floor sets most of the noise."
        )
        if any(_collapse_cautions(result.mode, model.q_limit if model.limit_q else None)):
            reading += " The resonator's Q has collapsed."
        elif added > _SPOILT * width > 0:
            reading += f" The particle widens the line {rounded(1 + added / width, 2)} times, so its Q has collapsed."
        if not follows(result.peak_shift_pm, result):
            limit += " Steps are of the line's centroid, which its peak does not follow here."
        table = markup.table(list(self._columns), [[name, rounded(size, 3)] for name, size in sizes.items()])
        return Drawn(reading, table + markup.note(f"{limit} A step counts as seen from {DETECTABLE} times the noise."))


class Around(Card[WGM, WGMResult, tuple[WGM, WGMResult, Real, Complex]]):
    key = "around"
    title = "The analyte's step against its position"
    only_for = ANY_PARTICLE | {"analyte": (True,)}
    controls = ("analyte_angle_deg",)
    costly = True
    shape = "square"
    plot: CurvePlot

    def __init__(self, model: WGM) -> None:
        series = [
            Series("step", "Step", width=2.8),
            Series("broadening", "Broadening", theme.ORANGE, width=1.6),
            Series("noise", f"{DETECTABLE} × noise", theme.MUTED, "dashed", 1.6),
            Series("here", "This position", theme.INK, points=True, point_size=12),
        ]
        self.plot = CurvePlot("Position around the particle (°)", "Step, red positive (pm)", series)

    def compute(self, model: WGM, result: WGMResult, progress: Progress) -> tuple[WGM, WGMResult, Real, Complex]:
        return model, result, *_landings.steps_around(model.sensor(), model.method, model._analyte(), progress)

    def draw(self, data: tuple[WGM, WGMResult, Real, Complex]) -> Drawn:
        model, result, angles, steps = data
        best, middle = int(np.abs(steps.real).argmax()), (angles[0] + angles[-1]) / 2
        here = middle + math.remainder(model.analyte_angle_deg - middle, 360)
        curves: dict[str, Curve] = {"step": (angles, steps.real), "here": ([here], [result.analyte_shift_pm or 0.0])}
        if result.analyte_broadening_pm is not None:
            curves["broadening"] = (angles, 2 * steps.imag)
        threshold = math.copysign(DETECTABLE * (result.noise_pm or 0), steps[best].real)
        # A threshold far above the curve would flatten it.
        if abs(threshold) < 4 * abs(steps[best].real):
            curves["noise"] = (angles[[0, -1]], [threshold] * 2)
        self.plot.show(curves)
        tips = " The tips are at 0° and 180°." * (model.particle in RODS)
        return Drawn(
            f"Here the step is {rounded(result.analyte_enhancement, 2)} times that on bare glass, and "
            f"{verdict(result)}.{tips}"
        )

    def tap(self, model: WGM, x: float, y: float) -> Changes:
        return {"analyte_angle_deg": round(2 * x) / 2}


@dataclass(frozen=True)
class Landed:
    model: WGM
    steps_pm: Real
    noise_pm: float
    where: str


class _OnLandings(Card[WGM, WGMResult, Landed]):
    costly = True
    only_for = ANY_PARTICLE
    ignores: ClassVar[tuple[str, ...]] = ("analyte_angle_deg", "coat_thickness_nm", "coat_material")
    shape = "square"
    plot: CurvePlot

    def compute(self, model: WGM, result: WGMResult, progress: Progress) -> Landed:
        sensor, analyte = model.sensor(), model._analyte() if model.analyte else None
        where = "Analytes land anywhere on the particle that the glass leaves free."
        if not analyte:
            turned = ", turned any way at this tilt" * (model.particle in RODS)
            where = (
                f"Particles land within {rounded(_landings.ring_half_width_deg(sensor), 2)}° of the equator{turned}."
            )
        steps = _landings.landing_steps_pm(sensor, model.method, analyte, progress)
        return Landed(model, steps, result.noise_pm or 0.0, where)


class Trace(_OnLandings):
    key = "trace"
    title = "Simulated trace of binding steps"
    controls = ("trace_seed",)

    def __init__(self, model: WGM) -> None:
        series = [Series("noisy", "Simulated", width=1.1), Series("clean", "Without noise", theme.INK, width=1.6)]
        self.plot = CurvePlot("Reading", "Simulated shift (pm)", series)

    def draw(self, data: Landed) -> Drawn:
        trace = _landings.simulated_trace(data.steps_pm, data.noise_pm, data.model.trace_seed)
        readings, seen = np.arange(trace.noisy_pm.size), (np.abs(trace.steps_pm) >= DETECTABLE * data.noise_pm).sum()
        self.plot.show({"noisy": (readings, trace.noisy_pm), "clean": (readings, trace.clean_pm)})
        return Drawn(
            f"Simulated, not measured: {seen} of these {trace.steps_pm.size} steps reach {DETECTABLE} times the noise.",
            markup.note(f"{data.where} Each binds as if it were the first, and the noise is white."),
        )


class Spread(_OnLandings):
    key = "spread"
    title = "Spread of step heights"
    ignores = (*_OnLandings.ignores, "trace_seed")

    def __init__(self, model: WGM) -> None:
        series = [Series("share", "Landings", width=2.4)]
        self.plot = CurvePlot("Step, red positive (pm)", "Share of landings (%)", series, from_zero=True)

    def draw(self, data: Landed) -> Drawn:
        steps, threshold = data.steps_pm, DETECTABLE * data.noise_pm
        counts, edges = np.histogram(steps, _BINS, (min(steps.min(), 0), max(steps.max(), 0)))
        self.plot.show({"share": (np.repeat(edges, 2), np.pad(np.repeat(100 * counts / steps.size, 2), 1))})
        largest = float(steps[np.abs(steps).argmax()])
        self.plot.mark(math.copysign(threshold, largest) if threshold < abs(largest) else None)
        return Drawn(
            f"The median step is {rounded(float(np.median(steps)), 2)} pm and the largest {rounded(largest, 2)} pm; "
            f"{100 * (np.abs(steps) >= threshold).mean():.0f} % of landings would be seen.",
            markup.note(data.where),
        )
