"""The sphere fit's budget, acceptance, colloids and likeliest causes, on data that its own curves did not make."""

import numpy as np
import pytest
from scipy.integrate import simpson

from dashboard.live.cards import draw_card
from dashboard.models import Sphere
from dashboard.models.cautions import remedies_of
from dashboard.views.sphere import fit as cards
from physics import efficiencies
from physics.materials import material_named
from physics.mie.far_field import amplitude_functions
from physics.mie.layers import LayeredSphere
from physics.sphere import Layers
from physics.sphere.fitting import ExtinctionExperiment, Trial
from tests.models.test_sphere_fit import WAVELENGTHS, fit, noisy, pattern

ANGLES = np.arange(20.0, 150, 2)
LATEX = {"material": 1.59, "medium": 1.33, "polarization": "perpendicular", "fit_from_nm": 100, "fit_to_nm": 1200}
EXACT = dict.fromkeys(("index_error", "medium_error", "calibration_error_ppm", "angle_error_deg"), 0)


def speckled(signal, share=0.02, seed=0):
    return {"angle_deg": ANGLES, "signal": signal * np.random.default_rng(seed).normal(1, share, signal.size)}


def rows(result):
    return {row.source: row.radius_uncertainty_nm for row in result.error_budget}


def beyond_cone(radius_nm, wavelength_nm, index, medium, degrees):
    """Q_ext less the light in a cone, by Simpson's rule on the plain series."""
    x, theta = 2 * np.pi * medium * radius_nm / wavelength_nm, np.radians(np.linspace(0, degrees, 601))
    light = (np.abs(amplitude_functions(LayeredSphere([x], [index / medium]), theta)) ** 2).sum(axis=0)
    return efficiencies(radius_nm, wavelength_nm, index, medium).q_ext - simpson(light * np.sin(theta), x=theta) / x**2


@pytest.mark.parametrize(
    ("source", "typed", "moved"),
    [
        ("index", {"index_error": 0.002}, {"material": 1.592}),
        ("medium", {"medium_error": 0.001}, {"medium": 1.331}),
        ("calibration", {"calibration_error_ppm": 500}, {"wavelength_nm": 550 * 1.0005}),
        ("angle", {"angle_error_deg": 0.05}, {"angle_offset_deg": 0.05}),
    ],
)
def test_a_row_is_the_shift_of_fitting_again_where_the_data_cannot_bound_it(source, typed, moved):
    signal = pattern(ANGLES, 250, 1.59, 1.33)[0]
    columns = speckled(signal, 0.1) | {"error": 0.1 * signal}
    plain, result = fit(columns, **LATEX | EXACT), fit(columns, **LATEX | EXACT | typed)
    assert list(rows(plain)) == ["noise"] and result.radius_nm == plain.radius_nm
    shift = abs(fit(columns, **LATEX | EXACT | moved).radius_nm - plain.radius_nm)
    assert rows(result)[source] == pytest.approx(shift, rel=0.1)
    assert result.radius_uncertainty_nm == pytest.approx(np.hypot(*rows(result).values()))


def test_a_gas_is_exact_and_a_freed_index_has_no_row():
    columns = speckled(pattern(ANGLES, 300, 1.5)[0])
    found = fit(columns, **LATEX | {"medium": "air", "fit_to_nm": 400, "fit_index": True})
    assert set(rows(found)) == {"noise", "calibration", "angle"}
    assert found.index_uncertainty == pytest.approx(np.linalg.norm([e.index_uncertainty for e in found.error_budget]))


@pytest.mark.parametrize(("power", "name"), [(0, "equal noise"), (0.5, "shot noise"), (1, "noise in proportion")])
def test_the_noise_of_a_steep_pattern_is_recognised(power, name):
    for seed, radius in enumerate((330, 520, 810)):
        signal = pattern(ANGLES, radius, 1.59, 1.33).sum(axis=0)
        noise = 0.03 * signal.min() * (signal / signal.min()) ** power
        columns = {"angle_deg": ANGLES, "signal": np.random.default_rng(seed).normal(signal, noise)}
        found = fit(columns, **LATEX | {"polarization": "unpolarized"})
        assert (found.weighting, found.well_determined) == (name, True)
        assert abs(found.radius_nm - radius) < 3 * found.radius_uncertainty_nm


@pytest.mark.parametrize(("radius", "degrees"), [(30, 5), (900, 2), (6000, 30)])
def test_the_cone_is_that_of_the_plain_series(radius, degrees):
    wavelengths = np.array([450.0, 700])
    sphere = Layers.of([2 * np.pi * 1.33 / wavelengths], [(1.59 + 1e-3j) / 1.33])
    seen = ExtinctionExperiment(
        axis=wavelengths, unit_sphere=sphere, medium_index=np.full(2, 1.33), acceptance_deg=degrees
    )
    expected = [beyond_cone(radius, each, 1.59 + 1e-3j, 1.33, degrees) for each in wavelengths]
    assert seen.curve(Trial(radius)) / (np.pi * radius**2) == pytest.approx(expected, rel=1e-4)


def test_large_latex_off_its_book_index_is_sized_through_the_acceptance():
    signal = noisy(np.array([beyond_cone(1250, each, 1.594, 1.33, 2) for each in WAVELENGTHS]), 0.002)
    columns, study = {"wavelength_nm": WAVELENGTHS, "signal": signal}, LATEX | {"fit_to_nm": 2000}
    untold = fit(columns, **study)
    assert not untold.well_determined
    found = fit(columns, **study | remedies_of(untold.warnings[0])["Assume 2°"])
    assert found.well_determined and max(rows(found), key=rows(found).get) == "index"
    assert abs(found.radius_nm - 1250) < 2 * found.radius_uncertainty_nm < 40


