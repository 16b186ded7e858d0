"""Finds a family's parameters for a sample, by likelihood or by moments."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._distributions.base import Distribution
from .._distributions.families import Truncated
from .._support.checks import Floats
from .._support.errors import ConvergenceError, InputError
from ._families import Family
from ._l_moments import sample_l_moments, with_l_moments

# A parent of which less than this is seen has run off to a limit of its family.
_LEAST_SEEN = 1e-6
_UNUSABLE = (InputError, OverflowError, ZeroDivisionError)
# Finite, since the simplex search subtracts costs.
_IMPOSSIBLE = 1e100


def log_share(parent: Distribution, lower: float, upper: float) -> float:
    """Return ln P(lower < X < upper), from the tail in which it is accurate."""
    if parent.cdf(lower) > 0.5:
        whole, cut = parent.logsf(lower), parent.logsf(upper)
    else:
        whole, cut = parent.logcdf(upper), parent.logcdf(lower)
    return whole + math.log(-math.expm1(cut - whole)) if cut < whole else -math.inf


def _descend(cost: Callable[[Floats], float], start: Floats) -> tuple[Floats, float, bool]:
    """Return a local minimum, its cost, and whether a fresh simplex confirmed it."""
    from scipy.optimize import minimize

    point, least = start, cost(start)
    if not start.size or least >= _IMPOSSIBLE:
        return point, least, least < _IMPOSSIBLE
    for step in (0.1, 1e-3, 0.02, 1e-3):
        simplex = point + step * np.eye(start.size + 1, start.size, -1)
        options: Any = {"initial_simplex": simplex, "xatol": 1e-8, "fatol": 1e-11, "maxfev": 1000}
        found = minimize(cost, point, method="Nelder-Mead", options=options)
        gain, point, least = least - found.fun, found.x, float(found.fun)
        if found.success and gain < 1e-10:
            return point, least, True
    return point, least, False


class Estimation:
    """A family and a sorted sample. A point of the search is loc[, ln scale][, shape], reduced."""

    def __init__(
        self, family: Family, values: Floats, bound: float, window: tuple[float, float]
    ) -> None:
        self.family, self._values, self._bound, self._window = family, values, bound, window
        self.truncated = any(map(math.isfinite, window))
        self._origin = bound if family.bounded else float(values[values.size // 2])
        self._unit = float(np.mean(np.abs(values - self._origin)))
        self._reduced = (values - self._origin) / self._unit
        self._reduced_window = [(end - self._origin) / self._unit for end in window]
        # The floor admits values on the bound, where the exponential and Pareto have a density.
        self._w = np.log(np.maximum(self._reduced, 1e-300)) if family.bounded else self._reduced
        self._centre = 0.0 if family.fixed_scale else float(self._w.mean())
        self._spread = family.fixed_scale or float(self._w.std())

    def _parameters(self, point: Floats) -> tuple[float, float, float]:
        stretch = 1.0 if self.family.fixed_scale else math.exp(point[1])
        shape = float(point[-1]) if self.family.shapes else 0.0
        return self._centre + self._spread * float(point[0]), self._spread * stretch, shape

    def _reduced_parent(self, point: Floats) -> Distribution:
        return self.family.kind(**self.family.arguments(*self._parameters(point)))

    def distribution(self, point: Floats) -> Distribution:
        """Return the distribution at a point, in the unit of the values."""
        return self._restored(*self._parameters(point))

    def _restored(self, loc: float, scale: float, shape: float) -> Distribution:
        family = self.family
        if family.bounded:
            arguments = family.arguments(loc + math.log(self._unit), scale, shape)
            return family.kind(**arguments, **({"loc": self._bound} if self._bound else {}))
        loc, scale = self._origin + self._unit * loc, self._unit * scale
        return family.kind(**family.arguments(loc, scale, shape))

    def _log_seen(self, point: Floats) -> float:
        if not self.truncated:
            return 0.0
        return log_share(self._reduced_parent(point), *self._reduced_window)

    def _cost(self, point: Floats) -> float:
        """Return minus the mean log-likelihood of w."""
        shapes = self.family.shapes
        if shapes and not shapes[0] < point[-1] < shapes[1]:
            return _IMPOSSIBLE
        try:
            loc, scale, shape = self._parameters(point)
            with np.errstate(all="ignore"):
                mean = float(self.family.log_density((self._w - loc) / scale, scale, shape).mean())
            seen = self._log_seen(point)
            cost = math.log(scale) - mean + seen
        except (*_UNUSABLE, ValueError):
            return _IMPOSSIBLE
        return cost if abs(cost) < _IMPOSSIBLE and seen > -40 else _IMPOSSIBLE

    def log_likelihood(self, point: Floats) -> float:
        """Return the log-likelihood of the values."""
        jacobian = math.log(self._unit) + (float(self._w.mean()) if self.family.bounded else 0)
        return -self._values.size * (self._cost(point) + jacobian)

    def _flaw(self, point: Floats) -> str | None:
        """Say how a point is degenerate, if it is."""
        if self._log_seen(point) < math.log(_LEAST_SEEN):
            return "the values don't determine the parent, which drifts away from the range seen"
        if shapes := self.family.shapes:
            loc, scale, shape = self._parameters(point)
            z = (self._w[[0, -1]] - loc) / scale
            clearance = np.min(1 + shape * (np.exp(z) if self.family.bounded else z))
            if clearance < 1e-7 or not shapes[0] + 1e-3 < shape < shapes[1] - 1e-3:
                return "it keeps rising as the distribution's bound closes in on a value"
        return None

    def most_likely(self) -> Floats:
        """Return the regular maximum of the likelihood."""
        family, start = self.family, np.zeros(self.family.size)
        if family.name == "uniform":
            low, high = (self._w[[0, -1]] - self._centre) / self._spread
            return np.array([(low + high) / 2, math.log((high - low) / 2)])
        if family.name in ("normal", "lognormal", "exponential") and not self.truncated:
            return start
        # An outlier can overflow the density at the sample's own spread.
        while not family.fixed_scale and self._cost(start) > 1e3 and start[1] < 10:
            start[1] += 1
        flaw = None
        for shape in (0.0, 0.3, -0.3) if family.shapes else (0.0,):
            if family.shapes:
                start[-1] = shape
            point, cost, settled = _descend(self._cost, start)
            if cost >= _IMPOSSIBLE:
                continue
            found = self._flaw(point)
            if settled and not found:
                return point
            flaw = flaw or found
        raise ConvergenceError(
            f"the {family.name} likelihood has no proper maximum for these values: "
            f"{flaw or 'the search did not settle'}; try another family, or the method of moments"
        )

    def _sample_moments(self) -> tuple[float, float, float]:
        y, n = self._reduced, self._reduced.size
        mean, std = float(y.mean()), float(y.std(ddof=1))
        return mean, std, float(np.sum(((y - mean) / std) ** 3)) * n / ((n - 1) * (n - 2))

    def by_moments(self) -> Distribution:
        """Return the distribution that has the sample's moments, after truncation if any."""
        if self.truncated:
            return self.distribution(self._matching_point())
        mean, std, skew = self._sample_moments()
        moments = {"mean": self._origin + self._unit * mean, "std": self._unit * std, "skew": skew}
        arguments = dict(list(moments.items())[: self.family.size])
        return self.family.kind(**arguments, **({"lower": self._bound} if self._bound else {}))

    def by_l_moments(self) -> Distribution:
        """Return the distribution that has the sample's L-moments."""
        if self.truncated:
            raise InputError("fit a truncated sample by likelihood or by moments")
        return self._restored(*with_l_moments(self.family, *sample_l_moments(self._reduced)))

    def _matching_point(self) -> Floats:
        from scipy.optimize import least_squares

        mean, std, skew = self._sample_moments()
        lower, upper = self._reduced_window
        size = self.family.size

        def misfit(point: Floats) -> Floats:
            try:
                seen = Truncated(self._reduced_parent(point), lower=lower, upper=upper)
                gaps = [(seen.mean - mean) / std, seen.std / std - 1, seen.skew - skew][:size]
            except _UNUSABLE:
                gaps = [math.nan] * size
            return np.clip(np.nan_to_num(gaps, nan=1e3), -1e3, 1e3)

        for start in (np.zeros(size), _descend(self._cost, np.zeros(size))[0]):
            found = least_squares(misfit, start, jac="3-point", gtol=1e-14, max_nfev=100)
            if np.abs(found.fun).max() < 1e-6 and self._log_seen(found.x) > math.log(_LEAST_SEEN):
                return np.asarray(found.x)
        raise ConvergenceError(
            f"found no truncated {self.family.name} distribution with the moments of these values; "
            "check the point of truncation, or try another family"
        )

    def log_likelihood_of(self, parent: Distribution) -> float:
        """Return the log-likelihood of any distribution; -inf if a density is 0 or underflows."""
        with np.errstate(divide="ignore"):
            total = float(np.log(parent.pdf(self._values)).sum())
        return total - self._values.size * log_share(parent, *self._window)

    def fractile_range(self, best: Floats, above: float, drop: float) -> tuple[float, float]:
        """Return the values of ``isf(above)`` whose profile likelihood is within `drop` of the top.

        An end that the values don't limit is infinite.
        """
        from scipy.optimize import brentq

        limit = self._cost(best) + drop / self._values.size
        bounded = self.family.bounded

        def fractile(point: Floats) -> float:
            reduced = self._reduced_parent(point).isf(above)
            return math.log(reduced) if bounded else reduced

        def excess(target: float, rest: Floats) -> tuple[float, Floats]:
            def cost(others: Floats) -> float:
                point = np.array([0.0, *others])
                try:
                    point[0] = (target - fractile(point)) / self._spread
                except (*_UNUSABLE, ValueError):
                    return _IMPOSSIBLE
                return self._cost(point)

            # The last optimum may exclude a value at the new target; a shape of 0 never does.
            if self.family.shapes and cost(rest) >= _IMPOSSIBLE:
                rest = np.array([*rest[:-1], 0.0])
            rest, least, _ = _descend(cost, rest)
            return min(least - limit, 1.0), rest

        def end(step: float) -> float:
            inside, rest = fractile(best), best[1:]
            for _ in range(20):
                gap, moved = excess(inside + step, rest)
                if gap > 0:
                    break
                inside, rest, step = inside + step, moved, 1.6 * step
            else:
                return self._bound if bounded and step < 0 else math.copysign(math.inf, step)
            root = brentq(lambda x: excess(x, rest)[0], inside, inside + step, xtol=abs(step) / 1e5)
            return self._origin + self._unit * float(np.exp(root) if bounded else root)

        first = self._parameters(best)[1] / math.sqrt(self._values.size)
        return end(-first), end(first)
