"""Synthetic problems whose probabilities have closed forms or are integrals in one variable."""

from . import failure_regions, variables
from .case import Family


def generated_cases(*, least_pf=0.0, seed=0):
    """Synthetic cases. Another `seed` turns and scales them anew.

    A `least_pf` of up to 0.005 moves the thresholds of the rarer ones to that probability, where
    plain sampling can check their closed forms.
    """
    family = Family(least_pf, seed)
    for kind in failure_regions.KINDS + variables.KINDS:
        kind(family)
    return family.cases
