"""The Karhunen-Loève expansion of a standard normal field at given points."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._support.checks import Floats

# Analyses take seconds with the default's most terms, and minutes with the most that can be asked.
MOST_TERMS = 1000
_MOST_DEFAULT_TERMS = 200
# By default a smooth field loses the first share of its variance, if it takes no more than the
# given terms. A rough one loses the second, since a tenth of that would take ten times the terms.
_FINE, _FEW_TERMS, _COARSE = 1e-4, 30, 0.01
# The factor is found to this part of the loss allowed, so that the choice of terms does the rest.
_FACTOR_SHARE = 1 / 3
# Its rank is at most this many times the most terms. The time grows as the square.
_RANK_PER_TERM = 4
_MOST_RANK = 2000
# A variance below this is rounding error.
_ROUNDING = 1e-12

# The correlation at distances that are given in correlation lengths.
Kernel = Callable[[Floats], Floats]


class Expansion(NamedTuple):
    """A field as `kept @ terms`, and what that leaves out."""

    # A row for each point, and an orthogonal column for each term, the largest first.
    kept: Floats
    dropped: Floats
    # Each point's variance that is in neither.
    rest: Floats

    @property
    def lost_variance(self) -> float:
        """The share of the variance that the kept terms lack, on average over the points."""
        return float(np.square(self.dropped).sum() + self.rest.sum()) / len(self.rest)

    def residuals(self, generator: np.random.Generator, count: int) -> Floats:
        """Draw what the kept terms leave out, with a row for each point."""
        smooth = self.dropped @ generator.standard_normal((self.dropped.shape[1], count))
        rough = np.sqrt(self.rest)[:, None] * generator.standard_normal(smooth.shape)
        return np.asarray(smooth + rough)


def matern(smoothness: float) -> Kernel:
    """Return Matérn's kernel, in the scaling in which a smoothness of 1/2 gives exp(-d)."""

    def kernel(distance: Floats) -> Floats:
        s = math.sqrt(2 * smoothness) * distance
        if smoothness in (0.5, 1.5, 2.5):
            polynomial = 1 + (smoothness > 1) * s + (smoothness > 2) * s * s / 3
            return np.asarray(polynomial * np.exp(-s))
        from scipy.special import kv

        with np.errstate(all="ignore"):
            value = 2 ** (1 - smoothness) / math.gamma(smoothness) * s**smoothness
            value = value * kv(smoothness, s)
        # The product is 0 times infinity at both ends.
        return np.where(np.isfinite(value), value, s < 1)

    return kernel


def gaussian(distance: Floats) -> Floats:
    """Return the squared exponential kernel."""
    return np.asarray(np.exp(-distance * distance))


def expand(points: Floats, kernel: Kernel, loss: float | None, terms: int | None) -> Expansion:
    """Return the given number of terms, or the fewest that lose no more than a given share.

    `points` has a row for each point, in correlation lengths.
    """
    most = terms or (_MOST_DEFAULT_TERMS if loss is None else MOST_TERMS)

    def is_enough(rank: int, left: float) -> bool:
        if terms is not None:
            return False
        default = _FINE if rank < _RANK_PER_TERM * _FEW_TERMS else _COARSE
        return left <= _FACTOR_SHARE * (default if loss is None else loss)

    rank = min(_RANK_PER_TERM * max(most, _FEW_TERMS), _MOST_RANK)
    factor, rest = _factor(points, kernel, rank, is_enough)
    variances, rotation = np.linalg.eigh(factor @ factor.T)
    variances, columns = variances[::-1], factor.T @ rotation[:, ::-1]
    # An eigenvector's sign is arbitrary, and a seed should mean the same on every machine.
    columns *= np.where(np.linspace(2, 1, len(points)) ** 3 @ columns < 0, -1, 1)
    lost = 1 - np.cumsum(variances) / len(points)

    def needed(share: float) -> int:
        return 1 + int(np.sum(lost > share))

    wanted = max(min(needed(_FINE), _FEW_TERMS), needed(_COARSE)) if loss is None else needed(loss)
    count = min(terms or wanted, most, int(np.sum(variances > _ROUNDING * variances[0])))
    return Expansion(np.ascontiguousarray(columns[:, :count]), columns[:, count:], rest)


def _factor(
    points: Floats, kernel: Kernel, most: int, is_enough: Callable[[int, float], bool]
) -> tuple[Floats, Floats]:
    """Return the rows of a pivoted Cholesky factor of the correlations, and the variances left.

    It needs only as many columns of the matrix as it has rows.
    """
    rows, rest = np.empty((min(most, len(points)), len(points))), np.ones(len(points))
    for rank, row in enumerate(rows):
        pivot = int(np.argmax(rest))
        if rest[pivot] < _ROUNDING or is_enough(rank, float(rest.mean())):
            return rows[:rank], rest
        correlations = kernel(np.sqrt(np.square(points - points[pivot]).sum(axis=1)))
        row[:] = (correlations - rows[:rank, pivot] @ rows[:rank]) / math.sqrt(rest[pivot])
        rest = np.maximum(rest - row * row, 0)
    return rows, rest
