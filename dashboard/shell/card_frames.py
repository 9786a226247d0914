"""The cards' frames on the page: heading, figure, text, controls and progress."""

from markupsafe import Markup

from dashboard.live.cards import LiveCard
from dashboard.live.lab import LiveLab
from dashboard.live.wording import labelled
from dashboard.models._comparison import comparison
from dashboard.models.cautions import remedies_of
from dashboard.shell.controls import controls_html
from dashboard.shell.page import Page
from dashboard.templates import macros
from dashboard.views.base import MAX_CARDS

SCENE_SLOT = "scene"
SLOTS = (SCENE_SLOT, *map(str, range(MAX_CARDS)))


class CardFrames:
    """The scene has a slot of its own, so that it stays in place while the cards beside it change."""

    def __init__(self, page: Page, lab: LiveLab) -> None:
        self._page, self._lab = page, lab
        self._framed: dict[str, object] = {}

    def by_slot(self) -> dict[str, LiveCard]:
        cards = self._lab.cards
        has_scene = bool(cards) and cards[0].kind is self._lab.view.scene
        return dict(zip(SLOTS if has_scene else SLOTS[1:], cards, strict=False))

    def controls(self) -> dict[str, str]:
        """The first card on show that has a control for each input, as its place.

        A phone has no room for controls on the scene, so an input that has a group stays there.
        """
        kinds = self._lab.model.kinds()
        return {
            name: f"card{slot}"
            for slot, live in reversed(self.by_slot().items())
            for name in live.kind.controls
            if not self._is_empty(live) and not (slot == SCENE_SLOT and kinds[name].group and kinds[name].is_setup)
        }

    def update(self) -> None:
        """Bring the page up to date with the cards' states."""
        cards, diameters = self.by_slot(), comparison(self._lab.pinned).diameters
        first_with: dict[str, str] = {}
        for slot in SLOTS:
            live, name = cards.get(slot), f"card-{slot}"
            plot = live.plot if live else None
            if slot != SCENE_SLOT:
                self._page.mount(int(slot), plot.figure if plot else None)
            self._page.set("classes", name, _classes(live) if live and not self._is_empty(live) else "card hidden")
            self._page.set("progress", name, round(live.progress, 2) if live else 0)
            self._page.set("cards", slot, live.kind.key if live else "")
            # The cards of one fit all fail alike, and the reason is given once.
            repeats = bool(live and live.error and first_with.setdefault(str(live.error), slot) != slot)
            state = live and (live, live.latest, live.drawn, live.cancelled, plot, repeats, diameters)
            if slot not in self._framed or not _identical(self._framed[slot], state):
                self._framed[slot] = state
                head, text, foot = self._parts(slot, live, repeats, diameters) if live else (Markup(),) * 3
                for part, html in ("head", head), ("text", text), ("foot", foot):
                    self._page.put(f"{name}-{part}", html)

    def _is_empty(self, live: LiveCard) -> bool:
        """A study that is refused from the start leaves nothing to keep on show."""
        return bool(self._lab.failure and live.kind.needs_result and not live.latest)

    def _parts(self, slot: str, live: LiveCard, repeats: bool, diameters: bool) -> tuple[Markup, Markup, Markup]:
        kind, model, parts = live.kind, type(self._lab.model), macros("lab")
        if live.cancelled:
            text = parts.cancelled()
        elif repeats:
            text = parts.same_reason()
        else:
            text = parts.card_text(live.drawn, labelled(live.error or "", model), remedies_of(live.error))
        controls = controls_html(model, kind.controls, f"card{slot}", diameters)
        # Beside the scene there is no room for a column of controls, and the first screen should stay simple.
        if slot == "0" and self._lab.view.scene in self._lab.kinds and len(kind.controls) > 1:
            controls = macros("controls").group("Plot options", controls)
        return (
            parts.card_head(kind, slot, live.has_data, live.plot is not None),
            text,
            parts.card_foot(kind, slot, controls),
        )


def _classes(live: LiveCard) -> str:
    states = {
        "waiting": not live.wanted,
        # Until it is known whether a card has a plot, room is kept for one.
        "bare": live.plot is None and (live.latest is not None or live.cancelled or live.kind.shape == "scene"),
        "pending": live.pending,
        "failed": live.error or live.cancelled,
    }
    return " ".join(["card", f"shape-{live.kind.shape}", *(name for name, on in states.items() if on)])


def _identical(one: object, other: object) -> bool:
    """Without comparing the arrays inside."""
    if isinstance(one, tuple) and isinstance(other, tuple):
        return all(first is second for first, second in zip(one, other, strict=True))
    return one is other
