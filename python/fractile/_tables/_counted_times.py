"""Collects times that are numbers: plain ones, seconds on a stopwatch, and winters like 1998/99."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.checks import Floats
from ._block import Block, Mask
from ._cells import Row, as_text, flagged, is_number
from ._columns import Column, Numbers
from ._dates import match_date
from ._options import TableError
from ._table import Table

_WINTER = re.compile(r"(\d{4}) ?[-/–] ?(\d\d|\d{4})")
# 14:30 may be hours and minutes, or minutes and seconds.
_ELAPSED = re.compile(r"(?:(\d+):|(?=.*[.,]))(\d\d?):(\d\d)(?:[.,](\d+))?")


def counted_times(table: Table, position: int) -> Column[Any] | None:
    """Return the reader for a column of winters or of elapsed times, if it is one."""
    texts = [as_text(cell) for row in table.sample if (cell := row.at(position)) != ""] or [""]
    spans = [_WINTER.fullmatch(text) for text in texts]
    winters = [s for s in spans if s and (int(s[1]) + 1 - int(s[2])) % 10 ** len(s[2]) == 0]
    # 2009-10 is also a month, but no other month of its year looks like a winter.
    years = {winter[1] for winter in winters}
    if 2 * len(winters) > len(texts) and (len(years) > 1 or int(winters[0][2]) > 12):
        return _Winters(table, position, [None])
    dated = any(match_date(as_text(cell)) for row in table.sample[:1] for cell in row.cells)
    return _Elapsed(table, position) if _ELAPSED.fullmatch(texts[0]) and not dated else None


class PlainTimes(Numbers):
    """Years, seconds and the like."""

    def _refusal(self, block: Block, row: Row) -> TableError:
        figures, flag = flagged(self._text(row))
        if is_number(figures) and self._ignores(flag):
            return super()._refusal(block, row)
        return TableError(
            f"{self._about(row)} is not a time that can be read; write all times as dates like "
            "2024-01-31 or 2024-01-31 14:30, or all as plain numbers",
            *[". If it is a number with a flag, give ", self.table.options.extended("flags", flag)]
            * bool(flag),
        )


def _groups(block: Block, position: int, form: re.Pattern[str]) -> list[Floats]:
    """Return the number in each group of the form: 0 if it is absent, NaN for another form."""
    cells = block.cells(position)

    def template(found: re.Match[str] | None, group: int) -> str:
        if not found or not found[group]:
            return "0" if found else ""
        before = found.string[: found.start(group)]
        point = "0." * before.endswith((".", ","))
        return "_" * sum(map(str.isdigit, before)) + point + "#" * len(found[group])

    matched = [form.fullmatch(shape) for shape in cells.shapes]
    return [cells.pour(template(m, group + 1) for m in matched) for group in range(form.groups)]


class _Winters(Column[None]):
    """Seasons that span the new year, each as the year in which it begins."""

    def finish(self) -> Floats:
        return np.frombuffer(self._bytes[None], np.float64)

    def _read(self, block: Block, kept: Mask, reading: None) -> tuple[NDArray[Any], Mask]:
        first, second = _groups(block, self.position, _WINTER)
        return first, (second == first + 1) | (second == (first + 1) % 100)

    def _refusal(self, block: Block, row: Row) -> TableError:
        return TableError(f"{self._about(row)} is not a year and the next; write it like 1998/99")


class _Elapsed(Column[None]):
    """Hours, minutes and seconds, as seconds. They never run back, as times of day do."""

    def __init__(self, table: Table, position: int) -> None:
        super().__init__(table, position, [None])
        self._latest = 0.0

    def finish(self) -> Floats:
        return np.frombuffer(self._bytes[None], np.float64)

    def _read(self, block: Block, kept: Mask, reading: None) -> tuple[NDArray[Any], Mask]:
        hours, minutes, seconds, fraction = _groups(block, self.position, _ELAPSED)
        elapsed = (hours * 60 + minutes) * 60 + seconds + fraction
        latest = np.fmax.accumulate(np.r_[self._latest, np.where(kept, elapsed, np.nan)])
        self._latest = latest[-1]
        return elapsed, (elapsed >= latest[:-1]) & (minutes < 60) & (seconds < 60)

    def _refusal(self, block: Block, row: Row) -> TableError:
        return TableError(
            f"{self._about(row)} is not an elapsed time like 00:01:30 that follows those above; "
            "if it is a time of day, name the column of the date as well"
        )
