"""Fractiles by a root search on whole arrays, where SciPy would search for each value alone."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from .._support.checks import Floats

# Roots are bracketed on this ladder, in e-folds of the distance from the median or to a bound. It
# is climbed a stretch at a time, since a distribution function may be slow or wrong far out.
_LADDER = np.split(np.expm1(np.arange(1, 129) / 19.5), [16, 24, 32, 40, 48, 64, 96])
# Bisection alone would take about 55.
_MOST_STEPS = 100
# The search ends at this relative error of the probability, or at the rounding of the value.
_CLOSE, _ROUNDING = 2e-14, 4e-16
# A tail that is computed as one less the rest is a multiple of this, and can come no closer.
_GRAIN = 2.0**-53


def invert(
    tail: Callable[[Floats], Floats], p: Floats, median: float, quartile: float, bound: float
) -> Floats:
    """Return where ``tail``, which falls from a half at the median to 0 at the bound, is ``p``.

    The result is NaN where none is found. Each depends on its own probability alone.
    """
    rungs, shares = np.array([median]), np.array([0.5])
    for folds in _LADDER:
        if not shares[-1] > p.min(where=p > 0, initial=0.5):
            break
        x = median + (quartile - median) * np.expm1(folds)
        if math.isfinite(bound):
            # Whichever is nearer the median, as the bound may be very far on the quartile's scale.
            closing = bound + (median - bound) * np.exp(-folds)
            x = np.minimum(x, closing) if bound > median else np.maximum(x, closing)
        rungs, shares = np.append(rungs, x), np.append(shares, tail(x))
    shares = np.minimum.accumulate(np.maximum(shares, 0))
    outer = np.searchsorted(-shares, -p).clip(1, max(len(rungs) - 1, 1))
    found = np.where(p == 0.5, median, np.where(p == 0, bound, math.nan))
    places = np.flatnonzero((p > 0) & (p < 0.5))
    if not places.size:
        return found
    places = places[shares[outer[places]] <= p[places]]
    outer, p = outer[places], p[places]

    # Chandrupatla's (1997) method: the root lies between a and b, and c was given up last.
    a, b = rungs[outer - 1], rungs[outer]
    fa, fb = np.log(shares[outer - 1] / p), np.log(shares[outer] / p)
    t = np.where(np.isfinite(fb), fa / (fa - fb), 0.5)
    for _ in range(_MOST_STEPS):
        if not places.size:
            break
        x = a + t * (b - a)
        share = np.maximum(tail(x), 0)
        fx = np.log(share / p)
        same = (fx > 0) == (fa > 0)
        c, fc = np.where(same, a, b), np.where(same, fa, fb)
        a, fa, b, fb = x, fx, np.where(same, b, a), np.where(same, fb, fa)
        least = _ROUNDING * np.maximum(abs(a), abs(b)) / abs(b - a)
        xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
        t = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        t = np.where((phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi) & np.isfinite(t), t, 0.5)
        t = np.minimum(np.maximum(t, least), 1 - least)
        done = (abs(fa) < _CLOSE) | ~(least < 0.5)
        done |= (share > 0) & (abs(share - p) < _GRAIN) & (share % _GRAIN == 0)
        found[places[done]] = a[done]
        left = ~(done | np.isnan(fa))
        places, p, a, b, fa, fb, t = (each[left] for each in (places, p, a, b, fa, fb, t))
    return found
