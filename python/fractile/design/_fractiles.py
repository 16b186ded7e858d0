"""Fractiles of a function of random variables, and their envelope for two components."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, overload

import numpy as np

from .. import _core
from .._distributions.conversion import distribution
from .._distributions.families import STANDARD
from .._methods.analyze import analyze
from .._methods.options import sampling_options
from .._model.inside import Inside
from .._model.problem import Problem
from .._model.programs import Program
from .._model.variants import changed, checked
from .._support.checks import Floats, listed, positive, probability, whole
from .._support.errors import ConvergenceError, InputError
from ..results import Fractile, FractileCurve, SamplingResult
from ._estimates import Sampling
from ._named import named
from ._quantity import Quantity
from ._slow_search import budgeted, refuse_slow
from ._slow_sizing import size_slowly

_PILOT = 400
_MOST_ANALYSES = 120
# For one analysis at a cov of 1%. A level beyond the quantity's bound uses it all.
_BUDGET = 4e6
_MOST_FRACTILES = 1000
# The most points of a sample that several fractiles are read from: about what one search takes.
_SHARED_SAMPLE = 1_000_000

# A sign, and a probability below the quantity times that sign.
_Tail = tuple[float, float]


@overload
def fractile(
    quantity: object,
    *,
    below: float | None = None,
    above: float | None = None,
    of: str | None = None,
    cov: float = 0.01,
    seed: int | None = None,
) -> Fractile: ...
@overload
def fractile(
    quantity: object,
    *,
    below: Iterable[float] | None = None,
    above: Iterable[float] | None = None,
    of: str | None = None,
    cov: float = 0.01,
    seed: int | None = None,
) -> list[Fractile]: ...
def fractile(
    quantity: object,
    *,
    below: object = None,
    above: object = None,
    of: str | None = None,
    cov: float = 0.01,
    seed: int | None = None,
) -> Fractile | list[Fractile]:
    """Find the value with a given probability below or above it, however small.

    Args:
        quantity: A `Problem` whose formula or function is the load effect or resistance, or a
            distribution, for which the answer is exact.
        below: The probability below the value. A list gives a list of answers, which share work.
        above: The probability above the value, in place of ``below``.
        of: An output, a named line, a variable or a mode of the problem, as `Problem.sample` names
            it, to take instead of its limit state.
        cov: The standard error of the tail's probability at the answer, as in `analyze`.
        seed: A whole number that repeats the run. The result records the one used.

    Returns:
        A `Fractile`, with the ``value`` and an ``interval`` around it; or a list of them, for a
        list of probabilities.

    Example:
        >>> G, Q = fr.Normal(mean=50, std=3), fr.Normal(mean=30, std=4)
        >>> load = fr.Problem("G + Q", {"G": G, "Q": Q})
        >>> round(fr.design.fractile(load, above=1e-9, seed=1).value)  # 80 + 6.0 × 5
        110
    """
    if (below is None) == (above is None):
        raise InputError("give exactly one of below and above, the probability on that side")
    side, given = ("below", below) if above is None else ("above", above)
    is_list = isinstance(given, Iterable) and not isinstance(given, (str, bytes))
    is_list = is_list and getattr(given, "ndim", 1) > 0
    asked = [probability(p, side) for p in (listed(given, side) if is_list else [given])]
    if not 1 <= len(asked) <= _MOST_FRACTILES:
        raise InputError(f"{side} must hold from 1 to {_MOST_FRACTILES} probabilities")
    cov, seed = _options(cov, seed)
    if of is not None:
        quantity = named(checked(quantity), of)
    if isinstance(quantity, (Problem, str)) or callable(quantity):
        # The search is always in a lower tail of at most one half.
        tails = [(1.0 if (side == "below") == (p <= 0.5) else -1.0, min(p, 1 - p)) for p in asked]
        found = _in_tails(quantity, list(dict.fromkeys(tails)), cov, seed)
        answers = [{**found[tail].signed(tail[0]), "seed": seed} for tail in tails]
    else:
        law = distribution(quantity, "quantity")
        values = [law.ppf(p) if side == "below" else law.isf(p) for p in asked]
        exact = {"evaluations": 0, "seed": None, "warnings": ()}
        answers = [{"value": x, "interval": (x, x), **exact} for x in values]
    results = [
        Fractile({"probability": p, "side": side, **answer})
        for p, answer in zip(asked, answers, strict=True)
    ]
    return results if is_list else results[0]


def fractile_curve(
    components: Problem,
    p: float,
    *,
    directions: int = 24,
    cov: float = 0.02,
    seed: int | None = None,
) -> FractileCurve:
    """Find the envelope of the lines that each cut off ``p`` of a two-component load effect.

    The probability outside the whole curve is greater than ``p``.

    Args:
        components: A `Problem` with two named formulas or functions, as in ``{"N": …, "M": …}``.
        p: The probability beyond each line, below one half.
        directions: The number of lines. Each takes one call of `fractile`.
        cov: The standard error of each line's probability, as a share of it.
        seed: A whole number that repeats the run. The result records the one used.

    Returns:
        A `FractileCurve`, with the ``lines`` and the corner ``points`` of the region inside them.
        `plot.fractile_curve` draws it.

    Example:
        >>> N, M = fr.Normal(mean=100, std=10), fr.Normal(mean=20, std=5)
        >>> effect = fr.Problem({"force": "N", "moment": "M"}, {"N": N, "M": M})
        >>> curve = fr.design.fractile_curve(effect, 1e-3, directions=8, seed=1)
        >>> round(max(force for force, moment in curve.points))  # 100 + 3.09 × 10
        131

    Reference:
        Tichý, Applied Methods of Structural Reliability (1993).
    """
    quantity = Quantity(components, "components", 2)
    refuse_slow(quantity.problem, "fractile_curve", "use fractile for the directions that matter")
    if (p := probability(p, "p")) >= 0.5:
        raise InputError(f"lines that each cut off {p:g} enclose nothing; p must be below 0.5")
    count = whole(directions, "directions", 4, 3600)
    cov, seed = _options(cov, seed)
    whiten = _whitening(quantity, seed)
    angles = np.arange(count) * math.tau / count
    normals = np.column_stack([np.cos(angles), np.sin(angles)])
    found = [_Search(quantity, list(-row), p, cov, seed).run() for row in normals @ whiten]
    reach = np.array([-line.value for line in found])
    corners = np.linalg.solve(whiten, _enclosed(normals, reach).T).T
    return FractileCurve(
        {
            "names": tuple(quantity.parts),
            "probability": p,
            "points": tuple(map(tuple, corners.tolist())),
            "lines": tuple(map(tuple, np.column_stack([normals @ whiten, reach]).tolist())),
            "seed": seed,
            "warnings": list(dict.fromkeys(text for line in found for text in line.warnings))[:5],
        }
    )


def _options(cov: object, seed: int | None) -> tuple[float, int]:
    if not 1e-4 <= (checked := positive(cov, "cov")) <= 0.1:
        raise InputError(f"cov must lie from 0.0001 to 0.1, not {checked:g}")
    seed = sampling_options(None, seed, None)[1]
    return checked, int(np.random.default_rng().integers(2**32)) if seed is None else seed


def _whitening(quantity: Quantity, seed: int) -> Floats:
    """Return a map that makes the cloud roughly round, so that units don't crowd the lines."""
    u = np.random.default_rng(seed).standard_normal((len(quantity.names), 10 * _PILOT))
    values = quantity.at_standard(u)
    values = values[:, np.isfinite(values).all(axis=0)]
    if values.shape[1] < 3 or not np.ptp(values, axis=1).all():
        raise InputError("both components must vary; for one that does, use fractile")
    # Components that are proportional have a flat cloud, which no map makes round.
    r = float(np.clip(np.asarray(np.corrcoef(values))[0, 1], -0.9999, 0.9999))
    return np.asarray(np.linalg.inv([[1.0, 0.0], [r, math.sqrt(1 - r * r)]]) / values.std(axis=1))


