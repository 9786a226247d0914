"""Kinds of model input. One declaration gives the widget, link key, validation, sweep axis and manual entry.

Every input takes its value typed (Python, JSON) or as text (link, command line, box on the page).
"""

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, TypedDict, Unpack, cast

import numpy as np
import param

from dashboard._units import read_in
from dashboard.text import _label_with_unit, exact, quoted, read_complex
from physics.errors import InputError

SLIDER_STEPS = 300


class Placement(TypedDict, total=False):
    """Where an input shows.

    group: Heading it stands under on the page and in the manual.
    when: Applies only while each named input applies and has one of the listed values.
    display: Changes a plot but no result, so it is no sweep axis.
    fit_only: Read by a fit, and never by `solve`. It stands on the fit's cards, as a display input on its plot's.
    """

    group: str
    when: Mapping[str, tuple[object, ...]]
    display: bool
    fit_only: bool


@dataclass(frozen=True, kw_only=True)
class Kind:
    """What an input is. Subclasses say how its values are read, checked and written."""

    max_text_length: ClassVar[int] = 400

    label: str
    help: str
    group: str = ""
    when: Mapping[str, tuple[object, ...]] = field(default_factory=dict)
    display: bool = False
    fit_only: bool = False
    unit: str = ""

    @property
    def is_setup(self) -> bool:
        """Whether it is part of the set-up that `solve` reads, and not of a plot or a fit alone."""
        return not (self.display or self.fit_only)

    @property
    def label_with_unit(self) -> str:
        return _label_with_unit(self.label, self.unit)

    def parameter(self, default: object) -> "Input":
        """The param parameter, of param's own type where it has one, so that Panel picks the right widget."""
        return Input(default, kind=self)

    def allowed(self) -> str:
        """The allowed values in words."""
        raise NotImplementedError

    def read(self, value: object) -> Any:
        """The value in its stored form. Raises `InputError` with the reason alone."""
        raise NotImplementedError

    def to_json(self, value: Any) -> Any:
        return value

    def to_text(self, value: Any) -> str | None:
        """The value for a link or a box; None if it holds an upload, which travels as JSON."""
        return str(value)

    def refusal(self) -> InputError:
        return InputError(f"it must be {self.allowed()}")

    def checked(self, name: str, value: object) -> Any:
        """As `read`, with a refusal that names the parameter and the value."""
        try:
            if isinstance(value, str) and len(value) > self.max_text_length:
                raise InputError(f"it is longer than {self.max_text_length} characters")
            return self.read(value.item() if isinstance(value, np.generic) else value)
        except InputError as error:
            raise InputError(f"{name} = {quoted(value)} is refused: {error}", remedies=error.remedies) from None


@dataclass(frozen=True, kw_only=True)
class Quantity(Kind):
    """A real number. `bounds` are the model's limits, ends included; `slider` is the range for comfort."""

    bounds: tuple[float, float]
    slider: tuple[float, float]
    log: bool = False
    step: float | None = None
    whole: bool = False

    @property
    def linear_step(self) -> float:
        """The declared step, or a round one that gives a linear slider about 300 steps and reaches its low end."""
        low, high = self.slider
        wanted = min((high - low) / SLIDER_STEPS, low if self.log else math.inf)
        power = 10.0 ** math.floor(math.log10(wanted))
        return self.step or max(each * power for each in (1, 2, 5) if each * power <= wanted * 1.0001)

    def parameter(self, default: object) -> "Input":
        if self.whole:
            return IntegerInput(default, kind=self, bounds=self.bounds, softbounds=self.slider, step=1)
        return NumberInput(default, kind=self, bounds=self.bounds, softbounds=self.slider, step=self.linear_step)

    def allowed(self) -> str:
        low, high = self.bounds
        return f"a {'whole ' if self.whole else ''}number from {low:g} to {high:g} {self.unit}".strip()

    def read(self, value: object) -> Any:
        if isinstance(value, str):
            value = read_in(value, self.unit, self.bounds[1])
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise self.refusal()
        if not self.bounds[0] <= value <= self.bounds[1] or (self.whole and value != math.floor(value)):
            raise self.refusal()
        return int(value) if self.whole else float(value)

    def to_text(self, value: Any) -> str | None:
        return exact(value)


@dataclass(frozen=True, kw_only=True)
class ComplexQuantity(Quantity):
    """A number that may be typed as complex. The bounds hold for both parts; the slider moves the real one."""

    def parameter(self, default: object) -> "Input":
        # param cannot compare a complex number with hard bounds; `read` holds them.
        return NumberInput(default, kind=self, softbounds=self.slider, step=self.linear_step)

    def allowed(self) -> str:
        return f"{super().allowed()}, or a complex one such as 1+0.2j"

    def read(self, value: object) -> Any:
        number = read_complex(value) if isinstance(value, str) else value
        if number is None:
            return super().read(value)
        if isinstance(number, bool) or not isinstance(number, numbers.Complex):
            raise self.refusal()
        real, imag = super().read(number.real), super().read(number.imag) if number.imag else 0.0
        return complex(real, imag) if imag else real

    def to_json(self, value: Any) -> Any:
        return exact(value) if value.imag else value


