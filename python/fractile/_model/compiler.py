"""Builds the native problem, choosing for each Python function how it is called."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .. import _core
from .._distributions.arrays import Field
from .._distributions.base import Distribution
from .._support.checks import Floats
from .._support.errors import InputError
from .copula import Copula
from .functions import Function, ModesFound, Names
from .programs import Program, doubts
from .rows import stem
from .runner import ModelRunner, Runner, Task
from .scope import Scope
from .system import CutSets, System, read_system
from .trial import CALLINGS, RADII, Choice
from .truncation import truncation_doubts

if TYPE_CHECKING:
    from .._core import _Expression, _Function, _Model

    # How the native module evaluates a function: by a formula for each of its modes, or by calling
    # it, with whether that is dear.
    _Form = list[str] | tuple[_Function, bool]

# How many more sets of check points are tried when `valid` excludes some.
_SPARE_SETS = 30


class Compiled(NamedTuple):
    """A native problem for one analysis, and what the result has to say about it."""

    native: _core.Problem
    calling: str
    evaluations: int
    notes: tuple[str, ...]
    # What `native` was made from, to make it again for an executor.
    arguments: tuple[Any, ...]
    # The runners of the models and commands, and the scope that counts their runs.
    runs: tuple[Runner, ...] = ()
    scope: Scope | None = None
    # Whether the problem has a `model`, whose runs are then its evaluations.
    has_model: bool = False
    # What each row of a point is drawn from, if there are arrays or fields.
    rows: Mapping[str, object] | None = None

    @property
    def warnings(self) -> tuple[str, ...]:
        """The notes, and what has gone wrong in runs so far."""
        crashes = (warning for runner in self.runs for warning in runner.warnings())
        return (*self.notes, *dict.fromkeys(crashes))

    @property
    def modes(self) -> list[str]:
        """The names of the modes, also of those that a function returns."""
        return [name for name, _ in self.arguments[2]]

    @property
    def callbacks(self) -> list[_Function]:
        """What the modes call, in the order in which the native module numbers it."""
        functions = [mode[0] for _, mode in self.arguments[2] if callable(mode[0])]
        return [model[0] for model in self.arguments[-1]] + functions

    def seed(self, given: int | None) -> int | None:
        """Return the seed that was given, or else that of a store."""
        stores = (runner.task.store for runner in self.runs if given is None)
        return next((store.seed() for store in stores if store is not None), given)


class _Response(NamedTuple):
    """A mode that is a formula of a model's outputs."""

    model: int
    formula: str


