"""Widgets from a model's inputs: their markup, made once, and their state, sent as it changes."""

import functools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from markupsafe import Markup

from dashboard.content import TourStep
from dashboard.live._sizes import is_size, renamed, shown_kind, shown_value
from dashboard.live.wording import labelled
from dashboard.models import LabModel
from dashboard.models._comparison import NOTHING, Comparison, values_text
from dashboard.models.inputs import SLIDER_STEPS, Choice, Flag, Kind, OptionalQuantity, Quantity
from dashboard.models.materials import MaterialKind
from dashboard.models.measurements import MeasurementsKind
from dashboard.templates import macros
from physics.materials.short_list import FAMILIES

_SEGMENTED_CHARACTERS = 32
_LOG_RATIO = 8


def controls_html(model: type[LabModel], names: Iterable[str], place: str, diameters: bool = False) -> Markup:
    """Widgets for these inputs. `place` keeps element ids apart where one input has several."""
    return Markup("").join(_control(model, name, place, diameters=diameters) for name in names)


def step_controls_html(model: type[LabModel], step: TourStep) -> Markup:
    """A tour step's sliders, each over the step's own range."""
    start = model(**step.params)
    return Markup("").join(
        _control(model, name, "key", _range_through(model.kinds()[name], step.ranges.get(name), getattr(start, name)))
        for name in step.sliders
    )


@functools.cache
def groups_html(model: type[LabModel], diameters: bool = False) -> Markup:
    """Every grouped input under its heading. Display inputs stand on their cards instead."""
    groups: dict[str, list[str]] = {}
    for name, kind in model.kinds().items():
        if kind.group and kind.is_setup:
            groups.setdefault(kind.group, []).append(name)
    group = macros("controls").group
    return Markup("").join(
        group(title, controls_html(model, names, "group", diameters)) for title, names in groups.items()
    )


def control_states(
    model: LabModel, compared: Comparison = NOTHING, placed: Mapping[str, str] | None = None
) -> dict[str, dict[str, Any]]:
    """For each input: its box's text, its slider's number, whether it applies and is varied, and where it shows.

    An input shows in one place alone: that in `placed`, or else its group.
    """
    states = {}
    for name, kind in model.kinds().items():
        number = shown_value(kind, getattr(model, name), compared.diameters)
        states[name] = {
            "text": box_text(model, name, compared),
            "number": number.real if isinstance(kind, Quantity) else None,
            "applies": model.applies(name),
            "error": "",
            "at": (placed or {}).get(name, "group"),
        } | ({"varied": kind.to_text(number)} if name == compared.varied else {})
    return states


def box_text(model: LabModel, name: str, compared: Comparison) -> str:
    """The input's value, or its family's values."""
    kind, values = model.kinds()[name], compared.values if name == compared.varied else (getattr(model, name),)
    texts = [kind.to_text(shown_value(kind, value, compared.diameters)) or "" for value in values]
    return values_text(kind, texts, spaced=True) if texts[1:] else texts[0]


def slider_step(kind: Quantity) -> float:
    """The declared step, or a round one; for a logarithmic slider, a step of log10."""
    low, high = kind.slider
    return math.log10(high / low) / SLIDER_STEPS if kind.log else kind.linear_step


def over_range(kind: Quantity, ends: Sequence[float]) -> Quantity:
    """The same input with a slider between these ends, logarithmic only if they lie far apart."""
    low, high = ends
    return replace(kind, slider=(low, high), log=kind.log and high > _LOG_RATIO * low, step=1 if kind.whole else None)


def _range_through(kind: Kind, ends: Sequence[float] | None, start: Any) -> tuple[float, float] | None:
    """A linear slider's steps are made to pass through its start, so that there is always a way back to it."""
    if not ends or not isinstance(kind, Quantity):
        return None
    narrowed = over_range(kind, ends)
    offset = 0.0 if narrowed.log else round((start.real - ends[0]) / narrowed.linear_step % 1, 6) % 1
    low, high = (float(f"{end + offset * narrowed.linear_step:.12g}") for end in ends)
    return low, min(high, kind.bounds[1])


@functools.cache
def _control(
    model: type[LabModel], name: str, place: str, ends: tuple[float, float] | None = None, diameters: bool = False
) -> Markup:
    own = model.kinds()[name]
    kind: Kind = shown_kind(replace(own, help=labelled(own.help, model)), diameters)
    if ends and isinstance(kind, Quantity):
        kind = over_range(kind, ends)
    parts, common = macros("controls"), (name, f"{place}-{name}", kind)
    if isinstance(kind, Quantity):
        low, high = map(math.log10, kind.slider) if kind.log else kind.slider
        size = ("diameter" if diameters else "radius") if is_size(own) else ""
        return Markup(parts.quantity(*common, low, high, f"{slider_step(kind):.12g}", size))
    if isinstance(kind, OptionalQuantity):
        return Markup(parts.optional(*common))
    if isinstance(kind, Choice):
        options = {value: renamed(text) if diameters else text for value, text in kind.options.items()}
        segmented = sum(len(text) + 3 for text in options.values()) <= _SEGMENTED_CHARACTERS
        return Markup(parts.choice(*common[:2], replace(kind, options=options), segmented))
    if isinstance(kind, MaterialKind):
        return Markup(macros("uploads").material(*common, FAMILIES))
    if isinstance(kind, MeasurementsKind):
        return Markup(macros("uploads").measurements(*common))
    return Markup((parts.flag if isinstance(kind, Flag) else parts.text)(*common))
