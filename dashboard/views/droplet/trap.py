"""The trap: its equilibrium, stiffness and escape force, and the force against the sphere's displacement."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from markupsafe import Markup

from dashboard.models.droplet import Droplet, DropletResult, cautions
from dashboard.models.droplet._trapping import density_cautions, printed_trap, rest_cautions, viscosity_mPa_s
from dashboard.models.droplet.analyses import focus_scan
from dashboard.plots import theme
from dashboard.plots.base import Series
from dashboard.plots.curves import Curve, CurvePlot
from dashboard.text import rounded
from dashboard.views import markup
from dashboard.views._table import TableCard
from dashboard.views.base import Card, Changes, Drawn, Headline
from dashboard.views.droplet.common import FOCUS, MOTION, WEIGHT, all_but
from physics.droplet import Trap
from physics.droplet.trap import AXES, FocusScan
from physics.errors import InputError
from physics.progress import Progress, stage

# Each result's label, unit and meaning.
_NUMBERS = {
    "trap_escape_force_pN": ("Escape force", "pN", "The steady pull along {} that frees it."),
    "trap_stiffness_pN_um": ("Stiffness", "pN/µm", "Force per displacement along {}."),
    "trap_corner_frequency_Hz": ("Corner frequency", "Hz", "Of its Brownian motion along {}."),
    "trap_frequency_Hz": ("Trap frequency", "Hz", "Of its undamped swing along {}."),
}
# From this numerical aperture over the medium's index, one beam traps most beads.
_TWEEZERS_APERTURE = 0.9


def _numbers(model: Droplet, trap: Trap) -> dict[str, tuple[str, Sequence[float | None]]]:
    """The unit and values of each of `_NUMBERS` that is defined. A nanosphere's trap frequencies are in kHz."""
    printed = printed_trap(model, trap)
    numbers = {name: (unit, printed[name]) for name, (_, unit, _) in _NUMBERS.items() if name in printed}
    if max(swing := printed.get("trap_frequency_Hz", [0])) >= 1e4:
        numbers["trap_frequency_Hz"] = "kHz", [each / 1000 for each in swing]
    return numbers


def _headline(model: Droplet, trap: Trap) -> list[Headline]:
    if not (known := _numbers(model, trap)):
        return [Headline("Trapped", "No", help=trap.why_not.replace("droplet", model.noun()), result="trapped")]
    escape, stiffness, corner, swing = _NUMBERS
    if viscosity_mPa_s(model):
        chosen = (escape, 0), (stiffness, 0), (stiffness, 2), (corner, 0)
    else:
        chosen = (escape, 0), (swing, 0), (swing, 1), (swing, 2)
    numbers = []
    for name, at in chosen:
        (label, _, help), axis = _NUMBERS[name], AXES[at]
        if name in known:
            unit, value = known[name][0], rounded(known[name][1][at], 3)
            numbers.append(Headline(f"{label} {axis}", value, unit, help.format(axis), f"{name}[{axis}]"))
    return numbers


