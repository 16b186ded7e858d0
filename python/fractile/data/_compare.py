"""Ranks families by their fit, and shows how far their tails differ."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from .._distributions.base import Distribution
from .._support.checks import probability, shown
from .._support.errors import ConvergenceError, InputError
from ..results import Comparison
from ._censoring import observations, warnings_on_codes
from ._families import FAMILIES, family_of
from ._fit import checked_method, checked_sample, fitted
from ._fixed import checked_fixed
from ._values import Missing, naming_codes

if TYPE_CHECKING:
    from scipy.stats import CensoredData

# Within this distance in AICc a candidate keeps about a seventh of the best one's weight.
CLOSE = 4.0
# Fractiles differ materially beyond this share of their distance from the median.
_MATERIAL = 0.2


def compare(
    values: ArrayLike | CensoredData,
    families: Iterable[str | type[Distribution]] | None = None,
    *,
    p: float = 1e-3,
    method: str = "likelihood",
    lower: float | None = None,
    upper: float | None = None,
    bound: float | None = None,
    censored: Iterable[bool | str] | None = None,
    counts: ArrayLike | None = None,
    fixed: Mapping[str, float] | None = None,
    missing: Missing = None,
) -> Comparison:
    """Rank families by AICc, and give the fractiles that have `p` below and above them.

    Args:
        values: The values, as `fit` takes them.
        families: Names or classes. By default all compete but ``"uniform"`` and ``"weibull3"``,
            whose bound near the least value gives a likelihood that AICc does not suit.
        p: The probability beyond each of the two fractiles.
        method: ``"likelihood"``, ``"moments"`` or ``"l-moments"``.
        lower: Values below this could not be seen.
        upper: Values above this could not be seen.
        bound: A known least value. It goes to the families that have one.
        censored: Which values are only limits, as in `fit`.
        counts: The number of values in each class, as in `fit`.
        fixed: Parameters known beforehand. A family that has no such parameter is skipped.
        missing: A number that stands for no value, or several. Such entries are left out.

    Returns:
        A `Comparison`: the ``fits``, the ``best`` first, with their ``fractiles`` and the reasons
        for those ``skipped``.

    Example:
        >>> loads = fr.Gumbel(mean=10, cov=0.3).sample(200, seed=1)
        >>> fr.data.compare(loads, ["normal", "gumbel"]).best.family
        'gumbel'

    Reference:
        Hurvich and Tsai (1989) for AICc, Akaike's criterion corrected for small samples.
    """
    if families is None:
        families = [name for name in FAMILIES if name not in ("uniform", "weibull3")]
    if isinstance(families, str) or not isinstance(families, Iterable):
        raise InputError(f"families must be a list of names, not {shown(families)}")
    if not (candidates := dict.fromkeys(map(family_of, families))):
        raise InputError("families is empty; name some, or leave it out to try all")
    p = probability(p, "p")
    p = min(p, 1 - p)
    known = checked_fixed(fixed)
    exact, ranges = observations(values, censored, counts, missing)
    method = checked_method(method, ranges)
    fits, skipped = [], {}
    with naming_codes(codes := warnings_on_codes(exact, ranges, counts)):
        sample, window = checked_sample(exact, lower, upper, ranges)
        if (n := sample.size + ranges.total) < 5:
            raise InputError(f"{n} values can't rank families; choose one and fit that")
        for family in candidates:
            least = bound if family.bounded else None
            try:
                fits.append(fitted(family, sample, method, window, least, ranges, known))
            except (InputError, ConvergenceError) as error:
                skipped[family.name] = str(error)
        if not fits:
            reasons = ". ".join(dict.fromkeys(skipped.values()))
            raise ConvergenceError(f"no family has a fit: {reasons}")
    fits.sort(key=lambda one: one.aicc)
    best = fits[0]
    fractiles = {one.family: (one.distribution.ppf(p), one.distribution.isf(p)) for one in fits}
    plausible = tuple(
        one.family for one in fits if math.isfinite(one.aicc) and one.aicc <= best.aicc + CLOSE
    )
    warnings = [*codes, *(f"best fit: {text}" for text in best.warnings)]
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
    data["observations"] = sample, ranges
    return Comparison({**data, "skipped": skipped, "warnings": warnings})
