"""Reads the table of a sweep: every column, with a case for each row."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.checks import shown
from ._cells import Cell, Row, as_text, folded, is_number, matches, without_unit
from ._columns import Numbers, is_marked_missing
from ._options import Option, Options, TableError
from ._plain import read_plain
from ._table import Table, open_table


def read_cases_table(
    path: str, parameters: Collection[str], labels: Collection[str], options: Options
) -> dict[str, NDArray[Any]]:
    """Return the columns by heading: numbers, with NaN for an empty cell, or else texts.

    The columns named in ``labels`` stay text whatever they hold.
    """
    with open_table(path, options, [*parameters, *labels]) as table:
        if not table.headed:
            raise TableError("no line names the parameters; add one, or give ", Option("header"))
        names = _names(table, parameters, labels)
        numbers = {
            position: Numbers(table, position)
            for position, name in enumerate(names)
            if name not in labels
            and table.headings[position]
            and _is_numeric(table, position, name in parameters)
        }
        texts: dict[int, list[str]] = {p: [] for p in range(table.width) if p not in numbers}
        for row in _rows(table, None if texts else list(numbers.values())):
            for position, column in numbers.items():
                cell = row.at(position)
                if cell == "" or is_marked_missing(cell, table) or str(cell).lower() == "nan":
                    column.add_gap()
                else:
                    column.add(row.line, cell)
            for position, cells in texts.items():
                cells.append(_label(table, row.line, row.at(position)))

        columns = {}
        for position, name in enumerate(names):
            if not table.headings[position] and not any(texts[position]):
                continue
            if name in columns:
                raise TableError(f"there are two columns {shown(name)}; keep one")
            if position in numbers:
                columns[name] = numbers[position].finish()
            else:
                columns[name] = np.array(texts[position], object)
        return columns


def _names(table: Table, parameters: Collection[str], labels: Collection[str]) -> list[str]:
    """Name the columns as the problem and the caller do."""
    names = [heading or f"column {place}" for place, heading in enumerate(table.headings, 1)]
    for position, name in enumerate(names):
        if name in parameters or name in labels:
            continue
        stem = without_unit(name)
        alike = [other for other in parameters if folded(other) == folded(stem)]
        if stem in parameters:
            names[position] = stem
        # The case of a single letter counts, since b and B are often different things.
        elif len(stem) > 1 and len(alike) == 1 and alike[0] not in names:
            names[position] = name if matches(name, list(labels)) else alike[0]
        else:
            _label(table, table.start - 1, name)
    for label in labels:
        found = matches(label, names)
        if len(found) == 1 and names[found[0]] not in parameters:
            names[found[0]] = label
    return names


def _is_numeric(table: Table, position: int, is_parameter: bool) -> bool:
    """A column that is mostly figures was meant as numbers."""
    cells = [row.at(position) for row in table.sample]
    cells = [cell for cell in cells if cell != "" and not is_marked_missing(cell, table)]
    figures = sum(
        is_number(cell) or bool(re.fullmatch(r"[-+]?[\d.,' ]+|nan|NaN", str(cell)))
        for cell in cells
    )
    return 2 * figures >= len(cells) if cells else is_parameter


def _rows(table: Table, plain: list[Numbers] | None) -> Iterator[Row]:
    """Return the rows that can't be appended to the ``plain`` columns in bulk."""
    blanks: list[Row] = []
    begun = False
    for index, block in enumerate(table.sheet.blocks(table.start)):
        if index and plain and not blanks and read_plain(table, block.text, plain):
            continue
        for row in block.rows:
            if row.filled():
                table.check_width(row)
                yield from blanks
                yield row
                blanks, begun = [], True
            elif table.width == 1 and begun:
                # In a single column, a blank line is an empty cell.
                blanks.append(row)


def _label(table: Table, line: int, cell: Cell) -> str:
    text = as_text(cell)
    if table.sheet.guessed and not text.isascii():
        raise TableError(
            f"line {line} is not UTF-8; save the table as UTF-8, or name its code page, as in ",
            Option("encoding", "cp1252"),
        )
    return text
