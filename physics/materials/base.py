"""What every material offers: a range-checked index, and its continuation to complex frequency."""

import cmath
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from physics.arrays import Complex, Real
from physics.errors import InputError, passive_index, positive

HC_EV_NM = 1239.841984
# Converting units can move a table's end point by a few units in the last place; it still counts as inside.
_END_TOLERANCE = 1e-12
# A smaller step in n + ik goes unremarked: one kelvin changes the index of water as much.
_NOTICEABLE_STEP = 1e-4
# A single wavelength is told of a step if it lies this share past it, so that a sweep across the step is told too.
_NEAR_STEP = 0.02
# No gas at ordinary pressure has an index above this, and no liquid one below it.
_DENSEST_GAS = 1.01

Span = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Material(ABC):
    """An immutable, hashable source of n + ik against vacuum wavelength. `citation` is plain text."""

    name: str = ""
    citation: str = ""

    @property
    def ranges_nm(self) -> tuple[tuple[float, float], ...]:
        """The wavelength intervals that have data, end points included."""
        return ((0.0, math.inf),)

    @property
    def gives_k(self) -> bool:
        """False where the source has no absorption data, so that k = 0 is an assumption."""
        return True

    @abstractmethod
    def _evaluate(self, wavelength_nm: Real) -> Complex:
        """n + ik at wavelengths known to be in range."""

    def covers(self, wavelength_nm: ArrayLike) -> np.typing.NDArray[np.bool_]:
        """Whether there are data at each wavelength."""
        return inside(wavelength_nm, *self.ranges_nm)

    def gives_k_at(self, wavelength_nm: float) -> bool:
        """As `gives_k`, at one wavelength."""
        return self.gives_k

    def sources(self, wavelength_nm: ArrayLike) -> tuple["Material", ...]:
        """The data sets that give the index at these wavelengths."""
        return (self,) if self.covers(wavelength_nm).any() else ()

    def cautions(self, wavelength_nm: ArrayLike) -> tuple[str, ...]:
        """Sentences on whatever is assumed, not measured, at these wavelengths."""
        return ()

    def smoothed(self) -> "Material":
        """The same data, with tables joined by monotone cubics instead of straight lines."""
        return self

    def range_nearest(self, wavelength_nm: float) -> tuple[float, float]:
        """The interval with data that holds this wavelength, or else the one closest to it."""
        return min(self.ranges_nm, key=lambda span: max(span[0] - wavelength_nm, wavelength_nm - span[1]))

    def describe_range(self) -> str:
        """The covered wavelengths in words."""
        if self.ranges_nm == ((0.0, math.inf),):
            return "every wavelength"
        return ", ".join(f"{low:.10g} to {high:.10g}" for low, high in self.ranges_nm) + " nm"

    def index(self, wavelength_nm: ArrayLike) -> Complex:
        """n + ik at vacuum wavelengths. Beyond the data it raises `InputError`: nothing is extrapolated."""
        wavelength = positive("wavelength_nm", wavelength_nm)
        outside = wavelength[~self.covers(wavelength)]
        if outside.size:
            raise InputError(
                f"{self.name} has data for {self.describe_range()}, not for {outside[0]:.10g} nm; "
                "choose another data set or type an index"
            )
        with np.errstate(all="ignore"):
            return passive_index(f"the index of {self.name}", self._evaluate(wavelength))

    def index_at_pole(self, wavenumber_per_nm: complex) -> complex:
        """The index at a complex vacuum wavenumber k' + ik'', as at a resonance.

        The permittivity is continued to first order, ε(k') + i k'' dε/dk. The slope is the secant over k' ± k'',
        the resonance's own width, cut to the data's range: a table's kinks then cannot stall a root search.
        """
        centre, width = wavenumber_per_nm.real, abs(wavenumber_per_nm.imag)
        wavelength = 2 * np.pi / centre
        permittivity = complex(self.index(wavelength)) ** 2
        shortest, longest = self.range_nearest(wavelength)
        low = max(centre - width, centre / 2, 2 * np.pi / longest)
        high = min(centre + width, 2 * np.pi / shortest) if shortest else centre + width
        if high > low:
            below, above = self.index(2 * np.pi / np.array([low, high])) ** 2
            permittivity += 1j * wavenumber_per_nm.imag * (above - below) / (high - low)
        return index_of_permittivity(permittivity)


def inside(wavelength_nm: ArrayLike, *spans: Span) -> np.typing.NDArray[np.bool_]:
    """Whether each wavelength lies in one of the intervals, end points included."""
    wavelength = np.asarray(wavelength_nm)
    found = np.zeros(wavelength.shape, dtype=bool)
    for low, high in spans:
        found |= (wavelength >= low * (1 - _END_TOLERANCE)) & (wavelength <= high * (1 + _END_TOLERANCE))
    return found


def clipped(spans: Iterable[Span], limits: Span) -> tuple[Span, ...]:
    """What is left of the intervals within `limits`."""
    cut = ((max(low, limits[0]), min(high, limits[1])) for low, high in spans)
    return tuple((low, high) for low, high in cut if low <= high)


def describe_wavelengths(wavelength_nm: Real) -> str:
    """Such as "at 390 nm" or "from 350 to 399 nm"."""
    low, high = wavelength_nm.min(), wavelength_nm.max()
    return f"at {low:.6g} nm" if low == high else f"from {low:.5g} to {high:.5g} nm"


