r"""How the glass reflects a rod's field, at any tilt and down to contact, where its multipole series diverges.

The rod's surface charge relaxes against its own electrostatic image. If that turns its static response P to the lowest
harmonics into P', the image acts on the full-wave T-matrix as the reflection

.. math:: G = P^{-1} - P'^{-1}

The resonator's other modes and the retardation of the image are smooth over the rod, and are added to G.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import factorial, factorial2, gammainc

from physics.arrays import Complex, Real
from physics.cache import cached
from physics.mie.angular import angular_functions
from physics.mie.ebcm import Body
from physics.mie.tmatrix import SPHERICAL_BASIS, TMatrix, wave_labels
from physics.wgm._charges import TOP_M, ChargeModes, Rings, azimuthal, charge_modes, ring_potentials
from physics.wgm.coupling import Geometry, Link, _last_trapped_order, _link
from physics.wgm.mode import Mode
from physics.wgm.particles import Particle, index_at
from physics.wgm.rods import Rod

# The degree of the harmonics whose response the image changes.
HARMONICS = 3
_L, _M = (each[: HARMONICS * (HARMONICS + 2)] for each in wave_labels(HARMONICS)[1:])
# Half a turn about the rod's axis, crowded towards the side that faces the glass.
_EVEN = np.pi * (np.arange(10) + 0.5) / 10
_TURNS, _TURN_WEIGHTS = _EVEN - np.sin(_EVEN) / 2, 2 * np.pi / _EVEN.size * (1 - np.cos(_EVEN) / 2)
# Rings that carry the charge to its image lie about this share of the rod's smaller half-width apart.
_RING_SPACING = 0.2
_PLANE_NODES, _PLANE_TURNS = 32, 48


@dataclass(frozen=True)
class Polarised:
    """A rod's static response in its own axes, over ε - 1, to the potentials r^l Y_lm, which run along the last axis.

    Attributes:
        amplitudes: Of the charge modes, less their sign; those in cos mφ from m = 0, then those in sin mφ from m = 1.
        moments: P', from potentials to multipole moments.
        reflection: G.
    """

    modes: ChargeModes
    amplitudes: Complex
    moments: Complex
    reflection: Complex


@dataclass(frozen=True)
class Placed:
    """A rod over the resonator, in its own axes and in units of its outer radius. It leans towards its own +x."""

    body: Body
    permittivity: complex  # relative to the medium
    tilt: float
    height: float
    resonator_radius: float
    contrast: float  # of the image's charge, less its sign; 0 for a free rod

    @classmethod
    def of(cls, rod: Rod, mode: Mode, distance_nm: float) -> "Placed":
        index = index_at("particle_material", rod.material, mode.wavenumber(mode.x)) / mode.medium_index
        size = rod.outer_radius_nm
        return cls(rod.body, index**2, angles(rod)[1], distance_nm / size, mode.radius_nm / size, image_contrast(mode))

    def free(self) -> "Placed":
        return replace(self, tilt=0.0, height=0.0, resonator_radius=0.0, contrast=0.0)

    @property
    def up(self) -> Real:
        return np.array([-math.sin(self.tilt), 0, math.cos(self.tilt)])

    def mirrored(self, points: Real) -> tuple[Real, Real]:
        """Kelvin's images of points (..., 3) in the resonator, and the factor on the potential there."""
        centre = -(self.resonator_radius + self.height) * self.up
        shrink = self.resonator_radius / np.linalg.norm(points - centre, axis=-1)
        return centre + (points - centre) * shrink[..., None] ** 2, shrink


def image_contrast(mode: Mode) -> float:
    return (mode.relative_index**2 - 1) / (mode.relative_index**2 + 1)


def angles(rod: Rod) -> tuple[float, float]:
    """α and β in radians, with β from 0 to π."""
    tilt = math.remainder(math.radians(rod.beta_deg), 2 * math.pi)
    return math.radians(rod.alpha_deg) + math.pi * (tilt < 0), abs(tilt)


def harmonic_scales(size: complex) -> Complex:
    """s in N_lm → i s ∇(r^l Y_lm), where the unit of r has this size parameter."""
    return np.asarray(np.sqrt((_L + 1) / _L) * size ** (_L - 1) / factorial2(2 * _L + 1))


