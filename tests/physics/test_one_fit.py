"""The shared fit against repeated experiments, against fitting again, and against the textbook formulas."""

import numpy as np
import pytest

from physics._fit import NOISE, Budget, Data, Held, Minimum, assess, fit_linear, solved_again
from physics.fitting import spread

X = np.linspace(0, 1, 60)
LINE = np.vander(X, 2)
DECAYS = np.exp(-np.outer(X, [9.0, 5.0]))
STEEP = DECAYS @ [1000.0, 30.0]


def test_four_points_get_the_uncertainty_of_students_t():
    power, splitting = np.array([0.1, 0.2, 0.3, 0.4]), np.array([82, 157, 241, 321.5])
    line = fit_linear(Data(splitting), np.vander(power, 2))
    assert line.found == pytest.approx(np.polyfit(power, splitting, 1))
    assert line.budget.totals == pytest.approx(spread(np.vander(power, 2), splitting - line.fitted).uncertainties)


def test_points_that_leave_no_freedom_are_bounded_by_stated_errors_alone():
    assert fit_linear(Data(np.array([1.0, 3])), LINE[[0, -1]]).budget.totals == (None, None)
    stated = fit_linear(Data(np.array([1.0, 3]), np.full(2, 0.1)), LINE[[0, -1]])
    assert stated.budget.totals == pytest.approx((0.1 * 2**0.5, 0.1))
    assert stated.verdict.sound and stated.verdict.reduced_chi_square is None


@pytest.mark.parametrize("power", [0.0, 0.5, 1.0])
@pytest.mark.parametrize("first_unit", [1e-9, 1e6])
def test_the_noise_is_recognised_and_two_sigma_covers(power, first_unit):
    rng, noise = np.random.default_rng(1), 0.03 * STEEP.min() * (STEEP / STEEP.min()) ** power
    fits = [fit_linear(Data(first_unit * rng.normal(STEEP, noise)), DECAYS) for _ in range(30)]
    assert sum(each.noise.power == power for each in fits) >= 28
    assert sum(abs(each.found[1] / first_unit - 30) < 2 * each.budget.totals[1] / first_unit for each in fits) >= 26
    assert all(each.verdict.sound for each in fits)


def test_each_group_has_its_own_noise_and_stated_errors_stay():
    rng, halves = np.random.default_rng(2), [np.arange(0, 60, 2), np.arange(1, 60, 2)]
    noise, stated = np.resize([0.01, 1.0], 60), np.where(np.arange(60) == 7, 5.0, np.nan)
    errors = fit_linear(Data(rng.normal(10 + X, noise), stated, halves), LINE).noise.errors
    assert errors[[0, 1, 7]] == pytest.approx([0.01, 1, 5], rel=0.3)


def test_a_wrong_model_is_a_trend_and_keeps_the_first_weights():
    found = fit_linear(Data(np.random.default_rng(3).normal(STEEP, 0.01 * STEEP)), LINE)
    assert found.verdict.trend and found.noise.name == "equal noise"


def test_a_held_input_that_the_data_cannot_see_adds_the_shift_of_fitting_again():
    y = np.random.default_rng(4).normal(2 * X, 0.01)
    found = fit_linear(Data(y), LINE, [Held("gain", 2 * X, 0.05), Held("exact", X**2, 0)])
    assert list(found.budget.rows) == [NOISE, "gain"]
    assert found.budget.rows["gain"] == pytest.approx((0.1, 0), abs=1e-9)
    assert found.budget.totals[0] == pytest.approx(np.hypot(0.1, fit_linear(Data(y), LINE).budget.totals[0]))


@pytest.mark.parametrize("noise", [0.003, 0.03, 0.3])
def test_the_budget_is_the_mean_square_error_when_held_inputs_are_off_by_their_errors(noise):
    rng, held = np.random.default_rng(5), [Held("bend", X**2, 0.2), Held("twist", X**3, 0.1)]
    errors, variances, unsound = [], [], 0
    for _ in range(150):
        y = rng.normal(10 + X + sum(each.slope * rng.normal(0, each.error) for each in held), noise)
        found = fit_linear(Data(y, np.full(60, noise), negligible=0), LINE, held)
        errors.append(found.found[0] - 1)
        variances.append(found.budget.totals[0] ** 2)
        unsound += not found.verdict.sound
    assert np.mean(np.square(errors)) == pytest.approx(np.mean(variances), rel=0.2)
    assert np.mean(np.abs(errors) < 3 * np.sqrt(variances)) > 0.98 and unsound <= 2


def test_the_data_bound_a_held_input_excuse_its_trend_or_strain_it():
    y = np.random.default_rng(6).normal(1 + X, 0.003)
    plain, bent, broken = (fit_linear(Data(y + bend * X**2), LINE, [Held("bend", X**2, 0.2)]) for bend in (0, 0.3, 2))
    assert plain.budget.rows["bend"][0] < 0.02
    assert bent.verdict.excused and bent.verdict.sound and bent.budget.rows["bend"][0] == pytest.approx(0.3, rel=0.05)
    assert broken.verdict.strained == {"bend": pytest.approx(2, rel=0.02)}


def test_scatter_far_beyond_stated_errors_is_a_miss():
    y = np.random.default_rng(7).normal(X, 0.1)
    assert fit_linear(Data(y, np.full(60, 0.03)), LINE).verdict.misses
    assert fit_linear(Data(y, np.full(60, 0.1)), LINE).verdict.sound


def test_a_budget_maps_linearly_and_keeps_what_is_unbounded():
    budget = Budget({NOISE: np.array([[1.0, np.inf], [np.inf, np.inf]])}).plus("radius", [2, 5])
    assert budget.through([[3, 0], [1, 1]]).totals == (pytest.approx(3 * 5**0.5), None)


def test_solving_again_gives_the_slope_times_the_error_and_ignores_a_narrow_spike():
    assert solved_again(lambda offset: [-3 * offset], 0.1) == pytest.approx([-0.3])
    spiked = solved_again(lambda offset: 3 * offset + 1e6 * (abs(offset - 0.2) < 0.01), 0.1, 24)
    assert spiked == pytest.approx([0.3], rel=0.06)


def test_a_misfit_widens_the_points_and_not_what_was_known_before():
    """Two parameters: the points fix only their sum, and a prior of ±0.5 the second."""
    misses = 10 * np.random.default_rng(0).permutation(np.resize([1.0, -1], 40))
    data = Data(np.append(misses, 0), np.append(np.ones(40), 0.5), [np.arange(40)], priors=1)
    outcome = assess(data, Minimum(None, np.zeros(41), np.vstack([np.ones((40, 2)), [0, 1]])))
    assert outcome.verdict.misses and outcome.variance > 100
    assert outcome.budget.totals == pytest.approx((np.sqrt(outcome.variance / 40 + 0.25), 0.5))
