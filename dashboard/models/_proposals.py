"""The fit that a file's content asks for, and what that fit would take as known."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy.ndimage import median_filter

from dashboard.files import _facts
from dashboard.files import _vocabulary as words
from dashboard.files.columns import guess, has_words, header_words
from dashboard.files.imports import Import
from dashboard.files.samples import LONGEST_LIST
from dashboard.files.spectra import _COLUMNS as SPECTRUM_COLUMNS
from dashboard.files.table import Table
from dashboard.models import LabModel, model_class
from dashboard.models.measurements import Measurement, MeasurementsKind
from dashboard.models.sizing.inputs import SizingInputs
from dashboard.models.sizing.tables import may_be_raman_shifts
from physics.arrays import Real
from physics.errors import InputError

# A spectrum has resonances if this many narrow lines or dips stand out by so much of its noise and of its range.
_FEWEST_LINES, _OVER_NOISE, _OF_RANGE = 4, 6, 0.03
# Lines are narrower than this share of a spectrum and so many points, and the background is not.
_NARROW, _WIDEST_LINE = 1 / 15, 300
# The largest step of a scan over its smallest: on an even grid, and on one that is even in energy.
_EVEN, _COARSE = 1.02, 5
# Where spheres in water have their plasmon, in nm.
_PLASMONS = {"silver": (385, 460), "gold": (505, 600)}
# A peak needs this much of the spectrum on either side.
_FLANK_NM = 15
_VISIBLE_NM = (350, 700)
_USUAL_RAMAN_LASER_NM = 532.0

FILE, NAME, SHAPE, STUDY, ASSUMED = "from the file", "from its name", "from the spectrum", "as in your study", "assumed"


@dataclass(frozen=True)
class Job:
    """A fit that a file can be given to.

    Attributes:
        known: The inputs that it holds fixed, to be confirmed.
        also: The other inputs of the set-up that it reads; with None, all.
        usual: What to assume of a stranger's sample, where the lab's default would be a poor guess.
    """

    key: str
    label: str
    lab: str
    input: str
    known: tuple[str, ...]
    also: tuple[str, ...] | None = None
    usual: Mapping[str, object] = field(default_factory=dict)

    @property
    def kind(self) -> MeasurementsKind:
        kind = model_class(self.lab).kinds()[self.input]
        assert isinstance(kind, MeasurementsKind)
        return kind


_SPHERE = (
    "particle",
    "core_ratio",
    "core_material",
    "layer_radii_nm",
    "size_distribution",
    "radius_spread_percent",
    "geometric_sigma",
    "interpolation",
)
_SIZED = ("radius_um", "material", "medium")
_TRAP = ("wavelength_nm", "beam", "waist_um", "cone_angle_deg", "numerical_aperture", "arrangement", "polarization")
_SIZING = ("medium", "raman_laser_nm", "spectrum_of", "collect_from_deg", "collect_to_deg")
JOBS = {
    job.key: job
    for job in (
        Job(
            "extinction",
            "Particle size, from an extinction spectrum",
            "sphere",
            "measured_table",
            ("material", "medium", "acceptance_half_angle_deg"),
            _SPHERE,
        ),
        Job(
            "pattern",
            "Particle size, from an angular pattern",
            "sphere",
            "measured_table",
            ("material", "medium", "wavelength_nm", "polarization"),
            _SPHERE,
            {"material": "polystyrene", "wavelength_nm": 632.8, "polarization": "perpendicular"},
        ),
        Job("droplet", "Droplet's size and index, from its resonances", "droplet", "spectra", _SIZING, ()),
        Job("resonator", "Resonator's size, index and Q, from its resonances", "wgm", "spectra", _SIZING, ()),
        Job(
            "tension",
            "Surface tension, from splitting against power",
            "droplet",
            "splitting_table",
            ("material", "medium", "radius_um", *_TRAP, "mode_by", "mode_number", "mode_wavelength_nm"),
        ),
        Job(
            "shg",
            "χ(2) and molecular tilt, from SHG patterns",
            "shg",
            "measurements",
            ("material", "medium", "radius_nm", "wavelength_nm", "beta_zzz", "beta_zxx", "beta_xxz"),
        ),
    )
}


def jobs_for(table: Table) -> list[Job]:
    """The fits that the file could be meant for, the likeliest first."""
    titles = table.blocks[0]._titles
    named = {key: guess(titles, JOBS[key].kind.columns).positions if any(titles) else {} for key in ("shg", "tension")}
    if "angle_deg" in named["shg"] and named["shg"].keys() & {"pp", "sp"}:
        return [JOBS["shg"]]
    if len(named["tension"]) > 1:
        return [JOBS["tension"]]
    text = header_words(" ".join([table.name, *titles[:3]])) + " " + " ".join(map(header_words, _facts.lines_of(table)))
    try:
        opened = Import(table, SPECTRUM_COLUMNS, frames=True)
        keys = _by_shape(opened.each_of(opened.taken[:1])[0], len(titles), text)
    except InputError:
        angles = any(titles) and "angle_deg" in named["shg"]
        keys = ["pattern", "shg"] if angles else [*_resonances(text, False), "extinction", "tension"]
    return [JOBS[key] for key in keys]


def _by_shape(curve: Measurement, width: int, text: str) -> list[str]:
    x, y = curve.array("x"), curve.array("y")
    x_words, y_words = (header_words(curve.headers[key]) for key in "xy")
    if has_words(words.ANGLE, x_words):
        return ["pattern", "shg"]
    if not x_words and np.abs(x).max(initial=0) <= words.LARGEST_ANGLE_DEG:
        # SHG is measured on both sides of the beam, in two polarisations.
        patterns = ["shg", "pattern"] if x.min(initial=0) < 0 and width > 2 else ["pattern", "shg"]
        return patterns + ["tension"] * (x.size <= LONGEST_LIST)
    if has_words(words.ABSORBANCE, y_words):
        return ["extinction"]
    unitless = not has_words(words.spelt(*words.LENGTH_UNITS), x_words)
    near_the_laser = x.min() < 0 or x.min() < words.WAVELENGTH_BOUNDS_NM[0] < x.max()
    if has_words(words.RAMAN_SHIFT, x_words) or (
        unitless and (near_the_laser or (may_be_raman_shifts(x) and x.max() < words.LARGEST_SHIFT_PER_CM))
    ):
        return ["droplet", "resonator"]
    steps = np.abs(np.diff(x))
    # One family of peaks is nearly even too, but spans less than a coarse spectrum does.
    evenness = _EVEN if np.ptp(x) < x.min() / 5 else _COARSE
    if x.size <= LONGEST_LIST and steps.max(initial=0) > evenness * steps.min(initial=np.inf):
        return _resonances(text, False)
    peaks, dips = _lines(y[np.argsort(x)])
    broad_transmittance = has_words(words.TRANSMITTANCE, y_words) and np.ptp(x) > x.min() / 2
    if peaks + dips >= _FEWEST_LINES and not broad_transmittance:
        return [*_resonances(text, peaks > dips), "extinction"]
    if has_words(f"intensit\\w*|counts?|cps|{words.LINE_STRENGTH}", y_words) or has_words(r"raman|excitation\w*", text):
        return [*_resonances(text, True), "extinction"]
    return ["extinction", *_resonances(text, True)]


def _resonances(text: str, emitted: bool) -> list[str]:
    """Sizing is the same in both labs, so this only chooses where the result can be taken further."""
    said = has_words(r"drop\w*|aerosol\w*|raman|tweezers?", text), has_words(r"beads?|lasing|resonator|sweep", text)
    return ["droplet", "resonator"] if said[0] or (emitted and not said[1]) else ["resonator", "droplet"]


def _lines(y: Real) -> tuple[int, int]:
    """How many narrow peaks and dips there are, each at least two points wide."""
    if y.size <= LONGEST_LIST:
        return 0, 0
    narrow = y - median_filter(y, size=min(int(_NARROW * y.size), _WIDEST_LINE) | 1, mode="nearest")
    # The median step of Gaussian noise is 0.95 of its standard deviation.
    least = max(_OVER_NOISE * np.median(np.abs(np.diff(y))), _OF_RANGE * np.ptp(y))
    peaks, dips = (beyond[1:] & beyond[:-1] for beyond in (narrow > least, narrow < -least))
    return int(np.sum(peaks[1:] & ~peaks[:-1])), int(np.sum(dips[1:] & ~dips[:-1]))


def proposed(job: Job, model: LabModel, table: Table, first: Measurement | None) -> dict[str, tuple[object, str]]:
    """A value for each known input, and where it is from. `first` is the file's first sample, if it could be read."""
    kinds, changed, lines = model.kinds(), model.changed(), _facts.lines_of(table)
    shifts = first is not None and _holds_shifts(first)
    names = [name for name in job.known if name != "raman_laser_nm" or shifts]
    of_the_study = {name: changed[name] for name in names if name in changed}
    was_sized = job.key == "tension" and changed.get("mode_by") == "assigned"
    # What the visitor set up for this file counts for more than a guess; what is left from another file does not.
    sources: list[tuple[Mapping[str, object], str]] = [
        # A sphere that was sized from its resonances is known better than any header says.
        ({name: getattr(model, name) for name in _SIZED} if was_sized else {}, STUDY),
        (_facts.assignments_in(lines), FILE),
        (_as_inputs(_facts.facts_in(lines)), FILE),
        (_as_inputs(_facts.facts_in_name(table.name)), NAME),
        ({} if getattr(model, job.input) else of_the_study, STUDY),
        (_by_plasmon(first, model) if first and job.key == "extinction" else {}, SHAPE),
        (of_the_study, STUDY),
        ({**job.usual, "raman_laser_nm": _USUAL_RAMAN_LASER_NM}, ASSUMED),
        (model.values(), ASSUMED),
    ]
    found: dict[str, tuple[object, str]] = {}
    for name in names:
        for values, origin in sources:
            if name in values and name not in found:
                with contextlib.suppress(InputError):
                    found[name] = kinds[name].checked(name, values[name]), origin
    return found


