"""The cheapest design that meets its targets, verified by simulation."""

from __future__ import annotations

import contextlib
import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from .._model.design_table import read_bounds, read_start
from .._model.parameter_formulas import read_constraints, read_term
from .._model.problem import Problem
from .._model.variants import checked
from .._parallel.executors import Executor
from .._support.checks import Floats, choice
from .._support.errors import ConvergenceError, InputError
from .._support.target import beta_of, pf_of, target_beta
from ..results import AnalysisResult, DesignedMode, OptimumResult
from ..results._provenance import in_words
from ._estimates import NO_ANSWER, Sampling, index_error
from ._optimize_models import Models, bounded, single_mode
from ._optimize_space import BRIEF, CERTAIN, HOPELESS, THOROUGH, Model, Space, shifted
from ._slow_search import Box, Move, SlowSearch, budgeted, is_slow
from ._stand_in import StandIn

_Formula = str | Callable[..., float]
_Target = float | Mapping[str, float] | None

_ROUNDS = 10
# Correlations are taken anew at most so often, until that moves the index by less than this.
_HOLDS, _SETTLED = 3, 0.01
# Where first order is off by more than this in beta, its slopes aren't trusted either.
_MISLEADING = 0.05
# With more parameters than this, sampled slopes would take many minutes. First order's are then
# kept up to a greater miss, at which they waste about 1% of the cost.
_MANY, _MISLEADING_FOR_MANY = 12, 0.3
# A slow model's design is not moved again to save less than this share of its cost.
_SAVING = 0.003


def optimize(
    problem: Problem,
    cost: _Formula,
    bounds: Mapping[str, tuple[float | None, float | None]],
    *,
    pf: _Target = None,
    beta: _Target = None,
    constraints: Sequence[_Formula] = (),
    failure_cost: float | _Formula | None = None,
    start: Mapping[str, float] | None = None,
    cov: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    max_evaluations: float | None = None,
    executor: Executor | None = None,
) -> OptimumResult:
    """Find the cheapest values of some parameters at which the true pf meets its target.

    The search is local, from a few starts: where there are several optima, try other ``start``s.

    Args:
        problem: The variables and the limit state, as a `Problem`.
        cost: A formula or function of the parameters and constants.
        bounds: ``(lower, upper)`` for each parameter to be chosen; None leaves a side open.
        pf: The largest probability of failure of the system, or of each mode by name.
        beta: The least reliability index, in place of ``pf``.
        constraints: Comparisons like ``"a <= 2*b"``, or functions that must be at least zero.
        failure_cost: A number, formula or function. ``cost + failure_cost * pf`` is then minimised,
            and the target is optional.
        start: Values to begin at, in place of the problem's own.
        cov: The coefficient of variation of the verifying simulation.
        seed: A whole number that repeats the run. The result records the one used.
        threads: How many threads to use; by default one for each core.
        max_evaluations: The most runs of a slow model in the whole call. With it, a plain function
            counts as slow too.
        executor: A process pool or a Dask client, which makes a slow model's runs in parallel.

    Returns:
        An `OptimumResult`, with the chosen ``values``, their ``cost``, and the ``pf`` and ``beta``
        that a simulation finds for them.

    Raises:
        ConvergenceError: No design was found that meets the targets and constraints.

    Example:
        >>> S = fr.Normal(mean=30, std=3)
        >>> post = fr.Problem("b * h - S", {"S": S}, parameters={"b": 5, "h": 8})
        >>> best = fr.design.optimize(post, "b + h", {"b": (1, 20), "h": (1, 20)}, beta=2, seed=1)
        >>> round(best.values["b"], 1), round(best.values["h"], 1)  # a square of 30 + 2 × 3
        (6.0, 6.0)
    """
    checked(problem)
    fixed = problem._fixed()
    names = list(fixed)
    limits = read_bounds(bounds, names)
    for name, value in read_start({} if start is None else start, limits).items():
        if not limits[name][0] <= value <= limits[name][1]:
            raise InputError(f"the start of {name!r}, {value:g}, is outside its bounds")
        fixed[name] = value
    if pf is None and beta is None and failure_cost is None:
        raise InputError("give a target as pf or as beta, or a failure_cost, or both")
    whole, by_mode = _targets(problem, pf, beta)
    loss = None if failure_cost is None else read_term(failure_cost, "failure_cost", names)
    slow = is_slow(problem, max_evaluations, executor)
    space = Space(
        fixed,
        limits,
        (read_term(cost, "cost", names), loss),
        read_constraints(constraints, names),
        np.array([whole, *by_mode.values()]),
        BRIEF if slow else THOROUGH,
    )
    labels = ["the system", *(f"mode {name!r}" for name in by_mode)]
    with budgeted(executor, max_evaluations) as scope:
        sampling = Sampling(problem, cov, seed, threads, slow=slow)
        if slow:
            rounds = SlowSearch(problem, list(by_mode), space, limits, sampling, scope)
            move = functools.partial(_cheaper, space, labels)
            x, (final, *of_modes), _, warnings = rounds.run(space.candidates()[0], move)
            method, evaluations, modes = "active_learning", scope.runs, {}
        else:
            models = Models(problem, space, list(by_mode), sampling)
            search = _Search(space, models, labels)
            x, (final, *of_modes) = search.run()
            modes = _modes(models, x, search.sampled, sampling, by_mode)
            method = "sampling" if search.sampled else "first_order"
            evaluations, warnings = models.evaluations, search.warnings
    for (name, target), result in zip(by_mode.items(), of_modes, strict=True):
        modes[name] = _mode(result, pf_of(target))
        warnings += [f"Mode {name!r}: {warning}" for warning in result.warnings]
    for name, value, *ends in zip(limits, x, space.lower, space.upper, strict=True):
        if value in ends and value not in limits[name]:
            raise ConvergenceError(f"the cost falls without end with {name}; give it both bounds")
    return OptimumResult(
        {
            "method": method,
            "pf": final.pf,
            "beta": final.beta,
            "evaluations": evaluations,
            "calling": final.calling,
            "warnings": (*warnings, *final.warnings),
            "values": space.values(x),
            "cost": space.cost(x),
            "expected_loss": space.loss(x, final.pf),
            "target_pf": pf_of(whole) if math.isfinite(whole) else None,
            "interval": final.interval,
            "modes": modes,
            "seed": sampling.seed,
            "analysis": final,
            "task": _task(cost, failure_cost, limits, constraints),
        }
    )


