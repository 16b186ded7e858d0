"""Weighted samples of a structure's life, year by year.

A point of standard space holds the fixed variables and one year's renewed ones, and comes from a
mixture around the failure regions of all years. The years before get plain draws of their own. So
"first failure in year t" is estimated directly, in one year's dimensions however long the life is.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._model.dependence import rearranged
from .._model.problem import Problem
from .._model.variants import changed, failures_needed, is_coupled, random_names
from .._support.checks import Floats
from ..results import DesignPoint

Flags = NDArray[np.bool_]

# Centres nearer than this to another add little.
_SPACING = 0.8
# The standard density bounds the weights; the wide ones find what no centre covers.
_BACKGROUND = ((1.0, 0.15), (2.0, 0.05), (3.5, 0.05))


class Year:
    """One year's problem, evaluated at points of standard space."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.compiled = problem._compile()
        self.reach = math.inf
        self.evaluations = self.compiled.evaluations
        self._modes = self.compiled.modes
        self._has_conditionals = any(self.compiled.native.parents())

    def centre(self, point: DesignPoint) -> Floats:
        """Return a design point in the coordinates that `states` takes."""
        if is_coupled(self.problem):
            x = np.array(list(point.design_point.values()))
            return self.compiled.native.to_standard(self._with_idle_members(x[:, None]))[:, 0]
        return np.array(list(point.u.values()))

    def _with_idle_members(self, x: Floats) -> Floats:
        """Move the unused members of copulas from their medians to those given the others."""
        names = random_names(self.problem)
        used = {names[i] for i in self.compiled.native.active()}
        # Those of a normal copula are there already.
        copulas = [copula for copula in self.problem.dependence if copula.family != "normal"]
        idle = {name for copula in copulas for name in copula.variables} - used
        if not idle:
            return x
        ordered = changed(
            self.problem, correlation=None, dependence=rearranged(copulas, names, idle)
        )
        native, rows = ordered._compiler.draft.native, [name in idle for name in names]
        u = native.to_standard(x)
        u[rows] = 0
        return np.where(np.array(rows)[:, None], native.from_standard(u), x)

    def states(self, u: Floats) -> tuple[Flags, Flags]:
        """Return where the structure fails, and where that is undefined and has no rule."""
        native = self.compiled.native
        self.evaluations += u.shape[1]
        if self._has_conditionals:
            # Their ends move with their parents, so the axes are held instead.
            points = native.from_standard(np.clip(u, -self.reach, self.reach))
        else:
            points = native.from_standard(u)
            if self.reach < math.inf:
                ends = native.points(np.tile([-self.reach, self.reach], (len(u), 1)))
                points = np.clip(points, ends[:, :1], ends[:, 1:])
        if self._has_conditionals and self.compiled.callbacks:
            # A function might pass over a variable that has no value.
            known = ~np.isnan(points).any(axis=0)
            margins = np.full((len(self._modes), u.shape[1]), np.nan)
            margins[:, known] = native.margins(points[:, known])[: len(self._modes)]
        else:
            margins = native.margins(points)[: len(self._modes)]
        surely = self._system(margins <= 0)
        unknown = ~surely & self._system(~(margins > 0))
        rule = self.problem.undefined
        return surely | (unknown & (rule == "fail")), unknown & (rule is None)

    def _system(self, failed: Flags) -> Flags:
        rule = self.problem.system
        if isinstance(rule, str):
            return np.asarray(failed.sum(axis=0) >= failures_needed(rule, len(failed)))
        cuts = [failed[[self._modes.index(name) for name in cut]].all(axis=0) for cut in rule]
        return np.asarray(np.any(cuts, axis=0))


class Mixture:
    """Unit normal densities at some centres, over a background at the origin."""

    def __init__(self, dimensions: int) -> None:
        self.dimensions = dimensions
        self.centres: list[Floats] = []

    def add(self, centre: Floats) -> bool:
        """Add a centre unless one is near, and tell whether it was added."""
        others = [np.zeros(self.dimensions), *self.centres]
        new = all(np.linalg.norm(centre - other) > _SPACING for other in others)
        if new:
            self.centres.append(centre)
        return new

    def draw(self, count: int, random: np.random.Generator) -> tuple[Floats, Floats]:
        """Return scrambled Sobol points, a column each, and their weights."""
        from scipy.special import ndtri
        from scipy.stats import qmc

        origin = np.zeros(self.dimensions)
        own = self.centres or [origin]
        rest = 1 - sum(share for _, share in _BACKGROUND)
        centres = np.array([origin] * len(_BACKGROUND) + own)
        scales, shares = np.array([*_BACKGROUND, *[(1.0, rest / len(own))] * len(own)]).T
        # Half a step of the 30-bit lattice keeps the points off zero.
        uniform = qmc.Sobol(self.dimensions + 1, seed=random).random(count).T + 2.0**-31
        part = np.searchsorted(np.cumsum(shares)[:-1], uniform[0])
        u = centres[part].T + scales[part] * ndtri(uniform[1:])
        squares = (u * u).sum(axis=0)
        ratio = np.zeros(count)
        with np.errstate(over="ignore"):
            for centre, scale, share in zip(centres, scales, shares, strict=True):
                distance = squares - 2 * np.einsum("i,ij", centre, u) + centre @ centre
                exponent = (squares - distance / scale**2) / 2 - self.dimensions * math.log(scale)
                ratio += share * np.exp(exponent)
        return u, 1 / ratio


class Step(NamedTuple):
    """What holds in one year, for each point."""

    alive: Flags
    fails: Flags
    undefined: Flags


def walk(years: list[Year], u: Floats, fixed: int, random: np.random.Generator) -> Iterator[Step]:
    """Go through the years. `alive` is the state at a year's start."""
    alive = np.ones(u.shape[1], dtype=np.bool_)
    plain, previous = u.copy(), None
    for index, year in enumerate(years):
        if year is not previous:
            fails, undefined = year.states(u)
        previous = year
        yield Step(alive, fails, undefined)
        if fixed == len(u):
            alive = alive & ~fails
        elif index + 1 < len(years):
            random.standard_normal(out=plain[fixed:])
            alive = alive & ~year.states(plain)[0]


def adapt(
    mixture: Mixture, years: list[Year], fixed: int, count: int, random: np.random.Generator
) -> bool:
    """Add centres where a pilot sample covers failure or survival thinly. Tell if any was."""
    u, weights = mixture.draw(count, random)
    events = []
    for step in walk(years, u, fixed, random):
        events += [step.fails, step.alive & step.fails]
    events.append(step.alive & ~step.fails)
    added = 0
    for event in events[::-1]:
        parts = weights[event]
        if not parts.any():
            continue
        parts = parts / parts.max()
        if parts.sum() ** 2 / (parts * parts).sum() > count / 100:
            continue
        # The mean of the heaviest point's side, since that of two regions lies in neither.
        points = u[:, event]
        heaviest = points[:, parts.argmax()]
        parts = parts * (np.einsum("i,ij", heaviest, points) >= 0.4 * heaviest @ heaviest)
        added += mixture.add((points * parts).sum(axis=1) / parts.sum())
        if added == 4:
            break
    return added > 0
