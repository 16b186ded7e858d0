"""Reads a column of measurements, and their times."""

from __future__ import annotations

import datetime
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.checks import shown
from ._cells import SUMMARY, Aggregate, Row, as_text
from ._columns import Column, Dates, Numbers, is_marked_missing
from ._dates import match_date
from ._options import Option, Options, TableError, name_or_position
from ._plain import read_plain
from ._table import Table, open_table


def read_series(
    path: object, column: object, time: str | int | None, options: Options
) -> list[NDArray[Any]]:
    """Return the values, followed by their times if that column is given."""
    chosen = None if column is None else name_or_position(column, "column")
    if time is not None:
        time = name_or_position(time, "time")
    names = [name for name in (chosen, time) if isinstance(name, str)]
    with open_table(path, options, names) as table:
        if chosen is None and time is None and not table.headed and len(table.sample) == 1:
            return [_single_row(table)]
        columns: list[Column] = [Numbers(table, table.find(chosen))]
        if time is not None:
            columns.append(_times(table, table.find(time)))
            if columns[0].position == columns[1].position:
                raise TableError("the values and the times must be different columns")
        _fill(table, columns)
        arrays = [column.finish() for column in columns]
        if not arrays[0].size:
            raise TableError(
                f"{table.place(table.start, columns[0].position)}: there are no values"
            )
        if time is not None and isinstance(columns[1], Numbers):
            arrays[1] = _serial_dates(table, columns[1].position, arrays[1])
        return arrays


def _single_row(table: Table) -> NDArray[np.float64]:
    """Read a file that is one line of numbers."""
    row, numbers = table.sample[0], Numbers(table, 0)
    for position, cell in enumerate(row.cells):
        numbers.position = position
        later = any(other != "" for other in row.cells[position:]) if cell == "" else True
        if later and not is_marked_missing(cell, table):
            numbers.add(row.line, cell)
    return numbers.finish()


def _times(table: Table, position: int) -> Column:
    first = next((cell for row in table.sample if (cell := row.at(position)) != ""), "")
    text = as_text(first)
    dated = isinstance(first, datetime.datetime) or match_date(text) or ":" in text
    return (Dates if dated else Numbers)(table, position)


def _serial_dates(table: Table, position: int, days: NDArray[np.float64]) -> NDArray[Any]:
    """Turn numbers into dates if they are a spreadsheet's dates that have lost their format."""
    epoch = table.sheet.epoch
    tomorrow = (datetime.datetime.now() - epoch).days + 2
    dated = re.match(r"(?:date|datum|fecha|timestamp)", table.headings[position], re.I)
    # Smaller numbers may be years.
    if not dated or days.min() < 10_000 or days.max() > tomorrow:
        return days
    elapsed = np.rint(days * 86_400_000).astype("timedelta64[ms]")
    return np.asarray(np.datetime64(epoch, "us") + elapsed)


def _fill(table: Table, columns: list[Column]) -> None:
    position = columns[0].position
    # Empty cells are a gap only if a value follows; otherwise the column is just shorter.
    gap = None
    for index, block in enumerate(table.sheet.blocks(table.start)):
        if index and gap is None and read_plain(table, block.text, columns):
            continue
        for row in block.rows:
            if not row.filled():
                continue
            table.check_width(row)
            cell = row.at(position)
            if is_marked_missing(cell, table):
                continue
            if cell == "":
                gap = gap or row.line
            elif _is_measurement(table, row, position):
                if gap is not None:
                    raise TableError(
                        f"{table.place(gap, position)} is empty, but values follow; fill it, or "
                        "leave gaps out with ",
                        Option("missing", ""),
                    )
                for column in columns:
                    column.add(row.line, row.at(column.position))


def _is_measurement(table: Table, row: Row, position: int) -> bool:
    """Refuse a row that sums up the others or is commented out, unless told to leave it out."""
    for place, label in enumerate(row.cells):
        if place == position or not isinstance(label, str):
            continue
        kind = _label_kind(label, place)
        # A column may say 'max' or '#1' in every row.
        if kind and kind != _label_kind(as_text(table.sample[0].at(place)), place):
            if is_marked_missing(label, table):
                return False
            raise TableError(
                f"{table.place(row.line, place)}: {shown(label)} looks like {kind}, not a "
                "measurement; rename it, or leave its row out with ",
                Option("missing", label),
            )
    if isinstance(row.at(position), Aggregate):
        raise TableError(
            f"{table.place(row.line, position)} is a formula that sums up the column, not a "
            "measurement; move it to another column"
        )
    return True


def _label_kind(label: str, position: int) -> str:
    if position == 0 and label.startswith("#") and not label.isupper():
        return "a comment"
    return "a summary" if label[:1].isalpha() and SUMMARY.fullmatch(label) else ""
