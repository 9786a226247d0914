"""Materials by name: the short list with its many spellings, and the whole refractiveindex.info database."""

import functools
import re
import unicodedata
from dataclasses import replace
from typing import Any

from physics.cache import cached
from physics.errors import InputError
from physics.materials._eased import Eased
from physics.materials.base import Joined, Material
from physics.materials.continued import Continued
from physics.materials.pages import SEPARATOR as SEPARATOR
from physics.materials.pages import Page as Page
from physics.materials.pages import catalogue, page_named
from physics.materials.pages import plain_citation as plain_citation
from physics.materials.short_list import NAMED as NAMED
from physics.materials.short_list import Band, Reach, StandIn, _Meets

_SPELLINGS = {
    spelling.lower(): (spelling, name) for name, substance in NAMED.items() for spelling in (name, *substance.spellings)
}
# In a shorter word, or in an ending such as -ane or -ide, another letter often makes another substance.
_LONG_WORD, _ENDING = 7, 3


def canonical_name(name: str) -> str:
    """The one spelling of a known name. An unknown one raises `InputError`, which says what may have been meant."""
    if short := _short_name(name):
        return short
    if SEPARATOR in name and name.strip() in catalogue():
        return name.strip()
    raise InputError(
        f"no material has that name. {_hint(name)}Allowed: a common name or formula such as gold, SiO2 or PS, "
        "a database page such as main:Au:Johnson, or an index such as 1.5 or 0.2+3.1j"
    )


@cached
def material_named(name: str) -> Material:
    """A material of the short list, such as "gold" or "SiO2", or a database page, such as "main:Au:Johnson".

    Example:
        >>> print(f"{material_named('fused_silica').index(633).real:.6f}")  # Malitson (1965)
        1.457012
    """
    name = canonical_name(name)
    return _listed(name) if name in NAMED else page_named(name)


@functools.cache
def _listed(name: str) -> Material:
    substance = NAMED[name]
    parts: list[Material] = []
    for part in substance.parts:
        if not isinstance(part, Reach | StandIn):
            parts.append(_eased(Joined(tuple(parts)), part) if isinstance(part, _Meets) else _data_set(part))
    if len(substance.parts) == 1 and not isinstance(parts[0], Page):
        return parts[0]
    measured = Joined(tuple(parts), name=name)
    parts += [_continued(measured, reach) for reach in substance.parts if isinstance(reach, Reach)]
    parts += [_stand_in(name, each) for each in substance.parts if isinstance(each, StandIn)]
    citation = " ".join(dict.fromkeys(filter(None, (substance.note, *(part.citation for part in measured.parts)))))
    return Joined(tuple(parts), substance.note, substance.caution, name=name, citation=citation)


def search(words: str, limit: int = 30) -> list[tuple[str, str]]:
    """Name and description of the database pages that contain every word, best first.

    If the words name a material of the short list, as "D2O" and "latex" do, its pages lead.
    """
    import refractiveindex

    text = unicodedata.normalize("NFKC", words).replace(SEPARATOR, " ")
    matches = list(refractiveindex.search(text))
    books = {book: rank for rank, book in enumerate(dict.fromkeys((match.shelf, match.book) for match in matches))}
    # One book may hold several substances, as water's holds ice. Only a page's own title tells them apart.
    matches.sort(key=lambda match: (books[match.shelf, match.book], -_in_title(text, match)))
    leading = []
    if short := _short_name(words):
        for shelf, book, page in (catalogue()[each][0] for each in NAMED[short]._pages):
            leading += [match for match in refractiveindex.search(shelf=shelf, book=book) if match.page == page]
    found = {
        SEPARATOR.join((match.shelf, match.book, match.page)): f"{match.book_name}. {match.name}"
        + (f" ({match.divider})" if match.divider else "")
        for match in leading + matches
    }
    return list(found.items())[:limit]


