"""From a file to its fit: the landing page's drop, the form, samples and frames, and the preview of a material."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from dashboard import ASSETS
from physics import efficiencies
from tests.browser.sphere_page import drop, upload

ROWS = "".join(f"{500 + 10 * at},0.01,{500 + 10 * at},{at + 1},{500 + 10 * at},{at + 71}\n" for at in range(8))
SAMPLES = ("Baseline,,red,,<b>blue</b>,,\n" + "Wavelength (nm),Abs," * 3 + "\n" + ROWS).encode()


def add_table(app, name, content):
    app.page.locator(f"[data-action=add_table][data-name={name}]:visible").first.click()
    app.page.locator("dialog input[type=file]").set_input_files({"name": "scan.csv", "mimeType": "", "buffer": content})
    expect(app.page.locator("#dialog-title")).to_have_text("What was read")
    return app.page.locator("dialog[open]")


def test_a_dropped_spectrum_opens_its_fit(visit):
    app = visit("lab=sphere&material=1.5&fit_to_nm=100")
    dialog = drop(app, "scan.csv", SAMPLES.decode())
    expect(dialog.locator("#assign-input")).to_have_value("extinction")
    dialog.locator("#assign-sample").select_option(label="<b>blue</b>")
    expect(dialog).to_contain_text("<b>blue</b>: 8 rows")
    dialog.get_by_role("button", name="Use this").click()
    expect(app.page).to_have_url(re.compile("view=fit"))
    expect(app.page.locator(".listed").first).to_contain_text("<b>blue</b>, 8 rows")


def test_a_dropped_material_can_go_to_another_input(visit):
    app = visit("lab=sphere")
    dialog = drop(app, "oil.csv", "nm,n\n300,1.47\n1100,1.47\n")
    expect(dialog.locator("#assign-input")).to_have_value("material")
    dialog.locator("#assign-input").select_option("medium")
    expect(dialog.locator("#assign-input option[selected]")).to_contain_text("Medium")
    dialog.get_by_role("button", name="Use this").click()
    expect(app.page).to_have_url(re.compile("medium=uploaded"))
    expect(drop(app, "letter.txt", "no numbers")).to_contain_text("holds no rows of numbers")


def test_a_sample_is_picked_by_name(visit):
    app = visit("lab=sphere&view=fit&material=1.5&fit_to_nm=100")
    dialog = add_table(app, "measured_table", SAMPLES)
    expect(dialog).to_contain_text("red: 8 rows")
    dialog.locator("#assign-sample").select_option(label="<b>blue</b>")
    expect(dialog).to_contain_text("<b>blue</b>: 8 rows")
    expect(dialog.locator("tbody tr").first).to_contain_text("71")
    dialog.get_by_role("button", name="Use this").click()
    expect(app.page.locator(".listed").first).to_contain_text("<b>blue</b>, 8 rows")


def test_many_spectra_are_frames_and_leave_together(visit):
    app = visit("lab=wgm&view=size")
    content = b"Wavelength (nm),0 s,1 s,2 s,3 s\n600,1,2,3,4\n601,1,2,3,4\n"
    dialog = add_table(app, "spectra", content)
    expect(dialog).to_contain_text("4 spectra, as frames, of 2 rows")
    dialog.get_by_role("button", name="Use this").click()
    expect(app.page.locator(".listed").first).to_contain_text("4 frames, 0 s to 3 s")
    app.page.get_by_role("button", name="Remove all").first.click()
    expect(app.page.locator(".listed")).to_have_count(0)


def test_real_and_imaginary_are_asked_about(visit):
    content = b"wavelength (um),real,imag\n0.5,15.52,0.157\n0.6,15.52,0.157\n"
    app = upload(visit("lab=sphere"), "film.csv", content)
    dialog = app.page.locator("dialog[open]")
    expect(dialog).to_contain_text("index or of the permittivity")
    dialog.locator("#assign-0-eps_real").select_option("1")
    expect(dialog).to_contain_text("n = 3.9396, k = 0.01993")


def test_a_refused_answer_keeps_the_form_open(visit):
    name = "synthetic_shg_polystyrene_r267.csv"
    dialog = drop(visit("lab=sphere"), name, (ASSETS / "examples" / name).read_text())
    expect(dialog.locator(".known-field", has_text="Radius")).to_contain_text("from its name")
    dialog.locator("#known-beta_zxx").fill("one")
    dialog.locator("#accept").click()
    expect(dialog.locator(".refused")).to_contain_text("'one' is refused")


def test_a_row_for_each_sample_of_each_file(visit):
    nm = np.linspace(400, 800, 41)

    def file(name, *radii):
        columns = [efficiencies(radius, nm, 1.59, 1.33).q_ext / 3 for radius in radii]
        rows = [["nm", *(f"<i>{each}" for each in radii)], *zip(nm, *columns, strict=True)]
        text = "# Material: 1.59\n# Medium: 1.33\n" + "\n".join(",".join(map(str, row)) for row in rows)
        return {"name": name, "mimeType": "", "buffer": text.encode()}

    app = visit("lab=sphere&view=fit&fit_from_nm=250&fit_to_nm=500")
    app.page.locator("[data-action=add_table]:visible").first.click()
    junk = {"name": "c.txt", "mimeType": "", "buffer": b"no numbers"}
    app.page.locator("dialog input[type=file]").set_input_files([file("b.csv", 400), file("a.csv", 300, 350), junk])
    dialog = app.page.locator("dialog[open]")
    expect(dialog).to_contain_text("Also from your study")
    dialog.get_by_role("button", name="Fit all 3 files").click()
    expect(dialog).to_contain_text("4 of 4 done", timeout=120_000)
    expect(dialog.locator("tbody tr").last).to_contain_text("holds no rows of numbers")
    lines = app.download(dialog.get_by_role("button", name="CSV", exact=True).click).decode("utf-8-sig").splitlines()
    assert [float(line.split(",")[2]) for line in lines[3:6]] == pytest.approx([300, 350, 400], abs=0.1)
    dialog.get_by_role("button", name="a.csv: <i>350").click()
    expect(app.page.locator(".listed").first).to_contain_text("<i>350, 41 rows")
    app.press("Table of all samples")
    expect(dialog).to_contain_text("4 of 4 done")
