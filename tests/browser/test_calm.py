"""What a first screen holds at 1440 and 390 px, and that the four things the product is for are one click away."""

import pytest

from dashboard.content import content
from dashboard.models import LABS
from tests.browser.harness import LAPTOP, PHONE

# Whatever can be pressed, typed in or dragged, and the words outside plots and the scene, as far as they are in view.
COUNT = """() => {
  const seen = (element, box = element.getBoundingClientRect()) =>
    element.checkVisibility({ visibilityProperty: true }) && box.width > 1 && box.bottom > 0 && box.top < innerHeight
    && box.left < innerWidth;
  const controls = [...document.querySelectorAll("a[href], button, input, select, summary, textarea")];
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), range = new Range();
  let words = 0;
  while (texts.nextNode()) {
    range.selectNodeContents(texts.currentNode);
    if (seen(texts.currentNode.parentElement, range.getBoundingClientRect())) {
      words += texts.currentNode.data.match(/\\S+/g)?.length ?? 0;
    }
  }
  return [controls.filter((each) => seen(each)).length, document.querySelectorAll(".tabs nav button").length, words];
}"""
# Controls, tabs and words by the same count in release 0.1.0.
TOO_MANY = {"sphere": (38, 7, 278), "wgm": (41, 9, 286), "droplet": (47, 10, 263), "shg": (43, 8, 301)}
TOO_MANY_ON_A_PHONE = {"sphere": (22, 7, 129), "wgm": (26, 9, 155), "droplet": (24, 10, 138), "shg": (21, 8, 158)}


@pytest.mark.parametrize("lab", LABS)
def test_a_first_screen_is_calm_and_its_data_are_larger_than_its_scene(visit, lab):
    for device, limits in (PHONE, TOO_MANY_ON_A_PHONE), (LAPTOP, TOO_MANY):
        page = visit(content(lab).entrance, device).page
        counts = page.evaluate(COUNT)
        assert all(count < limit for count, limit in zip(counts, limits[lab], strict=True)) and counts[1] <= 6, counts
    plot, scene = (page.locator(each).bounding_box() for each in ("#card-0 .plot", "miescope-scene"))
    assert plot["width"] * plot["height"] > scene["width"] * scene["height"]


@pytest.mark.parametrize(
    ("link", "sliders", "title"),
    [
        ("[href*='view=plasmon']", ["core_ratio"], "shell"),
        ("[data-lab=droplet]", ["waist_um"], ""),
        ("[href*='view=rod']", ["rod_alpha_deg", "rod_beta_deg"], ""),
        ("[data-lab=shg]", ["tilt_deg"], "χ(2)"),
    ],
    ids=["core-shell ratio", "beam waist", "nanorod", "tilt"],
)
def test_slider_and_plot_show_together_one_click_from_the_landing_page(visit, link, sliders, title):
    app = visit("")
    app.page.locator(f"main a{link}").first.click()
    card = app.settle().page.locator("#card-0")
    assert title in card.locator("h2").text_content()
    for part in card.locator(".plot"), *(app.page.locator(f"#key-{name}") for name in sliders):
        box = part.bounding_box()
        assert box["y"] > 0 and box["y"] + box["height"] <= 900
    before = card.locator(".plot").screenshot()
    app.drag(sliders[0], 0.3)
    assert card.locator(".plot").screenshot() != before


def test_a_former_tab_opens_as_a_section_that_leads_back(visit):
    app = visit("lab=sphere&view=multipoles")
    assert app.page.locator("#section-title").is_visible() and app.page.locator("#tab-spectrum[aria-current]").count()
    app.page.locator(".section button").click()
    assert "view=" not in app.settle().link() and app.page.locator("#tab-multipoles.fold").count()
    with app.context.expect_page() as opened:
        app.page.locator("#manual").click()
    assert opened.value.locator(":target").text_content()


def test_the_study_chooses_the_heading_and_the_first_tab(visit):
    app = visit("lab=droplet&radius_um=0.5")
    liquid = app.page.locator(".sentence").text_content()
    app.choose("material", "fused_silica")
    assert app.page.locator(".tabs nav button").first.get_attribute("id") == "tab-trap"
    assert app.page.locator("#tab-trap[aria-current]").count() and not app.page.locator("#tab-tension").count()
    assert app.page.locator(".sentence").text_content() != liquid
