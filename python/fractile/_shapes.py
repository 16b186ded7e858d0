"""Checks parsed JSON against the shape that it should have."""

from __future__ import annotations

import contextlib
from typing import Any, NamedTuple

from ._checks import is_number, shown
from ._errors import InputError


class ByName(NamedTuple):
    """An object with any keys, whose values have one shape."""

    item: Any


class Maybe(NamedTuple):
    """A shape, or null. The key must be there."""

    item: Any


_WORDS = {float: "a number", int: "a count", str: "text", bool: "true or false"}


def shaped(value: Any, shape: Any, place: str = "") -> Any:
    """Return the parts of a value that a shape names, with lists as tuples.

    A shape is a type, a dict of shapes, a list of one shape (any length) or of several (just
    those), `ByName` or `Maybe`.
    """
    if isinstance(shape, Maybe):
        return None if value is None else shaped(value, shape.item, place)
    if isinstance(shape, (dict, ByName)):
        if isinstance(value, dict):
            parts = shape if isinstance(shape, dict) else dict.fromkeys(value, shape.item)
            lead = f"{place}." if place else ""
            if missing := [key for key in parts if key not in value]:
                raise InputError(f"the key {shown(lead + missing[0])} is missing")
            return {key: shaped(value[key], part, lead + key) for key, part in parts.items()}
        wanted = "an object"
    elif isinstance(shape, list):
        if isinstance(value, list) and len(shape) in (1, len(value)):
            return tuple(
                shaped(item, shape[index % len(shape)], f"{place}[{index}]")
                for index, item in enumerate(value)
            )
        wanted = "a list" if len(shape) == 1 else f"a list of {len(shape)}"
    else:
        if shape is float and is_number(value):
            with contextlib.suppress(OverflowError):
                return float(value)
        elif shape is int:
            # Beyond 2^53 a float has lost digits, and a seed needs them all.
            exact = type(value) is int or (type(value) is float and value < 2**53)
            if exact and value >= 0 and value % 1 == 0:
                return int(value)
        elif isinstance(value, shape):
            return value
        wanted = _WORDS[shape]
    raise InputError(f"{shown(place)} must be {wanted}, not {shown(value)}")
