"""The one exception for input that has no answer, and the checks that raise it."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike

from physics.arrays import Complex, Real

SIGN_CONVENTION = (
    "miescope uses the time factor exp(-iωt), so absorption is a positive imaginary part; "
    "tools that write n - ik use the opposite sign"
)
# From a short label, such as "Use Exact", to the inputs that it sets, as JSON values.
Remedies = Mapping[str, Mapping[str, object]]


class InputError(ValueError):
    """Input that cannot be solved. The message names the parameter, its value and what is allowed.

    `remedies` are the obvious ways out, which the page offers as buttons.
    """

    def __init__(self, *args: object, remedies: Remedies | None = None) -> None:
        super().__init__(*args)
        self.remedies = remedies or {}


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put an input's name before any refusal raised inside, by code that does not know the name."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}", remedies=error.remedies) from None


def finite_real(name: str, value: ArrayLike) -> Real:
    """Return `value` as a float array, or refuse it by name."""
    numbers = _numbers(name, value)
    _refuse_where(name, numbers, ~np.isfinite(numbers) | (numbers.imag != 0), "it must be real and finite")
    return np.asarray(numbers.real)


def positive(name: str, value: ArrayLike) -> Real:
    """Return `value` as a float array above zero, or refuse it by name."""
    if isinstance(value, float) and 0 < value < math.inf:
        return np.asarray(value)
    numbers = finite_real(name, value)
    _refuse_where(name, numbers, numbers <= 0, "it must be above 0")
    return numbers


def within(name: str, value: ArrayLike, low: float, high: float) -> Real:
    """Return `value` as a float array inside [low, high], or refuse it by name."""
    if isinstance(value, float) and low <= value <= high and math.isfinite(value):
        return np.asarray(value)
    numbers = finite_real(name, value)
    _refuse_where(name, numbers, (numbers < low) | (numbers > high), f"it must lie from {low:g} to {high:g}")
    return numbers


def passive_index(name: str, value: ArrayLike) -> Complex:
    """Return `value` as the complex refractive index of a material without gain, or refuse it by name."""
    index = _numbers(name, value)
    _refuse_where(name, index, ~np.isfinite(index), "an index must be finite")
    _refuse_where(name, index, index.imag < 0, f"its imaginary part is negative. {SIGN_CONVENTION}")
    _refuse_where(
        name, index, (index.real < 0) | (index == 0), "an index must be non-zero with a real part of 0 or more"
    )
    return index


def _numbers(name: str, value: ArrayLike) -> Complex:
    try:
        return np.asarray(value, dtype=complex)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} = {value!r} is refused: it must be a number or an array of numbers") from None


def _refuse_where(name: str, values: Real | Complex, bad: ArrayLike, reason: str) -> None:
    if np.any(bad):
        first = complex(values[np.asarray(bad)].flat[0])
        raise InputError(f"{name} = {first if first.imag else first.real:.10g} is refused: {reason}")
