"""The families and wrappers."""

from __future__ import annotations

from .base import Distribution
from .conversion import as_distribution

__all__ = [
    "GEV",
    "Beta",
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
    "Normal",
    "Pareto",
    "Rayleigh",
    "StudentT",
    "Triangular",
    "Truncated",
    "Uniform",
    "Weibull",
]


class Normal(Distribution):
    """The normal distribution.

    Give ``mean`` with ``std`` or ``cov``; or ``mu`` and ``sigma``.
    """

    __module__ = "fractile"
    __slots__ = ()
    _family = "normal"


class LogNormal(Distribution):
    """The log-normal distribution, above ``lower`` (default 0).

    Give ``mean`` with ``std`` or ``cov``, of the variable itself; or ``sigma``, the deviation
    of ln(X - lower), with its mean ``mu`` or with the ``median`` of X.
    """

    __module__ = "fractile"
    __slots__ = ()
    _family = "lognormal"


class LogNormal3(Distribution):
    """The three-parameter log-normal distribution.

    Give ``mean``, ``std`` or ``cov``, and ``skew``; or ``mu``, ``sigma`` and ``lower``. A
    positive skew bounds it below, a negative one above, and zero gives the normal.
    """

    __module__ = "fractile"
    __slots__ = ()
    _family = "lognormal3"


class Gumbel(Distribution):
    """The Gumbel distribution of maxima: F = exp(-exp(-(x - loc)/scale)).

    Give ``mean`` with ``std`` or ``cov``; or ``loc`` and ``scale``.
    """

    __module__ = "fractile"
    __slots__ = ()
    _family = "gumbel"


class GumbelMin(Distribution):
    """The Gumbel distribution of minima: 1 - F = exp(-exp((x - loc)/scale)).

    Give ``mean`` with ``std`` or ``cov``; or ``loc`` and ``scale``.
    """

    __module__ = "fractile"
    __slots__ = ()
    _family = "gumbelmin"


class Frechet(Distribution):
    """The Fréchet distribution of maxima: F = exp(-((x - loc)/scale)^-shape).

    Give ``mean`` with ``std`` or ``cov``, and either ``skew`` or the bound ``lower`` (default
    0); or ``shape``, ``scale`` and ``loc`` (default 0). Moments exist up to orders below
    ``shape``.
    """

    __module__ = "fractile"
    __slots__ = ()
    _family = "frechet"


class Weibull(Distribution):
    """The Weibull distribution of minima: 1 - F = exp(-((x - loc)/scale)^shape).

    Give ``mean`` with ``std`` or ``cov``, and either ``skew`` or the bound ``lower`` (default
    0); or ``shape``, ``scale`` and ``loc`` (default 0).
    """

    __module__ = "fractile"
    __slots__ = ()
    _family = "weibull"


class GEV(Distribution):
    """The generalized extreme value distribution: F = exp(-(1 + shape z)^(-1/shape)).

    Give ``mean``, ``std`` or ``cov``, and ``skew``; or ``shape``, ``scale`` and ``loc``
    (default 0), with z = (x - loc)/scale. A positive shape gives a heavy upper tail, and a
    negative one an upper bound. SciPy's ``genextreme`` has the opposite sign.
    """

    __module__ = "fractile"
    __slots__ = ()
    _family = "gev"


class Gamma(Distribution):
    """The gamma distribution; with ``skew``, Pearson's type III.

    Give ``mean`` with ``std`` or ``cov``, and either a positive ``skew`` or the bound ``lower``
    (default 0); or ``shape``, ``scale`` or ``rate``, and ``loc`` (default 0).
    """

    __module__ = "fractile"
    __slots__ = ()
    _family = "gamma"


class Beta(Distribution):
    """The beta distribution between ``lower`` and ``upper`` (default 0 and 1).

    Give ``mean`` with ``std`` or ``cov``; or the shapes ``a`` and ``b``, also called ``alpha``
    and ``beta``.
    """

    __module__ = "fractile"
    __slots__ = ()
    _family = "beta"


