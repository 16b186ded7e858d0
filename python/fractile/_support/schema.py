"""Frozen records whose fields are declared once.

A field's type decides how its value is handed out, written as JSON and checked when read back.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from types import NoneType, UnionType
from typing import TYPE_CHECKING, Any, Generic, NoReturn, TypeVar, get_args, get_origin, overload

import numpy as np

from .checks import is_number, shown
from .errors import InputError

_T = TypeVar("_T")

Data = dict[str, Any]

if TYPE_CHECKING:
    Values = Any
else:

    class Values:
        """The type of a variable's value: a number, or a read-only array of them."""


_REQUIRED: Any = object()
_WORDS = {float: "a number", int: "a count", str: "text", bool: "true or false"}


class Field(Generic[_T]):
    """A read-only attribute of a record, written as ``Field[type](doc)``.

    Converting on access keeps a call's overhead low, and hands out only copies of what is mutable.

    Args:
        doc: What it means.
        derive: Computes it from the record's data. Such a field is written, but never read back.
        default: Its value in files and pickles from before it existed. A new field needs one.
        key: Its key in the data, if that is not its name.
    """

    def __init__(
        self,
        doc: str,
        derive: Callable[[Data], _T] | None = None,
        *,
        default: _T = _REQUIRED,
        key: str = "",
        kind: Any = Any,
    ) -> None:
        self.__doc__ = doc
        self.derive, self.default, self.key, self.kind = derive, default, key, kind

    if not TYPE_CHECKING:

        def __class_getitem__(cls, kind):
            return partial(cls, kind=kind)

    def __set_name__(self, owner: type, name: str) -> None:
        self.key = self.key or name
        # A class can't name itself in its body, so it writes "Itself | None" as text.
        if self.kind == f"{owner.__name__} | None":
            self.kind = owner | None

    @cached_property
    def _view(self) -> Callable[[Any], Any]:
        return _viewer(self.kind)

    @overload
    def __get__(self, record: None, owner: type) -> Field[_T]: ...
    @overload
    def __get__(self, record: Record, owner: type) -> _T: ...
    def __get__(self, record: Record | None, owner: type) -> Any:
        if record is None:
            return self
        if self.derive:
            return self.derive(record._data)
        value = record._data.get(self.key, self.default)
        if value is _REQUIRED:
            raise AttributeError(f"this {owner.__name__} lacks its {self.key}")
        return self._view(value)


class Record:
    """A frozen set of fields."""

    _data: Data

    def __init__(self, data: Data) -> None:
        self.__dict__["_data"] = data

    def _fields(self) -> Data:
        return {name: getattr(self, name) for name in fields_of(type(self))}

    def _json_extras(self) -> Data:
        """Return what the JSON form holds besides the fields."""
        return {}

    @classmethod
    def _from_json(cls, saved: Data, place: str, gaps: bool) -> Record:
        """Build a record from its JSON form. The arguments are those of `from_json`."""
        data = {}
        for name, field in fields_of(cls).items():
            inner = f"{place}.{name}" if place else name
            if field.derive is None and name in saved:
                data[field.key] = from_json(saved[name], field.kind, inner, gaps)
            elif field.derive is None and field.default is _REQUIRED:
                raise InputError(f"the key {shown(inner)} is missing")
        return cls(data)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("results are frozen; to_dict() gives a copy that can be changed")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._data,)

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        # In the JSON form a NaN equals itself.
        return bool(as_json(self, extras=False) == as_json(other, extras=False))

    def __hash__(self) -> int:
        return hash((type(self), as_json(self._data.get("beta"))))

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={value!r}" for name, value in self._fields().items())
        return f"{type(self).__name__}({fields})"


def fields_of(kind: type) -> dict[str, Field[Any]]:
    """Return the fields of a class by name, those of its bases first."""
    members = (item for base in reversed(kind.__mro__) for item in vars(base).items())
    return {name: member for name, member in members if isinstance(member, Field)}


