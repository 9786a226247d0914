"""The droplet model's warnings, undefined results and plot families."""

import numpy as np
import pytest

from dashboard.content import content
from dashboard.models import Droplet
from dashboard.models.cautions import remedies_of
from dashboard.models.droplet.analyses import comparison, radius_scan
from physics import InputError, cache
from physics.progress import watching

BEAD = {
    "beam": "objective",
    "numerical_aperture": 1.2,
    "wavelength_nm": 1064,
    "medium": 1.33,
    "material": 1.57,
    "radius_um": 0.5,
}


@pytest.mark.parametrize(
    ("params", "words"),
    [
        ({"waist_um": 0.8}, "too tight"),
        ({"radius_um": 5.002659}, "TE66, 0.77 nm wide"),
        ({"waist_um": 1, "tension_mN_m": 0.1}, "not small against its radius"),
        ({"waist_um": 1, "particle": "core_shell", "core_ratio": 0.9999}, "shell's thickness"),
        ({"material": "1.33+0.001j"}, "material absorbs"),
        ({"particle": "core_shell", "core_material": "1.41+5e-5j"}, "% of the light"),
        ({"material": "1.345+1.4e-5j", "medium": 1.335, "power_W": 1e-3}, "drive a flow"),
        ({"medium": "1.2+1e-5j", "waist_um": 1, "power_W": 0.2}, "medium absorbs"),
        ({"find_trap": True}, "Nothing is trapped"),
        ({"gravity": True, "medium": 1.2}, "index of a liquid"),
        ({**BEAD, "coverslip": True, "coverslip_depth_um": 0.6, "focus_z_um": 0.3}, "0.20 µm into the coverslip"),
        (
            {**BEAD, "coverslip": True, "coverslip_depth_um": 0.6, "focus_z_um": -0.3, "arrangement": "counter"},
            "0.20 µm into the coverslip",
        ),
        ({**BEAD, "medium": 1.4, "find_trap": True}, "give viscosity_mPa_s"),
        (
            {"beam": "objective", "radius_um": 1, "material": 1.1, "power_W": 1e-3, "find_trap": True},
            "weight, 0.041 pN",
        ),
        ({"particle": "core_shell", "core_material": "silica"}, "core_material is a solid"),
        ({**BEAD, "power_W": 1e-5, "find_trap": True}, "Brownian"),
        ({"mode_by": "wavelength", "mode_wavelength_nm": 1e5}, "mode_wavelength_nm = 100000"),
        ({"mode_polarization": "TM", "mode_number": 2, "mode_order": 1, "material": 1.00000001}, "mode_number = 2"),
    ],
)
def test_each_limit_of_the_model_has_its_warning(params, words):
    (warning,) = Droplet(**params).solve().warnings
    assert words in warning


@pytest.mark.parametrize(
    "params",
    [{}, {"waist_um": 1}, {"particle": "core_shell"}, {"material": "water"}, {"radius_um": 5.002659, "waist_um": 1}],
)
def test_the_papers_quiet_cases_have_no_warning(params):
    assert Droplet(**params).solve().warnings == ()


def test_what_does_not_exist_is_undefined():
    assert Droplet().solve().core_force_pN is None
    assert Droplet().solve().trapped is None
    assert Droplet(material=1, medium=1.33).solve().splitting_ppm is None


def test_no_contrast_or_no_power_gives_zeros():
    for params in {"medium": 1.33}, {"power_W": 0}:
        result = Droplet(**params).solve()
        assert (*result.stress_Pa, *result.deformation_nm, *result.force_pN) == (0,) * 13


def test_power_and_tension_rescale_without_a_new_solution():
    first = Droplet(focus_x_um=1).solve()
    held = cache.held_bytes()
    second = Droplet(focus_x_um=1, power_W=0.3, tension_mN_m=36.5).solve()
    assert cache.held_bytes() == held
    np.testing.assert_allclose(second.deformation_nm, 6 * np.array(first.deformation_nm), rtol=1e-13)
    np.testing.assert_allclose(second.force_pN, 3 * np.array(first.force_pN), rtol=1e-13)


def test_only_a_slow_study_has_a_preview():
    assert Droplet(focus_x_um=2).preview() is None and Droplet(radius_um=80).preview() is None
    stand_in, _ = Droplet(radius_um=25, focus_x_um=20).preview()
    assert stand_in.changed() == {"radius_um": 25}


