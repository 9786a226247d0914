"""Cells that carry their unit, such as 624.580 nm or 14.62%: the unit moves to the header."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from dashboard._units import UNITS, read_in, unit_named
from dashboard.files.headers import header_words
from dashboard.files.rows import Block, Row, looks_numeric
from dashboard.text import exact, quoted, read_real
from physics.errors import InputError

Item = TypeVar("Item")
_MEASURED = ("length", "angle", "power", "frequency", "energy", "wavenumber", "share")
# A degree sign is read as part of its number, so that such a table needs no header.
_SYMBOLS = [symbol for symbol, unit in UNITS.items() if unit.dimension in _MEASURED and symbol != "°"]
_UNIT = "|".join([*_SYMBOLS, "cm-1", "deg", "dBm?"]).replace("µ", "[µμu]")
_AFTER_NUMBER = re.compile(rf"(?<=\d)[ \u00a0\u202f]?({_UNIT})(?![^\s,;|\"])")
_SAMPLED, _ROWS_ABOVE = 50, 100
# One column of units beside more than this many of numbers names the rows, as "20 nm" names a sample.
_WIDEST = 10


def follow_numbers(lines: Sequence[str]) -> bool:
    """Whether most lines have a unit after a number."""
    sample = _sample(lines)
    return 2 * sum(bool(_AFTER_NUMBER.search(line[:200])) for line in sample) > len(sample)


def joined(line: str) -> str:
    """With no space before a unit, which could pass for a delimiter."""
    return _AFTER_NUMBER.sub(r"\1", line)


def removed(line: str) -> str:
    return _AFTER_NUMBER.sub("", line)


def lifted(rows: list[Row]) -> tuple[list[Row], dict[int, str]]:
    """The rows with bare numbers in each column most of whose cells have a unit, and those units by position."""
    rows = [*(_bare_axis(row, rows[-1]) for row in rows[:_ROWS_ABOVE]), *rows[_ROWS_ABOVE:]]
    sample = _sample(rows)
    if not follow_numbers(["\t".join(row.cells[:_WIDEST]) for row in sample]):
        return rows, {}
    width, units = max(len(row.cells) for row in sample), {}
    for at in range(width):
        found = Counter(unit for row in sample if (unit := _split(row.cell(at))[1]))
        if found.total() > sum(looks_numeric(row.cell(at)) for row in sample) and 4 * found.total() > len(sample):
            units[at] = found.most_common(1)[0][0]
    if len(units) == 1 and width > _WIDEST and 0 in units:
        return rows, {}
    bare = [Row(row.number, tuple(_bare(row, at, units.get(at)) for at in range(len(row.cells)))) for row in rows]
    return bare, units


def headed(block: Block, units: dict[int, str]) -> Block:
    """The block with its cells' units in its header."""

    def title(at: int, name: str) -> str:
        if at not in units or f" {header_words(units[at])} " in f" {header_words(name)} ":
            return name
        return f"{name} ({units[at]})" if name else units[at]

    return replace(block, header=tuple(map(title, range(len(block.header)), block.header))) if units else block


def _bare_axis(row: Row, last: Row) -> Row:
    """A row of wavelengths such as 400nm, above rows that names lead, with its unit in the corner."""
    if len(row.cells) <= _WIDEST or not _split(row.cells[1])[1] or _is_number(last.cells[0]):
        return row
    numbers, units = zip(*map(_split, row.cells[1:]), strict=True)
    is_axis = len(set(units)) == 1 and (unit := unit_named(units[0])) and unit.dimension == "length"
    return Row(row.number, (f"Wavelength ({units[0]})", *numbers)) if is_axis else row


def _sample(items: Sequence[Item]) -> Sequence[Item]:
    return items[:: max(len(items) // _SAMPLED, 1)]


def _split(cell: str) -> tuple[str, str]:
    found = _AFTER_NUMBER.search(cell)
    whole = found and found.end() == len(cell) and looks_numeric(cell[: found.start()])
    return (cell[: found.start()], found[1]) if found and whole else (cell, "")


def _is_number(cell: str) -> bool:
    """With or without a unit."""
    return looks_numeric(_split(cell)[0])


def _bare(row: Row, at: int, unit: str | None) -> str:
    """A cell in its column's unit. One in a unit of another kind stays as it is, and is no number."""
    cell = row.cells[at]
    number, own = _split(cell) if unit else (cell, "")
    if own == unit:
        return number
    if unit == "%" and read_real(cell) and _is_number(row.cells[0]):
        raise InputError(f"row {row.number}, column {at + 1}: {quoted(cell)} has no %, unlike the rest of its column")
    given, wanted = (unit_named(own), unit_named(unit)) if own and unit else (None, None)
    if given and wanted and given.dimension == wanted.dimension and (value := read_in(cell, wanted.symbol)) is not None:
        return exact(value).replace(".", "," if "," in number else ".")
    return cell
