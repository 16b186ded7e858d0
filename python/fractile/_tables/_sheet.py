"""What text files and the sheets of workbooks have in common."""

from __future__ import annotations

import abc
import datetime
import itertools
from collections.abc import Callable, Iterator
from typing import TypeVar

from ._block import Block
from ._cells import Row
from ._options import HEAD_ROWS, Options

MAX_COLUMNS = 16_384

_Numbered = TypeVar("_Numbered", Row, tuple[int, str])


def head_of(filled: Callable[[int], Iterator[_Numbered]], options: Options) -> list[_Numbered]:
    """Return the rows that show the layout: the first ones, and those from `first_row` on."""
    head = list(itertools.islice(filled(options.header or 1), HEAD_ROWS))
    if first := options.first_row:
        head = [row for row in head if row[0] < first]
        head += itertools.islice(filled(first), HEAD_ROWS)
    return head


class Sheet(abc.ABC):
    """Rows of cells."""

    # The first filled rows, and the comments among them without their marks.
    head: list[Row]
    comments: list[Row]
    # Empty for a workbook.
    delimiter = ""
    # The number of columns, if white space separates them.
    width = 0
    # Whether letters beyond ASCII may be wrong.
    guessed = False
    # The day from which a spreadsheet counts its dates.
    epoch = datetime.datetime(1899, 12, 30)

    @abc.abstractmethod
    def blocks(self, start: int) -> Iterator[Block]:
        """Return the rows from this line on, blank ones included."""

    @abc.abstractmethod
    def place(self, line: int, position: int, heading: str) -> str:
        """Name a cell."""
