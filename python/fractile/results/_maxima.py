"""The maxima of a load record, and their return values."""

from __future__ import annotations

import datetime
import os
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._distributions.base import Distribution
from .._support.checks import Floats, finite, listed, positive, probability
from .._support.errors import InputError
from .._support.printing import Table
from .._support.schema import Data, Field
from ._base import Result
from ._extrapolation import LIFE, RETURN_PERIODS, extrapolated
from ._fits import Fit
from ._reading import briefly, quantity

if TYPE_CHECKING:
    from ..data._long_term import LongTerm
    from ..data._trend import TrendModel


class ReturnValue(Result, kind="return_value", title="Return value"):
    """The load that is exceeded once in a period, on average."""

    years = Field[float]("The return period.")
    value = Field[float]("The return value.")
    interval = Field[tuple[float, float]]("Its confidence interval, given the family.")
    confidence = Field[float]("The confidence level of the interval.")
    fit = Field[Fit]("The fit to the single maxima.")
    at = Field[float | None]("With a trend, the year for which the value holds.", default=None)

    def __float__(self) -> float:
        return self.value

    def _tables(self) -> list[Table]:
        low, high = self.interval
        when = "" if self.at is None else f" in {self.at:g}"
        rows = [
            (f"{self.years:g}-year value{when}", quantity(self.value)),
            (f"{100 * self.confidence:g}% interval", f"{quantity(low)} to {quantity(high)}"),
            ("from", f"{self.fit.n} maxima as {briefly(self.fit.distribution)}"),
        ]
        return [rows]


class Trend(Result, kind="trend", title="Linear trend in yearly maxima"):
    """A Gumbel or GEV distribution of yearly maxima whose location is linear in time."""

    family = Field[str]("``'gumbel'`` or ``'gev'``.")
    slope = Field[float]("The change of the location in a year.")
    interval = Field[tuple[float, float]]("The slope's confidence interval.")
    confidence = Field[float]("The confidence level of the interval.")
    likelihood_ratio = Field[float]("Twice the gain in log-likelihood over a fit without a trend.")
    p_value = Field[float]("The chance of so great a gain if there is no trend.")
    log_likelihood = Field[float]("The log-likelihood of the maxima.")
    year = Field[float]("The mean of `starts`.")
    distribution = Field[Distribution]("The distribution of the maximum in that year.")
    values = Field[Floats]("The maxima.")
    starts = Field[Floats]("When the year of each begins.")
    doubts = Field[tuple[str, ...]]("The warnings that `lifetime` repeats.")

    def return_value(self, years: float, *, at: float, confidence: float = 0.9) -> ReturnValue:
        """Return the load that the maximum of one year exceeds with a probability of 1/years.

        Args:
            years: The return period.
            at: The year, such as 2050.
            confidence: The level of the profile-likelihood interval.

        Returns:
            The value and its interval, which includes the uncertainty of the slope.

        Example:
            >>> years = np.arange(1961, 2021)
            >>> levels = fr.Gumbel(loc=2, scale=0.1).sample(60, seed=1) + 0.01 * (years - 1961)
            >>> trend = fr.data.maxima(levels, years, interval="year").trend()
            >>> trend.return_value(100, at=2050).value > trend.return_value(100, at=2020).value
            True
        """
        years, confidence = positive(years, "years"), probability(confidence, "confidence")
        return self._model().return_value(years, finite(at, "at"), confidence, self.warnings)

    def lifetime(self, years: float, *, at: float) -> Distribution:
        """Return the distribution of the greatest load in a design life, if the trend goes on.

        It leaves out the uncertainty of the fit. Doubts raise a `UserWarning`.

        Args:
            years: The length of the life.
            at: Its first year, such as 2030.

        Returns:
            A Gumbel distribution, or the GEV that matches the product of the yearly ones.

        Example:
            >>> years = np.arange(1961, 2021)
            >>> levels = fr.Gumbel(loc=2, scale=0.1).sample(60, seed=1) + 0.01 * (years - 1961)
            >>> trend = fr.data.maxima(levels, years, interval="year").trend()
            >>> round(trend.lifetime(25, at=2021).mean)
            3
        """
        return _warned(*self._lifetime(years, at))

    def _lifetime(self, years: float, at: float) -> tuple[Distribution, list[str]]:
        greatest, doubts = self._model().lifetime(positive(years, "years"), finite(at, "at"))
        return greatest, [*self.doubts, *doubts]

    def _model(self) -> TrendModel:
        from ..data._trend import TrendModel

        return TrendModel(self.values, self.starts, self.family)

    def _tables(self) -> list[Table]:
        low, high = self.interval
        rows = [
            ("slope", f"{quantity(self.slope)} per year"),
            (f"{100 * self.confidence:g}% interval", f"{quantity(low)} to {quantity(high)}"),
            ("likelihood ratio", f"{self.likelihood_ratio:.3g} (p = {self.p_value:.2g})"),
            (f"in {self.year:.6g}", briefly(self.distribution)),
        ]
        return [rows]


