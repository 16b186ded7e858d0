"""What sizing and optimising need to know about an analysis and its sampling error."""

from __future__ import annotations

import math
import random
from typing import Any

from .._methods.analyze import analyze
from .._methods.options import sampling_options
from .._model.problem import Problem
from .._support.checks import finite
from .._support.errors import ConvergenceError, InputError
from ..results import AnalysisResult

# What a trial value may cause: an impossible problem, no answer, or a function's domain error.
NO_ANSWER = (ValueError, ArithmeticError, ConvergenceError)

# By the way of calling: the default cov, and the budget of a rough analysis.
_EFFORT = {"vector": (0.01, 2e6), "scalar": (0.02, 3e4)}
_FORMULA_EFFORT = (0.005, 2e6)
_ROUGH_COV = 0.05
# That of active learning's own default tolerance.
_SLOW_COV = 0.025


def index_error(result: Any) -> float:
    """Return the standard error of a result's beta, or 0 if it states none."""
    cov = getattr(result, "cov", None)
    if not cov or not (math.isfinite(cov) and math.isfinite(result.beta)):
        return 0.0
    # d beta = d pf / φ(beta), in logarithms since both underflow.
    error = math.log(cov) + math.log(result.pf) + result.beta**2 / 2
    return math.sqrt(math.tau) * math.exp(error)


class Sampling:
    """The precision and the seeds of one design run."""

    def __init__(
        self,
        problem: Problem,
        cov: float | None,
        seed: int | None,
        threads: int | None,
        *,
        slow: bool = False,
    ) -> None:
        _, seed, self.threads = sampling_options(None, seed, threads)
        compiled = problem._compiler.compile(sparing=slow)
        seed = compiled.seed(seed)
        self.seed = random.SystemRandom().getrandbits(32) if seed is None else seed
        self._seeds = random.Random(self.seed)
        # Searches share one seed, so that differences between designs are less noisy.
        self.common_seed = self.fresh_seed()
        default, self._budget = _EFFORT.get(compiled.calling, _FORMULA_EFFORT)
        default = _SLOW_COV if slow else default
        self.cov = default if cov is None else finite(cov, "cov")
        if not 0 < self.cov < 1:
            raise InputError(f"cov must be between 0 and 1, such as 0.01 for 1%, not {self.cov:g}")

    def fresh_seed(self) -> int:
        """Return a seed that no analysis of this run has had."""
        return self._seeds.getrandbits(48)

    def rough(self, problem: Problem, cov: float = _ROUGH_COV) -> AnalysisResult:
        """Analyse on a small budget, with the common seed."""
        return analyze(
            problem,
            max(cov, self.cov),
            seed=self.common_seed,
            max_evaluations=self._budget,
            threads=self.threads,
            progress=False,
        )

    def fresh(self, problem: Problem) -> AnalysisResult:
        """Analyse in full, independently of all before."""
        seed = self.fresh_seed()
        return analyze(problem, self.cov, seed=seed, threads=self.threads, progress=False)
