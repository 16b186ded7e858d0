"""The integral of a fragility curve with a hazard, and where it needs more levels."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._distributions.base import Distribution
from .._distributions.families import STANDARD
from .._support.checks import Floats
from ..results._fragility import Curve

# The hazard is cut at its fractiles, a step of standard normal space apart, and evenly between
# them. Then the midpoint rule is good to 1e-4 at an index of 8.
_STEP, _CELLS_A_STEP = 0.25, 50
# Beyond this, probabilities underflow.
_REACH = 37.0
# A steep curve is narrower than those cells, so each gap between levels is cut as well.
_CELLS_A_GAP = 32
# Over a greater step of the index, only the values at the two levels bound the curve.
TRUSTED_STEP = 1.0
# How far a new level goes into a tail, in standard deviations.
_STRIDE = 1.25


def _cut(marks: Floats, parts: int) -> Floats:
    return np.append(np.linspace(marks[:-1], marks[1:], parts, endpoint=False), marks[-1])


class Hazard:
    """The distribution of the level, and the edges of cells that resolve it."""

    def __init__(self, load: Distribution) -> None:
        self.load = load
        grid = np.arange(-_REACH, _REACH + _STEP / 2, _STEP)
        marks = self.level_of(grid)
        marks = np.unique(marks[np.isfinite(marks)])
        self.edges = _cut(marks, _CELLS_A_STEP)
        if load.pmf(marks).any():
            # A value with a probability of its own gets a cell to itself.
            values = np.unique(self.level_of(_cut(grid, _CELLS_A_STEP)))
            values = values[load.pmf(values) > 0]
            self.edges = np.concatenate([self.edges, values, np.nextafter(values, -np.inf)])

    def standard_of(self, level: float) -> float:
        """Return the standard normal value with the same probability below it."""
        below, above = self.load.cdf(level), self.load.sf(level)
        u = STANDARD.ppf(below) if below < above else STANDARD.isf(above)
        return min(max(u, -_REACH), _REACH)

    def level_of(self, u: Any) -> Floats:
        """Return the fractiles for standard normal values."""
        u = np.atleast_1d(u)
        tail, levels = STANDARD.sf(np.abs(u)), np.empty(len(u))
        levels[u < 0], levels[u >= 0] = self.load.ppf(tail[u < 0]), self.load.isf(tail[u >= 0])
        return levels


class Integral:
    """``∫ pf(x) dF(x)``, with bounds for sampling, for interpolation and for both tails.

    The levels share their random numbers, so the bounds take all of them to err the same way.
    Beyond the last level on either side, the curve is taken to go on in the same direction.
    """

    def __init__(self, curve: Curve, hazard: Hazard) -> None:
        self._curve, self._hazard = curve, hazard
        known = curve.levels
        x, mass = self._cells()
        pf, upper, lower = (
            STANDARD.sf(curve.at(x, b)) for b in (curve.beta, curve.low, curve.high)
        )
        self.pf = min(float(mass @ pf), 1.0)
        self.spread = float(mass @ (upper - lower)) / 2

        gap = np.searchsorted(known, x)
        # Each entry is for a gap between levels; the first and the last are the tails.
        padded = np.concatenate([curve.beta[:1], curve.beta, curve.beta[-1:]])
        ends = STANDARD.sf(np.array([padded[:-1], padded[1:]]))
        least, most = ends.min(axis=0), ends.max(axis=0)
        for place in (0, -1):
            if self.grows_beyond(place):
                most[place] = 1.0
            else:
                least[place] = 0.0
        is_loose = np.abs(np.diff(padded)) > TRUSTED_STEP
        # With two levels there is no bend to judge by.
        is_loose |= len(known) < 3
        is_loose[[0, -1]] = True
        bend = np.abs(pf - STANDARD.sf(curve.at(x, straight=True)))
        between = ~np.isin(x, known)
        down = between * np.where(is_loose[gap], np.maximum(pf - least[gap], 0), bend)
        up = between * np.where(is_loose[gap], np.maximum(most[gap] - pf, 0), bend)
        self.errors = np.bincount(gap, mass * np.maximum(down, up), len(known) + 1)
        self.parts = np.bincount(gap, mass * upper, len(known) + 1)
        self.interval = (
            max(float(mass @ (lower - down)), 0.0),
            min(float(mass @ (upper + up)), 1.0),
        )
        self._x, self._sums = x, np.cumsum(mass * pf)

    def _cells(self) -> tuple[Floats, Floats]:
        """Return the middle level and the probability of each cell."""
        known = self._curve.levels
        edges = np.union1d(self._hazard.edges, _cut(known, _CELLS_A_GAP))
        below, above = self._hazard.load.cdf(edges), self._hazard.load.sf(edges)
        mass = np.where(below[1:] < 0.5, np.diff(below), -np.diff(above))
        # A cell that is one value wide stands for that value.
        middles = np.maximum(edges[:-1] / 2 + edges[1:] / 2, np.nextafter(edges[:-1], np.inf))
        x = np.concatenate([edges[:1], middles, [np.inf]])
        return x, np.maximum(np.nan_to_num(np.concatenate([below[:1], mass, above[-1:]])), 0)

    def grows_beyond(self, end: int) -> bool:
        """Tell whether pf may grow beyond the first level (0) or the last (-1)."""
        curve = self._curve
        # The nearest level that differs beyond the errors gives the direction.
        inward = slice(None, None, 1 if end == 0 else -1)
        safer, worse = (curve.low > curve.high[end])[inward], (curve.high < curve.low[end])[inward]
        if (differs := safer | worse).any():
            return bool(safer[differs.argmax()])
        return end == -1

    def next_into_tail(self, end: int) -> float:
        """Return the level to analyse next beyond the first level (0) or the last (-1)."""
        sign, last = (-1 if end == 0 else 1), self._curve.levels[end]
        start = max(sign * self._hazard.standard_of(float(last)), -_STRIDE)
        # The first stride may stay on a value that has a probability of its own.
        tried = self._hazard.level_of(sign * np.arange(start + _STRIDE, _REACH, _STRIDE))
        further = tried[(sign * tried > sign * last) & np.isfinite(tried)]
        return float(further[0] if further.size else last)

    def shares(self) -> tuple[tuple[float, float], ...]:
        """Return the levels below which given shares of the integral arise."""
        if not self.pf:
            return ()
        shares = np.array([0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99])
        levels = self._x[np.searchsorted(self._sums, shares * self._sums[-1])]
        return tuple(zip(levels.tolist(), shares.tolist(), strict=True))
