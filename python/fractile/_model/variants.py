"""The parts of a problem, and problems derived from it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .._support.checks import shown
from .._support.errors import CallError
from .problem import Problem


def checked(problem: object) -> Problem:
    """Return a problem that is one."""
    if not isinstance(problem, Problem):
        raise not_a_problem(problem)
    return problem


def not_a_problem(given: object, analysis: str = "") -> CallError:
    """Return the error for something else in a problem's place, with the call that was meant."""
    is_text = isinstance(given, str)
    if is_text and str(given).endswith((".toml", ".json")):
        meant = f"fractile.load({shown(given)})"
    else:
        meant = f"fractile.Problem({shown(given) if is_text else 'limit_state'}, variables)"
    return CallError(
        f"expected a Problem, not {shown(given)}; make one with fractile.Problem, "
        "Problem.from_dict or fractile.load, as in "
        + (f"fractile.{analysis}({meant})" if analysis else meant)
    )


def changed(problem: Problem, **arguments: Any) -> Problem:
    """Return a copy with other arguments."""
    return Problem(**{**problem._definition, **arguments})


def modes_of(problem: Problem) -> dict[str, Any]:
    """Return the modes by name, also if there is just one."""
    given = problem.limit_state
    return dict(given) if isinstance(given, Mapping) else {"g": given}


def failures_needed(rule: str, count: int) -> int:
    """Return how many of `count` modes must fail under a rule as `Problem.system` gives it."""
    return {"series": 1, "parallel": count}.get(rule) or int(rule.partition("-")[0])


def random_names(problem: Problem) -> list[str]:
    """Return the names of the random variables, in the order of a point's rows."""
    return [name for name, value in problem.variables.items() if not isinstance(value, float)]
