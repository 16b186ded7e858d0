"""Fits a copula to paired values, by maximum pseudo-likelihood."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from .._distributions.families import STANDARD, StudentT
from .._model.copula import FAMILIES, Copula, family_called
from .._support.checks import probability
from .._support.errors import CallError, InputError
from ..results import CopulaCandidate, CopulaFit
from ..results._joint import family_name
from ._compare import CLOSE
from ._pairs import Pairs

_STRONGEST = 0.995
# Beyond 100 degrees of freedom no sample tells Student's copula from the normal one.
_DF_RANGE = (1.0, 100.0)
# Joint tails differ materially beyond this ratio.
_MATERIAL = 2.0
# Twice the log-likelihood that independent pairs exceed once in twenty times.
_SIGNIFICANT = 3.84
# The fit is checked in the corners where each variable is beyond these shares.
_CHECKED_TAILS = (0.1, 0.01)
# With four counts checked, about one right model in a thousand is doubted.
_SURPRISING = 1e-4


def fit_copula(
    pairs: Any,
    family: str | None = None,
    *,
    names: Sequence[str] | None = None,
    rotation: int | None = None,
    df: float | None = None,
    p: float = 1e-3,
) -> CopulaFit:
    """Fit a copula to paired values. Only their ranks count, so no marginal is assumed.

    Args:
        pairs: Two columns by name, as a mapping or a data frame, or rows of two numbers. Pairs with
            a gap are left out, with a warning.
        family: One of `Copula`'s. By default all compete, in all rotations, by AIC.
        names: The two columns to take. For rows, the variables' names; by default x and y.
        rotation: That of ``family``. By default 0, or the better of 90 and 270 where a ``clayton``
            or ``gumbel`` copula meets negative dependence.
        df: Fixes the degrees of freedom of ``student``, which are otherwise fitted.
        p: The size of the tails in which the candidates are compared.

    Returns:
        A `CopulaFit`. Its ``copula`` is the best one, for a problem's ``dependence``, and its
        ``candidates`` are all that were fitted.

    Example:
        >>> x, noise = fr.Normal(mean=0, std=1).sample((2, 1000), seed=1)
        >>> fit = fr.data.fit_copula({"H": x, "T": x + noise}, "normal")
        >>> round(fit.copula.parameter, 1)  # their correlation is 1/√2
        0.7
    """
    if not (family is None or isinstance(family, str)):
        raise CallError(
            "fit_copula takes both columns as one argument, and then the family's name, as in "
            "fit_copula({'H': heights, 'T': periods}, 'gumbel')"
        )
    p = probability(p, "p")
    p = min(p, 1 - p)
    sample = Pairs(pairs, names)
    corners = [(-1, -1), (1, 1)] if sample.kendall >= 0 else [(-1, 1), (1, -1)]
    fits = [_fitted(sample, *form, df) for form in _forms(sample, family, rotation, df)]
    fits.sort(key=lambda fit: fit["aic"])
    for fit in fits:
        fit["tails"] = tuple(_joint_tail(fit["copula"], corner, p) for corner in corners)
        fit["plausible"] = fit["aic"] <= fits[0]["aic"] + CLOSE
    candidates = tuple(map(CopulaCandidate, fits))
    warnings = [
        *sample.warnings,
        *_doubts(sample, candidates[0], corners),
        *_disagreements(sample, candidates, corners, p),
    ]
    return CopulaFit(
        {
            "candidates": fits,
            "n": sample.n,
            "kendall": sample.kendall,
            "p": p,
            "corners": [_corner_name(sample, corner) for corner in corners],
            "warnings": warnings,
        }
    )


def _forms(
    sample: Pairs, family: str | None, rotation: int | None, df: float | None
) -> list[tuple[str, int]]:
    """Return the families and rotations to fit."""
    is_negative = sample.kendall < 0
    turns = (90, 270) if is_negative else (0, 180)
    if family is None:
        if rotation is not None:
            raise InputError("rotation needs a family; without one, all rotations compete")
        return [
            (name, turn) for name in FAMILIES for turn in (turns if _is_one_sided(name) else [0])
        ]
    # A copula of no strength checks the arguments, and gives them their usual spelling.
    needs_df = df is None and family_called(family) == "student"
    given = Copula(family, sample.names, kendall=0, rotation=rotation, df=4 if needs_df else df)
    if not _is_one_sided(given.family):
        return [(given.family, 0)]
    if rotation is None:
        return [(given.family, turn) for turn in (turns if is_negative else [0])]
    if given.rotation not in turns:
        raise InputError(
            f"the pairs have a Kendall's tau of {sample.kendall:.3g}, which a {given.family} "
            f"copula can follow only with a rotation of {turns[0]} or {turns[1]}"
        )
    return [(given.family, given.rotation)]


def _is_one_sided(family: str) -> bool:
    return family in ("clayton", "gumbel")


def _greatest(function: Callable[[float], float], low: float, high: float, within: float) -> float:
    from scipy.optimize import minimize_scalar

    found = minimize_scalar(
        lambda x: -function(x), bounds=(low, high), method="bounded", options={"xatol": within}
    )
    return float(found.x)


def _fitted(sample: Pairs, family: str, rotation: int, df: float | None) -> dict[str, Any]:
    """Return the fields of a candidate that its likelihood decides."""

    def made(tau: float, df: float | None = None) -> Copula:
        return Copula(family, sample.names, kendall=tau, rotation=rotation, df=df)

    def log_likelihood(copula: Copula) -> float:
        return float(sample.counts @ copula._apply("log_density", sample.scores)[:, 0])

    count = 1
    if family == "student":
        if df is None:
            low, high = map(math.log, _DF_RANGE)
            log_df = _greatest(lambda log: _student(sample, math.exp(log))[1], low, high, 1e-3)
            count, df = 2, float(f"{math.exp(log_df):.3g}")
        tau = _student(sample, made(0, df).df or df)[0]
    else:
        low = 0 if _is_one_sided(family) and rotation in (0, 180) else -_STRONGEST
        high = 0 if rotation in (90, 270) else _STRONGEST
        tau, df = _greatest(lambda tau: log_likelihood(made(tau)), low, high, 1e-6), None
    # Further digits are the search's noise.
    copula = made(round(tau, 5) + 0.0, df)
    value = log_likelihood(copula)
    return {"copula": copula, "log_likelihood": value, "aic": 2 * (count - value)}


def _student(sample: Pairs, df: float) -> tuple[float, float]:
    """Return the best τ for these degrees of freedom, and its log-likelihood.

    The t quantiles cost most and don't depend on τ, so here they are found just once.
    """
    law = StudentT(df=df)
    t = law._numeric().from_standard(sample.scores.ravel()).reshape(-1, 2)
    marginals = float(sample.counts @ np.log(law.pdf(t)).sum(axis=1))

    def log_likelihood(tau: float) -> float:
        rho, spread = math.sin(math.pi / 2 * tau), math.cos(math.pi / 2 * tau)
        squares = t[:, 0] ** 2 + ((t[:, 1] - rho * t[:, 0]) / spread) ** 2
        kernel = float(sample.counts @ np.log1p(squares / df))
        return -(df + 2) / 2 * kernel - sample.n * math.log(2 * math.pi * spread) - marginals

    tau = _greatest(log_likelihood, -_STRONGEST, _STRONGEST, 1e-6)
    return tau, log_likelihood(tau)


def _joint_tail(copula: Copula, corner: tuple[int, int], p: float, other: float = 0) -> float:
    """Return the probability that both lie in their tails, of size `p` or the second of `other`."""
    nodes, weights = np.polynomial.legendre.leggauss(64)
    # The nodes crowd towards the edge, where strong dependence makes the integrand steep.
    reach, s = 7, (nodes + 1) / 2
    first = STANDARD.isf(p) + reach * s**3
    second = np.full_like(first, STANDARD.isf(other or p))
    u = copula._apply("decorrelate", np.column_stack([first, second]) * corner)
    density = STANDARD.pdf(first) * STANDARD.sf(corner[1] * u[:, 1])
    return float(weights @ (1.5 * reach * s**2 * density))


def _corner_name(sample: Pairs, corner: tuple[int, int]) -> str:
    first, second = ("high" if side > 0 else "low" for side in corner)
    if first == second:
        return f"both {first}"
    return f"{sample.names[0]} {first}, {sample.names[1]} {second}"


def _doubts(sample: Pairs, best: CopulaCandidate, corners: list[tuple[int, int]]) -> Iterator[str]:
    from scipy.stats import binom

    if 2 * best.log_likelihood < _SIGNIFICANT:
        yield "the pairs show no clear dependence; independent variables would fit about as well"
    if np.abs(best.copula.kendall) > _STRONGEST - 1e-4:
        yield f"the fit stopped at its limit, a Kendall's tau of size {_STRONGEST}"
    for corner in corners:
        for tail in _CHECKED_TAILS:
            beyond = sample.scores * corner > STANDARD.isf(tail)
            # Ties make the shares that really lie beyond differ from the nominal one.
            shares = sample.counts @ beyond / sample.n
            if not shares.all():
                continue
            seen = int(sample.counts @ beyond.all(axis=1))
            chance = _joint_tail(best.copula, corner, *shares)
            law = binom(sample.n, chance)
            if min(law.cdf(seen), law.sf(seen - 1)) < _SURPRISING:
                yield (
                    f"the {family_name(best.copula)} copula fits badly in the outer {tail:.0%} "
                    f"({_corner_name(sample, corner)}): {seen:,} pairs lie there, and it expects "
                    f"{sample.n * chance:,.1f}; try another family, or a conditional variable"
                )
                break


def _disagreements(
    sample: Pairs, candidates: Sequence[CopulaCandidate], corners: list[tuple[int, int]], p: float
) -> Iterator[str]:
    plausible = [one for one in candidates if one.plausible]
    for side, corner in enumerate(corners):
        ends = sorted((one.tails[side], family_name(one.copula)) for one in plausible)
        (least, first), (most, last) = ends[0], ends[-1]
        if most > _MATERIAL * least:
            yield (
                f"the pairs can't tell {first} from {last}, yet their joint {p:g} tails "
                f"({_corner_name(sample, corner)}) have the probabilities {least:.2g} and "
                f"{most:.2g}; choose on physical grounds, or analyse with both"
            )
