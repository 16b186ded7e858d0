"""The probability of failure year by year."""

from __future__ import annotations

import math
import random
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._methods.options import MAX_EVALUATIONS, prepared, sampling_options
from .._model.dependence import rearranged
from .._model.problem import Problem
from .._model.rows import stem
from .._model.variants import changed, checked, is_coupled, modes_of, parents_of, random_names
from .._parallel.executors import Executor
from .._support.checks import choice, listed, positive, whole
from .._support.errors import InputError
from .._support.progress import Report, reporting
from ..results import LifetimeResult
from ._evidence import with_extra, with_variables
from ._observations import file_form, native_evidence, read_evidence, with_fine_fields
from ._slow_life import learn_life

_MOST_YEARS = 10_000
# The pilots and the first batches take about this many evaluations for each year.
_FEWEST_EVALUATIONS = 10_000
# A few seconds of a formula or an array function, and a minute of a scalar function.
_BUDGETS = {"scalar": 10**7, "vector": 2 * 10**8}
_FORMULA_BUDGET = 10**9
# A surrogate is about as slow as a scalar function, and too rough to deserve a finer cov.
_SURROGATE_BUDGET, _SURROGATE_COV = 4 * 10**6, 0.01
# The variables before and after the evidence are found as `update` finds them by default.
_VARIABLES_COV = 0.01


class _Request(NamedTuple):
    """What the native sampler is asked. Variables go by their rows."""

    years: int
    survived: int
    renewed: list[int]
    conditions_draws: bool
    time: str | None
    cov: float
    seed: int
    budget: int
    threads: int | None


def lifetime(
    problem: Problem,
    years: int,
    *,
    renewed: Sequence[str],
    time: str | None = None,
    survived: int = 0,
    evidence: object = None,
    variables: Mapping[str, object] | None = None,
    cov: float = 0.002,
    seed: int | None = None,
    max_evaluations: float | None = None,
    threads: int | None = None,
    progress: bool | Report | None = None,
    executor: Executor | None = None,
) -> LifetimeResult:
    """Find the probability of failure and the failure rate, year by year.

    Args:
        problem: The problem for one year, or any other period.
        years: The age at which the analysis ends.
        renewed: The variables that are drawn anew each year. The others keep their values.
        time: A parameter that is 1 in the first year, 2 in the second, and so on.
        survived: The age reached without failure. Results are conditional on that, and begin with
            the next year.
        evidence: Measurements, inspections, survived margins and comparisons, as in `update`. Each
            counts from its ``time`` on, or from the start if it has none. By default a problem
            file's.
        variables: Further variables and constants that only the evidence uses.
        cov: The largest standard error wanted, as a share of each cumulative ``pf``. The rates may
            have five times as much.
        seed: Repeats a run, on any number of threads. The result records the one used.
        max_evaluations: About where to give up on ``cov``, with a warning. For a slow model, the
            most runs to make.
        threads: How many threads to use; by default one for each core.
        progress: Whether to show a progress bar, or a function of ``(done, total)``.
        executor: A process pool or a Dask client, on which a Python model is run in parallel. A
            formula stays in this process.

    Returns:
        A `LifetimeResult`, with ``pf`` and ``beta`` for the whole time, and for each of its
        ``years`` the ``cumulative_pf`` and the failure ``rate``. `plot.lifetime` draws them.

    Example:
        >>> roof = fr.Problem("39 - S", {"S": fr.Normal(mean=30, std=3)})
        >>> life = fr.design.lifetime(roof, 10, renewed=["S"], cov=0.01, seed=1)
        >>> round(life.rate_beta[0], 1), round(life.beta, 1)  # pf is 1 - Φ(3) ** 10
        (3.0, 2.2)
    """
    count = whole(years, "years", 1, _MOST_YEARS)
    survived = whole(survived, "survived (years is the age at the end)", 0, count - 1)
    cov = positive(cov, "cov")
    _, seed, threads = sampling_options(None, seed, threads)
    drawn = _renewed(checked(problem), renewed)
    call = {"renewed": drawn, "time": time, "survived": survived, "cov": cov}
    if evidence is None:
        problem, evidence = problem._evidence_apart()
    items = read_evidence(evidence)
    widened = problem if variables is None else with_extra(problem, variables)
    widened = with_fine_fields(widened, items)
    ordered = _fixed_first(widened, drawn)
    lasting, ordered = _lasting(ordered, drawn), _in_first_year(ordered, time)
    known = native_evidence(lasting, items, time) if items else None
    fewest, lesson = _FEWEST_EVALUATIONS * count, None
    if _is_slow(problem, max_evaluations, fewest):
        options = (max_evaluations, seed, threads, progress, executor)
        compiled, lesson = learn_life(ordered, count, time, *options)
        seed, cov, progress = lesson.seed, max(cov, _SURROGATE_COV), None
        budget = max(_SURROGATE_BUDGET, 4 * fewest)
    else:
        if max_evaluations is not None:
            max_evaluations = whole(max_evaluations, "max_evaluations", fewest, MAX_EVALUATIONS)
        compiled = prepared(ordered, executor)
        budget = int(max_evaluations or _BUDGETS.get(compiled.calling, _FORMULA_BUDGET))
    if (seed := compiled.seed(seed)) is None:
        seed = random.SystemRandom().getrandbits(53)
    rows = [i for i, row in enumerate(random_names(ordered)) if stem(row) in drawn]
    yearly = _conditions_draws(problem, drawn)
    request = _Request(count, survived, rows, yearly, time, cov, seed, budget, threads)
    with reporting(progress) as report:
        answer = _core.lifetime(compiled.native, request, known and known.native, report)
    answer["evaluations"] += compiled.evaluations

    doubts, notes = _doubts(answer, cov), [*compiled.warnings, *(known.warnings if known else ())]
    after: dict[str, Any] = {"variables": {}}
    if known is not None:
        settings = _VARIABLES_COV, seed, None, threads
        after = _core.update(lasting._compiler.draft.native, known.native, False, *settings, None)
        after = with_variables(after, lasting, items)
        notes += after["warnings"]
    if answer["scarce"]:
        notes.append(
            f"under 0.1% of the structures reach year {answer['scarce']}, so the rates from then "
            "on are rough, and NaN where no sample is left"
        )
    if time is None and (clock := {"t", "time"} & {*problem.parameters}):
        notes.append(f"{min(clock)!r} was held fixed; if it is the age, give time={min(clock)!r}")
    if lesson is not None:
        doubts += lesson.doubts
        if items:
            doubts.append("the surrogate was learned without the evidence, which may move failure")
        notes = [*lesson.add_errors(answer, survived), *notes]
    fields = _columns(answer) | {
        "years": tuple(range(survived + 1, count + 1)),
        "evidence": tuple(file_form(items)),
        "variables": after["variables"],
        "time": time,
        "converged": not doubts,
        "evaluations": answer["evaluations"],
        "seed": seed,
        "warnings": tuple(dict.fromkeys(doubts + notes)),
        "call": (lifetime, (widened, count), call | {"max_evaluations": max_evaluations}),
    }
    return LifetimeResult(fields)


