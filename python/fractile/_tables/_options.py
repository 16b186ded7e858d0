"""The reading options, and the errors that point to them."""

from __future__ import annotations

import numbers
import shlex
from collections.abc import Iterable
from typing import NamedTuple

from .._support.checks import finite, shown, whole
from .._support.errors import InputError

# How many filled rows are looked at to find the delimiter and the headings.
HEAD_ROWS = 300

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


class Option(NamedTuple):
    """A mention of an option in a message."""

    name: str
    value: object = None

    def spelled(self, flags: bool) -> str:
        """Return it as a flag or as a keyword."""
        if not flags:
            return f"{self.name}={'' if self.value is None else shown(self.value)}"
        if isinstance(self.value, bool):
            return f"--{'' if self.value else 'no-'}{self.name}"
        if self.value is None:
            return f"--{self.name}"
        value = str(self.value)[:80]
        return f"--{self.name}{'=' if value.startswith('-') else ' '}{shlex.quote(value)}"


class TableError(InputError):
    """An error whose arguments are pieces of text and options."""

    def spelled(self, flags: bool) -> str:
        """Return the message for the command line or for Python."""
        return "".join(p.spelled(flags) if isinstance(p, Option) else p for p in self.args)

    def __str__(self) -> str:
        return self.spelled(flags=False)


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
        if dayfirst is not None and not isinstance(dayfirst, bool):
            raise TableError(f"dayfirst must be True or False, not {shown(dayfirst)}")
        self.dayfirst = dayfirst
        self.missing_texts: set[str] = set()
        self.missing_numbers: set[float] = set()
        if missing is not None:
            several = isinstance(missing, Iterable) and not isinstance(missing, (str, bytes))
            for mark in missing if several else [missing]:  # type: ignore[union-attr]
                self._add_missing(mark)

    def _add_missing(self, mark: object) -> None:
        if not isinstance(mark, str):
            self.missing_numbers.add(finite(mark, "a missing mark that is not text"))
            return
        self.missing_texts.add(mark.strip().casefold())
        # -999 also stands for -999.0, and for the number in a workbook.
        if mark.strip().lstrip("+-").replace(".", "", 1).isdecimal() and mark.count("-") < 2:
            self.missing_numbers.add(float(mark.strip().lstrip("+")))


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
