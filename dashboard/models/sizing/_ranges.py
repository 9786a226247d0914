"""The ends of the search: set by the spacing of the lines unless the user has narrowed them, and looked beyond."""

from collections.abc import Sequence
from dataclasses import replace

from dashboard.models.cautions import Caution
from dashboard.models.sizing import cautions
from dashboard.text import rounded
from physics.progress import Progress
from physics.sizing import Peaks, Search, Sized, size_frames
from physics.sizing._spacing import radii_of_spacing
from physics.sizing.band import RADIUS_LIMITS_UM
from physics.sizing.solutions import MIN_PEAKS

_USUAL = Search()
# Lines that scatter this many times more than expected are loose enough to look for a better sphere.
_LOOSE_SCATTER = 1.8
# That wider search covers these multiples of the medium's index, and at least this index.
_WIDER_CONTRAST, _WIDER_INDEX = (1.1, 1.65), 2.2


def spaced(search: Search, frames: Sequence[Peaks]) -> Search:
    """The search, reaching the radii that the first and last frames ask for at each end that was not narrowed."""
    usable = [each for each in frames if len(each) >= MIN_PEAKS]
    asked = [end for each in usable[:1] + usable[1:][-1:] for end in radii_of_spacing(each, search) or ()]
    (smallest, largest), usual = search.radius_um, _USUAL.radius_um
    if smallest <= usual[0]:
        smallest = max(min([smallest, *asked]), RADIUS_LIMITS_UM[0])
    if largest >= usual[1]:
        largest = min(max([largest, *asked]), RADIUS_LIMITS_UM[1])
    return replace(search, radius_um=(smallest, largest))


def unless_too_large(sized: Sized, search: Search) -> Sized:
    """Without its sphere, if that is only a doubtful stand-in for a resonator beyond the largest radius."""
    if not sized.verdict or sized.verdict.well_determined or search.radius_um[1] < RADIUS_LIMITS_UM[1]:
        return sized
    asked = radii_of_spacing(sized.peaks, search)
    return Sized(sized.peaks, (), None, None) if asked and asked[0] > RADIUS_LIMITS_UM[1] else sized


def beyond(first: Sized, is_spectrum: bool, search: Search, progress: Progress) -> list[str]:
    """Where the truth lies outside the search, some other sphere still fits loosely. So a loose fit looks further."""
    asked, verdict = radii_of_spacing(first.peaks, search), first.verdict
    outside = bool(asked and (asked[0] > search.radius_um[1] or asked[1] < search.radius_um[0]))
    loose = not verdict or verdict.unexplained or verdict.misses or first.solutions[0].scatter > _LOOSE_SCATTER
    loose = loose and not (first.chosen and first.chosen.whole_spectrum)
    spacing = [_outside(asked, search)] if asked and outside and (loose or (verdict and verdict.by_chance)) else []
    worth_looking = (
        not search.dispersion or outside or (loose and (is_spectrum or (verdict and verdict.well_determined)))
    )
    if not verdict or not worth_looking or search.shell_index or (asked and asked[0] > RADIUS_LIMITS_UM[1]):
        return spacing
    best = first.solutions[0]
    medium = float(search.medium_index(best.wavelength_nm))
    lowest, highest = (each * medium for each in _WIDER_CONTRAST)
    wider = Search(
        (min(search.radius_um[0], _USUAL.radius_um[0]), max(search.radius_um[1], _USUAL.radius_um[1])),
        (max(min(search.index[0], lowest), 1), min(max(search.index[1], _WIDER_INDEX, highest), 5)),
        search.medium,
    )
    found = size_frames([first.peaks], spaced(wider, [first.peaks]), progress=progress)[0]
    # A sphere that misses the lines too is just another wrong one.
    if not found.verdict or found.verdict.misses or found.verdict.unexplained:
        return spacing
    return spacing or list(cautions.beyond_the_search(best, found.solutions, search))


def _outside(asked: tuple[float, float], search: Search) -> str:
    smallest, largest = (float(f"{each:.3g}") for each in asked)
    text = f"The spacing of the peaks asks for a radius of {rounded(smallest, 2)} to {rounded(largest, 2)} µm"
    if smallest > RADIUS_LIMITS_UM[1] or largest < RADIUS_LIMITS_UM[0]:
        limits = "{:g} to {:g} µm".format(*RADIUS_LIMITS_UM)
        return f"{text}, beyond the {limits} that can be sized. This may be no sphere."
    ends = {
        "fit_from_um": max(min(smallest, search.radius_um[0]), RADIUS_LIMITS_UM[0]),
        "fit_to_um": min(max(largest, search.radius_um[1]), RADIUS_LIMITS_UM[1]),
    }
    return Caution(f"{text}, outside the search.", {"Include those radii": ends})