def own_settings(job: Job, table: Table) -> dict[str, object]:
    """What a file states of the settings that may differ between the files of one fit, such as the radius."""
    lines = _facts.lines_of(table)
    stated = _facts.facts_in_name(table.name) | _facts.facts_in(lines) | _facts.assignments_in(lines)
    return {name: kind.checked(name, stated[name]) for name, kind in job.kind.settings.items() if name in stated}


def left_over(job: Job, model: LabModel) -> list[str]:
    """The fit's own settings, such as a window or dropped peaks, that were made for the file that it now holds.

    Errors describe the instrument or the sphere, and so are not among them.
    """
    own = _fit_settings(job, model) if getattr(model, job.input) else []
    return [name for name in own if "_error" not in name or name.startswith("slope")]


def in_force(job: Job, model: LabModel) -> list[str]:
    """Whatever else differs from the defaults and would enter the fit."""
    kinds = model.kinds()
    setup = [name for name in model.changed() if kinds[name].is_setup and (job.also is None or name in job.also)]
    names = [*setup, *_fit_settings(job, model)]
    return [
        name
        for name in names
        if model.applies(name) and name not in job.known and not isinstance(kinds[name], MeasurementsKind)
    ]


def _fit_settings(job: Job, model: LabModel) -> list[str]:
    """Those that were changed. Of a lab's two fits, both read the errors that sizing declares."""
    kinds, sizing = model.kinds(), SizingInputs.kinds() if isinstance(model, SizingInputs) else {}
    settings = {name for name, kind in kinds.items() if kind.fit_only and not isinstance(kind, MeasurementsKind)}
    changed = [name for name in model.changed() if name in settings]
    own = [
        name
        for name in changed
        if (name in sizing) == (job.input == "spectra") or (name in sizing and "_error" in name)
    ]
    return [name for name in own if name != "measured"]


