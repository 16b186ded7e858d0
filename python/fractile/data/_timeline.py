"""A load record in order of time, with its gaps."""

from __future__ import annotations

import datetime
import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.checks import Floats, is_number, positive, shown
from .._support.errors import InputError
from .._support.missing import code_warnings, is_code
from ._record_checks import like_years, packed_warnings, refuse_times_as_values, swap_warnings
from ._values import as_values

_DAY = 86400.0
_YEAR = 365.2425 * _DAY
_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": _DAY, "week": 7 * _DAY}
_SECONDS |= {"month": _YEAR / 12, "year": _YEAR}
_SPAN = re.compile(rf"\s*(\d{{1,9}}(?:\.\d+)?)?\s*({'|'.join(_SECONDS)})s?\s*", re.IGNORECASE)
_TIME_INDICES = ("DatetimeIndex", "PeriodIndex", "TimedeltaIndex")
_SECOND = np.timedelta64(1, "s")
# As much as an interval may lack by default.
_MOST_HOLES = 0.1


def calendar_months(span: object) -> int | None:
    """Return the length of a span that is written in whole months or years."""
    if isinstance(span, str) and (match := _SPAN.fullmatch(span)):
        months = float(match[1] or 1) * {"month": 1, "year": 12}.get(match[2].lower(), 0)
        if months and months.is_integer():
            return int(months)
    return None


def as_times(given: Any, what: str) -> NDArray[Any]:
    """Return floats, dates or elapsed times. Zoned dates keep the offset of the first."""
    stamps = getattr(given, "dt", given)
    if hasattr(stamps, "to_timestamp"):
        given = stamps.to_timestamp()
    elif getattr(stamps, "tz", None) is not None and len(given):
        offset = np.timedelta64(next(iter(given)).utcoffset())
        given = np.asarray(stamps.tz_convert(None)) + offset
    try:
        times = np.asarray(given)
        first = times.flat[0] if times.size else None
        if isinstance(first, datetime.datetime) and first.tzinfo:
            zone = datetime.timezone(first.utcoffset() or datetime.timedelta())
            times = np.array([time.astimezone(zone).replace(tzinfo=None) for time in times])
        if isinstance(first, str) and not all(re.match(r"\d{4}-\d\d", text) for text in times):
            raise ValueError
        if isinstance(first, (str, datetime.date, np.datetime64)):
            times = times.astype("datetime64[us]")
        elif isinstance(first, (datetime.timedelta, np.timedelta64)):
            times = times.astype("timedelta64[us]")
        else:
            return as_values(given, what)
    except InputError:
        raise
    except (TypeError, ValueError, AttributeError):
        raise InputError(f"{what} must be numbers, dates, or text such as '2024-03-31'") from None
    if times.ndim != 1 or np.isnat(times).any():
        raise InputError(f"{what} must be one column without missing entries")
    return times


def decimal_years(stamps: NDArray[Any]) -> Floats:
    """Return dates as years of the calendar with a fraction."""
    years = stamps.astype("datetime64[Y]")
    first, after = years.astype(stamps.dtype), (years + 1).astype(stamps.dtype)
    return np.asarray(1970 + years.astype(int) + (stamps - first) / (after - first))


def _on_grid(steps: Floats) -> bool:
    return bool(np.mean(np.abs(steps - np.rint(steps)) < 0.1) > 0.9)


def _readings(values: Any, missing: Any) -> tuple[Floats, NDArray[np.bool_]]:
    """Return the values and which are there: NaN, a mask or a code marks a missing reading."""
    refuse_times_as_values(values)
    try:
        raw = np.ma.asarray(values)
    except ValueError:
        raw = None
    if raw is None or raw.ndim != 1 or raw.dtype.kind not in "fiu":
        filled = as_values(values, least=3)
    else:
        filled = np.ma.filled(raw.astype(float), np.nan)
    present = ~(np.isnan(filled) | is_code(filled, missing))
    return as_values(filled[present], least=3), present


