"""Reads columns of measurements, and their times."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.checks import Floats
from ._cells import Row
from ._columns import Column, Numbers, warn_of_codes
from ._counted_times import PlainTimes, counted_times
from ._limits import Limits, Marking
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
    marking: Marking | None = None,
    codes: bool = True,
) -> list[NDArray[Any]]:
    """Return columns of numbers from the rows in which none of them is missing.

    Then follow, where asked for: the times; with `limits`, '<', '>' or '' for each cell of the
    first column. A caller that tells of codes for missing values itself turns `codes` off.
    """
    chosen = [None if column is None else name_or_position(column, "column") for column in columns]
    timing = [name_or_position(column, "time") for column in time]
    asked = [name_or_position(marking.column, "column")] if marking else []
    names = [name for name in (*chosen, *timing, *asked) if isinstance(name, str)]
    with open_table(path, options, names) as table:
        if [*chosen, *timing, *asked] == [None] and not table.headed and len(table.sample) == 1:
            return _single_row(table, limits, codes)
        valued, timed, answered = ([*map(table.find, some)] for some in (chosen, timing, asked))
        if len({*valued, *timed, *answered}) < len(valued + timed + answered):
            what = "the values and the times must be" if timed else "choose"
            raise TableError(f"{what} different columns")
        readers: list[Column[Any]] = [
            Numbers(table, position, limits=limits and position == valued[0]) for position in valued
        ]
        if timed:
            readers.append(_time_reader(table, timed))
        limited, signs = Limits(table, valued[0]), []
        for block, measured in measurements(table, valued):
            kept = limited.without_missing(block, measured)
            for reader in readers:
                reader.extend(block, kept)
            if limits:
                signs.append(limited.signs(block, kept, marking))
            else:
                limited.refuse(block, kept)
        arrays = [reader.finish() for reader in readers]
        if not arrays[0].size:
            raise TableError(f"{table.place(table.start, valued[0])}: there are no values")
        if codes:
            warn_of_codes(table, valued[0], arrays[0])
        if timed and isinstance(readers[-1], Numbers):
            arrays[-1] = serial_dates(table, timed[0], arrays[-1])
        return [*arrays, np.concatenate(signs)] if limits else arrays


def _time_reader(table: Table, positions: Sequence[int]) -> Column[Any]:
    if len(positions) == 1 and (counted := counted_times(table, positions[0])):
        return counted
    roles = find_roles(table, positions)
    return Dates(table, roles) if roles else PlainTimes(table, positions[0])


def _single_row(table: Table, limits: bool, codes: bool) -> list[NDArray[Any]]:
    """Read a file that is one line of numbers."""
    row = table.sample[0]
    end = max(place for place, cell in enumerate(row.cells, 1) if cell != "")
    block = CellBlock([Row(row.line, [cell]) for cell in row.cells[:end]])
    kept, numbers = ~block.cells(0).missing(table.options), Numbers(table, 0, limits=limits)
    numbers.extend(block, kept)
    values: Floats = numbers.finish()
    if codes:
        warn_of_codes(table, 0, values)
    return [values, Limits(table, 0).signs(block, kept)] if limits else [values]
