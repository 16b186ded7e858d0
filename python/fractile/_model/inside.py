"""The values inside a problem: its variables, a model's outputs, named lines and margins."""

from __future__ import annotations

import math
import random
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from .. import _core
from .._support.checks import Floats, finite, listed, unknown, whole
from .._support.errors import InputError
from .compiler import Compiled
from .functions import ModesFound
from .programs import Program
from .rows import places

if TYPE_CHECKING:
    from .problem import Problem

_T = TypeVar("_T")

# A sample in memory holds at most 4 GB, and a piece of it about 8 MB.
_MOST_NUMBERS = 500_000_000
_PIECE = 1_000_000


class Entry(NamedTuple):
    """A number or an array inside a problem."""

    # "variable", "output", "line", "margin" or "system".
    kind: str
    # What formulas call it, and the mode that it belongs to.
    name: str
    mode: str | None
    # The native module's numbers for its elements.
    numbers: Sequence[int]
    is_array: bool = False


class Inside:
    """A compiled problem's values by name."""

    def __init__(self, problem: Problem, compiled: Compiled) -> None:
        self.compiled = compiled
        self.native = _core.Inside(compiled.native)
        self.rows: list[str] = [name for name, _ in compiled.arguments[0]]
        self.constants = {k: x for k, x in problem.variables.items() if isinstance(x, float)}
        self.entries: dict[str, Entry] = {}
        self._stated = list(problem.variables)
        self._add_inputs()
        margins = list(zip(compiled.modes, self.native.modes, strict=True))
        ends = [Entry("margin", name, name, [number]) for name, (number, _) in margins]
        if len(ends) > 1:
            ends.append(Entry("system", "system", None, [self.native.system]))
        # Margins get their names before lines do, but stand after them.
        keys = [self._add(entry, f"{entry.name}.margin") for entry in ends]
        self.margin = keys[-1]
        # The lines of a traced function are not the user's.
        self._add_lines([(k, lines) for k, (_, lines) in margins if formula_of(problem, k)])
        self.entries |= {key: self.entries.pop(key) for key in keys}

    def _add_inputs(self) -> None:
        for name, place in places(self.rows).items():
            is_array, numbers = (False, [place]) if isinstance(place, int) else (True, place)
            self.entries[name] = Entry("variable", name, None, numbers, is_array)
        first = len(self.rows)
        for place, runner in enumerate(self.compiled.runs):
            for name, size in runner.task.outputs:
                own = range(first, first := first + (size or 1))
                self._add(Entry("output", name, None, own, size is not None), f"{name}.{place + 1}")

    def _add_lines(self, modes: list[tuple[str, list[tuple[str, bool, list[int]]]]]) -> None:
        lines = [
            Entry("line", name, mode, numbers, is_array)
            for mode, own in modes
            for name, is_array, numbers in own
        ]
        meanings: dict[str, set[tuple[int, ...]]] = {}
        for line in lines:
            meanings.setdefault(line.name, set()).add(tuple(line.numbers))
        for line in lines:
            self._add(line, f"{line.mode}.{line.name}", len(meanings[line.name]) > 1)

    def _add(self, entry: Entry, longer: str, is_ambiguous: bool = False) -> str:
        """Enter a value under its name, or under a longer one if that means something else."""

        def is_taken(key: str) -> bool:
            other = self.entries.get(key, entry)
            return key in self.constants or list(other.numbers) != list(entry.numbers)

        key = longer if is_ambiguous or is_taken(entry.name) else entry.name
        while is_taken(key):
            key += "_"
        self.entries.setdefault(key, entry)
        return key

    def columns(self) -> dict[str, int]:
        """Return the native number of each column, of which an array has one for each element."""
        return {
            f"{key}[{index}]" if entry.is_array else key: number
            for key, entry in self.entries.items()
            for index, number in enumerate(entry.numbers)
        }

    def find(self, name: object) -> tuple[Entry, int]:
        """Return the entry and the native number of a column. None stands for the margin."""
        key, columns = self.margin if name is None else name, self.columns()
        if isinstance(key, str) and key in columns:
            return self.entries.get(key) or self.entries[key.rpartition("[")[0]], columns[key]
        if isinstance(key, str) and key in self.entries:
            raise InputError(f"{key!r} is an array; name one element, such as '{key}[0]'")
        raise unknown("output, named line or mode", name, columns)

    def pieces(self, count: int, seed: int, numbers: Sequence[int]) -> Iterator[Floats]:
        """Yield a row for each of some values, at `count` valid random points in all."""
        size, block = max(_PIECE // max(len(numbers), len(self.rows)), 1), 0
        while count:
            x, block = self.native.draw(seed, block, min(count, size))
            x = x[:, :count]
            count -= x.shape[1]
            yield self.native.values(numbers, x)

    def table(self, rows: Floats) -> dict[str, Floats]:
        """Name the rows of all `columns`, and add the constants."""
        constants = {key: np.full(rows.shape[1], x) for key, x in self.constants.items()}
        return constants | dict(zip(self.columns(), rows, strict=True))

    def seed(self, given: object) -> int:
        """Return the checked seed, or that of a store, or a fresh one."""
        seed = self.compiled.seed(None if given is None else whole(given, "seed", 0, 2**64 - 1))
        return random.SystemRandom().getrandbits(32) if seed is None else seed


def formula_of(problem: Problem, mode: str) -> str | None:
    """Return a mode's formula, unless it is a Python function."""
    stated = problem.limit_state
    part = stated.get(mode) if isinstance(stated, Mapping) else stated
    if isinstance(part, Program):
        return part._formula()
    return part if isinstance(part, str) else None


def looking(problem: Problem, action: Callable[[Inside], _T], executor: Any = None) -> _T:
    """Apply an action, and again if a function that was not tried out turns out to return modes."""

    def inside(compiled: Compiled) -> Inside:
        if executor is not None:
            from .._parallel.distributed import with_spread_blocks
            from .._parallel.executors import require_executor

            require_executor(executor)
            compiled = with_spread_blocks(compiled, executor)
        return Inside(problem, compiled)

    try:
        return action(inside(problem._compile()))
    except ModesFound as found:
        if not problem._compiler.awaits_modes:
            raise
        return action(inside(problem._with_modes(found.names, found.evaluations)._compile()))


def sample(
    problem: Problem, n: float, seed: int | None = None, executor: Any = None
) -> dict[str, Floats]:
    """See `Problem.sample`."""
    count = whole(n, "n", 1, _MOST_NUMBERS)

    def draw(inside: Inside) -> dict[str, Floats]:
        numbers = list(inside.columns().values())
        if count * (len(numbers) + len(inside.constants)) > _MOST_NUMBERS:
            raise InputError(
                f"{count:,} points of {len(numbers):,} columns are more than the limit of "
                f"{_MOST_NUMBERS:,} numbers; draw fewer, or write a file with 'fractile sample'"
            )
        rows, done = np.empty((len(numbers), count)), 0
        for piece in inside.pieces(count, inside.seed(seed), numbers):
            rows[:, done : done + piece.shape[1]] = piece
            done += piece.shape[1]
        # A mapping has no field for them.
        for doubt in inside.compiled.warnings:
            warnings.warn(doubt, RuntimeWarning, stacklevel=5)
        return inside.table(rows)

    return looking(problem, draw, executor)


def evaluate(problem: Problem, values: Mapping[str, Any]) -> dict[str, Any]:
    """See `Problem.evaluate`."""
    fixed = problem._fixed()
    for name in values:
        if name not in fixed and name not in problem.variables:
            raise unknown("variable or parameter", name, [*problem.variables, *problem.parameters])
    if changed := {name: x for name, x in values.items() if name in fixed}:
        problem = problem.with_parameters(**changed)

    def at_point(inside: Inside) -> dict[str, Any]:
        x = _point(inside, values)
        if not inside.native.admits(x):
            raise InputError("valid excludes this point, so the problem has no values there")
        numbers = [number for entry in inside.entries.values() for number in entry.numbers]
        found = iter(inside.native.values(numbers, x)[:, 0].tolist())
        return inside.constants | {
            key: np.array([next(found) for _ in entry.numbers]) if entry.is_array else next(found)
            for key, entry in inside.entries.items()
        }

    return looking(problem, at_point)


def _point(inside: Inside, values: Mapping[str, Any]) -> Floats:
    x = np.zeros((len(inside.rows), 1))
    for name, entry in inside.entries.items():
        if entry.kind != "variable":
            continue
        if name not in values:
            given = [_mean(inside, name, number) for number in entry.numbers]
        else:
            given = listed(values[name], repr(name)) if entry.is_array else [values[name]]
        if len(given) != len(entry.numbers):
            raise InputError(f"{name!r} needs {len(entry.numbers)} values, not {len(given)}")
        x[entry.numbers, 0] = [finite(value, repr(name)) for value in given]
    return x


def _mean(inside: Inside, name: str, number: int) -> float:
    try:
        mean = inside.compiled.native.distribution(number).moments()[0]
    except InputError as error:
        raise InputError(f"give a value for {name!r}: {error}") from None
    if not math.isfinite(mean):
        raise InputError(f"give a value for {name!r}, which has no mean to stand in for one")
    return mean
