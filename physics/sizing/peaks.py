"""From a raw spectrum to the positions of its sharp lines."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from physics.arrays import Integers, Real
from physics.errors import InputError, finite_real, positive
from physics.progress import Progress, unwatched
from physics.sizing.profiles import _LORENTZIAN, _REACH, _profiles

MIN_POINTS = 20
MAX_PEAKS = 1000
# Noise curves this strongly at about one pixel in three million, and a feature of the second size is beyond doubt.
_DETECTION_SIGMAS, _CLEAR_SIGMAS = 5.0, 8.0
# In pixels: a median over the first is not moved by a line, and over the others not by a cluster of lines either.
_LINE_WINDOW, _BAND_WINDOW, _NOISE_WINDOW = 31, 101, 121
# A spike stands this far above the noise, and lifts its neighbours by less than this share of its height.
_SPIKE_SIGMAS, _SPIKE_LIFT = 7.0, 0.12
# The lines are as narrow as spikes if four in five lift their neighbours by less than this share.
_NARROW_LIFT = 0.4
# Whatever is wider than this share of the spectrum is the band itself.
_WIDEST_SHARE = 1 / 8
# A band that changes by its own height across the spectrum moves a line's top by this times width²/pixels.
_SKEW = 0.4
# Half of a normal distribution lies within this many standard deviations.
_MEDIAN_SIGMAS = 0.674
# A baseline has fringes if it wiggles by this many times the noise.
_FRINGE_SIGMAS, _FRINGES_PER_WIDTH = 1.5, 4
# No spectrometer spreads a line over this many pixels.
_RESOLVED_PIXELS = 12
# What a listed wavelength is expected to be good to, as a share of it. The fit learns the real scatter.
_LISTED_PRECISION = 1e-5
# Lines closer than this share of the wavelength may have been listed as one peak.
_LISTED_RESOLUTION = 2e-4
# No calibration or line shape is better than these shares of a pixel and of a line's width.
_PIXEL_FLOOR, _WIDTH_FLOOR = 0.03, 0.01
# In pixels: a line is never the band if it is narrower than the first, and with no others is as wide as the second.
_NARROW_PIXELS, _USUAL_PIXELS = 10, 3.0
# A peak that is added by hand is known to this share of a width, and is one that was found if it lies as near.
_ADDED_SHARE = 1 / 4
# As shares of the spectrum: a sweep's widest dip, and the blur that leaves only the band under a lamp's ripples.
_DIP_SHARE, _BLUR_SHARE = 1 / 16, 1 / 20
# In pixels: a line's top, over which noise is averaged and one summit is taken; and the quiet points of a local noise.
_TOP_WINDOW, _QUIET_WINDOW = 5, 41
# The noise follows the band, so it is averaged over at least this share of the spectrum.
_NOISE_SHARE = 1 / 10
# Noise was smoothed if its fourth differences are under this share of its third, where white noise has them equal.
_SMOOTHED = 0.8
# It is then taken from points the first lag apart, or the second if that gives over so many times as much.
_LAGS, _STILL_SMOOTH = (3, 6), 20
# Exact data are given this noise, as a share of their range.
_LEAST_NOISE = 1e-4
# A band below this many times the noise is no level of counts; nor is a line noisier than it by over this factor.
_DARK_SIGMAS, _MOST_SHOT = 5, 5
# It takes so many spikes, and as many other summits, to judge the lines as narrow; by this quantile of their lifts.
_FEWEST_SPIKES, _LIFT_QUANTILE = 4, 0.8
# The σ of the bells that find lines, in pixels: from that of a line two pixels wide to a share of the spectrum. From
# the last the data are binned, instead of the bell widened.
_FINEST_SCALE, _COARSEST_SHARE, _BINNED_SCALE = 0.8, 1 / 40, 3
# In those σ: a bell's reach; the widest line that it finds; and how near a finer scale's line is the same one.
_BELL_REACH, _WIDEST_SPAN, _SAME_LINE = 4, 10, 2.2
# A line on a shoulder curves down further on one side. Its span is at most this many times the nearer side.
_LOPSIDED = 2.5
_PER_PEAK = "wavelength_nm", "error_nm", "width_nm", "strength"


@dataclass(frozen=True)
class MeasuredPeak:
    """A line or dip as the instrument shows it. A listed peak has only its wavelength.

    Attributes:
        width_pm: The full width at half height, the instrument's own included.
        q_factor: The wavelength over that width.
        depth: A dip's depth, or a line's height, as a share of the baseline; None if the baseline is at 0.
    """

    wavelength_nm: float
    width_pm: float | None = None
    q_factor: float | None = None
    depth: float | None = None
    dip: bool = False


@dataclass(frozen=True, eq=False)
class Peaks:
    """Peaks in rising order of vacuum wavelength. Each item is a `MeasuredPeak`.

    Attributes:
        error_nm: One standard deviation of each position, up to a common factor.
        width_nm: The full width at half maximum.
        strength: How clearly each stands out, in any unit.
        cosmic_rays_nm: Where a spike one pixel wide was removed.
        errors_known: False where `error_nm` is only what a list of wavelengths usually has.
        depth: As a share of the baseline, or NaN; None for listed peaks.
        dips: Whether they point downwards.
        spectrum: Rows of wavelength, intensity and its noise, if these are the lines of a spectrum.
    """

    wavelength_nm: Real
    error_nm: Real
    width_nm: Real
    strength: Real
    cosmic_rays_nm: Real = field(default_factory=lambda: np.empty(0))
    errors_known: bool = True
    depth: Real | None = None
    dips: bool = False
    spectrum: Real | None = field(default=None, repr=False)

    def __len__(self) -> int:
        return self.wavelength_nm.size

    def __getitem__(self, number: int) -> MeasuredPeak:
        at, width = float(self.wavelength_nm[number]), float(self.width_nm[number])
        if self.depth is None:
            return MeasuredPeak(at)
        depth = None if np.isnan(self.depth[number]) else float(self.depth[number])
        return MeasuredPeak(at, 1000 * width, at / width, depth, self.dips)

    def __iter__(self) -> Iterator[MeasuredPeak]:
        return (self[number] for number in range(len(self)))

    def only(self, which: Integers | slice) -> "Peaks":
        parts: dict[str, Any] = {name: getattr(self, name)[which] for name in _PER_PEAK}
        return replace(self, **parts, depth=None if self.depth is None else self.depth[which])

    def without(self, wavelengths_nm: Sequence[float]) -> "Peaks":
        """Drop the nearest peak to each wavelength, if that lies within its width."""
        kept = np.ones(len(self), dtype=bool)
        for wavelength in wavelengths_nm if len(self) else ():
            nearest = np.argmin(np.abs(self.wavelength_nm - wavelength))
            kept[nearest] &= abs(self.wavelength_nm[nearest] - wavelength) > self.width_nm[nearest]
        spectrum = self.spectrum
        for at, width in zip(self.wavelength_nm[~kept], self.width_nm[~kept], strict=True):
            spectrum = None if spectrum is None else spectrum[:, np.abs(spectrum[0] - at) > _REACH * width]
        return replace(self.only(np.flatnonzero(kept)), spectrum=spectrum)


def listed_peaks(wavelength_nm: ArrayLike, height: ArrayLike | None = None, error_nm: ArrayLike | None = None) -> Peaks:
    """Peaks that were read off elsewhere. A repeated wavelength counts once."""
    given = positive("wavelength_nm", wavelength_nm).ravel()
    places, first = np.unique(given, return_index=True)
    if places.size > MAX_PEAKS:
        raise InputError(f"the list has {places.size} peaks; the limit is {MAX_PEAKS}")
    errors = _LISTED_PRECISION * places if error_nm is None else _per_peak(positive("error_nm", error_nm), given)[first]
    heights = np.ones(places.size) if height is None else _per_peak(finite_real("height", height), given)[first]
    widths = np.minimum(_LISTED_RESOLUTION * places, np.diff(places).min(initial=np.inf))
    return Peaks(places, errors, widths, heights, errors_known=error_nm is not None)


def _per_peak(values: Real, wavelengths: Real) -> Real:
    if values.size not in (1, wavelengths.size):
        raise InputError(f"there are {wavelengths.size} wavelengths but {values.size} heights or errors")
    return np.broadcast_to(values.ravel(), wavelengths.shape)


def find_peaks(
    wavelength_nm: ArrayLike, intensity: ArrayLike, added_nm: Sequence[float] = (), progress: Progress = unwatched
) -> Peaks:
    """The sharp lines on a smooth band, or its sharp dips if those prevail.

    Cosmic rays are removed, lines are found by their curvature at every scale, and each group of overlapping lines is
    fitted together. A peak in `added_nm` is kept however weak it is.
    """
    x, y = _ordered(wavelength_nm, intensity)
    pixels = np.arange(x.size)
    y = y / (np.abs(y).max() or 1)
    noise = _noise(y)
    y, rays = _without_cosmic_rays(y, noise)
    dips = _has_dips(y, noise)
    if dips:
        y = -y
    else:
        noise = noise * _shot_factor(y, noise)
    fringes = _fringes(y, noise)
    centres, widths = _candidates(y, noise, _CLEAR_SIGMAS * fringes)
    progress(0.3)
    found = _profiles(y, noise, centres, widths, progress)
    found = found[found[:, 2] < max(_WIDEST_SHARE * x.size, _NARROW_PIXELS)]
    if dips and found.size and (width := np.median(found[:, 2])) > _RESOLVED_PIXELS:
        # A swept laser resolves a dip's own shape. Fringes are noise that changes only a few times across it.
        noise = np.maximum(noise, fringes * np.sqrt(width / _FRINGES_PER_WIDTH))
        found = found[np.argsort(found[:, 0])]
        found = _profiles(y, noise, found[:, 0], found[:, 2], lambda _: progress(1), _LORENTZIAN)
    usual = np.median(found[:, 2]) if found.size else _USUAL_PIXELS
    for place in np.interp([each for each in added_nm if x[0] <= each <= x[-1]], x, pixels):
        if not np.any(np.abs(found[:, 0] - place) < _ADDED_SHARE * found[:, 2]):
            found = np.vstack([found, [place, max(_ADDED_SHARE * usual, 0.5), usual, _DETECTION_SIGMAS, np.nan]])
    centre, error, width, strength, depth = found[np.argsort(found[:, 0])].T
    step = np.interp(centre, pixels, np.gradient(x))
    error = np.sqrt(error**2 + _PIXEL_FLOOR**2 + (_WIDTH_FLOOR * width) ** 2 + (_SKEW * width**2 / x.size) ** 2)
    at, spectrum = np.interp(centre, pixels, x), None if dips else np.delete([x, y, noise], rays, axis=1)
    return Peaks(at, error * step, width * step, strength, x[rays], depth=depth, dips=dips, spectrum=spectrum)


def _has_dips(y: Real, noise: Real) -> bool:
    """Whether what stands out of the band points down. A sweep's dips can be far wider than a spectrometer's lines."""
    details = [
        y - ndimage.median_filter(y, min(window, y.size), mode="nearest")
        for window in {_LINE_WINDOW, max(int(_DIP_SHARE * y.size) | 1, _LINE_WINDOW)}
    ]
    third = sum(each**3 for each in details)
    clear = -np.min(details) > _CLEAR_SIGMAS * np.median(noise)
    return bool(clear and -np.sum(third) > np.sum(np.abs(third)) / 2)


def _skewness(wavelength_nm: Real, intensity: Real) -> float:
    """Of the spectrum about its band. Emission lines mostly give over 2.5, and the ripples of scattered light less."""
    y = ndimage.median_filter(_ordered(wavelength_nm, intensity)[1], 3)
    detail = y - ndimage.gaussian_filter1d(y, _BLUR_SHARE * y.size)
    return float(np.mean(detail**3) / (np.std(detail) ** 3 or 1))


def _ordered(wavelength_nm: ArrayLike, intensity: ArrayLike) -> tuple[Real, Real]:
    """In rising order, with the values at a repeated wavelength averaged."""
    x, y = positive("wavelength_nm", wavelength_nm).ravel(), finite_real("intensity", intensity).ravel()
    if x.size != y.size:
        raise InputError(f"the spectrum has {x.size} wavelengths but {y.size} intensities")
    x, places, repeats = np.unique(x, return_inverse=True, return_counts=True)
    if x.size < MIN_POINTS:
        raise InputError(f"the spectrum has {x.size} different wavelengths; it needs at least {MIN_POINTS}")
    return x, np.bincount(places, y) / repeats


def _noise(y: Real) -> Real:
    """The local standard deviation, from high differences in the valleys, which the lines hardly reach."""
    window = min(_NOISE_WINDOW, y.size)
    level = ndimage.uniform_filter1d(y, _TOP_WINDOW)
    detail = np.abs(level - ndimage.median_filter(level, min(_LINE_WINDOW, y.size), mode="nearest"))
    detail = ndimage.maximum_filter1d(detail, 3)
    quiet = detail <= ndimage.median_filter(detail, window)

    def differences(order: int, lag: int = 1) -> Real:
        kernel = np.zeros(order * lag + 1)
        kernel[::lag] = np.poly(np.ones(order))
        return np.asarray(np.abs(ndimage.convolve1d(y, kernel / np.linalg.norm(kernel)))[quiet])

    fourth = differences(4)
    local = ndimage.median_filter(fourth, min(_QUIET_WINDOW, fourth.size), mode="mirror") / _MEDIAN_SIGMAS
    noise = ndimage.uniform_filter1d(
        np.interp(np.arange(y.size), np.flatnonzero(quiet), local), max(window, int(_NOISE_SHARE * y.size))
    )
    # Smoothed noise has small differences between neighbours, but not between points further apart.
    if 0 < np.median(fourth) < _SMOOTHED * np.median(differences(3)):
        near, far = (np.median(differences(4, lag)) / np.median(fourth) for lag in _LAGS)
        noise *= max(far if near > _STILL_SMOOTH else near, 1)
    # Counts come in whole steps, and exact data have no noise at all.
    return np.asarray(np.maximum(noise, max(np.diff(np.unique(y)).min(initial=1) / 2, _LEAST_NOISE * np.ptp(y), 1e-12)))


def _shot_factor(y: Real, noise: Real) -> Real:
    """How much noisier a line is than the band under it, if the noise is that of counting."""
    band = np.maximum(ndimage.median_filter(y, min(_BAND_WINDOW, y.size), mode="nearest"), _DARK_SIGMAS * noise)
    return np.asarray(np.sqrt(np.clip(ndimage.uniform_filter1d(y, 3) / band, 1, _MOST_SHOT**2)))


def _without_cosmic_rays(y: Real, noise: Real) -> tuple[Real, Integers]:
    """Bridge each spike that lifts neither neighbour, unless the lines themselves are that narrow."""
    wide = np.pad(y, 2, mode="reflect")
    near, far = (wide[1:-3] + wide[3:-1]) / 2, (wide[:-4] + wide[4:]) / 2
    lift = near - far
    height = y - near - lift / 3
    tall = (height > _SPIKE_SIGMAS * noise) & (height == ndimage.maximum_filter1d(height, _TOP_WINDOW))
    spikes = np.flatnonzero(tall & (lift < _SPIKE_LIFT * height + 2 * noise))
    summits = (y == ndimage.maximum_filter1d(y, _TOP_WINDOW)) & (y - far > _CLEAR_SIGMAS * noise)
    enough = min(spikes.size, summits.sum() - spikes.size) >= _FEWEST_SPIKES
    if enough and np.quantile(lift[summits] / (y - far)[summits], _LIFT_QUANTILE) < _NARROW_LIFT:
        return y, spikes[:0]
    mended = y.copy()
    mended[spikes] -= height[spikes]
    return mended, spikes


def _fringes(y: Real, noise: Real) -> float:
    """The height of the baseline's wiggles, where the tallest line is far wider than they are; otherwise 0.

    A laser's sweep has such fringes, from stray reflections. They stand well above its noise, and are no resonances.
    """
    detail = y - ndimage.median_filter(y, int(_WIDEST_SHARE * y.size) | 1, mode="nearest")
    runs = ndimage.label(detail > detail.max() / 2)[0]
    width = int(np.sum(runs == runs[np.argmax(detail)]))
    if not _LINE_WINDOW < width < _DIP_SHARE * y.size:
        return 0.0
    wiggles = float(np.median(np.abs(y - ndimage.uniform_filter1d(y, width // 2)))) / _MEDIAN_SIGMAS
    return wiggles if wiggles > _FRINGE_SIGMAS * np.median(noise) else 0.0


def _candidates(y: Real, noise: Real, lowest: float) -> tuple[Real, Real]:
    """Centres and rough widths, in pixels, of the places that curve downwards beyond chance; the finest scale first.

    They must also stand higher than `lowest`.
    """
    centres, widths, scores = np.empty(0), np.empty(0), np.empty(0)
    binning, scale = 1, _FINEST_SCALE
    while binning * scale < max(_COARSEST_SHARE * y.size * binning, 1):
        reach = np.arange(-round(_BELL_REACH * scale), round(_BELL_REACH * scale) + 1) / scale
        bell = np.exp(-(reach**2) / 2)
        kernel = bell * (np.average(reach**2, weights=bell) - reach**2)
        padded = np.pad(y, reach.size // 2, mode="reflect", reflect_type="odd")
        response = np.convolve(padded, kernel, mode="valid")
        sigma = np.sqrt(ndimage.convolve1d(noise**2, kernel**2))
        inner = response[1:-1]
        clear = inner > np.maximum(_DETECTION_SIGMAS * sigma[1:-1], lowest * (kernel @ bell))
        tops = 1 + np.flatnonzero((inner > response[:-2]) & (inner >= response[2:]) & clear)
        # A line's curvature changes sign on both sides; the top of the band does not, for a long way.
        turns = np.concatenate([[-np.inf], np.flatnonzero(response < 0), [np.inf]])
        after = np.searchsorted(turns, tops)
        span = np.minimum(
            turns[after] - turns[after - 1], _LOPSIDED * np.minimum(turns[after] - tops, tops - turns[after - 1])
        )
        places, sizes = (tops + 0.5) * binning - 0.5, np.sqrt(np.maximum((span - 1) ** 2 - 3 * scale**2, 2)) * binning
        new = (span < _WIDEST_SPAN * scale) & (np.minimum(tops, y.size - 1 - tops) > 2 * scale)
        if centres.size:
            apart = np.abs(places[:, None] - centres)
            new &= (apart > np.maximum(_SAME_LINE * scale * binning, widths / 2)).all(axis=1)
        centres, widths = np.append(centres, places[new]), np.append(widths, sizes[new])
        scores = np.append(scores, (response / sigma)[tops[new]])
        strongest = np.argsort(-scores)[:MAX_PEAKS]
        centres, widths, scores = centres[strongest], widths[strongest], scores[strongest]
        if scale < _BINNED_SCALE:
            scale *= 2
        else:
            pairs = y.size // 2 * 2
            y, noise = y[:pairs].reshape(-1, 2).mean(axis=1), noise[:pairs].reshape(-1, 2).mean(axis=1) / np.sqrt(2)
            binning *= 2
    order = np.argsort(centres)
    return centres[order], widths[order]
