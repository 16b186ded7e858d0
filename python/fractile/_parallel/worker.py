"""What runs on an executor's workers, and how its outcome travels back."""

from __future__ import annotations

import pickle
import time
import traceback
from collections.abc import Callable
from typing import Any, NamedTuple

from .._support.errors import FractileError
from .._support.pickling import dumps
from .._support.version import __version__

# A job takes a task's arguments. It returns what it has done, and the error that cut it short.
Job = Callable[..., tuple[Any, BaseException | None]]

_KEPT_JOBS = 4
_jobs: dict[str, Job] = {}


class Outcome(NamedTuple):
    """What became of a task."""

    value: Any = None
    error: BaseException | Raised | None = None
    seconds: float = 0.0


def perform(job: Job, arguments: tuple[Any, ...]) -> Outcome:
    """Do a task. Errors are returned, so that a future raises only if the executor has failed."""
    started = time.perf_counter()
    try:
        value, error = job(*arguments)
    except BaseException as raised:
        value, error = None, raised
    return Outcome(value, error, time.perf_counter() - started)


def perform_pickled(
    version: str, key: str, pickled: bytes | None, arguments: tuple[Any, ...]
) -> Outcome | None:
    """Do a task from another process, or return None if its job has yet to be sent here."""
    # Every version must keep this function's name and arguments, to get as far as this check.
    if version != __version__:
        raise FractileError(f"a worker has fractile {__version__}, and this process has {version}")
    job = _jobs.get(key)
    if job is None:
        if pickled is None:
            return None
        job = _jobs[key] = pickle.loads(pickled)
        for old in list(_jobs)[:-_KEPT_JOBS]:
            _jobs.pop(old, None)
    outcome = perform(job, arguments)
    if isinstance(outcome.error, BaseException):
        return outcome._replace(error=Raised(outcome.error))
    return outcome


class WorkerTraceback(Exception):
    """Shows where on a worker an exception was raised."""


class Raised:
    """An exception in a form that survives any executor's pickling."""

    def __init__(self, error: BaseException) -> None:
        self._trace = "".join(traceback.format_exception(error))
        self._notes = list(getattr(error, "__notes__", ()))
        kind, state = type(error), vars(error)
        # Pickle calls the class with `args`, which goes wrong if it has arguments of its own.
        forms = (error, _Bare(kind, error.args, state), _Bare(kind, (str(error),), {}))
        self._pickled = next(filter(None, (_faithful(form, error) for form in forms)), b"")

    def restored(self) -> BaseException:
        """Return the exception, with the worker's traceback as its cause."""
        try:
            error: BaseException = pickle.loads(self._pickled)
        except Exception:
            return FractileError(f"a worker raised an error that can't be pickled:\n{self._trace}")
        if self._notes:
            vars(error)["__notes__"] = self._notes
        error.__cause__ = WorkerTraceback(f"\n{self._trace}")
        return error


class _Bare:
    """Unpickles as an exception that was made without its ``__init__``."""

    def __init__(self, *parts: object) -> None:
        self._parts = parts

    def __reduce__(self) -> tuple[Any, ...]:
        return _bare, self._parts


def _bare(kind: type[BaseException], args: tuple[Any, ...], state: dict[str, Any]) -> BaseException:
    error = kind.__new__(kind)
    error.args = args
    vars(error).update(state)
    return error


def _faithful(form: object, error: BaseException) -> bytes | None:
    try:
        pickled = dumps(form)
        copy = pickle.loads(pickled)
        return pickled if type(copy) is type(error) and str(copy) == str(error) else None
    except Exception:
        return None
