"""Cheap indices of designs near one at which a slow model has been learned."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from .. import _core
from .._methods.learning import surrogate_of
from .._model.compiler import Compiled
from .._model.problem import Problem
from .._support.checks import Floats
from ..results import AnalysisResult
from ._estimates import Sampling
from ._optimize_models import Models, bounded
from ._optimize_space import HOPELESS, Model, Space

# Where first order is off by more than this in beta, its slopes aren't trusted either.
_MISLEADING = 0.5
# Beyond this index a lesson of a few runs is too rough to correct anything.
_REMOTE = 7.0
# Enough for a cov of a few percent, in under a second.
_SAMPLES = 30_000


class StandIn(Models):
    """The indices of problems with surrogates in place of their models. It makes no runs.

    Attributes:
        is_smooth: Whether `indices` rests on first order. If not it is sampled, and so noisy.
    """

    def __init__(
        self,
        parts: Sequence[Problem],
        results: Sequence[AnalysisResult],
        space: Space,
        x: Floats,
        sampling: Sampling,
    ) -> None:
        super().__init__(parts[0], space, [""] * (len(parts) - 1), sampling)
        self._parts, self._results = parts, results
        learned, first = bounded([result.beta for result in results]), self.first_order(x)
        known = abs(learned) < _REMOTE
        self.is_smooth = first[0] > HOPELESS and all(abs(learned - first)[known] < _MISLEADING)
        self._plain = self.first_order if self.is_smooth else self.sampled
        self._shift = np.where(known, learned - self._plain(x), 0.0)

    def indices(self, x: Floats) -> Floats:
        """Return a design's indices, shifted so as to agree with what was learned."""
        plain = self._plain(x)
        return plain if plain[0] == HOPELESS else plain + self._shift

    def fitted(self, x: Floats) -> Model:
        """Return smooth indices near a design: `indices`, or a surface fitted to them."""
        if self.is_smooth:
            return self.indices
        surface = self.surface(x, self._space.scale(x) / 20)
        return lambda y: surface(y) + self._shift

    def _natives(self, x: Floats) -> list[_core.Problem]:
        values = self._space.values(x)
        return [_native(*pair, values) for pair in zip(self._parts, self._results, strict=True)]

    def planes(self, x: Floats) -> None:
        """Return none: the problem's own would cost runs, so slopes come from differences."""

    def _by_system(self, x: Floats) -> list[float]:
        betas = [_core.system(native, "all", None)["beta"] for native in self._natives(x)]
        if any(map(math.isnan, betas)):
            raise ArithmeticError("the surrogate has no first-order index")
        return betas

    def _sampled(self, x: Floats, cov: float) -> list[float]:
        seed, threads = self._sampling.common_seed, self._sampling.threads
        return [
            _core.analyze(native, 2 * cov, seed, _SAMPLES, threads, None)["beta"]
            for native in self._natives(x)
        ]


def _native(problem: Problem, result: AnalysisResult, values: Mapping[str, float]) -> _core.Problem:
    """Return the native problem at other parameters, with the result's surrogate in it."""
    surrogate, moved = surrogate_of(result), problem.with_parameters(**values)
    assert surrogate is not None
    return with_surrogate(moved, tuple(result.modes), surrogate.predict).native


def with_surrogate(
    problem: Problem, names: tuple[str, ...], predict: Callable[[int, Floats, list[float]], Floats]
) -> Compiled:
    """Return the problem, whose modes have these names, with `predict` for its callbacks."""
    if problem._compiler.awaits_modes and len(names) > 1:
        problem = problem._with_modes(names, 0)
    compiled = problem._compiler.compile(sparing=True)
    callbacks = compiled.callbacks

    def replaced(entry: Any) -> Any:
        if not callable(entry[0]):
            return entry
        return (functools.partial(predict, callbacks.index(entry[0])), False, *entry[2:])

    variables, fixed, modes, *others, models = compiled.arguments
    modes = [(name, replaced(mode)) for name, mode in modes]
    arguments: tuple[Any, ...] = (variables, fixed, modes, *others, list(map(replaced, models)))
    return compiled._replace(native=_core.Problem(*arguments))
