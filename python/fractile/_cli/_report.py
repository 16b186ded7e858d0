"""The options that ask for a report."""

from __future__ import annotations

import argparse
from typing import Any

from .._model.problem import Problem
from .._support.errors import InputError
from .._support.writing import refuse_overwriting, require_html_name, writable
from ..results import Result
from ._console import FAILED, complain
from ._options import number

# In the order in which a result takes them.
_COVER = {
    "project": "the project's name or number",
    "author": "who made the calculation",
    "checker": "who checks it",
    "date": "default: today",
}


def _add_cover(parser: argparse.ArgumentParser) -> Any:
    group = parser.add_argument_group("the report")
    group.add_argument("--report", metavar="PATH", help="also write an HTML report")
    for name, meaning in _COVER.items():
        group.add_argument(f"--{name}", metavar="TEXT", help=meaning)
    return group


def add_report(parser: argparse.ArgumentParser, *, targets: bool = True) -> None:
    """Add the options, without ``targets`` for a command that has a target of its own."""
    group = _add_cover(parser)
    if not targets:
        parser.set_defaults(target_pf=None, target_beta=None)
        return
    add = group.add_mutually_exclusive_group().add_argument
    add("--target-pf", type=number, metavar="PF", help="the target of the report's verdict")
    add("--target-beta", type=number, metavar="BETA", help="the same as an index")


def add_data_report(parser: argparse.ArgumentParser) -> None:
    """Add the options of a command that reads measurements."""
    _add_cover(parser).add_argument("--unit", metavar="TEXT", help="the unit of the values")


def check_report(
    options: argparse.Namespace,
    problem: Problem,
    table: str | None = None,
    *,
    needs_report: bool = True,
) -> None:
    """Refuse wrong options before the work is done, such as a target that needs a report."""
    if options.report is not None:
        from .._report.verdict import target_of

        target_of(options.target_pf, options.target_beta, problem._design)
    elif needs_report and (options.target_pf, options.target_beta) != (None, None):
        raise InputError("a target is for the verdict of a report; add --report PATH")
    _check_page(options, 0 if options.file == "-" else options.file, table)


def check_data_report(options: argparse.Namespace) -> None:
    """Like `check_report`, for a command that reads measurements."""
    _check_page(options, options.file)


def _check_page(options: argparse.Namespace, *inputs: str | int | None) -> None:
    if options.report is not None:
        refuse_overwriting(writable(options.report), *inputs)
        require_html_name(options.report)
    elif given := [name for name in (*_COVER, "unit") if getattr(options, name, None) is not None]:
        raise InputError(f"--{given[0]} is for a report; add --report PATH")


def write_report(options: argparse.Namespace, result: Result) -> int:
    """Write the report, if one was asked for, and return the exit code."""
    return _write(options, result, pf=options.target_pf, beta=options.target_beta)


def write_data_report(options: argparse.Namespace, result: Result, **request: Any) -> int:
    """Like `write_report`, for a command that reads measurements."""
    return _write(options, result, unit=options.unit, source=options.file, **request)


def _write(options: argparse.Namespace, result: Result, **request: Any) -> int:
    if options.report is not None:
        try:
            result._write(options.report, tuple(getattr(options, key) for key in _COVER), **request)
        except OSError as error:
            return complain(f"can't write {options.report}: {error.strerror or error}", FAILED)
    return 0
