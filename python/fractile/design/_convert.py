"""Conversions between the ways of stating a target, and between reference periods."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from .._distributions.functions import _floats
from .._support.checks import Floats, choice
from .._support.errors import InputError

_RANGES = {
    "pf": (0.0, 1.0),
    "beta": (-math.inf, math.inf),
    "rho": (0.0, math.inf),
    "return_period": (1.0, math.inf),
}
# Below this logarithm, pf and -ln(1 - pf) are the same float.
_TINY = -40.0


def convert(
    to: str,
    *,
    pf: ArrayLike | None = None,
    beta: ArrayLike | None = None,
    rho: ArrayLike | None = None,
    return_period: ArrayLike | None = None,
    period: ArrayLike = 1,
    to_period: ArrayLike | None = None,
) -> float | Floats:
    """Convert one of ``pf``, ``beta``, ``rho`` and ``return_period`` to another, or another period.

    Years are taken as independent. Arrays broadcast, and NaN passes through.

    Args:
        to: The measure wanted: ``"pf"``, ``"beta"``, ``"rho"`` or ``"return_period"``.
        pf: A probability.
        beta: An index, -Φ⁻¹(pf).
        rho: -log10(pf).
        return_period: One over the annual probability.
        period: The years that the given measure refers to.
        to_period: The years that the answer refers to; by default ``period``.

    Returns:
        The measure named by ``to``: a float, or an array if any argument is one.

    Example:
        >>> round(fr.design.convert("beta", pf=1e-3), 3)
        3.09
        >>> round(fr.design.convert("beta", beta=4.7, period=1, to_period=50), 2)
        3.83
        >>> round(fr.design.convert("pf", return_period=100, period=50), 3)  # 1 - 0.99 ** 50
        0.395
    """
    choice(to, "measure", _RANGES)
    stated = zip(_RANGES, (pf, beta, rho, return_period), strict=True)
    given = [(name, value) for name, value in stated if value is not None]
    if len(given) != 1:
        raise InputError("give exactly one of pf, beta, rho and return_period")
    name, values = given[0][0], _floats(*given[0])
    least, most = _RANGES[name]
    if (outside := values[(values < least) | (values > most)]).size:
        raise InputError(f"{name} must lie from {least:g} to {most:g}, not {outside[0]}")
    years = _years("period", period)
    to_years = years if to_period is None else _years("to_period", to_period)
    try:
        values, years, to_years = np.broadcast_arrays(values, years, to_years)
    except ValueError:
        raise InputError(f"the shapes of {name}, period and to_period don't broadcast") from None
    # A return period is annual whatever the periods are.
    log_from = np.log(years) * (name != "return_period")
    log_to = np.log(to_years) * (to != "return_period")
    with np.errstate(all="ignore"):
        answer = _measure(to, _log_hazard(name, values) + (log_to - log_from))
    return answer if answer.ndim else float(answer)


def _years(name: str, given: ArrayLike) -> Floats:
    years = _floats(name, given)
    if (wrong := years[~(np.isfinite(years) & (years > 0))]).size:
        raise InputError(f"{name} must be a finite number above 0, not {wrong[0]}")
    return years


def _log_complement(log: Floats) -> Floats:
    """Return ln(1 - p) from ln p."""
    return np.where(log < -math.log(2), np.log1p(-np.exp(log)), np.log(-np.expm1(log)))


def _log_hazard(name: str, values: Floats) -> Floats:
    """Return ln(-ln(1 - pf)), which keeps its digits at both ends and adds over periods."""
    from scipy.special import log_ndtr

    if name == "beta":
        log_pf, log_safe = log_ndtr(-values), log_ndtr(values)
    else:
        if name == "rho":
            log_pf = -math.log(10) * values
        else:
            log_pf = np.log(values) if name == "pf" else -np.log(values)
        log_safe = _log_complement(log_pf)
    return np.where(log_pf < _TINY, log_pf, np.log(-log_safe))


def _measure(name: str, log_hazard: Floats) -> Floats:
    from scipy.special import ndtri_exp

    log_safe = -np.exp(log_hazard)
    log_pf = np.where(log_hazard < _TINY, log_hazard, _log_complement(log_safe))
    if name == "beta":
        return np.where(log_pf < log_safe, 0.0 - ndtri_exp(log_pf), ndtri_exp(log_safe))
    if name == "rho":
        return np.asarray(0.0 - log_pf / math.log(10))
    return np.asarray(np.exp(log_pf if name == "pf" else -log_pf))