def _task(
    cost: _Formula,
    failure_cost: float | _Formula | None,
    limits: Mapping[str, tuple[float, float]],
    constraints: Sequence[_Formula],
) -> dict[str, str]:
    """Return what was asked for, as a report states it."""
    asked: dict[str, object] = {"cost to minimise": cost, "cost of a failure": failure_cost}
    for name, (lower, upper) in limits.items():
        sides = [f"at least {lower:g}"] * (lower > -math.inf)
        sides += [f"at most {upper:g}"] * (upper < math.inf)
        asked[f"bounds of {name}"] = ", ".join(sides) or "none"
    listed = constraints if isinstance(constraints, (list, tuple)) else [constraints]
    asked |= {f"constraint {number}": given for number, given in enumerate(listed, 1)}
    return {key: in_words(given) for key, given in asked.items() if given is not None}


def _targets(problem: Problem, pf: _Target, beta: _Target) -> tuple[float, dict[str, float]]:
    """Return the system's least index, -inf if it has none, and those of the modes."""
    given = beta if pf is None else pf
    if given is None:
        return -math.inf, {}
    if not isinstance(given, Mapping) or (pf is not None and beta is not None):
        return target_beta(pf, beta), {}
    if not (isinstance(problem.limit_state, Mapping) and given):
        raise InputError("targets by mode need modes with names; give the target as one number")
    return -math.inf, {
        choice(name, "mode", problem.limit_state): (
            target_beta(None, value) if pf is None else target_beta(value, None)
        )
        for name, value in given.items()
    }


def _mode(result: Any, target: float | None = None) -> DesignedMode:
    interval = getattr(result, "interval", None)
    return DesignedMode(
        {"pf": result.pf, "beta": result.beta, "interval": interval, "target_pf": target}
    )


def _modes(
    models: Models, x: Floats, sampled: bool, sampling: Sampling, targeted: Mapping[str, float]
) -> dict[str, DesignedMode]:
    """Return the modes' figures: first-order ones where those were found good, else sampled."""
    problem = models.problem(x)
    if not isinstance(problem.limit_state, Mapping):
        return {}
    if not sampled and len(problem.limit_state) > 1:
        return {name: _mode(mode) for name, mode in models.system(x).modes.items()}
    modes = {}
    for name in problem.limit_state:
        # A mode that can't be analysed alone, as one without variables, is left out.
        with contextlib.suppress(*NO_ANSWER):
            if name not in targeted:
                result = sampling.rough(single_mode(problem, name), 0.02)
                models.evaluations += result.evaluations
                modes[name] = _mode(result)
    return modes


