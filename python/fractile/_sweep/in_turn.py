"""A sweep whose cases are analysed one after another, since they share runs or a budget."""

from __future__ import annotations

import random
from collections.abc import Callable
from typing import Any

import numpy as np

from .._methods.analyze import analyze, suits_learning
from .._methods.learning import FEWEST_RUNS, Request, learned
from .._model.problem import Problem
from .._model.scope import Scope
from .._model.variants import random_names
from .._parallel.executors import Executor
from .._support.progress import Report
from ..results import AnalysisResult
from .cases import Cases

# Analyses a case within a budget.
_Analysis = Callable[[Problem, int | None], AnalysisResult]

# A second analysis of a case is worth its time only if it can add a batch of runs.
_FEWEST_MORE = 4


def sweep_in_turn(
    problem: Problem,
    cases: Cases,
    request: Request,
    cov: float | None,
    design_points: bool,
    scope: Scope,
    report: Report | None,
    executor: Executor | None,
) -> dict[str, Any]:
    """Return what `_core.sweep` would: by `analyze` if there is a cov, else by active learning."""
    seed = problem._compiler.draft.seed(request.seed)
    seed = random.SystemRandom().getrandbits(32) if seed is None else seed
    learns = cov is None or suits_learning(problem, request.budget)

    def analysis(case: Problem, budget: int | None) -> AnalysisResult:
        if cov is None or suits_learning(case, budget):
            return learned(case, request._replace(budget=budget, seed=seed), False, executor)
        options: dict[str, Any] = {"seed": seed, "threads": request.threads, "executor": executor}
        return analyze(case, cov, max_evaluations=budget, progress=False, **options)

    turns = _Turns(problem, cases, analysis, scope)
    count = cases.values.shape[1]
    for case in range(count):
        turns.take(case, _share(turns.left(), count - case, learns, case == 0))
        if report is not None:
            report(case + 1, count)
    # What the easy cases left goes to those that fell short, which now have all runs to learn from.
    short = [case for case, result in turns.results.items() if not result.converged]
    for place, case in enumerate(short if learns and count > 1 else ()):
        if (share := (turns.left() or 0) // (len(short) - place)) >= _FEWEST_MORE:
            turns.take(case, share)
    return {**turns.answer(design_points), "seed": seed}


def _share(left: int | None, cases: int, learns: bool, is_first: bool) -> int | None:
    """Return the budget of the next case. What it does not use goes to the others."""
    if left is None:
        return None
    if not learns:
        return left // cases
    # Every case learns from the runs before it, so the early ones need most.
    share = 2 * left // (cases + 1)
    return max(share, left // 2, min(left, FEWEST_RUNS)) if is_first else share


class _Turns:
    """The answers so far, and what they have cost."""

    def __init__(self, problem: Problem, cases: Cases, analysis: _Analysis, scope: Scope) -> None:
        self.results: dict[int, AnalysisResult] = {}
        self._problem = problem
        self._cases = cases
        self._analysis = analysis
        self._scope = scope
        self._reasons: dict[int, str] = {}
        self._evaluations = 0
        # The evaluations that the scope has not seen, since no runner made them.
        self._unseen = 0

    def left(self) -> int | None:
        left = self._scope.left()
        return None if left is None else max(left - self._unseen, 0)

    def take(self, case: int, budget: int | None) -> None:
        values = dict(zip(self._cases.names, self._cases.values[:, case].tolist(), strict=True))
        used = self._scope.used
        try:
            result = self._analysis(self._problem.with_parameters(**values), budget)
        except Exception as error:
            lines = [f"{type(error).__name__}: {error}", *getattr(error, "__notes__", ())]
            self._reasons[case] = "; ".join(lines)
            return
        # Without the surrogate, which many cases would fill the memory with.
        self.results[case] = AnalysisResult(result._data)
        self._evaluations += result.evaluations
        if result.runs is None:
            self._unseen += max(result.evaluations - (self._scope.used - used), 0)

    def answer(self, design_points: bool) -> dict[str, Any]:
        results = [self.results.get(case) for case in range(self._cases.values.shape[1])]

        def column(value: Callable[[AnalysisResult], float]) -> Any:
            return np.array([np.nan if x is None else value(x) for x in results], np.float64)

        def by_variable(field: str) -> dict[str, Any]:
            def of(name: str) -> Any:
                return column(lambda x: (getattr(x, field) or {}).get(name, np.nan))

            return {name: of(name) for name in random_names(self._problem) if design_points}

        numbers = {"": 0}
        texts = [
            self._reasons[case] if result is None else " ".join(result.warnings)
            for case, result in enumerate(results)
        ]
        codes = [numbers.setdefault(text, len(numbers)) for text in texts]
        callings = (result.calling for result in self.results.values())
        return {
            "beta": column(lambda x: x.beta),
            "pf": column(lambda x: x.pf),
            "converged": column(lambda x: x.converged) == 1,
            "extra": {
                "cov": column(lambda x: x.cov),
                "lower": column(lambda x: x.interval[0]),
                "upper": column(lambda x: x.interval[1]),
            },
            "design_point": by_variable("design_point"),
            "alpha": by_variable("alpha"),
            "message": np.array(codes, np.intp),
            "messages": list(numbers),
            "evaluations": self._evaluations,
            "calling": next(callings, "scalar"),
            "warnings": (),
        }
