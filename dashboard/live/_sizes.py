"""Radii shown and typed as diameters. Studies, links and files keep radii."""

import re
from dataclasses import replace
from decimal import Decimal
from typing import Any, TypeVar

from dashboard.models.inputs import Kind, Quantity
from dashboard.views.base import Headline

K = TypeVar("K", bound=Kind)

_RADIUS = re.compile(r"\b([Rr])adi(us|i)\b")
_STATED_RADIUS = re.compile(r"\bradius((?: of)? )(\d[\d.]*)(?= [nµ]m\b)")
# Any number but the base of a power of ten.
_NUMBER = re.compile(r"(?<!× )\b\d+(?:\.\d+)?")
_HELP = "Twice the radius, which links and files keep."


def is_size(kind: Kind | Headline) -> bool:
    """Whether it is a radius, a list of radii, or a step or error of one."""
    return kind.unit in ("nm", "µm") and bool(_RADIUS.search(kind.label))


def shown_kind(kind: K, diameters: bool) -> K:
    """The input as the page shows and reads it."""
    if not (diameters and is_size(kind)):
        return kind
    return replace(_doubled(kind), label=renamed(kind.label), help=_HELP if _RADIUS.search(kind.help) else kind.help)


def shown_number(number: Headline) -> Headline:
    """With a radius restated as a diameter."""
    if not is_size(number):
        return number
    return replace(number, label=renamed(number.label), value=_NUMBER.sub(lambda each: _twice(each[0]), number.value))


def shown_words(text: str, diameters: bool = True) -> str:
    """With "radius 5 µm" and "a radius of 5 µm" restated."""
    return _STATED_RADIUS.sub(lambda said: f"diameter{said[1]}{_twice(said[2])}", text) if diameters else text


def shown_value(kind: Kind, value: Any, diameters: bool) -> Any:
    return _scaled(value, 2) if diameters and is_size(kind) else value


def stored_value(kind: Kind, typed: object, diameters: bool) -> Any:
    """What was typed or dragged, as the study takes it. A refusal speaks of diameters where they are shown."""
    shown = shown_kind(kind, diameters)
    return typed if shown is kind else _scaled(shown.checked(f"“{shown.label}”", typed), 0.5)


def renamed(label: str) -> str:
    return _RADIUS.sub(lambda word: "dD"[word[1] == "R"] + "iameter" + "s" * (word[2] == "i"), label)


def _twice(digits: str) -> str:
    """To the same decimal place."""
    return f"{2 * Decimal(digits):f}"


def _doubled(kind: K) -> K:
    """A list of layers and a box that may be empty each hold the kind of their numbers."""
    if isinstance(kind, Quantity):
        return replace(kind, **{name: _scaled(getattr(kind, name), 2) for name in ("bounds", "slider", "step")})
    return replace(kind, **{name: _doubled(getattr(kind, name)) for name in ("entry", "number") if hasattr(kind, name)})


def _scaled(value: Any, factor: float) -> Any:
    if isinstance(value, tuple):
        return tuple(_scaled(each, factor) for each in value)
    return None if value is None else value * factor
