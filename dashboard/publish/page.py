"""A published page: frames for every position of its sliders, and the HTML that plays them."""

import functools
import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from bokeh.resources import Resources
from markupsafe import Markup

from dashboard import __version__, links, study
from dashboard.content import content
from dashboard.live._sizes import shown_kind, shown_value
from dashboard.live.cards import Study
from dashboard.live.wording import distinct_digits
from dashboard.models import LABS, LabModel
from dashboard.models._comparison import Compared, comparison
from dashboard.models.inputs import Kind
from dashboard.models.materials import UPLOAD_MARK
from dashboard.plots import theme
from dashboard.publish.frames import Frame, Recorder, deflated, packed
from dashboard.publish.sliders import Slider
from dashboard.templates import render
from dashboard.text import exact
from dashboard.views.base import AnyCard
from physics.errors import InputError
from physics.progress import Progress, standing

LOCAL_APP = "http://localhost:5006/app"
BOKEH_FILE = "bokeh.js"
# How a later run knows that a file is ours to write over.
MARK = "<!-- miescope publish -->"


@dataclass(frozen=True)
class Setting:
    """A study whose sliders move, and its cards. A tour's step has one before the prediction and one after it."""

    model: LabModel
    kinds: Sequence[type[AnyCard]]
    pinned: Compared = None


@dataclass(frozen=True)
class Layout:
    """What stands around the cards.

    Attributes:
        mode: The live page's class for it: "touring", "showing-figure" or nothing.
        guide, outcomes: The text beside the cards, and what replaces it after each choice of a prediction.
        moved: The sliders that a prediction sets.
        ways: The query that each `data-step` of the guide's buttons leads to.
        view: The tab that the full app opens on.
        alone: Whether the page is a single file, and so holds BokehJS itself and has no other page to link to.
    """

    title: str
    app: str = LOCAL_APP
    mode: str = ""
    guide: Markup = field(default_factory=Markup)
    outcomes: Sequence[Markup] = ()
    moved: Sequence[str] = ()
    ways: Mapping[int, str] = field(default_factory=dict)
    view: str = ""
    alone: bool = False


