"""`sweep`: one problem over many values of its parameters."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np

from .. import _core
from .._methods import METHODS
from .._methods.analyze import DEFAULT_COV, suits_learning, tolerance_of
from .._methods.learning import DEFAULT_TOLERANCE, read_request
from .._methods.options import FORMULAS, SEARCHES, completed, prepared, sampling_options
from .._model.functions import ModesFound
from .._model.problem import Problem
from .._model.variants import changed, checked, random_names, refuse_arrays
from .._parallel.distributed import sweep_in_chunks
from .._parallel.executors import Executor
from .._parallel.runs import ExecutorWorkers, sharing
from .._support.checks import Floats, choice, finite, shown
from .._support.errors import InputError
from .._support.progress import Report, reporting
from ..results import SweepResult
from .cases import read_cases
from .in_turn import sweep_in_turn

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
    max_evaluations: float | None = None,
    tolerance: float | None = None,
    batch: int | None = None,
) -> SweepResult:
    """Analyse a problem for many values of its parameters or constants.

    A case without an answer gets NaN and a reason, and does not stop the others. No result depends
    on the number of threads, nor on the order of the cases unless they share a budget or learn from
    each other's runs.

    Args:
        problem: The variables and the limit state, as a `Problem`.
        cases: A mapping from names to numbers or arrays that broadcast, a DataFrame, or a
            structured array. Columns of text are labels, and are carried into the result.
        method: ``"form"``, ``"hasofer_lind"``, ``"sorm"``, ``"analyze"``, ``"active_learning"``,
            ``"monte_carlo"``, ``"latin_hypercube"``, ``"sobol"``, ``"importance_sampling"``,
            ``"subset_simulation"``, ``"line_sampling"`` or ``"directional_sampling"``.
        search: For the first three, the ``method`` of `form`.
        formula: As in `sorm`.
        samples: For each case, as in `monte_carlo`.
        cov: The standard error wanted in each case, as a share of its ``pf``.
        seed: All cases share it, so that they draw the same random numbers.
        threads: How many threads to use; by default one for each core.
        design_points: For the first five methods, keep each case's design point and alphas.
        labels: Columns of numbers to carry along. Any other that is no parameter is refused.
        progress: Whether to show a progress bar, or a function of ``(done, total)``. It counts
            cases.
        executor: A process pool or a Dask client, whose workers take chunks of cases, or a model's
            runs.
        max_evaluations: For the whole sweep, with ``"analyze"`` or ``"active_learning"``. It bounds
            the runs of a `Model` or a command with any method.
        tolerance: As in `active_learning`.
        batch: As in `active_learning`.

    Returns:
        A `SweepResult`, whose ``beta``, ``pf`` and others are arrays with the shape of the cases.
        ``to_pandas`` and ``to_csv`` make a table of it.

    Example:
        >>> R, S = fr.Normal(mean="size", std=4), fr.Normal(mean=30, std=3)
        >>> tie = fr.Problem("R - S", {"R": R, "S": S}, parameters={"size": 50})
        >>> fr.sweep(tie, {"size": [40, 45, 50]}).beta.round(3).tolist()  # (size - 30) / 5
        [2.0, 3.0, 4.0]
    """
    checked(problem)
    if not isinstance(design_points, bool):
        raise InputError(f"design_points must be True or False, not {shown(design_points)}")
    has_runs = problem._compiler.has_runs
    if design_points:
        refuse_arrays(problem, "design_points=True", "analyse the cases that matter by themselves")
    _refuse_unused(
        choice(method, "method", SWEPT),
        search=search,
        formula=formula,
        samples=samples,
        cov=cov,
        seed=seed,
        design_points=design_points or None,
        max_evaluations=None if has_runs else max_evaluations,
        tolerance=tolerance,
        batch=batch,
    )
    # For the report. The cases are in the result itself.
    stated = {"search": search, "formula": formula, "samples": samples, "cov": cov, "batch": batch}
    stated |= {"max_evaluations": max_evaluations, "tolerance": tolerance}
    call = sweep, (problem, None, method), stated
    search = "all" if search is None else choice(search, "search", SEARCHES)
    formula = None if formula is None else choice(formula, "formula", FORMULAS)
    count, seed, threads = sampling_options(samples, seed, threads)
    cov = None if cov is None else finite(cov, "cov")
    aim = None
    if method == "analyze":
        aim = DEFAULT_COV if cov is None else cov
        tolerance = tolerance_of(aim)
    tolerance = DEFAULT_TOLERANCE if tolerance is None else tolerance
    request = read_request(tolerance, max_evaluations, batch, seed, threads)
    in_turn = method == "active_learning" or (
        method == "analyze" and (request.budget is not None or suits_learning(problem, None))
    )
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
        "seed": seed,
    }
    with reporting(progress, "cases") as report, sharing(executor, request.budget) as scope:
        problem = _with_constants_as_parameters(problem, table.names)
        if in_turn:
            answer = sweep_in_turn(
                problem, table, request, aim, design_points, scope, report, executor
            )
        else:
            # The cases of a model are solved here, so that they share its runs.
            spread = None if has_runs else executor
            answer = _at_once(problem, table.values, options, threads, report, spread)
    if isinstance(scope.workers, ExecutorWorkers) and scope.workers.failure is not None:
        raise scope.workers.failure
    if has_runs:
        answer["runs"] = scope.runs
    if problem.model is not None:
        answer["evaluations"] = scope.runs
    layout = {"shape": table.shape, "cases": table.columns, "index": table.index}
    return SweepResult({**answer, "method": method, **layout, "call": call})


def _at_once(
    problem: Problem,
    values: Floats,
    options: dict[str, Any],
    threads: int | None,
    report: Report | None,
    executor: Executor | None,
) -> dict[str, Any]:
    """Hand all cases to the native module, here or on the executor's workers."""
    compiled = prepared(problem)
    seed = compiled.seed(options["seed"]) if "seed" in SWEPT[options["method"]] else None
    options = {**options, "seed": seed}
    if executor is None:
        answer = _core.sweep(
            compiled.native, values=values, threads=threads, progress=report, whole=None, **options
        )
    else:
        answer = sweep_in_chunks(problem, compiled, executor, values, options, threads, report)
    if problem._compiler.awaits_modes and any(ModesFound.MESSAGE in x for x in answer["messages"]):
        # The cases kept only the message, so one more call has to give the names.
        medians = compiled.native.points(np.zeros((len(random_names(problem)), 1)))
        try:
            compiled.native.margins(medians)
        except ModesFound as found:
            problem = problem._with_modes(found.names, found.evaluations)
            return _at_once(problem, values, options, threads, report, executor)
    return completed({**answer, "warnings": ()}, compiled)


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
    parameters = {**problem.parameters, **moved}
    return changed(problem, variables=variables, parameters=parameters)._carrying(problem._tables)
