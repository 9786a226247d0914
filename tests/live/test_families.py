"""Families of curves and several pins: typed, linked, drawn and tabled. The page's side is in tests/browser."""

import json
import pickle
import re

import numpy as np
import pytest

import miescope
from dashboard import links
from dashboard.exports.snippet import python_snippet
from dashboard.exports.standalone import applicable_cards, drawn_card
from dashboard.exports.tables import plot_csv
from dashboard.files.materials import read_material
from dashboard.links import Link
from dashboard.live._sizes import shown_number
from dashboard.live.cards import LiveCard, Study, draw_card
from dashboard.models import LABS, SHG, Droplet, Sphere, model_class
from dashboard.models._comparison import Comparison, typed_values
from dashboard.plots import theme
from dashboard.plots._traced import TracedPlot
from dashboard.shell.address import Address
from dashboard.sweeps.grid import Axis, Grid, _Members
from dashboard.views import lab_view
from dashboard.views.base import Headline
from physics import InputError

RADII = {"radius_nm": [10, 20, 30, 40]}


def legend(figure):
    return [item.label.value for item in figure.above[0].items if item.visible]


def lines(figure):
    return [each for each in figure.renderers if each.name and each.visible and len(each.data_source.data["x"])]


def test_each_curve_is_that_of_its_own_study_in_its_own_colour():
    figure = miescope.figure(Sphere(), "spectrum", vary=RADII)
    assert legend(figure) == [
        *(f"Radius {each} nm" for each in (10, 20, 30, 40)),
        "Extinction",
        "Scattering",
        "Absorption",
    ]
    assert [each.glyph.line_color for each in lines(figure)] == theme.in_order(4)
    for radius, line in zip(RADII["radius_nm"], lines(figure), strict=True):
        data = line.data_source.data
        for at in 0, 100, -1:
            assert data["y"][at] == pytest.approx(Sphere(radius_nm=radius, wavelength_nm=data["x"][at]).solve().q_ext)


def test_the_table_has_each_members_columns():
    family = miescope.table(Sphere(), "spectrum", vary={"material": ["gold", "silver", "copper"]})
    alone = miescope.table(Sphere(material="silver"), "spectrum")
    assert len(family.columns) == 3 * len(alone.columns)
    for name in alone.columns:
        np.testing.assert_array_equal(family[f"{name} [Material silver]"].dropna(), alone[name])


@pytest.mark.parametrize(
    ("lab", "name", "values"),
    [
        ("sphere", "radius_nm", [40, 60]),
        ("wgm", "particle_radius_nm", [20, 25]),
        ("droplet", "power_W", [0.1, 0.2]),
        ("shg", "radius_nm", [60, 90]),
    ],
)
@pytest.mark.slow
def test_every_curve_plot_draws_a_family(lab, name, values):
    first, second = (model_class(lab)(**{name: value}) for value in values)
    results, drawn = (first.solve(), second.solve()), 0
    for key, kind in applicable_cards(first).items():
        if isinstance(kind(first).plot, TracedPlot) and name not in kind.ignores:
            family = draw_card(kind, first, results[0], Comparison.of(first, vary={name: values}))
            assert not family.error and not family.left_out, key
            columns = family.card.columns()
            for header, alone in draw_card(kind, second, results[1]).card.plot.columns().items():
                own = [each for title, each in columns.items() if title.startswith(header)]
                np.testing.assert_array_equal(own[-1], alone, f"{key}: {header}")
            drawn += 1
    assert drawn >= 2 and set(LABS) == {"sphere", "wgm", "droplet", "shg"}


def test_members_that_need_another_build_of_the_card_are_drawn_too():
    figure = miescope.figure(Droplet(radius_um=1), "shape", vary={"particle": ["homogeneous", "core_shell"]})
    assert len(lines(figure)) == 3


