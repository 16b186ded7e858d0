"""The families that can be fitted, each written as a shift and a stretch of one standard form.

A family with a known lower bound has that form in the logarithm of the distance from the bound.
So one search serves all of them, and its steps are of order one whatever the unit and the origin.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._distributions import families as kinds
from .._distributions.base import Distribution
from .._support.checks import Floats, unknown

_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


@dataclass(frozen=True)
class Family:
    """A family in terms of z = (w - loc)/scale, where w is x, or ln(x - bound) if `bounded`."""

    name: str
    kind: type[Distribution]
    #: ln of the density of z, from z, scale and shape.
    log_density: Callable[[Floats, float, float], Floats]
    #: The arguments of `kind`, from loc, scale and shape.
    arguments: Callable[[float, float, float], dict[str, float]]
    bounded: bool = False
    fixed_scale: float | None = None
    #: The range of a free shape, outside which the likelihood has no useful maximum.
    shapes: tuple[float, float] | None = None
    #: The shapes from which a search starts, the first of which allows the most values.
    starts: tuple[float, ...] = (0.0, 0.3, -0.3)

    @property
    def size(self) -> int:
        """The number of free parameters."""
        return 1 + (self.fixed_scale is None) + (self.shapes is not None)


def _unbend(z: Floats, shape: float) -> Floats:
    """Return ln(1 + shape z)/shape, which is NaN outside the support."""
    return np.log1p(shape * z) / shape if shape else z


def _normal(z: Floats, scale: float, shape: float) -> Floats:
    u = _unbend(z, shape)
    return -0.5 * u * u - shape * u - _LOG_ROOT_TWO_PI


def _largest(z: Floats, scale: float, shape: float) -> Floats:
    u = _unbend(z, shape)
    return -(1 + shape) * u - np.exp(-u)


def _smallest(z: Floats, scale: float, shape: float) -> Floats:
    return z - (1 + shape) * _unbend(np.exp(z), shape)


def _weibull(z: Floats, scale: float, shape: float) -> Floats:
    """The mirror image of a GEV with an upper bound. Here shape is 1 over Weibull's."""
    return _largest(-z, scale, -shape)


def _gamma(z: Floats, scale: float, shape: float) -> Floats:
    """Here loc is ln of the mean, and scale is the coefficient of variation."""
    k, t = scale**-2, scale * z
    # Both direct forms cancel at a large k, where the series take over.
    if k < 1e3:
        constant = (k - 0.5) * math.log(k) - k - math.lgamma(k)
    else:
        constant = -_LOG_ROOT_TWO_PI - 1 / (12 * k) + 1 / (360 * k**3)
    series = t * t * (1 / 2 + t * (1 / 6 + t * (1 / 24 + t / 120)))
    return constant - k * np.where(np.abs(t) < 1e-3, series, np.expm1(t) - t)


def _uniform(z: Floats, scale: float, shape: float) -> Floats:
    return np.where(np.abs(z) <= 1 + 1e-9, -math.log(2), -np.inf)


def _lognormal3(loc: float, scale: float, shape: float) -> dict[str, float]:
    """Return the moments of loc + scale (exp(shape U) - 1)/shape, with U standard normal."""
    if abs(shape) < 1e-100:
        return {"mean": loc, "std": scale, "skew": 0.0}
    spread = math.expm1(shape**2)
    return {
        "mean": loc + scale * math.expm1(shape**2 / 2) / shape,
        "std": scale * math.sqrt(spread * (spread + 1)) / abs(shape),
        "skew": math.copysign((spread + 3) * math.sqrt(spread), shape),
    }


def _weibull3(loc: float, scale: float, shape: float) -> dict[str, float]:
    return {"shape": 1 / shape, "scale": scale / shape, "loc": loc - scale / shape}


def _plain(loc: float, scale: float, shape: float) -> dict[str, float]:
    return {"loc": loc, "scale": scale}


def _power(loc: float, scale: float, shape: float) -> dict[str, float]:
    return {"shape": 1 / scale, "scale": math.exp(loc)}


_ALL = (
    Family("normal", kinds.Normal, _normal, lambda m, s, _: {"mean": m, "std": s}),
    Family("lognormal", kinds.LogNormal, _normal, lambda m, s, _: {"mu": m, "sigma": s}, True),
    Family("lognormal3", kinds.LogNormal3, _normal, _lognormal3, shapes=(-3.5, 3.5)),
    Family("gumbel", kinds.Gumbel, _largest, _plain),
    Family("gumbel_min", kinds.GumbelMin, _smallest, _plain),
    Family("weibull", kinds.Weibull, _smallest, _power, True),
    Family("weibull3", kinds.Weibull, _weibull, _weibull3, shapes=(0, 3), starts=(0.02, 0.3, 0.7)),
    Family("frechet", kinds.Frechet, _largest, _power, True),
    Family(
        "gev",
        kinds.GEV,
        _largest,
        lambda m, s, k: {"shape": k, "loc": m, "scale": s},
        shapes=(-1, 3),
    ),
    Family(
        "gamma",
        kinds.Gamma,
        _gamma,
        lambda m, s, _: {"shape": s**-2, "scale": math.exp(m) * s**2},
        True,
    ),
    Family(
        "exponential", kinds.Exponential, _smallest, lambda m, s, _: {"scale": math.exp(m)}, True, 1
    ),
    Family(
        "rayleigh",
        kinds.Rayleigh,
        _smallest,
        lambda m, s, _: {"scale": math.exp(m) / math.sqrt(2)},
        True,
        0.5,
    ),
    Family(
        "pareto",
        kinds.Pareto,
        _smallest,
        lambda m, s, k: {"shape": k, "scale": math.exp(m)},
        True,
        1,
        (-1, 5),
    ),
    Family("uniform", kinds.Uniform, _uniform, lambda m, s, _: {"lower": m - s, "upper": m + s}),
)
FAMILIES = {family.name: family for family in _ALL}


def family_of(given: object) -> Family:
    """Return a family by its class or its name, in which case, ``-`` and ``_`` don't matter."""
    for family in _ALL:
        if given is family.kind or (
            isinstance(given, str)
            and given.lower().replace("-", "").replace("_", "") == family.name.replace("_", "")
        ):
            return family
    raise unknown("family to fit", given, FAMILIES)
