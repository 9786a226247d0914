"""Results: frozen dataclasses whose `output` fields are what the command line prints and a sweep records."""

import dataclasses
import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.text import rounded
from physics.errors import InputError


@dataclass(frozen=True)
class Output:
    """A printed result. `parts` names the entries of a list of numbers.

    One that is not `numeric` is text or a list of records, and has no column in a sweep. `group` heads it in the
    sweep's list. `needs` holds the inputs that a sweep sets if the study leaves the result undefined.
    """

    label: str
    unit: str
    parts: tuple[str, ...]
    numeric: bool = True
    group: str = ""
    needs: tuple[tuple[str, object], ...] = ()

    def text(self, value: Any, digits: int = 6) -> str:
        """A printed value for people, without its unit."""
        if self.parts and value is not None:
            return "; ".join(f"{part}: {_text(each, digits)}" for part, each in zip(self.parts, value, strict=True))
        return _text(value, digits)


def output(
    label: str, unit: str = "", parts: Sequence[str] = (), *, group: str = "", needs: Mapping[str, object] | None = None
) -> Any:
    """A printed field of a `Result`: a real number or a boolean, or one for each of `parts`. None is undefined."""
    spec = Output(label, unit, tuple(parts), group=group, needs=tuple((needs or {}).items()))
    return dataclasses.field(default=None, metadata={"output": spec})


def records(label: str, default: object = ()) -> Any:
    """A printed field that is no number: a tuple of dataclasses or mappings, each printed as an object, or text."""
    return dataclasses.field(default=default, metadata={"output": Output(label, "", (), numeric=False)})


@dataclass(frozen=True, kw_only=True)
class Result:
    """Base of every lab's result. Fields not declared with `output` serve the plots and Python callers."""

    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name, value in self.flat().items():
            if value is not None and not math.isfinite(value):
                raise InputError(f"{name} is not a finite number here: these inputs are beyond the solver's range")

    @classmethod
    def outputs(cls) -> dict[str, Output]:
        """The printed fields by name."""
        return {each.name: each.metadata["output"] for each in dataclasses.fields(cls) if "output" in each.metadata}

    @classmethod
    def flat_outputs(cls) -> dict[str, Output]:
        """One entry a number: a list's entries are named like force_pN[z]."""
        return dict(_flat_outputs(cls))  # type: ignore[arg-type]  # mypy takes the class for unhashable.

    def printed(self) -> dict[str, Any]:
        """The printed fields as plain JSON values."""
        return {name: _plain(getattr(self, name)) for name in self.outputs()}

    def flat(self) -> dict[str, float | None]:
        """The printed numbers under the names of `flat_outputs`."""
        values: list[float | None] = []
        for name, spec in self.outputs().items():
            if spec.numeric:
                value = np.asarray(getattr(self, name)).tolist()
                values += ([None] * len(spec.parts) if value is None else value) if spec.parts else [value]
        return dict(zip(self.flat_outputs(), values, strict=True))

    def _repr_html_(self) -> str:
        """For notebooks: the warnings, a table of the defined results with their units, and one for each list."""
        printed = self.printed()
        shown = [(name, spec) for name, spec in self.outputs().items() if printed[name] not in (None, [])]
        lists = {name: spec for name, spec in shown if not spec.numeric and _is_table(printed[name])}
        rows = [(spec.label, name, spec.text(printed[name]), spec.unit) for name, spec in shown if name not in lists]
        parts = [Markup("<p><b>Warning:</b> {}</p>").format(warning) for warning in self.warnings]
        parts.append(_table("", ("Quantity", "Name", "Value", "Unit"), rows))
        for name, spec in lists.items():
            cells = [[_text(cell, 7) for cell in record.values()] for record in printed[name]]
            parts.append(_table(f"{spec.label} ({name})", list(printed[name][0]), cells))
        return str(Markup("").join(parts))


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        value = {each.name: getattr(value, each.name) for each in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(each) for each in value]
    return np.asarray(value).tolist()


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and isinstance(value[0], dict)


def _text(value: Any, digits: int) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return ", ".join(f"{key} {_text(each, digits)}" for key, each in value.items())
    if isinstance(value, list):
        return "; ".join(_text(each, digits) for each in value) or "none"
    return str(value) if isinstance(value, str | int) else rounded(value, digits)


def _table(caption: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> Markup:
    def line(tag: str, cells: Sequence[str]) -> Markup:
        cell = Markup('<{0} style="text-align: left">{1}</{0}>')
        return Markup("<tr>{}</tr>").format(Markup("").join(cell.format(tag, each) for each in cells))

    return Markup("<table>{}<thead>{}</thead><tbody>{}</tbody></table>").format(
        Markup("<caption>{}</caption>").format(caption) if caption else "",
        line("th", header),
        Markup("").join(line("td", row) for row in rows),
    )


@functools.cache
def _flat_outputs(kind: type[Result]) -> dict[str, Output]:
    flat: dict[str, Output] = {}
    for name, spec in kind.outputs().items():
        if spec.numeric:
            parts = {
                f"{name}[{part}]": dataclasses.replace(spec, label=f"{spec.label}, {part}", parts=())
                for part in spec.parts
            }
            flat |= parts or {name: spec}
    return flat
