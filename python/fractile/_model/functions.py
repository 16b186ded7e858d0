"""Calls a user's function by argument name, and checks what comes back."""

from __future__ import annotations

import dis
import functools
import inspect
import sys
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._support.checks import Floats, is_number, shown, unknown
from .._support.errors import FractileError, InputError
from .rows import gathered, places, stem, taken
from .runner import Runner, Task
from .scope import Outputs, Point, Scope


class Names(NamedTuple):
    """What a function may ask for."""

    # One for each row of a point; see `rows.py`.
    variables: tuple[str, ...]
    parameters: Mapping[str, float]
    constants: Mapping[str, float]

    def fixed(self) -> dict[str, float]:
        """Return the values that are not random, in the native module's order."""
        return {**self.parameters, **self.constants}

    def every(self) -> list[str]:
        """Return the names of the variables, then those of `fixed`."""
        return [*self.variables, *self.parameters, *self.constants]


class ModesFound(InputError):
    """A limit state returned a mapping of modes where one margin was expected.

    An analysis answers this by starting again, with the names and the evaluations that it cost.
    """

    MESSAGE = "the limit state returns a mapping of modes; for this use, leave calling out"

    def __init__(self, names: tuple[str, ...], evaluations: int) -> None:
        super().__init__(names, evaluations)
        self.names, self.evaluations = names, evaluations

    def __str__(self) -> str:
        return self.MESSAGE


class Arguments:
    """A function whose arguments have been matched to a problem's names."""

    def __init__(self, function: Callable[..., Any], role: str, names: Sequence[str]) -> None:
        self._function = function
        stated = places(names)
        positional, keywords = _bind(function, role, list(stated))
        own = list(stated.values())
        self._positional = [(None if i is None else own[i], default) for i, default in positional]
        self._keywords = [(name, own[i]) for name, i in keywords]
        wanted = [x for x, _ in self._positional if x is not None] + [x for _, x in self._keywords]
        self._singles = [x for x in wanted if isinstance(x, int)]
        self.takes = sorted(i for x in wanted for i in ([x] if isinstance(x, int) else x))
        self.inputs = tuple(names[index] for index in self.takes)

    def call(
        self, values: Sequence[object] | Mapping[int, object], kind: type[np.ndarray] = np.ndarray
    ) -> Any:
        """Call the function with what it asks for, out of one value for each of the names.

        The entries of an array or a field go as one array of the given kind.
        """
        keywords = {name: taken(values, place, kind) for name, place in self._keywords}
        if not self._positional:
            return self._function(**keywords)
        positional = [
            default if place is None else taken(values, place, kind)
            for place, default in self._positional
        ]
        return self._function(*positional, **keywords)

    def call_at(self, point: Point) -> Any:
        """Call the function with the values of its inputs."""
        return self.call({i: point[name] for i, name in zip(self.takes, self.inputs, strict=True)})


