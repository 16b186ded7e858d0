"""Structural reliability."""

from ._analyses import form, hasofer_lind, moments, monte_carlo
from ._analyze import analyze, importance_sampling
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
from ._problem import Problem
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
    "form",
    "hasofer_lind",
    "importance_sampling",
    "load",
    "moments",
    "monte_carlo",
]
