"""One visitor's page of one lab: it lays out what a `LiveLab` holds, and keeps the link current."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from markupsafe import Markup

from dashboard import links
from dashboard.content import Figure, TourStep, content
from dashboard.live._sizes import shown_kind, shown_words, stored_value
from dashboard.live.lab import LiveLab
from dashboard.live.wording import labelled
from dashboard.models import LABS, LabModel
from dashboard.models._comparison import Comparison, comparison, typed_values
from dashboard.models.cautions import remedies_of
from dashboard.models.measurements import MeasurementsKind
from dashboard.shell.address import _METHOD, _SWEEP, SHELL_TABS, Address, Place, tabs_of
from dashboard.shell.card_frames import CardFrames
from dashboard.shell.controls import control_states, controls_html, groups_html, step_controls_html
from dashboard.shell.page import Page
from dashboard.shell.sweep_card import SweepCard
from dashboard.templates import macros
from dashboard.views.base import AnyCard, Changes, Tab
from physics.errors import InputError, Remedies


@dataclass(frozen=True)
class Notice:
    """A refusal or a warning in the page's words."""

    text: str
    remedies: Remedies


@dataclass(frozen=True, eq=False)
class _Refusal:
    """What was `typed` into a box stays there, marked, until that input is mended."""

    error: InputError
    typed: str | None = None


