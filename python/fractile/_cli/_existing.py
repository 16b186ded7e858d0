"""`fractile update` and `fractile lifetime`, for a structure that stands."""

from __future__ import annotations

import argparse
from typing import Any

from .._support.errors import InputError
from .._support.target import target_beta
from ._console import deliver, show
from ._options import (
    Commands,
    add_command,
    add_problem,
    add_sampling,
    executor_of,
    merged,
    number,
    problem_of,
)
from ._report import add_report, check_report, write_report

_NEEDED = {
    "years": "--years N, the age at which to end",
    "renewed": "--renewed NAMES, the variables that are drawn anew each year ('' for none)",
}
_NEEDED_TO_PLAN = {
    "time": "--time NAME, the parameter that is the age",
    "inspection": "a [lifetime.inspection] table, with the keys inspection and detection",
}


def add_to(commands: Commands) -> None:
    """Add the commands."""
    parser = add_command(commands, "update", "analyse a problem given its evidence", _update)
    add_problem(parser)
    parser.add_argument(
        "--time", metavar="NAME", help="the parameter that the evidence's times set"
    )
    add_sampling(parser, workers=False)
    add_report(parser)

    parser = add_command(commands, "lifetime", "follow the years, or plan inspections", _lifetime)
    add_problem(parser)
    add = parser.add_argument
    add("--years", type=number, metavar="N", help="the age at which to end")
    add("--renewed", type=_names, metavar="NAMES", help="variables drawn anew each year, as in Q,W")
    add("--time", metavar="NAME", help="the parameter that is the age")
    add("--survived", type=number, metavar="N", help="the age reached without failure")
    add("--plan", action="store_true", help="find the inspections that keep a yearly target")
    add_sampling(parser)
    add_report(parser)


def _update(options: argparse.Namespace) -> int:
    from .. import design

    problem, evidence = problem_of(options)._evidence_apart()
    if not evidence:
        raise InputError("the file has no [[evidence]]; add some, or use fractile run")
    clock = {key: x for key, x in problem._tables.get("lifetime", {}).items() if key == "time"}
    request = merged(clock, options, "time", "cov", "seed", "threads", "max_evaluations")
    check_report(options, problem)
    result = design.update(problem, evidence, **request)
    code = show(result, as_json=options.json)
    return write_report(options, result) or code


def _lifetime(options: argparse.Namespace) -> int:
    from .. import design
    from .._report.verdict import judge_years

    problem, evidence = problem_of(options)._evidence_apart()
    flags = ("years", "renewed", "time", "survived", "cov", "seed", "threads", "max_evaluations")
    request = merged(problem._tables.get("lifetime", {}), options, *flags)
    for key, remedy in (_NEEDED | (_NEEDED_TO_PLAN if options.plan else {})).items():
        if key not in request:
            raise InputError(f"the file's [lifetime] table has no {key!r}; give {remedy}")
    target = {key: request.pop(key, None) for key in ("pf", "beta")}
    if options.target_pf is not None or options.target_beta is not None:
        target = {"pf": options.target_pf, "beta": options.target_beta}
    index = target_beta(**target) if any(x is not None for x in target.values()) else None
    if options.plan and index is None:
        raise InputError("a plan needs a yearly target; give --target-pf or --target-beta")
    check_report(options, problem, needs_report=False)
    inspection = request.pop("inspection", None)
    result: Any
    with executor_of(options, problem) as executor:
        request |= {"evidence": evidence, "executor": executor}
        if options.plan:
            request["inspection"] = design.Inspection.from_dict(inspection)
            result = design.plan_inspections(problem, **request, **target)
        else:
            result = design.lifetime(problem, **request)
    code = show(result, as_json=options.json)
    if index is not None and not (code or options.json or options.plan):
        lines = [judge_years(result, index, yearly=yearly).reason for yearly in (True, False)]
        code = deliver(lambda stream: print("", *lines, sep="\n", file=stream))
    return write_report(options, result) or code


def _names(text: str) -> list[str]:
    return text.replace(",", " ").split()
