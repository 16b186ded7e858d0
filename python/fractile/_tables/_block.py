"""A run of rows, whose columns are studied by the shapes of their cells.

A shape is a cell with its digits replaced by ones, but for a first digit 0. A long column has few
shapes. Each is read once, into a template that the native module fills with every cell's digits:
`#` takes the next digit, `_` passes over it, and all else stands.
"""

from __future__ import annotations

import abc
import functools
import re
from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._core import Shapes
from .._support.checks import Floats
from ._cells import Row, flagged, plain_number
from ._options import Options

Mask: TypeAlias = NDArray[np.bool_]
Counts: TypeAlias = NDArray[np.intp]


class Cells:
    """The cells of a block at one position."""

    def __init__(self, native: Shapes) -> None:
        self._native, self.shapes, self.kinds = native, native.shapes, native.kinds
        self._poured: dict[tuple[str, ...], Floats] = {}

    def where(self, test: Callable[[str], object]) -> Mask:
        """Tell which cells have a shape that passes the test."""
        passed = [bool(test(shape)) for shape in self.shapes]
        if len(set(passed)) == 1:
            return np.full(self.kinds.size, passed[0])
        return np.array(passed, bool)[self.kinds]

    def pour(self, templates: Iterable[str]) -> Floats:
        """Return each cell's number under its shape's template, or NaN. Don't change them."""
        key = tuple(templates)
        if key not in self._poured:
            self._poured[key] = self._native.pour(list(key))
        return self._poured[key]

    def numbers(self, mark: str, thousands: str | None, ignores: Callable[[str], bool]) -> Floats:
        """Return the numbers with these marks and with flags that are ignored, and else NaN."""
        parts = map(_flagged, self.shapes)
        return self.pour(_template(t, mark, thousands) if ignores(f) else "" for t, f in parts)

    def missing(self, options: Options) -> Mask:
        """Tell which cells the caller has named as without a value, or their flag."""
        texts = options.missing_texts
        flags = texts - {""}
        found = self.where(lambda shape: flags and _flagged(shape)[1].casefold() in flags)
        for text in texts:
            shape, digits = Shapes([text]).shapes[0], re.sub(r"\D", "", text)
            if not digits:
                found |= self.where(lambda other, text=text: other.casefold() == text)  # type: ignore[misc]
            elif shape in (folded := [other.casefold() for other in self.shapes]):
                found |= self.pour("#" * len(digits) * (o == shape) for o in folded) == int(digits)
        if options.missing_numbers:
            for mark in options.decimal or ".,":
                values = self.numbers(mark, "", lambda flag: True)
                found |= np.isin(values, list(options.missing_numbers))
        return found


_flagged = functools.lru_cache(4096)(flagged)


@functools.lru_cache(4096)
def _template(shape: str, mark: str, thousands: str | None) -> str:
    return re.sub("[01]", "#", plain_number(shape, mark, thousands))


class Block(abc.ABC):
    """Rows: their lines, how many cells each has, and how many up to its last filled one."""

    def __init__(self, lines: Counts, counts: Counts, extents: Counts) -> None:
        self.lines, self.counts, self.extents = lines, counts, extents
        self._cells: dict[int, Cells] = {}

    def cells(self, position: int) -> Cells:
        """Return a column."""
        if position not in self._cells:
            self._cells[position] = Cells(self._shapes(position))
        return self._cells[position]

    def first(self, chosen: Mask) -> Row:
        """Return the first of the chosen rows."""
        return self.row(int(chosen.argmax()))

    def sums(self, position: int) -> Mask:
        """Tell which cells are formulas that sum up their own column."""
        return np.zeros(self.lines.size, bool)

    @abc.abstractmethod
    def row(self, index: int) -> Row:
        """Return a row."""

    @abc.abstractmethod
    def texts(self, position: int) -> list[str]:
        """Return a column as text."""

    @abc.abstractmethod
    def worded(self) -> Iterable[int]:
        """Return the positions at which a cell may begin with a letter or `#`."""

    @abc.abstractmethod
    def _shapes(self, position: int) -> Shapes: ...
