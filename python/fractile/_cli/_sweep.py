"""`fractile sweep`."""

from __future__ import annotations

import argparse
import json
import math
import os
import sys
from collections.abc import Callable, Sequence
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .._methods.options import FORMULAS
from .._model.problem import Problem
from .._support.checks import finite, shown, whole
from .._support.errors import InputError
from .._sweep.cases import evenly
from .._sweep.sweep import SWEPT, sweep
from .._tables import Options, read_cases_table
from ..results import SweepResult
from ._console import NO_ANSWER, check_output, deliver_to, tell
from ._options import (
    Commands,
    add_command,
    add_method,
    add_problem,
    executor_of,
    method_of,
    number,
    problem_of,
    word,
)
from ._reading import add_reading_options, reading_options
from ._report import add_report, check_report, write_report

_MAX_STEPS = 10**7
_MAX_AXES = 16


def add_to(commands: Commands) -> None:
    """Add the command."""
    parser = add_command(commands, "sweep", "analyse a problem for many cases", _sweep)
    add_problem(parser)
    add = parser.add_argument
    # With nargs="?", argparse before 3.12 refuses a table that comes after an option.
    table = add("table", metavar="[TABLE]", help="CSV or xlsx with a column for each parameter")
    table.required = False
    add(
        "--vary",
        type=_axis,
        action="append",
        default=[],
        metavar="NAME=VALUES",
        help="instead of a table: START:STOP:COUNT or A,B,C; repeat it for a grid",
    )
    add(
        "--label",
        action="append",
        default=[],
        metavar="COLUMN",
        help="carry a column along as text; may be repeated",
    )
    add_method(parser, SWEPT, "form")
    add("--formula", type=word, help=f"for sorm: {', '.join(FORMULAS)}")
    add("--design-points", action="store_true", help="add design points and alphas")
    add("--output", metavar="PATH", help="write to this file instead of standard output")
    add("--json", action="store_true", help="write JSON instead of CSV")
    add_reading_options(parser)
    add_report(parser)


def _sweep(options: argparse.Namespace) -> int:
    method, search = method_of(options, SWEPT)
    if (options.table is None) == (not options.vary):
        raise InputError("give either a table or --vary, as in --vary d0=17:20:31")
    if options.output is not None:
        check_output(options.output, 0 if options.file == "-" else options.file, options.table)
    problem = problem_of(options)
    check_report(options, problem, options.table)
    outputs = [os.path.realpath(path) for path in (options.output, options.report) if path]
    if len(set(outputs)) < len(outputs):
        raise InputError("--output and --report name the same file; give each its own")
    cases = _cases(problem, options)
    if both := [name for name, _ in options.set if name in cases]:
        raise InputError(f"{both[0]!r} is both set and swept; remove one")
    with executor_of(options, problem) as executor:
        result = sweep(
            problem,
            cases,
            method,
            search=search,
            formula=options.formula,
            samples=options.samples,
            cov=options.cov,
            # A script may pass one seed to every method.
            seed=options.seed if "seed" in SWEPT[method] else None,
            threads=options.threads,
            design_points=options.design_points,
            labels=options.label,
            executor=executor,
            max_evaluations=options.max_evaluations,
            tolerance=options.tolerance,
            batch=options.batch,
        )
    code = deliver_to(options.output, _as_json(result) if options.json else result.to_csv)
    if code := write_report(options, result) or code:
        return code
    if result.seed is not None and options.seed is None and not options.json:
        tell(f"--seed {result.seed} repeats this run")
    for warning in result._summary():
        tell(f"warning: {warning}")
    return NO_ANSWER if result.pf.size and np.isnan(result.pf).all() else 0


def _cases(problem: Problem, options: argparse.Namespace) -> dict[str, NDArray[Any]]:
    reading = reading_options(options)
    if not options.vary:
        names = [*problem.parameters, *problem.variables]
        return read_cases_table(options.table, names, options.label, Options(**reading))
    if reading:
        raise InputError(
            f"--{next(iter(reading)).replace('_', '-')} is for a table, not for --vary"
        )
    return _grid(options.vary)


def _axis(text: str) -> tuple[str, NDArray[np.float64]]:
    name, equals, values = text.partition("=")
    if not equals or values.count(":") not in (0, 2):
        raise argparse.ArgumentTypeError(
            f"expected NAME=START:STOP:COUNT or NAME=A,B,C, not {shown(text)}"
        )
    try:
        parts = values.split(":" if ":" in values else ",")
        numbers = [finite(number(part), "each value") for part in parts]
        if ":" not in values:
            return name.strip(), np.array(numbers)
        count = whole(numbers[2], "the count in START:STOP:COUNT", 2, _MAX_STEPS)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    return name.strip(), evenly(numbers[0], numbers[1], count)


def _grid(axes: Sequence[tuple[str, NDArray[np.float64]]]) -> dict[str, NDArray[Any]]:
    names = [name for name, _ in axes]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{shown(twice[0])} is varied twice; give all its values in one --vary")
    if len(axes) > _MAX_AXES or math.prod(len(axis) for _, axis in axes) > sys.maxsize:
        raise InputError(f"the grid is too large; vary at most {_MAX_AXES} names, in fewer steps")
    return dict(zip(names, np.ix_(*(axis for _, axis in axes)), strict=True))


def _as_json(result: SweepResult) -> Callable[[IO[str]], object]:
    return lambda stream: print(json.dumps(result.to_dict(), allow_nan=False), file=stream)
