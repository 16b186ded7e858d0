"""The integral of a fragility curve with a hazard, and where it needs more levels."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._distributions.base import Distribution
from .._distributions.families import STANDARD
from .._support.checks import Floats
from ..results._fragility import Curve

# The hazard is cut into cells of standard normal space. At this width the midpoint rule is good to
# 1e-4 for an index of 8, and beyond the reach probabilities underflow.
_CELL = 0.005
_REACH = 37.0
# A steep curve is narrower than those cells, so each gap between levels is cut as well.
_CELLS_A_GAP = 32
# Over a greater step of the index, only the values at the two levels bound the curve.
TRUSTED_STEP = 1.0
# How far a new level goes into a tail, in standard deviations.
_STRIDE = 1.25


def standard_of(hazard: Distribution, levels: Any) -> Floats:
    """Return the standard normal values with the same probability below them."""
    below, above = hazard.cdf(np.atleast_1d(levels)), hazard.sf(np.atleast_1d(levels))
    u = np.where(below < above, STANDARD.ppf(below), STANDARD.isf(above))
    return np.asarray(np.clip(u, -_REACH, _REACH))


def level_of(hazard: Distribution, u: Any) -> Floats:
    """Return the hazard's fractiles for standard normal values."""
    u = np.atleast_1d(u)
    tail = STANDARD.sf(np.abs(u))
    levels = np.where(u < 0, hazard.ppf(tail), hazard.isf(tail))
    return np.where(np.isnan(levels), np.copysign(np.inf, u), levels)


class Integral:
    """``∫ pf(x) dF(x)``, with bounds for sampling, for interpolation and for both tails.

    The levels share their random numbers, so the bounds take all of them to err the same way.
    Beyond the last level on either side, the curve is taken to go on in the same direction.
    """

    def __init__(self, curve: Curve, hazard: Distribution) -> None:
        self._curve, self._hazard = curve, hazard
        known = curve.levels
        x, mass = self._cells()
        pf, upper, lower = (STANDARD.sf(curve.at(x, b)) for b in (curve.beta, curve.low, curve.high))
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
        hazard, known = self._hazard, self._curve.levels
        grid = np.linspace(-_REACH, _REACH, round(2 * _REACH / _CELL) + 1)
        cuts = np.linspace(known[:-1], known[1:], _CELLS_A_GAP, endpoint=False).ravel()
        # A value with a probability of its own must end a cell.
        values, counts = np.unique(level_of(hazard, grid), return_counts=True)
        steps = values[counts > 1]
        marks = np.concatenate([cuts, known[-1:], steps, np.nextafter(steps, -np.inf)])
        edges = np.union1d(grid, standard_of(hazard, marks))
        edges = edges[np.isfinite(edges)]
        mass = np.abs(np.diff(STANDARD.sf(np.abs(edges))))
        return level_of(hazard, (edges[1:] + edges[:-1]) / 2), mass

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
        start = max(sign * float(standard_of(self._hazard, last)[0]), -_STRIDE)
        # The first stride may stay on a value that has a probability of its own.
        tried = level_of(self._hazard, sign * np.arange(start + _STRIDE, _REACH, _STRIDE))
        further = tried[(sign * tried > sign * last) & np.isfinite(tried)]
        return float(further[0] if further.size else last)

    def shares(self) -> tuple[tuple[float, float], ...]:
        """Return the levels below which given shares of the integral arise."""
        if not self.pf:
            return ()
        shares = np.array([0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99])
        levels = self._x[np.searchsorted(self._sums, shares * self._sums[-1])]
        return tuple(zip(levels.tolist(), shares.tolist(), strict=True))
