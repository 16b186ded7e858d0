"""Reads columns of measurements, and their times."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.checks import Floats
from ._cells import Row
from ._columns import Column, Numbers, answers, sides, warn_of_codes
from ._options import Options, TableError, name_or_position
from ._rows import measurements
from ._table import Table, open_table
from ._times import Dates, find_roles, serial_dates
from ._workbook import CellBlock


def read_columns(
    path: object,
    columns: Sequence[object],
    options: Options,
    *,
    time: Sequence[object] = (),
    limits: bool = False,
    yes_no: object = None,
) -> list[NDArray[Any]]:
    """Return columns of numbers from the rows in which none of them is missing.

    Then follow, where asked for: the times; with `limits`, '<', '>' or '' for each cell of the
    first column; and the column `yes_no` as truth values.
    """
    chosen = [None if column is None else name_or_position(column, "column") for column in columns]
    timing = [name_or_position(column, "time") for column in time]
    asked = [] if yes_no is None else [name_or_position(yes_no, "column")]
    names = [name for name in (*chosen, *timing, *asked) if isinstance(name, str)]
    with open_table(path, options, names) as table:
        if [*chosen, *timing, *asked] == [None] and not table.headed and len(table.sample) == 1:
            return _single_row(table, limits)
        valued, timed, answered = ([*map(table.find, some)] for some in (chosen, timing, asked))
        if len({*valued, *timed, *answered}) < len(valued + timed + answered):
            what = "the values and the times must be" if timed else "choose"
            raise TableError(f"{what} different columns")
        readers: list[Column[Any]] = [
            Numbers(table, position, limits=limits and position == valued[0]) for position in valued
        ]
        if timed:
            roles = find_roles(table, timed)
            readers.append(Dates(table, roles) if roles else Numbers(table, timed[0]))
        marks: list[list[NDArray[Any]]] = []
        for block, kept in measurements(table, valued):
            for reader in readers:
                reader.extend(block, kept)
            marks.append([sides(block, valued[0])[kept]] if limits else [])
            marks[-1] += [answers(table, block, kept, position) for position in answered]
        arrays = [reader.finish() for reader in readers]
        if not arrays[0].size:
            raise TableError(f"{table.place(table.start, valued[0])}: there are no values")
        warn_of_codes(table, valued[0], arrays[0])
        if timed and isinstance(readers[-1], Numbers):
            arrays[-1] = serial_dates(table, timed[0], arrays[-1])
        return arrays + [np.concatenate(parts) for parts in zip(*marks, strict=True)]


def _single_row(table: Table, limits: bool) -> list[NDArray[Any]]:
    """Read a file that is one line of numbers."""
    row = table.sample[0]
    end = max(place for place, cell in enumerate(row.cells, 1) if cell != "")
    block = CellBlock([Row(row.line, [cell]) for cell in row.cells[:end]])
    kept, numbers = ~block.cells(0).missing(table.options), Numbers(table, 0, limits=limits)
    numbers.extend(block, kept)
    values: Floats = numbers.finish()
    warn_of_codes(table, 0, values)
    return [values, sides(block, 0)[kept]] if limits else [values]
