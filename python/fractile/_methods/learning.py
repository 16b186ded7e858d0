"""Active learning: the analysis of a model that is too slow to sample."""

from __future__ import annotations

import random
import weakref
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._model.compiler import Compiled
from .._model.functions import ModesFound
from .._model.problem import Problem
from .._model.programs import Program
from .._model.runner import Runner
from .._model.scope import Scope
from .._model.variants import checked, modes_of
from .._parallel.distributed import with_spread_blocks
from .._parallel.executors import Executor
from .._parallel.runs import sharing
from .._support.checks import Floats, finite, whole
from .._support.errors import ConvergenceError, InputError
from .._support.printing import figure
from .._support.progress import Report, annotate, reporting
from .._support.version import __version__
from ..results import AnalysisResult
from .options import MAX_EVALUATIONS, completed, sampling_options
from .table import listed_method

DEFAULT_TOLERANCE = 0.05
# These two are the native module's own limits.
FEWEST_RUNS = 10
_LARGEST_BATCH = 256
# Smaller batches save hardly any runs, and cost more fits.
_DEFAULT_BATCH = 4

_surrogates: dict[int, _core.Surrogate] = {}


class Request(NamedTuple):
    """The checked options of `active_learning`."""

    tolerance: float
    budget: int | None
    batch: int | None
    seed: int | None
    threads: int | None


@listed_method(
    "max_evaluations",
    "tolerance",
    "batch",
    "seed",
    "threads",
    swept=("max_evaluations", "tolerance", "batch", "seed", "design_points"),
)
def active_learning(
    problem: Problem,
    *,
    max_evaluations: float | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    batch: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | Report | None = None,
    executor: Executor | None = None,
) -> AnalysisResult:
    """Find the probability of failure of a slow model from about a hundred runs.

    A Gaussian process is learned for each output, from runs placed where the sign of the margin is
    in doubt. The interval includes its error. Runs in the model's store are used as well.

    Args:
        problem: The problem, best with a `Model` or an `external.Command`. A plain function is
            called with floats, and a formula is treated as a black box.
        max_evaluations: The most runs to make; by default 200, and 10 more for each variable.
        tolerance: Stop once the 95% interval lies within this share of ``pf``.
        batch: How many runs are chosen at a time; by default 4, or the executor's workers if they
            are more. The result depends on it.
        seed: Repeats a run. The result records the one used.
        threads: How many threads work on the surrogate; by default one for each core.
        progress: Whether to show a progress bar, or a function of ``(done, total)``. It counts
            runs.
        executor: A process pool or a Dask client, which makes the runs of a batch in parallel.

    Returns:
        An `AnalysisResult`, as from `analyze`, with the ``runs`` made and the ``history`` of the
        estimate.

    Example:
        >>> bar = fr.Model(lambda N, A: N / A, outputs=["stress"])  # stands for a slow solver
        >>> N, fy = fr.Normal(mean=60, std=6), fr.Normal(mean=45, std=4)
        >>> problem = fr.Problem("fy - stress", {"N": N, "fy": fy, "A": 2}, model=bar)
        >>> result = fr.active_learning(problem, max_evaluations=40, seed=1)
        >>> round(result.beta, 1), result.runs <= 40  # (45 - 30) / √(4² + 3²)
        (3.0, True)

    Reference:
        Echard, Gayton and Lemaire (2011), Structural Safety 33, 145-154.
    """
    request = read_request(tolerance, max_evaluations, batch, seed, threads)
    return learned(checked(problem), request, progress, executor)


def read_request(
    tolerance: float,
    max_evaluations: float | None,
    batch: int | None,
    seed: int | None,
    threads: int | None,
) -> Request:
    """Check the options."""
    _, seed, threads = sampling_options(None, seed, threads)
    budget = None
    if max_evaluations is not None:
        budget = whole(max_evaluations, "max_evaluations", FEWEST_RUNS, MAX_EVALUATIONS)
    batch = None if batch is None else whole(batch, "batch", 1, _LARGEST_BATCH)
    if not 0 < (tolerance := finite(tolerance, "tolerance")) < 1:
        raise InputError(f"tolerance must lie between 0 and 1, as 0.05 for 5%, not {tolerance:g}")
    return Request(tolerance, budget, batch, seed, threads)


def surrogate_of(result: AnalysisResult) -> _core.Surrogate | None:
    """Return what an analysis learned. A saved or pickled result has nothing."""
    return _surrogates.get(id(result))


