"""The latest inspections that keep every year safe enough."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

from .._methods.table import remembering
from .._model.problem import Problem
from .._model.variants import checked
from .._parallel.runs import sharing
from .._support.checks import shown
from .._support.errors import InputError
from .._support.target import pf_of, target_beta
from ..results import InspectionPlan, LifetimeResult
from ..results._inspections import first_planned_year
from ._lifetime import lifetime
from ._observations import Inspection, read_evidence

# Each takes an analysis of the whole life, and more would be no plan that anyone follows.
_MOST_INSPECTIONS = 50
# A rate within this many standard errors of the target may lie on either side of it.
_CLOSE = 2


@remembering
@sharing()
def plan_inspections(
    problem: Problem,
    years: int,
    inspection: Inspection,
    *,
    renewed: Sequence[str],
    time: str,
    pf: float | None = None,
    beta: float | None = None,
    evidence: object = None,
    cov: float = 0.005,
    seed: int | None = None,
    **options: Any,
) -> InspectionPlan:
    """Find the latest inspections that keep the yearly pf under a target, if nothing is found.

    Each is put at the end of the last year that meets the target, given the ones before it.

    Args:
        problem: The problem for one year.
        years: The age at which the plan ends.
        inspection: What is looked for, and how well it is detected. It has no time.
        renewed: The variables that are drawn anew each year. The others keep their values.
        time: A parameter that is 1 in the first year, 2 in the second, and so on.
        pf: The target for the failure rate of each year.
        beta: The target as a reliability index, in place of ``pf``.
        evidence: What is known already, by default a problem file's. The plan begins at the time of
            the last item.
        cov: The largest standard error wanted, as in `lifetime`.
        seed: A whole number that repeats the run. The result records the one used.
        **options: Further options of `lifetime`, such as ``survived``.

    Returns:
        An `InspectionPlan`, with the ``times`` of the inspections, whether the target ``is_met``,
        and the ``lifetime`` with them and ``unplanned``.

    Example:
        >>> loss = {"rate": fr.Exponential(mean=0.1)}  # mm a year, of a wall of 10 mm
        >>> wall = fr.Problem("10 - rate * t", loss, parameters={"t": 1})
        >>> look = fr.design.Inspection("rate * t", detection=fr.Exponential(mean=1))
        >>> plan = fr.design.plan_inspections(wall, 25, look, renewed=[], time="t", pf=1e-3, seed=1)
        >>> plan.times  # without it, year 18 has exp(-100/18) - exp(-100/17), over the target
        (17,)
    """
    index = target_beta(pf, beta)
    target = pf_of(index) if pf is None else float(pf)
    if not isinstance(inspection, Inspection) or inspection.found or inspection.time is not None:
        raise InputError(
            "inspection must be an Inspection with no time and nothing found, not "
            f"{shown(inspection)}; give past inspections as evidence"
        )
    if evidence is None:
        problem, evidence = checked(problem)._evidence_apart()
    known = read_evidence(evidence)
    times: list[int] = []

    def analysed(seed: int | None) -> LifetimeResult:
        planned = [dataclasses.replace(inspection, time=age) for age in times]
        given: dict[str, Any] = {"renewed": renewed, "time": time, "evidence": [*known, *planned]}
        return lifetime(problem, years, cov=cov, seed=seed, **given, **options)

    life = unplanned = analysed(seed)
    now = first_planned_year(unplanned) - 1
    doubts = []
    # Earlier years are settled; judged again, one at the target could fall on its other side.
    while (year := _first_over(life, target, times[-1] if times else now)) is not None:
        if times and year - 1 <= times[-1]:
            doubts.append(
                f"year {year} misses the target even after a clean inspection just before it; it "
                "takes a finer method of inspection, or a repair"
            )
            break
        if len(times) == _MOST_INSPECTIONS:
            doubts.append(f"the plan ends at year {year}, after {_MOST_INSPECTIONS} inspections")
            break
        if _is_close(life, target, year):
            doubts.append(
                f"year {year} is within sampling error of the target, so the inspection before it "
                "may be early; a lower cov decides"
            )
        times.append(year - 1)
        life = analysed(unplanned.seed)
    last = life.years[-1] + 1 if year is None else year
    if close := [t for t in life.years if now < t < last and _is_close(life, target, t)]:
        doubts.append(
            f"year {close[0]} is within sampling error of the target, and may just miss it; a "
            "lower cov decides"
        )
    return InspectionPlan(
        {
            "times": tuple(times),
            "target_pf": target,
            "is_met": year is None,
            "lifetime": life,
            "unplanned": unplanned,
            "warnings": tuple(dict.fromkeys([*doubts, *unplanned.warnings, *life.warnings])),
        }
    )


def _first_over(life: LifetimeResult, target: float, now: float) -> int | None:
    """Return the first year that begins now or later and whose rate is not under the target."""
    pairs = zip(life.years, life.rate, strict=True)
    return next((year for year, rate in pairs if year - 1 >= now and not rate <= target), None)


def _is_close(life: LifetimeResult, target: float, year: int) -> bool:
    place = year - life.years[0]
    return abs(life.rate[place] - target) < _CLOSE * life.rate_error[place]
