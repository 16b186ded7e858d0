"""Fragility curves: the probability of failure against a load level."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from .._distributions.base import Distribution
from .._distributions.conversion import distribution
from .._distributions.families import STANDARD
from .._methods.analyze import suits_learning
from .._methods.learning import FEWEST_RUNS
from .._methods.options import MAX_EVALUATIONS
from .._methods.table import remembering
from .._model.problem import Problem
from .._model.variants import changed, checked, parents_of
from .._parallel.executors import Executor
from .._parallel.runs import sharing
from .._support.checks import choice, finite, is_number, listed, whole
from .._support.errors import InputError
from .._support.printing import figure
from .._support.progress import Report, reporting
from .._support.target import beta_of
from ..results._fragility import Curve, FragilityResult
from ._hazard import Hazard, Integral
from ._levels import SPAN, Levels, allowance, coarse_gaps

_MOST_LEVELS = 10_000
# The doubts about an added level count if it holds this share of the integral.
_NOTABLE = 1e-3
# The integral is warned of if its gaps and tails are this many times what was aimed at.
_SHORT = 4
# Or this share of it, however rough the levels' own samples are.
_MOST_OPEN = 0.25


@remembering
def fragility(
    problem: Problem,
    level: str,
    levels: Any = None,
    hazard: object = None,
    *,
    method: str = "analyze",
    cov: float | None = None,
    samples: float | None = None,
    seed: int | None = None,
    max_evaluations: float | None = None,
    threads: int | None = None,
    progress: bool | Report | None = None,
    executor: Executor | None = None,
) -> FragilityResult:
    """Find the probability of failure against a load level, and its integral with a hazard.

    Levels are added where the integral or the interpolation needs them.

    Args:
        problem: The problem, which may be a system.
        level: A parameter, a constant, or a random variable, which is then held at each level.
        levels: Its values. By default they are chosen to span pf from 3e-7 to 0.999.
        hazard: The distribution of the level, such as that of its yearly maximum. For a random
            variable it is by default its own.
        method: The analysis at each level, named as in `sweep`. The index methods give no
            intervals.
        cov: The largest standard error wanted at each level, as a share of ``pf`` or ``1 - pf``.
        samples: For each level, with a sampler.
        seed: Repeats a run. All levels share it.
        max_evaluations: For all levels together, as in `sweep`.
        threads: How many threads to use; by default one for each core.
        progress: Whether to show a progress bar, or a function of ``(done, total)``. It counts
            levels.
        executor: A process pool or a Dask client, as in `sweep`.

    Returns:
        A `FragilityResult`, with ``pf`` at each of the ``levels``, the ``median`` level, and with a
        hazard the ``total_pf``. ``pf_at`` and ``level_at`` interpolate the curve.

    Example:
        >>> R = fr.LogNormal(median=1, sigma=0.4)
        >>> wall = fr.Problem("R - a", {"R": R}, parameters={"a": 1})
        >>> shaking = fr.LogNormal(mu=-2, sigma=0.3)
        >>> curve = fr.design.fragility(wall, "a", hazard=shaking, method="form")
        >>> round(curve.median, 2), round(curve.total_beta, 2)  # 2 / √(0.4² + 0.3²)
        (1.0, 4.0)
    """
    held, own = _held(checked(problem), level)
    given = None if levels is None else _read_levels(levels)
    load = own if hazard is None else distribution(hazard, "hazard")
    load = load and _with_numbers(load, held, level)
    budget = None
    if max_evaluations is not None:
        budget = whole(max_evaluations, "max_evaluations", FEWEST_RUNS, MAX_EVALUATIONS)
    options = {"method": method, "cov": cov, "samples": samples, "seed": seed, "threads": threads}
    is_slow = held._compiler.has_runs or suits_learning(held, budget)
    # Runs are spent on other levels than those asked for only if the integral needs them.
    resolves = given is None or not is_slow
    with reporting(progress, "levels") as report, sharing(executor, budget) as scope:
        found = Levels(held, level, {**options, "executor": executor}, budget, report)
        if given is None:
            start = held._fixed()[level] if load is None else load.ppf(0.5)
            start = float(f"{start:.2g}")
            found.analyse([start, start + (abs(start) or 1.0)], 0.4)
            found.span()
        else:
            found.analyse(dict.fromkeys(given), 0.6 if resolves or load else 1.0)
        if resolves:
            found.resolve()
        shown = _spanning(found) if given is None else given
        integral = None if load is None else found.integrate(Hazard(load))

    curve = found.curve()
    doubts = _doubts_of_levels(found, shown, curve, integral)
    if integral is not None:
        doubts += _doubts_of_integral(integral, curve, level)
    notes = _notes_on_shape(curve, level, is_chosen=given is None)
    if own is not None and _may_use(problem.valid, level):
        notes.append(
            f"valid is applied at each level, but does not reshape the hazard of {level!r}; if it "
            "bounds that variable, total_pf is not the problem's pf: truncate the hazard instead"
        )
    rows = [found.answers[x] for x in shown]
    has_ends, has_runs = found.has_intervals, held._compiler.has_runs
    return FragilityResult(
        {
            "level": level,
            "levels": np.array(shown),
            "pf": np.array([x.pf for x in rows]),
            "beta": np.array([x.beta for x in rows]),
            "lower": np.array([x.lower for x in rows]) if has_ends else None,
            "upper": np.array([x.upper for x in rows]) if has_ends else None,
            "median": curve.level_at(0.0),
            "median_interval": _median_interval(curve) if has_ends else None,
            "hazard": load and repr(load),
            "total_pf": integral and integral.pf,
            "total_beta": integral and beta_of(integral.pf),
            "total_interval": integral.interval if integral and has_ends else None,
            "total_shares": integral.shares() if integral else (),
            "points": tuple(found.points()),
            "method": method,
            "converged": not doubts and all(x.converged for x in rows),
            "evaluations": scope.runs if held.model is not None else found.evaluations,
            "runs": scope.runs if has_runs else None,
            "seed": found.options["seed"],
            "warnings": (*found.warnings, *doubts, *notes),
            # The caller's list may change, and a report needs the hazard as a file holds it.
            "settled": {"levels": given, "hazard": None if hazard is None else _stated(load)},
        }
    )


def _held(problem: Problem, level: str) -> tuple[Problem, Distribution | None]:
    """Return the problem with the level as a parameter, and the distribution that it had."""
    choice(level, "parameter or variable", [*problem.parameters, *problem.variables])
    variables = dict(problem.variables)
    own = variables.pop(level, 0.0)
    if isinstance(own, float):
        return problem, None
    if not isinstance(own, Distribution):
        raise InputError(f"the level must be one number, and {level!r} has {own.size}")
    groups: list[tuple[str, ...]] = [pair for pair, value in problem.correlation.items() if value]
    groups += [copula.variables for copula in problem.dependence]
    others = [name for group in groups if level in group for name in group if name != level]
    if others := others or parents_of(problem).get(level, []):
        raise InputError(
            f"{level!r} depends on {others[0]!r}, so holding it would change the distribution of "
            f"that too; state {others[0]!r} as conditional on {level!r}, with {level!r} in the "
            "formulas of its arguments"
        )
    if all(isinstance(x, float) for x in variables.values()):
        raise InputError(f"{level!r} is the only random variable, so at each level pf is 0 or 1")
    parameters = {**problem.parameters, level: _with_numbers(own, problem, level).ppf(0.5)}
    pairs = {pair: x for pair, x in problem.correlation.items() if level not in pair}
    held = changed(problem, variables=variables, parameters=parameters, correlation=pairs)
    return held._carrying(problem._tables), own


def _with_numbers(load: Distribution, problem: Problem, level: str) -> Distribution:
    """Return a distribution with the values of the formulas among its arguments."""
    if load._native is not None:
        return load
    fixed = {name: x for name, x in problem._fixed().items() if name != level}

    def settled(part: Any, key: str = "") -> Any:
        if isinstance(part, dict):
            return {name: settled(x, name) for name, x in part.items()}
        if isinstance(part, list):
            return [settled(x) for x in part]
        if not isinstance(part, str) or key == "distribution":
            return part
        posed = Problem(
            {"the value": part, "the level": level}, {level: STANDARD}, parameters=fixed
        )
        return posed.evaluate()["the value"]

    try:
        # This refuses the names that are no parameters.
        Problem(level, {level: load}, parameters=fixed)
    except InputError as error:
        raise InputError(f"hazard: {error}") from None
    return Distribution.from_dict(settled(load.to_dict()))


def _stated(load: Any) -> object:
    try:
        return load.to_dict()
    except InputError:
        return repr(load)


def _read_levels(levels: Any) -> list[float]:
    if np.ndim(levels) == 0 and (is_number(levels) or isinstance(levels, np.ndarray)):
        raise InputError("levels must be a list of values; for a single one, write [value]")
    if hasattr(levels, "__len__") and len(levels) > _MOST_LEVELS:
        raise InputError(f"a curve takes at most {_MOST_LEVELS:,} levels; pf_at interpolates more")
    if not (given := [finite(x, "a level") for x in listed(levels, "levels")]):
        raise InputError("levels is empty; leave it out to have them chosen")
    return given


def _may_use(condition: object, name: str) -> bool:
    if isinstance(condition, str):
        return re.search(rf"\b{re.escape(name)}\b", condition) is not None
    return condition is not None


def _spanning(found: Levels) -> list[float]:
    """Return the levels within the span and the next on each side, without the search's others."""
    curve = found.curve()
    if curve.low.max() <= curve.high.min():
        raise InputError(
            f"pf stays at {figure(STANDARD.sf(float(curve.beta[0])), 3)} for {found.name} from "
            f"{figure(curve.levels)}; check that the limit state uses it, or give levels"
        )
    changes = np.flatnonzero(np.diff(np.clip(curve.beta, *SPAN)))
    kept = curve.levels[changes[0] : changes[-1] + 2] if changes.size else curve.levels
    return sorted(x for x in found.answers if kept[0] <= x <= kept[-1])