class LabPage:
    def __init__(self, page: Page, address: Address, notices: Sequence[str] = ()) -> None:
        self.page, self.place, self.notices = page, address.place, list(notices)
        self.words, self.tabs = content(address.model.lab), tabs_of(address.model.lab)
        self.lab = LiveLab(address.model, page.later, self._show, self.change, lazy=True)
        self.lab.pinned = address.pinned
        self.frames = CardFrames(page, self.lab)
        self.sweep = SweepCard(address.model)
        self.sweep.attach(page, self._show)
        self.notices += self.sweep.set_up(address.sweep)
        self.lab.adopt(self.sweep)
        self._refused: dict[str, _Refusal] = {}
        self._edits: dict[int, int] = {}
        self._packed: dict[str, Any] | None = None
        self._synced: object = None
        self._laid_out: object = None
        self._numbers: object = None
        self._parts: Any = macros("lab")

        page.put("nav", macros("frame").nav([content(lab) for lab in LABS], self.model.lab))
        self._lay_out()
        self.lab.arrange()
        self._show()

    @property
    def model(self) -> LabModel:
        return self.lab.model

    @property
    def compared(self) -> Comparison:
        return comparison(self.lab.pinned)

    @property
    def step(self) -> TourStep | None:
        return self.place.step_in(self.words)

    @property
    def figure(self) -> Figure | None:
        return self.place.figure_in(self.words)

    @property
    def tab(self) -> Tab:
        """The tab or section that is open."""
        return self.place.tab_of(self.model)

    def address(self) -> Address:
        return Address(self.model, self.place, self.compared, self.sweep.link_keys())

    def link(self) -> str:
        """From its "?" on, with the uploaded tables if they fit."""
        state = self.page.settings["page"]
        return str(state["query"] + state["tables"] * state["fits"])

    def refresh(self, edit: int | None = None) -> None:
        """Solve and redraw. The browser's `edit` number is acknowledged once its result is on the page."""
        self._lay_out()
        self.lab.arrange()
        # The browser reports the cards further down as they come into view.
        first = [live.kind.key for slot, live in self.frames.by_slot().items() if slot in ("scene", "0")]
        self.lab.reveal(first)
        self.lab.refresh()
        if edit is not None:
            self._edits[self.lab.revision] = edit
        self._show()

    def change(self, changes: Changes, edit: int | None = None) -> None:
        """Apply all of `changes`, or refuse them and keep the study as it was. One value ends its input's family.

        With an `edit` number it is one input's control that speaks, and text in its box may be a list, or a diameter.
        """
        name, value = next(iter(changes.items()), ("", None))
        typed = value if edit is not None and isinstance(value, str) and name in self.model.kinds() else None
        try:
            if typed is None:
                self._apply(changes)
            elif values := typed_values(shown_kind(self.model.kinds()[name], self.compared.diameters), typed):
                self._vary(name, values)
            else:
                self._apply({name: stored_value(self.model.kinds()[name], typed, self.compared.diameters)})
        except InputError as error:
            self._refused = self._refused | {name: _Refusal(error.with_traceback(None), typed)}
        self.notices = []
        self.refresh(edit)

    def vary(self, name: str, typed: Sequence[str]) -> None:
        """Show the family of these values, as they were typed. Raises `InputError` if one is refused."""
        self._vary(name, typed)
        self.refresh()

    def go(self, place: Place) -> None:
        """Move to another tab or mode with the same study."""
        self.open(replace(self.address(), place=place), self.notices)

    def open(self, address: Address, notices: Sequence[str] = ()) -> None:
        """Show another address of this lab."""
        if address.model is not self.model:
            self._refused = {}
        self.place, self.lab.model, self.lab.pinned = address.place, address.model, address.pinned
        self.notices = [*notices, *self.sweep.set_up(address.sweep)]
        self.refresh()

    def notify(self, *messages: object) -> None:
        self.notices = [str(message) for message in messages]
        self._show()

    def close(self) -> None:
        self.lab.close()
        self.sweep.cancel()

    def _apply(self, changes: Changes) -> None:
        self.lab.model = self.model.replace(**changes)
        if self.compared.varied in changes:
            self.lab.pinned = self.compared.without_family()
        self._refused = {
            name: refusal
            for name, refusal in self._refused.items()
            if name not in changes and refusal.typed is not None and self.model.applies(name)
        }

    def _vary(self, name: str, typed: Sequence[str]) -> None:
        before, kinds = self.compared, self.model.kinds()
        compared = before.varying(
            self.model, name, [stored_value(kinds[name], each, before.diameters) for each in typed]
        )
        self._apply({name: compared.values[0]})
        self.lab.pinned = compared if compared.values[1:] else self.compared
        if before.varied not in ("", self.compared.varied, name):
            self.page.command(
                "toast", text=f"One input is varied at a time: “{kinds[before.varied].label}” no longer is"
            )

    def _kinds(self) -> list[type[AnyCard]]:
        view, tab, figure = self.lab.view, self.tab, self.figure
        if step := self.step:
            scene = [view.scene] if view.scene else []
            held_back = step.card_after_prediction and not self.place.predicted
            return scene + ([view.card(step.card)] if step.card and not held_back and not self._tour_ended() else [])
        if figure:
            return sorted(tab.cards, key=lambda kind: kind.key != figure.card)
        return view.cards_on(tab, self.model)

    def _tour_ended(self) -> bool:
        return self.place.tour > len(self.words.tour)

    def _lay_out(self) -> None:
        """The study has a say in the heading and the tabs, so this follows every edit."""
        view, step, tab, model = self.lab.view, self.step, self.tab, type(self.model)
        parent, heading = view.parent(tab), view.heading(self.model) or self.words
        offered = [*view.tabs_for(self.model), _SWEEP]
        folded = [each for each in parent.sections if each is not tab and each.is_offered(self.model)]
        compared = self.compared
        if (state := (self.place, tab, heading, offered, folded, compared)) == self._laid_out:
            return
        self._laid_out, self.lab.kinds = state, self._kinds()
        keys = (
            step_controls_html(model, step)
            if step
            else controls_html(model, view.keys_on(tab), "key", compared.diameters)
        )
        above = offered[0] if tab is _METHOD else parent
        self.page.put("intro", self._parts.intro(self.words, heading))
        self.page.put("sentence", self._parts.sentence(heading))
        self.page.put("keys", keys)
        self.page.put("groups", groups_html(model, compared.diameters))
        varied = shown_kind(model.kinds()[compared.varied], compared.diameters).label if compared.varied else ""
        self.page.put("tabs", self._parts.tabs(offered, above.key, len(compared.pins), varied))
        self.page.put("section", self._parts.section(tab, above) if tab is not above else "")
        manual = tab.manual or parent.manual or model.lab
        self.page.put("folded", self._parts.folded(folded, None if tab is _METHOD else _METHOD, manual))
        self.page.set("page", "title", f"{heading.title} · miescope")
        self.page.set("page", "drags", {name: step.ranges.get(name) for name in step.sliders} if step else False)
        modes = {
            "lab": True,
            "touring": step,
            "showing-figure": self.figure and not step,
            "presenting": self.place.present,
            "no-dock": not step and tab in SHELL_TABS,
        }
        self.page.set("classes", "page", " ".join(mode for mode, on in modes.items() if on))

    def _show(self) -> None:
        """Send whatever has changed."""
        lab, page, solved = self.lab, self.page, self.lab.solved
        self.frames.update()
        self._show_study()
        page.put("guide", self._guide())
        if (numbers := (lab.headline, lab.table)) != self._numbers:
            self._numbers = numbers
            page.put("headline", self._parts.headline(*numbers, live=True))
        page.put("sketch", Markup(shown_words(solved.sketch, self.compared.diameters)) if solved else "")
        for name, uses in solved.materials.items() if solved else ():
            page.put(f"info-{name}", macros("uploads").material_info(uses))
        refusals = (each.error for each in self._refused.values())
        errors = [self._notice(error) for error in (*refusals, lab.failure) if error]
        # A fit that heads the tab carries its own warnings, and those of the sliders' study would pass for the fit's.
        own = (*solved.result.warnings, *lab.remarks) if solved and solved.result and not lab.headed_by_a_fit else ()
        warnings = [self._notice(each) for each in own]
        provisional = "" if errors else lab.provisional
        page.put("notices", self._parts.notices(self.notices, errors, bool(solved), warnings, provisional))
        stale = errors and not lab.headed_by_a_fit
        states = {"results": True, "stale": stale, "provisional": provisional, "filling": lab.awaits_members}
        page.set("classes", "results", " ".join(name for name, on in states.items() if on))
        for answered in [each for each in self._edits if each <= lab.answered]:
            page.set("page", "acknowledged", self._edits.pop(answered))
        page.set("page", "settled", lab.settled)

    def _show_study(self) -> None:
        """The controls and the link."""
        address, model = self.address(), self.model
        keys = self.step.sliders if self.step else self.lab.view.keys_on(self.tab)
        placed = self.frames.controls() | dict.fromkeys(keys, "key")
        if (address, self._refused, placed) == self._synced:
            return
        self._synced = address, self._refused, placed
        for name, state in control_states(model, address.pinned, placed).items():
            if refusal := self._refused.get(name):
                state |= {"error": self._notice(refusal.error).text, "refused": refusal.typed}
            self.page.set("controls", name, state)
        for name, kind in model.kinds().items():
            if isinstance(kind, MeasurementsKind):
                self.page.put(f"info-{name}", macros("uploads").measurement_list(name, kind, getattr(model, name)))
        self.page.set("page", "query", address.query())
        if (uploaded := links.uploaded_values(model, address.pinned)) != self._packed:
            self._packed, tables = uploaded, links.pack(links.uploaded_tables(model, address.pinned))
            self.page.set("page", "tables", tables)
            self.page.set("page", "fits", len(tables) <= links.MAX_PACKED_CHARACTERS)

    def _guide(self) -> Markup:
        if self._tour_ended():
            return Markup(self._parts.tour_end(self.words))
        if step := self.step:
            prediction = self.place.predicted - 1 if self.place.predicted else None
            ghosts = any(live.has_ghosts for live in self.lab.cards)
            return Markup(self._parts.tour_step(step, self.place.tour, len(self.words.tour), prediction, ghosts))
        return Markup(self._parts.figure(self.figure, self.words) if self.figure else "")

    def _notice(self, message: object) -> Notice:
        return Notice(labelled(message, type(self.model)), remedies_of(message))
