"""Design values and partial factors from a design point."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from .. import _core
from .._distributions.base import Distribution
from .._distributions.families import STANDARD
from .._methods.index import form
from .._methods.options import prepared
from .._model.file_form import by_name
from .._model.problem import Problem
from .._model.variants import parents_of, random_names, refuse_arrays
from .._parallel.runs import sharing
from .._support.checks import Floats, choice, finite, probability, require_positive
from .._support.errors import InputError
from .._support.target import target_beta
from ..results import IndexResult, PartialFactors
from ._joint_point import is_joint, moved

# A slope below this, out of about 1, is rounding or the error of a difference.
_NO_SLOPE = 1e-7
_STEP = 1e-2


@sharing()
def partial_factors(
    problem: Problem,
    *,
    values: Mapping[str, float] | None = None,
    fractiles: Mapping[str, float] | None = None,
    pf: float | None = None,
    beta: float | None = None,
) -> PartialFactors:
    """Find the factors that lead from characteristic values to the design point of `form`.

    A variable that was stated by its characteristic value has that by default. Under a wrapper
    such as `Maximum` it is still the value of the variable inside.

    Args:
        problem: The problem.
        values: Characteristic values by variable.
        fractiles: Or the probability below each: 0.05 for a strength, 0.98 for a load.
        pf: A target. The design point is moved along its direction to that distance.
        beta: The target as an index. Without either, the design point stays where it is.
    """
    compiled = prepared(problem)
    native = compiled.native
    refuse_arrays(problem, "a partial factor", "see the design point of form")
    given, stated = _given(problem, native, values, fractiles), _stated(problem, native)
    if not (given or stated):
        raise InputError(
            "give characteristic values, as in values={'G': 10}, fractiles={'R': 0.05}, or state "
            "variables by them"
        )
    target = None if pf is None and beta is None else target_beta(pf, beta)
    result = form(problem)
    if target is not None and result.conditioned:
        raise InputError(
            f"{result.conditioned[0]!r} is discrete or a mixture, so the design point can't be "
            "moved to a target; size the member for the target, and leave the target out"
        )
    index = result.beta if target is None else target
    names, warnings = random_names(problem), list(result.warnings)
    alpha = np.array([result.alpha[name] for name in names])
    normals, slopes = -index * alpha, alpha
    if is_joint(problem):
        normals, slopes = moved(problem, compiled, result, index)
    elif problem.correlation:
        normals, slopes = _correlated(problem, native, result, index)
    design = result.design_point
    if target is not None:
        design = dict(zip(names, native.points(normals[:, None])[:, 0].tolist(), strict=True))
    if abs(index - result.beta) > 0.5:
        warnings.append(
            f"the direction was found at beta = {result.beta:.3g}, and may differ at {index:.3g}; "
            "size the member for the target first"
        )

    factors, roles, characteristic = {}, {}, {}
    for name, slope in zip(names, slopes, strict=True):
        value = given.get(name, stated.get(name))
        if value is None:
            continue
        if name not in given and (abs(slope) < _NO_SLOPE or min(value, design[name]) <= 0):
            reason = (
                "has no effect"
                if abs(slope) < _NO_SLOPE
                else "or its characteristic value is not positive"
            )
            warnings.append(f"at the design point {name!r} {reason}, so it has no factor")
            continue
        characteristic[name] = value
        if abs(slope) < _NO_SLOPE:
            raise InputError(
                f"{name!r} has no effect at the design point, so it is neither a resistance nor a "
                "load there and has no factor; leave it out"
            )
        require_positive(design[name], f"the design value of {name!r}")
        roles[name] = "resistance" if slope > 0 else "load"
        factors[name] = value / design[name] if slope > 0 else design[name] / value
    return PartialFactors(
        {
            "beta": index,
            "beta_form": result.beta,
            "factors": factors,
            "characteristic": characteristic,
            "design_values": design,
            "alpha": result.alpha,
            "roles": roles,
            "warnings": warnings,
        }
    )


def _stated(problem: Problem, native: _core.Problem) -> dict[str, float]:
    """Return the characteristic values that variables carry, unless they vary with others."""
    names, stated = random_names(problem), {}
    for name, value in zip(names, _core.Distribution.characteristic_values(native), strict=True):
        law = problem.variables.get(name)
        formula = law.characteristic if isinstance(law, Distribution) else None
        used = re.findall(r"[^\W\d]\w*", formula) if isinstance(formula, str) else []
        if value is not None and not any(word in names for word in used):
            stated[name] = value
    return stated


def _given(
    problem: Problem, native: _core.Problem, values: object, fractiles: object
) -> dict[str, float]:
    names, found = random_names(problem), {}
    for name, value in by_name({} if values is None else values, "values").items():
        found[choice(name, "random variable", names)] = finite(value, f"the value of {name!r}")
    u = np.zeros((len(names), 1))
    below = by_name({} if fractiles is None else fractiles, "fractiles")
    for name, p in below.items():
        if choice(name, "random variable", names) in found:
            raise InputError(f"{name!r} is in both values and fractiles; keep one")
        if parents := parents_of(problem).get(name):
            raise InputError(
                f"{name!r} is conditional on {parents[0]!r}, so it has no fractile by itself; "
                "give its characteristic value in values"
            )
        u[names.index(name)] = STANDARD.ppf(probability(p, f"the fractile of {name!r}"))
    point = native.points(u)[:, 0]
    found |= {name: float(point[names.index(name)]) for name in below}
    return {
        name: require_positive(found[name], f"the characteristic value of {name!r}")
        for name in names
        if name in found
    }


def _correlated(
    problem: Problem, native: _core.Problem, result: IndexResult, index: float
) -> tuple[Floats, Floats]:
    """Return each variable's own normal value at ``index``, and the margin's slope by it.

    Under correlation alpha gives neither: it mixes the variables, and can have the other sign.
    """
    names = random_names(problem)
    x = np.array([[result.design_point[name]] for name in names])
    # Two bisections find the least and the greatest normal value that map to x.
    normals = np.zeros((len(names), 2))
    for step in 32 * 0.5 ** np.arange(56):
        there = native.points(normals)
        normals += np.where(np.hstack([there[:, :1] < x, there[:, 1:] <= x]), step, -step)
    own = normals.mean(axis=1)
    if index != result.beta and (abs(result.beta) < 1e-3 or np.ptp(normals, axis=1).max() > 1e-3):
        raise InputError(
            "with correlation, a design point at the origin, at a bound or with an absent load "
            "can't be moved to a target; size the member for the target, and leave the target out"
        )
    ends = native.points(own[:, None] + [-_STEP, _STEP])
    modes = len(problem.limit_state) if isinstance(problem.limit_state, Mapping) else 1
    below, above = (
        native.margins(np.where(np.eye(len(names), dtype=bool), end, x))[:modes]
        for end in (ends[:, :1], ends[:, 1:])
    )
    rises = above - below
    active = np.abs(native.margins(x)[:modes, 0]) <= np.abs(rises).sum(axis=1)
    sizes = np.sqrt([result.importance[name] for name in names])
    return own * (index / (result.beta or 1)), np.sign(rises[active].sum(axis=0)) * sizes
