"""What all distributions share: arguments, equality, and the functions on floats and arrays."""

from __future__ import annotations

import math
import numbers
import reprlib
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn, TypeAlias, cast, overload

import numpy as np

from .. import _core
from .._support.checks import Floats
from .._support.errors import CallError, InputError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    Many: TypeAlias = NDArray[Any] | Sequence[Any]
    Spec: TypeAlias = (
        _core.Distribution | tuple[str, list[tuple[str, float | str]], "Spec | list[Spec] | None"]
    )

MAX_DEPTH = 8
_UNBOUNDED = {("lower", -math.inf), ("upper", math.inf)}
# What arguments without names most likely stand for, where that is not the mean and deviation.
_USUAL_KEYS = {
    "uniform": ("lower", "upper"),
    "triangular": ("lower", "mode", "upper"),
    "lognormal3": ("mean", "std", "skew"),
    "gev": ("mean", "std", "skew"),
    "studentt": ("df", "loc", "scale"),
    "logstudentt": ("mu", "sigma", "df"),
    "beta": ("a", "b", "lower", "upper"),
    "rayleigh": ("scale", "loc"),
    "poisson": ("mean",),
    "binomial": ("n", "p"),
    "truncated": ("lower", "upper"),
    "maximum": ("n",),
    "minimum": ("n",),
    "intermittent": ("occurrence",),
}
# The families by their names in files.
FAMILIES: dict[str, type[Distribution]] = {}


