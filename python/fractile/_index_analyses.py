"""The analyses that build on design points: SORM, systems and sensitivities."""

from __future__ import annotations

from collections.abc import Mapping

from . import _core
from ._analyses import SEARCHES, _compile, _completed, _start
from ._checks import choice
from ._executors import Executor
from ._index_results import SensitivityResult, SormResult, SystemResult
from ._origin import remembering
from ._problem import Problem

FORMULAS = ("breitung", "hohenbichler", "tvedt")


@remembering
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
    values, compiled = _start(start), _compile(problem, executor)
    return SormResult(_completed(_core.sorm(compiled.native, method, values, formula), compiled))


@remembering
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
    values, compiled = _start(start), _compile(problem, executor)
    return SystemResult(_completed(_core.system(compiled.native, method, values), compiled))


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
    values, compiled = _start(start), _compile(problem, executor)
    answer = _core.sensitivities(compiled.native, method == "hasofer_lind", search, values)
    return SensitivityResult(_completed(answer, compiled))
