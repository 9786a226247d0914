"""χ(2) against the tilt, beside the molecule itself (Fig. 2)."""

import numpy as np
from markupsafe import Markup

from dashboard.models.shg import SHG, SHGResult, analyses
from dashboard.models.shg.inputs import SFG_ONLY
from dashboard.models.shg.model import PATH_TILTS_DEG
from dashboard.plots import theme
from dashboard.plots.base import Series
from dashboard.plots.curves import CurvePlot
from dashboard.text import rounded
from dashboard.views import markup
from dashboard.views.base import Card, Changes, Drawn
from dashboard.views.shg.common import DISPLAY_INPUTS, SecondHarmonicCard, back_to_molecule, line
from physics.arrays import Complex, Real
from physics.progress import Progress
from physics.shg import COMPONENTS

_COLORS = dict(zip(COMPONENTS, (*theme.SERIES, theme.MUTED), strict=True))
_FOOT, _LENGTH = 200 + 205j, 135


def _in_use(model: SHG) -> list[tuple[int, str]]:
    return [(at, name) for at, name in enumerate(COMPONENTS) if model.process == "sfg" or name not in SFG_ONLY]


class ChiAgainstTilt(Card[SHG, SHGResult, tuple[SHG, Complex]]):
    key = "chi_against_tilt"
    title = "χ(2) against tilt"
    ignores = DISPLAY_INPUTS
    shape = "square"
    plot: CurvePlot

    def __init__(self, model: SHG) -> None:
        # zxx and xxz often coincide, so xxz is dashed to let both show.
        series = [Series(name, name, color, "solid" if name[0] == "z" else "dashed") for name, color in _COLORS.items()]
        series += [Series(f"Im {name}", f"Im {name}", color, "dotted") for name, color in _COLORS.items()]
        self.plot = CurvePlot("Tilt from the normal (°)", "χ(2) per molecule (unit of β)", series)

    def compute(self, model: SHG, result: SHGResult, progress: Progress) -> tuple[SHG, Complex]:
        return model, model.chi_against_tilt()

    def draw(self, data: tuple[SHG, Complex]) -> Drawn:
        model, chi = data
        parts = {name: chi[:, at].real for at, name in _in_use(model)}
        parts |= {f"Im {name}": chi[:, at].imag for at, name in _in_use(model)}
        shown = {name: values for name, values in parts.items() if values.any()} or {"zzz": parts["zzz"]}
        self.plot.show({name: (PATH_TILTS_DEG, values) for name, values in shown.items()})
        folded = min(model.tilt_deg, 180 - model.tilt_deg)
        self.plot.mark(folded if model.susceptibility == "molecular" else None)
        reading = "β is how one molecule responds; averaging it over all turns about the surface's normal gives χ(2)."
        beyond = markup.note("Past 90° the curves repeat backwards, with achiral signs reversed.")
        return Drawn(reading, (beyond if model.tilt_deg > 90 else Markup()) + back_to_molecule(model))

    def tap(self, model: SHG, x: float, y: float) -> Changes:
        return {"tilt_deg": round(x * 2) / 2} if model.susceptibility == "molecular" and 0 <= x <= 90 else {}


class RatioAgainstTilt(SecondHarmonicCard[tuple[SHG, SHGResult, Real, Real]]):
    key = "ratio_against_tilt"
    title = "The ratio against tilt"
    only_for = {"process": ("shg",), "susceptibility": ("molecular",)}
    ignores = DISPLAY_INPUTS
    costly = True
    plot: CurvePlot

    def __init__(self, model: SHG) -> None:
        series = [Series("ratio", "Ratio", theme.GREEN), Series("here", "This study", theme.INK, points=True)]
        self.plot = CurvePlot("Tilt from the normal (°)", "Ipp / Isp", series, from_zero=True)

    def compute(self, model: SHG, result: SHGResult, progress: Progress) -> tuple[SHG, SHGResult, Real, Real]:
        return model, result, *analyses.ratio_against_tilt(model, result, progress)

    def draw(self, data: tuple[SHG, SHGResult, Real, Real]) -> Drawn:
        model, result, tilts, ratios = data
        here = [min(model.tilt_deg, 180 - model.tilt_deg)], np.array([result.ratio_pp_sp], dtype=float)
        self.plot.show({"ratio": (tilts, ratios), "here": here})
        if result.ratio_pp_sp is None:
            return Drawn("pp or sp is empty, so the ratio is undefined.")
        steps = np.abs(np.diff(np.log(ratios)))
        rough = ["The ratio changes faster here than the 2° steps of this curve resolve."] * bool((steps > 0.4).any())
        reading = f"A tilt of {model.tilt_deg:g}° gives a ratio of {rounded(result.ratio_pp_sp, 3)}."
        return Drawn(reading, markup.notes(rough))

    def tap(self, model: SHG, x: float, y: float) -> Changes:
        return {"tilt_deg": round(x * 2) / 2} if 0 <= x < 90 else {}


