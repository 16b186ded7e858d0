"""Finds where an index meets its target, though it may be noisy, stepped, infinite or missing."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from ._estimates import NO_ANSWER

# Multiples of the starting value, away from zero and towards it.
_OUTWARDS = (1.05, 1.25, 1.6, 2.5, 4, 10, 30, 1e2, 1e3, 1e4, 1e6, 1e9, 1e12, 1e16, 1e20, 1e25)
_INWARDS = tuple(1 / factor for factor in _OUTWARDS)
_FROM_ZERO = (0.05, 0.25, 0.5, 1, *_OUTWARDS[2:])
_EXACT = 1e-9


class Point(NamedTuple):
    """The index minus its target, NaN if there is none, and its standard error."""

    gap: float
    error: float = 0.0


class Root(NamedTuple):
    """Where the target is met. At a step, `value` is its safe side and `unsafe` the other."""

    value: float
    rising: bool
    unsafe: float | None = None


def _between(a: float, b: float) -> float:
    """Return a midpoint, which halves the orders of magnitude if the ends are far apart."""
    small, large = sorted((a, b), key=abs)
    if small == 0:
        return large / 16
    if (small < 0) != (large < 0):
        return 0.0
    return math.copysign(abs(a) ** 0.5 * abs(b) ** 0.5, a) if large / small > 4 else a / 2 + b / 2


class Curve:
    """The gap as a function of one parameter, with every point that was tried."""

    def __init__(self, measure: Callable[[float], Point], bounds: tuple[float, float]) -> None:
        self._measure = measure
        self._bounds = bounds
        self._start = 0.0
        self.points: dict[float, Point] = {}
        self.errors: dict[float, Exception] = {}

    def _clipped(self, x: float) -> float:
        return min(max(x, self._bounds[0], -1e300), self._bounds[1], 1e300)

    def gap(self, x: float) -> float:
        """Return the gap at the nearest value within the bounds."""
        x = self._clipped(x)
        if x not in self.points:
            try:
                self.points[x] = self._measure(x)
            except NO_ANSWER as error:
                self.points[x], self.errors[x] = Point(math.nan), error
        return self.points[x].gap

    def answers(self) -> dict[float, Point]:
        """Return the points that have a gap, in rising order of the parameter."""
        return {x: point for x, point in sorted(self.points.items()) if not math.isnan(point.gap)}

    def _distance(self, x: float) -> float:
        gap = self.gap(x)
        return math.inf if math.isnan(gap) else abs(gap)

    def solve(
        self, start: float, hints: Iterable[float] = (), *, thorough: bool = True
    ) -> Root | None:
        """Return a root near the start, after trying the hints, or None if none is found."""
        self._start = start = self._clipped(start)
        for _ in itertools.chain(map(self.gap, [start, *hints]), self._explore(start, thorough)):
            while bracket := self._bracket():
                if root := self._narrow(*bracket):
                    return root
        return None

    def _bracket(self) -> tuple[float, float] | None:
        """Return the neighbours nearest to the start of which one is safe and one is not."""
        pairs = [
            (a, b)
            for (a, (left, _)), (b, (right, _)) in itertools.pairwise(sorted(self.points.items()))
            if left < 0 <= right or right < 0 <= left
        ]
        return min(pairs, key=lambda pair: min(abs(x - self._start) for x in pair), default=None)

    def _explore(self, start: float, thorough: bool) -> Iterable[float]:
        """Try ever more values, pausing after each."""
        if start == 0:
            yield from self._walk(0.0, [[sign * x for x in _FROM_ZERO] for sign in (1, -1)])
        else:
            inwards = [*(start * x for x in _INWARDS), 0.0]
            yield from self._walk(start, [[start * x for x in _OUTWARDS], inwards])
            # A size of the other sign is seldom meant, and R - S/A is safe for any A < 0. So zero
            # is passed only if the way there led towards the target, or the bounds invite it.
            nearest = min(self._distance(x) - 4 * self.points[x].error for x in self.points)
            edge = self._clipped(inwards[-2])
            invited = math.isfinite(self._bounds[0 if start > 0 else 1])
            if invited or self._distance(edge) <= nearest + 4 * self.points[edge].error + 1e-6:
                yield from self._walk(self._clipped(0.0), [[-start * x for x in _FROM_ZERO]])
        if start != 0 and len({point.gap for point in self.answers().values()}) == 1:
            # Nothing has changed, so the start may be as good as zero on the parameter's own scale.
            yield from self._walk(0.0, [[sign * x for x in _FROM_ZERO] for sign in (1, -1)])
        if thorough and len({point.gap for point in self.answers().values()}) > 1:
            yield from self._fill()
        elif thorough and all(map(math.isfinite, self._bounds)):
            yield from self._grid()

    def _walk(self, origin: float, ladders: list[list[float]]) -> Iterable[float]:
        """Climb the ladders, always the one that has come nearest to the target."""
        legs = [list(dict.fromkeys(map(self._clipped, [origin, *rungs]))) for rungs in ladders]
        while legs := [leg for leg in legs if len(leg) > 1]:
            leg = min(legs, key=lambda leg: (self._distance(leg[0]), -len(leg)))
            last = leg.pop(0)
            yield self.gap(leg[0])
            yield from self._edge(last, leg[0])

    def _edge(self, a: float, b: float) -> Iterable[float]:
        """Close in on the border between a value with an answer and one without."""
        if math.isnan(self.gap(a)) == math.isnan(self.gap(b)):
            return
        good, bad = (b, a) if math.isnan(self.gap(a)) else (a, b)
        for _ in range(24):
            middle = _between(good, bad)
            yield (gap := self.gap(middle))
            if math.isnan(gap):
                bad = middle
            elif abs(gap) > self._distance(good):
                return
            else:
                good = middle

    def _grid(self) -> Iterable[float]:
        lower, upper = self._bounds
        return (self.gap(lower + (upper - lower) * step / 32) for step in range(33))

    def _fill(self) -> Iterable[float]:
        """Look between the points for a peak that the ladders stepped over."""
        if all(map(math.isfinite, self._bounds)):
            yield from self._grid()
        for a, b in itertools.pairwise(sorted(self.points)):
            if self.gap(a) != self.gap(b):
                yield self.gap(_between(a, b))
                yield from self._edge(a, b)
        for _ in range(12):
            tried = sorted(self.points)
            best = min(range(len(tried)), key=lambda index: self._distance(tried[index]))
            for neighbour in tried[max(best - 1, 0) : best + 2]:
                yield self.gap(_between(tried[best], neighbour))

    def _narrow(self, a: float, b: float) -> Root | None:
        """Shrink a bracket by false position and bisection, unless it hits a hole."""
        rising = self.gap(a) < 0
        unsafe, safe = (a, b) if rising else (b, a)
        streak = 0
        while True:
            for x in (safe, unsafe):
                gap, error = self.points[x]
                if abs(gap) <= max(min(error / 2, 0.05), _EXACT):
                    return Root(x, rising)
            if abs(safe - unsafe) <= max(1e-15 * abs(safe), 1e-60):
                return Root(self._tidy(safe, unsafe), rising, unsafe)
            low, high = self.gap(unsafe), self.gap(safe)
            x = unsafe + (safe - unsafe) * (low / (low - high))
            if abs(streak) >= 2 or not min(safe, unsafe) < x < max(safe, unsafe):
                x = _between(unsafe, safe)
            gap = self.gap(x)
            if math.isnan(gap):
                for _ in itertools.chain(self._edge(unsafe, x), self._edge(safe, x)):
                    if self._bracket():
                        break
                return None
            # False position gets its turn as long as it gains more than bisection would.
            gained = abs(gap) < min(-low, high) / 2
            streak = 0 if gained else streak + 1 if streak < 4 else 1
            unsafe, safe = (x, safe) if gap < 0 else (unsafe, x)

    def _tidy(self, safe: float, unsafe: float) -> float:
        """Return a value by a step that is still on its safe side when printed to seven digits."""
        gap, error = self.points[safe]
        rounded = float(f"{safe:.12g}") if abs(safe) > 1e-50 else 0.0
        for x in (rounded, rounded + math.copysign(1e-6 * rounded, safe - unsafe)):
            if 0 <= self.gap(x) <= gap + 4 * error + 1e-3:
                return self._clipped(x)
        return safe

    def slope(self, root: float) -> float | None:
        """Return the slope over a span that stands out from the noise, if there is one."""
        wanted = max(8 * self.points[root].error, 0.02)
        ends = []
        for side in (-1, 1):
            beyond = [x for x in self.answers() if side * (x - root) > 0][::side]
            far = next((x for x in beyond if abs(self.gap(x)) >= wanted), None)
            near = root
            for _ in range(60):
                if far is None or self._distance(far) <= 4 * wanted:
                    break
                middle = _between(near, far)
                near, far = (middle, far) if self._distance(middle) < wanted else (near, middle)
            ends.append(root if far is None or self._distance(far) > 4 * wanted else far)
        rise = self.gap(ends[1]) - self.gap(ends[0])
        return rise / (ends[1] - ends[0]) if abs(rise) >= wanted / 2 else None
