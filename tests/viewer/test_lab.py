"""The viewer in a script, where it waits. tests/browser/test_viewer.py has it live."""

import json
import re
from types import SimpleNamespace

import panel as pn
import pytest
from bokeh.document import Document
from bokeh.events import Tap

import miescope
from dashboard.content import content
from dashboard.models import LABS, model_class
from dashboard.models.inputs import OptionalQuantity
from dashboard.text import rounded
from dashboard.viewer.markup import CardMarkup
from dashboard.viewer.widgets import InputWidget
from dashboard.views import lab_view
from miescope import InputError, Sphere


def words(viewer):
    return " ".join(each.html for each in pn.panel(viewer).select(CardMarkup))


def press(viewer, action, **data):
    """As the browser reports a button that is on show."""
    assert f'data-action="{action}"' in words(viewer) + " ".join(each.html for each in viewer.widgets.values())
    viewer._act({"action": action, **data})


def enter(viewer, name, value):
    """As the browser reports a slider's number or a box's text. Returns the control's state."""
    viewer._layout.controls[name]._receive({"action": "edit", "value": value})
    return SimpleNamespace(**viewer.widgets[name].state)


def legend(viewer):
    return [item.label.value for item in viewer.figures["spectrum"].legend[0].items if item.visible]


def test_widgets_plots_and_model_follow_each_other():
    model = Sphere()
    viewer = miescope.lab(model, "spectrum")
    curve = viewer.figures["spectrum"].select_one({"name": "q_ext"})
    model.radius_nm = 80
    assert isinstance(viewer, pn.viewable.Viewer) and viewer.widgets["radius_nm"].value == 80
    assert viewer.widgets["radius_nm"].state["number"] == 80
    assert curve.data["y"][0] == pytest.approx(model.replace(wavelength_nm=curve.data["x"][0]).solve().q_ext)
    enter(viewer, "radius_nm", 100)
    assert (model.radius_nm, viewer.widgets["radius_nm"].value) == (100, 100)
    assert viewer.result.q_sca == model.solve().q_sca and rounded(viewer.result.q_sca) in words(viewer)
    viewer.close()
    model.radius_nm = 20
    assert viewer.widgets["radius_nm"].value == 100


def test_a_value_beyond_the_slider_is_kept_and_one_beyond_the_bounds_is_refused():
    model = Sphere()
    viewer = miescope.lab(model, [], ["radius_nm", "material"])
    viewer.widgets["radius_nm"].value = 123456.7
    assert model.radius_nm == 123456.7
    viewer.widgets["radius_nm"].value = -1
    assert model.radius_nm == viewer.widgets["radius_nm"].value == 123456.7 and "is refused" in words(viewer)
    viewer.widgets["material"].value = "<img src=x>"
    assert "<img" not in words(viewer) and "&lt;img" in words(viewer)


def test_a_box_takes_units_and_diameters_and_keeps_a_refusal_until_it_is_mended():
    model = Sphere()
    viewer = miescope.lab(model, [], ["radius_nm", "wavelength_nm"])
    assert enter(viewer, "radius_nm", "0.08 µm").text == "80" and model.radius_nm == 80
    assert enter(viewer, "radius_nm", "5 mW").refused == "5 mW"
    enter(viewer, "wavelength_nm", "600")
    assert viewer.widgets["radius_nm"].state["error"] and "notice error" in words(viewer)
    press(viewer, "diameters")
    assert enter(viewer, "radius_nm", "60").text == "60" and model.radius_nm == 30
    assert "notice error" not in words(viewer) and "Diameter" in viewer.widgets["radius_nm"].html


def test_an_error_is_a_box_that_may_be_emptied():
    model = Sphere()
    assert isinstance(model.kinds()["index_error"], OptionalQuantity)
    viewer = miescope.lab(model, [], ["index_error"])
    assert 'type="range"' not in viewer.widgets["index_error"].html
    enter(viewer, "index_error", "0.01")
    assert model.index_error == 0.01
    enter(viewer, "index_error", "")
    assert not model.changed()


def test_a_refused_study_keeps_the_last_plot_and_has_no_result():
    model = Sphere()
    viewer = miescope.lab(model, "spectrum")
    model.wavelength_nm = 20
    assert viewer.result is None and viewer.figures and "notice error" in words(viewer)
    model.wavelength_nm = 600
    assert viewer.result and "notice error" not in words(viewer)


def test_a_remedy_is_a_button():
    model = miescope.Droplet(waist_um=0.3)
    viewer = miescope.lab(model, [])
    changes = next(each for warning in viewer.result.warnings for each in warning.remedies.values())
    press(viewer, "set", values=json.loads(re.search("data-values='([^']*)'", words(viewer))[1]))
    assert model.values() == miescope.Droplet(waist_um=0.3).replace(**changes).values()


