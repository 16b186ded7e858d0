"""Checks the arguments of a problem, and hands them to a compiler."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .._distributions.arrays import as_array_variable
from .._distributions.conversion import as_distribution
from .._distributions.slips import slips
from .._support.checks import choice, finite, is_number, shown
from .._support.errors import InputError
from .compiler import Compiler
from .dependence import read_correlation, read_dependence
from .file_form import by_name
from .functions import Function, Names
from .programs import Program
from .rows import Variable, rows_of
from .system import read_open_system, read_system
from .trial import CALLINGS


def read_arguments(
    limit_state: object,
    variables: Mapping[str, object],
    *,
    model: Program | None,
    parameters: object,
    correlation: object,
    dependence: object,
    system: object,
    valid: object,
    undefined: str | None,
    calling: str | None,
    name: object,
) -> tuple[dict[str, Any], Compiler]:
    """Return the arguments of `Problem` in their checked form, and the compiler for them."""
    quantities = {key: _variable(key, value) for key, value in variables.items()}
    values = {
        key: finite(value, f"parameter {key!r}")
        for key, value in by_name({} if parameters is None else parameters, "parameters").items()
    }
    if both := [key for key in values if key in quantities]:
        raise InputError(f"{both[0]!r} is both a variable and a parameter; rename one")
    random = {key: value for key, value in quantities.items() if not isinstance(value, float)}
    constants = {key: value for key, value in quantities.items() if isinstance(value, float)}
    if not random:
        raise InputError("variables must hold at least one distribution")
    rows = rows_of(random)
    names = Names(tuple(rows), values, constants)

    if isinstance(limit_state, Mapping):
        limit_state = by_name(limit_state, "limit_state")
    modes = _modes(limit_state, names)
    whole = modes.get("g")
    if isinstance(whole, Function) and not isinstance(limit_state, dict):
        whole.is_whole = True
        rule = read_open_system(system)
    else:
        rule = read_system(system, list(modes)).rule
    if not (model is None or isinstance(model, Program)):
        raise InputError(
            "model must be a fractile.Model, as in Model(function, outputs=['w']), or an "
            f"external.Command, not {shown(model)}"
        )
    pairs = read_correlation(correlation, quantities)
    copulas = read_dependence(dependence, quantities)
    if undefined is not None:
        choice(undefined, "value of undefined", ("fail", "safe", "discard"))
    if calling is not None:
        choice(calling, "value of calling", CALLINGS)
    if not (name is None or isinstance(name, str)):
        raise InputError(f"name must be text, not {shown(name)}")

    compiler = Compiler(
        names=names,
        rows=rows,
        modes=modes,
        model=model,
        rule=rule,
        valid=None if valid is None else _expression(valid, "valid", names, condition=True),
        correlation=pairs,
        dependence=copulas,
        undefined=undefined,
        calling=calling,
        slips=slips({key: getattr(x, "distribution", x) for key, x in random.items()}),
    )
    definition = {
        "limit_state": limit_state,
        "variables": quantities,
        "model": model,
        "parameters": values,
        "correlation": pairs,
        "dependence": copulas,
        "system": rule,
        "valid": valid,
        "undefined": undefined,
        "calling": calling,
        "name": name,
    }
    return definition, compiler


def _variable(name: str, value: object) -> Variable | float:
    if is_number(value):
        return finite(value, f"constant {name!r}")
    try:
        return as_array_variable(value) or as_distribution(value)
    except InputError as error:
        raise InputError(f"variable {name!r}: {error}") from None


def _modes(limit_state: object, names: Names) -> dict[str, str | Function | Program]:
    if not isinstance(limit_state, dict):
        return {"g": _mode(limit_state, "the limit state", names)}
    if not limit_state:
        raise InputError("limit_state must hold at least one mode")
    return {key: _mode(value, f"mode {key!r}", names) for key, value in limit_state.items()}


def _mode(given: object, role: str, names: Names) -> str | Function | Program:
    if not isinstance(given, Program):
        return _expression(given, role, names)
    if given._formula() is None:
        raise InputError(
            f"{role} has outputs but no margin; give it as model=, and a formula of its outputs as "
            "the limit state"
        )
    return given


def _expression(
    given: object, role: str, names: Names, *, condition: bool = False
) -> str | Function:
    if isinstance(given, str):
        return given
    if isinstance(given, Program):
        raise InputError(f"{role} must be a formula or a function, not a model or a command")
    if callable(given):
        return Function(given, role, names, condition=condition)
    several = isinstance(given, (list, tuple)) and not condition
    remedy = "; give several modes as a mapping from their names" if several else ""
    raise InputError(f"{role} must be a formula or a function, not {shown(given)}{remedy}")
