"""From a sample of maxima to return values and the maximum of a design life."""

from __future__ import annotations

import math

import numpy as np

from .._distributions.base import Distribution
from .._distributions.families import GEV, STANDARD, Gumbel, Maximum
from .._support.checks import Floats
from .._support.errors import InputError
from ..results import ReturnValue
from ._families import family_of
from ._fit import checked_sample, estimation_of, fitted

_EVERYWHERE = (-math.inf, math.inf)
# Extrapolation counts as far beyond this many lengths of the record.
_FAR = 4


def far_warnings(years: float, observed: float) -> list[str]:
    """Return the warning on far extrapolation, if it applies."""
    if years <= _FAR * observed:
        return []
    return [
        f"{years:g} years is {years / observed:.3g} times the {observed:.3g} years "
        "observed, so the result rests on the family's tail more than on the record"
    ]


class LongTerm:
    """A family fitted to maxima that come at a yearly rate, one to an interval or at random."""

    def __init__(
        self, values: Floats, rate: float, level: float | None, family: object, *, regular: bool
    ) -> None:
        if values.size < 5:
            raise InputError(f"{values.size} maxima are too few to extrapolate; at least 5 needed")
        self._family = family_of(family or ("gumbel" if regular else "pareto"))
        self._record = values.size / rate
        self._regular = regular
        if level is None and not regular and self._family.name in ("pareto", "exponential"):
            # Small peaks say nothing of the tail. The share kept shrinks as the record grows.
            count = min(max(30, round(values.size ** (2 / 3))), values.size - 1)
            level = _level_below(np.sort(values), count)
            values = values[values > level]
        if self._family.name == "uniform":
            raise InputError("uniform ends at the greatest value seen; choose another family")
        self._rate = values.size / self._record
        self._sample, _ = checked_sample(values)
        # Over a level, the family describes the excess.
        self._bound = level if self._family.bounded else None
        if level is not None and self._bound is None:
            raise InputError(
                f"{self._family.name} does not start at the level; for peaks over a level choose "
                "pareto, exponential, weibull, gamma or lognormal"
            )
        self.fit = fitted(self._family, self._sample, "likelihood", _EVERYWHERE, self._bound)

    def _count(self, years: float) -> float:
        count = self._rate * years
        if not count < 1e15:
            raise InputError(f"{years:g} years is too long to extrapolate to")
        return count

    def doubts(self, years: float) -> list[str]:
        """Return the warning on far extrapolation, if it applies."""
        return far_warnings(years, self._record)

    def return_value(self, years: float, confidence: float, warnings: list[str]) -> ReturnValue:
        """Return the value that one of the maxima in so many years exceeds, on average."""
        if (count := self._count(years)) <= 1:
            raise InputError(
                f"years must be above {1 / self._rate:.4g}, the mean time between the maxima"
            )
        estimation = estimation_of(self._family, self._sample, _EVERYWHERE, self._bound)
        drop = STANDARD.isf((1 - confidence) / 2) ** 2 / 2
        value = self.fit.distribution.isf(1 / count)
        interval = estimation.fractile_range(estimation.most_likely(), 1 / count, drop)
        data = {
            "years": years,
            "value": value,
            "interval": interval if self._regular else self._widened(interval, count, drop),
            "confidence": confidence,
            "fit": self.fit,
            "warnings": [*warnings, *self.fit.warnings, *self.doubts(years)],
        }
        return ReturnValue(data)

    def _widened(self, ends: tuple[float, float], count: float, drop: float) -> tuple[float, float]:
        """Add the uncertainty of the rate, which rests on a Poisson count, to an interval.

        The count and the sizes are independent, so their distances to each end add in squares.
        """
        from scipy.special import lambertw

        # The ratios r to the fitted rate at which the log-likelihood falls by n (r - 1 - ln r).
        roots = [lambertw(-math.exp(-1 - drop / self._sample.size), k).real for k in (0, -1)]
        ratios = np.array([1.0, *np.nan_to_num(np.negative(roots), nan=1.0)])
        values = np.r_[self.fit.distribution.isf(np.minimum(1 / (count * ratios), 1.0)), ends]
        bounded, bound = self._family.bounded, self._bound or 0.0
        # Over a bound the two act as factors, so it is their logarithms that add.
        with np.errstate(divide="ignore", over="ignore"):
            w = np.log(np.maximum(values - bound, 0.0)) if bounded else values
            wider = w[0] + np.array([-1, 1]) * np.hypot(w[1:3] - w[0], w[3:] - w[0])
            low, high = bound + np.exp(wider) if bounded else wider
        return float(low), float(high)

    def lifetime(self, years: float) -> Distribution:
        """Return the distribution of the greatest load in so many years."""
        count, single = self._count(years), self.fit.distribution
        if self._regular:
            return Maximum(single, n=count)
        if count < 5:
            raise InputError(
                f"only {count:.3g} peaks are expected in {years:g} years, so there may be none, "
                "and the record's peaks don't describe that case; lower the level"
            )
        if self._family.name not in ("pareto", "exponential"):
            return Maximum(single, n=count)
        # A Poisson number of Pareto peaks: exp(-count sf(x)) is a GEV with the same shape.
        arguments = single.to_dict()
        shape, loc = arguments.get("shape", 0.0), single.isf(1 / count)
        scale = arguments["scale"] * count**shape
        return GEV(shape=shape, loc=loc, scale=scale) if shape else Gumbel(loc=loc, scale=scale)


def _level_below(ordered: Floats, count: int) -> float:
    """Return a level under the top `count` values, midway to the next since readings round."""
    smaller = ordered[ordered < ordered[-count]]
    return float((ordered[-count] + smaller[-1]) / 2 if smaller.size else ordered[0])
