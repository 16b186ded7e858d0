"""The pages of many cases: a sweep, and a calibration over design situations."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.csv_output import plain
from .._support.printing import figure
from ..results import Calibration, SweepResult
from ..results._provenance import stated_problem
from ..results._reading import alike, as_one, quantity, titled, typed
from ..results._sweep import brief
from .figures import plots
from .inputs import inputs, method_line, words
from .markup import MOST_ROWS, PRINTED_ROWS, note, numbers, section, table, tag, together
from .repeat import file_and_command, options_of, python_call
from .repeat_sweep import repeat_sweep
from .verdict import USE_ANALYZE, Verdict, limit_of, target_words, verdict_box, warning_boxes

# So many columns of inputs fit beside the answers.
_MOST_INPUTS = 6
_MOST_REMARKS = 12
# Of more cases, these methods check only about so many in full (SPOT_CHECKS in src/sweep/case.rs).
_SPOT_CHECKED, _ALL_CHECKED = ("form", "hasofer_lind"), 64
_QUALIFIED = "met, with warnings"

_Array = NDArray[Any]


def sweep_body(result: SweepResult, origin: dict[str, Any], target: float | None) -> list[str]:
    """Lay out a sweep."""
    problem, call = stated_problem(origin), origin.get("call")
    known = {*problem.get("parameters", ()), *problem.get("variables", ())}
    swept = {name: column for name, column in result.cases.items() if name in known}
    answered = result.beta[~np.isnan(result.beta)]
    figures = {"cases": f"{result.beta.size:,}"}
    if answered.size:
        figures["least β"], figures["greatest β"] = (figure(end(answered), 4) for end in (min, max))
        figures["greatest pf"] = figure(np.nanmax(result.pf), 4)
    outcomes = None if target is None or not result.beta.size else _outcomes(result, target)
    verdict = [] if target is None or outcomes is None else [_verdict(result, outcomes, target)]
    options = options_of(result, call) if call else {}
    # These change no answer, and the call below leaves out the columns of labels.
    options = {key: x for key, x in options.items() if key not in ("labels", "design_points")}
    again = repeat_sweep(swept, origin, options) if call else ()
    return [
        numbers(figures),
        *verdict,
        *warning_boxes(result._summary(), problem),
        *section("Plot", plots(result, target) if np.isfinite(answered).any() else ()),
        *section("Cases", _cases(result, outcomes)),
        *section("Inputs", inputs(problem, varied=_ranges(swept))),
        *section("Method", [method_line("sweep", options)] if call else ()),
        *together(*section("Repeating the run", again)),
    ]


def _ranges(columns: Mapping[str, Any]) -> dict[str, str]:
    ranges = {}
    for name, column in columns.items():
        values = np.asarray(column, dtype=np.float64)
        values = values[np.isfinite(values)]
        ends = dict.fromkeys(typed(end(values)) for end in (np.min, np.max) if values.size)
        ranges[name] = f"{' to '.join(ends)}, by case".removeprefix(", ")
    return ranges


def _outcomes(result: SweepResult, target: float) -> _Array:
    pf, limit = result.pf, limit_of(target)
    lower, upper = (pf if end is None else end for end in (result.lower, result.upper))
    warned = (result.warning != "") | ~result.converged | bool(result._data["warnings"])
    within = upper <= limit
    tests = {
        "no answer": np.isnan(pf),
        "not met": lower > limit,
        # Without an interval, nothing says how far a doubtful estimate is off.
        "undecided": ~within | (warned & (result.upper is None)),
        _QUALIFIED: warned | _may_share_warnings(result),
    }
    return np.select(list(tests.values()), list(tests), "met").ravel()


def _may_share_warnings(result: SweepResult) -> bool:
    """Tell whether some cases have warnings, and others may have been spared the checks."""
    is_spot_checked = result.method in _SPOT_CHECKED and result.pf.size > _ALL_CHECKED
    return is_spot_checked and bool((result.warning != "").any())


def _verdict(result: SweepResult, outcomes: _Array, target: float) -> str:
    kinds = ("met", "not met", "undecided", "no answer")
    outcomes = np.where(outcomes == _QUALIFIED, "met", outcomes)
    counts = {kind: int(np.count_nonzero(outcomes == kind)) for kind in kinds}
    outcome = "met" if counts["met"] == outcomes.size else "undecided"
    outcome = "not met" if counts["not met"] else outcome
    listed = ", ".join(f"{count:,} {kind}" for kind, count in counts.items() if count)
    reason = f"{target_words(target)} Cases: {listed}."
    count = counts[outcome] + counts["no answer"] * (outcome == "undecided")
    caveats = [f"in {count:,} of {outcomes.size:,} cases"]
    if result.lower is None:
        caveats.append("by an approximate method")
        reason += " This method does not bound its own error"
        reason += ", so a case with a warning is at best undecided" * bool(counts["undecided"])
        reason += f". Check close and doubtful cases with {USE_ANALYZE}."
        if _may_share_warnings(result):
            reason += " A warning may hold for neighbouring cases too, since not all are checked."
    else:
        reason += " Each is judged by its 95% interval."
    caveats += ["with warnings"] * bool(result.warnings)
    if outcome == "met" and len(caveats) == 1:
        caveats = []
    return verdict_box(Verdict(outcome, ", ".join(caveats), reason))


def _titled(name: str, units: Mapping[str, str]) -> str:
    return titled(brief(name), units.get(name, ""), "\n")


def _cases(result: SweepResult, outcomes: _Array | None) -> Iterator[str]:
    count, units, given = result.beta.size, result._units(), result._inputs()
    order = np.arange(count)
    if count > PRINTED_ROWS:
        yield note("The cases without an answer come first, and then the least safe.")
        order = np.argsort(np.nan_to_num(result.beta.ravel(), nan=-np.inf), kind="stable")
    order = order[:MOST_ROWS]
    texts = [
        a or b for a, b in zip(result.reason.flat[order], result.warning.flat[order], strict=True)
    ]
    kinds = alike(filter(None, texts))
    marks = {text: str(i) for i, kind in enumerate(kinds[:_MOST_REMARKS], 1) for text in kind}
    columns = [["case", *(str(i + 1) for i in order)]]
    for name, column in given[:_MOST_INPUTS]:
        columns.append([_titled(name, units), *map(brief, plain(column.flat[order]))])
    columns.append(["β", *map(_answer, result.beta.flat[order])])
    columns.append(["pf", *map(_answer, result.pf.flat[order])])
    if result.lower is not None and result.upper is not None:
        ends = zip(result.lower.flat[order], result.upper.flat[order], strict=True)
        cells = ("" if np.isnan(a) else f"{figure(a, 3)} to {figure(b, 3)}" for a, b in ends)
        columns.append(["95% interval of pf", *cells])
    if outcomes is not None:
        columns.append(["target", *outcomes[order].tolist()])
    columns.append(["remark", *(marks.get(text, "other" * bool(text)) for text in texts)])
    remarks = [f"Remark {marks[kind[0]]}: {as_one(kind)}" for kind in kinds[:_MOST_REMARKS]]
    if len(remarks) < len(set(filter(None, texts))):
        remarks.append(
            "Brackets hold what differs from case to case. The sweep's CSV output has each case's "
            "own text, in the columns “warning” and “reason”."
        )
    yield table(list(zip(*columns, strict=True)))
    yield from map(note, remarks)
    if count > MOST_ROWS or len(given) > _MOST_INPUTS:
        yield note(
            f"The table has {len(order):,} of {count:,} cases and {len(given[:_MOST_INPUTS])} of "
            f"{len(given)} columns of inputs; to_csv writes all."
        )


def _answer(value: float) -> str:
    return "none" if np.isnan(value) else figure(value, 4)


def calibration_body(result: Calibration, origin: dict[str, Any]) -> list[str]:
    """Lay out a calibration."""
    problem, options = stated_problem(origin), origin.get("call", {}).get("options", {})
    situations, rule = options.get("situations", {}), options.get("rule", {})
    after = result.after
    summary = (
        f"With these factors β runs from {after.minimum:.2f} to {after.maximum:.2f} over the "
        f"{len(after.betas):,} design situations, with a weighted mean of {after.mean:.2f}. They "
        f"minimise the weighted squares of its distance from the target, {figure(result.beta, 4)}, "
        f"so some situations lie below it. Each index is an approximation, by {result.method}."
    )
    bounds = {name: " to ".join(map(words, x)) for name, x in options.get("bounds", {}).items()}
    varied = _ranges(situations) | dict.fromkeys(result.designs, "by the rule")
    again = _repeat_calibration(origin, options) if options else ()
    return [
        numbers({name: figure(x, 4) for name, x in result.factors.items()}),
        tag("p", summary),
        *warning_boxes(result.warnings, problem),
        *section("Before and after", [table(result._tables()[1]), *plots(result)]),
        *section(
            "The code's rule",
            [
                table([("parameter", "is set to"), *((key, words(x)) for key, x in rule.items())]),
                table([("factor", "bounds"), *bounds.items()]),
            ],
        ),
        *section("Design situations", _situations(result, situations, options.get("weights"))),
        *section("Inputs", inputs(problem, varied=varied)),
        *together(*section("Repeating the run", again)),
    ]


def _situations(
    result: Calibration, situations: Mapping[str, Any], weights: list[float] | None
) -> Iterator[str]:
    units, betas = result._units(), result.after.betas
    columns = [["situation", *(str(i + 1) for i in range(len(betas)))]]
    for name, values in list(situations.items())[:_MOST_INPUTS]:
        columns.append([_titled(name, units), *map(typed, values)])
    if weights:
        columns.append(["weight", *(f"{weight:.1%}" for weight in weights)])
    for name, values in list(result.designs.items())[: _MOST_INPUTS // 2]:
        columns.append([_titled(name, units), *(quantity(x, digits=4) for x in values)])
    for title, spread in (("β before", result.before), ("β after", result.after)):
        columns.append([title, *(f"{beta:.3f}" for beta in spread.betas)])
    head, *rows = zip(*columns, strict=True)
    if len(rows) > PRINTED_ROWS:
        yield note("The least safe situations come first.")
        rows = [rows[i] for i in np.argsort(betas, kind="stable")]
    yield table([head, *rows])
    yield note(f"The calibrated factors give the values of {', '.join(result.designs)}.")


def _repeat_calibration(origin: dict[str, Any], options: dict[str, Any]) -> Iterator[str]:
    if "problem" in origin:
        yield from file_and_command(origin["problem"])
    # JSON holds neither a function nor an infinite bound, so each has become text.
    has_code = "Python function " in words(options.get("rule"))
    ends = [end for pair in options.get("bounds", {}).values() for end in pair]
    if not (has_code or any(isinstance(end, str) for end in ends)):
        yield python_call("design.calibrate", origin, options)
