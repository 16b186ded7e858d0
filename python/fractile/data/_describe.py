"""Describes a sample from its values or from published figures."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from .._support.checks import finite, whole
from .._support.errors import InputError
from ..results._description import (
    Description,
    RawMoments,
    described,
    description_of,
)
from ._values import as_values

MOST_VALUES = 10**12


def describe(
    values: Iterable[float] | None = None,
    paired: Iterable[float] | Description | None = None,
    *,
    count: int | None = None,
    mean: float | None = None,
    std: float | None = None,
    skew: float | None = None,
    excess: float | None = None,
    correlation: float | None = None,
) -> Description:
    """Return the characteristics of ``values``, and their correlation with ``paired`` values.

    For a published sample give ``count``, ``mean`` and ``std`` instead, and if known ``skew``,
    ``excess``, and ``correlation`` with a ``paired`` description.
    """
    figures = {"mean": mean, "std": std, "skew": skew, "excess": excess, "correlation": correlation}
    given = {name: finite(value, name) for name, value in figures.items() if value is not None}
    if values is None:
        return _published(count, given, paired)
    if given or count is not None:
        raise InputError("give either the values or their count, mean and std, not both")
    moments, scores = _measured(as_values(values))
    if paired is None:
        return described(moments)
    others, other_scores = _measured(as_values(paired, "paired"))
    _check_pairs(moments.count, others.count)
    return described(moments, described(others), float(np.mean(scores * other_scores)))


def _published(count: object, given: dict[str, float], paired: object) -> Description:
    if count is None or not {"mean", "std"} <= given.keys():
        raise InputError("give the values, or all of count, mean and std")
    size = whole(count, "count", 2, MOST_VALUES)
    if given["std"] < 0:
        raise InputError(f"std must not be negative, but is {given['std']:g}")
    for name, least in (("skew", 3), ("excess", 4)):
        if name in given and (size < least or given["std"] == 0):
            raise InputError(f"{name} needs at least {least} values that differ; leave it out")
    if abs(given.get("skew", 0)) > 1.01 * math.sqrt(size):
        raise InputError(f"the skew of {size} values lies within ±{math.sqrt(size):.3g}")
    if abs(given.get("correlation", 0)) > 1:
        raise InputError(f"correlation must lie from -1 to 1, not {given['correlation']:g}")
    if paired is None and "correlation" not in given:
        return description_of(size, given, None)
    if not isinstance(paired, Description):
        raise InputError("with published figures, paired must be the result of describe()")
    _check_pairs(size, paired.count)
    return description_of(size, given, paired)


def _check_pairs(count: int, paired: int) -> None:
    if count != paired:
        raise InputError(f"there are {count} values but {paired} paired ones; give one for each")


def _measured(values: NDArray[np.float64]) -> tuple[RawMoments, NDArray[np.float64]]:
    """Return the moments and the standardized values."""
    count = len(values)
    if values.min() == values.max():
        return RawMoments(count, float(values[0]), 0.0, math.nan, math.nan), np.full(count, np.nan)
    # A power of two scales exactly, and keeps the squares from overflow and underflow.
    unit = math.ldexp(0.5, math.frexp(np.abs(values).max())[1])
    scores = values / unit
    mean = 0.0
    for _ in range(2):  # The second pass removes the rounding of a large mean.
        shift = float(scores.mean())
        scores -= shift
        mean += shift
    spread = math.sqrt(np.mean(scores * scores))
    scores /= spread
    squares = scores * scores
    third, fourth = float(np.mean(squares * scores)), float(np.mean(squares * squares))
    return RawMoments(count, mean * unit, spread * unit, third, fourth), scores
