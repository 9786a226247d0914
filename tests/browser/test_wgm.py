"""The whispering-gallery lab in a browser."""

import pytest

from dashboard import links
from dashboard.content import content
from dashboard.models import WGM
from dashboard.text import rounded
from tests.browser.test_scene import centre_of


def mean_shift(**params):
    return rounded(WGM(**params).solve().mean_shift_pm, 3, signed=True)


def test_dragging_the_ratio_turns_the_shift_blue_and_the_link_keeps_it(visit):
    app = visit("lab=wgm")
    assert app.headline()["Mean shift"].startswith("+")
    app.drag("core_ratio", 0.7)
    shown = app.headline()
    assert shown["Mean shift"] == mean_shift(core_ratio=app.value("core_ratio")) and shown["Mean shift"].startswith("−")
    assert visit(app.link()).headline() == shown


def test_exact_replaces_its_stand_in_and_an_overlap_is_refused(visit):
    app = visit("lab=wgm").choose("method", "exact")
    assert app.headline()["Mean shift"] == mean_shift(method="exact") != mean_shift()
    assert "dipole value" not in app.notices()
    app.type("distance_nm", 40)
    assert "overlap" in app.notices() and "Stale" in app.notices()


def test_buttons_tune_the_plasmon_and_pick_a_mode(visit):
    app = visit("lab=wgm&view=plasmon").type("plasmon_detuning_nm", 10).press("Tune to +10 nm: ratio 0.9187")
    assert WGM(core_ratio=app.value("core_ratio")).solve().plasmon_wavelength_nm == pytest.approx(782.459, abs=0.01)
    app.tab("line").tab("mode").press("Use TE, l = 40, order 2")
    assert app.headline()["Resonance"] == "782.922"  # Foreman & Vollmer 2013, section 5.2


def test_a_rod_is_turned_and_found_again(visit):
    app = visit("lab=wgm&view=rod").press("Use a rounded rod").drag("rod_beta_deg", 0.2)
    beta = float(app.value("rod_beta_deg"))
    app.tab("orientation").press("Try the shifts of the rod as it is set")
    assert f"tilt β of {beta:.1f}°" in app.page.locator(".card:visible .reading").first.text_content()


def test_a_refused_sensor_is_two_presses_from_an_answer(visit):
    app = visit("lab=wgm&resonator_radius_um=40&resonator_material=fused_silica&medium=water&method=exact")
    app.press("Use the mode nearest 780 nm")
    assert abs(float(app.headline()["Resonance"]) - 780) < 1


def test_a_protein_is_seen_at_the_tip_and_lost_at_the_waist(visit):
    params = next(each.params for each in content("wgm").presets if each.id == "protein_on_rod")
    app = visit(links.query(WGM(**params)))
    assert float(app.headline()["Signal/noise"]) > 3
    app.page.mouse.move(*(tip := centre_of(app.page, "analyte")))
    app.page.mouse.down()
    app.page.mouse.move(centre_of(app.page, "particle")[0], tip[1] - 30, steps=4)
    app.page.mouse.up()
    app.settle()
    assert 60 < float(app.value("analyte_angle_deg")) < 120 and float(app.headline()["Signal/noise"]) < 1
