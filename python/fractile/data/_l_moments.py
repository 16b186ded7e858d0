"""The method of L-moments (Hosking 1990), in which the values enter linearly."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from .._distributions.base import Distribution
from .._support.checks import Floats
from .._support.errors import ConvergenceError
from ._families import Family

_LN2, _LN3 = math.log(2), math.log(3)
# Nearer to 0 than this, a shape is taken as this: the formulas are 0/0 there.
_LEAST_SHAPE = 1e-8


def sample_l_moments(ordered: Floats) -> tuple[float, float, float]:
    """Return the unbiased mean and L-scale of sorted values, and their L-skewness."""
    n, mean = ordered.size, float(ordered.mean())
    rank, centred = np.arange(n, dtype=float), ordered - mean
    first = rank / (n - 1)
    second = first * (rank - 1) / max(n - 2, 1)
    scale = float(np.mean((2 * first - 1) * centred))
    return mean, scale, float(np.mean((6 * second - 6 * first + 1) * centred)) / scale


def l_moments_of(distribution: Distribution) -> tuple[float, float, float]:
    """Return the same of a distribution, by the tanh-sinh rule over its fractiles."""
    step = 1 / 8
    t = np.arange(step / 2, 5, step)
    tail = 1 / (1 + np.exp(math.pi * np.sinh(t)))
    weight = step * math.pi * np.cosh(t) * tail * (1 - tail)
    low, high = distribution.ppf(tail), distribution.isf(tail)
    scale = float(weight @ ((1 - 2 * tail) * (high - low)))
    third = float(weight @ ((6 * tail * (tail - 1) + 1) * (high + low)))
    return float(weight @ (high + low)), scale, third / scale


def with_l_moments(
    family: Family, mean: float, scale: float, skew: float
) -> tuple[float, float, float]:
    """Return the family's loc, scale and shape. A bounded one has its mean above the bound."""
    try:
        if family.bounded:
            return _above_bound(family, mean, scale / mean)
        return _unbounded(family.name, mean, scale, skew)
    except ValueError:
        what, ratio = ("L-cov", scale / mean) if family.bounded else ("L-skewness", skew)
        raise ConvergenceError(
            f"no {family.name} distribution has the {what} of these values, {ratio:.3g}; "
            "try another family"
        ) from None


def _root(function: Callable[[float], float], target: float, low: float, high: float) -> float:
    from scipy.optimize import brentq

    return float(brentq(lambda x: function(x) - target, low, high, xtol=1e-14))


def _off_zero(shape: float) -> float:
    return shape if abs(shape) > _LEAST_SHAPE else _LEAST_SHAPE


def _gev_skew(shape: float) -> float:
    shape = _off_zero(shape)
    return 2 * math.expm1(shape * _LN3) / math.expm1(shape * _LN2) - 3


def _gev(mean: float, l_scale: float, shape: float) -> tuple[float, float]:
    shape = _off_zero(shape)
    scale = l_scale * shape / (math.expm1(shape * _LN2) * math.gamma(1 - shape))
    return mean - scale * (math.gamma(1 - shape) - 1) / shape, scale


def _lognormal_skew(shape: float) -> float:
    from scipy.special import erf

    half = _off_zero(shape) / 2
    nodes, weights = np.polynomial.legendre.leggauss(32)
    x = half * (nodes + 1) / 2
    integral = half / 2 * float(weights @ (erf(x / math.sqrt(3)) * np.exp(-x * x)))
    return 6 / math.sqrt(math.pi) * integral / math.erf(half)


def _unbounded(name: str, mean: float, l_scale: float, skew: float) -> tuple[float, float, float]:
    if name == "gev":
        shape = _root(_gev_skew, skew, -20, 1 - 1e-9)
        return *_gev(mean, l_scale, shape), shape
    if name == "weibull3":
        # Its mirror image is a GEV with an upper bound.
        shape = _root(_gev_skew, -skew, -20, -1e-4)
        loc, scale = _gev(-mean, l_scale, shape)
        return -loc, scale, -shape
    if name == "lognormal3":
        shape = _off_zero(_root(_lognormal_skew, skew, -6, 6))
        scale = l_scale * shape * math.exp(-(shape**2) / 2) / math.erf(shape / 2)
        return mean - scale * math.expm1(shape**2 / 2) / shape, scale, shape
    # The mean and the L-scale of the standard form.
    centre, spread = {
        "normal": (0.0, 1 / math.sqrt(math.pi)),
        "gumbel": (np.euler_gamma, _LN2),
        "gumbel_min": (-np.euler_gamma, _LN2),
        "uniform": (0.0, 1 / 3),
    }[name]
    return mean - centre * l_scale / spread, l_scale / spread, 0.0


def _above_bound(family: Family, mean: float, ratio: float) -> tuple[float, float, float]:
    from scipy.special import erfinv, poch

    name, log_mean = family.name, math.log(mean)
    if ratio > 1 - 1e-12 and family.size > 1:
        raise ValueError
    if name == "pareto":
        shape = 2 - 1 / ratio
        return log_mean + math.log1p(-shape), 1.0, shape
    if name == "lognormal":
        sigma = 2 * float(erfinv(ratio))
        return log_mean - sigma**2 / 2, sigma, 0.0
    if name == "frechet":
        scale = math.log1p(ratio) / _LN2
        return log_mean - math.lgamma(1 - scale), scale, 0.0
    if name == "gamma":
        target = -math.log(ratio * math.sqrt(math.pi))
        log_shape = _root(lambda x: math.log(poch(math.exp(x) + 0.5, 0.5)), target, -30, 80)
        return log_mean, math.exp(-log_shape / 2), 0.0
    # The exponential and the Rayleigh are Weibull distributions of a known shape.
    scale = family.fixed_scale or -math.log1p(-ratio) / _LN2
    return log_mean - math.lgamma(1 + scale), scale, 0.0
