"""Why a size from resonances may not be trusted, in words and with remedies."""

from collections.abc import Iterator, Sequence

from dashboard.models.cautions import Caution
from dashboard.models.sizing.results import FrameSize
from dashboard.models.sizing.tables import Frame
from dashboard.text import rounded
from physics.errors import Remedies
from physics.sizing import Search, Sized, Solution, Verdict
from physics.sizing._linear import FEWEST_POINTS
from physics.sizing._settling import film_rival
from physics.sizing.band import MAX_RADIAL_ORDER, RADIUS_LIMITS_UM
from physics.sizing.peaks import _skewness
from physics.sizing.solutions import MIN_PEAKS
from physics.sizing.verdict import RIVAL_LOG_ODDS, _hides_a_film

# A button widens the range of the index by this, and that of the radius by this factor.
_WIDER_INDEX, _WIDER_RADIUS = 0.3, 1.2
# A sphere outside the search is taken in with this much room in index.
_INDEX_ROOM = 0.05
# Spectra of emission lines are more skewed than this, and those of scattered light less.
_LINE_SKEWNESS = 2.5
_AS_SCATTERING: dict[str, dict[str, object]] = {
    "Fit it as scattered light": {"spectrum_of": "scattering", "fit_shell": False}
}


def doubts(frame: Sized, search: Search) -> Iterator[str]:
    """What the peaks of one frame leave open."""
    chosen, verdict, count = frame.chosen, frame.verdict, len(frame.peaks)
    if count < MIN_PEAKS:
        found = ("No sharp line was", "Only one peak was", "Only two peaks were")[count]
        yield f"{found} found, and sizing needs at least {MIN_PEAKS}. Add any that were missed to peaks_added_nm."
        return
    ranges = "medium, and the ranges of index and radius"
    if not chosen or not verdict:
        yield Caution(f"No sphere in the search has lines like these {count} peaks. Check {ranges}.", _widened(search))
        return
    lines = len(chosen.lines)
    if verdict.by_chance and not verdict.few_lines:
        yield Caution(f"Peaks at random would match some sphere about as well. Check {ranges}.", _widened(search))
    if verdict.one_family:
        yield (
            "The lines are one evenly spaced family, which gives only the product of radius and index. "
            "Both TE and TM lines are needed, or a known index."
        )
    if verdict.few_lines:
        yield f"With only {lines} lines, too little is left over after the fit to check it."
    if _hides_a_film(chosen, verdict, count, search):
        text = f"With {lines} lines of one radial order, a thin film would not show, and would move the radius by 3 %"
        yield Caution(f"{text} or more. Lines of a second order, or a known index, would settle it.", _WITH_SHELL)
    yield from _rivals(chosen, verdict, "Lines of a second radial order")
    if verdict.unexplained and not verdict.misses:
        yield f"Only {lines} of the {count} peaks are lines of this sphere. Drop those that are not resonances."
    if verdict.loose and not verdict.misses:
        yield f"The lines miss their peaks by {rounded(chosen.rms_pm, 2)} pm, too much to be sure of their labels."
    if verdict.at_order_limit:
        higher = {"Try all orders": {"fit_highest_order": MAX_RADIAL_ORDER}}
        yield Caution(
            "The lines are of the highest radial order that was tried, and higher ones may fit better.",
            higher if search.highest_order < MAX_RADIAL_ORDER and not chosen.shell else None,
        )
    yield from _ends(verdict, search)


def _rivals(chosen: Solution, verdict: Verdict, cure: str) -> Iterator[str]:
    if verdict.rivals:
        radii = [each.radius_um for each in (chosen, *verdict.rivals)]
        others = "Another assignment fits" if len(radii) == 2 else f"{len(radii) - 1} other assignments fit"
        better = any(each.log_odds > chosen.log_odds + RIVAL_LOG_ODDS for each in verdict.rivals)
        yield (
            f"{others} {'better or ' * better}about as well, with radii from {rounded(min(radii))} to "
            f"{rounded(max(radii))} µm. {cure}, or narrower ranges, would tell them apart."
        )


