"""Fitted distributions, and the maxima and return values of a record."""

from __future__ import annotations

import json
import keyword
import re
import unicodedata
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._distributions.base import Distribution
from .._support.checks import Floats, positive, probability, shown
from .._support.errors import InputError
from .._support.printing import Table
from .._support.schema import Data, Field
from ._base import Result

if TYPE_CHECKING:
    from ..data._long_term import LongTerm


class Fit(Result, kind="fit", title="Fitted distribution"):
    """A distribution fitted to values. It serves as a variable of a `Problem`."""

    family = Field[str]("The name of the family.")
    method = Field[str]("``'likelihood'`` or ``'moments'``.")
    distribution = Field[Distribution]("The distribution; for a truncated sample, the parent.")
    n = Field[int]("The number of values.")
    lower = Field[float | None]("The point below which no value could be seen.")
    upper = Field[float | None]("The point above which no value could be seen.")
    log_likelihood = Field[float]("The log-likelihood of the values.")
    aicc = Field[float]("Akaike's criterion, corrected for small samples. Less is better.")
    anderson_darling = Field[float]("The distance from the sample, weighted to the tails.")

    def line(self, name: str = "X") -> str:
        """Return a line for the ``[variables]`` of a problem file, with the name made valid."""
        items = (f"{key} = {json.dumps(item)}" for key, item in self.distribution.to_dict().items())
        return f"{_key(name)} = {{ {', '.join(items)} }}"

    def _tables(self) -> list[Table]:
        fitted = self.distribution
        rows = [
            ("family", self.family),
            ("method", self.method),
            ("values", str(self.n)),
            *((f"seen {word}", f"{end:g}") for word, end in self._ends() if end is not None),
            ("mean, std, skew", f"{fitted.mean:.6g}, {fitted.std:.6g}, {fitted.skew:.3g}"),
            ("log-likelihood", f"{self.log_likelihood:.2f}"),
            ("AICc", f"{self.aicc:.2f}"),
            ("Anderson-Darling", f"{self.anderson_darling:.3g}"),
            ("distribution", repr(fitted)),
        ]
        return [rows]

    def _ends(self) -> list[tuple[str, float | None]]:
        return [("from", self.lower), ("up to", self.upper)]


def _key(name: object) -> str:
    """Return a TOML key that formulas accept as a name."""
    if not isinstance(name, str):
        raise InputError(f"name must be text, not {shown(name)}")
    letters = unicodedata.normalize("NFKC", name)
    letters = "".join(c if c.isalnum() and f"_{c}".isidentifier() else " " for c in letters)
    word = name if re.fullmatch(r"\w+", name, re.ASCII) else "_".join(letters.split()) or "X"
    if not word.isidentifier():
        word = f"x_{word}"
    if keyword.iskeyword(word) or word == "pi":
        word += "_"
    return word if word.isascii() else f'"{word}"'


class Comparison(Result, kind="comparison", title="Candidates, the best fit first"):
    """Fits of several families to the same values, the best first."""

    fits = Field[tuple[Fit, ...]]("The fits in rising order of AICc.")
    p = Field[float]("The probability beyond each design fractile.")
    fractiles = Field[dict[str, tuple[float, float]]](
        "The lower and the upper design fractile by family."
    )
    plausible = Field[tuple[str, ...]]("The families within 4 of the least AICc.")
    skipped = Field[dict[str, str]]("Why a family has no fit.")

    @property
    def best(self) -> Fit:
        """The fit with the least AICc."""
        return self.fits[0]

    def _tables(self) -> list[Table]:
        tails = f"lower {self.p:g}", f"upper {self.p:g}"
        rows = [("family", "AICc", "Anderson-Darling", *tails, "plausible")]
        for one in self.fits:
            low, high = (f"{x:.6g}" for x in self.fractiles[one.family])
            mark = "yes" if one.family in self.plausible else "no"
            distance = f"{one.anderson_darling:.3g}"
            rows.append((one.family, f"{one.aicc:.2f}", distance, low, high, mark))
        if not self.skipped:
            return [rows]
        return [rows, [("not fitted", "reason"), *self.skipped.items()]]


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
