"""The options that say how a table is written."""

from __future__ import annotations

import argparse
import re
from typing import Any

_NAMES = ("sheet", "encoding", "delimiter", "decimal", "thousands", "header", "missing")


def add_reading_options(parser: argparse.ArgumentParser) -> None:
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


def reading_options(namespace: argparse.Namespace) -> dict[str, Any]:
    """Return the options that were given, as keywords of `read_column`."""
    return {name: value for name in _NAMES if (value := getattr(namespace, name)) is not None}


def as_flags(text: str) -> str:
    """Spell the keywords that a result's warnings offer, such as ``missing=99``, as flags."""

    def flag(found: re.Match[str]) -> str:
        name, values = found[1].replace("_", "-"), found[2].strip("[]").split(", ")
        return " ".join(f"--{name}{'=' if v[0] == '-' else ' '}{v.strip(chr(39))}" for v in values)

    value = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?|'[\w:-]+'"
    return re.sub(rf"(?<= )(missing|start)=({value}|\[[-+\d.e, ]+\])", flag, text)
