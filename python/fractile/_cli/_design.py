"""`fractile design`."""

from __future__ import annotations

import argparse
from collections.abc import Mapping
from typing import Any

from .._model.design_table import OPTIMIZING, SIZING, SIZING_METHODS
from .._support.errors import InputError
from ..results import ReliabilityResult
from ._console import show, tell
from ._options import Commands, add_command, add_problem, executor_of, number, problem_of, word
from ._report import add_report, check_report, write_report

_FLAGS = ("parameter", "method", "pf", "beta", "cost", "failure_cost", "cov", "seed")


def add_to(commands: Commands) -> None:
    """Add the command."""
    parser = add_command(commands, "design", "size a parameter, or find the cheapest design", _run)
    add_problem(parser)
    add = parser.add_argument
    target = parser.add_mutually_exclusive_group().add_argument
    target("--pf", type=number, help="the target probability of failure")
    target("--beta", type=number, help="the target reliability index")
    add("--parameter", metavar="NAME", help="size this parameter")
    add("--method", type=word, help=f"for sizing: {', '.join(SIZING_METHODS)}")
    add("--cost", metavar="FORMULA", help="minimise this formula of the parameters")
    add("--failure-cost", metavar="FORMULA", help="add this times pf to the cost")
    add(
        "--bounds",
        type=_range,
        action="append",
        default=[],
        metavar="NAME=LOWER:UPPER",
        help="the range of a parameter; may be repeated",
    )
    add(
        "--constraint",
        action="append",
        default=[],
        metavar="FORMULA",
        help="one more comparison that must hold; may be repeated",
    )
    add("--cov", type=number, help="the coefficient of variation of the simulated pf")
    add("--seed", type=number, metavar="N", help="repeat a run")
    add("--threads", type=number, metavar="N", help="default: one for each core")
    add("--max-evaluations", type=number, metavar="N", help="the most runs of a command in all")
    add("--workers", type=number, metavar="N", help="how many runs of a command to make at once")
    add("--json", action="store_true", help="print the result as JSON")
    add_report(parser, targets=False)


def _run(options: argparse.Namespace) -> int:
    from .. import design

    problem = problem_of(options)
    request = _request(problem._design, options)
    bounds = request.pop("bounds")
    check_report(options, problem)
    result: ReliabilityResult
    with executor_of(options, problem) as executor:
        request["executor"] = executor
        if "cost" in request:
            result = design.optimize(problem, bounds=bounds, **request)
        else:
            name = request.pop("parameter")
            result = design.proportion(problem, name, bounds=bounds.get(name), **request)
    code = show(result, as_json=options.json)
    return write_report(options, result) or code


def _request(table: Mapping[str, Any], options: argparse.Namespace) -> dict[str, Any]:
    """Merge the flags into the file's table."""
    flags = {key: getattr(options, key) for key in (*_FLAGS, "threads", "max_evaluations")}
    flags = {key: value for key, value in flags.items() if value is not None}
    request = dict(table)
    bounds = request.get("bounds", {})
    if not isinstance(bounds, Mapping):
        bounds = {request.get("parameter", options.parameter): bounds}
    dropped = [key for key in (SIZING if "cost" in flags else OPTIMIZING) if key in table]
    if dropped and ("cost" in flags) != ("parameter" in flags):
        keys = ", ".join(map(repr, dropped))
        tell(f"the flags choose another task, so these keys of [design] are not used: {keys}")
        request = {key: value for key, value in request.items() if key not in dropped}
        if "parameter" in flags:
            bounds = {key: ends for key, ends in bounds.items() if key == options.parameter}
    request["bounds"] = {**bounds, **dict(options.bounds)}
    if "pf" in flags or "beta" in flags:
        request = {key: value for key, value in request.items() if key not in ("pf", "beta")}
    if options.constraint:
        written = request.get("constraints", [])
        written = [written] if isinstance(written, str) else written
        flags["constraints"] = [*written, *options.constraint]
    request.update(flags)

    if "cost" not in request and "parameter" not in request:
        raise InputError(
            "say what to design: --parameter NAME to size it, or --cost and --bounds to optimise, "
            "or the same in the file's [design] table"
        )
    task, foreign = ("optimising", SIZING) if "cost" in request else ("sizing", OPTIMIZING)
    if unused := [key for key in foreign if key in request]:
        chosen = "cost" if "cost" in request else "parameter"
        why = "" if chosen in flags else f", which {chosen!r} in the file's [design] table asks for"
        raise InputError(f"{unused[0]!r} is not used in {task}{why}; remove it, or choose one task")
    if task == "sizing" and (others := request["bounds"].keys() - {request["parameter"]}):
        raise InputError(
            f"there are bounds for {others.pop()!r}, but {request['parameter']!r} is sized; "
            "remove them, or give a cost to optimise"
        )
    return request


def _range(text: str) -> tuple[str, tuple[float | None, ...]]:
    name, _, ends = text.partition("=")
    if ends.count(":") != 1:
        raise argparse.ArgumentTypeError("expected NAME=LOWER:UPPER, as in d0=10:30")
    return name.strip(), tuple(number(end) if end.strip() else None for end in ends.split(":"))
