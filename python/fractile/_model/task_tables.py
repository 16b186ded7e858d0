"""Checks the tables of a problem file that say what is known of it, and what to do with it."""

from __future__ import annotations

import copy
import json
from collections.abc import Collection, Mapping
from typing import Any

from .._distributions.conversion import distribution
from .._support.checks import choice, finite, listed, shown, whole
from .._support.errors import InputError
from .design_table import read_design

TABLES = ("design", "evidence", "lifetime", "fragility")
IGNORED_EVIDENCE = (
    "the problem's [[evidence]] is not used in this answer; update and lifetime take it into "
    "account"
)
_KEYS = {
    "lifetime": ("years", "renewed", "time", "survived", "inspection", "pf", "beta", "cov", "seed"),
    "fragility": ("level", "levels", "hazard", "method", "cov", "seed"),
}
_OF_PROBLEM = (
    *("limit_state", "correlation", "dependence", "system", "valid", "undefined", "calling"),
    *("name", "format", "evidence"),
)


def read_tables(
    given: Mapping[str, Any],
    fixed: Collection[str],
    random: Collection[str],
    modes: Collection[str],
) -> dict[str, Any]:
    """Return checked copies of the tables. A command's flags may have to complete them."""
    tables = {"design": read_design(given.get("design", {}), fixed, modes)}
    for name in (name for name in TABLES[1:] if name in given):
        try:
            if name == "evidence":
                _check_evidence(given[name])
            else:
                _check_task(given[name], _KEYS[name], fixed, random)
            _require_plain(given[name])
        except InputError as error:
            heading = "[[evidence]]" if name == "evidence" else f"[{name}]"
            raise InputError(f"in {heading}: {error}") from None
        tables[name] = copy.deepcopy(given[name])
    return {name: table for name, table in tables.items() if table}


def _check_evidence(items: object) -> None:
    """Check the layout. `design` reads the items themselves, when it uses them."""
    if not isinstance(items, list):
        raise InputError("it must be a list; in TOML, head each item with two pairs of brackets")
    for item in items:
        if not isinstance(item, str):
            _require_table(item)


def _check_task(
    table: Any, keys: Collection[str], fixed: Collection[str], random: Collection[str]
) -> None:
    _require_table(table)
    if "pf" in table and "beta" in table:
        raise InputError("give the target as pf or as beta, not both")
    for key, value in table.items():
        choice(key, "key", keys)
        if key == "renewed":
            for name in [value] if isinstance(value, str) else listed(value, key):
                choice(name, "random variable", random)
        elif key == "time":
            choice(value, "parameter", fixed)
        elif key == "level":
            choice(value, "parameter or variable", [*fixed, *random])
        elif key == "levels":
            for level in listed(value, key):
                finite(level, "a level")
        elif key == "hazard":
            distribution(value, key)
        elif key == "inspection":
            _require_table(value)
        elif key in ("years", "survived", "seed"):
            whole(value, key, 0, 2**64 - 1)
        elif key != "method":
            finite(value, key)


def _require_table(table: object) -> None:
    if not isinstance(table, Mapping):
        raise InputError(f"expected a table, not {shown(table)}")
    # Left here, such a key would be lost on an analysis that does not read this table.
    if misplaced := [key for key in table if key in _OF_PROBLEM]:
        raise InputError(
            f"{misplaced[0]!r} belongs at the top level (in TOML, above the first [heading])"
        )


def _require_plain(table: object) -> None:
    def refuse(value: object) -> None:
        raise InputError(f"{shown(value)} is no number or text; a time is an age, not a date")

    try:
        json.dumps(table, allow_nan=False, default=refuse)
    except InputError:
        raise
    except (ValueError, TypeError):
        raise InputError("its numbers must be finite, and its keys text") from None
