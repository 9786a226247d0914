"""A mode with a particle beside it: shifts, broadenings and line shape by each of three methods."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from physics.arrays import Complex
from physics.cache import cached
from physics.errors import InputError, positive, within
from physics.mie.tmatrix import AnyTMatrix, AxialTMatrix, TMatrix
from physics.wgm._image import HARMONICS, image_link
from physics.wgm.coupling import MAX_RESONATOR_ORDER, Geometry, Link, link, link_at_pole, neighbour_reflection
from physics.wgm.line import Line
from physics.wgm.mode import Mode, mismatch_series
from physics.wgm.oval import oval_line
from physics.wgm.particles import Particle, _size, multipoles_spanned
from physics.wgm.rods import Rod
from physics.wgm.roots import follow_root

Method = Literal["perturbation", "dipole", "exact"]
METHODS: tuple[Method, ...] = ("perturbation", "dipole", "exact")
MAX_PARTICLE_SIZE = 50.0
MAX_ELLIPTICITY = 0.1
# Resonator orders times the particle's waves in one `exact` table, which bounds its memory.
_MOST_WAVES = 1.3e6
# Below this detuning, F(x) - F(pole) is lost to rounding and its Taylor series takes over.
_TAYLOR_REACH = 1e-5
# Allows for the rounding of a contact distance that was typed or computed.
_TOUCHING = 1 - 1e-6
# `exact` takes a small rod's reflection from its image up to the first of these gaps between the sphere around it and
# the glass, over that sphere's radius, and from multipoles beyond the second. Both hold to 0.3 % between them.
_IMAGE_GAP, _MULTIPOLE_GAP = 0.15, 0.35
# Up to this size along the mode, the harmonics of the image are all that a rod needs, to 0.2 %.
_SMALL_ROD = 0.7
# A root this near the bare pole is within a thousandth of first order, which is finer than the image is known.
_FIRST_ORDER_REACH = 1e-3


@dataclass(frozen=True)
class FirstOrder:
    """What follows from the coupling frozen at the bare pole. `perturbation` predicts no broadening.

    `doublet_shifts_pm` are the centres of the line's two strongest parts, the bluer first.
    """

    mean_shift_pm: float
    mean_broadening_pm: float | None
    peak_shift_pm: float
    line: Line
    doublet_shifts_pm: tuple[float, ...] | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class Response(FirstOrder):
    """Also the three modes that move most, largest complex |δk| first, from the roots of the resonance condition."""

    mode_shifts_pm: tuple[float, ...]
    mode_broadenings_pm: tuple[float, ...] | None
    second_order: float  # the share by which the largest root differs from its first-order value


@dataclass(frozen=True)
class Sensor:
    """A particle with its centre `distance_nm` from the surface and `latitude_deg` off the mode's plane.

    `q_limit` is the Q that the coupler and the surface alone would give; it adds to radiation and absorption.
    `ellipticity` is the polar radius less the equatorial one, over the radius. It shapes the line and its peak alone.
    """

    mode: Mode
    particle: Particle
    distance_nm: float
    latitude_deg: float = 0.0
    q_limit: float | None = None
    ellipticity: float = 0.0

    def __post_init__(self) -> None:
        positive("distance_nm", self.distance_nm)
        within("latitude_deg", self.latitude_deg, -90, 90)
        within("ellipticity", self.ellipticity, -MAX_ELLIPTICITY, MAX_ELLIPTICITY)
        if self.q_limit is not None:
            positive("q_limit", self.q_limit)

    @property
    def log10_q(self) -> float:
        return loaded_log10_q(self.mode, self.q_limit)

    @property
    def half_width(self) -> float:
        """Of the bare line, in size parameter. It underflows to 0 past Q = 1e308."""
        return float(self.mode.x.real / 2 * 10.0**-self.log10_q)

    @property
    def _particle_size(self) -> float:
        """The size parameter of the sphere around the particle."""
        return self.particle.outer_radius_nm * self.mode.x.real / self.mode.radius_nm

    @property
    def _image_share(self) -> float:
        """How much of a rod's reflection `exact` takes from its image, and not from multipoles."""
        if not isinstance(self.particle, Rod):
            return 0.0
        # The image is less exact for a large rod, so there it gives way sooner.
        reach = 1 / (1 + _size(self.particle, self.mode) ** 4)
        gap = (self.distance_nm / self.particle.outer_radius_nm - 1) / reach
        way = min(max((_MULTIPOLE_GAP - gap) / (_MULTIPOLE_GAP - _IMAGE_GAP), 0.0), 1.0)
        return way**2 * (3 - 2 * way)

    def least_distance_nm(self, method: Method) -> float:
        """Unless it is a rod, `exact` needs the particle's circumscribing sphere to clear the resonator."""
        if method == "exact" and not isinstance(self.particle, Rod):
            return self.particle.outer_radius_nm
        return self.particle.contact_distance_nm(self.mode.radius_nm)

    def check(self, method: Method) -> None:
        """Refuse a particle that overlaps the resonator, or that is no small particle."""
        if method not in METHODS:
            raise InputError(f"method = {method!r} is refused: it must be one of {', '.join(METHODS)}")
        outer = self.particle.outer_radius_nm
        if self.distance_nm < outer * _TOUCHING:
            for needed, reason in (
                (self.least_distance_nm("dipole"), "the particle would overlap the resonator"),
                (self.least_distance_nm(method), "for method = exact the sphere around the particle must clear it"),
            ):
                if self.distance_nm < needed * _TOUCHING:
                    raise InputError(
                        f"distance_nm = {self.distance_nm:g} is refused: {reason}; it must be at least {needed:.7g} nm"
                    )
        if outer > (largest := MAX_PARTICLE_SIZE * self.mode.radius_nm / self.mode.x.real):
            raise InputError(
                f"particle_radius_nm is refused: at {self.mode.wavelength_nm:.4g} nm the outer radius may be "
                f"{largest:.4g} nm at most, not {outer:.4g}"
            )

    def order(self, method: Method) -> int:
        """Of the particle's multipoles that the method keeps. Refuses an `exact` solve that would be too large."""
        if method != "exact":
            return 1
        if self._image_share == 1:
            small = _size(self.particle, self.mode) <= _SMALL_ROD
            return HARMONICS if small else max(self.particle.order_needed(self.mode, math.inf), 2 * HARMONICS)
        order, least = (
            self.particle.order_needed(self.mode, self.distance_nm),
            multipoles_spanned(self.particle, self.mode),
        )

        def fits(order: int) -> bool:
            sums = Geometry(self.mode, self.distance_nm, order, 1)
            waves = sums.last_resonant_order * order * (self.particle.top_m(self.mode, order) + 1)
            return sums.last_order <= MAX_RESONATOR_ORDER and waves <= _MOST_WAVES

        # Beside a very large resonator, orders that only nearness asks for give way; `truncation_error` tells.
        while order > least and not fits(order):
            order -= 1
        if not fits(order):
            raise InputError(
                f"method = exact is refused at distance_nm = {self.distance_nm:g} from so large a resonator: its sums "
                "would be too long; move the particle out, make it smaller or use dipole"
            )
        return order

    def allows(self, method: Method) -> bool:
        """Whether the method takes this geometry."""
        try:
            self.check(method)
            self.order(method)
        except InputError:
            return False
        return True

    def geometry(self, method: Method) -> Geometry:
        return _geometry(self, method)

    def t_matrix(self, method: Method, x: complex, order: int) -> AnyTMatrix:
        """The part of the particle's T-matrix that the method keeps."""
        t = self.particle.t_matrix(self.mode, self.mode.wavenumber(x), order)
        return t if method == "exact" else t.only(1, electric=True)

    def coupling(self, method: Method) -> Complex:
        """H over m = -M..M, whose eigenvalues are the first-order changes of the size parameter."""
        slope = mismatch_series(self.mode)[1]
        if method == "perturbation":
            # Eq 25 takes |E|² of the mode at its real frequency; |F'| is its energy, inside and outside.
            drive = link(Geometry(self.mode, self.distance_nm, 1, 1), self.mode.x.real).drive[self.mode.row, :, 0]
            static = self.particle.static_t_matrix(self.mode).dipole()
            return np.asarray(1j * drive.conj()[:, None] * static * drive / abs(slope))
        geometry = self.geometry(method)
        t = self.t_matrix(method, self.mode.x, geometry.order)
        return 1j * self._link(method).matrix(t) / slope

    def _link(self, method: Method, x: complex | None = None) -> Link:
        """The coupling that the method keeps, at the bare pole unless a size parameter is given."""
        if method == "exact" and self._image_share:
            return _near_link_at_pole(self._placed) if x is None else _near_link(self, x)
        geometry = self.geometry(method)
        return link_at_pole(geometry, method == "exact") if x is None else link(geometry, x, method == "exact")

    @property
    def _placed(self) -> "Sensor":
        """Without what the coupling does not depend on, as a key."""
        return Sensor(self.mode, self.particle, self.distance_nm)

    def first_order(self, method: Method) -> FirstOrder:
        return _first_order(self, method)

    def solve(self, method: Method = "dipole", find_roots: bool = True) -> Response:
        """Everything by one method. Raises `InputError` where the particle pulls a mode beyond recognition.

        Without `find_roots` the single modes stay at first order.
        """
        self.check(method)
        coupling = self.coupling(method)
        moves, vectors = np.linalg.eig(coupling)
        strongest = np.argsort(-np.abs(moves), kind="stable")
        # An eigenvalue at the rounding level of the largest is a mode that does not couple.
        moves = np.where(np.abs(moves) > 1e-14 * np.abs(moves).max(), moves, 0)
        roots, largest = moves[strongest], complex(moves[strongest[0]])
        if np.abs(roots[0]) > self.mode.x.real / 4:
            raise self.lost()
        if method != "perturbation" and find_roots:
            # Refining can reorder modes of similar strength, so those close behind the third are refined too.
            rivals = strongest[np.abs(roots) >= 0.7 * np.abs(roots[2])]
            known: dict[complex, complex] = {}
            for number in rivals:
                twin = next((each for each in known if abs(each - moves[number]) <= 1e-9 * abs(each)), moves[number])
                if twin not in known:
                    known[twin] = self.root(method, complex(twin), vectors[:, number])
                moves[number] = known[twin]
            roots = moves[rivals][np.argsort(-np.abs(moves[rivals]), kind="stable")]
        broadenings = None if method == "perturbation" else tuple(self.mode.broadening_pm(roots[:3]).tolist())
        second_order = abs(moves[strongest[0]] / largest - 1) if largest else 0.0
        first, shifts = _summarise(self, method, coupling), tuple(self.mode.shift_pm(roots[:3]).tolist())
        return Response(
            **vars(first), mode_shifts_pm=shifts, mode_broadenings_pm=broadenings, second_order=second_order
        )

    def root(self, method: Method, first_order: complex, vector: Complex) -> complex:
        """The complex detuning of the mode that has this eigenvalue and eigenvector of `coupling`."""
        if method == "exact" and self._image_share and abs(first_order) < _FIRST_ORDER_REACH:
            return first_order
        geometry = self.geometry(method)

        def pull(detuning: complex) -> complex:
            x = self.mode.x + detuning
            at = self._link(method, x)
            values, vectors = np.linalg.eig(at.matrix(self.t_matrix(method, x, geometry.order)))
            return self.pull(at, detuning, complex(values[np.abs(np.linalg.solve(vectors, vector)).argmax()]))

        return self.follow(pull, first_order)

    def pull(self, at: Link, detuning: complex, eigenvalue: complex) -> complex:
        """The detuning that an eigenvalue w of W asks for: 1/η = w is F = iw/(1 + wψξ)."""
        return 1j * eigenvalue / ((1 + eigenvalue * at.product) * self._chord(at, detuning))

    def follow(self, pull: Callable[[complex], complex], first_order: complex) -> complex:
        """The root of δ = pull(δ) that belongs to this mode."""

        def bounded(detuning: complex) -> complex:
            return pull(detuning) if abs(detuning) < min(self.mode.x.real / 3, 8) else complex("nan")

        root = follow_root(bounded, first_order, 1e-15 * self.mode.x.real)
        if root is None:
            raise self.lost()
        return root

    def feedback(self) -> float:
        """|TG| over the resonator's other modes: about the share by which `dipole` errs in leaving them out."""
        t = self.particle.t_matrix(self.mode, self.mode.wavenumber(self.mode.x), 1).dipole()
        reflection = neighbour_reflection(self.mode, self.distance_nm)[[1, 0, 1]]
        return float(np.abs(np.linalg.eigvals(t * reflection)).max())

    def truncation_error(self) -> float:
        """How much the coupling of `exact` changes, as a share, if the top two multipole orders are left out."""
        geometry = self.geometry("exact")
        t, at = self.t_matrix("exact", self.mode.x, geometry.order), self._link("exact")
        full, fewer = at.matrix(t), at.matrix(t.only(max(geometry.order - 2, 1)))
        return float(np.abs(full - fewer).max() / (np.abs(full).max() or 1))

    def full_extinction(self, detuning: float) -> float:
        """Eq 17 from the whole system at one real frequency, `detuning` half widths from the bare peak.

        It is scaled so that the bare line has the height 1, as in `Line`.
        """
        self.check("exact")
        if self.ellipticity:
            raise InputError(f"ellipticity = {self.ellipticity:g} is refused: the full solve is for a perfect sphere")
        mode, geometry = self.mode, self.geometry("exact")
        # Extra loss enters as a step up from the real axis, which widens this line and nothing else.
        from_pole = (detuning + 1j) * self.half_width
        x = mode.x.real + from_pole.real
        at = self._link("exact", x)
        lossy = link(Geometry(mode, self.distance_nm, 1, 1), mode.x + from_pole)
        eta = 1j / self._chord(lossy, from_pole) - at.product * from_pole  # times from_pole, to stay finite
        coupled, amplitudes = at.matrix(self.t_matrix("exact", x, geometry.order)), self.amplitudes(geometry.top_m)
        reached = amplitudes.conj() @ np.linalg.solve(np.eye(len(coupled)) - eta / from_pole * coupled, amplitudes)
        share = reached + 1 - (np.abs(amplitudes) ** 2).sum()
        log_xi = mode.boundary(x, mode.polar_number)[0].log_xi()[-1]
        return float((-eta * share / (detuning + 1j) * np.exp(-2 * log_xi - mode.log_half_width)).real)

    def amplitudes(self, top_m: int) -> Complex:
        return self.mode.amplitudes(top_m, self.latitude_deg)

    def lost(self) -> InputError:
        """The refusal of a coupling too strong to follow."""
        return InputError(
            f"distance_nm = {self.distance_nm:g} is refused: the particle pulls the mode so hard that it cannot be "
            "told from its neighbours; move the particle out, or make it smaller"
        )

    def _chord(self, at: Link, detuning: complex) -> complex:
        """F/δ."""
        offset, slope, curvature = mismatch_series(self.mode)
        if abs(detuning) < _TAYLOR_REACH:
            return slope + curvature * detuning
        return (complex(at.mismatch[self.mode.row]) - offset) / detuning


