"""The shg lab's inputs."""

from collections.abc import Mapping
from typing import Any, ClassVar

from dashboard.models._budget import error_input
from dashboard.models.base import LabModel
from dashboard.models.inputs import Quantity, choice, flag, optional, quantity
from dashboard.models.materials import MaterialValue, substance
from dashboard.models.measurements import Measurement, measurements
from dashboard.models.shg.tables import COLUMNS, check_table
from physics.shg.fitting.assumptions import BACKGROUND, GAIN, SPREAD

SFG = {"process": ("sfg",)}
MIE = {"model": ("mie",)}
CORE_SHELL = {"particle": ("core_shell",)}
MOLECULAR = {"susceptibility": ("molecular",)}
DOUBLE_LAYER = {"double_layer": (True,)}
SFG_ONLY = ("xzx", "xzy", "zxy")
RADIUS_BOUNDS_NM = (0.1, 20000)
# The everyday error of each held input of the lab's own, in per cent. Its input is `<source>_error_percent`.
_EVERYDAY_PERCENT = {
    "radius": 1.0,
    "background": 100 * BACKGROUND,
    "gain": round(100 * (GAIN - 1), 9),
    "spread": 100 * SPREAD,
    "potential": 20.0,
    "salt": 20.0,
}

_TENSOR, _SPHERE, _LIGHT = "Molecules and χ(2)", "Sphere", "Light and surroundings"
_LAYER, _CHARGE, _REAL = "Chains and coverage", "Surface charge, χ(3)", "Real samples and detectors"
_MEANINGS = {
    "zzz": "Driven along {0}, radiates along it.",
    "zxx": "Driven across {0}, radiates along it.",
    "xxz": "Driven both across and along {0}, radiates across it.",
    "xzx": "As xxz, with the two beams swapped.",
    "xyz": "Chiral: changes sign in a mirror.",
    "xzy": "Chiral: as xyz, with the two beams swapped.",
    "zxy": "Chiral: driven across {0}, radiates along it.",
}


def _component(source: str, name: str, default: float = 0.0) -> Any:
    symbol, axis = ("χ", "the normal") if source == "direct" else ("β", "the molecule")
    return quantity(
        default,
        f"{symbol} {name}",
        "",
        _MEANINGS[name].format(axis),
        bounds=(-1e9, 1e9),
        slider=(-1, 1),
        allow_complex=True,
        group=_TENSOR,
        when={"susceptibility": (source,), **(SFG if name in SFG_ONLY else {})},
    )


def _measured(default: float, label: str, help: str) -> Any:
    return quantity(default, label, "°", help, bounds=(0, 180), slider=(0, 120), step=0.5, display=True)


def _error(source: str, label: str, help: str, when: Mapping[str, tuple[object, ...]] | None = None) -> Any:
    help, everyday = f"One standard deviation; 0 makes it exact. {help}", f"{_EVERYDAY_PERCENT[source]:g}"
    return optional(label, "%", help, bounds=(0, 50), placeholder=everyday, fit_only=True, when=when or {})


