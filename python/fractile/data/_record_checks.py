"""Signs that a record is not what it was passed as, or that its maxima are not alike."""

from __future__ import annotations

import datetime
import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.checks import Floats
from .._support.errors import InputError

_ORDER = "maxima takes (values, times), while read_record returns (times, values)"
#: The words by which two warnings are known that a fitted trend answers.
CORRELATED = "successive maxima are correlated"
IGNORED_TREND = "return values that ignore this trend describe the past"
# From the longest gauge records to the end of climate projections.
_CALENDAR = (1500, 2300)
# The two-sided 1% point of the normal distribution: a steady record should rarely be doubted.
_CLEAR = 2.576
# A weaker correlation changes little, however many maxima make it significant.
_WEAKEST = 0.1


def like_years(numbers: NDArray[Any]) -> bool:
    """Tell whether numbers could be years of the calendar."""
    return numbers.dtype.kind == "f" and bool(
        _CALENDAR[0] <= numbers.min() and numbers.max() <= _CALENDAR[1]
    )


def like_packed_dates(numbers: NDArray[Any]) -> bool:
    """Tell whether numbers are dates without their dashes, from YYYYMM to the second."""
    if numbers.dtype.kind != "f" or not 1e5 < numbers.min() <= numbers.max() < 1e14:
        return False
    width = len(str(int(numbers[0])))
    # A spread of them is enough, since hardly any other numbers pass.
    some = numbers[:: max(1, numbers.size // 1000)]
    if width % 2 or np.any(some % 1):
        return False
    years, months = divmod(some // 10.0 ** (width - 6), 100)
    days = some // 10.0 ** (width - 8) % 100 if width > 6 else np.ones(1)
    valid = np.all((months >= 1) & (months <= 12)) and np.all((days >= 1) & (days <= 31))
    return bool(valid) and like_years(years)


def packed_warnings(times: NDArray[Any]) -> list[str]:
    """Return a warning if numeric times are dates, whose differences are then no durations."""
    if not like_packed_dates(times):
        return []
    return [
        f"times such as {times[0]:.0f} look like dates but were taken as plain numbers, so gaps "
        "and rates are wrong; give them as dates, as read_record does"
    ]


def is_sorted(numbers: NDArray[Any]) -> bool:
    """Tell whether numbers only rise or only fall."""
    return bool(np.all(numbers[1:] >= numbers[:-1]) or np.all(numbers[1:] <= numbers[:-1]))


def refuse_times_as_values(values: Any) -> None:
    """Refuse dates, or the pair that `read_record` returns, in the place of the values."""
    if isinstance(values, tuple) and len(values) == 2 and all(np.ndim(x) == 1 for x in values):
        raise InputError(f"values is a pair of columns; pass them one by one: {_ORDER}")
    column = isinstance(values, (list, tuple)) or getattr(values, "ndim", None) == 1
    first = next(iter(values), None) if column else None
    if isinstance(first, (datetime.date, datetime.timedelta, np.datetime64, np.timedelta64)) or (
        isinstance(first, str) and re.match(r"\d{4}-\d\d", first)
    ):
        raise InputError(
            f"values must be numbers, not dates or durations; are the arguments swapped? {_ORDER}"
        )


def swap_warnings(values: Floats, times: NDArray[Any]) -> list[str]:
    """Refuse numeric times and values that are plainly swapped, and warn if they may be."""
    if times.dtype.kind != "f" or values.min() == values.max():
        return []
    years = like_years(values) and not np.any(values % 1)
    if values.size >= 5 and like_packed_dates(values) and is_sorted(values) > is_sorted(times):
        raise InputError(
            f"values and times seem swapped: values such as {values[0]:.0f} are dates. {_ORDER}"
        )
    if is_sorted(values) and not is_sorted(times):
        steps = np.diff(values)
        # A list in order of size has unordered times too, but it has no even steps.
        even = values.size >= 5 and np.ptp(steps) <= 1e-6 * abs(steps[0])
        whole_years = like_years(times) and not np.any(times % 1)
        if (years and not like_years(times)) or (even and (years or not whole_years)):
            raise InputError(
                f"values and times seem swapped: the values run in order from {values[0]:g} to "
                f"{values[-1]:g}, and the times don't. {_ORDER}. If all is right, sort by time"
            )
        doubtful = not like_years(times)
    else:
        # Years in the place of values hardly repeat, and leave few out.
        doubtful = years and not like_years(times) and values.size >= 5
        doubtful = doubtful and bool(np.ptp(values) < 1.2 * values.size < 1.3 * len(set(values)))
    return [f"the values look like times, so the two may be swapped: {_ORDER}"] * doubtful


def autocorrelation(values: Floats) -> float:
    """Return the correlation of each value with the next."""
    if values.size < 3 or values.min() == values.max():
        return math.nan
    centred = (values - values.mean()) / np.ptp(values)
    return float(centred[1:] @ centred[:-1] / (centred @ centred))


def is_clear(correlation: float, count: int) -> bool:
    """Tell whether an autocorrelation is more than chance, and enough to matter."""
    return correlation > max(_WEAKEST, 2 / math.sqrt(count))


def correlation_warnings(correlation: float, count: int) -> list[str]:
    """Return a warning if successive maxima are clearly correlated."""
    if not is_clear(correlation, count):
        return []
    return [
        f"{CORRELATED} ({correlation:.2f}), from clusters, seasons or a "
        "trend; choose a longer interval or duration, or a higher level or dip"
    ]


def trend_warnings(values: Floats, times: Floats, *, yearly: bool) -> list[str]:
    """Return a warning if the maxima clearly rise or fall, by tests that assume no family."""
    if values.size < 10 or values.min() == values.max() or times[0] == times[-1]:
        return []
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(counts) - (counts - 1) / 2)[which]
    # Plain ranks give Spearman's test. Their logarithms are the best scores for a Gumbel's shift.
    found = max((np.corrcoef(times, scores)[0, 1] for scores in (ranks, np.log(ranks))), key=abs)
    if abs(found) <= max(_WEAKEST, _CLEAR / math.sqrt(values.size - 1)):
        return []
    remedy = "trend() fits it" if yearly else "trend() fits it to the maxima of interval='year'"
    return [
        f"the maxima {'rise' if found > 0 else 'fall'} with time (rank correlation {found:.2f}), "
        f"and {IGNORED_TREND}; {remedy}"
    ]
