"""Parameters that are known beforehand.

Each takes one coordinate out of the search for loc, scale and shape, and follows from the others.
"""

from __future__ import annotations

import math
from collections.abc import Mapping

from .._distributions.base import Distribution
from .._support.checks import finite, positive, shown
from .._support.errors import InputError
from ._families import Family

_POSITIVE = ("std", "cov", "scale", "sigma", "rate")
# The range of a coefficient of variation that can be solved for, in ln scale.
_SCALES = (-20.0, 2.5)


def checked_fixed(fixed: object) -> dict[str, float]:
    """Return the option ``fixed`` as numbers by name."""
    if fixed is None:
        return {}
    if not isinstance(fixed, Mapping) or not all(isinstance(name, str) for name in fixed):
        raise InputError(f"fixed must map names to numbers, as {{'shape': 2}}, not {shown(fixed)}")
    return {
        name: (positive if name in _POSITIVE else finite)(value, f"the fixed {name}")
        for name, value in fixed.items()
    }


def _coordinates(family: Family) -> dict[str, int]:
    """Return the names that can be fixed, each with the place of the coordinate that it sets."""
    own = family.arguments(0.0, 1.0, 0.5)
    if family.name == "uniform":
        return {"lower": 0, "upper": 0, "mean": 0}
    if not family.bounded:
        places = {"mean": 0, "loc": 0, "std": 1, "cov": 1, "scale": 1, "shape": 2, "skew": 2}
        names = [*own, "mean", "std", "cov"]
        normal = {"mu": 0, "sigma": 1} if family.name == "normal" else {}
        return {name: places[name] for name in names} | normal
    if family.size == 1:
        return {"scale": 0, "mean": 0, "std": 0}
    # With the mean or the scale fixed the search is along the shape, and the other way round.
    places = {"mu": 0, "scale": 0, "mean": 0, "std": 0, "sigma": 1, "shape": 1, "cov": 1}
    others = {"lognormal": {"median": 0}, "gamma": {"rate": 0}}.get(family.name, {})
    return {name: places[name] for name in (*own, "mean", "std", "cov")} | others


class Fixed:
    """The known parameters of a family, for values that are reduced by an origin and a unit."""

    def __init__(
        self, family: Family, given: Mapping[str, float], origin: float, unit: float
    ) -> None:
        self._family, self._origin, self._unit = family, origin, unit
        self.given = dict(given)
        #: The name that sets each coordinate.
        self.names: dict[int, str] = {}
        for name in given:
            self._take(name)
        self.free = [place for place in range(family.size) if place not in self.names]
        if not self.free:
            raise InputError(
                f"with {' and '.join(given)} fixed, nothing of {family.name} is left to fit; "
                f"fix less, or use {family.kind.__name__}(...) as it is"
            )
        if "cov" in given and not family.bounded and self.names.get(0) == "loc":
            raise InputError("loc and cov can't both be fixed; fix mean in place of loc")
        self._form = self._known_form()

    def _take(self, name: str) -> None:
        family, places = self._family, _coordinates(self._family)
        if name not in places:
            hint = ""
            if name in ("loc", "lower") and (family.bounded or family.name == "lognormal3"):
                hint = "; give a known least value as bound" + " of lognormal" * (
                    not family.bounded
                )
            raise InputError(
                f"{family.name} has no {shown(name)} to fix, only {', '.join(places)}{hint}"
            )
        if (other := self.names.setdefault(places[name], name)) != name:
            raise InputError(f"{other} and {name} of {family.name} can't both be fixed; fix one")
        if family.bounded and name in ("mean", "median") and self.given[name] <= self._origin:
            raise InputError(f"the fixed {name} must be above {family.name}'s least value")
        if name == "cov" and family.bounded and self._origin:
            raise InputError("cov can be fixed only with a bound of 0; fix std or the shape")

    def _known_form(self) -> float | None:
        """Return the coordinate that sets the form of the distribution, if that is known."""
        family = self._family
        if (name := self.names.get(1 if family.bounded else 2)) is None:
            return None
        value = self.given[name]
        if name == "cov":
            return self._form_of_cov(value)
        if name == "skew":
            # The root of (w + 3) sqrt(w) = |skew|, with w = exp(shape²) - 1.
            root = 2 * math.sinh(math.asinh(value / 2) / 3)
            return math.copysign(math.sqrt(math.log1p(root * root)), value)
        if name == "sigma" or family.name in ("gev", "pareto"):
            return value
        return float(positive(value, "the fixed shape") ** (-0.5 if family.name == "gamma" else -1))

    def _form_of_cov(self, cov: float) -> float:
        from scipy.optimize import brentq

        if self._family.name == "pareto":
            return (1 - cov**-2) / 2

        def gap(log_scale: float) -> float:
            standard = self._standard(math.exp(log_scale), 0.0)
            if not math.isfinite(standard.std):
                return 1.0
            return math.tanh(math.log(standard.std / standard.mean / cov))

        if not gap(_SCALES[0]) < 0 < gap(_SCALES[1]):
            raise InputError(f"no {self._family.name} distribution has the cov {cov:g}")
        return math.exp(brentq(gap, *_SCALES, xtol=1e-14))

    def _standard(self, scale: float, shape: float) -> Distribution:
        return self._family.kind(**self._family.arguments(0.0, scale, shape))

    def _value(self, name: str, scale: float, shape: float) -> float:
        """Return a parameter of the distribution whose loc is 0."""
        own = self._family.arguments(0.0, scale, shape)
        return own[name] if name in own else float(getattr(self._standard(scale, shape), name))

    def applied(self, loc: float, scale: float, shape: float) -> tuple[float, float, float]:
        """Return reduced parameters, with those replaced that the known ones set."""
        if not self.names:
            return loc, scale, shape
        if self._form is not None:
            scale, shape = (scale, self._form) if self._family.shapes else (self._form, shape)
        if self._family.bounded:
            return (self._log_size(scale, shape) if 0 in self.names else loc), scale, shape
        place, spread = (self.names.get(index) for index in (0, 1))
        if place:
            loc = (self.given[place] - self._origin) / self._unit
        if spread == "cov":
            # Here loc stands for the mean, which keeps the search well scaled at a small cov.
            place = "mean"
            std = self.given["cov"] * abs(loc + self._origin / self._unit)
            scale = std / self._value("std", 1.0, shape)
        elif spread:
            name = "std" if spread == "sigma" else spread
            scale = self.given[spread] / self._unit / self._value(name, 1.0, shape)
        if place:
            loc -= self._value("mean" if place == "mu" else place, scale, shape)
        return loc, scale, shape

    def _log_size(self, scale: float, shape: float) -> float:
        name = self.names[0]
        value = self.given[name] - (self._origin if name in ("mean", "median") else 0)
        if name in ("mu", "median"):
            return (value if name == "mu" else math.log(value)) - math.log(self._unit)
        if name == "rate":
            name, value = "scale", 1 / value
        return math.log(value / self._unit / self._value(name, scale, shape))
