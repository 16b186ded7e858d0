"""What a problem needs to know of a slow model, without loading `fractile.external`."""

from __future__ import annotations

import abc
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import numpy as np

from .. import _core
from .._support.checks import is_number, shown
from .._support.errors import InputError
from .rows import stem
from .runner import ModelRunner, Task
from .scope import Point, Scope

# The longest array among outputs. Each entry is a node of the formulas' graph.
MOST_ENTRIES = 100_000
# The step in standard space over which the native module differences a noisy function.
_STEP = 0.01

_builders: list[Callable[[Mapping[str, Any], str], Program]] = []


class Program(abc.ABC):
    """A `Model` or a `Command`: it takes one point at a time, and is never tried out."""

    @abc.abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Return its form in a problem file."""

    @abc.abstractmethod
    def _task(self, names: Sequence[str]) -> Task:
        """Return how to run it, or refuse a problem whose names don't fit."""

    def _formula(self) -> str | None:
        """Return the margin with which it can stand as a mode."""
        return None

    def _runner_at(self, point: Point, on_error: str) -> ModelRunner:
        """Return a runner for one point, outside any analysis."""
        task = self._task(list(point))._replace(on_error=on_error)
        return ModelRunner(task, list(point), Scope(alone=True), counted=False)

    def _outputs_at(self, point: Point) -> dict[str, Any]:
        runner = self._runner_at(point, "raise")
        outputs = runner.outputs_at([[point[name] for name in runner.task.inputs]])[0] or {}
        return {name: np.array(x) if isinstance(x, list) else x for name, x in outputs.items()}


def check_output_names(names: Sequence[object]) -> None:
    """Refuse names that a formula can't use."""
    for place, name in enumerate(names):
        if not (isinstance(name, str) and name.isidentifier()):
            raise InputError(f"an output needs a name that a formula can use, not {shown(name)}")
        if name in names[:place]:
            raise InputError(f"the output {name!r} is named twice")


def output_value(given: object, name: str, size: int | None, declaration: str) -> Any:
    """Return an output as a float or a list of floats. A declaration has %d for a size."""
    try:
        values = np.asarray(given)
        if values.dtype == object and all(map(is_number, values.flat)):
            values = values.astype(np.float64)
    except (ValueError, TypeError, OverflowError):
        values = np.asarray(None)
    if values.dtype.kind not in "fiu":
        raise InputError(f"the output {name!r} must hold real numbers, not {shown(given)}")
    if values.size != (size or 1):
        raise InputError(
            f"the output {name!r} has {values.size} numbers, not {size or 1}; if that is meant, "
            f"declare it with {declaration % values.size}"
        )
    numbers = values.astype(np.float64).ravel()
    if type(given) is not np.ndarray and isinstance(given, np.ndarray):
        # What lies under a mask is not a value.
        numbers[np.ma.getmaskarray(given).ravel()] = np.nan
    return float(numbers[0]) if size is None else numbers.tolist()


def doubts(
    tasks: Sequence[Task],
    formulas: Collection[str] | None,
    names: Sequence[str],
    native: _core.Problem,
) -> list[str]:
    """Warn of variables that reach commands badly, or neither them nor all the modes' formulas."""
    if all(task.rounding is None for task in tasks):
        return []
    used = {stem(name) for task in tasks for name in task.inputs}
    read = {name for text in formulas or () for name in _core.formula_names(text)}
    # A variable also acts through those that are conditional on it.
    used.update(stem(names[parent]) for parents in native.parents() for parent in parents)
    u = np.tile([-1.37, -0.61, 0.23, 0.89, 1.53], (len(names), 1))
    values = native.points(u)
    steps = np.abs(native.points(u + _STEP) - values)
    found = []
    for name, row, lengths in zip(names, values.tolist(), steps.tolist(), strict=True):
        whole = stem(name)
        if formulas and whole not in used and unicodedata.normalize("NFKC", whole) not in read:
            found.append(
                f"The variable {whole!r} is in no placeholder and no margin, so it has no effect. "
                f"A placeholder is written {{{{{name if name == whole else f'{whole}[0]'}}}}}."
            )
        elif any(
            0 < 0.02 * length < task.rounding(name, value)
            for task in tasks
            if task.rounding is not None
            for value, length in zip(row, lengths, strict=True)
        ):
            found.append(
                f"The format of {whole!r} rounds it so much that results may be off; give its "
                "placeholder more digits."
            )
    return list(dict.fromkeys(found))


def build_commands_with(builder: Callable[[Mapping[str, Any], str], Program]) -> None:
    """Name the function that builds a program from a file's table and that file's folder."""
    _builders[:] = [builder]


def is_command(table: Mapping[str, Any]) -> bool:
    """Tell a file's command table from a table of modes, one of which may be named "command"."""
    command = table.get("command")
    return isinstance(command, (list, tuple)) or (
        isinstance(command, str) and isinstance(table.get("outputs"), Mapping)
    )


def read_model(table: object, allowed: object, base: str) -> Program:
    """Return the command of a file's model table, if the caller allows that."""
    if not (isinstance(table, Mapping) and "command" in table):
        raise InputError(f"model must be a table with 'command' and 'outputs', not {shown(table)}")
    built: Program = read_commands({"model": table}, allowed, base)["model"]
    return built


def read_commands(limit_state: Any, allowed: object, base: str) -> Any:
    """Return a file's limit state with its command tables built, if the caller allows that."""
    if not isinstance(allowed, bool):
        raise InputError(f"allow_commands must be True or False, not {shown(allowed)}")
    if not isinstance(limit_state, Mapping):
        return limit_state
    is_single = is_command(limit_state)
    modes = {"g": limit_state} if is_single else limit_state
    tables = {key: x for key, x in modes.items() if isinstance(x, Mapping) and "command" in x}
    if not tables:
        return limit_state
    if not allowed:
        commands = " and ".join(repr(table["command"]) for table in tables.values())
        listed = commands if len(commands) < 2000 else f"{commands[:2000]}... (and more)"
        raise InputError(
            f"the problem runs the command {listed}, which can do anything that you can. If you "
            "trust it and its files, give allow_commands=True, or --allow-commands on the command "
            "line"
        )
    built = {key: _builders[0](table, base) for key, table in tables.items()}
    return built["g"] if is_single else {**modes, **built}
