"""What is searched, and the mode numbers that many trial spheres give to a set of peaks.

A trial sphere is a row (ln a, n, G, C), for the radius a in nm and the index n − G·t + C·B(t) at t = λ/λ₀ − 1.
B(t) = ((1 + t)⁻² − 1 + 2t)/3 ≈ t² is the curvature of Cauchy's formula.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from physics.arrays import Integers, Real
from physics.errors import InputError, within
from physics.progress import Progress, unwatched
from physics.sizing.modes import CONTRAST_LIMITS, contrast, exact_poles, mode_table
from physics.sizing.peaks import Peaks

Flags = NDArray[np.bool_]

RADIUS_LIMITS_UM = (0.2, 200.0)
MAX_RADIAL_ORDER = 18
# A spectrum shows at most this many neighbouring radial orders.
ORDERS_AT_ONCE = 6
# Mean and standard deviation of G and C at `_PRIOR_NM` and beyond. Water has G = 0.018, and polystyrene 0.07.
_SLOPE_PRIOR, _CURVATURE_PRIOR = (0.025, 0.035), (0.015, 0.05)
_PRIOR_NM = 600
# A prior of the first width holds its column, and one of the second leaves it free.
_HELD, _FREE = 1e-8, 1e3
# A trial's relative index is kept above this, so that it has a contrast.
_LEAST_M = 1.005
# ν is smooth enough across a band for a polynomial through so many places.
_NODES = 5
# A line wider than this share of its family's spacing is no longer a line.
_WIDEST_LINE = 0.6
# The lines move in proportion to a change of the index up to this size.
_STRAIGHT_STEP = 0.005
# Trials closer than this in their first family's ν, and in index, lead to the same fit.
_SAME_NU, _SAME_INDEX = 0.2, 0.08


@dataclass(frozen=True)
class Search:
    """Which spheres to consider.

    Attributes:
        index: The range of the sphere's index in the middle of the peaks. Equal ends fix it.
        medium: The index around the sphere, or pairs of rising wavelength in nm and index.
        dispersion: Whether the index may vary with wavelength.
        highest_order: The highest radial order that a line may have.
        shell_index: That of a concentric shell, whose thickness is then fitted; `index` is the core's.
        shell_index_error: Its standard deviation.
    """

    radius_um: tuple[float, float] = (0.5, 50.0)
    index: tuple[float, float] = (1.3, 1.7)
    medium: float | tuple[tuple[float, float], ...] = 1.0
    dispersion: bool = True
    highest_order: int = MAX_RADIAL_ORDER
    shell_index: float | None = None
    shell_index_error: float = 0.0

    def __post_init__(self) -> None:
        within("radius_um", self.radius_um, *RADIUS_LIMITS_UM)
        within("index", self.index, 1, 5)
        within("medium", np.asarray(self.medium, dtype=float).reshape(-1, np.ndim(self.medium) or 1)[:, -1], 0.5, 5)
        within("highest_order", self.highest_order, 1, MAX_RADIAL_ORDER)
        within("shell_index", 1 if self.shell_index is None else self.shell_index, 1, 5)
        within("shell_index_error", self.shell_index_error, 0, 1)
        for name, (low, high) in ("radius_um", self.radius_um), ("index", self.index):
            if low > high:
                raise InputError(f"the range of {name}, {low:g} to {high:g}, is refused: it must rise")

    def medium_index(self, wavelength_nm: Real | float) -> Real:
        table = np.array(self.medium if isinstance(self.medium, tuple) else [(0, self.medium)])
        return np.asarray(np.interp(wavelength_nm, *table.T))

    def index_range(self, wavelength_nm: float) -> tuple[float, float]:
        """The part of `index` that is high enough above the medium's to hold light."""
        least = float(self.medium_index(wavelength_nm)) / np.sqrt(1 - CONTRAST_LIMITS[0] ** 2)
        if self.index[1] < least:
            raise InputError(f"a sphere holds light in this medium only with an index above {least:.4g}")
        return max(self.index[0], float(least)), self.index[1]


def index_terms(wavelength_nm: Real, centre_nm: float) -> Real:
    """The factors of n, G and C in the index, along a new first axis."""
    t = wavelength_nm / centre_nm - 1
    return np.stack([np.ones_like(t), -t, ((1 + t) ** -2 - 1 + 2 * t) / 3])


def _dispersion_prior(search: Search, centre_nm: float) -> Real:
    """Rows of mean and standard deviation for G and C. They grow towards the blue as Cauchy's 1/λ²."""
    scale = max(1.0, (_PRIOR_NM / centre_nm) ** 2) if search.dispersion else 0.0
    return np.asarray(scale * np.array([_SLOPE_PRIOR, _CURVATURE_PRIOR]))


@dataclass(frozen=True)
class Numbers:
    """ν and its derivatives at a band's nodes, each with the axes (sphere, family, node)."""

    nu: Real
    by_size: Real  # ∂ν/∂ln a
    by_index: Real  # ∂ν/∂n
    sharp: Flags  # (sphere, family): whether the family has lines in the band
    by_shell: tuple[Real, ...] = ()  # ∂ν/∂ of a shell's index and thickness


