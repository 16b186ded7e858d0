"""Collects a column of numbers or dates.

A cell like 1,234 or 01/02/2024 has two readings. Both are kept until a cell rules one out.
"""

from __future__ import annotations

import abc
import array
import datetime
import math
from collections.abc import Callable
from typing import Any, NoReturn, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._support.checks import shown
from ._cells import Cell, as_text, number
from ._dates import instant, instants, match_date, microseconds
from ._options import Option, TableError
from ._table import Table

# Gives a block's column for a NumPy type and a decimal mark, or None if it does not fit them.
Loader: TypeAlias = Callable[[str, str], "NDArray[Any] | None"]


class Column(abc.ABC):
    """A column's values under each reading that is still possible."""

    def __init__(self, table: Table, position: int, readings: list[Any], code: str) -> None:
        self.table, self.position = table, position
        self._values: dict[Any, array.array[Any]] = {key: array.array(code) for key in readings}
        # The first cell whose readings differ, and the cell that ruled one out.
        self._doubt: tuple[int, Cell] | None = None
        self._proof: tuple[int, Cell] | None = None

    def add(self, line: int, cell: Cell) -> None:
        """Append a cell, or refuse it."""
        found = {key: self._read(cell, key) for key in self._values}
        if all(value is None for value in found.values()):
            self._refuse(line, cell)
        for key, value in found.items():
            if value is None:
                del self._values[key]
                self._proof = line, cell
            else:
                self._values[key].append(value)
        if self._doubt is None and len(self._values) > 1 and len(set(found.values())) > 1:
            self._doubt = line, cell

    def extend(self, found: dict[Any, NDArray[Any]]) -> None:
        """Append what `load` returned."""
        for key, values in self._values.items():
            values.frombytes(found[key].astype(values.typecode).tobytes())

    @abc.abstractmethod
    def load(self, loader: Loader) -> dict[Any, NDArray[Any]] | None:
        """Read a whole block, unless it needs a look at each cell."""

    @abc.abstractmethod
    def finish(self) -> NDArray[Any]:
        """Return the values, or refuse a column that is still ambiguous."""

    @abc.abstractmethod
    def _read(self, cell: Cell, reading: Any) -> float | None: ...

    @abc.abstractmethod
    def _refuse(self, line: int, cell: Cell) -> NoReturn: ...

    def _about(self, line: int, cell: Cell) -> str:
        return f"{self.table.place(line, self.position)}: {shown(as_text(cell))}"

    def _refuse_mixture(self, line: int, cell: Cell) -> None:
        if self._proof is not None:
            raise TableError(
                f"{self._about(line, cell)} is written otherwise than {shown(self._proof[1])} on "
                f"line {self._proof[0]}; write both the same way"
            )


class Numbers(Column):
    """Numbers, read with a decimal point or a decimal comma."""

    def __init__(self, table: Table, position: int) -> None:
        super().__init__(table, position, list(table.options.decimal or ".,"), "d")
        # 987 beside 1.234 suggests that the point separates thousands.
        self._has_hundreds = False

    def add_gap(self) -> None:
        """Append NaN."""
        for values in self._values.values():
            values.append(math.nan)

    def load(self, loader: Loader) -> dict[Any, NDArray[Any]] | None:
        marks = list(self._values)
        mark = marks[0] if len(marks) == 1 else self._doubt and self._likely_mark()
        values = loader("f8", mark) if mark else loader("i8", ".")
        if values is None or not np.isfinite(values).all():
            return None
        if np.isin(values, list(self.table.options.missing_numbers)).any():
            return None
        if mark:
            self._values = {mark: self._values[mark]}
            self._proof = self._proof or self._doubt
        else:
            self._has_hundreds |= bool((np.abs(values) >= 100).any())
        return dict.fromkeys(self._values, values)

    def finish(self) -> NDArray[Any]:
        mark: str | None = next(iter(self._values))
        if len(self._values) > 1 and self._doubt is not None:
            mark = self._likely_mark()
            if mark is None:
                text = as_text(self._doubt[1])
                written = "," if "," in text else "."
                raise TableError(
                    f"{self._about(*self._doubt)} is ambiguous; give ",
                    Option("decimal", written),
                    f" if it is {number(text, written):g}, or ",
                    Option("thousands", written),
                    f" if it is {number(text.replace(written, ''), written):g}",
                )
        return np.frombuffer(self._values[mark], np.float64)

    def _likely_mark(self) -> str | None:
        """Return the decimal mark that the rest of the file shows, for a cell like 1,234."""
        marks, delimiter = self.table.marks, self.table.sheet.delimiter
        if self._doubt and "," in str(self._doubt[1]):
            if marks == {","}:
                return ","
            return "." if marks == {"."} and delimiter == "," else None
        if "," in marks or (not marks and (delimiter == ";" or self._has_hundreds)):
            return None
        return "."

    def _read(self, cell: Cell, reading: Any) -> float | None:
        if isinstance(cell, str):
            value = number(cell, reading, self.table.options.thousands)
            whole = cell.lstrip("-").isdigit()
        else:
            value = cell if isinstance(cell, float) and math.isfinite(cell) else None
            whole = True
        if whole and value is not None and abs(value) >= 100:
            self._has_hundreds = True
        return value

    def _refuse(self, line: int, cell: Cell) -> NoReturn:
        text, about = as_text(cell), self._about(line, cell)
        if isinstance(cell, datetime.datetime):
            raise TableError(f"{about} is a date, not a number; type the number again")
        if text.startswith("="):
            raise TableError(
                f"{about} is a formula without a saved value; open the file in a spreadsheet "
                "program and save it"
            )
        if any(number(text, mark) is not None for mark in ".,"):
            self._refuse_mixture(line, cell)
            marks = Option("decimal"), " and ", Option("thousands")
            raise TableError(f"{about} is not a number with the given marks; check ", *marks)
        remedy: list[object] = [Option("missing", text), " if it stands for no value"]
        if any(row.line == line for row in self.table.sample[:2]):
            remedy += [", or ", Option("header", line), " if it is a heading"]
        raise TableError(f"{about} is not a number; correct it, or give ", *remedy)


