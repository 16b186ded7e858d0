"""The families and wrappers."""

from ..listed import Discrete, Empirical, Mixture
from .bounded import Beta, Binomial, Exponential, Gamma, Poisson, Rayleigh, Triangular, Uniform
from .extremes import GEV, Frechet, Gumbel, GumbelMin, Pareto, Weibull
from .normal import LogNormal, LogNormal3, LogStudentT, Normal, StudentT
from .wrappers import Intermittent, Maximum, Minimum, Truncated

__all__ = [
    "GEV",
    "Beta",
    "Binomial",
    "Discrete",
    "Empirical",
    "Exponential",
    "Frechet",
    "Gamma",
    "Gumbel",
    "GumbelMin",
    "Intermittent",
    "LogNormal",
    "LogNormal3",
    "LogStudentT",
    "Maximum",
    "Minimum",
    "Mixture",
    "Normal",
    "Pareto",
    "Poisson",
    "Rayleigh",
    "StudentT",
    "Triangular",
    "Truncated",
    "Uniform",
    "Weibull",
]

STANDARD = Normal(mean=0, std=1)
