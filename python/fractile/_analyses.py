"""The analyses: each checks its options, calls the native module and wraps the answer."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from . import _core
from ._checks import choice, finite, shown, whole
from ._distributed import with_spread_blocks
from ._errors import ConvergenceError, InputError
from ._executors import Executor, require_executor
from ._limit_state import Compiled
from ._origin import remembering
from ._problem import Problem
from ._progress import Report, reporting
from ._results import HasoferLindResult, IndexResult, MomentsResult

SEARCHES = ("all", "hypersphere", "directional_cosines", "successive_approach")
MOMENT_METHODS = ("quasi", "taylor", "simulation")

_MAX_SAMPLES = 10**15
_MAX_SEED = 2**64 - 1
_MAX_THREADS = 1024


@remembering
def form(
    problem: Problem,
    method: str = "all",
    *,
    start: Mapping[str, float] | None = None,
    executor: Executor | None = None,
) -> IndexResult:
    """Find the reliability index from the full distributions (first-order reliability method).

    ``pf`` is that of the tangent plane at the nearest design point. It can be far off when the
    limit state is curved or has several design points.

    Args:
        problem: The problem.
        method: ``"hypersphere"``, ``"directional_cosines"``, ``"successive_approach"``, or
            ``"all"`` to check them against each other from several starts.
        start: Values of some or all variables at which to begin.
        executor: Runs a Python model at a gradient's points in parallel; see `monte_carlo`.

    Raises:
        ConvergenceError: No design point was found.
    """
    return IndexResult(_index(problem, False, method, start, executor))


@remembering
def hasofer_lind(
    problem: Problem,
    method: str = "all",
    *,
    start: Mapping[str, float] | None = None,
    executor: Executor | None = None,
) -> HasoferLindResult:
    """Find the reliability index from means, deviations and correlations alone.

    ``pf`` takes the margin as normal, and ``pf_third_moment`` allows for its skew. Neither knows
    the distributions' tails. The arguments are those of `form`.
    """
    return HasoferLindResult(_index(problem, True, method, start, executor))


@remembering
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
        problem: The problem.
        method: ``"quasi"`` (first order at the means), ``"taylor"`` (up to fourth order in the
            deviations) or ``"simulation"``.
        samples: For simulation, as in `monte_carlo`.
        seed: Likewise.
        threads: Likewise.
        progress: Likewise.
        executor: As in `form`.
    """
    choice(method, "method", MOMENT_METHODS)
    if method != "simulation" and (samples is not None or threads is not None):
        raise InputError(f"samples and threads are for the method 'simulation', not {method!r}")
    count, seed, threads = _sampling_options(samples, seed, threads)
    with reporting(progress) as report:
        compiled = _compile(problem, executor)
        seed = compiled.seed(seed) if method == "simulation" else None
        answer = _core.moments(compiled.native, method, count, seed, threads, report)
    # Moments leave out infinite margins, which would make a crash look harmless.
    if any(runs.warnings() for runs in compiled.runs):
        raise ConvergenceError("a run crashed, so the margin has no moments; use a sampling method")
    return MomentsResult(_completed(answer, compiled))


def _index(
    problem: Problem,
    second_moment: bool,
    method: str,
    start: Mapping[str, float] | None,
    executor: Executor | None,
) -> dict[str, Any]:
    choice(method, "method", SEARCHES)
    values = _start(start)
    compiled = _compile(problem, executor)
    return _completed(_core.index(compiled.native, second_moment, method, values), compiled)


def _start(start: Mapping[str, float] | None) -> list[tuple[str, float]] | None:
    if start is None:
        return None
    if not (isinstance(start, Mapping) and all(isinstance(name, str) for name in start)):
        raise InputError(f"start must map names of variables to values, not {shown(start)}")
    return [(name, finite(value, f"the start of {name!r}")) for name, value in start.items()]


def _sampling_options(
    samples: float | None, seed: int | None, threads: int | None
) -> tuple[int | None, int | None, int | None]:
    return (
        None if samples is None else whole(samples, "samples", 1, _MAX_SAMPLES),
        None if seed is None else whole(seed, "seed", 0, _MAX_SEED),
        None if threads is None else whole(threads, "threads", 1, _MAX_THREADS),
    )


def _require_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(
            f"expected a Problem, not {shown(problem)}; make one with fractile.Problem, "
            "Problem.from_dict or fractile.load"
        )


def _compile(problem: Problem, executor: Executor | None = None) -> Compiled:
    _require_problem(problem)
    if executor is None:
        return problem._compile()
    require_executor(executor)
    return with_spread_blocks(problem._compile(), executor)


def _completed(answer: dict[str, Any], compiled: Compiled) -> dict[str, Any]:
    """Add to the native answer what happened before it, when functions were tried out."""
    answer["calling"] = compiled.calling
    answer["evaluations"] += compiled.evaluations
    answer["warnings"] = (*compiled.warnings, *answer["warnings"])
    return answer
