"""Turns a Python function into a formula, by calling it with values that record their use."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple, NoReturn

import numpy as np

from .._support.checks import is_number
from .functions import Function, ModesFound

MAX_OPERATIONS = 20_000

_SAME_NAME = (
    "sign floor ceil sqrt cbrt exp expm1 log log2 log10 log1p sin cos tan sinh cosh tanh "
    "radians degrees erf erfc gamma gammaln ndtr ndtri"
)
# The formula for each ufunc of NumPy and scipy.special, by its name.
_NUMERIC = {
    **{name: f"{name}({{0}})" for name in _SAME_NAME.split()},
    **{f"arc{name}": f"a{name}({{0}})" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    "add": "{0} + {1}",
    "subtract": "{0} - {1}",
    "multiply": "{0} * {1}",
    "divide": "{0} / {1}",
    "floor_divide": "{0} // {1}",
    "remainder": "{0} % {1}",
    "power": "{0} ** {1}",
    "float_power": "{0} ** {1}",
    "negative": "-{0}",
    "positive": "{0}",
    "conjugate": "{0}",
    "absolute": "abs({0})",
    "fabs": "abs({0})",
    "square": "{0} * {0}",
    "reciprocal": "1 / {0}",
    "exp2": "2 ** {0}",
    "trunc": "sign({0}) * floor(abs({0}))",
    "deg2rad": "radians({0})",
    "rad2deg": "degrees({0})",
    "arctan2": "atan2({0}, {1})",
    "hypot": "hypot({0}, {1})",
    "minimum": "min({0}, {1})",
    "maximum": "max({0}, {1})",
    "heaviside": "where({0} == 0, {1}, (sign({0}) + 1) / 2)",
    "where": "where({0}, {1}, {2})",
}
_COMPARISONS = {
    "less": "{0} < {1}",
    "less_equal": "{0} <= {1}",
    "greater": "{0} > {1}",
    "greater_equal": "{0} >= {1}",
    "equal": "{0} == {1}",
    "not_equal": "{0} != {1}",
}
_LOGIC = {
    **dict.fromkeys(("logical_and", "bitwise_and"), "{0} and {1}"),
    **dict.fromkeys(("logical_or", "bitwise_or"), "{0} or {1}"),
    **dict.fromkeys(("logical_xor", "bitwise_xor"), "{0} != {1}"),
    **dict.fromkeys(("logical_not", "invert"), "not {0}"),
}
_TEMPLATES = {**_NUMERIC, **_COMPARISONS, **_LOGIC}

# NumPy functions that do the same to an array of objects as to one of floats.
_GENERIC = frozenset(
    "stack hstack vstack column_stack concatenate atleast_1d broadcast_arrays dot sum prod polyval "
    "zeros_like ones_like shape size ndim".split()
)


class _Refusal(BaseException):
    """Ends a trace. It is no Exception, so that the function's own handlers let it pass."""


class Trace(NamedTuple):
    """The outcome of tracing: a formula for each mode, or the reason why there are none."""

    formulas: list[str]
    reason: str
    # `~` negates a NumPy truth value but not a Python one, so floats can't check such a function.
    inverts: bool