def _enclosed(normals: Floats, reach: Floats) -> Floats:
    """Return the corners of the polygon normals·x <= reach, by cutting a large square down."""
    corners = 4 * np.abs(reach).max() * np.array([[1.0, 1], [-1, 1], [-1, -1], [1, -1]])
    for normal, distance in zip(normals, reach, strict=True):
        gaps, kept = corners @ normal - distance, []
        for index, gap in enumerate(gaps):
            if (last := gaps[index - 1]) * gap < 0:
                kept.append((corners[index] * last - corners[index - 1] * gap) / (last - gap))
            if gap <= 0:
                kept.append(corners[index])
        if not kept:
            raise InputError(
                "the lines enclose no area: p is too large, or the components are proportional"
            )
        corners = np.array(kept)
    return np.asarray(corners)


class _Found(NamedTuple):
    value: float
    interval: tuple[float, float]
    evaluations: int
    warnings: list[str]

    def signed(self, sign: float) -> dict[str, Any]:
        """Return the fields of the answer, for the quantity itself."""
        interval = tuple(sorted(sign * end + 0.0 for end in self.interval))
        return {**self._asdict(), "value": sign * self.value + 0.0, "interval": interval}


def _in_tails(given: object, tails: list[_Tail], cov: float, seed: int) -> dict[_Tail, _Found]:
    """Find fractiles, each of which builds on the runs, sample or analyses of the others."""
    if isinstance(given, Problem) and given._compiler.has_runs:
        with budgeted(None, None):
            return {tail: _learned(given, *tail, cov, seed) for tail in tails}
    quantity = Quantity(given, "quantity")
    found = _sampled(quantity, tails, cov, seed) if len(tails) > 1 else {}
    tried: dict[float, dict[float, SamplingResult]] = {1.0: {}, -1.0: {}}
    for sign, p in tails:
        if (sign, p) not in found:
            found[sign, p] = _Search(quantity, [sign], p, cov, seed, tried[sign]).run()
    return found


