"""`fractile maxima`."""

from __future__ import annotations

import argparse
import functools
import json
import re
from typing import Any

from .._support.checks import positive, probability, shown
from .._support.errors import ConvergenceError, InputError
from .._support.missing import code_warnings
from .._support.printing import as_text
from .._tables import Options, read_columns
from ..results import Maxima
from ..results._extrapolation import LIFE, RETURN_PERIODS, Extrapolation, extrapolated
from ..results._reading import folded
from ._console import deliver, tell
from ._options import Commands, add_command, number
from ._reading import add_reading_options, as_flags, column_choice, reading_options
from ._report import add_data_report, check_data_report, write_data_report

_METHODS = ("interval", "level", "dip", "duration", "observed", "rate")
_KEYWORDS = (*_METHODS, "start", "coverage", "gap", "year", "ready")
# What the library's messages say of Python, and what they mean here.
_SPELLINGS = (
    (r"\bready=True", "--ready"),
    (r"\bready=False", "--no-ready"),
    (r" in place of interval=", ", without --interval"),
    (r"\binterval='year'", "--interval year"),
    (rf"(?<!\S)({'|'.join(_KEYWORDS)})=(?![-\w'])", r"--\1"),
    (rf"^({'|'.join(_KEYWORDS)})(?= (is|must|says|gives) )", r"--\1"),
    (r"\b(longer|shorter|lower|higher|smaller) (interval|gap|coverage|level|dip)\b", r"\1 --\2"),
    (r"^years must", "--return-period must"),
    (r"\bat=", "--trend"),
    (r"\btrend\(\)", "--trend YEAR"),
    (r"\b(try|choose) the family (\w+)", r"\1 --distribution \2"),
    (r"\banother family\b", "another --distribution"),
    (r", as read_record does", ""),
    (r"; see incomplete\b", ""),
    (r" or a timedelta\b", ""),
    (r"maxima takes \(values, times\), .*?values\)", "--column is the load, and --time its time"),
)


def add_to(commands: Commands) -> None:
    """Add the command."""
    parser = add_command(commands, "maxima", "find the return values of a load record", _run)
    add = parser.add_argument
    add("file", metavar="FILE", help="a table of readings, of yearly maxima or of peaks")
    column: dict[str, Any] = {"type": column_choice, "metavar": "NAME"}
    add("--column", **column, help="the heading of the load, or its position from 0")
    add("--time", **column, nargs="+", action="extend", help="likewise the times, as in YY MM DD")
    add("--json", action="store_true", help="print the result as JSON")

    add = parser.add_argument_group("picking the maxima (by default, of each year)").add_argument
    span: dict[str, Any] = {"type": _number_or_text, "metavar": "SPAN"}
    add("--interval", **span, help="take the maximum of each, such as year, month or '10 days'")
    add("--start", type=_number_or_text, metavar="TIME", help="a border, such as 2000-10-01")
    add("--coverage", type=number, metavar="SHARE", help="least share observed (default: 0.9)")
    add("--level", type=number, metavar="X", help="take the peaks over this")
    add("--dip", type=number, metavar="X", help="take peaks from which the load falls so far")
    add("--duration", **span, help="of peaks nearer than this, take the higher")
    add("--gap", **span, help="a longer time between readings was not observed")
    add("--year", type=number, metavar="LENGTH", help="a year in the unit of numeric times")
    add(
        "--ready",
        action=argparse.BooleanOptionalAction,
        help="the values are maxima or peaks already (default: their times tell)",
    )
    add("--observed", type=number, metavar="YEARS", help="the years that a list of peaks covers")
    add("--rate", type=number, metavar="N", help="or the number of its peaks in a year")

    add = parser.add_argument_group("extrapolating").add_argument
    add("--distribution", metavar="FAMILY", help="default: gumbel for intervals, pareto for peaks")
    add(
        "--return-period",
        type=number,
        nargs="+",
        action="extend",
        metavar="YEARS",
        help=f"default: {' '.join(map(str, RETURN_PERIODS))}",
    )
    add("--confidence", type=number, default=0.9, help="of the intervals (default: 0.9)")
    add(
        "--lifetime",
        type=number,
        default=LIFE,
        metavar="YEARS",
        help=f"the printed line is the greatest load in so many years (default: {LIFE})",
    )
    add("--trend", type=number, metavar="YEAR", help="fit a linear trend, and answer for this year")
    add("--name", help="the variable's name in the printed line (default: the column's)")
    add_reading_options(parser, dates=True)
    add_data_report(parser)


