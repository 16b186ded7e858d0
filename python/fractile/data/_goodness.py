"""How far a sample lies from the distribution fitted to it."""

from __future__ import annotations

import math

import numpy as np

from .._distributions.base import Distribution
from .._support.checks import Floats
from ._censoring import Ranges

# The customary least count of a cell, for which the chi-square distribution holds.
_LEAST_IN_CELL = 5


def anderson_darling(seen: Distribution, sample: Floats) -> float:
    """Return the Anderson-Darling statistic of sorted exact values."""
    # A value that rounding or the fit itself puts on a bound would make the statistic infinite.
    slack = 1e-9 * (sample[-1] - sample[0])
    low, high = seen.support
    inner = sample[(np.abs(sample - low) > slack * (low != 0)) & (np.abs(sample - high) > slack)]
    if not (n := inner.size):
        return math.inf
    logs = seen.logcdf(inner) + seen.logsf(inner)[::-1]
    return float(-n - np.sum(np.arange(1, 2 * n, 2) * logs) / n)


def chi_square_p(seen: Distribution, exact: Floats, ranges: Ranges, size: int) -> float | None:
    """Return the p-value of a fit of `size` parameters, or None if these values allow no test."""
    from scipy.special import chdtrc

    if not exact.size and ranges.disjoint:
        observed, expected = _classes(seen, ranges)
        statistic = float(np.sum((observed - expected) ** 2 / expected))
        freedom = observed.size - 1 - size
    elif ranges.total in (ranges.above, ranges.below) and exact.size:
        observed, expected = _events(seen, exact, ranges)
        with np.errstate(divide="ignore"):
            statistic = 2 * float(observed @ np.log(observed / expected) + sum(expected - observed))
        freedom = observed.size - size
    else:
        return None
    return float(chdtrc(freedom, max(statistic, 0.0))) if freedom > 0 else None


def _classes(seen: Distribution, ranges: Ranges) -> tuple[Floats, Floats]:
    """Return the counts seen and expected, with neighbours pooled until enough are expected."""
    cuts = ranges.ends
    observed = np.bincount(np.searchsorted(cuts, ranges.high), ranges.counts, cuts.size + 1)
    expected = ranges.total * np.diff(np.r_[0, seen.cdf(cuts), 1])
    starts, held = [0], 0.0
    for place, count in enumerate(expected):
        held += count
        if held >= _LEAST_IN_CELL:
            starts, held = [*starts, place + 1], 0.0
    # What is left over joins the last full cell.
    starts = starts[:-1] or [0]
    return np.add.reduceat(observed, starts).astype(float), np.add.reduceat(expected, starts)


def _events(seen: Distribution, exact: Floats, ranges: Ranges) -> tuple[Floats, Floats]:
    """Return the exact values in each cell, and as many as the hazard of all values there expects.

    This is the test of Akritas and Hjort for censoring on one side.
    """
    if ranges.above:
        hazard, limits = -seen.logsf(exact), -seen.logsf(ranges.low)
    else:
        hazard, limits = -seen.logcdf(exact[::-1]), -seen.logcdf(ranges.high)
    n = exact.size
    # Moore's rule for the number of cells.
    cells = max(min(n // _LEAST_IN_CELL, round(2 * n**0.4)), 1)
    # Equal values, as rounding leaves them, stay in one cell.
    places = np.unique(np.searchsorted(hazard, hazard[np.arange(1, cells) * n // cells]))
    places = places[places > 0]
    cuts = [0.0, *(hazard[places - 1] + hazard[places]) / 2, math.inf]
    reached = [np.minimum(hazard, x).sum() + np.minimum(limits, x) @ ranges.counts for x in cuts]
    return np.diff(np.r_[0, places, n]).astype(float), np.diff(reached)
