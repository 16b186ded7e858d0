"""Reads a sheet of an xlsx workbook."""

from __future__ import annotations

import datetime
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any

from .._support.checks import shown, unknown
from ._cells import Aggregate, Cell, Row, folded, is_number, letters, matches
from ._options import HEAD_ROWS, Option, Options, TableError
from ._sheet import Block, Sheet

_MAX_UNPACKED = 256 * 2**20
_MAX_ROWS = 2**20
_MAX_CELLS = 10**7
_MAX_COLUMNS = 2**14
# A part of the largest size has fewer tags than this, unless they are empty.
_MAX_TAGS = 2**25
_CELL_TAG = re.compile(rb"<(?:\w+:)?c[\s/>]")
_AGGREGATE = re.compile(
    r"\b(?:AVERAGE|MEDIAN|SUM|SUBTOTAL|STDEV|VAR|MIN|MAX|COUNT)[A-Z.]*"
    r"\((?:\d+,)?\$?([A-Z]+)\$?(\d+):\$?\1\$?(\d+)\)"
)


class WorkbookSheet(Sheet):
    """A sheet, with the values that were saved for its formulas."""

    def __init__(self, title: str, rows: list[Row], options: Options) -> None:
        self._title, self._rows = title, rows
        self.head = _head(iter(rows), options)
        self.comments = []

    def blocks(self, start: int) -> Iterator[Block]:
        yield Block(row for row in self._rows if row.line >= start)

    def place(self, line: int, position: int, heading: str) -> str:
        column = f", column {shown(heading)}" if heading else ""
        return f"sheet {shown(self._title)}, cell {letters(position)}{line}{column}"


def read_workbook(content: bytes, options: Options, names: Sequence[str]) -> Sheet:
    """Return the sheet that is asked for, or the only one that can be meant."""
    try:
        _check_archive(content)
        _check_tags(content)
        # The library warns of styles and extensions, which have no bearing on values.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            values, formulas = (_load(content, saved) for saved in (True, False))
            title = _choose(values, options, names)
            sheet = WorkbookSheet(title, list(_rows(values[title], formulas[title])), options)
            sheet.epoch = values.epoch
            return sheet
    except TableError:
        raise
    except MemoryError:
        raise TableError("the workbook does not fit in memory; save the sheet as CSV") from None
    except Exception as error:  # A damaged archive can raise anything.
        raise TableError(
            f"the workbook is damaged ({shown(str(error))}); save it again as xlsx or CSV"
        ) from None


def _check_archive(content: bytes) -> None:
    try:
        members = zipfile.ZipFile(io.BytesIO(content)).infolist()
    except zipfile.BadZipFile:
        members = []
    if not any(re.fullmatch(r"xl/workbook\d*\.xml", member.filename) for member in members):
        raise TableError("this is not a text file or an intact xlsx workbook; save it as either")
    # zipfile never unpacks more than the size that a member declares.
    if sum(member.file_size for member in members) > _MAX_UNPACKED:
        raise TableError(
            f"the workbook unpacks to more than the limit of {_MAX_UNPACKED // 2**20} MiB; "
            "save the sheet as CSV"
        )


def _check_tags(content: bytes) -> None:
    """Refuse floods of empty tags, since the library builds a whole row before it hands it on."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    for name in (name for name in archive.namelist() if name.endswith(".xml")):
        tags = cells = 0
        with archive.open(name) as part:
            while chunk := part.read(2**18):
                tags += chunk.count(b"<") - chunk.count(b"</")
                in_one_row = "worksheets/" in name and b"row" not in chunk
                cells = cells + len(_CELL_TAG.findall(chunk)) if in_one_row else 0
                if cells > _MAX_COLUMNS or tags > _MAX_TAGS:
                    raise TableError(
                        f"the workbook exceeds the limit of {_MAX_COLUMNS:,} cells in a row or "
                        f"{_MAX_CELLS:,} in a sheet, counting empty ones; save the table as CSV"
                    )


def _load(content: bytes, saved: bool) -> Any:
    try:
        import openpyxl
    except ImportError:
        raise TableError(
            "reading a workbook needs openpyxl: pip install openpyxl, or save it as CSV"
        ) from None
    return openpyxl.load_workbook(
        io.BytesIO(content), read_only=True, data_only=saved, keep_links=False
    )


def _choose(book: Any, options: Options, names: Sequence[str]) -> str:
    titles: list[str] = [sheet.title for sheet in book.worksheets]
    if isinstance(options.sheet, int):
        if options.sheet >= len(titles):
            raise TableError(f"there is no sheet {options.sheet}; counting from 0: {shown(titles)}")
        return titles[options.sheet]
    if options.sheet is not None:
        alike = [title for title in titles if folded(title) == folded(options.sheet)]
        if options.sheet not in titles and len(alike) != 1:
            raise TableError(str(unknown("sheet", options.sheet, titles)))
        return options.sheet if options.sheet in titles else alike[0]

    def fitness(title: str) -> tuple[bool, ...]:
        head = _head(_rows(book[title]), options)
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


def _head(rows: Iterator[Row], options: Options) -> list[Row]:
    first = options.header or 1
    return list(itertools.islice((r for r in rows if r.line >= first and r.filled()), HEAD_ROWS))


def _rows(values: Any, formulas: Any = None) -> Iterator[Row]:
    # Some programs declare a wrong size, which would cut rows off.
    values.reset_dimensions()
    if formulas is not None:
        formulas.reset_dimensions()
    written = itertools.repeat(()) if formulas is None else formulas.iter_rows(values_only=True)
    count = 0
    for line, (saved, typed) in enumerate(zip(values.iter_rows(), written, strict=False), 1):
        count += len(saved)
        if line > _MAX_ROWS or count > _MAX_CELLS:
            raise TableError(
                f"the sheet exceeds the limit of {_MAX_ROWS:,} rows or {_MAX_CELLS:,} cells; "
                "save it as CSV"
            )
        pairs = enumerate(itertools.zip_longest(saved, typed))
        yield Row(line, [_cell(cell, formula, line, place) for place, (cell, formula) in pairs])


def _cell(cell: Any, formula: Any, line: int, position: int) -> Cell:
    value = cell.value
    formula = getattr(formula, "text", formula)
    if value is None:
        # A formula whose saved value is the empty text has that type.
        return "" if formula is None or cell.data_type == "str" else str(formula)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, (int, float)):
        found = _AGGREGATE.search(formula) if isinstance(formula, str) else None
        if found and found[1] == letters(position) and not int(found[2]) <= line <= int(found[3]):
            return Aggregate(value)
        return float(value)
    return value if isinstance(value, datetime.datetime) else str(value).strip()
