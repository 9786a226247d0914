"""The parts that a lab's page is described with. The shell lays them out, solves, links and exports."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar, Generic, Literal, TypeVar, cast

import numpy as np
from markupsafe import Markup

from dashboard.models import LabModel
from dashboard.models._comparison import NOTHING
from dashboard.models.results import Result
from dashboard.plots.base import Columns, Plot
from dashboard.text import unknown_name
from physics.arrays import Real
from physics.progress import Progress

M = TypeVar("M", bound=LabModel)
R = TypeVar("R", bound=Result)
T = TypeVar("T")

Changes = Mapping[str, object]
MAX_CARDS = 6


def cover_grid(half_width: float) -> tuple[Real, Real]:
    """Horizontal and vertical coordinates of a cover's 640 × 400 pixels, centred on 0, with the top row first."""
    horizontal, vertical = np.meshgrid(np.arange(640) - 319.5, 199.5 - np.arange(400))
    return horizontal * half_width / 320, vertical * half_width / 320


@dataclass(frozen=True)
class Headline:
    """A headline number, already formatted with `dashboard.text.rounded`. `help` explains it to a newcomer.

    `result` is its name among the lab's flat outputs, such as "force_pN[z]". With one, it offers "Plot against…".
    """

    label: str
    value: str
    unit: str = ""
    help: str = ""
    result: str = ""


@dataclass(frozen=True)
class Drawn:
    """What a card says: one sentence that reads its plot, and optional markup from `dashboard.views.markup`.

    A `headline` replaces the lab's own while the card's tab is open. If the card needs no result it is taken as a
    fit's, and heads the report too.
    """

    reading: str
    html: Markup = field(default_factory=Markup)
    headline: Sequence[Headline] = ()


class Card(Generic[M, R, T]):
    """One plot or table. It is built when it first comes into view and then only fed data.

    Class attributes:
        key: Unique within the lab; names it in tours and in exported files.
        only_for: The values that inputs must have for the card to be shown, unless `applies` is overridden.
        controls: Inputs shown on the card itself.
        rebuild_on: Inputs that change the figure's kind or axes, so that the card is built anew.
        ignores: Inputs that cannot change what it shows.
        costly: Computed after the quick cards, with a progress bar. Use it for anything above about 20 ms.
        needs_result: False for a card that is computed even when the study is refused; its `result` is then None.
        shape: "plot", "square" and "scene" share a row with a neighbour; "wide" takes the whole row.
        reported: False for a card that only leads somewhere else, which a report leaves out.
        compares: False for a card whose curves take no pins and no family.
        buttons: Label, and a quick function from the model to the inputs that a press sets.

    `comparison` is set before each drawing, and few cards need it: `dashboard.live` adds the pins and the family, and
    restates as diameters the axes, headline numbers and readings that name a radius.
    """

    key: ClassVar[str]
    title: ClassVar[str]
    only_for: ClassVar[Mapping[str, Sequence[object]]] = {}
    controls: ClassVar[tuple[str, ...]] = ()
    rebuild_on: ClassVar[tuple[str, ...]] = ()
    ignores: ClassVar[tuple[str, ...]] = ()
    costly: ClassVar[bool] = False
    needs_result: ClassVar[bool] = True
    shape: ClassVar[Literal["plot", "square", "wide", "scene"]] = "plot"
    reported: ClassVar[bool] = True
    compares: ClassVar[bool] = True
    buttons: ClassVar[Mapping[str, Callable[[Any], Changes]]] = {}

    plot: Plot | None = None
    comparison = NOTHING

    def __init__(self, model: M) -> None:
        """Build `self.plot`, without data."""

    @classmethod
    def applies(cls, model: M) -> bool:
        """Whether the card is shown for this study."""
        return all(getattr(model, name) in values for name, values in cls.only_for.items())

    @classmethod
    def is_costly(cls, model: M) -> bool:
        """Override it where the cost depends on the study. It must be quick, and may not raise."""
        return cls.costly

    def compute(self, model: M, result: R, progress: Progress) -> T:
        """Runs in a worker thread on a private copy of the model: touch no figure and no attribute of the card.

        An `InputError` is shown on this card alone. By default `draw` gets the model and its result.
        """
        return cast(T, (model, result))

    def draw(self, data: T) -> Drawn:
        """Runs on the event loop: hand `data` to the plot."""
        raise NotImplementedError

    def tap(self, model: M, x: float, y: float) -> Changes:
        """The inputs that a click at these plot coordinates sets."""
        return {}

    def columns(self) -> Columns:
        """The data for CSV. A card without a plot may override it."""
        return self.plot.columns() if self.plot else {}

    def exported_study(self, shown: M) -> M:
        """The study to record with `columns`."""
        return shown


