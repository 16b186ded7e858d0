"""What a small sample shows: fractiles, intervals and probability paper."""

from __future__ import annotations

from typing import Any

from .._distributions.base import Distribution
from .._distributions.families import (
    STANDARD,
    Beta,
    Gumbel,
)
from .._support.checks import Floats
from .._support.printing import Table
from .._support.schema import Field
from ._base import Result


class CharacteristicValue(Result, kind="characteristic_value", title="Characteristic value"):
    """A fractile from a sample: mean + k std, or its exponential for a log-normal variable."""

    value = Field[float]("The bound at the confidence, or else the predictive fractile.")
    k = Field[float]("Its coefficient, with the sign: negative for a lower fractile.")
    k_error = Field[float]("The standard error of a simulated k, and 0 for an exact one.")
    point_estimate = Field[float | None]("The estimate with no allowance for the sample's size.")
    point_k = Field[float | None]("Its coefficient. None for two values and an unknown deviation.")
    p = Field[float]("The probability below the fractile.")
    confidence = Field[float | None]("The probability that the value is on the safe side.")
    count = Field[int]("The number of values.")
    mean = Field[float]("The sample's mean; of the logarithms for a log-normal variable.")
    std = Field[float]("The deviation that k multiplies, known or the sample's.")
    skew = Field[float]("The skew that was assumed.")
    distribution = Field[str]("'normal' or 'lognormal'.")

    def _tables(self) -> list[Table]:
        basis = "predictive" if self.confidence is None else f"confidence {self.confidence:g}"
        error = f" ± {2 * self.k_error:.1g}" if self.k_error else ""
        of = " of ln" if self.distribution == "lognormal" else ""
        rows = [
            ("value", f"{self.value:.6g}"),
            ("fractile", f"p = {self.p:g}, {basis}"),
            ("k", f"{self.k:.5g}{error}"),
            ("count", str(self.count)),
            (f"mean{of}", f"{self.mean:.6g}"),
            (f"std{of}", f"{self.std:.6g}"),
            (f"skew{of}", f"{self.skew:g}"),
        ]
        if self.point_estimate is not None:
            rows.append(("point estimate", f"{self.point_estimate:.6g}"))
        return [rows]


class Interval(Result, kind="interval", title="Confidence interval"):
    """A two-sided confidence interval, which misses equally often on each side."""

    quantity = Field[str]("'mean' or 'variance'.")
    lower = Field[float]("The lower end.")
    upper = Field[float]("The upper end.")
    confidence = Field[float]("The probability that such an interval holds the true value.")
    count = Field[int]("The number of values.")

    def _tables(self) -> list[Table]:
        ends = f"{self.lower:.6g} to {self.upper:.6g}"
        rows = [(self.quantity, ends), ("confidence", f"{self.confidence:g}")]
        return [[*rows, ("count", str(self.count))]]


# Each paper's standard form, and c in its plotting positions (i - c)/(n + 1 - 2c): Blom's and
# Gringorten's, which lie close to the expected order statistics.
PAPERS: dict[str, tuple[Distribution, float]] = {
    "normal": (STANDARD, 0.375),
    "lognormal": (STANDARD, 0.375),
    "gumbel": (Gumbel(loc=0, scale=1), 0.44),
    "beta4": (Beta(a=7.5, b=7.5, lower=-4, upper=4), 0.375),
}


class ProbabilityPaper(Result, kind="probability_paper", title="Probability paper"):
    """A sample on paper that draws one family as a straight line through (x, y)."""

    paper = Field[str]("The name of the paper.")
    values = Field[Floats]("The values in rising order.")
    probabilities = Field[Floats]("Their plotting positions.")
    x = Field[Floats]("The values, or on log-normal paper their natural logarithms.")
    y = Field[Floats]("The plotting positions on the paper's axis.")
    correlation = Field[float]("The correlation of x and y: 1 on a straight line.")
    censored = Field[int]("How many values, censored or in classes, have no point.", default=0)

    def ordinate(self, p: Any) -> Any:
        """Find a probability's place on the paper's vertical axis.

        Args:
            p: A probability, or an array of them.

        Returns:
            The value of y for each.

        Example:
            >>> round(fr.data.probability_paper([3, 1, 2, 4]).ordinate(0.95), 3)
            1.645
        """
        return PAPERS[self.paper][0].ppf(p)

    def probability(self, y: Any) -> Any:
        """Read a probability off the paper's vertical axis: the inverse of `ordinate`.

        Args:
            y: A place on that axis, or an array of them.

        Returns:
            The probability of a lower value, for each.

        Example:
            >>> fr.data.probability_paper([3, 1, 2, 4]).probability(0)
            0.5
        """
        return PAPERS[self.paper][0].cdf(y)

    def _tables(self) -> list[Table]:
        size, correlation = str(self.x.size), f"{self.correlation:.5f}"
        counts = [("values", size)]
        if self.censored:
            counts = [("points", size), ("known only by a range", str(self.censored))]
        return [[("paper", self.paper), *counts, ("correlation", correlation)]]
