"""Finds a family's most likely parameters for a sample."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .._distributions.base import Distribution
from .._distributions.families import Truncated
from .._support.checks import Floats
from .._support.errors import ConvergenceError, InputError
from ._censoring import NO_RANGES, Ranges
from ._families import Family
from ._fixed import Fixed

# A parent of which less than this is seen has run off to a limit of its family.
LEAST_SEEN = 1e-6
UNUSABLE = (InputError, OverflowError, ZeroDivisionError)
# Finite, since the simplex search subtracts costs.
_IMPOSSIBLE = 1e100
# Less curvature of the log-likelihood means a standard error of over 100 times the scale.
_FLAT = 1e-4


def log_shares(parent: Distribution, lower: Floats, upper: Floats) -> Floats:
    """Return ln P(lower < X < upper), from the tail in which it is accurate."""
    below = parent.logcdf(lower)
    high = below > -math.log(2)
    whole = np.where(high, parent.logsf(lower), parent.logcdf(upper))
    cut = np.where(high, parent.logsf(upper), below)
    with np.errstate(all="ignore"):
        return np.where(cut < whole, whole + np.log(-np.expm1(cut - whole)), -np.inf)


def log_share(parent: Distribution, lower: float, upper: float) -> float:
    """Return the same for one range."""
    return float(log_shares(parent, np.array([lower]), np.array([upper]))[0])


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
    """A family and a sample of sorted values and ranges.

    A point of the search is loc[, ln scale][, shape], reduced, less those that are fixed.
    """

    def __init__(
        self,
        family: Family,
        values: Floats,
        bound: float,
        window: tuple[float, float],
        ranges: Ranges = NO_RANGES,
        fixed: Mapping[str, float] | None = None,
    ) -> None:
        self.family, self._values, self._bound, self._window = family, values, bound, window
        self.truncated = any(map(math.isfinite, window))
        self._count = values.size + ranges.total
        ends = ranges.ends[ranges.ends > bound] if family.bounded else ranges.ends
        typical = np.sort(np.r_[values, ends]) if ends.size else values
        self.origin = bound if family.bounded else float(typical[typical.size // 2])
        self.unit = float(np.mean(np.abs(typical - self.origin))) or abs(self.origin) or 1.0
        self.fixed = Fixed(family, fixed or {}, self.origin, self.unit)
        self.reduced = self._reduce(values)
        self._reduced_window = [(end - self.origin) / self.unit for end in window]
        low, high, counts = ranges.within(*window)
        self._ranges = Ranges(self._reduce(low), self._reduce(high), counts)
        self._w, w = self._w_of(values), self._w_of(typical)
        self._centre = 0.0 if family.fixed_scale else float(w.mean())
        self._spread = family.fixed_scale or (float(w.std()) if np.ptp(w) else 1.0)

    def _reduce(self, values: Floats) -> Floats:
        return (values - self.origin) / self.unit

    def _w_of(self, values: Floats) -> Floats:
        reduced = self._reduce(values)
        # The floor admits values on the bound, where the exponential and Pareto have a density.
        return np.log(np.maximum(reduced, 1e-300)) if self.family.bounded else reduced

    def _parameters(self, point: Floats) -> tuple[float, float, float]:
        whole = dict(zip(self.fixed.free, point.tolist(), strict=True))
        stretch = 1.0 if self.family.fixed_scale else math.exp(whole.get(1, 0.0))
        shape = whole.get(self.family.size - 1, 0.0) if self.family.shapes else 0.0
        loc = self._centre + self._spread * whole.get(0, 0.0)
        return self.fixed.applied(loc, self._spread * stretch, shape)

    def _reduced_parent(self, point: Floats) -> Distribution:
        return self.family.kind(**self.family.arguments(*self._parameters(point)))

    def reduced_seen(self, point: Floats) -> Distribution:
        """Return the distribution of the reduced values at a point, after truncation if any."""
        parent, (lower, upper) = self._reduced_parent(point), self._reduced_window
        return Truncated(parent, lower=lower, upper=upper) if self.truncated else parent

    def distribution(self, point: Floats) -> Distribution:
        """Return the distribution at a point, in the unit of the values."""
        return self.restored(*self._parameters(point))

    def restored(self, loc: float, scale: float, shape: float) -> Distribution:
        """Return the distribution of reduced parameters, in the unit of the values."""
        family = self.family
        if family.bounded:
            arguments = family.arguments(loc + math.log(self.unit), scale, shape)
            arguments |= {"loc": self._bound} if self._bound else {}
        else:
            arguments = family.arguments(self.origin + self.unit * loc, self.unit * scale, shape)
        # A fixed argument comes back as it was given, without the rounding of the way here.
        return family.kind(**{key: self.fixed.given.get(key, x) for key, x in arguments.items()})

    def log_seen(self, point: Floats) -> float:
        """Return ln of the share of the parent that could be seen."""
        if not self.truncated:
            return 0.0
        return log_share(self._reduced_parent(point), *self._reduced_window)

    @property
    def _shapes(self) -> tuple[float, float] | None:
        """The range of the shape, if that is searched for."""
        return self.family.shapes if self.family.size - 1 in self.fixed.free else None

    def cost(self, point: Floats) -> float:
        """Return minus the mean log-likelihood of w."""
        if (shapes := self._shapes) and not shapes[0] < point[-1] < shapes[1]:
            return _IMPOSSIBLE
        try:
            loc, scale, shape = self._parameters(point)
            with np.errstate(all="ignore"):
                total = float(self.family.log_density((self._w - loc) / scale, scale, shape).sum())
            total -= self._w.size * math.log(scale)
            low, high, counts = self._ranges
            if counts.size:
                with np.errstate(over="ignore"):
                    total += float(counts @ log_shares(self._reduced_parent(point), low, high))
            seen = self.log_seen(point)
            cost = seen - total / self._count
        except (*UNUSABLE, ValueError):
            return _IMPOSSIBLE
        return cost if abs(cost) < _IMPOSSIBLE and seen > -40 else _IMPOSSIBLE

    def log_likelihood(self, point: Floats) -> float:
        """Return the log-likelihood of the values."""
        jacobian = self._w.size * math.log(self.unit) + self.family.bounded * float(self._w.sum())
        return -self._count * self.cost(point) - jacobian

    def log_likelihood_of(self, parent: Distribution) -> float:
        """Return that of exact values under any distribution; -inf if a density underflows."""
        with np.errstate(divide="ignore"):
            total = float(np.log(parent.pdf(self._values)).sum())
        return total - self._values.size * log_share(parent, *self._window)

    def _flaw(self, point: Floats) -> str | None:
        """Say how a point is degenerate, if it is."""
        if self.log_seen(point) < math.log(LEAST_SEEN):
            return "the values don't determine the parent, which drifts away from the range seen"
        loc, scale, shape = self._parameters(point)
        shapes = self._shapes or (-math.inf, math.inf)
        if self.family.name == "weibull3" and shape < shapes[0] + 1e-3:
            return "it keeps rising as the bound moves away, towards gumbel_min"
        if self.family.shapes and self._w.size:
            z = (self._w[[0, -1]] - loc) / scale
            clearance = np.min(1 + shape * (np.exp(z) if self.family.bounded else z))
            if clearance < 1e-7 or not shapes[0] + 1e-3 < shape < shapes[1] - 1e-3:
                return "it keeps rising as the distribution's bound closes in on a value"
        if not shapes[0] + 1e-3 < shape < shapes[1] - 1e-3 or self._is_flat(point):
            return "the values don't determine all of its parameters"
        return None

    def _is_flat(self, point: Floats) -> bool:
        """Tell whether the likelihood is level in some direction, as it can be without values."""
        if not (self._ranges.counts.size or self.fixed.names) or self.family.name == "uniform":
            return False
        size = 1e-3
        steps = size * np.eye(point.size)
        if 0 in self.fixed.free:
            steps[0] *= self._parameters(point)[1] / self._spread
        corners = np.array(
            [
                [[self.cost(point + x) for x in (a + b, -a - b, a - b, b - a)] for a in steps]
                for b in steps
            ]
        )
        if corners.max() >= _IMPOSSIBLE:
            return False
        curvatures = np.linalg.eigvalsh(corners @ [1, 1, -1, -1] / (4 * size**2))
        # The differences are good to about the square of their step.
        return bool(curvatures[0] < max(_FLAT / self._count, size**2 * curvatures[-1]))

    def start(self, shape: float) -> Floats:
        """Return a point from which to search, at which all values are possible if it can be."""
        start, free = np.zeros(len(self.fixed.free)), self.fixed.free
        if self._shapes:
            start[-1] = shape
        # An outlier can overflow the density at the sample's own spread.
        if not self.family.fixed_scale and 1 in free:
            place = free.index(1)
            while self.cost(start) > 1e3 and start[place] < 10:
                start[place] += 1
        if self.fixed.names or self.cost(start) > 1e3:
            # What is fixed may lie far from what the values suggest.
            steps = np.outer([-1, 1], 2.0 ** np.arange(-2, 12)).ravel()
            moved = [start + step * axis for axis in np.eye(start.size) for step in steps]
            start = min([start, *moved], key=self.cost)
        return start

    def most_likely(self) -> Floats:
        """Return the regular maximum of the likelihood."""
        family = self.family
        if not (self.truncated or self.fixed.names or self._ranges.counts.size):
            if family.name == "uniform":
                low, high = (self._w[[0, -1]] - self._centre) / self._spread
                return np.array([(low + high) / 2, math.log((high - low) / 2)])
            if family.name in ("normal", "lognormal", "exponential"):
                return np.zeros(family.size)
        flaw = None
        for shape in family.starts if self._shapes else (0.0,):
            point, cost, settled = _descend(self.cost, self.start(shape))
            if cost >= _IMPOSSIBLE:
                continue
            found = self._flaw(point)
            if settled and not found:
                return point
            flaw = flaw or found
        remedy = "fix a parameter" if self._ranges.counts.size else "the method of moments"
        if family.name == "weibull3":
            remedy = "weibull with a bound known beforehand"
        if self.fixed.names:
            remedy = "check what is fixed"
        raise ConvergenceError(
            f"the {family.name} likelihood has no proper maximum for these values: "
            f"{flaw or 'the search did not settle'}; try another family, or {remedy}"
        )

    def fractile_range(self, best: Floats, above: float, drop: float) -> tuple[float, float]:
        """Return the values of ``isf(above)`` whose profile likelihood is within `drop` of the top.

        An end that the values don't limit is infinite.
        """
        from scipy.optimize import brentq

        limit = self.cost(best) + drop / self._values.size
        bounded = self.family.bounded

        def fractile(point: Floats) -> float:
            reduced = self._reduced_parent(point).isf(above)
            return math.log(reduced) if bounded else reduced

        def excess(target: float, rest: Floats) -> tuple[float, Floats]:
            def cost(others: Floats) -> float:
                point = np.array([0.0, *others])
                try:
                    point[0] = (target - fractile(point)) / self._spread
                except (*UNUSABLE, ValueError):
                    return _IMPOSSIBLE
                return self.cost(point)

            # The last optimum may exclude a value at the new target; a shape near 0 hardly does.
            if self.family.shapes and cost(rest) >= _IMPOSSIBLE:
                rest = np.array([*rest[:-1], self.family.starts[0]])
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
            return self.origin + self.unit * float(np.exp(root) if bounded else root)

        first = self._parameters(best)[1] / math.sqrt(self._values.size)
        return end(-first), end(first)
