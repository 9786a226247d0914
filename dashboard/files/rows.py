"""A table as text: rows of cells under headers, and the limits on its size."""

import functools
import re
from dataclasses import dataclass, field
from itertools import zip_longest

from physics.errors import InputError

MAX_BYTES = 10 * 2**20
MAX_ROWS = 100_000
MAX_COLUMNS = 2000
# Short rows are filled up to the longest, so a small file could stand for far more cells than it holds.
_MAX_CELLS = 20_000_000
COMMENT_MARKS = ("#", "//", "%", "!")
_NUMBER_LIKE = re.compile(
    r"['(]?[+\-−–]?(?:\d+(?:[.,'’ \u00a0\u202f]\d+)*[.,]?|[.,]\d+)(?:[eEdD][+\-−]?\d+)?\)?\s?°?-?"
)
_ZEROED = str.maketrans("123456789", "0" * 9)


@dataclass(frozen=True)
class Row:
    """Cells with their line number in the file, counted from 1."""

    number: int
    cells: tuple[str, ...]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass
class Block:
    """Data rows under one header; a header's entry is empty where the file gives none.

    Attributes:
        name: The spectrum's title, in a format that gives each one its own block.
        sample_names: For each column, the sample that the row above the header names. It also leads `header`.
        transposed: Whether the file has these columns as its rows.
    """

    header: tuple[str, ...]
    rows: list[Row] = field(default_factory=list)
    name: str = ""
    sample_names: tuple[str, ...] = ()
    transposed: bool = False

    @functools.cached_property
    def columns(self) -> list[tuple[str, ...]]:
        """The cells column by column, once the rows are complete."""
        _check_cells(len(self.rows), max([len(self.header), *(len(row.cells) for row in self.rows)]))
        found = list(zip_longest(*(row.cells for row in self.rows), fillvalue=""))
        return found + [("",) * len(self.rows)] * (len(self.header) - len(found))

    @functools.cached_property
    def uneven(self) -> list[Row]:
        """The rows that have more or fewer cells than the header."""
        return [row for row in self.rows if len(row.cells) != len(self.header)]

    def text(self, column: int, rows: slice) -> str:
        """A column's cells as lines. It is kept, since every frame of a file asks for the same axis."""
        key = (column, rows.start, rows.stop)
        if key not in self._texts:
            self._texts[key] = "\n".join(self.columns[column][rows])
        return self._texts[key]

    @functools.cached_property
    def _texts(self) -> dict[tuple[int, int | None, int | None], str]:
        return {}

    def title(self, column: int) -> str:
        """A column's header without its sample's name."""
        name = self.sample_names[column] if self.sample_names else ""
        return self.header[column].removeprefix(f"{name}: ")

    @property
    def _titles(self) -> list[str]:
        return [self.title(at) for at in range(len(self.header))]


@dataclass(frozen=True)
class Table:
    """A file's blocks of numbers. `skipped` are the rows read as title or comment; `form` says how it was read.

    `notes` are sentences on anything else that the reader left out or found amiss. `labels` are the settings of a
    format that has them apart from its rows.
    """

    name: str
    blocks: tuple[Block, ...]
    skipped: tuple[Row, ...]
    form: str
    delimiter: str
    notes: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()


def looks_numeric(cell: str) -> bool:
    return len(cell) < 60 and bool(_NUMBER_LIKE.fullmatch(cell))


def count_numbers(cells: tuple[str, ...]) -> int:
    """How many cells look like numbers."""
    return sum(map(looks_numeric, cells))


def _numbers_by_row(rows: list[Row]) -> list[int]:
    """`count_numbers` of each row, and 0 of a comment. With their digits zeroed, a million cells have few shapes."""
    of_cell = functools.cache(looks_numeric)
    of_line = functools.cache(lambda line: sum(map(of_cell, line.split("\0"))))
    return [0 if is_comment(row) else of_line("\0".join(row.cells).translate(_ZEROED)) for row in rows]


def is_comment(row: Row) -> bool:
    first = row.cells[0]
    return first.startswith(COMMENT_MARKS) and not re.fullmatch(r"#[A-Z/0]+[!?]?", first)


def _check_cells(rows: int, width: int) -> None:
    if rows * width > _MAX_CELLS:
        raise InputError(f"{rows:,} rows of up to {width:,} cells are more than the limit of {_MAX_CELLS:,} cells")


def too_many_rows() -> InputError:
    return InputError(f"the file has more than the limit of {MAX_ROWS:,} rows")


def too_many_columns() -> InputError:
    return InputError(f"the file has more than the limit of {MAX_COLUMNS:,} columns: split it")
