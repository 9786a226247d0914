"""The bare mode: where its light lies, what it is made of, and which modes are near a laser's wavelength."""

from contextlib import suppress

from dashboard.models.sizing import ChosenLine, MeasuredPeak
from dashboard.models.wgm import WGM, WGMResult, _instrument, analyses
from dashboard.plots import theme
from dashboard.plots.base import Series
from dashboard.plots.curves import Curve, CurvePlot
from dashboard.text import rounded
from dashboard.views import markup
from dashboard.views._table import TableCard
from dashboard.views.base import Card, Changes, Drawn
from dashboard.views.wgm.words import q_text
from physics.arrays import Real
from physics.errors import InputError
from physics.progress import Progress
from physics.wgm import Mode

_RESONATOR = ("resonator_radius_um", "resonator_material", "medium")
_MODE = ("polar_number", "radial_order", "polarization")


def adopted(model: WGM, line: ChosenLine) -> Changes:
    """The inputs that make a line of a sized bead the study's mode."""
    if line.shell_index is not None:
        raise InputError("this lab's resonator is of one material, so a bead with a shell cannot become it")
    return {
        "resonator_radius_um": line.radius_um,
        "resonator_material": line.index,
        "mode_by": "number",
        "polar_number": line.mode_number,
        "radial_order": line.radial_order,
        "polarization": line.polarization,
        "laser_wavelength_nm": round(line.wavelength_nm, 3),
    }


def adopted_peak(model: WGM, peak: MeasuredPeak) -> Changes:
    """The inputs that give the study's line a measured one's Q, and a dip's depth."""
    assert peak.q_factor, "only a peak with a width is offered"
    return _instrument.with_measured_line(model, peak.q_factor, peak.depth if peak.dip else None)


class RadialProfiles(Card[WGM, WGMResult, tuple[WGM, WGMResult, analyses.Profiles]]):
    key = "profiles"
    title = "Light trapped under the surface"
    costly = True
    shape = "square"
    plot: CurvePlot

    def __init__(self, model: WGM) -> None:
        series = [
            Series("potential", "Potential", theme.MUTED, width=1.6),
            Series("own", "This mode", width=2.8),
            Series("other 0", "Lower order", theme.GREEN, "dashed", 1.6),
            Series("other 1", "Higher order", theme.PURPLE, "dashed", 1.6),
            Series("particle", "Particle", theme.ORANGE, points=True, point_size=12),
        ]
        self.plot = CurvePlot("Distance from the bead's centre (µm)", "Potential and k² (µm⁻²)", series)
        self.plot.figure.x_range.range_padding = 0

    def compute(self, model: WGM, result: WGMResult, progress: Progress) -> tuple[WGM, WGMResult, analyses.Profiles]:
        return model, result, analyses.radial_profiles(model, result, progress)

    def draw(self, data: tuple[WGM, WGMResult, analyses.Profiles]) -> Drawn:
        model, result, profiles = data
        others = [order for order in profiles.curves if order != model.radial_order]
        orders = {"own": model.radial_order} | {f"other {place}": order for place, order in enumerate(others)}
        curves: dict[str, Curve] = {key: (profiles.radius_um, profiles.curves[order]) for key, order in orders.items()}
        curves["potential"] = (profiles.radius_um, profiles.potential)
        if profiles.particle:
            curves["particle"] = ([profiles.particle[0]], [profiles.particle[1]])
        self.plot.show(curves, {key: f"Order {order}" for key, order in orders.items()})
        self.plot.shade([(profiles.radius_um[0], model.resonator_radius_um)])
        return Drawn(
            "Each field is drawn about its own level in the well of the glass (tinted); this one tunnels about "
            f"{rounded(result.mode.decay_length_nm, 2)} nm outside, and leaks with a Q of {q_text(result.log10_q)}."
        )


class Weights(Card[WGM, WGMResult, tuple[Real, Real]]):
    key = "weights"
    title = "The modes that make up the ring"
    controls = ("latitude_deg",)
    shape = "square"
    plot: CurvePlot

    def __init__(self, model: WGM) -> None:
        series = [
            Series("rest", "Uncoupled", points=True),
            Series("touched", "Coupled to a small particle", theme.ORANGE, points=True),
        ]
        self.plot = CurvePlot("Azimuthal number m, about the particle's axis", "Share of the light (%)", series)

    def compute(self, model: WGM, result: WGMResult, progress: Progress) -> tuple[Real, Real]:
        return analyses.azimuthal_weights(model, result)

    def draw(self, data: tuple[Real, Real]) -> Drawn:
        m, percent = data[0], 100 * data[1]
        near = abs(m) <= 1
        self.plot.show({"rest": (m[~near], percent[~near]), "touched": (m[near], percent[near])})
        return Drawn(
            "Seen from the particle, the ring of light is many modes; the three that reach it hold "
            f"{rounded(percent[near].sum(), 3)} % of the light."
        )


class NearbyModes(TableCard[WGM, WGMResult, tuple[WGM, list[Mode], Mode | None]]):
    key = "nearby"
    title = "Find a mode for your laser"
    controls = ("laser_wavelength_nm",)
    ignores = tuple(name for name in WGM.kinds() if name not in (*_RESONATOR, *_MODE, "mode_by", "laser_wavelength_nm"))
    costly = True
    needs_result = False
    shape = "wide"

    def compute(self, model: WGM, result: WGMResult | None, progress: Progress) -> tuple[WGM, list[Mode], Mode | None]:
        modes = model.resonator().modes_near(model.laser_wavelength_nm, progress)
        if not modes:
            raise InputError(f"this resonator traps no mode near laser_wavelength_nm = {model.laser_wavelength_nm:g}")
        with suppress(InputError):
            return model, modes, model.mode()
        return model, modes, None

    def draw(self, data: tuple[WGM, list[Mode], Mode | None]) -> Drawn:
        model, modes, in_use = data
        labels = {name: [getattr(mode.resonance, name) for mode in modes] for name in (*_MODE, "log10_q")}
        self._columns = {"Wavelength (nm)": [mode.wavelength_nm for mode in modes], **labels}
        rows = []
        for mode in modes:
            label = {name: getattr(mode.resonance, name) for name in _MODE}
            name = "{polarization}, l = {polar_number}, order {radial_order}".format(**label)
            # A study that follows its laser keeps doing so, from this mode's colour.
            laser = {"laser_wavelength_nm": round(mode.wavelength_nm, 3)} if model.mode_by == "wavelength" else {}
            action = "In use" if mode == in_use else markup.set_button("Use", label | laser, f"Use {name}")
            rows.append([name, f"{mode.wavelength_nm:.3f}", q_text(mode.resonance.log10_q), action])
        return Drawn(
            f"The modes of this resonator on either side of {model.laser_wavelength_nm:g} nm, nearest first.",
            markup.table(["Mode", "Wavelength (nm)", "Radiation Q", "Pick"], rows),
        )
