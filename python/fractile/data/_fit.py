"""Fits one family to a sample."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._distributions.base import Distribution
from .._distributions.families import Truncated
from .._support.checks import Floats, choice, finite
from .._support.errors import InputError
from ..results import Fit
from ._censoring import NO_RANGES, Ranges, observations, warnings_on_codes
from ._estimation import Estimation, log_share
from ._families import Family, family_of
from ._fixed import checked_fixed
from ._goodness import anderson_darling, chi_square_p
from ._moments import by_l_moments, by_moments
from ._values import Missing, as_values, naming_codes

if TYPE_CHECKING:
    from scipy.stats import CensoredData

METHODS = ("likelihood", "moments", "l-moments")
# The 1% point of the Anderson-Darling statistic for a distribution given in advance is 3.9, and
# near 1.0 with loc and scale fitted by likelihood (2.0 with a scale alone).
_POOR_FIT = {1: 2.0, 2: 1.1, 3: 1.1}
_POOR_P = 0.01


def fit(
    values: ArrayLike | CensoredData,
    family: str | type[Distribution],
    method: str = "likelihood",
    *,
    lower: float | None = None,
    upper: float | None = None,
    bound: float | None = None,
    censored: Iterable[bool | str] | None = None,
    counts: ArrayLike | None = None,
    fixed: Mapping[str, float] | None = None,
    missing: Missing = None,
) -> Fit:
    """Fit a family to independent values.

    Args:
        values: A list, an array, a pandas Series or a ``scipy.stats.CensoredData``.
        family: A name such as ``"gumbel"``, or the class.
        method: ``"likelihood"``, ``"moments"`` or ``"l-moments"``.
        lower: The sample is truncated: values below this could not be seen.
        upper: Values above this could not be seen. The result is the parent distribution, which
            goes on past both points.
        bound: The known least value of a family that starts at 0 otherwise.
        censored: For each value, True or ``">"`` if the true one is greater, as for a run-out;
            ``"<"`` if it is less; and False or ``""`` if it is exact.
        counts: The number of values in each class. ``values`` then holds the edges of the classes,
            which are one more, and may start at ``-inf`` and end at ``inf``.
        fixed: Parameters known beforehand, such as ``{"shape": 2}`` or ``{"cov": 0.1}``.
        missing: A number that stands for no value, or several. Such entries are left out.

    Returns:
        A `Fit`: the ``distribution``, with measures of its fit and ``warnings``. It serves as a
        variable.

    Raises:
        InputError: The family does not apply to the values.
        ConvergenceError: The family has no proper fit to them.

    Example:
        >>> hours = [120, 340, 560, 980, 1000, 1000]
        >>> fit = fr.data.fit(hours, "exponential", censored=[x == 1000 for x in hours])
        >>> round(fit.distribution.mean), fit.censored
        (1000, 2)
    """
    chosen, known = family_of(family), checked_fixed(fixed)
    exact, ranges = observations(values, censored, counts, missing)
    method = checked_method(method, ranges)
    with naming_codes(codes := warnings_on_codes(exact, ranges, counts)):
        sample, window = checked_sample(exact, lower, upper, ranges)
        found = fitted(chosen, sample, method, window, bound, ranges, known)
    warnings = [*codes, *found.warnings]
    return Fit({**found._data, "warnings": warnings, "observations": (sample, ranges)})


def checked_method(method: object, ranges: Ranges) -> str:
    """Return the name of a method that suits the sample."""
    if isinstance(method, str) and method.lower() in ("l_moments", "lmoments", "l-moments"):
        method = "l-moments"
    if (name := choice(method, "method", METHODS)) != "likelihood" and ranges.total:
        raise InputError(f"censored values and classes have no {name}; fit them by likelihood")
    return name


def checked_sample(
    values: ArrayLike,
    lower: float | None = None,
    upper: float | None = None,
    ranges: Ranges = NO_RANGES,
) -> tuple[Floats, tuple[float, float]]:
    """Return the sorted exact values, and the range in which values could be seen."""
    sample = np.sort(as_values(values, least=0))
    if (n := sample.size + ranges.total) < 3:
        raise InputError(f"values must hold at least 3 numbers, not {n}")
    least = -math.inf if lower is None else finite(lower, "lower")
    most = math.inf if upper is None else finite(upper, "upper")
    if least >= most:
        raise InputError(f"lower ({least:g}) must be below upper ({most:g})")
    seen = ranges.within(least, most)
    outside = np.count_nonzero((sample < least) | (sample > most))
    if outside := outside + int(seen.counts[seen.low >= seen.high].sum()):
        raise InputError(
            f"{outside} of the values lie outside {least:g} to {most:g}, the only range in which "
            "values could be seen; correct lower or upper, or leave those values out"
        )
    if n in (ranges.above, ranges.below):
        side = "greater" if n == ranges.above else "less"
        raise InputError(
            f"all {n} values are censored, known only to be {side} than a limit, so no "
            "distribution fits best; at least one must be exact, or be limited on its other side"
        )
    largest = np.abs(np.r_[sample[:1], sample[-1:], ranges.ends]).max()
    if not ranges.total and (
        sample[0] == sample[-1] or (largest < 1e150 and np.ptp(sample) < 1e-14 * largest)
    ):
        raise InputError(f"all values are {sample[0]:g}; use that number as a constant")
    if not 1e-150 < largest < 1e150:
        raise InputError("the values must be of a size from 1e-150 to 1e150; change their unit")
    return sample, (least, most)


def estimation_of(
    family: Family,
    sample: Floats,
    window: tuple[float, float],
    bound: float | None,
    ranges: Ranges = NO_RANGES,
    fixed: Mapping[str, float] | None = None,
) -> Estimation:
    """Return the search for a family's parameters, if the family applies."""
    if bound is not None and not family.bounded:
        raise InputError(f"{family.name} has no fixed lower bound; leave out bound")
    least = 0.0 if bound is None else finite(bound, "bound")
    closed = family.name in ("exponential", "pareto")
    first, top = sample.min(initial=math.inf), ranges.high.min(initial=math.inf)
    if family.bounded and (first < least or (first == least and not closed) or top <= least):
        raise InputError(
            f"{family.name} needs values above {least:g}, but the least is "
            f"{'below ' * bool(top <= first)}{min(first, top):g}; "
            "choose another family, or give a lower bound"
        )
    different = np.unique(np.r_[sample, ranges.ends]).size if family.shapes and not fixed else 4
    if different < 4 or (family.shapes and not fixed and sample.size + ranges.total < 5):
        raise InputError(f"{family.name} needs at least 5 values, 4 of them different")
    estimation = Estimation(family, sample, least, window, ranges, fixed)
    if family.name == "uniform" and (estimation.truncated or ranges.total):
        what = "a truncated sample says nothing" if estimation.truncated else "ranges say little"
        raise InputError(f"{what} of where a uniform parent ends; choose another family")
    highest_low = max(sample.max(initial=-math.inf), ranges.low.max(initial=-math.inf))
    if highest_low <= min(first, top) and {0, 1} <= set(estimation.fixed.free):
        raise InputError(
            f"all values may be as near to {highest_low:g} as one likes, so they show no scatter; "
            "fix the cov or the std, or add values"
        )
    return estimation


