"""The copula of a group of variables."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

import numpy as np

from .. import _core
from .._support.checks import Floats, choice, finite, listed, shown
from .._support.errors import InputError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Matrix: TypeAlias = tuple[tuple[float, ...], ...]
Spec: TypeAlias = tuple[str, list[str], list[tuple[str, float]], tuple[str, list[float]] | None]

FAMILIES = ("normal", "student", "clayton", "gumbel", "frank")
_OTHER_NAMES = {"gaussian": "normal", "t": "student", "studentt": "student"}
_STRENGTHS = ("kendall", "spearman", "rho", "theta")


class Copula:
    """How a group of variables depend on each other, whatever their distributions. Immutable.

    Give exactly one of ``kendall``, ``spearman`` and the family's own parameter. One number holds
    for every pair. ``normal`` and ``student`` also take a matrix, in the order of ``variables``.

    Args:
        family: ``"normal"``, ``"student"`` (extremes of both tails come together), ``"clayton"``
            (low values do), ``"gumbel"`` (high values do) or ``"frank"``.
        variables: The names of 2 to 100 random variables; at most 20 for ``gumbel`` and ``frank``.
        kendall: Kendall's τ, after any rotation.
        spearman: Spearman's rank correlation, after any rotation.
        rho: The own parameter of ``normal`` and ``student``.
        theta: The own parameter of the other families.
        df: The degrees of freedom of ``student``, at least 1.
        rotation: 180 exchanges the tails. For a ``clayton`` or ``gumbel`` pair, 90 mirrors the
            first variable and 270 the second, which makes the dependence negative.
        **unknown: Any other keyword is refused, with a hint at the one that was meant.

    Example:
        >>> fr.Copula("clayton", ["a", "b"], kendall=0.5).parameter  # 2τ / (1 - τ)
        2.0
        >>> u = fr.Normal(mean=0, std=1)
        >>> both = fr.Copula("normal", ["a", "b"], rho=0.5)
        >>> problem = fr.Problem("6 - a - b", {"a": u, "b": u}, dependence=both)
        >>> round(fr.form(problem).beta, 3)  # 6 / √3
        3.464

    Reference:
        Nelsen, An Introduction to Copulas (2006).
    """

    __module__ = "fractile"
    __slots__ = ("_arguments", "_family", "_native", "_variables")

    _arguments: dict[str, float | Matrix]
    _family: str
    _native: _core.Copula
    _variables: tuple[str, ...]

    def __init__(
        self,
        /,
        family: str,
        variables: Iterable[str],
        *,
        kendall: ArrayLike | None = None,
        spearman: ArrayLike | None = None,
        rho: ArrayLike | None = None,
        theta: float | None = None,
        df: float | None = None,
        rotation: int | None = None,
        **unknown: Any,
    ) -> None:
        strengths = dict(zip(_STRENGTHS, (kendall, spearman, rho, theta), strict=True))
        arguments = {**strengths, "df": df, "rotation": rotation, **unknown}
        family = family_called(family)
        names = _names(variables)
        given = {
            key: _argument(value, f"the {family} copula's {key}", names)
            for key, value in sorted(
                arguments.items(), key=lambda i: (i[0] not in _STRENGTHS, i[0])
            )
            if value is not None
        }
        if given.get("rotation") == 0:
            del given["rotation"]
        native = _core.Copula(_spec(family, names, given))
        for slot, value in zip(self.__slots__, (given, family, native, names), strict=True):
            object.__setattr__(self, slot, value)

    @property
    def family(self) -> str:
        """The name of the family."""
        return self._family

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the members."""
        return self._variables

    @property
    def parameter(self) -> float | Matrix:
        """``rho`` or ``theta``. Like the rank correlations, it is a matrix if one was given."""
        return self._shaped(self._native.parameter())

    @property
    def kendall(self) -> float | Matrix:
        """Kendall's τ."""
        return self._rank_correlation("kendall")

    @property
    def spearman(self) -> float | Matrix:
        """Spearman's rank correlation."""
        return self._rank_correlation("spearman")

    @property
    def df(self) -> float | None:
        """The degrees of freedom of a ``student`` copula."""
        df = self._arguments.get("df")
        return df if isinstance(df, float) else None

    @property
    def rotation(self) -> int:
        """0, 90, 180 or 270."""
        rotation = self._arguments.get("rotation")
        return int(rotation) if isinstance(rotation, float) else 0

    def _rank_correlation(self, key: str) -> float | Matrix:
        if key in self._arguments:
            return self._arguments[key]
        return self._shaped(self._native.rank_correlations(key == "kendall"))

    def _shaped(self, values: Sequence[float]) -> float | Matrix:
        size = len(self._variables)
        if any(isinstance(value, tuple) for value in self._arguments.values()):
            return tuple(tuple(values[i : i + size]) for i in range(0, size * size, size))
        return values[0] if len(values) == 1 else values[1]

    def _apply(self, function: str, points: Floats) -> Floats:
        """Return a native function's results, in a row for each row of standard normal values."""
        flat = np.ascontiguousarray(points, dtype=float).ravel()
        return self._native.apply(function, flat).reshape(len(points), -1)

    def _spec(self) -> Spec:
        """What the native code builds it from. The own parameter spares that a search."""
        others = {key: x for key, x in self._arguments.items() if key not in _STRENGTHS}
        own = "rho" if self._family in ("normal", "student") else "theta"
        return _spec(self._family, self._variables, {own: self.parameter, **others})

    def to_dict(self) -> dict[str, Any]:
        """Return the form used in files, which is strict JSON.

        Returns:
            The family under ``"copula"``, the variables, and the arguments that were given.

        Example:
            >>> fr.Copula("frank", ["a", "b"], theta=3).to_dict()
            {'copula': 'frank', 'variables': ['a', 'b'], 'theta': 3.0}
        """
        return {"copula": self._family, "variables": list(self._variables), **self._plain()}

    def _plain(self) -> dict[str, Any]:
        plain: dict[str, Any] = {
            key: [list(row) for row in value] if isinstance(value, tuple) else value
            for key, value in self._arguments.items()
        }
        return plain | ({"rotation": self.rotation} if self.rotation else {})

    @staticmethod
    def from_dict(mapping: Mapping[str, Any]) -> Copula:
        """Read the form used in files.

        Args:
            mapping: The family under ``"copula"``, the ``"variables"``, and the other arguments.

        Returns:
            The `Copula`.

        Example:
            >>> fr.Copula.from_dict({"copula": "frank", "variables": ["a", "b"], "theta": 3})
            Copula('frank', ['a', 'b'], theta=3.0)
        """
        if not (
            isinstance(mapping, Mapping)
            and {"copula", "variables"} <= set(mapping)
            and "family" not in mapping
            and all(isinstance(key, str) for key in mapping)
        ):
            raise InputError(
                "a copula must be a table like {'copula': 'clayton', 'variables': ['a', 'b'], "
                f"'kendall': 0.5}}, not {shown(mapping)}"
            )
        arguments = dict(mapping)
        return Copula(arguments.pop("copula"), **arguments)

    def _key(self) -> tuple[object, ...]:
        return self._family, self._variables, *self._arguments.items()

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Copula) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        arguments = ", ".join(f"{key}={value!r}" for key, value in self._plain().items())
        return f"Copula({self._family!r}, {list(self._variables)!r}, {arguments})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Copula.from_dict, (self.to_dict(),)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Copula can't be changed; make a new one")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Copula can't be changed; make a new one")