class Band:
    """Peaks with the search that they are fitted in. Mode numbers are found at a few nodes, and interpolated.

    Attributes:
        orders: The radial orders tried. Family 0 is TE of the lowest.
        at_peaks, slope_at_peaks: From values at the nodes to values, and to slopes per nm, at the peaks.
        prior_mean, prior_spread: Of a trial sphere. The radius has no weight, and the index next to none.
    """

    def __init__(
        self, peaks: Peaks, search: Search, centre_nm: float, lowest_order: int = 1, progress: Progress = unwatched
    ) -> None:
        self.peaks, self.search, self.centre_nm = peaks, search, centre_nm
        self.index_range = low, high = search.index_range(centre_nm)
        medium = float(search.medium_index(centre_nm))
        self.orders = range(lowest_order, min(lowest_order + ORDERS_AT_ONCE, search.highest_order + 1))
        self.table = mode_table(low / medium, high / medium, self.orders, progress)
        self.families = 2 * len(self.orders)

        logs = np.log(peaks.wavelength_nm)
        middle, half = (logs[0] + logs[-1]) / 2, max((logs[-1] - logs[0]) / 2, 1e-6)
        nodes = chebyshev.chebpts2(_NODES)
        self.nodes_nm = np.exp(middle + half * nodes)
        series, places = np.linalg.inv(chebyshev.chebvander(nodes, _NODES - 1)), (logs - middle) / half
        self.at_peaks: Real = chebyshev.chebval(places, series)
        self.slope_at_peaks: Real = chebyshev.chebval(places, chebyshev.chebder(series)) / (half * peaks.wavelength_nm)
        self.span_nm = float(np.ptp(peaks.wavelength_nm)) * (len(peaks) + 1) / (len(peaks) - 1)

        dispersion = _dispersion_prior(search, centre_nm)
        self.prior_mean = np.array([0, (low + high) / 2, *dispersion[:, 0]])
        self.prior_spread = np.maximum([_FREE, (high - low) / np.sqrt(2 * np.pi), *dispersion[:, 1]], _HELD)
        # The columns of a trial that are evenly likely within a range, and the longest straight step of each column.
        self._ranges = {1: self.index_range}
        self._straight = np.array([np.inf, _STRAIGHT_STEP, np.inf, np.inf])

    def sizes(self, spheres: Real, wavelength_nm: Real) -> tuple[Real, Real]:
        """The size parameter inside and the relative index, as (sphere, wavelength)."""
        index = spheres[:, 1:4] @ index_terms(wavelength_nm, self.centre_nm)
        medium = self.search.medium_index(wavelength_nm)
        index = np.maximum(index, _LEAST_M * medium)
        return 2 * np.pi * np.exp(spheres[:, :1]) * index / wavelength_nm, index / medium

    def _layers(self, spheres: Real, wavelength_nm: Real) -> Real:
        """The arguments of `_layered.mode_numbers`, as (argument, sphere, wavelength)."""
        z, m = self.sizes(spheres, wavelength_nm)
        return np.stack([z / m, m, m, np.ones_like(m)])

    def numbers(self, spheres: Real) -> Numbers:
        z, m = self.sizes(spheres, self.nodes_nm)
        c = contrast(m)
        nu, by_size, by_contrast = self.table.numbers(z, c)
        index = m * self.search.medium_index(self.nodes_nm)
        by_index = (by_size + by_contrast / (m**2 * c)[..., None]) / index[..., None]
        nu, by_size, by_index = (each.swapaxes(1, 2) for each in (nu, by_size, by_index))
        return Numbers(nu, by_size, by_index, self.sharp(z[:, 0], c[:, 0]))

    def sharp(self, z: Real, c: Real) -> Flags:
        """Whether each family has lines at all."""
        return np.asarray(self.table.width(z, c) < _WIDEST_LINE)

    def _values(self, spheres: Real, wavelength_nm: Real) -> tuple[Real, Flags]:
        """ν alone, as (sphere, wavelength, family), and whether each family has lines."""
        z, m = self.sizes(spheres, wavelength_nm)
        c = contrast(m)
        return self.table.values(z, c), self.sharp(z[:, 0], c[:, 0])

    def _columns(self, slopes: list[Real]) -> Real:
        """The Jacobian as (sphere, column, peak), from each peak's slopes in the order of `Numbers`."""
        terms = index_terms(self.peaks.wavelength_nm, self.centre_nm)
        return np.concatenate([slopes[0][:, None], slopes[1][:, None] * terms], axis=1)

    def _exact(
        self, spheres: Real, lines: tuple[Integers, Integers], family: Integers, l: Integers, miss: Real, by_size: Real
    ) -> Real:
        """ν at the peaks of `lines` (sphere, peak), from the exact poles, which lie about the share `miss` away."""
        # The measured wavelength is so near the line's that the pole belongs to the same index.
        z, m = (each[lines] for each in self.sizes(spheres, self.peaks.wavelength_nm))
        x = exact_poles(l, family, m, z / m * (1 + miss)).real
        return np.asarray(l + 0.5 + by_size * np.log(z / (m * x)))

    def _cells(self, spheres: Real, nu: Real, shown: Flags) -> Real:
        """Rows that are equal for trials that lead to the same fit. `nu` is in the middle of the band."""
        rounded = np.round([nu[:, 0] / _SAME_NU, spheres[:, 1] / _SAME_INDEX])
        return np.column_stack([*rounded, shown.argmax(axis=1)])