def fitted(
    family: Family,
    sample: Floats,
    method: str,
    window: tuple[float, float],
    bound: float | None,
    ranges: Ranges = NO_RANGES,
    fixed: Mapping[str, float] | None = None,
) -> Fit:
    """Fit a checked sample."""
    estimation = estimation_of(family, sample, window, bound, ranges, fixed)
    if method == "likelihood":
        point = estimation.most_likely()
        parent, log_likelihood = estimation.distribution(point), estimation.log_likelihood(point)
    else:
        parent = by_moments(estimation) if method == "moments" else by_l_moments(estimation)
        log_likelihood = estimation.log_likelihood_of(parent)
    n, size = sample.size + ranges.total, len(estimation.fixed.free)
    seen = Truncated(parent, lower=window[0], upper=window[1]) if estimation.truncated else parent
    penalty = 2 * size * n / (n - size - 1) if n > size + 1 else math.inf
    data: dict[str, Any] = {
        "family": family.name,
        "method": method,
        "distribution": parent,
        "n": n,
        "lower": window[0] if math.isfinite(window[0]) else None,
        "upper": window[1] if math.isfinite(window[1]) else None,
        "log_likelihood": log_likelihood,
        "aicc": penalty - 2 * log_likelihood,
        "anderson_darling": None if ranges.total else anderson_darling(seen, sample),
        "censored": ranges.total,
        "p_value": chi_square_p(seen, sample, ranges, size) if ranges.total else None,
        "fixed": dict(fixed or {}),
    }
    warnings = _support_warnings(family, parent, sample, window, data["fixed"])
    warnings += _misfit_warnings(data, size) + _size_warnings(family, n, size, ranges)
    return Fit({**data, "warnings": warnings})


