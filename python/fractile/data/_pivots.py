"""Coefficients for samples of a standardized three-parameter log-normal variable.

The variable is a linear function of h(z) = (exp(rate z) - 1)/rate, with z standard normal. Let a
sample's z have the average w, and let h of their residuals have the mean a and the deviation b.
Then m + k s is the variable's value at z = w + h⁻¹(a + k b). As w is normal and independent of a
and b, every probability is an average of Φ over (a, b). At skew 0 that is an integral over the
law of s, and otherwise the native module simulates the pairs.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._distributions.families import STANDARD, Gamma, LogNormal3, StudentT
from .._support.errors import ConvergenceError

Floats = NDArray[np.float64]

# A smaller skew moves no coefficient by as much as the simulation's error.
_NO_SKEW = 1e-9
_REPLICATES = 16
# Normal variates for one simulation, and the limits on the samples that they are split into.
_BUDGET = 2**25
_MOST_SAMPLES = 2**17
_LARGEST_SIZE = 2**13
_GOLDEN = (math.sqrt(5) - 1) / 2


class Coefficient(NamedTuple):
    """A number with its standard error."""

    value: float
    error: float = 0.0


class Samples(NamedTuple):
    """Weighted pairs (a, b), with a row for each replicate."""

    weight: Floats
    mean: Floats
    std: Floats


def root(function: Callable[[float], float], start: float, step: float) -> float:
    """Return the zero of a rising function, looking outwards from ``start``."""
    from scipy.optimize import brentq

    function = functools.cache(function)
    step = -step if function(start) > 0 else step
    tolerance = 1e-10 * abs(step)
    for _ in range(100):
        if function(start + step) * step >= 0:
            return float(brentq(function, start, start + step, xtol=tolerance, maxiter=500))
        start, step = start + step, 4 * step
    raise ConvergenceError("the coefficient is out of range; ask for a less extreme probability")


def surplus(weight: Floats, scores: Floats, level: float) -> float:
    """Return the average of Φ(scores) less ``level``, with the digits of the smaller tail."""
    from scipy.special import ndtr

    if level > 0.5:
        return -surplus(weight, -scores, 1 - level)
    return float(np.average(ndtr(scores), weights=weight)) - level


@functools.lru_cache(maxsize=8)
def normal_samples(size: int) -> Samples:
    """Return the trapezoidal rule for the deviation of a normal sample, in standard space."""
    u = np.linspace(-12, 12, 1201)
    variance = Gamma(shape=(size - 1) / 2, rate=(size - 1) / 2)
    values = np.where(u < 0, variance.ppf(STANDARD.cdf(u)), variance.isf(STANDARD.sf(u)))
    return Samples(STANDARD.pdf(u), np.zeros_like(u), np.sqrt(values))


@functools.lru_cache(maxsize=4)
def _simulated(size: int, rate: float) -> Samples:
    each = min(_MOST_SAMPLES, _BUDGET // size) // _REPLICATES
    rows = _core.pivot_samples(size, rate, _REPLICATES, each).reshape(_REPLICATES, each, 3)
    return Samples(rows[..., 0].copy(), rows[..., 1].copy(), np.sqrt(rows[..., 2]))


def _extrapolated(size: int, rate: float, simulated: int) -> Samples:
    """Shrink the scatter of a and b² about their exact means as 1/√size."""

    def means(n: int) -> tuple[float, float]:
        square = rate * rate
        variance = math.expm1(square) / square * math.exp(square * (1 - 2 / n))
        return math.expm1(square * (1 - 1 / n) / 2) / rate, variance

    weight, mean, std = _simulated(simulated, rate)
    (old_mean, old_variance), (new_mean, new_variance) = means(simulated), means(size)
    shrink = math.sqrt(simulated / size)
    variance = new_variance + shrink * (std * std - old_variance)
    return Samples(weight, new_mean + shrink * (mean - old_mean), np.sqrt(variance))


class Pivots:
    """The laws of a sample's mean m and deviation s. If σ is ``known``, it stands for s."""

    def __init__(self, size: int, skew: float, known: bool) -> None:
        self._size, self._known = size, known
        self._parent = LogNormal3(mean=0, std=1, skew=skew if abs(skew) > _NO_SKEW else 0)
        # The root of c³ + 3c = skew.
        self._c = 2 * math.sinh(math.asinh(self._parent.skew / 2) / 3)
        self._rate = math.copysign(math.sqrt(math.log1p(self._c**2)), self._c)
        self._step = 1 / math.sqrt(size)

    def bound(self, p: float | None, level: float) -> Coefficient:
        """Return k with P(m + k s > the p-fractile) = level. A p of None means the mean."""
        u = self._rate / 2 if p is None else STANDARD.ppf(p)
        target = self._value(u)
        if self._known and not self._rate:
            return Coefficient(target + STANDARD.ppf(level) * self._step)

        def equation(samples: Samples) -> Callable[[float], float]:
            if not self._known:
                return lambda k: surplus(
                    samples.weight, (self._reach(samples, k) - u) / self._step, level
                )
            centre = self._reach(samples, 0)
            return lambda k: surplus(
                samples.weight, (centre - self._standard(target - k)) / self._step, level
            )

        return self._solved(equation, target)

    def prediction(self, p: float) -> Coefficient:
        """Return k with P(a further value < m + k s) = p."""
        widening = math.sqrt(1 + 1 / self._size)
        if not self._rate:
            law = STANDARD if self._known else StudentT(df=self._size - 1)
            return Coefficient(law.ppf(p) * widening)

        def equation(samples: Samples) -> Callable[[float], float]:
            if not self._known:
                return lambda k: surplus(samples.weight, self._reach(samples, k) / widening, p)
            # Here w does not merge with the further value's z, so it takes a lattice rule,
            # twice as wide as its law to reach the tails.
            cells = np.arange(samples.weight.size).reshape(samples.weight.shape)
            node = STANDARD.ppf((0.5 + _GOLDEN * cells) % 1)
            weight = samples.weight * np.exp(-1.5 * node * node)
            z = 2 * node * self._step + self._reach(samples, 0)
            mean = np.expm1(self._rate * (z - self._rate / 2)) / self._c
            return lambda k: surplus(weight, self._standard(mean + k), p)

        return self._solved(equation, self._parent.ppf(p))

    def point(self, p: float) -> float | None:
        """Return the mean of (the p-fractile - m)/s, which two values do not have."""
        if self._known:
            return self._parent.ppf(p)
        if self._size == 2:
            return None
        u, rate = STANDARD.ppf(p), self._rate
        weight, mean, std = self._samples()
        fractile = math.expm1(rate * (u + rate / (2 * self._size))) / rate if rate else u
        return float(np.average((fractile - mean) / std, weights=weight))

    def variance(self, level: float) -> Coefficient:
        """Return the fractile of s²/σ²."""
        rate, half = self._rate, (self._size - 1) / 2
        if not rate:
            return Coefficient(Gamma(shape=half, rate=half).ppf(level))

        def equation(samples: Samples) -> Callable[[float], float]:
            # ln s = rate w - rate²/2 + ln(b rate/c)
            centre = np.log(samples.std * rate / self._c) - rate * rate / 2
            return lambda log: surplus(
                samples.weight, (log - centre) / (abs(rate) * self._step), level
            )

        log, error = self._solved(equation, 0.0)
        return Coefficient(math.exp(2 * log), 2 * error * math.exp(2 * log))

    def _value(self, u: float) -> float:
        return math.expm1(self._rate * (u - self._rate / 2)) / self._c if self._rate else u

    def _standard(self, x: Floats | float) -> Floats:
        return self._inverse(np.asarray(x * self._c / self._rate)) + self._rate / 2

    def _reach(self, samples: Samples, k: float) -> Floats:
        return self._inverse(samples.mean + k * samples.std)

    def _inverse(self, h: Floats) -> Floats:
        """Return h⁻¹, which is infinite past the variable's bound."""
        if not self._rate:
            return h
        with np.errstate(divide="ignore"):
            return np.asarray(np.log1p(np.maximum(self._rate * h, -1)) / self._rate)

    def _samples(self) -> Samples:
        if not self._rate:
            return normal_samples(self._size)
        if self._size == 1:  # One value has no residual.
            shape = (_REPLICATES, _MOST_SAMPLES // _REPLICATES)
            return Samples(np.ones(shape), np.zeros(shape), np.zeros(shape))
        if self._size <= _LARGEST_SIZE:
            return _simulated(self._size, self._rate)
        return _extrapolated(self._size, self._rate, _LARGEST_SIZE)

    def _solved(
        self, equation: Callable[[Samples], Callable[[float], float]], start: float
    ) -> Coefficient:
        samples = self._samples()
        value = root(equation(samples), start, self._step)
        if not self._rate:
            return Coefficient(value)
        replicates = [
            root(equation(Samples(*row)), value, self._step / 16)
            for row in zip(*samples, strict=True)
        ]
        error = float(np.std(replicates, ddof=1)) / math.sqrt(_REPLICATES)
        if self._size > _LARGEST_SIZE:
            # The bias goes as 1/√(size simulated), so a quarter of that size doubles it.
            coarse = _extrapolated(self._size, self._rate, _LARGEST_SIZE // 4)
            error = math.hypot(error, root(equation(coarse), value, self._step) - value)
        return Coefficient(value, error)
