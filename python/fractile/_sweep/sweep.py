"""`sweep`: one problem over many values of its parameters."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Any

from .. import _core
from .._methods import METHODS
from .._methods.options import FORMULAS, SEARCHES, prepared, sampling_options
from .._model.problem import Problem
from .._model.variants import changed, checked
from .._parallel.distributed import sweep_in_chunks
from .._parallel.executors import Executor, require_executor
from .._support.checks import choice, finite, shown
from .._support.errors import InputError
from .._support.progress import Report, reporting
from ..results import SweepResult
from .cases import read_cases

# The options that each method uses, besides those that all do.
SWEPT = {name: row.swept for name, row in METHODS.items() if row.swept is not None}

# About how many numbers a case's answer takes, without its design point.
_ANSWER_WIDTH = 6


def sweep(
    problem: Problem,
    cases: object,
    method: str = "form",
    *,
    search: str | None = None,
    formula: str | None = None,
    samples: float | None = None,
    cov: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    design_points: bool = False,
    labels: str | Iterable[str] = (),
    progress: bool | Report | None = None,
    executor: Executor | None = None,
) -> SweepResult:
    """Analyse a problem for many values of its parameters or constants.

    A case without an answer gets NaN and a reason, and does not stop the others. No result depends
    on the order of the cases or on the number of threads.

    Args:
        problem: The problem.
        cases: A mapping from names to numbers or arrays that broadcast, a DataFrame, or a
            structured array. Columns of text are labels, and are carried into the result.
        method: ``"form"``, ``"hasofer_lind"``, ``"sorm"``, ``"analyze"``, ``"monte_carlo"``,
            ``"latin_hypercube"``, ``"sobol"``, ``"importance_sampling"``,
            ``"subset_simulation"``, ``"line_sampling"`` or ``"directional_sampling"``.
        search: For the first three, the ``method`` of `form`.
        formula: As in `sorm`.
        samples: For each case, as in `monte_carlo`.
        cov: Likewise.
        seed: All cases share it, so that they draw the same random numbers.
        threads: As in `monte_carlo`.
        design_points: For the first four methods, keep each case's design point and alphas.
        labels: Columns of numbers to carry along. Any other that is no parameter is refused.
        progress: As in `monte_carlo`, counting cases.
        executor: As in `monte_carlo`; its workers take chunks of cases.
    """
    checked(problem)
    if not isinstance(design_points, bool):
        raise InputError(f"design_points must be True or False, not {shown(design_points)}")
    _refuse_unused(
        choice(method, "method", SWEPT),
        search=search,
        formula=formula,
        samples=samples,
        cov=cov,
        seed=seed,
        design_points=design_points or None,
    )
    search = "all" if search is None else choice(search, "search", SEARCHES)
    formula = None if formula is None else choice(formula, "formula", FORMULAS)
    count, seed, threads = sampling_options(samples, seed, threads)
    cov = None if cov is None else finite(cov, "cov")
    width = _ANSWER_WIDTH + (2 * len(problem.variables) if design_points else 0)
    table = read_cases(problem, cases, labels, width)
    options: dict[str, Any] = {
        "names": table.names,
        "method": method,
        "search": search,
        "formula": formula,
        "samples": count,
        "cov": cov,
        "design_points": design_points,
    }
    if executor is not None:
        require_executor(executor)
    with reporting(progress, "cases") as report:
        problem = _with_constants_as_parameters(problem, table.names)
        compiled, values = prepared(problem), table.values
        options["seed"] = compiled.seed(seed) if "seed" in SWEPT[method] else None
        if executor is None:
            answer = _core.sweep(
                compiled.native,
                values=values,
                threads=threads,
                progress=report,
                whole=None,
                **options,
            )
        else:
            answer = sweep_in_chunks(problem, compiled, executor, values, options, threads, report)
    answer["evaluations"] += compiled.evaluations
    return SweepResult(
        {
            **answer,
            "method": method,
            "calling": compiled.calling,
            "warnings": compiled.warnings,
            "shape": table.shape,
            "cases": table.columns,
            "index": table.index,
        }
    )


def _refuse_unused(method: str, **options: object) -> None:
    for option, value in options.items():
        if value is not None and option not in SWEPT[method]:
            users = " or ".join(name for name, used in SWEPT.items() if option in used)
            raise InputError(f"{method} does not use {option}; remove it, or choose {users}")


def _with_constants_as_parameters(problem: Problem, names: Collection[str]) -> Problem:
    """Make parameters of the swept constants, since a trace holds a constant's value."""
    moved = {name: problem.variables[name] for name in names if name in problem.variables}
    if not moved:
        return problem
    variables = {key: value for key, value in problem.variables.items() if key not in moved}
    return changed(problem, variables=variables, parameters={**problem.parameters, **moved})
