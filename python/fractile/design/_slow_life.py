"""A surrogate of a slow model that holds for a whole life."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._distributions.listed import Discrete
from .._methods.learning import active_learning, surrogate_of
from .._model.compiler import Compiled
from .._model.problem import Problem
from .._model.variants import changed, random_names
from .._parallel.executors import Executor
from .._support.checks import Floats
from .._support.progress import Report
from ._stand_in import with_surrogate

# Years with less than this share of the last pf attract few of the runs.
_MINOR = 0.05
_Z_95 = 1.96


class Lesson(NamedTuple):
    """What learning the surrogate took, and how well it went."""

    seed: int
    runs: int
    # The standard error of the mean yearly pf, as a share of it.
    cov: float
    doubts: list[str]
    notes: tuple[str, ...]

    def add_errors(self, answer: dict[str, Any], survived: int) -> list[str]:
        """Add the surrogate's error to those of a life sampled on it, and return the notes."""
        for values, errors in (("cumulative_pf", "cumulative_error"), ("rate", "rate_error")):
            pairs = zip(answer[values], answer[errors], strict=True)
            answer[errors] = [math.hypot(error, self.cov * value) for value, error in pairs]
        answer["evaluations"] = self.runs
        curve = answer["cumulative_pf"]
        note = f"the life was sampled on a surrogate, whose error of {self.cov:.1%} is included"
        if minor := sum(pf < _MINOR * curve[-1] for pf in curve):
            note += f"; it may be larger up to year {survived + minor}, where little fails"
        return [note, *self.notes]


def learn_life(
    problem: Problem,
    years: int,
    time: str | None,
    max_evaluations: float | None,
    seed: int | None,
    threads: int | None,
    progress: bool | Report | None,
    executor: Executor | None,
) -> tuple[Compiled, Lesson]:
    """Return the problem with a surrogate in place of its model.

    What is learned is failure in a year taken at random, so the runs go to the years that matter.
    """
    taught = problem
    if time is not None and years > 1:
        parameters = {name: x for name, x in problem.parameters.items() if name != time}
        variables = {**problem.variables, time: Discrete(range(1, years + 1))}
        taught = changed(problem, variables=variables, parameters=parameters)
    result = active_learning(
        taught,
        max_evaluations=max_evaluations,
        seed=seed,
        threads=threads,
        progress=progress,
        executor=executor,
    )
    surrogate = surrogate_of(result)
    assert surrogate is not None
    rows, fixed = random_names(problem), [name for name, _ in problem._compiler._fixed]
    taught_rows, taught_fixed = random_names(taught), [name for name, _ in taught._compiler._fixed]

    def predict(number: int, x: Floats, parameters: Sequence[float]) -> Floats:
        values = dict(zip(fixed, parameters, strict=True))
        if taught is not problem:
            by_name = dict(zip(rows, x, strict=True))
            age = np.full(x.shape[1], values[str(time)])
            x = np.array([by_name.get(row, age) for row in taught_rows])
        return surrogate.predict(number, x, [values[name] for name in taught_fixed])

    low, high = result.interval
    cov = max(high - result.pf, result.pf - low) / _Z_95 / result.pf if result.pf else 1.0
    doubts = [] if result.converged else ["the surrogate is rough; raise max_evaluations"]
    notes = tuple(f"the surrogate: {text}" for text in result.warnings)
    lesson = Lesson(result.seed, result.evaluations, cov, doubts, notes)
    return with_surrogate(problem, tuple(result.modes), predict), lesson
