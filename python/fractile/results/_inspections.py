"""The result of planning inspections."""

from __future__ import annotations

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
        lives = self.unplanned, self.lifetime
        return [
            [
                ("inspect at the end of year", ", ".join(map(str, self.times)) or "none"),
                ("yearly target pf", figure(self.target_pf)),
                ("target", "met, if nothing is found" if self.is_met else "not met"),
            ],
            [
                ("", "without inspections", "with them"),
                ("greatest yearly pf", *(figure(max(life.rate), 3) for life in lives)),
                (f"pf by year {lives[0].years[-1]}", *(figure(life.pf, 3) for life in lives)),
            ],
        ]
