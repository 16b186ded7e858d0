"""What text files and the sheets of workbooks have in common."""

from __future__ import annotations

import abc
import datetime
from collections.abc import Iterator
from typing import NamedTuple

from ._cells import Row

MAX_COLUMNS = 16_384


class Block(NamedTuple):
    """A run of rows, and the text that they are split from, if there is one."""

    rows: Iterator[Row]
    text: str = ""


class Sheet(abc.ABC):
    """Rows of cells."""

    # The first filled rows, and the comments among them without their marks.
    head: list[Row]
    comments: list[Row]
    # Empty for a workbook.
    delimiter = ""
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
