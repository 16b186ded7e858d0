"""Reads numbers from the files that a run leaves."""

from __future__ import annotations

import contextlib
import inspect
import math
import re
from collections.abc import Callable, Mapping
from pathlib import Path

from .._support.checks import choice, finite, shown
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


class Pattern:
    """An output that a regular expression finds in a file."""

    def __init__(self, name: str, given: object) -> None:
        what = f"output {name!r}"
        if not isinstance(given, Mapping):
            raise InputError(
                f"{what} must be a function, or a mapping with 'file' and 'pattern', "
                f"not {shown(given)}"
            )
        for key in given:
            choice(key, f"key of {what}", ("file", "pattern", "pick"))
        self._name = name
        self.file = inner_name(given.get("file", STDOUT), f"the file of {what}")
        self._pattern = expression(given.get("pattern"), f"the pattern of {what}")
        self._pick = choice(given.get("pick", "only"), "value of pick", _PICKS)
        if self._pattern.groups != 1:
            raise InputError(
                f"the pattern of {what} must have one group, around the number, as in "
                r"'stress = (\S+)'; write other groups as (?:...)"
            )

    def identity(self) -> dict[str, str]:
        """Return what decides the value."""
        return {"file": self.file, "pattern": self._pattern.pattern, "pick": self._pick}

    def read(self, folder: Path) -> float:
        """Return the number."""
        matches = list(self._pattern.finditer(read_text(folder, self.file)))
        if not matches:
            raise Crash(f"wrote nothing in {self.file} that matches output {self._name!r}")
        if self._pick == "only" and len(matches) > 1:
            raise Crash(
                f"wrote {len(matches)} matches for output {self._name!r} in {self.file} "
                "(narrow the pattern, or give pick)"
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

    def __init__(self, name: str, function: Callable[[Path], object]) -> None:
        self._name = name
        self._function = function

    def identity(self) -> dict[str, str]:
        """Return the function's source, where there is one."""
        with contextlib.suppress(OSError, TypeError):
            return {"reader": inspect.getsource(self._function)}
        return {"reader": ""}

    def read(self, folder: Path) -> float:
        """Return the number."""
        try:
            return finite(self._function(folder), "its value")
        except Exception as error:
            raise Crash(
                f"left output that the reader of {self._name!r} failed on "
                f"({type(error).__name__}: {error})"
            ) from error
