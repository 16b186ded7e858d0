"""Lays out a result as one self-contained page."""

from __future__ import annotations

import html
from collections.abc import Iterator
from typing import Any

from .._distributions.arrays import Field, as_array_variable
from .._support.printing import Table, figure
from .._support.version import __version__
from .._support.writing import refuse_overwriting, require_html_name, writable, write_text
from ..results import (
    AnalysisResult,
    FragilityResult,
    InspectionPlan,
    LifetimeResult,
    ReliabilityResult,
    Result,
    SystemResult,
)
from ..results._fragility import Curve
from ..results._provenance import inputs_of, only_formulas, provenance_of
from .figures import figures
from .inputs import FILE, command, file_text, input_tables, options_of, python_call, words
from .style import STYLE
from .tasks import evidence_tables, headline, repetition, task_options
from .verdict import Verdict, judge, judge_years, target_of

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_HEADINGS = ("variable", "parameter", "mode", "cut set")
_MOST_DESIGN_POINTS = 4


def write(result: Result, path: object, pf: float | None, beta: float | None) -> None:
    """Write the report of a result."""
    # A design is reported with the analysis that checked it.
    analysis: Result = getattr(result, "analysis", None) or result
    if isinstance(result, InspectionPlan) and not provenance_of(result).get("call"):
        analysis = result.unplanned
    name = writable(path)
    refuse_overwriting(name, *inputs_of(analysis), result._data.get("source"))
    require_html_name(name)
    origin = provenance_of(analysis)
    problem = origin.get("problem") or origin.get("problem_outline", {})
    stated = problem.get("lifetime" if isinstance(result, LifetimeResult) else "design")
    if analysis is not result or isinstance(result, InspectionPlan):
        stated = {"pf": getattr(result, "target_pf", None)}
    target = target_of(pf, beta, stated if isinstance(stated, dict) else {})
    if isinstance(result, ReliabilityResult) and isinstance(analysis, ReliabilityResult):
        body = _analysis_body(result, analysis, origin, problem, target)
    else:
        body = _task_body(result, origin, problem, target)
    title = problem.get("name") or "Reliability report"
    version = origin.get("version", __version__)
    parts = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        _tag("title", title),
        f"<style>{STYLE}</style>\n</head>\n<body>",
        _tag("h1", title),
        _tag("p", f"{result._heading()} · fractile {version}", "quiet"),
        *body,
        "</body>\n</html>\n",
    ]
    write_text(name, "\n".join(parts))


def _analysis_body(
    result: ReliabilityResult,
    analysis: ReliabilityResult,
    origin: dict[str, Any],
    problem: dict[str, Any],
    target: float | None,
) -> list[str]:
    return [
        *_answer(result, target),
        *_section("Inputs", list(_inputs(problem)) if problem else []),
        *_section("Method and results", list(_details(result, analysis, origin))),
        *_section("Design point", list(_design_points(analysis))),
        *_section("Plots", _plots(analysis) if problem else []),
        *_section("Repeating the run", list(_repeat(analysis, origin, analysis is not result))),
    ]


def _task_body(
    result: Result, origin: dict[str, Any], problem: dict[str, Any], target: float | None
) -> list[str]:
    """Lay out an update, a lifetime, a plan or a fragility curve."""
    details = []
    if call := origin.get("call"):
        options = words(task_options(result, call))
        details.append(_tag("p", f"Method: {call['function']}, with {options}."))
    tables = result._tables()
    if isinstance(result, InspectionPlan):
        tables += result.lifetime._tables()
    # A table of names and values has no headings.
    details += (_table(table, headed=len(table[0]) > 2) for table in tables)
    repeat: list[str] = []
    if call and (again := repetition(result, origin)):
        repeat += _file_and_command(*again)
    return [
        _numbers(headline(result)),
        *(() if target is None else _task_verdicts(result, target)),
        *_warnings(result),
        *_section("Plots", _plots(result, target)),
        *_section("Inputs", list(_inputs(problem)) if problem else []),
        *_section("Evidence", [_table(x, style="evidence") for x in evidence_tables(result)]),
        *_section("Method and results", details),
        *_section("Repeating the run", repeat),
    ]


