"""`miescope fit`: measured files into a study, and its fit printed."""

import argparse
import os
import sys
from pathlib import Path
from typing import Any

from dashboard import study
from dashboard._commands.arguments import (
    assignments,
    note_ignored,
    one_model,
    print_json,
    progress_bar,
    read_file,
    study_command,
)
from dashboard.exports.tables import plot_csv
from dashboard.files.table import MAX_BYTES
from dashboard.models import LabModel, _batch
from dashboard.models.loading import Choices, DataFile, load
from dashboard.text import quoted
from physics.errors import InputError


def add_command(commands: Any) -> None:
    files = "CSV, text, JCAMP-DX or .xlsx files, each as FILE, or as FILE@name=value with its own setting"
    add_flags(
        study_command(commands, "fit", "fit measured files and print JSON", run, "DATA", f"{files}; then name=value")
    )


def add_flags(fit: argparse.ArgumentParser) -> None:
    fit.add_argument(
        "--sample", action="append", default=[], metavar="NAME", help="take this one of a file's several spectra"
    )
    fit.add_argument("--input", metavar="NAME", help="the table input that the files are for, if not the likeliest")
    fit.add_argument(
        "--column", action="append", default=[], metavar="KEY=NUMBER", help="take a column by position, from 1"
    )
    fit.add_argument(
        "--unit", action="append", default=[], metavar="KEY=UNIT", help="a column's unit, if its header has none"
    )
    fit.add_argument(
        "--each", action="store_true", help="fit every sample and file on its own, and print a row each as CSV"
    )
    fit.add_argument("--out", type=Path, metavar="FILE.csv", help="write that table to a file; implies --each")
    fit.add_argument("--overwrite", action="store_true", help="let --out replace a file that is no such table")


def run(options: argparse.Namespace) -> int:
    paths = [word for word in options.words if "=" not in word.partition("@")[0] or os.path.exists(word)]
    typed = assignments([word for word in options.words if word not in paths])
    model = one_model(options.study, typed)
    columns = assignments(options.column)
    for key, position in columns.items():
        if not position.isdecimal():
            raise InputError(f"--column {key} = {quoted(position)} is refused: it must be a column's number")
    positions = {key: int(position) for key, position in columns.items()}
    choices = Choices(options.sample, options.input, positions, assignments(options.unit))
    if options.each or options.out:
        note_ignored(model, typed)
        return _fit_each(model, paths, choices, options.out, options.overwrite)
    loaded = load(model, list(map(_data_file, paths)), choices)
    note_ignored(loaded.model, typed)
    with progress_bar("Fitting") as progress:
        fitted = loaded.fit(progress)
    return print_json(study.answer(loaded.model, fitted, ()) | {"data_sets": loaded.data_sets(fitted)})


def _fit_each(model: LabModel, paths: list[str], choices: Choices, out: Path | None, overwrite: bool) -> int:
    if not paths:
        raise InputError("there is nothing to fit: --each needs at least one file")
    if out:
        _check_writable(out, overwrite)
    samples = _batch.entries(model, list(map(_data_file, paths)), choices)
    with progress_bar("Fitting") as progress:
        rows = list(_batch.fitted(model, samples, progress))
    refused = [": ".join(filter(None, (each.file, each.sample, each.refusal))) for each in rows if each.refusal]
    if len(refused) == len(rows):
        raise InputError(refused[0])
    table = plot_csv(_batch.TITLE, _batch.columns(rows), model)
    if out:
        out.write_text(table, encoding="utf-8")
    else:
        print(table.removeprefix("\ufeff"), end="")
    if refused:
        print(f"miescope: {len(refused)} of {len(rows)} samples were not fitted. {refused[0]}", file=sys.stderr)
    return 0


def _check_writable(out: Path, overwrite: bool) -> None:
    """Before the fits, which may take long. With a shell's wildcard, --out could easily name a measurement."""
    if not os.access(out if out.exists() else out.parent, os.W_OK) or out.is_dir():
        raise InputError(f"--out {out} cannot be written")
    if out.is_file() and not overwrite and _batch.TITLE.encode() not in read_file(str(out), 200).partition(b"\n")[0]:
        raise InputError(f"--out {out} exists and is no table of fits: choose another name, or add --overwrite")


def _data_file(word: str) -> DataFile:
    path, *settings = [word] if os.path.exists(word) else word.split("@")
    return DataFile(path, read_file(path, MAX_BYTES), assignments(settings))
