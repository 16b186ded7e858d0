"""`fractile fit`."""

from __future__ import annotations

import argparse
import json

from ..results import Comparison, Fit
from ._console import deliver
from ._options import Commands, add_command, number, word
from ._reading import add_reading_options, reading_options


def add_to(commands: Commands) -> None:
    """Add the command."""
    parser = add_command(commands, "fit", "fit distributions to a column of measurements", _run)
    add = parser.add_argument
    add("file", metavar="FILE", help="a table of measurements")
    add("--column", metavar="NAME", help="the column to fit, if there are several")
    add(
        "--distribution",
        action="append",
        metavar="FAMILY",
        help="fit this family; repeat it to rank several (default: rank all)",
    )
    add("--method", type=word, default="likelihood", help="likelihood (the default) or moments")
    add("--lower", type=number, help="values below this could not be seen")
    add("--upper", type=number, help="values above this could not be seen")
    add("--bound", type=number, help="the least value of families that start at 0 otherwise")
    add("--p", type=number, default=1e-3, help="the probability beyond the fractiles compared")
    add("--name", help="the variable's name in the printed line (default: the column's)")
    add_reading_options(parser)
    add("--json", action="store_true", help="print the result as JSON")


def _run(options: argparse.Namespace) -> int:
    from .. import data

    values = data.read_column(options.file, options.column, **reading_options(options))
    shared = {key: getattr(options, key) for key in ("method", "lower", "upper", "bound")}
    result: Fit | Comparison
    if options.distribution and len(options.distribution) == 1:
        result = best = data.fit(values, options.distribution[0], **shared)
    else:
        result = data.compare(values, options.distribution, p=options.p, **shared)
        best = result.best
    line = best.line(options.name or options.column or "X")
    if options.json:
        text = json.dumps({**result.to_dict(), "line": line}, indent=2, allow_nan=False)
    else:
        text = f"{result}\n\nFor the [variables] of a problem file:\n{line}"
    return deliver(lambda stream: print(text, file=stream))
