"""A sphere of any number of layers, as the size parameters and relative indices that the Mie core takes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from physics.arrays import Complex, Real
from physics.errors import InputError, passive_index, positive, within
from physics.mie.far_field import Efficiencies, layered_efficiencies
from physics.mie.fields import NearField, plane_wave_field
from physics.progress import Progress, unwatched
from physics.sphere.single import SIZE_PARAMETER_LIMITS, check_layers, size_parameter

# Recurrence steps through all the shells of one sphere: a few seconds, and some 200 MB.
MAX_SHELL_STEPS = 2e6


@dataclass(frozen=True)
class Layers:
    """One sphere or an array of them. Both arrays have the layer on their first axis, from the core outwards.

    Attributes:
        sizes: k·r of each layer's outer edge, with k in the medium.
        indices: Each layer's index over the medium's.
    """

    sizes: Real
    indices: Complex

    @classmethod
    def of(cls, sizes: Sequence[ArrayLike], indices: Sequence[ArrayLike]) -> "Layers":
        """From values that broadcast."""
        arrays = np.broadcast_arrays(*sizes, *indices)
        return cls(np.array(arrays[: len(sizes)], dtype=float), np.array(arrays[len(sizes) :], dtype=complex))

    @property
    def size(self) -> Real:
        """The outer size parameter x."""
        return np.asarray(self.sizes[-1])

    @property
    def steps(self) -> float:
        """Recurrence steps of the longest recurrence in any layer: the greater of x and |m|·x."""
        return float(max(self.size.max(), np.abs(self.sizes * self.indices).max()))

    @property
    def cost(self) -> Real:
        """The work of solving each sphere, in orders of a homogeneous one."""
        return np.asarray((self.size + 7 * np.cbrt(self.size) + 4) * self._layer_cost)

    @property
    def _layer_cost(self) -> int:
        """A shell takes about five times as long as the core."""
        return 5 * len(self.sizes) - 4

    def scaled(self, factors: ArrayLike) -> "Layers":
        """Each sphere enlarged as a whole by each of `factors`, which run along a new last axis."""
        sizes = self.sizes[..., None] * np.asarray(factors)
        return Layers(sizes, np.broadcast_to(self.indices[..., None], sizes.shape))

    def efficiencies(self, progress: Progress = unwatched) -> Efficiencies:
        return layered_efficiencies(list(self.sizes), list(self.indices), progress)

    def field(self, kx: ArrayLike, ky: ArrayLike, kz: ArrayLike, progress: Progress = unwatched) -> NearField:
        """E and H around a single sphere at the points k·(x, y, z), as `physics.near_field` defines them."""
        return plane_wave_field(kx, ky, kz, self.sizes.tolist(), self.indices.tolist(), progress)


def layered(
    layer_radii_nm: Sequence[ArrayLike],
    layer_indices: Sequence[ArrayLike],
    wavelength_nm: ArrayLike,
    medium_index: ArrayLike = 1.0,
) -> Layers:
    """Check a sphere given by the outer radius and absolute index of each layer, from the core outwards.

    Every entry broadcasts with the others and with the wavelength and the medium.

    Example:
        >>> print(f"{layered([100, 300, 525], [1.55] * 3, 632.8).efficiencies().q_ext:.5f}")  # Bohren & Huffman
        3.10543
    """
    if not len(layer_radii_nm) or len(layer_radii_nm) != len(layer_indices):
        raise InputError(
            f"layer_radii_nm has {len(layer_radii_nm)} entries and there are {len(layer_indices)} indices: "
            "give one of each for every layer"
        )
    medium = positive("medium_index", medium_index)
    wavenumber = size_parameter(1.0, wavelength_nm, medium)
    layers = Layers.of(
        [wavenumber * positive("layer_radii_nm", radius) for radius in layer_radii_nm],
        [passive_index("index", index) / medium for index in layer_indices],
    )
    if np.any(np.diff(layers.sizes, axis=0) < 0):
        raise InputError("layer_radii_nm must rise from the core outwards: they are radii, not thicknesses")
    within("size parameter 2π·medium·(last of layer_radii_nm)/wavelength_nm", layers.size, *SIZE_PARAMETER_LIMITS)
    check_layers([layers.sizes], [layers.indices])
    if (steps := (len(layer_radii_nm) - 1) * layers.steps) > MAX_SHELL_STEPS:
        raise InputError(
            f"layer_radii_nm is refused: its shells times |m|·x come to {steps:.3g}, and the limit is "
            f"{MAX_SHELL_STEPS:g}; use fewer or smaller layers"
        )
    return layers
