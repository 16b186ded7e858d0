"""Opens a file as a table, and finds its columns."""

from __future__ import annotations

import contextlib
import functools
import gzip
import io
import os
import re
import warnings
import zlib
from collections.abc import Iterator, Sequence
from typing import IO, cast

from .._support.checks import shown, unknown
from .._support.errors import InputError
from .._support.reading import read_past
from ._cells import (
    as_text,
    flagged,
    is_dashes,
    is_entry,
    is_number,
    is_value,
    letters,
    matches,
    number,
)
from ._decode import check_size
from ._layout import find_layout
from ._options import Option, Options, TableError, TableWarning, Typed
from ._sheet import Sheet
from ._text import TextSheet
from ._workbook import read_workbook

# A workbook, or what comes through a pipe, is held in memory whole.
_MAX_HELD = 512 * 2**20
_OPTIONAL = re.compile("flag|remark|note|comment", re.I)


class Table:
    """A sheet whose headings are known."""

    def __init__(self, sheet: Sheet, options: Options, names: Sequence[str]) -> None:
        self.sheet, self.options = sheet, options
        header, units, self.start, self.headed = find_layout(sheet, options, names)
        self.sample = [row for row in sheet.head if row.line >= self.start]
        # The rows that stand again between files that were joined.
        self.repeated = [row.cells for row in (header, *units) if row and self.headed]
        headings = [" ".join(as_text(cell).split()) for cell in header.cells] if header else []
        if sheet.delimiter:
            self.width = len(headings) or sheet.width or len(self.sample[0].cells)
        else:
            self.width = max([len(headings), *(len(row.cells) for row in self.sample)])
        self.headings = headings + [""] * (self.width - len(headings))
        self.warnings: list[tuple[object, ...]] = []
        if header and options.header and not any(matches(name, headings) for name in names):
            below = self.sample[0].cells if self.sample else []
            if is_value(header.at(0)) and [*map(is_value, header.cells)] == [*map(is_value, below)]:
                self.warn(
                    f"line {header.line} was taken for headings, but looks like values; if it is, "
                    "give ",
                    Option("first_row", header.line),
                    " in place of ",
                    Option("header"),
                )

        if sheet.delimiter == "," and self.headed and self.sample:
            self._check_headings(max(len(row.cells) for row in self.sample))

    def _check_headings(self, widest: int) -> None:
        """A comma within a heading, as in 'Load, kN', moves all later ones."""
        spare = [name for name in self.headings[widest:] if name and not _OPTIONAL.search(name)]
        if spare and widest > 1:
            self.warn(
                f"there are {self.width} headings, but no row has more than {widest} cells; if a "
                "heading holds a comma, put it in quotes, or else the wrong column may be read"
            )

    def warn(self, *pieces: object) -> None:
        """Note a doubt, which is told once the table has been read."""
        self.warnings.append(pieces)

    def place(self, line: int, position: int) -> str:
        """Name a cell."""
        return self.sheet.place(line, position, "".join(self.headings[position : position + 1]))

    def holds_values(self, position: int) -> bool:
        """Tell whether most filled cells among a column's first are numbers or dates."""
        cells = [cell for row in self.sample if (cell := row.at(position)) != ""]
        return 2 * sum(is_entry(cell) or is_dashes(cell) for cell in cells) > len(cells)

    @functools.cached_property
    def least_width(self) -> int:
        """The columns that a row must fill: all but those of flags or remarks at its end."""
        width = self.width
        while width > 1 and not self.holds_values(width - 1):
            worded = any(row.at(width - 1) != "" for row in self.sample)
            if not (worded or _OPTIONAL.search(self.headings[width - 1])):
                break
            width -= 1
        return width if self.holds_values(width - 1) else self.width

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
        if isinstance(column, Typed) and not matches(column, self.headings):
            column = int(column)
        if isinstance(column, int):
            if column >= self.width:
                raise TableError(f"there is no column {column}; counting from 0: {shown(names)}")
            return column
        if column is None:
            return self._only(names)
        found = matches(column, self.headings)
        if not self.headed and column in (lettered := list(map(letters, range(self.width)))):
            return lettered.index(column)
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
        if not any(self.headings):
            raise TableError(
                f"{message}. No headings were found; give the column's position from 0, or the "
                "line of the headings as ",
                Option("header"),
            )
        raise TableError(str(unknown("column", column, names)))

    def _only(self, names: list[str]) -> int:
        columns = [[row.at(position) for row in self.sample] for position in range(self.width)]
        found = [place for place, cells in enumerate(columns) if any(map(is_number, cells))] or [
            place for place, cells in enumerate(columns) if any(flagged(str(c))[1] for c in cells)
        ]
        if len(found) == 1 or self.width == 1:
            return found[0] if found else 0
        if not found:
            raise TableError("no column holds numbers; check ", Option("delimiter"))
        listed = [names[position] for position in found]
        raise TableError(f"the columns {shown(listed)} hold numbers; give ", Option("column"))


@contextlib.contextmanager
def open_table(path: object, options: Options, names: Sequence[str]) -> Iterator[Table]:
    """Open a table in which these names are wanted. Messages begin with the path."""
    if not isinstance(path, (str, os.PathLike)) or "\0" in os.fsdecode(path):
        raise InputError(f"expected the path of a file, not {shown(path)}")
    name = os.fsdecode(path)
    try:
        with open(name, "rb") as stream:
            yield (table := _table(_sheet(stream, options, names), options, names))
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"can't unpack {name}, which is damaged: {error}") from error
    except OSError as error:
        raise InputError(f"can't read {name}: {error.strerror or error}") from error
    except TableError as error:
        raise TableError(f"{name}: ", *error.args) from None
    for pieces in table.warnings:
        # Above this are contextlib, the reader and the public function.
        warnings.warn(TableWarning(f"{name}: ", *pieces), stacklevel=5)


def _sheet(stream: IO[bytes], options: Options, names: Sequence[str]) -> Sheet:
    check_size(os.fstat(stream.fileno()).st_size)
    if not stream.seekable():
        stream = io.BytesIO(_whole(stream))
    signature = stream.read(4)
    stream.seek(0)
    if signature in (b"\xd0\xcf\x11\xe0", b"PK\3\4"):
        return read_workbook(_whole(stream), options, names)
    if signature.startswith(b"\x1f\x8b"):
        stream = cast("IO[bytes]", gzip.GzipFile(fileobj=stream))
    return TextSheet(stream, options, names)


def _whole(stream: IO[bytes]) -> bytes:
    content = read_past(stream, _MAX_HELD)
    if len(content) > _MAX_HELD:
        raise TableError(f"a workbook or pipe is larger than the limit of {_MAX_HELD // 2**20} MiB")
    return content


def _table(sheet: Sheet, options: Options, names: Sequence[str]) -> Table:
    """Take typed digits for a heading only where they can't well be a value in the first row."""
    if typed := [name for name in names if isinstance(name, Typed)]:
        with contextlib.suppress(TableError):
            table = Table(sheet, options, [name for name in names if name not in typed])
            first = [as_text(cell) for row in table.sample[:1] for cell in row.cells if cell != ""]
            # Data frames without names are saved with the headings 0, 1, 2.
            counted = len(first) > 1 and first == [str(place) for place in range(len(first))]
            if table.headed or not (counted or max(map(int, typed)) >= table.width):
                return table
    return Table(sheet, options, names)
