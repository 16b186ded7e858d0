"""Reads a table of delimited text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._checks import shown
from ._errors import InputError
from ._files import _UNDECODED, _decode

MAX_BYTES = 128 * 2**20

_NUMBER = re.compile(r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|inf|nan)", re.I | re.A)


def read_table(path: str, *, text: Collection[str] = ()) -> dict[str, NDArray[Any]]:
    """Return the columns by heading: numbers, with NaN for an empty cell, or else texts.

    The columns named in ``text`` stay text whatever they hold.
    """
    try:
        return _columns(_read(path), text)
    except OSError as error:
        raise InputError(f"can't read {path}: {error.strerror or error}") from error
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None


def _read(path: str) -> str:
    with open(path, "rb") as stream:
        content = stream.read(MAX_BYTES + 1)
    if len(content) > MAX_BYTES:
        raise InputError(f"the table is larger than the limit of {MAX_BYTES // 2**20} MiB")
    try:
        text = _decode(content)
    except InputError:
        raise InputError("this is not a text file; save the table as CSV in UTF-8") from None
    if found := re.search(_UNDECODED, text):
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(f"line {line} is not UTF-8; save the table as CSV in UTF-8")
    if not text.strip():
        raise InputError("the table is empty; its first line names the parameters")
    return text.rstrip("\n")


def _columns(content: str, text: Collection[str]) -> dict[str, NDArray[Any]]:
    first = re.sub(r'"[^"]*"', "", content.lstrip("\n").partition("\n")[0])
    delimiter = next((mark for mark in "\t;" if mark in first), ",")
    rows = csv.reader(io.StringIO(content), delimiter=delimiter, skipinitialspace=True, strict=True)
    headings = [cell.strip() for cell in next(filter(None, rows))]
    cells: list[list[str]] = [[] for _ in headings]
    lines = []
    for row in rows:
        if len(headings) > 1 and not any(row):
            continue
        if len(row) != len(headings) and row:
            raise InputError(
                f"line {rows.line_num} has {len(row)} cells under {len(headings)} headings; "
                "decimal commas need semicolons between the cells"
            )
        lines.append(rows.line_num)
        for column, cell in zip(cells, row or [""], strict=True):
            column.append(cell.strip())

    columns = {}
    for position, (heading, column) in enumerate(zip(headings, cells, strict=True), 1):
        if not heading and not any(column):
            continue
        name = heading or f"column {position}"
        if name in columns:
            raise InputError(f"there are two columns {shown(name)}; keep one")
        columns[name] = column
    # Beside decimal commas a point separates thousands, so it is refused.
    commas = delimiter == ";" and any(
        "," in cell and _NUMBER.fullmatch(cell.replace(",", "."))
        for name, column in columns.items()
        if name not in text
        for cell in column
    )
    return {
        name: np.array(column, object) if name in text else _column(name, column, lines, commas)
        for name, column in columns.items()
    }


def _column(name: str, cells: list[str], lines: list[int], commas: bool) -> NDArray[Any]:
    swap = str.maketrans(",.", ".,")
    written = [cell.translate(swap) for cell in cells] if commas else cells
    wrong = [row for row, cell in enumerate(written) if cell and not _NUMBER.fullmatch(cell)]
    if not wrong:
        return np.fromiter((float(cell or "nan") for cell in written), np.float64, len(cells))
    # A column that is mostly figures was meant as numbers.
    words = sum(not re.fullmatch(r"[-+\d.,' ]+", cells[row]) for row in wrong)
    if 2 * words > sum(map(bool, cells)):
        return np.array(cells, object)
    raise InputError(
        f"line {lines[wrong[0]]}, column {shown(name)}: {shown(cells[wrong[0]])} is not a number; "
        f"write decimals with a {'comma' if commas else 'point'} and no unit or thousands "
        "separator, or name the column as a label"
    )
