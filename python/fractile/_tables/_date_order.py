"""Tells whether a date like 20/01/13 begins with its day, its month or its year."""

from __future__ import annotations

import re
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._cells import as_text
from ._table import Table

#: None is the usual way where the day may be second: day first with points, else month first.
Order: TypeAlias = Literal["day", "month", "year"] | None

# In English, German, French and Spanish. Under yyyy-mm-dd, 20/01/13 has been rewritten.
_SPELLED: dict[Order, str] = {
    "year": r"(?:yy|jj|aa)([-/. ]?)mm\1(?:dd|tt|jj)",
    "day": r"(?:dd|tt|jj)([-/. ]?)mm\1(?:yy|jj|aa){1,2}",
    "month": r"mm([-/. ]?)(?:dd|tt|jj)\1(?:yy|jj|aa){1,2}",
}
# Days that are read as years stretch a record some 365 times, and the converse shrinks it as much.
_STRETCHED = 10


def possible_orders(table: Table, position: int) -> list[Order]:
    """Return the orders that the options leave, or else the heading and the units under it."""
    options = table.options
    if options.yearfirst:
        return ["year"]
    if options.dayfirst:
        return ["day"]
    above = [as_text(cell) for cells in table.repeated for cell in cells[position : position + 1]]
    text = " ".join([table.headings[position], *above]).lower()
    spelled = [o for o, form in _SPELLED.items() if re.search(f"(?<![a-z]){form}(?![a-z])", text)]
    if spelled == ["year"] and options.yearfirst is None:
        return spelled
    if options.dayfirst is False:
        return ["month"]
    return spelled if spelled in (["day"], ["month"]) else ["day", None]


def runs_better(times: NDArray[np.int64], usual: NDArray[np.int64], *, by_span: bool) -> bool:
    """Tell whether times are more like a record's than their usual reading is."""
    turns, usual_turns = _turns(times), _turns(usual)
    closer = by_span and _STRETCHED * int(np.ptp(times)) < int(np.ptp(usual))
    return 2 * turns < usual_turns or (closer and turns == 0)


def _turns(times: NDArray[np.int64]) -> int:
    """Count the steps against the direction in which the times mostly run."""
    return int(min((times[1:] < times[:-1]).sum(), (times[1:] > times[:-1]).sum()))
