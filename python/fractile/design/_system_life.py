"""The life of a system of independent items with constant failure rates."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from .._model.system import read_system
from .._model.variants import failures_needed
from .._support.checks import Floats, listed, positive
from .._support.errors import InputError
from ..results import SystemLifeResult

_MOST_STATES = 40_000
_STEP = 0.04


def system_life(
    rates: Iterable[float], system: object = "series", *, age: float | None = None
) -> SystemLifeResult:
    """Find the mean life of independent items with constant failure rates, and no repair.

    Args:
        rates: Each item's failures per unit of time.
        system: ``"series"``, ``"parallel"`` or ``{"fail": k}``, as for `Problem`.
        age: The time at which to give ``pf`` and the failure rate.

    Returns:
        A `SystemLifeResult`, with the ``mean`` life, and with an ``age`` the ``pf`` and failure
        ``rate`` then.

    Example:
        >>> round(fr.design.system_life([0.01, 0.01]).mean, 3)
        50.0
        >>> round(fr.design.system_life([0.01, 0.01], "parallel").mean, 3)  # 50 + 100
        150.0
    """
    values = [positive(rate, "each rate") for rate in listed(rates, "rates")]
    if not values:
        raise InputError("rates must hold at least one item")
    if isinstance(system, (list, tuple)):
        raise InputError("system_life takes 'series', 'parallel' or {'fail': k}, and no cut sets")
    rule = read_system(system, list(map(str, range(len(values))))).rule
    needed = failures_needed(str(rule), len(values))
    if needed * len(values) > _MOST_STATES:
        raise InputError(
            f"the number of items times the failures needed may be at most {_MOST_STATES:,}"
        )
    if not 1e-100 <= min(values) <= max(values) <= 1e100:
        raise InputError("the rates must lie from 1e-100 to 1e100")
    # The trapezoidal rule in ln t converges exponentially, whatever the spread of the rates.
    times = np.exp(np.arange(-math.log(sum(values)) - 32, math.log(60 / min(values)), _STEP))
    mean = float((_states(values, needed, times)[0] * times).sum() * _STEP)
    pf = rate = None
    if age is not None:
        at_age = _states(values, needed, np.array([positive(age, "age")]))
        alive, pf, density = (float(part[0]) for part in at_age)
        if alive < 1e-200:
            raise InputError(f"the system can't reach the age {age:g}; its mean life is {mean:g}")
        rate = density / alive
    return SystemLifeResult({"mean": mean, "pf": pf, "rate": rate, "warnings": ()})


def _states(rates: list[float], needed: int, times: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the system's survival, failure and density, each as a sum of positive terms."""
    # Row j: the probability of exactly j failures, and that times the summed rate of the rest.
    exactly = np.zeros((needed, len(times)))
    exactly[0] = 1
    flow = np.zeros_like(exactly)
    failed = np.zeros(len(times))
    for rate in rates:
        works, broken = np.exp(-rate * times), -np.expm1(-rate * times)
        failed += exactly[-1] * broken
        moved_flow, moved = flow[:-1] * broken, exactly[:-1] * broken
        flow = (flow + rate * exactly) * works
        exactly *= works
        flow[1:] += moved_flow
        exactly[1:] += moved
    return exactly.sum(axis=0), np.minimum(failed, 1), flow[-1]
