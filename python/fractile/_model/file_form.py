"""Converts between the keys of a problem file and the arguments of `Problem`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .._support.checks import choice, is_number, shown
from .._support.errors import InputError
from .labels import KINDS
from .programs import Program, read_commands, read_model
from .task_tables import TABLES

FORMAT = 1
_REQUIRED = ("limit_state", "variables")
_OPTIONAL = ("parameters", "correlation", "system", "valid", "undefined", "calling", "name")


def by_name(given: object, what: str) -> dict[str, Any]:
    """Return a copy of a mapping whose keys are text."""
    if not isinstance(given, Mapping):
        raise InputError(f"{what} must be a mapping from names to values, not {shown(given)}")
    for key in given:
        if not isinstance(key, str):
            raise InputError(f"the names in {what} must be text, not {shown(key)}")
    return dict(given)


def read_keys(
    data: object, allow_commands: bool, folder: str
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the arguments of `Problem` that a file gives, and its tables for commands."""
    given = by_name(data, "a problem")
    # First, since a newer format may have keys that this one lacks.
    version = given.pop("format", FORMAT)
    if not (is_number(version) and version >= 1):
        raise InputError(f"format must be the number {FORMAT}, not {shown(version)}")
    if version > FORMAT:
        raise InputError(
            f"the problem has format {shown(version)}, and this version of fractile reads "
            f"format {FORMAT}; upgrade fractile"
        )
    for key in given:
        choice(key, "key", (*_REQUIRED, *_OPTIONAL, "dependence", "model", *KINDS, *TABLES))
    _refuse_misplaced_keys(given)
    for key in _REQUIRED:
        if key not in given:
            raise InputError(f"the problem lacks the key {key!r}")
    tables = {key: given.pop(key) for key in TABLES if key in given}
    given["limit_state"] = read_commands(given["limit_state"], allow_commands, folder)
    if given.get("model") is not None:
        given["model"] = read_model(given["model"], allow_commands, folder)
    return given, tables


def file_keys(definition: Mapping[str, Any]) -> dict[str, Any]:
    """Return a problem's checked arguments as a file holds them."""
    limit_state, system = definition["limit_state"], definition["system"]
    modes = limit_state.values() if isinstance(limit_state, Mapping) else [limit_state]
    if any(callable(x) and not isinstance(x, Program) for x in [*modes, definition["valid"]]):
        raise InputError(
            "a problem with a Python function has no file form; write the function as a "
            "formula, or pickle the problem"
        )
    system = system if isinstance(system, str) else list(map(list, system))
    data = {
        "format": FORMAT,
        **definition,
        "limit_state": _file_form(limit_state),
        "model": _file_form(definition["model"]),
        "variables": {
            key: value if isinstance(value, float) else value.to_dict()
            for key, value in definition["variables"].items()
        },
        "parameters": dict(definition["parameters"]),
        "correlation": [[*pair, value] for pair, value in definition["correlation"].items()],
        "dependence": [copula.to_dict() for copula in definition["dependence"]],
        "system": None if system == "series" else system,
    }
    return {key: value for key, value in data.items() if value not in (None, {}, [])}


def _file_form(limit_state: object) -> object:
    if isinstance(limit_state, Mapping):
        return {key: _file_form(mode) for key, mode in limit_state.items()}
    return limit_state.to_dict() if isinstance(limit_state, Program) else limit_state


def _refuse_misplaced_keys(given: Mapping[str, Any]) -> None:
    """Catch a top-level key below a TOML table's heading, which makes it part of that table."""
    quantities = [given.get(key) for key in ("variables", "parameters")]
    named = {name for table in quantities if isinstance(table, Mapping) for name in table}
    for table in ("limit_state", "variables", "parameters", "model", *KINDS):
        entries = given.get(table)
        if not isinstance(entries, Mapping):
            continue
        # Only a list, since a mode may well be named so.
        listed = ["dependence"] * isinstance(entries.get("dependence"), list)
        for key in ("limit_state", *_OPTIONAL, *listed):
            if table in KINDS and key in named:
                continue
            # Among modes, `valid = "..."` would pass for one more mode, and change the answer.
            if key not in given and isinstance(entries.get(key), (str, list)):
                raise InputError(
                    f"{key!r} stands inside {table!r}; move it to the top level "
                    "(in TOML, above the first [heading]) or rename it"
                )
