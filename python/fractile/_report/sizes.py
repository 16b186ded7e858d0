"""What size to use, and what was checked of it."""

from __future__ import annotations

from typing import Any

from .._methods import METHODS
from .._support.errors import FractileError
from .._support.printing import figure
from .._support.target import beta_of
from ..results import OptimumResult, ProportionResult, ReliabilityResult
from ..results._provenance import problem_of, provenance_of
from ..results._reading import quantity
from .figures import MOST_EVALUATIONS
from .repeat import options_of
from .verdict import USE_ANALYZE, box, doubts, judge, target_words


def size_verdict(result: ProportionResult, check: ReliabilityResult | None) -> str:
    """Return the box that says what size to use. ``check`` is the analysis of that size."""
    name, size, (needed, ends) = result.name, result._size(), result._needed()
    reason = f"{target_words(result.target_beta)} The search reached it at {name} = {needed}"
    reason += f" (95% interval {ends})" * bool(ends)
    if size is None:
        reason += (
            f", where the final check gives pf = {figure(result.pf, 4)}. That does not establish a "
            "safe size within the bounds. Choose one, and analyse it."
        )
        return box(f"No value of {name} is confirmed", reason, "missed")
    way = "up" if result.safe_side == "above" else "down"
    reason += f". {'The safe end' if ends else 'That'} is rounded {way} to {size}. "
    caveats = doubts(result)
    if check is None:
        reason += (
            "The rounded size was not analysed; it is safe if pf goes on falling as "
            f"{name} goes {way}."
        )
    else:
        outcome = judge(check, result.target_beta).outcome
        reason += f"A check at {size} gives {_stated(check)}"
        if outcome == "not met":
            reason += ", which misses the target. Choose another size, and analyse it."
            return box(f"No value of {name} is confirmed", reason, "missed")
        if outcome == "undecided" and result.interval:
            reason += ". That check alone can't tell it from the target; a smaller cov may"
            caveats.append("at the target within sampling error")
        reason += "." + "".join(
            f" It warns: {x}" for x in check.warnings if x not in result.warnings
        )
        caveats += doubts(check)
    if not result.interval:
        if caveats:
            reason += f" The warnings put this method in doubt. Size it with {USE_ANALYZE}."
            return box(f"Undecided: {name} = {size} is not confirmed", reason, "")
        caveats.append("by an approximate method")
        reason += f" This method does not bound its own error; check the size with {USE_ANALYZE}."
    head = ", ".join(dict.fromkeys([f"Use {name} = {size}", *caveats]))
    return box(head, reason, "" if caveats else "met")


def at_rounded(result: ProportionResult) -> ReliabilityResult | None:
    """Repeat the final check at the rounded size, if that calls no model and takes little time."""
    analysis, size = result.analysis, result.rounded
    if analysis is None or size is None or result.method not in METHODS:
        return None
    problem, call = problem_of(analysis), provenance_of(analysis).get("call")
    is_cheap = analysis.calling == "formula" and analysis.evaluations <= MOST_EVALUATIONS
    if not (is_cheap and problem and call and call["function"] in METHODS):
        return None
    options = options_of(analysis, call) | ({"progress": False} if result.interval else {})
    try:
        rounded = problem.with_parameters(**{result.name: size})
        return METHODS[call["function"]].analysis(rounded, **options)
    except FractileError:
        return None


def _stated(result: Any) -> str:
    interval = getattr(result, "interval", None)
    ends = f"95% interval {' to '.join(figure(end, 4) for end in interval)}, " if interval else ""
    return f"pf = {figure(result.pf, 4)} ({ends}β = {figure(result.beta, 4)})"


def optimum_verdict(result: OptimumResult) -> str:
    """Return the box that states the optimum."""
    units = result._units()
    values = ", ".join(
        f"{name} = {quantity(x, units.get(name, ''), 6)}" for name, x in result.values.items()
    )
    checks: list[tuple[str, Any]] = [("the design", result)] * (result.target_pf is not None)
    checks += [(f"mode {name}", x) for name, x in result.modes.items() if x.target_pf is not None]
    reason, outcomes = [], set()
    for what, check in checks:
        index = beta_of(check.target_pf)
        outcomes.add(outcome := judge(check, index).outcome)
        words = {"met": "meets it", "not met": "misses it"}.get(outcome, "just reaches it")
        reason.append(f"{target_words(index)} With {_stated(check)}, {what} {words}.")
    if "not met" in outcomes:
        return box(f"Target not met by {values}", " ".join(reason), "missed")
    reason.append(
        "These are not yet sizes to build. The search does not say which way each value may safely "
        "be rounded, so choose round values within the constraints, and analyse that design."
    )
    caveats = ["at the target within sampling error"] * ("undecided" in outcomes) + doubts(result)
    head = "; ".join([f"Optimum before rounding: {values}", *caveats])
    return box(head, " ".join(reason), "" if caveats else "met")
