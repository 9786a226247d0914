"""The buttons that compare: pins, a family of curves, and a headline number against an input."""

from collections.abc import Sequence
from dataclasses import replace

from markupsafe import Markup

from dashboard.live._sizes import shown_kind
from dashboard.live.wording import labelled
from dashboard.models import LabModel
from dashboard.models._comparison import MAX_PINS, MAX_VALUES, Comparison, takes_lists, typed_values
from dashboard.models.inputs import Choice, Flag, Kind
from dashboard.models.materials import MaterialKind
from dashboard.shell.controls import box_text
from dashboard.shell.lab_page import LabPage
from dashboard.shell.page import Message
from dashboard.shell.sweep_card import axes_of
from dashboard.templates import macros
from physics.errors import InputError

_OFFERED_AXES = 8
_SWITCH = {"false": "Off", "true": "On"}


class Comparing:
    def __init__(self, shown: LabPage) -> None:
        self._shown, self._page = shown, shown.page

    def on_pin(self, message: Message) -> None:
        model, compared = self._shown.model, self._shown.compared
        if any(pin.values() == model.values() for pin in compared.pins):
            self._page.command("toast", text="This study is pinned already")
        elif len(compared.pins) == MAX_PINS:
            self._page.command("toast", text=f"At most {MAX_PINS} studies can be pinned")
        else:
            self._compare(replace(compared, pins=(*compared.pins, model)))

    def on_unpin(self, message: Message) -> None:
        self._compare(replace(self._shown.compared, pins=()))

    def on_diameters(self, message: Message) -> None:
        self._compare(replace(self._shown.compared, diameters=not self._shown.compared.diameters))

    def on_single(self, message: Message) -> None:
        """End the family, and keep its first member."""
        self._compare(self._shown.compared.without_family())

    def on_compare(self, message: Message) -> None:
        """Open the dialog, or turn it to another input."""
        self._ask(message.get("value"))

    def on_vary(self, message: Message) -> None:
        try:
            self._shown.vary(message["input"], family_values(self._shown.model, message))
        except InputError as error:
            return self._ask(message["input"], str(message.get("typed", "")), error)
        self._page.command("closeDialog")

    def on_against(self, message: Message) -> None:
        """Open the dialog on a headline number, or turn it to another."""
        shown, table = self._shown, self._shown.lab.table
        numbers = [each for each in ([head for head, _ in table.rows] if table else shown.lab.headline) if each.result]
        if number := next((each for each in numbers if each.result == message["result"]), None):
            keys, kinds = [*shown.lab.view.keys_on(shown.tab), *shown.lab.view.key_controls], shown.model.kinds()
            names = sorted(axes_of(shown.model), key=lambda name: [*keys, name].index(name))[:_OFFERED_AXES]
            axes = {name: shown_kind(kinds[name], shown.compared.diameters).label for name in names}
            self._page.show_dialog("Plot a number", macros("comparing").against(numbers, number, axes))

    def on_plot_against(self, message: Message) -> None:
        self._page.command("closeDialog")
        self._shown.sweep.comparison = self._shown.compared
        self._shown.sweep.plot_against(self._shown.model, message["result"], message["name"])
        self._shown.go(replace(self._shown.place, view="sweep"))

    def _compare(self, compared: Comparison) -> None:
        self._shown.open(replace(self._shown.address(), pinned=compared))

    def _ask(self, name: str | None, typed: str | None = None, error: object = "") -> None:
        shown = self._shown
        form = family_form(shown.model, shown.compared, shown.lab.view.keys_on(shown.tab), name, typed, error)
        self._page.show_dialog("Compare several values", form)
        self._page.command("focus", id="family-values")


def family_form(
    model: LabModel,
    compared: Comparison,
    keys: Sequence[str],
    name: str | None = None,
    typed: str | None = None,
    error: object = "",
) -> Markup:
    """Asks for values of the input `name`; by default the one that is varied, or the first of `keys`."""
    kinds = model.kinds()
    inputs = {
        each: shown_kind(kinds[each], compared.diameters)
        for each in (*keys, *kinds)
        if model.applies(each) and (kinds[each].is_setup or each == compared.varied)
    }
    name = next(each for each in (name or "", compared.varied, *inputs) if each in inputs)
    kind = inputs[name]
    ticked = list(map(kind.to_text, compared.values if name == compared.varied else [getattr(model, name)]))
    options = [(option, label, option in ticked) for option, label in _options(kind).items()]
    example = "gold, silver, 1.5" if isinstance(kind, MaterialKind) else "20, 40, 60"
    hint = f"Up to {MAX_VALUES}, " + ("with “vs” between them." if takes_lists(kind) else f"such as {example}.")
    text = box_text(model, name, compared) if typed is None else typed
    return Markup(macros("comparing").family(inputs, name, options, text, hint, labelled(error, type(model))))


def family_values(model: LabModel, form: Message) -> list[str]:
    """What was typed or ticked in that form."""
    kind = model.kinds()[form["input"]]
    ticked = [option for option in _options(kind) if f"option.{option}" in form]
    if len(values := typed_values(kind, form.get("typed"), always=True) or ticked) < 2:
        raise InputError(f"give from 2 to {MAX_VALUES} values to compare")
    return values


def _options(kind: Kind) -> dict[str, str]:
    return dict(kind.options) if isinstance(kind, Choice) else _SWITCH if isinstance(kind, Flag) else {}
