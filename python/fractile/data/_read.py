"""Reads measurements from text files and workbooks."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.errors import InputError
from .._tables import Options, read_series


def read_column(
    path: str | os.PathLike[str],
    column: str | int | None = None,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    thousands: str | None = None,
    header: int | None = None,
    missing: str | float | Iterable[str | float] | None = None,
) -> NDArray[np.float64]:
    """Read a column of numbers from a CSV, TSV, text or xlsx file.

    How the file is written is detected. The options settle what is ambiguous.

    Args:
        path: The file. Its content tells its kind, not its extension.
        column: A heading, in any case and with or without its unit, or a position from 0.
            It may be left out if only one column holds numbers.
        sheet: A workbook's sheet, by name or by position from 0.
        encoding: The code page of a text file.
        delimiter: One character, ``"tab"`` or ``"space"``.
        decimal: ``"."`` or ``","``.
        thousands: ``","``, ``"."``, ``"'"``, ``" "``, or ``""`` for none.
        header: The line of the headings, counted from 1, or 0 if there are none.
        missing: Cells to leave out, such as ``"n/a"``, ``-999``, or ``""`` for gaps.

    Raises:
        InputError: The file can't be read, or a cell is ambiguous or not a number.
    """
    options = Options(
        sheet=sheet,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        thousands=thousands,
        header=header,
        missing=missing,
    )
    return read_series(path, column, None, options)[0]


def read_record(
    path: str | os.PathLike[str],
    column: str | int,
    time: str | int,
    *,
    dayfirst: bool | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    thousands: str | None = None,
    header: int | None = None,
    missing: str | float | Iterable[str | float] | None = None,
) -> tuple[NDArray[Any], NDArray[np.float64]]:
    """Read readings and their times, and return ``(times, values)`` in the file's order.

    Dates become ``datetime64[us]``, in UTC if they have a zone. Numbers, such as years or
    seconds, become floats. ``dayfirst`` says how to read 01/02/2024 where no other date shows
    it. The other options are those of `read_column`; a missing value takes its time with it.

    Raises:
        InputError: The file can't be read, or a cell is ambiguous or not a number or date.
    """
    if time is None:
        raise InputError("time must name the column of times; read_column reads values alone")
    options = Options(
        sheet=sheet,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        thousands=thousands,
        header=header,
        missing=missing,
        dayfirst=dayfirst,
    )
    values, times = read_series(path, column, time, options)
    return times, values