def _infeasible(space: Space, labels: Sequence[str], x: Floats, indices: Floats) -> Exception:
    worst = int(np.argmin(indices - space.targets))
    return ConvergenceError(
        f"no design within the bounds and constraints was found to meet the target pf = "
        f"{pf_of(space.targets[worst]):.4g} of {labels[worst]}. The safest, "
        f"{space.describe(x)}, has pf = {pf_of(indices[worst]):.4g}. Widen the bounds or "
        "loosen the constraints; if pf no longer falls with size, reduce the scatter"
    )


def _cheaper(
    space: Space, labels: Sequence[str], x: Floats, stand_in: StandIn, box: Box, slack: Floats
) -> Move:
    """Move to the stand-in's cheapest design in the box, or else to its safest."""
    model = stand_in.fitted(x)
    is_safe = bool(np.all(model(x) >= space.targets - slack))
    y = space.cheapest(x, model, box)
    if space.broken(y) or np.any(model(y) < space.targets - slack):
        y = space.safest(x, model, box)
        if space.margin(y, model) < 0 and not is_safe:
            is_stuck = space.margin(y, model) < space.margin(x, model) + slack.max()
            return Move(y, False, _infeasible(space, labels, x, model(x)) if is_stuck else None)
        y = space.cheapest(y, model, box)
    total = space.total(x, model)
    return Move(y, is_safe and total - space.total(y, model) <= _SAVING * abs(total))


