"""The characteristics of a sample, and of two samples taken together."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._support.checks import shown
from .._support.errors import InputError
from .._support.printing import Table
from .._support.schema import Field
from ._base import Result

# As a guide, each figure needs more values than this.
_NEEDED = {"mean": 10, "std": 20, "correlation": 50, "skew": 100, "excess": 100}


_FIGURES = ("mean", "std", "cov", "skew", "excess", "correlation")


class Description(Result, kind="description", title="Sample"):
    """The characteristics of a sample. A figure that it does not determine is None."""

    count = Field[int]("The number of values.")
    mean = Field[float]("Their mean.")
    std = Field[float | None]("Their standard deviation, with the divisor count - 1.")
    cov = Field[float | None]("The coefficient of variation, std/|mean|.")
    skew = Field[float | None]("The skew, corrected for the sample's size.")
    excess = Field[float | None]("The kurtosis less 3, corrected for the sample's size.")
    correlation = Field[float | None]("Pearson's correlation with the paired values.")
    paired = Field["Description | None"]("The description of the paired values.")

    def merge(self, other: Description) -> Description:
        """Describe two samples together, from their characteristics alone.

        Args:
            other: The description of the second sample.

        Returns:
            The description that all the values would have.

        Example:
            >>> both = fr.data.describe([1, 2, 3]).merge(fr.data.describe([4, 5]))
            >>> both.count, round(both.mean, 6)
            (5, 3.0)
        """
        if not isinstance(other, Description):
            raise InputError(f"merge takes the result of describe(), not {shown(other)}")
        return with_codes(self._with(other), [*codes_of(self), *codes_of(other)])

    def _with(self, other: Description) -> Description:
        merged, parts = _merged(self, other)
        if self.paired is None and other.paired is None:
            return described(merged)
        if self.paired is None or other.paired is None:
            raise InputError("only one of the samples has paired values; describe both alike")
        paired, paired_parts = _merged(self.paired, other.paired)
        correlation = 0.0
        for sample, x, y in zip((self, other), parts, paired_parts, strict=True):
            spread = x.spread * y.spread
            within = spread * _or_nan(sample.correlation) if spread else 0.0
            correlation += x.count / merged.count * (within + x.mean * y.mean)
        return described(merged, described(paired), correlation)

    def _tables(self) -> list[Table]:
        figures = ((name, self._data[name]) for name in _FIGURES)
        rows = [(name, f"{value:.6g}") for name, value in figures if value is not None]
        return [[("count", str(self.count)), *rows]]


def with_codes(sample: Description, warnings: list[str]) -> Description:
    """Return a description with warnings on codes for missing values."""
    return Description({**sample._data, "warnings": [*warnings, *sample.warnings]})


def codes_of(sample: Description) -> list[str]:
    """Return those warnings, for what is computed from the description."""
    suffix = " to describe"
    return [text.removesuffix(suffix) + suffix for text in sample.warnings if "missing=" in text]


class RawMoments(NamedTuple):
    """Raw moments, with the divisor count. The third and fourth are standardized, or NaN."""

    count: int  # type: ignore[assignment]
    mean: float
    spread: float
    third: float
    fourth: float


def _or_nan(figure: float | None) -> float:
    return math.nan if figure is None else figure


def described(
    moments: RawMoments, paired: Description | None = None, correlation: float = math.nan
) -> Description:
    """Return the description of a sample with these moments."""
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
    return description_of(n, figures, paired)


def description_of(
    count: int, figures: dict[str, float], paired: Description | None
) -> Description:
    """Return the description that has these figures, with warnings on its size."""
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


def _raw(sample: Description) -> RawMoments:
    """Undo the corrections for size. Up to three values have moments that the count fixes."""
    n = sample.count
    if not sample.std:
        return RawMoments(n, sample.mean, 0.0, 0.0, 0.0)
    third = 0.0 if n == 2 else _or_nan(sample.skew) * (n - 2) / math.sqrt(n * (n - 1))
    scaled = _or_nan(sample.excess) * (n - 2) * (n - 3) / (n - 1)
    fourth = n / 2 if n < 4 else 3 + (scaled - 6) / (n + 1)
    return RawMoments(n, sample.mean, sample.std * math.sqrt((n - 1) / n), third, fourth)


def _merged(first: Description, second: Description) -> tuple[RawMoments, list[RawMoments]]:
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
    return RawMoments(count, a.mean + other_share * gap, spread, third, fourth), parts
