"""Telling apart the spectra in one file, and finding each one's columns."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from dashboard.files import _bare
from dashboard.files._bare import LONGEST_LIST as LONGEST_LIST
from dashboard.files._vocabulary import AXIS, ERROR, NAMED_AXIS, SPECTRAL_AXIS
from dashboard.files.columns import Assignment, Column, assign, guess, has_words
from dashboard.files.headers import header_words, starts_with
from dashboard.files.instruments import repeated_axes
from dashboard.files.rows import Block, Table, looks_numeric
from dashboard.text import quoted
from physics.errors import InputError

_CALIBRATION = r"(?:dark|ref(?:erence)?|baseline|background|blank|white)(?! subtr\w*| corr\w*)"
_PROCESSED = r"processed|subtr\w*|corrected"
_FRAME = r"frames?|time(?: [a-z]+)?|t(?: m?s)?|scan|spectrum (?:no|number)"
_BOOKKEEPING = (
    rf"(?:peak |line )?(?:fwhm|(?:line)?width)(?: \w+)*|labels?|(?:radial )?order|mode(?: number)?|[lq]|q factor"
    rf"|index|no|roi|row|column|temperature(?: \w+)*|unnamed 0|{_FRAME}"
)
_DATE = r"\d+[-/.]\d+[-/.]\d+[ T]\d+:[\d:.]+(?: [AP]M)?"
_TITLE = re.compile(r"(?:title|sample(?: ?name| id)?|name)\s*[=:]\s*(.+)", re.I)
# Alone beside the axis, this is a transmission and no time.
_BARE_T = re.compile(r"T(?: ?[(\[](?!m?s\b).*)?")
_MUELLER = r"s[1-4][1-4]"
# A table with no header may hold values, their errors and those of the axis. With more columns, each is a sample.
_MOST_OF_ONE_SAMPLE = 3
_NAMES_LISTED = 20


@dataclass(frozen=True)
class Sample:
    """One of a file's spectra: `columns` are its axis, its values and any errors, counted from 0 in its block."""

    name: str
    block: int
    columns: tuple[int, ...]
    rows: slice

    @property
    def calibrates(self) -> bool:
        """Whether it is a dark, reference or baseline spectrum."""
        return has_words(_CALIBRATION, header_words(self.name))


def find_samples(table: Table, columns: Sequence[Column], frames: bool) -> list[Sample]:
    """The file's spectra, each with a name of its own; none if it is one table."""
    spectra = any(column.signal for column in columns)
    samples: list[Sample] = []
    for at, block in enumerate(table.blocks):
        found = spectra and (list(_side_by_side(at, block, columns, frames)) or _stacked(at, table, columns, frames))
        own = (_axis(block), *_values(block)[-1:])
        samples += found or [Sample(block.name or (spectra and block.title(own[-1])) or "", at, own, slice(None))]
    if len(samples) < 2 or not (spectra or table.blocks[0].name):
        return []
    repeats = Counter(sample.name for sample in samples)
    return [
        replace(sample, name=f"{sample.name or 'spectrum'} {number}")
        if repeats[sample.name] > 1 or not sample.name
        else sample
        for number, sample in enumerate(samples, 1)
    ]


def pick(samples: Sequence[Sample], name: str) -> Sample:
    """The sample with this name, in any letter case; else the one whose name holds it, or that has this number."""
    wanted = name.strip().casefold()
    for matching in (
        [each for each in samples if each.name == name],
        [each for each in samples if each.name.casefold() == wanted],
        [each for number, each in enumerate(samples, 1) if str(number) == wanted],
        [each for each in samples if wanted in each.name.casefold()],
    ):
        if len(matching) == 1:
            return matching[0]
    fault = "fits more than one spectrum" if matching else "is not in the file"
    raise InputError(f"sample {quoted(name)} {fault}: it holds {listed(samples)}")


def listed(samples: Sequence[Sample]) -> str:
    more = f" and {len(samples) - _NAMES_LISTED} more" if samples[_NAMES_LISTED:] else ""
    return ", ".join(quoted(each.name) for each in samples[:_NAMES_LISTED]) + more


