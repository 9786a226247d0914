"""A card on its way from a study to a drawing: built once, then computed in a worker and drawn on the event loop."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

from dashboard.live._family import Answer, Member, Table, members
from dashboard.live._sizes import shown_number, shown_words
from dashboard.live.jobs import explain
from dashboard.live.wording import difference, labelled, labelled_notes
from dashboard.models import LabModel
from dashboard.models._comparison import Compared, Comparison, comparison
from dashboard.models.results import Result
from dashboard.plots._traced import Curves, TracedPlot
from dashboard.plots.base import Plot
from dashboard.plots.curves import CurvePlot
from dashboard.views import markup
from dashboard.views.base import AnyCard, Changes, Drawn, Headline
from physics.errors import InputError
from physics.progress import Progress, unwatched


@dataclass(frozen=True)
class Study:
    """What cards are asked to show. `provisional` marks a quick stand-in for the real study."""

    model: LabModel
    pinned: Compared = None
    provisional: bool = False

    @property
    def compared(self) -> Comparison:
        return comparison(self.pinned)

    @cached_property
    def family(self) -> tuple[Member, ...]:
        """The first member is the study itself."""
        return members(self.model, self.compared)


@dataclass(frozen=True, eq=False)
class Computed:
    """A card's data for a study, or the reason it has none.

    Attributes:
        ghosts: The same for each pinned study that has curves on these axes.
        card: For a member of a family that needs a card built otherwise, that card.
    """

    study: Study
    data: object = None
    error: InputError | None = None
    ghosts: tuple["Computed", ...] = ()
    card: AnyCard | None = None


@dataclass(frozen=True)
class Sketched:
    """What a card would show of another study: its curves and its words."""

    computed: Computed
    curves: Curves[Any] | None = None
    drawn: Drawn = field(default_factory=lambda: Drawn(""))
    error: InputError | None = None


@dataclass(eq=False)
class LiveCard:
    """A card with its present state.

    Attributes:
        card: None until it is first computed.
        wanted: False until it has come into view.
        shown: What was last drawn without an error; `latest` may also be a failure.
        pending: Whether a drawing is awaited, with `progress` from 0 to 1.
        members: The family beyond its first member, by label. They follow the study late, and `filled` is the one
            that they last caught up with.
    """

    kind: type[AnyCard]
    built_for: list[object] = field(default_factory=list)
    card: AnyCard | None = None
    wanted: bool = False
    latest: Computed | None = None
    shown: Computed | None = None
    drawn: Drawn = field(default_factory=lambda: Drawn(""))
    pending: bool = False
    progress: float = 0.0
    cancelled: bool = False
    members: dict[str, Sketched] = field(default_factory=dict)
    filled: Study | None = None
    _pins: list[Sketched] = field(default_factory=list)

    @property
    def error(self) -> InputError | None:
        return self.latest.error if self.latest else None

    @property
    def plot(self) -> Plot | None:
        """The plot, once there is something on it."""
        return self.card.plot if self.card and self.shown else None

    @property
    def has_data(self) -> bool:
        """Whether there is a CSV to offer."""
        return bool(self.plot or (self.card and self.shown and self.card.columns()))

    @property
    def has_ghosts(self) -> bool:
        return bool(self.shown and self.shown.ghosts)

    def exported(self) -> tuple[AnyCard, LabModel, Comparison]:
        """The card as drawn, its study, and what its plot compares that with."""
        if not (self.card and self.shown):
            raise InputError("that card has no data yet")
        study = self.shown.study
        # Until a family has caught up, its curves belong to different studies.
        if self.lacks_members(study):
            raise InputError("that card's family is not computed yet")
        compared = study.compared if self.members and self._has_curves() else study.compared.without_family()
        return self.card, study.model, replace(compared, pins=compared.pins * self.has_ghosts)

    def is_due(self, study: Study) -> bool:
        """Whether what it shows is out of date."""
        return self.latest is None or not self.would_show_alike(self.latest.study, study)

    def lacks_members(self, study: Study) -> bool:
        """Whether it shows the study's family, in curves or in a headline, and that is out of date."""
        takes = self._has_curves() or (self.kind.compares and bool(self.drawn.headline))
        if not (takes and study.family) or self.error or study.compared.varied in self.kind.ignores:
            return False
        return self.filled is None or not self.would_show_alike(self.filled, study)

    def would_show_alike(self, one: Study, other: Study) -> bool:
        return one.compared == other.compared and self._alike(one, other)

    def compute(self, study: Study, result: Result | None, progress: Progress = unwatched) -> Computed:
        """Safe in a worker thread: a figure is on no page before its first drawing."""
        try:
            self.card = card = self.card or self.kind(study.model)
            own = self._data(card, Study(study.model, None, study.provisional), lambda: result, progress)
        except Exception as error:
            return Computed(study, error=explain(error))
        return Computed(study, own.data, ghosts=self.ghosts_of(card, study, progress))

    def compute_member(self, member: Member, progress: Progress = unwatched) -> Computed:
        """Safe in a worker thread, once the card has been drawn."""
        study, kind = Study(member.model), self.kind
        if known := self._known(study, (each.computed for each in list(self.members.values()))):
            return known
        try:
            if not kind.applies(member.model):
                raise InputError("this view does not apply to it")
            answer = member.solve()
            if answer.error and kind.needs_result:
                raise InputError(str(answer.error))
            card = self.card if self.card and self._builds_alike(member.model, member.first) else kind(member.model)
            return Computed(study, card.compute(member.model, answer.result, progress), card=card)
        except Exception as error:
            return Computed(study, error=explain(error))

    def draw(self, computed: Computed) -> None:
        """Runs on the event loop."""
        self.latest, self.pending, self.progress = computed, False, 0.0
        if not computed.error and self.card:
            try:
                self._draw(self.card, computed)
            except Exception as error:
                self.latest = Computed(computed.study, error=explain(error))
            self.pending = self.lacks_members(computed.study)

    def draw_members(self, study: Study, computed: Mapping[str, Computed]) -> None:
        """Add these members of the study's family, by label. Runs on the event loop."""
        known = {each.computed: each for each in self.members.values()}
        sketched = {label: known.get(each) or self._sketched(each) for label, each in computed.items()}
        labels = [member.label for member in study.family[1:]]
        self.members = {label: each for label, each in (self.members | sketched).items() if label in labels}
        self.filled = study if not labels or labels[-1] in computed else None
        if self.latest and self.latest is self.shown:
            self.draw(self.latest)

    def fill_in(self, study: Study, progress: Progress = unwatched) -> None:
        """Compute and draw the whole family at once, after the study itself."""
        if self.lacks_members(study):
            self.draw_members(study, {each.label: self.compute_member(each, progress) for each in study.family[1:]})

    def tap(self, model: LabModel, x: float, y: float) -> Changes:
        """The inputs that a click at these coordinates of the plot, as it is shown, sets."""
        across, up = self.plot._stretch() if isinstance(self.plot, CurvePlot) else (1, 1)
        return self.card.tap(model, x / across, y / up) if self.card else {}

    def left_out(self) -> list[str]:
        """Why some members of the family are not drawn."""
        reasons: dict[str, list[str]] = {}
        for label, each in self.members.items() if self._has_curves() else ():
            if each.error or not self._fits(each):
                reasons.setdefault(str(each.error or "it needs other axes").rstrip("."), []).append(label)
        return [f"Not drawn for {', '.join(labels)}: {reason}." for reason, labels in reasons.items()]

    def ghosts_of(self, card: AnyCard, study: Study, progress: Progress) -> tuple[Computed, ...]:
        """The pinned studies' data, of those that have curves on these axes."""
        model, ghosts = study.model, []
        for pin in study.compared.pins if self._has_curves() else ():
            pinned = pin.replace_checked(
                {name: getattr(model, name) for name, kind in model.kinds().items() if not kind.is_setup}
            )
            if card.applies(pinned) and self._builds_alike(pinned, model):
                solve = pinned.solve if card.needs_result else lambda: None
                with suppress(InputError):
                    ghosts.append(self._data(card, Study(pinned), solve, progress))
        return tuple(ghosts)

    def _draw(self, card: AnyCard, computed: Computed) -> None:
        """The study itself comes last, since a card may keep what it drew."""
        study = computed.study
        if card.comparison.diameters != study.compared.diameters:
            self._pins, self.members, self.filled = [], {}, None
        _prepare(card, study.compared)
        known = {each.computed: each for each in self._pins}
        self._pins = [known.get(ghost) or self._sketched(ghost) for ghost in computed.ghosts]
        labels = [] if study.compared.varied in self.kind.ignores else [member.label for member in study.family]
        if self.members.keys() - labels or not labels:
            self.members, self.filled = {label: each for label, each in self.members.items() if label in labels}, None
        drawn = _told(card, computed.data)
        if isinstance(card.plot, TracedPlot) and card.compares:
            pins = [
                (difference(each.computed.study.model, study.model, study.compared.diameters), curves)
                for each in self._pins
                if (curves := self._fits(each))
            ]
            card.plot.compare(pins, {label: self._fits(self.members.get(label)) for label in labels})
        reading = f"{labels[0]}: {drawn.reading}" if labels and drawn.reading else drawn.reading
        html = labelled_notes(drawn.html + markup.notes(self.left_out(), warning=True), type(study.model))
        self.drawn, self.shown = replace(drawn, reading=labelled(reading, type(study.model)), html=html), computed

    def _sketched(self, computed: Computed) -> Sketched:
        card = computed.card or self.card
        if computed.error or not card:
            return Sketched(computed, error=computed.error)
        _prepare(card, (self.card or card).comparison)
        draw = partial(_told, card, computed.data)
        try:
            return Sketched(computed, *card.plot.capture(draw) if isinstance(card.plot, TracedPlot) else (None, draw()))
        except Exception as error:
            return Sketched(computed, error=explain(error))

    def _fits(self, other: Sketched | None) -> Curves[Any] | None:
        """Its curves, if they can go on this card's axes."""
        plot, curves = self.card and self.card.plot, other.curves if other else None
        return curves if curves and isinstance(plot, TracedPlot) and plot.can_show(curves) else None

    def _has_curves(self) -> bool:
        return self.kind.compares and self.card is not None and isinstance(self.card.plot, TracedPlot)

    def _builds_alike(self, one: LabModel, other: LabModel) -> bool:
        return all(getattr(one, name) == getattr(other, name) for name in self.kind.rebuild_on)

    def _data(self, card: AnyCard, study: Study, solve: Callable[[], Any], progress: Progress) -> Computed:
        """Pinning changes no data, so the last ones serve again."""
        shown = self.shown
        known = self._known(study, (*shown.ghosts, shown) if shown else ())
        if known and known is not shown:
            return known
        return Computed(study, known.data if known else card.compute(study.model, solve(), progress))

    def _known(self, study: Study, candidates: Iterable[Computed]) -> Computed | None:
        return next((each for each in candidates if self._alike(each.study, study)), None)

    def _alike(self, one: Study, other: Study) -> bool:
        ignored, values = self.kind.ignores, other.model.values()
        same = one.model is other.model or all(
            name in ignored or value is values[name] or value == values[name]
            for name, value in one.model.values().items()
        )
        return same and one.provisional == other.provisional


