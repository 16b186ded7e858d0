"""The families of greatest and least values, and of peaks over a threshold.

Each family's ``__init__`` only declares its keywords; see `signatures`.
"""

from __future__ import annotations

from ..base import Distribution


class Gumbel(Distribution, family="gumbel"):
    """The Gumbel distribution of maxima: F = exp(-exp(-(x - loc)/scale)).

    Give ``mean`` with ``std`` or ``cov``; or ``loc`` and ``scale``.

    Args:
        mean: The mean.
        std: The standard deviation.
        cov: The coefficient of variation, in place of ``std``.
        loc: The mode, which is the likeliest value.
        scale: The scale.
        characteristic: A fractile, such as a code's characteristic value, in place of ``mean``.
        p: The probability below ``characteristic``.

    Example:
        >>> wind = fr.Gumbel(loc=20, scale=3)  # the greatest speed in a year
        >>> round(wind.isf(1 / 50), 1)
        31.7
    """

    def __init__(
        self,
        *,
        mean: float | str = ...,
        std: float | str = ...,
        cov: float | str = ...,
        loc: float | str = ...,
        scale: float | str = ...,
        characteristic: float | str = ...,
        p: float | str = ...,
    ) -> None: ...


class GumbelMin(Distribution, family="gumbelmin"):
    """The Gumbel distribution of minima: 1 - F = exp(-exp((x - loc)/scale)).

    Give ``mean`` with ``std`` or ``cov``; or ``loc`` and ``scale``.

    Args:
        mean: The mean.
        std: The standard deviation.
        cov: The coefficient of variation, in place of ``std``.
        loc: The mode, which is the likeliest value.
        scale: The scale.
        characteristic: A fractile, such as a code's characteristic value, in place of ``mean``.
        p: The probability below ``characteristic``.

    Example:
        >>> round(fr.GumbelMin(loc=-10, scale=3).ppf(1 / 50), 1)
        -21.7
    """

    def __init__(
        self,
        *,
        mean: float | str = ...,
        std: float | str = ...,
        cov: float | str = ...,
        loc: float | str = ...,
        scale: float | str = ...,
        characteristic: float | str = ...,
        p: float | str = ...,
    ) -> None: ...


class Frechet(Distribution, family="frechet"):
    """The Fréchet distribution of maxima: F = exp(-((x - loc)/scale)^-shape).

    Give ``mean`` with ``std`` or ``cov``, and either ``skew`` or the bound ``lower`` (default
    0); or ``shape``, ``scale`` and ``loc`` (default 0). Moments exist up to orders below
    ``shape``.

    Args:
        mean: The mean.
        std: The standard deviation.
        cov: The coefficient of variation, in place of ``std``.
        skew: The coefficient of skewness, above 1.13955. The bound moves to fit it.
        shape: The shape. A smaller one gives a heavier tail.
        scale: The scale.
        lower: The lower bound, by default 0.
        loc: Another name for ``lower``, which does not go with ``mean``.
        characteristic: A fractile, such as a code's characteristic value, in place of ``mean``.
        p: The probability below ``characteristic``.

    Example:
        >>> round(fr.Frechet(shape=4, scale=10).cdf(20), 4)  # exp(-1/16)
        0.9394
    """

    def __init__(
        self,
        *,
        mean: float | str = ...,
        std: float | str = ...,
        cov: float | str = ...,
        skew: float | str = ...,
        shape: float | str = ...,
        scale: float | str = ...,
        lower: float | str = ...,
        loc: float | str = ...,
        characteristic: float | str = ...,
        p: float | str = ...,
    ) -> None: ...


class Weibull(Distribution, family="weibull"):
    """The Weibull distribution of minima: 1 - F = exp(-((x - loc)/scale)^shape).

    Give ``mean`` with ``std`` or ``cov``, and either ``skew`` or the bound ``lower`` (default
    0); or ``shape``, ``scale`` and ``loc`` (default 0).

    Args:
        mean: The mean.
        std: The standard deviation.
        cov: The coefficient of variation, in place of ``std``.
        skew: The coefficient of skewness, above -1.13955. The bound moves to fit it.
        shape: The shape, or Weibull modulus.
        scale: The scale.
        lower: The lower bound, by default 0.
        loc: Another name for ``lower``, which does not go with ``mean``.
        characteristic: A fractile, such as a code's characteristic value, in place of ``mean``.
        p: The probability below ``characteristic``.

    Example:
        >>> round(fr.Weibull(shape=2, scale=10).sf(20), 4)  # exp(-4)
        0.0183
    """

    def __init__(
        self,
        *,
        mean: float | str = ...,
        std: float | str = ...,
        cov: float | str = ...,
        skew: float | str = ...,
        shape: float | str = ...,
        scale: float | str = ...,
        lower: float | str = ...,
        loc: float | str = ...,
        characteristic: float | str = ...,
        p: float | str = ...,
    ) -> None: ...


class GEV(Distribution, family="gev"):
    """The generalized extreme value distribution: F = exp(-(1 + shape z)^(-1/shape)).

    Give ``mean``, ``std`` or ``cov``, and ``skew``; or ``shape``, ``scale`` and ``loc``
    (default 0), with z = (x - loc)/scale. A positive shape gives a heavy upper tail, and a
    negative one an upper bound. SciPy's ``genextreme`` has the opposite sign.

    Args:
        mean: The mean.
        std: The standard deviation.
        cov: The coefficient of variation, in place of ``std``.
        skew: The coefficient of skewness.
        shape: The shape ξ. Zero gives the Gumbel distribution.
        scale: The scale.
        loc: The location, by default 0.
        characteristic: A fractile, such as a code's characteristic value, in place of ``mean``.
        p: The probability below ``characteristic``.

    Example:
        >>> round(fr.GEV(shape=-0.2, scale=3, loc=20).support[1], 1)
        35.0
    """

    def __init__(
        self,
        *,
        mean: float | str = ...,
        std: float | str = ...,
        cov: float | str = ...,
        skew: float | str = ...,
        shape: float | str = ...,
        scale: float | str = ...,
        loc: float | str = ...,
        characteristic: float | str = ...,
        p: float | str = ...,
    ) -> None: ...


class Pareto(Distribution, family="pareto"):
    """The generalized Pareto distribution: 1 - F = (1 + shape (x - loc)/scale)^(-1/shape).

    Give ``mean`` with ``std`` or ``cov``, and either ``skew`` or the threshold ``lower``
    (default 0); or ``shape``, ``scale`` and ``loc`` (default 0). A positive shape gives a heavy
    upper tail, and a negative one an upper bound, as in SciPy's ``genpareto``.

    Args:
        mean: The mean.
        std: The standard deviation.
        cov: The coefficient of variation, in place of ``std``.
        skew: The coefficient of skewness. The threshold moves to fit it.
        shape: The shape ξ. Zero gives the exponential distribution.
        scale: The scale.
        lower: The threshold, by default 0.
        loc: Another name for ``lower``, which does not go with ``mean``.
        characteristic: A fractile, such as a code's characteristic value, in place of ``mean``.
        p: The probability below ``characteristic``.

    Example:
        >>> round(fr.Pareto(shape=0.5, scale=1, loc=4).sf(6), 4)
        0.25
    """

    def __init__(
        self,
        *,
        mean: float | str = ...,
        std: float | str = ...,
        cov: float | str = ...,
        skew: float | str = ...,
        shape: float | str = ...,
        scale: float | str = ...,
        lower: float | str = ...,
        loc: float | str = ...,
        characteristic: float | str = ...,
        p: float | str = ...,
    ) -> None: ...
