"""Hands ranges of numbered work to a user's executor, and gathers the results in order."""

from __future__ import annotations

import math
import os
import queue
import sys
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, Protocol

from .._support.checks import shown
from .._support.errors import FractileError, InputError
from .._support.pickling import dumps
from .._support.version import __version__
from .agreement import CHEAP_SECONDS, require_agreement
from .worker import Job, Outcome, Raised, perform, perform_pickled

# Long enough to hide a task's overhead, and short enough to stop soon when asked.
_TASK_SECONDS = 0.2
_GROWTH = 8
# Tasks in flight for each worker. This bounds the memory.
_LEAD = 4
# An adaptive Dask cluster asks for a worker for each 5 s of queued work. This many tasks are 13 s.
_DASK_LEAD = 64
# A job that pickles to more than this is sent only to workers that lack it.
_LARGE_BYTES = 50_000
# The workers assumed of an executor that doesn't tell.
_ASSUMED_WORKERS = 16
_RECOUNT_SECONDS = 2.0


class Executor(Protocol):
    """A `concurrent.futures.Executor`, a Dask client, or anything with their ``submit``."""

    def submit(self, function: Callable[[], Any], /) -> Any:
        """Return a future, which has the methods ``result`` and ``cancel``."""


def require_executor(executor: object) -> None:
    """Refuse what is no executor."""
    if isinstance(executor, type) or not callable(getattr(executor, "submit", None)):
        raise InputError(
            "executor must be a concurrent.futures executor, such as ProcessPoolExecutor(), or a "
            f"Dask Client, not {shown(executor)}"
        )
    if _is_a(executor, "distributed", "Client") and getattr(executor, "asynchronous", False):
        raise InputError("the Dask client is asynchronous; give one with asynchronous=False")


def count_workers(executor: Any) -> int:
    """Return how many tasks can run at once."""
    if _is_a(executor, "distributed", "Client"):
        count = sum(executor.nthreads().values())
    else:
        count = getattr(executor, "_max_workers", None)
    return count if isinstance(count, int) and count > 0 else _ASSUMED_WORKERS


def leaves_process(executor: object) -> bool:
    """Tell whether tasks may run in another process."""
    return not _is_a(executor, "concurrent.futures.thread", "ThreadPoolExecutor")


def _is_a(executor: object, module: str, name: str) -> bool:
    # Whoever has an instance has imported its module.
    return isinstance(executor, getattr(sys.modules.get(module), name, ()))


