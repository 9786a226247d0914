"""The page around the labs, driven through the sphere lab."""

import io
import json
import xml.etree.ElementTree as ET

import pytest
from PIL import Image
from playwright.sync_api import expect

from dashboard import links
from dashboard.content import content
from dashboard.links import Link
from dashboard.models import Sphere
from tests.browser.harness import PHONE, PLAIN_HOST
from tests.browser.sphere_page import FIRST_FIGURE, GERMAN_TABLE, MARKUP, clipboard, shows, upload


def test_drag_copy_on_plain_http_and_reopen(visit, server):
    app = visit(f"http://{PLAIN_HOST}:{server.port}/app?lab=sphere")
    assert not app.page.evaluate("isSecureContext")
    history = app.page.evaluate("history.length")
    radius = float(app.drag("radius_nm", 0.6).value("radius_nm"))
    assert radius > 200 and shows(app, radius_nm=radius)
    assert (
        app.link().endswith(f"?v=1&lab=sphere&radius_nm={radius:g}") and app.page.evaluate("history.length") == history
    )
    app.press("Copy link")
    assert clipboard(app) == app.link()
    assert visit(app.link()).headline() == app.headline()


def test_a_bad_link_opens_with_the_rest_and_its_markup_stays_text(visit):
    app = visit(
        f"lab=sphere&radius_nm={MARKUP}&wavelength_nm=600&<img src>=1&view={MARKUP}"
        "&medium={{7*7}}?x&theme=</script>"
    )
    assert shows(app, wavelength_nm=600)
    assert app.notices().count("<img src") == 3 and "{{7*7}}" in app.notices()
    assert not app.page.evaluate("window.injected") and not app.page.locator("main img").count()
    app.page.goto(f"{app.url}?lab={MARKUP}")
    assert MARKUP in app.page.get_by_role("alert").text_content()


def test_impossible_input_leaves_the_last_result_marked_stale(visit):
    app = visit("lab=sphere").type("wavelength_nm", "50000")
    assert "187.9 to 24930 nm" in app.notices() and "Stale" in app.notices() and shows(app)
    assert app.page.locator("#results.stale").count() and app.value("wavelength_nm") == "50000"
    app.type("wavelength_nm", "1000,5")
    assert not app.notices().strip() and shows(app, wavelength_nm=1000.5)


def test_a_refused_value_stays_marked_until_its_own_input_is_mended(visit):
    app = visit("lab=sphere").type("radius_nm", "50 mW").type("wavelength_nm", "1.064 µm").tab("sweep").tab("spectrum")
    assert (app.value("radius_nm"), app.value("wavelength_nm")) == ("50 mW", "1064")
    assert "mW measures a power" in app.notices() and app.page.locator("#results.stale").count()
    expect(app.control("radius_nm").locator("[type=text]")).to_have_attribute("aria-invalid", "true")
    app.type("radius_nm", "0.07um")
    assert not app.notices().strip() and shows(app, radius_nm=70, wavelength_nm=1064)


def test_sizes_are_shown_and_typed_as_diameters_and_linked_as_radii(visit):
    app = visit("lab=sphere").press("⇄ diameter")
    assert app.value("radius_nm") == "100" and "Diameter" in app.control("radius_nm").text_content()
    assert shows(app.type("radius_nm", "0.16 µm"), radius_nm=80) and app.link().endswith("radius_nm=80&diameters=1")
    diameter = float(app.drag("radius_nm", 0.6).value("radius_nm"))
    assert diameter > 400 and shows(app, radius_nm=diameter / 2)
    assert float(visit(app.link()).value("radius_nm")) == diameter
    assert "“Diameter” = '0.015' is refused" in app.type("radius_nm", 0.015).notices()


def test_controls_that_do_not_apply_are_hidden_and_reset_restores(visit):
    app = visit("lab=sphere")
    ratio = app.page.locator(".keys [data-param=core_ratio]")
    expect(ratio).to_be_hidden()
    app.choose("particle", "core_shell").choose("material", "silver")
    expect(ratio).to_be_visible()
    assert shows(app, particle="core_shell", material="silver")
    opening = content("sphere").opening
    assert shows(app.press("Reset"), **opening) and app.link().endswith(links.query(Sphere(**opening)))


