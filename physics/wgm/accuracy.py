"""How far a method's shift may be from the truth: what `dipole` leaves out, and what a rod's solution has left."""

import math
from dataclasses import dataclass, replace

import numpy as np

from physics.arrays import Complex
from physics.cache import cached
from physics.mie.tmatrix import AxialTMatrix, TMatrix
from physics.wgm._image import HARMONICS, image_contrast, plane_reflection
from physics.wgm.coupling import Geometry, link_at_pole, neighbour_reflection
from physics.wgm.mode import mismatch_series
from physics.wgm.particles import _size
from physics.wgm.rod_matrices import SURVEY_ORDER
from physics.wgm.rods import Rod
from physics.wgm.sensor import FirstOrder, Method, Sensor

# Against converged multipoles, the image errs by less than these shares of its own effect: the first, and the second
# times the rod's squared size parameter. The third, times that size to the fourth, bounds the orders above `HARMONICS`.
_IMAGE_DOUBT, _RETARDED_DOUBT, _OCTUPOLE_DOUBT = 0.006, 0.035, 0.02
# The same for a point of contact, over the image's squared contrast, against a solve that is twice as fine.
_CONTACT_DOUBT = 0.05


@dataclass(frozen=True)
class LeftOut:
    """Shares by which `exact` should differ from `dipole`: in all, and from each cause alone.

    Each is the worst over the mean shift, the complex mean shift and the complex shift of the most moved mode.
    """

    total: float
    other_modes: float
    mirror_image: float
    multipoles: float
    mean_shift_pm: float  # the estimate with all three


def left_out(sensor: Sensor) -> LeftOut:
    """From the particle's next multipoles, and its dipole's own field as the resonator returns it."""
    mode = sensor.mode
    t = sensor.particle.t_matrix(mode, mode.wavenumber(mode.x), SURVEY_ORDER).dense()
    at = link_at_pole(Geometry(mode, sensor.distance_nm, t.order, t.order), False)
    amplitudes = sensor.amplitudes(t.order)
    modes = np.diag(neighbour_reflection(mode, sensor.distance_nm)[[1, 0, 1]])
    image = plane_reflection(mode, sensor.particle, sensor.distance_nm)
    dipole, slope = t.only(1, electric=True), mismatch_series(mode)[1]

    def shifts(t: TMatrix, returned: Complex) -> Complex:
        loop = returned @ np.linalg.inv(np.eye(3) - t.dipole() @ returned)
        coupling = 1j * at.matrix(TMatrix(t.matrix + t.matrix[:, :3] @ loop @ t.matrix[:3])) / slope
        mean, moves = amplitudes.conj() @ coupling @ amplitudes, np.linalg.eigvals(coupling)
        return np.array([mean.real, mean, moves[np.abs(moves).argmax()]])

    plain = shifts(dipole, 0 * image)
    # Below this, T is the rounding noise of a particle that matches its medium.
    if np.abs(t.matrix).max() < 1e-12 * sensor._particle_size**3:
        return LeftOut(0.0, 0.0, 0.0, 0.0, 0.0)
    cases = (t, modes + image), (dipole, modes), (dipole, image), (t, 0 * image)
    found = [shifts(*case) for case in cases]
    total, *causes = (float((np.abs(each - plain) / np.maximum(np.abs(each), 1e-300)).max()) for each in found)
    return LeftOut(total, causes[0], causes[1], causes[2], -mode.pm_per_unit * float(found[0][0].real))


@cached
def rod_error(sensor: Sensor, method: Method) -> float:
    """A bound on the relative error of a rod's response. For `exact` it includes the multipoles that are cut off."""
    rod, order = _rod(sensor), sensor.order(method)
    error = rod.relative_error(sensor.mode, method == "perturbation", order)
    if method != "exact" or not error:
        return error
    # Feedback multiplies the change that an error in T makes.
    at, t = sensor._link(method), sensor.t_matrix(method, sensor.mode.x, order).dense()
    whole, moved = at.matrix(t), at.matrix(TMatrix(t.matrix * (1 + 1e-6)))
    gain = max(float(np.abs(moved - whole).max() / (np.abs(whole).max() or 1)) / 1e-6, 1.0)
    error, share = gain * error, sensor._image_share
    if share:
        size = _size(rod, sensor.mode)
        effect = float(np.abs(replace(at, reflection=None).matrix(t) - whole).max() / (np.abs(whole).max() or 1))
        doubt = _IMAGE_DOUBT + _RETARDED_DOUBT * size**2 + rod.outer_radius_nm / sensor.mode.radius_nm
        doubt += _contact_doubt(sensor, rod)
        cut = sensor.truncation_error() if order > HARMONICS else _OCTUPOLE_DOUBT * size**4
        error += share * (effect * doubt + cut)
    if share < 1:
        # What follows falls off geometrically with the gap.
        ratio = (rod.outer_radius_nm / (2 * sensor.distance_nm - rod.outer_radius_nm)) ** 2
        error += (1 - share) * sensor.truncation_error() * min(max(ratio / max(1 - ratio, 1e-9), 1.0), order)
    return error


def error_coupling(sensor: Sensor, method: Method) -> Complex:
    """An H whose mean shift bounds the error of the complex one: the dipoles' errors, added without their phases."""
    rod, mode = _rod(sensor), sensor.mode
    along, across = np.abs(rod.dipoles(mode, method == "perturbation", sensor.order(method)))
    field = link_at_pole(Geometry(mode, sensor.distance_nm, 1, 1), False).drive[mode.row, :, 0]
    sizes = field.conj()[:, None] * rod.turned(AxialTMatrix.of_dipole(along, across)).dipole() * field
    return np.asarray(-rod_error(sensor, method) * sizes / abs(mismatch_series(mode)[1]))


def shift_error_pm(sensor: Sensor, method: Method, found: FirstOrder | None = None) -> float:
    """A bound on the error of a rod's mean shift, and of half its mean broadening. `found` saves a solve."""
    amplitudes, found = sensor.amplitudes(1), found or sensor.first_order(method)
    of_dipoles = -sensor.mode.pm_per_unit * (amplitudes.conj() @ error_coupling(sensor, method) @ amplitudes).real
    whole = math.hypot(found.mean_shift_pm, (found.mean_broadening_pm or 0) / 2)
    return max(float(of_dipoles), rod_error(sensor, method) * whole)


def _contact_doubt(sensor: Sensor, rod: Rod) -> float:
    """In contact the charge gathers more sharply than its modes resolve, most along a line or a face on dense glass."""
    thin, cos = min(rod.radius_nm, rod.length_nm / 2), abs(float(rod.axis[2]))
    gap = sensor.distance_nm - rod.contact_distance_nm(sensor.mode.radius_nm)
    lifts = {"capsule": rod.length_nm * cos, "spheroid": math.inf}
    lift = lifts.get(rod.shape, min(rod.length_nm * cos, 2 * rod.radius_nm * math.sqrt(max(1 - cos**2, 0))))
    extent = 1 + 3 * math.exp(-lift / (0.2 * thin))
    return _CONTACT_DOUBT * extent * image_contrast(sensor.mode) ** 2 * math.exp(-gap / (0.05 * thin))


def _rod(sensor: Sensor) -> Rod:
    assert isinstance(sensor.particle, Rod)
    return sensor.particle