def _renewed(problem: Problem, renewed: Sequence[str]) -> list[str]:
    names = list(dict.fromkeys(map(stem, random_names(problem))))
    given = [renewed] if isinstance(renewed, str) else listed(renewed, "renewed")
    drawn = [choice(name, "random variable", names) for name in given]
    for name, parents in parents_of(problem).items():
        if stem(name) not in drawn and (fresh := [x for x in parents if stem(x) in drawn]):
            raise InputError(
                f"{name!r} is conditional on {fresh[0]!r}, which is renewed, so it can't keep its "
                "value; add it to renewed"
            )
    return drawn


def _conditions_draws(problem: Problem, renewed: Sequence[str]) -> bool:
    """Tell whether the valid condition may read a renewed variable."""
    valid = problem.valid
    reads = _core.formula_names(valid) if isinstance(valid, str) else renewed
    return valid is not None and not {*map(stem, reads)}.isdisjoint(renewed)


def _lasting(problem: Problem, renewed: Sequence[str]) -> Problem:
    """Return the problem for the evidence, without a condition on each year's draw."""
    if not _conditions_draws(problem, renewed):
        return problem
    has_function = any(map(callable, modes_of(problem).values()))
    return changed(problem, valid=None, calling=problem.calling if has_function else None)


def _in_first_year(problem: Problem, time: str | None) -> Problem:
    """Return the problem at an age that occurs, since functions are tried out at it."""
    if time is None:
        return problem
    choice(time, "parameter", sorted({*problem.parameters, *problem.variables}))
    try:
        first = problem.with_parameters(**{time: 1})
    except InputError as error:
        raise InputError(f"at {time} = 1: {error}") from None
    if time in first.parameters:
        return first
    # A traced function has the constants written into it, but not the parameters.
    variables = {name: x for name, x in first.variables.items() if name != time}
    return changed(first, variables=variables, parameters={**first.parameters, time: 1})


def _fixed_first(problem: Problem, renewed: Sequence[str]) -> Problem:
    """Reorder the variables so that no fixed one depends on the axis of a renewed one."""
    if not (renewed and is_coupled(problem)):
        return problem
    variables = dict(sorted(problem.variables.items(), key=lambda item: item[0] in renewed))
    copulas = rearranged(problem.dependence, random_names(problem), renewed)
    return changed(problem, variables=variables, dependence=copulas)


def _is_slow(problem: Problem, max_evaluations: object, fewest: int) -> bool:
    """Tell whether to learn a surrogate. A command that is given the runs for it is sampled."""
    is_ample = isinstance(max_evaluations, (int, float)) and max_evaluations >= fewest
    return problem.model is not None or (problem._compiler.has_runs and not is_ample)


def _doubts(answer: Mapping[str, Any], cov: float) -> list[str]:
    doubts = []
    if not answer["is_precise"]:
        doubts.append(
            f"cov={cov:g} was not reached in {answer['evaluations']:,} evaluations; see the "
            "standard errors, or raise max_evaluations"
        )
    if not answer["is_covered"]:
        doubts.append("the evidence has too many sharp stages to cover; the curve may be wrong")
    if answer["cumulative_pf"][-1] == 0:
        doubts.append("no failure was found, which does not prove that there is none")
    return doubts


def _columns(answer: Mapping[str, Any]) -> dict[str, Any]:
    """Return the fields that follow from the sampled curves."""
    from scipy.special import ndtri

    names = ("cumulative_pf", "cumulative_error", "rate", "rate_error", "prior_cumulative_pf")
    pf, error = answer["cumulative_pf"][-1], answer["cumulative_error"][-1]
    half = answer["quantile"] * error
    return {
        "pf": pf,
        "beta": float(-ndtri(pf)),
        "cov": error / pf if pf else math.inf,
        "interval": (max(pf - half, 0.0), min(pf + half, 1.0)) if pf else (0.0, 1.0),
        **{name: tuple(answer[name]) for name in names},
        "cumulative_beta": tuple((-ndtri(np.array(answer["cumulative_pf"]))).tolist()),
        "rate_beta": tuple((-ndtri(np.array(answer["rate"]))).tolist()),
    }
