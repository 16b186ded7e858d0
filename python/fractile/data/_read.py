"""Reads measurements from text files and workbooks."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.checks import unknown
from .._support.errors import InputError
from .._tables import Options, read_columns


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
    first_row: int | None = None,
    last_row: int | None = None,
    missing: str | float | Iterable[str | float] | None = None,
    flags: str | Iterable[str] | None = None,
) -> NDArray[np.float64]:
    """Read a column of numbers from a text file, such as CSV, or from a workbook.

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
        first_row: The line on which the values begin, counted from 1.
        last_row: The line on which they end.
        missing: Cells to leave out, such as ``"n/a"``, ``-999``, or ``""`` for gaps. A flag
            named here leaves out every value that carries it.
        flags: Marks beside a number that are to be ignored, such as ``"*"`` in ``40.2*``.

    Returns:
        The values in the file's order. A warning tells of any that look like a code for a
        missing value.

    Raises:
        InputError: The file can't be read, or a cell is ambiguous or not a number.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("cubes.csv").write_text("Cube;Strength (MPa)\\nA;31,5\\nB;n/a\\nC;29\\n")
        >>> fr.data.read_column("cubes.csv", "strength", missing="n/a").tolist()
        [31.5, 29.0]
    """
    options = Options(
        sheet=sheet,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        thousands=thousands,
        header=header,
        first_row=first_row,
        last_row=last_row,
        missing=missing,
        flags=flags,
    )
    return read_columns(path, [column], options)[0]


def read_record(
    path: str | os.PathLike[str],
    column: str | int,
    time: str | int | Sequence[str | int],
    *,
    dayfirst: bool | None = None,
    yearfirst: bool | None = None,
    first_year: int | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    thousands: str | None = None,
    header: int | None = None,
    first_row: int | None = None,
    last_row: int | None = None,
    missing: str | float | Iterable[str | float] | None = None,
    flags: str | Iterable[str] | None = None,
) -> tuple[NDArray[Any], NDArray[np.float64]]:
    """Read a column of readings and their times. A missing value takes its time with it.

    Args:
        path: The file.
        column: The heading or position of the readings.
        time: The column of the times, or a list of the columns over which they are split, such as
            ``["Date", "Time"]`` or ``["YY", "MM", "DD", "hh"]``.
        dayfirst: Whether 01/02/2024 is in February, where no other date shows it.
        yearfirst: Whether 20/01/13 is in 2020, where its heading does not say.
        first_year: The earliest year that two digits may stand for. It is 1930 unless given.
        sheet: A workbook's sheet, by name or by position from 0.
        encoding: The code page of a text file.
        delimiter: One character, ``"tab"`` or ``"space"``.
        decimal: ``"."`` or ``","``.
        thousands: The mark between groups of digits, as in `read_column`.
        header: The line of the headings, counted from 1, or 0 if there are none.
        first_row: The line on which the values begin, counted from 1.
        last_row: The line on which they end.
        missing: Cells to leave out, as in `read_column`.
        flags: Marks beside a number that are to be ignored, as in `read_column`.

    Returns:
        ``(times, values)`` in the file's order. Dates are ``datetime64[us]``, in UTC if they
        have a zone. Plain numbers, such as years or seconds, are floats.

    Raises:
        InputError: The file can't be read, or a cell is ambiguous or not a number or date.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("rain.csv").write_text("Year,Month,Day,Rain\\n2020,12,31,4.2\\n")
        >>> times, values = fr.data.read_record("rain.csv", "Rain", ["Year", "Month", "Day"])
        >>> print(times[0], values[0])
        2020-12-31T00:00:00.000000 4.2
    """
    parts = list(time) if isinstance(time, (list, tuple, range)) else [time]
    if time is None or not parts:
        raise InputError("time must name the column of times; read_column reads values alone")
    options = Options(
        sheet=sheet,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        thousands=thousands,
        header=header,
        first_row=first_row,
        last_row=last_row,
        missing=missing,
        flags=flags,
        dayfirst=dayfirst,
        yearfirst=yearfirst,
        first_year=first_year,
    )
    values, times = read_columns(path, [column], options, time=parts)
    return times, values


def read_censored(
    path: str | os.PathLike[str], column: str | int | None = None, **options: Any
) -> tuple[NDArray[np.float64], NDArray[np.str_]]:
    """Read a column in which some values are limits, such as ``>2e6`` or ``<0.5``.

    The sign may also stand alone in the column before the value.

    Args:
        path: The file.
        column: The heading or position of the values.
        **options: Those of `read_column`.

    Returns:
        ``(values, censored)``, as `fit` takes them. ``censored`` holds ``">"`` or ``"<"`` for
        each limit, and ``""`` for each value that was measured.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("lives.csv").write_text("cycles\\n410000\\n>2e6\\n")
        >>> values, censored = fr.data.read_censored("lives.csv")
        >>> values.tolist(), censored.tolist()
        ([410000.0, 2000000.0], ['', '>'])
    """
    known = read_column.__kwdefaults__ or {}
    if strange := [name for name in options if name not in known]:
        raise unknown("option", strange[0], list(known))
    values, censored = read_columns(path, [column], Options(**options), limits=True)
    return values, censored
