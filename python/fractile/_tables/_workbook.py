"""Reads a sheet of an xlsx, xlsb, xls or ods workbook."""

from __future__ import annotations

import datetime
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from .._core import Shapes, Workbook
from .._support.checks import shown, unknown
from .._support.errors import InputError
from ._block import Block, Mask
from ._cells import Aggregate, Cell, Row, as_text, folded, is_number, letters, matches
from ._options import HEAD_ROWS, Option, Options, TableError
from ._sheet import Sheet, head_of

_FUNCTION = r"\b(?:AVERAGE|MEDIAN|SUM|SUBTOTAL|STDEV|VAR|MIN|MAX|COUNT)[A-Z.]*\((?:\d+[,;])?"
# Cells of one column, as the range A2:A9, the list A2,A3 or the sum A2+A3.
_AGGREGATE = re.compile(
    rf"(?:{_FUNCTION}|^=?\(?)(?P<cells>(?P<column>[A-Z]+)\d{{1,7}}(?:[:,;+](?P=column)\d{{1,7}})+)"
    r"(?:\)|$)",
    re.I,
)
# The total row of an Excel table names a whole column, as in SUBTOTAL(101,Tests[Load]).
_TABLE_TOTAL = re.compile(rf"=?{_FUNCTION}\w*\[[^@#\[\]]+\]\)", re.I)
_ISO_SPAN = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_DAY = 86_400_000  # In milliseconds, the finest time that spreadsheets show.


class CellBlock(Block):
    """Rows whose cells are at hand, as numbers, dates or text."""

    def __init__(self, rows: list[Row]) -> None:
        self._rows = rows
        extents = [max((p for p, c in enumerate(r.cells, 1) if c != ""), default=0) for r in rows]
        super().__init__(np.array([row.line for row in rows]), np.array(extents), np.array(extents))

    def row(self, index: int) -> Row:
        return self._rows[index]

    def texts(self, position: int) -> list[str]:
        return [as_text(row.at(position)) for row in self._rows]

    def worded(self) -> Iterable[int]:
        rows = (enumerate(row.cells) for row in self._rows)
        return sorted({place for row in rows for place, c in row if c and isinstance(c, str)})

    def sums(self, position: int) -> Mask:
        return np.array([isinstance(row.at(position), Aggregate) for row in self._rows])

    def _shapes(self, position: int) -> Shapes:
        return Shapes([_without_mark(row.at(position)) for row in self._rows])


def _without_mark(cell: Cell) -> str:
    """Return a cell as text that every decimal mark reads alike, such as 1234e-3 for 1.234."""
    text = as_text(cell)
    if not isinstance(cell, float) or "." not in text:
        return text
    mantissa, _, exponent = text.partition("e")
    return f"{mantissa.replace('.', '')}e{int(exponent or 0) - len(mantissa.partition('.')[2])}"


class WorkbookSheet(Sheet):
    """A sheet, with the values that were saved for its formulas."""

    def __init__(self, title: str, rows: list[Row], options: Options) -> None:
        self._title, self._rows = title, rows[: options.last_row]
        self.head = head_of(self._filled, options)
        self.comments = []

    def _filled(self, start: int) -> Iterator[Row]:
        return (row for row in self._rows[start - 1 :] if row.filled())

    def blocks(self, start: int) -> Iterator[Block]:
        if rows := self._rows[start - 1 :]:
            yield CellBlock(rows)

    def place(self, line: int, position: int, heading: str) -> str:
        column = f", column {shown(heading)}" if heading else ""
        return f"sheet {shown(self._title)}, cell {letters(position)}{line}{column}"


def read_workbook(content: bytes, options: Options, names: Sequence[str]) -> Sheet:
    """Return the sheet that is asked for, or the only one that can be meant."""
    try:
        book = Workbook(content)
        title = _choose(book, options, names)
        sheet = WorkbookSheet(title, _rows(book, title), options)
        sheet.epoch = _epoch(book)
        return sheet
    except TableError:
        raise
    except InputError as error:
        raise TableError(str(error)) from None
    except MemoryError:
        raise TableError("the workbook does not fit in memory; save the sheet as CSV") from None


