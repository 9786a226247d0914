"""Warnings for a study that lies outside its method's validity, each with its remedy where one exists."""

import math
from collections.abc import Iterator

from dashboard.models.cautions import Caution
from dashboard.text import rounded
from physics.errors import InputError, Remedies
from physics.wgm import Mode, Response, Rod, Sensor
from physics.wgm._analyte import Step
from physics.wgm.accuracy import LeftOut, left_out
from physics.wgm.sensor import Method

# Absorption in the best glass keeps measured Q below about 10¹⁰.
HIGHEST_MEASURED_LOG10_Q = 10
# The estimate of what `dipole` leaves out warns from here, which keeps unwarned results within 5 % of `exact`.
NOTICEABLE_OMISSION = 0.03
# A rod's stated accuracy.
ROD_ERROR = 0.02
_NOTICEABLE_ERROR = 0.1
_STRONG_SECOND_ORDER = 0.3
_NOTICEABLE_TRUNCATION = 0.005
# Outer radius in reduced wavelengths, beyond which a dipole is a poor model.
_NOT_SMALL = 0.7
# The estimated error of an analyte's first-order step from which it is warned. A protein in water has half of it.
_ANALYTE_ERROR = 0.06
# A coat's shift, as a share of the wavelength, beyond which dispersion to first order may not do.
_THICK_COAT = 0.03
# Q has collapsed when radiation widens the line this many times, or, with no limit to compare, leaves less than this Q.
_COLLAPSE, _COLLAPSED_Q = 10, 2e4
# k over the index contrast, beyond which first order in the absorption errs by a percent or so.
_STRONG_ABSORPTION = 0.05
LIMIT_Q: Remedies = {"Limit Q to 10⁷": {"limit_q": True, "q_limit": 1e7}}
REAL_ELLIPTICITY = 1e-3
MAKE_OVAL: Remedies = {"Make the bead slightly oval": {"ellipticity": REAL_ELLIPTICITY}}
_LEAKY_LOG10_Q, _SHARP_LOG10_Q = 3, 6
_USE_DIPOLE: Remedies = {"Use Dipole": {"method": "dipole"}}


def resonator_cautions(mode: Mode, loaded_log10_q: float, has_particle: bool) -> Iterator[str]:
    for name, k in ("resonator_material", mode.k), ("medium", mode.medium_k):
        if k > _STRONG_ABSORPTION * (mode.index - mode.medium_index):
            yield (
                f"{name} absorbs strongly (k = {k:.3g}). Its loss is counted to first order, and the wavelength and "
                "the field are those of a clear material."
            )
    # Neighbouring l lie about 1/l of the wavelength apart.
    if has_particle and mode.resonance.log10_q < math.log10(mode.polar_number):
        yield (
            f"This mode leaks away within a lap (Q = {rounded(10**mode.resonance.log10_q, 2)}). Its line is wider than "
            "the gap to the next, so there is no peak to track. Try a larger bead or a lower radial order."
        )
    if has_particle and loaded_log10_q > HIGHEST_MEASURED_LOG10_Q:
        yield Caution(
            "No real resonator reaches this Q. Use the mean shift, or switch on Limit Q for a real line.",
            LIMIT_Q,
        )


def method_cautions(sensor: Sensor, method: Method, response: Response, rod_error: float | None) -> Iterator[str]:
    if isinstance(sensor.particle, Rod) and rod_error is not None and rod_error > ROD_ERROR:
        yield _rod_caution(sensor, sensor.particle, method, rod_error)
    if min(response.mode_broadenings_pm or [0]) < -2 * (sensor.half_width + 1e-14) * sensor.mode.pm_per_unit:
        yield "One mode comes out with a negative width, which is impossible: do not rely on the broadenings here."
    if response.second_order > _STRONG_SECOND_ORDER:
        yield (
            "The coupling is so strong that the mode mixes with its neighbours or the plasmon. The single modes "
            "include that, but the line shape, mean shift and peak shift are first order and only rough."
        )
    if method == "exact":
        if rod_error is None and (error := sensor.truncation_error()) > _NOTICEABLE_TRUNCATION:
            yield f"The multipole series is cut short here: its last two orders still add {percent(error)}."
    elif method == "perturbation" and (failure := _perturbation_caution(sensor, response)):
        yield failure
    else:
        yield from _dipole_cautions(sensor, response)


def roundness_cautions(sensor: Sensor, response: Response) -> Iterator[str]:
    """A sharp line's peak is far more sensitive to the bead's shape than to the particle."""
    mean, width = abs(response.mean_shift_pm), 2 * sensor.half_width * sensor.mode.pm_per_unit
    sharp = _SHARP_LOG10_Q <= sensor.log10_q <= HIGHEST_MEASURED_LOG10_Q
    if sharp and not sensor.ellipticity and abs(response.peak_shift_pm) < mean / 2 and mean < width / 2:
        yield Caution(
            "This peak shift is a perfect sphere's. A real bead is slightly oval, and its peak moves by nearly the "
            "mean shift.",
            MAKE_OVAL,
        )


