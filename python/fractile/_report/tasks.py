"""The page of an update, a lifetime, a plan or a fragility curve."""

from __future__ import annotations

import shlex
from collections.abc import Iterator
from typing import Any

from .._support.printing import Table, figure
from ..results import FragilityResult, InspectionPlan, LifetimeResult, Result, UpdateResult
from ..results._fragility import Curve
from ..results._inspections import first_planned_year
from ..results._provenance import evidence_of, stated_problem
from ..results._reading import quantity
from .figures import plots
from .inputs import inputs, method_line, words
from .markup import numbers, section, table, tag, together
from .repeat import FILE, file_and_command, flag
from .verdict import Verdict, judge, judge_years, verdict_box, warning_boxes

_KINDS = ("measurement", "inspection", "survived")
# By function: its command, the table of the file, and the options that go there.
_LIFE = ("years", "renewed", "time", "survived", "inspection", "pf", "beta")
_COMMANDS: dict[str, tuple[str, str, tuple[str, ...]]] = {
    "update": ("update", "lifetime", ("time",)),
    "lifetime": ("lifetime", "lifetime", _LIFE),
    "plan_inspections": ("lifetime --plan", "lifetime", _LIFE),
    "fragility": ("fragility", "fragility", ("level", "levels", "hazard", "method")),
}
_FLAGS = ("cov", "samples", "max_evaluations", "seed")


def task_body(result: Result, origin: dict[str, Any], target: float | None) -> list[str]:
    """Lay out a result."""
    problem, call = stated_problem(origin), origin.get("call")
    details = [method_line(call["function"], task_options(result, call))] if call else []
    tables = result._tables()
    if isinstance(result, InspectionPlan):
        tables += result.lifetime._tables()
    # A table of names and values has no headings.
    details += (table(rows, headed=len(rows[0]) > 2) for rows in tables)
    again = repetition(result, origin) if call else None
    return [
        numbers(headline(result)),
        *(() if target is None else _verdicts(result, target)),
        *warning_boxes(result.warnings, problem),
        *section("Plots", plots(result, target)),
        *section("Inputs", inputs(problem, varied=_varied(result))),
        *section("Evidence", map(table, evidence_tables(result))),
        *section("Method and results", details),
        *together(*section("Repeating the run", file_and_command(*again) if again else ())),
    ]


def _varied(result: Result) -> dict[str, str]:
    """Return the parameter whose value in the problem was not the one used."""
    if isinstance(result, FragilityResult):
        return {result.level: "the level"}
    life = result.lifetime if isinstance(result, InspectionPlan) else result
    return {life.time: "the age"} if isinstance(life, LifetimeResult) and life.time else {}


def _verdicts(result: Result, target: float) -> Iterator[str]:
    if isinstance(result, InspectionPlan):
        first = first_planned_year(result.unplanned)
        if first > result.lifetime.years[-1]:
            yield tag("p", "No year lies after the evidence, so there is no verdict.", "box")
            return
        outcome, _, reason = judge_years(result.lifetime, target, yearly=True, first=first)
        caveats = ["if nothing is found"] * (outcome != "not met")
        caveats += ["with warnings"] * bool(result.warnings)
        yield verdict_box(Verdict(outcome, ", ".join(caveats), reason))
    elif isinstance(result, LifetimeResult):
        # Codes state targets of both kinds, and the page can't know which this is.
        yearly, whole = (judge_years(result, target, yearly=each) for each in (True, False))
        yield verdict_box(yearly, "Yearly target", "yearly-verdict")
        yield verdict_box(whole, "Lifetime target")
    elif isinstance(result, FragilityResult) and result.total_pf is None:
        level = Curve(result.points).level_at(target)
        place = "nowhere between the levels" if level is None else f"at {_level(result, level)}"
        text = f"Without a hazard there is no verdict. The curve reaches β {figure(target, 4)}"
        yield tag("p", f"{text} {place}.", "box")
    else:
        yield verdict_box(judge(result, target))


def _level(result: FragilityResult, level: float) -> str:
    return quantity(level, result._units().get(result.level, ""), 4)


