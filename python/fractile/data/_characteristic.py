"""Fractiles and predictions from a small sample."""

from __future__ import annotations

import math
from typing import Literal
from warnings import warn

from .._answers import Answer
from .._distributions import Distribution, LogNormal, LogStudentT, Normal, StudentT
from .._errors import InputError
from .._records import Field, Table
from ._sample_model import Sample, doubts, level, sample_model


class CharacteristicValue(Answer):
    """A fractile from a sample: mean + k std, or its exponential for a log-normal variable."""

    __slots__ = ()
    _kind = "characteristic_value"
    _title = "Characteristic value"

    value = Field[float]("The bound at the confidence, or else the predictive fractile.")
    k = Field[float]("Its coefficient, with the sign: negative for a lower fractile.")
    k_error = Field[float]("The standard error of a simulated k, and 0 for an exact one.")
    point_estimate = Field[float | None]("The estimate with no allowance for the sample's size.")
    point_k = Field[float | None]("Its coefficient. None for two values and an unknown deviation.")
    p = Field[float]("The probability below the fractile.")
    confidence = Field[float | None]("The probability that the value is on the safe side.")
    count = Field[int]("The number of values.")
    mean = Field[float]("The sample's mean; of the logarithms for a log-normal variable.")
    std = Field[float]("The deviation that k multiplies, known or the sample's.")
    skew = Field[float]("The skew that was assumed.")
    distribution = Field[str]("'normal' or 'lognormal'.")

    def _tables(self) -> list[Table]:
        basis = "predictive" if self.confidence is None else f"confidence {self.confidence:g}"
        error = f" ± {2 * self.k_error:.1g}" if self.k_error else ""
        of = " of ln" if self.distribution == "lognormal" else ""
        rows = [
            ("value", f"{self.value:.6g}"),
            ("fractile", f"p = {self.p:g}, {basis}"),
            ("k", f"{self.k:.5g}{error}"),
            ("count", str(self.count)),
            (f"mean{of}", f"{self.mean:.6g}"),
            (f"std{of}", f"{self.std:.6g}"),
            (f"skew{of}", f"{self.skew:g}"),
        ]
        if self.point_estimate is not None:
            rows.append(("point estimate", f"{self.point_estimate:.6g}"))
        return [rows]


def characteristic_value(
    values: Sample,
    p: float = 0.05,
    confidence: float | None = None,
    skew: float = 0,
    std: float | None = None,
    *,
    distribution: Literal["normal", "lognormal"] = "normal",
    cov: float | None = None,
) -> CharacteristicValue:
    """Estimate the fractile with probability ``p`` below it, from values or their description.

    With a ``confidence`` the value lies on the safe side of the fractile with that probability:
    below it for ``p`` up to 0.5, and above it otherwise. With none, a further value falls below
    the result with probability ``p``, as in EN 1990 Annex D.

    ``skew``, and ``std`` or ``cov``, are the population's, known beforehand. A skew makes the
    population three-parameter log-normal.
    """
    p = level(p, "p")
    model = sample_model(values, distribution, skew, std, cov)
    pivots = model.pivots()
    if confidence is None:
        k = pivots.prediction(p)
    else:
        confidence = level(confidence, "confidence")
        k = pivots.bound(p, confidence if p > 0.5 else 1 - confidence)
    value, point_k = model.at(k.value), pivots.point(p)
    warnings = [*model.warnings, *doubts(confidence, k)]
    if not math.isfinite(value):
        warnings.append("the sample is too small to bound this fractile")
    elif value < 0 < model.mean and not model.logarithmic:
        warnings.append("the value is negative; if it cannot be, use distribution='lognormal'")
    return CharacteristicValue(
        {
            "value": value,
            "k": k.value,
            "k_error": k.error,
            "point_estimate": None if point_k is None else model.at(point_k),
            "point_k": point_k,
            "p": p,
            "confidence": confidence,
            "count": model.size,
            "mean": model.mean,
            "std": model.std,
            "skew": model.skew,
            "distribution": distribution,
            "warnings": warnings,
        }
    )


def predictive(
    values: Sample,
    *,
    distribution: Literal["normal", "lognormal"] = "normal",
    skew: float = 0,
    std: float | None = None,
    cov: float | None = None,
) -> Distribution:
    """Return the distribution of a further value, which carries the sample's uncertainty into pf.

    Its fractiles are those of ``characteristic_value`` with no confidence. A skew other than 0
    is refused, since no family describes that prediction.
    """
    model = sample_model(values, distribution, skew, std, cov)
    if model.skew:
        raise InputError(
            "no family describes the prediction for a skew other than 0; use "
            "distribution='lognormal', or characteristic_value for single fractiles"
        )
    for text in model.warnings:
        warn(text, stacklevel=2)
    centre, scale = model.mean, model.std * math.sqrt(1 + 1 / model.size)
    if model.known:
        return (LogNormal if model.logarithmic else Normal)(mu=centre, sigma=scale)
    if model.logarithmic:
        return LogStudentT(mu=centre, sigma=scale, df=model.size - 1)
    return StudentT(df=model.size - 1, loc=centre, scale=scale)
