"""The fit to a whole spectrum of emission. Its spectra are Mie absorption efficiencies, in which no pole is used."""

from dataclasses import replace

import numpy as np
import pytest

from dashboard.models import WGM, Droplet
from physics.mie.resonances import find_resonance
from physics.sizing import Search, find_peaks, judge, listed_peaks, size_sphere
from physics.sizing._poles import poles_of
from physics.sizing._settling import by_spectrum
from physics.sizing._shells import ShellBand, tau_of
from physics.sizing.modes import POLARIZATIONS
from tests.physics.sizing.synthetic import Truth, coated_spectrum, mie_spectrum, spectrum, table

BEAD = Truth(radius_um=4.0, index=1.6, slope_per_nm=-1.5e-4, centre_nm=520, span_nm=50, medium=1.335, cauchy=True)


def emitted(truth, seed=0):
    return mie_spectrum(truth, np.random.default_rng(seed), 5e-6, counts=5000)


def assert_sure(fit, radius_um):
    assert fit.well_determined and fit.solution.whole_spectrum and not fit.warnings
    assert fit.radius_um == pytest.approx(radius_um, abs=3 * fit.radius_uncertainty_um)
    assert fit.radius_uncertainty_um < 2e-3 * radius_um


def test_poles_and_widths_are_those_of_the_resonance_that_counts_nodes():
    band = ShellBand(listed_peaks([630, 660]), Search(shell_index=1.46, highest_order=2), 645)
    sphere = np.array([np.log(3500), 1.38, 0, 0, 1.46, 0, tau_of(0.02)])
    poles = poles_of(band, sphere, np.array([630.0, 660]), 100)
    assert set(poles.family) == {0, 1, 2, 3}
    for family, l, at in list(zip(poles.family, poles.l, poles.at_nm, strict=True))[::3]:
        x = find_resonance(l, family // 2 + 1, POLARIZATIONS[family % 2], (1.38, 1.46), (0.98, 1.0)).size_parameter
        assert at == pytest.approx(7000 * np.pi / x, abs=2e-4 + 0.02 * at.imag)


@pytest.mark.parametrize(
    "truth",
    [replace(BEAD, radius_um=3.9), replace(BEAD, radius_um=5.3)],
    ids=["the next l", "the second order of a denser bead"],
)
def test_the_spectrum_settles_what_the_peaks_leave_open(truth):
    peaks, search = find_peaks(*(data := emitted(truth))), Search(medium=truth.medium)
    alone = size_sphere(peaks, search)
    assert not judge(alone[0], alone, len(peaks), search).well_determined
    fit = WGM(spectra=[table(*data)], medium=truth.medium).size()
    assert_sure(fit, truth.radius_um)
    at, _, family, l = truth.lines((1,))
    for mode in (each for each in fit.modes if each.radial_order == 1):
        line = np.argmin(np.abs(at - mode.wavelength_nm))
        assert (mode.polarization, mode.mode_number) == (POLARIZATIONS[family[line]], l[line])


def test_the_next_l_is_fitted_however_much_the_peaks_speak_against_it():
    """Blends have put a true sphere ten units of log odds behind its neighbour."""
    peaks, search = find_peaks(*emitted(BEAD)), Search(medium=BEAD.medium)
    true, wrong, *_ = sorted(size_sphere(peaks, search), key=lambda each: abs(each.index - BEAD.index))
    best, *_ = by_spectrum(peaks, [wrong, replace(true, log_odds=wrong.log_odds - 30)], search)
    assert best.radius_um == pytest.approx(BEAD.radius_um, abs=0.002)


def test_the_spectrum_rules_out_a_film_that_a_few_lines_could_hide():
    silica = Truth(radius_um=2.2, index=1.457, slope_per_nm=-3e-5, centre_nm=620, span_nm=60, cauchy=True)
    fit = WGM(spectra=[table(*emitted(silica))], medium=1).size()
    assert len(fit.modes) < 11
    assert_sure(fit, silica.radius_um)


def test_the_budget_is_what_the_medium_moves_the_fit_by():
    model = WGM(spectra=[table(*emitted(BEAD))], medium=1.335)
    fit, wetter = model.size(), model.replace(medium=1.3355).size()
    (row,) = (each for each in fit.error_budget if each.source == "medium")
    assert row.radius_uncertainty_um == pytest.approx(fit.radius_um - wetter.radius_um, rel=0.05)
    assert fit.error_budget[0].radius_uncertainty_um == pytest.approx(fit.solution.uncertainties[0], rel=0.02)


def test_broad_lines_stay_undetermined_and_are_not_taken_for_a_lamp():
    fit = WGM(spectra=[table(*emitted(replace(BEAD, radius_um=3.1)))], medium=1.335).size()
    assert not fit.well_determined and not any("lamp" in each for each in fit.warnings)
    assert fit.radius_um == pytest.approx(3.1, abs=3 * fit.radius_uncertainty_um)


def test_lines_that_no_passive_sphere_emits_are_fitted_by_position_alone():
    """As a laser's: the first order stands alone, where the second would show."""
    truth = replace(BEAD, radius_um=7)
    fit = WGM(spectra=[table(*spectrum(truth, np.random.default_rng(0), (1,)))], medium=1.335).size()
    assert not fit.solution.whole_spectrum
    assert fit.radius_um == pytest.approx(7, abs=3 * fit.radius_uncertainty_um)


def test_a_foreign_line_is_left_out_of_the_spectrum_once_dropped():
    x, y = emitted(BEAD)
    model = WGM(spectra=[table(x, y + 9000 * np.exp(-(((x - 521.9) / 0.1) ** 2)))], medium=1.335)
    assert not model.size().solution.whole_spectrum
    assert_sure(model.replace(peaks_dropped_nm=[521.9]).size(), BEAD.radius_um)


def test_a_small_droplet_under_a_film_is_sized_from_six_lines_and_followed():
    rng, radii = np.random.default_rng(0), (3.15, 3.14)
    frames = [table(*coated_spectrum(each, 45, rng)) for each in radii]
    fit = Droplet(spectra=frames, fit_shell=True, fit_index_from=1.33, fit_index_to=1.45).size()
    assert_sure(fit, radii[0])
    for frame, radius in zip(fit.frames, radii, strict=True):
        assert frame.well_determined and frame.lines < 8
        assert frame.radius_um == pytest.approx(radius, abs=3 * frame.radius_uncertainty_um)
        assert frame.shell_thickness_nm == pytest.approx(45, abs=3 * frame.shell_thickness_uncertainty_nm)