def test_comparison_gives_the_papers_three_and_names_what_it_leaves_out():
    assert [value for value, _ in comparison(Droplet()).studies.values()] == [1, 5, 25]
    assert [value for value, _ in comparison(Droplet(beam="bessel")).studies.values()] == [30, 45, 60]
    steep = comparison(Droplet(beam="bessel", cone_angle_deg=80))
    assert list(steep.studies) == [0, 1] and "cone_angle_deg = 95" in steep.refusals[0]


@pytest.mark.parametrize("radius", [0.01, 1.2, 2.9])
def test_force_curve_always_includes_the_radius(radius):
    model = Droplet(radius_um=radius, scan_from_um=1, scan_to_um=1.5, power_W=0.2)
    scan = radius_scan(model)
    assert scan.radius_um[0] <= radius <= scan.radius_um[-1]
    assert np.interp(radius, scan.radius_um, scan.total_pN) == pytest.approx(model.solve().force_pN[2], rel=0.01)


def test_an_empty_range_and_a_metal_medium_are_refused():
    with pytest.raises(InputError, match="scan_from_um"):
        radius_scan(Droplet(scan_from_um=6))
    with pytest.raises(InputError, match="medium is opaque"):
        Droplet(medium="gold").solve()


def test_a_gold_bead_has_a_trap_and_heats_but_has_no_shape():
    result = Droplet(**BEAD | {"material": "0.2585+6.97j", "radius_um": 0.04}, find_trap=True).solve()
    assert result.trapped and min(result.trap_stiffness_pN_um) > 0
    assert result.stress_Pa is result.deformation_nm is result.splitting_ppm is None
    # P/4πκa in water, with κ = 0.6 W/(m·K).
    assert result.absorbed_power_W / (4 * np.pi * 0.6 * 40e-9) == pytest.approx(120, abs=5)
    assert "about 120 K in water" in result.warnings[0]
    assert "opaque" in Droplet(**BEAD | {"material": "gold"}, state="liquid").solve().warnings[1]


@pytest.mark.parametrize("material", ["silica", "polystyrene", "main:SiO2:Malitson", "specs:SCHOTT-optical:N-SF11"])
def test_a_solid_keeps_its_force_and_stress_but_has_no_shape_or_tension(material):
    bead = Droplet(material=material, radius_um=1)
    solid, liquid = (bead.replace(state=state).solve() for state in ("solid", "liquid"))
    assert bead.solve().printed() == liquid.printed(), "the name alone changes the page, and no result"
    assert (solid.force_pN, solid.stress_Pa) == (liquid.force_pN, liquid.stress_Pa) and liquid.peak_deformation_nm
    assert solid.deformation_nm is solid.peak_deformation_nm is solid.splitting_ppm is None
    assert not bead.applies("tension_mN_m") and not bead.applies("mode_number")
    with pytest.raises(InputError, match="solid bead"):
        bead.replace(state="solid", slope_ppm_W=100).fit()


def test_an_index_or_a_liquids_name_is_a_droplet_unless_told():
    assert not any(Droplet(material=each).is_solid() for each in (1.57, "water", "glycerol", "main:H2O:Hale"))
    assert Droplet(state="solid").is_solid()


def test_a_database_page_has_the_state_of_its_substance():
    solids = (
        "organic:polystyrene:Sultanova",
        "organic:polycarbonate:Sultanova",
        "main:Au:McPeak",
        "main:H2O:Warren-2008",
    )
    liquids = "main:H2O:Daimon-20.0C", "main:H2O:Kedenburg", "organic:ethanol:Kedenburg", "organic:benzene:Chang"
    assert {page for page in solids + liquids if Droplet(material=page).is_solid()} == set(solids)


def test_the_medium_decides_between_corner_and_trap_frequencies():
    def solved(**params):
        return Droplet(**BEAD | params, power_W=0.01, find_trap=True).solve()

    water, thick = solved(), solved(viscosity_mPa_s=10.02)
    # k/12π²ηa, with water's 1.002 mPa s and the reference case escape_1um.
    assert water.trap_corner_frequency_Hz[0] == pytest.approx(38.698e-6 / (12 * np.pi**2 * 1.002e-3 * 0.5e-6), rel=1e-4)
    assert thick.trap_corner_frequency_Hz[0] == pytest.approx(water.trap_corner_frequency_Hz[0] / 10)
    assert water.trap_frequency_Hz is None
    levitated = {"material": "silica", "radius_um": 0.07, "numerical_aperture": 0.8}
    vacuum = solved(**levitated, medium="vacuum", density_kg_m3=2200)
    mass_kg = 2200 * 4 / 3 * np.pi * 70e-9**3
    stiffness = mass_kg * (2 * np.pi * np.array(vacuum.trap_frequency_Hz)) ** 2 * 1e6
    assert vacuum.trap_corner_frequency_Hz is None and stiffness == pytest.approx(vacuum.trap_stiffness_pN_um)
    assert "still that of water" in solved(**levitated, medium="air").warnings[-1]


