"""What a result remembers of the call that made it."""

from __future__ import annotations

import contextlib
import copy
import inspect
import math
import numbers
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from .._model.problem import Problem
from .._model.programs import Program, is_command
from .._support.errors import InputError
from .._support.schema import Data, Record, as_json, from_json
from .._support.version import __version__

# These don't change the answer, except for the seed, which is a field of the result.
_NOT_RECORDED = ("problem", "threads", "progress", "executor", "seed")
# What a saved call and problem must hold, and what a problem may hold that a report shows.
_PROBLEM = {"variables": dict[str, Any], "limit_state": Any}
_PROVENANCE: dict[str, Data] = {
    "call": {"function": str, "options": dict[str, Any]},
    "problem": _PROBLEM,
    "problem_outline": _PROBLEM,
}
_OUTLINE = {
    "parameters": dict[str, float],
    "correlation": tuple[tuple[str, str, float], ...],
    "name": str,
    "units": dict[str, str],
    "descriptions": dict[str, str],
}


class _Call(NamedTuple):
    analysis: Callable[..., Any]
    arguments: tuple[Any, ...]
    keywords: dict[str, Any]

    def given(self) -> dict[str, Any]:
        bound = inspect.signature(self.analysis).bind(*self.arguments, **self.keywords)
        bound.apply_defaults()
        return dict(bound.arguments)


def provenance_of(result: Record) -> dict[str, Any]:
    """Return the version, the call and the problem as JSON, as far as they are known."""
    if "call" not in result._data:
        saved: dict[str, Any] = result._data.get("origin", {})
        return copy.deepcopy(saved)
    call = _Call(*result._data["call"])
    # An analysis may settle an option that was left open, such as the size of a batch.
    given = call.given() | result._data.get("settled", {})
    options = {
        key: _plain(value)
        for key, value in given.items()
        if value is not None and key not in _NOT_RECORDED
    }
    if options.get("method") == "lhs":
        options["method"] = "latin_hypercube"
    origin = {
        "version": __version__,
        "call": {"function": call.analysis.__name__, "options": options},
    }
    try:
        return {**origin, "problem": given["problem"].to_dict()}
    except InputError:
        return {**origin, "problem_outline": _outline(given["problem"])}


def read_provenance(saved: Data) -> Data:
    """Return the checked provenance out of a result's JSON form."""
    origin = {key: saved[key] for key in _PROVENANCE if key in saved}
    for key, value in origin.items():
        for part, kind in _PROVENANCE[key].items():
            if part not in from_json(value, dict[str, Any], key):
                raise InputError(f"the key '{key}.{part}' is missing")
            from_json(value[part], kind, f"{key}.{part}")
        for part in _OUTLINE.keys() & value.keys():
            from_json(value[part], _OUTLINE[part], f"{key}.{part}")
    if "problem" in origin and only_formulas(origin["problem"]):
        Problem.from_dict(origin["problem"])
    if "version" in saved:
        origin["version"] = from_json(saved["version"], str, "version")
    return origin


def problem_of(result: Record) -> Problem | None:
    """Return a result's problem. Of a saved or pickled one, only formulas come back to life."""
    if "call" in result._data:
        problem: Problem = _Call(*result._data["call"]).given()["problem"]
        return problem
    saved = result._data.get("origin", {}).get("problem")
    return Problem.from_dict(saved) if saved and only_formulas(saved) else None


def stated_problem(origin: Mapping[str, Any]) -> dict[str, Any]:
    """Return the file form or the outline of the problem in a provenance, empty if unknown."""
    stated: dict[str, Any] = origin.get("problem") or origin.get("problem_outline", {})
    return stated


def labels_of(result: Record, kind: str) -> dict[str, str]:
    """Return the ``"units"`` or the ``"descriptions"`` of a result's problem."""
    if "call" in result._data and (problem := problem_of(result)):
        return dict(problem._labels.get(kind, {}))
    return dict(stated_problem(result._data.get("origin", {})).get(kind, {}))


def evidence_of(result: Record) -> list[Data]:
    """Return the evidence that went into a result, in file form, as far as it is known."""
    items = getattr(result, "evidence", None)
    if items is None:
        items = provenance_of(result).get("call", {}).get("options", {}).get("evidence", [])
    items = items if isinstance(items, (list, tuple)) else [items]
    return [dict(item) if isinstance(item, Mapping) else {"survived": item} for item in items]


def inputs_of(result: Record) -> list[str]:
    """Return the paths of the files behind a result, which no output may replace."""
    live = problem_of(result) if "call" in result._data else None
    paths = [live._source if live else None]
    paths.append(getattr(live and live.model, "_store", None))
    saved = provenance_of(result).get("problem")
    for mode in (*saved_modes(saved).values(), saved.get("model")) if saved else ():
        if isinstance(mode, dict):
            paths.append(mode.get("store"))
            for sources in (mode.get("templates"), mode.get("files")):
                paths += sources.values() if isinstance(sources, dict) else ()
    return [path for path in paths if isinstance(path, str) and "\0" not in path]


def saved_modes(saved: Mapping[str, Any]) -> dict[str, Any]:
    """Return the modes of a problem's file form by name, also if there is just one."""
    given = saved["limit_state"]
    return given if isinstance(given, dict) and not is_command(given) else {"g": given}


def only_formulas(saved: Mapping[str, Any]) -> bool:
    """Tell whether the file form of a problem is free of outside programs."""
    modes = saved_modes(saved).values()
    return saved.get("model") is None and all(isinstance(mode, str) for mode in modes)


def in_words(given: object) -> str:
    """Return a formula or a number as text, and a function by its name."""
    if callable(given):
        return f"Python function {getattr(given, '__name__', type(given).__name__)}"
    return str(given)


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, (bool, str)):
        return value
    if isinstance(value, (list, tuple)):
        return [_plain(item) for item in value]
    if hasattr(value, "to_dict"):
        # A distribution or a piece of evidence, which has no file form if it holds Python code.
        with contextlib.suppress(InputError):
            return as_json(value.to_dict())
    if callable(value):
        return in_words(value)
    if isinstance(value, numbers.Real) and math.isfinite(value):
        return int(float(value)) if float(value).is_integer() else float(value)
    return repr(value)


def _outline(problem: Problem) -> dict[str, Any]:
    """Return the keys of a file, with words in place of what a file can't hold."""

    def part(given: Any) -> Any:
        if isinstance(given, Program):
            return repr(given)
        return in_words(given) if callable(given) else given

    def variable(given: Any) -> Any:
        try:
            return given if isinstance(given, float) else given.to_dict()
        except InputError:
            return repr(given)

    modes, system = problem.limit_state, problem.system
    outline = {
        "name": problem.name,
        "limit_state": (
            {name: part(mode) for name, mode in modes.items()}
            if isinstance(modes, Mapping)
            else part(modes)
        ),
        "model": part(problem.model),
        "variables": {name: variable(value) for name, value in problem.variables.items()},
        "parameters": dict(problem.parameters),
        "correlation": [[*pair, value] for pair, value in problem.correlation.items()],
        "dependence": [copula.to_dict() for copula in problem.dependence],
        "system": system if isinstance(system, str) else list(map(list, system)),
        "valid": part(problem.valid),
        "undefined": problem.undefined,
        "units": dict(problem.units),
        "descriptions": dict(problem.descriptions),
    }
    return {key: value for key, value in outline.items() if value}
