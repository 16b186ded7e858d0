"""`fractile fragility`."""

from __future__ import annotations

import argparse

from .._support.errors import InputError
from .._sweep.sweep import SWEPT
from ._console import show
from ._options import (
    Commands,
    add_command,
    add_problem,
    add_sampling,
    executor_of,
    merged,
    number,
    problem_of,
    word,
)
from ._report import add_report, check_report, write_report

_FLAGS = ("level", "levels", "method", "samples", "cov", "seed", "threads", "max_evaluations")


def add_to(commands: Commands) -> None:
    """Add the command."""
    parser = add_command(commands, "fragility", "find pf against a load level", _run)
    add_problem(parser)
    add = parser.add_argument
    add("--level", metavar="NAME", help="the parameter or variable that is the load level")
    add("--levels", type=number, nargs="+", metavar="X", help="its values (default: chosen)")
    add("--method", type=word, help=f"{', '.join(SWEPT)} (default: analyze)")
    add("--samples", type=number, metavar="N", help="for a sampler: the points at each level")
    add_sampling(parser)
    add_report(parser)


def _run(options: argparse.Namespace) -> int:
    from .. import design

    problem = problem_of(options)
    table = problem._tables.get("fragility", {})
    if options.level is not None and options.level != table.get("level", options.level):
        # The file's values and hazard are those of another quantity.
        table = {key: x for key, x in table.items() if key not in ("levels", "hazard")}
    request = merged(table, options, *_FLAGS)
    if "level" not in request:
        raise InputError("name the load level: --level NAME, or level in the [fragility] table")
    # A script may pass one seed to every method.
    if "seed" not in SWEPT.get(str(request.get("method", "analyze")), ("seed",)):
        request.pop("seed", None)
    check_report(options, problem)
    with executor_of(options, problem) as executor:
        result = design.fragility(problem, **request, executor=executor)
    code = show(result, as_json=options.json)
    return write_report(options, result) or code
