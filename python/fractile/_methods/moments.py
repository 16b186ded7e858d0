"""The moments of the margin."""

from __future__ import annotations

from .. import _core
from .._model.problem import Problem
from .._parallel.executors import Executor
from .._support.checks import choice
from .._support.errors import ConvergenceError, InputError
from .._support.progress import Report, reporting
from ..results import MomentsResult
from .options import (
    completed,
    prepared,
    sampling_options,
)
from .table import listed_method

MOMENT_METHODS = ("quasi", "taylor", "simulation")


@listed_method("samples", "seed", "threads", method_option="moments")
def moments(
    problem: Problem,
    method: str = "quasi",
    *,
    samples: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | Report | None = None,
    executor: Executor | None = None,
) -> MomentsResult:
    """Find the margin's mean, deviation and skew, and ``pf`` from a log-normal with those three.

    Three moments say little about a far tail, so a small ``pf`` is a rough guide only.

    Args:
        problem: The variables and the limit state, as a `Problem`.
        method: ``"quasi"`` (first order at the means), ``"taylor"`` (up to fourth order in the
            deviations) or ``"simulation"``.
        samples: How many points a simulation draws.
        seed: A whole number that repeats a simulation.
        threads: How many threads a simulation uses; by default one for each core.
        progress: Whether to show a progress bar, or a function of ``(done, total)``.
        executor: A process pool or a Dask client, on which a Python model is run at several points
            at once.

    Returns:
        A `MomentsResult`, with the margin's ``mean``, ``std`` and ``skew``, Cornell's index
        ``cornell``, and ``pf``.

    Example:
        >>> R, S = fr.Normal(mean=50, std=4), fr.Normal(mean=30, std=3)
        >>> tie = fr.Problem("R - S", {"R": R, "S": S})
        >>> margin = fr.moments(tie)
        >>> round(margin.mean, 3), round(margin.std, 3), round(margin.cornell, 3)
        (20.0, 5.0, 4.0)

    Reference:
        Cornell (1969); Tichý, Applied Methods of Structural Reliability (1993).
    """
    choice(method, "method", MOMENT_METHODS)
    if method != "simulation" and (samples is not None or threads is not None):
        raise InputError(f"samples and threads are for the method 'simulation', not {method!r}")
    count, seed, threads = sampling_options(samples, seed, threads)
    with reporting(progress) as report:
        compiled = prepared(problem, executor)
        seed = compiled.seed(seed) if method == "simulation" else None
        answer = _core.moments(compiled.native, method, count, seed, threads, report)
    # Moments leave out infinite margins, which would make a crash look harmless.
    if any(runs.warnings() for runs in compiled.runs):
        raise ConvergenceError("a run crashed, so the margin has no moments; use a sampling method")
    return MomentsResult(completed(answer, compiled))
