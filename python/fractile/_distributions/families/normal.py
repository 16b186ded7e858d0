"""The normal distribution, and the families that come from it.

Each family's ``__init__`` only declares its keywords; see `signatures`.
"""

from __future__ import annotations

from ..base import Distribution


class Normal(Distribution, family="normal"):
    """The normal distribution.

    Give ``mean`` with ``std`` or ``cov``; or ``mu`` and ``sigma``.

    Args:
        mean: The mean.
        std: The standard deviation.
        cov: The coefficient of variation, in place of ``std``.
        mu: The mean, when given with ``sigma``.
        sigma: The standard deviation, when given with ``mu``.
        characteristic: A fractile, such as a code's characteristic value, in place of ``mean``.
        p: The probability below ``characteristic``.

    Example:
        >>> weight = fr.Normal(mean=25, cov=0.04)
        >>> round(weight.std, 2), round(weight.ppf(0.95), 2)
        (1.0, 26.64)
    """

    def __init__(
        self,
        *,
        mean: float | str = ...,
        std: float | str = ...,
        cov: float | str = ...,
        mu: float | str = ...,
        sigma: float | str = ...,
        characteristic: float | str = ...,
        p: float | str = ...,
    ) -> None: ...


class LogNormal(Distribution, family="lognormal"):
    """The log-normal distribution, above ``lower`` (default 0).

    Give ``mean`` with ``std`` or ``cov``, of the variable itself; or ``sigma``, the deviation
    of ln(X - lower), with its mean ``mu`` or with the ``median`` of X.

    Args:
        mean: The mean.
        std: The standard deviation.
        cov: The coefficient of variation, in place of ``std``.
        mu: The mean of ln(X - lower).
        sigma: The standard deviation of ln(X - lower).
        median: The median of X, in place of ``mu``.
        lower: The lower bound, by default 0.
        loc: Another name for ``lower``, which does not go with ``mean``.
        characteristic: A fractile, such as a code's characteristic value, in place of ``mean``.
        p: The probability below ``characteristic``.

    Example:
        >>> round(fr.LogNormal(mean=30, cov=0.15).ppf(0.05), 1)
        23.2
        >>> round(fr.LogNormal(characteristic=355, p=0.05, cov=0.07).mean, 1)
        399.2
    """

    def __init__(
        self,
        *,
        mean: float | str = ...,
        std: float | str = ...,
        cov: float | str = ...,
        mu: float | str = ...,
        sigma: float | str = ...,
        median: float | str = ...,
        lower: float | str = ...,
        loc: float | str = ...,
        characteristic: float | str = ...,
        p: float | str = ...,
    ) -> None: ...


class LogNormal3(Distribution, family="lognormal3"):
    """The three-parameter log-normal distribution.

    Give ``mean``, ``std`` or ``cov``, and ``skew``; or ``mu``, ``sigma`` and ``lower``. A
    positive skew bounds it below, a negative one above, and zero gives the normal.

    Args:
        mean: The mean.
        std: The standard deviation.
        cov: The coefficient of variation, in place of ``std``.
        skew: The coefficient of skewness.
        mu: The mean of ln(X - lower).
        sigma: The standard deviation of ln(X - lower).
        lower: The lower bound that goes with ``mu`` and ``sigma``, by default 0.
        loc: Another name for ``lower``.
        characteristic: A fractile, such as a code's characteristic value, in place of ``mean``.
        p: The probability below ``characteristic``.

    Example:
        >>> round(fr.LogNormal3(mean=10, std=2, skew=4).support[0], 3)
        8.0
    """

    def __init__(
        self,
        *,
        mean: float | str = ...,
        std: float | str = ...,
        cov: float | str = ...,
        skew: float | str = ...,
        mu: float | str = ...,
        sigma: float | str = ...,
        lower: float | str = ...,
        loc: float | str = ...,
        characteristic: float | str = ...,
        p: float | str = ...,
    ) -> None: ...


class StudentT(Distribution, family="studentt"):
    """Student's t distribution with ``df`` degrees of freedom.

    Give ``df``, and either ``loc`` and ``scale`` (default 0 and 1), or ``mean`` with ``std`` or
    ``cov`` if ``df`` is above 2.

    Args:
        df: The degrees of freedom.
        loc: The centre, by default 0.
        scale: The scale, by default 1. It is less than the standard deviation.
        mean: The mean.
        std: The standard deviation.
        cov: The coefficient of variation, in place of ``std``.
        characteristic: A fractile, such as a code's characteristic value, in place of ``mean``.
        p: The probability below ``characteristic``.

    Example:
        >>> round(fr.StudentT(df=5).ppf(0.95), 3)
        2.015
    """

    def __init__(
        self,
        *,
        df: float | str = ...,
        loc: float | str = ...,
        scale: float | str = ...,
        mean: float | str = ...,
        std: float | str = ...,
        cov: float | str = ...,
        characteristic: float | str = ...,
        p: float | str = ...,
    ) -> None: ...


class LogStudentT(Distribution, family="logstudentt"):
    """The variable whose logarithm is ``mu`` + ``sigma`` t, with Student's t.

    Give ``mu``, ``sigma`` and ``df``. It predicts a further value from a log-normal sample, and
    has no finite mean or deviation.

    Args:
        mu: The centre of ln X.
        sigma: The scale of ln X.
        df: The degrees of freedom.

    Example:
        >>> round(fr.LogStudentT(mu=0, sigma=0.1, df=5).ppf(0.95), 3)  # exp(0.1 × 2.015)
        1.223
    """

    def __init__(
        self, *, mu: float | str = ..., sigma: float | str = ..., df: float | str = ...
    ) -> None: ...
