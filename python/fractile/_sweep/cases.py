"""Sorts the columns of a sweep into parameters and labels, and broadcasts them."""

from __future__ import annotations

import math
import numbers
import re
import sys
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._model.problem import Problem
from .._support.checks import choice, shown, unknown
from .._support.csv_output import is_missing
from .._support.errors import InputError, suggestion

# The inputs and results of one sweep together: 4 GB.
MAX_NUMBERS = 500_000_000
_SPARE_BYTES = 2**29

_AS_LABEL = "To carry the column along, name it in labels (--label on the command line)"


class Cases(NamedTuple):
    """The checked cases. No array is shared with the caller."""

    names: list[str]
    # A row for each of the names, and a column for each case.
    values: NDArray[np.float64]
    shape: tuple[int, ...]
    # Parameters and labels in the order given, each with the full shape.
    columns: dict[str, NDArray[Any]]
    # A pandas index, if the cases came with one.
    index: Any


def read_cases(problem: Problem, cases: object, labels: object, answer_width: int) -> Cases:
    """Check the cases, each of whose answers will take ``answer_width`` numbers."""
    given = _columns(cases)
    carried = _labels(labels, given)
    constants = [name for name, value in problem.variables.items() if isinstance(value, float)]
    known = [*problem.parameters, *constants]
    index = _index(given, known)
    arrays = {name: _array(name, column) for name, column in given.items()}
    names = [name for name in arrays if name in known]
    for name, array in arrays.items():
        if name in known and name in carried:
            raise InputError(f"the label {name!r} has a parameter's name; rename the column")
        if name in known:
            arrays[name] = _numbers(name, array)
        elif name not in carried:
            _require_label(name, array, problem, known)
    if not names:
        remedy = f"give one of {shown(known)}" if known else "the problem has none"
        raise InputError(f"no column of the cases is a parameter or constant; {remedy}")

    shape = _shape(arrays)
    count = math.prod(shape)
    if count * (len(arrays) + answer_width) > MAX_NUMBERS:
        raise InputError(
            f"{count:,} cases and their results exceed the limit of {MAX_NUMBERS:,} numbers; "
            "sweep them in parts"
        )
    # The native module copies the values.
    _require_memory(count, 2 * len(names) + answer_width)
    values = np.empty((len(names), count))
    rows = {name: row.reshape(shape) for name, row in zip(names, values, strict=True)}
    for name, row in rows.items():
        row[...] = arrays[name]
    columns = {
        name: rows[name] if name in rows else np.broadcast_to(array.copy(), shape)
        for name, array in arrays.items()
    }
    fits = index is not None and shape == (len(index),)
    return Cases(names, values, shape, columns, index if fits else None)


def _require_memory(count: int, width: int) -> None:
    """Ask for the memory here, since the native module can only abort when it gets none."""
    size = 8 * count * width
    try:
        # Pages that are never touched cost nothing. The rest is for threads and their heaps.
        np.empty(size + min(size, _SPARE_BYTES), np.uint8)
    except MemoryError:
        raise InputError(
            f"{count:,} cases and their results need about {size / 1e9:.2g} GB, which is more "
            "memory than this process can get; sweep them in parts"
        ) from None


def _columns(cases: Any) -> dict[str, Any]:
    if isinstance(cases, np.ndarray) and cases.dtype.names:
        names = list(cases.dtype.names)
    elif isinstance(cases, Mapping):
        names = list(cases)
    elif hasattr(cases, "columns"):
        names = list(cases.columns)
    else:
        raise InputError(
            "cases must be a mapping like {'d0': [18, 19]}, a DataFrame or a structured array, "
            f"not {shown(cases)}"
        )
    columns = {}
    for name in names:
        if not isinstance(name, str):
            raise InputError(f"the names of the columns must be text, not {shown(name)}")
        if name in columns:
            raise InputError(f"there are two columns {shown(name)}; keep one")
        columns[str(name)] = cases[name]
    return columns


def _labels(labels: object, columns: Collection[str]) -> set[str]:
    if not isinstance(labels, Iterable):
        raise InputError(f"labels must be names of columns, not {shown(labels)}")
    names = [labels] if isinstance(labels, str) else labels
    return {choice(name, "column in labels:", columns) for name in names}