def _in_title(words: str, match: Any) -> int:
    title = f"{match.page} {match.name} {match.divider or ''}".lower()
    return sum(word != match.book.lower() and word in re.split(r"\W+", title) for word in words.lower().split())


def _word(name: str) -> str:
    return re.sub(r"[\s_()-]+", "_", unicodedata.normalize("NFKC", name)).strip("_")


def _short_name(name: str) -> str:
    """The short list's name for this spelling, or "". Mixed case must be a formula's own: PbS is not PBS."""
    word = _word(name)
    spelling, short = _SPELLINGS.get(word.lower(), ("", ""))
    return short if spelling.islower() or word in (spelling, word.lower(), word.upper(), word.capitalize()) else ""


def _hint(name: str) -> str:
    """The database's pages for that very substance, or else the one name of which this is a slip of the finger."""
    import refractiveindex

    word = _word(name[:60])
    for match in refractiveindex.search(word.replace("_", " ")) if word else ():
        titles = [_word(each).lower() for each in re.split(r"[(),]", match.book_name)]
        if word == match.book or (len(word) > 2 and word.lower() in titles):
            return f"The database has {SEPARATOR.join((match.shelf, match.book, match.page))}; search it for more. "
    near = {short for spelling, short in _SPELLINGS.values() if spelling.islower() and _is_slip(word.lower(), spelling)}
    return f"Did you mean {near.pop()}? " if len(near) == 1 else ""


def _is_slip(typed: str, word: str) -> bool:
    """One letter dropped, added or swapped with the next, or changed within a long word; never the first."""
    if min(len(typed), len(word)) < 3 or len(word) < 4 or typed[0] != word[0] or re.search(r"\d", typed + word):
        return False
    at = next((at for at, (a, b) in enumerate(zip(typed, word, strict=False)) if a != b), min(len(typed), len(word)))
    typed, rest = typed[at:], word[at:]
    changed = typed[1:] == rest[1:] and len(word) >= _LONG_WORD and len(rest) > _ENDING
    return changed or typed[1:] == rest or typed == rest[1:] or typed == rest[1::-1] + rest[2:]


def _data_set(part: str | Band | Material) -> Material:
    if isinstance(part, Band):
        return page_named(part.page, part.k_from, part.within_nm)
    return page_named(part) if isinstance(part, str) else part


def _eased(earlier: Joined, meets: _Meets) -> Eased:
    data = _data_set(meets.data)
    edge = _end_near(earlier, meets.edge_nm)
    shift = float((earlier.index(edge) - data.index(edge)).real)
    told = (
        f"Its n is shifted by {shift:+.2g} at {edge:g} nm to meet {earlier.sources(edge)[0].name}, "
        f"fading to 0 at {meets.to_nm:g} nm."
    )
    return Eased(data, edge, meets.to_nm, shift, name=data.name, citation=f"{data.citation} {told}")


def _stand_in(name: str, stand_in: StandIn) -> Joined:
    data = _data_set(stand_in.data)
    caution = f"Beyond the data for {name}, those of {stand_in.sample} stand in. Type a measured index if you have one."
    return Joined((data,), caution=caution, name=data.name, citation=f"A stand-in: {stand_in.sample}. {data.citation}")


def _end_near(material: Material, wavelength_nm: float) -> float:
    return min((end for span in material.ranges_nm for end in span), key=lambda end: abs(end - wavelength_nm))


def _continued(measured: Joined, reach: Reach) -> Continued:
    edge = _end_near(measured, reach.edge_nm)
    (source,) = measured.sources(edge)
    guide = page_named(reach.guide) if reach.guide else source
    return Continued(
        replace(source, name=measured.name),
        guide,
        edge,
        (min(edge, reach.to_nm), max(edge, reach.to_nm)),
        name=f"a dispersion fit to {guide.name}",
        citation=f"Not measured: continued from {source.name} at {edge:.5g} nm. Fitted to {guide.citation}",
    )
