"""Problems derived from a user's problem, and checks of what they are derived with."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from .._checks import shown
from .._errors import InputError
from .._problem import Problem


def checked(problem: object) -> Problem:
    """Return a problem that is one."""
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem, not {shown(problem)}")
    return problem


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


def listed(given: object, what: str) -> list[Any]:
    """Return the items of a list, tuple, array or the like."""
    if isinstance(given, Iterable) and not isinstance(given, (str, bytes, Mapping)):
        return list(given)
    raise InputError(f"{what} must be a list, not {shown(given)}")
