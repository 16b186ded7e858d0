"""`Command`: an outside program as a model or a limit state."""

from __future__ import annotations

import copy
import inspect
import math
import os
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .. import _core
from .._distributions.families import Normal
from .._model.programs import Program, check_output_names
from .._model.rows import spread
from .._model.runner import ON_ERROR, Task
from .._support.checks import choice, finite, shown, unknown
from .._support.errors import InputError
from ._outputs import Pattern, Reader, expression, output_of
from ._paths import absolute, read_sources
from ._solver import Solver

_Path = str | os.PathLike[str]
_Sources = Sequence[_Path] | Mapping[str, _Path | Mapping[str, str]]

_LONGEST_TIMEOUT = 1e6


class Command(Program):
    """An outside program as a problem's ``model``, or with a margin as its limit state or a mode.

    Each evaluation fills the templates, runs the program in a fresh folder and reads its outputs.
    Input files are read once, here. A command can be pickled, and called from several threads.

    Args:
        command: The program and its arguments, which may hold placeholders. No shell is used.
        outputs: By name, ``{"file": ..., "pattern": ..., "pick": ...}`` or a function of the run's
            folder. The pattern is a regular expression with one group, around the number. For an
            array of n, add ``"size": n``, or give ``{"reader": function, "size": n}``.
        margin: A formula of the outputs, variables and parameters. Failure is ``margin <= 0``. A
            ``model`` needs none.
        templates: Files with placeholders such as ``{{E}}`` or ``{{E:12.5e}}``: a list of paths, or
            a mapping from names in the run's folder to paths or to ``{"text": ...}``.
        files: Files that are copied as they are, given in the same way.
        timeout: The seconds that one run may take.
        error_pattern: A regular expression. A run that prints it has crashed, whatever its code.
        on_error: ``"raise"`` a `RunError` for a crashed run, count it as a failure (``"fail"``), or
            leave it to the problem's ``undefined`` (``"undefined"``).
        store: An SQLite file that keeps finished runs, so that none is repeated.
        version: A label for what the store can't see, such as the program's version.
        folder: Where scratch folders are made. By default, the system's temporary folder.

    Example:
        >>> import sys
        >>> solver = [sys.executable, "-c", "print('stress =', {{N}} / 2)"]  # stands for a program
        >>> outputs = {"stress": {"pattern": r"stress = (\\S+)"}}
        >>> bar = fr.external.Command(solver, outputs=outputs, margin="fy - stress")
        >>> bar(N=60, fy=50)  # one run gives the margin
        20.0
        >>> problem = fr.Problem(bar, {"N": fr.Normal(mean=60, std=6), "fy": 39})
        >>> round(fr.form(problem).beta, 2)  # (39 - 30) / 3
        3.0
    """

    __module__ = "fractile.external"

    def __init__(
        self,
        command: Sequence[_Path],
        *,
        outputs: Mapping[str, Mapping[str, Any] | Callable[[Path], float]],
        margin: str | None = None,
        templates: _Sources = (),
        files: _Sources = (),
        timeout: float = 3600,
        error_pattern: str | None = None,
        on_error: str = "raise",
        store: _Path | None = None,
        version: str | None = None,
        folder: _Path | None = None,
    ) -> None:
        filled, copied = read_sources(templates, "templates"), read_sources(files, "files")
        arguments = _arguments(command, [*filled, *copied])
        readers = _readers(outputs)
        timeout = finite(timeout, "timeout")
        if not 0 < timeout <= _LONGEST_TIMEOUT:
            raise InputError(f"timeout must be above 0 and at most 1e6 seconds, not {timeout:g}")
        if not (version is None or isinstance(version, str)):
            raise InputError(f"version must be text, not {shown(version)}")
        if store is not None and version is None and _has_python(readers):
            raise InputError(
                "a store can't tell whether a Python reader has changed; give version='1', and "
                "change it whenever the reader does"
            )
        store = None if store is None else absolute(store, "store")
        folder = None if folder is None else absolute(folder, "folder")
        errors = None if error_pattern is None else expression(error_pattern, "error_pattern")
        self._solver = Solver(
            command=arguments,
            templates=filled,
            files=copied,
            outputs=readers,
            error_pattern=errors,
            version=version,
            timeout=timeout,
            store=store,
            folder=folder,
        )
        self._definition: dict[str, Any] = {
            "command": arguments,
            "templates": {name: source.written for name, source in filled.items()},
            "files": {name: source.written for name, source in copied.items()},
            "outputs": {name: x if callable(x) else dict(x) for name, x in outputs.items()},
            "margin": None if margin is None else _formula(margin),
            "timeout": timeout,
            "error_pattern": error_pattern,
            "on_error": choice(on_error, "value of on_error", ON_ERROR),
            "store": store,
            "version": version,
            "folder": folder,
        }

    def run(self, /, **values: Any) -> dict[str, Any]:
        """Run the program at one point, to try it.

        Args:
            **values: A number for each input by name, or a sequence for an array.

        Returns:
            The outputs by name.

        Raises:
            RunError: The run crashed, whatever ``on_error`` is.

        Example:
            >>> import sys
            >>> solver = [sys.executable, "-c", "print('stress =', {{N}} / 2)"]
            >>> outputs = {"stress": {"pattern": r"stress = (\\S+)"}}
            >>> bar = fr.external.Command(solver, outputs=outputs, margin="fy - stress")
            >>> bar.run(N=60)
            {'stress': 30.0}
        """
        point = spread(values)
        names = self._task(list(point)).inputs
        for warning in self._solver.width_warnings():
            warnings.warn(warning, stacklevel=2)
        return self._outputs_at({name: point[name] for name in names})

    def __call__(self, /, **values: Any) -> float:
        """Return the margin at one point: for a crash that is not raised, minus infinity or NaN."""
        formula = self._formula()
        if formula is None:
            raise InputError("the command has no margin; use run for its outputs, or with_margin")
        point = spread(values)
        runner = self._runner_at(point, self._definition["on_error"])
        if both := [name for name in self._solver.outputs if name in point]:
            raise InputError(f"{both[0]!r} is both an output and an input; rename one")
        # The problem only evaluates the formula, so its distributions are idle.
        idle = [(name, Normal(mean=0, std=1)._spec()) for name in point]
        model = (runner, True, runner.takes, runner.task.outputs)
        native = _core.Problem(idle, [], [("g", (0, formula))], 1, None, [], None, [model])
        margin = float(native.margins(np.array([*point.values()])[:, None])[0, 0])
        return -sys.float_info.max if margin == -math.inf and not runner.warnings() else margin

    def with_margin(self, margin: str) -> Command:
        """Return a command with another margin, which shares its runs with this one.

        Args:
            margin: A formula of the outputs, variables and parameters.

        Returns:
            The new `Command`. This one stays as it is.

        Example:
            >>> import sys
            >>> solver = [sys.executable, "-c", "print('stress =', {{N}} / 2)"]
            >>> outputs = {"stress": {"pattern": r"stress = (\\S+)"}}
            >>> bar = fr.external.Command(solver, outputs=outputs, margin="fy - stress")
            >>> bar.with_margin("stress + 10")(N=60)
            40.0
        """
        other = copy.copy(self)
        other._definition = {**self._definition, "margin": _formula(margin)}
        return other

    def to_dict(self) -> dict[str, Any]:
        """Return the command as a problem file holds it. It must have no Python reader.

        Returns:
            The arguments by name, without those that are empty.

        Example:
            >>> outputs = {"w": {"pattern": r"w = (\\S+)"}}
            >>> fr.external.Command(["solve", "{{E}}"], outputs=outputs).to_dict()["command"]
            ['solve', '{{E}}']
        """
        if _has_python(self._solver.outputs):
            raise InputError(
                "a command with a Python reader has no file form; give a pattern, or pickle it"
            )
        return copy.deepcopy(self._given())

    def _given(self) -> dict[str, Any]:
        return {key: value for key, value in self._definition.items() if value not in (None, {})}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Command):
            return NotImplemented
        same_files = self._solver.fingerprint == other._solver.fingerprint
        return same_files and self._definition == other._definition

    def __hash__(self) -> int:
        return hash(tuple(self._solver.fingerprint.values()))

    def __repr__(self) -> str:
        return f"Command({', '.join(f'{key}={value!r}' for key, value in self._given().items())})"

    def _task(self, names: Sequence[str]) -> Task:
        known = set(names)
        for place in self._solver.placeholders:
            if f"{place.name}[0]" in known:
                raise InputError(
                    f"{place.name!r} is an array; give each entry a placeholder of its own, as in "
                    f"{{{{{place.name}[0]}}}}"
                )
            if place.name not in known:
                raise unknown("placeholder", place.name, names)
        return self._solver.task(self._definition["on_error"])

    def _formula(self) -> str | None:
        margin: str | None = self._definition["margin"]
        return margin


