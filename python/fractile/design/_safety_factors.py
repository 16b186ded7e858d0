"""One factor between a resistance and a load: finding it, splitting it and composing it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from .._distributions.base import Distribution
from .._distributions.conversion import distribution
from .._distributions.families import STANDARD
from .._model.file_form import by_name
from .._support.checks import choice, finite, positive, probability, require_positive
from .._support.errors import ConvergenceError, InputError
from .._support.target import target_beta
from ..results import SplitFactor

# Standard space as far as a float can hold a tail's probability.
_GRID = np.linspace(-38, 38, 305)
_LARGEST_BETA = 37
_LOG_NOTHING = -800.0


def central_factor(
    resistance_cov: float, load_cov: float, *, pf: float | None = None, beta: float | None = None
) -> float:
    """Return the ratio of the means at which a normal resistance and load meet the target."""
    index = target_beta(pf, beta)
    v_r, v_s = _cov(resistance_cov, "resistance_cov"), _cov(load_cov, "load_cov")
    if v_r == v_s == 0:
        raise InputError("without any scatter there is no probability to meet; give a cov above 0")
    side, v = ("resistance", v_r) if index >= 0 else ("load", v_s)
    if abs(index) * v >= 1:
        raise InputError(
            f"no factor reaches beta = {index:.4g}: |beta| times the {side}'s cov is "
            f"{abs(index) * v:.4g}, not below 1, so a normal {side} is too often negative however "
            "large its mean; use safety_factor with a distribution that stays positive"
        )
    # A negative index is the positive one with the sides swapped.
    other = v_s if index >= 0 else v_r
    room = (1 - index * v) * (1 + index * v)
    factor = (1 + abs(index) * math.hypot(v, other * math.sqrt(room))) / room
    return factor if index >= 0 else 1 / factor


def safety_factor(
    resistance: object,
    load: object,
    *,
    p: float,
    q: float,
    pf: float | None = None,
    beta: float | None = None,
    judgment: float = 1,
) -> float:
    """Return the ratio of characteristic resistance to load at which P(R < judgment·S) = pf.

    Args:
        resistance: Its distribution. A design scales it, so its own size does not matter.
        load: Likewise. The two are independent.
        p: The probability below the characteristic resistance.
        q: The probability above the characteristic load.
        pf: The target.
        beta: The target as an index.
        judgment: Ang's factor for what statistics can't cover.
    """
    index = target_beta(pf, beta)
    judgment = positive(judgment, "judgment")
    strength, effect = distribution(resistance, "resistance"), distribution(load, "load")
    low = require_positive(strength.ppf(probability(p, "p")), "the characteristic resistance")
    high = require_positive(effect.isf(probability(q, "q")), "the characteristic load")
    return judgment * _scale(strength, effect, index, high / low) * low / high


def judgment_factor(
    resistance: object,
    load: object,
    *,
    factor: float,
    p: float,
    q: float,
    pf: float | None = None,
    beta: float | None = None,
) -> float:
    """Return the judgment factor that an existing ``factor`` implies; see `safety_factor`."""
    return positive(factor, "factor") / safety_factor(resistance, load, p=p, q=q, pf=pf, beta=beta)


def _scale(resistance: Distribution, load: Distribution, beta: float, start: float) -> float:
    """Solve P(scale·R < S) = Φ(-beta)."""
    from scipy.optimize import brentq

    if not -5 <= beta <= _LARGEST_BETA:
        raise InputError(f"the target's beta must lie from -5 to {_LARGEST_BETA}, not {beta:g}")
    pf, log_pf = STANDARD.sf(beta), STANDARD.logsf(beta)
    if resistance.logcdf(0) >= log_pf - 1e-12:
        raise InputError(
            f"no factor reaches pf = {pf:.4g}: the resistance is zero or negative with probability "
            f"{resistance.cdf(0):.4g} however it is scaled; use a distribution that stays positive"
        )
    if load.logsf(0) <= log_pf:
        raise InputError(
            f"any factor meets pf = {pf:.4g}: the load is positive only with probability "
            f"{load.sf(0):.4g}"
        )

    def excess(log_factor: float) -> float:
        return _log_pf(resistance, load, start * math.exp(log_factor)) - log_pf

    for reach in (1, 4, 16, 64, 256):
        if excess(-reach) > 0 > excess(reach):
            return start * math.exp(brentq(excess, -reach, reach, xtol=1e-13))
    raise ConvergenceError(f"no factor from 1e-111 to 1e111 gives pf = {pf:.4g}")


def _log_pf(resistance: Distribution, load: Distribution, scale: float) -> float:
    """Return ln ∫ F_R(s(u)/scale) φ(u) du, on panels that are narrow for both distributions."""
    with np.errstate(all="ignore"):
        # An intermittent load has a corner on each side of zero.
        marks = np.append(scale * resistance._numeric().from_standard(_GRID), [-1e-300, 0])
        images = load._numeric().apply("to_standard", marks)
        edges = np.union1d(_GRID, images[np.abs(images) < _GRID[-1]])
        nodes, weights = np.polynomial.legendre.leggauss(10)
        half = np.diff(edges)[:, None] / 2
        u = (edges[:-1, None] + half * (1 + nodes)).ravel()
        terms = resistance.logcdf(load._numeric().from_standard(u) / scale)
        terms += np.log(half * weights).ravel() - (u**2 + math.log(math.tau)) / 2
    if np.isnan(terms).any():
        raise ConvergenceError("a distribution gives NaN in its tail, so pf can't be integrated")
    return max(float(np.logaddexp.reduce(terms)), _LOG_NOTHING)


def split_factor(
    resistance: Mapping[str, float],
    load: Mapping[str, float],
    *,
    pf: float | None = None,
    beta: float | None = None,
    factor: float | None = None,
) -> SplitFactor:
    """Split the central factor into one for each cause of scatter (Ravindra, Heaney and Lind).

    Args:
        resistance: The cov of each cause by name. They add in squares, and are split off in order.
        load: Likewise.
        pf: The target.
        beta: The target as an index.
        factor: The target as a central factor.
    """
    sides = [
        {name: _cov(v, f"the cov of {name!r}") for name, v in by_name(given, what).items()}
        for given, what in ((resistance, "resistance"), (load, "load"))
    ]
    if both := [name for name in sides[0] if name in sides[1]]:
        raise InputError(f"{both[0]!r} is a cause on both sides; rename one")
    v_r, v_s = (math.hypot(*side.values()) for side in sides)
    if v_r == v_s == 0:
        raise InputError("there is no scatter to split the factor by; give a cov above 0")
    if sum(target is not None for target in (pf, beta, factor)) != 1:
        raise InputError("give exactly one of pf, beta and factor")
    if factor is None:
        index = target_beta(pf, beta)
        central = central_factor(v_r, v_s, beta=index)
    else:
        central = positive(factor, "factor")
        index = (central - 1) / math.hypot(central * v_r, v_s)

    factors, coefficients = {}, {}
    for side, sign in zip(sides, (-1, 1), strict=True):
        share, covs, so_far = _separation(central * v_r, v_s), list(side.values()), 1.0
        for position, (name, cov) in enumerate(side.items()):
            share *= _separation(cov, math.hypot(*covs[position + 1 :]))
            coefficients[name] = share / so_far
            factors[name] = (1 + sign * index * coefficients[name] * cov) ** sign
            so_far += sign * index * share * cov
    answer = {"factor": central, "beta": index, "factors": factors, "coefficients": coefficients}
    return SplitFactor({**answer, "warnings": ()})


def _separation(x: float, y: float) -> float:
    """Return the a for which hypot(x, y) = a·(x + y)."""
    return math.hypot(x, y) / (x + y) if x + y else 1.0


def _cov(value: object, what: str) -> float:
    cov = finite(value, what)
    if cov < 0:
        raise InputError(f"{what} must be 0 or more, not {cov:g}")
    return cov


def compose_factor(
    factors: float | Sequence[float] | Mapping[str, float],
    *,
    causes: float = 1,
    out_of: float = 1,
    rule: str = "product",
) -> float:
    """Return the factor for several causes together.

    Args:
        factors: The factors of unequal causes, or one factor that covers ``out_of`` equal causes.
        causes: How many of the equal causes are present.
        out_of: How many the given factor covers.
        rule: ``"product"`` multiplies the factors, and ``"sum"`` adds their parts above 1.
    """
    choice(rule, "rule", ("product", "sum"))
    given = list(factors.values()) if isinstance(factors, Mapping) else factors
    parts = [positive(part, "a factor") for part in np.ravel(np.array(given, dtype=object))]
    if not parts:
        raise InputError("factors is empty; give at least one")
    share = positive(causes, "causes") / positive(out_of, "out_of")
    if len(parts) > 1 and (causes, out_of) != (1, 1):
        raise InputError("causes and out_of count equal causes; give them with a single factor")
    with np.errstate(all="ignore"):
        composed = (
            np.prod(parts) ** share
            if rule == "product"
            else 1 + share * sum(part - 1 for part in parts)
        )
    if not 0 < composed < math.inf:
        raise InputError(f"the {rule} of these factors is {composed:g}, which is no factor")
    return float(composed)
