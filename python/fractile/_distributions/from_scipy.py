"""SciPy's continuous distributions as variables. SciPy is never imported here."""

from __future__ import annotations

import math
import pickle
import sys
from typing import Any

import numpy as np

from .. import _core
from .._support.checks import Floats
from .._support.errors import InputError
from .._support.pickling import dumps
from .base import Distribution

_CLASSIC = {name: name for name in ("logpdf", "cdf", "sf", "logcdf", "logsf", "ppf", "isf")}
_NEW_STYLE = {**_CLASSIC, "sf": "ccdf", "logsf": "logccdf", "ppf": "icdf", "isf": "iccdf"}


def _ancestors(value: object) -> set[str]:
    """The names of the SciPy classes behind a distribution, most of which are not public."""
    kind = type(getattr(value, "dist", value))
    return {base.__name__ for base in kind.__mro__ if base.__module__.startswith("scipy.stats")}


def is_from_scipy(value: object) -> bool:
    """Tell whether this is one of SciPy's distributions, usable or not."""
    return bool(_ancestors(value)) and hasattr(value, "rvs" if _is_classic(value) else "sample")


def _is_classic(value: object) -> bool:
    return not hasattr(value, "icdf")


class _Source:
    """Both of SciPy's interfaces in the one form that the native module calls."""

    def __init__(self, distribution: Any) -> None:
        self.distribution = distribution
        self.names = _CLASSIC if _is_classic(distribution) else _NEW_STYLE

    def apply(self, function: str, values: Floats) -> Floats:
        with np.errstate(all="ignore"):
            results = getattr(self.distribution, self.names[function])(values)
        return np.asarray(results, dtype=np.float64).reshape(values.shape)

    def moments(self) -> list[float]:
        source = self.distribution
        with np.errstate(all="ignore"):
            if _is_classic(source):
                mean, variance, skew, excess = source.stats(moments="mvsk")
            else:
                mean, variance = source.mean(), source.variance()
                skew, excess = source.skewness(), source.kurtosis() - 3
            return [float(value) for value in (mean, np.sqrt(variance), skew, excess)]


class SciPyDistribution(Distribution):
    """A continuous SciPy distribution behind fractile's interface."""

    __slots__ = ("_source",)

    _source: Any

    def __init__(self, source: Any) -> None:
        self._assign(_source=source, _arguments={}, _inner=None)
        ancestors = _ancestors(source)
        if ancestors & {"rv_discrete", "DiscreteDistribution"}:
            raise InputError(f"{self!r} is discrete, but a variable must be continuous")
        if _is_classic(source) and "rv_continuous" not in ancestors:
            raise InputError(f"{self!r} is not a distribution of one continuous variable")
        if getattr(source, "numargs", 0):
            raise InputError(f"{self!r} lacks its shapes; call it with {source.shapes}")
        with np.errstate(all="ignore"):
            median = source.median()
        if np.ndim(median):
            raise InputError(f"{self!r} has arrays as parameters; give one number for each")
        if not math.isfinite(median):
            raise InputError(f"{self!r} has parameters that SciPy does not accept")
        # A faulty method fails here with its own exception, not later on a worker thread.
        adapter = _Source(source)
        for function in _CLASSIC:
            adapter.apply(function, np.full(2, 0.25 if function in ("ppf", "isf") else median))
        lower, upper = map(float, source.support())
        self._assign(_native=_core.Distribution.custom(adapter, (lower, upper), float(median)))

    def to_dict(self) -> dict[str, Any]:
        """Refuse, since files have no form for SciPy's distributions."""
        raise InputError(f"{self!r} cannot be written to a file; use one of fractile's families")

    def _built_in_name(self) -> str | None:
        family = getattr(self._source, "dist", self._source)
        name = str(getattr(family, "name", ""))
        return (
            name if type(getattr(sys.modules["scipy.stats"], name, None)) is type(family) else None
        )

    def _parameters(self) -> list[str]:
        positional, named = getattr(self._source, "args", ()), getattr(self._source, "kwds", {})
        return [*map(str, positional), *(f"{key}={named[key]}" for key in sorted(named))]

    def _key(self) -> object:
        return repr(self) if self._built_in_name() else id(self._source)

    def __repr__(self) -> str:
        if name := self._built_in_name():
            return f"scipy.stats.{name}({', '.join(self._parameters())})"
        if _is_classic(self._source):
            family = type(getattr(self._source, "dist", self._source))
            return f"{family.__name__}({', '.join(self._parameters())})"
        return " ".join(str(self._source).split())

    def __reduce__(self) -> tuple[Any, ...]:
        if _is_classic(self._source):
            return SciPyDistribution, (self._source,)
        return _unpickled, (dumps(self._source),)


def _unpickled(data: bytes) -> SciPyDistribution:
    return SciPyDistribution(pickle.loads(data))
