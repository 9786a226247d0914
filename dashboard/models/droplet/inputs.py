"""The droplet lab's inputs. The defaults are the paper's water droplet in one Gaussian beam."""

from typing import Any

from dashboard.models._budget import SOURCES, error_input
from dashboard.models.base import LabModel
from dashboard.models.droplet import tables
from dashboard.models.inputs import Placement, choice, count, flag, optional, quantity
from dashboard.models.materials import MaterialValue, substance
from dashboard.models.measurements import Measurement, measurements

_CORE: Placement = {"group": "Sample", "when": {"particle": ("core_shell",)}}
_OBJECTIVE: Placement = {"group": "Light", "when": {"beam": ("objective",)}}
_GLASS: Placement = {"group": "Light", "when": {"coverslip": (True,)}}
_WEIGHT: Placement = {"group": "Trap", "when": {"gravity": (True,)}}
_PROBE: Placement = {"group": "Probe mode"}
_MEASURED: Placement = {"fit_only": True}
_MEASURED_WITH_CORE: Placement = {"fit_only": True, "when": {"particle": ("core_shell",)}}
_RADIUS_BOUNDS = (0.001, 1000)
HIGHEST_MODE_NUMBER = 1500


def _focus(axis: str, help: str, limit: float, slider: float) -> float:
    position: float = quantity(
        0, f"Focus {axis}", "µm", help, bounds=(-limit, limit), slider=(-slider, slider), group="Focus position"
    )
    return position


def _error(what: str, unit: str, largest: float, of: str = "", placement: Placement = _MEASURED) -> Any:
    """The error of something that is exact until one is typed."""
    label, help = f"Error of the {what}", f"One standard deviation{of and ' of '}{of}."
    return optional(label, unit, help, bounds=(0, largest), placeholder="exact", blank=0, **placement)