def _sampled(quantity: Quantity, tails: list[_Tail], cov: float, seed: int) -> dict[_Tail, _Found]:
    """Read the fractiles that are near enough to the centre off one sorted sample."""
    needs = {tail: math.ceil((1 - tail[1]) / cov**2 / max(tail[1], 1e-30)) for tail in tails}
    near = [tail for tail in tails if needs[tail] <= _SHARED_SAMPLE]
    # A search takes far fewer calls of a function of floats.
    if not near or quantity.compiled.calling == "scalar":
        return {}
    count, inside = max(needs[tail] for tail in near), Inside(quantity.problem, quantity.compiled)
    values = np.sort(np.hstack(list(inside.pieces(count, seed, [inside.native.system])))[0])
    # The analyses know what undefined points mean.
    if not np.isfinite(values).all():
        return {}
    found = {}
    for sign, p in near:
        # The number of points below the fractile is binomial, and 100 or more on average.
        reach = 2 * math.sqrt(count * p * (1 - p)) + 1
        ranks = [math.floor(count * p - reach), int(count * p), math.ceil(count * p + reach)]
        low, value, high = (sign * values[:: int(sign)][ranks]).tolist()
        found[sign, p] = _Found(value, (low, high), count, list(quantity.compiled.warnings))
    return found


def _learned(problem: Problem, sign: float, p: float, cov: float, seed: int) -> _Found:
    """Find a lower fractile of a slow model's signed quantity, by sizing a level for ``p``."""
    with budgeted(None, None) as scope:
        quantity = Quantity(problem, "quantity")
        (part,) = quantity.parts.values()
        model, formula = (
            (part, part._formula()) if isinstance(part, Program) else (problem.model, part)
        )
        if not isinstance(formula, str):
            raise InputError("with a model, the quantity must be a formula of its outputs")
        middle = sign * float(quantity.at_standard(np.zeros((len(quantity.names), 1)))[0, 0])
        name = "level"
        while name in formula or name in repr((problem.variables, problem.parameters, model)):
            name += "_"
        lines, value = _core.split_formula(formula)
        posed = changed(
            problem,
            limit_state=f"{lines}\n({sign}) * ({value}) - {name}",
            model=model,
            system=None,
            parameters={**problem.parameters, name: middle if math.isfinite(middle) else 0.0},
        )
        sampling = Sampling(posed, cov, seed, None, slow=True)
        found = size_slowly(posed, name, -STANDARD.ppf(p), (-math.inf, math.inf), sampling, scope)
    return _Found(found["value"], found["value_interval"], scope.runs, list(found["warnings"]))