def _ends(verdict: Verdict, search: Search) -> Iterator[str]:
    if verdict.at_index_limit:
        text = "The index lies at the end of its range, so the true one may lie beyond, or the medium may be another."
        yield Caution(text, _widened(search))
    if verdict.at_radius_limit:
        yield Caution("The radius lies at the end of its range, so the true one may lie beyond.", _widened(search))
    if verdict.at_thickness_limit:
        yield "The shell is as thick as the search goes, just over a fifth of the radius, so it may be thicker."
    if verdict.doubtful_start:
        yield "This frame continues one that was not well determined: trust the change of radius more than the radius."


def _is_whole(frame: Frame) -> bool:
    return frame.is_spectrum and frame.wavelength_nm.size >= FEWEST_POINTS


def _looks_scattered(sized: Sized, frame: Frame) -> bool:
    if sized.chosen and sized.chosen.whole_spectrum:
        return False
    if frame.intensity is None or not _is_whole(frame) or sized.peaks.dips or not len(sized.peaks):
        return False
    return _skewness(frame.wavelength_nm, frame.intensity) < _LINE_SKEWNESS


def _line_doubts(sized: Sized, frame: Frame, search: Search, shell_index: float | None) -> list[str]:
    """All that speaks against a fit to lines, the likeliest cause first."""
    wrong, others = list(_wrong_model(sized, frame, search, shell_index)), list(doubts(sized, search))
    if others and not wrong and _looks_scattered(sized, frame):
        others.append(Caution("If these are the ripples of a lamp's light, fit the whole spectrum.", _AS_SCATTERING))
    return wrong + others


def _wrong_model(sized: Sized, frame: Frame, search: Search, shell_index: float | None) -> Iterator[str]:
    """Lines that no sphere of the assumed kind has, with the other kinds as buttons, the likeliest first.

    `shell_index` is that of the study's own shell, if it has one.
    """
    chosen, verdict = sized.chosen, sized.verdict
    whole, scattered = _is_whole(frame), _looks_scattered(sized, frame)
    unmatched = not verdict or verdict.unexplained or verdict.loose or (verdict.by_chance and not verdict.few_lines)
    neat = chosen and chosen.scatter < 1 and len(chosen.lines) == len(sized.peaks) and verdict and not verdict.few_lines
    doubtful = not verdict or not (verdict.well_determined or neat)
    if chosen and verdict and verdict.misses:
        text = (
            f"The lines miss their peaks by {rounded(chosen.scatter, 2)} times the peaks' own precision, "
            f"{rounded(chosen.rms_pm, 2)} pm in all, so the model is wrong."
        )
    elif sized.peaks.errors_known and len(sized.peaks) and (unmatched or (scattered and doubtful)):
        text = "No one sphere has just these peaks as its lines."
    else:
        return
    shell = {} if search.shell_index else _shell_offer(shell_index)
    lamp = _AS_SCATTERING if whole else {}
    if scattered:
        yield Caution(f"{text} They look like the ripples of a lamp's scattered light.", lamp | shell)
    elif shell:
        yield Caution(f"{text} A film does that, and so does an oval sphere or a bent wavelength scale.", shell | lamp)
    else:
        yield Caution(f"{text} Check fit_shell_index, medium and the wavelength scale.", lamp)


def _thin_film(first: Sized, search: Search, shell_index: float | None) -> list[str]:
    """For a fit that nothing else speaks against."""
    if not first.chosen or not first.verdict or not first.verdict.well_determined:
        return []
    coated, gain = film_rival(first.peaks, first.chosen, search) or (None, 0)
    if not coated or not coated.shell:
        return []
    how = "better" if gain > 0 else "about as well"
    text = (
        f"The lines fit {how} under a film, such as one of {rounded(coated.shell.thickness_nm, 2)} nm with index "
        f"{coated.shell.index:.2f}. The radius would then be {rounded(coated.radius_um)} µm."
    )
    return [Caution(text, _shell_offer(shell_index))]