def _choose(book: Workbook, options: Options, names: Sequence[str]) -> str:
    titles = book.titles()
    if not titles:
        raise TableError("the workbook has no sheet with cells; save the table as xlsx or CSV")
    if isinstance(options.sheet, int):
        if options.sheet >= len(titles):
            raise TableError(f"there is no sheet {options.sheet}; counting from 0: {shown(titles)}")
        return titles[options.sheet]
    if options.sheet is not None:
        alike = [title for title in titles if folded(title) == folded(options.sheet)]
        if options.sheet not in titles and len(alike) != 1:
            raise TableError(str(unknown("sheet", options.sheet, titles)))
        return options.sheet if options.sheet in titles else alike[0]
    if len(titles) == 1:
        return titles[0]

    def fitness(title: str) -> tuple[bool, ...]:
        head = WorkbookSheet(
            title, _rows(book, title, options.header or 1, HEAD_ROWS), options
        ).head
        named = any(matches(name, row.cells) for row in head for name in names)
        numeric = any(is_number(cell) for row in head for cell in row.cells)
        return named and numeric, named, numeric, bool(head)

    ranks = {title: fitness(title) for title in titles}
    best = [title for title in titles if ranks[title] == max(ranks.values())]
    if len(best) > 1 and any(ranks[best[0]]):
        raise TableError(
            f"the table may be on any of {shown(best)}; give ", Option("sheet", best[0])
        )
    return best[0]


def _epoch(book: Workbook) -> datetime.datetime:
    try:
        return datetime.datetime.fromisoformat(book.epoch()[:10])
    except ValueError:
        raise TableError(
            f"the workbook is damaged (its days count from {shown(book.epoch())}); "
            "save it again as xlsx or CSV"
        ) from None


def _rows(book: Workbook, title: str, first: int = 1, count: int | None = None) -> list[Row]:
    """Return the rows from line 1, of which `count` from the line `first` on are filled."""
    rows, times, formulas = book.read(title, first - 1, count)
    epoch = _epoch(book)
    for row, position, kind in times:
        try:
            rows[row][position] = _time(rows[row][position], kind, epoch)
        except (OverflowError, TypeError, ValueError):
            # What a spreadsheet gives for a date beyond its calendar.
            rows[row][position] = "#VALUE!"
    for row, position, formula in formulas:
        value = rows[row][position]
        if isinstance(value, float) and _sums_up(formula, row + 1, position):
            rows[row][position] = Aggregate(value)
    return list(map(Row, itertools.count(1), rows))


def _sums_up(formula: str, line: int, position: int) -> bool:
    # An ods file writes of:=SUM([.$A$2:.$A$9]).
    plain = re.sub(r"^\w+:(?==)|[$\s]|\[\.|(?<=:)\.|(?<=\d)\](?=.)|\]$", "", formula)
    found = _AGGREGATE.search(plain)
    if not found or found["column"].upper() != letters(position):
        return bool(_TABLE_TOTAL.fullmatch(formula))
    lines = list(map(int, re.findall(r"\d+", found["cells"])))
    return not min(lines) <= line <= max(lines)


def _time(value: Any, kind: str, epoch: datetime.datetime) -> Cell:
    """Return a date as such, and a time of day or a span of time as text."""
    if kind == "iso date":
        try:
            return datetime.datetime.fromisoformat(value)
        except ValueError:
            return str(value)
    if kind == "iso span":
        if not (found := _ISO_SPAN.fullmatch(value)):
            return str(value)
        days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
        value = (days + (hours + (minutes + seconds / 60) / 60) / 24) * (-1 if found[1] else 1)
    elapsed = round(value * _DAY)
    if kind != "date" or 0 <= elapsed < _DAY:
        return _clock(elapsed)
    if epoch.year == 1899 and 0 < value < 60:
        # Excel counts a 29 February 1900, which there never was.
        elapsed += _DAY
    return epoch + datetime.timedelta(milliseconds=elapsed)


def _clock(elapsed: int) -> str:
    seconds, rest = divmod(abs(elapsed), 1000)
    text = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return ("-" if elapsed < 0 else "") + text + (f".{rest:03}000" if rest else "")
