"""The `fractile` command."""

from __future__ import annotations

import argparse
import contextlib
import io
import json
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from . import _analyses, _files, _index_analyses, _samplers
from ._analyze import analyze, importance_sampling
from ._checks import choice, shown
from ._errors import ConvergenceError, InputError
from ._problem import Problem
from ._results import Result
from ._version import __version__

_FAILED = 1
_BAD_INPUT = 2
_NO_ANSWER = 3
_INTERRUPTED = 130
_CLOSED_PIPE = 141


class _Method(NamedTuple):
    """An analysis, and the keyword under which it takes each option that it uses."""

    analysis: Callable[..., Result]
    keywords: Mapping[str, str]


_SAMPLING = {"samples": "samples", "seed": "seed", "threads": "threads"}
_TARGETED = {"cov": "cov", **_SAMPLING}
_METHODS = {
    "analyze": _Method(
        analyze, {key: key for key in ("cov", "seed", "threads", "max_evaluations")}
    ),
    "form": _Method(_analyses.form, {"search": "method"}),
    "hasofer_lind": _Method(_analyses.hasofer_lind, {"search": "method"}),
    "sorm": _Method(_index_analyses.sorm, {"search": "method"}),
    "system": _Method(_index_analyses.system, {"search": "method"}),
    "moments": _Method(_analyses.moments, {"moments": "method", **_SAMPLING}),
    "monte_carlo": _Method(_samplers.monte_carlo, _TARGETED),
    "latin_hypercube": _Method(partial(_samplers.monte_carlo, method="latin_hypercube"), _TARGETED),
    "sobol": _Method(partial(_samplers.monte_carlo, method="sobol"), _TARGETED),
    "importance_sampling": _Method(importance_sampling, _TARGETED),
    "subset_simulation": _Method(_samplers.subset_simulation, _TARGETED),
    "line_sampling": _Method(_samplers.line_sampling, _TARGETED),
    "directional_sampling": _Method(_samplers.directional_sampling, _TARGETED),
}
_DEFAULT_METHOD = "analyze"
_SEARCHES = tuple(search for search in _analyses.SEARCHES if search != "all")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        options = _parser().parse_args(arguments)
        return _print(options.command(options))
    except InputError as error:
        return _complain(f"error: {error}", _BAD_INPUT)
    except ConvergenceError as error:
        return _complain(f"no answer: {error}", _NO_ANSWER)
    except KeyboardInterrupt:
        return _complain("interrupted", _INTERRUPTED)
    except Exception as error:
        return _complain(f"{type(error).__name__}: {error}", _FAILED)


def _print(text: str) -> int:
    try:
        print(text, flush=True)
    except OSError as error:
        # Python flushes once more on exit, and would print a traceback then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return _CLOSED_PIPE
        return _complain(f"can't write the result: {error}", _FAILED)
    return 0


def _complain(message: str, code: int) -> int:
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            print(f"fractile: {message}", file=sys.stderr, flush=True)
    return code


def _word(text: str) -> str:
    return text.strip().lower().replace("-", "_")


def _number(text: str) -> float:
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
    return name.strip(), _number(value)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fractile", description="How likely a structure is to fail.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"fractile {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    run = commands.add_parser(
        "run",
        help="analyse a problem file",
        description="Analyse a problem file.",
        epilog="Exit codes: 0 an answer, 2 bad input, 3 no answer, 130 interrupted.",
        allow_abbrev=False,
    )
    run.set_defaults(command=_run)
    add = run.add_argument
    add("file", metavar="FILE", help="a TOML or JSON problem, or - for standard input")
    add(
        "--method",
        type=_word,
        default=_DEFAULT_METHOD,
        help=f"{', '.join(_METHODS)} (default: {_DEFAULT_METHOD})",
    )
    add(
        "--set",
        type=_assignment,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change a parameter; may be repeated",
    )
    add("--search", type=_word, help=f"for the indices: {', '.join(_analyses.SEARCHES)}")
    add("--moments", type=_word, help=f"for moments: {', '.join(_analyses.MOMENT_METHODS)}")
    add("--samples", type=_number, metavar="N", help="how many points to draw, such as 1e6")
    add("--cov", type=_number, help="sample until pf has this coefficient of variation")
    add("--max-evaluations", type=_number, metavar="N", help="the budget of analyze")
    add("--seed", type=_number, metavar="N", help="repeat a sampling run")
    add("--threads", type=_number, metavar="N", help="default: one for each core")
    add("--json", action="store_true", help="print the result as JSON")
    return parser


def _run(options: argparse.Namespace) -> str:
    method, keywords = _method(options)
    problem = _problem(options.file)
    if options.set:
        problem = problem.with_parameters(**dict(options.set))
    result = method.analysis(problem, **keywords)
    if options.json:
        return json.dumps(result.to_dict(), indent=2, allow_nan=False)
    return str(result)


def _method(options: argparse.Namespace) -> tuple[_Method, dict[str, object]]:
    """Return the method and its keywords, refusing options that it would ignore."""
    name = choice(options.method, "method", [*_METHODS, *_SEARCHES])
    given = {
        option: value
        for option, value in vars(options).items()
        if value is not None and any(option in method.keywords for method in _METHODS.values())
    }
    if name in _SEARCHES:
        if given.setdefault("search", name) != name:
            raise InputError(f"--method {name} and --search {options.search} conflict; give one")
        name = "form"
    method = _METHODS[name]
    for option in given:
        # A script may pass one seed to every method.
        if option not in method.keywords and option != "seed":
            users = " or ".join(key for key, other in _METHODS.items() if option in other.keywords)
            flag = option.replace("_", "-")
            raise InputError(f"{name} does not use --{flag}; remove it, or give --method {users}")
    return method, {
        key: given[option] for option, key in method.keywords.items() if option in given
    }


def _problem(file: str) -> Problem:
    if file != "-":
        return _files.load(file)
    if sys.stdin is None:
        raise InputError("standard input is closed; give the name of a file")
    return _files.read(sys.stdin.buffer, "standard input")
