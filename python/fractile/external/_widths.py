"""Numbers that may not fit the fields in which a program reads them."""

from __future__ import annotations

import os
from collections.abc import Iterator

from ._template import Placeholder, Template

# CalculiX and Abaqus read this much of a number, and drop the rest without a word.
_FREE_FIELD = 20
# Decks in columns: Nastran's small field, and LS-DYNA's.
_COLUMNS = {".bdf": 8, ".nas": 8, ".k": 10, ".key": 10, ".dyn": 10}
# Languages whose readers take a number of any length.
_UNLIMITED = (".py", ".json", ".toml", ".yaml", ".yml", ".xml", ".m", ".jl", ".r", ".sh", ".tcl")
# A sign, all digits and an exponent.
_LONG_NUMBER = -1.2345678901234567e-5


def width_warnings(name: str, template: Template) -> Iterator[str]:
    """Warn of the first placeholder in a template whose number may be cut."""
    suffix = os.path.splitext(name)[1].lower()
    if suffix in _UNLIMITED:
        return
    for place, before, after in template.surroundings():
        if reason := _reason(place, before, after, _COLUMNS.get(suffix)):
            yield f"{place} in the template {name!r} {reason}."
            return


def _reason(place: Placeholder, before: str, after: str, column: int | None) -> str:
    if place.format.endswith("d"):
        return ""
    length = len(format(_LONG_NUMBER, place.format).strip())
    if length > _FREE_FIELD:
        return (
            f"writes up to {length} characters. Programs with a fixed field width read only part "
            f"of such a number (CalculiX reads {_FREE_FIELD} characters), which can lose its "
            "exponent; use a shorter format, such as .12e"
        )
    in_columns = column is not None and "," not in before + after
    if not place.width and (in_columns or after.startswith("{{")):
        width = column or 10
        return (
            f"writes up to {length} characters in what looks like a line of fixed columns; give "
            f"the field's width, as in {{{{{place.name}:{width}.{width - 6}e}}}}"
        )
    return ""
