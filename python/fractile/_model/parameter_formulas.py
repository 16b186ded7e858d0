"""Costs and constraints: formulas or functions of the parameters alone."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .. import _core
from .._distributions.families import Normal
from .._support.checks import finite, is_number, shown
from .._support.errors import InputError
from .functions import Function, Names

# It takes the values of all parameters and constants, in the problem's order.
Term = Callable[[Mapping[str, float]], float]

_TOKEN = re.compile(r"[()]|[<>=!]=?|;|\b(?:and|or|not|if)\b")
_COMPARISONS = ("<=", "<", ">=", ">", "==")


class Constraint(NamedTuple):
    """A term that must be at least zero, or exactly zero."""

    label: str
    slack: Term
    equality: bool = False


def read_term(given: object, role: str, names: Sequence[str]) -> Term:
    """Compile a number, formula or function."""
    if is_number(given):
        number = finite(given, role)
        return lambda _: number
    if callable(given):
        function = Function(given, role, Names(tuple(names), {}, {}), condition=False)
        return lambda values: float(function.with_floats(_column(values), [])[0])
    if not isinstance(given, str):
        raise InputError(f"{role} must be a formula or a function, not {shown(given)}")
    # The native module evaluates formulas of variables, so the parameters pose as such.
    variables = [(name, Normal(mean=0, std=1)._spec()) for name in names]
    try:
        native = _core.Problem(variables, [], [("g", given)], 1, None, [], None)
    except InputError as error:
        if "uses none" in str(error):
            try:
                return read_term(float(given), role, names)
            except ValueError:
                raise InputError(f"{role} uses none of the parameters; give a number") from None
        cause = str(error).removeprefix("limit state: ")
        if "a margin is needed" in cause:
            cause = "this is a condition, but a number is needed"
        raise InputError(f"{role}, a formula of the parameters: {cause}") from None
    return lambda values: float(native.margins(_column(values))[-1, 0])


def _column(values: Mapping[str, float]) -> np.typing.NDArray[np.float64]:
    return np.array(list(values.values()), dtype=np.float64).reshape(-1, 1)


def read_constraints(given: object, names: Sequence[str]) -> list[Constraint]:
    """Compile comparisons, and functions that are at least zero where they hold."""
    if isinstance(given, str) or callable(given):
        given = [given]
    if not isinstance(given, (list, tuple)):
        raise InputError(f"constraints must be a list like ['a <= 2*b'], not {shown(given)}")
    constraints = []
    for number, entry in enumerate(given, 1):
        role = f"constraint {number}"
        if isinstance(entry, str):
            constraints += _comparisons(entry, role, names)
        elif callable(entry):
            constraints.append(Constraint(role, read_term(entry, role, names)))
        else:
            raise InputError(f"{role} must be a formula or a function, not {shown(entry)}")
    return constraints


def _comparisons(text: str, role: str, names: Sequence[str]) -> list[Constraint]:
    """Turn each comparison into a difference, since an optimiser needs to know by how much."""
    text = " ".join(re.sub("#.*", "", text).split())
    refusal = InputError(
        f"{role} must compare with <=, >= or ==, as in 'a <= 2*b' or '1 <= a/b <= 2', "
        f"not {shown(text)}; write alternatives with min or max"
    )
    sides, operators, depth, begin = [], [], 0, 0
    for token in _TOKEN.finditer(text):
        depth += {"(": 1, ")": -1}.get(token[0], 0)
        if depth == 0 and token[0] not in "()":
            sides.append(text[begin : token.start()].strip())
            operators.append(token[0])
            begin = token.end()
    sides.append(text[begin:].strip())
    clauses = " ".join(operators).split("and")
    if not (all(sides) and all(map(str.strip, clauses)) and {*operators} <= {*_COMPARISONS, "and"}):
        raise refusal
    constraints = []
    for left, operator, right in zip(sides, operators, sides[1:], strict=False):
        if operator != "and":
            large, small = (right, left) if "<" in operator else (left, right)
            slack = read_term(f"({large}) - ({small})", role, names)
            constraints.append(Constraint(f"{left} {operator} {right}", slack, operator == "=="))
    return constraints
