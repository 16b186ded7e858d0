"""`fractile run`."""

from __future__ import annotations

import argparse
import json
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from .. import _analyses, _index_analyses, _samplers
from .._analyze import analyze, importance_sampling
from .._errors import InputError
from .._results import Result
from ._console import deliver
from ._options import (
    Commands,
    add_command,
    add_method,
    add_problem,
    method_of,
    number,
    problem_of,
    word,
)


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


def add_to(commands: Commands) -> None:
    """Add the command."""
    parser = add_command(commands, "run", "analyse a problem file", _run)
    add_problem(parser)
    add_method(parser, _METHODS, "analyze")
    add = parser.add_argument
    add("--moments", type=word, help=f"for moments: {', '.join(_analyses.MOMENT_METHODS)}")
    add("--max-evaluations", type=number, metavar="N", help="the budget of analyze")
    add("--json", action="store_true", help="print the result as JSON")


def _run(options: argparse.Namespace) -> int:
    method, keywords = _method(options)
    result = method.analysis(problem_of(options), **keywords)
    text = json.dumps(result.to_dict(), indent=2, allow_nan=False) if options.json else str(result)
    return deliver(lambda stream: print(text, file=stream))


def _method(options: argparse.Namespace) -> tuple[_Method, dict[str, object]]:
    """Return the method and its keywords, refusing options that it would ignore."""
    name, search = method_of(options, _METHODS)
    given = {
        option: value
        for option, value in {**vars(options), "search": search}.items()
        if value is not None and any(option in method.keywords for method in _METHODS.values())
    }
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