class DropletInputs(LabModel):
    """Declarations only; `Droplet` solves them."""

    particle: str = choice(
        "homogeneous",
        "Structure",
        "One material throughout, or a core inside a shell.",
        {"homogeneous": "Homogeneous", "core_shell": "Core–shell"},
        group="Sample",
    )
    radius_um: float = quantity(
        5,
        "Radius",
        "µm",
        "Outer radius, half the diameter.",
        bounds=_RADIUS_BOUNDS,
        slider=(0.2, 20),
        log=True,
        group="Sample",
    )
    material: MaterialValue = substance(1.33, "Material", "Of the sphere, or its shell. Water is 1.33.", group="Sample")
    state: str = choice(
        "auto",
        "State",
        "A solid bead keeps its shape. Auto goes by the material's name, and takes a clear index for a liquid.",
        {"auto": "Auto", "liquid": "Liquid", "solid": "Solid"},
        group="Sample",
    )
    tension_mN_m: float = quantity(
        73,
        "Surface tension",
        "mN/m",
        "How hard the surface resists stretching. Water has 73.",
        bounds=tables.TENSION_BOUNDS,
        slider=(0.1, 100),
        log=True,
        group="Sample",
    )
    core_ratio: float = quantity(
        0.85,
        "Core–shell ratio",
        "",
        "Core radius over outer radius.",
        bounds=(1e-6, 1),
        slider=(0.05, 0.99),
        step=0.005,
        **_CORE,
    )
    core_material: MaterialValue = substance(1.41, "Core material", "Decane, an oil, is 1.41.", **_CORE)
    core_tension_mN_m: float = quantity(
        51,
        "Core tension",
        "mN/m",
        "Of the interface between core and shell.",
        bounds=tables.TENSION_BOUNDS,
        slider=(0.1, 100),
        log=True,
        **_CORE,
    )
    medium: MaterialValue = substance(1.0, "Medium", "The transparent surroundings. Air is 1.", group="Sample")

    beam: str = choice(
        "gaussian",
        "Beam",
        "A gently focused laser, a cone of waves that does not spread, or the tight focus of tweezers.",
        {"gaussian": "Gaussian", "bessel": "Bessel", "objective": "Objective"},
        group="Light",
    )
    waist_um: float = quantity(
        5,
        "Beam waist",
        "µm",
        "The beam's radius at its focus (1/e² in intensity).",
        bounds=(0.05, 1e5),
        slider=(0.5, 50),
        log=True,
        group="Light",
        when={"beam": ("gaussian",)},
    )
    cone_angle_deg: float = quantity(
        45,
        "Cone angle",
        "°",
        "Between the waves and the axis, in the medium.",
        bounds=(0.01, 90),
        slider=(5, 85),
        step=0.5,
        group="Light",
        when={"beam": ("bessel",)},
    )
    numerical_aperture: float = quantity(
        0.9,
        "Numerical aperture",
        "",
        "Below the medium's index, or up to the coverslip's.",
        bounds=(0.001, 4),
        slider=(0.1, 1.5),
        step=0.01,
        **_OBJECTIVE,
    )
    filling_factor: float = quantity(
        1,
        "Filling factor",
        "",
        "The laser's 1/e² radius over that of the objective's aperture.",
        bounds=(0.001, 1000),
        slider=(0.2, 5),
        log=True,
        **_OBJECTIVE,
    )
    coverslip: bool = flag(
        False, "Oil and coverslip", "An oil objective that focuses through glass, with its aberration.", **_OBJECTIVE
    )
    coverslip_depth_um: float = quantity(
        5,
        "Focus depth",
        "µm",
        "From the coverslip to the paraxial focus.",
        bounds=(0, 1000),
        slider=(0, 40),
        step=0.1,
        **_GLASS,
    )
    coverslip_index: float = quantity(
        1.518,
        "Coverslip index",
        "",
        "Of the glass and its oil.",
        bounds=(1, 4),
        slider=(1.4, 1.8),
        step=0.001,
        **_GLASS,
    )
    power_W: float = quantity(
        0.1,
        "Power",
        "W",
        "Of each beam, at the sample; for a Bessel beam, of its bright core.",
        bounds=(0, 1e4),
        slider=(0.001, 10),
        log=True,
        group="Light",
    )
    wavelength_nm: float = quantity(
        532,
        "Wavelength",
        "nm",
        "In vacuum. 532 nm is green.",
        bounds=(100, 1e5),
        slider=(400, 1100),
        step=1,
        group="Light",
    )
    polarization: str = choice(
        "linear",
        "Polarisation",
        "Along x, or circular: right is x + iy and left is x − iy.",
        {"linear": "Linear", "right": "Right", "left": "Left"},
        group="Light",
    )
    arrangement: str = choice(
        "single",
        "Beams",
        "A second beam comes from the far side, with linear polarisation crossed.",
        {"single": "One", "counter": "Two, stresses added", "counter_coherent": "Two, fields added"},
        group="Light",
    )
    focus_x_um: float = _focus("x", "Across the beam, seen from the droplet's centre.", 1000, 10)
    focus_y_um: float = _focus("y", "Across the beam and across its linear polarisation.", 1000, 10)
    focus_z_um: float = _focus("z", "Along the beam; positive is beyond the droplet.", 1e6, 50)

    find_trap: bool = flag(
        False, "Trap in the results", "Adds the equilibrium and its stiffness to exports.", group="Trap"
    )
    viscosity_mPa_s: float | None = optional(
        "Viscosity",
        "mPa s",
        "Of the medium, for the corner frequency. Empty takes its value at 20 °C, and 0 is a vacuum.",
        bounds=(0, 1e6),
        placeholder="of the medium",
        group="Trap",
    )
    gravity: bool = flag(False, "Gravity", "The trap carries the droplet's weight, less its buoyancy.", group="Trap")
    beam_direction: str = choice(
        "up",
        "Beam points",
        "The first beam. When it is level, x is up.",
        {"up": "Up", "down": "Down", "level": "Level"},
        **_WEIGHT,
    )
    density_kg_m3: float = quantity(
        1000,
        "Density",
        "kg/m³",
        "Of the whole sphere, for its weight and trap frequencies. Water has 1000.",
        bounds=(0, 25_000),
        slider=(500, 2500),
        step=5,
        group="Trap",
    )
    medium_density_kg_m3: float = quantity(
        1.2,
        "Density of the medium",
        "kg/m³",
        "Air has 1.2 and water 1000.",
        bounds=(0, 25_000),
        slider=(0, 1500),
        step=1,
        **_WEIGHT,
    )

    mode_by: str = choice(
        "number",
        "Choose the mode by",
        "Its number, the nearest to a wavelength, or both from a fit of the resonances.",
        {"number": "Number", "wavelength": "Wavelength", "assigned": "Both"},
        **_PROBE,
    )
    mode_number: int = count(
        66,
        "Mode number",
        "Wavelengths of the probe light that fit around the rim.",
        bounds=(1, HIGHEST_MODE_NUMBER),
        slider=(20, 200),
        when={"mode_by": ("number", "assigned")},
        group="Probe mode",
    )
    mode_wavelength_nm: float = quantity(
        650,
        "Mode wavelength",
        "nm",
        "Where you see the line that splits, in vacuum.",
        bounds=(100, 1e5),
        slider=(400, 1100),
        step=0.1,
        when={"mode_by": ("wavelength", "assigned")},
        group="Probe mode",
    )
    mode_index_shift: float = optional(
        "Index shift at the mode",
        "",
        "Dispersion of a typed index, the core's if there is one: its value at the mode less that at the laser.",
        bounds=(-0.5, 0.5),
        blank=0,
        when={"mode_by": ("wavelength", "assigned")},
        group="Probe mode",
    )
    mode_polarization: str = choice(
        "TE", "Mode type", "A TE mode's electric field lies along the surface.", {"TE": "TE", "TM": "TM"}, **_PROBE
    )
    mode_order: int = count(
        1, "Radial order", "Bright rings under the surface.", bounds=(1, 30), slider=(1, 5), **_PROBE
    )

    splitting_table: tuple[Measurement, ...] = measurements(
        "Measured table",
        "Power of each beam (W, mW) and splitting (ppm, pm, nm), with its error if known.",
        tables.COLUMNS,
        settings=tables.SETTINGS,
        check=tables.check_table,
        **_MEASURED,
    )
    fit_offset: bool = flag(True, "Fit an offset", "Allows a splitting that remains at zero power.", **_MEASURED)
    slope_ppm_W: float = optional(
        "Measured slope",
        "ppm/W",
        "Instead of a table: splitting per power of each beam.",
        bounds=(-1e9, 1e9),
        blank=0,
        **_MEASURED,
    )
    slope_error_ppm_W: float = optional(
        "Error of the slope",
        "ppm/W",
        "One standard deviation.",
        bounds=(0, 1e9),
        placeholder="unknown",
        blank=0,
        **_MEASURED,
    )
    fit_tension: str = choice(
        "surface",
        "Tension to fit",
        "The other one is held at its value in the study.",
        {"surface": "Surface", "core": "Core"},
        **_MEASURED_WITH_CORE,
    )
    held_tension_error_percent: float = _error(
        "held tension", "%", 50, "the tension that is not fitted", _MEASURED_WITH_CORE
    )
    power_error_percent: float = _error("power", "%", 50, "its calibration")
    radius_error_um: float = _error("radius", "µm", 100)
    index_error: float | None = error_input("index")
    core_index_error: float | None = optional(
        "Error of the core's index",
        "",
        "One standard deviation; 0 makes it exact.",
        bounds=(0, SOURCES["index"].largest),
        placeholder=f"{SOURCES['index'].everyday:g}",
        **_MEASURED_WITH_CORE,
    )
    core_ratio_error: float = _error("core–shell ratio", "", 0.5, placement=_MEASURED_WITH_CORE)
    medium_error: float | None = error_input("medium")
    calibration_error_ppm: float | None = error_input("calibration")
    waist_error_percent: float = _error("waist", "%", 50, "the waist, an objective's filling or a Bessel core's width")

    plane_deg: float = quantity(
        0,
        "Plane of the cut",
        "°",
        "Turns about the beam: 0° is x–z and 90° is y–z.",
        bounds=(-360, 360),
        slider=(0, 180),
        step=5,
        display=True,
    )
    log_scale: bool = flag(True, "Logarithmic scale", "Shows weak features beside strong ones.", display=True)
    auto_magnify: bool = flag(True, "Magnify to fit", "Turn it off to watch the deformation grow.", display=True)
    magnification: float = quantity(
        1000,
        "Magnification",
        "×",
        "Of the deformation only; 1 is true to life.",
        bounds=(1, 1e9),
        slider=(1, 1e5),
        log=True,
        when={"auto_magnify": (False,)},
        display=True,
    )
    interface: str = choice(
        "surface",
        "Show",
        "Which interface to draw.",
        {"surface": "Surface", "core": "Core"},
        when={"particle": ("core_shell",)},
        display=True,
    )
    compare: str = choice(
        "beam",
        "Compare three",
        "The study's own value and one either side.",
        {"beam": "Beams", "radius": "Radii"},
        display=True,
    )
    waist_factor: float = quantity(
        5,
        "Waist factor",
        "×",
        "Between neighbouring waists, or fillings of an objective.",
        bounds=(1, 100),
        slider=(1, 10),
        step=0.1,
        when={"compare": ("beam",), "beam": ("gaussian", "objective")},
        display=True,
    )
    cone_step_deg: float = quantity(
        15,
        "Angle step",
        "°",
        "Between neighbouring cone angles.",
        bounds=(0, 45),
        slider=(1, 30),
        step=0.5,
        when={"compare": ("beam",), "beam": ("bessel",)},
        display=True,
    )
    radius_step_nm: float = quantity(
        10,
        "Radius step",
        "nm",
        "Between neighbouring radii.",
        bounds=(1e-6, 1e5),
        slider=(0.1, 1000),
        log=True,
        when={"compare": ("radius",)},
        display=True,
    )
    scan_from_um: float = quantity(
        0.05,
        "From radius",
        "µm",
        "The range slides along to include the chosen radius.",
        bounds=_RADIUS_BOUNDS,
        slider=(0.05, 20),
        step=0.05,
        display=True,
    )
    scan_to_um: float = quantity(
        6,
        "To radius",
        "µm",
        "Sampled 2000 times, and again on each resonance.",
        bounds=_RADIUS_BOUNDS,
        slider=(0.05, 20),
        step=0.05,
        display=True,
    )
    trap_axis: str = choice("x", "Direction", "Linear light is polarised along x.", {"x": "x", "y": "y"}, display=True)
    focus_zoom: float = quantity(
        1,
        "Zoom",
        "×",
        "Narrows or widens the range of displacements.",
        bounds=(0.01, 1e4),
        slider=(0.2, 50),
        log=True,
        display=True,
    )
