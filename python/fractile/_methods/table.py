"""The one table of methods, which the command line, `sweep`, `design` and reports read."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, ParamSpec, TypeVar

from .._model.design_table import SIZING_METHODS
from .._model.functions import ModesFound
from .._model.problem import Problem
from .._model.variants import not_a_problem
from .._support.errors import InputError
from ..results import ReliabilityResult, Result

_Options = ParamSpec("_Options")
_Result = TypeVar("_Result", bound=Result)


class Method(NamedTuple):
    """A row of the table."""

    analysis: Callable[..., ReliabilityResult]
    # The options that it uses, each with the keyword under which it takes it.
    keywords: Mapping[str, str]
    # The options that it uses in a sweep, besides those that all do; None if it can't be swept.
    swept: tuple[str, ...] | None


METHODS: dict[str, Method] = {}


def listed_method(
    *options: str,
    method_option: str | None = None,
    swept: tuple[str, ...] | None = None,
    variants: tuple[str, ...] = (),
) -> Callable[[Callable[_Options, _Result]], Callable[_Options, _Result]]:
    """Enter an analysis in the table under its own name, and make it `remembering`.

    Args:
        options: Its keywords that the command line and `design` may give.
        method_option: The name under which they give its ``method`` argument.
        swept: As in `Method`.
        variants: Values of its ``method`` that have rows of their own.
    """
    keywords = {key: key for key in options} | ({method_option: "method"} if method_option else {})

    def enter(analysis: Callable[_Options, _Result]) -> Callable[_Options, _Result]:
        run = remembering(analysis)
        rows: dict[str, Any] = {analysis.__name__: run}
        rows |= {name: functools.partial(rows[run.__name__], method=name) for name in variants}
        METHODS.update({name: Method(call, keywords, swept) for name, call in rows.items()})
        SIZING_METHODS[-1:-1] = rows
        return run

    return enter


def remembering(analysis: Callable[_Options, _Result]) -> Callable[_Options, _Result]:
    """Make an analysis leave its arguments with its result. They are converted only on demand."""

    @functools.wraps(analysis)
    def run(*arguments: _Options.args, **keywords: _Options.kwargs) -> _Result:
        kept: dict[str, Any] = keywords
        try:
            result = analysis(*arguments, **keywords)
        except ModesFound as found:
            result = _with_modes(analysis, found, arguments, dict(kept))
        except (TypeError, InputError):
            first = arguments[0] if arguments else kept.get("problem", kept.get("limit_state"))
            if not isinstance(first, Problem):
                raise not_a_problem(first, analysis.__name__) from None
            raise
        if kept:
            kept.pop("progress", None)
            kept.pop("executor", None)
            if kept.get("start"):
                kept["start"] = dict(kept["start"])
        result._data["call"] = analysis, arguments, kept
        return result

    return run


def _with_modes(
    analysis: Callable[..., _Result],
    found: ModesFound,
    arguments: tuple[Any, ...],
    keywords: dict[str, Any],
) -> _Result:
    """Start again, for a limit state that was not tried out and turned out to return modes."""
    problem = arguments[0] if arguments else keywords.pop("problem")
    if not problem._compiler.awaits_modes:
        raise found
    return analysis(problem._with_modes(found.names, found.evaluations), *arguments[1:], **keywords)
