"""The three ways to pick maxima from a record. Each gives the positions of the readings."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from .._support.checks import Floats
from .._support.errors import InputError
from ._timeline import Timeline, as_times, calendar_months

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Positions: TypeAlias = NDArray[np.intp]

_MOST_INTERVALS = 20_000_000


class Intervals(NamedTuple):
    """Each interval's maximum (-1 if it is empty), its start and the share observed."""

    positions: Positions
    starts: Floats
    shares: Floats


def _greatest(values: Floats, starts: Positions) -> Positions:
    """Return where the values first reach their maximum between each start and the next."""
    tops = np.maximum.reduceat(values, starts)
    sizes = np.diff(starts, append=values.size)
    hits = starts[0] + np.flatnonzero(values[starts[0] :] == np.repeat(tops, sizes))
    return np.asarray(hits[np.searchsorted(hits, starts)])


def _edges(line: Timeline, interval: object, length: float, start: Any) -> Floats:
    """Return borders of intervals that reach past both ends of the record."""
    origin = line.stamps[:1] if start is None else as_times([start], "start")
    if origin.dtype.kind != line.stamps.dtype.kind:
        raise InputError("start must be a date if the times are dates, and else like the times")
    if line.dated and (months := calendar_months(interval)):
        month = origin.astype("datetime64[Y]" if start is None else "datetime64[M]")
        if start is not None and month[0] != origin[0]:
            raise InputError("start must be the first day of a month for calendar intervals")
        anchor = int(month.astype("datetime64[M]").astype(int)[0])
        first, last = line.stamps[[0, -1]].astype("datetime64[M]").astype(int)
        borders = np.arange(first - (first - anchor) % months, last + 2 * months, months)
        return line.elapsed(borders.astype("datetime64[M]"))
    if line.dated and start is None:
        origin = origin.astype("datetime64[D]")
    elif line.in_years and start is None:
        origin = np.floor(origin)
    offset = -(-float(line.elapsed(origin)[0]) % length)
    return offset + length * np.arange(int((line.times[-1] - offset) / length) + 3)


def in_intervals(line: Timeline, interval: object, start: object) -> Intervals:
    """Return the intervals from the first reading to the last."""
    length = line.span(interval, "interval")
    if line.times[-1] > _MOST_INTERVALS * length:
        raise InputError(f"interval gives over {_MOST_INTERVALS} intervals; choose a longer one")
    if length > 100 * (line.times[-1] + line.step):
        raise InputError("interval is far longer than the record; choose a shorter one")
    edges = _edges(line, interval, length, start)
    # Rounding must not move a reading on a border into the interval before it.
    firsts = np.searchsorted(line.times, edges - 1e-6 * line.step)
    used = slice(np.count_nonzero(firsts == 0) - 1, np.count_nonzero(firsts < line.times.size) + 1)
    edges, firsts = edges[used], firsts[used]
    filled = np.diff(firsts) > 0
    positions = np.full(filled.size, -1)
    positions[filled] = _greatest(line.values, firsts[:-1][filled])
    shares = np.round(np.diff(line.observed_until(edges)) / np.diff(edges), 6)
    return Intervals(positions, edges[:-1], np.where(filled, shares, 0))


def in_excursions(line: Timeline, level: float, pause: float) -> tuple[Positions, Floats, int]:
    """Return each excursion's maximum and duration, and how many an end or a gap cuts short."""
    values, times = line.values, line.times
    above = values > level
    joined = np.ones(values.size + 1, bool)
    joined[np.r_[0, line.breaks + 1, -1]] = False
    inside = joined & np.r_[False, above] & np.r_[above, False]
    firsts, lasts = np.flatnonzero(above & ~inside[:-1]), np.flatnonzero(above & ~inside[1:])

    def crossing(inner: Positions, side: int, known: NDArray[np.bool_]) -> Floats:
        outer = inner + side * known
        fall = np.where(known, values[inner] - values[outer], 1.0)
        share = (values[inner] - level) / fall
        return np.asarray(times[inner] + share * (times[outer] - times[inner]))

    rises, falls = crossing(firsts, -1, joined[firsts]), crossing(lasts, 1, joined[lasts + 1])
    apart = rises[1:] - falls[:-1] >= pause
    opens, closes = np.r_[True, apart], np.r_[apart, True]
    cut = np.count_nonzero(~joined[firsts[opens]] | ~joined[lasts[closes] + 1])
    return _greatest(values, firsts[opens]), falls[closes] - rises[opens], int(cut)


def filtered_peaks(line: Timeline, dip: float, duration: float) -> Positions:
    """Return peaks with a fall of `dip` on both sides and no higher one nearer than `duration`."""
    moves = np.flatnonzero(np.r_[True, np.diff(line.values) != 0])
    if moves.size < 3:
        return moves[:0]
    rising = np.diff(line.values[moves]) > 0
    turns = moves[np.r_[True, rising[1:] != rising[:-1], True]]
    # A fall of exactly `dip` counts, though decimal readings may round it to a little less.
    peaks = turns[_prominent(line.values[turns].tolist(), dip * (1 - 1e-9))]
    if duration:
        peaks = peaks[dominant(line.times[peaks], line.values[peaks], duration)]
    return peaks


def _prominent(turns: list[float], dip: float) -> list[int]:
    peaks: list[int] = []
    low, high, top = math.inf, -math.inf, -1
    for index, value in enumerate(turns):
        if top < 0:
            if value < low:
                low = value
            elif value - low >= dip:
                high, top = value, index
        elif value > high:
            high, top = value, index
        elif high - value >= dip:
            peaks.append(top)
            low, top = value, -1
    return peaks


def dominant(when: Floats, peaks: Floats, pause: float) -> NDArray[np.bool_]:
    """Tell which peaks have no higher one nearer than `pause`."""
    times, heights, duration = when.tolist(), peaks.tolist(), pause * (1 - 1e-9)
    kept = np.ones(len(times), bool)
    falling: list[int] = []
    for index, (time, height) in enumerate(zip(times, heights, strict=True)):
        while falling and heights[falling[-1]] < height:
            lower = falling.pop()
            if time - times[lower] < duration:
                kept[lower] = False
        if falling and time - times[falling[-1]] < duration:
            kept[index] = False
        falling.append(index)
    return kept
