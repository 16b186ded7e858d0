"""Checks the [design] table of a problem file, and bounds wherever they are given."""

from __future__ import annotations

import copy
import math
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from .._support.checks import choice, finite, is_number, shown, unknown
from .._support.errors import InputError
from .parameter_formulas import read_constraints, read_term

# The table of methods adds its own.
SIZING_METHODS = ["third_moment"]
SIZING = ("parameter", "method")
OPTIMIZING = ("cost", "failure_cost", "constraints", "start")
_KEYS = (*SIZING, *OPTIMIZING, "pf", "beta", "bounds", "cov", "seed")
_OF_PROBLEM = ("limit_state", "correlation", "system", "valid", "undefined", "name", "format")


def read_range(given: Any, name: str) -> tuple[float, float]:
    """Return a parameter's lower and upper bound. None or an infinity leaves a side open."""
    if isinstance(given, np.ndarray):
        given = given.tolist()
    if not (isinstance(given, (list, tuple)) and len(given) == 2):
        raise InputError(f"the bounds of {name!r} must be (lower, upper), not {shown(given)}")
    lower, upper = (
        side
        if end is None or (is_number(end) and end == side)
        else finite(end, f"a bound of {name!r}")
        for end, side in zip(given, (-math.inf, math.inf), strict=True)
    )
    if lower > upper:
        raise InputError(f"the lower bound of {name!r}, {lower:g}, is above the upper, {upper:g}")
    return lower, upper


def read_bounds(given: object, names: Collection[str]) -> dict[str, tuple[float, float]]:
    """Return the bounds by name."""
    if not (isinstance(given, Mapping) and given):
        raise InputError(
            f"bounds must map each parameter to be chosen to (lower, upper), not {shown(given)}"
        )
    return {choice(key, "parameter", names): read_range(ends, key) for key, ends in given.items()}


def read_start(given: object, names: Collection[str]) -> dict[str, float]:
    """Return starting values by name."""
    if not isinstance(given, Mapping):
        raise InputError(f"start must map names of parameters to values, not {shown(given)}")
    return {
        choice(key, "parameter in start", names): finite(value, f"the start of {key!r}")
        for key, value in given.items()
    }


def read_design(given: object, names: Collection[str], modes: Collection[str]) -> dict[str, Any]:
    """Return a checked copy of the table. It may be incomplete: the command's flags add to it."""
    if not isinstance(given, Mapping):
        raise InputError(f"design must be a table, not {shown(given)}")
    try:
        _check(given, list(names), modes)
    except InputError as error:
        raise InputError(f"in [design]: {error}") from None
    table = copy.deepcopy(dict(given))
    if "bounds" in table:
        # JSON has no infinity.
        def plain(ends: Any) -> list[float | None]:
            return [None if end is None or math.isinf(end) else end for end in ends]

        bounds = table["bounds"]
        by_name = isinstance(bounds, Mapping)
        table["bounds"] = {key: plain(bounds[key]) for key in bounds} if by_name else plain(bounds)
    return table


def _check(table: Mapping[str, Any], names: list[str], modes: Collection[str]) -> None:
    for key in table:
        if key in _OF_PROBLEM:
            raise InputError(
                f"{key!r} belongs at the top level (in TOML, above the first [heading]); "
                "the parameter to size is given as 'parameter'"
            )
        if key not in _KEYS:
            raise unknown("key", key, _KEYS)
    sizing, optimizing = ([key for key in keys if key in table] for keys in (SIZING, OPTIMIZING))
    if sizing and optimizing:
        raise InputError(
            f"{sizing[0]!r} is for sizing one parameter and {optimizing[0]!r} for optimising; "
            "keep one"
        )
    if "pf" in table and "beta" in table:
        raise InputError("give the target as pf or as beta, not both")
    for key, value in table.items():
        if key == "parameter":
            choice(value, "parameter", names)
        elif key == "method":
            choice(value, "method", SIZING_METHODS)
        elif key in ("cost", "failure_cost"):
            read_term(value, key, names)
        elif key == "constraints":
            read_constraints(value, names)
        elif key == "start":
            read_start(value, names)
        elif key == "bounds" and (optimizing or isinstance(value, Mapping)):
            read_bounds(value, names)
        elif key == "bounds":
            read_range(value, table.get("parameter", "the parameter"))
        elif key in ("pf", "beta") and isinstance(value, Mapping):
            for mode, target in value.items():
                finite(target, f"{key} of {choice(mode, 'mode', modes)!r}")
        else:
            finite(value, key)