def _median_interval(curve: Curve) -> tuple[float, float] | None:
    """Return the levels at which the band, widened by the doubt of interpolation, holds 0.5."""
    if (median := curve.level_at(0.0)) is None:
        return None
    after = int(np.clip(np.searchsorted(curve.levels, median), 1, len(curve.levels) - 1))
    bend = abs(float(curve.at(median, straight=True)))
    sides = (-math.inf, math.inf) if curve.rises else (math.inf, -math.inf)
    found = (curve.level_at(0.0, curve.low - bend), curve.level_at(0.0, curve.high + bend))
    ends = [side if x is None else x for x, side in zip(found, sides, strict=True)]
    if after - 1 in coarse_gaps(curve):
        ends += curve.levels[after - 1 : after + 1].tolist()
    return min(ends), max(ends)


def _doubts_of_levels(
    found: Levels, shown: list[float], curve: Curve, integral: Integral | None
) -> list[str]:
    """Return the warnings of the levels that matter, a line for each kind."""
    matters = (curve.beta > SPAN[0]) & (curve.beta < SPAN[1])
    if integral is not None:
        matters |= integral.parts[:-1] + integral.parts[1:] > _NOTABLE * integral.pf
    counted = sorted({*shown, *curve.levels[matters].tolist()})
    kinds: dict[str, list[float]] = {}
    for level in counted:
        answer = found.answers[level]
        if math.isnan(answer.pf):
            kinds.setdefault("no answer", []).append(level)
        elif answer.message or not answer.converged:
            kinds.setdefault("a warning" if answer.converged else "no convergence", []).append(
                level
            )
    return [
        f"{kind} at {len(levels)} of {len(counted)} levels; at {found.name} = {levels[0]:g}: "
        + (found.answers[levels[0]].message or "the cov was missed")
        for kind, levels in kinds.items()
    ]


