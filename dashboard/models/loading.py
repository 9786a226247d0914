"""Measured files into a study, each to the table input that it is meant for, and the fit of that study."""

import dataclasses
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeAlias, TypeVar

import numpy as np

from dashboard.files._arrays import table_of
from dashboard.files.columns import guess
from dashboard.files.imports import Import
from dashboard.files.measurement import Measurement
from dashboard.files.samples import LONGEST_LIST, listed
from dashboard.files.spectra import Spectrum
from dashboard.files.table import MAX_BYTES, Table, read_table
from dashboard.models.base import LabModel
from dashboard.models.fits import Fit
from dashboard.models.inputs import Checked
from dashboard.models.materials import data_sets
from dashboard.models.measurements import MeasurementsKind
from dashboard.models.results import Result
from dashboard.models.sizing import SizeFit
from dashboard.text import read_real, unknown_name
from physics.errors import InputError, naming
from physics.progress import Progress, unwatched

if TYPE_CHECKING:
    import pandas as pd

Data: TypeAlias = (
    "str | os.PathLike[str] | pd.DataFrame | pd.Series[Any] | Mapping[str, Any] | Spectrum | np.ndarray[Any, Any]"
)
Model = TypeVar("Model", bound=LabModel)
# The first column of a table without a header is a wavelength in nm if it stays within these.
_WAVELENGTHS_NM = (150.0, 30_000.0)
_EACH = "For a table with a row each, add --each, or call fit_each"


@dataclass(frozen=True)
class DataFile:
    """A file's bytes, with the settings that hold for it alone. Data that are in no file come as a `table`."""

    path: str
    content: bytes
    settings: Mapping[str, Any] = field(default_factory=dict)
    table: Table | None = None


@dataclass(frozen=True)
class Choices:
    """What the user says about the files, where guessing would not do.

    Attributes:
        samples: Names of the spectra to take from a file that holds several.
        input: The table input that the files are for.
        columns: Positions by column key, counted from 1.
        units: Units by column key.
    """

    samples: Sequence[str] = ()
    input: str | None = None
    columns: Mapping[str, int] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Loaded(Generic[Model]):
    """A study with its files in it, the input to fit, and what was left out of the files or assumed."""

    model: Model
    input: str | None
    remarks: tuple[str, ...]

    def fit(self, progress: Progress = unwatched) -> Result:
        """The fit, with the remarks after its own warnings. A refusal names what was assumed of the files."""
        try:
            fitted = self.model.fit_of(self.input, progress)
        except InputError as error:
            assumed = [remark for remark in self.remarks if ": took " in remark]
            raise InputError(" ".join([f"{error}{'.' * bool(assumed)}", *assumed]), remedies=error.remedies) from None
        return dataclasses.replace(fitted, warnings=(*fitted.warnings, *self.remarks)) if self.remarks else fitted

    def data_sets(self, fitted: Result) -> list[dict[str, Any]]:
        """The materials' data sets behind the fit: at both ends of a spectrum, or at the study's own waves."""
        if not isinstance(fitted, Fit):
            return []
        if not fitted.x_label.lower().startswith("wavelength"):
            return data_sets(self.model, self.model.wavelengths_nm(fitted))
        axis = np.concatenate([channel.x for channel in fitted.channels] or [np.empty(0)])
        found = data_sets(self.model, (axis.min(), axis.max()) if axis.size else ())
        # A sphere that is sized from its resonances gets its own index from the fit.
        return [each for each in found if each["input"] == "medium" or not isinstance(fitted, SizeFit)]


def load_files(
    model: Model,
    *files: Data,
    sample: str | Sequence[str] | None = None,
    input: str | None = None,
    columns: Mapping[str, int] | None = None,
    units: Mapping[str, str] | None = None,
) -> Model:
    """A copy of the study that holds these files. The keywords are those of `Choices`."""
    return load(model, _data_files(model, files), _choices(sample, input, columns, units)).model


def fit_files(
    model: LabModel,
    *files: Data,
    sample: str | Sequence[str] | None = None,
    input: str | None = None,
    columns: Mapping[str, int] | None = None,
    units: Mapping[str, str] | None = None,
    progress: Progress = unwatched,
) -> Result:
    """The fit of the study to these files, as `miescope fit` gives it. The keywords are those of `Choices`."""
    return load(model, _data_files(model, files), _choices(sample, input, columns, units)).fit(progress)


