"""What design and data share: checks of their input, and the form of their answers."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np

from ._checks import finite
from ._distributions import Distribution, Normal, as_distribution
from ._errors import InputError
from ._problem import Problem
from ._records import Field, Record, Table, as_html, as_json, as_text
from ._version import FORMAT, __version__

STANDARD = Normal(mean=0, std=1)


class Answer(Record):
    """A compound answer that prints as tables."""

    __slots__ = ()
    _kind: ClassVar[str]
    _title: ClassVar[str]

    warnings = Field[tuple[str, ...]]("Reasons to doubt it.", lambda d: tuple(d["warnings"]))

    def to_dict(self) -> dict[str, Any]:
        """Return all fields as strict JSON, in which infinite and undefined numbers are None."""
        return {"format": FORMAT, "version": __version__, "kind": self._kind, **as_json(self)}

    def _tables(self) -> list[Table]:
        raise NotImplementedError

    def _parts(self) -> tuple[str, list[Table], list[str]]:
        return self._title, self._tables(), [f"Warning: {text}" for text in self.warnings]

    def __repr__(self) -> str:
        return as_text(*self._parts())

    def _repr_html_(self) -> str:
        return as_html(*self._parts())


def numbers_by_name(doc: str, key: str) -> Field[dict[str, float]]:
    """Return a field that hands out copies of a mapping."""
    return Field(doc, lambda data: dict(data[key]))


def probability(value: object, what: str) -> float:
    """Return a number strictly between 0 and 1."""
    number = finite(value, what)
    if not 0 < number < 1:
        raise InputError(f"{what} must be a probability above 0 and below 1, not {number:g}")
    return number


def positive(value: object, what: str) -> float:
    """Return a finite number above 0."""
    number = finite(value, what)
    if number <= 0:
        raise InputError(f"{what} must be above 0, not {number:g}")
    return number


def distribution(value: object, what: str) -> Distribution:
    """Return a distribution, or say which argument is none."""
    try:
        return as_distribution(value)
    except InputError as error:
        raise InputError(f"{what}: {error}") from None


def require_positive(value: float, what: str) -> float:
    """Return a value that a factor is to be a ratio of."""
    if not 0 < value < np.inf:
        raise InputError(
            f"{what} is {value:.6g}, and a factor has a meaning only between positive, finite "
            "values; measure from another origin or with the other sign, or use a distribution "
            "that stays positive"
        )
    return value


def random_names(problem: Problem) -> list[str]:
    """Return the names of the random variables, in the order of a point's rows."""
    return [name for name, value in problem.variables.items() if not isinstance(value, float)]
