"""Design: how big, with which factors, and for how long.

Most functions take a `Problem`, and a target as ``pf`` or as ``beta``:

    >>> import fractile as fr
    >>> R, S = fr.Normal(mean="size", std=4), fr.Normal(mean=30, std=3)
    >>> tie = fr.Problem("R - S", {"R": R, "S": S}, parameters={"size": 40})
    >>> round(fr.design.proportion(tie, "size", beta=4, seed=1).value)
    50

Sizing:
    proportion, optimize    one size that meets a target; the cheapest of several

Targets and design values:
    convert                 between pf, beta and return periods, and between periods
    fractile, fractile_curve, contour
                            rare values of a load effect, or of the environment
    extreme_functions, extreme_values, importance_factor
                            checks with the target split between resistance and load

Safety factors:
    partial_factors, calibrate
                            the factors of one member; those of a code
    central_factor, safety_factor, judgment_factor, split_factor, compose_factor
                            a single factor, and its parts

Load combinations:
    combinations, analyze_combinations, turkstra, combination_factor

Service life and existing structures:
    lifetime, system_life   the risk year by year; the mean life of several items
    update, Measurement, Inspection
                            what evidence proves
    plan_inspections, best_proof_load
                            when to inspect; how hard to test
    fragility               pf against the level of a load
"""

from ._calibrate import calibrate
from ._combinations import combination_factor, combinations
from ._contour import contour
from ._convert import convert
from ._evidence import update
from ._extremes import extreme_functions, extreme_values, importance_factor
from ._fractiles import fractile, fractile_curve
from ._fragility import fragility
from ._lifetime import lifetime
from ._load_cases import analyze_combinations, turkstra
from ._observations import Inspection, Measurement
from ._optimize import optimize
from ._partial_factors import partial_factors
from ._planning import plan_inspections
from ._proof_load import best_proof_load
from ._proportion import proportion
from ._safety_factors import (
    central_factor,
    compose_factor,
    judgment_factor,
    safety_factor,
    split_factor,
)
from ._system_life import system_life

__all__ = [
    "Inspection",
    "Measurement",
    "analyze_combinations",
    "best_proof_load",
    "calibrate",
    "central_factor",
    "combination_factor",
    "combinations",
    "compose_factor",
    "contour",
    "convert",
    "extreme_functions",
    "extreme_values",
    "fractile",
    "fractile_curve",
    "fragility",
    "importance_factor",
    "judgment_factor",
    "lifetime",
    "optimize",
    "partial_factors",
    "plan_inspections",
    "proportion",
    "safety_factor",
    "split_factor",
    "system_life",
    "turkstra",
    "update",
]