def family_called(name: object) -> str:
    """Return a family's name in its usual spelling."""
    if isinstance(name, str):
        name = _OTHER_NAMES.get(name.lower(), name.lower())
    return choice(name, "copula", FAMILIES)


def _names(variables: object) -> tuple[str, ...]:
    if isinstance(variables, (set, frozenset)):
        raise InputError("a copula's variables have an order, so give a list and not a set")
    names = listed(variables, "a copula's variables")
    seen = set()
    for name in names:
        if not isinstance(name, str):
            raise InputError(f"a copula takes its variables by name, not as {shown(name)}")
        if name in seen:
            raise InputError(f"a copula names {shown(name)} twice")
        seen.add(name)
    return tuple(map(str, names))


def _argument(value: Any, what: str, names: Sequence[str]) -> float | Matrix:
    if hasattr(value, "columns") and any(isinstance(label, str) for label in value.columns):
        # A data frame's labels count, since its order may not be that of the variables.
        if not set(names) <= set(value.columns) & set(value.index):
            raise InputError(f"{what} must label a row and a column with each of {shown(names)}")
        value = value.loc[list(names), list(names)]
    if hasattr(value, "__array__"):
        value = np.asarray(value).tolist()
    if not isinstance(value, (list, tuple)):
        return finite(value, what)
    size = len(names)
    if len(value) != size or not all(
        isinstance(row, (list, tuple, np.ndarray)) and len(row) == size for row in value
    ):
        raise InputError(f"{what} must be a number, or a matrix with {size} rows of {size} numbers")
    return tuple(tuple(finite(entry, f"each entry of {what}") for entry in row) for row in value)


def _spec(family: str, names: Sequence[str], arguments: Mapping[str, float | Matrix]) -> Spec:
    numbers = [(key, x) for key, x in arguments.items() if not isinstance(x, tuple)]
    matrices = [
        (key, [entry for row in x for entry in row])
        for key, x in arguments.items()
        if isinstance(x, tuple)
    ]
    if len(matrices) > 1:
        raise InputError(f"the {family} copula takes one matrix at most")
    return family, list(names), numbers, matrices[0] if matrices else None