def _doubts_of_integral(integral: Integral, curve: Curve, name: str) -> list[str]:
    errors = integral.errors
    if integral.pf == 0:
        return ["no failure was found under the hazard, which does not prove that there is none"]
    if errors.sum() <= min(_SHORT * allowance(integral), _MOST_OPEN * integral.pf):
        return []
    worst, levels = int(errors.argmax()), curve.levels
    place = (
        f"below {name} = {levels[0]:g}"
        if worst == 0
        else f"above {name} = {levels[-1]:g}"
        if worst == len(levels)
        else f"between {name} = {levels[worst - 1]:g} and {levels[worst]:g}"
    )
    return [
        f"the levels leave total_pf open by {figure(float(errors.sum()), 2)}, mostly {place}, "
        "where no more could be analysed; give levels there, or raise max_evaluations"
    ]


def _notes_on_shape(curve: Curve, name: str, *, is_chosen: bool) -> list[str]:
    notes, levels = [], curve.levels
    order = slice(None, None, 1 if curve.rises else -1)
    # Rounding in a search for the design point is no turn, nor is a level far out in a tail.
    low, high = np.minimum(curve.low[order], 8) - 1e-4, curve.high[order]
    # Among so many 95% intervals, two may just fail to meet.
    margin = np.minimum(curve.high - curve.low, 0.1)[order] / 2
    turns = (low - margin > np.minimum.accumulate(high + margin)) & (low > SPAN[0])
    if turns.any():
        later = int(turns.argmax())
        pair = sorted(levels[order][[int(high[:later].argmin()), later]])
        notes.append(
            f"the curve is not monotone: pf {'falls' if curve.rises else 'rises'} from {name} = "
            f"{pair[0]:g} to {pair[1]:g}, beyond its error. Either the model does so, or a failure "
            "region was missed; median and level_at give the first crossing"
        )
    if (gaps := coarse_gaps(curve)) and len(levels) > 1:
        notes.append(
            f"the levels {levels[gaps[0]]:g} and {levels[gaps[0] + 1]:g} are too far apart to "
            "interpolate well, so median, pf_at and level_at are rough there; add levels"
        )
    if is_chosen and curve.beta.min() > SPAN[0]:
        notes.append(
            f"pf reaches only {figure(STANDARD.sf(float(curve.beta.min())), 3)} for {name} from "
            f"{figure(levels)}"
        )
    return notes
