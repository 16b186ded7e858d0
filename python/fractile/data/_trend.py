"""Yearly maxima whose location is linear in time."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from .._distributions.base import Distribution
from .._distributions.families import GEV, STANDARD, Gumbel
from .._support.checks import Floats
from .._support.errors import ConvergenceError, InputError
from ..results import Fit, Maxima, ReturnValue, Trend
from ._estimation import _IMPOSSIBLE, _descend
from ._families import family_of
from ._fit import fit
from ._long_term import far_warnings
from ._record_checks import CORRELATED, IGNORED_TREND, autocorrelation, is_clear

# Fewer maxima leave hardly a degree of freedom to each parameter.
_FEWEST = 10
# A year this far from the record is a slip, such as 2050 for times that count from 0.
_FARTHEST = 500
# The expected numbers of exceedances in a life at which a GEV is matched to it: the mode and two
# points of the tail, in a constant ratio, which gives the shape in closed form.
_MATCHED = (1.0, 1e-2, 1e-4)
_CHECKED = (2.0, 0.1, 1e-3, 1e-5)
# An error of this share in a probability is small beside the uncertainty of the fit.
_CLOSE = 0.1


def is_yearly(rate: float) -> bool:
    """Tell whether intervals are years, which 365 days and 52 weeks are too."""
    return abs(rate - 1) < 0.01


def trend_of(maxima: Maxima, family: object, confidence: float) -> Trend:
    """Fit a trend to the maxima of a record."""
    if maxima.method != "intervals" or not is_yearly(maxima.rate):
        raise InputError("a trend is fitted to yearly maxima; take them with interval='year'")
    if maxima.starts is None:
        raise InputError("the years of these maxima are not known; take them again with times")
    model = TrendModel(maxima.values, maxima.starts, family or "gumbel")
    ratio, centred = model.likelihood_ratio(), model.fit_at(model.centre)

    def kept(warnings: Sequence[str]) -> list[str]:
        # The trend explains these two; what is left of a correlation is looked for afresh.
        explained = (IGNORED_TREND, CORRELATED)
        return [text for text in warnings if not any(words in text for words in explained)]

    data = {
        "family": centred.family,
        "slope": model.slope,
        "interval": model.slope_range(confidence),
        "confidence": confidence,
        "likelihood_ratio": ratio,
        "p_value": math.erfc(math.sqrt(ratio / 2)),
        "log_likelihood": centred.log_likelihood,
        "year": model.centre,
        "distribution": centred.distribution,
        "values": maxima.values,
        "starts": maxima.starts,
    }
    doubts = model.residual_warnings()
    # The bounds that a fit names move with the year, so return values and lives give their own.
    general = [text for text in centred.warnings if "rules out" not in text]
    warnings = [*kept(maxima.warnings), *doubts, *general]
    return Trend({**data, "warnings": warnings, "doubts": [*kept(maxima.doubts), *doubts]})


class TrendModel:
    """The likelihood of a trend. A point is loc, slope, ln scale[, shape], all reduced."""

    def __init__(self, values: Floats, years: Floats, family: object) -> None:
        self._family = family_of(family)
        if self._family.name not in ("gumbel", "gev"):
            raise InputError(f"a trend needs the family gumbel or gev, not {self._family.name}")
        if values.size < _FEWEST:
            raise InputError(f"{values.size} maxima are too few for a trend; {_FEWEST} are needed")
        self._values, self._years = values, years
        self.centre, self._spread = float(years.mean()), float(years.std())
        self._t = (years - self.centre) / self._spread
        # The search starts from the line of least squares, in units of the scatter about it.
        self._origin = float(values.mean())
        rise = float(self._t @ (values - self._origin)) / values.size
        self._unit = float(np.std(values - self._origin - rise * self._t))
        if self._unit <= 1e-9 * np.abs(values).max():
            raise InputError("the maxima lie on a straight line, so they have no scatter to fit")
        self._y = (values - self._origin) / self._unit
        self._best = self._most_likely(rise / self._unit)
        self.slope = float(self._best[1]) * self._unit / self._spread

    def _cost(self, point: Floats) -> float:
        """Return minus the mean log-likelihood of the reduced values."""
        shapes = self._family.shapes
        if abs(point[2]) > 50 or (shapes and not shapes[0] < point[3] < shapes[1]):
            return _IMPOSSIBLE
        scale, shape = math.exp(point[2]), float(point[3]) if shapes else 0.0
        z = (self._y - point[0] - point[1] * self._t) / scale
        with np.errstate(all="ignore"):
            cost = float(point[2] - self._family.log_density(z, scale, shape).mean())
        return cost if abs(cost) < _IMPOSSIBLE else _IMPOSSIBLE

    def _most_likely(self, rise: float) -> Floats:
        shapes = self._family.shapes
        for shape in ([0.0], [0.3], [-0.3]) if shapes else ([],):
            point, _, settled = _descend(self._cost, np.array([-0.45, rise, 0.0, *shape]))
            if settled and (not shapes or shapes[0] + 1e-3 < point[3] < shapes[1] - 1e-3):
                return point
        raise ConvergenceError(
            f"the {self._family.name} likelihood with a trend has no proper maximum for these "
            f"values{'; try the family gumbel' * bool(shapes)}"
        )

    def _moved_to(self, year: float) -> Floats:
        return self._values + self.slope * (year - self._years)

    def fit_at(self, year: float) -> Fit:
        """Return the fit to the maxima after each is moved along the trend to one year."""
        found, n = fit(self._moved_to(year), self._family.name), self._values.size
        size = self._best.size
        return Fit(
            {**found._data, "aicc": 2 * size * n / (n - size - 1) - 2 * found.log_likelihood}
        )

    def likelihood_ratio(self) -> float:
        """Return twice the gain in log-likelihood over the fit without a trend."""
        steady = fit(self._values, self._family.name)
        return max(2 * (self.fit_at(self.centre).log_likelihood - steady.log_likelihood), 0.0)

    def residual_warnings(self) -> list[str]:
        """Return a warning if the maxima stay on one side of the line for years on end."""
        correlation = autocorrelation(self._moved_to(self.centre))
        if not is_clear(correlation, self._values.size):
            return []
        return [
            f"the maxima are correlated about the line ({correlation:.2f}), as after a step or in "
            "a cycle, so the intervals are too narrow and the trend may not go on"
        ]

    def _profile(
        self, index: int, offset: Callable[[Floats], float], confidence: float
    ) -> tuple[float, float]:
        """Return the range of ``point[index] + offset(point)``, whose offset ignores that entry."""
        from scipy.optimize import brentq

        count = self._values.size
        limit = self._cost(self._best) + STANDARD.isf((1 - confidence) / 2) ** 2 / (2 * count)

        def excess(target: float, rest: Floats) -> tuple[float, Floats]:
            def cost(others: Floats) -> float:
                point = np.concatenate([others[:index], [0.0], others[index:]])
                try:
                    point[index] = target - offset(point)
                except OverflowError:
                    return _IMPOSSIBLE
                return self._cost(point)

            # The last optimum may exclude a value at the new target; a shape of 0 never does.
            if self._family.shapes and cost(rest) >= _IMPOSSIBLE:
                rest = np.array([*rest[:-1], 0.0])
            rest, least, _ = _descend(cost, rest)
            return min(least - limit, 1.0), rest

        def end(step: float) -> float:
            inside, rest = self._best[index] + offset(self._best), np.delete(self._best, index)
            for _ in range(20):
                gap, moved = excess(inside + step, rest)
                if gap > 0:
                    ends = inside, inside + step
                    break
                inside, rest, step = inside + step, moved, 1.6 * step
            else:
                return math.copysign(math.inf, step)
            return float(brentq(lambda x: excess(x, rest)[0], *ends, xtol=abs(step) / 1e4))

        first = math.exp(self._best[2]) / math.sqrt(count)
        return end(-first), end(first)

    def slope_range(self, confidence: float) -> tuple[float, float]:
        """Return the slope's profile-likelihood interval."""
        low, high = self._profile(1, lambda _: 0.0, confidence)
        return low * self._unit / self._spread, high * self._unit / self._spread

    def _reach_warnings(self, first: float, last: float) -> list[str]:
        begin, end = self._years[0], self._years[-1]
        beyond, year = max((begin - first, first), (last - end, last))
        if beyond > _FARTHEST:
            raise InputError(
                f"the year {year:g} is too far from the maxima, which run from {begin:.6g} to "
                f"{end:.6g}; give at= in the same count of years, and at most {_FARTHEST} from them"
            )
        if beyond <= end - begin + 1:
            return []
        return [
            f"the year {year:g} lies {beyond:.0f} years outside a record of {end - begin + 1:.0f}, "
            "and nothing shows that the trend stays linear so long"
        ]

    def return_value(
        self, years: float, at: float, confidence: float, warnings: Sequence[str]
    ) -> ReturnValue:
        """Return the value that the maximum of the year `at` exceeds with probability 1/years."""
        if years <= 1:
            raise InputError("years must be above 1, the mean time between the maxima")
        notes = [*self._reach_warnings(at, at), *far_warnings(years, self._values.size)]
        found, t = self.fit_at(at), (at - self.centre) / self._spread
        count = -math.log1p(-1 / years)

        def offset(point: Floats) -> float:
            shape = point[3] if self._family.shapes else 0.0
            return float(point[1] * t + math.exp(point[2]) * _standard_value(count, shape))

        ends = self._profile(0, offset, confidence)
        data = {
            "years": years,
            "at": at,
            "value": found.distribution.isf(1 / years),
            "interval": tuple(self._origin + self._unit * end for end in ends),
            "confidence": confidence,
            "fit": found,
            "warnings": list(dict.fromkeys([*warnings, *found.warnings, *notes])),
        }
        return ReturnValue(data)

    def lifetime(self, years: float, at: float) -> tuple[Distribution, list[str]]:
        """Return the distribution of the greatest load in so many years from `at`, and doubts."""
        notes = self._reach_warnings(at, at + max(years - 1, 0))
        found = self.fit_at(at)
        notes += [*found.warnings, *far_warnings(years, self._values.size)]
        elapsed = np.arange(math.ceil(years), dtype=np.float64)
        shares, shifts = np.minimum(years - elapsed, 1.0), self.slope * elapsed
        if self._family.shapes:
            greatest, error = _matching_gev(found.distribution, shifts, shares)
            if error > _CLOSE:
                notes.append(
                    "one GEV describes the greatest of these years only roughly: its probabilities "
                    f"of exceedance down to 1e-5 are off by up to {100 * error:.0f}%"
                )
            return greatest, notes
        first = found.distribution.to_dict()
        rise = first["scale"] * np.logaddexp.reduce(shifts / first["scale"] + np.log(shares))
        return Gumbel(loc=first["loc"] + float(rise), scale=first["scale"]), notes