class TrapNumbers(TableCard[Droplet, DropletResult, tuple[Droplet, Trap]]):
    key = "trap"
    title = "The trap"
    ignores = all_but(*WEIGHT, *MOTION, "find_trap")
    costly = True
    shape = "square"

    def compute(self, model: Droplet, result: DropletResult, progress: Progress) -> tuple[Droplet, Trap]:
        return model, model.trap(progress)

    def draw(self, data: tuple[Droplet, Trap]) -> Drawn:
        model, trap = data
        self._columns = {}
        if not (trap.focus_um and trap.stiffness_pN_um):
            return Drawn(next(rest_cautions(model, trap)), markup.notes(_advice(model)), _headline(model, trap))
        known = _numbers(model, trap)
        rows = {f"{_NUMBERS[name][0]} ({unit})": values for name, (unit, values) in known.items()}
        rows |= {
            "Jitter at 20 °C (nm)": [
                1000 * math.sqrt(cautions.THERMAL_ENERGY / abs(each)) for each in trap.stiffness_pN_um
            ],
            "Rest, from the focus (µm)": [0 - each for each in trap.focus_um],
            "Greatest force, straight path (pN)": trap.greatest_force_pN,
        }
        self._columns = {"Axis": list(AXES), **{name: np.array(row, dtype=float) for name, row in rows.items()}}
        html = markup.table(("", *AXES), ((name, *(rounded(each, 3) for each in row)) for name, row in rows.items()))
        assumed = []
        if "trap_corner_frequency_Hz" in known:
            wall = " with the coverslip's drag" * model.applies("coverslip_depth_um")
            assumed.append(f"a viscosity of {viscosity_mPa_s(model):g} mPa s{wall}")
        assumed += [f"a density of {model.density_kg_m3:g} kg/m³"] * ("trap_frequency_Hz" in known)
        html += markup.notes([f"Frequencies are for {' and '.join(assumed)}."] * bool(assumed))
        # With `find_trap`, these already stand beside the result.
        html += markup.notes(() if model.find_trap else rest_cautions(model, trap), warning=True)
        present = [getattr(model, name) for name in FOCUS]
        places = {f"Put the {model.noun()} at its equilibrium": trap.focus_um}
        places |= {f"Put the focus at z = {rounded(each[2], 3)} µm": each for each in trap.other_foci_um[:3]}
        offers = {
            label: dict(zip(FOCUS, focus, strict=True))
            for label, focus in places.items()
            if not np.allclose(focus, present, rtol=1e-3, atol=1e-4 * model.radius_um)
        }
        z = trap.focus_um[2]
        where = f"{rounded(abs(z), 3)} µm {'beyond' if z < 0 else 'before'} the focus" if z else "level with the focus"
        reading = f"The {model.noun()} rests {where}."
        if limits := [pair for pair in zip(trap.escape_force_pN, AXES, strict=True) if pair[0] is not None]:
            force, axis = min(limits)
            reading += f" A steady {rounded(force, 3)} pN along {axis} is enough to pull it out."
        return Drawn(reading, html + (markup.button_row(offers) if offers else Markup()), _headline(model, trap))


def _advice(model: Droplet) -> list[str]:
    droplet = model.layers()
    if not model.power_W or model.beam == "bessel":
        return []
    if not droplet.opaque and max(droplet.relative_indices) < 1:
        return ["A bubble, or anything of lower index than its medium, is pushed out of bright light."]
    if model.arrangement != "single" or model.gravity:
        return []
    if model.beam == "objective":
        shallower = ", less depth" * model.coverslip
        return [
            "The pull towards the focus must beat the push of reflected and absorbed light. A higher numerical "
            f"aperture or filling helps, as does an index nearer the medium's{shallower}, or a second beam."
        ]
    return [f"One beam holds a {model.noun()} only in a tight focus, as an objective makes, or against gravity."]


@dataclass(frozen=True)
class Pulled:
    """A scan through the trap. `trap` is None where it is too costly to find."""

    model: Droplet
    scan: FocusScan
    trap: Trap | None


