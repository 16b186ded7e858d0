"""Variables with many values: independent copies of a distribution, and random fields."""

from __future__ import annotations

import abc
import inspect
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from .. import _core
from .._support.checks import Floats, choice, finite, is_number, shown, whole
from .._support.errors import InputError
from .base import Distribution
from .conversion import distribution as checked_distribution
from .expansion import MOST_TERMS, Expansion, expand, gaussian, matern

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# An array's entries count among a problem's variables, of which there may be this many.
_MOST_ENTRIES = 20_000
# Finding the terms of a rough field then takes about 20 s and 700 MB.
_MOST_POINTS = 50_000
_KERNELS = ("exponential", "gaussian", "matern")
# Beyond this the kernel can't be told from a Gaussian one, and its terms overflow.
_MOST_SMOOTHNESS = 20


class ArrayVariable(abc.ABC):
    """What `Array` and `Field` share. Both are immutable."""

    distribution: Distribution
    """The distribution of each value."""
    size: int
    """The number of values."""
    # The keywords that it was made from, as plain values.
    _arguments: dict[str, Any]

    def to_dict(self) -> dict[str, Any]:
        """Return the form used in files.

        Returns:
            The distribution under ``"of"``, and the other arguments.

        Example:
            >>> fr.Array(fr.Poisson(mean=2), size=5).to_dict()
            {'distribution': 'array', 'of': {'distribution': 'poisson', 'mean': 2.0}, 'size': 5}
        """
        kind = type(self).__name__.lower()
        return {"distribution": kind, "of": self.distribution.to_dict(), **self._plain()}

    def _plain(self) -> dict[str, Any]:
        return {key: np.asarray(value).tolist() for key, value in self._arguments.items()}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ArrayVariable):
            return NotImplemented
        return (self.distribution, self._plain()) == (other.distribution, other._plain())

    def __hash__(self) -> int:
        return hash((self.distribution, self.size))

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(type(self), **self._plain()), (self.distribution,)

    def __deepcopy__(self, memo: object) -> ArrayVariable:
        return self

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a variable cannot be changed; make a new one")

    @abc.abstractmethod
    def __repr__(self) -> str: ...


class Array(ArrayVariable):
    """Independent copies of a distribution under one name. Formulas and functions get an array.

    Args:
        distribution: The distribution of each entry.
        size: The number of entries, up to 20,000.

    Example:
        >>> wires = fr.Array(fr.Normal(mean=10, std=1), size=16)
        >>> cable = fr.Problem("sum(R) - 148", {"R": wires})
        >>> round(fr.form(cable).beta, 3)  # (160 - 148) / √16
        3.0
    """

    __module__ = "fractile"

    def __init__(self, distribution: object, size: int) -> None:
        size = whole(size, "the size of an Array", 1, _MOST_ENTRIES)
        law = checked_distribution(distribution, "Array")
        vars(self).update(distribution=law, size=size, _arguments={"size": size})

    def __repr__(self) -> str:
        return f"Array({self.distribution!r}, size={self.size})"


