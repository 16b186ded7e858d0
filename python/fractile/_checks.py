"""Checks of single values that users pass in."""

from __future__ import annotations

import math
import numbers
import reprlib
from collections.abc import Collection

from ._errors import InputError, suggestion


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
