"""The units and descriptions of a problem's names. They are for readers, and convert nothing."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from .._support.checks import choice, shown
from .._support.errors import InputError

# Text by name, under "units" and "descriptions". A kind without entries is left out.
Labels = dict[str, dict[str, str]]
# Each kind's keyword, and its key inside a variable's own table.
KINDS = {"units": "unit", "descriptions": "description"}


def labels_apart(variables: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
    """Return variables without the labels inside their own tables, and those labels."""
    bare = dict(variables)
    inline: dict[str, dict[str, Any]] = {kind: {} for kind in KINDS}
    for name, table in variables.items():
        if isinstance(table, Mapping):
            bare[name] = rest = dict(table)
            for kind, key in KINDS.items():
                if key in rest:
                    inline[kind][name] = rest.pop(key)
    return bare, inline


def read_labels(
    given: Mapping[str, object], inline: Mapping[str, Mapping[str, Any]], names: Collection[str]
) -> Labels:
    """Return the checked labels, in the order of the names."""
    labels: Labels = {}
    for kind, key in KINDS.items():
        table = {} if given[kind] is None else given[kind]
        if not isinstance(table, Mapping):
            raise InputError(f"{kind} must be a mapping from names to text, not {shown(table)}")
        for name, text in [*inline[kind].items(), *table.items()]:
            try:
                choice(name, "name", names)
            except InputError as error:
                raise InputError(f"in {kind}: {error}") from None
            if not isinstance(text, str):
                raise InputError(f"the {key} of {name!r} must be text, not {shown(text)}")
            if inline[kind].get(name, text) != text:
                raise InputError(
                    f"{name!r} has the {key} {shown(inline[kind][name])} in its own table, and "
                    f"{shown(text)} in {kind}; keep one"
                )
        texts = {**inline[kind], **table}
        if kept := {name: texts[name] for name in names if texts.get(name)}:
            labels[kind] = kept
    return labels


def only_of(labels: Labels, names: Collection[str]) -> Labels:
    """Return the labels of these names alone."""
    kept = {kind: {x: of[x] for x in of if x in names} for kind, of in labels.items()}
    return {kind: of for kind, of in kept.items() if of}
