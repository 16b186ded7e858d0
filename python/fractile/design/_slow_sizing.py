"""The value of one parameter at which a slow model meets a target."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._model.problem import Problem
from .._model.scope import Scope
from .._support.checks import Floats
from .._support.errors import ConvergenceError
from .._support.target import beta_of, pf_of
from ._estimates import Sampling
from ._optimize_space import HOPELESS, Space
from ._roots import Curve, Point
from ._slow_search import Box, Move, SlowSearch
from ._stand_in import StandIn

# The errors of a stand-in's index, to first order and sampled. A root is not refined beyond them.
_SMOOTH_ERROR, _SAMPLED_ERROR = 1e-3, 0.01
_FARTHER = (
    "start from another value, or give bounds on both sides of zero if it may change its sign"
)


def size_slowly(
    problem: Problem,
    name: str,
    target: float,
    limits: tuple[float, float],
    sampling: Sampling,
    scope: Scope,
) -> dict[str, Any]:
    """Search on surrogates, and return the fields of the answer."""
    space = Space(problem._fixed(), {name: limits}, (lambda _: 0.0, None), [], np.array([target]))

    def curve_of(stand_in: StandIn, ends: tuple[float, float]) -> Curve:
        def measure(value: float) -> Point:
            index = float(stand_in.indices(np.array([value]))[0])
            error = _SMOOTH_ERROR if stand_in.is_smooth else _SAMPLED_ERROR
            return Point(math.nan if index == HOPELESS else index - target, error)

        return Curve(measure, ends)

    def move(x: Floats, stand_in: StandIn, box: Box, slack: Floats) -> Move:
        here = float(x[0])
        curve = curve_of(stand_in, (float(box[0][0]), float(box[1][0])))
        gap = curve.gap(here)
        if root := curve.solve(here, thorough=False):
            return Move(np.array([root.value]), abs(gap) <= slack[0])
        answers = curve.answers()
        best = min(answers, key=lambda value: abs(answers[value].gap), default=here)
        if abs(curve.gap(best)) < abs(gap) - slack[0]:
            return Move(np.array([best]), False)
        obstacle = ConvergenceError(
            f"no value of {name} was found with the target pf = {pf_of(target):.4g}. The nearest "
            f"is pf = {pf_of(target + gap):.4g} at {name} = {here:.7g}; "
            + ("widen the bounds" if here in limits else _FARTHER)
        )
        return Move(x, False, obstacle)

    search = SlowSearch(problem, [], space, {name: limits}, sampling, scope, is_sizing=True)
    x, (final,), stand_in, warnings = search.run(space.start, move)
    value = float(x[0])
    curve = curve_of(stand_in, limits)
    for factor in (0, 0.02, -0.02, 0.2, -0.2):
        curve.gap(value + factor * float(space.scale(x)[0]))
    slope = curve.slope(value)
    ends = list(limits)
    if slope:
        # Where the target would be met, if the true pf were either end of its interval.
        ends = [value + (target - beta_of(pf)) / slope for pf in final.interval]
    lower, upper = max(min(*ends, value), limits[0]), min(max(*ends, value), limits[1])
    if not slope or upper - lower > 0.2 * abs(value) > 0:
        warnings.append(f"The runs leave {name} uncertain; see its interval.")
    return {
        "pf": final.pf,
        "beta": final.beta,
        "calling": final.calling,
        "warnings": (*warnings, *final.warnings),
        "value": value,
        "value_interval": (lower, upper),
        "safe_side": "below" if slope and slope < 0 else "above",
        "interval": final.interval,
        "seed": sampling.seed,
        "analysis": final,
    }
