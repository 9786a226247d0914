"""A grid of studies, whose points are numbered so that any stretch of them can be solved anywhere."""

import math
import time
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from dashboard import study
from dashboard._units import split_unit, unit_named
from dashboard.models import LabModel
from dashboard.models.inputs import Checked, Kind, OptionalQuantity, Quantity
from dashboard.models.materials import MaterialKind
from dashboard.text import exact, quoted, read_real, unknown_name
from physics.errors import InputError

MAX_AXIS_POINTS = 1_000_000
MAX_GRID_POINTS = 100_000_000


def can_sweep(kind: Kind) -> bool:
    """Numbers can be swept, and materials as a real index."""
    return _is_number(kind) and kind.is_setup


def _is_number(kind: Kind) -> bool:
    return isinstance(kind, Quantity | OptionalQuantity | MaterialKind)


@dataclass(frozen=True)
class Axis:
    """`count` values of one input from `start` to `stop`, both included, in even steps or even ratios."""

    name: str
    start: float
    stop: float
    count: int
    log: bool = False

    @staticmethod
    def is_span(text: str) -> bool:
        """Tells START:STOP:COUNT from a fixed value, where only a database page such as main:Au:Johnson has colons."""
        ends = map(split_unit, text.split(":")[:2])
        return ":" in text and any(read_real(end) is not None and (not unit or unit_named(unit)) for end, unit in ends)

    @classmethod
    def from_text(cls, name: str, text: str, model: LabModel | None = None) -> "Axis":
        """With the `model` whose input it is, START and STOP may name their units."""
        parts, kind = text.removesuffix(":log").split(":"), model.kinds().get(name) if model else None
        read = [
            kind.checked(name, end) if kind and kind.unit and split_unit(end)[1] else read_real(end)
            for end in parts[:2]
        ]
        numbers = [float(each) for each in (*read, *map(read_real, parts[2:])) if isinstance(each, int | float)]
        if len(parts) != 3 or len(numbers) != 3 or not numbers[2].is_integer():
            raise InputError(
                f"{name} = {quoted(text)} is refused: an axis is START:STOP:COUNT, two finite numbers and a whole one"
            )
        return cls(name, numbers[0], numbers[1], int(numbers[2]), text.endswith(":log"))

    def __str__(self) -> str:
        return f"{self.name}={exact(self.start)}:{exact(self.stop)}:{self.count}{':log' if self.log else ''}"

    def value(self, position: int) -> float:
        if position in (0, self.count - 1):
            return self.stop if position else self.start
        share = position / (self.count - 1)
        value = (
            self.start * (self.stop / self.start) ** share
            if self.log
            else self.start + (self.stop - self.start) * share
        )
        # Fifteen digits turn 0.30000000000000004 back into the 0.3 that was meant.
        return float(f"{value:.15g}")


@dataclass(frozen=True)
class _Members(Axis):
    """The checked values of a family, which may be of any kind. The axis runs over their places in the list."""

    values: tuple[Any, ...] = ()


@dataclass(frozen=True)
class Point:
    """One row: the axes' values, then every output of the lab, or the reason there are none."""

    inputs: tuple[float, ...]
    outputs: tuple[float | None, ...]
    warnings: str
    error: str


@dataclass(frozen=True)
class Grid:
    """Every combination of the axes over a base study; the last axis runs fastest."""

    model: LabModel
    axes: tuple[Axis, ...]

    def __post_init__(self) -> None:
        if not self.axes:
            raise InputError("a sweep needs at least one axis, as name=START:STOP:COUNT")
        if len({axis.name for axis in self.axes}) < len(self.axes):
            raise InputError("each axis of a sweep must be a different parameter")
        for axis in self.axes:
            if not isinstance(axis, _Members):
                self._check(axis)
        if self.size > MAX_GRID_POINTS:
            raise InputError(f"the sweep has {self.size:,} points; the limit is {MAX_GRID_POINTS:,}")

    def __reduce__(self) -> tuple[Any, ...]:
        """Travels to workers as plain JSON values."""
        return _rebuilt, (self.study, self.axes)

    @cached_property
    def study(self) -> dict[str, Any]:
        return study.to_json(self.model)

    @property
    def size(self) -> int:
        return math.prod(axis.count for axis in self.axes)

    def inputs(self, index: int) -> tuple[float, ...]:
        positions = np.unravel_index(index, [axis.count for axis in self.axes])
        values = (axis.value(int(position)) for axis, position in zip(self.axes, positions, strict=True))
        return tuple(
            round(value) if self._is_whole(axis) else value for axis, value in zip(self.axes, values, strict=True)
        )

    def solve(self, start: int, stop: int) -> tuple[list[Point], float]:
        """Points start..stop - 1, and the seconds they took. One BLAS thread gives the same digits on every worker."""
        began = time.monotonic()
        with ThreadpoolController().limit(limits=1):
            return [self._point(self.inputs(index)) for index in range(start, stop)], time.monotonic() - began

    def _point(self, inputs: tuple[float, ...]) -> Point:
        try:
            changes = {
                axis.name: Checked(axis.values[round(value)]) if isinstance(axis, _Members) else value
                for axis, value in zip(self.axes, inputs, strict=True)
            }
            result = self.model.replace(**changes).solve()
        except Exception as error:  # One point must never end a long sweep, whatever the cause.
            reason = str(error) if isinstance(error, InputError) else f"unexpected {type(error).__name__}: {error}"
            return Point(inputs, (None,) * len(self.model.result_type.flat_outputs()), "", reason)
        return Point(inputs, tuple(result.flat().values()), " ".join(result.warnings), "")

    def _is_whole(self, axis: Axis) -> bool:
        kind = self.model.kinds()[axis.name]
        return isinstance(kind, Quantity) and kind.whole

    def _check(self, axis: Axis) -> None:
        kinds = self.model.kinds()
        if axis.name not in kinds:
            raise unknown_name(f"{self.model.lab} parameter", axis.name, kinds)
        # A fit's input is no axis on the page, but commands have always taken a measured value as one.
        if not _is_number(kinds[axis.name]) or kinds[axis.name].display:
            raise InputError(
                f"{axis.name} cannot be swept. Allowed: {', '.join(n for n, k in kinds.items() if can_sweep(k))}"
            )
        for end in axis.start, axis.stop:
            kinds[axis.name].checked(axis.name, end)
        most = min(int(abs(axis.stop - axis.start)) + 1, MAX_AXIS_POINTS) if self._is_whole(axis) else MAX_AXIS_POINTS
        if not 1 <= axis.count <= most:
            raise InputError(f"{axis.name}: COUNT = {axis.count:g} is refused: it must be from 1 to {most:,}")
        if axis.log and not axis.start * axis.stop > 0:
            raise InputError(f"{axis.name}: a logarithmic axis cannot reach or cross 0")


def _rebuilt(stored: dict[str, Any], axes: tuple[Axis, ...]) -> Grid:
    return Grid(study.from_json(stored), axes)
