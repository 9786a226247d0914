"""Sizing a series of spectra of one changing sphere, each frame starting from the last."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from physics.cache import cached
from physics.progress import Progress, nth_stage, stage, unwatched
from physics.sizing._settling import by_spectrum, settled
from physics.sizing.band import Search
from physics.sizing.peaks import Peaks
from physics.sizing.solutions import Solution, follow, size_sphere
from physics.sizing.verdict import RIVAL_LOG_ODDS, Verdict, judge

# `follow` looks three mode numbers either way, so a best match further off than this may not be the best there is.
_LONGEST_STEP = 2.4
# An undetermined series is searched afresh at a frame with this many times the peaks.
_RICHER = 1.25
# A typed radius names a solution within this share, which is under the step from l to l + 1.
_PICK_TOLERANCE = 1e-3
# G may change this much between frames, besides its uncertainty. A jump costs no more than this in log odds.
_DRIFT_OF_DISPERSION, _JUMP_COST = 0.001, 12
# A frame whose peaks scatter this many times more than the last one's has lost the sphere.
_WORSE_SCATTER = 2.5


@dataclass(frozen=True)
class Sized:
    """One frame. `chosen` and `verdict` are None if no sphere fits, and `followed` if it started from the last."""

    peaks: Peaks
    solutions: tuple[Solution, ...]
    chosen: Solution | None
    verdict: Verdict | None
    followed: bool = False


def size_frames(
    frames: Sequence[Peaks], search: Search, pick_um: float | None = None, progress: Progress = unwatched
) -> tuple[Sized, ...]:
    """Size every frame. One that does not continue the last is searched from scratch.

    `pick_um` chooses, in the first frame that has any, the solution with that radius instead of the likeliest.
    """
    sized: list[Sized] = []
    searched: Sized | None = None
    last: Solution | None = None
    for number, peaks in enumerate(frames):
        report = nth_stage(progress, number, len(frames))
        report(0)
        frame = None
        if searched and searched.verdict and last:
            steady = searched.verdict.well_determined or pick_um or len(peaks) < _RICHER * len(searched.peaks)
            frame = _followed(peaks, last, searched.verdict, search) if steady else None
        if frame is None:
            solutions = _searched(peaks, search, last.wavelength_nm if last else None, progress=report)
            chosen = _picked(solutions, None if searched else pick_um)
            frame = Sized(peaks, solutions, chosen, judge(chosen, solutions, len(peaks), search) if chosen else None)
            if frame.verdict and (not frame.verdict.by_chance or not searched):
                searched, last = frame, chosen
        else:
            last = frame.chosen
        sized.append(frame)
    return tuple(sized)


@cached
def _searched(peaks: Peaks, search: Search, centre_nm: float | None, progress: Progress) -> tuple[Solution, ...]:
    solutions = size_sphere(peaks, search, centre_nm, stage(progress, 0, 0.8))
    return tuple(settled(peaks, solutions, search, stage(progress, 0.8, 1)))


def _picked(solutions: Sequence[Solution], radius_um: float | None) -> Solution | None:
    if not radius_um or not solutions:
        return next(iter(solutions), None)
    nearest = min(solutions, key=lambda each: abs(each.radius_um - radius_um))
    return nearest if is_pick(nearest, radius_um) else solutions[0]


def is_pick(solution: Solution, radius_um: float) -> bool:
    """Whether this radius names the solution."""
    return abs(solution.radius_um - radius_um) < _PICK_TOLERANCE * radius_um


def _followed(peaks: Peaks, last: Solution, start: Verdict, search: Search) -> Sized | None:
    """None if the peaks do not continue `last`. `start` is the verdict of the frame that began this run."""
    solutions = follow(peaks, last, search)
    if not solutions:
        return None

    def steps(each: Solution) -> float:
        return 2000 * np.pi * abs(each.radius_um * each.index - last.radius_um * last.index) / last.wavelength_nm

    def continuity(each: Solution) -> float:
        """Where the lines cannot tell l from l ± 1, the dispersion can, since it hardly changes between frames."""
        leeway = np.hypot(
            2 * np.hypot(each.uncertainties[2], last.uncertainties[2]), _DRIFT_OF_DISPERSION / last.wavelength_nm
        )
        change = (each.index_slope_per_nm - last.index_slope_per_nm) / leeway
        return float(each.log_odds - steps(each) - min(change**2 / 2, _JUMP_COST))

    chosen = max(solutions, key=continuity)
    if last.whole_spectrum:
        near = [each for each in solutions if continuity(each) > continuity(chosen) - RIVAL_LOG_ODDS]
        solutions = by_spectrum(peaks, near, search) or solutions
        chosen = max(solutions, key=continuity)
    verdict = judge(chosen, solutions, len(peaks), search)
    worse = (verdict.unexplained and not start.unexplained) or (verdict.by_chance and not start.by_chance)
    if worse or steps(chosen) > _LONGEST_STEP or chosen.scatter > _WORSE_SCATTER * max(last.scatter, 1):
        return None
    return Sized(peaks, solutions, chosen, _continued(verdict, start), followed=True)


def _continued(verdict: Verdict, start: Verdict) -> Verdict:
    """The first frame's rivals were not followed, and are no less possible now."""
    if start.well_determined:
        return verdict
    widest = np.maximum(verdict.uncertainties, start.uncertainties)
    thickness = max(verdict.thickness_uncertainty_nm, start.thickness_uncertainty_nm)
    return replace(
        verdict, uncertainties=tuple(widest.tolist()), thickness_uncertainty_nm=thickness, doubtful_start=True
    )
