"""`miescope publish`: the static site, or one study as a page. Bokeh is imported only when it runs."""

import argparse
import os
import sys
from pathlib import Path
from typing import Any

from dashboard import study
from dashboard._commands.arguments import assignments, load_study, progress_bar
from dashboard.links import Link
from dashboard.models import LABS
from physics.errors import InputError

_HELP = "write pages that work without a server: the tours and gallery, or one study with its sliders"


def add_command(commands: Any) -> None:
    parser = commands.add_parser("publish", help=_HELP, description=_HELP)
    add = parser.add_argument
    add("study", metavar="STUDY", nargs="?", help="a JSON file, a pasted link or a lab's name; without it, the site")
    add(
        "words",
        metavar="name=START:STOP:COUNT",
        nargs="*",
        default=[],
        help="one or two sliders; add :log for even ratios. name=value sets a fixed parameter",
    )
    add("--out", required=True, type=Path, metavar="DIR or FILE.html")
    add("--view", default="", metavar="TAB", help="the tab to show (default: the study's own, or the first)")
    add("--card", action="append", default=[], metavar="KEY", help="show this card in place of a tab; may be repeated")
    add("--lab", action="append", default=[], choices=list(LABS), help="the site has only this lab; may be repeated")
    add("--app", metavar="ADDRESS", help="the full app that the pages link to (default: http://localhost:5006/app)")
    add("--overwrite", action="store_true", help="replace a page that miescope did not write")
    add("--quiet", action="store_true", help="no progress bar")
    parser.set_defaults(handler=run)


def run(options: argparse.Namespace) -> int:
    # After a flag, argparse hands STUDY back among the words.
    words = [options.study, *options.words] if options.study else options.words
    try:
        summary = _study(words[0], words[1:], options) if words else _site(options)
    except OSError as error:
        raise InputError(f"--out = {options.out} cannot be written: {error.strerror or error}") from None
    if not options.quiet:
        print(f"miescope: {summary}", file=sys.stderr)
    return 0


def _site(options: argparse.Namespace) -> str:
    if options.view or options.card or options.out.suffix.lower() in (".html", ".htm"):
        raise InputError(
            "a single page needs a STUDY; without one, --out is a folder, and --view and --card do not apply"
        )
    from dashboard.publish import publish_site
    from dashboard.publish.page import LOCAL_APP

    with progress_bar("Recording", options.quiet) as progress:
        files = publish_site(
            options.out, options.lab or tuple(LABS), options.app or LOCAL_APP, options.overwrite, progress
        )
    size = sum(each.stat().st_size for each in files)
    return f"wrote {len(files)} files, {size / 1e6:.0f} MB. Open {options.out / 'index.html'}"


def _study(source: str, words: list[str], options: argparse.Namespace) -> str:
    from dashboard.publish import study_page
    from dashboard.publish.page import LOCAL_APP, is_ours
    from dashboard.sweeps.grid import Axis
    from dashboard.views import lab_view

    out: Path = options.out
    if options.lab:
        raise InputError("--lab is for the whole site: a STUDY names its own lab")
    if out.suffix.lower() not in (".html", ".htm") or out.is_dir():
        raise InputError(f"--out = {out} is refused: a study's page must be a file whose name ends in .html")
    if not os.access(out.parent, os.W_OK):
        raise InputError(f"--out = {out} cannot be written: its folder does not exist, or is not writable")
    if out.exists() and not options.overwrite and not is_ours(out):
        raise InputError(f"--out = {out} holds something else: choose another file or add --overwrite")
    given, loaded = assignments(words), load_study(source)
    if isinstance(loaded, list):
        raise InputError("this command takes one study, not a list")
    spans = {name: text for name, text in given.items() if Axis.is_span(text)}
    model = study.from_json(loaded, {name: text for name, text in given.items() if name not in spans})
    axes = [Axis.from_text(name, text, model) for name, text in spans.items()]

    is_link = not os.path.exists(source) and "lab=" in source
    stored = {"view": loaded.get("view", ""), **loaded.get("page", {})}
    link = Link.from_text(source) if is_link else Link(str(study.VERSION), model.lab, {}, stored, ())
    tabs = lab_view(model.lab).places()
    view = options.view or (link.page["view"] if link.page.get("view") in tabs else "")
    pinned, refusals = link.open_comparison(model)
    if refusals:
        raise InputError(refusals[0])
    model = pinned.first(model)
    with progress_bar("Recording", options.quiet) as progress:
        app = options.app or LOCAL_APP
        html = study_page(model, axes, view=view, cards=options.card, pinned=pinned, app=app, progress=progress)
    out.write_text(html, encoding="utf-8")
    return f"wrote {out}, {out.stat().st_size / 1e6:.1f} MB"
