"""The families and wrappers."""

from __future__ import annotations

from typing import TYPE_CHECKING, NoReturn

from .base import FAMILIES, Distribution
from .conversion import as_distribution
from .listed import Discrete as Discrete
from .listed import Empirical as Empirical
from .listed import Mixture as Mixture


class Normal(Distribution, family="normal"):
    """The normal distribution.

    Give ``mean`` with ``std`` or ``cov``; or ``mu`` and ``sigma``.
    """


class LogNormal(Distribution, family="lognormal"):
    """The log-normal distribution, above ``lower`` (default 0).

    Give ``mean`` with ``std`` or ``cov``, of the variable itself; or ``sigma``, the deviation
    of ln(X - lower), with its mean ``mu`` or with the ``median`` of X.
    """


class LogNormal3(Distribution, family="lognormal3"):
    """The three-parameter log-normal distribution.

    Give ``mean``, ``std`` or ``cov``, and ``skew``; or ``mu``, ``sigma`` and ``lower``. A
    positive skew bounds it below, a negative one above, and zero gives the normal.
    """


class Gumbel(Distribution, family="gumbel"):
    """The Gumbel distribution of maxima: F = exp(-exp(-(x - loc)/scale)).

    Give ``mean`` with ``std`` or ``cov``; or ``loc`` and ``scale``.
    """


class GumbelMin(Distribution, family="gumbelmin"):
    """The Gumbel distribution of minima: 1 - F = exp(-exp((x - loc)/scale)).

    Give ``mean`` with ``std`` or ``cov``; or ``loc`` and ``scale``.
    """


class Frechet(Distribution, family="frechet"):
    """The Fréchet distribution of maxima: F = exp(-((x - loc)/scale)^-shape).

    Give ``mean`` with ``std`` or ``cov``, and either ``skew`` or the bound ``lower`` (default
    0); or ``shape``, ``scale`` and ``loc`` (default 0). Moments exist up to orders below
    ``shape``.
    """


class Weibull(Distribution, family="weibull"):
    """The Weibull distribution of minima: 1 - F = exp(-((x - loc)/scale)^shape).

    Give ``mean`` with ``std`` or ``cov``, and either ``skew`` or the bound ``lower`` (default
    0); or ``shape``, ``scale`` and ``loc`` (default 0).
    """


class GEV(Distribution, family="gev"):
    """The generalized extreme value distribution: F = exp(-(1 + shape z)^(-1/shape)).

    Give ``mean``, ``std`` or ``cov``, and ``skew``; or ``shape``, ``scale`` and ``loc``
    (default 0), with z = (x - loc)/scale. A positive shape gives a heavy upper tail, and a
    negative one an upper bound. SciPy's ``genextreme`` has the opposite sign.
    """


class Gamma(Distribution, family="gamma"):
    """The gamma distribution; with ``skew``, Pearson's type III.

    Give ``mean`` with ``std`` or ``cov``, and either a positive ``skew`` or the bound ``lower``
    (default 0); or ``shape``, ``scale`` or ``rate``, and ``loc`` (default 0).
    """


class Beta(Distribution, family="beta"):
    """The beta distribution between ``lower`` and ``upper`` (default 0 and 1).

    Give ``mean`` with ``std`` or ``cov``; or the shapes ``a`` and ``b``, also called ``alpha``
    and ``beta``.
    """


class Uniform(Distribution, family="uniform"):
    """The uniform distribution.

    Give ``lower`` and ``upper``; or ``mean`` with ``std`` or ``cov``.
    """


class Exponential(Distribution, family="exponential"):
    """The exponential distribution: 1 - F = exp(-rate (x - loc)).

    Give ``rate`` or its reciprocal ``scale``, and ``loc`` (default 0); or ``mean`` and the
    bound ``lower`` (default 0); or ``mean`` with ``std`` or ``cov``, which puts the bound at
    mean - std.
    """


class Rayleigh(Distribution, family="rayleigh"):
    """The Rayleigh distribution: 1 - F = exp(-((x - loc)/scale)^2 / 2).

    Give ``scale`` and ``loc`` (default 0); or ``mean`` and the bound ``lower`` (default 0); or
    ``mean`` with ``std`` or ``cov``, which moves the bound to fit.
    """


class StudentT(Distribution, family="studentt"):
    """Student's t distribution with ``df`` degrees of freedom.

    Give ``df``, and either ``loc`` and ``scale`` (default 0 and 1), or ``mean`` with ``std`` or
    ``cov`` if ``df`` is above 2.
    """


class LogStudentT(Distribution, family="logstudentt"):
    """The variable whose logarithm is ``mu`` + ``sigma`` t, with Student's t.

    Give ``mu``, ``sigma`` and ``df``. It predicts a further value from a log-normal sample, and
    has no finite mean or deviation.
    """


class Triangular(Distribution, family="triangular"):
    """The triangular distribution.

    Give ``lower``, ``mode`` and ``upper``; or ``mean``, ``std`` or ``cov``, and ``skew``
    (default 0).
    """


class Pareto(Distribution, family="pareto"):
    """The generalized Pareto distribution: 1 - F = (1 + shape (x - loc)/scale)^(-1/shape).

    Give ``mean`` with ``std`` or ``cov``, and either ``skew`` or the threshold ``lower``
    (default 0); or ``shape``, ``scale`` and ``loc`` (default 0). A positive shape gives a heavy
    upper tail, and a negative one an upper bound, as in SciPy's ``genpareto``.
    """


class Poisson(Distribution, family="poisson"):
    """The count of events that come independently, at a steady rate. Give its ``mean``."""


class Binomial(Distribution, family="binomial"):
    """The count of events in ``n`` independent trials, each with the probability ``p``."""


class _Wrapper(Distribution):
    _wraps = True

    def __init__(self, /, dist: object, *unnamed: NoReturn, **arguments: float | str) -> None:
        if unnamed:
            raise self._unnamed(unnamed, arguments)
        self._define(arguments, as_distribution(dist))


class Truncated(_Wrapper, family="truncated"):
    """A distribution on the condition that it lies from ``lower`` to ``upper``.

    Give one bound or both. The probability outside is spread over the rest in proportion.
    """


class Maximum(_Wrapper, family="maximum"):
    """The greatest of ``n`` independent draws: the CDF is F^n.

    Give a positive ``n``, which need not be whole.
    """


class Minimum(_Wrapper, family="minimum"):
    """The least of ``n`` independent draws: the survival function is (1 - F)^n.

    Give a positive ``n``, which need not be whole.
    """


class Intermittent(_Wrapper, family="intermittent"):
    """A load that is present with probability ``occurrence``, and zero otherwise.

    Give an ``occurrence`` above 0 and at most 1. ``pdf`` leaves out the probability at zero.
    """


STANDARD = Normal(mean=0, std=1)

if not TYPE_CHECKING:
    __all__ = [kind.__name__ for kind in FAMILIES.values()]
