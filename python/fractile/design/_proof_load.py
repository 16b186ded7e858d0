"""The proof load with the least expected cost, after Shinozuka."""

from __future__ import annotations

import math

import numpy as np

from .._distributions.base import Distribution
from .._distributions.conversion import as_distribution
from .._support.checks import Floats, finite, positive
from .._support.errors import InputError
from ..results import ProofLoadResult

# Standard space as far as floats hold its probabilities.
_REACH = 37.0


def best_proof_load(
    resistance: object, load: object, *, loss: float, test_cost: float = 0.0
) -> ProofLoadResult:
    """Find the proof load with the least expected cost, if any is better than no test.

    An item that breaks in the test is replaced by another, which is tested too.

    Args:
        resistance: The distribution of the resistance.
        load: The distribution of the greatest load in service, independent of the resistance.
        loss: The cost of losing an item in the test, over that of a failure in service.
        test_cost: The cost of each test itself, in the same unit.

    Returns:
        A `ProofLoadResult`, with the ``load``, or None if no test is best; ``pf`` after the test;
        the probability ``test_pf`` of breaking in it; and the expected ``cost``.

    Example:
        >>> R, S = fr.Exponential(mean=9), fr.Exponential(mean=1)
        >>> round(fr.design.best_proof_load(R, S, loss=0.09).load, 3)  # 0.9 ln(0.9 / loss)
        2.072
    """
    from scipy.optimize import brentq
    from scipy.special import ndtr

    strength, demand = as_distribution(resistance), as_distribution(load)
    loss = positive(loss, "loss")
    if finite(test_cost, "test_cost") < 0:
        raise InputError(f"test_cost must not be negative, not {test_cost:g}")
    edges = _edges(strength, demand)

    def level(u: float) -> float:
        return float(strength._numeric().from_standard(np.array([u]))[0])

    def failing(u: float) -> float:
        """Return P(m < R < S), for the proof load m at u."""
        nodes, weights = np.polynomial.legendre.leggauss(10)
        cuts = np.append(u, edges[edges > u])
        half = np.diff(cuts)[:, None] / 2
        points = (cuts[:-1, None] + half * (1 + nodes)).ravel()
        exceeded = demand.sf(strength._numeric().from_standard(points))
        density = np.exp(-(points**2) / 2) / math.sqrt(2 * math.pi)
        return float(((half * weights).ravel() * density * exceeded).sum())

    def gain(u: float) -> float:
        # The cost's slope has the sign of loss + test_cost - P(m < S < R), which only rises
        # with m. So its one root is the global minimum.
        return demand.sf(level(u)) * float(ndtr(-u)) - failing(u) - loss - test_cost

    prior = min(failing(-_REACH), 1.0)
    best = {"load": None, "pf": prior, "test_pf": 0.0, "cost": prior}
    if gain(-_REACH) > 0 > gain(_REACH):
        u = brentq(gain, -_REACH, _REACH, xtol=1e-12, maxiter=500)
        broken, passed = float(ndtr(u)), float(ndtr(-u))
        pf = failing(u) / passed
        cost = (loss * broken + test_cost) / passed + pf
        if cost < prior * (1 - 1e-9):
            best = {"load": level(u), "pf": pf, "test_pf": broken, "cost": cost}
    return ProofLoadResult({**best, "prior_pf": prior, "warnings": ()})


def _edges(strength: Distribution, demand: Distribution) -> Floats:
    """Return panels in the resistance's standard space, fine enough for both distributions."""
    grid = np.linspace(-_REACH, _REACH, 297)
    loads = demand._numeric().from_standard(grid)
    mapped = strength._numeric().apply("to_standard", loads)
    return np.union1d(grid, mapped[np.abs(mapped) < _REACH])
