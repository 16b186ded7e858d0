"""Reads the ways of giving correlations and copulas into one form."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from .._distributions.arrays import Array, Field
from .._support.checks import finite, shown, unknown
from .._support.errors import InputError
from .copula import Copula
from .rows import entries, stem

_Entry = tuple[Any, Any, Any]

# A computed matrix is symmetric, with ones on its diagonal, only up to rounding.
_ROUNDING = 1e-9
_FORMS = "{('a', 'b'): 0.3}, [['a', 'b', 0.3]] or a square matrix in the order of the variables"


def read_correlation(
    given: object, variables: Mapping[str, object]
) -> dict[tuple[str, str], float]:
    """Return the correlations by pair."""
    pairs: dict[tuple[str, str], float] = {}
    if given is None:
        return pairs
    names, random = _joinable(variables)
    position = {name: index for index, name in enumerate(random)}
    for first, second, value in _entries(given, names, random):
        what = f"the correlation of {shown(first)} and {shown(second)}"
        for name in (first, second):
            if not (isinstance(name, str) and name in position):
                _refuse_whole(name, variables, what)
                if name in names:
                    raise InputError(f"{what}: {name!r} is a constant, so it has no correlation")
                raise InputError(f"{what}: {unknown('variable', name, random)}")
        if first == second:
            raise InputError(f"{what}: name two different variables")
        pair = (first, second) if position[first] < position[second] else (second, first)
        number = finite(value, what)
        if pairs.setdefault(pair, number) != number:
            raise InputError(f"{what} is given twice, as {pairs[pair]} and {number}; keep one")
    return pairs


def _joinable(variables: Mapping[str, object]) -> tuple[list[str], list[str]]:
    """Return the single numbers with and without the constants. A field has none."""
    names = [
        row
        for name, x in variables.items()
        if not isinstance(x, Field)
        for row in (entries(name, x.size) if isinstance(x, Array) else [name])
    ]
    return names, [name for name in names if not isinstance(variables.get(name), float)]


def _refuse_whole(name: object, variables: Mapping[str, object], what: str) -> None:
    if isinstance(name, str) and isinstance(variables.get(stem(name)), (Array, Field)):
        raise InputError(
            f"{what}: a field is independent of all else, and an array takes part by its entries, "
            f"such as '{stem(name)}[0]'"
        )


def read_dependence(given: object, variables: Mapping[str, object]) -> tuple[Copula, ...]:
    """Return the copulas."""
    if given is None:
        return ()
    listed: Sequence[Any] = given if isinstance(given, (list, tuple)) else [given]
    if not all(isinstance(entry, (Copula, Mapping)) for entry in listed):
        raise InputError(
            "dependence must be a list of copulas, as in [Copula('clayton', ['a', 'b'], "
            f"kendall=0.5)], not {shown(given)}; Pearson correlations go in correlation"
        )
    copulas = tuple(x if isinstance(x, Copula) else Copula.from_dict(x) for x in listed)
    names, random = _joinable(variables)
    known = set(random)
    for copula in copulas:
        for name in (name for name in copula.variables if name not in known):
            _refuse_whole(name, variables, "dependence")
            if name in names:
                raise InputError(f"dependence: {name!r} is a constant, so it is in no copula")
            raise InputError(f"dependence: {unknown('variable', name, random)}")
    return copulas


def rearranged(
    copulas: Iterable[Copula], kept: Container[str], last: Container[str] = ()
) -> tuple[Copula, ...]:
    """Return the copulas of the ``kept`` variables, with those in ``last`` after the others."""
    result = []
    for copula in copulas:
        names = copula.variables
        order = [k for k, name in enumerate(names) if name in kept]
        order.sort(key=lambda k: names[k] in last)
        if len(order) < 2:
            continue
        stated = {
            key: [[x[i][j] for j in order] for i in order] if isinstance(x, list) else x
            for key, x in copula.to_dict().items()
            if key != "variables"
        }
        if order[0] == 1 and copula.rotation in (90, 270):
            stated["rotation"] = 360 - copula.rotation
        result.append(Copula.from_dict({**stated, "variables": [names[k] for k in order]}))
    return tuple(result)


def _entries(given: Any, names: Sequence[str], random: Sequence[str]) -> Iterable[_Entry]:
    if isinstance(given, Mapping):
        if all(isinstance(pair, tuple) and len(pair) == 2 for pair in given):
            return [(first, second, value) for (first, second), value in given.items()]
    elif hasattr(given, "columns") and any(isinstance(label, str) for label in given.columns):
        # A data frame's labels count, since its order may not be that of the variables.
        labels = list(given.columns)
        rows = list(getattr(given, "index", labels))
        if rows not in (labels, list(range(len(labels)))):
            raise InputError("the correlation matrix must label its rows as it does its columns")
        return _matrix_entries(np.asarray(given).tolist(), labels)
    else:
        rows = np.asarray(given).tolist() if hasattr(given, "__array__") else given
        if isinstance(rows, (list, tuple)) and all(
            isinstance(row, (list, tuple, np.ndarray)) and len(row) > 0 for row in rows
        ):
            if rows and not any(isinstance(row[0], str) for row in rows):
                return _matrix_entries(rows, names if len(rows) == len(names) else random)
            if all(len(row) == 3 for row in rows):
                return rows
    raise InputError(f"correlation must be {_FORMS}, not {shown(given)}")


def _matrix_entries(rows: Sequence[Sequence[Any]], labels: Sequence[str]) -> Iterable[_Entry]:
    size = len(labels)
    if len(rows) != size or any(len(row) != size for row in rows):
        raise InputError(
            f"the correlation matrix must have {size} rows of {size} numbers, one for each variable"
        )
    for i, first in enumerate(labels):
        for j, second in enumerate(labels[i:], i):
            what = f"the correlation matrix's entry for {first!r} and {second!r}"
            above, below = finite(rows[i][j], what), finite(rows[j][i], what)
            if i == j and abs(above - 1) > _ROUNDING:
                raise InputError(f"{what} must be 1, not {above}; is it a covariance matrix?")
            if abs(above - below) > _ROUNDING:
                raise InputError(f"{what} is both {above} and {below}; make the matrix symmetric")
            if i != j and above != 0:
                yield first, second, above