def _prepare(card: AnyCard, compared: Comparison) -> None:
    card.comparison = compared
    if isinstance(card.plot, CurvePlot):
        card.plot._show_diameters(compared.diameters)


def _told(card: AnyCard, data: object) -> Drawn:
    """Draw, and tell of sizes as they are shown."""
    drawn = card.draw(data)
    if not card.comparison.diameters:
        return drawn
    return replace(drawn, reading=shown_words(drawn.reading), headline=list(map(shown_number, drawn.headline)))


def family_table(
    study: Study, own: Sequence[Headline], heading: LiveCard | None = None, answers: Mapping[str, Answer] | None = None
) -> Table | None:
    """A family's headline, whose first column is `own`; None without a family.

    Args:
        heading: The card that gave `own` in place of the lab's headline.
        answers: Those of the other members that are at hand. By default all are solved now.
    """
    family = study.family
    if not (family and own) or (heading and study.compared.varied in heading.kind.ignores):
        return None
    if heading:
        known = {label: each.drawn.headline for label, each in heading.members.items()}
    else:
        solved = {each.label: each.solve() for each in family[1:]} if answers is None else answers
        known = {label: each.headline for label, each in solved.items()}
    others = {each.label: known.get(each.label, ()) for each in family[1:]}
    return Table.of(study.model, study.compared, {family[0].label: own} | others)


@dataclass(frozen=True)
class DrawnCard:
    """`left_out` says why some members of a family are not drawn."""

    card: AnyCard
    drawn: Drawn
    error: str = ""
    left_out: tuple[str, ...] = ()


def draw_card(kind: type[AnyCard], model: LabModel, result: Result | None, pinned: Compared = None) -> DrawnCard:
    """Build, compute and draw a card at once, away from any page. A refusal is returned, and a fault is raised.

    With a family, `model` and `result` are those of its first member.
    """
    live = LiveCard(kind, card=(card := kind(model)))
    try:
        data = card.compute(model, result, unwatched)
    except InputError as error:
        return DrawnCard(card, Drawn(""), str(error))
    study = Study(model, pinned)
    live.draw(Computed(study, data, ghosts=live.ghosts_of(card, study, unwatched)))
    live.fill_in(study)
    return DrawnCard(card, live.drawn, str(live.error or ""), tuple(live.left_out()))