class _Search:
    """Closes in on a lower fractile from both sides, with `analyze` at each trial level."""

    def __init__(
        self,
        quantity: Quantity,
        weights: Sequence[float],
        p: float,
        cov: float,
        seed: int,
        tried: dict[float, SamplingResult] | None = None,
    ) -> None:
        if p < 1e-300:
            raise InputError(f"the probability must be 1e-300 or more, not {p:g}")
        self._quantity, self._weights = quantity, weights
        self._p, self._cov, self._seed = p, cov, seed
        # Searches for other fractiles in this tail may have tried some levels.
        self._tried = {} if tried is None else tried
        self._inherited = len(self._tried)

    def run(self) -> _Found:
        start, step, resolution = self._descend()
        if start not in self._tried:
            self._try(start)
        low, high = self._edge(-1, step, resolution), self._edge(1, step, resolution)
        ends = self._tried[low], self._tried[high]
        value = self._between(low, high, -STANDARD.ppf(self._p), high)
        warnings = [text for end in ends if end.pf > 0 for text in end.warnings]
        if ends[0].pf == 0:
            warnings.append(
                "no value beyond the fractile was found, so it is taken as the quantity's bound"
            )
        evaluations = sum(x.evaluations for x in list(self._tried.values())[self._inherited :])
        return _Found(value, (low, high), evaluations, list(dict.fromkeys(warnings)))

    def _descend(self) -> tuple[float, float, float]:
        """Return a rough fractile, a step and a resolution, from a sinking population."""
        generator = np.random.default_rng(self._seed)

        def evaluate(u: Floats) -> Floats:
            values = np.array(self._weights) @ self._quantity.at_standard(u)
            return np.where(np.isfinite(values), values, np.inf)

        u = generator.standard_normal((len(self._quantity.names), _PILOT))
        values, left, stride = evaluate(u), self._p, 0.6
        if np.isfinite(values).sum() < 0.05 * _PILOT:
            raise InputError("the quantity is undefined, infinite or not valid nearly everywhere")
        size = float(np.median(np.abs(values[np.isfinite(values)]))) or 1.0
        while True:
            ranked = np.sort(values[np.isfinite(values)])
            level = ranked[int(max(left, 0.2) * len(ranked))]
            if left >= 0.2:
                step = float(level - ranked[int(0.7 * left * len(ranked))])
                # A tie marks a value that the quantity often takes: look just beside it first.
                beside = 1e-9 * (abs(float(level)) or size)
                return float(level), step or beside, 1e-9 * step or 2 * beside
            chosen = generator.choice(np.flatnonzero(values <= level), _PILOT)
            u, values, left = u[:, chosen], values[chosen], left / 0.2
            for _ in range(4):
                moved = math.sqrt(1 - stride**2) * u + stride * generator.standard_normal(u.shape)
                there = evaluate(moved)
                taken = there <= level
                u, values = np.where(taken, moved, u), np.where(taken, there, values)
                stride = min(stride * math.exp(taken.mean() - 0.4), 1.0)

    def _try(self, level: float) -> None:
        count = len(self._tried) - self._inherited
        if count >= _MOST_ANALYSES or level in self._tried or not math.isfinite(level):
            raise ConvergenceError(
                f"no level with a probability of {self._p:.4g} beyond it was found in "
                f"{count} analyses; try a larger cov"
            )
        self._tried[level] = analyze(
            self._quantity.not_above(self._weights, level),
            self._cov,
            seed=self._seed,
            max_evaluations=round(_BUDGET * max(0.01 / self._cov, 1) ** 2),
        )

    def _edge(self, side: int, step: float, resolution: float) -> float:
        """Return a level that is surely below (-1) or above (1) the fractile, and close to it."""
        aim = -STANDARD.ppf(self._p * math.exp(3.5 * side * self._cov))
        turn = 0
        while True:
            sure = [side * level for level in self._tried if self._is_sure(level, side)]
            if not sure:
                self._try(side * (max(side * level for level in self._tried) + step))
                step *= 3
                continue
            outer = side * min(sure)
            result = self._tried[outer]
            window = 6 * min(max(self._cov, result.cov), 0.1)
            if result.pf > 0 and abs(math.log(result.pf / self._p)) < window:
                return outer
            inside = [side * level for level in self._tried if side * level < side * outer]
            if not inside:
                self._try(outer - side * step)
                step *= 3
                continue
            inner = side * max(inside)
            middle = (inner + outer) / 2
            # The probability jumps here, so the fractile is a value that the quantity often takes.
            if abs(outer - inner) <= max(resolution, 4 * math.ulp(outer)):
                return outer
            turn += 1
            level = self._between(inner, outer, aim, middle) if turn % 3 else middle
            self._try(middle if level in self._tried else level)

    def _is_sure(self, level: float, side: int) -> bool:
        result = self._tried[level]
        if side > 0:
            return result.interval[0] > self._p
        return result.pf == 0 or result.interval[1] < self._p

    def _between(self, first: float, second: float, beta: float, otherwise: float) -> float:
        """Return the level between two tried ones at which the index would be ``beta``."""
        one, other = self._tried[first].beta, self._tried[second].beta
        if not (math.isfinite(one - other) and min(one, other) < beta < max(one, other)):
            return otherwise
        return first + (second - first) * (beta - one) / (other - one)
