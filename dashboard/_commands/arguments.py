"""What the commands share: reading STUDY, files and name=value words, showing progress, and printing an answer."""

import argparse
import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from tqdm import tqdm

from dashboard import study
from dashboard.links import Link
from dashboard.models import LABS, LabModel
from dashboard.text import quoted, unknown_name
from physics.errors import InputError
from physics.progress import Progress


def study_command(
    commands: Any, name: str, help: str, handler: Callable[[argparse.Namespace], int], words: str, words_help: str
) -> argparse.ArgumentParser:
    """Declare a command that takes a STUDY and then any number of `words`."""
    parser: argparse.ArgumentParser = commands.add_parser(name, help=help, description=help)
    sources = f"a JSON file, - for standard input, a pasted link, or a lab's name ({', '.join(LABS)})"
    parser.add_argument("study", metavar="STUDY", help=sources)
    parser.add_argument("words", metavar=words, nargs="*", default=[], help=words_help)
    parser.set_defaults(handler=handler)
    return parser


def load_study(source: str) -> Any:
    """The JSON that STUDY stands for."""
    if source in LABS:
        return {"lab": source}
    if source == "-" or os.path.exists(source):
        return study.parse_json(read_file(source, study.MAX_STUDY_BYTES))
    if "?" in source or "lab=" in source:
        return Link.from_text(source).study()
    if "." in source or os.sep in source:
        raise InputError(f"STUDY = {quoted(source)} is refused: there is no such file")
    raise unknown_name("lab", source, LABS)


def one_model(source: str, overrides: dict[str, Any]) -> LabModel:
    loaded = load_study(source)
    if isinstance(loaded, list):
        raise InputError("this command takes one study, not a list")
    return study.from_json(loaded, overrides)


def note_ignored(model: LabModel, typed: Iterable[str]) -> None:
    """The page hides an input that does not apply, but somebody who types one expects it to act."""
    for name in typed:
        conditions = model.kinds()[name].when.items()
        if unmet := [(other, values) for other, values in conditions if getattr(model, other) not in values]:
            needed = " and ".join(f"{other}={model.kinds()[other].to_text(values[0])}" for other, values in unmet)
            print(f"miescope: {name} is ignored in this study; it applies with {needed}", file=sys.stderr)


def read_file(path: str, limit: int) -> bytes:
    """At most one byte past `limit`, so that an enormous file is refused without being read."""
    try:
        if path == "-":
            return sys.stdin.buffer.read(limit + 1)
        with open(path, "rb") as file:
            return file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def assignments(words: Sequence[str]) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for word in words:
        name, equals, value = word.partition("=")
        if not equals:
            raise InputError(f"{quoted(word)} is refused: it must have the form name=value")
        if name in given:
            raise InputError(f"{quoted(name)} is given twice")
        given[name] = value
    return given


@contextmanager
def progress_bar(doing: str, quiet: bool = False) -> Iterator[Progress]:
    """It shows only on a terminal, and only after a second, so that a refusal stands alone."""
    layout = doing + " {percentage:3.0f}% |{bar}| {elapsed}"
    with tqdm(total=1.0, disable=quiet or None, delay=1, leave=False, miniters=0, bar_format=layout) as bar:

        def progress(share: float) -> None:
            bar.update(max(share - bar.n, 0))

        yield progress


def print_json(answer: object) -> int:
    print(json.dumps(answer, indent=2, allow_nan=False))
    return 0
