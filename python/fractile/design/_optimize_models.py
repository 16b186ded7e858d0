"""A design's indices: to first order, by sampling, and from a surface fitted to samples."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Sequence

import numpy as np

from .. import _core
from .._methods.index import system
from .._model.functions import ModesFound
from .._model.problem import Problem
from .._support.checks import Floats
from .._support.target import beta_of, pf_of
from ..results import AnalysisResult, SystemResult
from ._estimates import NO_ANSWER, Sampling
from ._optimize_planes import Planes, Union, indices
from ._optimize_space import CERTAIN, HOPELESS, Differentiable, Model, Slopes, Space

# The change of an index over which a slope is measured: well above the noise, and still local.
_RISE = 0.15
_MOVES = 25
# How many designs' planes are remembered: more than the trial designs, which are asked about again.
_KEPT = 64
_ALL = slice(None)


def single_mode(problem: Problem, mode: str) -> Problem:
    """Return the problem of one mode alone."""
    given = problem._definition["limit_state"][mode]
    calling = problem.calling if callable(given) or callable(problem.valid) else None
    changes = {"limit_state": given, "system": None, "calling": calling}
    return Problem(**{**problem._definition, **changes})


def bounded(values: Sequence[float] | Floats) -> Floats:
    """Return finite indices. Certain failure stays just above having no answer."""
    return np.clip(np.array(values, dtype=np.float64), HOPELESS + 1, CERTAIN)


class Models:
    """The analyses of designs, remembered and counted."""

    def __init__(
        self, problem: Problem, space: Space, modes: Sequence[str], sampling: Sampling
    ) -> None:
        self._problem, self._space, self._modes, self._sampling = problem, space, modes, sampling
        self.evaluations = 0
        self.last_error: Exception | None = None
        self._planes: dict[bytes, Planes | None] = {}
        self._systems: dict[bytes, SystemResult] = {}
        self.by_system = self._remembered(self._by_system)
        self.first_order = self._by_planes(None)
        self.rough = self._remembered(lambda x: self._sampled(x, 0.05))
        self.sampled = self._remembered(lambda x: self._sampled(x, 0.01))

    def problem(self, x: Floats) -> Problem:
        """Return the problem of a design."""
        return self._problem.with_parameters(**self._space.values(x))

    def _remembered(self, analysis: Callable[[Floats], list[float]]) -> Model:
        known: dict[bytes, Floats] = {}

        def model(x: Floats) -> Floats:
            if (key := x.tobytes()) not in known:
                try:
                    known[key] = bounded(analysis(x))
                except NO_ANSWER as error:
                    self.last_error = error
                    known[key] = np.full(1 + len(self._modes), HOPELESS)
            return known[key]

        return model

    def system(self, x: Floats) -> SystemResult:
        """Analyse a design to first order."""
        if (key := x.tobytes()) not in self._systems:
            result = system(self.problem(x))
            self._count(result.evaluations, result.warnings)
            self._systems = {key: result}
        return self._systems[key]

    def _count(self, evaluations: int, warnings: Sequence[str]) -> None:
        self.evaluations += evaluations
        self._space.is_noisy |= any("noisy or rounded" in text for text in warnings)

    @functools.cached_property
    def _native(self) -> _core.Problem:
        return self._problem._compile().native

    def planes(self, x: Floats) -> Planes | None:
        """Return a design's planes, if it is a series system whose modes have sensitivities."""
        if (key := x.tobytes()) not in self._planes:
            if len(self._planes) == _KEPT:
                del self._planes[next(iter(self._planes))]
            self._planes[key] = None
            # `system` meets the same trouble, and deals with it.
            with contextlib.suppress(ModesFound, *NO_ANSWER):
                values = list(self._space.values(x).items())
                found = _core.moving_planes(self._native, values)
                self._count(found["evaluations"], found["warnings"])
                if found["planes"]:
                    modes, *columns = zip(*found["planes"], strict=True)
                    self._planes[key] = Planes(modes, *map(np.array, columns))
        return self._planes[key]

    def near(self, x: Floats) -> Model:
        """Return the first-order model with its correlations held as they are at a design.

        Their derivatives are not known, and a descent needs values and slopes that agree.
        """
        planes = self.planes(x)
        return self._by_planes(self._union(planes)) if planes else self.first_order

    def _union(self, planes: Planes) -> Union | None:
        return Union(planes) if self._space.minds_system else None

    def balanced(self, x: Floats) -> Floats:
        """Return the design in which the planes share the system's pf equally, if that is better.

        A descent on the system's index doesn't see a mode until it matters, and would run into
        them one by one. With a target for each, all are seen from the start.
        """
        space, start = self._space, self.planes(x)
        if start is None or len(start.modes) < 2 or not space.minds_system:
            return x
        whole = self.first_order(x)[0] if space.weighs_failure else space.targets[0]
        targets = np.full(len(start.modes), beta_of(pf_of(min(whole, 30)) / len(start.modes)))
        for rows, target in zip(start.rows(self._modes), space.targets[1:], strict=True):
            targets[rows] = np.maximum(targets[rows], beta_of(pf_of(target) / max(len(rows), 1)))

        def each(y: Floats) -> Planes:
            if (planes := self.planes(y)) and planes.modes == start.modes:
                return planes
            return start._replace(beta=np.full(len(targets), HOPELESS), slopes=0 * start.slopes)

        model = Differentiable(lambda y: each(y).beta, lambda y: Slopes(each(y).slopes, None))
        found = space.aiming_at(targets).cheapest(x, model)
        is_better = space.total(found, self.first_order) < space.total(x, self.first_order)
        return found if is_better and space.accepts(found, self.first_order) else x

    def _by_planes(self, held: Union | None) -> Model:
        @functools.lru_cache(maxsize=_KEPT)
        def analysed(key: bytes) -> tuple[Floats, Slopes | None]:
            x = np.frombuffer(key)
            if (planes := self.planes(x)) is None:
                return self.by_system(x), None
            union = held if held and held.modes == planes.modes else self._union(planes)
            with np.errstate(all="ignore"):
                values, slopes = indices(planes, union, self._modes)
            within = bounded(values)
            slopes.first[within != values] = 0
            return within, slopes

        return Differentiable(
            lambda x: analysed(x.tobytes())[0], lambda x: analysed(x.tobytes())[1]
        )

    def _by_system(self, x: Floats) -> list[float]:
        result = self.system(x)
        modes = result.modes if self._modes else {}
        # A single mode that is a min or max comes back in pieces, under other names.
        return [result.beta, *(modes.get(mode, result).beta for mode in self._modes)]

    def _each(
        self, x: Floats, analysis: Callable[[Problem], AnalysisResult], part: slice = _ALL
    ) -> list[AnalysisResult]:
        whole = self.problem(x)
        modes = [None, *self._modes][part]
        results = [analysis(whole if m is None else single_mode(whole, m)) for m in modes]
        self.evaluations += sum(result.evaluations for result in results)
        return results

    def _sampled(self, x: Floats, cov: float) -> list[float]:
        return [r.beta for r in self._each(x, lambda problem: self._sampling.rough(problem, cov))]

    def verify(self, x: Floats, part: slice = _ALL) -> list[AnalysisResult]:
        """Analyse the system and each mode with a target, or a part of these, from new seeds."""
        return self._each(x, self._sampling.fresh, part)

    def surface(self, x: Floats, steps: Floats) -> Model:
        """Fit a parabola along each axis to sampled indices. The steps are adapted in place."""
        space, here = self._space, self.sampled(x)
        watched = here < space.targets + 1
        watched[0] |= space.weighs_failure or not watched.any()
        slopes, bends = np.zeros((2, len(here), len(x)))
        for axis in np.flatnonzero(space.upper > space.lower):
            for _ in range(5):
                offsets, rises = self._neighbours(x, int(axis), steps[axis])
                change = float(np.max(abs(rises[:, watched]))) if len(offsets) else np.inf
                largest = space.scale(x)[axis] / 2
                if change < 3 * _RISE and (change > _RISE / 3 or steps[axis] >= largest):
                    break
                factor = np.clip(_RISE / max(change, 1e-9), 0.1, 4)
                steps[axis] = min(steps[axis] * factor, largest)
            if len(offsets):
                secants = rises / offsets[:, None]
                slopes[:, axis] = np.average(secants, axis=0, weights=abs(offsets[::-1]))
            if len(offsets) == 2:
                # A bend upwards would promise safety far from the samples.
                bends[:, axis] = np.minimum((secants[1] - secants[0]) / np.ptp(offsets), 0)
        return lambda y: here + slopes @ (y - x) + bends @ (y - x) ** 2

    def _neighbours(self, x: Floats, axis: int, step: float) -> tuple[Floats, Floats]:
        """Return the offsets to either side that have an answer, and the indices' changes."""
        offsets, rises = [], []
        for side in (-1, 1):
            near = x.copy()
            near[axis] += side * step
            near = np.clip(near, self._space.lower, self._space.upper)
            if abs(near - x)[axis] > step / 3 and self.sampled(near)[0] > HOPELESS:
                offsets.append((near - x)[axis])
                rises.append(self.sampled(near) - self.sampled(x))
        return np.array(offsets), np.array(rises)

    def follow_samples(self, x: Floats) -> tuple[Floats, Model, bool]:
        """Optimise on fitted surfaces. Return the design, its surface, and whether it settled."""
        space = self._space
        steps, reach, last = space.scale(x) / 20, np.full(len(x), 4.0), np.zeros(len(x))
        for _ in range(_MOVES):
            surface = self.surface(x, steps)
            span = reach * steps
            box = np.maximum(x - span, space.lower), np.minimum(x + span, space.upper)
            found = space.cheapest(x, surface, box)
            if self.sampled(found)[0] == HOPELESS:
                reach /= 2
                continue
            move, x = found - x, found
            if np.all(abs(move) <= 0.3 * steps):
                return x, surface, True
            # A parameter that turns back is near its optimum; one that presses on is far from it.
            pressing = (move * last > 0) & (abs(move) > 0.9 * span)
            reach *= np.where(move * last < 0, 0.5, np.where(pressing, 1.5, 1.0))
            last = move
        return x, surface, False
