"""Design: how big, with which factors, and for how long."""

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
