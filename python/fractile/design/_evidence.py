"""The probability of failure, given what has been seen of a structure."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .. import _core
from .._methods.analyze import analyze, suits_learning
from .._methods.options import prepared, sampling_options
from .._model.problem import Problem
from .._model.programs import Program
from .._model.rows import places
from .._model.variants import changed, checked, random_names
from .._parallel.runs import sharing
from .._support.checks import positive
from .._support.errors import InputError
from .._support.progress import Report, reporting
from ..results import AnalysisResult, UpdateResult
from ._evidence_events import Events
from ._observations import (
    Inspection,
    Item,
    Measurement,
    Quantity,
    file_form,
    measured_fields,
    native_evidence,
    read_evidence,
    time_parameter,
    with_fine_fields,
)

_One = Quantity | Measurement | Inspection | Mapping[str, Any]


@sharing()
def update(
    problem: Problem,
    survived: _One | Sequence[_One] | None = None,
    *,
    evidence: _One | Sequence[_One] | None = None,
    time: str | None = None,
    variables: Mapping[str, object] | None = None,
    cov: float = 0.01,
    seed: int | None = None,
    max_evaluations: float | None = None,
    threads: int | None = None,
    progress: bool | Report | None = None,
) -> UpdateResult:
    """Find the probability of failure, and the variables, given the evidence.

    Args:
        problem: The problem for the service to come.
        survived: The evidence: a `Measurement`, an `Inspection`, a margin that was above zero or a
            condition that held, as a formula or function; or a list or mapping of these.
        evidence: The same, under the name that `lifetime` uses. By default a problem file's.
        time: The parameter that the evidence's times are of. By default ``t`` or ``time``.
        variables: Further variables and constants that only the evidence uses.
        cov: The largest standard error wanted, as a share of ``pf``.
        seed: Repeats a run, on any number of threads. The result records the one used.
        max_evaluations: The limit for each stage: the analysis without the evidence, each search
            for regions, and the final sample.
        threads: How many threads to use; by default one for each core.
        progress: Whether to show a progress bar, or a function of ``(done, total)``.

    Returns:
        An `UpdateResult`, with ``pf`` and ``beta`` given the evidence, ``prior_pf`` and
        ``prior_beta`` without it, and the moments of the ``variables`` before and after.

    Example:
        >>> slab = fr.Problem("R - 36", {"R": fr.Normal(mean=40, std=4)})
        >>> result = fr.design.update(slab, "R > 34", seed=1)  # it has carried a load of 34
        >>> round(result.prior_beta, 1), round(result.pf, 1)  # (Φ(-1) - Φ(-1.5)) / Φ(1.5)
        (1.0, 0.1)

    Reference:
        Madsen (1987); Straub (2011).
    """
    from scipy.special import ndtri

    cov = positive(cov, "cov")
    _, seed, threads = sampling_options(None, seed, threads)
    if survived is None and evidence is None:
        problem, evidence = checked(problem)._evidence_apart()
    given = [each for each in (survived, evidence) if each is not None]
    items = [item for each in given for item in read_evidence(each)]
    whole = with_extra(checked(problem), {} if variables is None else variables)
    if not items:
        raise InputError("update needs evidence, such as a Measurement or a margin that held")
    time, whole = time_parameter(whole, items, time), with_fine_fields(whole, items)
    options: dict[str, Any] = {"max_evaluations": max_evaluations, "threads": threads}
    options["progress"] = progress
    budget = None if max_evaluations is None else int(positive(max_evaluations, "max_evaluations"))

    def sampled(prior: AnalysisResult, native: _core.Problem, fails: bool) -> dict[str, Any]:
        # A seed of its own makes its error independent of the prior's.
        settings = cov, prior.seed ^ 1, budget if fails else None, threads
        with reporting(progress) as report:
            answer = _core.update(native, seen.native, fails, *settings, report)
        answer["evaluations"] += seen.evaluations
        answer["warnings"] = (*seen.warnings, *answer["warnings"])
        return with_variables(answer, whole, items)

    # Wrong evidence is refused before anything is run.
    events = Events(whole, items, time) if _is_slow(whole, items, budget) else None
    if events is None or events.is_cheap:
        seen = native_evidence(whole, items, time)
    prior = analyze(problem, cov, seed=seed, **options)
    if events is None:
        answer = sampled(prior, prepared(whole).native, True)
    else:
        cheap = sampled(prior, events.blank(), False) if events.is_cheap else None
        answer = events.answer(cov, prior.seed, options, cheap)
    doubts = [text for text in answer["warnings"] if text not in prior.warnings]
    recorded = {"time": time, "cov": cov, "max_evaluations": max_evaluations}
    return UpdateResult(
        {
            **answer,
            "beta": float(-ndtri(answer["pf"])),
            "prior_pf": prior.pf,
            "prior_beta": prior.beta,
            "evaluations": prior.evaluations + answer["evaluations"],
            "seed": prior.seed,
            "warnings": (*(f"before: {text}" for text in prior.warnings), *doubts),
            "evidence": tuple(file_form(items)),
            "time": time,
            "call": (update, (whole,), recorded),
        }
    )


def with_extra(problem: Problem, extra: object) -> Problem:
    """Return the problem with the variables that only the evidence uses."""
    if problem.undefined == "discard":
        raise InputError("update can't discard undefined points; state the condition as valid")
    if not isinstance(extra, Mapping):
        raise InputError("variables must be a mapping from names to distributions")
    if both := [name for name in extra if name in problem.variables]:
        raise InputError(f"the problem has a variable {both[0]!r} already; choose another name")
    return changed(problem, variables={**problem.variables, **extra}) if extra else problem


def _is_slow(problem: Problem, items: Sequence[Item], budget: int | None) -> bool:
    is_command = any(isinstance(item.quantity, Program) for item in items)
    return is_command or problem._compiler.has_runs or suits_learning(problem, budget)


def with_variables(
    answer: dict[str, Any], problem: Problem, items: Sequence[Item]
) -> dict[str, Any]:
    """Turn the native answer's rows into variables, and its likelihood into a probability."""
    columns = np.hstack([answer.pop("before"), answer.pop("after")]).T
    keys = ("prior_mean", "prior_std", "mean", "std")

    def entry(column: Any, place: int | list[int]) -> Any:
        if isinstance(place, int):
            return float(column[place])
        values = column[place]
        values.flags.writeable = False
        return values

    answer["variables"] = {
        name: {key: entry(column, place) for key, column in zip(keys, columns, strict=True)}
        for name, place in places(random_names(problem)).items()
    }
    for name, field in measured_fields(problem, items).items():
        seen = answer["variables"][name]
        # What is left out acts as a further error, which matters from half the size of the rest.
        if 4 * field.lost_variance > np.min(seen["std"] / seen["prior_std"]) ** 2:
            answer["warnings"] += (
                f"The {field.terms} terms of the field {name!r} leave out more than the "
                "measurements' errors, so pf may be far off. Give it more terms or fewer points.",
            )
    probability = math.exp(min(answer.pop("log_likelihood"), 0.0))
    has_density = any(isinstance(item, Measurement) for item in items)
    return {**answer, "evidence_probability": None if has_density else probability}
