"""What a result remembers of the call that made it."""

from __future__ import annotations

import copy
import functools
import inspect
import numbers
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, ParamSpec, TypeVar

from ._errors import InputError
from ._problem import Problem
from ._programs import Program, is_command
from ._records import Record
from ._version import __version__

_Options = ParamSpec("_Options")
_Result = TypeVar("_Result", bound=Record)

# These don't change the answer, except for the seed, which is a field of the result.
_NOT_RECORDED = ("problem", "threads", "progress", "executor", "seed")


class _Call(NamedTuple):
    analysis: Callable[..., Any]
    arguments: tuple[Any, ...]
    keywords: dict[str, Any]

    def given(self) -> dict[str, Any]:
        bound = inspect.signature(self.analysis).bind(*self.arguments, **self.keywords)
        bound.apply_defaults()
        return dict(bound.arguments)


def remembering(analysis: Callable[_Options, _Result]) -> Callable[_Options, _Result]:
    """Make an analysis leave its arguments with its result. They are converted only on demand."""

    @functools.wraps(analysis)
    def run(*arguments: _Options.args, **keywords: _Options.kwargs) -> _Result:
        result = analysis(*arguments, **keywords)
        kept: dict[str, Any] = keywords
        if kept:
            kept.pop("progress", None)
            kept.pop("executor", None)
            if kept.get("start"):
                kept["start"] = dict(kept["start"])
        result._data["call"] = analysis, arguments, kept
        return result

    return run


def origin_of(result: Record) -> dict[str, Any]:
    """Return the version, the call and the problem as JSON, as far as they are known."""
    if "call" not in result._data:
        saved: dict[str, Any] = result._data.get("origin", {})
        return copy.deepcopy(saved)
    call = _Call(*result._data["call"])
    given = call.given()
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


def problem_of(result: Record) -> Problem | None:
    """Return a result's problem. Of a saved or pickled one, only formulas come back to life."""
    if "call" in result._data:
        problem: Problem = _Call(*result._data["call"]).given()["problem"]
        return problem
    saved = result._data.get("origin", {}).get("problem")
    return Problem.from_dict(saved) if saved and only_formulas(saved) else None


def inputs_of(result: Record) -> list[str]:
    """Return the paths of the files behind a result, which no output may replace."""
    live = problem_of(result) if "call" in result._data else None
    paths = [live._source if live else None]
    saved = origin_of(result).get("problem")
    for mode in saved_modes(saved).values() if saved else ():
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
    return all(isinstance(mode, str) for mode in saved_modes(saved).values())


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, (bool, str)):
        return value
    if isinstance(value, numbers.Real):
        return int(float(value)) if float(value).is_integer() else float(value)
    return repr(value)


def _outline(problem: Problem) -> dict[str, Any]:
    """Return the keys of a file, with words in place of what a file can't hold."""

    def part(given: Any) -> Any:
        if isinstance(given, Program):
            return repr(given)
        if not callable(given):
            return given
        return f"Python function {getattr(given, '__name__', type(given).__name__)}"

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
        "variables": {name: variable(value) for name, value in problem.variables.items()},
        "parameters": dict(problem.parameters),
        "correlation": [[*pair, value] for pair, value in problem.correlation.items()],
        "system": system if isinstance(system, str) else list(map(list, system)),
        "valid": part(problem.valid),
        "undefined": problem.undefined,
    }
    return {key: value for key, value in outline.items() if value}
