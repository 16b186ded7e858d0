"""Writes a result as one self-contained page: its head, and the body for its kind."""

from __future__ import annotations

import datetime
from collections.abc import Mapping, Sequence
from typing import Any

from .._support.checks import shown
from .._support.errors import InputError
from .._support.version import __version__
from .._support.writing import refuse_overwriting, require_html_name, writable, write_text
from ..results import (
    Calibration,
    Comparison,
    Fit,
    InspectionPlan,
    LifetimeResult,
    Maxima,
    ReliabilityResult,
    Result,
    SweepResult,
)
from ..results._provenance import inputs_of, provenance_of, stated_problem
from .analyses import analysis_body
from .markup import note, numbers, tag
from .measurements import Measured, fit_body, maxima_body
from .style import STYLE
from .sweeps import calibration_body, sweep_body
from .tasks import task_body
from .verdict import target_of

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def write(result: Result, path: object, cover: Sequence[Any], request: Mapping[str, Any]) -> None:
    """Write the report of a result.

    Args:
        result: The result.
        path: The file.
        cover: The project, the author, the checker and the date, each of which may be None.
        request: A target as ``pf`` or ``beta``; or of measurements their ``name``, ``unit`` and
            ``source`` file, and of maxima the ``answer``.
    """
    # A design is reported with the analysis that checked it.
    analysis: Result = getattr(result, "analysis", None) or result
    if isinstance(result, InspectionPlan) and not provenance_of(result).get("call"):
        analysis = result.unplanned
    name = writable(path)
    refuse_overwriting(name, *inputs_of(analysis), result._data.get("source"))
    require_html_name(name)
    title_block = _title_block(*cover)
    origin = provenance_of(analysis)
    if isinstance(result, (Fit, Comparison, Maxima)):
        measured = Measured(*(_text(request.get(key), key) for key in Measured._fields))
        is_record = isinstance(result, Maxima)
        subject = "Maxima" if is_record else "Distribution"
        title = f"{subject} of {measured.name or 'the measurements'}"
        body = maxima_body(request["answer"], measured) if is_record else fit_body(result, measured)
    else:
        title = stated_problem(origin).get("name") or "Reliability report"
        body = _body(result, analysis, origin, _target(result, origin, request))
    parts = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        tag("title", title),
        f"<style>{STYLE}</style>\n</head>\n<body>",
        tag("h1", title),
        note(f"{result._heading()} · fractile {origin.get('version', __version__)}"),
        title_block,
        *body,
        "</body>\n</html>\n",
    ]
    write_text(name, "\n".join(parts))


def _text(given: object, what: str) -> str:
    if not (given is None or isinstance(given, str)):
        raise InputError(f"{what} must be text, not {shown(given)}")
    return given or ""


def _title_block(project: object, author: object, checker: object, date: object) -> str:
    date = datetime.date.today() if date is None else date
    given = {
        "project": project,
        "author": author,
        "checker": checker,
        "date": f"{date:%Y-%m-%d}" if isinstance(date, datetime.date) else date,
    }
    texts = {key.capitalize(): _text(value, key) for key, value in given.items()}
    return numbers({key: text for key, text in texts.items() if text}, "cover")


def _target(result: Result, origin: dict[str, Any], request: Mapping[str, Any]) -> float | None:
    """Return the index that was asked for, or else the one that the problem's file states."""
    stated = stated_problem(origin).get(
        "lifetime" if isinstance(result, LifetimeResult) else "design"
    )
    if hasattr(result, "target_pf"):
        # A design's page states its own target; only a plan's is judged like any other.
        stated = {"pf": result.target_pf} if isinstance(result, InspectionPlan) else {}
    return target_of(
        request.get("pf"), request.get("beta"), stated if isinstance(stated, dict) else {}
    )


def _body(
    result: Result, analysis: Result, origin: dict[str, Any], target: float | None
) -> list[str]:
    if isinstance(result, ReliabilityResult) and isinstance(analysis, ReliabilityResult):
        return analysis_body(result, analysis, origin, target)
    if isinstance(result, SweepResult):
        return sweep_body(result, origin, target)
    if isinstance(result, Calibration):
        return calibration_body(result, origin)
    return task_body(result, origin, target)
