"""The three kinds of work for an executor: blocks of points, batches of samples, and cases."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._model.compiler import Compiled
from .._model.problem import Problem
from .._model.runner import Runner
from .._support.checks import Floats
from .._support.progress import Report
from .executors import Dispatcher, Executor, leaves_process
from .runs import workers_of

if TYPE_CHECKING:
    from .._core import _Run

_Margins = Callable[[Floats, list[float]], Floats]

# Limits on one task, which keep its answer to a few megabytes.
_MOST_POINTS = 16_384
_MOST_BATCHES = 2048
_MOST_CASES = 20_000
# A shorter run has too few batches to occupy the workers.
_FEWEST_BATCHED_SAMPLES = 100_000


def with_spread_blocks(compiled: Compiled, executor: Executor) -> Compiled:
    """Return the problem with its runs, and each block of points for a function, on the workers."""
    if compiled.scope is None or not compiled.callbacks:
        return compiled
    compiled.scope.workers = workers_of(executor, compiled.scope)
    variables, fixed, modes, *rest, models = compiled.arguments
    modes = [(name, _spread(mode, executor)) for name, mode in modes]
    models = [_spread(model, executor) for model in models]
    arguments: tuple[Any, ...] = (variables, fixed, modes, *rest, models)
    return compiled._replace(native=_core.Problem(*arguments))


def _spread(part: Any, executor: Executor) -> Any:
    """Return a mode or a model, with its function on the executor unless that is a runner."""
    if not callable(part[0]) or isinstance(part[0], Runner):
        return part
    return _in_parts(part[0], part[1], executor), *part[1:]


def _in_parts(function: _Margins, is_scalar: bool, executor: Executor) -> _Margins:
    dispatcher = Dispatcher(executor, partial(_evaluate, function), compared=True)

    def evaluate(points: Floats, fixed: list[float]) -> Floats:
        parts = dispatcher.gather(
            range(points.shape[1]),
            lambda first, end: (points[:, first:end], fixed),
            # A call with arrays may cost much the same for few points as for many.
            _MOST_POINTS if is_scalar else None,
        )
        with closing(parts):
            return np.hstack(list(parts)).ravel()

    return evaluate


def _evaluate(function: _Margins, points: Floats, fixed: list[float]) -> tuple[Floats, None]:
    # A row for each mode.
    return function(points, fixed).reshape(-1, points.shape[1]), None


class _Portable:
    """A compiled problem that can be pickled, so that no worker traces or checks it anew."""

    def __init__(self, problem: Problem, compiled: Compiled, threads: int | None) -> None:
        _, self._fixed, self._modes, *self._rest = compiled.arguments
        self._variables = list(problem._compiler.rows.items())
        # The executor has its own idea of how many cores to use.
        self._threads = threads or 1

    @cached_property
    def _native(self) -> _core.Problem:
        variables = [(name, law._spec()) for name, law in self._variables]
        return _core.Problem(variables, self._fixed, self._modes, *self._rest)

    def probe(self) -> tuple[Floats | None, None]:
        """Return the margins at a point off the medians, where a changed spread shows too."""
        try:
            point = self._native.points(np.linspace(0.3, 0.7, len(self._variables))[:, None])
            return self._native.margins(point), None
        except Exception:
            # The analysis may never come to this point.
            return None, None

    def tally(self, run: _Run, first: int, end: int) -> tuple[bytes, BaseException | None]:
        return _core.write_tallies(self._native, run, first, end, self._threads)

    def sweep(self, options: dict[str, Any], values: Floats) -> tuple[dict[str, Any], None]:
        return _core.sweep(self._native, values=values, threads=self._threads, **options), None


def _compare_workers(problem: Problem, compiled: Compiled, executor: Executor) -> None:
    """Refuse a problem that changes on its way to the workers. Formulas can't."""
    if compiled.callbacks and leaves_process(executor):
        dispatcher = Dispatcher(executor, _Portable(problem, compiled, 1).probe, compared=True)
        list(dispatcher.gather(range(1), lambda *_: (), 1))


def suits_batches(compiled: Compiled, samples: int | None) -> bool:
    """Tell whether plain Monte Carlo is better shared out in batches than in split blocks."""
    parts = [*(mode for _, mode in compiled.arguments[2]), *compiled.arguments[-1]]
    scalar = [part[1] for part in parts if callable(part[0])]
    is_short = samples is not None and samples < _FEWEST_BATCHED_SAMPLES
    return not scalar or not (any(scalar) or is_short)


def sample_in_batches(
    problem: Problem,
    compiled: Compiled,
    executor: Executor,
    samples: int | None,
    cov: float | None,
    seed: int | None,
    threads: int | None,
    report: Report | None,
) -> dict[str, Any]:
    """Run plain Monte Carlo, with the workers drawing and tallying its batches."""
    _compare_workers(problem, compiled, executor)
    dispatcher = Dispatcher(executor, _Portable(problem, compiled, threads).tally)
    with ExitStack() as stack:

        def order(run: _Run, first: int, end: int) -> Any:
            tallies = dispatcher.gather(
                range(first, end), lambda *ends: (run, *ends), _MOST_BATCHES
            )
            return stack.enter_context(closing(tallies))

        return _core.merge_tallies(compiled.native, samples, cov, seed, report, order)


def sweep_in_chunks(
    problem: Problem,
    compiled: Compiled,
    executor: Executor,
    values: Floats,
    options: dict[str, Any],
    threads: int | None,
    report: Report | None,
) -> dict[str, Any]:
    """Run a sweep, with the workers solving its cases. ``options`` are those of `_core.sweep`."""
    count = values.shape[1]
    options = {**options, "progress": None, "whole": count}
    # A sweep of no cases checks the options, names the columns, and draws the seed for all.
    answer = _core.sweep(compiled.native, values=values[:, :0], threads=threads, **options)
    options["seed"] = answer["seed"]
    for table, key in _columns(answer):
        table[key] = np.empty(count, table[key].dtype)
    _compare_workers(problem, compiled, executor)
    numbers = {"": 0}
    job = partial(_Portable(problem, compiled, threads).sweep, options)
    chunks = Dispatcher(executor, job).gather(
        range(count), lambda first, end: (values[:, first:end],), _MOST_CASES
    )
    done = 0
    with closing(chunks):
        for chunk in chunks:
            own = [numbers.setdefault(text, len(numbers)) for text in chunk["messages"]]
            chunk["message"] = np.array(own)[chunk["message"]]
            cases = slice(done, done + len(chunk["pf"]))
            for (whole, key), (part, _) in zip(_columns(answer), _columns(chunk), strict=True):
                whole[key][cases] = part[key]
            answer["evaluations"] += chunk["evaluations"]
            done = cases.stop
            if report is not None:
                report(done, count)
    return {**answer, "messages": list(numbers)}


def _columns(record: dict[str, Any]) -> list[tuple[dict[str, Any], str]]:
    """Return each array of a sweep's answer, as the mapping that holds it and its key there."""
    tables = [record, *(value for value in record.values() if isinstance(value, dict))]
    return [(table, key) for table in tables for key in table if isinstance(table[key], np.ndarray)]
