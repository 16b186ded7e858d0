"""Coordinates on probability paper."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._support.checks import Floats, choice
from .._support.errors import InputError
from ..results import ProbabilityPaper
from ..results._samples import PAPERS
from ._censoring import Ranges, observations, warnings_on_codes
from ._fit import checked_sample
from ._values import Missing, naming_codes

if TYPE_CHECKING:
    from scipy.stats import CensoredData


def probability_paper(
    values: ArrayLike | CensoredData,
    paper: str = "normal",
    *,
    censored: Iterable[bool | str] | None = None,
    counts: ArrayLike | None = None,
    missing: Missing = None,
) -> ProbabilityPaper:
    """Place values on paper that draws one family as a straight line.

    Args:
        values: The values, as `fit` takes them.
        paper: ``"normal"``, ``"lognormal"``, ``"gumbel"`` or Tichý's ``"beta4"``.
        censored: As in `fit`. Censored values get no point, but move those of the exact ones.
        counts: As in `fit`. Each inner edge gets a point, at the share of the values below it.
        missing: A number that stands for no value, or several. Such entries are left out.

    Returns:
        A `ProbabilityPaper`, with the points and their correlation. `plot.probability_paper` draws
        them.

    Example:
        >>> paper = fr.data.probability_paper([3, 1, 2, 4], censored=[0, 0, 0, 1])
        >>> paper.probabilities.round(2).tolist()
        [0.15, 0.38, 0.62]
    """
    form, offset = PAPERS[choice(paper, "paper", PAPERS)]
    exact, ranges = observations(values, censored, counts, missing)
    with naming_codes(warnings := warnings_on_codes(exact, ranges, counts)):
        sample, _ = checked_sample(exact, ranges=ranges)
        points, positions = positions_of(sample, ranges, offset)
        if not points.size or points[0] == points[-1]:
            raise InputError("paper needs 2 different exact values, or 3 classes that hold some")
        if paper == "lognormal" and points[0] <= 0:
            raise InputError(
                f"log-normal paper needs values above 0, but the least is {points[0]:g}"
            )
    x, y = np.log(points) if paper == "lognormal" else points, form.ppf(positions)
    data = {"paper": paper, "values": points, "probabilities": positions, "x": x, "y": y}
    figures = {"correlation": float(np.corrcoef(x, y)[0, 1]), "censored": ranges.total}
    return ProbabilityPaper({**data, **figures, "warnings": warnings})


def positions_of(sample: Floats, ranges: Ranges, offset: float) -> tuple[Floats, Floats]:
    """Return the values or the classes' edges that get a point, and the probability below each."""
    n = sample.size + ranges.total
    if not sample.size and ranges.disjoint:
        return ranges.high[:-1], np.cumsum(ranges.counts)[:-1] / n
    return sample, (_ranks(sample, ranges) - offset) / (n + 1 - 2 * offset)


def _ranks(exact: Floats, ranges: Ranges) -> Floats:
    """Return the mean ranks of the exact values among all: Johnson's form of Kaplan and Meier's."""
    n = exact.size + ranges.total
    if not ranges.total:
        return np.arange(1.0, n + 1)
    if ranges.below == ranges.total:
        return n + 1 - _ranks(-exact[::-1], ranges.mirrored())[::-1]
    above = np.isinf(ranges.high)
    limits, beyond = ranges.low[above], np.r_[np.cumsum(ranges.counts[above][::-1])[::-1], 0]
    # Other ranges are in order only if they come before all else, and then take the first ranks.
    if ranges.high[~above].max(initial=-np.inf) > np.r_[exact, limits].min(initial=np.inf):
        raise InputError(
            "values censored on both sides or to overlapping intervals have no order, and so no "
            "place on paper; compare ranks the families for them"
        )
    first = ranges.total - ranges.above
    at_risk = np.arange(exact.size, 0, -1) + beyond[np.searchsorted(limits, exact)]
    return np.asarray(n + 1 - (n + 1 - first) * np.cumprod(at_risk / (at_risk + 1)))
