"""Five everyday jobs, from the landing page to the last press, with no refusal and no manual.

An action is a click or tap, a typed value, or a file that is dropped or chosen. Scrolling is none.
"""

import csv
import re

import pytest
from playwright.sync_api import expect

from dashboard import ASSETS
from dashboard.models import Droplet, Sphere
from tests.browser.harness import LAPTOP, PHONE
from tests.browser.sphere_page import drop

EXAMPLES = ASSETS / "examples"


class Walk:
    def __init__(self, app, phone):
        self.app, self.page, self.phone, self.actions = app, app.page, phone, 0

    def acted(self):
        self.actions += 1
        expect(self.app.settle().page.locator(".notice.error, .refused")).to_have_count(0)
        return self

    def click(self, *names):
        for name in names:
            found = self.page.get_by_role("button", name=name).or_(self.page.get_by_role("link", name=name))
            found = self.page.locator(name) if name.startswith(("#", ".")) else found
            found.locator("visible=true").first.click()
            self.acted()
        return self

    def type(self, box, text):
        self.page.locator(box).fill(text)
        self.page.locator(box).blur()
        return self.acted()

    def choose_file(self, name):
        self.page.locator(".drop input, dialog input[type=file]").set_input_files(EXAMPLES / name)
        expect(self.page.locator("#dialog-title")).to_have_text("What was read", timeout=60_000)
        return self.acted()

    def save(self, name):
        return self.app.download(lambda: self.click(name)).decode("utf-8-sig")

    def number(self, label):
        shown = self.page.locator(".headline > div", has_text=label).first.locator(".value")
        return float(shown.text_content(timeout=120_000).split()[0].rstrip("°"))

    def took(self, on_a_laptop, on_a_phone):
        return self.actions == (on_a_phone if self.phone else on_a_laptop)


@pytest.fixture(params=[LAPTOP, PHONE], ids=["laptop", "phone"])
def walk(visit, request):
    return Walk(visit("", request.param), request.param is PHONE)


def test_four_gold_sizes_on_one_exported_plot(walk):
    walk.click("Why can gold look red?").click(*[".menu > summary", "Radii or diameters"] if walk.phone else ["⇄"])
    walk.type(".keys [data-param=radius_nm] [type=text]", "20, 40, 60, 80 nm")
    drawing = walk.click("Figure").save("Save SVG")
    assert re.findall(r">Diameter (\d+) nm<", drawing) == ["20", "40", "60", "80"] and walk.took(5, 6)
    assert ">Extinction: Efficiency Q<" in drawing and ">Extinction<" not in drawing
    assert len([path for path in re.findall(r' d="([^"]*)"', drawing) if path.count("L") > 100]) == 4
    rows = list(csv.DictReader(walk.click("Close").save("CSV").splitlines()[2:]))
    largest = Sphere(radius_nm=40, wavelength_nm=rows[99]["Wavelength in vacuum (nm)"], interpolation="smooth")
    assert float(rows[99]["Extinction: Efficiency Q [Diameter 80 nm]"]) == pytest.approx(largest.solve().q_ext)


def test_stiffness_against_bead_size_as_csv(walk):
    walk.click("Optical tweezers")
    walk.click(*[".against", "#plotted-2"] if walk.phone else ["Plot Stiffness x against"]).click(
        ".axes >> text=Radius"
    )
    expect(walk.page.locator("[data-region=sweep-status]")).to_contain_text("all 31", timeout=120_000)
    header, *rows = csv.reader(walk.save("CSV").splitlines()[2:])
    assert header[:2] == ["Radius (µm)", "Stiffness of the trap, x (pN/µm)"] and walk.took(4, 5)
    light = {"beam": "objective", "numerical_aperture": 1.2, "wavelength_nm": 1064, "power_W": 0.01}
    bead = Droplet(**light, medium=1.33, material=1.57, radius_um=rows[9][0], find_trap=True)
    assert float(rows[9][1]) == pytest.approx(bead.solve().trap_stiffness_pN_um[0]) and all(row[1] for row in rows)


def test_from_a_raman_spectrum_to_a_tension(walk):
    """The synthetic droplet has a radius of 5.2374 µm. A phone cannot drop a file."""
    walk.choose_file("synthetic_raman_droplet.csv").click("#accept")
    assert walk.number("Radius") == pytest.approx(5.2374, abs=0.005)
    expect(walk.click("Use this sphere").page.locator("#toast")).to_contain_text("Radius 5.23")
    if walk.phone:
        walk.click("#tab-tension", "Upload or paste").choose_file("synthetic_droplet_splitting.csv")
    else:
        drop(walk.app, "splitting.csv", (EXAMPLES / "synthetic_droplet_splitting.csv").read_text())
        walk.acted()
    expect(walk.page.locator("#known-radius_um")).to_have_value(re.compile(r"5\.23"))
    expect(walk.page.locator("#known-arrangement")).to_have_value("counter")
    assert 50 < walk.click("#accept").number("Surface tension") < 75 and walk.took(5, 7)
    assert "mode_by=assigned" in walk.app.link()


def test_from_an_shg_file_to_a_tilt(walk):
    """The synthetic file's ratios are those of this molecule at 14°."""
    walk.choose_file("synthetic_shg_polystyrene_r267.csv").type("#known-beta_zzz", "0.08").type("#known-beta_zxx", "1")
    assert walk.click("#accept").number("Molecular tilt") == pytest.approx(14, abs=5) and walk.took(4, 4)


def test_whether_a_protein_on_a_nanorod_would_be_seen(walk):
    verdict = walk.click("A whispering-gallery sensor").page.locator(".headline > div", has_text="Signal/noise")
    expect(verdict).to_contain_text("seen")
    expect(verdict).to_be_in_viewport()
    assert walk.number("Signal/noise") > 3 and walk.took(1, 1)