def guess_spectrum(block: Block, columns: Sequence[Column], others: set[int], own: Sequence[int] = ()) -> Assignment:
    """As `guess`, for a spectrum whose values may be headed by any name. `others` are other samples' columns."""
    titles, values = block._titles, list(own[1:2]) or _values(block)
    calibration = {at for at, title in enumerate(titles) if at not in values and _is(_CALIBRATION, title)}
    if calibration and values:
        values = [next((at for at in values if _is(_PROCESSED, titles[at])), values[-1])]
    if own or calibration:
        others = others | calibration | set(_values(block)) - set(values)
    titles = ["" if at in others else title for at, title in enumerate(titles)]
    if not any(titles) and not own and values[:1] in ([], [1]) and not _axis(block):
        return guess(titles, columns)
    found = Assignment()

    def match(positions: Iterable[int], wanted: Callable[[Column], bool]) -> Assignment:
        free = set(positions) - set(found.positions.values())
        header = [title if at in free else "" for at, title in enumerate(titles)]
        left = [column for column in columns if wanted(column) and column.key not in found.positions]
        more = guess(header, left) if any(header) else Assignment()
        return Assignment({**found.positions, **more.positions}, {**found.units, **more.units})

    # Of several axes the first serves. A sample's name, such as "20 nm gold" or "frame 2", is no axis or frame.
    everywhere, axes = list(range(len(titles))), _axes(titles)
    for positions in [[at] for at in axes] or [everywhere]:
        found = match(positions, _is_axis)
    unnamed = not found.positions and not axes
    found = match(set(everywhere) - set(values), _counts_frames)
    found = match(everywhere, lambda column: not (_is_axis(column) or _counts_frames(column)))
    if unnamed and (own or not titles[0] or (len(titles) == 2 and not found.positions)):
        first = next(column for column in columns if column.by_position)
        found = assign(found, titles, first, own[0] if own else _axis(block))
    if values and (len(values) == 1 or not any(titles)) and values[0] not in found.positions.values():
        found = assign(found, titles, next(column for column in columns if column.signal), values[0])
    return found


def _axes(titles: Sequence[str]) -> list[int]:
    """The columns that are axes. One such as "pixel" or "peak" counts only if there is no better."""
    named = [at for at, title in enumerate(titles) if starts_with(NAMED_AXIS, title)]
    return named or [at for at, title in enumerate(titles) if starts_with(AXIS, title)]


def _axis(block: Block) -> int:
    return (_axes(titles := block._titles) or [0 if any(titles) else _bare.axis_column(block)])[0]


def _counts_frames(column: Column) -> bool:
    return has_words(column.headers, "frame")


def _is(pattern: str, title: str) -> bool:
    return has_words(pattern, header_words(title))


def _is_axis(column: Column) -> bool:
    return any(has_words(column.headers, axis) for axis in ("wavelength nm", "angle deg", "raman shift cm 1", "x"))


