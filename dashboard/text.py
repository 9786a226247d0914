"""Numbers to and from text, and the wording shared by refusals."""

import difflib
import math
import re
from collections.abc import Iterable

from physics.errors import InputError

_DIGITS = r"(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?"
_REAL = re.compile(rf"[+-]?{_DIGITS}")
_COMPLEX = re.compile(rf"(?:(?P<real>[+-]?{_DIGITS})\s*(?=[+-]))?(?P<sign>[+-]?)\s*(?P<imag>{_DIGITS})?\s*\*?\s*[ijIJ]")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_QUOTED_LENGTH = 60


def read_real(text: str) -> float | None:
    """A number with a decimal point or comma, or None. NaN and infinity are not numbers here."""
    text = text.strip().replace("−", "-")
    if not _REAL.fullmatch(text):
        return None
    value = float(text.replace(",", "."))
    return value if math.isfinite(value) else None


def read_complex(text: str) -> complex | None:
    """1.5, 1,5, 0.2+3.1i or 0.2 + 3.1j; None for anything else."""
    text = text.strip().replace("−", "-").removeprefix("(").removesuffix(")")
    if (real := read_real(text)) is not None:
        return complex(real)
    # A raw + in a hand-typed link arrives as a space.
    match = _COMPLEX.fullmatch(re.sub(r"(?<=[0-9.]) +(?=[0-9.])", "+", text, count=1))
    if not match:
        return None
    real, imag = read_real(match["real"] or "0"), read_real(match["sign"] + (match["imag"] or "1"))
    return None if real is None or imag is None else complex(real, imag)


def may_group_thousands(text: str) -> bool:
    """Whether, like 1,064, the text means different numbers in different countries."""
    return bool(_THOUSANDS.fullmatch(text.strip()))


def exact(value: complex) -> str:
    """The shortest text that reads back as the same real or complex number."""
    real = repr(float(value.real)).removesuffix(".0").replace("e+", "e")
    if not value.imag:
        return real
    return f"{real}{'+' if value.imag > 0 else '-'}{exact(abs(value.imag))}j"


def rounded(value: float | None, digits: int = 4, signed: bool = False) -> str:
    """A result for people: significant digits, a real minus sign, powers of ten, and "undefined" for None."""
    if value is None:
        return "undefined"
    sign = "−" if value < 0 else "+" if signed and value > 0 else ""
    mantissa, _, power = f"{abs(value):.{digits - 1}e}".partition("e")
    if value and not -3 <= int(power) < max(digits, 5):
        return f"{sign}{mantissa} × {power_of_ten(int(power))}"
    return f"{sign}{abs(value):.{max(digits - 1 - int(power), 0) if value else 0}f}"


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


def _label_with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def quoted(value: object) -> str:
    """A user's value for a message: printable, and short however long the value."""
    try:
        text = repr(value) if isinstance(value, str) else str(value)
    except (ValueError, RecursionError):
        return "(too long to show)"
    return text if len(text) <= _QUOTED_LENGTH else text[:_QUOTED_LENGTH] + "…"


def unknown_name(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The refusal of a name, with the nearest known one."""
    names = list(known)
    nearest = difflib.get_close_matches(str(name)[:_QUOTED_LENGTH], names, n=1, cutoff=0.5)
    hint = f" Did you mean {nearest[0]}?" if nearest else ""
    return InputError(f"unknown {kind} {quoted(name)}.{hint} Allowed: {', '.join(names)}")