def _shell_offer(index: float | None) -> dict[str, dict[str, object]]:
    known = {"fit_shell_index": round(index, 4)} if index and 1 <= index <= 5 else {}
    return {"Fit a shell": {"spectrum_of": "emission", "fit_shell": True, **known}}


_WITH_SHELL = _shell_offer(None)


def _ignored_shell(index: float) -> str:
    text = "The study's droplet has a shell, but this fit takes it to be one liquid throughout."
    return Caution(text, _shell_offer(index))


def _scattering_doubts(sized: Sized, search: Search) -> Iterator[str]:
    """What a spectrum of scattered light leaves open."""
    chosen, verdict = sized.chosen, sized.verdict
    other: Remedies = {"Fit it as lines": {"spectrum_of": "emission"}, **_widened(search)}
    check = "Check collect_from_deg, collect_to_deg, medium, and the ranges of index and radius."
    if not chosen or not verdict or verdict.by_chance:
        yield Caution(f"No sphere in the search has ripples like these. The spectrum needs two or more. {check}", other)
        return
    if verdict.misses:
        yield Caution(f"The best sphere leaves much of the ripples unexplained, so the model is wrong. {check}", other)
    yield from _rivals(chosen, verdict, "A wider spectrum, less noise")
    yield from _ends(verdict, search)


CONSTANT_INDEX = Caution(
    "The index is taken to be constant. The dispersion of real materials would lower the radius by 1 to 5 %.",
    {"Fit the dispersion": {"fit_dispersion": True}},
)


def beyond_the_search(best: Solution, wider: Sequence[Solution], search: Search) -> Iterator[str]:
    """Whether a `wider` search finds a far better sphere than the `best` within the user's."""
    if not wider or wider[0].log_odds < best.log_odds + RIVAL_LOG_ODDS:
        return
    other, (low, high), (smallest, largest) = wider[0], search.index, search.radius_um
    needed: dict[str, object] = {
        "fit_index_from": min(low, max(round(other.index - _INDEX_ROOM, 2), 1)),
        "fit_index_to": max(high, min(round(other.index + _INDEX_ROOM, 2), 5)),
        "fit_from_um": min(smallest, max(round(other.radius_um / _WIDER_RADIUS, 1), RADIUS_LIMITS_UM[0])),
        "fit_to_um": max(largest, min(round(_WIDER_RADIUS * other.radius_um, 1), RADIUS_LIMITS_UM[1])),
        "fit_highest_order": MAX_RADIAL_ORDER,
        "fit_dispersion": True,
    }
    yield Caution(
        f"A sphere outside the search fits far better: radius {rounded(other.radius_um)} µm and index "
        f"{rounded(other.index)}, with dispersion. If that cannot be, check medium.",
        {"Include that sphere": needed},
    )


def about_frames(frames: Sequence[FrameSize]) -> Iterator[str]:
    if doubtful := [str(each.frame) for each in frames if not each.well_determined]:
        listed = ", ".join(doubtful[:8]) + ", …" * (len(doubtful) > 8)
        yield f"Not well determined: {len(doubtful)} of the {len(frames)} frames ({listed})."


def _widened(search: Search) -> dict[str, dict[str, object]]:
    (low, high), usual = search.index, Search().radius_um
    wider = round(max(low - _WIDER_INDEX, 1), 3), round(min(high + _WIDER_INDEX, 5), 3)
    smallest, largest = search.radius_um[0] / _WIDER_RADIUS, search.radius_um[1] * _WIDER_RADIUS
    radii = (
        max(round(min(smallest, usual[0]), 2), RADIUS_LIMITS_UM[0]),
        min(round(max(largest, usual[1]), 2), RADIUS_LIMITS_UM[1]),
    )
    names = "fit_index_from", "fit_index_to", "fit_from_um", "fit_to_um"
    return {"Widen the search": dict(zip(names, (*wider, *radii), strict=True))}
