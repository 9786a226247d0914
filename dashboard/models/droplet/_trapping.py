"""A study's trap as printed results, and what its user should know about them."""

import math
from collections.abc import Iterator
from typing import Any

from dashboard.models.cautions import Caution
from dashboard.models.droplet import cautions
from dashboard.models.droplet._matter import DENSITIES_KG_M3, VISCOSITIES_MPA_S, plain_name
from dashboard.models.droplet.setup import DropletSetup
from dashboard.text import rounded
from physics.droplet import Trap
from physics.droplet._motion import corner_frequency_Hz, drag_pN_s_um, natural_frequency_Hz

# A liquid whose index lies in this range may well be water, at any wavelength that is used for trapping.
_WATERY = (1.31, 1.35)
# Porous beads are lighter than the bulk by up to this share.
_DENSITY_TOLERANCE = 0.25
# As a share of the escape force along the beam.
_NOTICEABLE_WEIGHT = 0.1


def printed_trap(study: DropletSetup, trap: Trap) -> dict[str, Any]:
    """The trap's fields of `DropletResult`."""
    if not (trap.focus_um and trap.stiffness_pN_um):
        return {"trap": trap, "trapped": False}
    stiffness, viscosity = trap.stiffness_pN_um, viscosity_mPa_s(study)
    printed: dict[str, Any] = {
        "trap": trap,
        "trapped": True,
        "trap_focus_x_um": trap.focus_um[0],
        "trap_focus_z_um": trap.focus_um[2],
        "trap_stiffness_pN_um": stiffness,
        "trap_escape_force_pN": trap.escape_force_pN,
        "trap_max_force_pN": trap.greatest_force_pN,
    }
    if viscosity and (height := height_um(study, trap.focus_um[2])) > study.radius_um:
        drag = drag_pN_s_um(study.radius_um, viscosity, _in_gas(study), height)
        printed["trap_corner_frequency_Hz"] = tuple(corner_frequency_Hz(stiffness, drag).tolist())
    if _swings(study) and study.density_kg_m3:
        swing = natural_frequency_Hz(stiffness, study.radius_um, study.density_kg_m3)
        printed["trap_frequency_Hz"] = tuple(swing.tolist())
    return printed


def viscosity_mPa_s(study: DropletSetup) -> float:
    """As typed, or of the named medium; otherwise of air or water, whichever its index suggests."""
    if study.viscosity_mPa_s is not None:
        return study.viscosity_mPa_s
    return VISCOSITIES_MPA_S.get(plain_name(study.medium), VISCOSITIES_MPA_S["air" if _in_gas(study) else "water"])


def height_um(study: DropletSetup, focus_z_um: float) -> float:
    """From the nearest coverslip to the centre, with the focus there; infinite without one."""
    towards = focus_z_um if study.arrangement == "single" else abs(focus_z_um)
    return study.coverslip_depth_um - towards if study.applies("coverslip_depth_um") else math.inf


def rest_cautions(study: DropletSetup, trap: Trap) -> Iterator[str]:
    """All that bears on `printed_trap`."""
    yield from cautions.trap_cautions(trap, study.noun())
    if not trap.focus_um:
        return
    yield from glass_cautions(study, trap.focus_um[2], "At rest")
    unknown = study.viscosity_mPa_s is None and plain_name(study.medium) not in VISCOSITIES_MPA_S
    if unknown and not _in_gas(study) and not _WATERY[0] <= study.layers().medium_index <= _WATERY[1]:
        yield "The corner frequency assumes water, which this medium's index does not suggest: give viscosity_mPa_s."
    if _swings(study) and not study.gravity:
        yield from density_cautions(study)
        weight, held = study.replace(gravity=True).weight_pN(), trap.escape_force_pN[2]
        if _in_gas(study) and held and weight > _NOTICEABLE_WEIGHT * held:
            text = f"The {study.noun()}'s weight, {rounded(weight, 2)} pN, is left out, though {rounded(held, 2)} pN"
            yield Caution(f"{text} along the beam pulls it from the trap.", {"Add gravity": {"gravity": True}})


def glass_cautions(study: DropletSetup, focus_z_um: float, when: str) -> Iterator[str]:
    """A warning if the sphere would overlap the coverslip."""
    if (overlap := study.radius_um - height_um(study, focus_z_um)) >= 0:
        deeper = math.ceil(study.coverslip_depth_um + 3 * overlap + 1)
        yield Caution(
            f"{when} the {study.noun()} reaches {rounded(overlap, 2)} µm into the coverslip, so it would lie on the "
            "glass, which the model leaves out.",
            {f"Focus {deeper} µm deep": {"coverslip_depth_um": deeper}} if deeper <= 1000 else {},
        )


def density_cautions(study: DropletSetup) -> Iterator[str]:
    """A warning if a solid has water's density by default, or one far from that of its material."""
    if not study.is_solid():
        return
    bulk = DENSITIES_KG_M3.get(plain_name(study.material)) if study.particle == "homogeneous" else None
    if study.density_kg_m3 == study.defaults()["density_kg_m3"]:
        said = "density_kg_m3 is still that of water."
    elif bulk and abs(study.density_kg_m3 / bulk - 1) > _DENSITY_TOLERANCE:
        said = f"density_kg_m3 is {study.density_kg_m3:g}, far from that of this material."
    else:
        return
    remedy = {f"Use {bulk:g} kg/m³": {"density_kg_m3": bulk}} if bulk else {}
    yield Caution(f"{said} The bead's weight and trap frequencies depend on it.", remedy)


def _in_gas(study: DropletSetup) -> bool:
    return study.layers().medium_index < cautions.DENSEST_GAS_INDEX


def _swings(study: DropletSetup) -> bool:
    """In a liquid every trap is overdamped."""
    return _in_gas(study) or not viscosity_mPa_s(study)
