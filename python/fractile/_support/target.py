"""The target of a design, given as a probability or as an index."""

from __future__ import annotations

import math

from .checks import finite
from .errors import InputError

# Beyond this index the probability is no normal floating-point number.
LARGEST_BETA = 37.5


def pf_of(beta: float) -> float:
    """Return Φ(-beta)."""
    return math.erfc(beta / math.sqrt(2)) / 2


def beta_of(pf: float) -> float:
    """Return -Φ⁻¹(pf), which is infinite at 0 and 1."""
    from statistics import NormalDist

    if 0 < pf < 1:
        return 0.0 - NormalDist().inv_cdf(pf)
    return math.inf if pf <= 0 else -math.inf if pf >= 1 else math.nan


def target_beta(pf: object, beta: object) -> float:
    """Return the index asked for by exactly one of the two options; the other is None."""
    if (pf is None) == (beta is None):
        both = "" if pf is None else ", not both"
        raise InputError(f"give the target as pf or as beta{both}")
    if pf is None:
        index = finite(beta, "the target beta")
    else:
        probability = finite(pf, "the target pf")
        if not 0 < probability < 1:
            hint = "; give a reliability index as beta" if probability > 1 else ""
            raise InputError(
                f"the target pf must be above 0 and below 1, not {probability:g}{hint}"
            )
        index = beta_of(probability)
    if not -8 <= index <= LARGEST_BETA:
        raise InputError(
            f"the target must be an index from -8 to {LARGEST_BETA}, not {index:g}; "
            "beyond these, pf can't be told from 1 or 0"
        )
    return index
