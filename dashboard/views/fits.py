"""The cards that every fit shares: an invitation, the numbers with a verdict, the budget, the data and the residuals.

A lab says how to fit in one subclass of `FitCard`, and mixes that into each card:

    class Fitted(FitCard[Sphere, SphereFit]):
        @staticmethod
        def fit(model: Sphere, progress: Progress) -> SphereFit: ...

    class Data(Fitted, DataCard[Sphere, SphereFit]): ...
"""

import math
import threading
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, TypeVar

import numpy as np
from markupsafe import Markup

from dashboard import ASSETS
from dashboard.files.table import read_table
from dashboard.models import LabModel
from dashboard.models._budget import SOURCES, with_unit
from dashboard.models._causes import Cause
from dashboard.models.fits import Channel, Estimate, Fit, with_uncertainty
from dashboard.models.inputs import Kind
from dashboard.plots import theme
from dashboard.plots.base import Columns, Series
from dashboard.plots.curves import Curve, CurvePlot
from dashboard.text import _label_with_unit, rounded
from dashboard.views import markup
from dashboard.views._table import TableCard
from dashboard.views.base import Card, Changes, Drawn, Headline, M
from physics._fit import NOISE
from physics.errors import InputError
from physics.progress import Progress

F = TypeVar("F", bound=Fit)

_MAX_DRAWN_POINTS = 3000
_HEADLINE_NUMBERS = 3

# The latest fits, or their refusals, each under its function and inputs. Tables cannot be hashed, only compared.
_recent: deque[tuple[object, Fit | InputError]] = deque(maxlen=12)
_lock = threading.Lock()


def example_button(
    file: str, table_input: str, study: Changes, resets: Callable[[Kind], bool] = lambda kind: not kind.display
) -> dict[str, Callable[[LabModel], Changes]]:
    """A card's `buttons`: put a file of assets/examples into an input, with the `study` that it was made for.

    Every other input that `resets` returns to its default.
    """

    def load(model: LabModel) -> Changes:
        kinds: Mapping[str, Any] = model.kinds()
        table = kinds[table_input].open(read_table((ASSETS / "examples" / file).read_bytes(), file))
        usual = {name: value for name, value in model.defaults().items() if resets(kinds[name])}
        return {**usual, **study, table_input: (table.measurement(),)}

    return {"Try an example (synthetic)": load}


class InvitationCard(Card[M, Any, object]):
    """Stands in for a fit until its table, the first of `controls`, is given.

    Class attributes:
        invitation: What to set, what to add, and what comes of it.
        layouts: Each kind of table or column that is taken, with what it holds.
    """

    key = "fit_start"
    shape = "wide"
    reported = False
    needs_result = False
    invitation: ClassVar[str]
    layouts: ClassVar[Mapping[str, str]]

    @classmethod
    def applies(cls, model: M) -> bool:
        return not getattr(model, cls.controls[0])

    def draw(self, data: object) -> Drawn:
        return Drawn(self.invitation, markup.table(["You can give", "What it holds"], self.layouts.items()))


class FitCard(Card[M, Any, tuple[M, F]]):
    """A card that draws a fit, which is made once for all cards with the same `fit` and `ignores`.

    Class attributes:
        channel_names: The names that the fit's channels can have, one colour each.
    """

    channel_names: ClassVar[tuple[str, ...]] = ("",)
    costly = True
    needs_result = False

    @staticmethod
    def fit(model: M, progress: Progress) -> F:
        raise NotImplementedError

    def compute(self, model: M, result: Any, progress: Progress) -> tuple[M, F]:
        key = self.fit, model.lab, {name: value for name, value in model.values().items() if name not in self.ignores}
        with _lock:
            outcome: Any = next((made for known, made in _recent if known == key), None)
        if outcome is None:
            try:
                outcome = self.fit(model, progress)
            except InputError as error:
                outcome = error
            with _lock:
                _recent.appendleft((key, outcome))
        if isinstance(outcome, InputError):
            raise outcome.with_traceback(None)
        return model, outcome


class NumbersCard(FitCard[M, F]):
    """The verdict with its reasons, and every fitted number. Its numbers head the tab and the report."""

    key = "fit_numbers"
    title = "What the data say"
    _shown: Fit | None = None

    def estimates(self, fit: F) -> Sequence[Estimate]:
        """The numbers for the table; the first three also head the tab."""
        return fit.estimates()

    def rows(self, fit: F) -> Sequence[tuple[str, str]]:
        """Further rows for the table, such as the reduced chi-square."""
        return ()

    def details(self, model: M, fit: F) -> Markup:
        """What follows the table."""
        return Markup()

    def offers(self, model: M, fit: F) -> Mapping[str, Changes]:
        """Buttons that carry the fit into the study."""
        return {}

    def reading(self, model: M, fit: F) -> str:
        if fit.well_determined:
            return "The data determine these numbers."
        return "The data do not determine these numbers, so do not quote them as they stand."

    def draw(self, data: tuple[M, F]) -> Drawn:
        model, fit = data
        self._shown, estimates = fit, self.estimates(fit)
        rows = [
            (_label_with_unit(each.label, each.unit), with_uncertainty(each.value, each.uncertainty))
            for each in estimates
        ]
        rows += self.rows(fit)
        html = _warnings(fit)
        if rows:
            html += markup.table(["Quantity", "Value ± one standard deviation"], rows)
        html += self.details(model, fit)
        if offers := self.offers(model, fit):
            html += markup.button_row(offers)
        return Drawn(self.reading(model, fit), html, headline=headline(fit, estimates))

    def columns(self) -> Columns:
        numbers = self._shown.flat() if self._shown else {}
        return {"Result": list(numbers), "Value": np.array(list(numbers.values()), dtype=float)}


