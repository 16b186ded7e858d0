"""Opens a file as a table, and finds its columns."""

from __future__ import annotations

import contextlib
import functools
import os
from collections.abc import Iterator, Sequence

from .._support.checks import shown, unknown
from .._support.errors import InputError
from ._cells import Row, is_number, letters, matches, number
from ._layout import find_layout
from ._options import Option, Options, TableError
from ._sheet import Sheet
from ._text import TextSheet

MAX_BYTES = 512 * 2**20


class Table:
    """A sheet whose headings are known."""

    def __init__(self, sheet: Sheet, options: Options, names: Sequence[str]) -> None:
        self.sheet, self.options = sheet, options
        headings, self.start = find_layout(sheet, options, names)
        self.sample = [row for row in sheet.head if row.line >= self.start]
        self.headed = bool(headings)
        if sheet.delimiter:
            self.width = len(headings or self.sample[0].cells)
        else:
            self.width = max([len(headings), *(len(row.cells) for row in self.sample)])
        self.headings = headings + [""] * (self.width - len(headings))

    def place(self, line: int, position: int) -> str:
        """Name a cell."""
        return self.sheet.place(line, position, "".join(self.headings[position : position + 1]))

    def check_width(self, row: Row) -> None:
        """Refuse a row whose cells may have slipped out of their columns."""
        count, delimiter = len(row.cells), self.sheet.delimiter
        if delimiter and count > self.width and any(cell != "" for cell in row.cells[self.width :]):
            remedy = "quote cells that hold the delimiter"
            if delimiter == ",":
                remedy = "decimal commas need quotes, or semicolons between the cells"
        elif delimiter == " " and 0 < count < self.width:
            remedy = "spaces don't show which cell is empty"
        else:
            return
        raise TableError(
            f"line {row.line} has {count} cells where the table has {self.width}; {remedy}. "
            "If the layout was mistaken, give ",
            Option("delimiter"),
            " or ",
            Option("header"),
        )

    @functools.cached_property
    def marks(self) -> set[str]:
        """The decimal marks that the first rows show beyond doubt."""
        return {
            mark
            for row in self.sample
            for cell in row.cells
            for mark, other in (".,", ",.")
            if isinstance(cell, str)
            and number(cell, mark) is not None
            and number(cell, other) is None
        }

    def find(self, column: str | int | None) -> int:
        """Return the position of a column, or of the only one with numbers."""
        names = [heading or letters(place) for place, heading in enumerate(self.headings)]
        if isinstance(column, int):
            if column >= self.width:
                raise TableError(f"there is no column {column}; counting from 0: {shown(names)}")
            return column
        if column is None:
            found = [
                position
                for position in range(self.width)
                if any(is_number(row.at(position)) for row in self.sample)
            ]
            if len(found) == 1 or self.width == 1:
                return found[0] if found else 0
            if not found:
                raise TableError("no column holds numbers; check ", Option("delimiter"))
            listed = [names[position] for position in found]
            raise TableError(f"the columns {shown(listed)} hold numbers; give ", Option("column"))
        found = matches(column, self.headings)
        if not self.headed and column in names:
            return names.index(column)
        if len(found) > 1:
            raise TableError(
                f"{shown(column)} fits the columns {', '.join(map(letters, found[:12]))}; rename "
                f"one, or give its whole heading or its position from 0, such as {found[0]}"
            )
        if found:
            return found[0]
        message = str(unknown("column", column, names)).removesuffix("?")
        if self.sheet.guessed and not column.isascii():
            raise TableError(f"{message}. The file is not UTF-8; give its ", Option("encoding"))
        if not self.headed:
            raise TableError(f"{message}. No headings were found; see ", Option("header"))
        raise TableError(str(unknown("column", column, names)))


@contextlib.contextmanager
def open_table(path: object, options: Options, names: Sequence[str]) -> Iterator[Table]:
    """Open a table in which these names are wanted. Messages begin with the path."""
    if not isinstance(path, (str, os.PathLike)) or "\0" in os.fsdecode(path):
        raise InputError(f"expected the path of a file, not {shown(path)}")
    name = os.fsdecode(path)
    try:
        yield Table(_sheet(name, options, names), options, names)
    except OSError as error:
        raise InputError(f"can't read {name}: {error.strerror or error}") from error
    except TableError as error:
        raise TableError(f"{name}: ", *error.args) from None


def _sheet(path: str, options: Options, names: Sequence[str]) -> Sheet:
    with open(path, "rb") as stream:
        fits = os.fstat(stream.fileno()).st_size <= MAX_BYTES
        content = stream.read(MAX_BYTES + 1) if fits else b""
    if not fits or len(content) > MAX_BYTES:
        raise TableError(f"the table is larger than the limit of {MAX_BYTES // 2**20} MiB")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise TableError("this is an old or encrypted workbook; save it as plain xlsx or CSV")
    if content.startswith(b"PK\3\4"):
        from ._workbook import read_workbook

        return read_workbook(content, options, names)
    return TextSheet(content, options, names)
