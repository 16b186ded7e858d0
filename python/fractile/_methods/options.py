"""What every analysis does before and after the native call."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .._model.compiler import Compiled
from .._model.grouping import group
from .._model.problem import Problem
from .._model.variants import checked
from .._parallel.distributed import with_spread_blocks
from .._parallel.executors import Executor, require_executor
from .._support.checks import finite, shown, whole
from .._support.errors import InputError

FORMULAS = ("breitung", "hohenbichler", "tvedt")
SEARCHES = ("all", "hypersphere", "directional_cosines", "successive_approach")

MAX_EVALUATIONS = _MAX_SAMPLES = 10**15
_MAX_SEED = 2**64 - 1
_MAX_THREADS = 1024


def start_values(start: Mapping[str, float] | None) -> list[tuple[str, float]] | None:
    """Return the checked start of a search."""
    if start is None:
        return None
    if not (isinstance(start, Mapping) and all(isinstance(name, str) for name in start)):
        raise InputError(f"start must map names of variables to values, not {shown(start)}")
    return [(name, finite(value, f"the start of {name!r}")) for name, value in start.items()]


def sampling_options(
    samples: float | None, seed: int | None, threads: int | None
) -> tuple[int | None, int | None, int | None]:
    """Return the checked options."""
    return (
        None if samples is None else whole(samples, "samples", 1, _MAX_SAMPLES),
        None if seed is None else whole(seed, "seed", 0, _MAX_SEED),
        None if threads is None else whole(threads, "threads", 1, _MAX_THREADS),
    )


def prepared(problem: Problem, executor: Executor | None = None) -> Compiled:
    """Return the native problem, with its Python functions on the executor if there is one."""
    checked(problem)
    if executor is None:
        return problem._compile()
    require_executor(executor)
    return with_spread_blocks(problem._compile(), executor)


def completed(answer: dict[str, Any], compiled: Compiled) -> dict[str, Any]:
    """Add to the native answer what happened before it, when functions were tried out."""
    answer["calling"] = compiled.calling
    answer["evaluations"] += compiled.evaluations
    answer["warnings"] = (*compiled.warnings, *answer["warnings"])
    if compiled.rows is not None:
        group(answer, compiled.rows)
    if compiled.runs and compiled.scope is not None:
        answer["runs"] = compiled.scope.runs
        if compiled.has_model:
            answer["evaluations"] = answer["runs"]
    return answer