def test_keyboard_moves_a_slider_and_the_zoom_survives(visit):
    app = visit("lab=sphere")
    plot = app.page.locator("#card-0 .plot").bounding_box()
    app.page.mouse.move(plot["x"] + 300, plot["y"] + 100)
    app.page.locator("#card-0 .bk-tool-icon-box-zoom").click()
    app.page.mouse.move(plot["x"] + 300, plot["y"] + 100)
    app.page.mouse.down()
    app.page.mouse.move(plot["x"] + 500, plot["y"] + 250, steps=4)
    app.page.mouse.up()
    span = f"() => {{ const {{x_range, y_range}} = {FIRST_FIGURE}; return [x_range.start, x_range.end, y_range.end] }}"
    zoomed = app.settle().page.evaluate(span)
    for _ in range(3):
        app.page.locator("#key-radius_nm").press("ArrowRight")
    assert shows(app.settle(), radius_nm=app.value("radius_nm")) and float(app.value("radius_nm")) > 52
    assert app.page.evaluate(span) == zoomed and zoomed[1] - zoomed[0] < 300


def test_a_click_on_the_legend_hides_its_curve(visit):
    app = visit("lab=sphere")
    visible = f"{FIRST_FIGURE}.renderers.find((each) => each.name == 'Scattering').visible"
    for expected in False, True:
        app.page.locator("#card-0 .bk-item", has_text="Scattering").click()
        assert app.type("radius_nm", 60 + expected).page.evaluate(visible) is expected


def test_zoom_from_the_keyboard(visit):
    app = visit("lab=sphere")
    app.page.locator("#card-0 [data-action=figure]").focus()
    zoom = app.page.locator("#card-0 [title='Zoom In']")
    for _ in range(8):
        if not zoom.evaluate("button => button.matches(':focus')"):
            app.page.keyboard.press("Tab")
    app.page.keyboard.press("Enter")
    app.page.wait_for_function(f"{FIRST_FIGURE}.x_range.start > 360")
    expect(zoom).to_be_focused()


def test_a_click_on_the_spectrum_sets_the_wavelength(visit):
    app = visit("lab=sphere")
    app.page.locator("#card-0 .plot").click()
    expect(app.page.locator(".keys [data-param=wavelength_nm] input[type=text]")).not_to_have_value("550")
    assert float(app.settle().value("wavelength_nm")) == pytest.approx(670, abs=25)


def test_pin_and_every_export(visit, tmp_path):
    app = visit("lab=sphere").press("Pin").type("radius_nm", 80)

    def saved(label):
        return app.download(lambda: app.page.get_by_role("button", name=label).click())

    lines = saved("CSV").decode("utf-8-sig").splitlines()
    assert json.loads(lines[1].removeprefix("# study: "))["params"]["radius_nm"] == 80
    row = dict(zip(lines[2].split(","), map(float, lines[3].split(",")), strict=True))
    wavelength = row["Wavelength in vacuum (nm)"]
    for header, radius in ("Extinction: Efficiency Q", 80), ("Pinned: Extinction: Efficiency Q [Radius 50 nm]", 50):
        expected = Sphere(radius_nm=radius, wavelength_nm=wavelength).solve().q_ext
        assert row[header] == pytest.approx(expected)
    app.page.locator("#card-0 [data-action=figure]").click()
    picture = Image.open(io.BytesIO(saved("PNG")))
    assert picture.width > 800 and len(picture.getcolors(10**6)) > 50
    drawing = ET.fromstring(saved("SVG"))
    assert all(words in "".join(drawing.itertext()) for words in ("Efficiency Q", "Scattering"))
    app.press("Close")

    app.menu("Copy as Python")
    expect(app.page.locator("#snippet")).to_contain_text("radius_nm=80.0")
    app.press("Close")
    (tmp_path / "report.html").write_bytes(app.download(lambda: app.menu("Download report")))
    app.context.set_offline(True)
    app.page.goto((tmp_path / "report.html").as_uri())
    app.page.wait_for_function("window.Bokeh?.documents[0]?.is_idle")
    plots = app.page.evaluate("Bokeh.documents[0].roots().length")
    assert plots == app.page.locator(".plot").count() >= 4 and shows(app, radius_nm=80)


def test_upload_is_previewed_and_private(visit):
    app = visit("lab=sphere")
    upload(app, f"{MARKUP}.csv", GERMAN_TABLE)
    assert "300 to 1100 nm" in app.page.locator("dialog").text_content() and shows(app)
    assert shows(app.press("Use this"), material="1.5+0.1j") and not app.page.evaluate("window.injected")

    for table, words in (b"nm,n\n400,1.5\n500,oops", "row 3, column 2"), (b"1" * 11 * 2**20, "limit of 10 MB"):
        upload(app, "bad.csv", table)
        assert words in app.page.locator("dialog").text_content()
        assert shows(app.press("Cancel"), material="1.5+0.1j")
    assert shows(visit("lab=sphere"))