class Uniform(Distribution):
    """The uniform distribution.

    Give ``lower`` and ``upper``; or ``mean`` with ``std`` or ``cov``.
    """

    __module__ = "fractile"
    __slots__ = ()
    _family = "uniform"


class Exponential(Distribution):
    """The exponential distribution: 1 - F = exp(-rate (x - loc)).

    Give ``rate`` or its reciprocal ``scale``, and ``loc`` (default 0); or ``mean`` and the
    bound ``lower`` (default 0); or ``mean`` with ``std`` or ``cov``, which puts the bound at
    mean - std.
    """

    __module__ = "fractile"
    __slots__ = ()
    _family = "exponential"


class Rayleigh(Distribution):
    """The Rayleigh distribution: 1 - F = exp(-((x - loc)/scale)^2 / 2).

    Give ``scale`` and ``loc`` (default 0); or ``mean`` and the bound ``lower`` (default 0); or
    ``mean`` with ``std`` or ``cov``, which moves the bound to fit.
    """

    __module__ = "fractile"
    __slots__ = ()
    _family = "rayleigh"


class StudentT(Distribution):
    """Student's t distribution with ``df`` degrees of freedom.

    Give ``df``, and either ``loc`` and ``scale`` (default 0 and 1), or ``mean`` with ``std`` or
    ``cov`` if ``df`` is above 2.
    """

    __module__ = "fractile"
    __slots__ = ()
    _family = "studentt"


class LogStudentT(Distribution):
    """The variable whose logarithm is ``mu`` + ``sigma`` t, with Student's t.

    Give ``mu``, ``sigma`` and ``df``. It predicts a further value from a log-normal sample, and
    has no finite mean or deviation.
    """

    __module__ = "fractile"
    __slots__ = ()
    _family = "logstudentt"


class Triangular(Distribution):
    """The triangular distribution.

    Give ``lower``, ``mode`` and ``upper``; or ``mean``, ``std`` or ``cov``, and ``skew``
    (default 0).
    """

    __module__ = "fractile"
    __slots__ = ()
    _family = "triangular"


class Pareto(Distribution):
    """The generalized Pareto distribution: 1 - F = (1 + shape (x - loc)/scale)^(-1/shape).

    Give ``mean`` with ``std`` or ``cov``, and either ``skew`` or the threshold ``lower``
    (default 0); or ``shape``, ``scale`` and ``loc`` (default 0). A positive shape gives a heavy
    upper tail, and a negative one an upper bound, as in SciPy's ``genpareto``.
    """

    __module__ = "fractile"
    __slots__ = ()
    _family = "pareto"


class _Wrapper(Distribution):
    __slots__ = ()
    _wraps = True

    def __init__(self, /, dist: object, **arguments: float | str) -> None:
        self._define(arguments, as_distribution(dist))


class Truncated(_Wrapper):
    """A distribution on the condition that it lies from ``lower`` to ``upper``.

    Give one bound or both. The probability outside is spread over the rest in proportion.
    """

    __module__ = "fractile"
    __slots__ = ()
    _family = "truncated"


class Maximum(_Wrapper):
    """The greatest of ``n`` independent draws: the CDF is F^n.

    Give a positive ``n``, which need not be whole.
    """

    __module__ = "fractile"
    __slots__ = ()
    _family = "maximum"


class Minimum(_Wrapper):
    """The least of ``n`` independent draws: the survival function is (1 - F)^n.

    Give a positive ``n``, which need not be whole.
    """

    __module__ = "fractile"
    __slots__ = ()
    _family = "minimum"


class Intermittent(_Wrapper):
    """A load that is present with probability ``occurrence``, and zero otherwise.

    Give an ``occurrence`` above 0 and at most 1. ``pdf`` leaves out the probability at zero.
    """

    __module__ = "fractile"
    __slots__ = ()
    _family = "intermittent"


STANDARD = Normal(mean=0, std=1)
