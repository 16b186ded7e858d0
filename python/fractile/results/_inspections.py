"""The result of planning inspections."""

from __future__ import annotations

import math

from .._support.printing import Table, figure
from .._support.schema import Field
from ._base import Reported
from ._time import LifetimeResult


class InspectionPlan(Reported, kind="inspection_plan", title="Inspection plan"):
    """The answer of `plan_inspections`. It holds for as long as nothing is found."""

    times = Field[tuple[int, ...]]("The years at whose end to inspect.")
    target_pf = Field[float]("The probability of failure that no single year may exceed.")
    is_met = Field[bool]("False if inspections can't keep every year under the target.")
    lifetime = Field[LifetimeResult]("The years with these inspections.")
    unplanned = Field[LifetimeResult]("The years without them.")

    def _tables(self) -> list[Table]:
        first, last = first_planned_year(self.unplanned), self.unplanned.years[-1]
        ahead = [life.rate[first - life.years[0] :] for life in (self.unplanned, self.lifetime)]
        tables: list[Table] = [
            [
                ("inspect at the end of year", ", ".join(map(str, self.times)) or "none"),
                ("yearly target pf", figure(self.target_pf)),
                ("target", "met, if nothing is found" if self.is_met else "not met"),
            ]
        ]
        if first <= last:
            tables.append(
                [
                    (f"years {first} to {last}", "without inspections", "with them"),
                    ("greatest yearly pf", *(figure(max(rates), 3) for rates in ahead)),
                    ("pf of all years together", *(figure(_risk(rates), 3) for rates in ahead)),
                ]
            )
        return tables


def first_planned_year(unplanned: LifetimeResult) -> int:
    """Return the first year that a plan can act on: one that begins after all that is known."""
    known = max((item.get("time") or 0 for item in unplanned.evidence), default=0)
    return max(unplanned.years[0], math.ceil(known) + 1)


def _risk(rates: tuple[float, ...]) -> float:
    """Return the chance of failing in one of the years, each judged by what is known before it.

    A lifetime's own pf looks back from clean inspections, which rule out most earlier failures.
    """
    risk = 0.0
    for rate in rates:
        # A year that no structure reaches has no rate.
        risk += 0.0 if math.isnan(rate) else (1 - risk) * rate
    return risk
