"""Builds the native problem, choosing for each Python function how it is called."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .. import _core
from .._support.checks import Floats
from .._support.errors import InputError
from .functions import Function, Names
from .programs import Runs, doubts
from .system import System
from .tracing import trace

if TYPE_CHECKING:
    from .._core import _Expression

# From the fastest to the slowest.
CALLINGS = ("trace", "vector", "scalar")

# The size of u at the check points: two near the centre, the others out in the tails.
_RADII = (0.4, 0.8, 2.0, 2.0, 4.5, 4.5)
_NEAR = 2
# How many more sets of check points are tried when `valid` excludes some.
_SPARE_SETS = 30
# A tape repeats the function's own arithmetic. Code for arrays may iterate or round differently.
_TRACE_TOLERANCE = 1e-10
_VECTOR_TOLERANCE = 1e-6


class Compiled(NamedTuple):
    """A native problem for one analysis, and what the result has to say about it."""

    native: _core.Problem
    calling: str
    evaluations: int
    notes: tuple[str, ...]
    # What `native` was made from, to make it again for an executor.
    arguments: tuple[Any, ...]
    runs: tuple[Runs, ...] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        """The notes, and what has gone wrong in outside programs so far."""
        crashes = (warning for runs in self.runs for warning in runs.warnings())
        return (*self.notes, *dict.fromkeys(crashes))

    def seed(self, given: int | None) -> int | None:
        """Return the seed that was given, or else that of an outside program's store."""
        seeds = [given] if given is not None else [runs.program._seed() for runs in self.runs]
        return next((seed for seed in seeds if seed is not None), None)


