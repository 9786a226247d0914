"""The errors of what a fit holds, declared once for every lab, and the rows of a result's `error_budget`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Unpack

from dashboard.models.inputs import Placement, optional
from physics._fit import NOISE, Budget
from physics.materials.base import _DENSEST_GAS

# A row below this share of every uncertainty adds less than a millionth to it.
_NEGLIGIBLE_SHARE = 1e-3


@dataclass(frozen=True)
class Source:
    """A held input's row in a budget: the input that holds its error, the everyday error, and the words for both."""

    error_name: str
    everyday: float
    largest: float
    unit: str
    words: str
    help: str


SOURCES = {
    "index": Source(
        "index_error", 0.003, 0.5, "", "particle's index", "Batches of one material differ by about 0.003."
    ),
    "medium": Source(
        "medium_error",
        0.0005,
        0.5,
        "",
        "medium's index",
        "Empty is 0.0005 for a liquid, 5 K in water, and 0 for a gas.",
    ),
    "calibration": Source(
        "calibration_error_ppm", 100, 5e4, "ppm", "wavelength scale", "100 ppm is 0.05 nm at 500 nm."
    ),
    "angle": Source("angle_error_deg", 0.2, 10, "°", "angles' zero", "An offset that all angles share."),
}


def error_input(source: str, **placement: Unpack[Placement]) -> Any:
    """The input for a key of `SOURCES`, to be declared under its `error_name`. Empty, it is the everyday error."""
    each = SOURCES[source]
    return optional(
        f"Error of the {each.words}",
        each.unit,
        f"One standard deviation; 0 makes it exact. {each.help}",
        bounds=(0, each.largest),
        placeholder=f"{each.everyday:g}",
        **{"fit_only": True} | placement,
    )


def error_of(study: object, source: str, medium_index: float | None = None) -> float:
    """The typed error, or else the everyday one. That of the medium depends on its index."""
    each = SOURCES[source]
    if (typed := getattr(study, each.error_name)) is not None:
        return float(typed)
    return 0.0 if source == "medium" and medium_index is not None and medium_index < _DENSEST_GAS else each.everyday


def with_unit(number: str, unit: str) -> str:
    return number + (unit if unit in ("", "°") else f" {unit}")


class BudgetRow(dict[str, Any]):
    """A `source`, and what it adds in quadrature under the name of each uncertainty. Keys are attributes too."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]


def budget_results(budget: Budget, names: Sequence[str]) -> dict[str, Any]:
    """The fields of a `Fit`: each number's uncertainty under its name, and `error_budget`. "" skips a number."""
    totals = {name: total for name, total in zip(names, budget.totals, strict=True) if name}
    rows = []
    for source, parts in budget.rows.items():
        row = {name: part for name, part in zip(names, parts, strict=True) if name}
        if source == NOISE or any(
            part is None or part > _NEGLIGIBLE_SHARE * (totals[n] or 0) for n, part in row.items()
        ):
            rows.append(BudgetRow(source=source, **row))
    return totals | {"error_budget": tuple(rows)}
