"""The headline, and what the cards share: labels and phrases."""

import math

import numpy as np
from markupsafe import Markup

from dashboard.models.wgm import WGM, WGMResult, analyses
from dashboard.models.wgm.model import BALLS, RODS
from dashboard.text import power_of_ten, rounded
from dashboard.views import markup
from dashboard.views.base import Headline
from physics.arrays import Real

ANY_PARTICLE: dict[str, tuple[object, ...]] = {"particle": (*BALLS, *RODS)}
DISTANCE = "Distance to the particle's centre (nm)"
SHIFT = "Shift, red positive (pm)"
RATIO = "Core radius over outer radius"
MEASURED = ("measured_te_shift_pm", "measured_tm_shift_pm", "shift_uncertainty_pm")
# Inputs that change only how the line is read, or only the analyte or the coat.
READING = (
    *("noise_floor_pm", "noise_linewidths", "trace_seed", "coat_thickness_nm", "coat_material"),
    *("analyte", "analyte_radius_nm", "analyte_material", "analyte_gap_nm", "analyte_angle_deg"),
)
LOSSES = ("limit_q", "q_limit", "coupler", "coupling_ratio", "ellipticity")
# Standard deviations of the noise that a step must reach to count as detected.
DETECTABLE = 3
# The share of the mean shift by which a peak may differ, and still be said to follow it.
_FOLLOWS = 0.2
# A second difference, as a share of a curve's range.
_SHARP_BEND = 0.35


def q_text(log10_q: float) -> str:
    """Q from its logarithm, also where Q itself would overflow."""
    if log10_q < 300:
        return rounded(float(f"{10.0**log10_q:.3g}"), 3)
    return power_of_ten(math.floor(log10_q))


def towards(shift_pm: float) -> str:
    return f"{rounded(abs(shift_pm), 3)} pm to the {'blue' if shift_pm < 0 else 'red'}"


def follows(peak_pm: float, result: WGMResult) -> bool:
    return abs(peak_pm - result.mean_shift_pm) <= _FOLLOWS * abs(result.mean_shift_pm)


def verdict(result: WGMResult) -> str:
    return f"would be {_outcome(result)}".replace("lost", "lost in the noise")


def _outcome(result: WGMResult) -> str:
    ratio = result.signal_to_noise or 0.0
    return "seen" if ratio >= DETECTABLE else "lost" if ratio < 1 else "marginal"


def headline(model: WGM, result: WGMResult) -> list[Headline]:
    q, width = q_text(result.loaded_log10_q), rounded(result.linewidth_pm, 3)
    bare = f"Bare bead: l = {result.mode_number}, Q = {q}."
    resonance = Headline("Resonance", f"{result.wavelength_nm:.3f}", "nm", bare, "wavelength_nm")
    if model.particle == "none":
        per_index = rounded(result.bulk_sensitivity_nm_riu, 3)
        return [
            resonance,
            Headline("Linewidth", width, "pm", "Full width at half height.", "linewidth_pm"),
            Headline("Sensitivity", per_index, "nm/RIU", "To the medium's index.", "bulk_sensitivity_nm_riu"),
        ]
    whose, shift, origin = (
        ("analyte", "Analyte step", "analyte") if model.analyte else ("mean", "Mean shift", "particle")
    )
    moved, widened = f"{whose}_shift_pm", f"{whose}_broadening_pm"
    seen = _outcome(result) if model.analyte else ""
    return [
        resonance,
        Headline(
            shift, rounded(getattr(result, moved), 3, signed=True), "pm", "Of the line's centre; + is red.", moved
        ),
        Headline("Broadening", rounded(getattr(result, widened), 3), "pm", f"Added by the {origin}.", widened),
        Headline("Signal/noise", rounded(result.signal_to_noise, 2), seen, f"It {verdict(result)}.", "signal_to_noise"),
    ]


def sampling_note(*curves: Real) -> Markup:
    """Says so if a curve bends too sharply between its points for them to show its height."""
    for curve in curves:
        known = curve[np.isfinite(curve)]
        if known.size > 2 and np.abs(np.diff(known, 2)).max() > _SHARP_BEND * np.ptp(known) > 1e-12:
            return markup.note("A resonance of the particle is narrower than this curve's steps, and is not resolved.")
    return Markup()


def oscillator_caution(result: WGMResult) -> Markup:
    if result.plasmon is None or analyses.plasmon_is_near(result):
        return Markup()
    return markup.note(
        "The plasmon is far from the mode, so the two-oscillator equations (28, 29) are only rough.", True
    )
