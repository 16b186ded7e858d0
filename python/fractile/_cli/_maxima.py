"""`fractile maxima`."""

from __future__ import annotations

import argparse
import json
import re
from typing import Any, NamedTuple

import numpy as np

from .._distributions.base import Distribution
from .._support.checks import positive, probability, shown
from .._support.errors import ConvergenceError, InputError
from .._support.printing import Table, as_text, heaviest
from ..results import Maxima, ReturnValue, Trend
from ..results._fits import _key
from ._console import deliver, tell
from ._options import Commands, add_command, number
from ._reading import add_reading_options, as_flags, column_choice, reading_options

_METHODS = ("interval", "level", "dip", "duration", "observed", "rate")
_KEYWORDS = (*_METHODS, "start", "coverage", "gap", "year", "ready")
_RETURN_PERIODS = (10, 50, 100)
# The design life of common buildings in EN 1990.
_LIFE = 50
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
        help=f"default: {' '.join(map(str, _RETURN_PERIODS))}",
    )
    add("--confidence", type=number, default=0.9, help="of the intervals (default: 0.9)")
    add(
        "--lifetime",
        type=number,
        default=_LIFE,
        metavar="YEARS",
        help=f"the printed line is the greatest load in so many years (default: {_LIFE})",
    )
    add("--trend", type=number, metavar="YEAR", help="fit a linear trend, and answer for this year")
    add("--name", help="the variable's name in the printed line (default: the column's)")
    add_reading_options(parser, dates=True)


def _number_or_text(text: str) -> float | str:
    try:
        return number(text)
    except argparse.ArgumentTypeError:
        return text


class _Answer(NamedTuple):
    maxima: Maxima
    trend: Trend | None
    return_values: list[ReturnValue]
    lifetime: Distribution
    warnings: list[str]


def _run(options: argparse.Namespace) -> int:
    from .. import data

    keywords = _picking(options)
    positive(options.lifetime, "--lifetime")
    probability(options.confidence, "--confidence")
    for years in options.return_period or ():
        positive(years, "--return-period")
    times, values = _read(options)
    warnings: tuple[str, ...] = ()
    try:
        maxima = data.maxima(values, times, **keywords)
        warnings = maxima.warnings
        answer = _extrapolate(maxima, options)
    except (InputError, ConvergenceError) as error:
        # They may tell why the maxima are too few, or have no fit. The reader has told of codes.
        for warning in (text for text in warnings if "missing=" not in text):
            tell(f"warning: {_spelled(warning)}")
        raise type(error)(_spelled(str(error))) from None
    line = _line(answer.lifetime, options)
    text = _as_json(answer, options, line) if options.json else _as_text(answer, line)
    return deliver(lambda stream: print(text, file=stream))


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


def _read(options: argparse.Namespace) -> tuple[Any, Any]:
    from .. import data

    reading = reading_options(options)
    if not options.time:
        if reading.keys() & {"dayfirst", "first_year"}:
            raise InputError("--dayfirst and --first-year are for dates; name those with --time")
        return None, data.read_column(options.file, options.column, **reading)
    try:
        return data.read_record(options.file, options.column, options.time, **reading)
    except InputError as error:
        # A heading may hold a comma, so commas part names only where there is no such heading.
        lists = (name for name in options.time if "," in name)
        if not any(f"unknown column {shown(name)}" in str(error) for name in lists):
            raise
    parts = (part.strip() for name in options.time for part in name.split(","))
    time = [column_choice(part) for part in parts if part]
    return data.read_record(options.file, options.column, time, **reading)


def _extrapolate(maxima: Maxima, options: argparse.Namespace) -> _Answer:
    family, confidence = options.distribution, options.confidence
    periods = sorted(set(options.return_period or _RETURN_PERIODS))
    if options.trend is None:
        trend = None
        found = [maxima.return_value(years, family, confidence=confidence) for years in periods]
        lifetime, doubts = maxima._lifetime(options.lifetime, family)
    else:
        trend, at = maxima.trend(family, confidence=confidence), options.trend
        found = [trend.return_value(years, at=at, confidence=confidence) for years in periods]
        lifetime, doubts = trend._lifetime(options.lifetime, at)
    warnings = dict.fromkeys([*(text for one in found for text in one.warnings), *doubts])
    return _Answer(maxima, trend, found, lifetime, [_spelled(text) for text in warnings])


def _spelled(message: str) -> str:
    message = as_flags(message)
    for pattern, flag in _SPELLINGS:
        message = re.sub(pattern, flag, message)
    return message


def _line(lifetime: Distribution, options: argparse.Namespace) -> str:
    def inline(item: object) -> str:
        if not isinstance(item, dict):
            return json.dumps(item)
        return f"{{ {', '.join(f'{key} = {inline(x)}' for key, x in item.items())} }}"

    name = options.name or (
        options.column if options.column and not options.column.isdigit() else "X"
    )
    life = "a year" if options.lifetime == 1 else f"{options.lifetime:g} years"
    since = "" if options.trend is None else f" from {options.trend:g}"
    # The remark travels with the line, whose numbers don't show the period that they hold for.
    return f"{_key(name)} = {inline(lifetime.to_dict())}  # the greatest in {life}{since}"


def _as_json(answer: _Answer, options: argparse.Namespace, line: str) -> str:
    content = {
        **answer.maxima.to_dict(),
        "warnings": answer.warnings,
        "trend": None if answer.trend is None else answer.trend.to_dict(),
        "return_values": [one.to_dict() for one in answer.return_values],
        "lifetime": {"years": options.lifetime, "distribution": answer.lifetime.to_dict()},
        "line": line,
    }
    return json.dumps(content, indent=2, allow_nan=False)


def _as_text(answer: _Answer, line: str) -> str:
    maxima, first = answer.maxima, answer.return_values[0]
    blocks = [as_text(maxima._heading(), [*maxima._tables(), *_incomplete(maxima)], [])]
    if answer.trend is not None:
        blocks.append(as_text(answer.trend._heading(), answer.trend._tables(), []))
    rows = [("years", "value", f"{100 * first.confidence:g}% interval")]
    for one in answer.return_values:
        low, high = one.interval
        rows.append((f"{one.years:g}", f"{one.value:.6g}", f"{low:.6g} to {high:.6g}"))
    source = [("from", f"{first.fit.n} maxima as {first.fit.distribution!r}")]
    title = "Return values" if first.at is None else f"Return values in {first.at:g}"
    blocks.append(as_text(title, [rows, source], [f"Warning: {x}" for x in answer.warnings]))
    return "\n\n".join([*blocks, f"For the [variables] of a problem file:\n{line}"])


def _incomplete(maxima: Maxima) -> list[Table]:
    """Return a table of the intervals that are least observed, if any is not full."""
    rows: list[tuple[float, tuple[str, ...]]] = []
    for start, share in maxima.incomplete:
        dated = isinstance(start, np.datetime64)
        when = str(np.datetime_as_string(start, "auto")) if dated else f"{start:.10g}"
        # Rounding up would call an incomplete interval 100% observed.
        rows.append((-share, (when, f"{int(1000 * share) / 10:g}%")))
    return [heaviest(("incomplete interval", "observed"), rows)] if rows else []
