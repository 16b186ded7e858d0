"""Turns a load record into a sample of maxima."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.checks import finite, is_number, shown
from .._support.errors import InputError
from ..results import Maxima
from ._peaks import filtered_peaks, in_excursions, in_intervals
from ._ready import (
    event_warnings,
    is_interval_list,
    is_peak_list,
    list_warnings,
    listed_intervals,
    listed_peaks,
    observed_length,
)
from ._record_checks import autocorrelation, correlation_warnings, is_sorted, trend_warnings
from ._timeline import Timeline
from ._trend import is_yearly

if TYPE_CHECKING:
    from collections.abc import Iterable
    from datetime import date, timedelta

    from numpy.typing import ArrayLike

    from ._peaks import Positions

    Span = float | str | timedelta | np.timedelta64
    Picked = tuple[Positions, dict[str, Any]]

# Over fewer years, the seasons pass for a trend.
_SHORTEST_TREND = 5


def maxima(
    values: ArrayLike,
    times: ArrayLike | None = None,
    *,
    interval: Span | None = None,
    level: float | None = None,
    dip: float | None = None,
    duration: Span | None = None,
    start: float | str | date | np.datetime64 | None = None,
    coverage: float = 0.9,
    gap: Span | None = None,
    year: float | None = None,
    missing: float | Iterable[float] | None = None,
    ready: bool | None = None,
    observed: float | None = None,
    rate: float | None = None,
) -> Maxima:
    """Pick the maxima of a record: of each `interval`, of excursions over a `level`, or its peaks.

    A length of time is text such as ``"year"`` or ``"3 days"``, a timedelta, or a number in the
    unit of numeric times.

    Args:
        values: The readings. NaN marks a missing one.
        times: Numbers or dates. By default the date index of a Series, or else 0, 1, 2, ...
        interval: Take the maximum of each such interval. Months and years follow the calendar.
        level: Take the maximum of each excursion above this; with `dip`, the peaks above it.
        dip: Take the peaks from which the load falls at least this far on both sides.
        duration: Of peaks nearer than this, take the higher; join excursions nearer than this.
        start: A time at which an interval begins, such as ``"2000-10-01"`` for winters.
        coverage: Leave out intervals of which a smaller share was observed.
        gap: A longer time between readings is not observed. By default five usual steps.
        year: The length of a year in the unit of numeric times.
        missing: Codes that mark a missing reading, such as ``-999``.
        ready: The values are maxima already: one to each `interval`, or peaks over the `level`. By
            default their times tell.
        observed: For a list of peaks, the years in which they were looked for.
        rate: For a list of peaks, their number in a year, in place of `observed`.

    Returns:
        `Maxima`: the ``values`` and their ``rate``. Its ``return_value`` and ``lifetime`` give the
        load of a return period and of a design life.

    Example:
        >>> days = np.arange("1991-01-01", "2021-01-01", dtype="datetime64[D]")
        >>> speeds = fr.Weibull(shape=2, scale=10).sample(days.size, seed=1)
        >>> fr.data.maxima(speeds, days, interval="year").values.size
        30
        >>> fr.data.maxima([1.5, 1.7, 2.1, 1.6, 1.9, 1.45], level=1.4, observed=4).rate
        1.5
    """
    _check_method(interval, level, dip, duration, start, ready, observed, rate)
    if not 0 <= finite(coverage, "coverage") <= 1:
        raise InputError(f"coverage must be a share from 0 to 1, not {coverage:g}")
    counted = observed is not None or rate is not None
    line = Timeline(values, times, year, missing)
    if ready or counted or any(isinstance(span, str) for span in (interval, duration, gap)):
        line.assume_years()
    if level is not None and (level := finite(level, "level")) >= line.values.max():
        raise InputError(f"no reading is above {level:g}; the greatest is {line.values.max():g}")
    gaps = line.find_gaps(gap)
    if interval is not None:
        positions, data = _of_intervals(line, interval, start, coverage, ready, gaps)
    elif (
        ready
        or counted
        or (ready is None and dip is None and level is not None and is_peak_list(line, level))
    ):
        positions, data = _of_list(line, level, duration, observed, rate, gap)
    else:
        line.warnings += gaps
        positions, data = _of_peaks(line, level, dip, duration)
        if ready is None:
            line.doubt(*list_warnings(line, level, positions.size, dip=dip is not None))
    unit = "year" if line.year or counted else "unit of time"
    usual = {"level": level, "durations": None, "incomplete": (), "starts": None, "unit": unit}
    return _result(line, positions, usual | data)


def _check_method(
    interval: object,
    level: object,
    dip: object,
    duration: object,
    start: object,
    ready: object,
    observed: object,
    rate: object,
) -> None:
    if ready is not None and not isinstance(ready, (bool, np.bool_)):
        raise InputError(f"ready must be True or False, not {shown(ready)}")
    counted = observed is not None or rate is not None
    if (interval is None) == (level is None and dip is None and duration is None and not counted):
        raise InputError(
            "choose one method: interval= for fixed intervals, level= for excursions, dip= and "
            "duration= for filtered peaks, or observed= or rate= for a list of peaks"
        )
    if interval is None and start is not None:
        raise InputError("start says where intervals begin; give interval=, or leave it out")
    if observed is not None and rate is not None:
        raise InputError("observed= and rate= say the same thing; give one of them")
    if counted and ready is not None and not ready:
        raise InputError("observed= and rate= are for a list of peaks; leave out ready=False")
    if dip is not None and (ready or counted):
        raise InputError("a list of peaks has no falls between them; leave out dip=")


def _of_intervals(
    line: Timeline,
    interval: object,
    start: object,
    coverage: float,
    ready: bool | None,
    gaps: list[str],
) -> Picked:
    if ready and not line.timed:
        # The values are numbered by their intervals, so an interval is the unit of time.
        if line.year is None and not is_number(interval):
            line.year = 1.0
            line.year = 1 / line.span(interval, "interval")
        interval = 1
    length = line.span(interval, "interval")
    if ready or line.step > 0.75 * length or (ready is None and is_interval_list(line, length)):
        positions, starts, shares = listed_intervals(line, interval, start, keep_all=bool(ready))
    else:
        line.warnings += gaps
        if ready is None:
            line.doubt(*event_warnings(line))
        positions, starts, shares = in_intervals(line, interval, start)
    empty, short = positions < 0, shares < 1
    kept = ~empty & (shares >= coverage)
    if not kept.any():
        raise InputError(
            f"no interval is observed for {100 * coverage:g}% of its length; choose a shorter "
            "interval, a lower coverage or a longer gap"
        )
    for count, what in (
        (empty.sum(), "have no reading"),
        ((~empty & ~kept).sum(), f"are less than {100 * coverage:g}% observed and were left out"),
        ((kept & short).sum(), "were kept though not fully observed, so they may be understated"),
    ):
        if count:
            line.warnings.append(f"{count} of {kept.size} intervals {what}; see incomplete")
    if line.year and length < 0.98 * line.year < line.times[-1]:
        line.warnings.append("intervals under a year are treated alike, whatever their season")
    return positions[kept], {
        "method": "intervals",
        "rate": (line.year or 1) / length,
        "incomplete": tuple(zip(line.stamp(starts[short]), shares[short].tolist(), strict=True)),
        "starts": line.years(starts[kept]) if line.year else None,
    }


def _of_list(
    line: Timeline,
    level: float | None,
    duration: object,
    observed: object,
    rate: object,
    gap: object,
) -> Picked:
    line.assume_years()
    if not line.timed and (duration is not None or gap is not None):
        raise InputError("duration= and gap= need the times of the peaks; give those too")
    pause = 0.0 if duration is None else line.span(duration, "duration")
    positions = listed_peaks(line, level, pause)
    yearly = positions.size / observed_length(line, observed, rate, gap)
    if level is None and yearly == 1:
        line.doubt(
            "the values were taken as peaks that come at random; if each is the maximum of a "
            "year, give interval='year' and ready=True instead"
        )
    return positions, {"method": "peaks", "rate": yearly}


def _of_peaks(line: Timeline, level: float | None, dip: object, duration: object) -> Picked:
    pause = 0.0 if duration is None else line.span(duration, "duration")
    data: dict[str, Any]
    if level is not None and dip is None:
        positions, durations, cut = in_excursions(line, level, pause)
        data = {"method": "excursions", "durations": durations}
        if cut:
            line.warnings.append(
                f"{cut} excursions meet a gap or an end, so they may be understated"
            )
    else:
        data = {"method": "peaks"}
        if (depth := 0.0 if dip is None else finite(dip, "dip")) < 0:
            raise InputError(f"dip must be 0 or more, not {depth:g}")
        positions = filtered_peaks(line, depth, pause)
        if level is not None:
            positions = positions[line.values[positions] > level]
        if not positions.size:
            raise InputError("the record has no such peak; try a smaller dip or a lower level")
    return positions, {**data, "rate": positions.size / line.observed * (line.year or 1)}


def _result(line: Timeline, positions: Positions, data: dict[str, Any]) -> Maxima:
    picked, level, notes = line.values[positions], data["level"], line.warnings
    if picked.max() < line.values.max():
        line.doubt(
            f"the greatest reading, {line.values.max():g}, is not among the maxima: it lies in an "
            "incomplete interval or at an end of the record"
        )
    if level is not None and np.count_nonzero(line.values == level) > max(2, picked.size / 10):
        notes.append(
            "many readings equal the level, and their rounding biases the excess over it; "
            "choose a level midway between two possible readings"
        )
    # A list without times may be in order of size, which says nothing of their order in time.
    ranked = not line.timed and picked.size == line.values.size and is_sorted(picked)
    correlation = math.nan if ranked else autocorrelation(picked)
    if ranked:
        data["starts"] = None
    elif line.year and line.times[-1] > _SHORTEST_TREND * line.year:
        yearly = data["method"] == "intervals" and is_yearly(data["rate"])
        line.doubt(*trend_warnings(picked, line.times[positions], yearly=yearly))
    notes += correlation_warnings(correlation, picked.size)
    data |= {"values": picked, "times": line.stamps[positions], "autocorrelation": correlation}
    return Maxima({**data, "warnings": notes, "doubts": line.doubts})
