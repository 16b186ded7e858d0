"""The samplers, which share their options and their kind of result."""

from __future__ import annotations

from functools import partial

from .. import _core
from .._model.problem import Problem
from .._parallel.distributed import sample_in_batches, suits_batches, with_spread_blocks
from .._parallel.executors import Executor, require_executor
from .._support.checks import choice, finite
from .._support.errors import InputError
from .._support.progress import Report, reporting
from ..results import SamplingResult
from .options import completed, prepared, sampling_options
from .table import listed_method

__all__ = [
    "directional_sampling",
    "importance_sampling",
    "line_sampling",
    "monte_carlo",
    "subset_simulation",
]

_DESIGNS = {
    "plain": "monte_carlo",
    "latin_hypercube": "latin_hypercube",
    "lhs": "latin_hypercube",
    "sobol": "sobol",
}
_sampler = partial(
    listed_method, "cov", "samples", "seed", "threads", swept=("samples", "cov", "seed")
)


@_sampler(variants=("latin_hypercube", "sobol"))
def monte_carlo(
    problem: Problem,
    method: str = "plain",
    *,
    samples: float | None = None,
    cov: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | Report | None = None,
    executor: Executor | None = None,
) -> SamplingResult:
    """Estimate ``pf`` by counting failures. It takes about ``1 / (pf * cov**2)`` samples.

    Args:
        problem: The variables and the limit state, as a `Problem`.
        method: ``"plain"``, ``"latin_hypercube"`` (or ``"lhs"``) or ``"sobol"``. The last two
            spread the points evenly, which helps with few variables and frequent failures.
        samples: How many points to draw; with ``cov``, the most to draw. With neither it is a
            million, or 100,000 for a function called with floats.
        cov: Stop when the standard error is this share of ``pf``.
        seed: Repeats a run, on any number of threads. The result records the one used.
        threads: How many threads to use; by default one for each core.
        progress: By default a long run shows a bar in a terminal or notebook. True or False forces
            that, and a function is called with ``(done, total)`` instead.
        executor: A `concurrent.futures` executor or a Dask client, to run a Python model or a large
            plain sample. The result is the same as without. ``threads`` is then for each task, and
            by default one.

    Returns:
        A `SamplingResult`, with ``pf``, its 95% ``interval`` and its ``cov``, and ``beta``. It also
        has the margin's moments and ``histogram``.

    Example:
        >>> R, S = fr.Normal(mean=40, std=4), fr.Normal(mean=30, std=3)
        >>> tie = fr.Problem("R - S", {"R": R, "S": S})
        >>> result = fr.monte_carlo(tie, samples=100_000, seed=1)
        >>> round(result.pf, 2), round(result.beta, 1)  # beta is (40 - 30) / √(4² + 3²)
        (0.02, 2.0)

    Reference:
        McKay, Beckman and Conover (1979) for Latin hypercubes; Joe and Kuo (2008) for the Sobol
        points.
    """
    design = _DESIGNS[choice(method, "method", tuple(_DESIGNS))]
    return _sample(problem, design, samples, cov, seed, threads, progress, executor)


@_sampler()
def importance_sampling(
    problem: Problem,
    method: str = "adaptive",
    *,
    samples: float | None = None,
    cov: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | Report | None = None,
    executor: Executor | None = None,
) -> SamplingResult:
    """Estimate ``pf`` from points drawn near the failure regions, by default to a cov of 1%.

    Args:
        problem: The variables and the limit state, as a `Problem`.
        method: ``"adaptive"`` (or ``"cross_entropy"``) fits a density to each region that can be
            found. ``"design_points"`` draws around all design points, which is cheaper to prepare
            and misses what a gradient search misses.
        samples: How many points to draw, after the regions are found; with ``cov``, the most.
        cov: Stop when the standard error is this share of ``pf``.
        seed: A whole number that repeats the run. The result records the one used.
        threads: How many threads to use; by default one for each core.
        progress: Whether to show a progress bar, or a function of ``(done, total)``.
        executor: A process pool or a Dask client, on which a Python model is run in parallel. A
            formula stays in this process.

    Returns:
        A `SamplingResult`, with ``pf``, its 95% ``interval`` and its ``cov``, and ``beta``.

    Example:
        >>> R, S = fr.Normal(mean=50, std=4), fr.Normal(mean=30, std=3)
        >>> tie = fr.Problem("R - S", {"R": R, "S": S})
        >>> round(fr.importance_sampling(tie, seed=1).beta, 1)  # (50 - 30) / √(4² + 3²)
        4.0

    Reference:
        Schuëller and Stix (1987); Rubinstein and Kroese (2004) for the cross-entropy method.
    """
    choice(method, "method", ("adaptive", "cross_entropy", "design_points"))
    sampler = method if method == "design_points" else "importance_sampling"
    return _sample(problem, sampler, samples, cov, seed, threads, progress, executor)