def test_where_the_curves_are_alike_the_family_is_in_the_marks():
    figure = miescope.figure(Sphere(), "spectrum", vary={"wavelength_nm": [450, 550, 650]})
    assert [each.name for each in lines(figure)] == ["Extinction", "Scattering", "Absorption"]
    marks = [(each.location, each.line_color) for each in figure.renderers if hasattr(each, "location")]
    assert marks == list(zip([450, 550, 650], theme.in_order(3), strict=True))


def test_a_family_goes_to_the_first_curve_plot_where_the_main_plot_is_a_map():
    assert legend(miescope.figure(SHG(), vary={"tilt_deg": [10, 40]}))[0].endswith("10°")


def test_diameters_double_an_axis_of_radii_with_its_mark_its_reading_and_its_clicks():
    model = Sphere(scan="radius", scan_to_radius_nm=100)
    live, shown = LiveCard(lab_view("sphere").card("spectrum")), []
    for diameters in False, True, False:
        study = Study(model, Comparison((model.replace(medium=1),), diameters=diameters))
        live.draw(live.compute(study, model.solve()))
        mark = next(each.location for each in live.plot.figure.renderers if hasattr(each, "location"))
        peak = re.search(r"a (\w+) of ([\d.]+) nm", live.drawn.reading)
        ends = {name: each[-1] for name, each in live.card.columns().items() if "(nm)" in name}
        shown.append((ends, mark, peak[1], float(peak[2]) / mark, live.tap(model, mark, 1)))
    radii, diameters, again = shown
    assert again == radii and diameters[3:] == radii[3:] and radii[4] == {"radius_nm": 50}
    assert diameters[:3] == ({name.replace("Radius", "Diameter"): 200 for name in radii[0]}, 100, "diameter")


@pytest.mark.parametrize(
    ("label", "radius", "diameter"),
    [
        ("Radius", "5.2360 ± 0.0062", "10.4720 ± 0.0124"),
        ("Effective radius", "(1.20 ± 0.11) × 10⁵", "(2.40 ± 0.22) × 10⁵"),
        ("Shell thickness", "20 ± 1", "20 ± 1"),
    ],
)
def test_a_fitted_radius_heads_the_page_as_a_diameter(label, radius, diameter):
    shown = shown_number(Headline(label, radius, "nm"))
    assert (shown.label.lower(), shown.value) == (label.lower().replace("radius", "diameter"), diameter)


def test_a_sweep_takes_a_family_of_any_kind_to_its_workers():
    family = _Members("material", 0, 1, 2, values=("gold", FILM))
    points, _ = pickle.loads(pickle.dumps(Grid(Sphere(), (Axis("radius_nm", 10, 20, 2), family)))).solve(0, 4)
    assert points[3].outputs == tuple(Sphere(radius_nm=20, material=FILM).solve().flat().values())


def test_several_pins_are_told_apart():
    pins = [Sphere(radius_nm=20), Sphere(material="silver")]
    card = drawn_card(Sphere(), "spectrum", Comparison.of(Sphere(), pins)).card
    assert legend(card.plot.figure)[:3] == ["This study", "Pinned: Radius 20 nm", "Pinned: Material silver"]
    assert len({each.glyph.line_color for each in lines(card.plot.figure)}) == 3
    assert sum(name.startswith("Pinned") for name in card.columns()) == 2 * len(miescope.table(Sphere()).columns)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"vary": {"radius_nm": range(10, 19)}}, "9 values"),
        ({"vary": {"radius_nm": []}}, "0 values"),
        ({"vary": {"radius_nm": 20}}, "list of values"),
        ({"vary": {"radius_nm": [10, -1]}}, "radius_nm = -1"),
        ({"vary": {"radius": [10, 20]}}, "Did you mean radius_nm"),
        ({"vary": {"core_ratio": [0.2, 0.4]}}, "does not apply"),
        ({"vary": RADII | {"medium": [1, 2]}}, "one input"),
        ({"vary": {"wavelength_nm": [550, 9e4]}, "card": "pattern"}, "Not drawn for Wavelength 90000 nm: .*gold"),
        ({"vary": RADII, "card": "near_field"}, "no curves"),
        ({"pinned": [Droplet()]}, "of the lab 'droplet'"),
    ],
)
def test_a_bad_family_is_refused_by_name(arguments, cause):
    with pytest.raises(InputError, match=cause):
        miescope.figure(Sphere(), **arguments)


