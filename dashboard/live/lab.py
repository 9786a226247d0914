"""A lab that follows its study: which cards are shown, what is pinned, and the latest result."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any

from dashboard.live._family import Answer, Table, remarks
from dashboard.live.cards import LiveCard, Study, family_table
from dashboard.live.jobs import Job, Later
from dashboard.live.solver import Solved, Solver
from dashboard.models import LabModel
from dashboard.models._comparison import Compared, comparison
from dashboard.views import lab_view
from dashboard.views.base import AnyCard, Card, Changes, Headline
from physics.errors import InputError


class LiveLab:
    """Set `model`, `pinned` or `kinds` and call `refresh`, all on the event loop; then read the state in `on_update`.

    Attributes:
        model: Replaced on every change and never altered, so workers can read the one they were given.
        pinned: A study whose curves stay on every plot that can show them, or a whole `Comparison`. With a family,
            `refresh` gives the model its first value.
        kinds: The cards to show, as far as they apply. A card is kept, with its zoom, once it has been built.
        cards: Their present states.
        solved: The last good result. `failure` says why the present study has none.
        answered: The latest `revision` whose result has arrived.
    """

    def __init__(
        self, model: LabModel, later: Later, on_update: Job, on_tap: Callable[[Changes], None], lazy: bool = False
    ) -> None:
        """`on_tap` gets the inputs that a click on a plot sets. If `lazy`, a card waits for `reveal`."""
        self.model, self.view = model, lab_view(model.lab)
        self.pinned: Compared = None
        self.kinds: Sequence[type[AnyCard]] = ()
        self.cards: list[LiveCard] = []
        self.solved: Solved | None = None
        self.failure: InputError | None = None
        self.answered = 0
        self._later, self._on_update, self._on_tap, self._lazy = later, on_update, on_tap, lazy
        self._built: dict[type[AnyCard], LiveCard] = {}
        self._study = Study(model)
        self._answers: dict[str, Answer] = {}
        self._listening: set[LiveCard] = set()
        self._solver = Solver(self.view, later, self._accept, self._update)

    @property
    def revision(self) -> int:
        """Counts the calls of `refresh`."""
        return self._solver.revision

    @property
    def provisional(self) -> str:
        """What a preview shows while the real result is computed."""
        return self.solved.provisional if self.solved and not self.failure else ""

    @property
    def settled(self) -> bool:
        """Whether the result, the family's results and the quick cards belong to the present study."""
        return self.answered == self.revision > 0 and not self.provisional and not self.awaits_members

    @property
    def awaits_members(self) -> bool:
        return not self.failure and not all(member.answer for member in self._study.family[1:])

    @property
    def complete(self) -> bool:
        """Whether every wanted card belongs to it too, with its whole family."""
        due = (live for live in self.cards if live.wanted and not (self.failure and live.kind.needs_result))
        return self.settled and not any(live.is_due(self._study) or live.lacks_members(self._study) for live in due)

    @property
    def table(self) -> Table | None:
        """A family's headline. Until a member has caught up, it keeps its last numbers."""
        return family_table(self._study, self.headline, self._heading_card(), self._answers)

    @property
    def remarks(self) -> list[str]:
        """The refusals and warnings of the family's other members."""
        return remarks(self._answers, self.solved.result.warnings if self.solved and self.solved.result else ())

    @property
    def headline(self) -> Sequence[Headline]:
        heading = self._heading_card()
        return heading.drawn.headline if heading else self.solved.headline if self.solved else ()

    @property
    def headed_by_a_fit(self) -> bool:
        """Whether the headline is that of a card that needs no result, and so stands whatever the sliders say."""
        heading = self._heading_card()
        return heading is not None and not heading.kind.needs_result

    def arrange(self) -> None:
        """Choose `cards`, and compute nothing yet."""
        self.cards = [self._live(kind) for kind in self.kinds if kind.applies(self.model)]

    def refresh(self) -> None:
        """Solve, and redraw what is out of date."""
        compared = comparison(self.pinned)
        self.model = compared.first(self.model)
        self.arrange()
        # The family's results are kept on the study.
        if self._study.model is not self.model or self._study.compared != compared:
            self._study = Study(self.model, compared)
        study, wanted = self._study, [live for live in self.cards if live.wanted]
        for live in wanted:
            live.cancelled = False
            live.pending = (live.kind.is_costly(self.model) or live.latest is None) and live.is_due(study)
            live.pending |= live.lacks_members(study)
        self._solver.request(study, wanted)

    def reveal(self, keys: Collection[str]) -> bool:
        """Want the cards with these keys from the next `refresh` on. Returns whether any is new."""
        hidden = [live for live in self.cards if live.kind.key in keys and not live.wanted]
        for live in hidden:
            live.wanted = True
        return bool(hidden)

    def cancel(self) -> None:
        """Give up the costly cards and families that are awaited, until the next `refresh`."""
        for live in self.cards:
            if live.pending and (live.kind.is_costly(self.model) or live.lacks_members(self._study)):
                live.cancelled, live.pending, live.progress = True, False, 0.0

    def adopt(self, card: AnyCard) -> None:
        """Take a card that was built elsewhere."""
        self._built[type(card)] = LiveCard(type(card), card=card, wanted=True)

    def close(self) -> None:
        self._solver.close()

    def _heading_card(self) -> LiveCard | None:
        return next((live for live in self.cards if live.drawn.headline and not live.error), None)

    def _live(self, kind: type[AnyCard]) -> LiveCard:
        built_for, known = [getattr(self.model, name) for name in kind.rebuild_on], self._built.get(kind)
        if known is None or known.built_for != built_for:
            self._listening -= {known}
            self._built[kind] = LiveCard(kind, built_for, wanted=not self._lazy or bool(known and known.wanted))
        return self._built[kind]

    def _accept(self, solved: Solved, revision: int | None) -> None:
        self.failure, self.answered = solved.error, revision or self.answered
        if solved.result:
            self.solved = solved
        self._update()

    def _update(self) -> None:
        answers = {each.label: each.answer or self._answers.get(each.label) for each in self._study.family[1:]}
        self._answers = {label: answer for label, answer in answers.items() if answer}
        for live in self.cards:
            if live.plot and live.kind.tap is not Card.tap and live not in self._listening:
                self._listening.add(live)
                live.plot.figure.on_event("tap", partial(self._tapped, live))
        self._on_update()

    def _tapped(self, live: LiveCard, event: Any) -> None:
        def apply() -> None:
            if changes := live.tap(self.model, event.x, event.y):
                self._on_tap(changes)

        if event.x is not None and event.y is not None:
            self._later(apply)