@_sampler()
def subset_simulation(
    problem: Problem,
    *,
    samples: float | None = None,
    cov: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | Report | None = None,
    executor: Executor | None = None,
) -> SamplingResult:
    """Estimate a small ``pf`` as a product of larger conditional probabilities.

    It needs no design point, and copes with steps and with many variables. It can miss a small
    region that neither the margin's values nor a widened sample lead to.

    Args:
        problem: The variables and the limit state, as a `Problem`.
        samples: How many points to draw after a pilot run; with ``cov``, the most.
        cov: Stop when the standard error is this share of ``pf``. With neither this nor ``samples``
            it is 2%, or 5% for a function called with floats.
        seed: A whole number that repeats the run. The result records the one used.
        threads: How many threads to use; by default one for each core.
        progress: Whether to show a progress bar, or a function of ``(done, total)``.
        executor: A process pool or a Dask client, on which a Python model is run in parallel. A
            formula stays in this process.

    Returns:
        A `SamplingResult`, with ``pf``, its 95% ``interval`` and its ``cov``, and ``beta``.

    Example:
        >>> R, S = fr.Normal(mean=50, std=4), fr.Normal(mean=30, std=3)
        >>> tie = fr.Problem("R - S", {"R": R, "S": S})
        >>> round(fr.subset_simulation(tie, seed=1).beta, 1)  # (50 - 30) / √(4² + 3²)
        4.0

    Reference:
        Au and Beck (2001).
    """
    return _sample(problem, "subset_simulation", samples, cov, seed, threads, progress, executor)


@_sampler()
def line_sampling(
    problem: Problem,
    *,
    samples: float | None = None,
    cov: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | Report | None = None,
    executor: Executor | None = None,
) -> SamplingResult:
    """Estimate ``pf`` along parallel lines that head for each failure region.

    It is best where the limit state is nearly flat, and slow where it is strongly curved in many
    variables. A short subset simulation checks the answer.

    Args:
        problem: The variables and the limit state, as a `Problem`.
        samples: How many lines to draw; with ``cov``, the most.
        cov: Stop when the standard error is this share of ``pf``. With neither this nor ``samples``
            it is 2%, or 5% for a function called with floats.
        seed: A whole number that repeats the run. The result records the one used.
        threads: How many threads to use; by default one for each core.
        progress: Whether to show a progress bar, or a function of ``(done, total)``.
        executor: A process pool or a Dask client, on which a Python model is run in parallel. A
            formula stays in this process.

    Returns:
        A `SamplingResult`, with ``pf``, its 95% ``interval`` and its ``cov``, and ``beta``.

    Example:
        >>> R, S = fr.Normal(mean=50, std=4), fr.Normal(mean=30, std=3)
        >>> tie = fr.Problem("R - S", {"R": R, "S": S})
        >>> round(fr.line_sampling(tie, seed=1).beta, 1)  # (50 - 30) / √(4² + 3²)
        4.0

    Reference:
        Koutsourelakis, Pradlwarter and Schuëller (2004).
    """
    return _sample(problem, "line_sampling", samples, cov, seed, threads, progress, executor)


@_sampler()
def directional_sampling(
    problem: Problem,
    *,
    samples: float | None = None,
    cov: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | Report | None = None,
    executor: Executor | None = None,
) -> SamplingResult:
    """Estimate ``pf`` along lines through the origin of standard space, in random directions.

    It suits any shape of limit state in a few variables, and slows down quickly beyond ten. A short
    subset simulation checks the answer.

    Args:
        problem: The variables and the limit state, as a `Problem`.
        samples: How many lines to draw; with ``cov``, the most.
        cov: Stop when the standard error is this share of ``pf``. With neither this nor ``samples``
            it is 2%, or 5% for a function called with floats.
        seed: A whole number that repeats the run. The result records the one used.
        threads: How many threads to use; by default one for each core.
        progress: Whether to show a progress bar, or a function of ``(done, total)``.
        executor: A process pool or a Dask client, on which a Python model is run in parallel. A
            formula stays in this process.

    Returns:
        A `SamplingResult`, with ``pf``, its 95% ``interval`` and its ``cov``, and ``beta``.

    Example:
        >>> R, S = fr.Normal(mean=50, std=4), fr.Normal(mean=30, std=3)
        >>> tie = fr.Problem("R - S", {"R": R, "S": S})
        >>> round(fr.directional_sampling(tie, seed=1).beta, 1)  # (50 - 30) / √(4² + 3²)
        4.0

    Reference:
        Bjerager (1988).
    """
    return _sample(problem, "directional_sampling", samples, cov, seed, threads, progress, executor)


def _sample(
    problem: Problem,
    method: str,
    samples: float | None,
    cov: float | None,
    seed: int | None,
    threads: int | None,
    progress: bool | Report | None,
    executor: Executor | None,
) -> SamplingResult:
    count, seed, threads = sampling_options(samples, seed, threads)
    if cov is not None and (cov := finite(cov, "cov")) <= 0:
        raise InputError(f"cov must be positive, such as 0.01 for 1%, not {cov}")
    if executor is not None:
        require_executor(executor)
    with reporting(progress) as report:
        compiled = prepared(problem)
        options = (count, cov, compiled.seed(seed), threads, report)
        if executor is not None and method == "monte_carlo" and suits_batches(compiled, count):
            answer = sample_in_batches(problem, compiled, executor, *options)
        else:
            if executor is not None:
                compiled = with_spread_blocks(compiled, executor)
            answer = _core.sample(compiled.native, method, *options)
    return SamplingResult(completed(answer, compiled))