@pytest.mark.parametrize(
    ("model", "name", "text", "values"),
    [
        (Sphere, "radius_nm", "10, 20, 30", ["10", "20", "30"]),
        (Sphere, "radius_nm", "10,20,30", ["10", "20", "30"]),
        (Sphere, "radius_nm", "10 20 30 nm", ["10 nm", "20 nm", "30 nm"]),
        (Sphere, "radius_nm", "50 nm, 1, 2 µm", ["50 nm", "1 µm", "2 µm"]),
        (Sphere, "radius_nm", "1,5; 2,5", ["1,5", "2,5"]),
        (Sphere, "radius_nm", "10,5", None),
        (Sphere, "radius_nm", "1,064", None),
        (Sphere, "radius_nm", "1,000,000", None),
        (Sphere, "radius_nm", "1 550", None),
        (Sphere, "material", "gold,silver", ["gold", "silver"]),
        (Sphere, "material", "0.2 + 3j vs 1.5", ["0.2 + 3j", "1.5"]),
        (Sphere, "layer_radii_nm", "20, 30", None),
        (Sphere, "layer_radii_nm", "20, 30 vs 25, 30", ["20, 30", "25, 30"]),
        (SHG, "material", "1.58, 1.62", None),
        (SHG, "material", "1.58, 1.62 | gold", ["1.58, 1.62", "gold"]),
    ],
)
def test_typed_text_is_a_family_only_where_it_is_no_single_value(model, name, text, values):
    assert typed_values(model.kinds()[name], text) == values


FILM = read_material(b"nm,n\n400,1.5\n700,1.4")


@pytest.mark.parametrize(
    ("model", "vary"),
    [
        (Sphere(), {"radius_nm": [10.5, 20]}),
        (Sphere(), {"material": ["main:Au:Johnson", "0.2+3j", FILM]}),
        (SHG(), {"material": [[1.58, 1.62], "gold"]}),
        (Droplet(), {"particle": ["core_shell", "homogeneous"]}),
    ],
)
def test_a_link_gives_back_its_family_and_its_pins(model, vary):
    pins = [model.replace(medium=1.2), model, model.replace(material=FILM)]
    compared = Comparison.of(model, pins, vary)
    model = compared.first(model)
    link = Address(model, pinned=compared).query() + links.pack(links.uploaded_tables(model, compared))
    address, refusals = Address.from_link(Link.from_text(link))
    assert (address.pinned.varied, address.pinned.values, refusals) == (compared.varied, compared.values, [])
    assert [each.values() for each in (address.model, *address.pinned.pins)] == [
        each.values() for each in (model, *pins)
    ]


def test_a_bad_family_costs_a_link_nothing_else():
    link = "lab=sphere&medium=1.2&vary.radius_nm=10,x&vary.material=silver,gold&vary.medium=1,2&pin.9.medium=1"
    address, refusals = Address.from_link(Link.from_text(link))
    assert (address.model.medium, address.model.material, len(refusals)) == (1.2, "silver", 3)


def test_the_csv_and_the_snippet_record_the_family(capsys):
    model = Sphere(radius_nm=10)
    compared = Comparison.of(model, [Sphere(), Sphere(radius_nm=70)], RADII)
    record = json.loads(plot_csv("", {}, model, compared).splitlines()[1].removeprefix("# study: "))
    assert record["page"] == {"pin.radius_nm": "50", "pin.2.radius_nm": "70", "vary.radius_nm": "10,20,30,40"}
    names = {"__name__": "pasted"}
    exec(python_snippet(model, "spectrum", compared), names)
    assert len(lines(names["figure"])) == 6
