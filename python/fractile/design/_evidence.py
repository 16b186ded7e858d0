"""The probability of failure, given what a structure has survived."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable, Mapping
from typing import Any

from .. import _core
from .._methods.analyze import analyze
from .._model.problem import Problem
from .._model.programs import Program
from .._model.variants import changed, checked, failures_needed, modes_of
from .._parallel.runs import sharing
from .._support.checks import positive
from .._support.errors import ConvergenceError, InputError
from ..results import UpdateResult

_Margin = str | Callable[..., Any]

_MOST_CUT_SETS = 2000
# A margin of exactly zero has failed, so its opposite must be above zero.
_TINY = 1e-300


@sharing()
def update(
    problem: Problem,
    survived: _Margin | Mapping[str, _Margin],
    *,
    variables: Mapping[str, object] | None = None,
    cov: float = 0.01,
    seed: int | None = None,
    max_evaluations: float | None = None,
) -> UpdateResult:
    """Find the probability of failure, given that other margins were above zero.

    Args:
        problem: The problem for the service to come.
        survived: The margin under a proof load or past service, as a formula or function of the
            problem's names; or a mapping of several, all of which were survived.
        variables: Further variables and constants that only the evidence uses.
        cov: The largest standard error wanted, as a share of ``pf``.
        seed: Repeats a run. The result records the one used.
        max_evaluations: The limit for each of the three calls of `analyze`.
    """
    from scipy.special import ndtri

    cov = positive(cov, "cov")
    evidence, joint = _events(checked(problem), survived, {} if variables is None else variables)
    prior = analyze(problem, cov, seed=seed, max_evaluations=max_evaluations)
    # Seeds of their own make the two errors independent.
    below = analyze(evidence, cov / 2, seed=prior.seed ^ 1, max_evaluations=max_evaluations)
    if below.pf == 0:
        raise ConvergenceError(
            "no point was found that agrees with the evidence, so the model all but rules it out; "
            "survived must be a margin that was above zero, such as 'R - proof_load'"
        )
    above = analyze(joint, cov * 0.85, seed=prior.seed ^ 2, max_evaluations=max_evaluations)
    pf = min(above.pf / below.pf, 1.0)
    if pf:
        low = pf * (1 - math.hypot(1 - above.interval[0] / above.pf, 1.96 * below.cov))
        high = pf * (1 + math.hypot(above.interval[1] / above.pf - 1, 1.96 * below.cov))
    else:
        low, high = 0.0, above.interval[1] / below.pf
    parts = {"before": prior, "the evidence": below, "failure with the evidence": above}
    warnings = [f"{name}: {text}" for name, part in parts.items() for text in part.warnings]
    if below.pf < 1e-3:
        warnings.append(
            f"the evidence had a probability of only {below.pf:.2g}, which casts doubt on the model"
        )
    return UpdateResult(
        {
            "pf": pf,
            "beta": float(-ndtri(pf)),
            "interval": (max(low, 0.0), min(high, 1.0)),
            "cov": math.hypot(above.cov, below.cov),
            "prior_pf": prior.pf,
            "prior_beta": prior.beta,
            "evidence_probability": below.pf,
            "converged": above.converged and below.converged,
            "evaluations": sum(part.evaluations for part in parts.values()),
            "seed": prior.seed,
            "warnings": tuple(warnings),
        }
    )


def _events(problem: Problem, survived: object, extra: object) -> tuple[Problem, Problem]:
    """Return the problems whose "failure" is the evidence, and the evidence with failure."""
    if problem.undefined == "discard":
        raise InputError("update can't discard undefined points; state the condition as valid")
    if not isinstance(extra, Mapping):
        raise InputError("variables must be a mapping from names to distributions")
    if both := [name for name in extra if name in problem.variables]:
        raise InputError(f"the problem has a variable {both[0]!r} already; choose another name")
    variables = {**problem.variables, **extra}
    # Built as written first, so that an error points into the user's own text.
    shared: dict[str, Any] = {"variables": variables, "system": None, "undefined": None}
    written = modes_of(changed(problem, limit_state=survived, calling=None, **shared))
    modes = modes_of(problem)
    prefix = "survived "
    while any(prefix + name in modes for name in written):
        prefix += "_"
    opposites = {prefix + name: _opposite(margin) for name, margin in written.items()}
    calling = problem.calling if any(map(callable, [*written.values(), problem.valid])) else None
    shared["system"] = "parallel"
    evidence = changed(problem, limit_state=opposites, calling=calling, **shared)
    cuts = [[*cut, *opposites] for cut in _cut_sets(problem)]
    joint = changed(problem, limit_state={**modes, **opposites}, variables=variables, system=cuts)
    return evidence, joint


def _cut_sets(problem: Problem) -> list[tuple[str, ...]]:
    if not isinstance(problem.system, str):
        return list(problem.system)
    modes = modes_of(problem)
    needed = failures_needed(problem.system, len(modes))
    if math.comb(len(modes), needed) > _MOST_CUT_SETS:
        raise InputError(f"update takes systems of at most {_MOST_CUT_SETS:,} cut sets")
    return list(itertools.combinations(modes, needed))


def _opposite(margin: _Margin) -> Any:
    """Return a margin that fails exactly where the given one does not."""
    if isinstance(margin, str):
        lines, value = _core.split_formula(margin)
        return f"{lines}\n{_TINY} - ({value})"
    if isinstance(margin, Program):
        # Only a command has a margin of its own. Wrapped in a function, it would be sampled.
        command: Any = margin
        return command.with_margin(_opposite(command._formula()))
    if isinstance(margin, functools.partial):
        return functools.partial(_opposite_function(margin.func), *margin.args, **margin.keywords)
    return _opposite_function(margin)


def _opposite_function(function: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(function)
    def opposite(*arguments: Any, **keywords: Any) -> Any:
        return _TINY - function(*arguments, **keywords)

    return opposite
