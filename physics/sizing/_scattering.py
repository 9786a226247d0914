"""The radius and index of a sphere from the whole spectrum of a lamp's light that it scatters into a cone.

The model is the Mie signal, blurred by a Gaussian of free width, times a smooth lamp and over a smooth background.
A trial is a row (ln a, n, G, C, ln σ): that of `physics.sizing.band`, and the instrument's width in nm.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d

from physics._fit import Data, Minimum, fit
from physics._fit.noise import first_noise
from physics.arrays import Real
from physics.cache import cached
from physics.errors import InputError
from physics.fitting import correlation_length
from physics.progress import Progress, nth_stage, stage
from physics.sizing import _ripples
from physics.sizing._cone import WIDENED_SAMPLES, Cone, signal
from physics.sizing._linear import FEWEST_POINTS, binned, roughness, smooth_terms, solved, with_smooth
from physics.sizing._outcome import Linearised
from physics.sizing.band import _LEAST_M, MAX_RADIAL_ORDER, Search, _dispersion_prior, index_terms
from physics.sizing.frames import _LONGEST_STEP, Sized, _continued, _picked
from physics.sizing.modes import POLARIZATIONS, contrast, exact_poles, mode_table
from physics.sizing.peaks import Peaks, _ordered
from physics.sizing.solutions import Line, Solution, _row
from physics.sizing.verdict import Verdict, _weighed

WIDTH = 4
# The signal is sampled this often for each point, and on this many points beyond each end.
_SAMPLES_PER_POINT, _MARGIN_POINTS = 3, 12
# So many periods are scanned until one fits. So many spheres of each are fitted roughly, and the best few fully.
_PERIODS, _ROUGH_FITS, _FULL_FITS = 3, 12, 3
# A period that is not the likeliest is scanned only if that costs under this, or this many times the first.
_SECOND_WORK, _LIKE_WORK = _ripples.MOST_WORK / 6, 1.5
# A rough fit is on points this many steps of the scan apart, which puts the scan's best within its reach.
_ROUGH_STEPS = 2.5
# A fit ends after so many steps, or when the next would lower χ² by less than this many variances.
_MOST_STEPS, _SETTLED = 10, 0.3
# Its ripples are not the data's if it leaves this share of them, beyond the noise; real line shapes leave less.
_UNEXPLAINED_SHARE = 0.05
# Among all trial spheres, the luckiest match to noise stays below this.
_PATTERN_LOG_ODDS = 40.0
# A following frame is scanned within this much of the last one's relative index.
_FOLLOWED_INDICES = np.array([-0.004, 0, 0.004])
# Lines are listed if their width, as a share of their spacing, lies in this range: others leave no sharp mark.
_VISIBLE_WIDTHS = (1e-3, 0.15)
# They are placed between so many wavelengths, in up to three radial orders and one more for each 25 of z.
_LINE_PLACES, _FEWEST_ORDERS, _SIZE_PER_ORDER = 65, 3, 25
# The step of the slope by the angle.
_ANGLE_STEP_DEG = 0.02
# Coarse points are blurred by this share of their stride, which leaves little aliasing.
_COARSE_BLUR = 0.7
# A step moves no line by over this many σ, nor the index or ln σ by more than these; one that fails is cut by the last.
_LONGEST_SHIFT, _LONGEST_INDEX, _LONGEST_WIDTH, _SHORTENING = 3, 0.02, 0.7, 3
# A σ beyond this share of the spectrum would leave no ripples.
_WIDEST_SHARE = 1 / 20
# A following frame that scatters this many times more than the last has lost the sphere.
_WORSE_SCATTER = 1.3
# Two fits are one if their sizes differ by under this share of a period. That is about this share of λ/a.
_SAME_SHARE, _PERIOD_SHARE = 1 / 3, 0.1
# A range of indices is advised with this much to spare.
_ADVISED_SHARE = 0.9


@dataclass(frozen=True)
class _Fitted:
    row: Real
    fitted: Real
    slopes: Real
    lamp: Real
    misfit: float


class _Spectrum:
    """Points to fit, in rising order of wavelength, with the model on them."""

    def __init__(self, x: Real, y: Real, search: Search, cone: Cone, centre_nm: float) -> None:
        self.x, self.y, self.search, self.cone, self.centre_nm = x, y, search, cone, centre_nm
        self.errors = first_noise(Data(y), 0.5).errors
        self.step = float(np.ptp(x)) / (x.size * _SAMPLES_PER_POINT)
        margin = min(_MARGIN_POINTS * _SAMPLES_PER_POINT * self.step, x[0] / 2)
        self.fine = (
            x[0] - margin + self.step * np.arange(fft.next_fast_len(int((np.ptp(x) + 2 * margin) / self.step) + 1))
        )
        self.medium, self.terms = search.medium_index(self.fine), index_terms(self.fine, centre_nm)
        self.smooth = smooth_terms(x)
        self.index_range = low, high = search.index_range(centre_nm)
        self.free = np.flatnonzero([True, high > low, search.dispersion, search.dispersion, True])

    def coarser(self, log_step: float) -> "_Spectrum":
        """Blurred, and on points about so far apart."""
        stride = int(np.clip(log_step * self.centre_nm * self.x.size / np.ptp(self.x), 1, self.x.size // FEWEST_POINTS))
        y = gaussian_filter1d(self.y, _COARSE_BLUR * stride, mode="nearest")
        return _Spectrum(self.x[::stride], y[::stride], self.search, self.cone, self.centre_nm)

    def blurred(self, row: Real, cone: Cone) -> Real:
        """The signal that the spectrometer records, then its derivative by each column of the trial."""
        m = np.maximum(row[1:4] @ self.terms / self.medium, _LEAST_M)
        size = 2 * np.pi * np.exp(row[0]) * self.medium / self.fine
        value, by_m = signal(cone, size, m, self.step / self.centre_nm)
        # The Gaussian goes in and the Lorentzian, which only made the resonances wide enough to sample, comes out.
        turns = np.pi * np.arange(size.size) / size.size
        spread = (np.exp(row[WIDTH]) / self.step * turns) ** 2
        parts = np.vstack([value, by_m * np.gradient(m, self.step), by_m * self.terms / self.medium, value])
        terms = fft.dct(parts) * np.exp(WIDENED_SAMPLES / 2 * turns - spread / 2)
        terms[-1] *= -spread
        spline = CubicSpline(self.fine, fft.idct(terms), axis=1)
        seen = spline(self.x)
        # Along the wavelength both x and m change. What is left without the change of m is that of a larger sphere.
        seen[1] = (spline(self.x, 1)[0] - seen[1]) / np.interp(self.x, self.fine, np.gradient(np.log(size), self.step))
        return np.asarray(seen)

    def at(self, row: Real, errors: Real) -> _Fitted:
        """With the best lamp and background."""
        value, *slopes = self.blurred(row, self.cone)
        linear, factors, lamp = with_smooth(value, self.smooth, self.y, errors)
        fitted = linear @ factors
        misfit = float(np.sum(((self.y - fitted) / errors) ** 2))
        return _Fitted(row, fitted, np.hstack([(lamp * slopes).T, linear]), lamp, misfit)

    def refined(self, row: Real, errors: Real, progress: Progress, most: int = _MOST_STEPS) -> _Fitted:
        """Gauss–Newton steps, each shortened until it helps."""
        best, length = self.at(self._allowed(row), errors), 1.0
        columns = np.r_[self.free, WIDTH + 1 : best.slopes.shape[1]]
        for number in range(most):
            progress(number / most)
            slopes = best.slopes[:, columns] / errors[:, None]
            step = solved(slopes, (self.y - best.fitted) / errors)
            if length * np.sum((slopes @ step) ** 2) <= _SETTLED * best.misfit / self.x.size:
                break
            change = np.zeros(row.size)
            change[self.free] = length * step[: self.free.size]
            shift = abs(change[0] + change[1] / row[1]) * self.centre_nm / np.exp(best.row[WIDTH])
            change[:WIDTH] /= max(shift / _LONGEST_SHIFT, abs(change[1]) / _LONGEST_INDEX, 1)
            change[WIDTH] = np.clip(change[WIDTH], -_LONGEST_WIDTH, _LONGEST_WIDTH)
            trial = self.at(self._allowed(best.row + change), errors)
            best, length = (trial, 1.0) if trial.misfit < best.misfit else (best, length / _SHORTENING)
        return best

    def _allowed(self, row: Real) -> Real:
        allowed = row.copy()
        allowed[1] = np.clip(row[1], *self.index_range)
        allowed[0] += np.log(row[1] / allowed[1])
        allowed[WIDTH] = np.clip(row[WIDTH], np.log(self.step), np.log(_WIDEST_SHARE * np.ptp(self.x)))
        return allowed

    def ripple_misfit(self) -> float:
        """χ² of a smooth curve alone."""
        weighted = self.smooth / self.errors[:, None]
        return float(np.sum((self.y / self.errors - weighted @ solved(weighted, self.y / self.errors)) ** 2))


def size_scatterers(
    spectra: Sequence[tuple[Real, Real]],
    peaks: Sequence[Peaks],
    search: Search,
    cone: Cone,
    pick_um: float | None,
    progress: Progress,
) -> tuple[Sized, ...]:
    """As `size_frames`, for spectra of scattered light. Their `peaks` only say where the cosmic rays are."""
    sized: list[Sized] = []
    start: Verdict | None = None
    last: Solution | None = None
    for number, ((x, y), found) in enumerate(zip(spectra, peaks, strict=True)):
        report = nth_stage(progress, number, len(spectra))
        x, y = _prepared(x, y, found.cosmic_rays_nm)
        centre = last.wavelength_nm if last else float(np.round((x[0] + x[-1]) / 2))
        spectrum, frame = _Spectrum(x, y, search, cone, centre), None
        if start and last:
            frame = _followed(spectrum, found, last, start, stage(report, 0, 0.1))
        if not frame:
            points = x.tobytes(), y.tobytes()
            frame = _searched(
                points, found, search, cone, centre, None if start else pick_um, progress=stage(report, 0.1, 1)
            )
            start = frame.verdict if frame.verdict and not frame.verdict.by_chance else start
        last = frame.chosen if frame.verdict and not frame.verdict.by_chance else last
        sized.append(frame)
    return tuple(sized)


def _prepared(wavelength_nm: Real, intensity: Real, rays_nm: Real) -> Real:
    x, y = _ordered(wavelength_nm, intensity)
    if x.size < FEWEST_POINTS:
        raise InputError(f"the spectrum has {x.size} points; a fit to scattered light needs {FEWEST_POINTS}")
    return binned(np.array([x, y])[:, ~np.isin(x, rays_nm)])


@cached
def _searched(
    points: tuple[bytes, bytes],
    peaks: Peaks,
    search: Search,
    cone: Cone,
    centre_nm: float,
    pick_um: float | None,
    progress: Progress,
) -> Sized:
    spectrum = _Spectrum(x := np.frombuffer(points[0]), np.frombuffer(points[1]), search, cone, centre_nm)
    periods = _ripples.periods(x, spectrum.y, 4 * _PERIODS) if np.ptp(spectrum.y) else []
    windows = [each for period in periods if (each := _ripples.window_of(period, search, spectrum.centre_nm))]
    works = [_ripples.work_of(x, each, cone) for each in windows[:_PERIODS]]
    if works and works[0] > _ripples.MOST_WORK:
        _refuse_as_too_large(spectrum, windows[0])
    affordable = [
        each for each, work in zip(windows, works, strict=False) if work < max(_SECOND_WORK, _LIKE_WORK * works[0])
    ]
    frame, fits = Sized(peaks, (), None, None), []
    for number, window in enumerate(affordable):
        fits += _fits(spectrum, window, _ROUGH_FITS, _FULL_FITS, None, nth_stage(progress, number, len(affordable)))
        frame = _judged(spectrum, peaks, fits, pick_um)
        if frame.verdict and not (frame.verdict.misses or frame.verdict.by_chance):
            return frame
    return frame


def _refuse_as_too_large(spectrum: _Spectrum, window: _ripples.Window) -> None:
    share = _ripples.MOST_WORK / _ripples.work_of(spectrum.x, window, spectrum.cone)
    radius_um = window.size.mean() * spectrum.centre_nm / (2000 * np.pi * spectrum.medium.mean())
    raise InputError(
        f"the ripples are those of a sphere of about {radius_um:.0f} µm, and so large a one takes too long to fit as "
        f"scattered light at every index: bring fit_index_from and fit_index_to within "
        f"{_ADVISED_SHARE * share * np.ptp(spectrum.index_range):.2g} of each other"
    )


def _followed(spectrum: _Spectrum, peaks: Peaks, last: Solution, start: Verdict, progress: Progress) -> Sized | None:
    """None if the spectrum does not continue `last`."""
    medium = float(spectrum.search.medium_index(last.wavelength_nm))
    size, m = 2000 * np.pi * last.radius_um * medium / last.wavelength_nm, last.index / medium
    period, stretch = 1 / (m * size), _row(last)[2] / last.index
    indices = np.unique(np.clip(m + _FOLLOWED_INDICES, *np.array(spectrum.index_range) / medium))
    sizes = size * (m / indices)[:, None] * np.exp(np.array([-1, 1]) * (_LONGEST_STEP + 1) * period)
    fits = _fits(spectrum, _ripples.Window(period, indices, sizes, (stretch, stretch)), 3, 1, last, progress)
    frame = _judged(spectrum, peaks, fits, None)
    if not frame.chosen or not frame.verdict or frame.verdict.by_chance or (frame.verdict.misses and not start.misses):
        return None
    far = (
        abs(np.log(frame.chosen.radius_um * frame.chosen.index / (last.radius_um * last.index)))
        > _LONGEST_STEP * period
    )
    if far or frame.chosen.scatter > _WORSE_SCATTER * max(last.scatter, 1):
        return None
    return replace(frame, verdict=_continued(frame.verdict, start), followed=True)


def _fits(
    spectrum: _Spectrum, window: _ripples.Window, rough: int, full: int, last: Solution | None, progress: Progress
) -> list[_Fitted]:
    """The best few spheres of one scan, fitted."""
    x, centre, search = spectrum.x, spectrum.centre_nm, spectrum.search
    trials = _ripples.scan(x, spectrum.y, window, spectrum.cone, centre, rough, stage(progress, 0, 0.5))
    coarse = spectrum.coarser(_ROUGH_STEPS * _ripples.step_of(x, window.period))
    medium, curvature = (
        float(search.medium_index(centre)),
        last.curvature if last else _dispersion_prior(search, centre)[1, 0],
    )
    found = []
    for number, (size, m, stretch) in enumerate(trials):
        start = [np.log(size * centre / (2 * np.pi * medium)), m * medium, stretch * m * medium, curvature]
        report = nth_stage(stage(progress, 0.5, 0.8), number, len(trials))
        row = np.array([*start, np.log(_SAMPLES_PER_POINT * coarse.step)])
        found.append(coarse.refined(row, coarse.errors, report, _MOST_STEPS // 2))
    fits: list[_Fitted] = []
    # The coarse points were blurred on top of the instrument's own width.
    added = _COARSE_BLUR * _SAMPLES_PER_POINT * coarse.step
    for each in sorted(found, key=lambda each: each.misfit):
        if len(fits) < full and not any(_alike(each.row, other.row, window.period) for other in fits):
            width = np.sqrt(max(np.exp(2 * each.row[WIDTH]) - added**2, (added / 3) ** 2))
            report = nth_stage(stage(progress, 0.8, 1), len(fits), full)
            fits.append(spectrum.refined(np.append(each.row[:WIDTH], np.log(width)), spectrum.errors, report))
    return fits


def _alike(row: Real, other: Real, period: float) -> bool:
    """Whether both number the lines alike, at about the same index."""
    return bool(np.abs(row[0] - other[0] + np.log([1, row[1] / other[1]])).max() < _SAME_SHARE * period)


def _judged(spectrum: _Spectrum, peaks: Peaks, fits: Sequence[_Fitted], pick_um: float | None) -> Sized:
    # A lamp that shines negatively has matched the ripples upside down.
    smallest, largest = np.log(1000 * np.array(spectrum.search.radius_um))
    fits = sorted((e for e in fits if e.lamp.mean() > 0 and smallest <= e.row[0] <= largest), key=lambda e: e.misfit)
    if not fits:
        return Sized(peaks, (), None, None)
    residuals = (spectrum.y - fits[0].fitted) / spectrum.errors
    independent, ripples = residuals.size / correlation_length(residuals), spectrum.ripple_misfit()
    noise = min(float(np.sum(roughness(residuals) ** 2)), fits[0].misfit)
    made: dict[Solution, _Fitted] = {}
    for each in fits:
        if not any(
            _alike(each.row, other.row, _PERIOD_SHARE * spectrum.centre_nm / np.exp(each.row[0]))
            for other in made.values()
        ):
            log_odds = independent / 2 * np.log(ripples / each.misfit)
            made[_solution(spectrum, each, float(log_odds), float(np.sqrt(each.misfit / noise)))] = each
    solutions = tuple(sorted(made, key=lambda each: -each.log_odds))
    picked = _picked(solutions, pick_um)
    assert picked is not None
    chosen = _finished(spectrum, picked, made[picked])
    solutions = tuple(chosen if each is picked else each for each in solutions)
    verdict = replace(
        _weighed(chosen, solutions, spectrum.search),
        by_chance=chosen.log_odds < _PATTERN_LOG_ODDS,
        misses=bool(made[picked].misfit - noise > _UNEXPLAINED_SHARE * (ripples - noise)),
    )
    return Sized(peaks, solutions, chosen, verdict)


def _solution(spectrum: _Spectrum, found: _Fitted, log_odds: float, scatter: float) -> Solution:
    """Its uncertainties are left to `_finished`."""
    size, index, slope, curvature = found.row[:WIDTH].tolist()
    if spectrum.search.dispersion:
        mean, spread = _dispersion_prior(spectrum.search, spectrum.centre_nm)[0]
        log_odds -= float((slope - mean) / spread) ** 2 / 2
    centre, lines = spectrum.centre_nm, _lines(spectrum, found.row)
    return Solution(
        float(np.exp(size)) / 1000, index, -slope / centre, centre, curvature, (0, 0, 0), lines, log_odds, scatter
    )


def _finished(spectrum: _Spectrum, solution: Solution, found: _Fitted) -> Solution:
    """Under the likeliest noise, and with all that its budget needs."""
    free = np.r_[spectrum.free, WIDTH + 1 : found.slopes.shape[1]]

    def search(errors: Real, last: _Fitted | None) -> Minimum[_Fitted]:
        best = spectrum.refined(last.row, errors, lambda _: None, 2) if last else found
        return Minimum(best, best.fitted, best.slopes[:, free])

    outcome = fit(data := Data(spectrum.y), search, 0.5)
    best = outcome.found
    first, last = spectrum.cone
    # A cone about the axis stays about it, whatever the offset.
    turned = first + _ANGLE_STEP_DEG * (first > 0), min(last + _ANGLE_STEP_DEG, 180)
    by_angle = spectrum.blurred(best.row, turned)[0] - best.slopes[:, WIDTH + 1]
    held = {"angle": best.lamp * by_angle / _ANGLE_STEP_DEG}
    linear = Linearised(spectrum.x, data, best.fitted, best.slopes, free, best.row, held, outcome.noise)
    size, index, slope, curvature = best.row[:WIDTH].tolist()
    solution = replace(
        solution,
        radius_um=float(np.exp(size)) / 1000,
        index=index,
        index_slope_per_nm=-slope / spectrum.centre_nm,
        curvature=curvature,
        linearised=linear,
    )
    deviations = dict(zip(free.tolist(), outcome.budget.totals, strict=True))
    by_size, by_index, by_slope = (deviations.get(column) or 0.0 for column in range(3))
    return replace(solution, uncertainties=(solution.radius_um * by_size, by_index, by_slope / spectrum.centre_nm))


def _lines(spectrum: _Spectrum, row: Real) -> tuple[Line, ...]:
    """The sphere's resonances that mark its spectrum, each at its pole; the sharpest family if none does."""
    at = np.linspace(spectrum.x[-1], spectrum.x[0], _LINE_PLACES)
    index = row[1:4] @ index_terms(at, spectrum.centre_nm)
    z, m = 2 * np.pi * np.exp(row[0]) * index / at, np.maximum(index / spectrum.search.medium_index(at), _LEAST_M)
    orders = range(1, min(int(z.mean() / _SIZE_PER_ORDER) + _FEWEST_ORDERS, MAX_RADIAL_ORDER) + 1)
    table = mode_table(m.min(), m.max(), orders, lambda _: None)
    numbers, widths = table.values(z, contrast(m)) - 0.5, table.width(z, contrast(m))[at.size // 2]
    visible = np.flatnonzero((widths > _VISIBLE_WIDTHS[0]) & (widths < _VISIBLE_WIDTHS[1])).tolist() or [0]
    found = [
        (family, l, *(np.interp(l, numbers[:, family], each) for each in (at, z / m, m)))
        for family in visible
        for l in range(max(int(np.ceil(numbers[0, family])), 1), int(numbers[-1, family]) + 1)
    ]
    if not found:
        return ()
    family, l, near, x, m = (np.array(each) for each in zip(*found, strict=True))
    places = near * x / exact_poles(l, family, m, x).real
    rows = sorted(zip(places.tolist(), family.tolist(), l.tolist(), strict=True))
    return tuple(Line(nm, POLARIZATIONS[each % 2], number, each // 2 + 1, nm, 0.0, False) for nm, each, number in rows)
