"""Coordinates on probability paper."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._answers import STANDARD
from .._checks import choice
from .._distributions import Beta, Distribution, Gumbel
from .._errors import InputError
from .._records import Field, Table
from ._fit import checked_sample
from ._fitted_answer import FittedAnswer, array_field

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# Each paper's standard form, and c in its plotting positions (i - c)/(n + 1 - 2c): Blom's and
# Gringorten's, which lie close to the expected order statistics.
_PAPERS: dict[str, tuple[Distribution, float]] = {
    "normal": (STANDARD, 0.375),
    "lognormal": (STANDARD, 0.375),
    "gumbel": (Gumbel(loc=0, scale=1), 0.44),
    "beta4": (Beta(a=7.5, b=7.5, lower=-4, upper=4), 0.375),
}


class ProbabilityPaper(FittedAnswer):
    """A sample on paper that draws one family as a straight line through (x, y)."""

    __slots__ = ()
    _kind = "probability_paper"
    _title = "Probability paper"

    paper = Field[str]("The name of the paper.")
    values = array_field("The values in rising order.", "values")
    probabilities = array_field("Their plotting positions.", "probabilities")
    x = array_field("The values, or on log-normal paper their natural logarithms.", "x")
    y = array_field("The plotting positions on the paper's axis.", "y")
    correlation = Field[float]("The correlation of x and y: 1 on a straight line.")

    def ordinate(self, p: Any) -> Any:
        """Return y for a probability, or for an array of them."""
        return _PAPERS[self.paper][0].ppf(p)

    def probability(self, y: Any) -> Any:
        """Return the probability at y: the inverse of `ordinate`."""
        return _PAPERS[self.paper][0].cdf(y)

    def _tables(self) -> list[Table]:
        size, correlation = str(self.x.size), f"{self.correlation:.5f}"
        return [[("paper", self.paper), ("values", size), ("correlation", correlation)]]


def probability_paper(values: ArrayLike, paper: str = "normal") -> ProbabilityPaper:
    """Place values on ``"normal"``, ``"lognormal"``, ``"gumbel"`` or Tichý's ``"beta4"`` paper."""
    form, offset = _PAPERS[choice(paper, "paper", _PAPERS)]
    sample, _ = checked_sample(values)
    if paper == "lognormal" and sample[0] <= 0:
        raise InputError(f"log-normal paper needs values above 0, but the least is {sample[0]:g}")
    positions = (np.arange(1, sample.size + 1) - offset) / (sample.size + 1 - 2 * offset)
    x, y = np.log(sample) if paper == "lognormal" else sample, form.ppf(positions)
    data = {"paper": paper, "values": sample, "probabilities": positions, "x": x, "y": y}
    return ProbabilityPaper({**data, "correlation": float(np.corrcoef(x, y)[0, 1]), "warnings": []})
