"""Finds rows that can be read, but may not mean what they seem to."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable

import numpy as np

from .._support.checks import shown
from ._block import Block, Mask
from ._cells import Row, as_text, is_entry, is_unit
from ._options import Option, TableError
from ._table import Table

# A block of statistics or settings has up to ten rows, and as many again show what is usual.
_END_ROWS = 20
_LIMIT = re.compile(
    r"\W*(?:run\W?out|durchläufer|survived|unbroken|censored|suspended|[<>])\W*", re.I
)
_FACTOR = re.compile(r"(?:thousand|million|billion|mio)s?\.?", re.I)


class Ends:
    """The first and last rows of values, where settings and statistics stand if there are any."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._first: list[Row] = []
        self._last: list[Row] = []

    def extend(self, block: Block, kept: Mask) -> None:
        """Note the rows that are kept."""
        places = np.flatnonzero(kept)
        self._first += map(block.row, places[: _END_ROWS - len(self._first)].tolist())
        self._last = [*self._last, *map(block.row, places[-_END_ROWS:].tolist())][-_END_ROWS:]

    def warn_of_strays(self) -> None:
        """Warn of rows at either end that lack the number, date or label of all others."""
        options, rows = self._table.options, self._last[::-1]
        # A first specimen is often a control without a number, so only the end is tested for that.
        if not options.first_row and (count := _strays(self._first, is_entry, bool)):
            self._warn(self._first[0], "begin below", "first_row", self._first[count].line)
        if not rows or options.last_row == rows[0].line:
            return
        if count := _strays(rows, is_entry, re.compile(r"\d").search, bool):
            self._warn(rows[count - 1], "end above", "last_row", rows[count].line)

    def _warn(self, row: Row, where: str, option: str, line: int) -> None:
        label = as_text(row.at(0))
        self._table.warn(
            f"line {row.line} was read as a measurement, but begins with "
            f"{shown(label) if label else 'an empty cell'}, unlike the others; if the values "
            f"{where} it, give ",
            Option(option, line),
        )


def _strays(rows: list[Row], *tests: Callable[[str], object]) -> int:
    """Count the opening rows whose first cell fails a test that all later rows pass."""
    for test in tests:
        passed = [bool(test(as_text(row.at(0)))) for row in rows]
        count = len(list(itertools.takewhile(False.__eq__, passed)))
        if count and len(rows) - count >= max(count, 2) and all(passed[count:]):
            return count
    return 0


class Remarks:
    """The words that follow the values of a table's last column."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._units: set[str] = set()

    def check(self, block: Block, remarked: Mask) -> None:
        """Refuse a word that makes the value before it a limit, or changes its scale."""
        if not remarked.any():
            return
        table, cells = self._table, block.cells(self._table.width)
        words = [cells.shapes[kind] for kind in np.unique(cells.kinds[remarked])]
        words = [word for word in words if not table.options.ignores(word)]
        # A single letter is more likely a flag than a unit.
        self._units |= {word for word in words if word.isalpha() and word[1:] and is_unit(word)}
        for word in words:
            if _LIMIT.fullmatch(word):
                cause = "marks a limit; write it like >2e6, or give the marks a heading"
            elif _FACTOR.fullmatch(word) or (word in self._units and len(self._units) > 1):
                cause = "changes the scale, and nothing is converted; write all values in one unit"
            else:
                continue
            row = block.first(remarked & cells.where(word.__eq__))
            raise TableError(
                f"{table.place(row.line, table.width - 1)}: {shown(word)} after the value {cause}. "
                "To ignore the word, give ",
                table.options.extended("flags", word),
            )