def test_a_measured_file_goes_into_the_model():
    model, path = miescope.Droplet(), miescope.example("synthetic_droplet_splitting.csv")
    expected = miescope.load_files(model, path).changed()
    viewer = miescope.lab(model, [], list(expected))
    (picker,) = viewer.widgets.values()
    picker.param.update(filename=["notes.csv"], value=[b"no numbers here"])
    assert "notes.csv" in words(viewer) and not model.changed()
    picker.param.update(filename=[path.name], value=[path.read_bytes()])
    assert model.changed() == expected


def test_a_click_on_a_plot_sets_the_model_and_new_axes_replace_the_figure():
    model = Sphere()
    viewer = miescope.lab(model, "spectrum")
    figure = viewer.figures["spectrum"]
    (page := Document()).add_root(figure)
    page.callbacks.trigger_event(Tap(figure, x=600, y=1))
    assert model.wavelength_nm == 600
    model.log_scale = True
    assert [each.object for each in pn.panel(viewer).select(pn.pane.Bokeh)] == [viewer.figures["spectrum"]] != [figure]


def test_each_pin_is_named_by_what_differs():
    model = Sphere()
    viewer = miescope.lab(model, "spectrum")
    for radius in 60, 80:
        press(viewer, "pin")
        model.radius_nm = radius
    assert set(legend(viewer)) >= {"Pinned: Radius 50 nm", "Pinned: Radius 60 nm"}
    with pytest.raises(InputError, match="of the lab 'droplet'"):
        viewer.pinned = miescope.Droplet()
    assert [pin.radius_nm for pin in viewer.pinned] == [50, 60]
    press(viewer, "unpin")
    assert viewer.pinned is None


def test_a_family_leaves_the_model_alone_and_ends_when_its_input_is_set():
    model = Sphere()
    viewer = miescope.lab(model, "spectrum", vary={"radius_nm": [10, "0.02 µm"]})
    assert not model.changed() and viewer.result.q_ext == Sphere(radius_nm=10).solve().q_ext
    assert rounded(Sphere(radius_nm=20).solve().q_sca) in words(viewer) and any("20 nm" in e for e in legend(viewer))
    assert enter(viewer, "radius_nm", "30, 40, 50").text == "30, 40, 50" and viewer.vary == {"radius_nm": [30, 40, 50]}
    with pytest.raises(InputError, match="radius_nm = -1"):
        viewer.vary = {"radius_nm": [1, -1]}
    press(viewer, "compare")
    press(viewer, "vary", input="material", typed="gold vs silver")
    assert viewer.vary == {"material": ["gold", "silver"]}
    model.material = "copper"
    assert viewer.vary is None and 'class="family"' not in words(viewer)


@pytest.mark.parametrize("lab", LABS)
def test_a_whole_lab_opens_its_tabs_groups_and_presets_with_no_control_twice(lab):
    model, view, preset = model_class(lab)(), lab_view(lab), content(lab).presets[0]
    viewer = miescope.lab(model)
    assert viewer.figures and ("<miescope-scene" in words(viewer)) == bool(view.scene)
    for group in pn.panel(viewer).select(pn.Card):
        group.collapsed = False
    viewer.tab = view.tabs[1].key
    grouped = {name for name, kind in model.kinds().items() if kind.group and kind.is_setup}
    shown = pn.panel(viewer).select(InputWidget)
    assert grouped <= set(viewer.widgets) and len(shown) == len(set(shown))
    assert not model.changed() and "notice error" not in words(viewer)
    assert pn.panel(viewer).get_root()
    press(viewer, "preset", value=preset.id)
    assert model.values() == model_class(lab)(**preset.params).values()
    assert viewer.tab == view.tab_for(model, preset.view).key


def test_a_section_and_a_former_key_open_their_cards():
    view = lab_view("sphere")
    viewer = miescope.lab(model := Sphere())
    for key, place in view.places().items():
        if place not in view.tabs or key != place.key:
            viewer.tab = key
            assert all(card.title in words(viewer) for card in view.tab_for(model, key).cards if card.applies(model))
    assert set(viewer.param.tab.objects) >= {"spectrum", "fields", "angles", "multipoles", "fit"}


def test_widgets_answer_as_the_stock_widgets_of_the_first_releases_did():
    model = Sphere(material=1.5)
    widgets = miescope.lab(model, [], ["radius_nm", "material", "polarization"]).widgets
    assert widgets["material"].value == "1.5" and "gold" in widgets["material"].options
    assert widgets["radius_nm"].step > 0 and widgets["radius_nm"].description == model.param.radius_nm.doc
    for value in widgets["polarization"].options.values():
        widgets["polarization"].value = value
        assert model.polarization == value