class Compiler:
    """The checked parts of a problem."""

    def __init__(
        self,
        *,
        names: Names,
        rows: Mapping[str, Distribution | Field],
        modes: Mapping[str, str | Function | Program],
        model: Program | None,
        rule: str | CutSets,
        valid: str | Function | None,
        correlation: Mapping[tuple[str, str], float],
        dependence: Sequence[Copula],
        undefined: str | None,
        calling: str | None,
        slips: tuple[str, ...],
    ) -> None:
        self._slips = slips
        position = {name: index for index, name in enumerate(names.variables)}
        self._names = names.every()
        self._variables = [(name, law._spec()) for name, law in rows.items()]
        self.rows = rows
        self._array_rows = rows if any(name != stem(name) for name in rows) else None
        self._fixed = list(names.fixed().items())
        self._dependence = [
            *((position[a], position[b], r) for (a, b), r in correlation.items()),
            *(copula._spec() for copula in dependence),
        ]
        self._has_model = model is not None
        self._tasks: dict[Hashable, Task] = {}
        if model is not None:
            self._number(model)
        self._modes = {name: self._mode(part) for name, part in modes.items()}
        self._functions = [part for part in self._modes.values() if isinstance(part, Function)]
        self._rule = rule
        self._system = self._open_system()
        self._valid = valid
        self._undefined = undefined
        self._calling = calling
        self._spent = 0
        self._has_functions = bool(self._functions or self._tasks) or isinstance(valid, Function)
        if calling is not None and not self._has_functions:
            raise InputError(
                "calling is for Python functions, and this problem has none; remove it"
            )
        # Built at once, so that wrong input is refused at once. No function is called for it.
        parts = [part for part in (*self._functions, valid) if isinstance(part, Function)]
        forms: dict[Function, _Form] = {part: (part.with_floats, True) for part in parts}
        runners = self._runners(Scope(alone=True)) if self._tasks else ()
        arguments = self._arguments(forms, runners)
        native = _core.Problem(*arguments)
        self.draft = Compiled(
            native,
            "formula",
            0,
            slips + self._system.warnings + self._truncation(native, not self._has_functions),
            arguments,
            runners,
            rows=self._array_rows,
        )
        # The finished problem, if there is nothing in it but formulas.
        self.formulas = None if self._has_functions else self.draft

    @property
    def has_runs(self) -> bool:
        """Whether there is a model or a command."""
        return bool(self._tasks)

    @property
    def awaits_modes(self) -> bool:
        """Whether the limit state is one function, which has not been seen to return modes."""
        return any(function.is_whole and not function.modes for function in self._functions)

    def add_note(self, note: str) -> None:
        """Make every analysis give a warning."""
        if note not in self._slips:
            self._slips += (note,)
            self.draft = self.draft._replace(notes=(*self.draft.notes, note))
            self.formulas = self.formulas and self.draft

    def _number(self, program: Program) -> int:
        """Return the number of a program's task. Those that share their runs have the same."""
        task = program._task(self._names)
        if both := [name for name, _ in task.outputs if name in self._names]:
            raise InputError(f"{both[0]!r} is both an output and an input; rename one")
        self._tasks.setdefault(task.identity, task)
        return list(self._tasks).index(task.identity)

    def _mode(self, part: str | Function | Program) -> str | Function | _Response:
        if isinstance(part, Program):
            return _Response(self._number(part), part._formula() or "")
        return _Response(0, part) if self._has_model and isinstance(part, str) else part

    def _open_system(self) -> System:
        """Read the rule. If it needs more modes than there are, a function must return them."""
        try:
            return read_system(self._rule, list(self._modes))
        except InputError:
            self._functions[0].modes = ()
            return System(self._rule, 1)

    def with_modes(self, names: tuple[str, ...], evaluations: int) -> Compiler:
        """Return the compiler for a limit state that was found, at some cost, to return modes."""
        other, function = copy.copy(self), copy.copy(self._functions[0])
        function.modes = names
        other._modes, other._functions = {"g": function}, [function]
        other._system, other._spent = read_system(self._rule, names), evaluations
        return other

    def compile(self, sparing: bool = False) -> Compiled:
        """Return the native problem. Functions are traced anew, since they may read globals.

        With `sparing` no mode is tried out, and those called with floats are run as models are.
        """
        if self.formulas is not None:
            return self.formulas
        # `~` negates NumPy's truth values but not Python's, so floats could give wrong margins.
        takes_floats = sparing and not any(function.inverts() for function in self._functions)
        try:
            return self._compile(self._calling or ("scalar" if takes_floats else None), sparing)
        except ModesFound as found:
            return self.with_modes(found.names, found.evaluations).compile(sparing)

    def _compile(self, calling: str | None, sparing: bool) -> Compiled:
        chosen: dict[Function, Choice] = {}
        checked = self._calling in (None, "trace")
        points = self._check_points(0, 1) if checked else np.empty((0, 0))
        valid = self._valid
        if isinstance(valid, Function):
            chosen[valid] = Choice(valid, self._calling, points, self._evaluate)
        if checked and valid is not None and self._functions:
            form = [valid] if isinstance(valid, str) else _form(valid, chosen[valid])
            points = self._valid_points(points, form[0] if isinstance(form, list) else form)
        for mode in self._functions:
            chosen[mode] = Choice(mode, calling, points, self._evaluate)
        forms = {part: _form(part, choice) for part, choice in chosen.items()}
        scope = Scope()
        runners = self._runners(scope)
        if sparing and calling == "scalar":
            # One evaluation is that of all modes at a point, so one of them counts for all.
            for place, mode in enumerate(self._functions):
                forms[mode] = mode.runner(scope, counted=not (place or runners)), True
        arguments = self._arguments(forms, runners)
        callings = [choice.calling for choice in chosen.values()]
        calling = "scalar" if runners else max(callings, key=CALLINGS.index)
        native = _core.Problem(*arguments)
        return Compiled(
            native,
            calling,
            self._spent + max((chosen[mode].evaluations for mode in self._functions), default=0),
            self._slips
            + self._system.warnings
            + tuple(w for choice in chosen.values() for w in choice.warnings)
            + self._doubts()
            + self._truncation(native, calling == "trace"),
            arguments,
            runners,
            scope,
            self._has_model,
            self._array_rows,
        )

    def _truncation(self, native: _core.Problem, is_formula: bool) -> tuple[str, ...]:
        return tuple(truncation_doubts(self.rows, native, is_formula)) if self._array_rows else ()

    def _runners(self, scope: Scope) -> tuple[Runner, ...]:
        return tuple(ModelRunner(task, self._names, scope, True) for task in self._tasks.values())

    def _doubts(self) -> tuple[str, ...]:
        formulas = [mode.formula for mode in self._modes.values() if isinstance(mode, _Response)]
        every = formulas if len(formulas) == len(self._modes) else None
        names = [name for name, _ in self._variables]
        tasks = list(self._tasks.values())
        known = (warning for task in tasks for warning in task.warnings)
        return (*known, *doubts(tasks, every, names, self.draft.native))

    def _arguments(
        self, forms: Mapping[Function, _Form], runners: Sequence[Runner]
    ) -> tuple[Any, ...]:
        models: list[_Model] = [(each, True, each.takes, each.task.outputs) for each in runners]

        def expressions(part: str | Function | _Response) -> Sequence[_Expression]:
            if not isinstance(part, Function):
                return [part if isinstance(part, str) else (part.model, part.formula)]
            if isinstance(form := forms[part], list):
                return form
            if not part.modes:
                return [(*form, part.takes)]
            # A mode's name need not suit a formula, and these are longer than any other name.
            prefix = "m" * (1 + max(map(len, self._names)))
            outputs = [f"{prefix}_{place}" for place in range(len(part.modes))]
            models.append((*form, part.takes, [(name, None) for name in outputs]))
            return [(len(models) - 1, name) for name in outputs]

        modes = [
            pair
            for name, part in self._modes.items()
            for pair in zip(getattr(part, "modes", None) or [name], expressions(part), strict=True)
        ]
        return (
            self._variables,
            self._fixed,
            modes,
            self._system.native,
            None if self._valid is None else expressions(self._valid)[0],
            self._dependence,
            self._undefined,
            models,
        )

    def _evaluate(self, expression: _Expression, points: Floats, condition: bool) -> Floats:
        """Evaluate one expression by itself."""
        mode, valid = ("0", expression) if condition else (expression, None)
        alone = _core.Problem(self._variables, self._fixed, [("g", mode)], 1, valid, [], None)
        values: Floats = alone.margins(np.ascontiguousarray(points))[-1]
        return values

    def _check_points(self, first_set: int, sets: int) -> Floats:
        """Return fixed, irregular points in pairs that lie on opposite sides of the centre."""
        column = np.arange(first_set * len(RADII), (first_set + sets) * len(RADII))
        row = np.arange(1, len(self._variables) + 1)[:, None]
        spread = 2 * (np.sqrt(row + 0.37) * (column // 2 + 1) * 97 % 1) - 1
        size = np.tile(RADII, sets) * (1 - 2 * (column % 2))
        points = self.draft.native.points(size * (np.copysign(0.6, spread) + 0.4 * spread))
        # A conditional variable's arguments may be impossible at a point, but not at the medians.
        if (gaps := np.isnan(points).any(axis=0)).any():
            points[:, gaps] = self.draft.native.points(np.zeros((len(points), 1)))
        return points

    def _valid_points(self, points: Floats, valid: str | tuple[_Function, bool]) -> Floats:
        """Replace the check points that `valid` excludes, since the function may not bear them."""

        def holds(point: Floats) -> bool:
            if isinstance(valid, str):
                return bool(abs(self._evaluate(valid, point[:, None], True)[0]) > 0)
            try:
                return bool(valid[0](point[:, None], [value for _, value in self._fixed])[0])
            except Exception:
                return False

        candidates = np.hstack([points, self._check_points(1, _SPARE_SETS)]).T
        slots = len(RADII)
        found = (next(filter(holds, candidates[slot::slots]), None) for slot in range(slots))
        kept = [point for point in found if point is not None]
        return np.array(kept).reshape(len(kept), len(points)).T


def _form(function: Function, choice: Choice) -> _Form:
    function = copy.copy(function)
    function.trials = choice.evaluations
    if choice.calling == "vector":
        return function.with_arrays, False
    return choice.formulas or (function.with_floats, True)
