"""Design: how big, with which factors, and for how long."""

from ._calibrate import calibrate
from ._convert import convert
from ._extremes import extreme_functions, extreme_values, importance_factor
from ._fractiles import fractile, fractile_curve
from ._partial_factors import partial_factors
from ._safety_factors import (
    central_factor,
    compose_factor,
    judgment_factor,
    safety_factor,
    split_factor,
)

__all__ = [
    "calibrate",
    "central_factor",
    "compose_factor",
    "convert",
    "extreme_functions",
    "extreme_values",
    "fractile",
    "fractile_curve",
    "importance_factor",
    "judgment_factor",
    "partial_factors",
    "safety_factor",
    "split_factor",
]