def learned(
    problem: Problem,
    request: Request,
    progress: bool | Report | None,
    executor: Executor | None,
    method: str = "active_learning",
) -> AnalysisResult:
    """Analyse by active learning. Inside a scope, the budget is at most what that has left."""
    with reporting(progress, "runs") as report, sharing(executor, request.budget) as scope:
        left, workers = scope.left(), scope.workers.count() if scope.workers else 1
        compiled = problem._compiler.compile(sparing=True)
        seed = compiled.seed(request.seed)
        request = request._replace(
            budget=left,
            batch=request.batch or min(max(_DEFAULT_BATCH, workers), _LARGEST_BATCH),
            seed=random.SystemRandom().getrandbits(32) if seed is None else seed,
        )
        lesson = _Lesson(request, scope, report, executor)
        answer = lesson.answer(problem, compiled, _key(problem, request))
    surrogate = answer.pop("surrogate")
    result = AnalysisResult({**answer, "method": method})
    if method == "active_learning":
        result._data["settled"] = {"batch": request.batch}
    _surrogates[id(result)] = surrogate
    weakref.finalize(result, _surrogates.pop, id(result), None)
    return result


class _Lesson(NamedTuple):
    """One analysis, which starts again if a function's first runs show it to be of another kind."""

    request: Request
    scope: Scope
    report: Report | None
    executor: Executor | None

    def answer(self, problem: Problem, compiled: Compiled, key: str) -> dict[str, Any]:
        earlier = None
        try:
            earlier = _earlier(compiled, key)
            return self._learn(compiled, earlier)
        except ModesFound as found:
            compiler = problem._compiler.with_modes(found.names, found.evaluations)
            compiled = compiler.compile(sparing=True)
            # The runs just made are not earlier ones: the same seed asks for them again.
            return self._learn(compiled, _earlier(compiled, key) if earlier is None else [])
        except Exception:
            plain = [
                x for x in compiled.callbacks if isinstance(x, Runner) and x not in compiled.runs
            ]
            if problem.calling is not None or not any(x.has_only_crashed() for x in plain):
                raise
            # A function that fails at once with floats may need arrays.
            tried = problem._compile()
            if tried.calling == "scalar" and len(tried.callbacks) == 1:
                raise
        tried = tried._replace(evaluations=tried.evaluations + self.scope.runs)
        return self._learn(tried, _earlier(tried, key))

    def _learn(self, compiled: Compiled, earlier: list[tuple[Floats, Floats]]) -> dict[str, Any]:
        tolerance, budget, batch, seed, threads = self.request
        if budget is not None:
            # Each point takes a run of every model.
            budget = max(budget - compiled.evaluations, 0) // max(len(compiled.runs), 1)
            if budget + min((len(inputs) for inputs, _ in earlier), default=0) < FEWEST_RUNS:
                raise ConvergenceError(
                    f"max_evaluations leaves {budget} runs for this analysis, and it needs at "
                    f"least {FEWEST_RUNS}; raise it"
                )
        if self.executor is not None:
            compiled = with_spread_blocks(compiled, self.executor)
        follow, observe = self._followers(compiled, budget)
        answer = _core.active_learning(
            compiled.native, tolerance, budget, batch or 1, seed, threads, earlier, follow, observe
        )
        return completed(answer, compiled)

    def _followers(
        self, compiled: Compiled, budget: int | None
    ) -> tuple[Report | None, Callable[[int, float, tuple[float, float]], None] | None]:
        """Return the functions that show the count of runs, and the estimate."""
        report = self.report
        if report is None:
            return None, None

        def observe(_: int, pf: float, interval: tuple[float, float]) -> None:
            annotate(report, f"pf {figure(pf, 3)} ({' to '.join(figure(x, 3) for x in interval)})")

        if not any(isinstance(callback, Runner) for callback in compiled.callbacks):
            return report, observe
        # The native module counts whole batches, and a runner each run.
        points = 200 + 10 * len(compiled.native.active()) if budget is None else budget
        total = points * max(len(compiled.runs), 1)
        self.scope.watch = lambda used: report(used, total)
        return None, observe


def _earlier(compiled: Compiled, key: str) -> list[tuple[Floats, Floats]]:
    nothing = np.empty((0, 0)), np.empty((0, 0))
    # A field is learned over its terms, and runs are kept by its values.
    has_field = any("#" in row for row in compiled.rows or ())
    return [
        x.earlier(key) if isinstance(x, Runner) and not has_field else nothing
        for x in compiled.callbacks
    ]


def _key(problem: Problem, request: Request) -> str:
    """Return what decides the points of an analysis, in words that are the same in any process."""

    def words(part: object) -> object:
        if isinstance(part, Program):
            return part._formula()
        return getattr(part, "__name__", type(part).__name__) if callable(part) else part

    definition = {
        **problem._definition,
        "limit_state": {name: words(mode) for name, mode in modes_of(problem).items()},
        "valid": words(problem.valid),
        "model": None,
        "name": None,
    }
    return repr((definition, request._replace(threads=None), __version__))