def _standard_value(count: float, shape: float) -> float:
    """Return the value of a standard GEV at which -ln F is `count`."""
    return math.expm1(-shape * math.log(count)) / shape if shape else -math.log(count)


def _matching_gev(first: Distribution, shifts: Floats, shares: Floats) -> tuple[GEV, float]:
    """Return a GEV for the greatest of shifted GEVs, and its worst relative error in the tail."""
    from scipy.optimize import brentq

    given = first.to_dict()

    def value(count: float) -> float:
        def excess(x: float) -> float:
            return min(-float(shares @ first.logcdf(x - shifts)), _IMPOSSIBLE) - count

        steady = given["loc"] + given["scale"] * _standard_value(
            count / shares.sum(), given["shape"]
        )
        margin = 1e-6 * given["scale"]
        low, high = steady + shifts.min() - margin, steady + shifts.max() + margin
        return float(brentq(excess, low, high, xtol=1e-6 * margin, maxiter=500))

    mode, near, far = map(value, _MATCHED)
    shape = math.log((far - near) / (near - mode)) / -math.log(_MATCHED[1])
    greatest = GEV(shape=shape, loc=mode, scale=(near - mode) / _standard_value(_MATCHED[1], shape))
    return greatest, max(abs(greatest.sf(value(n)) / -math.expm1(-n) - 1) for n in _CHECKED)