class Distribution:
    """The distribution of one random variable. Immutable.

    Arguments are keywords: ``mean`` with ``std`` or ``cov``, or the family's own parameters.
    ``characteristic`` with ``p``, the probability below it, may stand for the mean.
    Any of them may be a formula of a problem's parameters; such a distribution has values only
    inside that problem.

    The functions take a float or an array and give the same back. NaN passes through.
    """

    __module__ = "fractile"
    __slots__ = ("_arguments", "_inner", "_native")

    _family: ClassVar[str] = ""
    _wraps: ClassVar[bool] = False
    _takes_lists: ClassVar[bool] = False
    _arguments: dict[str, float | str]
    _inner: Distribution | None
    _native: _core.Distribution | None

    def __init_subclass__(cls, family: str = "") -> None:
        if family:
            cls._family, cls.__module__, FAMILIES[family] = family, "fractile", cls

    def __init__(self, /, *unnamed: NoReturn, **arguments: float | str) -> None:
        if unnamed:
            raise self._unnamed(unnamed, arguments)
        self._define(arguments, None)

    def _unnamed(self, values: Sequence[object], named: Mapping[str, object]) -> CallError:
        """Return the error for arguments without names, with the likeliest call."""
        usual = _USUAL_KEYS.get(self._family, ("mean", "std"))
        keys = [key for key in usual if key not in named]
        meant = {**dict(zip(keys, values, strict=False)), **named}
        parts = ["dist"] * self._wraps + [f"{key}={reprlib.repr(x)}" for key, x in meant.items()]
        if len(usual) == 3:
            # These families need all three.
            parts += [f"{key}=..." for key in keys[len(values) :]]
        name = type(self).__name__
        return CallError(
            f"{name} takes its arguments by name, as in {name}({', '.join(parts)}); "
            f"help(fractile.{name}) lists the other names"
        )

    def _define(self, given: Mapping[str, object], inner: Distribution | None) -> None:
        family = self._family
        if not family:
            raise InputError("choose a family, such as Normal, or use Distribution.from_dict")
        _core.Distribution.check_keys(family, list(given))
        if inner is not None and inner._depth() >= MAX_DEPTH:
            raise InputError(f"wrappers nest at most {MAX_DEPTH} deep")
        arguments = {key: read_argument(family, key, value) for key, value in given.items()}
        # An infinite bound is no bound, and JSON could not hold it.
        arguments = dict(i for i in arguments.items() if i not in _UNBOUNDED) or arguments
        numeric = [(key, value) for key, value in arguments.items() if isinstance(value, float)]
        native = None
        if len(numeric) == len(arguments) and (inner is None or inner._native is not None):
            native = _core.Distribution(family, numeric, None if inner is None else inner._native)
        self._assign(_arguments=arguments, _inner=inner, _native=native)

    def _assign(self, **slots: object) -> None:
        for name, value in slots.items():
            object.__setattr__(self, name, value)

    def _parts(self) -> tuple[Distribution, ...]:
        """The distribution inside a wrapper, or the components of a mixture."""
        return () if self._inner is None else (self._inner,)

    def _depth(self) -> int:
        return max((part._depth() + 1 for part in self._parts()), default=0)

    @classmethod
    def _from_lists(cls, arguments: dict[str, Any], depth: int) -> Distribution:
        """Read the file form of a family that takes lists."""
        if "of" in arguments:
            raise InputError(f"{cls._family} wraps no other distribution; remove 'of'")
        return cls(**arguments)

    def _spec(self) -> Spec:
        """The native distribution, or what it takes to build one once the parameters are known."""
        if self._native is not None:
            return self._native
        inner = None if self._inner is None else self._inner._spec()
        return self._family, list(self._arguments.items()), inner

    def _numeric(self) -> _core.Distribution:
        if self._native is None:
            raise InputError(
                f"{self!r} has a formula among its arguments, so it has values only inside a "
                "Problem; give numbers to use it on its own"
            )
        return self._native

    @staticmethod
    def from_dict(mapping: Mapping[str, Any]) -> Distribution:
        """Read the form used in files, such as ``{"distribution": "normal", "mean": 0, "std": 1}``.

        A wrapper has the distribution it wraps under ``"of"``.
        """

        return from_mapping(mapping)

    def to_dict(self) -> dict[str, Any]:
        """Return the form used in files, which is strict JSON."""
        if self._inner is None:
            return {"distribution": self._family, **self._arguments}
        if _UNBOUNDED.issuperset(self._arguments.items()):
            return self._inner.to_dict()
        return {"distribution": self._family, "of": self._inner.to_dict(), **self._arguments}

    @property
    def mean(self) -> float:
        """The mean; infinite or NaN if there is none."""
        return self._numeric().moments()[0]

    @property
    def std(self) -> float:
        """The standard deviation; infinite or NaN if there is none."""
        return self._numeric().moments()[1]

    @property
    def skew(self) -> float:
        """The coefficient of skewness; infinite or NaN if there is none."""
        return self._numeric().moments()[2]

    @property
    def characteristic(self) -> float | str | None:
        """The characteristic value as it was stated, or None. A wrapper has that of its inside."""
        return self._innermost()._arguments.get("characteristic")

    @property
    def p(self) -> float | str | None:
        """The argument ``p``, or None: the probability below the characteristic value."""
        return self._innermost()._arguments.get("p")

    def _innermost(self) -> Distribution:
        return self if self._inner is None else self._inner._innermost()

    @property
    def support(self) -> tuple[float, float]:
        """The least and the greatest value, which may be infinite."""
        return self._numeric().support()

    @overload
    def pdf(self, x: float) -> float: ...
    @overload
    def pdf(self, x: Many) -> Floats: ...
    def pdf(self, x: ArrayLike) -> float | Floats:
        """Return the density, without the values that have a probability of their own."""
        return self._apply("pdf", x)

    @overload
    def pmf(self, x: float) -> float: ...
    @overload
    def pmf(self, x: Many) -> Floats: ...
    def pmf(self, x: ArrayLike) -> float | Floats:
        """Return P(X = x), which is zero for a continuous variable."""
        return self._apply("pmf", x)

    @overload
    def cdf(self, x: float) -> float: ...
    @overload
    def cdf(self, x: Many) -> Floats: ...
    def cdf(self, x: ArrayLike) -> float | Floats:
        """Return P(X <= x)."""
        return self._apply("cdf", x)

    @overload
    def sf(self, x: float) -> float: ...
    @overload
    def sf(self, x: Many) -> Floats: ...
    def sf(self, x: ArrayLike) -> float | Floats:
        """Return P(X > x), accurate where ``cdf`` rounds to 1."""
        return self._apply("sf", x)

    @overload
    def logcdf(self, x: float) -> float: ...
    @overload
    def logcdf(self, x: Many) -> Floats: ...
    def logcdf(self, x: ArrayLike) -> float | Floats:
        """Return ln P(X <= x), also where the probability underflows."""
        return self._apply("logcdf", x)

    @overload
    def logsf(self, x: float) -> float: ...
    @overload
    def logsf(self, x: Many) -> Floats: ...
    def logsf(self, x: ArrayLike) -> float | Floats:
        """Return ln P(X > x), also where the probability underflows."""
        return self._apply("logsf", x)

    @overload
    def hazard(self, x: float) -> float: ...
    @overload
    def hazard(self, x: Many) -> Floats: ...
    def hazard(self, x: ArrayLike) -> float | Floats:
        """Return the density over the survival function."""
        return self._apply("hazard", x)

    @overload
    def ppf(self, p: float) -> float: ...
    @overload
    def ppf(self, p: Many) -> Floats: ...
    def ppf(self, p: ArrayLike) -> float | Floats:
        """Return the fractile with probability ``p`` below it."""
        return self._apply("ppf", p)

    @overload
    def isf(self, p: float) -> float: ...
    @overload
    def isf(self, p: Many) -> Floats: ...
    def isf(self, p: ArrayLike) -> float | Floats:
        """Return the fractile with probability ``p`` above it."""
        return self._apply("isf", p)

    def sample(
        self, size: int | tuple[int, ...], seed: int | np.random.Generator | None = None
    ) -> Floats:
        """Return an array of independent draws. The same seed gives the same draws."""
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

    def _key(self) -> object:
        return self._family, frozenset(self._arguments.items()), self._inner

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Distribution) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        parts = [] if self._inner is None else [repr(self._inner)]
        parts += [f"{key}={value!r}".removesuffix(".0") for key, value in self._arguments.items()]
        return f"{type(self).__name__}({', '.join(parts)})"

    def __reduce__(self) -> tuple[Any, ...]:
        return restore, (type(self), self._arguments, self._inner)

    def __deepcopy__(self, memo: object) -> Distribution:
        return self

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a distribution cannot be changed; make a new one")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a distribution cannot be changed; make a new one")


