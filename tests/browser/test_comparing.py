"""Families, several pins and "Plot against…" on the page."""

import re

import pytest
from playwright.sync_api import expect

from dashboard.models import Sphere
from dashboard.models._comparison import Comparison
from dashboard.publish import study_page
from dashboard.sweeps.grid import Axis
from dashboard.text import rounded
from tests.browser.harness import LAPTOP, PHONE
from tests.browser.sphere_page import FIRST_FIGURE, csv_header, shows
from tests.browser.test_every_page import assert_accessible

_LINES = f"{FIRST_FIGURE}.renderers.filter((each) => each.name && each.visible && each.data_source.get_length())"


def lines(app):
    return app.page.evaluate(f"{_LINES}.map((each) => each.name)")


def row(app, label):
    return app.page.locator(".family tr", has_text=label).locator(".value").all_text_contents()


def scattering(**params):
    return rounded(Sphere(**params).solve().q_sca)


@pytest.mark.parametrize("device", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_a_typed_list_draws_a_family_that_follows_the_other_inputs(visit, device):
    app = visit("lab=sphere&diameters=1", device, device is PHONE).type("radius_nm", "20, 40, 60, 80 nm")
    assert lines(app) == [f"Diameter {each} nm, Extinction" for each in (20, 40, 60, 80)]
    assert_accessible(app, device)
    app.choose("material", "silver")
    assert row(app, "Scattering Q") == [scattering(radius_nm=each, material="silver") for each in (10, 20, 30, 40)]
    assert "vary.radius_nm=10,20,30,40" in app.link() and "[Diameter 80 nm]" in csv_header(app)
    assert lines(visit(app.link())) == lines(app)
    app.type("radius_nm", 100)
    assert lines(app) == ["Extinction", "Scattering", "Absorption"] and shows(app, material="silver")


def test_the_legend_switches_a_member_or_a_series(visit):
    app = visit("lab=sphere&vary.radius_nm=20,30")
    for label in "Absorption", "Radius 20 nm", "Extinction":
        app.page.locator("#card-0 .bk-item", has_text=label).click()
    assert lines(app.type("medium", 1.2)) == ["Radius 30 nm, Absorption"]
    app.page.locator("#card-0 [data-action=figure]").click()
    drawing = app.download(lambda: app.page.get_by_role("button", name="SVG").click()).decode()
    assert "Radius 30 nm<" in drawing and "Radius 20 nm<" not in drawing and "vary.radius_nm" in drawing


def test_the_dialog_varies_any_input_and_undo_takes_it_back(visit):
    app = visit("lab=sphere").press("Compare…")
    app.page.locator("#family-input").select_option("material")
    expect(app.page.locator("#family-values")).to_have_value("gold")
    app.page.locator("#family-values").fill("gold, sliver")
    expect(app.press("Draw the family").page.locator("dialog .refusal")).to_contain_text("silver")
    app.page.locator("#family-values").fill("gold, silver")
    assert lines(app.press("Draw the family")) == ["Material gold, Extinction", "Material silver, Extinction"]
    app.page.locator("#compare").click()
    app.page.locator("#family-input").select_option("particle")
    app.page.locator("[name='option.core_shell']").check()
    assert_accessible(app, LAPTOP)
    assert row(app.press("Draw the family"), "Scattering Q") == [scattering(), scattering(particle="core_shell")]
    assert shows(app.press("End the comparison")) and "vary" not in app.link()
    assert len(row(app.press("Undo"), "Scattering Q")) == 2


def test_several_pins_are_kept(visit):
    app = visit("lab=sphere").press("Pin").type("radius_nm", 60).press("Pin").type("radius_nm", 70)
    expected = [f"{each}, Extinction" for each in ("This study", "Pinned: Radius 50 nm", "Pinned: Radius 60 nm")]
    assert lines(app) == lines(visit(app.link())) == expected
    assert lines(app.press("Unpin all 2")) == ["Extinction", "Scattering", "Absorption"]


def test_a_familys_number_is_plotted_against_the_diameter_while_the_link_keeps_radii(visit):
    app = visit("lab=sphere&vary.material=gold,silver&diameters=1").press("Plot Scattering Q against…")
    expect(app.press("Diameter").page.locator("[data-region=sweep-status]")).to_contain_text("all 62", timeout=120_000)
    last = app.download(app.page.get_by_role("button", name="CSV").click).decode().splitlines()[-1].split(",")
    assert last[:2] == ["400.0", "Material silver"]
    assert rounded(float(last[2])) == scattering(radius_nm=200, material="silver")
    app.page.locator("#sweep-x-stop").fill("0.3 µm")
    app.page.locator("#sweep-x-stop").blur()
    expect(app.page).to_have_url(re.compile(r"sweep.x=radius_nm:20:0.15"))
    app.page.locator("#key-radius_nm-swap").click()
    expect(app.page.locator("#sweep-x-stop")).to_have_value("0.15 µm")


def test_a_published_page_keeps_its_diameters(visit, tmp_path):
    app = visit("lab=sphere&diameters=1").menu("Publish as a page")
    for part, text in ("start", "40"), ("stop", "0.16 µm"), ("count", "3"):
        app.page.locator(f"#publish-first-{part}").fill(text)
    (tmp_path / "page.html").write_bytes(app.download(app.page.locator("#publish-run").click))
    app.page.goto((tmp_path / "page.html").as_uri())
    box = app.page.get_by_label("Diameter, value")
    expect(box).to_have_value("80")
    box.fill("45")
    box.press("Enter")
    expect(box).to_have_value("40")
    assert shows(app, radius_nm=20) and "radius_nm=20" in app.page.get_attribute("#open-in-app", "href")


def test_a_published_page_keeps_its_family(browser, tmp_path):
    model = Sphere(radius_nm=20)
    compared = Comparison.of(model, vary={"radius_nm": [20, 30]})
    (tmp_path / "page.html").write_text(
        study_page(model, [Axis("medium", 1, 1.5, 2)], cards=["spectrum"], pinned=compared)
    )
    page = browser.new_page()
    page.goto((tmp_path / "page.html").as_uri())
    page.locator("input[type=range]").press("Home")
    expect(page.locator(".family")).to_contain_text(scattering(radius_nm=30, medium=1))
    page.locator(".bk-item", has_text="Scattering").click()
    page.wait_for_function(f"{_LINES}.length == 4")
    page.close()