class BudgetCard(FitCard[M, F], TableCard[M, Any, tuple[M, F]]):
    """A bar for each source of the uncertainty, and what to measure better. Its `controls` are the error inputs.

    Class attributes:
        sources: For each row of the lab's own, its label and what would shrink it.
    """

    key = "fit_budget"
    title = "Error budget"
    sources: ClassVar[Mapping[str, tuple[str, str]]] = {}

    def charted(self, fit: F, names: Sequence[str]) -> Sequence[str]:
        """Which of the budget's uncertainties get bars. The first decides the order and the advice."""
        return names[:1]

    def details(self, model: M, fit: F) -> Markup:
        """Notes under the bars."""
        return Markup()

    def draw(self, data: tuple[M, F]) -> Drawn:
        model, fit = data
        rows = fit.printed()["error_budget"]
        self._columns = {name: [row[name] for row in rows] for name in (rows[0] if rows else ())}
        bounded = [name for name in self._columns if name != "source" and getattr(fit, name)]
        if not (names := self.charted(fit, [name for name in bounded if all(row[name] is not None for row in rows)])):
            return Drawn("The data bound no number, so there is no uncertainty to share out.", self.details(model, fit))
        rows = sorted(rows, key=lambda row: -row[names[0]])
        words = [self._words(row["source"]) for row in rows]
        outputs = [fit.outputs()[name.replace("_uncertainty", "")] for name in names]
        header = ["Source", *(_label_with_unit(each.label, each.unit) for each in outputs)]
        largest = {name: max(row[name] for row in rows) for name in names}
        cells = [
            [label, *(_bar(row[name], getattr(fit, name), row[name] == largest[name]) for name in names)]
            for row, (label, _) in zip(rows, words, strict=True)
        ]
        cells.append(["All, in quadrature", *(_bar(getattr(fit, name), 0) for name in names)])
        rest = math.hypot(*(row[names[0]] for row in rows[1:]))
        gain = f" Without it, ± {with_unit(rounded(rest, 2), outputs[0].unit)} would remain." if rest else ""
        reading = f"{words[0][0]} counts most. {words[0][1]}".strip() + gain
        return Drawn(reading, markup.table(header, cells) + self.details(model, fit))

    def _words(self, source: str) -> tuple[str, str]:
        if source in self.sources:
            return self.sources[source]
        if source in SOURCES:
            return f"The {SOURCES[source].words}", "Measure it, and type its error."
        return f"The {source}", "Average longer, or take more points." * (source == NOISE)


class DataCard(FitCard[M, F]):
    """The measured points with the fitted curve over them."""

    key = "fit_curves"
    title = "Data and fit"
    plot: CurvePlot

    def __init__(self, model: M) -> None:
        series, alone = [], len(self.channel_names) == 1
        for name, color in zip(self.channel_names, theme.SERIES, strict=False):
            series.append(Series(name or "data", _legend(name, "data"), color, points=True, point_size=5))
            series.append(Series(f"{name} fit".strip(), _legend(name, "fit"), theme.ORANGE if alone else color))
        self.plot = CurvePlot("", "", series, log_y=self.log_y(model))

    def log_y(self, model: M) -> bool:
        """Whether the values span decades. Name the inputs that this depends on in `rebuild_on`."""
        return False

    def channels(self, fit: F) -> Sequence[Channel]:
        """The channels as drawn, which a lab may scale or stack."""
        return fit.channels

    def details(self, model: M, fit: F) -> Markup:
        """Notes under the plot."""
        return Markup()

    def reading(self, model: M, fit: F) -> str:
        misses = [(each.measured - each.fitted) / (np.abs(each.measured).max() or 1) for each in fit.channels]
        if not misses:
            return "There are no points to draw."
        joined = np.concatenate(misses)
        share = rounded(100 * float(np.sqrt(np.mean(joined**2))), 2)
        return f"The fit misses the {joined.size} values by {share} % of the peak, root mean square."

    def draw(self, data: tuple[M, F]) -> Drawn:
        model, fit = data
        points: dict[str, list[Curve]] = {}
        lines: dict[str, list[Curve]] = {}
        channels = self.channels(fit)
        with_errors = any(each.errors is not None for each in channels)
        for each in channels:
            errors = np.full(each.x.size, np.nan) if each.errors is None else each.errors
            points.setdefault(each.name or "data", []).append((each.x, each.measured, errors)[: 2 + with_errors])
            order = np.argsort(each.x, kind="stable")
            curve = each.curve or (each.x[order], each.fitted[order])
            lines.setdefault(f"{each.name} fit".strip(), []).append(tuple(np.append(part, np.nan) for part in curve))
        shown, note = _thinned(_joined(points))
        self.plot.set_labels(fit.x_label, fit.y_label)
        self.plot.show(shown | _joined(lines))
        return Drawn(self.reading(model, fit), note + self.details(model, fit))


