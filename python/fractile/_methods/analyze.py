"""The analysis that chooses and checks methods."""

from __future__ import annotations

from .. import _core
from .._model.problem import Problem
from .._parallel.executors import Executor
from .._support.checks import finite, whole
from .._support.progress import Report, reporting
from ..results import AnalysisResult
from .options import completed, prepared, sampling_options
from .table import listed_method

# Finding out how a function can be called takes up to this many calls, each of which counts.
_FEWEST_EVALUATIONS = 30


@listed_method("cov", "seed", "threads", "max_evaluations", swept=("cov", "seed", "design_points"))
def analyze(
    problem: Problem,
    cov: float = 0.01,
    *,
    seed: int | None = None,
    max_evaluations: float | None = None,
    threads: int | None = None,
    progress: bool | Report | None = None,
    executor: Executor | None = None,
) -> AnalysisResult:
    """Find the probability of failure, however small, choosing and checking the methods.

    A likely failure is sampled plainly. For a rare one, failure regions are sought in several
    independent ways, and ``pf`` comes from a fresh sample over all of them. No method can rule out
    a region that is too small to hit and that the margin gives no hint of.

    Args:
        problem: The problem.
        cov: The largest standard error wanted, as a share of ``pf``.
        seed: Repeats a run, on any number of threads. The result records the one used.
        max_evaluations: A limit that is never exceeded. If it binds, the interval is wider and a
            warning says so.
        threads: As in `monte_carlo`.
        progress: Likewise.
        executor: Likewise; it runs a Python model, and a formula stays in this process.
    """
    _, seed, threads = sampling_options(None, seed, threads)
    cov = finite(cov, "cov")
    budget = None
    if max_evaluations is not None:
        budget = whole(max_evaluations, "max_evaluations", _FEWEST_EVALUATIONS, 10**15)
    with reporting(progress) as report:
        compiled = prepared(problem, executor)
        seed = compiled.seed(seed)
        if budget is not None:
            budget = max(budget - compiled.evaluations, 0)
        answer = _core.analyze(compiled.native, cov, seed, budget, threads, report)
    return AnalysisResult(completed(answer, compiled))
