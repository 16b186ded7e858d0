"""The probability of failure year by year."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from .._methods.analyze import analyze
from .._methods.index import form
from .._model.dependence import rearranged
from .._model.problem import Problem
from .._model.variants import changed, checked, parents_of, random_names, refuse_arrays
from .._support.checks import Floats, choice, listed, positive, whole
from .._support.errors import ConvergenceError, InputError
from ..results import AnalysisResult, DesignPoint, LifetimeResult
from ._histories import Mixture, Year, adapt, walk
from ._slow_search import refuse_slow

_MOST_YEARS = 10_000
_CHECKED_YEARS = 5
_PILOTS = 6
# The errors come from the scatter of independent batches, so there must be enough of them.
_FEWEST_BATCHES = 16
# A year's rate rests on fewer failures than the sum over the years does.
_RATE_SLACK = 5


def lifetime(
    problem: Problem,
    years: int,
    *,
    renewed: Sequence[str],
    time: str | None = None,
    survived: int = 0,
    cov: float = 0.002,
    seed: int | None = None,
    max_evaluations: float | None = None,
) -> LifetimeResult:
    """Find the probability of failure and the failure rate, year by year.

    Args:
        problem: The problem for one year, or any other period.
        years: The age at which the analysis ends.
        renewed: The variables that are drawn anew each year. The others keep their values.
        time: A parameter that is 1 in the first year, 2 in the second, and so on.
        survived: The age reached without failure. Results are conditional on that, and begin
            with the next year.
        cov: The largest standard error wanted, as a share of each cumulative ``pf``. The rates
            may have five times as much.
        seed: Repeats a run. The result records the one used.
        max_evaluations: About where to give up on ``cov``, with a warning.
    """
    from scipy.special import ndtri

    count = whole(years, "years", 1, _MOST_YEARS)
    survived = whole(survived, "survived (years is the age at the end)", 0, count - 1)
    cov = positive(cov, "cov")
    if seed is None:
        seed = int(np.random.default_rng().integers(2**53))
    seed = whole(seed, "seed", 0, 2**64 - 1)
    refuse_slow(checked(problem), "lifetime", "use analyze with the loads' lifetime maxima")
    refuse_arrays(problem, "lifetime", "use analyze with the loads' lifetime maxima")
    ordered, fixed = _fixed_first(problem, renewed)
    life = _years(ordered, count, time)
    distinct = list(dict.fromkeys(life))
    scalar = any(year.compiled.calling == "scalar" for year in distinct)
    budget = 10**7 if scalar else 2 * 10**8
    if max_evaluations is not None:
        budget = whole(max_evaluations, "max_evaluations", 10_000 * count, 10**15)

    random = np.random.default_rng(seed)
    mixture = Mixture(len(random_names(ordered)))
    checks = _explore(distinct, mixture, seed, min(budget // 50, 10**5 if scalar else 10**7))
    # A power of two, as Sobol points need, that leaves room for the pilots and the first batches.
    size = 2 ** min(int(math.log2(budget / (60 * count))), 12 if scalar else 14)
    for _ in range(_PILOTS):
        if not adapt(mixture, life, fixed, size, random):
            break

    batches: list[Floats] = []
    while True:
        for _ in range(max(len(batches) // 4, 4) if batches else _FEWEST_BATCHES):
            batches.append(_batch(mixture, life, fixed, size, random))
            spent = sum(year.evaluations for year in distinct)
            if spent >= budget and len(batches) >= _FEWEST_BATCHES:
                break
        alive, first, alone, undefined = np.moveaxis(np.array(batches), 2, 0)
        _refuse_gaps(alive, alone, undefined, survived)
        alive, first = alive[:, survived:], first[:, survived:]
        # Failures and survivors add up to those at the start, so pf stays within [0, 1].
        last = alive[:, -1:] - first[:, -1:]
        cumulative = np.cumsum(first, axis=1)
        pf, error = _ratio(cumulative, cumulative[:, -1:] + last)
        rate, rate_error = _ratio(first, alive)
        # Years far below the worst one, or that hardly any structure reaches, would
        # use up the budget for nothing.
        floor = 1e-4 * pf[-1]
        scarce = alive.mean(axis=0) < 1e-3 * alive[:, 0].mean()
        rough = rate_error > _RATE_SLACK * cov * np.maximum(rate, 10 * floor)
        precise = np.all(error <= cov * np.maximum(pf, floor)) and not np.any(rough & ~scarce)
        if precise or spent >= budget:
            break

    doubts = _disagreements(checks, life, alone)
    if not precise:
        doubts.append(
            f"cov={cov:g} was not reached in {spent:,} evaluations; see the standard errors, or "
            "raise max_evaluations"
        )
    if pf[-1] == 0:
        doubts.append("no failure was found, which does not prove that there is none")
    notes = [text for year in distinct for text in year.compiled.warnings]
    if scarce.any():
        notes.append(
            f"under 0.1% of the structures reach year {survived + 1 + scarce.argmax()}, so the "
            "rates from then on are rough, and NaN where no sample is left"
        )
    if time is None and (clock := {"t", "time"} & {*problem.parameters}):
        notes.append(f"{min(clock)!r} was held fixed; if it is the age, give time={min(clock)!r}")
    columns = {
        "cumulative_pf": pf,
        "cumulative_beta": -ndtri(pf),
        "cumulative_error": error,
        "rate": rate,
        "rate_beta": -ndtri(rate),
        "rate_error": rate_error,
    }
    return LifetimeResult(
        {
            "pf": float(pf[-1]),
            "beta": float(-ndtri(pf[-1])),
            "cov": float(error[-1] / pf[-1]) if pf[-1] else math.inf,
            "years": tuple(range(survived + 1, count + 1)),
            **{name: tuple(values.tolist()) for name, values in columns.items()},
            "converged": not doubts,
            "evaluations": spent,
            "seed": seed,
            "warnings": tuple(dict.fromkeys(doubts + notes)),
        }
    )


def _fixed_first(problem: Problem, renewed: Sequence[str]) -> tuple[Problem, int]:
    """Reorder the variables so that the fixed ones depend on the first coordinates alone."""
    if problem.valid is not None or problem.undefined == "discard":
        raise InputError(
            "lifetime can't drop draws (valid, or undefined='discard'), since that could mean a "
            "year or a whole life; bound the variables with Truncated instead"
        )
    names = random_names(problem)
    given = [renewed] if isinstance(renewed, str) else listed(renewed, "renewed")
    last = {choice(name, "random variable", names) for name in given}
    variables = dict(sorted(problem.variables.items(), key=lambda item: item[0] in last))
    for name, parents in parents_of(problem).items():
        if name not in last and (drawn := [parent for parent in parents if parent in last]):
            raise InputError(
                f"{name!r} is conditional on {drawn[0]!r}, which is renewed, so it can't keep its "
                "value; add it to renewed"
            )
    copulas = rearranged(problem.dependence, names, last)
    return changed(problem, variables=variables, dependence=copulas), len(names) - len(last)


def _years(problem: Problem, count: int, time: str | None) -> list[Year]:
    if time is None:
        return [Year(problem)] * count
    choice(time, "parameter", sorted({*problem.parameters, *problem.variables}))
    life = []
    for age in range(1, count + 1):
        try:
            life.append(Year(problem.with_parameters(**{time: age})))
        except InputError as error:
            raise InputError(f"at {time} = {age}: {error}") from None
    return life


def _explore(
    years: list[Year], mixture: Mixture, seed: int, budget: int
) -> dict[Year, AnalysisResult]:
    """Centre the mixture on each year's design points, and analyse a few years in full."""

    def note(year: Year, points: Sequence[DesignPoint], beta: float) -> None:
        for point in points:
            # A point beyond this holds under a thousandth of the year's probability.
            if beta < 0 or point.beta**2 < beta**2 + 14:
                mixture.add(year.centre(point))
        if year.compiled.calling in ("vector", "scalar"):
            # A function need not bear values that hold under a millionth of it.
            year.reach = math.sqrt(beta**2 + 28)

    indices = {}
    for year in years:
        try:
            index = form(year.problem)
        except ConvergenceError:
            continue
        year.evaluations += index.evaluations
        indices[year] = index.beta
        note(year, index.design_points, index.beta)
    chosen = [years[i] for i in np.linspace(0, len(years) - 1, _CHECKED_YEARS).astype(int)]
    checks = {}
    for year in dict.fromkeys([*chosen, *sorted(indices, key=indices.__getitem__)[:1]]):
        checks[year] = check = analyze(year.problem, 0.02, seed=seed, max_evaluations=budget)
        year.evaluations += check.evaluations
        note(year, check.design_points, check.beta)
    return checks


