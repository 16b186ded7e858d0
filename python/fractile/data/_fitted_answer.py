"""The form of answers that hold arrays, dates or distributions."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._answers import Answer
from .._distributions import Distribution
from .._records import Field

if TYPE_CHECKING:
    from numpy.typing import NDArray


class FittedAnswer(Answer):
    """An answer whose JSON has lists, ISO dates, seconds and distributions in file form."""

    __slots__ = ()

    def _fields(self) -> dict[str, Any]:
        return {name: _plain(value) for name, value in super()._fields().items()}


def _plain(value: Any) -> Any:
    if isinstance(value, Distribution):
        return value.to_dict()
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if not isinstance(value, (np.ndarray, np.generic)):
        return value
    array: NDArray[Any] = np.asarray(value)
    if array.dtype.kind == "m":
        return (array / np.timedelta64(1, "s")).tolist()
    return (array.astype(str) if array.dtype.kind == "M" else array).tolist()


def array_field(doc: str, key: str) -> Field[NDArray[Any]]:
    """Return a field that hands out copies of an array."""
    return Field(doc, lambda data: data[key].copy())
