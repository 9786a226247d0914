"""Pages of the refractiveindex.info database, as shipped by `refractiveindex`.

A name is only ever looked up in the catalogue, never opened as a path. The package is imported on first use,
since studies with typed indices should not wait for it. It keeps its tables to itself, so each page's file is read
here, into the same `Tabulated` that an upload of that file gives.
"""

import functools
import html
import math
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from physics.arrays import Complex, Real
from physics.cache import cached
from physics.errors import InputError
from physics.materials.base import Material, Span, clipped
from physics.materials.formulas import Formula
from physics.materials.short_list import _NAMES_BY_PAGE
from physics.materials.tabulated import Curve, Tabulated

# A database page is named shelf:book:page.
SEPARATOR = ":"
# Page -> (a last coefficient that its file lacks, the reason for that value).
_ERRATA = {
    "main:AgGaSe2:Boyd-o": (
        1600.0,
        "The page lacks its infrared pole, which is taken from the same fit's extraordinary ray, 1600 µm².",
    )
}


@dataclass(frozen=True)
class Page(Material):
    """One page of the database, within `span_nm`, with k from the page `k_from` if one is named.

    It holds no numbers, so that it is quick to hash and to send to a worker.
    """

    key: tuple[str, str, str]
    span_nm: tuple[float, float]
    has_k: bool
    k_from: str = ""
    smooth: bool = False

    @functools.cached_property
    def ranges_nm(self) -> tuple[tuple[float, float], ...]:
        return clipped(self._table.ranges_nm, self.span_nm)

    @property
    def gives_k(self) -> bool:
        return self.has_k

    def gives_k_at(self, wavelength_nm: float) -> bool:
        return self._table.gives_k_at(wavelength_nm)

    def cautions(self, wavelength_nm: ArrayLike) -> tuple[str, ...]:
        return self._table.cautions(wavelength_nm)

    def smoothed(self) -> "Page":
        return replace(self, smooth=True)

    def _evaluate(self, wavelength_nm: Real) -> Complex:
        return self._table._evaluate(wavelength_nm)

    @property
    def _table(self) -> Tabulated:
        table = _tabulated(SEPARATOR.join(self.key), self.k_from)
        return table.smoothed() if self.smooth else table


def page_named(name: str, k_from: str = "", within_nm: Span = (0.0, math.inf)) -> Page:
    """The page of this name in `catalogue()`."""
    table = _tabulated(name, k_from)
    spans = clipped(table.ranges_nm, within_nm)
    key, span = catalogue()[name][0], (spans[0][0], spans[-1][1])
    return Page(key, span, table.gives_k, k_from, name=table.name, citation=table.citation)


@functools.cache
def catalogue() -> dict[str, tuple[tuple[str, str, str], Path]]:
    """Each page's key and file, by name."""
    import refractiveindex

    # The package has no public way to a page's file, and corrects two paths that its catalogue has wrong.
    from refractiveindex.refractiveindex import _load_catalog

    entries = _load_catalog(refractiveindex.search(book="Au")[0].db_path)
    return {SEPARATOR.join(key): (key, entry.path) for key, entry in entries.items()}


def plain_citation(references: str) -> str:
    """The database's HTML references as one line of text, without its bracketed links to scripts."""
    text = re.sub(r"<[^<>]*>", "", re.sub(r"\[<a [^\[\]]*\]", "", references).replace("<br>", " "))
    return " ".join(html.unescape(text).split())


def _tabulated(name: str, k_from: str) -> Tabulated:
    """The short list's pages are kept for good, and any other for as long as the shared cache has room."""
    return _kept(name, k_from) if name in _NAMES_BY_PAGE else _passing(name, k_from)


def _parsed(name: str, k_from: str) -> Tabulated:
    n, k, citation = _read(name)
    if not n:
        raise InputError(f"the database page {name} gives no refractive index, only k")
    if k_from:
        _, k, k_citation = _read(k_from)
        name, citation = f"{name} with k from {k_from}", f"{citation} For k: {k_citation}"
    return Tabulated(n, k, name=name, citation=citation)


_kept, _passing = functools.cache(_parsed), cached(_parsed)


def _read(name: str) -> tuple[Curve | Formula | None, Curve | None, str]:
    """n, k and the citation. Of two entries for n, the later stands."""
    text = catalogue()[name][1].read_text(encoding="utf-8")
    citation = plain_citation(_field("REFERENCES", text)).strip('"')
    formula = None
    curves: dict[str, Curve] = {}
    for entry in re.split(r"^ *- (?=type:)", _field("DATA", text), flags=re.M)[1:]:
        kind, detail = entry.split()[1:3]
        if kind == "formula":
            coefficients = _numbers("coefficients", entry).tolist()
            if name in _ERRATA and len(coefficients) % 2 == 0:
                coefficients, citation = [*coefficients, _ERRATA[name][0]], f"{citation} {_ERRATA[name][1]}"
            low, high = (_numbers("(?:wavelength_)?range", entry) * 1000).tolist()
            formula = Formula(int(detail), tuple(coefficients), (low, high))
        else:
            um, *columns = _numbers("data", entry).reshape(-1, 1 + len(detail)).T
            curves |= {symbol: Curve.through(um * 1000, column) for symbol, column in zip(detail, columns, strict=True)}
    return curves.get("n", formula), curves.get("k"), citation


def _field(key: str, text: str) -> str:
    found = re.search(rf"^{key}:[ |>-]*(.*\n?(?:[^\w\n].*\n?|\n)*)", text, re.M)
    return found[1] if found else ""


def _numbers(key: str, entry: str) -> Real:
    found = re.search(rf"\b{key}:[ |]*((?:[\s\d.+-]+|(?<=[\d.])[eE])*)", entry)
    return np.array(found[1].split() if found else (), dtype=float)
