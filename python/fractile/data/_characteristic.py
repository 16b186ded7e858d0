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
from ._values import Missing


def characteristic_value(
    values: Sample,
    p: float = 0.05,
    confidence: float | None = None,
    skew: float = 0,
    std: float | None = None,
    *,
    distribution: Literal["normal", "lognormal"] = "normal",
    cov: float | None = None,
    missing: Missing = None,
) -> CharacteristicValue:
    """Estimate a fractile from a small sample.

    Args:
        values: The values, or their description from `describe`.
        p: The probability below the fractile.
        confidence: The probability that the result lies on the safe side of the fractile: below it
            for ``p`` up to 0.5, and above it otherwise. With none, a further value falls below the
            result with probability ``p``, as in EN 1990 Annex D.
        skew: The population's skew, known beforehand. It makes that three-parameter log-normal.
        std: The population's standard deviation, if it is known beforehand.
        distribution: The population's family: ``"normal"`` or ``"lognormal"``.
        cov: The population's coefficient of variation, in place of ``std``.
        missing: A number that stands for no value, or several. Such entries are left out.

    Returns:
        A `CharacteristicValue`: the ``value``, with its coefficient ``k`` and the
        ``point_estimate`` that ignores the sample's size.

    Example:
        >>> round(fr.data.characteristic_value([28, 30, 32]).value, 2)
        23.26

    Reference:
        EN 1990, Annex D.
    """
    p = level(p, "p")
    model = sample_model(values, distribution, skew, std, cov, missing)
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
    missing: Missing = None,
) -> Distribution:
    """Return the distribution of a further value, which carries the sample's uncertainty into pf.

    Args:
        values: The values, or their description from `describe`.
        distribution: The population's family: ``"normal"`` or ``"lognormal"``.
        skew: Any but 0 is refused, since no family describes that prediction.
        std: The population's standard deviation, if it is known beforehand.
        cov: The population's coefficient of variation, in place of ``std``.
        missing: A number that stands for no value, or several. Such entries are left out.

    Returns:
        A distribution whose fractiles are those of `characteristic_value` with no confidence.

    Example:
        >>> round(fr.data.predictive([28, 30, 32]).ppf(0.05), 2)
        23.26
    """
    model = sample_model(values, distribution, skew, std, cov, missing)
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
