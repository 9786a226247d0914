"""Surface damping: in a small piece of metal, the conduction electrons also scatter off its surfaces."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from physics.arrays import Complex, Real
from physics.materials import drude
from physics.materials.base import HC_EV_NM


@dataclass(frozen=True)
class Electrons:
    """A metal's conduction electrons: ħω_p, the Fermi velocity and the bulk damping ħγ."""

    plasma_ev: float
    fermi_m_s: float
    damping_ev: float

    def permittivity_change(self, wavelength_nm: ArrayLike, path_nm: ArrayLike) -> Complex:
        """What is added to ε when the damping of its Drude term grows from γ to γ + v_F/L."""
        energy = HC_EV_NM / np.asarray(wavelength_nm)
        damping = self.damping_ev + drude._HBAR_EV_S * self.fermi_m_s * 1e9 / np.asarray(path_nm)
        bulk, small = (self.plasma_ev**2 / (energy * (energy + 1j * each)) for each in (self.damping_ev, damping))
        return np.asarray(bulk - small)


# Free-electron gases of 5.9, 8.5 and 18.1 × 10²⁸ m⁻³, the metals' own densities of valence electrons. The bulk damping
# only enters in second order. Silver has the constants of its Drude model.
GOLD = Electrons(9.0, 1.39e6, 0.07)
_BY_NAME = {
    "gold|Au": GOLD,
    "silver|Ag": Electrons(drude.PLASMA_EV, drude.FERMI_VELOCITY_M_S, drude.BULK_DAMPING_EV),
    "copper|Cu": Electrons(10.8, 1.57e6, 0.07),
    "aluminium|Al": Electrons(15.8, 2.03e6, 0.07),
}


def electrons_of(material_name: str) -> Electrons | None:
    """Those of a metal of the short list, or of one of its database pages."""
    known = (each for names, each in _BY_NAME.items() if re.match(rf"(main:)?({names})(:|_drude|$)", material_name))
    return next(known, None)


def is_metallic(permittivity: ArrayLike) -> np.typing.NDArray[np.bool_]:
    """Where a surface can carry a plasmon against vacuum."""
    return np.asarray(np.real(permittivity) < -1)


def mean_free_path_nm(inner_nm: ArrayLike, outer_nm: ArrayLike) -> Real:
    """The mean chord of a shell: four volumes over the area of its surfaces. A solid sphere has 4r/3."""
    inner, outer = np.asarray(inner_nm), np.asarray(outer_nm)
    return np.asarray(4 * (outer**3 - inner**3) / (3 * (outer**2 + inner**2)))