def _task_verdicts(result: Result, target: float) -> Iterator[str]:
    if isinstance(result, InspectionPlan):
        outcome, _, reason = judge_years(result.lifetime, target, yearly=True)
        caveats = ["if nothing is found"] * (outcome != "not met")
        caveats += ["with warnings"] * bool(result.warnings)
        yield _verdict(Verdict(outcome, ", ".join(caveats), reason))
    elif isinstance(result, LifetimeResult):
        # Codes state targets of both kinds, and the page can't know which this is.
        yield _verdict(judge_years(result, target, yearly=True), "Yearly target", "yearly-verdict")
        yield _verdict(judge_years(result, target, yearly=False), "Lifetime target")
    elif isinstance(result, FragilityResult) and result.total_pf is None:
        level = Curve(result.points).level_at(target)
        place = "nowhere between the levels" if level is None else f"at {figure(level)}"
        text = f"Without a hazard there is no verdict. The curve reaches β {figure(target, 4)}"
        yield _tag("p", f"{text} {place}.", "box")
    else:
        yield _verdict(judge(result, target))


def _tag(name: str, text: str, style: str = "") -> str:
    """Return an element. All text reaches the page through here."""
    visible = "".join(c if c.isprintable() or c.isspace() else "\ufffd" for c in text)
    opening = f'{name} class="{style}"' if style else name
    return f"<{opening}>{html.escape(visible)}</{name}>"


def _table(table: Table, *, headed: bool = True, style: str = "") -> str:
    def row(cells: Any, tag: str) -> str:
        return f"<tr>{''.join(_tag(tag, cell) for cell in cells)}</tr>"

    head = f"<thead>{row(table[0], 'th')}</thead>" if headed else ""
    opening = f'table class="{style}"' if style else "table"
    return f"<{opening}>{head}{''.join(row(cells, 'td') for cells in table[headed:])}</table>"


def _section(title: str, parts: list[str]) -> list[str]:
    return [_tag("h2", title), *parts] if parts else []


def _answer(result: ReliabilityResult, target: float | None) -> Iterator[str]:
    pf, beta = figure(result.pf, 4), figure(result.beta, 4)
    interval = getattr(result, "interval", None)
    if interval and result.pf == 0 < interval[1]:
        pf, beta = "no failure sampled", "not estimated"
    numbers = {"probability of failure": pf, "reliability index β": beta}
    if interval:
        numbers["95% interval of pf"] = " to ".join(figure(end, 4) for end in interval)
    if getattr(getattr(result, "analysis", result), "history", ()):
        numbers["runs"] = f"{result.evaluations:,}"
    yield _numbers(numbers)
    if target is not None:
        yield _verdict(judge(result, target))
    elif not interval:
        yield _tag("p", "This method is approximate, and does not bound its own error.")
    yield from _warnings(result)


def _numbers(numbers: dict[str, str]) -> str:
    cells = (f"<div>{_tag('span', key)}{_tag('b', text)}</div>" for key, text in numbers.items())
    return f'<div class="answer">{"".join(cells)}</div>'


def _verdict(verdict: Verdict, what: str = "Target", name: str = "verdict") -> str:
    outcome, caveat, reason = verdict
    style = "missed" if outcome == "not met" else "met" * (outcome == "met" and not caveat)
    head = "Undecided" if (what, outcome) == ("Target", "undecided") else f"{what} {outcome}"
    lead = _tag("strong", f"{head}, {caveat}" if caveat else head)
    return f'<div id="{name}" class="box {style}">{lead}{_tag("span", reason)}</div>'


def _warnings(result: Result) -> Iterator[str]:
    for warning in result.warnings:
        yield _tag("p", f"Warning: {warning}", "box")
    if not result.warnings:
        yield _tag("p", "The analysis gave no warnings.", "quiet")


