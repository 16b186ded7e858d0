"""A load effect or resistance: a problem whose "limit state" is read as a quantity."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .. import _core
from .._distributions.conversion import distribution
from .._model.functions import Function, Names
from .._model.problem import Problem
from .._model.rows import point_of
from .._model.variants import changed, random_names
from .._support.checks import Floats
from .._support.errors import InputError


class Quantity:
    """One formula or function of random variables, or several as the components of a vector."""

    def __init__(self, given: object, what: str, components: int = 1) -> None:
        if isinstance(given, str) or (callable(given) and not hasattr(given, "cdf")):
            raise InputError(f"give {what} with its variables, as in Problem('a * b', variables)")
        if not isinstance(given, Problem):
            given = Problem(what, {what: distribution(given, what)})
        stated = given.limit_state
        self.parts = dict(stated) if isinstance(stated, Mapping) else {what: stated}
        if len(self.parts) != components:
            raise InputError(
                f"{what} must have {components} named formula(s) or function(s), "
                f"not {len(self.parts)}"
            )
        self.problem, self.names = given, random_names(given)
        self.compiled = given._compile()
        self._condition = None
        if given.valid is not None:
            calling = given.calling if callable(given.valid) else None
            self._condition = self._with(self.names[0], calling)._compile().native

    def at(self, x: Floats) -> Floats:
        """Return a row for each component, with NaN where `valid` excludes the point."""
        x = np.ascontiguousarray(x)
        if self._condition is None:
            return self.compiled.native.margins(x)
        # The condition goes first, since a function may not bear the points that it excludes.
        kept = np.abs(self._condition.margins(x)[-1]) > 0
        rows = np.full((len(self.parts), x.shape[1]), np.nan)
        if kept.any():
            rows[:, kept] = self.compiled.native.margins(np.ascontiguousarray(x[:, kept]))[:-1]
        return rows

    def at_standard(self, u: Floats) -> Floats:
        """Return `at` for the variables' own normal values, without correlations and copulas."""
        return self.at(self.compiled.native.points(np.ascontiguousarray(u)))

    def not_above(self, weights: Sequence[float], level: float) -> Problem:
        """Return the problem that fails where the weighted sum of the components is <= level."""
        part, *others = self.parts.values()
        if isinstance(part, str) and not others:
            lines, value = _core.split_formula(part)
            formula = f"{lines}\n({float(weights[0])!r}) * ({value}) - ({float(level)!r})"
            return self._with(formula, self.problem.calling)
        if callable(part) and not others:
            fixed = {k: v for k, v in self.problem.variables.items() if isinstance(v, float)}
            names = Names(tuple(self.names), self.problem.parameters, fixed)
            function, order = Function(part, "the quantity", names, condition=False), names.every()
            factor = float(weights[0])
            # The way of calling that was found for the function holds for this one too.
            return self._with(
                lambda **values: factor * function.call(point_of(order, values)) - level,
                self.compiled.calling,
            )

        def margin(**values: Any) -> Floats:
            x = np.array(np.broadcast_arrays(*point_of(self.names, values)))
            x = x.reshape(len(self.names), -1)
            return np.asarray(np.array(weights) @ self.at(x) - level)

        calling = "scalar" if self.compiled.calling == "scalar" else "vector"
        return self._with(margin, calling)

    def _with(self, limit_state: object, calling: str | None) -> Problem:
        return changed(self.problem, limit_state=limit_state, system=None, calling=calling)
