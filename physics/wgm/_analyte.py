r"""A small sphere bound to the particle, to first order in its polarizability α (Clausius-Mossotti).

.. math:: \delta x = \frac{k^3 \alpha}{F'}\,\langle E_+ \cdot E_- \rangle

E₊ and E₋ are the near fields that the mode and its counter-running partner drive, averaged over the analyte's volume.
Points are in nm from the particle's centre, in the lab's axes.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.integrate import lebedev_rule
from scipy.spatial.transform import Rotation

from physics.arrays import Complex, Real
from physics.cache import cached
from physics.errors import InputError, positive, within
from physics.materials import Material
from physics.mie.ebcm import Body
from physics.mie.layers import TM
from physics.mie.rotation import wigner_matrix
from physics.mie.tmatrix import SPHERICAL_BASIS, AxialTMatrix, wave_labels
from physics.mie.waves import spherical_coordinates, vector_waves
from physics.progress import Progress, unwatched
from physics.wgm import _charges
from physics.wgm._image import HARMONICS, Placed, angles, harmonic_scales, image_contrast, polarised
from physics.wgm.coupling import Geometry, _spread, link_at_pole
from physics.wgm.mode import mismatch_series
from physics.wgm.particles import MAX_BALL_ORDER, Ball, index_at, multipoles_spanned
from physics.wgm.rods import Rod
from physics.wgm.sensor import Method, Sensor

_OUTLINE_POINTS = 721
_TURNS = np.linspace(-180, 180, 721)
# The real root of x³ = x + 1, whose multiples fill a square as the golden ratio's do a line.
_PLASTIC_NUMBER = 1.324717957244746
# Allows for rounding where an analyte just touches the glass.
_TOUCHING_NM = 1e-6
# A rod's rings of charge are this share of the analyte's radius apart, where they are nearest to it.
_FINEST_RINGS = 0.4
# What first order leaves out, over the analyte's (ε - 1)/(ε + 2): its own image in the particle, and its multipoles.
_SELF_FIELD = 0.3


@dataclass(frozen=True)
class Analyte:
    """`angle_deg` leads around the particle's centre from the first of its `plane` towards the second."""

    radius_nm: float
    material: Material
    gap_nm: float = 0.0
    angle_deg: float = 0.0

    def __post_init__(self) -> None:
        positive("analyte_radius_nm", self.radius_nm)
        within("analyte_gap_nm", self.gap_nm, 0, math.inf)


@dataclass(frozen=True)
class Step:
    """What binding adds to the mean shift and broadening, and the shift of the analyte alone on bare glass.

    `error` estimates the share that first order misses.
    """

    shift_pm: float
    broadening_pm: float
    bare_shift_pm: float
    error: float


def plane(sensor: Sensor) -> Real:
    """Two unit vectors: towards a rod's upper tip, or along the mode's field on a ball; and from there over the top."""
    if isinstance(sensor.particle, Rod):
        turn, tilt = angles(sensor.particle)
        first, second = _body_axes(turn, tilt)[[2, 0]]
        return np.array([first * (1 if tilt <= math.pi / 2 else -1), -second])
    return np.array([[0.0, 0, 1], [-1, 0, 0]] if sensor.mode.row == TM else [[0.0, 1, 0], [0, 0, 1]])


def places_nm(sensor: Sensor, analyte: Analyte, angles_deg: Real) -> Real:
    """The analyte's centre at these angles."""
    path, turn = _path(_body(sensor), analyte.radius_nm + analyte.gap_nm), np.radians(angles_deg)
    reach = np.interp(np.arccos(np.cos(turn)), np.pi / 2 - np.angle(path), np.abs(path))
    return np.asarray(reach[..., None] * np.stack([np.cos(turn), np.sin(turn)], axis=-1) @ plane(sensor))


def free_angles(sensor: Sensor, analyte: Analyte) -> Real:
    """The angles at which the analyte clears the glass, in half degrees to either side of the top."""
    first, second = plane(sensor)[:, 2]
    turns = _TURNS + round(math.degrees(math.atan2(second, first)))
    return np.asarray(turns[_clears(sensor, analyte, places_nm(sensor, analyte, turns))])