def from_table(table: Mapping[str, Any], base: str) -> Command:
    """Build a command from a problem file's table, with paths relative to ``base``."""
    keys = inspect.signature(Command).parameters
    for key in table:
        choice(key, "key of a command", keys)
    for key, argument in keys.items():
        if argument.default is argument.empty and key not in table:
            raise InputError(f"the command lacks the key {key!r}")

    def placed(path: object) -> object:
        return os.path.join(base, path) if isinstance(path, str) and path else path

    given = dict(table)
    names: list[str] = []
    for key in ("templates", "files"):
        if isinstance(sources := given.get(key), Mapping):
            given[key] = {name: placed(path) for name, path in sources.items()}
            names += sources
        elif isinstance(sources, (list, tuple)):
            given[key] = list(map(placed, sources))
            names += [os.path.basename(str(path)) for path in sources]
    given.update({key: placed(given[key]) for key in ("store", "folder") if key in given})
    given["command"] = _arguments(given["command"], names, base)
    return Command(**given)


def _arguments(command: object, inputs: Sequence[str], base: str = "") -> list[str]:
    """Check the command. A program's relative path is fixed, unless it names an input file."""
    items = command if isinstance(command, (list, tuple)) else []
    texts = [os.fsdecode(item) for item in items if isinstance(item, (str, os.PathLike))]
    if not (texts and texts[0] and len(texts) == len(items)) or "\0" in "".join(texts):
        raise InputError(
            f"command must be a list of text, such as ['ccx', '-i', 'beam'], not {shown(command)}"
        )
    if os.path.dirname(texts[0]) and texts[0].removeprefix("./") not in inputs:
        texts[0] = absolute(texts[0], "the program", base)
    return texts


def _readers(outputs: object) -> dict[str, Pattern | Reader]:
    if not (isinstance(outputs, Mapping) and outputs):
        raise InputError(f"outputs must map names to how each is read, not {shown(outputs)}")
    check_output_names(list(outputs))
    return {name: output_of(name, given) for name, given in outputs.items()}


def _has_python(readers: Mapping[str, Pattern | Reader]) -> bool:
    return any(isinstance(reader, Reader) for reader in readers.values())


def _formula(margin: object) -> str:
    if not isinstance(margin, str):
        raise InputError(f"margin must be a formula, such as 'limit - w', not {shown(margin)}")
    return margin
