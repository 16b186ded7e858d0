"""Frozen views of the native module's answers, and their forms as JSON, text and HTML."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Generic, NoReturn, TypeVar, overload

_T = TypeVar("_T")

Table = Sequence[Sequence[str]]


class Field(Generic[_T]):
    """A read-only attribute of a record.

    Converting on access keeps a call's overhead low, and hands out only copies of what is mutable.
    """

    def __init__(self, doc: str, read: Callable[[dict[str, Any]], _T] | None = None) -> None:
        self.__doc__ = doc
        self._read = read

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    @overload
    def __get__(self, record: None, owner: type) -> Field[_T]: ...
    @overload
    def __get__(self, record: Record, owner: type) -> _T: ...
    def __get__(self, record: Record | None, owner: type) -> Any:
        if record is None:
            return self
        return self._read(record._data) if self._read else record._data[self._name]


class Record:
    """A frozen set of fields."""

    __slots__ = ("_data",)
    _data: dict[str, Any]

    def __init__(self, data: dict[str, Any]) -> None:
        object.__setattr__(self, "_data", data)

    def _fields(self) -> dict[str, Any]:
        return {
            name: getattr(self, name)
            for kind in reversed(type(self).__mro__)
            for name, member in vars(kind).items()
            if isinstance(member, Field)
        }

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("results are frozen; to_dict() gives a copy that can be changed")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._data,)

    def __eq__(self, other: object) -> bool:
        # In the JSON form a NaN equals itself.
        return as_json(self) == as_json(other) if type(other) is type(self) else NotImplemented

    def __hash__(self) -> int:
        return hash((type(self), as_json(self._data.get("beta"))))

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={value!r}" for name, value in self._fields().items())
        return f"{type(self).__name__}({fields})"


def as_json(value: Any) -> Any:
    """Return a copy that is strict JSON, which has no infinity and no NaN."""
    if isinstance(value, Record):
        value = value._fields()
    if isinstance(value, dict):
        return {key: as_json(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [as_json(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def non_finite(value: Any, *path: str | int) -> Iterator[list[str | int]]:
    """Yield the path to each number that `as_json` turns into None, followed by that number."""
    if isinstance(value, Record):
        value = value._fields()
    if isinstance(value, (dict, list, tuple)):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from non_finite(item, *path, key)
    elif isinstance(value, float) and not math.isfinite(value):
        yield [*path, str(float(value))]


def as_text(title: str, tables: Sequence[Table], notes: Sequence[str]) -> str:
    """Lay out tables in columns."""
    blocks = []
    for table in tables:
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        rows = ("  ".join(map(str.ljust, row, widths)) for row in table)
        blocks.append("\n".join(f"  {row}".rstrip() for row in rows))
    return f"{title}\n" + "\n\n".join([*blocks, "\n".join(notes)] if notes else blocks)


def as_html(title: str, tables: Sequence[Table], notes: Sequence[str]) -> str:
    """Lay out tables for a notebook, with all text escaped."""
    from html import escape

    def row(cells: Sequence[str]) -> str:
        return "".join(f'<td style="text-align:left">{escape(cell)}</td>' for cell in cells)

    parts = [f"<strong>{escape(title)}</strong>"]
    for table in tables:
        parts += ["<table>", *(f"<tr>{row(cells)}</tr>" for cells in table), "</table>"]
    parts += [f"<p>{escape(note)}</p>" for note in notes]
    return f"<div>{''.join(parts)}</div>"
