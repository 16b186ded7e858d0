"""Records that are lists of maxima already: peaks over a level, or one to an interval."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.checks import Floats, positive
from .._support.errors import InputError
from ._peaks import Intervals, dominant, in_intervals
from ._timeline import Timeline, calendar_months

if TYPE_CHECKING:
    from ._peaks import Positions

# With this share of the readings over a level, excursions would join most of them.
_NEARLY_ALL = 0.8
# Services begin the water year in October more often than in any other month.
_FIRST_MONTHS = (10, 9, 11, 7, 8, 4, 6, 5, 3, 12, 2)


def _evenly_spaced(line: Timeline) -> bool:
    # The tolerance admits months of 28 to 31 days.
    return bool(np.mean(np.abs(np.diff(line.times) - line.step) <= 0.1 * line.step) > 0.7)


def _sparse(line: Timeline, days: float) -> bool:
    return line.year is not None and line.step > days * line.year / 365.2425


def is_peak_list(line: Timeline, level: float) -> bool:
    """Tell whether the readings are peaks over the level, and not a logger's record."""
    if np.mean(line.values >= level) < _NEARLY_ALL:
        return False
    # Loggers write at even steps of up to a week, or unevenly but many times a day.
    if _sparse(line, 8) if _evenly_spaced(line) else (line.year is None or _sparse(line, 1)):
        return True
    if line.values.min() > level:
        remedy = "ready=True" if line.timed else "the years observed as observed=, or their rate="
        raise InputError(
            f"every reading is above {level:g}, so the record is one long excursion; choose a "
            f"higher level or, if the readings are peaks already, give {remedy}"
        )
    return False


def _like_events(line: Timeline) -> bool:
    return _sparse(line, 1) and not _evenly_spaced(line)


def event_warnings(line: Timeline) -> list[str]:
    """Return a warning if intervals are taken of what may be a list of peaks over a level."""
    # Over a week apart, since readings on working days or with holes are uneven too.
    if not (_sparse(line, 8) and _like_events(line)):
        return []
    return [
        "the readings are few and unevenly spaced; if they are peaks over a level, calm times pass "
        "for gaps, so give that level as level= in place of interval="
    ]


def list_warnings(line: Timeline, level: float | None, picked: int, *, dip: bool) -> list[str]:
    """Return a warning if excursions or a filter lost readings of what may be a list of peaks."""
    above = line.values.size if level is None else np.count_nonzero(line.values > level)
    mostly = level is not None and bool(above > line.values.size / 2)
    if above == picked or not (mostly or _like_events(line) or _sparse(line, 300)):
        return []
    which = "readings" if level is None else f"readings above {level:g}"
    remedy = "ready=True" if line.timed and level is not None else "the years as observed="
    remedy += " in place of dip=" * dip
    return [
        f"{above} {which} gave only {picked} maxima; if each reading is a peak already, give "
        f"{remedy}{'; if not, choose a higher level' * mostly}"
    ]


def listed_peaks(line: Timeline, level: float | None, pause: float) -> Positions:
    """Return the peaks from the level up that have no higher one nearer than `pause`."""
    positions = np.flatnonzero(line.values >= (-math.inf if level is None else level))
    if under := line.values.size - positions.size:
        line.warnings.append(f"{under} peaks are below {level:g} and were left out")
    if pause:
        kept = dominant(line.times[positions], line.values[positions], pause)
        if not kept.all():
            line.warnings.append(f"{np.sum(~kept)} peaks are near a higher one and were left out")
        positions = positions[kept]
    return positions


def observed_length(line: Timeline, observed: object, rate: object, gap: object) -> float:
    """Return the length of a list of peaks in years, or in its times' unit if that is unknown."""
    count = line.values.size
    waits = np.diff(line.times) / (line.year or 1)
    if gap is not None:
        waits = waits[np.diff(line.times) <= line.span(gap, "gap")]
    # The watch began before the first peak and went on after the last, so n - 1 waits are too few.
    estimate = count * float(waits.mean())
    if observed is None and rate is None:
        if not line.timed:
            raise InputError("peaks without times need observed=, the years observed, or rate=")
        line.doubt(_estimate_warning(line, estimate, waits))
        return estimate
    years = positive(observed, "observed") if rate is None else count / positive(rate, "rate")
    if line.timed and line.year and count >= 10 and not 0.5 < years / estimate < 2:
        line.doubt(
            f"the rate rests on {years:.4g} years observed, but the times of the peaks suggest "
            f"{estimate:.4g}; observed= is in years, and rate= in peaks a year"
        )
    return years