def _number_or_text(text: str) -> float | str:
    try:
        return number(text)
    except argparse.ArgumentTypeError:
        return text


def _run(options: argparse.Namespace) -> int:
    from .. import data

    keywords = _picking(options)
    positive(options.lifetime, "--lifetime")
    probability(options.confidence, "--confidence")
    for years in options.return_period or ():
        positive(years, "--return-period")
    check_data_report(options)
    values, times = _read(options)
    warnings: tuple[str, ...] = ()
    try:
        maxima = data.maxima(values, times, **keywords)
        warnings = maxima.warnings
        answer = _extrapolate(maxima, options)
    except (InputError, ConvergenceError) as error:
        # They may tell why the maxima are too few, or have no fit.
        for warning in warnings or code_warnings(values):
            if warning not in str(error):
                tell(f"warning: {_spelled(warning)}")
        raise type(error)(_spelled(str(error))) from None
    name = options.name or (None if (options.column or "").isdigit() else options.column)
    line = answer.line(name or "X")
    text = _as_json(answer, options, line) if options.json else _as_text(answer, line)
    code = deliver(lambda stream: print(text, file=stream))
    return write_data_report(options, maxima, name=name, answer=answer) or code


def _picking(options: argparse.Namespace) -> dict[str, Any]:
    """Return the keywords of `maxima`."""
    given = {key: value for key in _KEYWORDS if (value := getattr(options, key)) is not None}
    # Daily readings taken for yearly maxima would give a plausible, and far too low, answer.
    if not (options.time or options.ready or given.keys() & {"observed", "rate", "year"}):
        raise InputError(
            "name the column of times with --time; or give --ready if each value is the maximum "
            "of a year, or --level and --observed YEARS if the values are peaks"
        )
    return given if given.keys() & _METHODS else {**given, "interval": "year"}


def _read(options: argparse.Namespace) -> list[Any]:
    """Return the values and the times. It is left to `maxima` to tell of codes."""
    reading = Options(**reading_options(options))
    read = functools.partial(read_columns, options.file, [options.column], reading, codes=False)
    if not options.time:
        if (reading.dayfirst, reading.yearfirst, reading.first_year) != (None, None, None):
            raise InputError(
                "--yearfirst, --dayfirst and --first-year are for dates; name those with --time"
            )
        return [*read(), None]
    try:
        return read(time=options.time)
    except InputError as error:
        # A heading may hold a comma, so commas part names only where there is no such heading.
        lists = (name for name in options.time if "," in name)
        if not any(f"unknown column {shown(name)}" in str(error) for name in lists):
            raise
    parts = (part.strip() for name in options.time for part in name.split(","))
    time = [column_choice(part) for part in parts if part]
    return read(time=time)


def _extrapolate(maxima: Maxima, options: argparse.Namespace) -> Extrapolation:
    periods = options.return_period or RETURN_PERIODS
    answer = extrapolated(
        maxima, options.distribution, periods, options.confidence, options.lifetime, options.trend
    )
    return answer._replace(warnings=[_spelled(text) for text in answer.warnings])


def _spelled(message: str) -> str:
    message = as_flags(message)
    for pattern, flag in _SPELLINGS:
        message = re.sub(pattern, flag, message)
    return message


def _as_json(answer: Extrapolation, options: argparse.Namespace, line: str) -> str:
    content = {
        **answer.maxima.to_dict(),
        "warnings": answer.warnings,
        "trend": None if answer.trend is None else answer.trend.to_dict(),
        "return_values": [one.to_dict() for one in answer.return_values],
        "lifetime": {"years": options.lifetime, "distribution": answer.lifetime.to_dict()},
        "line": line,
    }
    return json.dumps(content, indent=2, allow_nan=False)


def _as_text(answer: Extrapolation, line: str) -> str:
    maxima, notes = answer.maxima, [f"Warning: {text}" for text in folded(answer.warnings)]
    blocks = [as_text(maxima._heading(), [*maxima._tables(), *answer.incomplete()], [])]
    if answer.trend is not None:
        blocks.append(as_text(answer.trend._heading(), answer.trend._tables(), []))
    blocks.append(as_text(answer.heading(), answer.tables(), notes))
    return "\n\n".join([*blocks, f"For the [variables] of a problem file:\n{line}"])
