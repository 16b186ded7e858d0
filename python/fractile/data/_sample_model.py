"""A sample together with what is assumed about its population."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .._support.checks import choice, finite, positive, probability
from .._support.errors import InputError
from .._support.missing import code_warnings
from ..results._description import Description, codes_of
from ._describe import describe
from ._pivots import Coefficient, Pivots
from ._values import Missing, as_values, naming_codes, without_codes

Sample = Iterable[float] | Description

# The simulation's grid reaches no farther into the tails.
_LEAST_TAIL = 1e-9
_MOST_SKEW = 1e6
_TOLERANCE = 0.005


class SampleModel(NamedTuple):
    """The mean and deviation are those of the logarithms if ``logarithmic``."""

    size: int
    mean: float
    std: float
    skew: float
    known: bool
    logarithmic: bool
    warnings: tuple[str, ...]

    def pivots(self) -> Pivots:
        """Return the coefficients for such samples."""
        return Pivots(self.size, self.skew, self.known)

    def at(self, k: float) -> float:
        """Return the value that lies k deviations from the mean."""
        value = self.mean + k * self.std
        return exponential(value) if self.logarithmic else value


def exponential(power: float) -> float:
    """Return e to a power, which may overflow to infinity."""
    with np.errstate(over="ignore"):
        return float(np.exp(power))


def level(value: object, what: str) -> float:
    """Return a probability that coefficients can be computed for."""
    number = probability(value, what)
    if not _LEAST_TAIL <= number <= 1 - _LEAST_TAIL:
        raise InputError(f"{what} must lie at least {_LEAST_TAIL:g} from 0 and 1, not {number!r}")
    return number


def doubts(confidence: float | None, *coefficients: Coefficient) -> list[str]:
    """Return warnings about a confidence level and about the simulation's accuracy."""
    warnings = [
        f"the simulated coefficient {value:.5g} is good only to about ±{2 * error:.2g}"
        for value, error in coefficients
        if 2 * error > _TOLERANCE
    ]
    if confidence is not None and confidence < 0.5:
        warnings.append(
            f"at confidence {confidence:g} the result fails more often than it holds; "
            f"did you mean {1 - confidence:g}?"
        )
    return warnings


def sample_model(
    values: Sample, distribution: object, skew: object, std: object, cov: object, missing: Missing
) -> SampleModel:
    """Check the arguments that all estimates share."""
    logarithmic = choice(distribution, "distribution", ("normal", "lognormal")) == "lognormal"
    skew = finite(skew, "skew")
    if abs(skew) > _MOST_SKEW:
        raise InputError(f"skew must lie within ±{_MOST_SKEW:g}, not {skew:g}")
    if std is not None and cov is not None:
        raise InputError("give the known scatter as std or as cov, not both")
    if logarithmic and skew:
        raise InputError("a log-normal variable's skew follows from its cov; leave out skew")
    if logarithmic and std is not None:
        raise InputError("give the known scatter of a log-normal variable as cov, not as std")
    if isinstance(values, Description):
        if missing is not None:
            raise InputError("a description has no values to leave out; give missing to describe")
        codes = [text for text in codes_of(values) if not text.startswith("paired")]
    else:
        values = without_codes(values, missing)
        codes = code_warnings(values)
    with naming_codes(codes):
        sample, warnings = (
            _logarithms(values, missing) if logarithmic else (_description(values), ())
        )
    warnings = (*codes, *warnings)
    if cov is not None:
        ratio = positive(cov, "cov")
        std = _log_deviation(ratio) if logarithmic else ratio * abs(sample.mean)
        if std == 0:
            raise InputError("cov gives no deviation for a mean of 0; give std instead")
    if std is not None:
        deviation = positive(std, "std")
        warnings += _contradiction(sample, deviation, skew)
    elif sample.std is None:
        raise InputError("one value shows no scatter; give at least 2, or a known std or cov")
    elif sample.std == 0:
        raise InputError(
            f"all {sample.count} values are equal, so they show no scatter; "
            "give them with more digits, or give a known std or cov"
        )
    else:
        deviation = sample.std
    known = std is not None
    return SampleModel(sample.count, sample.mean, deviation, skew, known, logarithmic, warnings)


def _description(values: Sample) -> Description:
    return values if isinstance(values, Description) else describe(as_values(values))


def _log_deviation(cov: float) -> float:
    return math.sqrt(math.log1p(cov * cov))


def _logarithms(values: Sample, missing: Missing) -> tuple[Description, tuple[str, ...]]:
    if not isinstance(values, Description):
        numbers = as_values(values)
        for position in np.flatnonzero(numbers <= 0)[:1]:
            entry = f"values[{position}]" if missing is None else "a value"
            raise InputError(
                f"a log-normal variable is positive, but {entry} is "
                f"{numbers[position]:g}; check it, or use the normal distribution with a skew"
            )
        return describe(np.log(numbers)), ()
    if values.mean <= 0:
        raise InputError(f"a log-normal variable is positive, but the mean is {values.mean:g}")
    if values.cov is None:
        return describe([math.log(values.mean)]), ()
    std = _log_deviation(values.cov)
    # A sample's mean exceeds its geometric mean by about half the raw variance of the logarithms.
    mean = math.log(values.mean) - std * std / 2 * (1 - 1 / values.count)
    warning = "the moments of the logarithms are approximated from mean and std; give the values"
    return describe(count=values.count, mean=mean, std=std), (warning,)


def _contradiction(sample: Description, known: float, skew: float) -> tuple[str, ...]:
    """Warn of more scatter than the known deviation gives once in a hundred samples."""
    if not sample.std or sample.std <= known:
        return ()
    limit = Pivots(sample.count, skew, known=False).variance(0.99).value
    if sample.std <= known * math.sqrt(limit):
        return ()
    return (
        f"the sample scatters {sample.std / known:.3g} times as much as the known std or cov "
        "says, which chance hardly explains; check it, or leave it out",
    )
