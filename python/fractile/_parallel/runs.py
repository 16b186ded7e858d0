"""A slow model's runs on an executor, and the scope in which several analyses share them."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager

from .._model.scope import Attempt, Finished, Point, Scope, inside
from .executors import Dispatcher, Executor, count_workers, require_executor


class ExecutorWorkers:
    """Makes one run a task, so that a batch keeps all workers busy."""

    def __init__(self, executor: Executor) -> None:
        require_executor(executor)
        self.executor = executor
        self._last: tuple[Attempt, Dispatcher] | None = None

    def count(self) -> int:
        """Return how many runs can be made at once."""
        return count_workers(self.executor)

    def run(
        self, attempt: Attempt, points: Sequence[Point], goes_on: Callable[[], bool]
    ) -> Generator[Finished, None, None]:
        """Yield the runs as they finish. Once `goes_on` is false, start no more."""
        if self._last is None or self._last[0] is not attempt:
            self._last = attempt, Dispatcher(self.executor, attempt)
        return self._last[1].each([(point,) for point in points], goes_on)


@contextmanager
def sharing(
    executor: Executor | None = None, max_evaluations: int | None = None
) -> Iterator[Scope]:
    """Let the analyses inside share a model's runs, an executor and a budget. It can be nested."""
    scope = Scope(None if executor is None else ExecutorWorkers(executor), max_evaluations)
    with inside(scope):
        yield scope