class TiltedMolecule(Card[SHG, SHGResult, tuple[SHG, SHGResult]]):
    key = "tilted_molecule"
    title = "One molecule on the surface"
    controls = ("beta_zzz", "beta_zxx", "beta_xxz", "beta_xyz")
    ignores = DISPLAY_INPUTS
    shape = "square"

    def draw(self, data: tuple[SHG, SHGResult]) -> Drawn:
        model, result = data
        columns = _in_use(model)
        rows = [["Molecule, β", *(_number(model.beta()[at]) for at, _ in columns)]] * (
            model.susceptibility == "molecular"
        )
        rows.append(["Surface, χ(2)", *(_number(result.chi[at]) for at, _ in columns)])
        reading = "Every direction on the dashed cone is equally likely, and each molecule spins about its own axis z′."
        if model.susceptibility == "direct":
            reading = "χ(2) is typed in this study, so the molecule plays no part."
        return Drawn(reading, _drawing(model) + markup.table(["Tensor", *(name for _, name in columns)], rows))


def _number(value: complex) -> str:
    return rounded(value.real, 3) + (f"{rounded(value.imag, 3, signed=True)}i" if value.imag else "")


def _drawing(model: SHG) -> Markup:
    def text(at: complex, words: str, color: str = "var(--muted)", anchor: str = "middle") -> Markup:
        return markup.element("text", words, x=at.real, y=at.imag, fill=color, font_size=13, text_anchor=anchor)

    def towards(angle: np.typing.ArrayLike) -> Complex:
        return np.asarray(-1j * np.exp(1j * np.asarray(angle)))

    # Past 90° the molecule is drawn upside down at the mirrored tilt, rather than inside the bead.
    tilt, spread = np.radians(min(model.tilt_deg, 180 - model.tilt_deg)), np.radians(model.tilt_spread_deg)
    axis, turn = complex(towards(tilt)), np.linspace(0, 2 * np.pi, 61)
    ground = _FOOT + 900j + 900 * towards(np.linspace(-0.23, 0.23, 30))
    cone = _FOOT + _LENGTH * (np.sin(tilt) * (np.cos(turn) + 0.16j * np.sin(turn)) - 1j * np.cos(tilt))
    fan = _FOOT + _LENGTH * towards(np.linspace(max(tilt - spread, -np.pi / 2), min(tilt + spread, np.pi / 2), 30))
    atoms = _FOOT + axis * _LENGTH * np.array([0.12, 0.41, 0.7, 1])
    head = 0 if model.tilt_deg > 90 else 3
    return markup.element(
        "svg",
        line([*ground, 400 + 250j, 250j], "none", 0, fill="var(--sky)", fill_opacity=0.25),
        line(ground, "var(--muted)", 1.5),
        line([_FOOT, *fan], "none", 0, fill="var(--green)", fill_opacity=0.15),
        line(cone, "var(--muted)", 1, stroke_dasharray="4 4"),
        line([_FOOT, cone[30]], "var(--axis)", 1, stroke_dasharray="4 4"),
        markup.arrow((_FOOT.real, _FOOT.imag), (_FOOT.real, 24), "var(--muted)", 1.2),
        line(_FOOT + 88 * towards(np.linspace(0, tilt, 20)), "var(--orange)", 2.5),
        line([_FOOT, atoms[-1]], "var(--green)", 5),
        *(
            markup.element(
                "circle",
                cx=atom.real,
                cy=atom.imag,
                r=12 if at == head else 8,
                fill="var(--green)",
                stroke="var(--paper)",
            )
            for at, atom in enumerate(atoms)
        ),
        text(_FOOT.real + 16j, "z, the outward normal"),
        text(_FOOT - 8 - 84j, f"tilt {model.tilt_deg:g}°", "var(--ink)", "end"),
        text(_FOOT + axis * (_LENGTH + 22) + 6 + 4j, "z′", "var(--ink)"),
        text(_FOOT + 32j, "bead"),
        viewBox="0 0 400 250",
        role="img",
        aria_label=f"A molecule tilted by {model.tilt_deg:g} degrees from the surface's normal.",
        style="width: 100%; max-height: 280px",
    )
