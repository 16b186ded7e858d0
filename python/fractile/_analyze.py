"""`analyze` and its result."""

from __future__ import annotations

from typing import Any

from . import _core
from ._analyses import _compile, _completed, _sampling_options
from ._checks import finite, whole
from ._executors import Executor
from ._origin import remembering
from ._problem import Problem
from ._progress import Report, reporting
from ._records import Field, Table
from ._results import _SHOWN_VARIABLES, DesignPoint, SamplingResult, _figure

# Finding out how a function can be called takes up to this many calls, each of which counts.
_FEWEST_EVALUATIONS = 30


def _of_form(doc: str, key: str) -> Field[float | None]:
    return Field(doc, lambda d: d["form"] and d["form"][key])


def _design_points(data: dict[str, Any]) -> tuple[DesignPoint, ...]:
    return tuple(map(DesignPoint, data["form"]["design_points"])) if data["form"] else ()


def _of_nearest(doc: str, key: str) -> Field[dict[str, float] | None]:
    return Field(doc, lambda d: d["form"] and dict(d["form"]["design_points"][0][key]))


class AnalysisResult(SamplingResult):
    """The answer of `fractile.analyze`."""

    __slots__ = ()
    _kind = "analysis"
    _title = "Reliability analysis"

    form_pf = _of_form("FORM's probability, for comparison, if it has one.", "pf")
    form_beta = _of_form("FORM's index, likewise.", "beta")
    design_point = _of_nearest("The variables at the nearest design point, if any.", "point")
    alpha = _of_nearest("Its direction cosines, positive for a resistance.", "alpha")
    design_points = Field("All that were found, nearest first.", _design_points)
    importance = Field[dict[str, float]](
        "Each variable's share in driving failure; all 0 if that is unknown.",
        lambda d: dict(d["importance"]),
    )
    steps = Field[tuple[str, ...]]("What was done, in words.", lambda d: tuple(d["steps"]))

    def _rows(self) -> list[tuple[str, str]]:
        rows = [row for row in super()._rows() if row[0] not in ("failures", "margin")]
        if len(self.design_points) > 1:
            rows.insert(2, ("design points", str(len(self.design_points))))
        return rows

    def _tables(self) -> list[Table]:
        shares, point = self.importance, self.design_point
        names = sorted(shares, key=lambda name: -shares[name])[:_SHOWN_VARIABLES]
        rows = [("variable", "importance", "design point" if point else "")]
        for name in names:
            rows.append((name, f"{shares[name]:.1%}", _figure(point[name], 6) if point else ""))
        if len(names) < len(shares):
            rows.append((f"({len(shares) - len(names)} more)", "", ""))
        return [*super()._tables(), *([rows] if any(shares.values()) else [])]

    def _notes(self) -> list[str]:
        return [*super()._notes(), *self.steps]


@remembering
def analyze(
    problem: Problem,
    cov: float = 0.01,
    *,
    seed: int | None = None,
    max_evaluations: float | None = None,
    threads: int | None = None,
    progress: bool | Report | None = None,
    executor: Executor | None = None,
) -> AnalysisResult:
    """Find the probability of failure, however small, choosing and checking the methods.

    A likely failure is sampled plainly. For a rare one, failure regions are sought in several
    independent ways, and ``pf`` comes from a fresh sample over all of them. No method can rule out
    a region that is too small to hit and that the margin gives no hint of.

    Args:
        problem: The problem.
        cov: The largest standard error wanted, as a share of ``pf``.
        seed: Repeats a run, on any number of threads. The result records the one used.
        max_evaluations: A limit that is never exceeded. If it binds, the interval is wider and a
            warning says so.
        threads: As in `monte_carlo`.
        progress: Likewise.
        executor: Likewise; it runs a Python model, and a formula stays in this process.
    """
    _, seed, threads = _sampling_options(None, seed, threads)
    cov = finite(cov, "cov")
    budget = None
    if max_evaluations is not None:
        budget = whole(max_evaluations, "max_evaluations", _FEWEST_EVALUATIONS, 10**15)
    with reporting(progress) as report:
        compiled = _compile(problem, executor)
        seed = compiled.seed(seed)
        if budget is not None:
            budget = max(budget - compiled.evaluations, 0)
        answer = _core.analyze(compiled.native, cov, seed, budget, threads, report)
    return AnalysisResult(_completed(answer, compiled))
