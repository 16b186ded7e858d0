"""Coordinates on probability paper."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._support.checks import choice
from .._support.errors import InputError
from ..results import ProbabilityPaper
from ..results._samples import PAPERS
from ._fit import checked_sample


def probability_paper(values: ArrayLike, paper: str = "normal") -> ProbabilityPaper:
    """Place values on ``"normal"``, ``"lognormal"``, ``"gumbel"`` or Tichý's ``"beta4"`` paper."""
    form, offset = PAPERS[choice(paper, "paper", PAPERS)]
    sample, _ = checked_sample(values)
    if paper == "lognormal" and sample[0] <= 0:
        raise InputError(f"log-normal paper needs values above 0, but the least is {sample[0]:g}")
    positions = (np.arange(1, sample.size + 1) - offset) / (sample.size + 1 - 2 * offset)
    x, y = np.log(sample) if paper == "lognormal" else sample, form.ppf(positions)
    data = {"paper": paper, "values": sample, "probabilities": positions, "x": x, "y": y}
    return ProbabilityPaper({**data, "correlation": float(np.corrcoef(x, y)[0, 1]), "warnings": []})
