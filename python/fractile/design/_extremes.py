"""Tichý's checks that split a target between the resistance and the load effect."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .._distributions.conversion import distribution
from .._distributions.families import STANDARD
from .._model.problem import Problem
from .._model.variants import is_coupled, parents_of, random_names, refuse_arrays
from .._support.checks import Floats, choice, probability, require_positive, shown
from .._support.errors import InputError
from .._support.target import target_beta
from ..results import ExtremeFunctions, ExtremeValues
from ._fractiles import _options, fractile
from ._quantity import Quantity
from ._slow_search import refuse_slow

_MOST_ALWAYS_PRESENT = 8
_TREND_POINTS = 32


def extreme_functions(
    resistance: object,
    load: object,
    *,
    pf: float | None = None,
    beta: float | None = None,
    existing: Sequence[float] | None = None,
    cov: float = 0.01,
    seed: int | None = None,
) -> ExtremeFunctions:
    """Compare the fractiles of resistance and load effect that each have √pf beyond them.

    The target is the product of the two probabilities. It is the least that the true probability of
    failure can be when the fractiles are equal, not the most: see ``pf_range``.

    Args:
        resistance: A distribution, or a `Problem` whose formula gives the resistance.
        load: The same for the load effect, which is independent of the resistance.
        pf: The target, which is the product of the two sides' probabilities.
        beta: The target as a reliability index, in place of ``pf``.
        existing: Present probabilities for (resistance, load). The same amount is added to both
            until their product is the target.
        cov: The standard error of each side's probability, as a share of it.
        seed: A whole number that repeats the run. The result records the one used.

    Returns:
        `ExtremeFunctions`, with the design ``resistance`` and ``load``, whether the check is
        ``satisfied``, and ``pf_range``.

    Example:
        >>> R, S = fr.Normal(mean=50, std=4), fr.Normal(mean=30, std=3)
        >>> check = fr.design.extreme_functions(R, S, pf=1e-6)
        >>> round(check.resistance, 2), round(check.load, 2), check.satisfied  # 3.09 deviations out
        (37.64, 39.27, False)

    Reference:
        Tichý, Applied Methods of Structural Reliability (1993).
    """
    p, q = _split(pf, beta, existing)
    _refuse_shared(resistance, load)
    cov, seed = _options(cov, seed)
    low = fractile(resistance, below=p, cov=cov, seed=seed)
    high = fractile(load, above=q, cov=cov, seed=seed)
    exact = low.seed is None and high.seed is None
    warnings = [*low.warnings, *high.warnings]
    if not exact and low.interval[0] <= high.interval[1] and high.interval[0] <= low.interval[1]:
        warnings.append("the two fractiles are equal within their errors; lower cov to decide")
    return ExtremeFunctions(
        {
            "resistance": low.value,
            "load": high.value,
            "resistance_probability": p,
            "load_probability": q,
            "pf_range": (p * q, p + q - p * q),
            "seed": None if exact else seed,
            "warnings": warnings,
        }
    )


def importance_factor(resistance: object, load: object, *, pf: float, reference: float) -> float:
    """Return the factor on the load that turns a design for ``reference`` into one for ``pf``.

    Both targets are those of `extreme_functions`.

    Args:
        resistance: The distribution of the resistance.
        load: The distribution of the load.
        pf: The target for this class of structures.
        reference: The target for the class whose factor is 1.

    Returns:
        The factor, which is above 1 for a stricter target.

    Example:
        >>> R, S = fr.LogNormal(median=2, sigma=0.1), fr.LogNormal(median=1, sigma=0.2)
        >>> factor = fr.design.importance_factor(R, S, pf=1e-6, reference=1e-4)
        >>> round(factor, 3)  # exp((0.1 + 0.2) × (3.090 - 2.326))
        1.258

    Reference:
        Tichý, Applied Methods of Structural Reliability (1993).
    """
    strength, effect = distribution(resistance, "resistance"), distribution(load, "load")

    def utilisation(target: float) -> float:
        low = require_positive(strength.ppf(math.sqrt(target)), "the resistance's fractile")
        return require_positive(effect.isf(math.sqrt(target)), "the load's fractile") / low

    return utilisation(probability(pf, "pf")) / utilisation(probability(reference, "reference"))


def extreme_values(
    resistance: object,
    load: object,
    *,
    pf: float | None = None,
    beta: float | None = None,
    existing: Sequence[float] | None = None,
    always_present: str | Iterable[str] = (),
) -> ExtremeValues:
    """Compare resistance and load effect with each variable at a fractile on its adverse side.

    Each of a side's v variables gets the v-th root of that side's probability.

    Args:
        resistance: A distribution, or a `Problem` whose formula gives the resistance.
        load: The same for the load effect, which is independent of the resistance.
        pf: The target, which is the product of the two sides' probabilities.
        beta: The target as a reliability index, in place of ``pf``.
        existing: Present probabilities for (resistance, load). The same amount is added to both
            until their product is the target.
        always_present: Variables of the load that are also checked at their favourable bound, where
            they don't count among the v. The worst case is returned.

    Returns:
        `ExtremeValues`, with the design ``resistance`` and ``load``, whether the check is
        ``satisfied``, and each variable's entry in ``design_values``.

    Example:
        >>> G, Q = fr.Normal(mean=10, std=1), fr.Normal(mean=20, std=2)
        >>> load = fr.Problem("G + Q", {"G": G, "Q": Q})
        >>> check = fr.design.extreme_values(fr.Normal(mean=50, std=4), load, pf=1e-6)
        >>> round(check.load, 2), check.satisfied  # each load has √0.001 above it
        (35.57, True)

    Reference:
        Tichý, Applied Methods of Structural Reliability (1993).
    """
    p, q = _split(pf, beta, existing)
    _refuse_shared(resistance, load)
    strength, effect = _Side(resistance, "resistance", -1), _Side(load, "load", 1)
    if both := [name for name in strength.used if name in effect.used]:
        raise InputError(f"{both[0]!r} names a variable on both sides; rename one")
    if not isinstance(always_present, Iterable):
        raise InputError(f"always_present must be names of loads, not {shown(always_present)}")
    listed = [always_present] if isinstance(always_present, str) else always_present
    present = list(dict.fromkeys(choice(n, "variable of the load", effect.used) for n in listed))
    if len(present) > _MOST_ALWAYS_PRESENT:
        raise InputError(f"always_present takes {_MOST_ALWAYS_PRESENT} loads at most; group them")
    counts = range(min(len(present), len(effect.used) - 1) + 1)
    cases = (case for count in counts for case in itertools.combinations(present, count))
    low = strength.design(p, ())
    high = max((effect.design(q, case) for case in cases), key=lambda case: case["value"])
    return ExtremeValues(
        {
            "resistance": low["value"],
            "load": high["value"],
            "resistance_probability": p,
            "load_probability": q,
            **{key: low[key] | high[key] for key in ("values", "probabilities", "sides")},
            "warnings": strength.warnings + effect.warnings,
        }
    )


def _split(pf: float | None, beta: float | None, existing: object) -> tuple[float, float]:
    """Return two probabilities whose product is the target, with the existing difference."""
    index = target_beta(pf, beta)
    target = probability(STANDARD.sf(index) if pf is None else pf, "the target")
    gap = 0.0
    if existing is not None:
        if not (isinstance(existing, (tuple, list)) and len(existing) == 2):
            raise InputError(f"existing must be (resistance's, load's), not {shown(existing)}")
        gap = probability(existing[0], "existing") - probability(existing[1], "existing")
    larger = (math.hypot(gap, 2 * math.sqrt(target)) + abs(gap)) / 2
    if larger >= 1:
        raise InputError(f"no two probabilities {abs(gap):g} apart have a product of {target:g}")
    return (larger, target / larger) if gap > 0 else (target / larger, larger)


def _refuse_shared(resistance: object, load: object) -> None:
    """Refuse a variable that acts on both sides, which makes them dependent."""
    if not (isinstance(resistance, Problem) and isinstance(load, Problem)):
        return
    if set(random_names(resistance)).isdisjoint(random_names(load)):
        return
    first, second = Quantity(resistance, "resistance"), Quantity(load, "load")
    for name in set(first.names) & set(second.names):
        if _acts(first, name) and _acts(second, name):
            raise InputError(
                f"{name!r} acts on both sides, and the method needs them independent; use analyze, "
                "or rename it if these are two variables"
            )


def _acts(quantity: Quantity, name: str) -> bool:
    """Tell whether a variable moves the quantity, or the distribution of another variable."""
    is_parent = any(name in parents for parents in parents_of(quantity.problem).values())
    return is_parent or any(_trends(quantity, name))


def _trends(quantity: Quantity, name: str) -> tuple[bool, bool]:
    """Tell whether the quantity rises anywhere with this variable, and whether it falls."""
    remedy = "use extreme_functions, with other names for the variables of each side"
    for refuse in (refuse_slow, refuse_arrays):
        refuse(quantity.problem, "finding which way each variable acts", remedy)
    row = quantity.names.index(name)
    native, count = quantity.compiled.native, len(quantity.names)
    own = native.points(np.tile([-5.0, -2, -0.7, 0, 0.7, 2, 5], (count, 1)))[row]
    others = native.points(np.random.default_rng(0).uniform(-4, 4, (count, _TREND_POINTS)))
    points = np.repeat(others, len(own), axis=1)
    points[row] = np.tile(own, _TREND_POINTS)
    values = quantity.at(points)[0].reshape(_TREND_POINTS, -1)
    with np.errstate(invalid="ignore"):
        steps, noise = np.diff(values), 1e-12 * np.abs(values[:, 1:])
    return bool((steps > noise).any()), bool((steps < -noise).any())


class _Side:
    """A resistance (sign -1) or load effect (sign 1), and which way each variable is adverse."""

    def __init__(self, given: object, what: str, sign: int) -> None:
        self._quantity, self._what, self._sign = Quantity(given, what), what, sign
        problem = self._quantity.problem
        if is_coupled(problem) or parents_of(problem):
            kind = "correlated" if is_coupled(problem) else "conditional"
            raise InputError(
                f"the {what} has {kind} variables, and the method needs independent ones; "
                "use extreme_functions"
            )
        trends = {name: _trends(self._quantity, name) for name in self._quantity.names}
        self._adverse = {n: sign if t[0] else -sign for n, t in trends.items() if any(t)}
        self._mixed = [name for name, trend in trends.items() if all(trend)]
        self.used = list(self._adverse)
        if not self.used:
            raise InputError(f"the {what} does not change with any of its variables")
        self.warnings = [
            f"the {what} both rises and falls with {name!r}; the worse of its two fractiles was "
            "taken, and a value between them may be worse still"
            for name in self._mixed
        ]

    def design(self, p: float, at_bound: Sequence[str]) -> dict[str, Any]:
        """Return the design value, with the named variables at their favourable bounds."""
        each = p ** (1 / (len(self.used) - len(at_bound)))
        reach = dict.fromkeys(self.used, STANDARD.isf(each)) | dict.fromkeys(at_bound, -math.inf)
        adverse = dict(self._adverse)
        x, value = self._evaluate(adverse, reach)
        turned = True
        while turned:
            turned = False
            for name in self._mixed:
                trial = adverse | {name: -adverse[name]}
                if self._sign * ((other := self._evaluate(trial, reach))[1] - value) > 0:
                    adverse, (x, value), turned = trial, other, True
        point = dict(zip(self._quantity.names, x.tolist(), strict=True))
        words = {name: "upper" if way > 0 else "lower" for name, way in adverse.items()}
        return {
            "value": value,
            "values": {name: point[name] for name in self.used},
            "probabilities": dict.fromkeys(self.used, each) | dict.fromkeys(at_bound, 1.0),
            "sides": words | dict.fromkeys(at_bound, "favourable bound"),
        }

    def _evaluate(self, adverse: dict[str, int], reach: dict[str, float]) -> tuple[Floats, float]:
        names = self._quantity.names
        u = np.array([[adverse.get(name, 0) * reach.get(name, 0.0)] for name in names])
        x = self._quantity.compiled.native.points(u)
        for name, value in zip(names, x[:, 0], strict=True):
            if not math.isfinite(value):
                raise InputError(
                    f"{name!r} has no bound on its favourable side; give it a bounded "
                    "distribution, such as Truncated, or leave it out of always_present"
                )
        value = float(self._quantity.at(x)[0, 0])
        if not math.isfinite(value):
            point = dict(zip(names, x[:, 0].tolist(), strict=True))
            raise InputError(f"the {self._what} is undefined or not valid at {shown(point)}")
        return x[:, 0], value
