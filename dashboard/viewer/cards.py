"""A card of dashboard/live as a Panel layout."""

from collections.abc import Callable
from typing import Any

import panel as pn

from dashboard.exports.standalone import sized
from dashboard.exports.tables import card_csv
from dashboard.live.cards import LiveCard
from dashboard.live.wording import labelled
from dashboard.models import LabModel
from dashboard.models.cautions import remedies_of
from dashboard.plots.theme import restyle
from dashboard.templates import macros
from dashboard.viewer.markup import WIDE, CardMarkup, FrameMarkup, Message, SceneMarkup
from dashboard.views.base import AnyCard

_FRAME = {"border": "1px solid var(--line)", "border-radius": "12px", "background": "var(--paper)", "min-width": "0"}
_FRAME |= {"align-self": "stretch", "height": "auto", "padding": "10px 14px 14px", "gap": "6px"}
_FLEX = {"wide": "1 1 100%", "scene": "1 1 340px"}
_FOOT = {"display": "grid", "grid-template-columns": "repeat(auto-fill, minmax(min(270px, 100%), 1fr))"}
_FOOT |= {"gap": "12px 28px", "margin-top": "6px", "padding-top": "12px", "border-top": "1px solid var(--line)"}


class CardLayout:
    """Title with its CSV button, plot, reading, the card's buttons, and a `foot` for its own controls."""

    def __init__(self, kind: type[AnyCard], model: LabModel, act: Callable[[Message], None], scene: bool) -> None:
        self._model, self._dark = model, False
        self._figure: Any = None
        self._head, self._text = FrameMarkup(act), (SceneMarkup if scene else CardMarkup)(act)
        self._plot = pn.Column(**WIDE)
        self.foot = pn.Column(**WIDE)
        # A grid would show its rule even while it is not visible.
        self.foot.param.watch(lambda event: self.foot.param.update(styles=_FOOT if event.new else {}), "objects")
        frame = _FRAME | {"flex": _FLEX.get(kind.shape, "2 1 400px")}
        self.layout = pn.Column(self._head, self._plot, self._text, self.foot, styles=frame, **WIDE)

    def show(self, live: LiveCard, dark: bool, stale: bool) -> Any:
        """Returns the card's figure if it is a new one."""
        new = None
        if live.card and live.plot and live.plot.figure is not self._figure:
            self._figure = new = sized(live.card, None, None)
            self._plot.objects = [pn.pane.Bokeh(new, margin=0)]
        if self._figure and (new or dark != self._dark):
            restyle(self._figure, dark)
        self._dark = dark
        self._plot.param.update(visible=bool(live.plot and not live.error), styles={"opacity": "0.55"} if stale else {})
        self._head.fill(macros("viewer").card_head(live, live.has_data and not live.error))
        error = labelled(live.error or "", type(self._model))
        self._text.fill(macros("viewer").card_text(live, error, remedies_of(live.error)))
        return new

    def save_csv(self, live: LiveCard) -> None:
        self._head.download(f"miescope-{self._model.lab}-{live.kind.key}.csv", card_csv(*live.exported()), "text/csv")
