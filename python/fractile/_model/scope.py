"""What the analyses of one public call share: finished runs, workers and a budget."""

from __future__ import annotations

from collections.abc import Callable, Generator, Hashable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Protocol

from .._support.errors import ConvergenceError

Point = dict[str, float]
# Numbers and lists of numbers, by name.
Outputs = dict[str, Any]
# A run gives its outputs. A crash gives no outputs, and the error.
Attempt = Callable[[Point], tuple[Outputs, BaseException | None]]
# A point's place in its batch, and its attempt. The outputs are None for an error that is no crash.
Finished = tuple[int, Outputs | None, BaseException | None]
# By the values of the inputs, oldest first: the outputs of a run, or the error of a crash.
Ledger = dict[tuple[float, ...], Outputs | BaseException]


class Workers(Protocol):
    """Somewhere else to make runs."""

    def count(self) -> int:
        """Return how many runs can be made at once."""

    def run(
        self, attempt: Attempt, points: Sequence[Point], goes_on: Callable[[], bool]
    ) -> Generator[Finished, None, None]:
        """Yield the runs as they finish. Once `goes_on` is false, start no more."""


_current: ContextVar[Scope | None] = ContextVar("scope", default=None)


class Scope:
    """The runs of one call. It shares the ledgers, workers and budget of the scope it is made in.

    Attributes:
        runs: The runs really made.
        used: Those, and the ones that a store or a command's memory saved. A resumed call uses
            what the first attempt did, so plans that rest on this count repeat themselves.
        watch: Is told `used` whenever it grows.
    """

    def __init__(self, limit: int | None = None, *, alone: bool = False) -> None:
        outer = None if alone else _current.get()
        self._outer: tuple[Scope, ...] = () if outer is None else (outer, *outer._outer)
        self.ledgers: dict[Hashable, Ledger] = {} if outer is None else outer.ledgers
        self.workers: Workers | None = None if outer is None else outer.workers
        self.limit = limit
        self.runs = self.used = 0
        self.watch: Callable[[int], object] | None = None

    def left(self) -> int | None:
        """Return how many more runs can be planned, or None if there is no limit."""
        scopes = (self, *self._outer)
        return min((max(x.limit - x.used, 0) for x in scopes if x.limit is not None), default=None)

    def allow(self, count: int) -> None:
        """Refuse a batch that would exceed a budget."""
        for scope in (self, *self._outer):
            if scope.limit is not None and scope.runs + count > scope.limit:
                raise ConvergenceError(
                    f"there is no answer within max_evaluations={scope.limit}: {scope.runs} runs "
                    f"of the model were made, and the next step needs {count} more. Raise it; with "
                    "a store, no run is repeated"
                )

    def count(self, runs: int, recalled: int = 0) -> None:
        """Note runs that were made, and runs that were found."""
        for scope in (self, *self._outer):
            scope.runs += runs
            scope.used += runs + recalled
        for scope in (self, *self._outer):
            if scope.watch is not None:
                scope.watch(scope.used)


@contextmanager
def inside(scope: Scope | None) -> Iterator[None]:
    """Make scopes that are made meanwhile part of this one, or with None of none."""
    token = _current.set(scope)
    try:
        yield
    finally:
        _current.reset(token)
