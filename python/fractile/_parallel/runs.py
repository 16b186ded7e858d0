"""A slow model's runs on an executor, and the scope in which several analyses share them."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager

from .._model.scope import Attempt, Finished, Point, Scope, inside
from .._support.errors import FractileError
from .executors import Dispatcher, Executor, count_workers, require_executor


class ExecutorWorkers:
    """Makes one run a task, so that a batch keeps all workers busy.

    Attributes:
        failure: What went wrong with the executor itself, for callers that go on after errors.
    """

    def __init__(self, executor: Executor) -> None:
        require_executor(executor)
        self._executor = executor
        self.failure: FractileError | None = None
        self._last: tuple[Attempt, Dispatcher] | None = None

    def count(self) -> int:
        """Return how many runs can be made at once."""
        return count_workers(self._executor)

    def run(
        self, attempt: Attempt, points: Sequence[Point], goes_on: Callable[[], bool]
    ) -> Generator[Finished, None, None]:
        """Yield the runs as they finish. Once `goes_on` is false, start no more."""
        if self.failure is not None:
            raise self.failure
        try:
            if self._last is None or self._last[0] is not attempt:
                self._last = attempt, Dispatcher(self._executor, attempt)
            yield from self._last[1].each([(point,) for point in points], goes_on)
        except FractileError as error:
            self.failure = error
            raise

    def uses(self, executor: Executor) -> bool:
        """Tell whether these are that executor's workers."""
        return self._executor is executor


def workers_of(executor: Executor, scope: Scope) -> ExecutorWorkers:
    """Return an executor's workers: those that the scope has already, if they are the same."""
    known = scope.workers
    if isinstance(known, ExecutorWorkers) and known.uses(executor):
        return known
    return ExecutorWorkers(executor)


@contextmanager
def sharing(
    executor: Executor | None = None, max_evaluations: int | None = None
) -> Iterator[Scope]:
    """Let the analyses inside share a model's runs, an executor and a budget. It can be nested."""
    scope = Scope(max_evaluations)
    if executor is not None:
        scope.workers = workers_of(executor, scope)
    with inside(scope):
        yield scope
