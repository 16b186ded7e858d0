"""Confidence intervals for the mean and the variance of a population."""

from __future__ import annotations

import math
from typing import Literal

import numpy as np

from ..results import Interval
from ._pivots import Coefficient, Floats, normal_samples, root, surplus
from ._sample_model import Sample, SampleModel, doubts, exponential, level, sample_model
from ._values import Missing


def mean_interval(
    values: Sample,
    confidence: float = 0.95,
    *,
    distribution: Literal["normal", "lognormal"] = "normal",
    skew: float = 0,
    std: float | None = None,
    cov: float | None = None,
    missing: Missing = None,
) -> Interval:
    """Return an interval for the population's mean.

    Args:
        values: The values, or their description from `describe`.
        confidence: The probability that such an interval holds the true value.
        distribution: The population's family: ``"normal"`` or ``"lognormal"``.
        skew: The population's skew, known beforehand. It makes that three-parameter log-normal.
        std: The population's standard deviation, if it is known beforehand.
        cov: The population's coefficient of variation, in place of ``std``.
        missing: A number that stands for no value, or several. Such entries are left out.

    Returns:
        An `Interval`, whose ends ``lower`` and ``upper`` miss equally often.

    Example:
        >>> interval = fr.data.mean_interval([28, 30, 32])
        >>> round(interval.lower, 2), round(interval.upper, 2)
        (25.03, 34.97)
    """
    confidence = level(confidence, "confidence")
    model = sample_model(values, distribution, skew, std, cov, missing)
    if model.logarithmic and not model.known:
        std_of_log = _plausible_deviations(model)
        ends = _generalized(model, confidence, 1, std_of_log**2 / 2)
        return _interval("mean", ends, confidence, model, [])
    coefficients = [model.pivots().bound(None, tail) for tail in _tails(confidence)]
    # The logarithm of a log-normal mean lies σ²/2 above the mean of the logarithms.
    shift = model.std / 2 if model.logarithmic else 0.0
    ends = [model.at(k.value + shift) for k in coefficients]
    return _interval("mean", ends, confidence, model, coefficients)


def variance_interval(
    values: Sample,
    confidence: float = 0.95,
    *,
    distribution: Literal["normal", "lognormal"] = "normal",
    skew: float = 0,
    missing: Missing = None,
) -> Interval:
    """Return an interval for the population's variance; its roots bound the deviation.

    Args:
        values: The values, or their description from `describe`.
        confidence: The probability that such an interval holds the true value.
        distribution: The population's family: ``"normal"`` or ``"lognormal"``.
        skew: The population's skew, known beforehand. It makes that three-parameter log-normal.
        missing: A number that stands for no value, or several. Such entries are left out.

    Returns:
        An `Interval`, whose ends ``lower`` and ``upper`` miss equally often.

    Example:
        >>> interval = fr.data.variance_interval([28, 30, 32])
        >>> round(interval.lower, 2), round(interval.upper)
        (1.08, 158)
    """
    confidence = level(confidence, "confidence")
    model = sample_model(values, distribution, skew, None, None, missing)
    if model.logarithmic:
        square = _plausible_deviations(model) ** 2
        ends = _generalized(model, confidence, 2, square + np.log(-np.expm1(-square)) / 2)
        return _interval("variance", ends, confidence, model, [])
    ratios = [model.pivots().variance(tail) for tail in reversed(_tails(confidence))]
    ends = [model.std * model.std / ratio.value for ratio in ratios]
    return _interval("variance", ends, confidence, model, ratios)


def _tails(confidence: float) -> tuple[float, float]:
    return (1 - confidence) / 2, (1 + confidence) / 2


def _plausible_deviations(model: SampleModel) -> Floats:
    return model.std / normal_samples(model.size).std


def _generalized(model: SampleModel, confidence: float, power: int, offset: Floats) -> list[float]:
    """Bound exp(power (μ + offset(σ))) by the generalized pivot (Krishnamoorthy and Mathew)."""
    weight = normal_samples(model.size).weight
    scatter = _plausible_deviations(model) / math.sqrt(model.size)
    middle = len(weight) // 2

    def end(tail: float) -> float:
        return root(
            lambda x: surplus(weight, (x - offset) / scatter, tail), offset[middle], scatter[middle]
        )

    return [exponential(power * (model.mean + end(tail))) for tail in _tails(confidence)]


def _interval(
    quantity: str,
    ends: list[float],
    confidence: float,
    model: SampleModel,
    coefficients: list[Coefficient],
) -> Interval:
    warnings = [*model.warnings, *doubts(confidence, *coefficients)]
    if not all(map(math.isfinite, ends)):
        warnings.append(f"the bound on the {quantity} is too large for a number")
    data = {"quantity": quantity, "lower": ends[0], "upper": ends[1], "confidence": confidence}
    return Interval({**data, "count": model.size, "warnings": warnings})
