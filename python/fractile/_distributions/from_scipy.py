"""SciPy's distributions as variables. SciPy is never imported here."""

from __future__ import annotations

import functools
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
from .inversion import invert

_CLASSIC = {name: name for name in ("logpdf", "cdf", "sf", "logcdf", "logsf", "ppf", "isf")}
_NEW_STYLE = {**_CLASSIC, "sf": "ccdf", "logsf": "logccdf", "ppf": "icdf", "isf": "iccdf"}
# The probability that a table of a discrete one aims to leave out, and the most that it may.
_NEGLIGIBLE = 1e-100, 1e-18


def _ancestors(value: object) -> set[str]:
    """The names of the SciPy classes behind a distribution, most of which are not public."""
    kind = type(getattr(value, "dist", value))
    return {base.__name__ for base in kind.__mro__ if base.__module__.startswith("scipy.stats")}


def is_from_scipy(value: object) -> bool:
    """Tell whether this is one of SciPy's distributions, usable or not."""
    return bool(_ancestors(value)) and hasattr(value, "rvs" if _is_classic(value) else "sample")


def _is_classic(value: object) -> bool:
    return not hasattr(value, "icdf")


def _inherits(value: object, methods: set[str]) -> bool:
    """Tell whether a classic family has no form of its own for these methods."""
    family, base = getattr(value, "dist", value), sys.modules["scipy.stats"].rv_continuous
    return all(
        getattr(getattr(family, name), "__func__", None) is getattr(base, name)
        for method in methods
        for name in (method, f"_{method}")
    )


class _Source:
    """Both of SciPy's interfaces in the one form that the native module calls."""

    def __init__(self, distribution: Any, median: float) -> None:
        self.distribution, self._median = distribution, median
        lower, upper = map(float, distribution.support())
        self.support = lower, upper
        self.names = _CLASSIC if _is_classic(distribution) else _NEW_STYLE
        # For each inverse that SciPy leaves to its root search: the tail, a quartile and the bound.
        self._searches = {
            inverse: (tail, float(self.call(inverse, np.array(0.25))), bound)
            for inverse, tail, bound in zip(
                ("ppf", "isf"), ("cdf", "sf"), self.support, strict=True
            )
            if _is_classic(distribution) and _inherits(distribution, {inverse, "ppf"})
        }

    def apply(self, function: str, values: Floats) -> Floats:
        if function not in self._searches:
            return self.call(function, values)
        tail, quartile, bound = self._searches[function]
        with np.errstate(all="ignore"):
            x = invert(functools.partial(self.call, tail), values, self._median, quartile, bound)
        if (missed := np.isnan(x)).any():
            x[missed] = self.call(function, values[missed])
        return x

    def call(self, function: str, values: Floats) -> Floats:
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
    """A SciPy distribution behind fractile's interface."""

    __slots__ = ("_adapter", "_source")

    _adapter: _Source | None
    _source: Any

    def __init__(self, source: Any) -> None:
        self._assign(_source=source, _adapter=None, _arguments={}, _inner=None)
        ancestors = _ancestors(source)
        is_discrete = bool(ancestors & {"rv_discrete", "DiscreteDistribution"})
        if _is_classic(source) and not is_discrete and "rv_continuous" not in ancestors:
            raise InputError(f"{self!r} is not a distribution of one variable")
        if getattr(source, "numargs", 0):
            raise InputError(f"{self!r} lacks its shapes; call it with {source.shapes}")
        with np.errstate(all="ignore"):
            median = source.median()
        if np.ndim(median):
            raise InputError(f"{self!r} has arrays as parameters; give one number for each")
        if not math.isfinite(median):
            raise InputError(f"{self!r} has parameters that SciPy does not accept")
        if is_discrete:
            self._assign(_native=self._tabulated(float(median)))
            return
        # A faulty method fails here with its own exception, not later on a worker thread.
        adapter = _Source(source, float(median))
        for function in _CLASSIC:
            adapter.call(function, np.full(2, 0.25 if function in ("ppf", "isf") else median))
        native = _core.Distribution.custom(adapter, adapter.support, float(median))
        self._assign(_adapter=adapter, _native=native)

    def _each(self, function: str, values: Floats) -> Floats:
        """Call SciPy once, for all the values that the ends of the support don't settle."""
        if (adapter := self._adapter) is None or function == "pmf":
            return super()._each(function, values)
        lower, upper = (0.0, 1.0) if function in ("ppf", "isf") else adapter.support
        inside, results = (lower < values) & (values < upper), np.empty(len(values))
        ends, places = np.unique(values[~inside], return_inverse=True)
        results[~inside] = super()._each(function, ends)[places]
        if not (x := values[inside]).size:
            return results
        with np.errstate(all="ignore"):
            if function == "hazard":
                results[inside] = np.exp(adapter.call("logpdf", x) - adapter.call("logsf", x))
            elif function == "pdf":
                results[inside] = np.exp(adapter.call("logpdf", x))
            else:
                results[inside] = adapter.call(function, x)
        return results

    def _tabulated(self, median: float) -> _core.Distribution:
        """List a discrete distribution's values, so that sampling never has to call SciPy."""
        source = self._source
        lower, upper = map(float, source.support())
        family = getattr(source, "dist", source)
        if hasattr(family, "xk"):
            values, masses = family.xk + (lower - family.xk[0]), family.pk
        else:
            for reach in [64.0 * 4.0**power for power in range(8)]:
                values = median + np.arange(
                    max(-reach, lower - median), min(reach, upper - median) + 1
                )
                with np.errstate(all="ignore"):
                    masses = source.pmf(values)
                # A tail that falls as a power leaves about this much beyond the table.
                left_out = reach * (
                    masses[0] * (values[0] > lower) + masses[-1] * (values[-1] < upper)
                )
                if left_out < _NEGLIGIBLE[0] and abs(masses.sum() - 1) < 1e-6:
                    break
            else:
                if not left_out < _NEGLIGIBLE[1]:
                    raise InputError(
                        f"{self!r} spreads over more than a million values, which is the limit; "
                        "a continuous variable can stand for so many"
                    )
        kept = masses > 0
        pairs = [("values", float(x)) for x in values[kept].tolist()]
        pairs += [("probabilities", p) for p in masses[kept].tolist()]
        return _core.Distribution("discrete", pairs)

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