class Page:
    """Frames are remembered, so that trying other stops records only the new ones."""

    def __init__(self, settings: Sequence[Setting]) -> None:
        self.settings, self.recorder = settings, Recorder()
        self._frames: dict[tuple[object, ...], Frame] = {}

    def record(self, values: Mapping[str, float], progress: Progress) -> list[Frame]:
        """The frame of each setting with its sliders at these values."""
        for number, setting in enumerate(self.settings):
            if (varied := comparison(setting.pinned).varied) in values:
                raise InputError(f"{varied} makes the family of curves, so it cannot be a slider too")
            if (key := (number, *values.items())) not in self._frames:
                try:
                    shown = Study(setting.model.replace(**values), setting.pinned)
                except InputError as error:
                    self._frames[key] = self.recorder.refusal(error, setting.model)
                else:
                    self._frames[key] = self.recorder.frame(shown, setting.kinds, progress)
        return [self._frames[number, *values.items()] for number in range(len(self.settings))]

    def bytes_each(self, sliders: Sequence[Slider], progress: Progress) -> tuple[int, float]:
        """The bytes that the first frame takes and that each further one adds, from a few along the diagonal."""
        sizes = []
        for share in 0.5, 1, 0, 0.25, 0.75:
            self.record({each.name: each.values[round(share * (len(each.values) - 1))] for each in sliders}, progress)
            sizes.append((len(self._frames) // len(self.settings), self.recorder.size))
        (_, first), (count, last) = sizes[0], sizes[-1]
        return first, (last - first) / max(count - 1, 1)

    def record_all(
        self, sliders: Sequence[Slider], progress: Progress, check: Callable[[], None] = lambda: None
    ) -> list[list[Frame]]:
        """For each setting, the frames at every combination of stops; the last slider runs fastest."""
        names, total, rows = [each.name for each in sliders], frame_count(sliders), []
        for done, values in enumerate(itertools.product(*(each.values for each in sliders))):
            progress(done / total)
            rows.append(self.record(dict(zip(names, values, strict=True)), standing(progress, done / total)))
            check()
        return [list(frames) for frames in zip(*rows, strict=True)]

    def html(self, sliders: Sequence[Slider], frames: Sequence[Sequence[Frame]], layout: Layout) -> str:
        first, keys = self.settings[0].model, {"view": layout.view} if layout.view else {}
        pin = _pin_keys(self.settings[0], sliders)
        kinds = list(dict.fromkeys(kind for setting in self.settings for kind in setting.kinds))
        diameters = comparison(self.settings[0].pinned).diameters
        shown = [replace(each, kind=shown_kind(each.kind, diameters)) for each in sliders]
        recording = {
            "sliders": [_recorded(each, diameters) for each in sliders],
            "settings": [
                {
                    "start": [each.nearest(getattr(setting.model, each.name)) for each in sliders],
                    "study": study.to_json(setting.model) | keys | ({"page": pin} if pin else {}),
                    "query": links.query(setting.model, keys | pin),
                    "frames": own,
                }
                for setting, own in zip(self.settings, frames, strict=True)
            ],
            "guide": layout.guide,
            "outcomes": layout.outcomes,
            "moved": layout.moved,
            "dark": theme.DARK,
        }
        values: dict[str, Any] = {
            "words": content(first.lab),
            "labs": [content(lab) for lab in LABS],
            "kinds": [kind for kind in kinds if any(kind.key in each["cards"] for own in frames for each in own)],
            "start": frames[0][_position(sliders, first)],
            "query": links.query(first, keys | pin),
            "fixed": _fixed_inputs(first, sliders),
            "frame_count": frame_count(sliders),
            "drags": {each.name: [min(each.values), max(each.values)] for each in sliders},
            "bokeh": (bokeh_script() if layout.alone else BOKEH_FILE) if self.recorder.has_plots else "",
            "release": __version__,
        }
        return str(render("published", layout=layout, sliders=shown, recording=packed(recording), **values)) + MARK


def is_ours(path: Path) -> bool:
    """Whether a file is an earlier published page, or empty."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 100, 0))
        return not (end := file.read()) or MARK.encode() in end


def frame_count(sliders: Sequence[Slider]) -> int:
    return math.prod(len(each.values) for each in sliders)


@functools.cache
def bokeh_script() -> Markup:
    """A script that holds BokehJS at a third of its size, for the page to unpack."""
    # Not render_js(), which also links the scripts of every Panel component that happens to be imported.
    code = Resources(mode="inline", components=["bokeh"]).js_raw[0]
    return Markup(
        f'// BokehJS, BSD 3-Clause licence, whose text is inside.\nwindow.packedBokeh = "{deflated(code)}";\n'
    )


def _recorded(slider: Slider, diameters: bool) -> dict[str, object]:
    """A link takes the stops' `texts`, and the box shows their `labels`, which are `scale` times as large."""
    scale = shown_value(slider.kind, 1, diameters)
    digits = distinct_digits([scale * value for value in slider.values]) + 1
    labels = [exact(float(f"{scale * value:.{digits}g}")) for value in slider.values]
    texts = list(map(exact, slider.values))
    return {"name": slider.name, "values": slider.values, "texts": texts, "labels": labels, "scale": scale}


def _fixed_inputs(model: LabModel, sliders: Sequence[Slider]) -> list[tuple[Kind, str | None]]:
    """Each input that applies and has no slider, with its text; None stands for an uploaded table."""
    moved = {each.name for each in sliders}
    kinds = {name: k for name, k in model.kinds().items() if model.applies(name) and k.is_setup and name not in moved}
    return [(kind, text) for name, kind in kinds.items() if (text := kind.to_text(getattr(model, name))) != ""]


def _pin_keys(setting: Setting, sliders: Sequence[Slider]) -> dict[str, str]:
    """The pins and the family in a link, held still against the sliders; nothing if they have uploads of their own."""
    keys = links.pin_keys(setting.model, setting.pinned, always=[each.name for each in sliders])
    return {} if UPLOAD_MARK in keys.values() else keys


def _position(sliders: Sequence[Slider], model: LabModel) -> int:
    position = 0
    for each in sliders:
        position = position * len(each.values) + each.nearest(getattr(model, each.name))
    return position
