"""Plots of results. Each draws on the Matplotlib axes ``ax``, or on new ones, and returns them."""

try:
    import matplotlib as _matplotlib  # noqa: F401
except ImportError as error:
    raise ImportError(
        "plots need Matplotlib: pip install matplotlib, or fractile's extra 'plot'"
    ) from error

from ._curves import contour, fractile_curve, probability_paper
from ._design_point import design_point
from ._estimates import convergence, histogram, importance
from ._existing import fragility, lifetime, update
from ._limit_state import limit_state
from ._maxima import return_values, trend
from ._sweeps import sweep

__all__ = [
    "contour",
    "convergence",
    "design_point",
    "fractile_curve",
    "fragility",
    "histogram",
    "importance",
    "lifetime",
    "limit_state",
    "probability_paper",
    "return_values",
    "sweep",
    "trend",
    "update",
]
