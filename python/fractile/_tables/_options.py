"""The reading options, and the errors that point to them."""

from __future__ import annotations

import numbers
import re
import shlex
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .._support.checks import finite, shown, whole
from .._support.errors import InputError
from ._cells import number

# How many filled rows are looked at to find the delimiter and the headings.
HEAD_ROWS = 300
_NO_END = 2**40

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


class Option(NamedTuple):
    """A mention of an option in a message."""

    name: str
    value: object = None

    def spelled(self, flags: bool) -> str:
        """Return it as a flag or as a keyword."""
        if not flags:
            return f"{self.name}={'' if self.value is None else repr(self.value)}"
        name = self.name.replace("_", "-")
        if isinstance(self.value, bool):
            return f"--{'' if self.value else 'no-'}{name}"
        if self.value is None:
            return f"--{name}"
        values = map(str, self.value if isinstance(self.value, list) else [self.value])
        return " ".join(f"--{name}{'=' if v[:1] == '-' else ' '}{shlex.quote(v)}" for v in values)


class _Message(Exception):
    """Its arguments are pieces of text and options."""

    def spelled(self, flags: bool) -> str:
        """Return the message for the command line or for Python."""
        return "".join(p.spelled(flags) if isinstance(p, Option) else p for p in self.args)

    def __str__(self) -> str:
        return self.spelled(flags=False)


class TableError(_Message, InputError):
    """A table can't be read."""


class TableWarning(_Message, UserWarning):
    """A table was read, but perhaps not as it was meant."""


class Typed(str):
    """Digits from the command line: a heading if there is such a one, else a position."""


class Options:
    """The checked options. None means that the reader finds out."""

    def __init__(
        self,
        *,
        sheet: str | int | None = None,
        encoding: str | None = None,
        delimiter: str | None = None,
        decimal: str | None = None,
        thousands: str | None = None,
        header: int | None = None,
        missing: str | float | Iterable[str | float] | None = None,
        dayfirst: bool | None = None,
        yearfirst: bool | None = None,
        first_row: int | None = None,
        last_row: int | None = None,
        flags: str | Iterable[str] | None = None,
        first_year: int | None = None,
    ) -> None:
        self.sheet = None if sheet is None else name_or_position(sheet, "sheet")
        self.encoding = _encoding(encoding)
        self.delimiter = _delimiter(delimiter)
        self.thousands = _mark("thousands", thousands, (",", ".", "'", " ", ""))
        self.decimal = _mark("decimal", decimal, (".", ","))
        if decimal is not None and decimal == thousands:
            raise TableError(Option("decimal"), " and ", Option("thousands"), " must differ")
        self.decimal = decimal or {",": ".", ".": ","}.get(thousands or "")
        if header is not None:
            header = whole(header, "header, the line of the headings or 0 for none,", 0, 10**6)
        self.header = header
        for name, first in (("dayfirst", dayfirst), ("yearfirst", yearfirst)):
            if first is not None and not isinstance(first, bool):
                raise TableError(f"{name} must be True or False, not {shown(first)}")
        if dayfirst and yearfirst:
            both = Option("dayfirst", True), " or ", Option("yearfirst", True)
            raise TableError("give ", *both, ", not both")
        self.dayfirst, self.yearfirst = dayfirst, yearfirst
        self.first_year = None if first_year is None else whole(first_year, "first_year", 100, 9899)
        self.first_row = None if first_row is None else whole(first_row, "first_row", 1, _NO_END)
        self.last_row = _NO_END if last_row is None else whole(last_row, "last_row", 1, _NO_END)
        if not (header or 0) < (self.first_row or self.last_row) <= self.last_row:
            order = Option("header"), ", ", Option("first_row"), " and ", Option("last_row")
            raise TableError(*order, " are lines of the file, and must follow in this order")
        self._given = {"missing": _several(missing), "flags": _several(flags)}
        self.missing_texts: set[str] = set()
        self.missing_numbers: set[float] = set()
        for mark in self._given["missing"]:
            self._add_missing(mark)
        self._flags = _flags(self._given["flags"])

    def _add_missing(self, mark: object) -> None:
        if not isinstance(mark, str):
            self.missing_numbers.add(finite(mark, "a missing mark that is not text"))
            return
        self.missing_texts.add(mark.strip().casefold())
        # -999 also stands for -999.0, and for the number in a workbook.
        if (value := number(mark.strip(), ".", "")) is not None:
            self.missing_numbers.add(value)

    def ignores(self, flag: str) -> bool:
        """Tell whether a number with this flag, or run of flags, is read as a plain one."""
        return not flag or bool(self._flags.fullmatch(flag))

    def extended(self, name: str, *marks: object) -> Option:
        """Return the option `missing` or `flags` with these marks beside those given."""
        given = [m.item() if isinstance(m, np.generic) else m for m in self._given[name]]
        every = [*given, *marks]
        return Option(name, every if len(every) > 1 else every[0])


def _several(marks: object) -> list[object]:
    if isinstance(marks, Iterable) and not isinstance(marks, (str, bytes)):
        return list(marks)
    return [] if marks is None else [marks]


def _flags(given: list[object]) -> re.Pattern[str]:
    marks = set()
    for mark in given:
        if not isinstance(mark, str) or not re.fullmatch(r"\D{1,14}", mark.strip()):
            raise TableError(f"flags must be marks without digits, like '*', not {shown(mark)}")
        marks |= {"".join(mark.split()), *re.findall(r"[^\w\s]", mark)}
    return re.compile(f"(?:{'|'.join(map(re.escape, marks))})*")


def name_or_position(value: object, what: str) -> str | int:
    """Check the choice of a column or sheet."""
    if isinstance(value, str) and value.strip():
        return value
    if isinstance(value, numbers.Integral) and not isinstance(value, bool) and int(value) >= 0:
        return int(value)
    raise TableError(f"{what} must be a name or a position from 0, not {shown(value)}")


def _encoding(name: str | None) -> str | None:
    try:
        if name is not None:
            b"text".decode(name, "replace")
    except (LookupError, TypeError, ValueError):
        raise TableError(f"unknown encoding {shown(name)}; try one like 'cp1252'") from None
    return name


def _delimiter(mark: object) -> str | None:
    if mark is None:
        return None
    if isinstance(mark, str):
        mark = _DELIMITER_NAMES.get(mark.lower(), mark)
        if len(mark) == 1 and not mark.isalnum() and mark not in '"\r\n\0.+-':
            return mark
    raise TableError(f"delimiter must be a mark like ';', 'tab' or 'space', not {shown(mark)}")


def _mark(name: str, mark: str | None, known: tuple[str, ...]) -> str | None:
    if mark is None or (isinstance(mark, str) and mark in known):
        return mark
    raise TableError(f"{name} must be one of {', '.join(map(repr, known))}, not {shown(mark)}")