def step(sensor: Sensor, method: Method, analyte: Analyte, particle_pm: complex) -> Step:
    """`particle_pm` is the particle's own mean shift, plus i times half its broadening."""
    place = places_nm(sensor, analyte, np.array([analyte.angle_deg]))
    if not _clears(sensor, analyte, place)[0]:
        raise _in_the_glass(sensor, analyte)
    mode, (found,) = sensor.mode, steps_pm(sensor, method, analyte, place).tolist()
    on_glass = Sensor(mode, Ball(analyte.radius_nm, analyte.material), analyte.radius_nm + analyte.gap_nm)
    bare = _alone_pm(on_glass, sensor.latitude_deg)
    # The analyte detunes the particle, by the share of the particle's response that the scattered field brings.
    pull = (math.sqrt(abs(found)) - math.sqrt(abs(bare))) ** 2 / max(abs(particle_pm), abs(bare), 1e-300)
    size = analyte.radius_nm * mode.x.real / mode.radius_nm
    error = _SELF_FIELD * abs(_contrast(sensor, analyte)) + pull + size**2
    return Step(found.real + 0.0, 2 * found.imag + 0.0, bare.real, error)


def steps_pm(sensor: Sensor, method: Method, analyte: Analyte, places: Real, progress: Progress = unwatched) -> Complex:
    """The step plus i times half the broadening, for the analyte's centre at each of `places` (n, 3).

    Every method takes the particle's whole near field. Only `exact` adds its reflection by the glass.
    """
    mode, (nodes, weights), found = sensor.mode, _ball_rule(), []
    near = _rod_field if isinstance(sensor.particle, Rod) else _ball_field
    for number, place in enumerate(places):
        progress(number / len(places))
        points = place + analyte.radius_nm * nodes
        field = _mode_field(sensor, analyte, points) + near(sensor, method == "exact", points, analyte.radius_nm)
        found.append(weights @ (field[0] * field[1]).sum(axis=-1))
    strength = 4 * np.pi * _contrast(sensor, analyte) * (analyte.radius_nm * mode.x / mode.radius_nm) ** 3
    return np.asarray(-mode.pm_per_unit * strength / mismatch_series(mode)[1] * np.array(found))


def landing_places_nm(sensor: Sensor, analyte: Analyte, count: int) -> Real:
    """Up to `count` centres, spread evenly by area over as much of the particle as the glass leaves free."""
    path = _path(_body(sensor), analyte.radius_nm + analyte.gap_nm)
    area = np.append(0, np.cumsum(np.abs(np.diff(path)) * (path.real[1:] + path.real[:-1])))
    share, turn = evenly_scattered(8 * count)
    ring = np.interp(share * area[-1], area, path)
    first, second = plane(sensor)
    local = np.stack([ring.imag, ring.real * np.cos(turn), ring.real * np.sin(turn)], axis=-1)
    places = local @ np.array([first, second, np.cross(first, second)])
    return np.asarray(places[_clears(sensor, analyte, places)][:count])


def evenly_scattered(count: int) -> tuple[Real, Real]:
    """Shares from 0 to 1 and turns in radians, any first few of which cover their range evenly."""
    share, turn = (0.5 + np.outer(_PLASTIC_NUMBER ** np.array([-1, -2]), np.arange(count))) % 1
    return share, 2 * np.pi * turn


def _in_the_glass(sensor: Sensor, analyte: Analyte) -> InputError:
    free = free_angles(sensor, analyte)
    nearest = float(free[np.cos(np.radians(free - analyte.angle_deg)).argmax()])
    return InputError(
        f"analyte_angle_deg = {analyte.angle_deg:g} is refused: there an analyte with analyte_radius_nm = "
        f"{analyte.radius_nm:g} would overlap the resonator; the nearest free place is at {nearest:g}°",
        remedies={f"Move it to {nearest:g}°": {"analyte_angle_deg": nearest}},
    )


def _clears(sensor: Sensor, analyte: Analyte, places: Real) -> np.typing.NDArray[np.bool_]:
    radius = sensor.mode.radius_nm
    height = np.linalg.norm(places + np.array([0, 0, radius + sensor.distance_nm]), axis=-1) - radius
    return np.asarray(height >= analyte.radius_nm - _TOUCHING_NM)


