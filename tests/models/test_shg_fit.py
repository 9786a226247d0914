"""The SHG fit's budget, its likeliest cause, the double layer and the tilt. Truths are those of synthetic data."""

import numpy as np
import pytest

from dashboard.models import SHG
from dashboard.models.shg.analyses import _nearest_molecule
from dashboard.models.shg.tables import example_study
from physics import InputError
from physics.shg import susceptibility, tilt_average
from tests.models import shg_samples
from tests.models.test_shg import PAPER, noisy_table, with_columns

EXACT = {name: 0 for name in SHG.kinds() if "_error" in name}
MOLECULE = {"radius_nm": 200, "beta_zzz": 0.1, "beta_zxx": 1}
LAYER = {"double_layer": True, "ionic_strength_mol_l": 1e-4}


def ratios(fitted):
    return np.array([fitted.zzz_over_zxx, fitted.xxz_over_zxx])


def pressed(model, caution):
    return model.replace(**next(iter(caution.remedies.values())))


def test_the_rows_add_up_to_each_uncertainty_and_0_makes_an_input_exact():
    model = SHG(**example_study(), fit_gain=True)
    fitted, exact = model.fit(), model.replace(**EXACT).fit()
    assert {"noise", "radius", "background", "spread", "index", "angle"} <= {row.source for row in fitted.error_budget}
    for name in "tilt_uncertainty_deg", "zzz_over_zxx_uncertainty", "xxz_over_zxx_uncertainty", "gain_uncertainty":
        assert np.linalg.norm([row[name] for row in fitted.error_budget]) == pytest.approx(getattr(fitted, name))
    assert exact.gain_uncertainty < fitted.gain_uncertainty
    assert [row.source for row in exact.error_budget] == ["noise"]


@pytest.mark.parametrize(
    ("source", "error", "off"),
    [
        ("radius", {"radius_error_percent": 0.1}, {"radius_nm": 200.2}),
        ("spread", {"spread_error_percent": 3}, {"radius_spread_percent": 3}),
        ("index", {"index_error": 0.003}, {"material": (1.583, 1.633)}),
        ("medium", {"medium_error": 0.001}, {"medium": (1.331, 1.341)}),
        ("potential", {"potential_error_percent": 2}, {"surface_potential_mv": -51}),
        ("salt", {"salt_error_percent": 2}, {"ionic_strength_mol_l": 1.02e-4}),
    ],
)
def test_a_row_is_the_change_of_a_new_fit_with_that_input_off(source, error, off):
    """The stated errors are so large that the data say nothing of the input."""
    model = SHG(**PAPER, **LAYER, **EXACT, radius_nm=200, material=(1.58, 1.63), medium=(1.33, 1.34))
    table = noisy_table(model, noise=0)
    model = model.replace(measurements=[with_columns(table, error=0.1 + 0 * table["columns"]["pp"])])
    (row,) = model.replace(**error).fit().error_budget[1:]
    change = np.abs(ratios(model.replace(**off).fit()) - ratios(model.fit()))
    assert row.source == source
    assert [row.zzz_over_zxx_uncertainty, row.xxz_over_zxx_uncertainty] == pytest.approx(change, abs=0.1 * change.max())


@pytest.mark.parametrize("radius_nm", [100, 535])
def test_a_wrong_radius_is_the_first_thing_said_and_its_button_mends_the_fit(radius_nm):
    model = SHG(measurements=example_study()["measurements"], radius_nm=radius_nm)
    cause = model.fit().warnings[0]
    assert ("diameter" in cause) == (radius_nm == 535)
    mended = pressed(model, cause)
    assert mended.radius_nm == pytest.approx(267.5, rel=0.01) and mended.fit().well_determined


def test_loose_ratios_are_not_blamed_on_the_molecule():
    fitted = SHG(measurements=example_study()["measurements"]).fit()
    assert fitted.tilts.uncertainty_deg > 10 and not any("this molecule" in each for each in fitted.warnings)


def test_swapped_columns_are_named():
    table = noisy_table(SHG(**PAPER, radius_nm=300))
    swapped = with_columns(table, pp=table["columns"]["sp"], sp=table["columns"]["pp"])
    assert "other way round" in SHG(radius_nm=300, measurements=[swapped]).fit().warnings[0]


@pytest.mark.parametrize("freed", [False, True])
@pytest.mark.parametrize("chi3", [2, 1.5 + 1j])
def test_exact_charged_data_give_back_the_ratios_and_the_potential(freed, chi3):
    truth = SHG(**PAPER | {"chi_zxx": -0.8}, **LAYER, radius_nm=150, surface_potential_mv=35, chi3_per_v=chi3)
    guess = {"fit_potential": True, "surface_potential_mv": -5} if freed else {}
    fitted = truth.replace(measurements=[noisy_table(truth, noise=0)], **guess).fit()
    assert ratios(fitted) == pytest.approx([0.14 / -0.8, 0.027 / 0.8], abs=1e-4)
    assert fitted.surface_potential_mv == (pytest.approx(35, abs=0.02) if freed else None)
    for drawn in fitted.channels:
        assert np.interp(drawn.x, *drawn.curve) == pytest.approx(drawn.measured, abs=1e-3 * drawn.measured.max())


