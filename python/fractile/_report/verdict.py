"""Whether a result meets a target."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from .._support.checks import is_number
from .._support.printing import figure
from ..design._target import pf_of, target_beta
from ..results import ReliabilityResult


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


def judge(result: ReliabilityResult, beta: float) -> Verdict:
    """Compare a result with a target index."""
    target = pf_of(beta)
    interval = getattr(result, "interval", None)
    error = getattr(result, "integration_error", 0.0)
    lower, upper = interval or (result.pf - error, result.pf + error)
    # The target has been to beta and back, which must not turn a tie into a miss.
    limit = target * (1 + 1e-12)
    outcome = "met" if upper <= limit else "not met" if lower > limit else "undecided"

    reason = f"The target is pf ≤ {figure(target, 4)} (β ≥ {figure(beta, 4)}). "
    place = {"met": "is within it", "not met": "is above it", "undecided": "straddles it"}[outcome]
    caveats = []
    if interval:
        more = "runs" if getattr(getattr(result, "analysis", result), "history", ()) else "samples"
        reason += f"The 95% interval of pf, {figure(lower)} to {figure(upper)}, {place}."
        reason += f" More {more} may decide." * (outcome == "undecided")
    else:
        caveats.append("by an approximate method")
        reason += (
            f"The estimate, {figure(result.pf)}, {place}. This method does not bound its own "
            "error, which can be large; check it with analyze."
        )
    if result.warnings or not getattr(result, "converged", True):
        caveats.append("with warnings" if result.warnings else "without convergence")
    return Verdict(outcome, ", ".join(caveats), reason)