class Function(Arguments):
    """A limit state or a condition written in Python.

    Points come as an array with a row for each variable and a column for each point. The values of
    several modes go back in one flat array, a mode after the other.

    Attributes:
        is_whole: It is the whole limit state, and so may return a mapping of modes.
        modes: Their names; empty if there must be some, and None as long as none were seen.
        trials: The evaluations spent on trying it out, which are lost if it then returns modes.
    """

    is_whole = False
    trials = 0
    modes: tuple[str, ...] | None = None

    def __init__(
        self, function: Callable[..., Any], role: str, names: Names, *, condition: bool
    ) -> None:
        super().__init__(function, role, names.every())
        self.role = role
        self.names = names
        self.condition = condition

    def inverts(self) -> bool:
        """Tell whether the function's own code holds a ``~``."""
        function = inspect.unwrap(getattr(self._function, "func", self._function))
        code = getattr(
            function if inspect.isroutine(function) else function.__call__, "__code__", None
        )
        # Each instruction is an operation's byte followed by its argument's.
        return code is not None and dis.opmap["UNARY_INVERT"] in code.co_code[::2]

    def parts(self, returned: Any, evaluations: int, where: str) -> list[Any]:
        """Return what the function returned for each mode."""
        if self.is_whole and isinstance(returned, Mapping):
            if not self.modes:
                raise ModesFound(_mode_names(returned), self.trials + evaluations)
            if returned.keys() == set(self.modes):
                return [returned[name] for name in self.modes]
        if self.modes is None:
            return [returned]
        wanted = f"always {shown(list(self.modes))}" if self.modes else "which system needs"
        raise InputError(
            f"{self.role} returned {shown(returned)} {where}; it must return a mapping of modes, "
            f"{wanted}"
        )

    def with_floats(self, points: Floats, fixed: list[float]) -> Floats:
        """Evaluate the points one call at a time."""
        values = []
        for point in points.T.tolist():
            try:
                value = self.call(point + fixed)
            except Exception as error:
                add_note(error, f"{self.role} raised this at {self._describe(point)}")
                raise
            if self.modes is not None or isinstance(value, Mapping):
                parts = self.parts(value, 1, f"at {self._describe(point)}")
                value = [x if isinstance(x, float) else self._number(x, point) for x in parts]
            elif self.condition or not isinstance(value, float):
                value = self._number(value, point)
            values.append(value)
        return np.array(values, dtype=np.float64).T.ravel()

    def runner(self, scope: Scope, counted: bool) -> Runner:
        """Return the function as a slow one, whose runs are remembered."""
        outputs: list[tuple[str, int | None]] = [(name, None) for name in self.modes or [""]]
        task = Task(_Same(self._function), self.inputs, outputs, self._attempt)
        return _FunctionRunner(self, task, scope, counted)

    def _attempt(self, point: Point) -> tuple[Outputs, BaseException | None]:
        """Return the margins by mode, where a lone margin has no name."""
        try:
            returned = self.call_at(point)
        except Exception as error:
            add_note(error, f"{self.role} raised this at {described(point)}")
            return {}, error
        is_split = self.is_whole and isinstance(returned, Mapping)
        margins = {x: returned[x] for x in _mode_names(returned)} if is_split else {"": returned}
        where = f"at {described(point)}"
        return {name: float(self._numbers(x, 1, where)[0]) for name, x in margins.items()}, None

    def with_arrays(self, points: Floats, fixed: list[float]) -> Floats:
        """Evaluate the points in one call."""
        try:
            returned = self._call_with_arrays(points, fixed)
        except Exception as error:
            add_note(error, self._locate(type(error), points, fixed))
            raise
        return self._margins(returned, points.shape[1], "for arrays")

    def try_arrays(self, points: Floats, fixed: list[float]) -> Floats | None:
        """Evaluate the points in one call, or return None if that fails in any way."""
        try:
            return self._margins(self._call_with_arrays(points, fixed), points.shape[1], "")
        except ModesFound:
            raise
        except Exception:
            return None

    def _margins(self, returned: Any, count: int, where: str) -> Floats:
        parts = [self._numbers(part, count, where) for part in self.parts(returned, count, where)]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def _call_with_arrays(self, points: Floats, fixed: list[float]) -> Any:
        # Copies let the function change its arguments in place. Gathering an array makes one.
        rows = [*points, *fixed]
        for place in self._singles:
            if place < len(points):
                rows[place] = np.array(rows[place])
        with np.errstate(all="ignore"):
            return self.call(rows)

    def _locate(self, kind: type[Exception], points: Floats, fixed: list[float]) -> str:
        """Say which point makes a call with arrays raise, found by bisection."""

        def raises(part: Floats) -> bool:
            try:
                self._call_with_arrays(part, fixed)
            except Exception as error:
                return type(error) is kind
            return False

        while points.shape[1] > 1:
            half = next(filter(raises, np.array_split(points, 2, axis=1)), None)
            if half is None:
                return (
                    f"{self.role} raised this for arrays of {points.shape[1]} points, but for "
                    f"neither half of them; the first is {self._describe(points[:, 0].tolist())}"
                )
            points = half
        point = self._describe(points[:, 0].tolist())
        return f"{self.role}, called with arrays, raised this at {point}"

    def _describe(self, point: Sequence[float]) -> str:
        return described(dict(zip(self.names.variables, point, strict=True)))

    def _number(self, returned: object, point: Sequence[float]) -> float:
        if isinstance(returned, (bool, np.bool_)) if self.condition else type(returned) is int:
            return float(returned)  # type: ignore[arg-type]
        return float(self._numbers(returned, 1, f"at {self._describe(point)}")[0])

    def _numbers(self, returned: Any, count: int, where: str) -> Floats:
        """Return one float for each point, or say why what was returned is not that."""
        try:
            values = np.asarray(returned)
            if values.dtype == object and all(map(is_number, values.flat)):
                values = values.astype(np.float64)
        except (ValueError, TypeError, OverflowError):
            values = np.asarray(None)
        if values.dtype.kind not in ("fiub" if self.condition else "fiu"):
            remedy = (
                "True or False" if self.condition else _REMEDIES.get(values.dtype.kind, _MARGIN)
            )
            raise InputError(
                f"{self.role} returned {shown(returned)} {where}; it must return {remedy}"
            )
        if values.size != count or max(values.shape, default=1) != count:
            raise InputError(
                f"{self.role} returned shape {values.shape} {where}; it must return one number for "
                f"each point, here {count}. Give several modes as a mapping, and use "
                "calling='scalar' for a function that takes one point at a time"
            )
        numbers: Floats = values.astype(np.float64).reshape(count)
        if type(returned) is not np.ndarray and isinstance(returned, np.ndarray):
            # What lies under a mask is not a value of the function.
            numbers[np.ma.getmaskarray(returned).reshape(count)] = np.nan
        if self.condition and not np.all((numbers == 0) | (numbers == 1)):
            raise InputError(
                f"{self.role} returned {shown(returned)} {where}; it must return True or False"
            )
        return numbers


