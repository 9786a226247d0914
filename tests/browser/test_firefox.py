"""One whole visit in Firefox."""

import pytest

from dashboard.content import content
from dashboard.models import Sphere
from dashboard.text import rounded
from tests.browser.firefox import CONTROL, ENTER, firefox
from tests.browser.harness import serving
from tests.browser.relay import Relay

pytestmark = pytest.mark.browser
PAINTED = """(() => {
    const { el } = [...Bokeh.index.all_views()].find((view) => view.model.type == "Figure").canvas_view.primary;
    return new Set(new Uint32Array(el.getContext("2d").getImageData(0, 0, el.width, el.height).data.buffer)).size > 50;
})()"""
SETTLED = 'document.documentElement.dataset.state == "settled" && !document.querySelector(".card.pending")'


def test_a_visit_from_the_landing_page_to_a_shared_link(tmp_path):
    with firefox(tmp_path) as tab, serving() as server, Relay(server.port) as relay:

        def shows(**params):
            expected = rounded(Sphere(**content("sphere").opening | params).solve().q_sca)
            return tab.until(f'{SETTLED} && document.querySelector(".headline .value").textContent == "{expected}"')

        tab.go(relay.url)
        tab.click("main a[data-lab=sphere]")
        assert shows() and tab.until(PAINTED)
        tab.until('document.querySelector("miescope-scene").shadowRoot.querySelector("canvas").width > 0')

        tab.click("#pin")
        tab.drag("#key-radius_nm", 0.34, 0.4, 0.45, 0.5)
        radius = tab.until(f'{SETTLED} && document.querySelector("[data-param=radius_nm] input[type=text]").value')
        assert float(radius) > 100 and shows(radius_nm=radius)

        tab.click(".keys [data-action=materials]")
        tab.click("dialog textarea")
        tab.type(f"nm,n,k{ENTER}300,1.5,0.1{ENTER}1100,1.5,0.1")
        tab.click("dialog form[data-action=upload] button")
        tab.click("dialog [data-action=accept] button.primary")
        assert shows(radius_nm=radius, material="1.5+0.1j")

        relay.cut()
        tab.click(".keys [data-param=wavelength_nm] input[type=text]")
        tab.type("a", holding=CONTROL)
        tab.type(f"600{ENTER}")
        assert shows(radius_nm=radius, material="1.5+0.1j", wavelength_nm=600) and tab.until(PAINTED)
        tab.type("z", holding=CONTROL)
        assert shows(radius_nm=radius, material="1.5+0.1j")
        link = tab.until('location.hash && !location.search.includes("wavelength_nm=600") && location.href')

        tab.click("[data-action=tour]")
        tab.click(".choices button")
        tab.until('document.querySelector("#guide-outcome").checkVisibility()')
        tab.new_tab()
        tab.go(link)
        assert shows(radius_nm=radius, material="1.5+0.1j") and "pin.radius_nm=20" in link
        assert not tab.errors and "Traceback" not in server.log()
