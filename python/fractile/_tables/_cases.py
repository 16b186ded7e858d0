"""Reads the table of a sweep: every column, with a case for each row."""

from __future__ import annotations

import itertools
import re
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.checks import shown
from ._block import Block, Mask
from ._cells import flagged, folded, is_number, matches, without_unit
from ._columns import Numbers, warn_of_codes
from ._options import Option, Options, TableError
from ._rows import misfits, width_error
from ._table import Table, open_table
from ._workbook import CellBlock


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
        for block, kept in _cases(table):
            for position, column in numbers.items():
                cells = block.cells(position)
                gaps = cells.missing(options) | cells.where(lambda s: s.lower() in ("", "nan"))
                column.extend(block, kept, gaps)
            for position, collected in texts.items():
                rows = itertools.compress(
                    zip(block.lines, block.texts(position), strict=True), kept
                )
                collected += (_label(table, line, text) for line, text in rows)

        columns = {}
        for position, name in enumerate(names):
            if not table.headings[position] and not any(texts[position]):
                continue
            if name in columns:
                raise TableError(f"there are two columns {shown(name)}; keep one")
            if position in numbers:
                columns[name] = numbers[position].finish()
                warn_of_codes(table, position, columns[name])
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
    missing = CellBlock(table.sample).cells(position).missing(table.options)
    cells = [row.at(position) for row in itertools.compress(table.sample, ~missing)]
    cells = [cell for cell in cells if cell != ""]
    figures = sum(
        is_number(cell)
        or (is_number((parts := flagged(str(cell)))[0]) and table.options.ignores(parts[1]))
        or bool(re.fullmatch(r"[-+]?[\d.,' ]+|nan|NaN", str(cell)))
        for cell in cells
    )
    return 2 * figures >= len(cells) if cells else is_parameter


def _cases(table: Table) -> Iterator[tuple[Block, Mask]]:
    """Return the blocks, and which of their rows are cases."""
    first, last = 1, 0
    if table.width == 1 and table.sample:
        # In a single column, a blank line between values is an empty cell.
        blocks = table.sheet.blocks(first := table.sample[0].line)
        last = max(block.lines[block.extents > 0].max(initial=0) for block in blocks)
    for block in table.sheet.blocks(table.start):
        if (slipped := misfits(table, block, remarks=False)).any():
            raise width_error(table, block.first(slipped))
        yield block, (block.extents > 0) | ((block.lines >= first) & (block.lines <= last))


def _label(table: Table, line: int, text: str) -> str:
    if table.sheet.guessed and not text.isascii():
        raise TableError(
            f"line {line} is not UTF-8; save the table as UTF-8, or name its code page, as in ",
            Option("encoding", "cp1252"),
        )
    return text
