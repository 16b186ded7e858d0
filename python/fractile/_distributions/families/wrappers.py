"""The distributions that are made from another one.

Each family's ``__init__`` only declares its keywords; see `signatures`.
"""

from __future__ import annotations

from typing import NoReturn

from ..base import Distribution
from ..conversion import as_distribution


class _Wrapper(Distribution):
    _wraps = True

    def __init__(self, /, dist: object, *unnamed: NoReturn, **arguments: float | str) -> None:
        if unnamed:
            raise self._unnamed(unnamed, arguments)
        self._define(arguments, as_distribution(dist))


class Truncated(_Wrapper, family="truncated"):
    """A distribution on the condition that it lies from ``lower`` to ``upper``.

    Give one bound or both. The probability outside is spread over the rest in proportion.

    Args:
        dist: The distribution inside.
        lower: The least value that is kept.
        upper: The greatest value that is kept.

    Example:
        >>> bow = fr.Truncated(fr.Normal(mean=0, std=1), lower=0)
        >>> round(bow.mean, 4)  # √(2/π)
        0.7979
    """

    def __init__(
        self, dist: object, *, lower: float | str = ..., upper: float | str = ...
    ) -> None: ...


class Maximum(_Wrapper, family="maximum"):
    """The greatest of ``n`` independent draws: the CDF is F^n.

    Give a positive ``n``, which need not be whole.

    Args:
        dist: The distribution of one draw, such as a year's greatest load.
        n: The number of draws, such as the years of a design life.

    Example:
        >>> yearly = fr.Gumbel(characteristic=1, p=0.98, cov=0.5)
        >>> round(fr.Maximum(yearly, n=50).cdf(1), 3)  # 0.98 ** 50
        0.364
    """

    def __init__(self, dist: object, *, n: float | str = ...) -> None: ...


class Minimum(_Wrapper, family="minimum"):
    """The least of ``n`` independent draws: the survival function is (1 - F)^n.

    Give a positive ``n``, which need not be whole.

    Args:
        dist: The distribution of one draw, such as the strength of one link.
        n: The number of draws, such as the links of a chain.

    Example:
        >>> round(fr.Minimum(fr.Exponential(mean=10), n=5).mean, 3)
        2.0
    """

    def __init__(self, dist: object, *, n: float | str = ...) -> None: ...


class Intermittent(_Wrapper, family="intermittent"):
    """A load that is present with probability ``occurrence``, and zero otherwise.

    Give an ``occurrence`` above 0 and at most 1. ``pdf`` leaves out the probability at zero.

    Args:
        dist: The distribution of the load while it is present.
        occurrence: The probability that it is present.

    Example:
        >>> crane = fr.Intermittent(fr.Normal(mean=50, std=5), occurrence=0.1)
        >>> round(crane.pmf(0), 3), round(crane.mean, 3)
        (0.9, 5.0)
    """

    def __init__(self, dist: object, *, occurrence: float | str = ...) -> None: ...
