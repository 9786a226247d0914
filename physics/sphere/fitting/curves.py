"""What an experiment would measure for trial spheres: many radii at once, or the mean over a spread."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np
from scipy.special import roots_legendre

from physics._damping import Electrons
from physics.arrays import Integers, Real
from physics.mie.angular import pi_tau
from physics.mie.far_field import coefficient_batches
from physics.progress import Progress, unwatched
from physics.sphere._damped import damped
from physics.sphere.layers import Layers
from physics.sphere.sizes import SizeDistribution

MAX_SIZE_PARAMETER = 5000.0
# `Experiment.cost` of one mean over sizes, and the fewest and most radii that it may take.
_MEAN_WORK, _MEAN_RADII = 4e6, (40, 1500)
_NO_WIDTH = 1e-5
# The standard deviations of a spread that hold all but 10⁻⁴ of its spheres, below and above; and the least share of
# the nominal radius that still scatters.
SPREAD_BELOW, SPREAD_ABOVE, _LEAST_FACTOR = -4.5, 4.0, 0.03
# The signal grows as r⁶ up to about this size parameter, and then about as r³. Each power moves the light of a spread
# up by its own width, in standard deviations.
_RAYLEIGH_UP_TO, _RAYLEIGH_POWER, _LATER_POWER = 4, 6, 3
# A spread's tail is followed to this size parameter, a little past any nominal sphere's.
_LARGEST_TAIL = 1.5 * MAX_SIZE_PARAMETER
# A trial's relative index, and its contrast with the medium, stay above this, which keeps sizes and steps finite.
_LEAST_INDEX = 1e-3
# The lattice of a mean steps by the first in x for a sphere with a ripple, which takes the contrast given, and
# otherwise by the second; and never by more than the third in ln r.
_RIPPLE_NODES, _SMOOTH_NODES, _COARSEST_NODES, _RIPPLE_CONTRAST = 0.01, 0.15, 0.06, 0.05
# The trapezoid rule is exact for a Gaussian at this many nodes to its width. In ln r a normal distribution is skewed,
# and takes the second times its width more.
_NODES_PER_WIDTH, _SKEW_NODES = 1.5, 6
# The lattices that are remembered, for the derivatives of one step; and the values that each may hold.
_LATTICES, _LATTICE_VALUES = 4, 5e6
# Light crosses a layer whose relative index has an imaginary part below this.
_CLEAR = 0.2
# A search steps by this much in x·|m − 1|: over a pattern's fringes within the limits given, and over a spectrum's
# swings.
_FRINGE_STEP, _FRINGE_LIMITS, _SWING_STEP, _LEAST_SWING_STEP = 0.02, (0.02, 0.2), 0.12, 0.05
# Summing this many angles costs as much as the coefficients do, and with arranging them they cost this many solves.
_ANGLES_PER_SOLVE, _ARRANGED = 150, 1.5
# A table of angular functions has this many times the orders needed, so that a slightly larger sphere finds it ready.
_HEADROOM = 1.1
# Gauss nodes over a cone: this many for each radian of x·θ, over which the forward lobes swing, and a few more.
_CONE_NODES, _SPARE_NODES = 0.6, 5


@dataclass(frozen=True)
class Trial:
    """A sphere to compare with the data.

    Attributes:
        index_shift: Added to the outer layer's absolute index at every wavelength.
        core_ratio: For two layers; None keeps the experiment's own.
        width: That of a `SizeDistribution`.
    """

    radius_nm: float
    index_shift: float = 0.0
    core_ratio: float | None = None
    width: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Experiment(ABC):
    """Where a signal was measured, and the sphere's known properties.

    Attributes:
        axis: Angles in degrees, or vacuum wavelengths in nm.
        unit_sphere: The sphere at an outer radius of 1 nm; for a spectrum, one for each wavelength.
        medium_index: Likewise.
        shape: That of any spread of sizes.
        metals, damping: The electrons of each layer that is a metal, and how many times their surface damping acts.
    """

    axis: Real
    unit_sphere: Layers
    medium_index: Real
    shape: Literal["normal", "lognormal"] = "normal"
    metals: tuple[Electrons | None, ...] = ()
    damping: float = 0.0
    _known: dict[object, dict[float, Real]] = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def wavenumber(self) -> float:
        """The greatest k in the medium, per nm."""
        return float(self.unit_sphere.size.max())

    @abstractmethod
    def curves(self, radii_nm: Real, trial: Trial, progress: Progress = unwatched) -> Real:
        """The signal of single spheres like `trial` at each of these radii, shape (radii, axis)."""

    @abstractmethod
    def cost(self, radii_nm: Real) -> Real:
        """The work of each of those curves, in the units of `Layers.cost`."""

    @abstractmethod
    def step(self, trial: Trial) -> float:
        """The step in size parameter at which a search cannot miss a minimum."""

    def at(self, points: Integers) -> Self:
        """The same experiment at some of its points."""
        return replace(self, axis=self.axis[points])

    def sphere(self, trial: Trial) -> Layers:
        """`unit_sphere` with the index and the core of `trial`."""
        sizes, indices = self.unit_sphere.sizes.copy(), self.unit_sphere.indices.copy()
        if trial.index_shift:
            shifted = indices[-1].real + trial.index_shift / self.medium_index
            indices[-1] = np.maximum(shifted, _LEAST_INDEX) + 1j * indices[-1].imag
        if trial.core_ratio is not None:
            sizes[0] = trial.core_ratio * sizes[-1]
        return Layers(sizes, indices)

    def spheres(self, radii_nm: Real, trial: Trial) -> Layers:
        """`sphere` at each of these radii, along a new last axis, with any surface damping."""
        medium, k = self.medium_index[..., None], self.unit_sphere.size[..., None]
        return damped(self.sphere(trial).scaled(radii_nm), self.metals, 2 * np.pi * medium / k, medium, self.damping)

    def moved(self, source: str, offset: float) -> Self:
        """The experiment if a held input were off by this much.

        "index" is the outer layer's, and "core index" that of all others. "dispersion" is how much more the outer index
        rises over an octave towards the blue. "calibration" is how many ppm longer all wavelengths are. What covers a
        metal's "surface" acts as a denser medium.
        """
        sizes, indices, medium = self.unit_sphere.sizes, self.unit_sphere.indices.copy(), self.medium_index
        if source == "angle":
            return replace(self, axis=self.axis + offset)
        if source in ("medium", "surface"):
            denser = 1 + offset / medium
            return replace(self, unit_sphere=Layers(sizes * denser, indices / denser), medium_index=medium + offset)
        if source == "calibration":
            longer = 1 + offset * 1e-6
            if medium.ndim:
                indices = np.array([np.interp(self.axis * longer, self.axis, layer) for layer in indices])
            return replace(self, unit_sphere=Layers(sizes / longer, indices))
        shape = np.log2(np.median(self.axis) / self.axis) if source == "dispersion" else 1.0
        layers = slice(-1) if source == "core index" else -1
        indices[layers] = np.abs(indices[layers].real + offset * shape / medium) + 1j * indices[layers].imag
        return replace(self, unit_sphere=Layers(sizes, indices))

    def curve(self, trial: Trial, progress: Progress = unwatched) -> Real:
        """The mean signal of one sphere.

        A spread is summed on a lattice of radii that stays put as the trial moves. Its resonances then cannot make
        the misfit jagged in the radius and the width, and each of its curves is computed once.
        """
        if trial.width < _NO_WIDTH:
            return np.asarray(self.curves(np.array([trial.radius_nm]), trial, progress)[0])
        sizes = SizeDistribution(self.shape, trial.width)
        low, high = np.log(self.reach_nm(trial))
        count = np.clip(_MEAN_WORK / self.cost(np.exp(np.linspace(low, high, 9))).mean(), *_MEAN_RADII)
        size_step = _RIPPLE_NODES if self._contrast(trial) > _RIPPLE_CONTRAST else _SMOOTH_NODES
        finest = min(size_step / (self.wavenumber * trial.radius_nm), _COARSEST_NODES)
        widest = trial.width / (_NODES_PER_WIDTH + _SKEW_NODES * trial.width * (self.shape == "normal"))
        # Rounding down to a power of two loses √2 on average.
        step = 2.0 ** math.floor(math.log2(min(max(finest, math.sqrt(2) * (high - low) / count), widest)))
        nodes = step * np.arange(math.floor(low / step), math.ceil(high / step) + 1)
        if (key := (trial.index_shift, trial.core_ratio)) not in self._known and len(self._known) >= _LATTICES:
            del self._known[next(iter(self._known))]
        known = self._known.setdefault(key, {})
        if len(known) * self.axis.size > _LATTICE_VALUES:
            known.clear()
        if missing := [node for node in nodes.tolist() if node not in known]:
            known.update(zip(missing, self.curves(np.exp(missing), trial, progress), strict=True))
        factors = np.exp(nodes) / trial.radius_nm
        return np.asarray(
            (sizes.density(factors) * factors * step) @ np.array([known[node] for node in nodes.tolist()])
        )

    def reach_nm(self, trial: Trial) -> tuple[float, float]:
        """The radii between which a spread gives all but about 10⁻⁴ of its signal."""
        sizes = SizeDistribution(self.shape, trial.width)
        small = self.wavenumber * trial.radius_nm * float(sizes.factor(3 * trial.width)) < _RAYLEIGH_UP_TO
        power = _RAYLEIGH_POWER if small else _LATER_POWER
        low, high = trial.radius_nm * sizes.factor([SPREAD_BELOW, SPREAD_ABOVE + power * trial.width])
        return max(low, _LEAST_FACTOR * trial.radius_nm), min(high, _LARGEST_TAIL / self.wavenumber)

    def _contrast(self, trial: Trial) -> float:
        """The greatest |m − 1| of a layer that light can cross, which sets how fast the signal changes with size."""
        indices = self.sphere(trial).indices
        return float(np.abs(indices.real - 1)[indices.imag < _CLEAR].max(initial=_LEAST_INDEX))

    def _orders(self, radii_nm: Real) -> Real:
        return Layers.of([self.wavenumber * radii_nm], [1]).cost * self.unit_sphere._layer_cost


@dataclass(frozen=True, kw_only=True)
class PatternExperiment(Experiment):
    """dC_sca/dΩ in nm²/sr against the scattering angle, for light polarised relative to the scattering plane."""

    polarization: Literal["unpolarized", "perpendicular", "parallel"] = "unpolarized"
    _angular: list[Real] = field(default_factory=list, init=False, repr=False, compare=False)

    def curves(self, radii_nm: Real, trial: Trial, progress: Progress = unwatched) -> Real:
        spheres = self.spheres(radii_nm, trial)
        curves = np.zeros((radii_nm.size, self.axis.size))
        # S₁ pairs a with π and b with τ, and S₂ the other way round.
        pairings = {"perpendicular": [1], "parallel": [-1], "unpolarized": [1, -1]}[self.polarization]
        for batch, coefficients in coefficient_batches(list(spheres.sizes), list(spheres.indices), progress):
            angular = self._table(coefficients.shape[1])
            for pairing in pairings:
                rows = np.ascontiguousarray(np.moveaxis(coefficients[::pairing], 0, 1)).reshape(len(angular), -1)
                parts = (rows.view(float).T @ angular).reshape(batch.size, 2, -1)
                curves[batch] += np.einsum("rca,rca->ra", parts, parts)
        curves /= len(pairings) * self.wavenumber**2
        return curves

    def cost(self, radii_nm: Real) -> Real:
        return np.asarray(
            self._orders(radii_nm) * (_ARRANGED + self.axis.size / _ANGLES_PER_SOLVE) + self.axis.size / 2
        )

    def step(self, trial: Trial) -> float:
        return float(np.clip(_FRINGE_STEP / self._contrast(trial), *_FRINGE_LIMITS))

    def _table(self, order: int) -> Real:
        """Rows π₁, τ₁, π₂, τ₂, ..., each times (2n+1)/(n(n+1))."""
        if not self._angular or len(self._angular[0]) < 2 * order:
            n = np.arange(1.0, _HEADROOM * order + 1)[:, None, None]
            table = np.stack(pi_tau(np.radians(self.axis), len(n)), axis=1) * ((2 * n + 1) / (n * (n + 1)))
            self._angular[:] = [table.reshape(2 * len(n), -1)]
        return self._angular[0][: 2 * order]


@dataclass(frozen=True, kw_only=True)
class ExtinctionExperiment(Experiment):
    """C_ext in nm² against the vacuum wavelength, less what is scattered within `acceptance_deg` of the beam."""

    acceptance_deg: float = 0.0

    def curves(self, radii_nm: Real, trial: Trial, progress: Progress = unwatched) -> Real:
        spheres = self.spheres(radii_nm, trial)
        lost = self._beyond_cone(spheres, progress) if self.acceptance_deg else spheres.efficiencies(progress).q_ext
        return np.asarray((lost * np.pi * radii_nm**2).T)

    def cost(self, radii_nm: Real) -> Real:
        angles = 2 * self._nodes(self.wavenumber * radii_nm)
        cone = _ARRANGED + angles / _ANGLES_PER_SOLVE if self.acceptance_deg else 1
        return np.asarray(cone * self._orders(radii_nm) * self.unit_sphere.size.sum() / self.wavenumber)

    def step(self, trial: Trial) -> float:
        return max(_SWING_STEP / self._contrast(trial), _LEAST_SWING_STEP)

    def at(self, points: Integers) -> Self:
        sphere = Layers(self.unit_sphere.sizes[:, points], self.unit_sphere.indices[:, points])
        return replace(self, axis=self.axis[points], unit_sphere=sphere, medium_index=self.medium_index[points])

    def _nodes(self, size: Real) -> Real:
        return np.asarray(np.ceil(_CONE_NODES * size * math.radians(self.acceptance_deg)) + _SPARE_NODES)

    def _beyond_cone(self, spheres: Layers, progress: Progress) -> Real:
        """Q_ext − ∫(|S₁|² + |S₂|²) sin θ dθ/x² over the cone, with S₁ ± S₂ = Σ (2n+1)/(n(n+1))·(a ± b)(π ± τ)."""
        x, half = spheres.size.ravel(), math.radians(self.acceptance_deg) / 2
        lost = np.empty(x.size)
        for batch, (a, b) in coefficient_batches(list(spheres.sizes), list(spheres.indices), progress):
            n, (nodes, weights) = np.arange(1.0, len(a) + 1), roots_legendre(int(self._nodes(x[batch]).max()))
            theta = half * (nodes + 1)
            pi, tau = (each * ((2 * n + 1) / (n * (n + 1)))[:, None] for each in pi_tau(theta, len(a)))
            light = sum(((pi + sign * tau).T @ (a + sign * b).view(float)) ** 2 for sign in (1, -1))
            collected = (half * weights * np.sin(theta) @ light).reshape(-1, 2).sum(axis=1) / 2
            lost[batch] = (2 * (2 * n + 1) @ (a + b).real - collected) / x[batch] ** 2
        return lost.reshape(spheres.size.shape)
