"""The options that say how a table is written."""

from __future__ import annotations

import argparse
import contextlib
import re
import warnings
from collections.abc import Iterator
from typing import Any

from .._tables import TableWarning, Typed
from ._console import tell

_NAMES = (
    "sheet encoding delimiter decimal thousands header first_row last_row missing flags dayfirst "
    "yearfirst first_year"
).split()


def column_choice(text: str) -> str:
    """Return a column's heading. Digits that are no heading are its position from 0."""
    return Typed(text) if re.fullmatch("[0-9]{1,9}", text) else text


def add_reading_options(parser: argparse.ArgumentParser, *, dates: bool = False) -> None:
    """Add the options."""
    add = parser.add_argument_group("reading a table (detected unless given)").add_argument
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--encoding", metavar="NAME", help="the code page of a text file, such as cp1252")
    add("--delimiter", metavar="MARK", help="what stands between cells: a character, tab or space")
    add("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    add("--thousands", metavar="MARK", help="the thousands separator")
    add("--header", type=int, metavar="LINE", help="the line of the headings, or 0 for none")
    add(
        "--missing",
        action="append",
        metavar="TEXT",
        help="a cell that means no value, such as n/a or '' for an empty one; may be repeated",
    )
    add("--first-row", type=int, metavar="LINE", help="the line on which the values begin")
    add("--last-row", type=int, metavar="LINE", help="the line on which the values end")
    add("--flags", action="append", metavar="MARK", help="a mark to ignore beside a number, as *")
    if dates:
        add("--dayfirst", action=argparse.BooleanOptionalAction, help="1/2/2024 is in February")
        add("--yearfirst", action=argparse.BooleanOptionalAction, help="20/01/13 is in 2020")
        add("--first-year", type=int, metavar="YEAR", help="the earliest two-digit year (1930)")


def reading_options(namespace: argparse.Namespace) -> dict[str, Any]:
    """Return the options that were given, as keywords of the readers."""
    return {name: x for name in _NAMES if (x := getattr(namespace, name, None)) is not None}


@contextlib.contextmanager
def telling_warnings() -> Iterator[None]:
    """Print the readers' warnings with flags in place of keywords."""
    with warnings.catch_warnings():
        show = warnings.showwarning

        def shown(message: Warning | str, *arguments: Any, **keywords: Any) -> None:
            if isinstance(message, TableWarning):
                tell(f"warning: {message.spelled(flags=True)}")
            else:
                show(message, *arguments, **keywords)

        warnings.simplefilter("always", TableWarning)
        warnings.showwarning = shown
        yield


def as_flags(text: str) -> str:
    """Spell the keywords that a result's warnings offer, such as ``missing=99``, as flags."""

    def flag(found: re.Match[str]) -> str:
        name, values = found[1].replace("_", "-"), found[2].strip("[]").split(", ")
        return " ".join(f"--{name}{'=' if v[0] == '-' else ' '}{v.strip(chr(39))}" for v in values)

    value = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?|'[\w:-]+'"
    return re.sub(rf"(?<= )(missing|start)=({value}|\[[-+\d.e, ]+\])", flag, text)