@pytest.mark.parametrize(("direction", "unit"), [("up", (0, 0, 1)), ("down", (0, 0, -1)), ("level", (1, 0, 0))])
def test_at_its_equilibrium_the_light_carries_the_weight_less_the_buoyancy(direction, unit):
    weights = {"gravity": True, "beam_direction": direction, "density_kg_m3": 2200, "medium_density_kg_m3": 1000}
    model = Droplet(**BEAD, **weights, power_W=0.001)
    rest = model.replace(find_trap=True).solve()
    assert rest.weight_pN == pytest.approx(1e12 * 1200 * 9.80665 * np.pi / 6 * 1e-18)
    there = model.replace(focus_x_um=rest.trap_focus_x_um, focus_z_um=rest.trap_focus_z_um).solve()
    np.testing.assert_allclose(there.force_pN, rest.weight_pN * np.array(unit), atol=1e-7)


@pytest.mark.parametrize(
    "params",
    [
        {"waist_um": 0.4, "medium": 1.33, "material": 1.57, "radius_um": 0.5},
        {"waist_um": 0.05, "wavelength_nm": 1064, "radius_um": 1},
        {"beam": "objective", "numerical_aperture": 1.25, "radius_um": 1},
        {"beam": "objective", "focus_z_um": 1e5, "radius_um": 1},
        {"beam": "objective", "radius_um": 80, "find_trap": True},
        {"radius_um": 60, "beam": "bessel", "focus_x_um": 50},
        {"gravity": True, "medium": 1.2},
        {"gravity": True, "material": "silica"},
        {**BEAD, "coverslip": True, "numerical_aperture": 1.6},
        {**BEAD, "coverslip": True, "coverslip_depth_um": 0, "find_trap": True},
    ],
)
def test_each_remedy_leads_to_a_study_without_the_complaint(params):
    model = Droplet(**params)
    try:
        (complaint,) = model.solve().warnings
    except InputError as error:
        complaint = error
    assert remedies_of(complaint)
    for changes in remedies_of(complaint).values():
        assert str(complaint) not in model.replace(**changes).solve().warnings


def test_the_objective_that_is_offered_is_the_same_beam():
    """At k·w₀ = 9.4 the localized beam carries 98 % of its power."""
    model = Droplet(waist_um=0.8, radius_um=1)
    (changes,) = remedies_of(model.solve().warnings[0]).values()
    assert model.replace(**changes).solve().force_pN[2] == pytest.approx(model.solve().force_pN[2], rel=0.03)


@pytest.mark.parametrize(
    "preset", [each for each in content("droplet").presets if each.view == "trap"], ids=lambda each: each.id
)
def test_each_trap_to_start_from_is_at_rest_without_a_warning(preset):
    model = Droplet(**preset.params, find_trap=True)
    result = model.solve()
    # Through glass, the aerosol can also be levitated 11 µm above the focus.
    assert len(result.warnings) == (preset.id == "aerosol_oil")
    assert result.trap_focus_z_um == pytest.approx(model.focus_z_um, abs=1e-4)


@pytest.mark.parametrize("k", [5e-6, 5e-4])
def test_a_medium_that_absorbs_is_said_to_warm_after_the_droplet_that_warms_more(k):
    first, *others = Droplet(**BEAD | {"material": 1.57 + 0.01j, "medium": 1.33 + k * 1j}).solve().warnings
    assert first.startswith("material absorbs") and sum("K around a focus" in each for each in others) == 1


@pytest.mark.parametrize("params", [{"find_trap": True}, {"focus_x_um": 0.4}], ids=["trap", "off axis"])
def test_a_solve_can_be_abandoned_even_when_its_tables_are_cached(params, monkeypatch):
    def abandon():
        raise KeyboardInterrupt

    monkeypatch.setattr(cache, "checkpoint", lambda: None)
    cache.clear()
    model = Droplet(**BEAD, **params)
    model.replace(find_trap=False, focus_x_um=0).solve()
    with watching(abandon), pytest.raises(KeyboardInterrupt):
        model.solve()
