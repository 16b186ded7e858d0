"""One of the values inside a problem, as a problem of its own."""

from __future__ import annotations

from .. import _core
from .._model.inside import formula_of, looking
from .._model.problem import Problem
from .._model.programs import Program
from .._model.variants import changed, modes_of
from .._support.errors import InputError


def named(problem: Problem, name: str) -> Problem:
    """Return the problem whose limit state is a column of this problem's samples."""
    entry, _ = looking(problem, lambda inside: inside.find(name))
    modes, model = modes_of(problem), problem.model
    value = entry.name + (name[name.rindex("[") :] if entry.is_array else "")
    programs = [x for x in (model, *modes.values()) if isinstance(x, Program)]
    outputs = [
        {output for output, _ in x._task(problem._compiler._names).outputs} for x in programs
    ]
    if entry.kind == "system":
        raise InputError("name one mode; a system's margin has no unit, and so no fractiles")
    if entry.kind == "margin":
        if entry.name not in modes:
            raise InputError(
                f"give the mode {entry.name!r} a function of its own for its fractiles"
            )
        part = modes[entry.name]
    elif entry.mode is None:
        part = value
        owners = [x for x, own in zip(programs, outputs, strict=True) if entry.name in own]
        if len(owners) > 1 and any(owner != owners[0] for owner in owners):
            raise InputError(f"several models have the output {entry.name!r}; rename one")
        model = owners[0] if owners else None
    else:
        part = f"{_core.split_formula(formula_of(problem, entry.mode) or '')[0]}\n{value}"
        model = modes[entry.mode] if isinstance(modes[entry.mode], Program) else model
    # What reads no output needs no run.
    if not (isinstance(part, str) and set().union(*outputs) & set(_core.formula_names(part))):
        model = None
    has_functions = model is not None or callable(part) or callable(problem.valid)
    calling = problem.calling if has_functions else None
    return changed(problem, limit_state=part, model=model, system=None, calling=calling)
