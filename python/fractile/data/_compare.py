"""Ranks families by their fit, and shows how far their tails differ."""

from __future__ import annotations

import math
from collections.abc import Iterable

from numpy.typing import ArrayLike

from .._distributions.base import Distribution
from .._support.checks import choice, probability, shown
from .._support.errors import ConvergenceError, InputError
from ..results import Comparison
from ._families import FAMILIES, family_of
from ._fit import METHODS, checked_sample, fitted

# Within this distance in AICc a candidate keeps about a seventh of the best one's weight.
CLOSE = 4.0
# Fractiles differ materially beyond this share of their distance from the median.
_MATERIAL = 0.2


def compare(
    values: ArrayLike,
    families: Iterable[str | type[Distribution]] | None = None,
    *,
    p: float = 1e-3,
    method: str = "likelihood",
    lower: float | None = None,
    upper: float | None = None,
    bound: float | None = None,
) -> Comparison:
    """Rank families by AICc, and give the fractiles that have `p` below and above them.

    By default all families compete but the uniform, whose likelihood AICc does not suit. The
    other options are those of `fit`; `bound` goes to the families that have one.
    """
    if families is None:
        families = [name for name in FAMILIES if name != "uniform"]
    if isinstance(families, str) or not isinstance(families, Iterable):
        raise InputError(f"families must be a list of names, not {shown(families)}")
    if not (candidates := dict.fromkeys(map(family_of, families))):
        raise InputError("families is empty; name some, or leave it out to try all")
    p = probability(p, "p")
    p = min(p, 1 - p)
    choice(method, "method", METHODS)
    sample, window = checked_sample(values, lower, upper)
    if sample.size < 5:
        raise InputError(f"{sample.size} values can't rank families; choose one and fit that")
    fits, skipped = [], {}
    for family in candidates:
        try:
            fits.append(fitted(family, sample, method, window, bound if family.bounded else None))
        except (InputError, ConvergenceError) as error:
            skipped[family.name] = str(error)
    if not fits:
        raise ConvergenceError(f"no family has a fit: {'. '.join(skipped.values())}")
    fits.sort(key=lambda one: one.aicc)
    best = fits[0]
    fractiles = {one.family: (one.distribution.ppf(p), one.distribution.isf(p)) for one in fits}
    plausible = tuple(
        one.family for one in fits if math.isfinite(one.aicc) and one.aicc <= best.aicc + CLOSE
    )
    warnings = [f"best fit: {text}" for text in best.warnings]
    median = best.distribution.ppf(0.5)
    for side, tail in enumerate(("lower", "upper") if plausible else ()):
        ends = sorted((fractiles[name][side], name) for name in plausible)
        (least, first), (most, last) = ends[0], ends[-1]
        if most - least > _MATERIAL * abs(fractiles[best.family][side] - median):
            warnings.append(
                f"the values can't tell {first} from {last}, yet their {tail} {p:g} fractiles are "
                f"{least:.6g} and {most:.6g}; choose on physical grounds, or analyse with both"
            )
    data = {"fits": tuple(fits), "p": p, "fractiles": fractiles, "plausible": plausible}
    return Comparison({**data, "skipped": skipped, "warnings": warnings})