class _FunctionRunner(Runner):
    def __init__(self, function: Function, task: Task, scope: Scope, counted: bool) -> None:
        super().__init__(task, function.names.every(), scope, counted)
        self._function = function

    def row(self, outputs: Outputs) -> list[float]:
        return self._function.parts(outputs.get("", outputs), 0, "in a run")


class _Same:
    """Equal for the very same function, which need not be hashable."""

    def __init__(self, function: object) -> None:
        self._function = function

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other._function is self._function

    def __hash__(self) -> int:
        return id(self._function)


def described(point: Mapping[str, float]) -> str:
    """Return a point for a message, with all its digits."""
    single = [f"{name}={value!r}" for name, value in point.items() if name == stem(name)]
    values = gathered(point).items() if len(single) < len(point) else ()
    arrays = (f"{name}={shown(x.tolist())}" for name, x in values if isinstance(x, np.ndarray))
    return ", ".join([*single, *arrays])


def _mode_names(returned: Mapping[Any, Any]) -> tuple[str, ...]:
    if not (returned and all(isinstance(name, str) and name for name in returned)):
        raise InputError(
            f"the limit state returned a mapping with the keys {shown(list(returned))}; it must "
            "hold at least one mode, and name each with text"
        )
    return tuple(returned)


_MARGIN = "the safety margin, a number that is zero or negative at failure"
_REMEDIES = {
    "b": f"{_MARGIN}: R - S, not R > S",
    "c": "a real number (a fractional power of a negative number is complex)",
}


def _bind(
    function: Callable[..., Any], role: str, names: Sequence[str]
) -> tuple[list[tuple[int | None, object]], list[tuple[str, int]]]:
    """Match arguments to names: (index, default) by position, and (argument, index) by keyword."""
    try:
        arguments = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        raise InputError(
            f"the arguments of {role} have no names; wrap it, as in `lambda R, S: function(R, S)`"
        ) from None
    # Python normalises the names in source code, so that the micro sign becomes the Greek mu.
    free = {unicodedata.normalize("NFKC", name): index for index, name in enumerate(names)}
    bound = function.keywords if isinstance(function, functools.partial) else {}
    # A decorator may show the names of the function inside, and yet pass on `*args` alone.
    code = getattr(function, "__code__", None)
    stars = code.co_flags & (inspect.CO_VARARGS | inspect.CO_VARKEYWORDS) if code else 0
    by_position = stars == inspect.CO_VARARGS and hasattr(function, "__wrapped__")

    positional: list[tuple[int | None, object]] = []
    keywords: list[tuple[str, int]] = []
    for argument in arguments:
        if argument.kind is argument.VAR_KEYWORD:
            keywords += [(names[index], index) for name, index in free.items() if name not in bound]
            continue
        if argument.kind is argument.VAR_POSITIONAL:
            continue
        index = None if argument.name in bound else free.pop(argument.name, None)
        if index is None and argument.default is argument.empty:
            raise InputError(
                f"{role} takes variables and parameters by the names of its arguments: "
                f"{unknown('name', argument.name, names)}"
            )
        if argument.kind is argument.POSITIONAL_ONLY or (
            by_position and argument.kind is not argument.KEYWORD_ONLY
        ):
            positional.append((index, argument.default))
        elif index is not None:
            keywords.append((argument.name, index))
    if not keywords and all(index is None for index, _ in positional):
        raise InputError(
            f"{role} takes none of the variables; name its arguments after them, as in "
            f"`lambda {', '.join(names[:3])}: ...`, or take **keywords"
        )
    return positional, keywords


def add_note(error: BaseException, note: str) -> None:
    """Add a line to what an exception prints."""
    if sys.version_info >= (3, 11):
        error.add_note(note)
    else:
        # This Python prints no notes, but it does print an exception's cause.
        error.__notes__ = [*getattr(error, "__notes__", ()), note]
        cause = FractileError(note)
        cause.__cause__ = error.__cause__ or (
            None if error.__suppress_context__ else error.__context__
        )
        error.__cause__ = cause
