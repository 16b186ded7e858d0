"""The other families, which all have a least value.

Each family's ``__init__`` only declares its keywords; see `signatures`.
"""

from __future__ import annotations

from ..base import Distribution


class Gamma(Distribution, family="gamma"):
    """The gamma distribution; with ``skew``, Pearson's type III.

    Give ``mean`` with ``std`` or ``cov``, and either a positive ``skew`` or the bound ``lower``
    (default 0); or ``shape``, ``scale`` or ``rate``, and ``loc`` (default 0).

    Args:
        mean: The mean.
        std: The standard deviation.
        cov: The coefficient of variation, in place of ``std``.
        skew: The coefficient of skewness, above 0. The bound moves to fit it.
        shape: The shape.
        scale: The scale.
        rate: One over the scale.
        lower: The lower bound, by default 0.
        loc: Another name for ``lower``, which does not go with ``mean``.
        characteristic: A fractile, such as a code's characteristic value, in place of ``mean``.
        p: The probability below ``characteristic``.

    Example:
        >>> load = fr.Gamma(shape=4, scale=0.5)
        >>> round(load.mean, 3), round(load.std, 3)
        (2.0, 1.0)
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
        rate: float | str = ...,
        lower: float | str = ...,
        loc: float | str = ...,
        characteristic: float | str = ...,
        p: float | str = ...,
    ) -> None: ...


class Beta(Distribution, family="beta"):
    """The beta distribution between ``lower`` and ``upper`` (default 0 and 1).

    Give ``mean`` with ``std`` or ``cov``; or the shapes ``a`` and ``b``, also called ``alpha``
    and ``beta``.

    Args:
        mean: The mean.
        std: The standard deviation.
        cov: The coefficient of variation, in place of ``std``.
        a: The shape at the lower end.
        b: The shape at the upper end.
        alpha: Another name for ``a``.
        beta: Another name for ``b``.
        lower: The lower bound, by default 0.
        upper: The upper bound, by default 1.
        characteristic: A fractile, such as a code's characteristic value, in place of ``mean``.
        p: The probability below ``characteristic``.

    Example:
        >>> round(fr.Beta(a=2, b=3, lower=20, upper=70).mean, 3)
        40.0
    """

    def __init__(
        self,
        *,
        mean: float | str = ...,
        std: float | str = ...,
        cov: float | str = ...,
        a: float | str = ...,
        b: float | str = ...,
        alpha: float | str = ...,
        beta: float | str = ...,
        lower: float | str = ...,
        upper: float | str = ...,
        characteristic: float | str = ...,
        p: float | str = ...,
    ) -> None: ...


class Uniform(Distribution, family="uniform"):
    """The uniform distribution.

    Give ``lower`` and ``upper``; or ``mean`` with ``std`` or ``cov``.

    Args:
        lower: The lower bound.
        upper: The upper bound.
        mean: The mean.
        std: The standard deviation.
        cov: The coefficient of variation, in place of ``std``.
        characteristic: A fractile, such as a code's characteristic value, in place of ``mean``.
        p: The probability below ``characteristic``.

    Example:
        >>> round(fr.Uniform(lower=2, upper=6).cdf(5), 3)
        0.75
    """

    def __init__(
        self,
        *,
        lower: float | str = ...,
        upper: float | str = ...,
        mean: float | str = ...,
        std: float | str = ...,
        cov: float | str = ...,
        characteristic: float | str = ...,
        p: float | str = ...,
    ) -> None: ...


class Exponential(Distribution, family="exponential"):
    """The exponential distribution: 1 - F = exp(-rate (x - loc)).

    Give ``rate`` or its reciprocal ``scale``, and ``loc`` (default 0); or ``mean`` and the
    bound ``lower`` (default 0); or ``mean`` with ``std`` or ``cov``, which puts the bound at
    mean - std.

    Args:
        mean: The mean.
        std: The standard deviation.
        cov: The coefficient of variation, in place of ``std``.
        rate: One over the scale.
        scale: The scale.
        lower: The lower bound, by default 0.
        loc: Another name for ``lower``, which does not go with ``mean``.
        characteristic: A fractile, such as a code's characteristic value, in place of ``mean``.
        p: The probability below ``characteristic``.

    Example:
        >>> round(fr.Exponential(mean=2).sf(6), 4)  # exp(-3)
        0.0498
    """

    def __init__(
        self,
        *,
        mean: float | str = ...,
        std: float | str = ...,
        cov: float | str = ...,
        rate: float | str = ...,
        scale: float | str = ...,
        lower: float | str = ...,
        loc: float | str = ...,
        characteristic: float | str = ...,
        p: float | str = ...,
    ) -> None: ...


class Rayleigh(Distribution, family="rayleigh"):
    """The Rayleigh distribution: 1 - F = exp(-((x - loc)/scale)^2 / 2).

    Give ``scale`` and ``loc`` (default 0); or ``mean`` and the bound ``lower`` (default 0); or
    ``mean`` with ``std`` or ``cov``, which moves the bound to fit.

    Args:
        mean: The mean.
        std: The standard deviation.
        cov: The coefficient of variation, in place of ``std``.
        scale: The scale.
        lower: The lower bound, by default 0.
        loc: Another name for ``lower``, which does not go with ``mean``.
        characteristic: A fractile, such as a code's characteristic value, in place of ``mean``.
        p: The probability below ``characteristic``.

    Example:
        >>> round(fr.Rayleigh(scale=1).sf(2), 4)  # exp(-2)
        0.1353
    """

    def __init__(
        self,
        *,
        mean: float | str = ...,
        std: float | str = ...,
        cov: float | str = ...,
        scale: float | str = ...,
        lower: float | str = ...,
        loc: float | str = ...,
        characteristic: float | str = ...,
        p: float | str = ...,
    ) -> None: ...


class Triangular(Distribution, family="triangular"):
    """The triangular distribution.

    Give ``lower``, ``mode`` and ``upper``; or ``mean``, ``std`` or ``cov``, and ``skew``
    (default 0).

    Args:
        lower: The lower bound.
        mode: The likeliest value.
        upper: The upper bound.
        mean: The mean.
        std: The standard deviation.
        cov: The coefficient of variation, in place of ``std``.
        skew: The coefficient of skewness, within ±0.565685, by default 0.
        characteristic: A fractile, such as a code's characteristic value, in place of ``mean``.
        p: The probability below ``characteristic``.

    Example:
        >>> round(fr.Triangular(lower=1, mode=2, upper=6).mean, 3)
        3.0
    """

    def __init__(
        self,
        *,
        lower: float | str = ...,
        mode: float | str = ...,
        upper: float | str = ...,
        mean: float | str = ...,
        std: float | str = ...,
        cov: float | str = ...,
        skew: float | str = ...,
        characteristic: float | str = ...,
        p: float | str = ...,
    ) -> None: ...


class Poisson(Distribution, family="poisson"):
    """The count of events that come independently, at a steady rate. Give its ``mean``.

    Args:
        mean: The mean count.

    Example:
        >>> round(fr.Poisson(mean=2).pmf(0), 4)  # exp(-2)
        0.1353
    """

    def __init__(self, *, mean: float | str = ...) -> None: ...


class Binomial(Distribution, family="binomial"):
    """The count of events in ``n`` independent trials, each with the probability ``p``.

    Args:
        n: The number of trials.
        p: The probability of the event in one trial.

    Example:
        >>> round(fr.Binomial(n=4, p=0.5).pmf(2), 4)
        0.375
    """

    def __init__(self, *, n: float | str = ..., p: float | str = ...) -> None: ...
