"""`Model`: a slow Python function with many outputs."""

from __future__ import annotations

import contextlib
import functools
import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from .._support.checks import choice, is_number, shown, whole
from .._support.errors import InputError
from .functions import Arguments, add_note, described
from .programs import MOST_ENTRIES, Program, check_output_names, output_value
from .rows import spread
from .runner import ON_ERROR, Shapes, Task
from .scope import Outputs, Point


class Model(Program):
    """A slow function, such as a finite-element analysis, whose outputs a problem's modes use.

    It is called with floats, once for each distinct input, and never as a trial.

    Args:
        function: Its arguments are named after variables and parameters. It returns a mapping of
            numbers and arrays, a tuple in the order of ``outputs``, or its only output.
        outputs: The size of each output by name, where 1 is a number; or the names of numbers.
        store: An SQLite file that keeps finished runs, so that no later call repeats one.
        on_error: What an exception in the function does: ``"raise"`` it, count the run as a failure
            (``"fail"``), or leave it to the problem's ``undefined`` (``"undefined"``).
        version: A label for what a store can't see, such as the data that the function reads.

    Example:
        >>> bar = fr.Model(lambda N, A: {"stress": N / A}, outputs=["stress"])
        >>> N, fy = fr.Normal(mean=60, std=6), fr.Normal(mean=50, std=4)
        >>> problem = fr.Problem("fy - stress", {"N": N, "fy": fy, "A": 2}, model=bar)
        >>> round(fr.form(problem).beta, 2)  # (50 - 30) / √(4² + 3²)
        4.0
    """

    __module__ = "fractile"

    def __init__(
        self,
        function: Callable[..., Any],
        outputs: Mapping[str, int] | Sequence[str],
        *,
        store: str | os.PathLike[str] | None = None,
        on_error: str = "raise",
        version: str | None = None,
    ) -> None:
        if not callable(function) or isinstance(function, Program):
            raise InputError(f"a Model needs a Python function, not {shown(function)}")
        if not (version is None or isinstance(version, str)):
            raise InputError(f"version must be text, not {shown(version)}")
        self._function = function
        self._outputs = _shapes(outputs)
        self._store = None if store is None else _path(store)
        self._on_error = choice(on_error, "value of on_error", ON_ERROR)
        self._version = version
        # Read now, since the file may be edited later, or be absent where a pickle is opened.
        self._source = None if store is None else _source(function)

    def run(self, /, **values: Any) -> dict[str, Any]:
        """Run the function at one point, to try it.

        An exception is raised, whatever ``on_error`` is.

        Args:
            **values: A number for each input by name, or a sequence for an array.

        Returns:
            The outputs by name.

        Example:
            >>> fr.Model(lambda N, A: N / A, outputs=["stress"]).run(N=60, A=2)
            {'stress': 30.0}
        """
        return self._outputs_at(spread(values))

    def to_dict(self) -> dict[str, Any]:
        """Refuse, since a problem file holds no Python.

        Raises:
            InputError: Always. Pickle the problem instead.

        Example:
            >>> fr.Model(lambda N: 2 * N, outputs=["M"]).to_dict()
            Traceback (most recent call last):
            fractile.InputError: a problem with a Model has no file form; pickle it
        """
        raise InputError("a problem with a Model has no file form; pickle it")

    def _task(self, names: Sequence[str]) -> Task:
        arguments = Arguments(self._function, "the model", names)
        store = None
        if self._store is not None:
            from .store import Store, fingerprint

            parts = {
                "function": self._source,
                "inputs": sorted(arguments.inputs),
                "outputs": dict(self._outputs),
                "version": self._version,
            }
            store = Store(self._store, fingerprint(parts))
        attempt = functools.partial(_attempt, arguments, self._outputs)
        return Task(self, arguments.inputs, self._outputs, attempt, self._on_error, store=store)

    def _definition(self) -> tuple[object, ...]:
        return self._function, self._outputs, self._store, self._on_error, self._version

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Model):
            return NotImplemented
        return self._definition() == other._definition()

    def __hash__(self) -> int:
        return hash(tuple(self._outputs))

    def __repr__(self) -> str:
        name = getattr(self._function, "__name__", type(self._function).__name__)
        given = {
            "outputs": {output: size or 1 for output, size in self._outputs},
            "store": self._store,
            "on_error": None if self._on_error == "raise" else self._on_error,
            "version": self._version,
        }
        options = (f"{key}={value!r}" for key, value in given.items() if value is not None)
        return f"Model({name}, {', '.join(options)})"


def _attempt(
    arguments: Arguments, shapes: Shapes, point: Point
) -> tuple[Outputs, BaseException | None]:
    try:
        returned = arguments.call_at(point)
    except Exception as error:
        add_note(error, f"the model raised this at {described(point)}")
        return {}, error
    try:
        return _read(returned, shapes), None
    except InputError as error:
        raise InputError(f"{error} (at {described(point)})") from None


def _read(returned: object, shapes: Shapes) -> Outputs:
    """Return the declared outputs out of what the function returned."""
    names = [name for name, _ in shapes]
    if isinstance(returned, Mapping):
        if lacking := [name for name in names if name not in returned]:
            raise InputError(f"the model returned no {lacking[0]!r}, only {shown(list(returned))}")
        values = [returned[name] for name in names]
    elif isinstance(returned, tuple) and len(returned) == len(names):
        values = list(returned)
    elif len(names) == 1:
        values = [returned]
    else:
        raise InputError(
            f"the model returned {shown(returned)}; it must return a mapping with the keys "
            f"{shown(names)}, or a tuple in that order"
        )
    return {
        name: output_value(value, name, size, f"outputs={{{name!r}: %d}}")
        for (name, size), value in zip(shapes, values, strict=True)
    }


def _shapes(outputs: object) -> Shapes:
    if not (isinstance(outputs, (Mapping, list, tuple)) and outputs):
        raise InputError(
            "outputs must be a list of names, or sizes by name as in {'w': 1, 'stress': 23}, "
            f"not {shown(outputs)}"
        )
    check_output_names(list(outputs))
    given = outputs if isinstance(outputs, Mapping) else dict.fromkeys(outputs, 1)
    sizes = {k: whole(n, f"the size of output {k!r}", 1, MOST_ENTRIES) for k, n in given.items()}
    return [(name, None if size == 1 else size) for name, size in sizes.items()]


def _path(store: object) -> str:
    path = os.fsdecode(store) if isinstance(store, (str, os.PathLike)) else ""
    if not path or "\0" in path:
        raise InputError(f"store must be a path, not {shown(store)}")
    return os.path.abspath(path)


def _source(function: Any) -> str:
    """Return what can be seen of a function: its text, or else its compiled code."""
    if isinstance(function, functools.partial):
        given = [*enumerate(function.args), *sorted(function.keywords.items())]
        plain = [(key, _plain(value)) for key, value in given]
        return f"{_source(function.func)}\n{plain}"
    function = inspect.unwrap(function)
    if not (inspect.isroutine(function) or inspect.isclass(function)):
        function = type(function).__call__
    with contextlib.suppress(OSError, TypeError):
        return inspect.getsource(function)
    code = getattr(function, "__code__", None)
    if code is None:
        return str(getattr(function, "__name__", ""))
    return repr((code.co_code, code.co_names, list(map(_plain, code.co_consts))))


def _plain(value: object) -> object:
    """Return a value whose text is the same in every process, and None for any other."""
    if isinstance(value, np.ndarray) and value.dtype.kind in "fiub":
        return value.tolist()
    return value if is_number(value) or isinstance(value, (str, bool)) else None
