"""Starting points for a fit. A large drop's misfit has thousands of false minima, so every radius is tried."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from physics.arrays import Real
from physics.progress import Progress, nth_stage, stage, unwatched
from physics.sphere.fitting.curves import _RAYLEIGH_POWER, SPREAD_ABOVE, SPREAD_BELOW, Trial
from physics.sphere.fitting.problem import Problem, Range
from physics.sphere.sizes import SizeDistribution

# In `Experiment.cost`: the most for one pass over the radii (some ten seconds), and for one round of other values.
MOST_WORK, _ROUND_WORK = 3e8, 2e7
# What one more window costs, however narrow. The best few cells may take several times a round's work.
_CALL_WORK, _BEST_CELLS, _BEST_CELLS_ROUNDS = 5e4, 3, 4
# The first round tries this many values of the index and the core ratio. Each leaves this share of the progress.
FIRST_VALUES, _MOST_ROUNDS, _ROUND_SHARE = 3, 10, 0.75
# The fewest values at any size: of the index, of a clear core's ratio, and of a metal shell's, whose plasmon moves by
# its own width in a few hundredths of the ratio.
_LEAST_INDICES, _LEAST_RATIOS, _LEAST_METAL_RATIOS = 10, 12, 40
# Within a spread's width, the radii of the table and the centres that are tried.
_RADII_PER_WIDTH, _CENTRES_PER_WIDTH = 8, 4
# Above this size parameter, the tail of a spread beyond this many times the radius is too costly, and adds little.
_LARGE_SIZE, _LARGE_TAIL = 20, 3
# The minima that are kept of one scan, and in all; and the centres that are averaged at a time.
_KEPT_OF_SCAN, _KEPT, _BLOCK = 60, 2000, 32
# Once some sphere fits this many times better, a radius is not worth more values.
_HOPELESS = 30
# A table of single spheres takes 160 MB at most.
_TABLE_ELEMENTS = 2e7
_WIDTHS = (0.0, 0.003, 0.01, 0.02, 0.04, 0.07, 0.1, 0.15, 0.22, 0.32, 0.45, 0.65)
# The longest step in ln r, and the ratio of the radii that bound a cell, within which values are tried together.
_LOG_STEP, _CELL_RATIO = 0.02, 1.1
# The change of phase across the sphere, in radians, between neighbouring values of index or core ratio.
_PHASE_STEP = 0.3
# Steps of an additive sequence that fills a square evenly at any length (Roberts 2018); the first also fills a line.
_STRIDES = (0.6180339887498949,), (0.7548776662466927, 0.5698402909980532)


@dataclass(frozen=True)
class Start:
    misfit: float
    trial: Trial


def search(problem: Problem, step: float, progress: Progress = unwatched) -> tuple[list[Start], bool]:
    """Local minima, best first, and whether the index and the core ratio were tried finely enough around the best.

    `step` is in size parameter. With more than the radius and the spread free, the first few values of the others
    are tried at all radii. Each later round doubles their number, at the radii that have fitted best so far.
    """
    widths = [each for each in _WIDTHS if each <= problem.widths[1]] if problem.widths else [problem.held.width]
    others = {name: ends for name, ends in problem.free.items() if name in ("index_shift", "core_ratio")}
    if not others:
        return _ranked(_scan(problem, problem.radii_nm, problem.held, widths, step, progress)), True

    def trial_number(number: int) -> Trial:
        shares = (0.5 + number * np.array(_STRIDES[len(others) - 1])) % 1
        values = {
            name: low + (high - low) * share
            for (name, (low, high)), share in zip(others.items(), shares.tolist(), strict=True)
        }
        return replace(problem.held, **values)

    low, high = problem.radii_nm
    edges = np.geomspace(low, high, math.ceil(math.log(high / low) / math.log(_CELL_RATIO)) + 1)
    needed, tried = _values_needed(problem, edges[1:]), np.zeros(edges.size - 1)
    starts: list[Start] = []
    windows, done = {(0, edges.size - 1): widths}, 0
    for round_number in range(_MOST_ROUNDS):
        part = stage(progress, 1 - _ROUND_SHARE**round_number, 1 - _ROUND_SHARE ** (round_number + 1))
        goal = max(2 * done, FIRST_VALUES)
        for number in range(done, goal):
            for (first, stop), its_widths in windows.items():
                each = nth_stage(part, number - done, goal - done)
                starts += _scan(problem, (edges[first], edges[stop]), trial_number(number), its_widths, step, each)
                tried[first:stop] += 1
        starts, done = _ranked(starts), goal
        cells = np.clip(np.searchsorted(edges, [each.trial.radius_nm for each in starts]) - 1, 0, tried.size - 1)
        windows = _next_windows(problem, edges, starts, cells.tolist(), tried < needed, widths, step, done)
        if not windows:
            break
    return starts, bool(not starts or tried[cells[0]] >= needed[cells[0]] / 2)


def scan_work(problem: Problem, radii_nm: Range, step: float, widths: Sequence[float] = (0.0,)) -> float:
    """The `Experiment.cost` of one pass over these radii; infinite if their table would not fit in memory."""
    stride_nm = max(step / problem.experiment.wavenumber, min(widths) / _RADII_PER_WIDTH * radii_nm[1])
    if np.ptp(radii_nm) / stride_nm * problem.signal.size > _TABLE_ELEMENTS:
        return math.inf
    return float(problem.experiment.cost(_radii(problem, radii_nm, widths, step)).sum())


def _values_needed(problem: Problem, radii_nm: Real) -> Real:
    """How many values of the index and the core ratio it takes to miss no minimum at each radius."""
    experiment, needed = problem.experiment, np.ones(radii_nm.size)
    x, indices = experiment.wavenumber * radii_nm, experiment.unit_sphere.indices
    if problem.index_shifts:
        needed *= np.maximum(
            x * np.ptp(problem.index_shifts) / experiment.medium_index.min() / _PHASE_STEP, _LEAST_INDICES
        )
    if problem.core_ratios:
        contrast = np.abs(indices[0] - indices[-1]).max()
        needed *= np.maximum(x * contrast / _PHASE_STEP, _LEAST_METAL_RATIOS if contrast > 1 else _LEAST_RATIOS)
    return needed


def _next_windows(
    problem: Problem,
    edges: Real,
    starts: Sequence[Start],
    cells: Sequence[int],
    wanting: np.typing.NDArray[np.bool_],
    widths: Sequence[float],
    step: float,
    count: int,
) -> dict[tuple[int, int], list[float]]:
    """Runs of cells worth `count` more values, with the widths to try there: the best cells that the work allows."""
    best_width: dict[int, float] = {}
    for cell, start in zip(cells, starts, strict=True):
        if start.misfit > _HOPELESS * starts[0].misfit:
            break
        for each in cell, cell + 1, cell - 1:
            best_width.setdefault(each, start.trial.width)
    chosen: dict[int, list[float]] = {}
    spent = 0.0
    for rank, (cell, width) in enumerate(best_width.items()):
        if not 0 <= cell < wanting.size or not wanting[cell]:
            continue
        place = widths.index(width)
        near = list(widths[max(place - 1, 0) : place + 2])
        joins = cell - 1 in chosen or cell + 1 in chosen
        work = count * (scan_work(problem, (edges[cell], edges[cell + 1]), step, near) + _CALL_WORK * (not joins))
        if spent + work <= (_BEST_CELLS_ROUNDS if rank < _BEST_CELLS else 1) * _ROUND_WORK:
            chosen[cell], spent = near, spent + work
    windows: dict[tuple[int, int], list[float]] = {}
    for run in np.split(ordered := np.sort(list(chosen)), np.flatnonzero(np.diff(ordered) > 1) + 1) if chosen else ():
        windows[int(run[0]), int(run[-1]) + 1] = sorted({width for cell in run for width in chosen[cell]})
    return windows


def _radii(problem: Problem, radii_nm: Range, widths: Sequence[float], step: float) -> Real:
    """Radii over a range, and as far beyond it as the widest spread reaches."""
    experiment, (low, high) = problem.experiment, radii_nm
    stride_nm = step / experiment.wavenumber
    # A spread hides whatever is much finer than itself.
    finest = min(widths) / _RADII_PER_WIDTH
    radii = [low]
    while radii[-1] < high:
        radii.append(radii[-1] + max(min(_LOG_STEP * radii[-1], stride_nm), min(finest, _LOG_STEP) * radii[-1]))
    radii[-1] = high
    if not (widest := max(widths)):
        return np.array(radii)
    least, most = experiment.reach_nm(Trial(low, width=widest))[0], experiment.reach_nm(Trial(high, width=widest))[1]
    if experiment.wavenumber * high > _LARGE_SIZE:
        most = min(most, _LARGE_TAIL * high)
    ratio = min(widest / _RADII_PER_WIDTH, _LOG_STEP)
    below = low * np.exp(-ratio * np.arange(math.ceil(math.log(low / least) / ratio), 0, -1))
    above = high * np.exp(ratio * np.arange(1, math.ceil(math.log(most / high) / ratio) + 1))
    return np.concatenate([below, radii, above])


def _scan(
    problem: Problem, radii_nm: Range, trial: Trial, widths: Sequence[float], step: float, progress: Progress
) -> list[Start]:
    """The minima along the radius for each width, from one table of single spheres."""
    experiment, radii = problem.experiment, _radii(problem, radii_nm, widths, step)
    table, gaps = experiment.curves(radii, trial, stage(progress, 0, 0.9)), np.gradient(radii)
    inside = slice(*np.searchsorted(radii, [radii_nm[0], radii_nm[1] * (1 + 1e-12)]))
    starts = []
    for number, width in enumerate(widths):
        progress(0.9 + 0.1 * number / len(widths))
        centres = radii[inside]
        # A spread that is narrower than the table's steps looks like a single size.
        blurred = gaps[inside] < width * centres
        misfits = problem.misfits(table[inside][~blurred])
        if blurred.any():
            spaced = np.unique(
                np.floor(np.log(centres) / min(width / _CENTRES_PER_WIDTH, _LOG_STEP)), return_index=True
            )[1]
            means = centres[spaced[blurred[spaced]]]
            both = np.concatenate([centres[~blurred], means])
            misfits = np.concatenate([misfits, _blurred_misfits(problem, radii, table, means, width)])[np.argsort(both)]
            centres = np.sort(both)
        padded = np.concatenate([[np.inf], misfits, [np.inf]])
        lowest = np.flatnonzero((misfits < padded[:-2]) & (misfits <= padded[2:]))
        for each in lowest[np.argsort(misfits[lowest])[:_KEPT_OF_SCAN]]:
            starts.append(Start(float(misfits[each]), replace(trial, radius_nm=float(centres[each]), width=width)))
    return starts


def _blurred_misfits(problem: Problem, radii: Real, table: Real, centres: Real, width: float) -> Real:
    sizes, gaps, misfits = SizeDistribution(problem.experiment.shape, width), np.gradient(radii), [np.empty(0)]
    reach = sizes.factor([SPREAD_BELOW, SPREAD_ABOVE + _RAYLEIGH_POWER * width])
    for start in range(0, centres.size, _BLOCK):
        block = centres[start : start + _BLOCK]
        near = slice(*np.searchsorted(radii, block[[0, -1]] * reach))
        misfits.append(problem.misfits((sizes.density(radii[near] / block[:, None]) * gaps[near]) @ table[near]))
    return np.concatenate(misfits)


def _ranked(starts: list[Start]) -> list[Start]:
    return sorted(starts, key=lambda start: start.misfit)[:_KEPT]
