"""A design point under copulas, or under correlations beside conditional variables."""

from __future__ import annotations

import numpy as np

from .._model.compiler import Compiled
from .._model.problem import Problem
from .._model.variants import changed, parents_of, random_names, without_idle_members
from .._support.checks import Floats
from .._support.errors import InputError
from ..results import IndexResult

# In standard units: the step of a difference, and what a map there and back may lose.
_STEP = 1e-2
_LOSS = 1e-3


def is_joint(problem: Problem) -> bool:
    """Tell whether the problem needs `moved`."""
    return bool(problem.dependence or (problem.correlation and parents_of(problem)))


def moved(
    problem: Problem, compiled: Compiled, result: IndexResult, index: float
) -> tuple[Floats, Floats]:
    """Return each variable's own normal value at ``index``, and the margin's slope by it.

    The point moves along its ray in standard space. A variable's children follow it in the slope.
    """
    names, native = random_names(problem), compiled.native
    joint = without_idle_members(problem, native)._compiler.draft.native
    apart = changed(problem, correlation=None, dependence=None)._compiler.draft.native
    x = np.array([[result.design_point[name]] for name in names])
    own = there = apart.to_standard(x)
    if index != result.beta:
        u = joint.to_standard(x)
        if abs(result.beta) < _LOSS or not abs(np.linalg.norm(u) - abs(result.beta)) < _LOSS:
            raise InputError(
                "with dependence, a design point at the origin, at a bound or with an absent load "
                "can't be moved to a target; size the member for the target, and leave the target "
                "out"
            )
        there = apart.to_standard(joint.from_standard(u * (index / result.beta)))
    modes = len(compiled.modes)
    below, above = (
        native.margins(native.points(own + step * np.eye(len(names))))[:modes]
        for step in (-_STEP, _STEP)
    )
    rises = above - below
    active = np.abs(native.margins(x)[:modes, 0]) <= np.abs(rises).sum(axis=1)
    sizes = np.sqrt([result.importance[name] for name in names])
    return there[:, 0], np.sign(rises[active].sum(axis=0)) * sizes
