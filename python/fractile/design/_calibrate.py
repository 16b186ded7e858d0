"""Calibration of a code's factors over weighted design situations."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._distributions.base import _floats
from .._distributions.families import STANDARD
from .._model.file_form import by_name
from .._model.problem import Problem
from .._model.variants import checked
from .._parallel.runs import sharing
from .._support.checks import Floats, choice, positive, shown
from .._support.errors import ConvergenceError, InputError
from .._support.target import target_beta
from .._sweep.cases import read_cases
from .._sweep.sweep import SWEPT, sweep
from ..results import Calibration, Spread, SweepResult

# The search is in the factors' logarithms. A slight pull towards the given factors picks the
# nearest of equally good sets.
_PULL = 1e-3
_STEP = 1e-3
# Factors are not told apart if changing them together by 10% moves beta by under 0.002.
_FLAT = 0.02
# Differences of beta that are worth an error or a warning.
_MISS = 0.01
_CURVED = 0.1


class _Code:
    """Designs every situation by the rule, and analyses it."""

    def __init__(
        self, problem: Problem, situations: object, rule: object, names: list[str]
    ) -> None:
        constants = {k: v for k, v in problem.variables.items() if isinstance(v, float)}
        known = {**problem.parameters, **constants}
        cases = read_cases(problem, situations, (), 6)
        self.shape, count = cases.shape, cases.values.shape[1]
        self._problem = problem
        self._columns = dict(zip(cases.names, cases.values, strict=True))
        if not count or not np.isfinite(cases.values).all():
            raise InputError("situations must hold at least one case, and only finite numbers")
        formulas = by_name(rule, "rule")
        if not formulas:
            raise InputError("rule must give a formula for a parameter, as in {'A': 'gamma * N'}")
        for name in formulas:
            if choice(name, "parameter in rule:", known) in self._columns:
                raise InputError(f"{name!r} is set by both the rule and the situations; keep one")
            del known[name]
        for name in names:
            if name in problem.variables or name in problem.parameters:
                raise InputError(f"the factor {name!r} has a name that the problem uses; rename it")
        self._inputs = np.array([self._columns.get(k, np.full(count, v)) for k, v in known.items()])
        # Posing the inputs as variables lets the native module evaluate all situations at once.
        inputs = dict.fromkeys([*known, *names], STANDARD)
        self._rules = {}
        for name, formula in formulas.items():
            try:
                posed = Problem(formula, inputs, calling="scalar" if callable(formula) else None)
            except InputError as error:
                raise InputError(
                    f"the rule for {name!r} may use factors, parameters and constants: {error}"
                ) from None
            self._rules[name] = posed._compile().native

    def designs(self, logs: Floats) -> dict[str, Floats]:
        factors = np.repeat(np.exp(logs)[:, None], self._inputs.shape[1], axis=1)
        inputs = np.vstack([self._inputs, factors])
        return {name: rule.margins(inputs)[0] for name, rule in self._rules.items()}

    def analyse(self, logs: Floats, method: str) -> SweepResult:
        return sweep(self._problem, {**self._columns, **self.designs(logs)}, method)

    def require(self, logs: Floats, method: str) -> SweepResult:
        result = self.analyse(logs, method)
        if (missing := np.flatnonzero(~np.isfinite(result.beta))).size:
            raise ConvergenceError(
                f"with the factors {shown(np.exp(logs).round(4).tolist())}, situation "
                f"{missing[0] + 1} has no index: {result.reason[missing[0]]}"
            )
        return result


@sharing()
def calibrate(
    problem: Problem,
    situations: object,
    *,
    rule: Mapping[str, str | Callable[..., Any]],
    factors: Mapping[str, float],
    pf: float | None = None,
    beta: float | None = None,
    weights: ArrayLike | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    method: str = "form",
) -> Calibration:
    """Find the factors that minimise the weighted squares of beta's distance from a target.

    Args:
        problem: The problem.
        situations: Values of its parameters, as the cases of `sweep`.
        rule: The code's rule: for each parameter that a designer chooses, a formula or function
            of the factors and the other parameters.
        factors: The present factors by name, from which the search starts.
        pf: The target.
        beta: The target as an index.
        weights: How common each situation is; equal by default.
        bounds: The least and the greatest value of some factors.
        method: ``"form"``, ``"sorm"`` or ``"hasofer_lind"``.

    Raises:
        ConvergenceError: A situation has no index, or no factors bring beta to the target.
    """
    from scipy.optimize import least_squares

    checked(problem)
    target = target_beta(pf, beta)
    choice(method, "method", [name for name, used in SWEPT.items() if "search" in used])
    initial = {k: positive(v, f"factor {k!r}") for k, v in by_name(factors, "factors").items()}
    if not initial:
        raise InputError("factors must hold at least one factor with its present value")
    names, start = list(initial), np.log(list(initial.values()))
    code = _Code(problem, situations, rule, names)
    shares = _shares(weights, code.shape)
    roots = np.sqrt(shares)
    lower, upper = _log_bounds(bounds, names, start)
    before = code.require(start, method)

    def residuals(logs: Floats) -> Floats:
        misses = roots * (code.analyse(logs, method).beta - target)
        return np.concatenate([misses, _PULL * (logs - start)])

    def jacobian(logs: Floats) -> Floats:
        slopes = [
            code.require(logs + step, method).beta - code.require(logs - step, method).beta
            for step in _STEP * np.eye(len(names))
        ]
        return np.vstack([(roots * np.array(slopes) / (2 * _STEP)).T, _PULL * np.eye(len(names))])

    first = np.clip(start, lower, upper)
    code.require(first, method)
    fit = least_squares(
        residuals, first, jacobian, (lower, upper), ftol=1e-10, gtol=1e-12, max_nfev=500
    )
    if not fit.success:
        raise ConvergenceError("the factors did not settle in 500 steps; give bounds, or fewer")
    after = code.require(fit.x, method)
    found = dict(zip(names, np.exp(fit.x).tolist(), strict=True))
    held = np.minimum(fit.x - lower, upper - fit.x) < 1e-5
    counted = after.beta[shares > 0]
    if counted.min() > target + _MISS or counted.max() < target - _MISS:
        raise ConvergenceError(
            f"no factors reach beta = {target:.4g}: the best, {shown(found)}, give "
            f"{counted.min():.4g} to {counted.max():.4g}; check the bounds, and that the rule's "
            "factors can make the design safe enough"
        )

    warnings = [f"{name!r} is at a bound" for name, at in zip(names, held, strict=True) if at]
    undetermined = _undetermined(jacobian(fit.x)[: len(shares)], names)
    if undetermined:
        warnings.append(
            f"the situations do not determine {', '.join(undetermined)}: other values do as well, "
            "and those nearest to the given ones were taken; fix a factor or add unlike situations"
        )
    if method == "form":
        gaps = np.abs(code.analyse(fit.x, "sorm").beta - after.beta)
        if not (gaps < _CURVED).all():
            warnings.append(
                f"in some situations the second-order index is missing or over {_CURVED} from the "
                "first-order one; check the designs with analyze"
            )
    return Calibration(
        {
            "beta": target,
            "method": method,
            "factors": found,
            "initial": initial,
            "before": _spread(before.beta, shares),
            "after": _spread(after.beta, shares),
            "designs": {name: tuple(v.tolist()) for name, v in code.designs(fit.x).items()},
            "undetermined": undetermined,
            "warnings": [*warnings, *after.warnings],
        }
    )


def _shares(weights: ArrayLike | None, shape: tuple[int, ...]) -> Floats:
    given = _floats("weights", 1 if weights is None else weights)
    try:
        spread = np.broadcast_to(given, shape).ravel()
    except ValueError:
        raise InputError(f"weights has shape {given.shape}, and the situations {shape}") from None
    if not (np.isfinite(spread).all() and spread.min() >= 0 and spread.max() > 0):
        raise InputError("weights must be finite and not negative, and one must be above 0")
    return np.asarray(spread / spread.sum())


def _log_bounds(bounds: object, names: list[str], start: Floats) -> tuple[Floats, Floats]:
    lower, upper = start - np.log(100), start + np.log(100)
    for name, pair in by_name({} if bounds is None else bounds, "bounds").items():
        position = names.index(choice(name, "factor in bounds:", names))
        ends = _floats("bounds", pair)
        if ends.shape != (2,) or not 0 <= ends[0] < ends[1]:
            raise InputError(
                f"the bounds of {name!r} must be (least, greatest) with 0 <= least < greatest, not "
                f"{shown(pair)}; to fix a factor, write its value in the rule"
            )
        with np.errstate(divide="ignore"):
            lower[position], upper[position] = np.log(ends)
    return lower, upper


def _undetermined(slopes: Floats, names: list[str]) -> tuple[str, ...]:
    """Name the factors that take part in a direction along which no index changes."""
    squares, directions = np.linalg.eigh(slopes.T @ slopes)
    parts = np.linalg.norm(directions[:, squares < _FLAT**2], axis=1)
    return tuple(name for name, part in zip(names, parts, strict=True) if part > 0.05)


def _spread(betas: Floats, shares: Floats) -> Spread:
    mean = float(shares @ betas)
    return Spread(
        {
            "betas": tuple(betas.tolist()),
            "mean": mean,
            "std": float(np.sqrt(shares @ (betas - mean) ** 2)),
            "minimum": float(betas.min()),
            "maximum": float(betas.max()),
        }
    )
