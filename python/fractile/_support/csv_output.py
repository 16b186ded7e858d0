"""Columns as plain Python values, and as CSV that a spreadsheet can open safely."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

_ROWS_AT_ONCE = 10_000
# A spreadsheet runs a cell that begins like this, unless it is just a signed number.
_FORMULA = re.compile(r"[\t\r\n]|\s*[=@＝＠＋－]|\s*[-+](?!\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?\Z)")
# Some locales split cells at semicolons or tabs.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def plain(column: NDArray[Any]) -> list[Any]:
    """Return a flat list of numbers, truth values and texts, with None for a gap."""
    column = column.ravel()
    if column.dtype.kind in "Mm":
        return [None if text == "NaT" else text for text in column.astype(str).tolist()]
    values: list[Any] = column.tolist()
    if column.dtype.kind in "iubU" or (column.dtype == np.float64 and not np.isnan(column).any()):
        return values
    return [value if type(value) is str else _plain_value(value) for value in values]


def _plain_value(value: object) -> object:
    if isinstance(value, np.generic):
        value = value.item()
    if is_missing(value):
        return None
    if isinstance(value, bytes):
        return value.decode("utf-8", "backslashreplace")
    return value if isinstance(value, (int, float)) else str(value)


def write_csv(
    stream: IO[str],
    columns: Mapping[str, NDArray[Any]],
    shape: tuple[int, ...],
    header: bool = True,
) -> None:
    """Write a header and a row for each entry, holding few rows in memory at a time."""
    if header:
        stream.write(",".join(map(_cell, columns)) + "\n")
    for start in range(0, math.prod(shape), _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        cells = [map(_cell, plain(column.flat[part])) for column in columns.values()]
        stream.write("\n".join(map(",".join, zip(*cells, strict=True))) + "\n")


def _cell(value: object) -> str:
    if not isinstance(value, str):
        return "" if value is None else repr(value)
    if not value:
        return value
    if _FORMULA.match(value):
        value = f"'{value}"
    return '"' + value.replace('"', '""') + '"' if _NEEDS_QUOTES.search(value) else value


def is_missing(value: object) -> bool:
    """Tell whether this is None, NaN, or one of pandas' marks of a gap."""
    if isinstance(value, float):
        return math.isnan(value)
    return value is None or type(value).__name__ in ("NAType", "NaTType")