def _batch(
    mixture: Mixture, life: list[Year], fixed: int, size: int, random: np.random.Generator
) -> Floats:
    """Estimate for each year P(alive at its start), P(first failure), P(failure), P(undefined)."""
    u, weights = mixture.draw(size, random)
    rows = [
        [(weights * event).sum() for event in (alive, alive & fails, fails, undefined)]
        for alive, fails, undefined in walk(life, u, fixed, random)
    ]
    return np.array(rows, dtype=np.float64) / float(size)


def _ratio(above: Floats, below: Floats) -> tuple[Floats, Floats]:
    """Return the ratio of the batches' means, and its standard error."""
    with np.errstate(all="ignore"):
        scale = below.mean(axis=0)
        ratio = above.mean(axis=0) / scale
        scatter = ((above - ratio * below) / scale).std(axis=0, ddof=1)
    return ratio, scatter / math.sqrt(len(above))


def _refuse_gaps(alive: Floats, alone: Floats, undefined: Floats, survived: int) -> None:
    if not alive[:, survived].any():
        raise ConvergenceError(
            f"no sample survived {survived} years, so the model all but rules that out; check it"
        )
    matters = undefined.mean(axis=0) > 1e-3 * alone.mean(axis=0)
    if matters.any():
        raise InputError(
            f"the limit state is undefined (NaN) too often in year {matters.argmax() + 1}; "
            "correct it, or give the problem undefined='fail' or 'safe'"
        )


def _disagreements(
    checks: dict[Year, AnalysisResult], life: list[Year], alone: Floats
) -> list[str]:
    """Compare single years with `analyze`, which looks for failure regions in more ways."""
    mean, error = _ratio(alone, np.ones_like(alone))
    doubts = []
    for year, check in checks.items():
        i = life.index(year)
        if check.pf and abs(mean[i] - check.pf) > 5 * math.hypot(
            error[i], check.pf * max(check.cov, 0.002)
        ):
            doubts.append(
                f"year {i + 1} by itself has pf {mean[i]:.3g} here and {check.pf:.3g} by analyze, "
                "so a failure region may be missing; give the ways of failing as separate modes"
            )
    return doubts
