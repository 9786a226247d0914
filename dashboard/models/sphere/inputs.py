"""The sphere lab's inputs. The defaults are a gold bead in water."""

from dashboard.models._budget import error_input
from dashboard.models.base import LabModel
from dashboard.models.inputs import Placement, Quantity, choice, count, declare, flag, optional, quantity
from dashboard.models.materials import MaterialKind, MaterialValue, OneMaterial, substance
from dashboard.models.measurements import Measurement, measurements
from dashboard.models.sphere.lists import LayerList
from dashboard.models.sphere.tables import COLUMNS, check_table

CORE_SHELL = {"particle": ("core_shell",)}
LAYERED = {"particle": ("layered",)}
UNLAYERED = {"particle": ("homogeneous", "core_shell")}
SUSPENDED = {"concentration_by": ("number", "volume", "mass")}
RADIUS_BOUNDS_NM = (0.01, 1e7)
ANGLE_OFFSETS_DEG = (-20, 20)
_SAMPLE, _DETECTOR = "Sizes and concentration", "Angle and detector"
_FIT: Placement = {"group": "Fit", "fit_only": True}
_FIT_OF_CORE: Placement = _FIT | {"when": CORE_SHELL}
_INDEX_RANGE: Placement = _FIT | {"when": {"fit_index": (True,)}}
_WINDOW: Placement = _FIT | {"when": {"fit_part": (True,)}}
_PLOTS: Placement = {"group": "Plots", "display": True}


