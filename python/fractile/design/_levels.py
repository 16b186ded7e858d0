"""The levels of a fragility curve: their answers so far, and which to add."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from .._distributions.families import STANDARD
from .._methods.analyze import suits_learning
from .._methods.learning import FEWEST_RUNS
from .._model.problem import Problem
from .._support.errors import ConvergenceError, InputError
from .._support.progress import Report
from .._sweep.sweep import sweep
from ..results._fragility import Curve
from ._hazard import TRUSTED_STEP, Hazard, Integral

# Chosen levels reach from pf 3e-7, below the codes' yearly targets, to 0.999.
SPAN = (-3.1, 5.0)
# These bound the work on a curve that never settles, such as one with many steps.
_MOST_ADDED = 150
_MOST_ROUNDS = 40
# `analyze` takes no smaller budget.
_FEWEST_A_LEVEL = 30
# With strides that grow, this many reach 1e19 times the start.
_MOST_STRIDES = 18
# A curve has levelled off if halving the level moves the index by less.
_FLAT = 0.01
# The cubic and the chord may differ by this index, or by the sampling error. The cubic's own error
# is several times less.
_BEND = 0.02
# Gaps and tails may add this share of the sampling error to the integral's, or this share of it.
_OF_SPREAD, _OF_INTEGRAL = 0.25, 0.002


class Answer(NamedTuple):
    """What a level gave. Without an interval, its ends are pf."""

    pf: float
    beta: float
    lower: float
    upper: float
    converged: bool
    message: str


class Levels:
    """Sweeps of one problem that share a seed, a budget and a model's runs."""

    def __init__(
        self,
        problem: Problem,
        name: str,
        options: dict[str, Any],
        budget: int | None,
        report: Report | None,
    ) -> None:
        self.answers: dict[float, Answer] = {}
        self.evaluations = 0
        self.has_intervals = False
        # Those about the problem, not about a level.
        self.warnings: dict[str, None] = {}
        self.name, self.options = name, options
        self._problem, self._budget, self._report = problem, budget, report
        self._added = 0

    def analyse(self, levels: Iterable[float], share: float) -> None:
        """Analyse levels with a share of what is left of the budget."""
        levels, options = list(levels), dict(self.options)
        if self._budget is not None:
            # The runs of a model are bounded by the scope around all sweeps too.
            left = self._budget - self.evaluations
            if not self.answers and left < self._least(len(levels)):
                raise InputError(
                    f"{len(levels):,} levels need max_evaluations of at least "
                    f"{self._least(len(levels)):,}"
                )
            options["max_evaluations"] = max(int(share * left), self._least(len(levels)))
        done, report = len(self.answers), self._report
        progress = report and (lambda count, _: report(done + int(count), done + len(levels)))
        found = sweep(self._problem, {self.name: levels}, progress=progress or False, **options)
        self.options["seed"] = found.seed
        self.evaluations += found.evaluations
        self.warnings |= dict.fromkeys(found._data["warnings"])
        self.has_intervals = found.lower is not None
        ends = [found.pf if end is None else end for end in (found.lower, found.upper)]
        columns = (found.pf, found.beta, *ends, found.converged, found.reason + found.warning)
        for level, *row in zip(levels, *(column.tolist() for column in columns), strict=True):
            self.answers[level] = Answer(*row)

    def _least(self, count: int) -> int:
        """Return the least budget that a sweep of so many levels takes."""
        if suits_learning(self._problem, self._budget) or self._problem._compiler.has_runs:
            return FEWEST_RUNS
        return _FEWEST_A_LEVEL * count

    def add(self, levels: Iterable[float]) -> bool:
        """Analyse those levels that are new, and tell whether there were any and room for them."""
        new = sorted({x for x in levels if math.isfinite(x)} - self.answers.keys())
        new = new[: _MOST_ADDED - self._added]
        left = math.inf if self._budget is None else self._budget - self.evaluations
        # A model's levels can still be learned from the runs that there are.
        if not new or (left < self._least(len(new)) and not self._problem._compiler.has_runs):
            return False
        self._added += len(new)
        # As if a dozen levels were still to come.
        self.analyse(new, len(new) / (len(new) + 12))
        return True

    def points(self) -> list[tuple[float, float, float, float]]:
        """Return each level that has an answer, with its index and the ends of that."""
        points = []
        for level, x in sorted(self.answers.items()):
            if not math.isnan(x.pf):
                ends = [x.beta if p == x.pf else STANDARD.isf(p) for p in (x.upper, x.lower)]
                points.append((level, x.beta, min(x.beta, ends[0]), max(x.beta, ends[1])))
        if not points:
            level, first = next(iter(self.answers.items()))
            raise ConvergenceError(
                f"no level has an answer; at {self.name} = {level:g}: {first.message}"
            )
        return points

    def curve(self) -> Curve:
        """Return the curve as it is known so far."""
        return Curve(self.points())

    def span(self) -> None:
        """Add levels outwards until the curve is spanned, or levels off at its safe end."""
        for stride in range(_MOST_STRIDES):
            curve, factor = self.curve(), 2.0 ** (1 + stride // 3)
            unsafe, safe = (-1, 0) if curve.rises else (0, -1)
            wanted = []
            if curve.beta.min() > SPAN[0]:
                wanted.append(_beyond(curve, unsafe, factor))
            if curve.beta.max() < SPAN[1] and not (_is_flat(curve, safe) and curve.beta[safe] > 0):
                wanted.append(_beyond(curve, safe, factor))
            if not self.add(wanted):
                return

    def resolve(self) -> None:
        """Add levels until the curve can be interpolated within the span."""
        for _ in range(_MOST_ROUNDS):
            curve = self.curve()
            if not self.add(_middle(curve, gap) for gap in coarse_gaps(curve)):
                return

    def integrate(self, hazard: Hazard) -> Integral:
        """Add levels until neither the gaps nor the tails matter to the integral."""
        integral = self._refined(hazard)
        # The tails were bounded as those of a monotone curve, which a load of either sign is not.
        far = STANDARD.isf(max(allowance(integral), 1e-290) / 4)
        curve, is_contradicted = self.curve(), False
        for end, sign in ((0, -1), (-1, 1)):
            level = float(hazard.level_of(sign * far)[0])
            is_beyond = sign * level > sign * curve.levels[end]
            if is_beyond and not integral.grows_beyond(end) and self.add([level]):
                if self.answers[level].lower > STANDARD.sf(float(curve.low[end])):
                    is_contradicted = True
                else:
                    del self.answers[level]
        return self._refined(hazard) if is_contradicted else integral

    def _refined(self, hazard: Hazard) -> Integral:
        for _ in range(_MOST_ROUNDS):
            curve = self.curve()
            integral = Integral(curve, hazard)
            errors = integral.errors
            if errors.sum() <= allowance(integral):
                return integral
            # The worst gaps first, but not so few that each takes a sweep of its own.
            order = np.argsort(errors)
            worst = order[
                np.cumsum(errors[order]) > max(allowance(integral), errors.sum() / 10) / 2
            ]
            if not self.add(_inside(curve, integral, int(gap)) for gap in worst):
                return integral
        return Integral(self.curve(), hazard)


def allowance(integral: Integral) -> float:
    """Return the error that gaps and tails may add to an integral."""
    return max(_OF_SPREAD * min(integral.spread, integral.pf), _OF_INTEGRAL * integral.pf)


def coarse_gaps(curve: Curve) -> list[int]:
    """Return the gaps within the span, by their first level, that are too wide to interpolate."""
    beta, levels = curve.beta, curve.levels
    ends = np.array([beta[:-1], beta[1:]])
    matters = (ends.min(axis=0) < SPAN[1]) & (ends.max(axis=0) > SPAN[0])
    middles = (levels[:-1] + levels[1:]) / 2
    bend = np.abs(curve.at(middles) - curve.at(middles, straight=True))
    noise = (curve.high - curve.low) / 2
    is_bent = (bend > np.maximum(_BEND, np.maximum(noise[:-1], noise[1:]))) | (len(levels) < 3)
    # Where a sample held no failure, the true step may be far less than that of the estimates.
    step = np.maximum(curve.low[:-1] - curve.high[1:], curve.low[1:] - curve.high[:-1])
    # A jump, as of a discrete capacity, is placed to four digits and then left.
    is_wide = np.diff(levels) > 1e-4 * np.minimum(np.abs(middles), levels[-1] - levels[0])
    return [int(i) for i in np.flatnonzero(matters & is_wide & (is_bent | (step > TRUSTED_STEP)))]


def _is_flat(curve: Curve, end: int) -> bool:
    if len(curve.levels) < 3:
        return False
    inner = 1 if end == 0 else -2
    return bool(max(curve.low[[end, inner]]) - min(curve.high[[end, inner]]) < _FLAT)


def _beyond(curve: Curve, end: int, factor: float) -> float:
    """Return a level beyond the first (0) or the last (-1)."""
    last, sign = float(curve.levels[end]), (-1 if end == 0 else 1)
    if sign * last > 0:
        return _rounded(last * factor, abs(last) / 10)
    # Zero is crossed only if it is no end of the curve, since most levels have no meaning there.
    if last and not _is_flat(curve, end):
        return _rounded(last / factor, abs(last) / factor / 10)
    return sign * float(np.abs(curve.levels).max() or 1.0)


def _middle(curve: Curve, gap: int) -> float:
    left, right = curve.levels[gap : gap + 2].tolist()
    is_wide = 0 < 3 * left < right
    middle = math.sqrt(left) * math.sqrt(right) if is_wide else (left + right) / 2
    return _rounded(middle, (middle - left) / 4)


def _inside(curve: Curve, integral: Integral, gap: int) -> float:
    """Return a new level for one of an integral's gaps, of which the outer two are its tails."""
    if 0 < gap < len(curve.levels):
        return _middle(curve, gap - 1)
    return integral.next_into_tail(0 if gap == 0 else -1)


def _rounded(level: float, slack: float) -> float:
    """Return a number with few digits, within ``slack`` of a level."""
    if not (math.isfinite(level) and 0 < slack < math.inf):
        return level
    return round(level, -math.floor(math.log10(2 * slack)))
