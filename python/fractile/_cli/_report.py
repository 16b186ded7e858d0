"""The options that ask for a report."""

from __future__ import annotations

import argparse

from .._model.problem import Problem
from .._support.errors import InputError
from .._support.writing import refuse_overwriting, require_html_name, writable
from ..results._base import Reported
from ._console import FAILED, complain
from ._options import number


def add_report(parser: argparse.ArgumentParser, *, targets: bool = True) -> None:
    """Add the options, without ``targets`` for a command that has a target of its own."""
    parser.add_argument("--report", metavar="PATH", help="also write an HTML report")
    if not targets:
        parser.set_defaults(target_pf=None, target_beta=None)
        return
    add = parser.add_mutually_exclusive_group().add_argument
    add("--target-pf", type=number, metavar="PF", help="the target of the report's verdict")
    add("--target-beta", type=number, metavar="BETA", help="the same as an index")


def check_report(
    options: argparse.Namespace, problem: Problem, *, needs_report: bool = True
) -> None:
    """Refuse wrong options before the work is done, such as a target that needs a report."""
    if options.report is None:
        if needs_report and (options.target_pf, options.target_beta) != (None, None):
            raise InputError("a target is for the verdict of a report; add --report PATH")
        return
    from .._report.verdict import target_of

    target_of(options.target_pf, options.target_beta, problem._design)
    refuse_overwriting(writable(options.report), 0 if options.file == "-" else options.file)
    require_html_name(options.report)


def write_report(options: argparse.Namespace, result: Reported) -> int:
    """Write the report, if one was asked for, and return the exit code."""
    if options.report is not None:
        targets = {"target_pf": options.target_pf, "target_beta": options.target_beta}
        try:
            result.report(options.report, **targets)
        except OSError as error:
            return complain(f"can't write {options.report}: {error.strerror or error}", FAILED)
    return 0
