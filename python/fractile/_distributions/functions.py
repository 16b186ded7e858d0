"""The density, probabilities, fractiles and draws of a distribution, on floats and arrays."""

from __future__ import annotations

import numbers
import reprlib
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, overload

import numpy as np

from .. import _core
from .._support.checks import Floats
from .._support.errors import InputError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    Many: TypeAlias = NDArray[Any] | Sequence[Any]


class Functions:
    """The functions that every `Distribution` has."""

    __slots__ = ()

    _native: _core.Distribution | None

    def _numeric(self) -> _core.Distribution:
        if self._native is None:
            raise InputError(
                f"{self!r} has a formula among its arguments, so it has values only inside a "
                "Problem; give numbers to use it on its own"
            )
        return self._native

    @overload
    def pdf(self, x: float) -> float: ...
    @overload
    def pdf(self, x: Many) -> Floats: ...
    def pdf(self, x: ArrayLike) -> float | Floats:
        """Return the density, without the values that have a probability of their own.

        Args:
            x: A value, or an array of them.

        Returns:
            The density, or an array of them with the shape of ``x``.

        Example:
            >>> round(fr.Normal(mean=30, std=3).pdf(30), 4)  # 1 / (3 √(2π))
            0.133
        """
        return self._apply("pdf", x)

    @overload
    def pmf(self, x: float) -> float: ...
    @overload
    def pmf(self, x: Many) -> Floats: ...
    def pmf(self, x: ArrayLike) -> float | Floats:
        """Return P(X = x), which is zero for a continuous variable.

        Args:
            x: A value, or an array of them.

        Returns:
            The probability, or an array of them with the shape of ``x``.

        Example:
            >>> fr.Binomial(n=2, p=0.5).pmf([0, 1, 1.5]).round(3).tolist()
            [0.25, 0.5, 0.0]
        """
        return self._apply("pmf", x)

    @overload
    def cdf(self, x: float) -> float: ...
    @overload
    def cdf(self, x: Many) -> Floats: ...
    def cdf(self, x: ArrayLike) -> float | Floats:
        """Return P(X <= x), the cumulative distribution function.

        Args:
            x: A value, or an array of them.

        Returns:
            The probability, or an array of them with the shape of ``x``.

        Example:
            >>> fr.Normal(mean=30, std=3).cdf([27, 30, 33]).round(4).tolist()
            [0.1587, 0.5, 0.8413]
        """
        return self._apply("cdf", x)

    @overload
    def sf(self, x: float) -> float: ...
    @overload
    def sf(self, x: Many) -> Floats: ...
    def sf(self, x: ArrayLike) -> float | Floats:
        """Return P(X > x), the survival function, accurate where ``cdf`` rounds to 1.

        Args:
            x: A value, or an array of them.

        Returns:
            The probability, or an array of them with the shape of ``x``.

        Example:
            >>> f"{fr.Normal(mean=30, std=3).sf(60):.3e}"
            '7.620e-24'
        """
        return self._apply("sf", x)

    @overload
    def logcdf(self, x: float) -> float: ...
    @overload
    def logcdf(self, x: Many) -> Floats: ...
    def logcdf(self, x: ArrayLike) -> float | Floats:
        """Return ln P(X <= x), also where the probability underflows.

        Args:
            x: A value, or an array of them.

        Returns:
            The logarithm, or an array of them with the shape of ``x``.

        Example:
            >>> round(fr.Gumbel(loc=0, scale=1).logcdf(-7), 1)  # -exp(7)
            -1096.6
        """
        return self._apply("logcdf", x)

    @overload
    def logsf(self, x: float) -> float: ...
    @overload
    def logsf(self, x: Many) -> Floats: ...
    def logsf(self, x: ArrayLike) -> float | Floats:
        """Return ln P(X > x), also where the probability underflows.

        Args:
            x: A value, or an array of them.

        Returns:
            The logarithm, or an array of them with the shape of ``x``.

        Example:
            >>> round(fr.Exponential(rate=1).logsf(1000), 1)
            -1000.0
        """
        return self._apply("logsf", x)

    @overload
    def hazard(self, x: float) -> float: ...
    @overload
    def hazard(self, x: Many) -> Floats: ...
    def hazard(self, x: ArrayLike) -> float | Floats:
        """Return the density over the survival function: for a life, the failure rate at age x.

        Args:
            x: A value, or an array of them.

        Returns:
            The rate, or an array of them with the shape of ``x``.

        Example:
            >>> round(fr.Weibull(shape=2, scale=10).hazard(5), 4)  # 2 × 5 / 10²
            0.1
        """
        return self._apply("hazard", x)

    @overload
    def ppf(self, p: float) -> float: ...
    @overload
    def ppf(self, p: Many) -> Floats: ...
    def ppf(self, p: ArrayLike) -> float | Floats:
        """Return the fractile with probability ``p`` below it, which inverts ``cdf``.

        Args:
            p: A probability from 0 to 1, or an array of them.

        Returns:
            The fractile, or an array of them with the shape of ``p``.

        Example:
            >>> round(fr.Normal(mean=30, std=3).ppf(0.05), 2)
            25.07
        """
        return self._apply("ppf", p)

    @overload
    def isf(self, p: float) -> float: ...
    @overload
    def isf(self, p: Many) -> Floats: ...
    def isf(self, p: ArrayLike) -> float | Floats:
        """Return the fractile with probability ``p`` above it, which inverts ``sf``.

        Args:
            p: A probability from 0 to 1, or an array of them.

        Returns:
            The fractile, or an array of them with the shape of ``p``.

        Example:
            >>> round(fr.Normal(mean=30, std=3).isf(0.05), 2)
            34.93
        """
        return self._apply("isf", p)

    def sample(
        self, size: int | tuple[int, ...], seed: int | np.random.Generator | None = None
    ) -> Floats:
        """Draw independent values at random.

        Args:
            size: How many, or the shape of the array.
            seed: A whole number, or a NumPy generator. The same number gives the same draws.

        Returns:
            An array of the draws.

        Example:
            >>> draws = fr.Normal(mean=30, std=3).sample(10_000, seed=1)
            >>> draws.shape, round(draws.mean())
            ((10000,), 30)
        """
        native = self._numeric()
        try:
            generator = np.random.default_rng(seed)
        except (TypeError, ValueError):
            raise InputError(
                f"seed must be a whole number from 0 or a Generator, not {reprlib.repr(seed)}"
            ) from None
        try:
            u = generator.standard_normal(size if isinstance(size, tuple | list) else (size,))
        except (TypeError, ValueError):
            raise InputError(
                f"size must be a whole number from 0 or a shape, not {reprlib.repr(size)}"
            ) from None
        return native.from_standard(u.ravel()).reshape(u.shape)

    def _apply(self, function: str, given: ArrayLike) -> float | Floats:
        self._numeric()
        values = _floats(function, given)
        if function in ("ppf", "isf") and (outside := values[(values < 0) | (values > 1)]).size:
            raise InputError(f"{function} takes probabilities from 0 to 1, not {outside[0]}")
        results = self._each(function, values.ravel())
        return results.reshape(values.shape) if values.ndim else float(results[0])

    def _each(self, function: str, values: Floats) -> Floats:
        return self._numeric().apply(function, values)


def _floats(function: str, given: ArrayLike) -> Floats:
    try:
        values = np.asarray(given)
        if values.dtype.kind in "biuf" or all(isinstance(v, numbers.Real) for v in values.flat):
            return np.require(values, np.float64, "A")
    except (ValueError, OverflowError):
        pass
    raise InputError(f"{function} takes a number or an array of numbers, not {reprlib.repr(given)}")