class Field(ArrayVariable):
    """A quantity that varies at random from point to point. Formulas and functions get an array.

    It is a normal field, mapped at each point to the given distribution, and reduced to the leading
    terms of its Karhunen-Loève expansion.

    Args:
        distribution: The distribution of the value at any one point.
        points: Up to 50,000 positions: numbers, or rows of up to three coordinates.
        length: The correlation length, or one for each coordinate.
        kernel: The normal field's correlation at a distance d: ``"exponential"``, exp(-d/length);
            ``"gaussian"``, exp(-(d/length)²); or ``"matern"``.
        smoothness: Matérn's ν, by default 1.5.
        lost_variance: The most of the normal field's variance that may be left out. By default that
            is 0.01, or less where few terms allow it, with at most 200 terms.
        terms: The number of terms to keep instead, up to 1,000.

    Example:
        >>> soil = fr.Field(fr.Normal(mean=30, std=6), points=[0, 1, 2], length=2)
        >>> soil.size, soil.terms
        (3, 3)
        >>> footing = fr.Problem("c[0] + c[2] - 30", {"c": soil})
        >>> round(fr.form(footing).beta, 3)  # 30 / (6 √(2 + 2 exp(-1)))
        3.023

    Reference:
        Ghanem and Spanos, Stochastic Finite Elements (1991).
    """

    __module__ = "fractile"

    def __init__(
        self,
        distribution: object,
        points: ArrayLike,
        length: float | Sequence[float],
        *,
        kernel: str = "exponential",
        smoothness: float | None = None,
        lost_variance: float | None = None,
        terms: int | None = None,
    ) -> None:
        places = _positions(points)
        arguments: dict[str, Any] = {
            "points": places,
            "length": _lengths(length, places[0].size),
            "kernel": choice(kernel, "kernel", _KERNELS),
        }
        if smoothness is not None:
            arguments["smoothness"] = finite(smoothness, "smoothness")
            if kernel != "matern" or not 0 < smoothness <= _MOST_SMOOTHNESS:
                raise InputError(
                    f"smoothness goes with kernel='matern', and lies above 0 and up to "
                    f"{_MOST_SMOOTHNESS}"
                )
        if lost_variance is not None:
            arguments["lost_variance"] = finite(lost_variance, "lost_variance")
            if terms is not None:
                raise InputError("give lost_variance or terms, not both")
            if not 0 <= lost_variance < 1:
                raise InputError(
                    f"lost_variance is a share, such as 0.01 for 1%, not {lost_variance:g}"
                )
        if terms is not None:
            arguments["terms"] = whole(terms, "terms", 1, MOST_TERMS)
        law = checked_distribution(distribution, "Field")
        vars(self).update(distribution=law, size=len(places), _arguments=arguments)

    @property
    def points(self) -> Floats:
        """The positions, as given."""
        return np.array(self._arguments["points"])

    def to_dict(self) -> dict[str, Any]:
        """Return the form used in files, in which even points are given by their ends.

        Returns:
            The distribution under ``"of"``, and the other arguments.

        Example:
            >>> soil = fr.Field(fr.Normal(mean=30, std=6), points=[0, 1, 2], length=2)
            >>> soil.to_dict()["points"]
            {'start': 0.0, 'stop': 2.0, 'count': 3}
        """
        data = super().to_dict()
        even = {"start": data["points"][0], "stop": data["points"][-1], "count": self.size}
        is_even = self.points.ndim == 1 and np.array_equal(_even_points(even), self.points)
        return {**data, "points": even} if is_even else data

    @property
    def terms(self) -> int:
        """The number of terms kept, each of which is an axis of standard space."""
        return int(self._expansion.kept.shape[1])

    @property
    def lost_variance(self) -> float:
        """The share of the normal field's variance that is left out, on average over the points."""
        return self._expansion.lost_variance

    @cached_property
    def _expansion(self) -> Expansion:
        given = self._arguments
        smoothness = given.get("smoothness", 1.5) if given["kernel"] == "matern" else 0.5
        places = self.points.reshape(self.size, -1)
        found = expand(
            (places - places.mean(axis=0)) / given["length"],
            gaussian if given["kernel"] == "gaussian" else matern(smoothness),
            given.get("lost_variance"),
            given.get("terms"),
        )
        if found.lost_variance > given.get("lost_variance", 1) + 1e-9:
            raise InputError(
                f"with the most terms, {MOST_TERMS}, the field still loses "
                f"{found.lost_variance:.2g} of its variance; allow that as lost_variance"
            )
        return found

    @cached_property
    def _weights(self) -> _core.Weights:
        return _core.Weights(self._expansion.kept)

    def _spec(self) -> _core.Weights:
        """What the native module takes for the first term."""
        return self._weights

    def __repr__(self) -> str:
        given = self._plain()
        shown_as_given = [f"{key}={given[key]!r}" for key in ("length", "kernel")]
        reduced = f"{self.terms} terms, {self.lost_variance:.2%} of the variance lost"
        parts = [repr(self.distribution), f"{self.size} points", *shown_as_given, reduced]
        return f"Field({', '.join(parts)})"


def as_array_variable(value: object) -> ArrayVariable | None:
    """Return an array or a field, also from its file form, or None for anything else."""
    if not isinstance(value, Mapping):
        return value if isinstance(value, ArrayVariable) else None
    given = dict(value)
    name = str(given.pop("distribution", "")).lower()
    if name not in ("array", "field"):
        return None
    kind = Array if name == "array" else Field
    keys = {"of" if key == "distribution" else key: x for key, x in _keywords(kind).items()}
    for key in given:
        choice(key, f"key of {name}", keys)
    if lacking := [key for key, is_needed in keys.items() if is_needed and key not in given]:
        raise InputError(f"{name} lacks the key {lacking[0]!r}")
    if isinstance(given.get("points"), Mapping):
        given["points"] = _even_points(given["points"])
    return kind(given.pop("of"), **given)


def _keywords(kind: type) -> dict[str, bool]:
    arguments = inspect.signature(kind).parameters
    return {key: x.default is x.empty for key, x in arguments.items()}


def _even_points(table: Mapping[str, Any]) -> Floats:
    if set(table) != {"start", "stop", "count"}:
        raise InputError("points must be a list, or a table of start, stop and count")
    ends = finite(table["start"], "start"), finite(table["stop"], "stop")
    return np.linspace(*ends, whole(table["count"], "count", 1, _MOST_POINTS))


def _positions(points: ArrayLike) -> Floats:
    try:
        places = np.array(points)
    except ValueError:
        places = np.array(None)
    is_shaped = places.ndim == 1 or (places.ndim == 2 and 1 <= places.shape[1] <= 3)
    if not (places.dtype.kind in "fiu" and is_shaped and places.size):
        raise InputError(
            "points must be numbers, or a row of up to three coordinates for each point, not "
            f"{f'shape {places.shape}' if places.dtype.kind in 'fiu' else shown(points)}"
        )
    if len(places) > _MOST_POINTS:
        raise InputError(f"{len(places)} points are more than the limit of {_MOST_POINTS}")
    if not np.isfinite(places).all():
        raise InputError("the points of a field must be finite")
    return places.astype(np.float64)


def _lengths(length: Any, dimensions: int) -> float | list[float]:
    is_list = isinstance(length, (list, tuple, np.ndarray)) and not is_number(length)
    lengths = [finite(x, "length") for x in (length if is_list else [length])]
    if (is_list and len(lengths) != dimensions) or min(lengths) <= 0:
        raise InputError(
            f"length must be a positive number, or {dimensions} of them, not {shown(length)}"
        )
    return lengths if is_list else lengths[0]
