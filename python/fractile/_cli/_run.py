"""`fractile run`."""

from __future__ import annotations

import argparse

from .._methods import METHODS
from .._methods.moments import MOMENT_METHODS
from .._methods.table import Method
from .._support.errors import InputError
from ._console import show
from ._options import (
    Commands,
    add_command,
    add_method,
    add_problem,
    executor_of,
    method_of,
    problem_of,
    word,
)
from ._report import add_report, check_report, write_report


def add_to(commands: Commands) -> None:
    """Add the command."""
    parser = add_command(commands, "run", "analyse a problem file", _run)
    add_problem(parser)
    add_method(parser, METHODS, "analyze")
    add = parser.add_argument
    add("--moments", type=word, help=f"for moments: {', '.join(MOMENT_METHODS)}")
    add("--json", action="store_true", help="print the result as JSON")
    add_report(parser)


def _run(options: argparse.Namespace) -> int:
    method, keywords = _method(options)
    problem = problem_of(options)
    check_report(options, problem)
    with executor_of(options, problem) as executor:
        result = method.analysis(problem, **keywords, executor=executor)
    code = show(result, as_json=options.json)
    return write_report(options, result) or code


def _method(options: argparse.Namespace) -> tuple[Method, dict[str, object]]:
    """Return the method and its keywords, refusing options that it would ignore."""
    name, search = method_of(options, METHODS)
    given = {
        option: value
        for option, value in {**vars(options), "search": search}.items()
        if value is not None and any(option in method.keywords for method in METHODS.values())
    }
    method = METHODS[name]
    for option in given:
        # A script may pass one seed to every method.
        if option not in method.keywords and option != "seed":
            users = " or ".join(key for key, other in METHODS.items() if option in other.keywords)
            flag = option.replace("_", "-")
            raise InputError(f"{name} does not use --{flag}; remove it, or give --method {users}")
    return method, {
        key: given[option] for option, key in method.keywords.items() if option in given
    }