def headline(result: Result) -> dict[str, str]:
    """Return the few numbers at the head of the page."""

    def stated(name: str, pf: float, beta: float | None, interval: Any) -> dict[str, str]:
        figures = {name: figure(pf, 4), "reliability index β": figure(beta, 4)}
        if pf == 0:
            figures = {name: "no failure sampled"}
        ends = {"95% interval of pf": " to ".join(figure(end, 4) for end in interval or ())}
        return figures | (ends if interval else {})

    if isinstance(result, UpdateResult):
        after = stated("pf given the evidence", result.pf, result.beta, result.interval)
        return after | {"pf without it": figure(result.prior_pf, 4)}
    if isinstance(result, LifetimeResult):
        end = stated(f"pf by year {result.years[-1]}", result.pf, result.beta, result.interval)
        return end | {"greatest yearly pf": _greatest(result)}
    if isinstance(result, InspectionPlan):
        first = first_planned_year(result.unplanned)
        return {
            "inspect at the end of year": ", ".join(map(str, result.times)) or "none",
            "greatest yearly pf ahead": _greatest(result.lifetime, first),
            "without the plan": _greatest(result.unplanned, first),
        }
    assert isinstance(result, FragilityResult)
    median = "beyond the levels" if result.median is None else _level(result, result.median)
    figures = {f"median capacity in {result.level}": median}
    if result.total_pf is not None:
        figures |= stated("total pf", result.total_pf, result.total_beta, result.total_interval)
    return figures


def _greatest(life: LifetimeResult, first: int = 0) -> str:
    rows = zip(life.years, life.rate, strict=True)
    return figure(max((pf for year, pf in rows if year >= first and pf >= 0), default=None), 4)


def known_evidence(result: Result) -> list[dict[str, Any]]:
    """Return the evidence that went into a result, without a plan's own inspections."""
    return evidence_of(result.unplanned if isinstance(result, InspectionPlan) else result)


def evidence_tables(result: Result) -> Iterator[Table]:
    """Yield the table of the evidence, if there is some."""
    rows = []
    for item in known_evidence(result):
        rest = dict(item)
        kind = next((kind for kind in _KINDS if kind in rest), "survived")
        what, time = words(rest.pop(kind, "")), words(rest.pop("time", ""))
        found = {True: "found; ", False: "nothing found; "}[rest.pop("found", False) is True]
        rows.append((kind, what, time, found * (kind == "inspection") + words(rest)))
    if rows:
        yield [("evidence", "of", "time", "outcome"), *rows]


def task_options(result: Result, call: dict[str, Any]) -> dict[str, Any]:
    """Return the keywords that repeat a run, but for the evidence."""
    options = dict(call["options"])
    if isinstance(options.get("options"), dict):
        options |= options.pop("options")
    seed = getattr(result.lifetime if isinstance(result, InspectionPlan) else result, "seed", None)
    skipped: tuple[str, ...] = ("evidence", "threads", "progress", "executor")
    skipped += ("survived",) * isinstance(result, UpdateResult)
    options = {**options, "seed": seed}
    return {key: x for key, x in options.items() if x is not None and key not in skipped}


def repetition(result: Result, origin: dict[str, Any]) -> tuple[dict[str, Any], str] | None:
    """Return the problem file and the command that repeat a run, if a file can state it."""
    call, evidence = origin["call"], known_evidence(result)
    if "problem" not in origin or call["function"] not in _COMMANDS:
        return None
    name, heading, keys = _COMMANDS[call["function"]]
    options = task_options(result, call)
    stated = {key: options.pop(key) for key in keys if key in options}
    laws = [stated.get("hazard"), stated.get("inspection"), *(x.get("detection") for x in evidence)]
    has_code = "Python function " in words(evidence) or any(isinstance(x, str) for x in laws)
    if has_code or not options.keys() <= set(_FLAGS):
        return None
    own = {heading: stated} if name == "fragility" else {"evidence": evidence, heading: stated}
    rest = {key: x for key, x in origin["problem"].items() if key not in own}
    flags = (part for key, x in options.items() for part in flag(key, x))
    first, *more = name.split()
    line = shlex.join(["fractile", first, FILE, *more, *flags])
    return rest | {key: x for key, x in own.items() if x}, line
