"""Panel widgets for a model's inputs, made of the page's own controls."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

import panel as pn
import param
from panel.custom import JSComponent
from panel.widgets.base import WidgetBase

from dashboard._scripts import import_map
from dashboard.models import LabModel
from dashboard.models.inputs import Choice, ComplexQuantity, Flag, Kind, OptionalQuantity, Quantity
from dashboard.models.loading import Choices, DataFile, load
from dashboard.models.materials import MaterialKind
from dashboard.shell.controls import controls_html
from dashboard.templates import asset, macros
from dashboard.viewer.markup import WIDE, CardMarkup, Message, styles
from dashboard.views.base import Changes
from physics.errors import InputError
from physics.materials import NAMED

# Inputs to set, or a function that works them out and may refuse.
Edit = Changes | Callable[[], Changes]


class InputWidget(JSComponent, WidgetBase):
    """One input. `value` is the model's, and a program may set it. The browser's edits go to `act`, as typed.

    As in Panel's stock widgets, a box that takes more than a real number has text for its value.
    """

    disabled = param.Boolean()
    description = param.String(doc="What the input is.")
    options: Any = param.Parameter(doc="A choice's values by label, or a material's short list.")
    step = param.Number(None, doc="That of a number's slider.")
    html = param.String()
    state = param.Dict({}, doc="As `control_states` gives it, with the number of the last edit that it answers.")

    # The browser needs only the state, and a value may be one that cannot be sent.
    _rename: ClassVar[Mapping[str, str | None]] = dict.fromkeys(("value", "description", "options", "step"))
    _importmap = import_map("viewer_input.js")
    _esm = 'export { render } from "miescope/viewer_input.js";'


class Control:
    """Keeps an input's `widget` in step with the study."""

    def __init__(self, model: LabModel, name: str, change: Callable[[Edit], None], act: Callable[[Message], None]):
        self._model, self.name, self._act = model, name, act
        self._answered, self._showing = 0, False
        look = {"css_classes": [f"miescope-{name}"], "stylesheets": [styles("controls")], **WIDE}
        self.widget: Any = InputWidget(**_described(model.kinds()[name]), **look)
        self.layout = self.widget
        self.widget.param.watch(lambda event: None if self._showing else change({name: event.new}), "value")
        self.widget.on_msg(lambda event: self._receive(event.data))

    def show(self, state: Mapping[str, Any], diameters: bool) -> None:
        html = str(controls_html(type(self._model), [self.name], "input", diameters))
        self._showing = True
        try:
            shown = {"state": {**state, "edit": self._answered}, "html": html, "visible": state["applies"]}
            self.widget.param.update(value=_held(self._model, self.name), **shown)
        finally:
            self._showing = False

    def _receive(self, message: Message) -> None:
        self._answered = message.get("edit", self._answered)
        self._act(message | {"name": self.name})


class TableControl:
    """An input for measured tables: `widget` takes the files, which replace what the input held."""

    def __init__(self, model: LabModel, name: str, change: Callable[[Edit], None], act: Callable[[Message], None]):
        self._model, self.name = model, name
        self._remarks: tuple[object, Sequence[str]] = (None, ())
        label, look = model.kinds()[name].label, [str(asset("css/viewer_files.css"))]
        self.widget: Any = pn.widgets.FileInput(label=label, multiple=True, stylesheets=look, **WIDE)
        self.widget.param.watch(lambda event: change(self._read) if event.new else None, "value")
        self._held = CardMarkup(lambda _: change({name: ()}), margin=(6, 0, 0, 0))
        self.layout = pn.Column(self.widget, self._held, **WIDE)

    def show(self, state: Mapping[str, Any], diameters: bool) -> None:
        tables = getattr(self._model, self.name)
        remarks = self._remarks[1] if self._remarks[0] == tables else ()
        self._held.fill(macros("viewer").tables([table.name for table in tables], remarks))
        self.layout.visible = state["applies"]

    def _read(self) -> Changes:
        files = [DataFile(*each) for each in zip(self.widget.filename, self.widget.value, strict=True)]
        try:
            loaded = load(self._model, files, Choices(input=self.name))
        except InputError as error:
            raise InputError(f"nothing was loaded: {error}", remedies=error.remedies) from None
        self._remarks = getattr(loaded.model, self.name), loaded.remarks
        return {self.name: self._remarks[0]}


def _described(kind: Kind) -> dict[str, Any]:
    words: dict[str, Any] = {"label": kind.label_with_unit, "description": kind.help}
    if isinstance(kind, Quantity):
        return words | {"step": kind.linear_step}
    if isinstance(kind, Choice):
        return words | {"options": {label: value for value, label in kind.options.items()}}
    return words | {"options": list(NAMED)} if isinstance(kind, MaterialKind) else words


def _held(model: LabModel, name: str) -> object:
    kind, value = model.kinds()[name], getattr(model, name)
    if isinstance(kind, Quantity | OptionalQuantity | Choice | Flag) and not isinstance(kind, ComplexQuantity):
        return value
    return "(uploaded)" if (text := kind.to_text(value)) is None else text