@cached
def polarised(placed: Placed) -> Polarised:
    modes, (nodes, rings, drives) = charge_modes(placed.body), _tables(placed.body)
    images = _mutual_energies(placed, nodes, rings) if placed.contrast else (None, None)
    amplitudes, (free, returned) = [], np.zeros((2, _L.size, _L.size), dtype=complex)
    for first_m, (drive, image) in enumerate(zip(drives, images, strict=True)):
        factors = np.concatenate(modes.factors[first_m:])
        response = (factors / (1 + (placed.permittivity - 1) * factors))[:, None]
        found = response * drive
        free += drive.conj().T @ found
        if image is not None:
            pulled = placed.contrast * response * image
            found = np.linalg.solve(np.eye(factors.size) - (placed.permittivity - 1) * pulled, found)
            returned += drive.conj().T @ pulled @ found
        amplitudes.append(found)
    moments = free + (placed.permittivity - 1) * returned
    return Polarised(modes, np.vstack(amplitudes), moments, np.linalg.solve(free, returned) @ np.linalg.inv(moments))


def image_link(geometry: Geometry, rod: Rod, x: complex) -> Link:
    """As `link` with its reflection, for a rod whose circumscribing sphere may cut into the resonator."""
    mode, size, last = geometry.mode, rod.outer_radius_nm, _last_trapped_order(geometry.mode)
    at, k = _link(geometry, x, last), x / mode.radius_nm
    assert at.reflection
    # The orders up to `last` are in `at` with their retardation, so their share of the static image is taken out.
    first, placed = (last + 0.5) / mode.radius_nm, Placed.of(rod, mode, geometry.distance_nm)
    scales = harmonic_scales(k * size)
    near = np.zeros((2 * _L.size,) * 2, dtype=complex)
    near[: _L.size, : _L.size] = polarised(placed).reflection
    static = TMatrix(near).rotated(*angles(rod)).matrix[: _L.size, : _L.size]
    static = static - placed.contrast * _long_waves(placed.height, first * size)
    whole = at.reflection.dense().matrix.copy()
    whole[: _L.size, : _L.size] += static / (1j * (k * size) ** 3 * np.outer(scales, scales))
    whole[:3, :3] += plane_reflection(mode, rod, geometry.distance_nm, less_static=True)
    return replace(at, reflection=TMatrix(whole))


def plane_reflection(mode: Mode, particle: Particle, distance_nm: float, less_static: bool = False) -> Complex:
    """The dipole block of G from the waves too short to enter the resonator, reflected as by a plane.

    A rod's dipole is spread as in the spheroid of its proportions, whose form factor is 3 j₁(Q)/Q. A point dipole
    would overstate the image of a rod that lies flat many times over.
    """
    d, own, permittivity = distance_nm, mode.x.real / mode.radius_nm, mode.relative_index**2
    axis, focus, turns = np.eye(3)[2], 0j, 4
    if isinstance(particle, Rod):
        axis, focus = particle.axis, np.sqrt(particle.length_nm**2 / 4 - particle.radius_nm**2 + 0j)
        turns = _PLANE_TURNS
    first = (_last_trapped_order(mode) + 0.5) / mode.radius_nm
    reach = abs((focus * axis[2]).real) + abs(focus.imag) * math.sqrt(max(1 - axis[2] ** 2, 0))
    # A small bead curves away under a long rod, whose end may then lie below the plane that touches the bead's top.
    d = max(d, reach)
    ends = np.geomspace(0.01 / max(d, abs(focus)), 10 / max(d - reach, 1e-3 * d), _PLANE_NODES + 1)
    widths = np.diff(np.log(ends)) * (beyond := np.sqrt(ends[1:] * ends[:-1]))
    retarded = (math.sqrt(first**2 - own**2) + beyond)[:, None]
    q, turn = np.hypot(retarded, own), 2 * np.pi * (np.arange(turns) + 0.5) / turns
    along, sideways = (np.stack([np.cos(each), np.sin(each), 0 * each], axis=-1) for each in (turn, turn + np.pi / 2))

    def returned(k: float, decay: Real) -> Complex:
        inner = np.sqrt(q**2 - permittivity * k**2)
        phase = focus * (q * (along @ axis) + 1j * decay * axis[2])
        phase = np.where(np.abs(phase) < 1e-2, 1e-2, phase)
        ahead, behind = np.exp(1j * phase - decay * d), np.exp(-1j * phase - decay * d)
        form = 1.5 * (-1j * (ahead - behind) - phase * (ahead + behind)) / phase**3
        # A dipole too short for a form factor of its own still decays with its distance.
        form = np.where(phase == 1e-2, np.exp(-decay * d), form)
        weight = np.abs(form) ** 2 * widths[:, None] * retarded / decay / (4 * np.pi * turns)
        rising = q[..., None] * np.eye(3)[2] - 1j * decay[..., None] * along
        in_plane = weight * (permittivity * decay - inner) / (permittivity * decay + inner)
        field = (in_plane[..., None] * rising).reshape(-1, 3).T @ rising.conj().reshape(-1, 3)
        across = k**2 * (weight * (decay - inner) / (decay + inner)).sum(axis=0)
        return np.asarray(field + (across * sideways.T) @ sideways)

    field = returned(own, retarded) - (returned(0.0, q) if less_static else 0)
    return np.asarray(6 * np.pi / (1j * own**3) * SPHERICAL_BASIS.conj().T @ field @ SPHERICAL_BASIS)