class ResidualsCard(FitCard[M, F]):
    """Data minus fit. Where every channel has errors they divide it, or are drawn as bars if `over_error` is off."""

    key = "fit_residuals"
    title = "Residuals"
    over_error: ClassVar[bool] = True
    plot: CurvePlot

    def __init__(self, model: M) -> None:
        colors = zip(self.channel_names, theme.SERIES, strict=False)
        series = [Series(name or "data", name or "Residuals", color, points=True) for name, color in colors]
        self.plot = CurvePlot("", "", series)

    def details(self, model: M, fit: F) -> Markup:
        """Notes under the plot."""
        return Markup()

    def draw(self, data: tuple[M, F]) -> Drawn:
        model, fit = data
        weighted = all(each.errors is not None for each in fit.channels)
        divided = weighted and self.over_error
        points: dict[str, list[Curve]] = {}
        for each in fit.channels:
            bars = (each.errors,) if weighted and not divided and each.errors is not None else ()
            values = each.residuals if divided else each.measured - each.fitted
            points.setdefault(each.name or "data", []).append((each.x, values, *bars))
        shown, note = _thinned(_joined(points))
        unit = fit.y_label[fit.y_label.rfind(" (") :] if fit.y_label.endswith(")") else ""
        self.plot.set_labels(fit.x_label, "(Data − fit) / error" if divided and points else f"Data − fit{unit}")
        self.plot.show(shown)
        if not points:
            return Drawn("Nothing was fitted, so there are no residuals.")
        reading = "They follow a trend, which noise would not." if fit.follows_trend else "They show no clear trend."
        if fit.residual_verdict and fit.residual_verdict.excused:
            reading = "Their trend is within what the errors of the held inputs allow, and the budget counts it."
        elif weighted:
            inside = np.mean(np.abs(np.concatenate([each.residuals for each in fit.channels])) < 2)
            reading += f" {100 * inside:.0f} % lie within two errors; a sound fit has about 95 % there."
        return Drawn(reading, note + self.details(model, fit))


def headline(fit: Fit, estimates: Sequence[Estimate]) -> list[Headline]:
    """The first few fitted numbers, then the verdict."""
    numbers = [
        Headline(
            each.label,
            with_uncertainty(each.value, each.uncertainty).replace(", not", f"{with_unit('', each.unit)}, not"),
            each.unit if each.uncertainty is not None else "",
            "Fitted to your data, with one standard deviation.",
        )
        for each in estimates[:_HEADLINE_NUMBERS]
    ]
    reason = "No rival fits as well, and the residuals look like noise."
    reason = reason if fit.well_determined else "The fit's warnings say why."
    return [*numbers, Headline("Well determined", "Yes" if fit.well_determined else "No", help=reason)]


def _warnings(fit: Fit) -> Markup:
    """A failed fit leads with its likeliest cause and that one's button. The rest, mostly its symptoms, are folded."""
    first, *rest = fit.warnings or ("",)
    if not fit.doubts or len(rest) < (1 if isinstance(first, Cause) else 2):
        return markup.notes(fit.warnings, warning=True)
    more = markup.element("summary", f"{len(rest)} more warning{'s' * (len(rest) > 1)}", class_="note")
    return markup.note(first, warning=True) + markup.element("details", more, markup.notes(rest, warning=True))


def _bar(part: float, total: float, largest: bool = False) -> Markup:
    """A bar of length part/total with its number; the number alone without a total."""
    number = f"± {rounded(part, 2)}"
    if not total:
        return markup.element("b", number)
    share = f"--share: {min(part / total, 1):.3f}"
    return markup.element("div", number, class_="share largest" if largest else "share", style=share)


def _legend(name: str, kind: str) -> str:
    return f"{name} {kind}" if name else kind.capitalize()


def _joined(parts: Mapping[str, Sequence[Curve]]) -> dict[str, Curve]:
    return {key: tuple(map(np.concatenate, zip(*each, strict=True))) for key, each in parts.items()}


def _thinned(curves: Mapping[str, Curve]) -> tuple[dict[str, Curve], Markup]:
    """The points, and a note if there are too many to draw them all."""
    stride = max((np.size(each[0]) for each in curves.values()), default=0) // _MAX_DRAWN_POINTS + 1
    kept: dict[str, Curve] = {key: tuple(np.asarray(part)[::stride] for part in each) for key, each in curves.items()}
    return kept, markup.note(f"One point in {stride} is drawn; all are fitted.") if stride > 1 else Markup()
