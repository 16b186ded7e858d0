"""Fractiles and predictions from a small sample."""

from __future__ import annotations

import math
from typing import Literal
from warnings import warn

from .._distributions.base import Distribution
from .._distributions.families import LogNormal, LogStudentT, Normal, StudentT
from .._support.errors import InputError
from ..results import CharacteristicValue
from ._sample_model import Sample, doubts, level, sample_model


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
        family: type[Distribution] = LogNormal if model.logarithmic else Normal
        return family(mu=centre, sigma=scale)
    if model.logarithmic:
        return LogStudentT(mu=centre, sigma=scale, df=model.size - 1)
    return StudentT(df=model.size - 1, loc=centre, scale=scale)
