"""The maxima of a load record, and their return values."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._distributions.base import Distribution
from .._support.checks import Floats, positive, probability
from .._support.errors import InputError
from .._support.printing import Table
from .._support.schema import Data, Field
from ._base import Result
from ._fits import Fit

if TYPE_CHECKING:
    from ..data._long_term import LongTerm


class ReturnValue(Result, kind="return_value", title="Return value"):
    """The load that is exceeded once in a period, on average."""

    years = Field[float]("The return period.")
    value = Field[float]("The return value.")
    interval = Field[tuple[float, float]]("Its confidence interval, given the family.")
    confidence = Field[float]("The confidence level of the interval.")
    fit = Field[Fit]("The fit to the single maxima.")

    def __float__(self) -> float:
        return self.value

    def _tables(self) -> list[Table]:
        low, high = self.interval
        rows = [
            (f"{self.years:g}-year value", f"{self.value:.6g}"),
            (f"{100 * self.confidence:g}% interval", f"{low:.6g} to {high:.6g}"),
            ("from", f"{self.fit.n} maxima as {self.fit.distribution!r}"),
        ]
        return [rows]


class Maxima(Result, kind="maxima", title="Maxima of a record"):
    """The maxima of a load record."""

    method = Field[str]("``'intervals'``, ``'excursions'`` or ``'peaks'``.")
    values = Field[Floats]("The maxima in order of time.")
    times = Field[NDArray[Any]]("When each occurred.")
    durations = Field[Floats | None](
        "Of excursions: in seconds for dates, else in the unit of the times."
    )
    level = Field[float | None]("The level that the maxima exceed.")
    rate = Field[float]("The number of maxima in one `unit` of observed time.")
    unit = Field[str]("``'year'``, or ``'unit of time'`` if the length of a year is not known.")
    autocorrelation = Field[float]("At lag one. Near 0 if the maxima are independent.")
    incomplete = Field[tuple[tuple[Any, float], ...]](
        "The start and the observed share of each interval that is not full, kept or not."
    )

    def return_value(
        self,
        years: float,
        family: str | type[Distribution] | None = None,
        *,
        confidence: float = 0.9,
    ) -> ReturnValue:
        """Return the load exceeded once in so many years, with a profile-likelihood interval.

        The default family is ``"gumbel"`` for intervals, and ``"pareto"`` otherwise.
        """
        years, confidence = positive(years, "years"), probability(confidence, "confidence")
        return self._long_term(family).return_value(years, confidence, list(self.warnings))

    def lifetime(
        self, years: float, family: str | type[Distribution] | None = None
    ) -> Distribution:
        """Return the distribution of the greatest load in a design life.

        It leaves out the uncertainty of the fit, which `return_value` shows. Far extrapolation
        and doubts about the fit raise a `UserWarning`.
        """
        years, model = positive(years, "years"), self._long_term(family)
        greatest = model.lifetime(years)
        if doubts := [*model.fit.warnings, *model.doubts(years)]:
            warnings.warn(". ".join(doubts), stacklevel=2)
        return greatest

    @classmethod
    def _from_fields(cls, saved: Data, place: str, gaps: bool) -> Result:
        data = super()._from_fields(saved, place, gaps)._data
        if data["times"].dtype.kind == "M":
            data["incomplete"] = [(np.datetime64(at), share) for at, share in data["incomplete"]]
        return cls(data)

    def _long_term(self, family: object) -> LongTerm:
        from ..data._long_term import LongTerm

        if self.unit != "year":
            raise InputError(
                "the times have no unit; give maxima() dates, or year, the length of a year in "
                "the unit of the times (365.25 for days)"
            )
        regular = self.method == "intervals"
        return LongTerm(self.values, self.rate, self.level, family, regular=regular)

    def _tables(self) -> list[Table]:
        values = self.values
        rows = [
            ("method", self.method),
            ("maxima", f"{values.size}, from {values.min():.6g} to {values.max():.6g}"),
            ("rate", f"{self.rate:.6g} per {self.unit}"),
            ("autocorrelation", f"{self.autocorrelation:.3f}"),
        ]
        return [rows]