def _collapse_cautions(mode: Mode, q_limit: float | None) -> Iterator[str]:
    """A smaller bead shifts more, which hides that it has stopped holding its light."""
    if mode.resonance.log10_q < math.log10(mode.polar_number):
        return  # `resonator_cautions` says worse
    others = mode.absorption + (1 / q_limit if q_limit else 0)
    radiation = 10.0**-mode.resonance.log10_q
    if radiation > max(_COLLAPSE * others, 0 if q_limit else 1 / _COLLAPSED_Q):
        wider = f", which makes the line {rounded(1 + radiation / others, 2)} times as wide" if q_limit else ""
        yield (
            f"Q has collapsed: this mode radiates with a Q of {rounded(1 / radiation, 2)}{wider}. A larger bead, a "
            "higher index contrast or a lower radial order restores it."
        )


def _coat_cautions(mode: Mode, shift_pm: float) -> Iterator[str]:
    if (share := abs(shift_pm) / (1000 * mode.wavelength_nm)) > _THICK_COAT:
        yield (
            f"The coat moves this mode by {percent(share)} of its wavelength, and may guide it itself. Its shift is "
            "that of the same l and radial order, with the materials taken near the bare resonance."
        )


def _analyte_cautions(sensor: Sensor, step: Step) -> Iterator[str]:
    if step.error > _ANALYTE_ERROR:
        size = f"about {percent(step.error)}" if step.error < 1 else "more than its own size"
        yield f"The analyte is too strong a scatterer for first order, so its step may be off by {size}."
    if isinstance(sensor.particle, Rod) and sensor._particle_size > _NOT_SMALL:
        yield "This rod is large for its near field to be electrostatic in shape, so the analyte's step is only rough."


def percent(share: float) -> str:
    return f"{rounded(100 * share, 2)} %"


def _rod_caution(sensor: Sensor, rod: Rod, method: Method, error: float) -> str:
    estimate = f"Estimated error {percent(error)}" if error < 1 else "Estimated error over 100 %"
    if rod.relative_error(sensor.mode, method == "perturbation", sensor.order(method)) < error / 2:
        return f"For its size the rod is so near the surface that its reflection is only approximate. {estimate}."
    if rod.shape != "cylinder":
        return f"This {rod.shape} has not fully converged, even on the finest mesh. {estimate}."
    fits = rod.length_nm >= 2 * rod.radius_nm
    return Caution(
        f"At this colour the cylinder's sharp rims ring, and the finest mesh does not settle. {estimate}.",
        {"Round its ends": {"particle": "capsule" if fits else "spheroid"}},
    )


def _answers(sensor: Sensor, method: Method, response: Response) -> bool:
    """A root can be lost among very leaky modes or in strong coupling, and there only trying tells."""
    if not sensor.allows(method):
        return False
    strong = response.second_order > _STRONG_SECOND_ORDER or method == "dipole"
    try:
        return not (strong or sensor.mode.resonance.log10_q < _LEAKY_LOG10_Q) or bool(sensor.solve(method))
    except InputError:
        return False


def _dipole_cautions(sensor: Sensor, response: Response) -> Iterator[str]:
    if sensor._particle_size > _NOT_SMALL:
        text, otherwise = "The particle is too large to be only a dipole", "No method here solves it in this place."
    else:
        try:
            omitted = left_out(sensor)
        except InputError:
            return  # the particle has no retarded solution to compare, and its own warning says so
        if omitted.total <= NOTICEABLE_OMISSION:
            return
        text = _omission(omitted, response)
        otherwise = f"With it the mean shift is roughly {rounded(omitted.mean_shift_pm, 2)} pm."
    if _answers(sensor, "exact", response):
        yield Caution(f"{text}. Exact includes that.", {"Use Exact": {"method": "exact"}})
    else:
        yield f"{text}, which this method leaves out. {otherwise}"


def _omission(omitted: LeftOut, response: Response) -> str:
    """The largest cause, with the change of the mean shift; and that of the rest, where it is the larger."""
    causes = {
        "Other modes of the bead change": omitted.other_modes,
        "The particle's mirror image changes": omitted.mirror_image,
        "The particle's higher multipoles change": omitted.multipoles,
    }
    own = abs(omitted.mean_shift_pm - response.mean_shift_pm) / max(abs(response.mean_shift_pm), 1e-300)
    mean, rest = (
        f"about {100 * each:.0f} %" if each < 0.9 else "as much as its own size" for each in (own, omitted.total)
    )
    more = f", and a single mode's shift or width by {rest}" * (omitted.total > 1.5 * own)
    return f"{max(causes, key=causes.__getitem__)} the shift by {mean}{more}"


def _perturbation_caution(sensor: Sensor, response: Response) -> str | None:
    try:
        dipole = sensor.first_order("dipole")
    except InputError:
        return "The perturbation formula cannot be checked here: the dipole method refuses this particle."
    own = response.mean_shift_pm
    # Below this, both are the rounding noise of a particle that matches its medium.
    allowed = _NOTICEABLE_ERROR * abs(own) + 1e-14 * sensor.mode.pm_per_unit
    if max(abs(own - dipole.mean_shift_pm), abs(own - dipole.peak_shift_pm)) <= allowed:
        return None
    remedy = _USE_DIPOLE if _answers(sensor, "dipole", response) else {}
    if abs(own - dipole.mean_shift_pm) > allowed:
        return Caution(
            f"The perturbation formula fails here: it gives {rounded(own, 3)} pm, and the dipole method "
            f"{rounded(dipole.mean_shift_pm, 3)} pm. It ignores the particle's radiation and the delay across it.",
            remedy,
        )
    return Caution(
        f"The perturbation formula gives the mean shift only. Single modes move or widen by a good part of the "
        f"linewidth, so the peak moves by {rounded(dipole.peak_shift_pm, 3)} pm.",
        remedy,
    )
