"""The analyses that search for design points."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .. import _core
from .._model.problem import Problem
from .._parallel.executors import Executor
from .._support.checks import choice
from ..results import HasoferLindResult, IndexResult, SensitivityResult, SormResult, SystemResult
from .options import (
    FORMULAS,
    SEARCHES,
    completed,
    prepared,
    start_values,
)
from .table import listed_method, remembering

__all__ = ["form", "hasofer_lind", "sensitivities", "sorm", "system"]


_SWEPT = ("search", "design_points")


@listed_method(method_option="search", swept=_SWEPT)
def form(
    problem: Problem,
    method: str = "all",
    *,
    start: Mapping[str, float] | None = None,
    executor: Executor | None = None,
) -> IndexResult:
    """Find the reliability index from the full distributions (first-order reliability method).

    ``pf`` is that of the tangent plane at the nearest design point. It can be far off when the
    limit state is curved or has several design points.

    Args:
        problem: The problem.
        method: ``"hypersphere"``, ``"directional_cosines"``, ``"successive_approach"``, or
            ``"all"`` to check them against each other from several starts.
        start: Values of some or all variables at which to begin.
        executor: Runs a Python model at a gradient's points in parallel; see `monte_carlo`.

    Raises:
        ConvergenceError: No design point was found.
    """
    return IndexResult(_index(problem, False, method, start, executor))


@listed_method(method_option="search", swept=_SWEPT)
def hasofer_lind(
    problem: Problem,
    method: str = "all",
    *,
    start: Mapping[str, float] | None = None,
    executor: Executor | None = None,
) -> HasoferLindResult:
    """Find the reliability index from means, deviations and correlations alone.

    ``pf`` takes the margin as normal, and ``pf_third_moment`` allows for its skew. Neither knows
    the distributions' tails. The arguments are those of `form`.
    """
    return HasoferLindResult(_index(problem, True, method, start, executor))


def _index(
    problem: Problem,
    second_moment: bool,
    method: str,
    start: Mapping[str, float] | None,
    executor: Executor | None,
) -> dict[str, Any]:
    choice(method, "method", SEARCHES)
    values = start_values(start)
    compiled = prepared(problem, executor)
    return completed(_core.index(compiled.native, second_moment, method, values), compiled)


@listed_method(method_option="search", swept=(*_SWEPT, "formula"))
def sorm(
    problem: Problem,
    method: str = "all",
    *,
    start: Mapping[str, float] | None = None,
    formula: str | None = None,
    executor: Executor | None = None,
) -> SormResult:
    """Correct FORM for the curvature at each design point (second-order reliability method).

    It can be far off where a paraboloid does not describe the limit state.

    Args:
        problem: The problem.
        method: The search, as in `form`.
        start: As in `form`.
        formula: Which of ``"breitung"``, ``"hohenbichler"`` and ``"tvedt"`` gives ``pf``. By
            default Tvedt's if it is within 10% of Hohenbichler's, else Hohenbichler's if it
            applies, else Breitung's.
        executor: As in `form`.

    Raises:
        ConvergenceError: No design point was found, it lies on a corner, or the formula does not
            apply to its curvatures.
    """
    choice(method, "method", SEARCHES)
    if formula is not None:
        choice(formula, "formula", FORMULAS)
    values, compiled = start_values(start), prepared(problem, executor)
    return SormResult(completed(_core.sorm(compiled.native, method, values, formula), compiled))


@listed_method(method_option="search")
def system(
    problem: Problem,
    method: str = "all",
    *,
    start: Mapping[str, float] | None = None,
    executor: Executor | None = None,
) -> SystemResult:
    """Find the first-order probability of a system, with its bounds and each mode's part in it.

    The modes are the problem's own, or the operands of a formula whose top is ``min`` or ``max``.
    Each is replaced by planes, so ``pf`` and the bounds are exact only for modes that are linear
    in standard space. The arguments are those of `form`.

    Raises:
        ConvergenceError: The search of a mode failed, or no failure region was found.
    """
    choice(method, "method", SEARCHES)
    values, compiled = start_values(start), prepared(problem, executor)
    return SystemResult(completed(_core.system(compiled.native, method, values), compiled))


@remembering
def sensitivities(
    problem: Problem,
    method: str = "form",
    *,
    search: str = "all",
    start: Mapping[str, float] | None = None,
    executor: Executor | None = None,
) -> SensitivityResult:
    """Differentiate the index by each variable's mean and deviation, and by each parameter.

    The other moment and all Pearson correlations stay fixed. A log-normal, Weibull, Fréchet,
    gamma, Pareto or beta variable keeps its bounds, unless it was given by its skew. Any other is
    shifted and stretched, and so keeps its shape.

    Args:
        problem: The problem.
        method: ``"form"`` or ``"hasofer_lind"``.
        search: The ``method`` of those calls.
        start: As in `form`.
        executor: Likewise.
    """
    choice(method, "method", ("form", "hasofer_lind"))
    choice(search, "search", SEARCHES)
    values, compiled = start_values(start), prepared(problem, executor)
    answer = _core.sensitivities(compiled.native, method == "hasofer_lind", search, values)
    return SensitivityResult(completed(answer, compiled))
