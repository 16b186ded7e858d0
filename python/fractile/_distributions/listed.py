"""The families whose arguments are lists."""

from __future__ import annotations

import reprlib
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from .. import _core
from .._support.checks import is_number
from .._support.errors import InputError
from .base import MAX_DEPTH, Distribution, from_mapping, read_argument
from .conversion import distribution

if TYPE_CHECKING:
    from .base import Spec

_Entries = tuple[float | str, ...]
# Each entry is a Python object on its way to the native module, and takes a microsecond.
_MOST_ENTRIES = 2_000_000
_SHOWN = 8


def _sequence(family: str, key: str, given: object) -> list[Any]:
    is_ordered = isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping | Set)
    if not (is_ordered and hasattr(given, "__len__")) or getattr(given, "ndim", 1) != 1:
        raise InputError(f"{family}: {key} must be a list, not {reprlib.repr(given)}")
    entries: Any = given
    if not 0 < len(entries) <= _MOST_ENTRIES:
        raise InputError(
            f"{family}: {key} must have from 1 to {_MOST_ENTRIES:,} entries, not {len(entries):,}"
        )
    return list(entries.tolist() if isinstance(entries, np.ndarray) else entries)


def _entries(family: str, key: str, given: object) -> _Entries:
    return tuple(
        read_argument(family, f"each of the {key}", x) for x in _sequence(family, key, given)
    )


def _shown(entries: Sequence[object]) -> str:
    texts = [repr(entry).removesuffix(".0") for entry in entries[:_SHOWN]]
    more = [f"... {len(entries):,} in all"] * (len(entries) > _SHOWN)
    return f"[{', '.join(texts + more)}]"


class _Listed(Distribution):
    __slots__ = ("_hash", "_lists")

    _takes_lists: ClassVar[bool] = True
    _lists: dict[str, _Entries]
    _hash: int

    def _list(self, **given: object) -> None:
        lists = {key: _entries(self._family, key, x) for key, x in given.items() if x is not None}
        _core.Distribution.check_keys(self._family, list(lists))
        self._assign(_lists=lists, _arguments={}, _inner=None, _native=None)
        self._assign(_hash=hash(self._key()))
        pairs = self._pairs()
        numeric = [(key, x) for key, x in pairs if isinstance(x, float)]
        if len(numeric) == len(pairs):
            self._assign(_native=self._build(numeric))

    def _pairs(self) -> list[tuple[str, float | str]]:
        return [(key, entry) for key, entries in self._lists.items() for entry in entries]

    def _build(self, pairs: list[tuple[str, float]]) -> _core.Distribution | None:
        return _core.Distribution(self._family, pairs)

    def _spec(self) -> Spec:
        return self._native or (self._family, self._pairs(), None)

    def to_dict(self) -> dict[str, Any]:
        """Return the form used in files, which is strict JSON.

        Returns:
            The family's name under ``"distribution"``, and its lists.

        Example:
            >>> fr.Discrete([1, 2]).to_dict()
            {'distribution': 'discrete', 'values': [1.0, 2.0]}
        """
        return {"distribution": self._family, **{key: list(x) for key, x in self._lists.items()}}

    def _key(self) -> object:
        return self._family, tuple(self._lists.items())

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        parts = (f"{key}={_shown(entries)}" for key, entries in self._lists.items())
        return f"{type(self).__name__}({', '.join(parts)})"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(self._lists.values())


class Discrete(_Listed, family="discrete"):
    """A variable that takes each of ``values`` with the matching one of ``probabilities``.

    The probabilities must sum to 1; without them all values are equally likely. Equal values are
    merged. Any entry may be a formula.

    Args:
        values: The values that it can take.
        probabilities: The probability of each.

    Example:
        >>> lorries = fr.Discrete([0, 1, 2], probabilities=[0.5, 0.3, 0.2])
        >>> round(lorries.mean, 3), round(lorries.cdf(1), 3)
        (0.7, 0.8)
    """

    def __init__(
        self, values: Iterable[float | str], probabilities: Iterable[float | str] | None = None
    ) -> None:
        self._list(values=values, probabilities=probabilities)


