"""`fractile fit`."""

from __future__ import annotations

import argparse
import json

from .._support.checks import shown
from .._support.errors import ConvergenceError, InputError
from ..results import Comparison, Fit
from ._console import deliver
from ._fit_sample import add_sample_options, sample_of
from ._options import Commands, add_command, number, word
from ._reading import add_reading_options, as_flags, column_choice
from ._report import add_data_report, check_data_report, write_data_report


def add_to(commands: Commands) -> None:
    """Add the command."""
    parser = add_command(commands, "fit", "fit distributions to a column of measurements", _run)
    add = parser.add_argument
    add("file", metavar="FILE", help="a table of measurements")
    add("--column", type=column_choice, metavar="NAME", help="its heading, or its position from 0")
    add(
        "--distribution",
        action="append",
        metavar="FAMILY",
        help="fit this family; repeat it to rank several (default: rank all)",
    )
    add(
        "--method",
        type=word,
        default="likelihood",
        help="likelihood (the default), moments or l-moments",
    )
    add(
        "--fixed",
        type=_known,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a parameter known beforehand, such as shape=2; may be repeated",
    )
    add("--lower", type=number, help="values below this could not be seen")
    add("--upper", type=number, help="values above this could not be seen")
    add("--bound", type=number, help="the least value of families that start at 0 otherwise")
    add("--p", type=number, default=1e-3, help="the probability beyond the fractiles compared")
    add("--name", help="the variable's name in the printed line (default: the column's)")
    add_sample_options(parser)
    add_reading_options(parser)
    add("--json", action="store_true", help="print the result as JSON")
    add_data_report(parser)


def _known(text: str) -> tuple[str, float]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, as in shape=2, not {shown(text)}")
    return word(name), number(value)


def _fitted(options: argparse.Namespace) -> Fit | Comparison:
    from .. import data

    if len(fixed := dict(options.fixed)) < len(options.fixed):
        raise InputError("--fixed names a parameter twice; give each once")
    shared = {key: getattr(options, key) for key in ("method", "lower", "upper", "bound")}
    shared |= {"fixed": fixed, **sample_of(options)}
    try:
        if options.distribution and len(options.distribution) == 1:
            return data.fit(family=options.distribution[0], **shared)
        return data.compare(families=options.distribution, p=options.p, **shared)
    except (InputError, ConvergenceError) as error:
        raise type(error)(as_flags(str(error))) from None


def _run(options: argparse.Namespace) -> int:
    check_data_report(options)
    result = _fitted(options)
    best = result if isinstance(result, Fit) else result.best
    line = best.line(options.name or options.column or "X")
    result = type(result)({**result._data, "warnings": list(map(as_flags, result.warnings))})
    if options.json:
        text = json.dumps({**result.to_dict(), "line": line}, indent=2, allow_nan=False)
    else:
        text = f"{result}\n\nFor the [variables] of a problem file:\n{line}"
    code = deliver(lambda stream: print(text, file=stream))
    return write_data_report(options, result, name=options.name or options.column) or code