class _Tape:
    """The lines of the formula so far."""

    def __init__(self, names: list[str]) -> None:
        self.prefix = "t_"
        while any(name.startswith(self.prefix) for name in names):
            self.prefix += "_"
        self.lines: list[str] = []
        self.refusal: str | None = None
        self.inverts = False
        self.open = True

    def refuse(self, reason: str) -> NoReturn:
        if not self.open:
            raise TypeError(
                "this tracing value was kept from an earlier call of a limit state; give "
                "calling='vector' or 'scalar' to a problem whose function keeps its arguments"
            )
        # Remembered, in case the function catches even this and carries on.
        self.refusal = self.refusal or reason
        raise _Refusal

    def operand(self, value: Any) -> tuple[str, bool]:
        """Return a value's text, and whether it is a truth value."""
        if isinstance(value, _Value):
            if value._tape is not self:
                self.refuse("it keeps values between calls")
            return value._text, value._truth
        if isinstance(value, (bool, np.bool_)):
            return ("(0 < 1)" if value else "(1 < 0)"), True
        if not is_number(value):
            self.refuse(f"it computes with a {type(value).__name__}")
        number = float(value)
        if math.isfinite(number):
            return f"({number!r})", False
        return ("(0 / 0)" if math.isnan(number) else f"({math.copysign(1, number)} / 0)"), False

    def apply(self, operation: str, *inputs: Any) -> Any:
        """Record an operation, element by element if an input is an array."""
        if operation not in _TEMPLATES:
            self.refuse(f"formulas have no {operation}")
        if any(isinstance(value, np.ndarray) for value in inputs):
            each = np.frompyfunc(lambda *row: self._record(operation, row), len(inputs), 1)
            return each(*map(_boxed, inputs))
        return self._record(operation, inputs)

    def interp(
        self, x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None, period: Any = None
    ) -> Any:
        """Record `np.interp`."""
        if period is not None:
            self.refuse("formulas have no interp with a period")
        xs, ys = (", ".join(self.operand(entry)[0] for entry in column) for column in (xp, fp))
        value = self._line(f"interp({self.operand(x)[0]}, [{xs}], [{ys}])", False)
        for comparison, end, beyond in (("less", 0, left), ("greater", -1, right)):
            if beyond is not None:
                value = self.apply("where", self.apply(comparison, x, list(xp)[end]), beyond, value)
        return value

    def _line(self, formula: str, truth: bool) -> _Value:
        if not self.open or len(self.lines) >= MAX_OPERATIONS:
            self.refuse(f"it takes more than {MAX_OPERATIONS} operations")
        name = f"{self.prefix}{len(self.lines)}"
        self.lines.append(f"{name} = {formula}")
        return _Value(self, name, truth)

    def _record(self, operation: str, inputs: tuple[Any, ...]) -> _Value:
        texts, truths = zip(*map(self.operand, inputs), strict=True)
        if operation in _LOGIC and not all(truths):
            self.refuse(f"it applies {operation} to a number")
        if operation == "add" and all(truths):
            self.refuse("it adds truth values, which Python counts and NumPy does not")
        self.inverts |= operation == "invert"
        truth = operation not in _NUMERIC or (
            operation in ("multiply", "minimum", "maximum", "where") and all(truths[-2:])
        )
        return self._line(_TEMPLATES[operation].format(*texts), truth)


def _boxed(value: Any) -> Any:
    """Hide tracing values in arrays of objects, where NumPy does not hand control back to them."""
    if isinstance(value, (list, tuple)):
        return type(value)(map(_boxed, value))
    return np.array(value, dtype=object) if isinstance(value, _Value) else value


def _operator(operation: str) -> Callable[..., Any]:
    return lambda self, *other: self._tape.apply(operation, self, *other)


def _operators(operation: str) -> tuple[Callable[..., Any], Callable[..., Any]]:
    return _operator(operation), lambda self, other: self._tape.apply(operation, other, self)


def _refusing(reason: str) -> Callable[..., Any]:
    return lambda self, *_: self._tape.refuse(reason)


