"""The arguments that commands share."""

from __future__ import annotations

import argparse
import contextlib
import sys
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, TypeAlias

from .._methods.options import SEARCHES
from .._model import files
from .._model.problem import Problem
from .._parallel.executors import Executor
from .._support.checks import choice, shown, whole
from .._support.errors import InputError

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"

_SINGLE_SEARCHES = tuple(search for search in SEARCHES if search != "all")
_MAX_WORKERS = 256


def add_command(
    commands: Commands, name: str, summary: str, command: Callable[[argparse.Namespace], int]
) -> argparse.ArgumentParser:
    """Add a command, whose function returns the exit code."""
    parser = commands.add_parser(
        name,
        help=summary,
        description=f"{summary.capitalize()}.",
        epilog="Exit codes: 0 an answer, 2 bad input, 3 no answer, 130 interrupted.",
        allow_abbrev=False,
    )
    parser.set_defaults(command=command)
    return parser


def add_problem(parser: argparse.ArgumentParser) -> None:
    """Add the arguments that `problem_of` reads."""
    add = parser.add_argument
    add("file", metavar="FILE", help="a TOML or JSON problem, or - for standard input")
    add(
        "--set",
        type=_assignment,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change a parameter; may be repeated",
    )
    add("--allow-commands", action="store_true", help="run the program that a trusted file names")


def add_method(parser: argparse.ArgumentParser, methods: Collection[str], default: str) -> None:
    """Add the choice of a method, and the options that most methods take."""
    add = parser.add_argument
    add("--method", type=word, default=default, help=f"{', '.join(methods)} (default: {default})")
    add("--search", type=word, help=f"for the indices: {', '.join(SEARCHES)}")
    add("--samples", type=number, metavar="N", help="how many points to draw, such as 1e6")
    add("--cov", type=number, help="sample until pf has this coefficient of variation")
    add("--seed", type=number, metavar="N", help="repeat a sampling run")
    add("--threads", type=number, metavar="N", help="default: one for each core")
    add("--max-evaluations", type=number, metavar="N", help="the most evaluations or runs to spend")
    add("--tolerance", type=number, help="for active learning: the interval's reach, such as 0.05")
    add("--batch", type=number, metavar="N", help="for active learning: the runs chosen at a time")
    add("--workers", type=number, metavar="N", help="how many runs of a command to make at once")


def add_sampling(parser: argparse.ArgumentParser, *, workers: bool = True) -> None:
    """Add the options of a command that has a sampler of its own, and prints one result."""
    add = parser.add_argument
    add("--cov", type=number, help="sample until pf has this coefficient of variation")
    add("--seed", type=number, metavar="N", help="repeat a run")
    add("--max-evaluations", type=number, metavar="N", help="the most evaluations or runs to spend")
    add("--threads", type=number, metavar="N", help="default: one for each core")
    if workers:
        add("--workers", type=number, metavar="N", help="how many runs of a command at once")
    add("--json", action="store_true", help="print the result as JSON")


def merged(table: Mapping[str, Any], options: argparse.Namespace, *flags: str) -> dict[str, Any]:
    """Return a file's table with those of the flags that were given."""
    given = {key: getattr(options, key) for key in flags}
    return {**table, **{key: value for key, value in given.items() if value is not None}}


@contextlib.contextmanager
def executor_of(options: argparse.Namespace, problem: Problem) -> Iterator[Executor | None]:
    """Give the workers that were asked for. Threads will do, since each waits for a program."""
    if options.workers is None:
        yield None
        return
    count = whole(options.workers, "--workers", 1, _MAX_WORKERS)
    if not problem._compiler.has_runs:
        raise InputError("--workers is for a problem that runs a command; formulas use --threads")
    from concurrent.futures import ThreadPoolExecutor

    from ..external._process import stop_all

    with ThreadPoolExecutor(count) as pool:
        try:
            yield pool
        except BaseException:
            # Ctrl-C reaches only this thread, and the pool would wait for the others' programs.
            pool.shutdown(wait=False, cancel_futures=True)
            stop_all()
            raise


def problem_of(options: argparse.Namespace) -> Problem:
    """Read the problem, and set its parameters."""
    if options.file != "-":
        problem = files.load(options.file, allow_commands=options.allow_commands)
    elif sys.stdin is None:
        raise InputError("standard input is closed; give the name of a file")
    else:
        problem = files.read(sys.stdin.buffer, "standard input", options.allow_commands)
    return problem.with_parameters(**dict(options.set)) if options.set else problem


def method_of(options: argparse.Namespace, methods: Collection[str]) -> tuple[str, str | None]:
    """Return the method and the search. The name of a search means form with that search."""
    name = choice(options.method, "method", [*methods, *_SINGLE_SEARCHES])
    if name not in _SINGLE_SEARCHES:
        return name, options.search
    if options.search not in (None, name):
        raise InputError(f"--method {name} and --search {options.search} conflict; give one")
    return "form", name


def word(text: str) -> str:
    """Read a name, in any case and with dashes or underscores."""
    return text.strip().lower().replace("-", "_")


def number(text: str) -> float:
    """Read a number, keeping all digits of a whole one."""
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(text)
    remedy = "; write decimals with a point, and no thousands separator" if "," in text else ""
    raise argparse.ArgumentTypeError(f"{shown(text)} is not a number{remedy}")


def _assignment(text: str) -> tuple[str, float]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, as in d0=19, not {shown(text)}")
    return name.strip(), number(value)
