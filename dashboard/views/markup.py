"""Markup for views. Plain strings are escaped wherever they enter; only `Markup` passes as it is."""

import json
from collections.abc import Iterable, Mapping, Sequence

from markupsafe import Markup, escape

from dashboard.models.cautions import remedies_of

SKETCH_WIDTH, SKETCH_HEIGHT = 320, 150


def element(tag: str, *children: object, **attributes: object) -> Markup:
    """An HTML or SVG element. In attribute names _ becomes -, and a trailing _ is dropped, as in `class_`."""
    # Plain strings, since `Markup.format` takes eight times as long, and a scene has hundreds of elements.
    written = "".join(
        f' {name.rstrip("_").replace("_", "-")}="{format(value, ".5g") if isinstance(value, float) else escape(value)}"'
        for name, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{tag}{written}>{''.join(map(escape, children))}</{tag}>")


def sketch(description: str, *shapes: Markup) -> Markup:
    """A 320 × 150 drawing with its description for screen readers.

    Colour it with var(--blue), --orange, --green, --red, --purple, --sky, --gold, --ink, --muted, --axis and --paper.
    """
    return element("svg", *shapes, viewBox=f"0 0 {SKETCH_WIDTH} {SKETCH_HEIGHT}", role="img", aria_label=description)


def label(x: float, y: float, text: str, anchor: str = "middle") -> Markup:
    """Text in a sketch. Phones show the sketch at half size and leave labels out."""
    return element("text", text, x=float(x), y=float(y), text_anchor=anchor)


def polyline(
    x: Iterable[float], y: Iterable[float], color: str = "var(--ink)", width: float = 1.5, **attributes: object
) -> Markup:
    points = " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(x, y, strict=True))
    look = {
        "fill": "none",
        "stroke": color,
        "stroke_width": width,
        "stroke_linecap": "round",
        "stroke_linejoin": "round",
    }
    return element("polyline", points=points, **(look | attributes))


def arrow(
    start: tuple[float, float], end: tuple[float, float], color: str = "var(--ink)", width: float = 1.5
) -> Markup:
    tail, tip = complex(*start), complex(*end)
    back = (tail - tip) / (abs(tail - tip) or 1) * (4 + 1.5 * width)
    head = [tip + back * (1 + 0.6j), tip, tip + back * (1 - 0.6j)]
    shaft = polyline((tail.real, tip.real), (tail.imag, tip.imag), color, width)
    return shaft + polyline((point.real for point in head), (point.imag for point in head), color, width)


def light_color(wavelength_nm: float) -> str:
    """A theme colour that suggests the light's own; all infrared is red and all ultraviolet purple."""
    bands = ((440, "purple"), (495, "blue"), (570, "green"), (610, "orange"))
    return f"var(--{next((name for end, name in bands if wavelength_nm < end), 'red')})"


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> Markup:
    """A table that scrolls inside its card if it is too long or wide."""
    head = element("tr", *(element("th", cell, scope="col") for cell in header))
    body = (element("tr", *(element("td", escape(cell).replace(" × ", "\xa0×\xa0")) for cell in row)) for row in rows)
    return element("div", element("table", element("thead", head), element("tbody", *body)), class_="table", tabindex=0)


def set_button(text: str, changes: Mapping[str, object], description: str | None = None) -> Markup:
    """A button that sets inputs to these JSON values, at full precision."""
    return element(
        "button", text, type="button", data_action="set", data_values=json.dumps(changes), aria_label=description
    )


def button_row(offers: Mapping[str, Mapping[str, object]]) -> Markup:
    """A line of `set_button`s, from each label to its changes."""
    return element("div", *(set_button(text, changes) for text, changes in offers.items()), class_="buttons")


def hint(text: str) -> Markup:
    """What a click on the plot does. Reports and published pages, where it does nothing, leave this out."""
    return element("p", text, class_="note hint")


def notes(texts: Iterable[str], warning: bool = False) -> Markup:
    return Markup("").join(note(text, warning) for text in texts)


def note(text: str, warning: bool = False) -> Markup:
    """A remark, with a button for each remedy if it is a `Caution`."""
    offers = remedies_of(text)
    said = element("p", text, class_="notice warning" if warning else "note")
    return said + button_row(offers) if offers else said
