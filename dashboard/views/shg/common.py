"""What the lab's cards share."""

from typing import ClassVar, Literal, TypeVar

import numpy as np
from markupsafe import Markup
from numpy.typing import ArrayLike

from dashboard.models.shg import SHG, SHGResult, analyses
from dashboard.views import markup
from dashboard.views.base import Card

T = TypeVar("T")

DISPLAY_INPUTS = tuple(name for name, kind in SHG.kinds().items() if not kind.is_setup)


class SecondHarmonicCard(Card[SHG, SHGResult, T]):
    """A card about pp and sp, which sum-frequency scattering does not have."""

    shape: ClassVar[Literal["plot", "square", "wide"]] = "square"
    only_for = {"process": ("shg",)}


def back_to_molecule(model: SHG) -> Markup:
    """A button for when typed values have taken the tilt slider's place."""
    return (
        markup.button_row({"Back to the tilted molecule": analyses.molecular()})
        if model.susceptibility == "direct"
        else Markup()
    )


def degrees(angle: float | None) -> str:
    return "undefined" if angle is None else f"{angle:.1f}°".replace("-", "−")


def line(points: ArrayLike, color: str, width: float, **attributes: object) -> Markup:
    """A polyline through points given as x + iy."""
    path = np.asarray(points)
    return markup.polyline(path.real.tolist(), path.imag.tolist(), color, width, **attributes)