class _Search:
    """Optimises on a model, and corrects the model until a fresh simulation bears it out."""

    def __init__(self, space: Space, models: Models, labels: Sequence[str]) -> None:
        self._space, self._models, self._labels = space, models, labels
        self.sampled = False
        self.warnings: list[str] = []

    def run(self) -> tuple[Floats, list[AnalysisResult]]:
        space, models = self._space, self._models
        model = models.first_order
        starts = space.starts(model, climb=lambda x: space.safest(x, model))
        starts = [models.balanced(x) for x in starts if space.margin(x, model) >= 0]
        if len(starts) == 2 and np.all(abs(starts[1] - starts[0]) < 1e-3 * space.scale(starts[0])):
            starts.pop()
        ends = [self._descended(x) for x in starts]
        ends = [end for end in ends if space.accepts(*end)]
        guess, model = min(ends, key=lambda end: space.total(*end), default=(None, model))
        if guess is not None and not self._at_edge(guess, model):
            guess, model = self._matched(guess, model)
            if found := self._verify(guess, model):
                return found
        self.sampled = True
        return self._by_sampling(guess)

    def _descended(self, x: Floats) -> tuple[Floats, Model]:
        """Descend to first order, until the correlations that are held are those of the end."""
        space, models = self._space, self._models
        for _ in range(_HOLDS):
            model = models.near(x)
            x = space.cheapest(x, model)
            if abs(model(x)[0] - models.first_order(x)[0]) < _SETTLED:
                break
        return x, model

    def _matched(self, x: Floats, model: Model) -> tuple[Floats, Model]:
        """Correct the quick integration over the planes by the accurate one of `system`."""
        miss = self._models.by_system(x) - model(x)
        miss[0] *= self._space.minds_system
        if not 1e-6 < abs(miss).max() < 1:
            return x, model
        model = shifted(model, miss)
        return self._space.cheapest(x, model), model

    def _at_edge(self, x: Floats, model: Model) -> bool:
        """Tell whether the descent was stopped by something other than a target."""
        space = self._space
        if space.weighs_failure:
            cheap = space.candidates()[-1]
            return bool(model(x + (cheap - x) / 100)[0] == HOPELESS)
        if space.margin(x, model) < 0.01:
            return False
        cost = space.cost(x)
        return space.cost(space.cheapest(x, None)) < cost - 1e-6 * abs(cost)

    def _by_sampling(self, guess: Floats | None) -> tuple[Floats, list[AnalysisResult]]:
        space, models = self._space, self._models
        safe = space.starts(models.rough, climb=self._climb)[0]
        if space.margin(safe, models.rough) < 0 and space.margin(safe, models.sampled) < 0:
            raise self._infeasible(safe)
        close = guess is not None and abs(space.margin(guess, models.rough)) < 1
        x, surface, settled = models.follow_samples(guess if guess is not None and close else safe)
        if not (found := self._verify(x, surface)):
            # At a step no surface fits, but the safe side of it can still be found.
            settled, cheap = False, space.candidates()[-1]
            ends = [y for y in (x, safe) if space.margin(y, models.sampled) >= 0]
            if not space.weighs_failure:
                ends = [space.border(cheap, y, models.sampled) for y in ends]
            ends = [y for y in ends if not space.broken(y)]
            x = min(ends, key=lambda y: space.total(y, models.sampled), default=safe)
            found = x, models.verify(x)
            indices, errors = _measured(found[1])
            if space.broken(x) or np.any(indices < space.targets - 3 * errors):
                raise ConvergenceError(
                    f"no design was confirmed by simulation; the last, {space.describe(x)}, has "
                    f"pf = {found[1][0].pf:.4g}. Try another start or narrower bounds"
                )
        elif space.total(safe, models.sampled) < (total := space.total(found[0], models.sampled)):
            settled &= space.total(safe, models.sampled) > total - 0.01 * abs(total)
        if not settled:
            self.warnings.append(
                "The search did not settle, as happens where pf has steps. The design is verified, "
                "but a cheaper one may exist."
            )
        return found

    def _climb(self, x: Floats) -> Floats:
        """Raise the sampled margin."""
        space, models = self._space, self._models
        steps = space.scale(x) / 20
        for _ in range(8):
            if not HOPELESS < (margin := space.margin(x, models.rough)) < 0:
                break
            move = space.safest(x, models.surface(x, steps)) - x
            trials = [x + move * part for part in (1, 0.5, 0.2)]
            trials = [y for y in trials if not space.broken(y)]
            best = max(trials, key=lambda y: space.margin(y, models.rough), default=x)
            if space.margin(best, models.rough) < min(margin + 0.01, 0):
                break
            x = best
        return x

    def _infeasible(self, x: Floats) -> Exception:
        space, indices = self._space, self._models.sampled(x)
        if indices[0] == HOPELESS and self._models.last_error:
            return self._models.last_error
        return _infeasible(space, self._labels, x, indices)

    def _verify(self, x: Floats, model: Model) -> tuple[Floats, list[AnalysisResult]] | None:
        """Shift the model's indices until they agree with a simulation where that matters."""
        space = self._space
        # Together, the tests of all targets raise a false alarm once in twenty times.
        deviations = beta_of(0.025 / max(int(np.isfinite(space.targets).sum()), 1))
        shift, counts = np.zeros((2, len(space.targets)))
        corrected = shifted(model, shift)
        free = int(np.sum(space.upper > space.lower))
        misleading = _MISLEADING_FOR_MANY if free > _MANY else _MISLEADING
        # The whole system is the dearest to analyse, so without a say it waits for the last design.
        first = 0 if space.minds_system else 1
        for _ in range(_ROUNDS):
            try:
                results = self._models.verify(x, slice(first, None))
            except NO_ANSWER:
                return None
            expected = corrected(x)
            indices, errors = expected.copy(), np.zeros(len(expected))
            indices[first:], errors[first:] = _measured(results)
            noise = deviations * errors + 2e-4
            matters = (expected < space.targets + 0.01) | (indices < space.targets - noise)
            matters[0] |= space.weighs_failure and min(indices[0], expected[0]) < CERTAIN
            miss = indices - expected
            wrong = matters & ((abs(miss) > noise) | (indices < space.targets - noise))
            off = 0.0 if self.sampled else np.max(matters * (abs(miss + shift) - noise))
            if off > misleading:
                return None
            if not wrong.any():
                if space.broken(x):
                    return None
                # As many targets as parameters fix the design, whatever the slopes.
                if off > _MISLEADING and matters.sum() < free:
                    self.warnings.append(
                        f"First order is off by {off:.2f} in beta here, and the search followed "
                        "its slopes. The design is verified, but a slightly cheaper one may exist."
                    )
                return x, self._models.verify(x, slice(first)) + results
            # Misses that noise can explain are averaged; others replace what was known.
            counts[abs(miss) > 3 * noise] = 0
            counts += matters
            shift[matters] += miss[matters] / counts[matters]
            box = None
            if self.sampled:
                span = space.scale(x) / 10
                box = np.maximum(x - span, space.lower), np.minimum(x + span, space.upper)
            x = space.cheapest(x, corrected, box)
        return None


def _measured(results: Sequence[AnalysisResult]) -> tuple[Floats, Floats]:
    """Return the indices and their standard errors."""
    return bounded([r.beta for r in results]), np.array([index_error(r) for r in results])
