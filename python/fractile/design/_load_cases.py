"""Analyses of a problem under each of several load cases."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from .._distributions.conversion import as_distribution
from .._distributions.families import Maximum
from .._methods import METHODS
from .._model.dependence import rearranged
from .._model.problem import Problem
from .._model.rows import stem
from .._model.variants import changed, checked, parents_of, random_names
from .._parallel.runs import sharing
from .._support.checks import choice, is_number, positive, shown
from .._support.errors import ConvergenceError, InputError
from ..results import LoadCasesResult, SamplingResult
from ._combinations import read_combinations


def analyze_combinations(
    problem: Problem,
    combinations: Mapping[str, Any] | Sequence[Sequence[str]],
    *,
    method: str = "analyze",
    **options: Any,
) -> LoadCasesResult:
    """Analyse each combination of loads with the absent ones at zero, and name the worst.

    Args:
        problem: The problem, with all its loads. Those in no combination are always present.
        combinations: A relation as for `combinations`, or a list of lists of loads.
        method: The name of an analysis, such as ``"analyze"``, ``"form"`` or ``"monte_carlo"``.
        **options: Passed to the method, such as ``seed`` and ``cov``.

    Returns:
        A `LoadCasesResult`, with the name of the ``governing`` case, its ``pf`` and ``beta``, and
        every result in ``cases``.

    Example:
        >>> snow, wind = fr.Normal(mean=20, std=3), fr.Normal(mean=30, std=3)
        >>> roof = fr.Problem("42 - snow - wind", {"snow": snow, "wind": wind})
        >>> either = {"at_most_one": ["snow", "wind"]}
        >>> result = fr.design.analyze_combinations(roof, either, method="form")
        >>> result.governing, round(result.beta, 3)  # (42 - 30) / 3
        ('wind', 4.0)
    """
    known = [*checked(problem).variables, *problem.parameters]
    found = read_combinations(combinations)
    loads = {choice(name, "load", known) for combination in found for name in combination}
    cases = {
        " + ".join(present) or "none": _without(problem, loads.difference(present))
        for present in found
    }
    return _compare(cases, method, options)


def _without(problem: Problem, absent: set[str]) -> Problem:
    return changed(
        problem,
        variables={key: 0 if key in absent else x for key, x in problem.variables.items()},
        parameters={key: 0 if key in absent else x for key, x in problem.parameters.items()},
        correlation={pair: r for pair, r in problem.correlation.items() if absent.isdisjoint(pair)},
        dependence=rearranged(
            problem.dependence, {x for x in random_names(problem) if stem(x) not in absent}
        ),
    )


def turkstra(
    problem: Problem, maxima: Mapping[str, object], *, method: str = "analyze", **options: Any
) -> LoadCasesResult:
    """Analyse with each load in turn at its lifetime maximum, and name the worst case.

    The rule leaves out that the sum may peak while no load does, so it errs on the unsafe side.

    Args:
        problem: The problem, with each load's distribution at an arbitrary point in time.
        maxima: For each varying load, the distribution of its lifetime maximum, or the number of
            independent values that it takes in the life.
        method: The name of an analysis, such as ``"analyze"``, ``"form"`` or ``"monte_carlo"``.
        **options: Passed to the method, such as ``seed`` and ``cov``.

    Returns:
        A `LoadCasesResult`, with the name of the ``governing`` case, its ``pf`` and ``beta``, and
        every result in ``cases``.

    Example:
        >>> Q, W = fr.Normal(mean=10, std=3), fr.Normal(mean=5, std=4)
        >>> floor = fr.Problem("60 - Q - W", {"Q": Q, "W": W})
        >>> maxima = {"Q": fr.Normal(mean=35, std=3), "W": fr.Normal(mean=20, std=4)}
        >>> result = fr.design.turkstra(floor, maxima, method="form")
        >>> result.governing, round(result.beta, 3)  # (60 - 35 - 5) / 5
        ('Q', 4.0)

    Reference:
        Turkstra (1970).
    """
    names = random_names(checked(problem))
    if not (isinstance(maxima, Mapping) and maxima):
        raise InputError(
            f"maxima must map loads to distributions or numbers of repetitions, not {shown(maxima)}"
        )
    cases = {}
    for name, maximum in maxima.items():
        choice(name, "random variable", names)
        if parents := parents_of(problem).get(name):
            raise InputError(
                f"{name!r} is conditional on {parents[0]!r}, and that says nothing of how its "
                "maximum is; use lifetime"
            )
        groups = [pair for pair, r in problem.correlation.items() if r]
        if any(name in group for group in (*groups, *(c.variables for c in problem.dependence))):
            raise InputError(
                f"{name!r} is correlated, and that says nothing of its maximum's correlation; "
                "write what is shared as a variable of its own, or use lifetime"
            )
        if is_number(maximum):
            count = positive(maximum, f"the number of repetitions of {name!r}")
            if count < 1:
                raise InputError(f"{name!r} must take at least 1 value in the life, not {count:g}")
            maximum = Maximum(as_distribution(problem.variables[name]), n=count)
        cases[name] = changed(problem, variables={**problem.variables, name: maximum})
    return _compare(cases, method, options)


@sharing()
def _compare(
    problems: Mapping[str, Problem], method: str, options: Mapping[str, Any]
) -> LoadCasesResult:
    run = METHODS[choice(method, "method", METHODS)].analysis
    cases = {}
    for name, problem in problems.items():
        try:
            cases[name] = run(problem, **options)
        except (ConvergenceError, InputError) as error:
            error.args = (f"case {name!r}: {error}",)
            raise
    governing, *others = sorted(cases, key=lambda name: cases[name].beta)
    worst = cases[governing]
    warnings = [f"{name}: {text}" for name, case in cases.items() for text in case.warnings]
    for name in others[:1]:
        rival = cases[name]
        if (
            isinstance(worst, SamplingResult)
            and isinstance(rival, SamplingResult)
            and rival.interval[1] >= worst.interval[0]
        ):
            warnings.append(f"{name!r} is within sampling error of {governing!r}, and may govern")
    return LoadCasesResult(
        {
            "governing": governing,
            "pf": worst.pf,
            "beta": worst.beta,
            "cases": cases,
            "warnings": tuple(warnings),
        }
    )