def _misfit_warnings(data: dict[str, Any], size: int) -> list[str]:
    distance, p = data["anderson_darling"], data["p_value"]
    if distance is not None:
        limit = _POOR_FIT[size] if data["method"] == "likelihood" else 2.5
        # A fixed parameter can't follow the sample: up to the point for none fitted.
        if distance <= (3.9 if data["fixed"] else limit):
            return []
        measure = f"Anderson-Darling {distance:.3g}"
    elif p is None:
        return ["the fit is untested: too few values are exact, or their ranges overlap"]
    elif p >= _POOR_P:
        return []
    else:
        measure = f"chi-square p-value {p:.2g}"
    return [
        f"{data['family']} fits poorly ({measure}); {'check what is fixed, ' * bool(data['fixed'])}"
        "look for outliers, mixed populations or coarse rounding, or try another family"
    ]


def _size_warnings(family: Family, n: int, size: int, ranges: Ranges) -> list[str]:
    warnings = []
    # As with failures among run-outs, what is known grows with the values not on the open side.
    most, side = max((ranges.above, "upper"), (ranges.below, "lower"))
    if n - most < (needed := {1: 10, 2: 20, 3: 100}[size]):
        counted = f"{n - most} values" + f" besides {most} censored ones" * bool(most)
        warnings.append(
            f"{counted} are few for {family.name}, which wants about {needed}; the distribution "
            "leaves out the uncertainty of its parameters"
        )
    if 2 * most > n:
        warnings.append(
            f"{most} of the {n} values are known only to be "
            f"{'above' if side == 'upper' else 'below'} a limit, so the mean and the {side} tail "
            "depend on the choice of family"
        )
    return warnings


def _support_warnings(
    family: Family,
    parent: Distribution,
    sample: Floats,
    window: tuple[float, float],
    fixed: dict[str, float],
) -> list[str]:
    warnings = []
    low, high = parent.support
    slack = 1e-9 * np.ptp(sample) if sample.size else 0.0
    if excluded := np.count_nonzero((sample < low - slack) | (sample > high + slack)):
        warnings.append(
            f"the fit calls {excluded} of the observed values impossible, as it runs only from "
            f"{low:.6g} to {high:.6g}; fit by likelihood, or choose another family"
        )
    else:
        known = family.bounded or low in (fixed.get("loc"), fixed.get("lower"))
        ends = [f"below {low:.6g}"] * (math.isfinite(low) and not known)
        ends += [f"above {high:.6g}"] * (math.isfinite(high) and high != fixed.get("upper"))
        if ends:
            warnings.append(
                f"the fit rules out values {' and '.join(ends)}; such a bound is only an "
                "estimate, so don't let a design rest on it"
            )
    if not math.isfinite(parent.std):
        warnings.append("the fitted tail is so heavy that it has no finite deviation")
    if (share := math.exp(log_share(parent, *window))) < 0.5:
        warnings.append(
            f"only {100 * share:.2g}% of the fitted parent lies in the range seen; the rest "
            "depends on the choice of family"
        )
    return warnings