class SphereInputs(LabModel):
    """Declarations only; `Sphere` solves them."""

    particle: str = choice(
        "homogeneous",
        "Particle",
        "One material throughout, a core inside a shell, or any number of layers.",
        {"homogeneous": "Solid", "core_shell": "Core–shell", "layered": "Layered"},
        group="Sphere",
    )
    radius_nm: float = quantity(
        50,
        "Radius",
        "nm",
        "Outer radius, half the diameter.",
        bounds=RADIUS_BOUNDS_NM,
        slider=(5, 5000),
        log=True,
        group="Sphere",
        when=UNLAYERED,
    )
    material: MaterialValue = substance("gold", "Material", "The sphere, or its shell.", group="Sphere", when=UNLAYERED)
    core_ratio: float = quantity(
        0.8, "Core–shell ratio", "", "Core radius over outer radius.", bounds=(0, 1), group="Sphere", when=CORE_SHELL
    )
    core_material: MaterialValue = substance(
        "fused_silica", "Core material", "What the core is made of.", group="Sphere", when=CORE_SHELL
    )
    layer_radii_nm: tuple[float, ...] = declare(
        (20.0, 30.0, 45.0),
        LayerList(
            label="Layer radii",
            unit="nm",
            help="Each layer's outer radius, from the core outwards, such as 20, 30, 45.",
            entry=Quantity(label="Radius", unit="nm", help="", bounds=RADIUS_BOUNDS_NM, slider=RADIUS_BOUNDS_NM),
            rising=True,
            group="Sphere",
            when=LAYERED,
        ),
    )
    layer_materials: tuple[OneMaterial, ...] = declare(
        ("gold", "fused_silica", "gold"),
        LayerList(
            label="Layer materials",
            help="A name or an index for each layer, from the core outwards, such as gold, 1.45, gold.",
            entry=MaterialKind(label="Material", help=""),
            group="Sphere",
            when=LAYERED,
        ),
    )
    size_damping: bool = flag(
        False,
        "Surface damping",
        "A metal's electrons also scatter off its surfaces. That broadens a small sphere's or thin shell's plasmon.",
        group="Sphere",
    )
    wavelength_nm: float = quantity(
        550,
        "Wavelength",
        "nm",
        "In vacuum. Visible light runs from 400 to 700 nm.",
        bounds=(0.1, 1e9),
        slider=(300, 1100),
        step=1,
        group="Light and surroundings",
    )
    medium: MaterialValue = substance(
        "water", "Medium", "The transparent surroundings.", group="Light and surroundings"
    )

    size_distribution: str = choice(
        "single",
        "Sizes",
        "By number. The radius is the mean of a normal distribution, and the median of a log-normal one.",
        {"single": "One size", "normal": "Normal", "lognormal": "Log-normal"},
        group=_SAMPLE,
    )
    radius_spread_percent: float = quantity(
        5,
        "Spread of radii",
        "%",
        "The standard deviation over the mean. The distribution is cut off at zero radius.",
        bounds=(0, 100),
        slider=(0, 30),
        group=_SAMPLE,
        when={"size_distribution": ("normal",)},
    )
    geometric_sigma: float = quantity(
        1.2,
        "Geometric standard deviation",
        "",
        "Two thirds of the radii lie within this factor of the median.",
        bounds=(1, 5),
        slider=(1, 2),
        step=0.01,
        group=_SAMPLE,
        when={"size_distribution": ("lognormal",)},
    )
    concentration_by: str = choice(
        "none",
        "Concentration",
        "Give one for the extinction and absorbance of a suspension.",
        {"none": "None", "number": "Number", "volume": "Volume", "mass": "Mass"},
        group=_SAMPLE,
    )
    concentration_per_mL: float = quantity(
        1e10,
        "Spheres",
        "per mL",
        "A millilitre is a cubic centimetre; 1 nM is 6.022e11 per mL.",
        bounds=(1e-9, 1e22),
        slider=(1e2, 1e14),
        log=True,
        group=_SAMPLE,
        when={"concentration_by": ("number",)},
    )
    volume_percent: float = quantity(
        3e-4,
        "Volume fraction",
        "%",
        "The share of the suspension that the spheres fill.",
        bounds=(1e-15, 74),
        slider=(1e-6, 1),
        log=True,
        group=_SAMPLE,
        when={"concentration_by": ("volume",)},
    )
    mass_mg_mL: float = quantity(
        0.05,
        "Mass concentration",
        "mg/mL",
        "The mass of the spheres in a millilitre of suspension.",
        bounds=(1e-15, 2e4),
        slider=(1e-4, 10),
        log=True,
        group=_SAMPLE,
        when={"concentration_by": ("mass",)},
    )
    density_g_cm3: float = quantity(
        19.3,
        "Density of a sphere",
        "g/cm³",
        "It does not follow the material: gold has 19.3, silver 10.5, silica about 2, polystyrene 1.05.",
        bounds=(1e-4, 30),
        slider=(0.5, 22),
        group=_SAMPLE,
        when={"concentration_by": ("mass",)},
    )
    path_length_mm: float = quantity(
        10,
        "Path length",
        "mm",
        "How far the light travels through the suspension; a usual cuvette has 10 mm.",
        bounds=(1e-6, 1e10),
        slider=(0.1, 1e6),
        log=True,
        group=_SAMPLE,
        when=SUSPENDED,
    )

    angle_deg: float = quantity(
        90, "Scattering angle", "°", "0° is straight on and 180° straight back.", bounds=(0, 180), group=_DETECTOR
    )
    detector_from_deg: float = quantity(
        0, "Detector from", "°", "It collects all azimuths from this angle.", bounds=(0, 180), group=_DETECTOR
    )
    detector_to_deg: float = quantity(
        180, "Detector to", "°", "It collects all azimuths up to this angle.", bounds=(0, 180), group=_DETECTOR
    )

    scan: str = choice(
        "wavelength",
        "Plot against",
        "The horizontal axis of the spectra.",
        {"wavelength": "Wavelength", "radius": "Radius"},
        group="Spectrum range",
        display=True,
    )
    spectrum_as: str = choice(
        "efficiency",
        "Show as",
        "An efficiency is a cross-section over the sphere's outline. Normalised, the extinction peaks at 1.",
        {"efficiency": "Efficiency", "cross_section": "Cross-section", "normalized": "Normalised"},
        **_PLOTS,
    )
    scan_from_nm: float = quantity(
        350,
        "From wavelength",
        "nm",
        "The range grows to include the chosen wavelength.",
        bounds=(0.1, 1e9),
        slider=(200, 20000),
        log=True,
        group="Spectrum range",
        when={"scan": ("wavelength",)},
        display=True,
    )
    scan_to_nm: float = quantity(
        1000,
        "To wavelength",
        "nm",
        "The range stops where a material's data end.",
        bounds=(0.1, 1e9),
        slider=(200, 20000),
        log=True,
        group="Spectrum range",
        when={"scan": ("wavelength",)},
        display=True,
    )
    scan_to_radius_nm: float = quantity(
        1000,
        "To radius",
        "nm",
        "The range grows to include the chosen radius.",
        bounds=(0.1, 1e7),
        slider=(20, 50000),
        log=True,
        group="Spectrum range",
        when={"scan": ("radius",)},
        display=True,
    )
    multipole_of: str = choice(
        "extinction",
        "Split up",
        "Which efficiency to split into multipoles.",
        {"extinction": "Extinction", "scattering": "Scattering", "absorption": "Absorption"},
        **_PLOTS,
    )
    first_multipole: int = count(
        1,
        "Lowest order shown",
        "1 is the dipole, 2 the quadrupole; three orders are drawn.",
        bounds=(1, 20000),
        slider=(1, 60),
        **_PLOTS,
    )
    field: str = choice(
        "electric", "Field", "Which field to map.", {"electric": "Electric", "magnetic": "Magnetic"}, **_PLOTS
    )
    field_plane: str = choice(
        "xz", "Cut", "Light travels along z, polarised along x.", {"xz": "x–z", "yz": "y–z", "xy": "x–y"}, **_PLOTS
    )
    field_extent: float = quantity(
        2, "Map half-width", "radii", "How far out the map reaches.", bounds=(0.001, 100), slider=(1, 6), **_PLOTS
    )
    field_centre: float = quantity(
        0,
        "Map centre",
        "radii",
        "Moves the map sideways, to look closely at a focus or at the rim.",
        bounds=(-100, 100),
        slider=(-3, 3),
        **_PLOTS,
    )
    pattern_from_deg: float = quantity(
        0, "From angle", "°", "A narrower range shows finer lobes.", bounds=(0, 180), **_PLOTS
    )
    pattern_to_deg: float = quantity(
        180, "To angle", "°", "A narrower range shows finer lobes.", bounds=(0, 180), **_PLOTS
    )
    pattern_blur_deg: float = quantity(
        0,
        "Average over",
        "°",
        "The width of a detector that sweeps the angles. It smooths a large drop's ripple.",
        bounds=(0, 30),
        slider=(0, 3),
        **_PLOTS,
    )
    log_scale: bool = flag(False, "Logarithmic scale", "Shows weak features beside strong ones.", **_PLOTS)

    measured_table: tuple[Measurement, ...] = measurements(
        "Measurement",
        "Intensity against angle, or absorbance against wavelength, with errors if you have them.",
        COLUMNS,
        check=check_table,
        **_FIT,
    )
    measured: str = choice(
        "auto",
        "The table holds",
        "Needed only for a file with no header.",
        {"auto": "As its header says", "pattern": "Intensity against angle", "extinction": "An extinction spectrum"},
        **_FIT,
    )
    polarization: str = choice(
        "unpolarized",
        "Polarisation",
        "Of a measured pattern, to the scattering plane. Vertical light with a horizontal arm is perpendicular.",
        {"unpolarized": "None", "perpendicular": "Perpendicular", "parallel": "Parallel"},
        **_FIT,
    )
    angle_offset_deg: float = optional(
        "Correction of the angles",
        "°",
        "Added to every angle of a measured pattern.",
        bounds=ANGLE_OFFSETS_DEG,
        placeholder="0",
        blank=0,
        **_FIT,
    )
    acceptance_half_angle_deg: float = optional(
        "Spectrometer's half-angle",
        "°",
        "Light scattered within this angle, in the medium, reaches the detector and does not count as extinction.",
        bounds=(0, 45),
        placeholder="0",
        blank=0,
        **_FIT,
    )
    fit_from_nm: float = quantity(
        1,
        "Smallest radius",
        "nm",
        "The search starts here.",
        bounds=RADIUS_BOUNDS_NM,
        slider=(1, 1e5),
        log=True,
        **_FIT,
    )
    fit_to_nm: float = quantity(
        35000,
        "Largest radius",
        "nm",
        "The search ends here.",
        bounds=RADIUS_BOUNDS_NM,
        slider=(1, 1e5),
        log=True,
        **_FIT,
    )
    fit_background: bool = flag(False, "Free a background", "A constant added to the signal.", **_FIT)
    fit_spread: bool = flag(
        False, "Free the spread of sizes", "Log-normal if the study's sizes are, and otherwise normal.", **_FIT
    )
    fit_core_ratio: bool = flag(False, "Free the core–shell ratio", "From 0.01 to 0.99.", **_FIT_OF_CORE)
    fit_index: bool = flag(
        False, "Free the index", "The real part, of the outer layer. Its dispersion and absorption are kept.", **_FIT
    )
    fit_index_from: float = quantity(
        1.3, "Lowest index", "", "The search starts here.", bounds=(0.1, 10), slider=(1, 2.5), **_INDEX_RANGE
    )
    fit_index_to: float = quantity(
        1.7, "Highest index", "", "The search ends here.", bounds=(0.1, 10), slider=(1, 2.5), **_INDEX_RANGE
    )
    fit_part: bool = flag(False, "Fit part of the table", "Leaves out its ends.", **_FIT)
    data_from: float = quantity(
        0,
        "Points from",
        "° or nm",
        "The least angle or wavelength that is fitted.",
        bounds=(0, 1e9),
        slider=(0, 1000),
        **_WINDOW,
    )
    data_to: float = quantity(
        1000,
        "Points up to",
        "° or nm",
        "The greatest angle or wavelength that is fitted.",
        bounds=(0, 1e9),
        slider=(0, 1000),
        **_WINDOW,
    )
    index_error: float | None = error_input("index", **_FIT)
    medium_error: float | None = error_input("medium", **_FIT)
    calibration_error_ppm: float | None = error_input("calibration", **_FIT)
    angle_error_deg: float | None = error_input("angle", **_FIT)
