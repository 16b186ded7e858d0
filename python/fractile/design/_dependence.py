"""A problem's Nataf model over all its variables, in their order."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from .. import _core
from .._distributions.base import Distribution, restore
from .._model.problem import Problem
from .._support.checks import Floats
from .._support.errors import InputError


class Dependence:
    """The map `z = factor @ u` to the variables' own standard normal values."""

    def __init__(self, problem: Problem) -> None:
        self._marginals = marginals(problem)
        names = list(self._marginals)
        matrix = np.eye(len(names))
        for (a, b), pearson in problem.correlation.items():
            first, second = self._marginals[a]._numeric(), self._marginals[b]._numeric()
            i, j = names.index(a), names.index(b)
            matrix[i, j] = matrix[j, i] = pearson and first.normal_correlation(second, pearson)
        try:
            self.factor = np.linalg.cholesky(matrix)
        except np.linalg.LinAlgError:
            raise InputError(
                "the correlations make one variable a function of others; write it as that"
            ) from None

    def standard(self, point: Mapping[str, float]) -> Floats:
        """Return the u at which the variables have these values."""
        own = [
            x._numeric().apply("to_standard", np.array([point[name]]))[0]
            for name, x in self._marginals.items()
        ]
        z = np.clip(own, -37, 37)
        return np.asarray(np.linalg.solve(self.factor, z), dtype=np.float64)


def marginals(problem: Problem) -> dict[str, Distribution]:
    """Return the random variables, with numbers for all their arguments."""
    numbers = problem._fixed()
    return {
        name: _resolved(x, numbers)
        for name, x in problem.variables.items()
        if isinstance(x, Distribution)
    }


def _resolved(distribution: Distribution, numbers: Mapping[str, float]) -> Distribution:
    """Return the distribution with the values of the formulas among its arguments."""
    if distribution._native is not None:
        return distribution

    def value(formula: str) -> float:
        # The native problem must use a variable, under a name that no parameter has.
        unused = "x" * (1 + max(map(len, numbers), default=0))
        normal = _core.Distribution("normal", [("mean", 0.0), ("std", 1.0)])
        modes = [("value", formula), ("unused", unused)]
        alone = _core.Problem([(unused, normal)], list(numbers.items()), modes, 1, None, [], None)
        return float(alone.margins(np.zeros((1, 1)))[0, 0])

    given, inner = distribution._arguments, distribution._inner
    arguments = {key: value(x) if isinstance(x, str) else x for key, x in given.items()}
    return restore(type(distribution), arguments, inner and _resolved(inner, numbers))