def _viewer(kind: Any) -> Callable[[Any], Any]:
    """Return the function that turns stored data into a value of a type."""
    origin, parts = get_origin(kind) or kind, get_args(kind)
    if origin is UnionType:
        present = _viewer(parts[0])
        return lambda value: None if value is None else present(value)
    if origin is np.ndarray:
        return np.array
    if origin is dict:
        item = _viewer(parts[1])
        return dict if item is _same else lambda value: {k: item(x) for k, x in value.items()}
    if origin is tuple:
        item = _viewer(parts[0])
        return tuple if item is _same else lambda value: tuple(map(item, value))
    if isinstance(origin, type) and issubclass(origin, Record):
        return lambda value: origin(value) if isinstance(value, dict) else value
    return _same


def _same(value: Any) -> Any:
    return value


def _unpacked(value: Any) -> Any:
    """Return records and distributions as mappings, dates as text and durations as seconds."""
    if isinstance(value, Record):
        return value._fields()
    if isinstance(value, (np.ndarray, np.generic)):
        array: Any = np.asarray(value)
        if array.dtype.kind == "m":
            return (array / np.timedelta64(1, "s")).tolist()
        return (array.astype(str) if array.dtype.kind == "M" else array).tolist()
    return value.to_dict() if hasattr(value, "to_dict") else value


def as_json(value: Any, *, extras: bool = True) -> Any:
    """Return a copy that is strict JSON, which has no infinity and no NaN."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    more = value._json_extras() if extras and isinstance(value, Record) else {}
    value = _unpacked(value)
    if isinstance(value, dict):
        return {key: as_json(item, extras=extras) for key, item in value.items()} | more
    if isinstance(value, (list, tuple)):
        return [as_json(item, extras=extras) for item in value]
    return value


def non_finite(value: Any, *path: str | int) -> Iterator[list[str | int]]:
    """Yield the path to each number that `as_json` turns into None, followed by that number."""
    value = _unpacked(value)
    if isinstance(value, (dict, list, tuple)):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from non_finite(item, *path, key)
    elif isinstance(value, float) and not math.isfinite(value):
        yield [*path, str(value)]


def from_json(value: Any, kind: Any, place: str, gaps: bool = False) -> Any:
    """Return parsed JSON as a value of a type, or say where it is not one.

    Args:
        value: The JSON.
        kind: A type such as a field has.
        place: The path to the value, for messages.
        gaps: Read null as NaN where a number belongs.
    """
    origin, parts = get_origin(kind) or kind, get_args(kind)
    if origin is Any:
        return value
    if origin is UnionType and parts[1] is NoneType:
        return None if value is None else from_json(value, parts[0], place, gaps)
    if origin is Values:
        if not isinstance(value, list):
            return from_json(value, float, place, gaps)
        array = from_json(value, np.ndarray, place, gaps)
        array.flags.writeable = False
        return array
    if origin in _WORDS:
        return _single(math.nan if gaps and value is None else value, origin, place)
    if origin is np.ndarray:
        if isinstance(value, list) and value and isinstance(value[0], str):
            return np.array(value, dtype="datetime64")
        return np.array(from_json(value, tuple[float, ...], place, gaps))
    if origin is tuple:
        any_length = parts[-1] is Ellipsis
        if isinstance(value, list) and (any_length or len(value) == len(parts)):
            return tuple(
                from_json(item, parts[0 if any_length else index], f"{place}[{index}]", gaps)
                for index, item in enumerate(value)
            )
        wanted = "a list" if any_length else f"a list of {len(parts)}"
    elif not isinstance(value, dict):
        wanted = "an object"
    elif origin is dict:
        return {key: from_json(x, parts[1], f"{place}.{key}", gaps) for key, x in value.items()}
    elif issubclass(origin, Record):
        record = origin._from_json(value, place, gaps)
        # A field's own class is known from its type, so its data is enough, as from the core.
        return record if record._json_extras() else record._data
    else:
        return origin.from_dict(value)
    raise InputError(f"{shown(place)} must be {wanted}, not {shown(value)}")


def _single(value: Any, kind: type, place: str) -> Any:
    if kind is float and is_number(value):
        with contextlib.suppress(OverflowError):
            return float(value)
    elif kind is int:
        # Beyond 2^53 a float has lost digits, and a seed needs them all.
        exact = type(value) is int or (type(value) is float and value < 2**53)
        if exact and value >= 0 and value % 1 == 0:
            return int(value)
    elif isinstance(value, kind):
        return value
    raise InputError(f"{shown(place)} must be {_WORDS[kind]}, not {shown(value)}")