def _holds_shifts(table: Measurement) -> bool:
    if "wavelength_nm" not in table.columns:
        return "raman_shift_per_cm" in table.columns
    doubtful = table.assumes("wavelength_nm") or table.units.get("wavelength_nm") == "cm⁻¹"
    return doubtful and may_be_raman_shifts(table.array("wavelength_nm"))


def _as_inputs(facts: dict[str, object]) -> dict[str, object]:
    """Lengths carry their unit, so that an input in µm takes them too."""
    lengths = {"radius_um": "radius_nm", "waist_um": "waist_nm", "raman_laser_nm": "laser_nm"}
    return facts | {name: f"{facts[fact]} nm" for name, fact in lengths.items() if fact in facts}


def _by_plasmon(table: Measurement, model: LabModel) -> dict[str, object]:
    """A metal by the place of its peak. A spectrum with none is no metal's."""
    axis = next((table.array(key) for key in ("wavelength_nm", "position") if key in table.columns), np.empty(0))
    if axis.size <= LONGEST_LIST // 3:
        return {}
    lost = table.array("signal") if "signal" in table.columns else -table.array("transmittance")
    visible = (axis > _VISIBLE_NM[0]) & (axis < _VISIBLE_NM[1])
    smooth = median_filter(lost, size=5, mode="nearest")
    for metal, (low, high) in _PLASMONS.items():
        near = (axis > low - 2 * _FLANK_NM) & (axis < high + 2 * _FLANK_NM)
        peak = axis[near][np.argmax(smooth[near])] if near.any() else 0
        if max(low, axis.min() + _FLANK_NM) < peak < min(high, axis.max() - _FLANK_NM):
            height = smooth[near].max() - smooth[visible].min()
            if height > np.ptp(smooth[visible]) / 2:
                return {"material": metal}
    return {"material": "polystyrene"} if model.values()["material"] in tuple(_PLASMONS) else {}