def loaded_log10_q(mode: Mode, q_limit: float | None) -> float:
    """1/Q = 1/Q_radiation + 1/Q_absorption + 1/q_limit."""
    added = mode.absorption + (1 / q_limit if q_limit else 0)
    return -math.log10(10.0**-mode.resonance.log10_q + added) if added else mode.resonance.log10_q


@cached
def _geometry(sensor: Sensor, method: Method) -> Geometry:
    t = sensor.particle.t_matrix(sensor.mode, sensor.mode.wavenumber(sensor.mode.x), sensor.order(method))
    return Geometry(sensor.mode, sensor.distance_nm, t.order, t.top_m if isinstance(t, AxialTMatrix) else t.order)


def _near_link(sensor: Sensor, x: complex) -> Link:
    assert isinstance(sensor.particle, Rod)
    geometry, share = sensor.geometry("exact"), sensor._image_share
    near = image_link(geometry, sensor.particle, x)
    if share == 1:
        return near
    far = (link_at_pole(geometry, True) if x == sensor.mode.x else link(geometry, x, True)).reflection
    assert near.reflection and far
    return replace(near, reflection=TMatrix(share * near.reflection.dense().matrix + (1 - share) * far.dense().matrix))


@cached
def _near_link_at_pole(sensor: Sensor) -> Link:
    return _near_link(sensor, sensor.mode.x)