def _warned(greatest: Distribution, doubts: list[str]) -> Distribution:
    if doubts:
        warnings.warn(". ".join(dict.fromkeys(doubts)), stacklevel=3)
    return greatest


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
    starts = Field[Floats | None](
        "When the interval of each maximum begins, in years: 2000.75 for October 2000.",
        default=None,
    )
    doubts = Field[tuple[str, ...]]("The warnings that `lifetime` repeats.", default=())

    def return_value(
        self,
        years: float,
        family: str | type[Distribution] | None = None,
        *,
        confidence: float = 0.9,
    ) -> ReturnValue:
        """Return the load exceeded once in so many years, with a profile-likelihood interval.

        Args:
            years: The return period.
            family: By default ``"gumbel"`` for intervals, and ``"pareto"`` otherwise.
            confidence: The level of the interval.

        Returns:
            The value and its interval, which for peaks includes the uncertainty of their rate.

        Example:
            >>> snow = fr.Gumbel(loc=40, scale=8).sample(50, seed=1)
            >>> found = fr.data.maxima(snow, interval="year", ready=True).return_value(50)
            >>> found.interval[0] < found.value < found.interval[1]
            True
        """
        years, confidence = positive(years, "years"), probability(confidence, "confidence")
        return self._long_term(family).return_value(years, confidence, list(self.warnings))

    def lifetime(
        self, years: float, family: str | type[Distribution] | None = None
    ) -> Distribution:
        """Return the distribution of the greatest load in a design life.

        It leaves out the uncertainty of the fit, which `return_value` shows. Far extrapolation
        and doubts about the record or the fit raise a `UserWarning`.

        Args:
            years: The length of the life.
            family: As for `return_value`.

        Returns:
            A distribution, which serves as a variable of a `Problem`.

        Example:
            >>> snow = fr.Gumbel(loc=40, scale=8).sample(50, seed=1)
            >>> annual = fr.data.maxima(snow, interval="year", ready=True)
            >>> round(annual.lifetime(50).cdf(annual.return_value(50).value), 3)
            0.364
        """
        return _warned(*self._lifetime(years, family))

    def _lifetime(self, years: float, family: object) -> tuple[Distribution, list[str]]:
        years, model = positive(years, "years"), self._long_term(family)
        return model.lifetime(years), [*self.doubts, *model.fit.warnings, *model.doubts(years)]

    def trend(
        self, family: str | type[Distribution] | None = None, *, confidence: float = 0.9
    ) -> Trend:
        """Fit yearly maxima with a location that is linear in time.

        Args:
            family: ``"gumbel"``, the default, or ``"gev"``.
            confidence: The level of the slope's profile-likelihood interval.

        Returns:
            The slope and its test. It gives return values and a design life for stated years.

        Example:
            >>> years = np.arange(1961, 2021)
            >>> levels = fr.Gumbel(loc=2, scale=0.1).sample(60, seed=1) + 0.01 * (years - 1961)
            >>> trend = fr.data.maxima(levels, years, interval="year").trend()
            >>> round(trend.slope, 2), trend.p_value < 0.01
            (0.01, True)
        """
        from ..data._trend import trend_of

        self._need_years()
        return trend_of(self, family, probability(confidence, "confidence"))

    def report(
        self,
        path: str | os.PathLike[str],
        family: str | type[Distribution] | None = None,
        *,
        return_periods: Sequence[float] = RETURN_PERIODS,
        confidence: float = 0.9,
        lifetime: float = LIFE,
        at: float | None = None,
        name: str | None = None,
        unit: str | None = None,
        project: str | None = None,
        author: str | None = None,
        checker: str | None = None,
        date: str | datetime.date | None = None,
    ) -> None:
        """Write one self-contained HTML page: return values, their plot, and the maxima.

        Args:
            path: The file. A browser prints it on A4.
            family: As for `return_value`.
            return_periods: In years.
            confidence: The level of the intervals.
            lifetime: The design life in years, whose greatest load the page states.
            at: Fit a `trend`, and answer for this year.
            name: What was measured.
            unit: Its unit.
            project: The project's name or number, for the head of the page.
            author: Who made the calculation.
            checker: Who checks it.
            date: The date, by default today's.

        Example:
            >>> snow = fr.Gumbel(loc=40, scale=8).sample(50, seed=1)
            >>> annual = fr.data.maxima(snow, interval="year", ready=True)
            >>> annual.report("snow.html", name="snow depth", unit="cm")
        """
        periods = [positive(x, "a return period") for x in listed(return_periods, "return_periods")]
        if not periods:
            raise InputError("return_periods must hold at least one period, such as [50]")
        answer = extrapolated(self, family, periods, confidence, positive(lifetime, "lifetime"), at)
        self._write(path, (project, author, checker, date), name=name, unit=unit, answer=answer)

    @classmethod
    def _from_fields(cls, saved: Data, place: str, gaps: bool) -> Result:
        data = super()._from_fields(saved, place, gaps)._data
        if data["times"].dtype.kind == "M":
            data["incomplete"] = [(np.datetime64(at), share) for at, share in data["incomplete"]]
        return cls(data)

    def _need_years(self) -> None:
        if self.unit != "year":
            raise InputError(
                "the times have no unit; give dates, or year=, the length of a year in "
                "the unit of the times (365.25 for days)"
            )

    def _long_term(self, family: object) -> LongTerm:
        from ..data._long_term import LongTerm

        self._need_years()
        regular = self.method == "intervals"
        return LongTerm(self.values, self.rate, self.level, family, regular=regular)

    def _tables(self) -> list[Table]:
        values = self.values
        rows = [
            ("method", self.method),
            ("maxima", f"{values.size}, from {values.min():.6g} to {values.max():.6g}"),
            ("rate", f"{quantity(self.rate)} per {self.unit}"),
            ("autocorrelation", f"{self.autocorrelation:.3f}"),
        ]
        return [rows]