class Timeline:
    """Readings at `times`, counted from the first: in seconds for dates, else in their own unit."""

    def __init__(self, values: Any, times: Any, year: object, missing: object) -> None:
        self.warnings: list[str] = []
        #: The warnings that put the long-term load itself in doubt.
        self.doubts: list[str] = []
        self.values, present = _readings(values, missing)
        self.doubt(*code_warnings(self.values))
        index = getattr(values, "index", None)
        if times is None and type(index).__name__ in _TIME_INDICES:
            times = index
        self.timed = times is not None
        stamps = as_times(times if self.timed else np.arange(present.size, dtype=float), "times")
        if stamps.size != present.size:
            raise InputError(f"there are {present.size} values but {stamps.size} times")
        if absent := present.size - self.values.size:
            marks = "NaN" if missing is None else "NaN or a code"
            self.warnings.append(f"{absent} readings are missing ({marks}) and were left out")
            stamps = stamps[present]
        if self.timed:
            self.doubt(*swap_warnings(self.values, stamps), *packed_warnings(stamps))
        if np.any(stamps[1:] < stamps[:-1]):
            order = np.argsort(stamps, kind="stable")
            stamps, self.values = stamps[order], self.values[order]
            self.warnings.append("the readings were not in order of time, and were sorted")
        self.stamps = stamps
        self.dated, self.clocked = stamps.dtype.kind == "M", stamps.dtype.kind in "Mm"
        self.times = self.elapsed(stamps)
        if self.clocked and year is not None:
            raise InputError("year is for times that are plain numbers; leave it out with dates")
        self.year = _YEAR if self.clocked else None if year is None else positive(year, "year")
        steps = np.diff(self.times)
        if not (forward := steps[steps > 0]).size:
            raise InputError("all readings have the same time")
        self.step = float(np.median(forward))
        #: Whether the times are numbers that were taken as years of the calendar.
        self.in_years = False

    def doubt(self, *warnings: str) -> None:
        """Add warnings that must reach the distribution of a design life too."""
        self.warnings += warnings
        self.doubts += warnings

    def assume_years(self) -> None:
        """Take times without a unit as years, if they look like those of the calendar."""
        if self.year is None and self.timed and like_years(self.stamps):
            self.year, self.in_years = 1.0, True

    def years(self, elapsed: Floats) -> Floats:
        """Return times in years: of the calendar for dates, and else from the times' own zero."""
        stamps = self.stamp(elapsed)
        if self.dated:
            return decimal_years(stamps)
        return np.asarray((stamps / _SECOND if self.clocked else stamps) / self.year)

    def find_gaps(self, gap: object) -> list[str]:
        """Find what was observed, and return the warnings that apply to a continuous record."""
        steps, notes = np.diff(self.times), []
        if repeats := np.count_nonzero(steps == 0):
            notes.append(f"{repeats} readings repeat the time of another; all were kept")
        longest = 5 * self.step if gap is None else self.span(gap, "gap")
        if longest < self.step:
            raise InputError("gap is shorter than the usual step between readings")
        #: The readings after which the record breaks off.
        self.breaks = np.flatnonzero(steps > longest)
        # A reading stands for the time up to the next, or for one usual step before a gap.
        self._starts = self.times[np.r_[0, self.breaks + 1]]
        self._lengths = self.times[np.r_[self.breaks, -1]] + self.step - self._starts
        self.observed = float(self._lengths.sum())
        if self.breaks.size:
            lost = 1 - self.observed / (self.times[-1] + self.step)
            notes.append(
                f"{self.breaks.size} gaps, {100 * lost:.3g}% of the record, count as not observed; "
                "if the load was watched during them, give a longer gap"
            )
        # Readings at uneven times have no places that could be empty.
        holes = 1 - self.times.size * self.step / self.observed
        if gap is None and holes > _MOST_HOLES and _on_grid(steps / self.step):
            notes.append(
                f"{100 * holes:.0f}% of the readings at the usual step are absent, in holes that "
                "count as observed, so the maxima may be understated; give a shorter gap if the "
                "load may have peaked in them"
            )
        return notes

    def elapsed(self, stamps: NDArray[Any]) -> Floats:
        """Return the time since the first reading."""
        since = stamps - self.stamps[0]
        return np.asarray(since / _SECOND if self.clocked else since)

    def stamp(self, elapsed: Floats) -> NDArray[Any]:
        """Return times as they were given: the inverse of `elapsed`."""
        since = np.round(elapsed * 1e6).astype("timedelta64[us]") if self.clocked else elapsed
        return np.asarray(self.stamps[0] + since)

    def observed_until(self, times: Floats) -> Floats:
        """Return how long the load had been observed by each time."""
        run = np.maximum(np.searchsorted(self._starts, times, side="right") - 1, 0)
        before = np.cumsum(self._lengths) - self._lengths
        return np.asarray(before[run] + np.clip(times - self._starts[run], 0, self._lengths[run]))

    def span(self, given: object, what: str) -> float:
        """Return a length of time in the unit of `times`."""
        if isinstance(given, datetime.timedelta):
            seconds = given.total_seconds()
        elif isinstance(given, np.timedelta64):
            unitless = np.datetime_data(given.dtype)[0] == "generic"
            seconds = math.nan if unitless else float(given.astype("timedelta64[us]") / _SECOND)
        elif isinstance(given, str) and (match := _SPAN.fullmatch(given)):
            seconds = float(match[1] or 1) * _SECONDS[match[2].lower()]
        elif is_number(given) and not self.clocked:
            return positive(given, what)
        else:
            raise InputError(
                f"{what} must be a length of time such as 'year', '3 days' or a timedelta, or a "
                f"number if the times are numbers, not {shown(given)}"
            )
        if self.year is None:
            raise InputError(
                f"the times have no unit, so {what} must be a number; or give dates, or year=, "
                "the length of a year in the unit of the times"
                + ("" if self.timed else "; or ready=True, if the values are maxima already")
            )
        return positive(seconds, what) * (self.year / _YEAR)