class Dispatcher:
    """One job on one executor. No result depends on how the work is cut into tasks."""

    def __init__(self, executor: Executor, job: Job, *, compared: bool = False) -> None:
        """With `compared`, the job gives arrays, and the first is checked against this process."""
        self._executor: Any = executor
        self._is_dask = _is_a(executor, "distributed", "Client")
        self._job = job
        in_process = not leaves_process(executor)
        self._pickled = None if in_process else _pickled(job)
        # An initializer is there to make the workers differ from this process.
        self._compares = compared and not (in_process or getattr(executor, "_initializer", None))
        cluster = getattr(executor, "cluster", None)
        self._is_adaptive = self._is_dask and bool(getattr(cluster, "_adaptive", None))
        self._started = time.monotonic()
        self._key = os.urandom(16).hex()
        self._submitted = 0
        self._size = 1
        self._workers = 1
        self._counted = -math.inf

    def gather(
        self, items: range, arguments: Callable[[int, int], tuple[Any, ...]], most: int | None
    ) -> Generator[Any, None, None]:
        """Yield the job's values for consecutive ranges. Closing this cancels pending tasks.

        Args:
            items: The numbers of the pieces of work.
            arguments: Gives the job's arguments for the items from one number up to another.
            most: The most items in a task, or None for one equal task for each worker.
        """
        pending: deque[tuple[Any, tuple[Any, ...], int]] = deque()
        first = items.start
        try:
            while pending or first < items.stop:
                with _blaming_the_executor():
                    workers = self._count_workers()
                    share = -(-len(items) // (workers * (_LEAD if self._is_adaptive else 1)))
                    size = share if most is None else min(self._size, most, -(-share // 2))
                    while first < items.stop and len(pending) < self._lead() * workers:
                        end = min(first + size, items.stop)
                        given = arguments(first, end)
                        is_early = self._submitted < _LEAD * workers
                        pending.append((self._submit(given, is_early), given, end - first))
                        first = end
                    outcome = self._await_first(pending)
                _, given, count = pending.popleft()
                if self._compares:
                    self._compare(given, outcome)
                fitting = count * _TASK_SECONDS / max(outcome.seconds, 1e-9)
                self._size = max(1, min(int(fitting), _GROWTH * count))
                if outcome.value is not None:
                    yield outcome.value
                if isinstance(outcome.error, Raised):
                    raise outcome.error.restored()
                if outcome.error is not None:
                    raise outcome.error
        finally:
            # From the last, or the workers would start each task just ahead of its cancelling.
            for future, _, _ in reversed(pending):
                with suppress(Exception):
                    future.cancel()

    def each(
        self, tasks: Sequence[tuple[Any, ...]], goes_on: Callable[[], bool]
    ) -> Generator[tuple[int, Any, BaseException | None], None, None]:
        """Yield each task's place, value and error as it finishes. Closing this cancels the rest.

        Once `goes_on` is false no task is started, and those under way are still awaited. One more
        than the workers can take is in flight, so that none waits and few are left to await.
        An adaptive cluster gets more, or it would not grow.
        """
        pending: dict[int, Any] = {}
        finished: queue.SimpleQueue[int] = queue.SimpleQueue()

        def submit(place: int, with_job: bool) -> None:
            future = pending[place] = self._submit(tasks[place], with_job)
            if hasattr(future, "add_done_callback"):
                future.add_done_callback(lambda _: finished.put(place))
            else:
                finished.put(place)

        first = 0
        try:
            while pending or (first < len(tasks) and goes_on()):
                with _blaming_the_executor():
                    workers = self._count_workers()
                    most = self._lead() * workers if self._is_adaptive else workers
                    while first < len(tasks) and len(pending) <= most and goes_on():
                        submit(first, self._submitted < _LEAD * workers)
                        first += 1
                    place = _next_of(finished)
                    outcome = pending.pop(place).result()
                    if outcome is None:
                        # The worker lacks the job.
                        submit(place, True)
                        continue
                    if not isinstance(outcome, Outcome):
                        raise TypeError(f"a future gave {shown(outcome)}, not its task's result")
                error = outcome.error
                yield place, outcome.value, error.restored() if isinstance(error, Raised) else error
        finally:
            for future in reversed(pending.values()):
                with suppress(Exception):
                    future.cancel()

    def _lead(self) -> int:
        """Return the tasks in flight for each worker. On Dask, a longer run queues more."""
        if not self._is_dask:
            return _LEAD
        return min(_LEAD + int((time.monotonic() - self._started) / _TASK_SECONDS), _DASK_LEAD)

    def _compare(self, given: tuple[Any, ...], outcome: Outcome) -> None:
        self._compares = False
        if outcome.value is not None and outcome.seconds < CHEAP_SECONDS:
            require_agreement(
                outcome.value,
                lambda: self._job(*given)[0],
                lambda: self._submit(given, True).result().value,
            )

    def _await_first(self, pending: deque[tuple[Any, tuple[Any, ...], int]]) -> Outcome:
        while not isinstance(outcome := pending[0][0].result(), Outcome):
            if outcome is not None:
                raise TypeError(f"a future gave {shown(outcome)}, not its task's result")
            # A worker lacks the job, and may have turned down later tasks too.
            for place, (future, given, count) in enumerate(list(pending)):
                if place == 0 or _was_turned_down(future):
                    pending[place] = (self._submit(given, True), given, count)
        return outcome

    def _submit(self, arguments: tuple[Any, ...], with_job: bool) -> Any:
        self._submitted += 1
        if self._pickled is None:
            return self._executor.submit(partial(perform, self._job, arguments))
        pickled = self._pickled if with_job or len(self._pickled) <= _LARGE_BYTES else None
        # Inside a partial, Dask does not search the arguments for keys and tasks of its own.
        task = partial(perform_pickled, __version__, self._key, pickled, arguments)
        if self._is_dask:
            return self._executor.submit(task, key=f"fractile-{self._key}-{self._submitted}")
        return self._executor.submit(task)

    def _count_workers(self) -> int:
        """Return how many tasks can run at once. A cluster may grow or shrink during a run."""
        if time.monotonic() > self._counted + _RECOUNT_SECONDS:
            self._workers = count_workers(self._executor)
            self._counted = time.monotonic()
        return self._workers


def _next_of(finished: queue.SimpleQueue[int]) -> int:
    # On Windows, Ctrl-C can't end a wait that has no time limit.
    while True:
        with suppress(queue.Empty):
            return finished.get(timeout=_TASK_SECONDS)


def _was_turned_down(future: Any) -> bool:
    return hasattr(future, "done") and future.done() and future.result() is None


def _pickled(job: Job) -> bytes:
    try:
        return dumps(job)
    except Exception as error:
        raise InputError(
            f"the problem can't be sent to the executor's workers ({error}); make what can't be "
            "pickled (such as open files, locks and connections) inside the function, or use a "
            "ThreadPoolExecutor"
        ) from error


@contextmanager
def _blaming_the_executor() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        raise FractileError(
            f"the executor failed, so there is no result ({type(error).__name__}: {error}). It "
            f"must be running, and its workers need fractile {__version__} and the modules that "
            "the limit state uses"
        ) from error