def test_a_sound_fit_says_how_far_a_usual_acceptance_would_move_it():
    signal = noisy(np.array([beyond_cone(600, each, 1.59, 1.33, 2) for each in WAVELENGTHS]), 0.003)
    found = fit({"wavelength_nm": WAVELENGTHS, "signal": signal}, **LATEX | EXACT)
    (said,) = (each for each in found.warnings if "No scattered light" in each)
    assert float(said.split()[-2]) == pytest.approx(600, abs=1.5) and found.radius_nm > 603


@pytest.mark.parametrize(
    ("signal", "button"),
    [
        (lambda: pattern(ANGLES, 400, 1.59, 1.33)[1], "Use parallel light"),
        (lambda: pattern(ANGLES, 400, 1.59, 1.33)[0] + 0.5, "Free a background"),
        (lambda: pattern(ANGLES, 400, 1.48, 1.33)[0], "Free the index"),
        (lambda: pattern(ANGLES + 1.5, 400, 1.59, 1.33)[0], "Correct the angles"),
        (
            lambda: sum(
                np.exp(-z * z / 2) * pattern(ANGLES, 400 + 20 * z, 1.59, 1.33)[0] for z in np.linspace(-4, 4, 33)
            ),
            "Free the spread of sizes",
        ),
    ],
)
def test_a_failed_fit_leads_with_the_cause_whose_button_mends_it(signal, button):
    columns = speckled(signal())
    failed = fit(columns, **LATEX)
    assert not failed.well_determined and list(remedies_of(failed.warnings[0])) == [button]
    mended = fit(columns, **LATEX | remedies_of(failed.warnings[0])[button])
    assert mended.well_determined and abs(mended.radius_nm - 400) < 3 * mended.radius_uncertainty_nm


@pytest.mark.parametrize(("metal", "loss", "band"), [("silver", 0.7, 0), ("copper", 0.8, 0), ("silver", 3, 3)])
def test_every_small_metal_is_left_unsized(metal, loss, band):
    """Spheres of 8 nm with extra loss in a denser coat; the last under an ultraviolet band, as a real sol is."""
    wavelengths = np.linspace(200 if band else 340, 700, 90)
    index = np.sqrt(material_named(metal).index(wavelengths) ** 2 + 1j * loss * (wavelengths / 500) ** 3)
    signal = efficiencies(8, wavelengths, index, 1.37).q_ext
    signal += band * signal.max() * np.exp(-(((wavelengths - 200) / 25) ** 2))
    found = fit({"wavelength_nm": wavelengths, "signal": noisy(signal, 0.002)}, material=metal)
    assert not found.well_determined and "surface damping" in found.warnings[0]
    assert found.radius_nm <= 100 and abs(found.radius_nm - 8) < found.radius_uncertainty_nm < 150
    assert any("Fit from 320 nm" in remedies_of(each) for each in found.warnings) == bool(band)


@pytest.mark.parametrize(("metal", "radius"), [("gold", 50), ("silver", 80)])
def test_the_ligands_on_a_larger_metal_sphere_are_in_its_budget(metal, radius):
    """A real shell of 1.5 nm, which the fit does not know of."""
    wavelengths, outer = np.linspace(420, 800, 60), radius + 1.5
    signal = efficiencies(
        outer, wavelengths, 1.45, 1.33, radius / outer, material_named(metal).index(wavelengths)
    ).q_ext
    table = {"wavelength_nm": wavelengths, "signal": noisy(signal, 0.003)}
    found, bare = (fit(table, material=metal, medium=1.33, fit_to_nm=200, medium_error=each) for each in (None, 5e-4))
    assert found.well_determined and "surface" in rows(found) and "surface" not in rows(bare)
    assert 4 * bare.radius_uncertainty_nm < abs(found.radius_nm - radius) < 2 * found.radius_uncertainty_nm


def test_a_metal_sphere_that_is_truly_huge_is_no_colloid():
    wavelengths = np.linspace(400, 800, 30)
    signal = efficiencies(2500, wavelengths, material_named("gold").index(wavelengths), 1.33).q_ext
    found = fit({"wavelength_nm": wavelengths, "signal": noisy(signal, 1e-4)}, medium=1.33, fit_to_nm=3000)
    assert found.radius_nm == pytest.approx(2500, rel=0.02) and found.well_determined


def test_the_budget_card_ranks_the_sources_and_a_failed_fit_folds_its_symptoms():
    table = [{"columns": speckled(pattern(ANGLES, 400, 1.59, 1.33)[0])}]
    card = draw_card(cards.Budget, Sphere(measured_table=table, calibration_error_ppm=2e4, **LATEX), None)
    assert card.drawn.reading.startswith("The wavelength scale counts most.")
    assert card.drawn.html.index("wavelength scale") < card.drawn.html.index("The noise")
    assert card.card.columns()["source"][0] == "noise"
    wrong = Sphere(measured_table=table, **LATEX | {"material": 1.48, "fit_to_nm": 420})
    shown, _, folded = str(draw_card(cards.Numbers, wrong, None).drawn.html).partition("<details>")
    assert "Free the index" in shown and "trend" not in shown and "trend" in folded
