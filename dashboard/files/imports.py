"""An upload on its way to becoming a material or a measurement, with the choices that a preview can change."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress, groupby, zip_longest

import numpy as np

from dashboard._units import unit_named
from dashboard.files._bare import rough_numbers
from dashboard.files._vocabulary import AXIS_KEYS, LARGEST_ANGLE_DEG, LARGEST_SHIFT_PER_CM, WAVELENGTH_BOUNDS_NM
from dashboard.files.columns import GAPS, Assignment, Column, assign, extract, guess, has_words, header_words
from dashboard.files.instruments import _NUMBER_SETTING
from dashboard.files.measurement import Measurement
from dashboard.files.rows import Block, Row, Table
from dashboard.files.samples import Sample, find_samples, guess_spectrum, listed, pick
from dashboard.text import quoted, unknown_name
from physics.arrays import Real
from physics.errors import InputError

_LISTED = 12
_LONGEST_HEADER = 80
_Cells = tuple[float | None, ...]
_Shared = dict[tuple[int, int, int | None, int | None], _Cells]


@dataclass
class Import:
    """A table with an assignment of columns for each of its blocks, guessed from the headers at first.

    A file may hold several `samples`. Those `taken` are the one that was `picked`, or else all but the dark and
    reference spectra, which only `frames` allows. A block's assignment is that of its first sample taken.
    """

    table: Table
    columns: Sequence[Column]
    frames: bool = False
    assignments: list[Assignment] = field(init=False)
    samples: list[Sample] = field(init=False)
    picked: Sample | None = field(init=False, default=None)
    _chosen_units: set[str] = field(init=False, default_factory=set)

    def __post_init__(self) -> None:
        self.samples = find_samples(self.table, self.columns, self.frames)
        self.assignments = [self._guess(block) for block in range(len(self.table.blocks))]
        first = self.table.blocks[0]
        above = [" ".join(row.cells) for row in self.table.skipped if row.number < first.rows[0].number][-1:]
        # A header that names the columns but cannot be lined up with them may well give another order.
        unaligned = above and not any(first.header) and not _NUMBER_SETTING.search(above[0])
        if unaligned and sum(bool(guess(above, [each]).positions) for each in self.columns) > 1:
            self.assignments[0] = Assignment()

    @property
    def taken(self) -> list[Sample]:
        return [self.picked] if self.picked else [each for each in self.samples if not each.calibrates] or self.samples

    @property
    def shown_blocks(self) -> list[int]:
        """The blocks that the result comes from."""
        return sorted({each.block for each in self.taken}) or list(range(len(self.table.blocks)))

    def shown_columns(self, block: int) -> list[int]:
        """A block's columns without those of its other samples."""
        leader = self._leader(block)
        hidden = self._sampled(block) - set(leader.columns if leader else ())
        return [at for at in range(len(self.table.blocks[block].header)) if at not in hidden]

    def choose_sample(self, name: str | None) -> None:
        """Take one sample, by its name, a part of that or its number; with None, all of them."""
        if not self.samples:
            only = self.table.blocks[0].name
            if name is None or name.strip().casefold() in (only.casefold(), "1"):
                return
            raise InputError(f"sample {quoted(name)} is not in the file, which holds a single table")
        before = [self._leader(block) for block in range(len(self.assignments))]
        self.picked = None if name is None else pick(self.samples, name)
        for block, leader in enumerate(before):
            if leader != self._leader(block):
                fresh, kept = self._guess(block), self.assignments[block].units
                units = {key: kept[key] for key in self._chosen_units if key in kept and key in fresh.positions}
                self.assignments[block] = Assignment(fresh.positions, {**fresh.units, **units})

    def choose(self, block: int, key: str, position: int | None) -> None:
        """Take the column `key` of a block from `position`, counted from 0. A sample's own values pick that sample."""
        header, column = self.table.blocks[block].header, self._column(key)
        if position is not None and not 0 <= position < len(header):
            raise InputError(f"there is no column {position + 1} for {key}: the table has {len(header)}")
        if position is not None and not self.offers(block, column, position):
            raise InputError(f"column {position + 1} is {quoted(header[position])}, which cannot be {column.label}")
        owners = [each for each in self.samples if each.block == block and each.columns[1:2] == (position,)]
        if len(owners) == 1 < sum(each.block == block for each in self.samples):
            self.choose_sample(owners[0].name)
        # A table has one axis, so this one replaces whichever was guessed.
        for other in self.columns if key in AXIS_KEYS and position is not None else ():
            if other.key in AXIS_KEYS:
                self.assignments[block] = assign(self.assignments[block], header, other, None)
        self.assignments[block] = assign(self.assignments[block], self.table.blocks[block]._titles, column, position)
        self._chosen_units.discard(key)

    def offers(self, block: int, column: Column, position: int) -> bool:
        """Whether the user may take `column` from there."""
        return not has_words(column.never, header_words(self.table.blocks[block].title(position)))

    def choose_unit(self, block: int, key: str, unit: str) -> None:
        names = [each.name for each in self._column(key).units]
        matching = [name for name in names if name.lower() in (unit.lower(), unit.replace("10", "₁₀"))]
        matching = matching or [name for name in names if unit_named(name) is unit_named(unit) is not None]
        if not matching:
            raise unknown_name(f"unit of {key}", unit, names)
        self.assignments[block] = Assignment(
            self.assignments[block].positions, {**self.assignments[block].units, key: matching[0]}
        )
        self._chosen_units.add(key)

    def blocks(self) -> list[dict[str, Real]]:
        """Each block's columns as numbers."""
        return [
            extract(self.table, block, self.columns, assignment)
            for block, assignment in zip(self.table.blocks, self.assignments, strict=True)
        ]

    def remarks(self) -> list[str]:
        """What was in the file and is not used, so that nothing is dropped unsaid."""
        remarks = list(self.table.notes)
        if not self.picked and len(self.taken) < len(self.samples):
            left = [each for each in self.samples if each.calibrates]
            remarks.append(f"Left out as dark, reference or baseline: {listed(left)}.")
        if self.table.skipped:
            remarks.append(f"Read as title or comment: {_rows(self.table.skipped)}.")
        for at in self.shown_blocks:
            remarks += self._block_remarks(at)
        return list(dict.fromkeys(remarks))

    def measurement(self) -> Measurement:
        """The one sample taken, or the rows of all blocks; a column that a block lacks is a gap there."""
        if len(self.taken) > 1:
            raise InputError(f"the file holds {len(self.samples)} spectra, so pick a sample: {listed(self.samples)}")
        if self.taken:
            return self._sample_measurement(self.taken[0], {})
        blocks = self.blocks()
        lengths = [len(block.rows) for block in self.table.blocks]
        columns = {
            column.key: np.concatenate(
                [block.get(column.key, np.full(length, np.nan)) for block, length in zip(blocks, lengths, strict=True)]
            )
            for column in self.columns
            if any(column.key in block for block in blocks)
        }
        cells = {key: _cells(values) for key, values in columns.items()}
        return self._measurement(self.table.name, cells, dict(enumerate(self.assignments)))

    def measurements(self) -> list[Measurement]:
        """With `frames`, a measurement for each sample taken; otherwise the one of `measurement`."""
        return self.each_of(self.taken) if self.frames else [self.measurement()]

    def each_of(self, samples: Sequence[Sample]) -> list[Measurement]:
        """A measurement for each of these samples; with none, the one of `measurement`."""
        shared: _Shared = {}
        return [self._sample_measurement(sample, shared) for sample in samples] or [self.measurement()]

    def _sample_measurement(self, sample: Sample, shared: _Shared) -> Measurement:
        """`shared` keeps the columns already read, so that an axis common to many frames is read and stored once."""
        block, assignment = self.table.blocks[sample.block], self._assignment_of(sample)
        places = {
            key: (sample.block, at, sample.rows.start, sample.rows.stop) for key, at in assignment.positions.items()
        }
        new = [column for column in self.columns if places.get(column.key) not in shared]
        read = extract(self.table, block, new, assignment, sample.rows)
        shared |= {places[key]: _cells(values) for key, values in read.items()}
        cells = {each.key: shared[places[each.key]] for each in self.columns if places.get(each.key) in shared}
        return self._measurement(sample.name, cells, {sample.block: assignment})

    def _assignment_of(self, sample: Sample) -> Assignment:
        """That of its block, moved to its own columns. Where their headers differ, so may the units."""
        block, leading = self.table.blocks[sample.block], self.assignments[sample.block]
        own = dict(zip_longest((self._leader(sample.block) or sample).columns, sample.columns))
        moved = {key: to for key, at in leading.positions.items() if (to := own.get(at, at)) is not None}
        units = dict(leading.units)
        for key, at in moved.items():
            if key not in self._chosen_units and block.title(at) != block.title(leading.positions[key]):
                units.pop(key, None)
                units |= assign(Assignment(), [block.title(at)], self._column(key), 0).units
        return Assignment(moved, units)

    def _measurement(self, name: str, cells: dict[str, _Cells], assignments: Mapping[int, Assignment]) -> Measurement:
        """Without the rows that lack a value they need, and with what the file called each column."""
        needed = [cells[each.key] for each in self.columns if each.skips and None in cells.get(each.key, ())]
        if needed:
            kept = [None not in row for row in zip(*needed, strict=True)]
            if not any(kept):
                raise InputError(f"every row of {quoted(name)} has an empty cell")
            cells = {key: tuple(compress(values, kept)) for key, values in cells.items()}
        headers, units = {}, {}
        for at, assignment in assignments.items():
            for key in cells.keys() & assignment.positions.keys():
                headers[key] = self.table.blocks[at].title(assignment.positions[key])[:_LONGEST_HEADER]
                if key in assignment.units and not self._assumes(headers[key], key, assignment):
                    units[key] = assignment.units[key]
        return Measurement(name, cells, headers=dict(sorted(headers.items())), units=dict(sorted(units.items())))

    def _assumes(self, title: str, key: str, assignment: Assignment) -> bool:
        """Whether a column has its default unit for want of any other."""
        column = self._column(key)
        named = any(has_words(unit.spellings, header_words(title)) for unit in column.units)
        return not named and key not in self._chosen_units and assignment.units.get(key, "") == column.default_unit

    def _sampled(self, block: int) -> set[int]:
        return {position for each in self.samples if each.block == block for position in each.columns}

    def _leader(self, block: int) -> Sample | None:
        if self.picked and self.picked.block == block:
            return self.picked
        own = [each for each in self.samples if each.block == block]
        return next((each for each in own if not each.calibrates), own[0] if own else None)

    def _guess(self, at: int) -> Assignment:
        block, leader = self.table.blocks[at], self._leader(at)
        if not any(column.signal for column in self.columns):
            return guess(block.header, self.columns)
        sampled = self._sampled(at)
        own = leader.columns if leader and len(leader.columns) < len(sampled) else ()
        return self._as_raman_shifts(at, guess_spectrum(block, self.columns, sampled - set(own) if own else set(), own))

    def _as_raman_shifts(self, at: int, guessed: Assignment) -> Assignment:
        """An axis with no unit, or in cm⁻¹, that comes too near 0 for a wavelength holds shifts from a laser."""
        block, position = self.table.blocks[at], guessed.positions.get("wavelength_nm")
        shifts = next((column for column in self.columns if column.key == "raman_shift_per_cm"), None)
        if position is None or not shifts:
            return guessed
        if guessed.units.get("wavelength_nm") == "cm⁻¹":
            least = 1e7 / WAVELENGTH_BOUNDS_NM[1]
        elif self._assumes(block.title(position), "wavelength_nm", guessed):
            least = WAVELENGTH_BOUNDS_NM[0]
        else:
            return guessed
        axis = rough_numbers(block.columns[position])
        # Values that all stay below 180 are sooner angles or µm, unless they pass through the laser's own line.
        reaches = np.any(axis > LARGEST_ANGLE_DEG) or np.any(axis < -LARGEST_ANGLE_DEG)
        if np.any(axis < least) and reaches and not np.any(np.abs(axis) > LARGEST_SHIFT_PER_CM):
            return assign(guessed, block.header, shifts, position)
        return guessed

    def _block_remarks(self, at: int) -> Iterator[str]:
        block, assignment, leader = self.table.blocks[at], self.assignments[at], self._leader(at)
        if not any(block.header):
            in_order = sorted(
                (position, self._column(key).label.removeprefix("or "))
                for key, position in assignment.positions.items()
            )
            taken = "; ".join(f"column {position + 1} as {label}" for position, label in in_order)
            yield f"No header was found: took {taken}."
        used = self._sampled(at) | set(assignment.positions.values())
        if unused := [
            quoted(name or position + 1) for position, name in enumerate(block.header) if position not in used
        ]:
            yield f"Columns not used: {', '.join(unused[:_LISTED])}."
        rows = leader.rows if leader else slice(None)
        for column in self.columns:
            if (position := assignment.positions.get(column.key)) is None:
                continue
            label = column.label.removeprefix("or ")
            cells = zip(block.rows[rows], block.columns[position][rows], strict=True)
            if gaps := [row for row, cell in cells if cell.lower() in GAPS]:
                yield f"No value for {label}: {_rows(gaps)}{', left out' * bool(column.skips)}."
            if (
                any(block.header)
                and self._assumes(block.title(position), column.key, assignment)
                and _may_mislead(block, column, position)
            ):
                yield f"The file gives no unit for {label}: took {column.default_unit}."

    def _column(self, key: str) -> Column:
        for column in self.columns:
            if column.key == key:
                return column
        raise unknown_name("column", key, (column.key for column in self.columns))


def _may_mislead(block: Block, column: Column, position: int) -> bool:
    """Whether an assumed unit is worth a word. Angles beyond 2π can only be degrees."""
    return column.key != "angle_deg" or not np.any(np.abs(rough_numbers(block.columns[position])) > 2 * np.pi)


def _cells(values: Real) -> _Cells:
    return tuple((np.where(np.isnan(values), np.array(None), values) if np.isnan(values).any() else values).tolist())


def _rows(rows: Sequence[Row]) -> str:
    """Such as "rows 1 to 18, 25, 26"."""
    runs = [
        [row.number for _, row in run] for _, run in groupby(enumerate(rows), lambda each: each[1].number - each[0])
    ]
    shown = ", ".join(f"{run[0]} to {run[-1]}" if run[2:] else ", ".join(map(str, run)) for run in runs[:_LISTED])
    more = sum(map(len, runs[_LISTED:]))
    return f"row{'s' * (len(rows) > 1)} {shown}" + (f" and {more} more" if more else "")