def _values(block: Block) -> list[int]:
    """The columns of numbers that could be spectra."""
    titles, first = block._titles, _axis(block)
    axes = {first, *(at for at, title in enumerate(titles) if starts_with(AXIS, title))}
    if len(titles) == 2 and not first and _BARE_T.fullmatch(titles[1]):
        return [1]
    found = [
        at
        for at, title in enumerate(titles)
        if at not in axes
        and not (re.fullmatch(_BOOKKEEPING, header_words(title)) or _is(f"{ERROR}|{_CALIBRATION}", title))
        and any(map(looks_numeric, block.columns[at][:: max(len(block.rows) // 50, 1)]))
    ]
    if len(found) > 1 and not any(titles) and _bare.is_counter(block.columns[found[0]]):
        del found[0]
    # Columns before the axis count rows or pixels, or place a map's points, unless none come after it.
    return [at for at in found if at > first] or [at for at in found if header_words(titles[at])]


def _side_by_side(at: int, block: Block, columns: Sequence[Column], frames: bool) -> Iterator[Sample]:
    """Samples with an axis each, or under one axis."""
    titles = block._titles
    values, starts = _values(block), repeated_axes(titles)
    if not starts:
        if len(values) < 2 or not (
            _named_apart(titles, values, columns) if any(titles[1:]) else _bare_apart(block, values, frames)
        ):
            return
        starts = [_axis(block)]
    errors = [position for position, title in enumerate(titles) if _is(ERROR, title)]
    # Errors stand each after its values, or all together in the same order.
    paired = (
        dict(zip(values, errors, strict=True)) if len(errors) == len(values) else {each - 1: each for each in errors}
    )
    for value in values:
        axis = max((start for start in starts if start < value), default=starts[0])
        error = [paired[value]] if value in paired else []
        # Samples that were scanned over different ranges leave empty cells at either end.
        cells = block.columns[value]
        first, last = (next(row for row, cell in enumerate(each) if cell) for each in (cells, reversed(cells)))
        name = (block.sample_names[value] if block.sample_names else "") or titles[value] or f"column {value + 1}"
        yield Sample(name, at, (axis, value, *error), slice(first, len(cells) - last))


def _named_apart(titles: Sequence[str], values: Sequence[int], columns: Sequence[Column]) -> bool:
    """Whether columns of values are samples, and not such as intensity and phase, or dark, reference and ratio."""
    raw = sum(starts_with(r"dark|ref(?:erence)?", title) for title in titles)
    if (raw > 1 and len(values) < 3) or (raw and any(_is(_PROCESSED, title) for title in titles)):
        return False
    # The A of "Sample A" is no absorbance, and S11 among S1 to S12 is no Mueller element.
    names = [re.sub(r"\b\w\b", "", header_words(titles[each])) for each in values]
    series = Counter(re.sub(r"\d+", "0", name) for name in names)
    if not all(re.fullmatch(_MUELLER, name) for name in names if re.fullmatch(r"s\d+", name)):
        names = [name for name in names if series[re.sub(r"\d+", "0", name)] == 1]
    kinds = [column for column in columns if not (_is_axis(column) or _counts_frames(column))]
    return max(sum(has_words(column.headers, name) for name in names) for column in kinds) != 1


def _bare_apart(block: Block, values: Sequence[int], frames: bool) -> bool:
    """Whether columns of values with no header are samples."""
    if not _bare.is_spectrum(block):
        return len(values) > _MOST_OF_ONE_SAMPLE and len(block.rows) > LONGEST_LIST
    return len(values) > _MOST_OF_ONE_SAMPLE or (
        frames and not (len(values) == 2 and _bare.holds_errors(block, *values))
    )


def _stacked(at: int, table: Table, columns: Sequence[Column], frames: bool) -> list[Sample]:
    """Samples one below the other, where the same wavelengths start again. Each may have a title above it."""
    block = table.blocks[at]
    values, axis = _values(block), _axis(block)
    numbered = any(re.fullmatch(_FRAME, header_words(title)) for title in block.header)
    if len(values) != 1 or (numbered and any(map(_counts_frames, columns))):
        return []
    bare = not any(block.header) and (frames or _bare.is_spectrum(block))
    starts = _bare.restarts(block.columns[axis]) if bare or starts_with(SPECTRAL_AXIS, block.header[axis]) else []
    names = _titles(table, block, starts)
    if not all(names) and axis == 1:
        names = [block.rows[start].cells[0] for start in starts]
    names = names if len(set(names)) == len(names) and all(names) else [""] * len(names)
    return [
        Sample(name, at, (axis, values[0]), slice(start, stop))
        for name, (start, stop) in zip(names, pairwise([*starts, len(block.rows)]), strict=True)
    ]


def _titles(table: Table, block: Block, starts: Sequence[int]) -> list[str]:
    """What each spectrum's settings call it, or else the line above it."""
    lines = {row.number: " ".join(row.cells).strip("#/%! ") for row in table.skipped}
    stated = [found[1] for line in lines.values() if (found := _TITLE.fullmatch(line))]
    if len(stated) == len(starts):
        return stated
    # Neither a repeated header nor the time of the scan is its title.
    above = {n: line for n, line in lines.items() if line != " ".join(block.header) and not re.fullmatch(_DATE, line)}
    firsts = (block.rows[start].number for start in starts)
    return [next((above[n] for n in (row - 2, row - 1, row - 3) if n in above), "") for row in firsts]
