"""What the sphere lab's cards share: groups of inputs that they show or ignore, and words."""

from dashboard.models.sphere import Sphere

MAP_INPUTS = ("field", "field_plane", "field_extent", "field_centre")
RANGE_INPUTS = ("pattern_from_deg", "pattern_to_deg", "pattern_blur_deg")
DETECTOR_INPUTS = ("angle_deg", "detector_from_deg", "detector_to_deg")
ANGLE_INPUTS = (*DETECTOR_INPUTS, *RANGE_INPUTS)
SCAN_INPUTS = (
    "spectrum_as",
    "scan",
    "scan_from_nm",
    "scan_to_nm",
    "scan_to_radius_nm",
    "multipole_of",
    "first_multipole",
)
CONCENTRATION_INPUTS = (
    "concentration_by",
    "concentration_per_mL",
    "volume_percent",
    "mass_mg_mL",
    "density_g_cm3",
    "path_length_mm",
)
FIT_INPUTS = tuple(name for name, kind in Sphere.kinds().items() if kind.fit_only)


def all_but(*used: str) -> tuple[str, ...]:
    """For `Card.ignores`: the inputs that belong to one view or another, apart from those `used`."""
    viewing = (*MAP_INPUTS, *ANGLE_INPUTS, *SCAN_INPUTS, *CONCENTRATION_INPUTS, *FIT_INPUTS)
    return tuple(name for name in viewing if name not in used)


def path_length(model: Sphere) -> str:
    return f"{model.path_length_mm:g} mm" if model.path_length_mm < 1000 else f"{model.path_length_mm / 1000:g} m"
