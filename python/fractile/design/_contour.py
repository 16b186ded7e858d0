"""Environmental contours by inverse FORM."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from .._distributions.arrays import ArrayVariable
from .._distributions.listed import Empirical
from .._model.problem import Problem
from .._model.variants import changed, random_names
from .._support.checks import Floats, positive, whole
from .._support.errors import InputError
from .._support.target import beta_of, pf_of, target_beta
from ..results import Contour

_HOURS_A_YEAR = 365.25 * 24
# A degree apart on the circle, and five on the sphere.
_POINTS = {2: 360, 3: 1650}
_MOST_POINTS = 100_000
# A value that this share of the points have in common is a step, and no coincidence of rounding.
_FLAT = 0.02


def contour(
    variables: Mapping[str, object] | Problem,
    pf: float | None = None,
    *,
    beta: float | None = None,
    return_period: float | None = None,
    state_hours: float | None = None,
    correlation: object = None,
    dependence: object = None,
    parameters: Mapping[str, float] | None = None,
    points: int | None = None,
) -> Contour:
    """Return the environmental contour of two or three variables, by inverse FORM.

    It is the circle or sphere of radius ``beta`` in standard space, in the variables' own units.
    The greatest response on it is FORM's estimate of the response exceeded with probability ``pf``.

    Args:
        variables: Distributions by name, which may be conditional. Or a `Problem`, of which only
            the variables and their dependence are used.
        pf: The probability of exceedance in one state of the environment.
        beta: The radius, instead of ``pf``.
        return_period: In years, instead of ``pf``. It needs ``state_hours``.
        state_hours: The duration of one state, such as 3 for sea states, or 8766 for yearly maxima.
        correlation: The variables' correlations, as in `Problem`.
        dependence: Their copula, as in `Problem`.
        parameters: Values of the parameters that the distributions use.
        points: How many; by default 360 for two variables and 1,650 for three.

    Returns:
        A `Contour`, whose ``values`` hold each variable's coordinates by name. `plot.contour` draws
        it.

    Example:
        >>> sea = {"H": fr.Weibull(shape=2, scale=3), "T": fr.Normal(mean=9, std=1)}
        >>> states = fr.design.contour(sea, pf=1e-4)
        >>> round(float(states.values["H"].max()), 2)  # 3 √(-ln pf)
        9.1

    Reference:
        Winterstein and others (1993).
    """
    if return_period is not None or state_hours is not None:
        if pf is not None or beta is not None or return_period is None or state_hours is None:
            raise InputError(
                "give pf, or beta, or both return_period (in years) and state_hours (the duration "
                "of one state, such as 3 for sea states)"
            )
        return_period = positive(return_period, "return_period")
        state_hours = positive(state_hours, "state_hours")
        pf = state_hours / (return_period * _HOURS_A_YEAR)
        if beta_of(pf) <= 0:
            raise InputError("return_period, in years, must be longer than two states")
    radius = target_beta(pf, beta)
    if radius <= 0:
        raise InputError(
            "a contour needs pf, the probability of exceedance, below 0.5 (beta above 0)"
        )
    options = {"correlation": correlation, "dependence": dependence, "parameters": parameters}
    problem = _environment(variables, {key: x for key, x in options.items() if x is not None})
    names = random_names(problem)
    if len(names) not in _POINTS:
        raise InputError(
            f"a contour is for two or three random variables, not {len(names)}; give just those "
            "of the environment"
        )
    count = _POINTS[len(names)] if points is None else whole(points, "points", 4, _MOST_POINTS)
    values = problem._compile().native.from_standard(radius * _directions(len(names), count))
    for name, row in zip(names, values, strict=True):
        if not np.isfinite(row).all():
            raise InputError(
                f"{name!r} has no finite value on part of the contour; check that its "
                "distribution's arguments stay in range there"
            )
    warnings = [
        doubt
        for name, row in zip(names, values, strict=True)
        for doubt in _doubts(name, problem.variables[name], row)
    ]
    if isinstance(variables, Problem) and variables.valid is not None:
        warnings.append("the contour ignores the problem's condition 'valid'")
    return Contour(
        {
            "values": dict(zip(names, values, strict=True)),
            "pf": pf_of(radius) if pf is None else float(pf),
            "beta": radius,
            "return_period": return_period,
            "state_hours": state_hours,
            "warnings": warnings,
        }
    )


def _doubts(name: str, variable: object, values: Floats) -> Iterator[str]:
    # A continuous variable takes a value twice at most, on the way out and on the way back.
    if np.unique(values, return_counts=True)[1].max() > max(2, _FLAT * len(values)):
        yield (
            f"{name!r} keeps one value along part of the contour, as a discrete variable does; "
            "inverse FORM assumes continuous variables, so make a contour for each such value"
        )
    if isinstance(variable, Empirical):
        data = [float(value) for value in variable._lists["values"]]
        if values.min() < min(data) or values.max() > max(data):
            yield (
                f"the contour leaves the data of {name!r} ({min(data):.6g} to {max(data):.6g}), "
                "where its tails are only assumed; fit a distribution"
            )


def _environment(given: Mapping[str, object] | Problem, options: dict[str, Any]) -> Problem:
    """Return a problem with these variables, and a limit state that costs nothing."""
    stated = given.variables if isinstance(given, Problem) else given
    for name, variable in stated.items() if isinstance(stated, Mapping) else ():
        if isinstance(variable, ArrayVariable):
            raise InputError(f"{name!r} is an array or a field; a contour takes single variables")
    if not isinstance(given, Problem):
        return Problem(_unused, given, calling="vector", **options)
    if options:
        raise InputError(f"a Problem brings its own {next(iter(options))}; give it there")
    return changed(
        given, limit_state=_unused, model=None, system=None, valid=None, calling="vector"
    )


def _unused(**values: Floats) -> Floats:
    """Stand in for a limit state, which a contour never evaluates."""
    return next(iter(values.values()))


def _directions(dimension: int, count: int) -> Floats:
    """Return evenly spread unit vectors as columns. The first is the first axis."""
    if dimension == 2:
        angles = np.linspace(0, 2 * math.pi, count, endpoint=False)
        return np.array([np.cos(angles), np.sin(angles)])
    # A spiral from pole to pole that turns by the golden angle.
    heights, turns = np.linspace(1, -1, count), math.pi * (3 - math.sqrt(5)) * np.arange(count)
    radii = np.sqrt(1 - heights**2)
    return np.array([heights, radii * np.cos(turns), radii * np.sin(turns)])
