"""The characteristics of a sample, and of two samples taken together."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._answers import Answer
from .._checks import finite, shown, whole
from .._errors import InputError
from .._records import Field, Table
from ._values import as_values

MOST_VALUES = 10**12
# As a guide, each figure needs more values than this.
_NEEDED = {"mean": 10, "std": 20, "correlation": 50, "skew": 100, "excess": 100}
_FIGURES = ("mean", "std", "cov", "skew", "excess", "correlation")


class Description(Answer):
    """The characteristics of a sample. A figure that it does not determine is None."""

    __slots__ = ()
    _kind = "description"
    _title = "Sample"

    count = Field[int]("The number of values.")
    mean = Field[float]("Their mean.")
    std = Field[float | None]("Their standard deviation, with the divisor count - 1.")
    cov = Field[float | None]("The coefficient of variation, std/|mean|.")
    skew = Field[float | None]("The skew, corrected for the sample's size.")
    excess = Field[float | None]("The kurtosis less 3, corrected for the sample's size.")
    correlation = Field[float | None]("Pearson's correlation with the paired values.")
    paired: Field[Description | None] = Field("The description of the paired values.")

    def merge(self, other: Description) -> Description:
        """Return the description of both samples together, from their characteristics alone."""
        if not isinstance(other, Description):
            raise InputError(f"merge takes the result of describe(), not {shown(other)}")
        merged, parts = _merged(self, other)
        if self.paired is None and other.paired is None:
            return _described(merged)
        if self.paired is None or other.paired is None:
            raise InputError("only one of the samples has paired values; describe both alike")
        paired, paired_parts = _merged(self.paired, other.paired)
        correlation = 0.0
        for sample, x, y in zip((self, other), parts, paired_parts, strict=True):
            spread = x.spread * y.spread
            within = spread * _or_nan(sample.correlation) if spread else 0.0
            correlation += x.count / merged.count * (within + x.mean * y.mean)
        return _described(merged, _described(paired), correlation)

    def _tables(self) -> list[Table]:
        figures = ((name, self._data[name]) for name in _FIGURES)
        rows = [(name, f"{value:.6g}") for name, value in figures if value is not None]
        return [[("count", str(self.count)), *rows]]


class _Moments(NamedTuple):
    """Raw moments, with the divisor count. The third and fourth are standardized, or NaN."""

    count: int  # type: ignore[assignment]
    mean: float
    spread: float
    third: float
    fourth: float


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
        return _described(moments)
    others, other_scores = _measured(as_values(paired, "paired"))
    _check_pairs(moments.count, others.count)
    return _described(moments, _described(others), float(np.mean(scores * other_scores)))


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
        return _record(size, given, None)
    if not isinstance(paired, Description):
        raise InputError("with published figures, paired must be the result of describe()")
    _check_pairs(size, paired.count)
    return _record(size, given, paired)


def _check_pairs(count: int, paired: int) -> None:
    if count != paired:
        raise InputError(f"there are {count} values but {paired} paired ones; give one for each")


def _or_nan(figure: float | None) -> float:
    return math.nan if figure is None else figure


def _measured(values: NDArray[np.float64]) -> tuple[_Moments, NDArray[np.float64]]:
    """Return the moments and the standardized values."""
    count = len(values)
    if values.min() == values.max():
        return _Moments(count, float(values[0]), 0.0, math.nan, math.nan), np.full(count, np.nan)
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
    return _Moments(count, mean * unit, spread * unit, third, fourth), scores


def _described(
    moments: _Moments, paired: Description | None = None, correlation: float = math.nan
) -> Description:
    n, mean, spread, third, fourth = moments
    figures = {"mean": mean, "correlation": float(np.clip(correlation, -1, 1))}
    if n > 1:
        figures["std"] = spread * math.sqrt(n / (n - 1))
        if not math.isfinite(figures["std"]):
            raise InputError("the values are too large to compute with; change their unit")
    if n > 2:
        figures["skew"] = third * math.sqrt(n * (n - 1)) / (n - 2)
    if n > 3:
        figures["excess"] = ((n + 1) * (fourth - 3) + 6) * (n - 1) / ((n - 2) * (n - 3))
    return _record(n, figures, paired)


def _record(count: int, figures: dict[str, float], paired: Description | None) -> Description:
    known = {name: value for name, value in figures.items() if not math.isnan(value)}
    if "std" in known and known["mean"] != 0:
        known["cov"] = known["std"] / abs(known["mean"])
    short = [
        f"{name} needs over {needed}"
        for name, needed in _NEEDED.items()
        if name in known and count <= needed
    ]
    warnings = [f"a count of {count} is small: as a guide, {', '.join(short)}"] if short else []
    if known.get("std") == 0:
        warnings.append("all values are equal, so they have no skew, excess or correlation")
    data = dict.fromkeys(_FIGURES) | known
    return Description({"count": count, **data, "paired": paired, "warnings": warnings})


def _raw(sample: Description) -> _Moments:
    """Undo the corrections for size. Up to three values have moments that the count fixes."""
    n = sample.count
    if not sample.std:
        return _Moments(n, sample.mean, 0.0, 0.0, 0.0)
    third = 0.0 if n == 2 else _or_nan(sample.skew) * (n - 2) / math.sqrt(n * (n - 1))
    scaled = _or_nan(sample.excess) * (n - 2) * (n - 3) / (n - 1)
    fourth = n / 2 if n < 4 else 3 + (scaled - 6) / (n + 1)
    return _Moments(n, sample.mean, sample.std * math.sqrt((n - 1) / n), third, fourth)


def _merged(first: Description, second: Description) -> tuple[_Moments, list[_Moments]]:
    """Return the moments of the whole, and those of the parts in its standardized units."""
    a, b = _raw(first), _raw(second)
    count, gap = a.count + b.count, b.mean - a.mean
    share, other_share = a.count / count, b.count / count
    spread = math.hypot(
        math.sqrt(share) * a.spread,
        math.sqrt(other_share) * b.spread,
        math.sqrt(share * other_share) * gap,
    )
    unit = spread or math.nan
    parts = [
        part._replace(mean=offset / unit, spread=part.spread / unit)
        for part, offset in ((a, -other_share * gap), (b, share * gap))
    ]
    third = fourth = 0.0
    for n, d, s, skew, kurtosis in parts:
        third += n / count * (skew * s**3 + 3 * d * s**2 + d**3)
        fourth += n / count * (kurtosis * s**4 + 4 * d * skew * s**3 + 6 * (d * s) ** 2 + d**4)
    return _Moments(count, a.mean + other_share * gap, spread, third, fourth), parts