def _inputs(problem: dict[str, Any]) -> Iterator[str]:
    yield from map(_table, input_tables(problem))
    for name, stated in problem["variables"].items():
        if isinstance(field := as_array_variable(stated), Field):
            reduced = f"{field.terms} terms, with {field.lost_variance:.2%} of its variance lost"
            yield _tag("p", f"The field {name} at {field.size:,} points is reduced to {reduced}.")


def _details(
    result: ReliabilityResult, analysis: ReliabilityResult, origin: dict[str, Any]
) -> Iterator[str]:
    if call := origin.get("call"):
        yield _tag("p", f"Method: {call['function']}, with {words(options_of(analysis, call))}.")
    for table in result._tables():
        # The design point has a section of its own, with all variables.
        if table[0][0] != "variable" or "design point" not in " ".join(table[0]):
            yield _table(table, headed=table[0][0] in _HEADINGS)
    if analysis is not result and isinstance(analysis, AnalysisResult):
        yield from (_table(table) for table in analysis._tables() if table[0][0] == "mode")
    for step in getattr(analysis, "steps", ()):
        yield _tag("p", step)


def _design_points(result: ReliabilityResult) -> Iterator[str]:
    points = getattr(result, "design_points", ())
    columns: dict[str, dict[str, str]] = {}
    if any((shares := getattr(result, "importance", {})).values()):
        columns["importance"] = {name: f"{share:.1%}" for name, share in shares.items()}
    if points:
        columns["alpha"] = {name: f"{x + 0.0:+.4f}" for name, x in points[0].alpha.items()}
    found = [(f"point {i + 1}" if i else "design point", point) for i, point in enumerate(points)]
    if isinstance(result, SystemResult):
        modes = result.modes
        ranked = sorted(modes, key=lambda name: -modes[name].pf)
        found = [(name, modes[name]) for name in ranked if modes[name].design_point]
    for name, point in found[:_MOST_DESIGN_POINTS]:
        values = {key: figure(x, 6) for key, x in point.design_point.items()}
        columns[f"{name} (β {figure(point.beta, 4)})"] = values
    if columns:
        names = next(iter(columns.values()))
        rows = [(name, *(column.get(name, "") for column in columns.values())) for name in names]
        yield _table([("variable", *columns), *rows], style="figures")
    if len(found) > _MOST_DESIGN_POINTS:
        yield _tag("p", f"These are the first {_MOST_DESIGN_POINTS} of {len(found)}.", "quiet")


def _plots(result: Result, target: float | None = None) -> list[str]:
    drawn, notes = figures(result, target)
    plots = "".join(f"<figure>{svg}{_tag('figcaption', text)}</figure>" for svg, text in drawn)
    return [plots, *(_tag("p", note, "quiet") for note in notes)]


def _repeat(result: ReliabilityResult, origin: dict[str, Any], of_design: bool) -> Iterator[str]:
    if not (call := origin.get("call")):
        return
    if of_design:
        yield _tag("p", "This repeats the final check of the design, not the search for it.")
    if getattr(result, "history", ()):
        yield _tag(
            "p",
            "Earlier runs, of a store or of a design's search, are learned from too. With other "
            "ones the answer differs, by about its interval.",
        )
    if "problem" in origin:
        yield from _file_and_command(origin["problem"], command(result, call))
        outside = not only_formulas(origin["problem"])
        permission = ", allow_commands=True" * outside
        lead, problem = "In Python:", f'fractile.load("{FILE}"{permission})'
    else:
        lead, problem = "The problem holds Python code, and has no file form. With it:", "problem"
    if line := python_call(result, call, problem):
        yield _tag("p", lead) + _tag("pre", line, "python")


def _file_and_command(problem: dict[str, Any], line: str | None) -> Iterator[str]:
    yield _tag("p", f"Save this as {FILE}:")
    yield _tag("pre", file_text(problem), "file")
    outside = not only_formulas(problem)
    if outside:
        yield _tag(
            "p", "It needs the program and files that it names. Run it only if you trust them."
        )
    if line:
        yield _tag("p", "Then run:") + _tag("pre", line + " --allow-commands" * outside, "command")