@pytest.mark.parametrize(("tilt_deg", "freed"), [(50, False), (140, False), (50, True)])
def test_a_charged_bead_gives_its_molecules_tilt_whatever_the_slider_holds(tilt_deg, freed):
    model = SHG(**MOLECULE, **LAYER, fit_potential=freed)
    fitted = model.replace(measurements=[noisy_table(model.replace(tilt_deg=tilt_deg), noise=0.003)]).fit()
    assert fitted.well_determined and abs(fitted.tilt_deg - tilt_deg) < 3 * fitted.tilt_uncertainty_deg < 6
    assert not freed or abs(fitted.surface_potential_mv + 50) < 3 * fitted.surface_potential_uncertainty_mv < 25


@pytest.mark.parametrize("freed", [False, True])
def test_the_nearest_molecule_keeps_the_size_and_sign_that_weigh_it_against_the_charge(freed):
    truth = SHG(**LAYER, radius_nm=200, beta_zzz=-0.5, beta_zxx=-5, chi3_per_v=10, tilt_deg=20)
    model = truth.replace(beta_xxz=2, fit_potential=freed, measurements=[noisy_table(truth, noise=0.003)])
    before = model.fit()
    after = model.replace(**_nearest_molecule(model, before)).fit()
    assert after.well_determined and after.tilt_deg == pytest.approx(before.nearest_beta_tilt_deg, abs=3)
    assert not freed or after.surface_potential_mv == pytest.approx(before.surface_potential_mv, rel=0.01)


def test_an_untold_charge_is_noticed_and_its_button_mends_the_fit():
    model = SHG(radius_nm=200, measurements=[noisy_table(SHG(**PAPER, **LAYER, radius_nm=200), noise=0.005)])
    held = model.fit()
    assert not held.well_determined and "charged surface" in held.warnings[0]
    freed = pressed(model, held.warnings[0]).fit()
    assert abs(freed.zzz_over_zxx - 0.14) < 3 * freed.zzz_over_zxx_uncertainty < abs(held.zzz_over_zxx - 0.14)


def test_the_shift_for_a_charge_leads_to_the_truth_and_is_said_until_the_study_states_one():
    table = noisy_table(SHG(**PAPER, **LAYER), noise=0)
    biased = SHG(measurements=[with_columns(table, error=0.05 + 0 * table["columns"]["pp"])]).fit()
    assert ratios(biased) + biased.shift_for_charge == pytest.approx([0.14, -0.027], abs=1e-4)
    model = SHG(**example_study())
    (said,) = model.fit().warnings
    assert not model.replace(**said.remedies["It has none"]).fit().warnings
    assert SHG(medium=1, measurements=[noisy_table(SHG(**PAPER, medium=1))]).fit().shift_for_charge is None


def test_a_chi3_in_another_unit_is_not_evaded():
    fitted = SHG(**example_study(), double_layer=True, chi3_per_v=1e9).fit()
    assert any("so strong a charge" in each for each in fitted.doubts)


def test_six_values_name_no_cause():
    (table,) = example_study()["measurements"]
    few = {"columns": {name: values[40:43] for name, values in table.columns.items()}}
    assert not any("radius near" in each for each in SHG(radius_nm=267.5, measurements=[few]).fit().warnings)


@pytest.mark.parametrize("changes", [{"fit_spread": True}, {"chi3_per_v": 0}, {"beta_zzz": 0, "beta_zxx": 0}])
def test_a_potential_that_cannot_be_fitted_is_refused_with_a_way_out(changes):
    model = SHG(**example_study() | LAYER | changes, fit_potential=True)
    with pytest.raises(InputError) as refusal:
        model.fit()
    assert pressed(model, refusal.value).fit().points == 146


@pytest.mark.parametrize("beta", [(1, 0, 0), (0, 0, 1), (1, 0.3, 0.3)])
def test_where_no_tilt_fits_the_nearest_molecule_does(beta):
    names = ("beta_zzz", "beta_zxx", "beta_xxz")
    model = SHG(**example_study() | dict(zip(names, beta, strict=True)))
    missed = model.fit()
    assert missed.tilt_deg is None and missed.tilt_miss_sigmas > 2.4 and 0 <= missed.nearest_tilt_deg < 90
    chi = tilt_average(
        susceptibility(**dict(zip(("zzz", "zxx", "xxz"), missed.nearest_beta, strict=True))),
        missed.nearest_beta_tilt_deg,
    )
    assert (chi / chi[1])[[0, 2]].real == pytest.approx(ratios(missed), abs=1e-6)
    assert model.replace(**dict(zip(names, missed.nearest_beta, strict=True))).fit().tilt_miss_sigmas < 0.01


@pytest.mark.parametrize("kind", ["imperfect", "charge told"])
@pytest.mark.slow
def test_imperfect_samples_are_not_confidently_wrong(kind):
    samples = [shg_samples.sample(kind, seed) for seed in range(200, 205)]
    sure = [(fitted, truth) for study, truth in samples if (fitted := study.fit()).well_determined]
    assert len(sure) >= 2 and all(max(shg_samples.misses(*each).values()) < 4 for each in sure)