class DisplacementCard(Card[Droplet, DropletResult, Pulled]):
    """The force along a line through the equilibrium, or else through the sphere's place; a click moves it there."""

    ignores = all_but("trap_axis", "focus_zoom", *WEIGHT, *MOTION)
    costly = True
    shape = "square"
    plot: CurvePlot

    def __init__(self, model: Droplet) -> None:
        axis, colors = self.axis(model), dict(zip(AXES, (theme.BLUE, theme.GREEN, theme.ORANGE), strict=True))
        series = [Series(axis, f"Force along {axis}", colors.pop(axis), width=2.4)]
        series += [Series(each, f"Force along {each}", color, "dashed", 1.3) for each, color in colors.items()]
        series.append(Series("escape", "Escape force", theme.RED, "dotted", 1.5))
        series.append(Series("equilibrium", "Equilibrium", theme.INK, points=True))
        self.plot = CurvePlot(f"Displacement {axis} from the focus (µm)", "Force (pN)", series)

    def axis(self, model: Droplet) -> str:
        raise NotImplementedError

    def compute(self, model: Droplet, result: DropletResult, progress: Progress) -> Pulled:
        axis, trap, scanned = self.axis(model), None, model
        with contextlib.suppress(InputError):
            trap = model.trap(stage(progress, 0, 0.5))
        if trap and trap.focus_um:
            held = zip(FOCUS, trap.focus_um, AXES, strict=True)
            scanned = model.replace(**{name: position for name, position, each in held if each != axis})
        return Pulled(model, focus_scan(scanned, axis, stage(progress, 0.5, 1)), trap)

    def draw(self, data: Pulled) -> Drawn:
        model, scan, trap = data.model, data.scan, data.trap
        axis, rest, noun = self.axis(model), scan.equilibrium, model.noun()
        # The sphere seen from the focus is minus the focus seen from the sphere.
        moved, along = 0 - scan.focus_um[::-1], AXES.index(axis)
        curves: dict[str, Curve] = {
            each: (moved, force[::-1])
            for each, force in zip(AXES, scan.force_pN, strict=True)
            if each == axis or force.any()
        }
        escape = trap.escape_force_pN[along] if trap else None
        if escape and axis != "z":
            curves["escape"] = moved, np.where(moved, -escape * np.sign(moved), np.nan)
        self.plot.show(curves | ({"equilibrium": (np.array([0 - rest.focus_um]), np.zeros(1))} if rest else {}))
        self.plot.mark(0 - getattr(model, FOCUS[along]))
        coarse = ["The samples are too far apart for the finest fringes: zoom in."] * (not scan.resolved)
        html = markup.notes(coarse, warning=True)
        html += markup.notes([f"The force includes the {noun}'s weight, less its buoyancy."] * model.gravity)
        if axis != "z" and trap and trap.focus_um and not (viscosity_mPa_s(model) or model.find_trap or model.gravity):
            # The headline's frequencies rest on the density, and this card stands next to it.
            html += markup.notes(density_cautions(model), warning=True)
        if not rest:
            why = "never changes sign" if scan.force_pN[along].any() else "is zero everywhere"
            reading = f"The force along {axis} {why} in this range, so nothing holds the {noun} there."
        else:
            where = f"at {axis} = {rounded(0 - rest.focus_um, 3)} µm"
            stiffness = f"{rounded(rest.stiffness_pN_um, 3)} pN/µm"
            reading = (
                f"The {noun} is held {where} with a stiffness of {stiffness}."
                if rest.stiffness_pN_um > 0
                else f"The forces balance {where}, but any nudge grows: the stiffness is {stiffness}."
            )
        if escape and axis != "z":
            reading += f" Free to slide along the beam, it escapes at {rounded(escape, 3)} pN."
        if trap and not trap.focus_um and axis != "z":
            reading += " It is not trapped in all three directions."
            if model.beam == "gaussian" and model.arrangement == "single":
                aperture = round(_TWEEZERS_APERTURE * model.layers().medium_index + 0.004, 2)
                html += markup.button_row(
                    {"Use tweezers": {"beam": "objective", "numerical_aperture": min(aperture, 4)}}
                )
        return Drawn(reading, html, _headline(model, trap) if trap else ())

    def tap(self, model: Droplet, x: float, y: float) -> Changes:
        return {f"focus_{self.axis(model)}_um": 0 - float(f"{x:.3g}")}


class AcrossBeam(DisplacementCard):
    key = "across"
    title = "Force across the beam"
    controls: ClassVar[tuple[str, ...]] = ("trap_axis",)
    rebuild_on = ("trap_axis",)

    def axis(self, model: Droplet) -> str:
        return model.trap_axis


class AlongBeam(DisplacementCard):
    key = "along"
    title = "Force along the beam"
    controls = ("focus_zoom", "gravity", "beam_direction")

    def axis(self, model: Droplet) -> str:
        return "z"
