"""The page of an analysis or of a design."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .._support.printing import Table, figure
from ..results import OptimumResult, ProportionResult, ReliabilityResult, SystemResult
from ..results._governing import modes_at
from ..results._index import NEGLIGIBLE, that_matter, value_at
from ..results._provenance import stated_problem
from ..results._reading import quantity
from .figures import plots
from .inputs import inputs, method_line
from .markup import note, numbers, section, table, tag, together, tucked
from .modes import modes
from .repeat import options_of, repeat_analysis
from .sizes import at_rounded, optimum_verdict, size_verdict
from .verdict import judge, verdict_box, warning_boxes

# So many columns of design points fit beside the names.
_POINTS_ACROSS = 4
# The design points get about one printed page. Those beyond _MOST_POINTS are left out.
_PRINTED_VARIABLES, _PRINTED_ROWS, _MOST_POINTS = 20, 50, 40


def analysis_body(
    result: ReliabilityResult,
    analysis: ReliabilityResult,
    origin: dict[str, Any],
    target: float | None,
) -> list[str]:
    """Lay out a result. ``analysis`` is the result itself, or the check of a design."""
    problem = stated_problem(origin)
    task: Table = list(result.task.items()) if isinstance(result, OptimumResult) else []
    check = at_rounded(result) if isinstance(result, ProportionResult) else None
    return [
        *_answer(result, analysis, check, target),
        *warning_boxes(result.warnings, problem),
        *section("Design task", [table(task, headed=False)] if task else []),
        *section("Inputs", inputs(problem, getattr(analysis, "importance", {}))),
        *section("Method and results", _details(result, analysis, origin)),
        *section("Failure modes", modes(result, analysis, problem)),
        *section("Design point", _design_points(analysis, problem)),
        *section("Plots", plots(analysis) if problem else []),
        *together(*section("Repeating the run", _repeat(result, analysis, check))),
    ]


def _repeat(
    result: ReliabilityResult, analysis: ReliabilityResult, check: ReliabilityResult | None
) -> Iterator[str]:
    if analysis is result:
        return repeat_analysis(result)
    what = "the final check of the design"
    if isinstance(result, ProportionResult):
        size = f"{result.name} = {result._size()}" if check else f"the unrounded {result.name}"
        what += f", at {size}"
    return repeat_analysis(check or analysis, f"This repeats {what}, not the search for it.")


def _answer(
    result: ReliabilityResult,
    analysis: ReliabilityResult,
    check: ReliabilityResult | None,
    target: float | None,
) -> Iterator[str]:
    runs = {"runs": f"{result.evaluations:,}"} if getattr(analysis, "history", ()) else {}
    stated, remark, costs = result, "", {}
    if isinstance(result, ProportionResult):
        yield size_verdict(result, check)
        unrounded = f"for the unrounded {result.name} that just meets the target."
        remark = f"These figures and all below are {unrounded}"
        if check is not None:
            stated = check
            remark = (
                f"These figures and “Repeating the run” are for {result._size()}. The other "
                f"sections are {unrounded}"
            )
    elif isinstance(result, OptimumResult):
        yield optimum_verdict(result)
        costs = {"cost": quantity(result.cost, digits=6)}
        if result.expected_loss:
            costs["with the expected loss"] = quantity(result.total_cost, digits=6)
    yield numbers(costs | _figures(stated) | runs)
    if remark:
        yield note(remark)
    if target is not None:
        yield verdict_box(judge(stated, target))
    elif not (getattr(result, "interval", None) or remark):
        yield tag("p", "This method is approximate, and does not bound its own error.")


def _figures(result: ReliabilityResult) -> dict[str, str]:
    pf, beta = figure(result.pf, 4), figure(result.beta, 4)
    interval = getattr(result, "interval", None)
    if interval and result.pf == 0 < interval[1]:
        pf, beta = "no failure sampled", "not estimated"
    figures = {"probability of failure pf": pf, "reliability index β": beta}
    if interval:
        figures["95% interval of pf"] = " to ".join(figure(end, 4) for end in interval)
    return figures


def _details(
    result: ReliabilityResult, analysis: ReliabilityResult, origin: dict[str, Any]
) -> Iterator[str]:
    if call := origin.get("call"):
        lead = "Method" if analysis is result else "Final check"
        yield method_line(call["function"], options_of(analysis, call), lead)
    seed, own = (getattr(x, "seed", None) for x in (result, analysis))
    if None not in (seed, own) and seed != own:
        yield note(
            f"The seed {seed} repeats the whole design. The final check has a seed of its own, so "
            "that its sample is independent of the search."
        )
    for rows in result._tables():
        head = rows[0]
        # These have sections of their own, with all their rows.
        is_point = head[0] == "variable" and (len(head) == 3)
        if not (is_point or head[0] in ("mode", "cut set")):
            yield table(rows, headed=head[0] in ("variable", "parameter"))
    for step in getattr(analysis, "steps", ()):
        yield tag("p", step)


def _design_points(result: ReliabilityResult, problem: dict[str, Any]) -> Iterator[str]:
    every = getattr(result, "design_points", ())
    points = that_matter(every, result.pf)
    found: list[tuple[str, Any]]
    found = [(f"point {i + 1}" if i else "design point", point) for i, point in enumerate(points)]
    for i, through in enumerate(modes_at(result, points[:_MOST_POINTS])):
        found[i] = ("\n".join([found[i][0], *through[:_POINTS_ACROSS]]), points[i])
    if isinstance(result, SystemResult):
        ranked = sorted(result.modes.items(), key=lambda item: -item[1].pf)
        every = [(name, mode) for name, mode in ranked if mode.design_point]
        found = every[:1] + [x for x in every[1:] if x[1].pf >= NEGLIGIBLE * result.pf]
    shares = getattr(result, "importance", {})
    if not (found or any(shares.values())):
        return
    alphas = [point.alpha for _, point in found[:_POINTS_ACROSS]]
    names = list(alphas[0] if alphas else shares)
    if len(names) > _PRINTED_VARIABLES:
        names.sort(key=lambda name: -(shares.get(name) or sum(x[name] ** 2 for x in alphas)))
    units = result._units()
    lead = {"variable": names, "unit": [units.get(name, "") for name in names]}
    roles = {}
    if any(shares.values()):
        roles["importance"] = [f"{shares[name]:.1%}" for name in names]
    if points:
        roles["α"] = [f"{round(alphas[0][name], 3) + 0.0:+.3f}" for name in names]
    if found:
        which = " that of the first point, and" * (len(points) > 1)
        meaning = f" α is{which} positive for a resistance." * bool(points)
        if points and (problem.get("correlation") or problem.get("dependence")):
            meaning += (
                " The α of correlated variables depends on the order in which they are listed"
                + ("; rank them by their importance." if "importance" in roles else ".")
            )
        yield note(f"A design point is the likeliest way to fail, in standard space.{meaning}")
    tables = []
    for start in range(0, min(len(found), _MOST_POINTS) or 1, _POINTS_ACROSS):
        columns = [*lead.items(), *(() if start else roles.items())]
        for title, point in found[start : start + _POINTS_ACROSS]:
            values = point.design_point
            cells = [value_at(values, name, {}) for name in names]
            columns.append((f"{title}\nβ {figure(point.beta, 4)}", cells))
        rows = list(zip(*([title, *cells] for title, cells in columns), strict=True))
        tables.append(table(rows, printed=_PRINTED_VARIABLES))
    printed = _PRINTED_ROWS // (min(len(names), _PRINTED_VARIABLES) + 3)
    printed = 1 if len(names) > _PRINTED_VARIABLES else printed
    yield from tables[:printed]
    if tables[printed:]:
        more = min(len(found), _MOST_POINTS) - printed * _POINTS_ACROSS
        yield tucked(f"{more} more design points", "".join(tables[printed:]))
    if len(found) > _MOST_POINTS:
        yield note(f"These are the first {_MOST_POINTS} of {len(found):,} design points.")
    if far := len(every) - len(found):
        yield note(f"Further design points, too far to add to pf, are left out ({far:,}).")
