"""The double layer in the fit.

A fit finds only ratios, so it holds χ(3)Φ₀ as a share of one component of χ(2), the largest. The intensity is then
still a quadratic form in (zzz, zxx, xxz), and is itself quadratic in that share.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from physics.arrays import Real
from physics.progress import Progress, unwatched
from physics.shg import ternary
from physics.shg.experiment import Experiment
from physics.shg.fitting.data import Dataset
from physics.shg.fitting.profile import Designs, Freed, Profile, Solution
from physics.shg.response import pair_products
from physics.shg.tensors import tilt_average

# The largest χ(3)Φ₀ that is sought, over the largest component of χ(2).
MAX_SHARE = 3.0
_COARSE_PIXELS = 60
_TILTS_DEG = np.arange(0.125, 180, 0.25)


@dataclass(frozen=True)
class Charges(Designs):
    """Designs whose `place` is the share of the charge `direction`. Three nodes give its parabola exactly."""

    sharp: ClassVar[bool] = True

    direction: tuple[complex, ...] = (0, 0, 0)

    @classmethod
    def along(
        cls, datasets: Sequence[Dataset], direction: tuple[complex, ...], stand_ins: Sequence[Experiment] = ()
    ) -> Self:
        """The charge's part may be taken from simpler `stand_ins`, one for each file."""
        shares, tables, norms = np.array([-MAX_SHARE, 0, MAX_SHARE]), [], []
        for data, experiment in zip(datasets, stand_ins or [each.experiment for each in datasets], strict=True):
            plain = replace(data, charge=(0, 0, 0)).design()
            rows = np.array(
                [charged(replace(data, experiment=experiment), direction, each).design() for each in shares]
            )
            tables.append((rows - rows[1]) / np.linalg.norm(rows[1]) + plain / np.linalg.norm(plain))
            norms.append(np.full(shares.size, np.linalg.norm(plain)))
        return cls(shares, 1.0, tuple(tables), tuple(norms), direction)

    @property
    def places(self) -> Real:
        return self.spreads

    def held_at(self, share: float) -> Designs:
        tables = tuple(np.tensordot(self.weights(share), each, 1)[None] for each in self.tables)
        return Designs(np.zeros(1), self.blur, tables, tuple(each[:1] for each in self.norms))


def charged(data: Dataset, direction: tuple[complex, ...], share: float = 1.0) -> Dataset:
    return replace(data, charge=tuple(share * each for each in direction))


def on_component(component: int, share: complex) -> tuple[complex, ...]:
    """The `Dataset.charge` that makes χ(3)Φ₀ this share of one component."""
    return tuple(share if at == component else 0.0 for at in range(3))


def on_largest(datasets: Sequence[Dataset], share: complex, freed: Freed) -> tuple[complex, ...]:
    """The charge that is this share of whichever component the data then make the largest."""
    tried = ([charged(data, on_component(component, share)) for data in datasets] for component in range(3))
    depths = [_where_largest(each, Designs.of(each), at, freed).chi_square for at, each in enumerate(tried)]
    return on_component(int(np.argmin(depths)), share)


def of_molecule(
    datasets: Sequence[Dataset], beta: Real, spread_deg: float, chi3_potential: complex, freed: Freed
) -> tuple[tuple[complex, ...], float]:
    """The charge at the tilt of a real molecule that fits best, and that tilt. Here up and down differ."""
    chi, phase = tilt_average(beta, _TILTS_DEG, spread_deg)[:, :3].real, chi3_potential / abs(chi3_potential)
    largest = np.abs(chi).argmax(axis=1)
    shares = abs(chi3_potential) / np.where(np.any(chi, axis=1), chi[np.arange(len(chi)), largest], 1e-30)
    depths = np.full(len(chi), np.inf)
    for component in np.unique(largest):
        designs = Charges.along(datasets, on_component(component, phase))
        profile = _first_profile(datasets, designs, freed)
        rows = largest == component
        weights, pairs = designs.weights(shares[rows]), pair_products(chi[rows])
        shapes = np.einsum("tj,jfcra,ta->tfcr", weights, profile.reduced, pairs, optimize=True)
        overlap, power = (
            np.einsum("tfcr,tfcr->cft", *np.broadcast_arrays(shapes, other)) for other in (profile.targets, shapes)
        )
        depths[rows] = -profile._explained(overlap, power)[0]
    best = int(depths.argmin())
    return on_component(largest[best], complex(shares[best] * phase)), float(_TILTS_DEG[best])


def freed_charge(datasets: Sequence[Dataset], freed: Freed, progress: Progress) -> tuple[Charges, Solution]:
    """The designs for a free share of the largest component, and the best minimum. The files' phase is kept."""
    given, found = sum(datasets[0].charge) or 1.0, []
    for component in range(3):
        progress(0)
        designs = Charges.along(datasets, on_component(component, given / abs(given)))
        found.append((designs, _where_largest(datasets, designs, component, freed)))
    return min(found, key=lambda each: each[1].chi_square)


def _first_profile(datasets: Sequence[Dataset], designs: Designs, freed: Freed) -> Profile:
    return Profile.of(datasets, designs, [data.first_errors() for data in datasets], freed)


def _where_largest(datasets: Sequence[Dataset], designs: Designs, component: int, freed: Freed) -> Solution:
    """The best minimum in the part of the chart where this component leads, or else that part's best pixel."""
    profile, chart = _first_profile(datasets, designs, freed), ternary.grid(_COARSE_PIXELS)[2]
    own = chart[np.abs(chart).argmax(axis=1) == component]
    depths, gains, places = profile._scan(own, unwatched)
    at = depths.argmin()
    pixel = Solution(own[at] / np.linalg.norm(own[at]), float(gains[at]), float(places[at]), float(depths[at]))
    best = profile.descend(pixel.chi)
    return best if np.abs(best.chi).argmax() == component else pixel
