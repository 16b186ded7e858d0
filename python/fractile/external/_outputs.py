"""Reads numbers from the files that a run leaves."""

from __future__ import annotations

import contextlib
import inspect
import math
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from .._model.programs import MOST_ENTRIES, output_value
from .._support.checks import choice, shown, whole
from .._support.errors import InputError
from ._paths import STDOUT, inner_name, read_limited
from ._process import Crash
from ._template import text_of

_PICKS: dict[str, Callable[[list[float]], float]] = {
    "only": lambda values: values[0],
    "first": lambda values: values[0],
    "last": lambda values: values[-1],
    "min": min,
    "max": max,
    "max_abs": lambda values: max(map(abs, values)),
}
# Fortran writes D for double precision, and drops the letter before an exponent of three digits.
_NUMBER = re.compile(r"([-+]?(?:\d+\.\d*|\.\d+|\d+(?![-+])))(?:[eEdDqQ]([-+]?\d+)|([-+]\d{3}))?")
_REST_OF_NUMBER = re.compile(r"\.?\d|\.?[eEdDqQ][-+]?\d|[eEdDqQ][-+]|[-+]\d{3}(?![\d.])")
_START_OF_NUMBER = re.compile(r"(?:[-\u2212.\d]\d|[-\u2212]\.|\d\.|[\d.][eEdDqQ][-+]?\d)\Z")


def expression(pattern: object, what: str) -> re.Pattern[str]:
    """Compile a regular expression in which ^ and $ match at each line."""
    if not (isinstance(pattern, str) and pattern):
        raise InputError(f"{what} must be a regular expression as text, not {shown(pattern)}")
    try:
        return re.compile(pattern, re.MULTILINE)
    except (re.error, RecursionError, OverflowError) as error:
        raise InputError(f"{what} is not a regular expression: {error}") from None


def read_text(folder: Path, name: str) -> str:
    """Return a file of a run."""
    try:
        return text_of(read_limited(folder / name))
    except OSError as error:
        raise Crash(f"left no readable {name} ({error.strerror or error})") from None


def output_of(name: str, given: object) -> Pattern | Reader:
    """Return how an output is read."""
    if callable(given):
        return Reader(name, given)
    if not (isinstance(given, Mapping) and "reader" in given):
        return Pattern(name, given)
    for key in given:
        choice(key, f"key of output {name!r}", ("reader", "size"))
    if not callable(reader := given["reader"]):
        raise InputError(f"the reader of output {name!r} must be a function, not {shown(reader)}")
    return Reader(name, reader, _size(name, given))


def _size(name: str, given: Mapping[str, object]) -> int | None:
    size = whole(given.get("size", 1), f"the size of output {name!r}", 1, MOST_ENTRIES)
    return None if size == 1 else size


class Pattern:
    """An output that a regular expression finds in a file."""

    # The length of an array. Pickles of release 0.1 have none.
    size: int | None = None

    def __init__(self, name: str, given: object) -> None:
        what = f"output {name!r}"
        if not isinstance(given, Mapping):
            raise InputError(
                f"{what} must be a function, or a mapping with 'file' and 'pattern', "
                f"not {shown(given)}"
            )
        for key in given:
            choice(key, f"key of {what}", ("file", "pattern", "pick", "size"))
        self._name = name
        self.file = inner_name(given.get("file", STDOUT), f"the file of {what}")
        self._pattern = expression(given.get("pattern"), f"the pattern of {what}")
        self._pick = choice(given.get("pick", "only"), "value of pick", _PICKS)
        self.size = _size(name, given)
        if self.size and "pick" in given:
            raise InputError(f"{what} has a size, so it takes every match; remove pick")
        if self._pattern.groups != 1:
            raise InputError(
                f"the pattern of {what} must have one group, around the number, as in "
                r"'stress = (\S+)'; write other groups as (?:...)"
            )

    def identity(self) -> dict[str, object]:
        """Return what decides the value."""
        sized = {"size": self.size} if self.size else {}
        return {"file": self.file, "pattern": self._pattern.pattern, "pick": self._pick, **sized}

    def read(self, folder: Path) -> Any:
        """Return the number, or the list of them."""
        matches = list(self._pattern.finditer(read_text(folder, self.file)))
        if not matches:
            raise Crash(f"wrote nothing in {self.file} that matches output {self._name!r}")
        if self.size:
            if len(matches) != self.size:
                raise Crash(
                    f"wrote {len(matches)} matches for output {self._name!r} in {self.file}, whose "
                    f"size is {self.size}"
                )
            return [self._number(match) for match in matches]
        if self._pick == "only" and len(matches) > 1:
            raise Crash(
                f"wrote {len(matches)} matches for output {self._name!r} in {self.file} "
                "(narrow the pattern, or give pick or size)"
            )
        return _PICKS[self._pick]([self._number(match) for match in matches])

    def _number(self, match: re.Match[str]) -> float:
        text, (start, end) = match.string, match.span(1)
        parts = _NUMBER.fullmatch((match[1] or "").strip())
        value = float(f"{parts[1]}e{parts[2] or parts[3] or 0}") if parts else math.nan
        if not math.isfinite(value):
            raise Crash(f"wrote {shown(match[1])} for output {self._name!r}, not a finite number")
        lacks_start = _START_OF_NUMBER.search(text[max(start - 3, 0) : start + 1])
        lacks_end = not text[end - 1].isspace() and _REST_OF_NUMBER.match(text, end)
        if lacks_start or lacks_end:
            raise Crash(
                f"wrote {text[max(start - 12, 0) : end + 12]!r}, of which the pattern of output "
                rf"{self._name!r} takes only {shown(match[1])} (use (\S+) for a whole number)"
            )
        return value


class Reader:
    """An output that a Python function reads from the scratch folder."""

    size: int | None = None

    def __init__(
        self, name: str, function: Callable[[Path], object], size: int | None = None
    ) -> None:
        self._name = name
        self._function = function
        self.size = size

    def identity(self) -> dict[str, object]:
        """Return the function's source, where there is one."""
        sized = {"size": self.size} if self.size else {}
        with contextlib.suppress(OSError, TypeError):
            return {"reader": inspect.getsource(self._function), **sized}
        return {"reader": "", **sized}

    def read(self, folder: Path) -> Any:
        """Return the number, or the list of them."""
        try:
            declaration = "{'reader': function, 'size': %d}"
            value = output_value(self._function(folder), self._name, self.size, declaration)
            if not all(map(math.isfinite, value if self.size else [value])):
                raise InputError(f"its value must be a finite number, not {shown(value)}")
        except Exception as error:
            raise Crash(
                f"left output that the reader of {self._name!r} failed on "
                f"({type(error).__name__}: {error})"
            ) from error
        return value
