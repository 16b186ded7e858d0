"""Turns a load record into a sample of maxima."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.checks import Floats, finite
from .._support.errors import InputError
from ..results import Maxima
from ._peaks import filtered_peaks, in_excursions, in_intervals
from ._timeline import Timeline

if TYPE_CHECKING:
    from datetime import date, timedelta

    from numpy.typing import ArrayLike, NDArray

    Span = float | str | timedelta | np.timedelta64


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
    """
    if (interval is None) == (level is None and dip is None and duration is None):
        raise InputError(
            "choose one method: interval for fixed intervals, level for excursions, or dip and "
            "duration for filtered peaks"
        )
    if interval is None and start is not None:
        raise InputError("start says where intervals begin; give interval, or leave it out")
    if not 0 <= finite(coverage, "coverage") <= 1:
        raise InputError(f"coverage must be a share from 0 to 1, not {coverage:g}")
    line = Timeline(values, times, year, gap)
    notes = line.warnings
    pause = 0.0 if duration is None else line.span(duration, "duration")
    if level is not None and (level := finite(level, "level")) >= line.values.max():
        raise InputError(f"no reading is above {level:g}; the greatest is {line.values.max():g}")
    data: dict[str, Any] = {"level": level, "durations": None, "incomplete": ()}
    if interval is not None:
        method = "intervals"
        positions, data["incomplete"] = _of_intervals(line, interval, start, coverage)
        rate = 1 / line.span(interval, "interval")
    elif level is not None and dip is None:
        method = "excursions"
        positions, data["durations"], cut = in_excursions(line, level, pause)
        rate = positions.size / line.observed
        if cut:
            notes.append(f"{cut} excursions meet a gap or an end, so they may be understated")
    else:
        method = "peaks"
        if (depth := 0.0 if dip is None else finite(dip, "dip")) < 0:
            raise InputError(f"dip must be 0 or more, not {depth:g}")
        positions = filtered_peaks(line, depth, pause)
        if level is not None:
            positions = positions[line.values[positions] > level]
        if not positions.size:
            raise InputError("the record has no such peak; try a smaller dip or a lower level")
        rate = positions.size / line.observed
    picked = line.values[positions]
    if picked.max() < line.values.max():
        notes.append(
            f"the greatest reading, {line.values.max():g}, is not among the maxima: it lies in an "
            "incomplete interval or at an end of the record"
        )
    if level is not None and np.count_nonzero(line.values == level) > max(2, picked.size / 10):
        notes.append(
            "many readings equal the level, and their rounding biases the excess over it; "
            "choose a level midway between two possible readings"
        )
    correlation = _autocorrelation(picked)
    if correlation > max(0.1, 2 / math.sqrt(picked.size)):
        notes.append(
            f"successive maxima are correlated ({correlation:.2f}), from clusters, seasons or a "
            "trend; choose a longer interval or duration, or a higher level or dip"
        )
    data |= {"method": method, "values": picked, "times": line.stamps[positions]}
    data |= {"rate": rate * (line.year or 1), "unit": "year" if line.year else "unit of time"}
    return Maxima({**data, "autocorrelation": correlation, "warnings": notes})


def _of_intervals(
    line: Timeline, interval: object, start: object, coverage: float
) -> tuple[NDArray[np.intp], tuple[tuple[Any, float], ...]]:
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
    if line.year and line.span(interval, "interval") < 0.98 * line.year < line.times[-1]:
        line.warnings.append("intervals under a year are treated alike, whatever their season")
    incomplete = zip(line.stamp(starts[short]), shares[short].tolist(), strict=True)
    return positions[kept], tuple(incomplete)


def _autocorrelation(values: Floats) -> float:
    if values.size < 3 or values.min() == values.max():
        return math.nan
    centred = (values - values.mean()) / np.ptp(values)
    return float(centred[1:] @ centred[:-1] / (centred @ centred))