def _estimate_warning(line: Timeline, estimate: float, waits: Floats) -> str:
    unit = "years" if line.year else "units of time"
    text = (
        f"the readings were taken as a list of {line.values.size} peaks, and their rate rests on "
        f"{estimate:.4g} {unit}: from the first to the last, plus one mean wait"
    )
    # Random peaks leave so long a wait in one list of a hundred; a calm season adds up to a year.
    if waits.max() > waits.mean() * math.log(100 * waits.size) + bool(line.year):
        text += f". That includes {waits.max():.3g} {unit} without a peak, perhaps not observed"
    return f"{text}; give the years really observed as observed="


def is_interval_list(line: Timeline, length: float) -> bool:
    """Tell whether there is about one reading to an interval, however unevenly they fall."""
    if line.step > 0.75 * length:
        return True
    # Of one reading to each interval, any three are more than an interval apart.
    spread = np.all(line.times[2:] - line.times[:-2] > 0.99 * length)
    # Two to an interval would span half as many. Three readings may span just over one.
    fewest = 0.99 if line.times.size == 3 else 0.6 * (line.times.size - 1)
    return bool(spread and line.times[-1] > fewest * length)


def listed_intervals(
    line: Timeline, interval: object, start: object, *, keep_all: bool
) -> Intervals:
    """Return the intervals of a list of their maxima, and tell of each reading that is dropped."""
    length, count = line.span(interval, "interval"), line.values.size
    yearly = line.year is not None and length > 0.98 * line.year
    steps = np.diff(line.times)
    if not (keep_all or yearly) and length < 0.75 * np.quantile(steps[steps > 0], 0.25):
        raise InputError("interval is shorter than the step between readings; choose a longer one")
    found = in_intervals(line, interval, start)
    if (filled := np.count_nonzero(found.positions >= 0)) < count:
        other = _separating_start(line, interval)
        if other and start is None:
            found = in_intervals(line, interval, other)
            line.warnings.append(
                f"some peaks share a calendar year; all {count} were kept, since each has a year "
                f"of its own with start='{other}'"
            )
        elif keep_all:
            return _all_kept(line, found, length)
        else:
            lost = np.delete(line.values, found.positions[found.positions >= 0])
            remedy = f"start='{other}'" if other else "ready=True"
            line.doubt(
                f"{count - filled} of {count} peaks were dropped (the greatest is {lost.max():g}), "
                "since a higher one falls in the same interval; if each is the maximum of an "
                f"interval of its own, {remedy} keeps all"
            )
    return found._replace(shares=(found.positions >= 0).astype(float))


def _separating_start(line: Timeline, interval: object) -> str | None:
    """Return the first day of a year, such as a water year, that holds one reading at most."""
    if not (line.dated and calendar_months(interval) == 12):
        return None
    months: Any = line.stamps.astype("datetime64[M]").astype(int)
    choices = []
    for first in _FIRST_MONTHS:
        years = (months - (first - 1)) // 12
        if np.all(np.diff(years) > 0):
            day = np.datetime64(int(12 * years[0] + first - 1), "M").astype("datetime64[D]")
            choices.append((years[-1] - years[0], str(day)))
    return min(choices, key=lambda choice: choice[0])[1] if choices else None


def _all_kept(line: Timeline, found: Intervals, length: float) -> Intervals:
    count, room = line.values.size, int(line.times[-1] / length) + 2
    if count > room:
        raise InputError(
            f"{count} readings in at most {room} intervals can't each be the maximum of one; leave "
            "out ready=True to take the greatest of each, or give level= in place of interval="
        )
    places = np.searchsorted(found.starts, line.times + 1e-6 * line.step, side="right") - 1
    return Intervals(np.arange(count), found.starts[places], np.ones(count))
