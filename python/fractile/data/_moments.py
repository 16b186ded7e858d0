"""Finds the parameters that give a distribution the moments or the L-moments of a sample."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from .._distributions.base import Distribution
from .._support.checks import Floats
from .._support.errors import ConvergenceError, InputError
from ._estimation import LEAST_SEEN, UNUSABLE, Estimation, _descend
from ._l_moments import l_moments_of, sample_l_moments, with_l_moments

Figures = tuple[float, float, float]


def by_moments(estimation: Estimation) -> Distribution:
    """Return the distribution that has the sample's moments, after truncation if any."""
    y, n = estimation.reduced, estimation.reduced.size
    mean, std = float(y.mean()), float(y.std(ddof=1))
    skew = float(np.sum(((y - mean) / std) ** 3)) * n / ((n - 1) * (n - 2))
    if estimation.truncated or estimation.fixed.names:
        return _matching(estimation, (mean, std, skew), lambda d: (d.mean, d.std, d.skew), "")
    family, origin, unit = estimation.family, estimation.origin, estimation.unit
    moments = {"mean": origin + unit * mean, "std": unit * std, "skew": skew}
    arguments = dict(list(moments.items())[: family.size])
    if family.name == "weibull3" and skew <= -1.1395:
        raise ConvergenceError(
            f"no weibull3 distribution has the skew of these values, {skew:.3g}; try gumbel_min"
        )
    return family.kind(**arguments, **({"lower": origin} if family.bounded and origin else {}))


def by_l_moments(estimation: Estimation) -> Distribution:
    """Return the distribution that has the sample's L-moments, after truncation if any."""
    figures = sample_l_moments(estimation.reduced)
    if estimation.truncated or estimation.fixed.names:
        return _matching(estimation, figures, l_moments_of, "L-")
    return estimation.restored(*with_l_moments(estimation.family, *figures))


def _matching(
    estimation: Estimation, wanted: Figures, figures: Callable[[Distribution], Figures], kind: str
) -> Distribution:
    """Match the mean, the scatter and the skew, but for those whose parameter is fixed."""
    from scipy.optimize import least_squares

    free = estimation.fixed.free
    if (name := estimation.fixed.names.get(0, "mean")) != "mean":
        raise InputError(f"with {name} fixed, no moment is the one to match; fit by likelihood")

    def misfit(point: Floats) -> Floats:
        try:
            with np.errstate(all="ignore"):
                gaps: Floats = np.subtract(figures(estimation.reduced_seen(point)), wanted)
        except (*UNUSABLE, ValueError):
            gaps = np.full(3, math.nan)
        gaps[:2] /= wanted[1]
        return np.clip(np.nan_to_num(gaps[free], nan=1e3), -1e3, 1e3)

    first = estimation.start(estimation.family.starts[0])
    for start in (first, _descend(estimation.cost, first)[0]):
        found = least_squares(misfit, start, jac="3-point", gtol=1e-14, max_nfev=100)
        if np.abs(found.fun).max() < 1e-6 and estimation.log_seen(found.x) > math.log(LEAST_SEEN):
            return estimation.distribution(found.x)
    cause = "the point of truncation" if estimation.truncated else "what is fixed"
    raise ConvergenceError(
        f"found no {'truncated ' * estimation.truncated}{estimation.family.name} distribution with "
        f"the {kind}moments of these values; check {cause}, or try another family"
    )
