"""Describes a sample from its values or from published figures."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from .._support.checks import finite, whole
from .._support.errors import InputError
from .._support.missing import code_warnings, is_code
from ..results._description import (
    Description,
    RawMoments,
    described,
    description_of,
    with_codes,
)
from ._values import Missing, as_values, without_codes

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
    missing: Missing = None,
) -> Description:
    """Return the characteristics of values, or take those of a published sample.

    Args:
        values: A list, an array or a pandas Series.
        paired: As many other values, to be correlated with; or with published figures, their
            description.
        count: In place of the values, their number.
        mean: With ``count``, their mean.
        std: With ``count``, their standard deviation.
        skew: With ``count``, their skew if it is known.
        excess: With ``count``, their kurtosis less 3 if it is known.
        correlation: With ``count``, their correlation with the ``paired`` sample.
        missing: A number that stands for no value, or several. Such entries are left out, with
            their partners.

    Returns:
        A `Description`, with the ``count``, ``mean``, ``std``, ``cov``, ``skew``, ``excess`` and
        ``correlation``.

    Example:
        >>> sample = fr.data.describe([28, 30, -999, 32], missing=-999)
        >>> sample.count, round(sample.mean, 6), round(sample.std, 6)
        (3, 30.0, 2.0)
    """
    figures = {"mean": mean, "std": std, "skew": skew, "excess": excess, "correlation": correlation}
    given = {name: finite(value, name) for name, value in figures.items() if value is not None}
    if values is None:
        if missing is not None:
            raise InputError("missing applies to values, not to published figures; leave it out")
        return _published(count, given, paired)
    if given or count is not None:
        raise InputError("give either the values or their count, mean and std, not both")
    if paired is None:
        numbers = without_codes(values, missing)
        return with_codes(described(_measured(numbers)[0]), code_warnings(numbers))
    numbers, partners = as_values(values), as_values(paired, "paired")
    _check_pairs(numbers.size, partners.size)
    if not (kept := ~(is_code(numbers, missing) | is_code(partners, missing))).any():
        raise InputError("missing leaves out every pair")
    numbers, partners = numbers[kept], partners[kept]
    (moments, scores), (others, other_scores) = _measured(numbers), _measured(partners)
    codes = code_warnings(partners)
    correlation = float(np.mean(scores * other_scores))
    both = described(moments, with_codes(described(others), codes), correlation)
    return with_codes(both, [*code_warnings(numbers), *(f"paired: {text}" for text in codes)])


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
