"""Solving in the background: quick results first, then the refined result, costly cards and the family."""

import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from markupsafe import Markup

from dashboard.live.cards import Computed, LiveCard, Study
from dashboard.live.jobs import QUICK_POOL, SLOW_POOL, TURNS, Job, Later, LatestJobQueue, Superseded, explain
from dashboard.live.materials import InUse, materials_in_use
from dashboard.models import LabModel
from dashboard.models.results import Result
from dashboard.views.base import Headline, LabView
from physics.errors import InputError
from physics.progress import Progress, checkpoint, watching

# How long outdated work may go on, and the time between reports of progress.
_GRACE_S = 0.15
# An outdated quick solve may go on for longer, or a drag would show nothing until it stopped.
_QUICK_GRACE_S = 1.0
_LONGEST_SENDING_S = 0.03


@dataclass(frozen=True)
class Solved:
    """A study's result with what is shown of it, or the reason there is none."""

    model: LabModel
    result: Result | None = None
    error: InputError | None = None
    provisional: str = ""  # what a preview shows in place of the real thing
    sketch: Markup = field(default_factory=Markup)
    headline: Sequence[Headline] = ()
    materials: dict[str, list[InUse]] = field(default_factory=dict)


def solve(view: LabView[Any, Any], model: LabModel, provisional: str = "") -> Solved:
    """Raises `InputError` for a study with no answer."""
    result = model.solve()
    materials = materials_in_use(model, model.wavelengths_nm(result))
    return Solved(model, result, None, provisional, view.sketch(model, result), view.headline(model, result), materials)


@dataclass(frozen=True)
class _Request:
    study: Study
    cards: Sequence[LiveCard]
    revision: int

    def due(self, solved: Solved, costly: bool) -> list[LiveCard]:
        study = self.of(solved)
        return [
            live
            for live in self.cards
            if live.kind.is_costly(self.study.model) == costly
            and (solved.result or not live.kind.needs_result)
            and live.is_due(study)
        ]

    def of(self, solved: Solved) -> Study:
        """Cards see a preview's own model, since that is what its result belongs to."""
        if solved.model is self.study.model and not solved.provisional:
            return self.study  # A copy would build its family anew.
        return replace(self.study, model=solved.model, provisional=bool(solved.provisional))