def _body(sensor: Sensor) -> Body:
    size = sensor.particle.outer_radius_nm
    return sensor.particle.body if isinstance(sensor.particle, Rod) else Body("spheroid", size, size)


@cached
def _path(body: Body, clearance: float) -> Complex:
    """The points ρ + iz that lie this far outside the body, from pole to pole."""
    points, tangents = _charges.outline(body, np.linspace(0, 1, _OUTLINE_POINTS))
    normals = 1j * tangents / np.abs(tangents)
    if body.shape == "cylinder":
        # The path swings around each rim in a quarter circle.
        rim, fan = complex(body.radius, body.half_length), np.exp(0.5j * np.pi * np.linspace(1, 0, 91))
        points, normals = np.r_[points, rim + 0 * fan, rim.conjugate() + 0 * fan], np.r_[normals, fan, fan.conj()]
    path = points + clearance * normals
    return np.asarray(path[np.argsort(-np.angle(path))])


def _body_axes(turn: float, tilt: float) -> Real:
    """A rod's own x, y and z, as rows."""
    return np.asarray(Rotation.from_euler("ZY", [turn, tilt]).as_matrix().T)


def _contrast(sensor: Sensor, analyte: Analyte) -> complex:
    mode = sensor.mode
    permittivity = (index_at("analyte_material", analyte.material, mode.wavenumber(mode.x)) / mode.medium_index) ** 2
    return (permittivity - 1) / (permittivity + 2)


@cached
def _alone_pm(sensor: Sensor, latitude_deg: float) -> complex:
    moved = np.abs(sensor.mode.amplitudes(1, latitude_deg)) ** 2 @ sensor.coupling("dipole").diagonal()
    return complex(-sensor.mode.pm_per_unit * moved)


@cached
def _ball_rule() -> tuple[Real, Real]:
    """Nodes in the unit ball and weights that average over it: Lebedev's directions on two Gauss radii."""
    directions, shares = lebedev_rule(9)
    squares = 5 / 9 + np.array([-1, 1]) * math.sqrt(40 / 567)
    inner = (squares[1] - 3 / 5) / (squares[1] - squares[0])
    nodes = np.sqrt(squares)[:, None, None] * directions.T
    return nodes.reshape(-1, 3), np.outer([inner, 1 - inner], shares / (4 * np.pi)).ravel()


def _both_ways(sensor: Sensor, top_m: int) -> Complex:
    """The amplitudes over m of the mode and of its counter-running partner."""
    ahead = sensor.amplitudes(top_m)
    return np.array([ahead, ahead[::-1].conj() * (-1.0) ** np.arange(-top_m, top_m + 1)])


def _summed(sensor: Sensor, waves: Complex, points: Real, outgoing: bool) -> Complex:
    """E₊ and E₋ at these points, from the coefficients that each m of the resonator gives to a block's waves."""
    top_m, order = len(waves) // 2, waves.shape[1] // 2
    r, theta, phi = spherical_coordinates(*points.T)
    kr = r * sensor.mode.x / sensor.mode.radius_nm
    table = vector_waves(np.arange(-top_m, top_m + 1)[:, None], kr[None], theta, phi, order, outgoing)  # type: ignore[arg-type]
    fields = np.einsum("mw,wmpi->mpi", waves, table.reshape(2 * order, *table.shape[2:]))
    return np.asarray(np.tensordot(_both_ways(sensor, top_m), fields, 1))


def _mode_field(sensor: Sensor, analyte: Analyte, points: Real) -> Complex:
    reach_nm = sensor.particle.outer_radius_nm + analyte.gap_nm + 2 * analyte.radius_nm
    order = multipoles_spanned(Ball(reach_nm, analyte.material), sensor.mode)
    if order > MAX_BALL_ORDER:
        raise InputError(
            f"analyte is refused: it would reach {reach_nm:.4g} nm from the particle's centre, which needs multipoles "
            f"to order {order}, and the limit is {MAX_BALL_ORDER}; make the particle or the analyte smaller"
        )
    at = link_at_pole(Geometry(sensor.mode, sensor.distance_nm, order, order), False)
    return _summed(sensor, at.drive[at.row], points, outgoing=False)


