"""Messages in the words that stand on the controls. The command line keeps the inputs' names."""

import functools
import re
from collections.abc import Mapping, Sequence

from markupsafe import Markup, escape

from dashboard.live._sizes import shown_kind, shown_value
from dashboard.models import LabModel
from dashboard.models.inputs import Choice, Flag, Kind
from dashboard.text import rounded
from physics.materials.short_list import FAMILIES

_NOTE = re.compile(r'(<(?:p|span) class="(?:note|notice|message)\b[^>]*>)([^<]+)')
# What stands in quotes is the user's own text, and what has a dot or a colon after it is a file's or a page's name.
_SNAKE = re.compile(r"(?<![\w'`=@:/.-])[a-z][a-z0-9]*_\w+(?![\w=]|[.:]\w)")
_NAMED_DIFFERENCES = 3


def labelled(message: object, model: type[LabModel]) -> str:
    """The message with each input's name replaced by its label, and likewise a result's, a choice's or a material's."""
    kinds = model.kinds()

    def label(match: re.Match[str]) -> str:
        kind, value = kinds[match["name"]], match["value"] or ""
        options = kind.options if isinstance(kind, Choice) else {}
        return f"“{kind.label}”" + (f" = {options.get(value, value)}" if value else "")

    words = _other_names(model)
    return _SNAKE.sub(lambda name: words.get(name[0], name[0]), _names(model).sub(label, str(message)))


def labelled_notes(html: Markup, model: type[LabModel]) -> Markup:
    """A card's markup with `labelled` applied to its notes."""
    return Markup(_NOTE.sub(lambda note: note[1] + str(escape(labelled(Markup(note[2]).unescape(), model))), str(html)))


def difference(pinned: LabModel, present: LabModel, diameters: bool = False, alike: str = "same study") -> str:
    """What sets the pinned study apart, such as "Radius 50 nm"."""
    parts = [
        settings(kind, (getattr(pinned, name), getattr(present, name)), diameters)[0]
        for name, kind in pinned.kinds().items()
        if kind.is_setup and pinned.applies(name) and getattr(pinned, name) != getattr(present, name)
    ]
    more = len(parts) - _NAMED_DIFFERENCES
    return ", ".join(parts[:_NAMED_DIFFERENCES]) + (f" and {more} more" if more > 0 else "") or alike


def settings(kind: Kind, values: Sequence[object], diameters: bool = False) -> list[str]:
    """Each value with the input's label and unit, in as few digits as tell them apart."""
    values, kind = [shown_value(kind, value, diameters) for value in values], shown_kind(kind, diameters)
    digits = distinct_digits(values)
    texts = [f"{kind.label} {_value_text(kind, value, digits)}" for value in values]
    return [f"{text} ({at + 1})" if texts.count(text) > 1 else text for at, text in enumerate(texts)]


def distinct_digits(values: Sequence[object]) -> int:
    """The fewest significant digits, from four on, that tell the numbers among these apart."""
    numbers = {value for value in values if isinstance(value, float)}
    return next((each for each in range(4, 17) if len({rounded(x, each) for x in numbers}) == len(numbers)), 17)


def _value_text(kind: Kind, value: object, digits: int) -> str:
    text = kind.to_text(value)
    if not text:
        return "none" if text == "" else str(getattr(value, "name", "uploaded"))[:40]
    if isinstance(value, float):
        text = min(text.replace("-", "−"), rounded(value, digits), key=len)
    elif isinstance(kind, Choice):
        text = kind.options[str(value)]
    elif isinstance(kind, Flag):
        text = "on" if value else "off"
    return text.replace("_", " ") + (kind.unit if kind.unit == "°" else f" {kind.unit}".rstrip())


@functools.cache
def _other_names(model: type[LabModel]) -> dict[str, str]:
    choices = (kind.options for kind in model.kinds().values() if isinstance(kind, Choice))
    materials = {name: name.replace("_", " ").replace("drude", "Drude") for each in FAMILIES.values() for name in each}
    results = {name: f"“{spec.label}”" for name, spec in model.result_type.outputs().items()}
    return materials | results | {value: f"“{label}”" for each in choices for value, label in each.items()}


@functools.cache
def _names(model: type[LabModel]) -> re.Pattern[str]:
    """A name that is also a plain word, such as medium, counts only where it is used as a name."""
    kinds: Mapping[str, Kind] = model.kinds()
    names = "|".join(name if "_" in name else rf"{name}(?= = )|^{name}(?=:| is | absorbs| lists)" for name in kinds)
    return re.compile(rf"(?<![\w'`=@-])(?P<name>{names})(?![\w=])(?: = (?P<value>[A-Za-z]\w*))?")
