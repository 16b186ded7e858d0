"""What all distributions share: arguments, moments, equality, and the form used in files."""

from __future__ import annotations

import math
import numbers
import reprlib
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn, TypeAlias, cast

import numpy as np

from .. import _core
from .._support.errors import CallError, InputError
from .functions import Functions
from .signatures import with_declared_keywords

if TYPE_CHECKING:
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


class Distribution(Functions):
    """The distribution of one random variable, and the base of all families. Immutable.

    Make one from a family, such as `Normal` or `Gumbel`. Arguments are keywords: ``mean`` with
    ``std`` or ``cov``, or the family's own parameters. ``characteristic`` with ``p``, the
    probability below it, may stand for the mean. Any of them may be a formula of a problem's
    parameters; such a distribution has values only inside that problem.

    The functions take a float or an array and give the same back. NaN passes through.

    Args:
        **arguments: Those of the family.

    Example:
        >>> load = fr.Normal(mean=30, cov=0.1)
        >>> round(load.std, 3), round(load.ppf(0.98), 2), round(load.sf(39), 5)
        (3.0, 36.16, 0.00135)
    """

    __module__ = "fractile"
    __slots__ = ("_arguments", "_inner", "_native")

    _family: ClassVar[str] = ""
    _wraps: ClassVar[bool] = False
    _takes_lists: ClassVar[bool] = False
    _arguments: dict[str, float | str]
    _inner: Distribution | None

    def __init_subclass__(cls, family: str = "") -> None:
        if family:
            cls._family, cls.__module__, FAMILIES[family] = family, "fractile", cls
            if "__init__" in vars(cls) and not cls._takes_lists:
                shown = with_declared_keywords(cls.__mro__[1].__init__, cls.__init__)  # type: ignore[misc]
                cls.__init__ = shown  # type: ignore[method-assign]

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

    @staticmethod
    def from_dict(mapping: Mapping[str, Any]) -> Distribution:
        """Read the form used in files.

        Args:
            mapping: The family's name under ``"distribution"``, and its arguments. A wrapper has
                the distribution it wraps under ``"of"``.

        Returns:
            The distribution.

        Example:
            >>> fr.Distribution.from_dict({"distribution": "normal", "mean": 30, "std": 3})
            Normal(mean=30, std=3)
        """

        return from_mapping(mapping)

    def to_dict(self) -> dict[str, Any]:
        """Return the form used in files, which is strict JSON.

        Returns:
            The family's name under ``"distribution"``, and the arguments as they were given.

        Example:
            >>> fr.Normal(mean=30, cov=0.1).to_dict()
            {'distribution': 'normal', 'mean': 30.0, 'cov': 0.1}
        """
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