@cached
def _first_order(sensor: Sensor, method: Method) -> FirstOrder:
    sensor.check(method)
    return _summarise(sensor, method, sensor.coupling(method))


def _summarise(sensor: Sensor, method: Method, coupling: Complex) -> FirstOrder:
    mode, amplitudes = sensor.mode, sensor.amplitudes(len(coupling) // 2)
    mean = complex(amplitudes.conj() @ coupling @ amplitudes)
    shift = -mode.pm_per_unit * mean.real + 0.0
    if method == "perturbation":
        # Eq 25 knows no splitting: it moves the whole line.
        return FirstOrder(
            shift, None, shift, Line.of(np.array([[mean.real + 0j]]), np.ones(1, complex), sensor.half_width)
        )
    line: Line
    if sensor.ellipticity and coupling.any():
        line, unit = oval_line(mode, coupling, sensor.latitude_deg, sensor.ellipticity, sensor.half_width)
        doublet = unit * line._doublet()
    else:
        line, unit = Line.of(coupling, amplitudes, sensor.half_width), sensor.half_width
        # In a unit of its own, since the half width may underflow.
        scale = float(np.abs(coupling).max())
        doublet = scale * Line.of(coupling, amplitudes, scale)._doublet()
    peaks = line.maxima()
    if not peaks.size:
        raise sensor.lost()
    peak, parts = float(mode.shift_pm(peaks[0] * unit)), tuple(np.sort(mode.shift_pm(doublet)).tolist())
    return FirstOrder(shift, float(mode.broadening_pm(mean)), peak, line, doublet_shifts_pm=parts)
