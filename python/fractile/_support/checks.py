"""Checks of single values that users pass in."""

from __future__ import annotations

import math
import numbers
import reprlib
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import InputError, suggestion

Floats = NDArray[np.float64]


def shown(value: object) -> str:
    """Return a repr that is short enough for a message."""
    shortener = reprlib.Repr()
    shortener.maxstring = shortener.maxother = 80
    try:
        return shortener.repr(value)
    except ValueError:  # Python refuses to print integers of thousands of digits.
        return "a huge number"


def is_number(value: object) -> bool:
    """Tell whether this is a real number. A truth value is not."""
    return isinstance(value, (float, numbers.Real)) and not isinstance(value, bool)


def finite(value: object, what: str) -> float:
    """Return a finite real number as a float."""
    if is_number(value):
        try:
            number = float(value)  # type: ignore[arg-type]
        except OverflowError:
            number = math.inf
        if math.isfinite(number):
            return number
    remedy = " (write a number without quotes)" if isinstance(value, str) else ""
    raise InputError(f"{what} must be a finite number, not {shown(value)}{remedy}")


def whole(value: object, what: str, least: int, most: int) -> int:
    """Return a whole number as an int. ``1e6`` is one."""
    if is_number(value) and least <= value <= most and value % 1 == 0:  # type: ignore[operator]
        return int(value)  # type: ignore[call-overload, no-any-return]
    raise InputError(f"{what} must be a whole number from {least} to {most}, not {shown(value)}")


def unknown(kind: str, name: object, known: Collection[str]) -> InputError:
    """Return the error for a name that is not among the known ones."""
    hint = suggestion(name, known) if isinstance(name, str) else ""
    if not hint:
        listed = ", ".join(repr(other) for other in list(known)[:12])
        more = ", ..." if len(known) > 12 else ""
        hint = f"; choose from {listed}{more}" if known else "; there are none"
    return InputError(f"unknown {kind} {shown(name)}{hint}")


def choice(value: object, kind: str, known: Collection[str]) -> str:
    """Return a value that is one of the known words."""
    if isinstance(value, str) and value in known:
        return value
    raise unknown(kind, value, known)


def probability(value: object, what: str) -> float:
    """Return a number strictly between 0 and 1."""
    number = finite(value, what)
    if not 0 < number < 1:
        raise InputError(f"{what} must be a probability above 0 and below 1, not {number:g}")
    return number


def positive(value: object, what: str) -> float:
    """Return a finite number above 0."""
    number = finite(value, what)
    if number <= 0:
        raise InputError(f"{what} must be above 0, not {number:g}")
    return number


def require_positive(value: float, what: str) -> float:
    """Return a value that a factor is to be a ratio of."""
    if not 0 < value < np.inf:
        raise InputError(
            f"{what} is {value:.6g}, and a factor has a meaning only between positive, finite "
            "values; measure from another origin or with the other sign, or use a distribution "
            "that stays positive"
        )
    return value


def listed(given: object, what: str) -> list[Any]:
    """Return the items of a list, tuple, array or the like."""
    if isinstance(given, Iterable) and not isinstance(given, (str, bytes, Mapping)):
        return list(given)
    raise InputError(f"{what} must be a list, not {shown(given)}")
