"""Evidence as events, so that `analyze` can learn a slow model where it fails with them."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import Any

from .. import _core
from .._distributions.families import Exponential
from .._methods.analyze import analyze
from .._model.problem import Problem
from .._model.programs import Program
from .._model.variants import changed, failures_needed, modes_of, random_names
from .._support.errors import ConvergenceError, InputError
from ._observations import TINY, Inspection, Item, Measurement, applied, label, quantity_problem

_MOST_CUT_SETS = 2000
# As in the native module.
_UNLIKELY = 1e-3


class Events:
    """The problems whose "failure" is the evidence, and the evidence with failure.

    An inspection compares the size with a variable for the smallest that is found. A measurement
    holds where an exponential variable exceeds minus the logarithm of its likelihood (Straub).

    Attributes:
        is_cheap: Whether the evidence needs no runs.
    """

    def __init__(self, problem: Problem, items: Sequence[Item], time: str | None) -> None:
        self._problem, self.is_cheap = problem, True
        self._variables: dict[str, Any] = dict(problem.variables)
        modes = modes_of(problem)
        # Longer than any other name.
        prefix = "e" * (1 + max(map(len, [*modes, *problem.variables, *problem.parameters])))
        events = {}
        for number, item in enumerate(_pooled(items)):
            own = quantity_problem(problem, item, time)
            self.is_cheap &= not own._compiler.has_runs
            if time is not None and item.time not in (None, problem._fixed()[time]):
                raise InputError(
                    f"{label(item)}: a slow model is learned at one time only; write the time into "
                    "the formula as a number"
                )
            if isinstance(item, Measurement) and own._compiler.has_runs:
                raise InputError(
                    f"{label(item)} uses the outputs of a slow model, and a surrogate's error "
                    "could exceed the measurement's; measure variables, or use a Python function"
                )
            name = f"{prefix}{number}"
            events[name] = self._event(item, modes_of(own)["g"], name)
        has_function = any(map(callable, [*events.values(), problem.valid]))
        self._evidence = changed(
            problem,
            limit_state=events,
            variables=self._variables,
            model=None if self.is_cheap else problem.model,
            system="parallel",
            undefined=None,
            calling=problem.calling if has_function else None,
        )
        cuts = [[*cut, *events] for cut in _cut_sets(problem)]
        self._joint = changed(
            problem, limit_state={**modes, **events}, variables=self._variables, system=cuts
        )

    def _event(self, item: Item, quantity: Any, name: str) -> Any:
        """Return a margin that fails where the item holds, given a further variable `name`."""
        if not isinstance(item, (Measurement, Inspection)):
            return _opposite(quantity)
        if not isinstance(quantity, str):
            raise InputError(f"{label(item)}: with a slow model, write the quantity as a formula")
        lines, value = _core.split_formula(quantity)
        if isinstance(item, Inspection):
            self._variables[name] = item.detection
            gap = f"{name} - ({value})"
            return f"{lines}\n{gap if item.found else f'{TINY} - ({gap})'}"
        self._variables[name] = Exponential(mean=1)
        gap = f"abs(({value}) - ({item.value!r}))"
        if item.cov is None:
            return f"{lines}\n{gap}/{item.std!r} - sqrt(2*{name})"
        # The last term keeps the likelihood, whose peak lies below the value, under 1.
        ratio = f"log(abs(({value})/({item.value!r}))) + {item.cov**2!r}"
        return f"{lines}\n({gap}/({item.cov!r}*({value})))^2/2 + {ratio} - {name}"

    def blank(self) -> _core.Problem:
        """Return a native problem of the same variables and domain, without the slow margin."""
        problem = self._problem
        first = next(name for name in random_names(problem) if "#" not in name)
        calling = problem.calling if callable(problem.valid) else None
        plain = changed(problem, limit_state=first, model=None, system=None, calling=calling)
        return plain._compile().native

    def answer(
        self, cov: float, seed: int, options: dict[str, Any], cheap: dict[str, Any] | None
    ) -> dict[str, Any]:
        """Return the ratio of the two probabilities, and what `cheap` found of the variables."""
        # Seeds of their own make the two errors independent.
        limit = {"max_evaluations": None} if self.is_cheap else {}
        below = analyze(self._evidence, cov / 2, seed=seed ^ 1, **options | limit)
        if below.pf == 0:
            raise ConvergenceError(
                "no point was found that agrees with the evidence, so the model all but rules it "
                "out; a survived margin must have been above zero, such as 'R - proof_load'"
            )
        above = analyze(self._joint, cov * 0.85, seed=seed ^ 2, **options)
        pf = min(above.pf / below.pf, 1.0)
        if pf:
            low = pf * (1 - math.hypot(1 - above.interval[0] / above.pf, 1.96 * below.cov))
            high = pf * (1 + math.hypot(above.interval[1] / above.pf - 1, 1.96 * below.cov))
        else:
            low, high = 0.0, above.interval[1] / below.pf
        parts = {"the evidence": below, "failure with the evidence": above}
        warnings = [f"{name}: {text}" for name, part in parts.items() for text in part.warnings]
        if cheap is not None:
            warnings += cheap["warnings"]
        elif below.pf < _UNLIKELY:
            warnings.append(
                f"The evidence had a probability of only {below.pf:.2g}, which casts doubt on the "
                "model."
            )
        return {
            **(cheap or {"evidence_probability": below.pf}),
            "pf": pf,
            "interval": (max(low, 0.0), min(high, 1.0)),
            "cov": math.hypot(above.cov, below.cov),
            "converged": above.converged and below.converged,
            "evaluations": above.evaluations + (0 if self.is_cheap else below.evaluations),
            "warnings": warnings,
        }


def _pooled(items: Sequence[Item]) -> list[Item]:
    """Return the items with repeated measurements as one, which has the same likelihood."""
    pooled: dict[object, Item] = {}
    for number, item in enumerate(items):
        if not (isinstance(item, Measurement) and item.std):
            pooled[number] = item
            continue
        known = pooled.get(key := (str(item.quantity), item.time))
        pooled[key] = item
        if isinstance(known, Measurement) and known.std:
            both = math.hypot(known.std, item.std)
            value = known.value + (item.value - known.value) * (known.std / both) ** 2
            std = known.std * item.std / both
            pooled[key] = Measurement(item.quantity, value, std=std, time=item.time)
    return list(pooled.values())


def _cut_sets(problem: Problem) -> list[tuple[str, ...]]:
    if not isinstance(problem.system, str):
        return list(problem.system)
    modes = modes_of(problem)
    needed = failures_needed(problem.system, len(modes))
    if math.comb(len(modes), needed) > _MOST_CUT_SETS:
        raise InputError(f"update takes systems of at most {_MOST_CUT_SETS:,} cut sets")
    return list(itertools.combinations(modes, needed))


def _opposite(margin: Any) -> Any:
    """Return a margin that fails exactly where the given one does not."""
    if isinstance(margin, str):
        lines, value = _core.split_formula(margin)
        return f"{lines}\n{TINY} - ({value})"
    if isinstance(margin, Program):
        # Only a command has a margin of its own. Wrapped in a function, it would be sampled.
        command: Any = margin
        return command.with_margin(_opposite(command._formula()))
    return applied(margin, lambda value: TINY - value)
