"""Values of which only a range is known: censored ones, and those counted in classes."""

from __future__ import annotations

import math
import sys
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.checks import Floats, is_number, listed, shown
from .._support.csv_output import is_missing
from .._support.errors import InputError
from .._support.missing import code_warnings, is_code
from ._values import Missing, as_values

_SIDES = {"": 0, "=": 0, ">": 1, ">=": 1, "≥": 1, "<": -1, "<=": -1, "≤": -1}


class Ranges(NamedTuple):
    """Distinct ranges in rising order, each with the number of values in it. An end may be open."""

    low: Floats
    high: Floats
    counts: Floats

    @property
    def total(self) -> int:
        """The number of values."""
        return int(self.counts.sum())

    @property
    def below(self) -> int:
        """The number of values known only to be less than a limit."""
        return int(self.counts[np.isinf(self.low)].sum())

    @property
    def above(self) -> int:
        """The number of values known only to be greater than a limit."""
        return int(self.counts[np.isinf(self.high)].sum())

    @property
    def ends(self) -> Floats:
        """The distinct finite ends, in rising order."""
        ends: Floats = np.unique(np.r_[self.low, self.high])
        return ends[np.isfinite(ends)]

    @property
    def disjoint(self) -> bool:
        """Whether no two ranges overlap, as is so for classes."""
        return bool((self.high[:-1] <= self.low[1:]).all())

    def within(self, least: float, most: float) -> Ranges:
        """Return the parts of the ranges between two points."""
        return Ranges(np.maximum(self.low, least), np.minimum(self.high, most), self.counts)

    def mirrored(self) -> Ranges:
        """Return the ranges of the values with the other sign."""
        return Ranges(-self.high[::-1], -self.low[::-1], self.counts[::-1])


NO_RANGES = Ranges(np.empty(0), np.empty(0), np.empty(0))


def observations(
    values: object, censored: object, counts: object, missing: Missing
) -> tuple[Floats, Ranges]:
    """Return the exact values and the ranges, from any of the forms that `fit` takes."""
    # Whoever holds a CensoredData has imported the module, which is slow to import.
    stats = sys.modules.get("scipy.stats")
    if stats and isinstance(values, stats.CensoredData):
        if censored is not None or counts is not None:
            raise InputError("CensoredData says what is censored; leave out censored and counts")
        low, high = _ends_of_scipy(values)
    elif counts is not None:
        if censored is not None:
            raise InputError("give censored or counts, not both; a class may have an open end")
        return np.empty(0), _classes(values, counts, missing)
    else:
        numbers = as_values(values)
        if censored is None:
            return numbers[~is_code(numbers, missing)], NO_RANGES
        sides = _sides(censored, numbers.size)
        low, high = np.where(sides < 0, -np.inf, numbers), np.where(sides > 0, np.inf, numbers)
    kept = ~(is_code(low, missing) | is_code(high, missing))
    pairs, times = np.unique(np.c_[low, high][kept & (low < high)], axis=0, return_counts=True)
    return low[kept & (low == high)], Ranges(pairs[:, 0], pairs[:, 1], times.astype(float))


def warnings_on_codes(exact: Floats, ranges: Ranges, counts: object) -> list[str]:
    """Return the warning on codes for missing values, which may be marked as censored too."""
    if counts is not None:
        return []
    limits = np.where(np.isinf(ranges.low), ranges.high, ranges.low)
    return code_warnings(np.r_[exact, np.repeat(limits, ranges.counts.astype(int))])


def _ends_of_scipy(data: Any) -> tuple[Floats, Floats]:
    # SciPy offers no public way to the values; these names are the same since its 1.11.
    exact, left, right, between = data._uncensored, data._left, data._right, data._interval
    low = np.r_[exact, np.full(left.size, -np.inf), right, between[:, 0]]
    high = np.r_[exact, left, np.full(right.size, np.inf), between[:, 1]]
    if not (np.isfinite(low) | np.isfinite(high)).all():
        raise InputError("an interval of the CensoredData has no finite end; leave it out")
    return low, high


def _sides(censored: object, size: int) -> NDArray[np.int_]:
    """Return 1 where the true value is greater, -1 where it is less, and 0 where it is exact."""
    marks = listed(censored, "censored")
    if len(marks) != size:
        raise InputError(f"there are {size} values but {len(marks)} in censored; give one for each")
    # In a column of "<" and ">", pandas reads the empty cells as NaN.
    signs = any(isinstance(mark, str) for mark in marks)

    def side(position: int, mark: Any) -> int:
        if isinstance(mark, str):
            if mark.strip() in _SIDES:
                return _SIDES[mark.strip()]
        elif signs and is_missing(mark):
            return 0
        elif (isinstance(mark, (bool, np.bool_)) or is_number(mark)) and mark in (0, 1):
            return int(mark)
        raise InputError(
            f"censored[{position}] is {shown(mark)}; write True or '>' if the true value is "
            "greater, '<' if it is less, and False or '' if the value is exact"
        )

    return np.array([side(*entry) for entry in enumerate(marks)], int)


def _classes(values: object, counts: object, missing: Missing) -> Ranges:
    if missing is not None:
        raise InputError("classes have no missing values; leave out missing")
    numbers, given = as_values(counts, "counts"), listed(values, "the edges of the classes")
    if len(given) != numbers.size + 1:
        raise InputError(
            f"{numbers.size} counts need {numbers.size + 1} edges of classes as the values, not "
            f"{len(given)}; an open end is -inf or inf. For counts of exact values, fit "
            "numpy.repeat(values, counts)"
        )
    edges = _edges(given)
    for position in np.flatnonzero(np.diff(edges) <= 0)[:1]:
        raise InputError(
            f"the edges of the classes must rise, but {edges[position + 1]:g} follows "
            f"{edges[position]:g}"
        )
    for position in np.flatnonzero((numbers < 0) | (numbers % 1 != 0) | (numbers > 1e15))[:1]:
        raise InputError(
            f"counts[{position}] is {numbers[position]:g}, but must be a whole number from 0 to "
            "1e15; multiply shares by the number of values, and round"
        )
    used = numbers > 0
    return Ranges(edges[:-1][used], edges[1:][used], numbers[used])


def _edges(edges: list[Any]) -> Floats:
    opened = [
        (place, end)
        for place, end in ((0, -math.inf), (-1, math.inf))
        if edges[place] is None or (is_number(edges[place]) and edges[place] == end)
    ]
    for place, _ in opened:
        edges[place] = 0.0
    numbers = as_values(edges, "edges")
    for place, end in opened:
        numbers[place] = end
    return numbers