class SHGInputs(LabModel):
    lab: ClassVar[str] = "shg"

    susceptibility: str = choice(
        "molecular",
        "χ(2) comes from",
        "χ(2) says how the surface doubles light. Derive it from a molecule's own response β, or type it.",
        {"molecular": "A molecule", "direct": "Typed values"},
        group=_TENSOR,
    )
    tilt_deg: float = quantity(
        30,
        "Molecular tilt",
        "°",
        "0° stands upright on the surface; 90° lies flat.",
        bounds=(0, 180),
        slider=(0, 89),
        step=0.5,
        group=_TENSOR,
        when=MOLECULAR,
    )
    tilt_spread_deg: float = quantity(
        0,
        "Spread of tilts",
        "°",
        "Width of a Gaussian around that tilt; 0 gives all the same.",
        bounds=(0, 1e6),
        slider=(0, 60),
        step=0.5,
        group=_TENSOR,
        when=MOLECULAR,
    )
    beta_zzz: complex = _component("molecular", "zzz", 1)
    beta_zxx: complex = _component("molecular", "zxx")
    beta_xxz: complex = _component("molecular", "xxz")
    beta_xyz: complex = _component("molecular", "xyz")
    beta_xzx: complex = _component("molecular", "xzx")
    beta_xzy: complex = _component("molecular", "xzy")
    beta_zxy: complex = _component("molecular", "zxy")
    # Only ratios matter. A default other than 1 lets a typed chi_zzz = 1 be noticed when it is being ignored.
    chi_zzz: complex = _component("direct", "zzz", 0.5)
    chi_zxx: complex = _component("direct", "zxx")
    chi_xxz: complex = _component("direct", "xxz")
    chi_xyz: complex = _component("direct", "xyz")
    chi_xzx: complex = _component("direct", "xzx")
    chi_xzy: complex = _component("direct", "xzy")
    chi_zxy: complex = _component("direct", "zxy")

    radius_nm: float = quantity(
        100,
        "Radius",
        "nm",
        "Outer radius of the bead, half its diameter.",
        bounds=RADIUS_BOUNDS_NM,
        slider=(10, 1000),
        log=True,
        group=_SPHERE,
    )
    model: str = choice(
        "mie",
        "Model",
        "Mie is exact. Rayleigh–Gans–Debye gives the sphere the medium's index.",
        {"mie": "Mie", "rgd": "RGD"},
        group=_SPHERE,
    )
    particle: str = choice(
        "homogeneous",
        "Particle",
        "One material, or a core in a shell. Only the outer surface is nonlinear.",
        {"homogeneous": "Solid", "core_shell": "Core–shell"},
        group=_SPHERE,
        when=MIE,
    )
    material: MaterialValue = substance(
        "polystyrene",
        "Material",
        "The sphere, or its shell. A list such as [1.578, 1.629] gives one index for each wave.",
        waves=3,
        group=_SPHERE,
        when=MIE,
    )
    core_ratio: float = quantity(
        0.8, "Core–shell ratio", "", "Inner radius over outer radius.", bounds=(0, 1), group=_SPHERE, when=CORE_SHELL
    )
    core_material: MaterialValue = substance(
        "fused_silica", "Core material", "What lies inside the shell.", waves=3, group=_SPHERE, when=CORE_SHELL
    )

    process: str = choice(
        "shg",
        "Process",
        "One beam doubled in frequency (SHG), or two beams added (SFG).",
        {"shg": "Second harmonic", "sfg": "Sum"},
        group=_LIGHT,
    )
    wavelength_nm: float = quantity(
        800,
        "Laser wavelength",
        "nm",
        "Beam 1, in vacuum. The second harmonic has half of it.",
        bounds=(100, 1e5),
        slider=(800, 1600),
        step=1,
        group=_LIGHT,
    )
    wavelength2_nm: float = quantity(
        3450,
        "Second wavelength",
        "nm",
        "Beam 2, in vacuum; usually infrared, tuned to a vibration.",
        bounds=(100, 1e6),
        slider=(800, 10000),
        step=10,
        group=_LIGHT,
        when=SFG,
    )
    beam_angle_deg: float = quantity(
        15,
        "Angle between beams",
        "°",
        "Inside the medium, counted like the detector's angle.",
        bounds=(-360, 360),
        slider=(-180, 180),
        step=1,
        group=_LIGHT,
        when=SFG,
    )
    medium: MaterialValue = substance("water", "Medium", "The transparent liquid or gas.", waves=3, group=_LIGHT)

    layer_distance_nm: float = quantity(
        0,
        "Distance from the surface",
        "nm",
        "Of the dipoles, or of the centre of each chain.",
        bounds=(0, 10000),
        slider=(0, 200),
        step=1,
        group=_LAYER,
    )
    layer_thickness_nm: float = quantity(
        0,
        "Chain length",
        "nm",
        "Ten dipoles in a row, pointing outwards. At most twice the distance.",
        bounds=(0, 20000),
        slider=(0, 200),
        step=1,
        group=_LAYER,
    )
    coverage: float = quantity(
        1,
        "Coverage",
        "",
        "Covered share of the surface, as one cap; 0.5 is a hemisphere.",
        bounds=(1e-6, 1),
        slider=(0.01, 1),
        step=0.01,
        group=_LAYER,
    )

    double_layer: bool = flag(
        False, "Charged surface", "Its static field aligns the nearby water, which then radiates too.", group=_CHARGE
    )
    surface_potential_mv: float = quantity(
        -50,
        "Surface potential",
        "mV",
        "Against the bulk liquid.",
        bounds=(-2000, 2000),
        slider=(-200, 200),
        step=1,
        group=_CHARGE,
        when=DOUBLE_LAYER,
    )
    ionic_strength_mol_l: float = quantity(
        1e-3,
        "Ionic strength",
        "mol/l",
        "Salt screens the field within the Debye length, 0.304 nm/√(mol/l).",
        bounds=(1e-7, 10),
        slider=(1e-6, 1),
        log=True,
        group=_CHARGE,
        when=DOUBLE_LAYER,
    )
    chi3_per_v: complex = quantity(
        2,
        "χ(3)",
        "per V",
        "The liquid's xxzz element, in χ(2)'s unit per volt.",
        bounds=(-1e12, 1e12),
        slider=(-20, 20),
        allow_complex=True,
        group=_CHARGE,
        when=DOUBLE_LAYER,
    )

    radius_spread_percent: float = quantity(
        0,
        "Spread of radii",
        "%",
        "Standard deviation over mean, for a normal distribution by number.",
        bounds=(0, 50),
        slider=(0, 30),
        step=0.5,
        group=_REAL,
    )
    acceptance_deg: float = quantity(
        0,
        "Detector acceptance",
        "°",
        "Full width of the slit, in the scattering plane.",
        bounds=(0, 90),
        slider=(0, 30),
        step=0.1,
        group=_REAL,
    )

    measurements: tuple[Measurement, ...] = measurements(
        "Measured patterns",
        "Angle, Ipp and Isp (or PPP and PSS), with optional errors. Several files share one χ(2).",
        COLUMNS,
        settings={
            "radius_nm": Quantity(
                label="Radius",
                unit="nm",
                help="This file's spheres, if they differ from the study's.",
                bounds=RADIUS_BOUNDS_NM,
                slider=RADIUS_BOUNDS_NM,
            )
        },
        check=check_table,
        most=12,
        fit_only=True,
    )

    fit_background: bool = flag(False, "Fit a background", "A constant under each channel of each file.", fit_only=True)
    fit_gain: bool = flag(
        False, "Fit the gain", "The detector may be more sensitive to sp than to pp, or less.", fit_only=True
    )
    fit_spread: bool = flag(
        False, "Fit the spread of radii", "From 0 to 30 %, in place of the typed spread.", fit_only=True
    )
    fit_potential: bool = flag(
        False,
        "Fit the potential",
        "In place of the typed one. It takes little salt, about 1 mM or less.",
        fit_only=True,
        when=DOUBLE_LAYER,
    )

    radius_error_percent: float | None = _error("radius", "Error of the radius", "All files are off by the same share.")
    spread_error_percent: float | None = _error(
        "spread", "Unstated spread of radii", "It adds to the typed spread in quadrature.", {"fit_spread": (False,)}
    )
    gain_error_percent: float | None = _error(
        "gain", "Error of the gain", "Of the detector, for sp over pp.", {"fit_gain": (False,)}
    )
    background_error_percent: float | None = _error(
        "background",
        "Background left in the data",
        "Under each channel, as a share of the file's peak.",
        {"fit_background": (False,)},
    )
    index_error: float | None = error_input("index", when=MIE)
    medium_error: float | None = error_input("medium")
    angle_error_deg: float | None = error_input("angle")
    potential_error_percent: float | None = _error(
        "potential",
        "Error of the potential",
        "With those of χ(3) and of the size of χ(2).",
        {**DOUBLE_LAYER, "fit_potential": (False,)},
    )
    salt_error_percent: float | None = _error(
        "salt", "Error of the ionic strength", "Dissolved carbon dioxide adds about 0.002 mM.", DOUBLE_LAYER
    )

    pattern_axes: str = choice(
        "polar", "Axes", "Around the bead, or unrolled.", {"polar": "Polar", "cartesian": "Cartesian"}, display=True
    )
    log_scale: bool = flag(False, "Logarithmic", "Shows weak lobes.", display=True)
    show_rgd: bool = flag(False, "Overlay RGD", "The common approximation.", display=True, when=MIE)
    rgd_dispersion: bool = flag(
        True,
        "Dispersion in RGD",
        "Off, the compared RGD gives every wave the medium's index for beam 1, as the paper does.",
        display=True,
    )
    trend: str = choice(
        "radius",
        "Horizontal axis",
        "Of both plots.",
        {"radius": "Radius", "contrast": "Index contrast", "distance": "Distance", "chain": "Chain length"},
        display=True,
    )
    trend_to_radius_nm: float = quantity(
        500,
        "To radius",
        "nm",
        "The axis always reaches the study's own radius.",
        bounds=(10, RADIUS_BOUNDS_NM[1]),
        slider=(50, 3000),
        log=True,
        when={"trend": ("radius",)},
        display=True,
    )
    measured_theta_pp_deg: float = _measured(60, "Measured θpp", "Angle of the first maximum of Ipp.")
    measured_theta_sp_deg: float = _measured(50, "Measured θsp", "Angle of the first maximum of Isp.")
    measured_ratio: float = quantity(
        0.6,
        "Measured Ipp/Isp",
        "",
        "Each at its own first maximum.",
        bounds=(1e-6, 1e6),
        slider=(0.01, 100),
        log=True,
        display=True,
    )
    match_angle_deg: float = quantity(
        5, "Angles within", "°", "How far either angle may be off.", bounds=(0.1, 90), slider=(0.5, 15), display=True
    )
    match_ratio_percent: float = quantity(
        20, "Ratio within", "%", "How far the ratio may be off.", bounds=(0.1, 1000), slider=(1, 100), display=True
    )

    def _chi3_potential(self) -> complex:
        """χ(3)Φ₀, in the unit of χ(2)."""
        return self.chi3_per_v * self.surface_potential_mv / 1000 if self.double_layer else 0.0
