"""Design with a slow model: learn at a design, move on the surrogate, and learn again."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .._methods.analyze import tolerance_of
from .._methods.learning import active_learning
from .._methods.options import MAX_EVALUATIONS
from .._model.problem import Problem
from .._model.rows import point_of
from .._model.runner import Runner
from .._model.scope import Scope
from .._model.variants import changed, modes_of, random_names
from .._parallel.executors import Executor
from .._parallel.runs import sharing
from .._support.checks import Floats, whole
from .._support.errors import ConvergenceError, InputError
from ..results import AnalysisResult
from ._estimates import NO_ANSWER, Sampling, index_error
from ._optimize_models import bounded, single_mode
from ._optimize_space import Space
from ._stand_in import StandIn

Box = tuple[Floats, Floats]

# A first design of runs, and as many again to move and to check.
_FEWEST_RUNS = 40
# What `active_learning` takes at least. A lesson on the way to the target gets no more.
_SHORT_LESSON = 10
_ROUGH_TOLERANCE = 0.3
# A thorough lesson may take this share of the runs left, so that some remain to check its move.
_THOROUGH_SHARE = 0.6
_MOST_ROUNDS = 25
# A parameter of the model falls or rises by at most these shares of its size in one move. That is
# a factor of two, over which a trend in logarithms holds well.
_TRUST = (0.5, 1.0)
# The first runs, and those that measure slopes, vary it by these shares.
_FIRST_SPREAD, _SLOPE_SPREAD = 0.25, 0.08
# The first runs reach this many deviations out, where failures are.
_REACH = 3.0
_MOST_DESIGN_POINTS = 3
# A move that changes no index by more than this ends near enough to learn thoroughly there.
_NEAR = 0.5
# An index within its error of the target is on it, but the error counts only within these limits.
_SLACK = (0.005, 0.03)


class Move(NamedTuple):
    """Where a search on the stand-in leads."""

    design: Floats
    # Whether the design that it began at will do.
    is_needless: bool
    # What to raise if the targets are out of reach, and a thorough lesson leaves it so.
    obstacle: Exception | None = None


class Outcome(NamedTuple):
    """The last design, and what was learned at it: of the system, then of each mode."""

    design: Floats
    results: list[AnalysisResult]
    stand_in: StandIn
    warnings: list[str]


def is_slow(problem: Problem, max_evaluations: object, executor: object) -> bool:
    """Tell whether runs are to be spared, and refuse their options where there are none."""
    if problem._compiler.has_runs:
        return True
    if max_evaluations is None and executor is None:
        return False
    if not any(map(callable, modes_of(problem).values())) or problem.calling in ("trace", "vector"):
        raise InputError(
            "max_evaluations and executor are for slow models, not for formulas or functions that "
            "are traced or take arrays; remove them"
        )
    if max_evaluations is None:
        raise InputError("an executor is for a slow function; give max_evaluations too")
    return True


def refuse_slow(problem: Problem, what: str, remedy: str) -> None:
    """Refuse a ``model=``, for a method that has no way to spare its runs.

    A command that is itself the limit state is accepted, as it always has been.
    """
    if problem.model is not None:
        raise InputError(f"{what} would run the model thousands of times; {remedy}")


@contextlib.contextmanager
def budgeted(executor: Executor | None, max_evaluations: float | None) -> Iterator[Scope]:
    """Check the budget, and enter the scope of one call."""
    if max_evaluations is not None:
        max_evaluations = whole(max_evaluations, "max_evaluations", _FEWEST_RUNS, MAX_EVALUATIONS)
    with sharing(executor, max_evaluations) as scope:
        yield scope


class SlowSearch:
    """The rounds of one design, within the scope's budget."""

    def __init__(
        self,
        problem: Problem,
        modes: Sequence[str],
        space: Space,
        limits: Mapping[str, tuple[float, float]],
        sampling: Sampling,
        scope: Scope,
        *,
        is_sizing: bool = False,
    ) -> None:
        self._is_sizing = is_sizing
        self._parts = [problem, *(single_mode(problem, mode) for mode in modes)]
        self._space, self._sampling, self._scope = space, sampling, scope
        self._tolerance = tolerance_of(sampling.cov)
        self._names = random_names(problem)
        compiled = problem._compiler.compile(sparing=True)
        self._runners = [each for each in compiled.callbacks if isinstance(each, Runner)]
        # Each point takes a run of every model.
        self._price = max(len(compiled.runs), 1)
        self._inputs = {name for runner in self._runners for name in runner.task.inputs}
        self._taken = np.isin(space.names, list(self._inputs)) & (space.upper > space.lower)
        lower, upper = np.array(list(limits.values())).T
        # A parameter that may change its sign has no size of its own near zero.
        self._least = np.where((lower < 0) & (upper > 0), (upper - lower) / 8, 0.0)
        self._least[np.isinf(self._least)] = 0
        self._random = np.random.default_rng(sampling.fresh_seed())
        if scope.limit is None:
            # That of one analysis, and a few lessons more for each parameter and mode.
            extra = 50 * (len(space.names) + len(modes))
            scope.limit = (200 + 10 * len(self._names) + extra) * self._price

    def run(self, x: Floats, move: Callable[[Floats, StandIn, Box, Floats], Move]) -> Outcome:
        """Alternate between lessons and moves, from a design, until a move is needless."""
        self._run_first(x)
        is_near, probed = False, x
        for rounds_left in reversed(range(_MOST_ROUNDS)):
            is_last = not rounds_left or self._left() < 2 * _SHORT_LESSON
            is_thorough = is_near or is_last
            results = self._learn(x, is_thorough, is_last)
            stand_in = StandIn(self._parts, results, self._space, x, self._sampling)
            slack = np.clip([index_error(result) for result in results], *_SLACK)
            y, is_needless, obstacle = move(x, stand_in, self._box(x, stand_in.is_smooth), slack)
            is_precise = all(result.converged for result in results)
            if is_thorough and obstacle:
                raise obstacle
            if is_last or (is_thorough and is_needless and is_precise):
                break
            change = abs(stand_in.indices(y) - stand_in.indices(x))
            watched = np.isfinite(self._space.targets)
            watched[0] |= self._space.weighs_failure
            is_near = bool(np.all(change[watched] < _NEAR))
            if not (self._taken.any() or is_near):
                # The move rests on no guess at how the model changes with the design.
                is_near = stand_in.is_smooth and not obstacle
            if np.any((abs(y - probed) > _SLOPE_SPREAD * self._size(y))[self._taken]):
                self._run_beside(y, results)
                probed = y
            x = y
        return Outcome(x, results, stand_in, [] if is_needless else [self._unsettled(x, results)])

    def _left(self) -> int:
        return (self._scope.left() or 0) // self._price

    def _size(self, x: Floats) -> Floats:
        return np.maximum(self._space.scale(x), self._least)

    def _box(self, x: Floats, is_smooth: bool) -> Box:
        """Return the trust region. A parameter that only formulas use needs none."""
        space, size = self._space, self._size(x)
        held = self._taken | (not is_smooth and len(x) > 1)
        down, up = np.where(x < 0, np.array(_TRUST[::-1])[:, None], np.array(_TRUST)[:, None])
        return (
            np.where(held, np.maximum(x - down * size, space.lower), space.lower),
            np.where(held, np.minimum(x + up * size, space.upper), space.upper),
        )

    def _learn(self, x: Floats, is_thorough: bool, is_last: bool) -> list[AnalysisResult]:
        """Learn the modes with targets, and then the system, which their runs serve too."""
        results = []
        for place, part in reversed(list(enumerate(self._parts))):
            budget = _SHORT_LESSON
            if is_thorough:
                budget = int(self._left() * (1 if is_last else _THOROUGH_SHARE) / (place + 1))
            elif not self._scope.used:
                budget = min(self._first_runs(), self._left() // 2)
            # The budget is the scope's, so the call that a report repeats does not inherit it.
            with sharing(None, max(budget, _SHORT_LESSON) * self._price):
                results.append(
                    active_learning(
                        part.with_parameters(**self._space.values(x)),
                        tolerance=self._tolerance if is_thorough else _ROUGH_TOLERANCE,
                        seed=self._sampling.fresh_seed(),
                        threads=self._sampling.threads,
                        progress=False,
                    )
                )
            if results[-1].calling != "scalar":
                raise InputError("max_evaluations needs a function that can be called with floats")
        return results[::-1]

    def _first_runs(self) -> int:
        """Return enough runs for a trend and a first idea of the curvature."""
        return 8 + 3 * (len(self._inputs.intersection(self._names)) + int(self._taken.sum())) // 2

    def _run_first(self, x: Floats) -> None:
        """Run a Latin hypercube over the variables and the parameters that the model takes."""
        if not self._taken.any():
            return
        count, columns = min(self._first_runs(), self._left() // 2), len(x) + len(self._names)
        ranks = self._random.random((count, columns)).argsort(axis=0)
        cube = 2 * (ranks + 0.5) / max(count, 1) - 1
        span = _FIRST_SPREAD * self._size(x) * self._taken
        lower = np.maximum(x - span, self._space.lower)
        upper = np.minimum(x + span, self._space.upper)
        designs = lower + (upper - lower) * (cube[:, : len(x)] + 1) / 2
        # In many variables the corners of the cube would lie far beyond any failure.
        reach = _REACH * min(1.0, (6 / len(self._names)) ** 0.5)
        self._run_at(list(zip(designs, reach * cube[:, len(x) :], strict=True)), standard=True)

    def _run_beside(self, x: Floats, results: Sequence[AnalysisResult]) -> None:
        """Change each parameter at the design points, since a lesson runs one design alone."""
        found = [point for result in results[1:] or results for point in result.design_points]
        found = found[: max(_MOST_DESIGN_POINTS, len(results))]
        space, cases = self._space, []
        for point in found:
            for step in np.diag(_SLOPE_SPREAD * self._size(x))[self._taken]:
                ends = np.clip([x + step, x - step], space.lower, space.upper)
                ends = self._random.permutation(ends)
                y = ends[np.argmax(abs(ends - x).sum(axis=1) > step.sum() / 2)]
                cases.append((y, np.array(point_of(self._names, point.design_point))))
        self._run_at(cases[: self._left() // 4], standard=False)

    def _run_at(self, cases: Sequence[tuple[Floats, Floats]], *, standard: bool) -> None:
        """Run the models at pairs of a design and a point, except where that is not valid."""
        problem, points = self._parts[0], []
        bare = changed(problem, limit_state=self._names[0], model=None, system=None, calling=None)
        for design, point in cases:
            with contextlib.suppress(*NO_ANSWER):
                there = bare.with_parameters(**self._space.values(design))
                native, column = there._compile().native, np.ascontiguousarray(point[:, None])
                column = native.points(column) if standard else column
                if problem.valid is None or abs(native.margins(column)[-1, 0]) > 0:
                    values = zip(self._names, column[:, 0].tolist(), strict=True)
                    points.append({**there._fixed(), **dict(values)})
        for runner in self._runners:
            runner.outputs_at([[point[name] for name in runner.task.inputs] for point in points])

    def _unsettled(self, x: Floats, results: Sequence[AnalysisResult]) -> str:
        """Return the warning for a search that was cut short, or raise if it is still far off."""
        margin = np.min(bounded([result.beta for result in results]) - self._space.targets)
        cause = f"The search did not settle in {_MOST_ROUNDS} moves"
        if self._left() < 2 * _SHORT_LESSON:
            cause = f"max_evaluations={self._scope.limit} ran out before the search settled"
        # A safe design is of use to whoever minimises a cost, but it is not the size asked for.
        if margin < -_NEAR or (margin > _NEAR and self._is_sizing):
            raise ConvergenceError(
                f"{cause}. The last design, {self._space.describe(x)}, has pf = "
                f"{results[0].pf:.4g}; start from there, or allow more runs"
            )
        if margin < 0:
            return f"{cause}. The design misses its target by {-margin:.2g} in beta."
        return f"{cause}. The design is safe, but a leaner one may do."
