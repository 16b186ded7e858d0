"""What a problem needs to know of an outside program, without loading `fractile.external`."""

from __future__ import annotations

import abc
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from .. import _core
from .._support.checks import Floats, shown
from .._support.errors import InputError

# The step in standard space over which the native module differences a noisy function.
_STEP = 0.01

_builders: list[Callable[[Mapping[str, Any], str], Program]] = []


class Program(abc.ABC):
    """A limit state that takes one point at a time, prints few digits, and is never tried out."""

    @abc.abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Return its form in a problem file."""

    @abc.abstractmethod
    def _check(self, names: Sequence[str]) -> None:
        """Refuse a problem whose names don't fit."""

    @abc.abstractmethod
    def _uses(self, name: str) -> bool:
        """Tell whether a variable can affect the margin."""

    @abc.abstractmethod
    def _rounding(self, name: str, value: float) -> float:
        """Return how far a value is off once it is written for the program."""

    @abc.abstractmethod
    def _seed(self) -> int | None:
        """Return the seed with which an interrupted analysis meets its own points again."""

    @abc.abstractmethod
    def _crash_note(self) -> str:
        """Say what becomes of runs whose margin is minus infinity."""


class Runs:
    """A program's evaluations in one analysis.

    Crashes are counted by their value, so it doesn't matter in which process they happen.
    """

    noisy = True

    def __init__(self, program: Program, evaluate: Callable[[Floats, list[float]], Floats]) -> None:
        self.program = program
        self.evaluate = evaluate
        self.crashes = 0

    def __call__(self, points: Floats, fixed: list[float]) -> Floats:
        margins = self.evaluate(points, fixed)
        self.crashes += int(np.isneginf(margins).sum())
        return margins

    def warnings(self) -> list[str]:
        """Tell of the crashes so far."""
        note = f"{self.crashes} of the evaluations crashed. {self.program._crash_note()}"
        return [note] if self.crashes else []


def doubts(
    programs: Sequence[Program], names: Sequence[str], native: _core.Problem, *, alone: bool
) -> list[str]:
    """Warn of variables that reach the programs badly, or not at all if they are `alone`."""
    u = np.tile([-1.37, -0.61, 0.23, 0.89, 1.53], (len(names), 1))
    values = native.points(u)
    steps = np.abs(native.points(u + _STEP) - values)
    found = []
    for name, row, lengths in zip(names, values.tolist(), steps.tolist(), strict=True):
        if alone and not any(program._uses(name) for program in programs):
            found.append(
                f"The variable {name!r} is in no placeholder and no margin, so it has no effect. "
                f"A placeholder is written {{{{{name}}}}}."
            )
        elif any(
            0 < 0.02 * length < program._rounding(name, value)
            for program in programs
            for value, length in zip(row, lengths, strict=True)
        ):
            found.append(
                f"The format of {name!r} rounds it so much that results may be off; give its "
                "placeholder more digits."
            )
    return found


def build_commands_with(builder: Callable[[Mapping[str, Any], str], Program]) -> None:
    """Name the function that builds a program from a file's table and that file's folder."""
    _builders[:] = [builder]


def is_command(table: Mapping[str, Any]) -> bool:
    """Tell a file's command table from a table of modes, one of which may be named "command"."""
    command = table.get("command")
    return isinstance(command, (list, tuple)) or (
        isinstance(command, str) and isinstance(table.get("outputs"), Mapping)
    )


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
