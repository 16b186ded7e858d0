"""Checks the measurements that users pass in."""

from __future__ import annotations

import contextlib
import decimal
import itertools
import os
from collections.abc import Iterable, Iterator, Mapping, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.checks import finite, shown
from .._support.csv_output import is_missing
from .._support.errors import ConvergenceError, InputError
from .._support.missing import is_code

# An endless generator must not fill the memory.
_MAX_GENERATED = 20_000_000

#: The numbers that stand for no value.
Missing = float | Iterable[float] | None


def as_values(
    values: object, what: str = "values", least: int = 1, *, gaps: bool = False
) -> NDArray[np.float64]:
    """Return at least ``least`` finite numbers as a new one-dimensional array.

    With ``gaps``, missing entries are allowed and become NaN.
    """
    if gaps and isinstance(values, np.ma.MaskedArray):
        values = np.where(np.ma.getmaskarray(values), np.array(None), values.data)
    array = _array(values, what)
    if array.ndim != 1:
        raise InputError(f"{what} must be one column of numbers, not of shape {array.shape}")
    if array.dtype.kind in "fiu":
        numbers = np.array(array, np.float64)
        for position in np.flatnonzero(np.isinf(numbers) if gaps else ~np.isfinite(numbers))[:1]:
            _entry(numbers[position].item(), what, position)
    elif array.dtype.kind in "mM":
        raise InputError(f"{what} must be numbers, not dates or durations")
    else:
        entries = (
            np.nan if gaps and is_missing(value) else _entry(value, what, position)
            for position, value in enumerate(array)
        )
        numbers = np.fromiter(entries, np.float64, len(array))
    if len(numbers) < least:
        noun = "number" if least == 1 else "numbers"
        raise InputError(f"{what} must hold at least {least} {noun}, not {len(numbers)}")
    return numbers


def without_codes(values: object, missing: Missing) -> NDArray[np.float64]:
    """Return the values but for those that `missing` names."""
    numbers = as_values(values)
    if (codes := is_code(numbers, missing)).all():
        raise InputError("missing leaves out every value")
    return numbers[~codes]


@contextlib.contextmanager
def naming_codes(warnings: list[str]) -> Iterator[None]:
    """Add the warnings on codes for missing values to an error that a code may have caused."""
    try:
        yield
    except (InputError, ConvergenceError) as error:
        if not warnings:
            raise
        raise type(error)(". Also, ".join([str(error), *warnings])) from None


def _array(values: object, what: str) -> NDArray[Any]:
    if isinstance(values, (str, bytes, os.PathLike)):
        raise InputError(f"{what} must be numbers, not {shown(values)}; read_column reads a file")
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        position = np.flatnonzero(np.ma.getmaskarray(values))[0]
        raise InputError(f"{what}[{position}] is masked; compressed() leaves such entries out")
    if type(values).__name__ == "CensoredData":
        raise InputError(f"{what} must be exact; fit, compare and probability_paper take censoring")
    if hasattr(values, "__array__"):
        return np.asarray(values)
    # A set has lost its repeated values, and a mapping would give its keys.
    if isinstance(values, (Mapping, Set)) or not isinstance(values, Iterable):
        raise InputError(f"{what} must be a list or an array of numbers, not {shown(values)}")
    entries = list(itertools.islice(values, _MAX_GENERATED + 1))
    if len(entries) > _MAX_GENERATED:
        raise InputError(f"{what} has over {_MAX_GENERATED:,} entries; pass so many as an array")
    plain = set(map(type, entries)) <= {float, np.float64}
    return np.fromiter(entries, np.float64 if plain else object, len(entries))


def _entry(value: object, what: str, position: int) -> float:
    place = f"{what}[{position}]"
    if is_missing(value):
        raise InputError(f"{place} is missing ({value}); fill the gap or leave the entry out")
    if isinstance(value, (list, tuple, np.ndarray)):
        raise InputError(f"{what} must be one column of numbers, but {place} is {shown(value)}")
    if isinstance(value, decimal.Decimal) and value.is_finite():
        value = float(value)
    return finite(value.item() if isinstance(value, np.generic) else value, place)