def load(model: Model, files: Sequence[DataFile], choices: Choices) -> Loaded[Model]:
    """The files replace what their inputs held. Several spectra, in one file or in many, are frames."""
    kinds = _table_inputs(model, choices)
    if not kinds or not files:
        return Loaded(model, choices.input, ())
    tables: dict[str, list[Measurement]] = {}
    remarks = []
    for file in files:
        with naming(file.path):
            for name, opened in _opened(model, file, choices):
                if kinds[name].most == 1 and name in tables:
                    raise InputError(f"{name} takes one table, so fit one file or sample at a time. {_EACH}")
                if len(opened.taken) > 1 and not kinds[name].frames:
                    count, names = len(opened.samples), listed(opened.samples)
                    raise InputError(f"the file holds {count} spectra, so pick a sample: {names}. {_EACH}")
                # Spectra from different files often have the same names.
                prefix = f"{opened.table.name}: " if opened.samples and len(files) > 1 else ""
                found = [
                    dataclasses.replace(each, name=prefix + each.name, settings=file.settings)
                    for each in opened.measurements()
                ]
                tables[name] = list(kinds[name].added(tables.get(name, []), found))
                remarks += [f"{opened.table.name}: {remark}" for remark in opened.remarks()]
    fitted, *others = (name for name in kinds if name in tables)
    remarks += [f"The files for {name} are in the study, but only {fitted} was fitted." for name in others]
    loaded = model.replace(**{name: Checked(tuple(each)) for name, each in tables.items()})
    return Loaded(loaded, fitted, tuple(dict.fromkeys(remarks)))


def input_for(table: Table, kinds: Mapping[str, MeasurementsKind], keys: set[str]) -> str:
    """The input that has the columns `keys` and that the table's headers fit best; of equals, the first.

    Where the headers do not tell, a table that is long or starts with wavelengths goes to an input for spectra.
    """
    block, titles = table.blocks[0], table.blocks[0]._titles
    firsts = [read_real(row.cell(0)) or 0 for row in (block.rows[0], block.rows[-1])]
    spectral = len(block.rows) > LONGEST_LIST or all(
        _WAVELENGTHS_NM[0] <= each <= _WAVELENGTHS_NM[1] for each in firsts
    )

    def suitability(name: str) -> tuple[bool, ...]:
        columns = kinds[name].columns
        found = len(guess(titles, columns).positions) if any(titles) else 0
        for_spectra = any(column.signal for column in columns)
        # Any other table needs two columns by name, but a spectrum's values may have any name.
        return (
            keys <= {column.key for column in columns},
            found > 1 and not for_spectra,
            found > 0,
            for_spectra == spectral,
        )

    return max(kinds, key=suitability)


def _table_inputs(model: LabModel, choices: Choices) -> dict[str, MeasurementsKind]:
    kinds = {name: kind for name, kind in model.kinds().items() if isinstance(kind, MeasurementsKind)}
    if choices.input and choices.input not in kinds:
        raise unknown_name(f"table input of {model.lab}", choices.input, kinds)
    return kinds


def _opened(model: LabModel, file: DataFile, choices: Choices) -> Iterator[tuple[str, Import]]:
    """The input that a file is for, and the file with the choices applied: once for each sample that they name."""
    kinds = _table_inputs(model, choices)
    table = file.table or read_table(file.content, Path(file.path).name)
    name = choices.input or input_for(table, kinds, {*choices.columns, *choices.units})
    opened = kinds[name].open(table)
    samples: Sequence[str | None] = choices.samples or (None,)
    for sample in samples:
        opened.choose_sample(sample)
        for block in opened.shown_blocks:
            for key, position in choices.columns.items():
                opened.choose(block, key, position - 1)
            for key, unit in choices.units.items():
                opened.choose_unit(block, key, unit)
        yield name, opened


def _choices(
    sample: str | Sequence[str] | None,
    input: str | None,
    columns: Mapping[str, int] | None,
    units: Mapping[str, str] | None,
) -> Choices:
    return Choices([str(sample)] if isinstance(sample, str | int) else sample or (), input, columns or {}, units or {})


def _data_files(model: LabModel, data: Sequence[Data]) -> list[DataFile]:
    takes_spectra = any(each.signal for kind in _table_inputs(model, Choices()).values() for each in kind.columns)
    files = []
    for number, each in enumerate(data, 1):
        if not isinstance(each, str | os.PathLike):
            name = f"data {number}" if data[1:] else "data"
            files.append(DataFile(name, b"", table=table_of(each, name, one_block=not takes_spectra)))
            continue
        try:
            with open(each, "rb") as file:
                files.append(DataFile(os.fspath(each), file.read(MAX_BYTES + 1)))
        except OSError as error:
            raise InputError(f"cannot read {os.fspath(each)}: {error.strerror}") from None
    return files