def _long_waves(height: float, limit: float) -> Real:
    """The energies between multipoles and their images in a plane, from the wavenumbers along it up to `limit`."""
    total, norm = _L[:, None] + _L, (-1.0) ** _L / np.sqrt((2 * _L + 1) * factorial(_L + _M) * factorial(_L - _M))
    whole = np.outer(norm, norm) * factorial(total) / (2 * height) ** (total + 1)
    return np.asarray(whole * gammainc(total + 1, 2 * height * limit) * (_M[:, None] == _M))


@cached
def _tables(body: Body) -> tuple[Rings, Rings, tuple[Complex, Complex]]:
    """The rings on which potentials are taken, the finer ones that make them, and ∮ σ r^l Y_lm dS in cos and sin."""
    modes = charge_modes(body)
    nodes, thin = modes.rings(modes.breaks, 4), min(modes.body.radius, modes.body.half_length)
    pieces = np.clip(np.ceil(nodes.widths.reshape(-1, 4).sum(axis=1) / (4 * _RING_SPACING * thin)), 1, 5).astype(int)
    finer = np.interp(np.arange(pieces.sum() + 1), np.append(0, np.cumsum(pieces)), modes.breaks)
    rings = modes.rings(finer, 4)
    legendre = angular_functions(_M[:, None], np.pi / 2 - np.angle(rings.points), HARMONICS).p[_L, np.arange(_L.size)]
    harmonics = (legendre * np.abs(rings.points) ** _L[:, None]).T
    cos, sin = (
        np.vstack(
            [
                rings.charges[m].T @ harmonics * (np.abs(_M) == m) * math.sqrt(math.pi * (1 + (m == 0))) * share
                for m in range(first_m, TOP_M + 1)
            ]
        )
        for first_m, share in enumerate((1 + 0j, 1j * np.sign(_M)))
    )
    return nodes, rings, (cos, sin)


def _mutual_energies(placed: Placed, nodes: Rings, rings: Rings) -> tuple[Real, Real]:
    """Between each charge mode and the mirror image of each, for those in cos mφ and those in sin mφ."""
    rho, z = nodes.points.real[:, None], nodes.points.imag[:, None]
    images, shrink = placed.mirrored(np.stack([rho * np.cos(_TURNS), rho * np.sin(_TURNS), z + 0 * _TURNS], axis=-1))
    x, y, z = images.reshape(-1, 3).T
    at = np.maximum(np.hypot(x, y), 1e-3 * rho.max()) + 1j * z
    # In contact, an image may fall right on a ring.
    (kernels,) = ring_potentials(at[:, None], rings.points, rings.widths / 10)
    potentials = [kernel @ charges for kernel, charges in zip(kernels, rings.charges, strict=True)]
    there, here = azimuthal(np.arctan2(y, x)) * shrink.ravel(), azimuthal(_TURNS) * _TURN_WEIGHTS
    energies = []
    for first_m in 0, 1:
        orders = range(first_m, TOP_M + 1)
        felt = np.hstack([potentials[m] * there[first_m, m, :, None] for m in orders])
        by_order = here[first_m] @ felt.reshape(rho.size, _TURNS.size, -1)
        energy = np.vstack([nodes.charges[m].T @ by_order[:, m] for m in orders])
        energies.append((energy + energy.T) / 2)
    return energies[0], energies[1]