class _Value:
    """Stands for a number. Whatever would need the number itself ends the trace."""

    __slots__ = ("_tape", "_text", "_truth")

    def __init__(self, tape: _Tape, text: str, truth: bool = False) -> None:
        self._tape = tape
        self._text = text
        self._truth = truth

    __add__, __radd__ = _operators("add")
    __sub__, __rsub__ = _operators("subtract")
    __mul__, __rmul__ = _operators("multiply")
    __truediv__, __rtruediv__ = _operators("divide")
    __floordiv__, __rfloordiv__ = _operators("floor_divide")
    __mod__, __rmod__ = _operators("remainder")
    __pow__, __rpow__ = _operators("power")
    __and__, __rand__ = _operators("bitwise_and")
    __or__, __ror__ = _operators("bitwise_or")
    __xor__, __rxor__ = _operators("bitwise_xor")
    __neg__ = _operator("negative")
    __pos__ = _operator("positive")
    __abs__ = _operator("absolute")
    __invert__ = _operator("invert")
    __lt__ = _operator("less")
    __le__ = _operator("less_equal")
    __gt__ = _operator("greater")
    __ge__ = _operator("greater_equal")
    __eq__ = _operator("equal")
    __ne__ = _operator("not_equal")

    __bool__ = _refusing("it branches on a value (if, and, or, min, max); np.where can be traced")
    __float__ = __complex__ = _refusing("it needs a float, as `math` does; NumPy can be traced")
    __int__ = __index__ = __round__ = _refusing("it turns a value into an integer")
    __floor__ = __ceil__ = __trunc__ = __divmod__ = __rdivmod__ = __int__
    __hash__ = __reduce_ex__ = _refusing("it stores a value")

    def __repr__(self) -> str:
        if self._tape.open:
            self._tape.refuse("it turns a value into text")
        return "<tracing value>"

    def __format__(self, specification: str) -> str:
        return repr(self)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in _NUMERIC:
            self._tape.refuse(f"it uses the attribute {name!r} of a value")
        # On an array of objects, np.sqrt calls each one's method `sqrt`.
        return lambda *other: self._tape.apply(name, self, *other)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if method != "__call__" or options:
            self._tape.refuse(f"it uses {ufunc.__name__} as a reduction or with options")
        return self._tape.apply(ufunc.__name__, *map(_listless, inputs))

    def __array_function__(
        self, function: Any, types: object, inputs: tuple[Any, ...], options: dict[str, Any]
    ) -> Any:
        tape, name = self._tape, function.__name__
        if name == "where" and len(inputs) == 3:
            return tape.apply("where", *map(_listless, inputs))
        if name == "interp":
            return tape.interp(*inputs, **options)
        if name == "clip" and options.keys() <= {"a_min", "a_max", "min", "max"}:
            value, *bounds = inputs
            for index, side in enumerate(("min", "max")):
                given = options.get(side, options.get(f"a_{side}"))
                bound = bounds[index] if index < len(bounds) else given
                if bound is not None:
                    value = tape.apply("maximum" if side == "min" else "minimum", value, bound)
            return value
        if name not in _GENERIC or any(isinstance(value, _Value) for value in options.values()):
            tape.refuse(f"formulas have no {name}")
        return function(*_boxed(inputs), **options)


class _Entries(np.ndarray):
    """An array of tracing values. A plain one would branch to find its least or greatest."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        plain = [np.asarray(x) if isinstance(x, _Entries) else x for x in inputs]
        tape, name = self.flat[0]._tape, ufunc.__name__
        if "out" in options:
            options["out"] = tuple(map(np.asarray, options["out"]))
        if method == "__call__" and name != "matmul" and not options:
            found = tape.apply(name, *map(_listless, plain))
        elif name in ("minimum", "maximum") and method == "reduce" and self.ndim == 1:
            found = functools.reduce(lambda a, b: tape.apply(name, a, b), plain[0])
        else:
            found = getattr(ufunc, method)(*plain, **options)
        return found.view(_Entries) if isinstance(found, np.ndarray) else found


def _listless(value: Any) -> Any:
    return np.array(value, dtype=object) if isinstance(value, (list, tuple)) else value


def trace(function: Function) -> Trace:
    """Call the function once. The formula still has to be checked against it.

    Parameters are traced like variables, so the formula holds for any of their values.
    """
    names = function.names
    tape = _Tape(names.every())
    values = [_Value(tape, name) for name in (*names.variables, *names.parameters)]
    formulas = []
    try:
        with np.errstate(all="ignore"):
            returned = function.call([*values, *names.constants.values()], _Entries)
        for part in function.parts(returned, 0, ""):
            is_boxed = type(part) in (np.ndarray, _Entries) and part.size == 1
            text, truth = tape.operand(part.item() if is_boxed else part)
            if truth != function.condition:
                tape.refuse(f"it returns {'a truth value' if truth else 'a number'}")
            formulas.append("\n".join([*tape.lines, text]))
    except ModesFound:
        raise
    except _Refusal:
        pass
    except Exception as error:
        tape.refusal = tape.refusal or f"it raised {type(error).__name__} on tracing values"
    finally:
        tape.open = False
    return Trace([] if tape.refusal else formulas, tape.refusal or "", tape.inverts)