AnyCard = Card[Any, Any, Any]


@dataclass(frozen=True)
class Tab:
    """Up to `MAX_CARDS` cards at a time, computed only while the tab is open. `key` is its name in links.

    Attributes:
        key_controls: The sliders beside its plots. By default a section has its tab's, and a tab its lab's.
        sections: Tabs of their own, listed folded under this one's cards. An opened one takes those cards' place.
        former_keys: Keys that it had, or of tabs that it took in. Links, tours and figures may still use them.
        manual: Its page and heading in the manual, such as "droplet#the-trap". By default a section has its tab's.
        applies: Whether it is offered for a study. It must be quick, and may not raise.
    """

    key: str
    label: str
    cards: Sequence[type[AnyCard]]
    key_controls: Sequence[str] | None = None
    _: KW_ONLY
    sections: Sequence["Tab"] = ()
    former_keys: Sequence[str] = ()
    manual: str = ""
    applies: Callable[[Any], bool] = lambda model: True

    def is_offered(self, model: LabModel) -> bool:
        """It must apply, and have a card that does."""
        return self.applies(model) and any(card.applies(model) for card in self.cards)


@dataclass(frozen=True)
class Heading:
    """Words that a study puts in place of its lab's own, from assets/labs/<lab>.toml."""

    title: str
    question: str
    sentence: str


@dataclass(frozen=True)
class LabView(Generic[M, R]):
    """A lab's page.

    Attributes:
        key_controls: The sliders beside the plot, unless a tab names others. At most four should apply at a time.
        sketch: The set-up as SVG, from `dashboard.views.markup.sketch`.
        headline: Up to four numbers.
        cover: The landing page's picture, as brightness from 0 to 1 on `cover_grid`.
        tabs: At most five. The first opens by default, and its first card is the main plot.
        swept_output: The result that the sweep tab offers first, if not the first declared.
        scene: The live picture of the light, shown beside the main plot and in every tour step.
        first_tab: The key of the tab that a study puts first, or "" for the first of `tabs` that it is offered.
        heading: What heads a study's page, or None for the lab's own words.
    """

    key_controls: Sequence[str]
    sketch: Callable[[M, R], Markup]
    headline: Callable[[M, R], Sequence[Headline]]
    cover: Callable[[], Real]
    tabs: Sequence[Tab]
    swept_output: str = ""
    scene: type[AnyCard] | None = None
    first_tab: Callable[[M], str] = lambda model: ""
    heading: Callable[[M], Heading | None] = lambda model: None

    def places(self) -> dict[str, Tab]:
        """Every tab and section by its key, and then again by each former key."""
        places = [each for tab in self.tabs for each in (tab, *tab.sections)]
        return {each.key: each for each in places} | {key: each for each in places for key in each.former_keys}

    def tabs_for(self, model: M) -> list[Tab]:
        """The tabs that a study is offered, its first tab first."""
        first = self.first_tab(model)
        return sorted((tab for tab in self.tabs if tab.is_offered(model)), key=lambda tab: tab.key != first)

    def tab_for(self, model: M, key: str = "") -> Tab:
        """The tab or section that a key opens. One that the study is not offered gives way to its tab, or the first."""
        place = self.places().get(key)
        if place and self.parent(place).applies(model):
            for each in place, self.parent(place):
                if each.is_offered(model):
                    return each
        return self.tabs_for(model)[0]

    def parent(self, place: Tab) -> Tab:
        """The tab that a section lies in; any other tab is its own."""
        return next((tab for tab in self.tabs if place in tab.sections), place)

    def keys_on(self, place: Tab) -> Sequence[str]:
        """The key controls of a tab or section."""
        return place.key_controls or self.parent(place).key_controls or self.key_controls

    def cards(self) -> dict[str, type[AnyCard]]:
        """Every card by its key, the scene first."""
        placed = (card for place in self.places().values() for card in place.cards)
        return {card.key: card for card in (self.scene, *placed) if card}

    def cards_on(self, tab: Tab, model: M | None = None) -> list[type[AnyCard]]:
        """The tab's cards, after the scene if it is the first tab: the study's, or without one the lab's."""
        first = self.tabs[0] if model is None else self.tab_for(model)
        return [*([self.scene] if self.scene and tab is first else []), *tab.cards]

    def card(self, key: str) -> type[AnyCard]:
        if key not in (cards := self.cards()):
            raise unknown_name("card", key, cards)
        return cards[key]
