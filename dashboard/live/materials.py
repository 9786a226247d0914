"""The materials that a study uses, with their n and k."""

from collections.abc import Sequence
from dataclasses import dataclass

from dashboard.models import LabModel
from dashboard.models.materials import uses
from dashboard.text import rounded
from physics.materials import Material


@dataclass(frozen=True)
class InUse:
    """A data set with its n and k at each wavelength where the study uses it. `note` says what sample it stands for."""

    material: Material
    values: list[str]
    note: str = ""


def materials_in_use(model: LabModel, wavelengths_nm: Sequence[float]) -> dict[str, list[InUse]]:
    """By input name. An input has an entry for each data set that it draws on."""
    found: dict[str, dict[str, InUse]] = {}
    for use in uses(model, wavelengths_nm):
        entries = found.setdefault(use.name, {})
        for wavelength in use.wavelengths_nm:
            covering = use.material.sources(wavelength)
            source = covering[0] if covering else use.material
            entry = entries.setdefault(source.name, InUse(source, [], getattr(use.material, "note", "")))
            if covering:
                index = complex(source.index(wavelength))
                k = f"{index.imag:.4g}" if index.imag >= 1e-3 else rounded(index.imag, 2)
                k = f"k = {k}" if source.gives_k_at(wavelength) else "k not given (taken as 0)"
                entry.values.append(f"n = {index.real:.6g}, {k} at {wavelength:.6g} nm")
    return {name: list(entries.values()) for name, entries in found.items()}