class Solver:
    """Keeps one visitor's cards in step with their study. Its two callbacks are called on the event loop.

    `on_solved` also gets the revision that is now answered, or None while its scene is still to come.
    """

    def __init__(
        self, view: LabView[Any, Any], later: Later, on_solved: Callable[[Solved, int | None], None], on_card: Job
    ) -> None:
        self._view, self._later, self._on_solved, self._on_card = view, later, on_solved, on_card
        self._quick, self._slow = LatestJobQueue(QUICK_POOL, later), LatestJobQueue(SLOW_POOL, later)
        self._final: Solved | None = None
        self._latest: _Request | None = None
        self.revision = 0

    def request(self, study: Study, cards: Sequence[LiveCard]) -> None:
        """Bring the cards up to date with the study, whose models must not change afterwards."""
        self.revision += 1
        self._latest = request = _Request(study, cards, self.revision)
        self._quick.request(lambda: partial(self._quick_job, request))

    def close(self) -> None:
        self._latest = None

    def _quick_job(self, request: _Request) -> None:
        known, model = self._final, request.study.model
        with watching(self._checker(lambda: request is self._latest, _QUICK_GRACE_S)):
            same = known and known.model.values() == model.values()
            solved = known if known and same else self._preview(model) or self._solve(model)
            self._publish(request, solved)
        if solved.provisional or request.study.family or any(live.kind.is_costly(model) for live in request.cards):
            self._later(lambda: self._slow.request(lambda: partial(self._slow_job, request, solved)))

    def _slow_job(self, request: _Request, solved: Solved) -> None:
        if solved.provisional:
            if request is not self._latest:
                return
            with watching(self._checker(lambda: self._is_solving(request.study.model))):
                solved = self._solve(request.study.model)
                self._publish(request, solved, only_if_latest=True)
        for number, live in enumerate(request.due(solved, costly=True)):
            if live.cancelled or (number and request is not self._latest):
                continue
            check = self._checker(partial(self._still_wants, request, live), card=live)
            with watching(check):
                computed = live.compute(request.of(solved), solved.result, self._reporter(live, check))
            self._later(partial(self._draw_costly, live, computed))
        if request.study.family:
            # Only its drawing tells whether a card takes a family, so this waits for those just handed over.
            self._later(partial(self._queue_family, request, solved))

    def _queue_family(self, request: _Request, solved: Solved) -> None:
        if request is self._latest:
            study = request.study
            cards = [live for live in request.cards if live.lacks_members(study) and not live.is_due(study)]
            self._slow.request(lambda: partial(self._family_job, request, cards, bool(solved.result)))

    def _family_job(self, request: _Request, cards: Sequence[LiveCard], has_result: bool) -> None:
        """The headline and the quick cards go member by member, and then each costly card."""
        costly = [live for live in cards if live.kind.is_costly(request.study.model)]
        if has_result or len(costly) < len(cards):
            # With no grace, so that the next step of a drag has the interpreter to itself.
            with watching(self._checker(lambda: bool(self._latest and self._latest.study is request.study), 0)):
                self._fill(request.study, [live for live in cards if live not in costly])
        for live in costly:
            if self._still_wants(request, live) and not live.cancelled:
                with (
                    suppress(Superseded),
                    watching(self._checker(partial(self._still_wants, request, live), card=live)),
                ):
                    self._fill(request.study, [live])

    def _fill(self, study: Study, cards: Sequence[LiveCard]) -> None:
        """Members that come in quick succession are drawn together."""
        others, last = study.family[1:], time.monotonic()
        ready: dict[LiveCard, dict[str, Computed]] = {live: {} for live in cards}
        for done, member in enumerate(others, 1):
            checkpoint()
            member.solve()
            for live in cards:
                ready[live][member.label] = live.compute_member(member, lambda _: checkpoint())
            if done < len(others) and time.monotonic() - last > _GRACE_S:
                self._later(partial(self._draw_members, study, ready, done / len(others)))
                ready, last = {live: {} for live in cards}, time.monotonic()
        self._later(partial(self._draw_members, study, ready, 0.0))

    def _draw_members(self, study: Study, ready: dict[LiveCard, dict[str, Computed]], share: float) -> None:
        if self._latest and self._latest.study.compared == study.compared:
            for live, computed in ready.items():
                live.draw_members(study, computed)
                live.pending = not live.cancelled and (live.pending or live.is_due(self._latest.study))
                live.progress = share * live.pending
            self._on_card()

    def _is_solving(self, model: LabModel) -> bool:
        return bool(self._latest and self._latest.study.model is model)

    def _still_wants(self, request: _Request, live: LiveCard) -> bool:
        """Another card coming into view, or a change that this one ignores, must not cost it its work so far."""
        latest = self._latest
        return latest is request or bool(
            latest and live in latest.cards and live.would_show_alike(request.study, latest.study)
        )

    @staticmethod
    def _checker(wanted: Callable[[], bool], grace_s: float = _GRACE_S, card: LiveCard | None = None) -> Job:
        """Work that ends within the grace is still drawn, so that a card with cached data follows a drag."""
        grace_ends = time.monotonic() + grace_s

        def check() -> None:
            TURNS.give_way()
            if (card and card.cancelled) or (time.monotonic() > grace_ends and not wanted()):
                raise Superseded

        return check

    def _preview(self, model: LabModel) -> Solved | None:
        try:
            preview = model.preview()
            return solve(self._view, *preview) if preview else None
        except Exception as error:
            # The real solve decides what is refused.
            explain(error)
            return None

    def _solve(self, model: LabModel) -> Solved:
        try:
            self._final = solved = solve(self._view, model)
        except Exception as error:
            return Solved(model, error=explain(error))
        return solved

    def _publish(self, request: _Request, solved: Solved, only_if_latest: bool = False) -> None:
        """A scene on show follows by itself, so that the browser paints the numbers and plots while it is computed."""

        def draw(computed: dict[LiveCard, Computed], answered: int | None) -> None:
            if self._latest is None or (only_if_latest and request is not self._latest):
                return
            for live, each in computed.items():
                live.draw(each)
            for live in request.cards:
                if solved.error and live.kind.needs_result:
                    live.pending = False
            self._on_solved(solved, answered)

        def compute(cards: Sequence[LiveCard]) -> dict[LiveCard, Computed]:
            return {live: live.compute(request.of(solved), solved.result) for live in cards}

        due = request.due(solved, costly=False)
        scene = [live for live in due if live.kind is self._view.scene and live.shown]
        if scene:
            self._later(partial(draw, compute([live for live in due if live not in scene]), None))
            self._let_the_loop_send()
        self._later(partial(draw, compute(scene or due), request.revision))

    def _let_the_loop_send(self) -> None:
        """Beside a busy thread, sending takes several times as long. A call that a call hands over runs after it."""
        sent = threading.Event()
        self._later(partial(self._later, sent.set))
        sent.wait(_LONGEST_SENDING_S)

    def _draw_costly(self, live: LiveCard, computed: Computed) -> None:
        if self._latest:
            awaited = live.pending
            live.draw(computed)
            live.pending = live.pending or (awaited and live.is_due(self._latest.study))
            self._on_card()

    def _reporter(self, live: LiveCard, check: Job) -> Progress:
        last = time.monotonic()

        def show(share: float) -> None:
            if self._latest and live.pending:
                live.progress = share
                self._on_card()

        def report(share: float) -> None:
            nonlocal last
            check()
            if time.monotonic() - last > _GRACE_S:
                last = time.monotonic()
                self._later(partial(show, float(share)))

        return report