class Compiler:
    """The checked parts of a problem."""

    def __init__(
        self,
        *,
        names: Names,
        specs: Sequence[object],
        modes: Mapping[str, str | Function],
        system: System,
        valid: str | Function | None,
        correlation: Mapping[tuple[str, str], float],
        undefined: str | None,
        calling: str | None,
    ) -> None:
        position = {name: index for index, name in enumerate(names.variables)}
        self._variables = list(zip(names.variables, specs, strict=True))
        self._fixed = list(names.fixed().items())
        self._correlation = [(position[a], position[b], r) for (a, b), r in correlation.items()]
        self._modes = modes
        self._system = system
        self._valid = valid
        self._undefined = undefined
        self._calling = calling
        self._has_functions = any(isinstance(part, Function) for part in [*modes.values(), valid])
        if calling is not None and not self._has_functions:
            raise InputError(
                "calling is for Python functions, and this problem has none; remove it"
            )
        # Built at once, so that wrong input is refused at once. No function is called for it.
        arguments = self._arguments(
            lambda part: part if isinstance(part, str) else (part.with_floats, True)
        )
        self._plain = Compiled(_core.Problem(*arguments), "formula", 0, system.warnings, arguments)

    def compile(self) -> Compiled:
        """Return the native problem. Functions are traced anew, since they may read globals."""
        if not self._has_functions:
            return self._plain
        chosen: dict[Function, _Choice] = {}

        runs: dict[Function, Runs] = {}

        def native(part: str | Function) -> _Expression:
            if part in runs:
                return runs[part], True
            return part if isinstance(part, str) else chosen[part].expression

        checked = self._calling in (None, "trace")
        points = self._check_points(0, 1) if checked else np.empty((0, 0))
        if isinstance(self._valid, Function):
            chosen[self._valid] = _Choice(self._valid, self._calling, points, self._evaluate)
        if checked and self._valid is not None:
            points = self._valid_points(points, native(self._valid))
        modes = [part for part in self._modes.values() if isinstance(part, Function)]
        for mode in modes:
            calling = self._calling if mode.program is None else "scalar"
            chosen[mode] = _Choice(mode, calling, points, self._evaluate)
            if mode.program is not None:
                runs[mode] = Runs(mode.program, mode.with_floats)
        arguments = self._arguments(native)
        return Compiled(
            _core.Problem(*arguments),
            max((choice.calling for choice in chosen.values()), key=CALLINGS.index),
            # One evaluation is that of all modes at a point.
            max((chosen[mode].evaluations for mode in modes), default=0),
            self._system.warnings
            + tuple(w for choice in chosen.values() for w in choice.warnings)
            + self._doubts(list(runs.values())),
            arguments,
            tuple(runs.values()),
        )

    def _doubts(self, runs: Sequence[Runs]) -> tuple[str, ...]:
        if not runs:
            return ()
        programs, names = [each.program for each in runs], [name for name, _ in self._variables]
        alone = len(runs) == len(self._modes)
        return tuple(doubts(programs, names, self._plain.native, alone=alone))

    def _arguments(self, native: Callable[[str | Function], _Expression]) -> tuple[Any, ...]:
        return (
            self._variables,
            self._fixed,
            [(name, native(part)) for name, part in self._modes.items()],
            self._system.native,
            None if self._valid is None else native(self._valid),
            self._correlation,
            self._undefined,
        )

    def _evaluate(self, expression: _Expression, points: Floats, condition: bool) -> Floats:
        """Evaluate one expression by itself."""
        mode, valid = ("0", expression) if condition else (expression, None)
        alone = _core.Problem(self._variables, self._fixed, [("g", mode)], 1, valid, [], None)
        values: Floats = alone.margins(np.ascontiguousarray(points))[-1]
        return values

    def _check_points(self, first_set: int, sets: int) -> Floats:
        """Return fixed, irregular points in pairs that lie on opposite sides of the centre."""
        column = np.arange(first_set * len(_RADII), (first_set + sets) * len(_RADII))
        row = np.arange(1, len(self._variables) + 1)[:, None]
        spread = 2 * (np.sqrt(row + 0.37) * (column // 2 + 1) * 97 % 1) - 1
        size = np.tile(_RADII, sets) * (1 - 2 * (column % 2))
        return self._plain.native.points(size * (np.copysign(0.6, spread) + 0.4 * spread))

    def _valid_points(self, points: Floats, valid: _Expression) -> Floats:
        """Replace the check points that `valid` excludes, since the function may not bear them."""

        def holds(point: Floats) -> bool:
            if isinstance(valid, str):
                return bool(abs(self._evaluate(valid, point[:, None], True)[0]) > 0)
            try:
                return bool(valid[0](point[:, None], [value for _, value in self._fixed])[0])
            except Exception:
                return False

        candidates = np.hstack([points, self._check_points(1, _SPARE_SETS)]).T
        slots = len(_RADII)
        found = (next(filter(holds, candidates[slot::slots]), None) for slot in range(slots))
        kept = [point for point in found if point is not None]
        return np.array(kept).reshape(len(kept), len(points)).T


class _Choice:
    """The fastest way of calling a function that gives the function's own answers.

    Errors at check points are never raised: the analysis may have no need of those points.
    """

    def __init__(
        self,
        function: Function,
        calling: str | None,
        points: Floats,
        evaluate: Callable[[_Expression, Floats, bool], Floats],
    ) -> None:
        self.evaluations = 0
        self.warnings: list[str] = []
        self._function = function
        self._fixed = list(function.names.fixed().values())
        self._points = points
        self._takes_floats = True
        self._singles: list[float | None] = []

        self.expression: _Expression
        if calling in (None, "trace"):
            formula, reason = self._checked_formula(evaluate)
            if formula is not None:
                self.calling, self.expression = "trace", formula
                return
            if calling == "trace":
                raise InputError(
                    f"{function.role} can't be traced: {reason}. Leave calling out, or give "
                    "'vector' or 'scalar'"
                )
        if calling == "vector" or (calling is None and self._arrays_agree()):
            self.calling, self.expression = "vector", (function.with_arrays, False)
        else:
            self.calling, self.expression = "scalar", (function.with_floats, True)

    def _checked_formula(
        self, evaluate: Callable[[_Expression, Floats, bool], Floats]
    ) -> tuple[str | None, str]:
        if self._points.shape[1] <= _NEAR:
            return None, "too few valid points were found to check it at"
        self.evaluations += 1
        formula, reason, inverts = trace(self._function)
        self._takes_floats = not (inverts or self._function.inverts())
        if formula is None:
            return None, reason
        try:
            taped = evaluate(formula, self._points, self._function.condition)
        except InputError as error:
            return None, f"its formula was refused ({error})"
        singles = self._one_by_one()
        if None in singles:
            return None, "it fails at a check point"
        if not _agree(taped, np.array(singles), _TRACE_TOLERANCE):
            return (
                None,
                "it gives other values than its trace, as a random or stateful function does",
            )
        return formula, ""

    def _arrays_agree(self) -> bool:
        # Arrays go first: a model that can't take them fails at once, and costs no real run.
        if self._points.shape[1] <= _NEAR or (near := self._at_once(slice(_NEAR))) is None:
            return False
        singles = self._one_by_one()
        usable = [index for index, value in enumerate(singles) if value is not None]
        # A second length exposes code that works only when it equals some length of its own.
        if len(usable) < _NEAR or (together := self._at_once([*usable, usable[0]])) is None:
            return False
        expected = np.array(singles, dtype=np.float64)[[*range(_NEAR), *usable, usable[0]]]
        if _agree(np.concatenate([near, together]), expected, _VECTOR_TOLERANCE):
            return True
        doubt = (
            f"{self._function.role} gives other values for many points at once than for one at a "
            "time (it may be random, sum over its arguments, or use ~ or + on truth values)"
        )
        if not self._takes_floats:
            raise InputError(
                f"{doubt}, and it needs arrays; if that is meant, give calling='vector'"
            )
        self.warnings.append(
            f"{doubt}, so it was called with floats; choose with calling='scalar' or 'vector'"
        )
        return False

    def _at_once(self, columns: slice | list[int]) -> Floats | None:
        values = self._function.try_arrays(self._points[:, columns], self._fixed)
        self.evaluations += 1 if values is None else len(values)
        return values

    def _one_by_one(self) -> list[float | None]:
        """Return the function's value at each check point alone, or None where it fails."""
        if not self._singles:
            self._singles = [self._alone(index) for index in range(self._points.shape[1])]
        return self._singles

    def _alone(self, index: int) -> float | None:
        if self._takes_floats:
            self.evaluations += 1
            try:
                with np.errstate(all="ignore"):
                    return float(
                        self._function.with_floats(self._points[:, [index]], self._fixed)[0]
                    )
            except Exception:
                pass
        # The function may need arrays, or meet what is an error for floats and NaN for NumPy.
        values = self._at_once([index])
        if values is None:
            return None
        if index == 0:
            self._takes_floats = False
        return float(values[0])


def _agree(found: Floats, expected: Floats, tolerance: float) -> bool:
    sizes = np.sort(np.abs(expected[np.isfinite(expected)]))
    if not len(sizes):
        return False
    # A margin near zero is a difference of large terms, so a typical size sets the scale.
    typical = sizes[(len(sizes) - 1) // 2]
    with np.errstate(all="ignore"):
        return np.allclose(
            found, expected, rtol=tolerance, atol=tolerance * typical, equal_nan=True
        )