class Empirical(_Listed, family="empirical"):
    """A continuous variable that follows a sample of at least three different ``values``.

    The i-th of n sorted values has about (i - 1/2)/n below it. Beyond the data each tail is assumed
    to be exponential, with the mean excess of the outer sqrt(n) values. For positive data the lower
    tail is that of the logarithm, so the variable stays positive. Analyses warn when failure is
    likeliest out there. ``Discrete(values)`` draws the values themselves instead.

    Args:
        values: The sample, in any order.

    Example:
        >>> round(fr.Empirical([28, 31, 30, 29, 32]).cdf(30), 1)  # about (3 - 1/2) / 5
        0.5
    """

    def __init__(self, values: Iterable[float]) -> None:
        self._list(values=values)


class Mixture(_Listed, family="mixture"):
    """A variable that follows each of ``components`` with the probability in ``weights``.

    A component is a distribution, a number or a formula. The weights must sum to 1, and may be
    formulas. ``pdf`` leaves out the values that have a probability of their own; see ``pmf``.

    Args:
        components: Up to 256 distributions, numbers or formulas.
        weights: The probability of each component.

    Example:
        >>> flaw = fr.Mixture([0, fr.LogNormal(mean=2, cov=0.4)], weights=[0.9, 0.1])
        >>> round(flaw.pmf(0), 3), round(flaw.mean, 3)
        (0.9, 0.2)
    """

    __slots__ = ("_components",)

    _components: tuple[Distribution | float | str, ...]

    def __init__(self, components: Iterable[object], weights: Iterable[float | str]) -> None:
        parts = tuple(
            read_argument("mixture", f"component {number}", part)
            if is_number(part) or isinstance(part, str)
            else distribution(part, f"mixture: component {number}")
            for number, part in enumerate(_sequence("mixture", "components", components), 1)
        )
        self._assign(_components=parts)
        if self._depth() > MAX_DEPTH:
            raise InputError(f"wrappers nest at most {MAX_DEPTH} deep")
        count = len(_sequence("mixture", "weights", weights))
        if count != len(parts):
            raise InputError(
                f"mixture: there are {len(parts)} components but {count} weights; give one for each"
            )
        self._list(weights=weights)

    @classmethod
    def _from_lists(cls, arguments: dict[str, Any], depth: int) -> Distribution:
        parts = _sequence("mixture", "the components under the key 'of'", arguments.get("of"))
        read = [from_mapping(x, depth + 1) if isinstance(x, Mapping) else x for x in parts]
        return cls(read, arguments["weights"])

    def _parts(self) -> tuple[Distribution, ...]:
        return tuple(x if isinstance(x, Distribution) else Discrete([x]) for x in self._components)

    def _build(self, pairs: list[tuple[str, float]]) -> _core.Distribution | None:
        natives = [part._native for part in self._parts() if part._native is not None]
        if len(natives) < len(pairs):
            return None
        return _core.Distribution.mixture(natives, [weight for _, weight in pairs])

    def _spec(self) -> Spec:
        return self._native or ("mixture", self._pairs(), [part._spec() for part in self._parts()])

    def to_dict(self) -> dict[str, Any]:
        """Return the form used in files, which is strict JSON.

        Returns:
            The components under ``"of"``, and the ``"weights"``.

        Example:
            >>> fr.Mixture([0, 5], weights=[0.9, 0.1]).to_dict()
            {'distribution': 'mixture', 'of': [0.0, 5.0], 'weights': [0.9, 0.1]}
        """
        parts = [x.to_dict() if isinstance(x, Distribution) else x for x in self._components]
        return {"distribution": "mixture", "of": parts, **super().to_dict()}

    def _key(self) -> object:
        return super()._key(), self._components

    def __repr__(self) -> str:
        return f"Mixture({_shown(self._components)}, weights={_shown(self._lists['weights'])})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Mixture, (self._components, self._lists["weights"])