@dataclass(frozen=True, kw_only=True)
class OptionalQuantity(Kind):
    """A number in a box that may be left empty, with no slider: an error, a rival, a measured value.

    Attributes:
        number: How a given value is read.
        blank: What an empty box is stored as: None, or 0 where that has always meant "none".
        placeholder: What an empty box stands for, shown inside it.
    """

    number: Quantity
    blank: float | None
    placeholder: str

    def parameter(self, default: object) -> "Input":
        return NumberInput(default, kind=self, bounds=self.number.bounds, allow_None=True, step=self.number.linear_step)

    def allowed(self) -> str:
        return f"{self.number.allowed()}, or empty"

    def read(self, value: object) -> Any:
        if value is None or (isinstance(value, str) and value.strip().lower() in ("", "none", "auto")):
            return self.blank
        return self.number.read(value)

    def to_text(self, value: Any) -> str | None:
        return "" if value == self.blank else exact(value)


@dataclass(frozen=True, kw_only=True)
class Choice(Kind):
    """One of a few words; `options` maps each to its label on the page."""

    options: Mapping[str, str]

    def parameter(self, default: object) -> "Input":
        return SelectorInput(default, kind=self, objects={label: value for value, label in self.options.items()})

    def allowed(self) -> str:
        return f"one of {', '.join(self.options)}"

    def read(self, value: object) -> Any:
        for option in self.options:
            if isinstance(value, str) and value.strip().lower() == option.lower():
                return option
        raise self.refusal()


@dataclass(frozen=True, kw_only=True)
class Flag(Kind):
    """On or off."""

    def parameter(self, default: object) -> "Input":
        return BooleanInput(default, kind=self)

    def allowed(self) -> str:
        return "true or false"

    def read(self, value: object) -> Any:
        word = str(value).strip().lower() if isinstance(value, str) or value in (0, 1) else ""
        if word not in ("true", "false", "1", "0", "yes", "no", "on", "off"):
            raise self.refusal()
        return word in ("true", "1", "yes", "on")

    def to_text(self, value: Any) -> str | None:
        return "true" if value else "false"


@dataclass(frozen=True)
class Checked:
    """Wraps a value taken from another model, so that a large table is not checked again at every slider step."""

    value: Any


class Input(param.Parameter):  # type: ignore[type-arg]
    """A param parameter that reads and checks every assignment through its `kind`."""

    def __init__(self, default: object = None, *, kind: Kind, **options: Any) -> None:
        declared = {"kind": kind, "default": default}
        super().__init__(default=default, label=kind.label_with_unit, doc=kind.help, metadata=declared, **options)

    @property
    def kind(self) -> Kind:
        return cast(dict[str, Kind], self.metadata)["kind"]

    @property
    def declared_default(self) -> Any:
        """Unlike `default`, it stays when a program assigns to the class."""
        return cast(dict[str, Any], self.metadata)["default"]

    def serialize(self, value: Any) -> Any:  # type: ignore[override]
        return self.kind.to_json(value)

    def __set__(self, model: Any, value: Any) -> None:
        super().__set__(model, value.value if isinstance(value, Checked) else self.kind.checked(str(self.name), value))


class NumberInput(Input, param.Number):  # type: ignore[type-arg]
    """A `Quantity`."""


class IntegerInput(Input, param.Integer):  # type: ignore[type-arg]
    """A whole `Quantity`."""


class SelectorInput(Input, param.Selector):  # type: ignore[type-arg]
    """A `Choice`."""


class BooleanInput(Input, param.Boolean):  # type: ignore[type-arg]
    """A `Flag`."""


def declare(default: object, kind: Kind) -> Any:
    """A field of a `LabModel`."""
    return kind.parameter(default)


def quantity(
    default: float,
    label: str,
    unit: str,
    help: str,
    *,
    bounds: tuple[float, float],
    slider: tuple[float, float] | None = None,
    log: bool = False,
    step: float | None = None,
    allow_complex: bool = False,
    **placement: Unpack[Placement],
) -> Any:
    """A number. Without `step`, the slider moves in about 300 round steps."""
    kind = ComplexQuantity if allow_complex else Quantity
    span = slider or bounds
    return declare(
        float(default),
        kind(label=label, unit=unit, help=help, bounds=bounds, slider=span, log=log, step=step, **placement),
    )


def optional(
    label: str,
    unit: str,
    help: str,
    *,
    bounds: tuple[float, float],
    placeholder: str = "none",
    blank: float | None = None,
    **placement: Unpack[Placement],
) -> Any:
    """A number that is empty by default."""
    number = Quantity(label=label, unit=unit, help=help, bounds=bounds, slider=bounds)
    blank = None if blank is None else float(blank)
    kind = OptionalQuantity(
        label=label, unit=unit, help=help, number=number, blank=blank, placeholder=placeholder, **placement
    )
    return declare(blank, kind)


def count(
    default: int,
    label: str,
    help: str,
    *,
    bounds: tuple[int, int],
    slider: tuple[int, int] | None = None,
    log: bool = False,
    **placement: Unpack[Placement],
) -> Any:
    """A whole number."""
    span = slider or bounds
    return declare(
        default, Quantity(label=label, help=help, bounds=bounds, slider=span, log=log, step=1, whole=True, **placement)
    )


def choice(default: str, label: str, help: str, options: Mapping[str, str], **placement: Unpack[Placement]) -> Any:
    """One of the keys of `options`."""
    return declare(default, Choice(label=label, help=help, options=options, **placement))


def flag(default: bool, label: str, help: str, **placement: Unpack[Placement]) -> Any:
    """A switch."""
    return declare(default, Flag(label=label, help=help, **placement))
