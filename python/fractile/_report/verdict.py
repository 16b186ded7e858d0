"""Whether a result meets a target, and the boxes that say so and that warn."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from .._support.checks import is_number
from .._support.printing import figure
from .._support.target import pf_of, target_beta
from ..results import FragilityResult, LifetimeResult
from ..results._provenance import saved_modes
from ..results._reading import folded
from .markup import note, tag, tucked

# Half a 95% interval, in standard errors.
_Z_95 = 1.96
USE_ANALYZE = "analyze (on the command line, --method analyze)"


class Verdict(NamedTuple):
    """``outcome`` is met, not met or undecided; ``caveat`` says why it is not firm, if so."""

    outcome: str
    caveat: str
    reason: str


def target_of(pf: object, beta: object, design: Mapping[str, Any]) -> float | None:
    """Return the index that was asked for, or else a [design] table's for the whole system."""
    if pf is None and beta is None:
        pf, beta = (design[key] if is_number(design.get(key)) else None for key in ("pf", "beta"))
    return None if pf is None and beta is None else target_beta(pf, beta)


def target_words(beta: float) -> str:
    """State a target in a sentence."""
    return f"The target is pf ≤ {figure(pf_of(beta), 4)} (β ≥ {figure(beta, 4)})."


def limit_of(beta: float) -> float:
    """Return the greatest pf that meets a target."""
    # The target has been to beta and back, which must not turn a tie into a miss.
    return pf_of(beta) * (1 + 1e-12)


def judge(result: Any, beta: float) -> Verdict:
    """Compare a result's pf, or a fragility curve's total, with a target index."""
    pf: Any = result.pf
    interval = getattr(result, "interval", None)
    if isinstance(result, FragilityResult):
        pf, interval = result.total_pf, result.total_interval
    error = getattr(result, "integration_error", 0.0)
    lower, upper = interval or (pf - error, pf + error)
    limit = limit_of(beta)
    outcome = "met" if upper <= limit else "not met" if lower > limit else "undecided"

    reason = f"{target_words(beta)} "
    place = {"met": "is within it", "not met": "is above it", "undecided": "straddles it"}[outcome]
    caveats = []
    if interval:
        more = "runs" if getattr(getattr(result, "analysis", result), "history", ()) else "samples"
        reason += f"The 95% interval of pf, {figure(lower)} to {figure(upper)}, {place}."
        reason += f" More {more} may decide." * (outcome == "undecided")
    else:
        caveats.append("by an approximate method")
        reason += f"The estimate, {figure(pf)}, {place}"
        if outcome == "met" and doubts(result):
            outcome = "undecided"
            reason += f", but the warnings put it in doubt. Decide with {USE_ANALYZE}."
        else:
            reason += (
                ". This method does not bound its own error, which can be large; check it with "
                f"{USE_ANALYZE}."
            )
    return Verdict(outcome, ", ".join(caveats + doubts(result)), reason)


def judge_years(life: LifetimeResult, beta: float, *, yearly: bool, first: int = 0) -> Verdict:
    """Compare each year's rate, or the pf up to each year, with a target, from a first year on."""
    target = pf_of(beta)
    curve = (life.rate, life.rate_error) if yearly else (life.cumulative_pf, life.cumulative_error)

    def first_over(errors: float) -> int | None:
        rows = (row for row in zip(life.years, *curve, strict=True) if row[0] >= first)
        return next((year for year, pf, error in rows if not pf + errors * error <= target), None)

    earliest, year, latest = first_over(_Z_95), first_over(0), first_over(-_Z_95)
    outcome = "met" if earliest is None else "undecided" if latest is None else "not met"
    what = "each single year" if yearly else "all years together"
    what += f" from year {first} on" * (first > life.years[0])
    reason = f"As a target for {what}, pf ≤ {figure(target, 4)} (β ≥ {figure(beta, 4)}) "
    reason += f"holds to year {life.years[-1]}" if year is None else f"is missed in year {year}"
    if earliest != latest:
        span = f"{earliest} to {latest}" if latest else f"{earliest}, or not at all"
        reason += f"; within the 95% interval it is first missed in year {span}"
    return Verdict(outcome, ", ".join(doubts(life)), f"{reason}.")


def doubts(result: Any) -> list[str]:
    """Return the words that qualify a verdict on a result."""
    if getattr(result, "warnings", ()):
        return ["with warnings"]
    return [] if getattr(result, "converged", True) else ["without convergence"]


def box(head: str, reason: str, style: str, name: str = "verdict") -> str:
    """Return a box: green in the style ``"met"``, red in ``"missed"``, and else amber."""
    return f'<div id="{name}" class="box {style}">{tag("strong", head)}{tag("span", reason)}</div>'


def verdict_box(verdict: Verdict, what: str = "Target", name: str = "verdict") -> str:
    """Return the box of a verdict."""
    outcome, caveat, reason = verdict
    style = "missed" if outcome == "not met" else "met" * (outcome == "met" and not caveat)
    head = "Undecided" if (what, outcome) == ("Target", "undecided") else f"{what} {outcome}"
    return box(f"{head}, {caveat}" if caveat else head, reason, style, name)


def warning_boxes(warnings: Sequence[str], problem: Mapping[str, Any]) -> Iterator[str]:
    """Yield a box for each kind of warning, and all in full if some were folded."""
    names = {*problem["variables"], *saved_modes(problem)} if problem else ()
    kinds = folded(warnings, names)
    for text in kinds:
        yield tag("p", f"Warning: {text}", "box")
    if len(kinds) < len(distinct := dict.fromkeys(warnings)):
        yield tucked(f"All {len(distinct):,} warnings in full", "".join(map(note, distinct)))
    if not warnings:
        yield note("The analysis gave no warnings.")