def _index(columns: Mapping[str, Any], known: Collection[str]) -> Any:
    # Whoever passes a Series has imported pandas.
    series = getattr(sys.modules.get("pandas"), "Series", ())
    indexes: list[Any] = [column.index for column in columns.values() if isinstance(column, series)]
    if not indexes:
        return None
    if not all(indexes[0].equals(other) for other in indexes[1:]):
        raise InputError("the Series have different indexes; align them in a DataFrame first")
    for name in indexes[0].names:
        if name in known and name not in columns:
            raise InputError(
                f"the parameter {name!r} is in the index, which is not swept; use reset_index()"
            )
    return indexes[0].copy()


def _array(name: str, column: Any) -> NDArray[Any]:
    if (
        isinstance(column, np.ndarray)
        and type(column) is not np.ndarray
        and np.ma.is_masked(column)
    ):
        # What lies under a mask is not a value.
        if column.dtype.kind in "fiu":
            return np.where(np.ma.getmaskarray(column), np.nan, column)
        return np.where(np.ma.getmaskarray(column), np.array(None), column)
    try:
        array = np.asarray(column)
    except (ValueError, TypeError) as error:
        raise InputError(f"column {shown(name)} is not an array: {error}") from None
    if array.dtype.kind == "U" and isinstance(column, (list, tuple)):
        # NumPy would turn the numbers and gaps among the texts into text.
        return np.array(column, dtype=object)
    if array.dtype == object and array.ndim == 0 and isinstance(column, Iterable):
        raise InputError(f"column {shown(name)} must be a list or an array, not {shown(column)}")
    return array


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Number) and not isinstance(value, (bool, complex))


def _numbers(name: str, array: NDArray[Any]) -> NDArray[Any]:
    if array.dtype.kind in "fiu":
        return array
    values = np.full(array.size, np.nan)
    for position, value in enumerate(array.flat):
        if array.dtype == object and is_missing(value):
            continue
        if array.dtype != object or not _is_number(value):
            raise InputError(
                f"parameter {name!r} must hold numbers, but its entry {position + 1} is "
                f"{shown(value.item() if isinstance(value, np.generic) else value)}"
            )
        try:
            values[position] = float(value)
        except (OverflowError, ValueError):
            values[position] = np.nan
    return values.reshape(array.shape)


def _require_label(name: str, array: NDArray[Any], problem: Problem, known: list[str]) -> None:
    """Refuse a column that may have been meant as a parameter."""
    if array.dtype.kind in "OUST":
        entries = (value for value in array.flat if not is_missing(value))
        if suggestion(name.strip(), known) or name in problem.variables:
            # Under such a name, "18 mm" is more likely a slip than a label.
            suspect = any(re.match(r"\s*[-+.]*\d", str(value)) for value in entries)
        else:
            suspect = array.dtype == object and array.size > 0 and all(map(_is_number, entries))
    else:
        suspect = array.dtype.kind not in "Mm"
    if not suspect:
        return
    if name in problem.variables:
        raise InputError(
            f"{name!r} is a random variable, not a parameter; to vary its mean, give the name of "
            f"a parameter as the mean. {_AS_LABEL}"
        )
    message = str(unknown("parameter", name, known))
    raise InputError(f"{message}{'' if message.endswith('?') else '.'} {_AS_LABEL}")


def _shape(arrays: Mapping[str, NDArray[Any]]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes((1,), *(array.shape for array in arrays.values()))
    except ValueError:
        shapes = {array.shape: name for name, array in arrays.items() if array.ndim}
        listed = ", ".join(f"{shown(name)} has {shape}" for shape, name in shapes.items())
        raise InputError(
            f"the shapes of the columns don't broadcast: {listed}; give equal lengths, or for a "
            "grid give each its own axis, as in a[:, None] and b"
        ) from None


def evenly(start: float, stop: float, count: int) -> NDArray[np.float64]:
    """Return the values of ``--vary NAME=START:STOP:COUNT``."""
    # Dividing last gives 17.2 where adding steps gives 17.200000000000003.
    steps = np.arange(count)
    with np.errstate(over="ignore", invalid="ignore"):
        axis: NDArray[np.float64] = (start * steps[::-1] + stop * steps) / (count - 1)
    axis[[0, -1]] = start, stop
    return axis