class Dates(Column):
    """Dates, read with the day or the month first."""

    def __init__(self, table: Table, position: int) -> None:
        given = table.options.dayfirst
        super().__init__(table, position, [True, False] if given is None else [given], "q")
        self._zoned: bool | None = None

    def add(self, line: int, cell: Cell) -> None:
        super().add(line, cell)
        zoned = _has_zone(cell)
        if self._zoned not in (None, zoned):
            raise TableError(f"{self._about(line, cell)}: give all times a zone, or none")
        self._zoned = zoned

    def load(self, loader: Loader) -> dict[Any, NDArray[Any]] | None:
        cells = loader("U40", ".")
        if cells is None or len(cells[0]) == 40 or _has_zone(str(cells[0])) != self._zoned:
            return None
        found = {}
        for key in self._values:
            if (values := instants(cells, self._day_first(str(cells[0]), key))) is None:
                return None
            found[key] = values
        if self._doubt is None and len(found) > 1 and (found[True] != found[False]).any():
            return None
        return found

    def finish(self) -> NDArray[Any]:
        if len(self._values) > 1 and self._doubt is not None:
            raise TableError(
                f"{self._about(*self._doubt)} may have the day or the month first; give ",
                Option("dayfirst", True),
                " or ",
                Option("dayfirst", False),
            )
        return np.frombuffer(next(iter(self._values.values())), "datetime64[us]")

    def _day_first(self, text: str, reading: bool) -> bool:
        # Where dates are written with points, the day comes first.
        return reading or (self.table.options.dayfirst is None and "." in text[:3])

    def _read(self, cell: Cell, reading: Any) -> int | None:
        if isinstance(cell, datetime.datetime):
            return microseconds(cell)
        text = as_text(cell)
        found = match_date(text)
        return None if found is None else instant(found, self._day_first(text, reading))

    def _refuse(self, line: int, cell: Cell) -> NoReturn:
        if any(self._read(cell, reading) is not None for reading in (True, False)):
            self._refuse_mixture(line, cell)
            raise TableError(f"{self._about(line, cell)} does not fit ", Option("dayfirst"))
        raise TableError(
            f"{self._about(line, cell)} is not a date; write it like 2024-01-31 or 2024-01-31 14:30"
        )


def _has_zone(cell: Cell) -> bool:
    found = match_date(cell) if isinstance(cell, str) else None
    return bool(found and found["zone"])


def is_marked_missing(cell: Cell, table: Table) -> bool:
    """Tell whether the caller has named this cell as one without a value."""
    options = table.options
    if isinstance(cell, str) and cell.casefold() in options.missing_texts:
        return True
    if not options.missing_numbers:
        return False
    if isinstance(cell, str):
        return any(
            number(cell, mark, "") in options.missing_numbers for mark in options.decimal or ".,"
        )
    return cell in options.missing_numbers
