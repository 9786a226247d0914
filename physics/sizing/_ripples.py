"""Where to start a fit to scattered light: the spheres whose ripples correlate best with the spectrum's.

At one index the signal depends on x alone. So on an axis of ln x a change of radius is a shift, and all radii are
tried by one Fourier transform. A dispersion moves the resonances as if that axis were stretched.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Chebyshev
from scipy import fft
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from physics.arrays import Real
from physics.progress import Progress
from physics.sizing._cone import Cone, Outside, angles_needed, collected, highest_order, inside
from physics.sizing._linear import roughness
from physics.sizing.band import Search

# A period is at least so many points long, and the spectrum at least so many periods.
_SHORTEST_PERIOD, _FEWEST_PERIODS = 8, 1.6
# The lamp's curve is a polynomial of this degree when the period is not yet known.
_SMOOTH_DEGREE = 6
# There are ripples if the variance about that curve is this many times the noise's.
_CLEAR_RIPPLES = 1.3
# Their slope is taken over this share of the spectrum, which averages the noise and keeps the lines.
_SLOPE_SHARE = 1 / 300
# Ripples are taken as a share of the smooth signal, or of this part of its top where the lamp is dark.
_DARK_SHARE = 0.15
# The table resolves this part of a period. It keeps what is finer than the second part, where spheres differ most.
_STEPS_PER_PERIOD, _KEPT_PERIODS = 128, 0.33
# Data and table are blurred by this many steps, so that a resonance between two steps is not missed.
_BLUR_STEPS = 1.2
# From one index to the next, the rays through the sphere turn by a fifth of a radian against its resonances.
_INDEX_STEP_TIMES_X = 0.2
# G/n from slightly anomalous to beyond polystyrene in the blue.
_STRETCHES = (-0.015, 0.085)
# The size parameter over that which the period gives: dispersion and the sharper lines both make the ripples denser.
_SIZE_WINDOW = (0.85, 1.05)
# Trials this close in phase, as a share of a period, and in steps of the index, lead to the same fit.
_SAME_PHASE, _SAME_STEPS = 0.4, 5
# One scan may take this many multipoles, some fifteen seconds. A Gauss node costs this share of one.
MOST_WORK, _NODE_COST = 1e9, 0.01


@dataclass(frozen=True)
class Window:
    """The spheres of one scan.

    Attributes:
        period: Of the ripples, in ln λ.
        m, size: The relative indices, and for each the range of x in the middle of the spectrum.
        stretches: The range of G/n.
    """

    period: float
    m: Real
    size: Real
    stretches: tuple[float, float]


def periods(x: Real, y: Real, most: int) -> list[float]:
    """The likeliest periods of the ripples in ln λ, in the middle of the spectrum, from their autocorrelation."""
    k = np.linspace(1 / x[-1], 1 / x[0], x.size)
    values = np.interp(k, 1 / x[::-1], y[::-1])
    ripple = _relative(values, Chebyshev.fit(k, values, _SMOOTH_DEGREE)(k))
    if np.var(ripple) < _CLEAR_RIPPLES * np.var(roughness(_relative(y, Chebyshev.fit(x, y, _SMOOTH_DEGREE)(x)))):
        return []
    # Interference between rays gives slow waves too. The lines are sharper, so the slope brings them out.
    ripple = gaussian_filter1d(ripple, max(_SLOPE_SHARE * x.size, 1), order=1)
    likeness = fft.irfft(np.abs(fft.rfft(ripple, 2 * x.size)) ** 2)[: int(x.size / _FEWEST_PERIODS)]
    lags = np.arange(_SHORTEST_PERIOD, likeness.size - 1)
    lags = lags[(likeness[lags] > likeness[lags - 1]) & (likeness[lags] >= likeness[lags + 1])]
    found: list[float] = []
    for period in lags[np.argsort(-likeness[lags])] * (k[1] - k[0]) * (x[0] + x[-1]) / 2:
        if all(abs(np.log(period / each)) > np.log(_SIZE_WINDOW[1]) for each in found):
            found.append(float(period))
    return found[:most]


def _spacing(m: Real) -> Real:
    """Of one family's lines in x, where they are just confined (Chýlek 1990)."""
    return np.asarray(np.arctan(np.sqrt(m**2 - 1)) / np.sqrt(m**2 - 1))


def window_of(period: float, search: Search, centre_nm: float) -> Window | None:
    """The spheres of the search that have ripples of this period, if any."""
    medium = float(search.medium_index(centre_nm))
    low, high = np.array(search.index_range(centre_nm)) / medium
    m = np.linspace(low, high, int(np.ceil((high - low) * _spacing(low) / period / _INDEX_STEP_TIMES_X)) + 1)
    limits = 2000 * np.pi * medium / centre_nm * np.array(search.radius_um)
    size = np.clip(_spacing(m)[:, None] / period * _SIZE_WINDOW, *limits)
    some = size[:, 1] > size[:, 0]
    return Window(period, m[some], size[some], _STRETCHES if search.dispersion else (0, 0)) if some.any() else None