def restore(
    kind: type[Distribution], arguments: Mapping[str, object], inner: Distribution | None
) -> Distribution:
    """Build a family or a wrapper from its parts."""
    distribution = object.__new__(kind)
    distribution._define(arguments, inner)
    return distribution


def read_argument(family: str, key: str, value: object) -> float | str:
    """Return a checked number, or a formula."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, str) and value.strip():
        return str(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(
            f"{family}: {key} must be a number or a formula, not {reprlib.repr(value)}"
        )
    try:
        number = float(value)
    except OverflowError:
        raise InputError(f"{family}: {key} is too large for a float") from None
    if not (math.isfinite(number) or (family == "truncated" and (key, number) in _UNBOUNDED)):
        raise InputError(f"{family}: {key} must be a finite number, not {number}")
    return number


def _floats(function: str, given: ArrayLike) -> Floats:
    try:
        values = np.asarray(given)
        if values.dtype.kind in "biuf" or all(isinstance(v, numbers.Real) for v in values.flat):
            return np.require(values, np.float64, "A")
    except (ValueError, OverflowError):
        pass
    raise InputError(f"{function} takes a number or an array of numbers, not {reprlib.repr(given)}")


def from_mapping(mapping: object, depth: int = 0) -> Distribution:
    """Read the file form of a distribution that lies inside ``depth`` wrappers."""
    if depth > MAX_DEPTH:
        raise InputError(f"wrappers nest at most {MAX_DEPTH} deep")
    if not isinstance(mapping, Mapping):
        raise InputError(f"expected a table with a 'distribution', not {reprlib.repr(mapping)}")
    arguments = {_printable(key): value for key, value in mapping.items()}
    if "distribution" not in arguments:
        raise InputError(
            f"the key 'distribution' must name the family, but the keys are "
            f"{reprlib.repr(list(arguments))}"
        )
    name, wrapped = arguments.pop("distribution"), arguments.pop("of", None)
    if not isinstance(name, str):
        raise InputError(
            f"'distribution' must be a name such as 'normal', not {reprlib.repr(name)}"
        )
    kind = FAMILIES[_core.Distribution.check_keys(_printable(name), list(arguments))]
    if kind._takes_lists:
        return kind._from_lists(arguments | ({"of": wrapped} if "of" in mapping else {}), depth)
    if not kind._wraps:
        if "of" in mapping:
            raise InputError(f"{kind._family} wraps no other distribution; remove 'of'")
        return restore(kind, arguments, None)
    if wrapped is None:
        raise InputError(f"{kind._family} needs the distribution it wraps under the key 'of'")
    inner = from_mapping(wrapped, depth + 1) if isinstance(wrapped, Mapping) else wrapped
    return cast("Callable[..., Distribution]", kind)(inner, **arguments)


def _printable(name: object) -> str:
    """JSON allows lone surrogates, which the native module could not take."""
    return str(name).encode(errors="backslashreplace").decode()
