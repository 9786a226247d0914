"""The input that holds a visitor's measured tables, so that they are saved with the study and seen by nobody else."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Unpack

import numpy as np

from dashboard.files.columns import Column
from dashboard.files.imports import Import
from dashboard.files.measurement import Measurement as Measurement
from dashboard.files.table import Table
from dashboard.models.inputs import Input, Kind, Placement, Quantity, declare
from dashboard.models.materials import MAX_TABLE_ROWS, UPLOAD_MARK, UPLOAD_REFUSAL
from dashboard.text import quoted, unknown_name
from physics.errors import InputError, finite_real


@dataclass(frozen=True, kw_only=True)
class MeasurementsKind(Kind):
    """Up to `most` tables with these `columns`. `check` raises `InputError` for a table the lab cannot use.

    With `frames`, a file of several spectra gives a table for each; without, the user picks one.
    """

    columns: tuple[Column, ...]
    settings: Mapping[str, Quantity] = field(default_factory=dict)
    check: Callable[[Measurement], None] = lambda _: None
    most: int = 1
    frames: bool = False

    def parameter(self, default: object) -> Input:
        # A negative precedence keeps a table out of `pn.Param`, which could only show it as text.
        return Input(default, kind=self, precedence=-1)

    def allowed(self) -> str:
        tables = f"up to {self.most} tables" if self.most > 1 else "one table"
        return f"a list of {tables} with the columns {', '.join(each.key for each in self.columns)}"

    def read(self, value: object) -> Any:
        if value == UPLOAD_MARK:
            raise InputError(UPLOAD_REFUSAL)
        if value == "":
            return ()
        if not isinstance(value, list | tuple) or len(value) > self.most:
            raise self.refusal()
        return tuple(self._read_one(entry) for entry in value)

    def open(self, table: Table) -> Import:
        """A file's table with this input's columns guessed, ready for a preview."""
        return Import(table, self.columns, self.frames)

    def added(self, present: Sequence[Measurement], new: Sequence[Measurement]) -> tuple[Measurement, ...]:
        """The value after new tables arrive: they replace a single table, and otherwise follow those present."""
        kept = () if self.most == 1 else tuple(present)
        if len(kept) + len(new) > self.most:
            raise InputError(f"that makes {len(kept) + len(new)} tables, and a study holds up to {self.most}")
        return (*kept, *self.read(list(new)))

    def to_json(self, value: Any) -> Any:
        return [
            {
                "name": each.name,
                "columns": {k: list(v) for k, v in each.columns.items()},
                "settings": dict(each.settings),
            }
            | ({"headers": dict(each.headers), "units": dict(each.units)} if each.headers else {})
            for each in value
        ]

    def to_text(self, value: Any) -> str | None:
        return None if value else ""

    def _read_one(self, entry: object) -> Measurement:
        stored = vars(entry) if isinstance(entry, Measurement) else entry
        if not isinstance(stored, dict) or not isinstance(stored.get("columns"), Mapping):
            raise self.refusal()
        name, settings = str(stored.get("name", "table")), stored.get("settings", {})
        if not isinstance(settings, Mapping):
            raise self.refusal()
        known = {column.key: column for column in self.columns}
        for kind, keys, allowed in ("column", stored["columns"], known), ("setting", settings, self.settings):
            for key in keys:
                if key not in allowed:
                    raise unknown_name(kind, key, allowed)
        for column in self.columns:
            if column.required and column.key not in stored["columns"]:
                raise InputError(f"table {quoted(name)} has no column {column.key}")
        columns = {key: _read_column(known[key], values) for key, values in stored["columns"].items()}
        if len({len(values) for values in columns.values()}) > 1:
            raise InputError(f"the columns of table {quoted(name)} differ in length")
        settings = {key: self.settings[key].checked(key, value) for key, value in settings.items()}
        measurement = Measurement(name, columns, settings, *_origin(stored, known))
        self.check(measurement)
        return measurement


def _origin(stored: Mapping[str, Any], known: Mapping[str, Column]) -> tuple[dict[str, str], dict[str, str]]:
    """The headers and units that the columns had in their file."""
    headers, units = stored.get("headers", {}), stored.get("units", {})
    for part in headers, units:
        if not isinstance(part, Mapping) or not all(key in known and isinstance(part[key], str) for key in part):
            raise InputError("the headers and units of a table must be texts, by the keys of its columns")
    for key, unit in units.items():
        if unit not in (names := [each.name for each in known[key].units]):
            raise unknown_name(f"unit of {key}", unit, names)
    return dict(headers), dict(units)


def _read_column(column: Column, values: object) -> tuple[float | None, ...]:
    cells = values.tolist() if isinstance(values, np.ndarray) else values
    if not isinstance(cells, list | tuple) or not 0 < len(cells) <= MAX_TABLE_ROWS:
        raise InputError(f"column {column.key} must be a list of 1 to {MAX_TABLE_ROWS} numbers")
    if isinstance(cells, tuple) and set(map(type, cells)) == {float} and math.isfinite(sum(cells)):
        return cells
    given = [cell for cell in cells if cell is not None or not column.gaps]
    if not all(issubclass(kind, int | float) for kind in set(map(type, given))):
        raise InputError(f"column {column.key} must hold numbers only")
    finite_real(column.key, given)
    return tuple([None if cell is None else float(cell) for cell in cells])


def measurements(
    label: str,
    help: str,
    columns: tuple[Column, ...],
    *,
    settings: Mapping[str, Quantity] | None = None,
    check: Callable[[Measurement], None] = lambda _: None,
    most: int = 1,
    frames: bool = False,
    **placement: Unpack[Placement],
) -> Any:
    """Measured tables; none by default."""
    kind = MeasurementsKind(
        label=label,
        help=help,
        columns=columns,
        settings=settings or {},
        check=check,
        most=most,
        frames=frames,
        **placement,
    )
    return declare((), kind)