def _ball_field(sensor: Sensor, reflected: bool, points: Real, _: float) -> Complex:
    """The scattered field, and its electrostatic image."""
    waves = _ball_waves(sensor._placed, reflected)
    if not reflected:
        return _summed(sensor, waves, points, outgoing=True)
    mirror = np.array([1, 1, -1])
    images = points * mirror - np.array([0, 0, 2 * sensor.distance_nm])
    direct, returned = np.split(_summed(sensor, waves, np.vstack([points, images]), outgoing=True), 2, axis=1)
    return np.asarray(direct - image_contrast(sensor.mode) * returned * mirror)


@cached
def _ball_waves(sensor: Sensor, reflected: bool) -> Complex:
    mode, order = sensor.mode, sensor.order("exact") if reflected else multipoles_spanned(sensor.particle, sensor.mode)
    t = sensor.particle.t_matrix(mode, mode.wavenumber(mode.x), order)
    assert isinstance(t, AxialTMatrix)
    return link_at_pole(Geometry(mode, sensor.distance_nm, t.order, t.top_m), reflected)._scattered(t)


def _rod_field(sensor: Sensor, reflected: bool, points: Real, radius_nm: float) -> Complex:
    """The field of the rod's surface charge and of its image."""
    rod = sensor.particle
    assert isinstance(rod, Rod)
    placed, amplitudes, retarded = _rod_charge(sensor._placed, reflected)
    both, axes = _both_ways(sensor, amplitudes.shape[1] // 2).T, _body_axes(*angles(rod))
    local, finest = points @ axes.T / rod.outer_radius_nm, _FINEST_RINGS * radius_nm / rod.outer_radius_nm
    modes = polarised(placed).modes
    field = _charges.field_of(modes, amplitudes @ both, local, finest)
    if placed.contrast:
        returned = _charges.field_of(modes, amplitudes @ both, placed.mirrored(local)[0], finest)
        field -= placed.contrast * (returned - 2 * (returned @ placed.up)[..., None] * placed.up)
    # Retardation adds a smooth field, which is known within the rod and falls as 1/r.
    field += (retarded @ both).T[:, None] / np.sqrt(1 + (local**2).sum(axis=1, keepdims=True))
    return np.asarray(field @ axes)


@cached
def _rod_charge(sensor: Sensor, reflected: bool) -> tuple[Placed, Complex, Complex]:
    """For each m of the resonator, the static charge that has the full-wave dipole moment, and the uniform field that
    must be added to the mode's to induce it.
    """
    rod = sensor.particle
    assert isinstance(rod, Rod)
    mode, placed = sensor.mode, Placed.of(rod, sensor.mode, sensor.distance_nm)
    order = sensor.order("exact") if reflected else HARMONICS
    at = sensor._link("exact") if reflected else link_at_pole(Geometry(mode, sensor.distance_nm, order, order), False)
    placed, size = placed if reflected else placed.free(), rod.outer_radius_nm * mode.x / mode.radius_nm
    static, scales = polarised(placed), harmonic_scales(size)[:, None]
    back = [wigner_matrix(l, *angles(rod)).conj().T for l in range(1, HARMONICS + 1)]
    l, drive = wave_labels(HARMONICS)[1][: scales.size], _spread(at.drive[at.row]).T[: scales.size]
    potentials = -1j * scales * np.vstack([turn @ drive[l == degree] for degree, turn in enumerate(back, 1)])
    added = np.zeros_like(potentials[:3])
    if placed.permittivity != 1:
        dipole = back[0] @ at._scattered(rod.t_matrix(mode, mode.wavenumber(mode.x), order))[:3]
        wanted = -dipole / (size**3 * scales[0] * (placed.permittivity - 1))
        added = np.linalg.solve(static.moments[:3, :3], wanted - static.moments[:3] @ potentials)
        potentials[:3] += added
    uniform = -math.sqrt(3 / (4 * math.pi)) * SPHERICAL_BASIS @ added
    return placed, (1 - placed.permittivity) * static.amplitudes @ potentials, uniform