def step_of(x: Real, period: float) -> float:
    """Of a scan, in ln λ."""
    return max(period / _STEPS_PER_PERIOD, float(np.log(x[-1] / x[0])) / x.size)


def work_of(x: Real, window: Window, cone: Cone) -> float:
    """What a scan costs, in the unit of `MOST_WORK`."""
    points = np.log(window.size[:, 1] / window.size[:, 0] * x[-1] / x[0]) / step_of(x, window.period)
    order = highest_order(window.size.mean() * np.sqrt(x[-1] / x[0]))
    return float(2 * order * points.sum() * (1 + _NODE_COST * angles_needed(cone, order)))


def scan(
    x: Real, y: Real, window: Window, cone: Cone, centre_nm: float, most: int, progress: Progress
) -> list[tuple[float, float, float]]:
    """x, m and G/n at `centre_nm` of the `most` different spheres that correlate best, the best first."""
    step = step_of(x, window.period)
    kept, logs = _KEPT_PERIODS * window.period / step, np.log(centre_nm / x[::-1])
    count = int(np.ceil(np.ptp(window.stretches) * np.abs(logs).max() / step / (2 * _BLUR_STEPS))) + 1
    stretches = np.linspace(*window.stretches, count)
    # The data on the table's steps, a row for each stretch; 0 beyond their ends.
    reach = np.arange(int(logs[0] * (1 + stretches[-1]) / step), int(logs[-1] * (1 + stretches[-1]) / step) + 1)
    even = np.linspace(logs[0], logs[-1], x.size)
    per_step = step / (even[1] - even[0])
    ripple = _sharp_part(np.interp(even, logs, y[::-1]), per_step * _BLUR_STEPS, per_step * kept)
    data = np.interp(reach * step / (1 + stretches[:, None]), even, ripple, left=0, right=0)
    data /= np.linalg.norm(data, axis=1, keepdims=True) + np.finfo(float).tiny

    # Every x and m is a whole number of steps, so that one table of each Bessel function serves all indices.
    shifts = np.round(np.log(window.m) / step).astype(np.int64)
    first, last = np.round(np.log(window.size.T) / step).astype(np.int64) + reach[[0, -1], None]
    outside = Outside.at(np.exp(step * np.arange(first.min(), last.max() + 1)))
    lowest = (first + shifts).min()
    within = inside(np.exp(step * np.arange(lowest, (last + shifts).max() + 1)), len(outside.direct), step)
    length = fft.next_fast_len(int((last - first).max()) + 1, real=True)
    spectra, found = fft.rfft(data.astype(np.float32), length).conj(), []
    run = max(int(_SAME_PHASE * window.period / step), 1)
    for number, (shift, start, stop) in enumerate(zip(shifts, first, last + 1, strict=True)):
        progress(number / shifts.size)
        order, m = highest_order(np.exp(step * stop)), float(np.exp(step * shift))
        part = outside.part(order, slice(start - first.min(), stop - first.min()))
        table = collected(cone, part, within[:order, start + shift - lowest : stop + shift - lowest], m)[0]
        table = _sharp_part(table, _BLUR_STEPS, kept).astype(np.float32)
        places = table.size - reach.size + 1
        likeness = fft.irfft(spectra * fft.rfft(table, length), length)[:, :places]
        power = uniform_filter1d(table**2, reach.size, origin=-(reach.size // 2))[:places]
        best = np.pad(
            likeness.max(axis=0) / np.sqrt(np.maximum(power, 1e-30)), (0, -places % run), constant_values=-np.inf
        )
        at = best.reshape(-1, run).argmax(axis=1) + np.arange(0, best.size, run)
        rows = (
            best[at],
            (start - reach[0] + at) * step,
            np.full(at.size, np.log(m)),
            stretches[likeness[:, at].argmax(axis=0)],
        )
        found.append(np.column_stack(rows))
    return _different(np.vstack(found), window, most)


def _different(rows: Real, window: Window, most: int) -> list[tuple[float, float, float]]:
    """From rows of (correlation, ln x, ln m, stretch)."""
    chosen: list[tuple[float, float, float]] = []
    while len(chosen) < most and len(rows):
        _, size, m, stretch = rows[np.argmax(rows[:, 0])].tolist()
        chosen.append((float(np.exp(size)), float(np.exp(m)), stretch))
        same_phase = np.abs(rows[:, 1] + rows[:, 2] - size - m) < _SAME_PHASE * window.period
        rows = rows[~(same_phase & (np.abs(rows[:, 2] - m) * np.exp(size + m) < _SAME_STEPS * _INDEX_STEP_TIMES_X))]
    return chosen


def _sharp_part(values: Real, blur: float, kept: float) -> Real:
    """What lies between two scales, in samples, as a share of the smooth signal."""
    turns = np.pi * np.arange(values.size) / values.size
    fine, smooth = fft.idct(fft.dct(values) * np.exp(-((np.array([[blur], [kept]]) * turns) ** 2) / 2))
    return _relative(fine, smooth)


def _relative(values: Real, smooth: Real) -> Real:
    return np.asarray((values - smooth) / np.maximum(smooth, _DARK_SHARE * np.abs(smooth).max() or 1))
