"""Reads a regular block of text through NumPy, many times faster than cell by cell."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._cells import SUMMARY_WORDS
from ._columns import Column
from ._delimiters import NONE
from ._table import Table

_FIGURES = b"0123456789,;:+- \t\n"
_SWAPPED_MARKS = str.maketrans(",.", ".,")
_NEED_A_LOOK = [word.encode() for word in (*SUMMARY_WORDS, "dev", "#", "%")]


def read_plain(table: Table, text: str, columns: Sequence[Column]) -> bool:
    """Append a block to all the columns and return True, or leave them as they are."""
    if not text.strip() or "//" in text or text.count('"') % 2:
        return False
    rest = text.encode(errors="replace").translate(None, _FIGURES).lower()
    if any(word in rest for word in _NEED_A_LOOK):
        return False
    loaded = []
    for column in columns:
        found = column.load(functools.partial(_load, table, text, column.position))
        if found is None:
            return False
        loaded.append(found)
    for column, found in zip(columns, loaded, strict=True):
        column.extend(found)
    return True


def _load(table: Table, text: str, position: int, kind: str, mark: str) -> NDArray[Any] | None:
    delimiter = table.sheet.delimiter
    if mark == ",":
        text, delimiter = text.translate(_SWAPPED_MARKS), delimiter.translate(_SWAPPED_MARKS)
    lines = text.removesuffix("\n").split("\n")
    # With a field for every column, NumPy checks the width of each row.
    fields = [(f"f{place}", "U1") for place in range(table.width)]
    # NumPy before 2.3 would cut 1.5 down to an integer, so those are checked as text.
    fields[position] = ("wanted", "S17" if kind == "i8" else kind)
    try:
        values: NDArray[Any] = np.loadtxt(
            lines,
            np.dtype(fields),
            comments=None,
            delimiter={" ": None, NONE: "\x1f"}.get(delimiter, delimiter),
            quotechar='"',
            ndmin=1,
        )["wanted"]
        if kind == "i8":
            if values.tobytes()[16::17].strip(b"\0") or b"_" in values.tobytes():
                return None
            values = values.astype(np.int64)
    except ValueError:
        return None
    return values if len(values) == len(lines) else None
