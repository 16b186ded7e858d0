"""The analyses that search for design points."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from .. import _core
from .._model.problem import Problem
from .._model.variants import checked
from .._parallel.executors import Executor
from .._support.checks import choice, whole
from .._support.errors import ConvergenceError
from .._support.progress import Report, reporting
from ..results import HasoferLindResult, IndexResult, SensitivityResult, SormResult, SystemResult
from .options import (
    FORMULAS,
    MAX_EVALUATIONS,
    SEARCHES,
    completed,
    prepared,
    start_values,
)
from .table import listed_method, remembering

__all__ = ["form", "hasofer_lind", "sensitivities", "sorm", "system"]


_SWEPT = ("search", "design_points")


@listed_method("max_evaluations", method_option="search", swept=_SWEPT)
def form(
    problem: Problem,
    method: str = "all",
    *,
    start: Mapping[str, float] | None = None,
    executor: Executor | None = None,
    max_evaluations: float | None = None,
    progress: bool | Report | None = None,
) -> IndexResult:
    """Find the reliability index from the full distributions (first-order reliability method).

    ``pf`` is that of the tangent plane at the nearest design point. It can be far off when the
    limit state is curved or has several design points. With discrete variables or mixtures it is
    the sum over their values and components, each of which gets its own search.

    Args:
        problem: The variables and the limit state, as a `Problem`.
        method: How design points are sought: ``"hypersphere"``, ``"directional_cosines"``,
            ``"successive_approach"``, or ``"all"`` to check them against each other from several
            starts.
        start: Values of some or all variables at which the search begins.
        executor: A process pool or a Dask client, on which a Python model is run at several points
            at once.
        max_evaluations: A limit that is never exceeded. For a `Model` or a command it counts runs.
        progress: Whether to show a progress bar, or a function of ``(done, total)``. Without a
            limit the total is 0, for unknown.

    Returns:
        An `IndexResult`, with ``beta``, ``pf``, the ``design_point`` and the sensitivity factors
        ``alpha``.

    Raises:
        ConvergenceError: No design point was found, or none within ``max_evaluations``.

    Example:
        >>> R, S = fr.Normal(mean=50, std=4), fr.Normal(mean=30, std=3)
        >>> tie = fr.Problem("R - S", {"R": R, "S": S})
        >>> result = fr.form(tie)
        >>> round(result.beta, 3)  # (50 - 30) / √(4² + 3²)
        4.0
        >>> round(result.design_point["R"], 2), round(result.alpha["R"], 2)
        (37.2, 0.8)

    Reference:
        Hasofer and Lind (1974); Rackwitz and Fiessler (1978).
    """
    options = False, choice(method, "method", SEARCHES), start_values(start)
    return IndexResult(_search(_core.index, problem, options, executor, max_evaluations, progress))


@listed_method("max_evaluations", method_option="search", swept=_SWEPT)
def hasofer_lind(
    problem: Problem,
    method: str = "all",
    *,
    start: Mapping[str, float] | None = None,
    executor: Executor | None = None,
    max_evaluations: float | None = None,
    progress: bool | Report | None = None,
) -> HasoferLindResult:
    """Find the reliability index from means, deviations and correlations alone.

    ``pf`` takes the margin as normal, and ``pf_third_moment`` allows for its skew. Neither knows
    the distributions' tails.

    Args:
        problem: The variables and the limit state, as a `Problem`.
        method: How design points are sought: ``"hypersphere"``, ``"directional_cosines"``,
            ``"successive_approach"``, or ``"all"`` to check them against each other from several
            starts.
        start: Values of some or all variables at which the search begins.
        executor: A process pool or a Dask client, on which a Python model is run at several points
            at once.
        max_evaluations: A limit that is never exceeded. For a `Model` or a command it counts runs.
        progress: Whether to show a progress bar, or a function of ``(done, total)``.

    Returns:
        A `HasoferLindResult`, which has what `form` gives, the margin's ``skew`` and
        ``pf_third_moment``.

    Example:
        >>> R, S = fr.LogNormal(mean=50, std=4), fr.Gumbel(mean=30, std=3)
        >>> tie = fr.Problem("R - S", {"R": R, "S": S})
        >>> round(fr.hasofer_lind(tie).beta, 3)  # (50 - 30) / √(4² + 3²), whatever the families
        4.0

    Reference:
        Hasofer and Lind (1974).
    """
    options = True, choice(method, "method", SEARCHES), start_values(start)
    answer = _search(_core.index, problem, options, executor, max_evaluations, progress)
    return HasoferLindResult(answer)


def _search(
    search: Callable[..., dict[str, Any]],
    problem: Problem,
    options: tuple[object, ...],
    executor: Executor | None,
    max_evaluations: float | None,
    progress: bool | Report | None,
) -> dict[str, Any]:
    """Call a native search, within a budget and with a report if there is to be either."""
    # A formula takes microseconds, to which a look for a terminal would add one.
    is_plain = max_evaluations is None and progress is None and executor is None
    if is_plain and (compiled := checked(problem)._compiler.formulas) is not None:
        return completed(search(compiled.native, *options), compiled)
    budget = None
    if max_evaluations is not None:
        budget = whole(max_evaluations, "max_evaluations", 1, MAX_EVALUATIONS)
    has_runs = checked(problem)._compiler.has_runs
    with reporting(progress, "runs" if has_runs else "evaluations") as report:
        compiled = prepared(problem, executor)
        if compiled.runs and compiled.scope is not None:
            compiled.scope.limit = budget
            if report is not None:
                compiled.scope.watch = lambda used: report(used, budget or 0)
        elif budget is not None or report is not None:
            left = None if budget is None else budget - compiled.evaluations
            if left is not None and left < 1:
                raise ConvergenceError(
                    f"trying out the function took all of max_evaluations={budget}; raise it, or "
                    "give calling='scalar'"
                )
            options = (*options, left, report)
        return completed(search(compiled.native, *options), compiled)


@listed_method("max_evaluations", method_option="search", swept=(*_SWEPT, "formula"))
def sorm(
    problem: Problem,
    method: str = "all",
    *,
    start: Mapping[str, float] | None = None,
    formula: str | None = None,
    executor: Executor | None = None,
    max_evaluations: float | None = None,
    progress: bool | Report | None = None,
) -> SormResult:
    """Correct FORM for the curvature at each design point (second-order reliability method).

    It can be far off where a paraboloid does not describe the limit state.

    Args:
        problem: The variables and the limit state, as a `Problem`.
        method: How design points are sought, as in `form`.
        start: Values of some or all variables at which the search begins.
        formula: Which of ``"breitung"``, ``"hohenbichler"`` and ``"tvedt"`` gives ``pf``. By
            default Tvedt's if it is within 10% of Hohenbichler's, else Hohenbichler's if it
            applies, else Breitung's.
        executor: A process pool or a Dask client, on which a Python model is run at several points
            at once.
        max_evaluations: A limit that is never exceeded. For a `Model` or a command it counts runs.
        progress: Whether to show a progress bar, or a function of ``(done, total)``.

    Returns:
        A `SormResult`, with the corrected ``pf`` and ``beta``, the ``pf`` of each formula, the
        ``curvatures``, and FORM's answer.

    Raises:
        ConvergenceError: No design point was found, it lies on a corner, or the formula does not
            apply to its curvatures.

    Example:
        >>> u = fr.Normal(mean=0, std=1)
        >>> curved = fr.Problem("3 - y + 0.1 * x**2", {"x": u, "y": u})
        >>> result = fr.sorm(curved, formula="breitung")
        >>> round(result.pf_form, 5), round(result.pf, 5)  # Φ(-3), and that over √(1 + 3 × 0.2)
        (0.00135, 0.00107)

    Reference:
        Breitung (1984); Hohenbichler and Rackwitz (1988); Tvedt (1983).
    """
    choice(method, "method", SEARCHES)
    if formula is not None:
        choice(formula, "formula", FORMULAS)
    options = method, start_values(start), formula
    return SormResult(_search(_core.sorm, problem, options, executor, max_evaluations, progress))


@listed_method("max_evaluations", method_option="search")
def system(
    problem: Problem,
    method: str = "all",
    *,
    start: Mapping[str, float] | None = None,
    executor: Executor | None = None,
    max_evaluations: float | None = None,
    progress: bool | Report | None = None,
) -> SystemResult:
    """Find the first-order probability of a system, with its bounds and each mode's part in it.

    The modes are the problem's own, or the operands of a formula whose top is ``min`` or ``max``.
    Each is replaced by planes, so ``pf`` and the bounds are exact only for modes that are linear in
    standard space.

    Args:
        problem: The variables and the limit state, as a `Problem`.
        method: How design points are sought, as in `form`.
        start: Values of some or all variables at which the search begins.
        executor: A process pool or a Dask client, on which a Python model is run at several points
            at once.
        max_evaluations: A limit that is never exceeded. For a `Model` or a command it counts runs.
        progress: Whether to show a progress bar, or a function of ``(done, total)``.

    Returns:
        A `SystemResult`, with ``pf``, ``beta``, the ``simple_bounds`` and ``ditlevsen_bounds``, the
        ``modes`` and their ``correlation``.

    Raises:
        ConvergenceError: The search of a mode failed, or no failure region was found.

    Example:
        >>> u = fr.Normal(mean=0, std=1)
        >>> beam = fr.Problem({"bending": "3 - x", "shear": "3 - y"}, {"x": u, "y": u})
        >>> result = fr.system(beam)
        >>> round(result.pf, 4), round(result.modes["shear"].beta, 2)  # 1 - Φ(3)²
        (0.0027, 3.0)

    Reference:
        Hohenbichler and Rackwitz (1983); Ditlevsen (1979) for the bounds.
    """
    options = choice(method, "method", SEARCHES), start_values(start)
    answer = _search(_core.system, problem, options, executor, max_evaluations, progress)
    return SystemResult(answer)


@remembering
def sensitivities(
    problem: Problem,
    method: str = "form",
    *,
    search: str = "all",
    start: Mapping[str, float] | None = None,
    executor: Executor | None = None,
    max_evaluations: float | None = None,
    progress: bool | Report | None = None,
) -> SensitivityResult:
    """Differentiate the index by each variable's mean and deviation, and by each parameter.

    The other moment and all Pearson correlations stay fixed. A log-normal, Weibull, Fréchet, gamma,
    Pareto or beta variable keeps its bounds, unless it was given by its skew. Any other is shifted
    and stretched, and so keeps its shape.

    Args:
        problem: The variables and the limit state, as a `Problem`.
        method: The index to differentiate: ``"form"`` or ``"hasofer_lind"``.
        search: How design points are sought, as the ``method`` of `form`.
        start: Values of some or all variables at which the search begins.
        executor: A process pool or a Dask client, on which a Python model is run at several points
            at once.
        max_evaluations: A limit that is never exceeded. For a `Model` or a command it counts runs.
        progress: Whether to show a progress bar, or a function of ``(done, total)``.

    Returns:
        A `SensitivityResult`. Its ``mean``, ``std`` and ``parameters`` hold the derivatives of
        ``beta`` by name, and ``pf_mean``, ``pf_std`` and ``pf_parameters`` those of ``pf``.

    Example:
        >>> R, S = fr.Normal(mean=50, std=4), fr.Normal(mean=30, std=3)
        >>> tie = fr.Problem("R - S", {"R": R, "S": S})
        >>> slopes = fr.sensitivities(tie)
        >>> round(slopes.mean["R"], 3), round(slopes.std["R"], 3)  # 1/5, and -4 × 4/5²
        (0.2, -0.64)
    """
    choice(method, "method", ("form", "hasofer_lind"))
    options = method == "hasofer_lind", choice(search, "search", SEARCHES), start_values(start)
    answer = _search(_core.sensitivities, problem, options, executor, max_evaluations, progress)
    return SensitivityResult(answer)
