"""The parts of a problem, and problems derived from it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .. import _core
from .._distributions.arrays import ArrayVariable
from .._support.checks import shown
from .._support.errors import CallError, InputError
from .dependence import rearranged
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
    return problem._changed(**arguments)


def modes_of(problem: Problem) -> dict[str, Any]:
    """Return the modes by name, also if there is just one."""
    given = problem.limit_state
    return dict(given) if isinstance(given, Mapping) else {"g": given}


def failures_needed(rule: str, count: int) -> int:
    """Return how many of `count` modes must fail under a rule as `Problem.system` gives it."""
    return {"series": 1, "parallel": count}.get(rule) or int(rule.partition("-")[0])


def random_names(problem: Problem) -> list[str]:
    """Return the names of a point's rows: the random variables, with arrays entry by entry."""
    return list(problem._compiler.rows)


def parents_of(problem: Problem) -> dict[str, list[str]]:
    """Return the conditional variables, each with the variables that its arguments use."""
    names, parents = random_names(problem), problem._compiler.draft.native.parents()
    return {names[i]: [names[j] for j in used] for i, used in enumerate(parents) if used}


def is_coupled(problem: Problem) -> bool:
    """Tell whether there are correlations or copulas."""
    return bool(problem.correlation or problem.dependence)


def without_idle_members(problem: Problem, native: _core.Problem) -> Problem:
    """Return the problem with only those variables in its copulas that `native` uses.

    Then `from_standard` maps them as the analyses do.
    """
    if not problem.dependence:
        return problem
    names = random_names(problem)
    used = {names[i] for i in native.active()}
    # Without its idle members a normal copula might contradict the correlations.
    used.update(name for pair in problem.correlation for name in pair)
    return changed(problem, dependence=rearranged(problem.dependence, used))


def refuse_arrays(problem: Problem, what: str, remedy: str) -> None:
    """Refuse a problem with an array or a field, for something that needs single numbers."""
    for name, variable in problem.variables.items():
        if isinstance(variable, ArrayVariable):
            raise InputError(
                f"{what} needs one number for each variable, and {name!r} has {variable.size}; "
                f"{remedy}"
            )
