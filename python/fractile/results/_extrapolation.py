"""What follows from the maxima of a record, as the command and the report both state it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._distributions.base import Distribution
from .._support.printing import Table, heaviest
from ._fits import file_line
from ._reading import briefly, quantity

if TYPE_CHECKING:
    from ._maxima import Maxima, ReturnValue, Trend

RETURN_PERIODS = (10, 50, 100)
# The design life of common buildings in EN 1990.
LIFE = 50


class Extrapolation(NamedTuple):
    """Return values, and the distribution of the greatest load in ``years``."""

    maxima: Maxima
    trend: Trend | None
    return_values: list[ReturnValue]
    years: float
    lifetime: Distribution
    warnings: list[str]

    def period(self) -> str:
        """Say what ``lifetime`` is the distribution of."""
        life, at = "a year" if self.years == 1 else f"{self.years:g} years", self.at
        return f"the greatest in {life}" + ("" if at is None else f" from {at:g}")

    @property
    def at(self) -> float | None:
        """With a trend, the year for which the answers hold."""
        return self.return_values[0].at

    def line(self, name: str) -> str:
        """Return ``lifetime`` as a line for a problem file."""
        # The remark travels with the line, whose numbers don't show the period that they hold for.
        return f"{file_line(name, self.lifetime)}  # {self.period()}"

    def heading(self) -> str:
        """Return the heading of `tables`."""
        return "Return values" if self.at is None else f"Return values in {self.at:g}"

    def tables(self) -> list[Table]:
        """Return the table of return values, and that of the fit behind them."""
        first = self.return_values[0]
        rows = [("years", "value", f"{100 * first.confidence:g}% interval")]
        for one in self.return_values:
            rows.append(
                (f"{one.years:g}", quantity(one.value), " to ".join(map(quantity, one.interval)))
            )
        return [rows, [("from", f"{first.fit.n} maxima as {briefly(first.fit.distribution)}")]]

    def incomplete(self) -> list[Table]:
        """Return a table of the intervals that are least observed, if any is not full."""
        rows: list[tuple[float, tuple[str, ...]]] = []
        for start, share in self.maxima.incomplete:
            dated = isinstance(start, np.datetime64)
            when = str(np.datetime_as_string(start, "auto")) if dated else f"{start:.10g}"
            # Rounding up would call an incomplete interval 100% observed.
            rows.append((-share, (when, f"{int(1000 * share) / 10:g}%")))
        return [heaviest(("incomplete interval", "observed"), rows)] if rows else []


def extrapolated(
    maxima: Maxima,
    family: Any,
    periods: Iterable[float],
    confidence: float,
    years: float,
    at: float | None,
) -> Extrapolation:
    """Fit the maxima, with a trend if a year is given as ``at``."""
    periods = sorted(set(periods))
    if at is None:
        trend = None
        found = [maxima.return_value(period, family, confidence=confidence) for period in periods]
        lifetime, doubts = maxima._lifetime(years, family)
    else:
        trend = maxima.trend(family, confidence=confidence)
        found = [trend.return_value(period, at=at, confidence=confidence) for period in periods]
        lifetime, doubts = trend._lifetime(years, at)
    warnings = dict.fromkeys([*(text for one in found for text in one.warnings), *doubts])
    return Extrapolation(maxima, trend, found, years, lifetime, list(warnings))
