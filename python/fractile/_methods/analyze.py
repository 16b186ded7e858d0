"""The analysis that chooses and checks methods."""

from __future__ import annotations

from .. import _core
from .._model.problem import Problem
from .._model.scope import Scope
from .._model.variants import checked
from .._parallel.executors import Executor
from .._support.checks import finite, whole
from .._support.errors import InputError
from .._support.progress import Report, reporting
from ..results import AnalysisResult
from .learning import Request, learned
from .options import MAX_EVALUATIONS, completed, prepared, sampling_options
from .table import listed_method

DEFAULT_COV = 0.01
# Finding out how a function can be called takes up to this many calls, each of which counts.
_FEWEST_EVALUATIONS = 30
# Half a 95% interval, in standard errors.
_Z_95 = 1.96


@listed_method(
    "cov",
    "seed",
    "threads",
    "max_evaluations",
    swept=("cov", "seed", "max_evaluations", "design_points"),
)
def analyze(
    problem: Problem,
    cov: float = DEFAULT_COV,
    *,
    seed: int | None = None,
    max_evaluations: float | None = None,
    threads: int | None = None,
    progress: bool | Report | None = None,
    executor: Executor | None = None,
) -> AnalysisResult:
    """Find the probability of failure, however small, choosing and checking the methods.

    This is the call to begin with. A likely failure is sampled plainly. For a rare one, failure
    regions are sought in several independent ways, and ``pf`` comes from a fresh sample over all of
    them. No method can rule out a region that is too small to hit and that the margin gives no hint
    of.

    A `Model`, an `external.Command`, and a Python function with fewer than 3,000 evaluations to
    spend go to `active_learning`, with 1.96 times ``cov`` as its tolerance.

    Args:
        problem: The variables and the limit state, as a `Problem`.
        cov: The largest standard error wanted, as a share of ``pf``, or of ``1 - pf`` if less.
        seed: Repeats a run, on any number of threads. The result records the one used.
        max_evaluations: A limit that is never exceeded. If it binds, the interval is wider and a
            warning says so.
        threads: How many threads to use; by default one for each core.
        progress: Whether to show a progress bar, or a function of ``(done, total)``.
        executor: A process pool or a Dask client, on which a Python model is run in parallel. A
            formula stays in this process.

    Returns:
        An `AnalysisResult`, with ``pf``, its 95% ``interval``, the index ``beta``, each variable's
        ``importance``, and any ``warnings``. Print it to read them, or write its ``report``.

    Example:
        >>> R, S = fr.Normal(mean=50, std=4), fr.Normal(mean=30, std=3)
        >>> tie = fr.Problem("R - S", {"R": R, "S": S})
        >>> result = fr.analyze(tie, seed=1)
        >>> round(result.beta, 1)  # (50 - 30) / √(4² + 3²)
        4.0
        >>> f"{result.pf:.0e}"
        '3e-05'
    """
    _, seed, threads = sampling_options(None, seed, threads)
    cov = finite(cov, "cov")
    budget = None
    if max_evaluations is not None:
        budget = whole(max_evaluations, "max_evaluations", _FEWEST_EVALUATIONS, MAX_EVALUATIONS)
    if suits_learning(checked(problem), budget):
        request = Request(tolerance_of(cov), budget, None, seed, threads)
        return learned(problem, request, progress, executor, "analyze")
    with reporting(progress) as report:
        compiled = prepared(problem, executor)
        seed = compiled.seed(seed)
        if compiled.runs and (left := Scope(limit=budget).left()) is not None:
            # Each point takes a run of every model.
            budget = left // len(compiled.runs)
        if budget is not None:
            budget = max(budget - compiled.evaluations, 0)
        answer = _core.analyze(compiled.native, cov, seed, budget, threads, report)
    return AnalysisResult(completed(answer, compiled))


def suits_learning(problem: Problem, budget: int | None) -> bool:
    """Tell, without calling anything, whether `analyze` goes to active learning."""
    if problem.calling == "trace" and not problem._compiler.has_runs:
        return False
    return _core.suits_learning(problem._compiler.draft.native, budget)


def tolerance_of(cov: float) -> float:
    """Return the tolerance of active learning that stands for a cov."""
    if cov <= 0:
        raise InputError(f"cov must be positive, such as 0.01 for 1%, not {cov}")
    return min(_Z_95 * cov, 0.99)
