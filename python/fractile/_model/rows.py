"""A problem's names as its user states them, and as the rows of the native module's points.

An array `x` has the rows `x[0]`, `x[1]` and so on. A field `c` has the rows `c#0`, `c#1` for its
terms, and after all other variables the rows `c[0]`, `c[1]` for its points.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from .._distributions.arrays import Array, ArrayVariable, Field
from .._distributions.base import Distribution
from .._distributions.families import STANDARD
from .._support.checks import finite
from .._support.errors import InputError

Variable = Distribution | ArrayVariable


def rows_of(variables: Mapping[str, Variable]) -> dict[str, Distribution | Field]:
    """Return what each row of the random variables is drawn from. A field stands for its first."""
    rows: dict[str, Distribution | Field] = {}
    points: dict[str, Distribution] = {}
    for name, variable in variables.items():
        if "[" in name or "#" in name:
            raise InputError(
                f"{name!r} is not a valid name; use letters, digits and '_', and for many entries "
                "an Array"
            )
        if isinstance(variable, Distribution):
            rows[name] = variable
        elif isinstance(variable, Array):
            rows |= dict.fromkeys(entries(name, variable.size), variable.distribution)
        elif isinstance(variable, Field):
            rows |= {f"{name}#{k}": STANDARD if k else variable for k in range(variable.terms)}
            points |= dict.fromkeys(entries(name, variable.size), variable.distribution)
    return rows | points


def entries(name: str, size: int) -> list[str]:
    """Return the names of an array's rows."""
    return [f"{name}[{index}]" for index in range(size)]


def stem(row: str) -> str:
    """Return the name of the variable that a row belongs to."""
    return row.partition("[")[0].partition("#")[0]


def places(rows: Iterable[str]) -> dict[str, int | list[int]]:
    """Return for each stated name the place of its row, or those of its entries."""
    found: dict[str, Any] = {}
    for place, row in enumerate(rows):
        if "[" in row:
            found.setdefault(stem(row), []).append(place)
        elif "#" in row:
            found.setdefault(stem(row), [])
        else:
            found[row] = place
    return found


def gathered(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return values by row as values by variable, in which arrays and fields are arrays."""
    listed = list(values.values())
    return {name: taken(listed, place) for name, place in places(values).items()}


def taken(
    values: Sequence[Any] | Mapping[int, Any],
    place: int | list[int],
    kind: type[np.ndarray] = np.ndarray,
) -> Any:
    """Return one value, or an array of several."""
    if isinstance(place, int):
        return values[place]
    return np.array([values[i] for i in place]).view(kind)


def spread(values: Mapping[str, Any]) -> dict[str, float]:
    """Return a user's numbers and arrays as checked numbers by row."""
    rows: dict[str, Any] = {}
    for name, value in values.items():
        if isinstance(value, (list, tuple)) or getattr(value, "ndim", 0) > 0:
            rows.update(zip(entries(name, len(value)), value, strict=True))
        else:
            rows[name] = value
    return {name: finite(value, repr(name)) for name, value in rows.items()}


def point_of(rows: Sequence[str], values: Mapping[str, Any]) -> list[Any]:
    """Return a point by variable as its rows. A field's terms are 0, since no margin reads them."""
    point: list[Any] = [0.0] * len(rows)
    for name, place in places(rows).items():
        if isinstance(place, int):
            point[place] = values[name]
        else:
            for index, value in zip(place, values[name], strict=True):
                point[index] = value
    return point
