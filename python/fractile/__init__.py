"""Structural reliability."""

import importlib as _importlib
import typing as _typing

from ._analyses import form, hasofer_lind, moments
from ._analyze import analyze
from ._distributions import (
    GEV,
    Beta,
    Distribution,
    Exponential,
    Frechet,
    Gamma,
    Gumbel,
    GumbelMin,
    Intermittent,
    LogNormal,
    LogNormal3,
    LogStudentT,
    Maximum,
    Minimum,
    Normal,
    Pareto,
    Rayleigh,
    StudentT,
    Triangular,
    Truncated,
    Uniform,
    Weibull,
)
from ._errors import ConvergenceError, FractileError, InputError
from ._files import load
from ._index_analyses import sensitivities, sorm, system
from ._problem import Problem
from ._samplers import (
    directional_sampling,
    importance_sampling,
    line_sampling,
    monte_carlo,
    subset_simulation,
)
from ._saved import load_result
from ._sweep import sweep
from ._version import __version__

__all__ = [
    "GEV",
    "Beta",
    "ConvergenceError",
    "Distribution",
    "Exponential",
    "FractileError",
    "Frechet",
    "Gamma",
    "Gumbel",
    "GumbelMin",
    "InputError",
    "Intermittent",
    "LogNormal",
    "LogNormal3",
    "LogStudentT",
    "Maximum",
    "Minimum",
    "Normal",
    "Pareto",
    "Problem",
    "Rayleigh",
    "StudentT",
    "Triangular",
    "Truncated",
    "Uniform",
    "Weibull",
    "__version__",
    "analyze",
    "data",
    "design",
    "directional_sampling",
    "external",
    "form",
    "hasofer_lind",
    "importance_sampling",
    "line_sampling",
    "load",
    "load_result",
    "moments",
    "monte_carlo",
    "sensitivities",
    "sorm",
    "subset_simulation",
    "sweep",
    "system",
]


# `plot` is not in __all__, so that `import *` works without Matplotlib.
if _typing.TYPE_CHECKING:
    from . import data, design, external
    from . import plot as plot
else:

    def __getattr__(name: str) -> object:
        # The subpackages load on first use, to keep `import fractile` quick.
        if name in ("data", "design", "external", "plot"):
            return _importlib.import_module(f".{name}", __name__)
        raise AttributeError(f"module 'fractile' has no attribute {name!r}")