def index_of_permittivity(permittivity: complex) -> complex:
    """√ε on the branch that continues a passive material: n > 0 for a dielectric and k > 0 for a metal."""
    index = cmath.sqrt(permittivity)
    return index if index.real + index.imag >= 0 else -index


@dataclass(frozen=True)
class Constant(Material):
    """One index for all wavelengths, or for those in `valid_nm`."""

    value: complex
    valid_nm: tuple[float, float] = (0.0, math.inf)

    @property
    def ranges_nm(self) -> tuple[tuple[float, float], ...]:
        return (self.valid_nm,)

    def index_at_pole(self, wavenumber_per_nm: complex) -> complex:
        """The same at any frequency. Root searches call this often, so the usual case skips the array checks."""
        low, high = self.valid_nm
        passive = self.value.imag >= 0 and self.value.real >= 0 and 0 < abs(self.value) < math.inf
        if passive and low * wavenumber_per_nm.real < 2 * math.pi < high * wavenumber_per_nm.real:
            return complex(self.value)
        return super().index_at_pole(wavenumber_per_nm)

    def _evaluate(self, wavelength_nm: Real) -> Complex:
        return np.full(wavelength_nm.shape, self.value, dtype=complex)


@dataclass(frozen=True)
class Joined(Material):
    """Data sets for separate bands of one material; where two overlap the first wins.

    `note` says what kind of sample the name stands for, and `caution` is a warning at every wavelength.
    """

    parts: tuple[Material, ...]
    note: str = ""
    caution: str = ""

    @cached_property
    def ranges_nm(self) -> tuple[tuple[float, float], ...]:
        merged: list[tuple[float, float]] = []
        for low, high in sorted(span for part in self.parts for span in part.ranges_nm):
            if merged and low <= merged[-1][1] * (1 + _END_TOLERANCE):
                low, reached = merged.pop()
                high = max(high, reached)
            merged.append((low, high))
        return tuple(merged)

    @property
    def gives_k(self) -> bool:
        return all(part.gives_k for part in self.parts)

    def gives_k_at(self, wavelength_nm: float) -> bool:
        return all(part.gives_k_at(wavelength_nm) for part in self.sources(wavelength_nm))

    def sources(self, wavelength_nm: ArrayLike) -> tuple[Material, ...]:
        return tuple(part for part, _ in self._shares(np.asarray(wavelength_nm)))

    def cautions(self, wavelength_nm: ArrayLike) -> tuple[str, ...]:
        wavelength = np.atleast_1d(wavelength_nm)
        shares = list(self._shares(wavelength))
        said = [self.caution] if self.caution and shares else []
        said += [caution for part, share in shares for caution in part.cautions(wavelength[share])]
        said += [words for span, words in self._steps if shares and _reaches(wavelength, span)]
        return tuple(dict.fromkeys(said))

    def smoothed(self) -> "Joined":
        return replace(self, parts=tuple(part.smoothed() for part in self.parts))

    def index_at_pole(self, wavenumber_per_nm: complex) -> complex:
        """From one data set alone, so that a step between two is never taken for dispersion."""
        wavelength = 2 * math.pi / wavenumber_per_nm.real
        for part in self.parts:
            if any(low <= wavelength <= high for low, high in part.ranges_nm):
                return part.index_at_pole(wavenumber_per_nm)
        return super().index_at_pole(wavenumber_per_nm)

    def _evaluate(self, wavelength_nm: Real) -> Complex:
        index = np.zeros(wavelength_nm.shape, dtype=complex)
        for part, share in self._shares(wavelength_nm):
            index[share] = part._evaluate(wavelength_nm[share])
        return index

    def _shares(self, wavelength_nm: Real) -> Iterator[tuple[Material, np.typing.NDArray[np.bool_]]]:
        """Each part in use, with the wavelengths that it answers for."""
        left = np.ones(wavelength_nm.shape, dtype=bool)
        for part in self.parts:
            if (share := left & part.covers(wavelength_nm)).any():
                yield part, share
                if not (left := left & ~share).any():
                    return

    @cached_property
    def _steps(self) -> list[tuple[Span, str]]:
        """Each step between two parts in words, with the band just past it in the part that is used second."""
        found = []
        for seam in sorted({end for part in self.parts for span in part.ranges_nm for end in span} - {0, math.inf}):
            sides = seam * np.array([1 - 1e-9, 1 + 1e-9])
            if not self.covers(sides).all():
                continue
            (below,), (above,) = map(self.sources, sides)
            if below != above and (step := abs(np.diff(self.index(sides))[0])) > _NOTICEABLE_STEP:
                rising = self.parts.index(below) < self.parts.index(above)
                band = (sides[1], seam * (1 + _NEAR_STEP)) if rising else (seam * (1 - _NEAR_STEP), sides[0])
                words = (
                    f"{self.name} passes from {below.name} to {above.name} at {seam:.5g} nm. "
                    f"Its index steps by {step:.2g} there, which is not a feature of the material."
                )
                found.append((band, words))
        return found


def _reaches(wavelength_nm: Real, span: Span) -> bool:
    """Whether the stretch from the shortest of these wavelengths to the longest overlaps `span`."""
    return bool(wavelength_nm.min() <= span[1] and wavelength_nm.max() >= span[0])
