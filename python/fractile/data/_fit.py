"""Fits one family to a sample."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._distributions.base import Distribution
from .._distributions.families import Truncated
from .._support.checks import Floats, choice, finite
from .._support.errors import InputError
from ..results import Fit
from ._estimation import Estimation, log_share
from ._families import Family, family_of
from ._values import as_values

METHODS = ("likelihood", "moments", "l-moments")
# The 1% point of the Anderson-Darling statistic for a distribution given in advance is 3.9, and
# near 1.0 with loc and scale fitted by likelihood (2.0 with a scale alone).
_POOR_FIT = {1: 2.0, 2: 1.1, 3: 1.1}


def fit(
    values: ArrayLike,
    family: str | type[Distribution],
    method: str = "likelihood",
    *,
    lower: float | None = None,
    upper: float | None = None,
    bound: float | None = None,
) -> Fit:
    """Fit a family to independent values.

    Args:
        values: A list, an array or a pandas Series.
        family: A name such as ``"gumbel"``, or the class.
        method: ``"likelihood"`` or ``"moments"``.
        lower: The sample is truncated: values below this could not be seen.
        upper: Likewise above. The result is the parent, which goes on past both points.
        bound: The known least value of a family that starts at 0 otherwise.

    Raises:
        InputError: The family does not apply to the values.
        ConvergenceError: The family has no proper fit to them.
    """
    chosen = family_of(family)
    choice(method, "method", METHODS)
    sample, window = checked_sample(values, lower, upper)
    return fitted(chosen, sample, method, window, bound)


def checked_sample(
    values: ArrayLike, lower: float | None = None, upper: float | None = None
) -> tuple[Floats, tuple[float, float]]:
    """Return the sorted values, and the range in which they could be seen."""
    sample = np.sort(as_values(values, least=3))
    least = -math.inf if lower is None else finite(lower, "lower")
    most = math.inf if upper is None else finite(upper, "upper")
    if least >= most:
        raise InputError(f"lower ({least:g}) must be below upper ({most:g})")
    if outside := np.count_nonzero((sample < least) | (sample > most)):
        raise InputError(
            f"{outside} of the values lie outside {least:g} to {most:g}, the only range in which "
            "values could be seen; correct lower or upper, or leave those values out"
        )
    largest = max(-sample[0], sample[-1])
    if sample[0] == sample[-1] or (largest < 1e150 and np.ptp(sample) < 1e-14 * largest):
        raise InputError(f"all values are {sample[0]:g}; use that number as a constant")
    if not 1e-150 < largest < 1e150:
        raise InputError("the values must be of a size from 1e-150 to 1e150; change their unit")
    return sample, (least, most)


def estimation_of(
    family: Family, sample: Floats, window: tuple[float, float], bound: float | None
) -> Estimation:
    """Return the search for a family's parameters, if the family applies."""
    if bound is not None and not family.bounded:
        raise InputError(f"{family.name} has no fixed lower bound; leave out bound")
    least = 0.0 if bound is None else finite(bound, "bound")
    closed = family.name in ("exponential", "pareto")
    if family.bounded and (sample[0] < least or (sample[0] == least and not closed)):
        raise InputError(
            f"{family.name} needs values above {least:g}, but the least is {sample[0]:g}; "
            "choose another family, or give a lower bound"
        )
    if family.shapes and (sample.size < 5 or np.count_nonzero(np.diff(sample)) < 3):
        raise InputError(f"{family.name} needs at least 5 values, 4 of them different")
    estimation = Estimation(family, sample, least, window)
    if family.name == "uniform" and estimation.truncated:
        raise InputError("a truncated sample says nothing of where a uniform parent ends")
    return estimation


def fitted(
    family: Family, sample: Floats, method: str, window: tuple[float, float], bound: float | None
) -> Fit:
    """Fit a checked sample."""
    estimation = estimation_of(family, sample, window, bound)
    if method == "likelihood":
        point = estimation.most_likely()
        parent, log_likelihood = estimation.distribution(point), estimation.log_likelihood(point)
    else:
        parent = estimation.by_moments() if method == "moments" else estimation.by_l_moments()
        log_likelihood = estimation.log_likelihood_of(parent)
    n, size = sample.size, family.size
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
        "anderson_darling": _anderson_darling(seen, sample),
    }
    warnings = _support_warnings(family, parent, sample, window)
    if data["anderson_darling"] > (_POOR_FIT[size] if method == "likelihood" else 2.5):
        warnings.append(
            f"{family.name} fits poorly (Anderson-Darling {data['anderson_darling']:.3g}); look "
            "for outliers, mixed populations or coarse rounding, or try another family"
        )
    if n < (needed := {1: 10, 2: 20, 3: 100}[size]):
        warnings.append(
            f"{n} values are few for {family.name}, which wants about {needed}; the distribution "
            "leaves out the uncertainty of its parameters"
        )
    return Fit({**data, "warnings": warnings})


def _anderson_darling(seen: Distribution, sample: Floats) -> float:
    # A value that rounding or the fit itself puts on a bound would make the statistic infinite.
    slack = 1e-9 * (sample[-1] - sample[0])
    low, high = seen.support
    inner = sample[(np.abs(sample - low) > slack * (low != 0)) & (np.abs(sample - high) > slack)]
    if not (n := inner.size):
        return math.inf
    logs = seen.logcdf(inner) + seen.logsf(inner)[::-1]
    return float(-n - np.sum(np.arange(1, 2 * n, 2) * logs) / n)


def _support_warnings(
    family: Family, parent: Distribution, sample: Floats, window: tuple[float, float]
) -> list[str]:
    warnings = []
    low, high = parent.support
    slack = 1e-9 * (sample[-1] - sample[0])
    if excluded := np.count_nonzero((sample < low - slack) | (sample > high + slack)):
        warnings.append(
            f"the fit calls {excluded} of the observed values impossible, as it runs only from "
            f"{low:.6g} to {high:.6g}; fit by likelihood, or choose another family"
        )
    else:
        ends = [f"below {low:.6g}"] * (math.isfinite(low) and not family.bounded)
        ends += [f"above {high:.6g}"] * math.isfinite(high)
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