def test_pasted_table_with_no_header_is_assigned_by_hand(visit):
    app = visit("lab=sphere")
    app.control("material").get_by_role("button").click()
    app.page.locator("dialog textarea").fill("1\t0\t1.7\n4\t0\t1.7")
    app.press("Read pasted table")
    expect(app.page.get_by_role("button", name="Use this")).to_be_disabled()
    app.page.locator("#unit-0-wavelength_nm").select_option("eV")
    expect(app.page.locator("dialog")).to_contain_text("k = 1.7")
    app.page.locator("#assign-0-n").select_option("2")
    expect(app.page.locator("dialog")).to_contain_text("n = 1.7")
    assert shows(app.press("Use this"), material=1.7)


def test_database_search_shows_the_citation(visit):
    app = visit("lab=sphere")
    app.control("material").get_by_role("button").click()
    app.page.locator("dialog input[type=search]").fill("TiO2 Devore")
    app.press("Search").page.locator(".matches button").first.click()
    assert shows(app.settle(), material="main:TiO2:Devore-o")
    assert (
        "Devore" in app.control("material").text_content() and "k not given" in app.control("material").text_content()
    )


def test_sweep_marks_failures_maps_and_cancels(visit):
    app = visit("lab=sphere&material=main:Au:Johnson&view=sweep")
    page, status = app.page, app.page.locator("[data-region=sweep-status]")
    page.locator("#sweep-x").select_option("wavelength_nm")
    expect(page.locator("#sweep-x-start")).to_have_value("300")
    page.locator("#sweep-x-stop").fill("2100")
    page.locator("#sweep-x-count").fill("10")
    page.locator("#sweep-run").click()
    expect(status).to_contain_text("all 10 points", timeout=90_000)
    expect(page.locator("#card-0")).to_contain_text("1 point failed")
    lines = app.download(lambda: page.get_by_role("button", name="CSV").click()).decode().splitlines()
    assert float(lines[4].split(",")[1]) == Sphere(wavelength_nm=500).solve().q_ext and "1937 nm" in lines[-1]

    page.locator("#sweep-y").select_option("radius_nm")
    page.locator("#sweep-y-count").fill("100000")
    page.locator("#sweep-run").click()
    expect(status).to_contain_text("10,000 points in all")
    page.locator("#sweep-y-count").fill("1000")
    page.locator("#sweep-run").click()
    expect(status).to_contain_text("of 10000")
    page.get_by_role("button", name="Cancel").click()
    expect(status).to_contain_text("the first", timeout=90_000)
    assert app.settle().page.locator("#card-0 canvas").count()


def test_share_dialog_and_presentation_mode(visit):
    app = visit("lab=sphere&radius_nm=70").menu("Share with a QR code")
    expect(app.page.locator("dialog")).to_contain_text("phones cannot reach")
    assert app.page.locator(".qr path").count() and app.page.locator("#shared-link").text_content() == app.link()
    app.press("Close").menu("Presentation mode").settle()
    expect(app.page.locator(".groups")).to_be_hidden()
    assert app.page.evaluate("parseFloat(getComputedStyle(document.body).fontSize)") > 20
    assert Link.from_text(app.link()).page == {"present": "1"}


def test_theme_toggle_restyles_the_figures(visit):
    app = visit("lab=sphere")
    app.page.locator("[data-theme-toggle]:visible").click()
    app.page.wait_for_function(f"{FIRST_FIGURE}.background_fill_color == '#161c26'")
    assert app.page.evaluate("getComputedStyle(document.querySelector('.card')).backgroundColor") == "rgb(22, 28, 38)"


def test_a_swipe_over_a_plot_scrolls_the_page(visit):
    app = visit("lab=sphere", PHONE)
    plot, touch = app.page.locator("#card-0 .plot").bounding_box(), app.context.new_cdp_session(app.page)
    for kind, rise in [("touchStart", 0), *(("touchMove", rise) for rise in range(10, 150, 10)), ("touchEnd", None)]:
        points = [] if rise is None else [{"x": 200, "y": plot["y"] + 200 - rise}]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    app.page.wait_for_function("scrollY > 60")
    assert app.value("wavelength_nm") == "550"


def test_a_large_study_file_opens_in_its_own_lab(visit):
    """Larger than one socket message may be."""
    stored = json.dumps({"version": 1, "lab": "droplet", "params": {"waist_um": 1}, "view": "space"}) + " " * 21 * 2**20
    app = visit("lab=sphere")
    app.page.locator(".menu input").set_input_files(
        {"name": "s.json", "mimeType": "text/plain", "buffer": stored.encode()}
    )
    expect(app.page.locator("h1")).to_have_text("Droplet in a beam")
    assert app.settle().link().endswith("?v=1&lab=droplet&waist_um=1&view=space")
    assert app.type("waist_um", 5).headline() == visit("lab=droplet").headline()
