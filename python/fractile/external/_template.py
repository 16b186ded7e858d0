"""Text with placeholders such as ``{{E}}`` and ``{{E:12.5e}}``."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from .._support.errors import InputError

# At most 20 characters, which is all that CalculiX reads of a number.
_DEFAULT_FORMAT = ".13g"
# Undecodable bytes count as letters, so that a name in a legacy code page is refused, not skipped.
_PLACEHOLDER = re.compile(
    r"\{\{[ \t]*(?!\d)([\w\udc80-\udcff]+(?:\[\d+\])?)[ \t]*(?::([^{}\r\n]*))?\}\}"
)
_FORMAT = re.compile(r"[<>^]?[-+ ]?#?0?(?P<width>[1-9]\d?)?(?:(?:\.\d\d?)?[eEfFgG]|d)")
# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")


class Placeholder(NamedTuple):
    """A name, and how its value is written."""

    name: str
    format: str
    width: int

    def __str__(self) -> str:
        return f"{{{{{self.name}:{self.format}}}}}"

    def fill(self, value: float) -> str:
        """Return the value as text."""
        is_whole = self.format.endswith("d")
        if is_whole and value % 1:
            raise InputError(f"{self} needs a whole number, not {value!r}; use the format 'g'")
        text = format(int(value) if is_whole else value, self.format)
        # One character too many would shift the fields after it.
        if 0 < self.width < len(text):
            raise InputError(f"{text} does not fit the width of {self}; give fewer digits")
        return text


class Template:
    """Text that is kept to the byte, apart from its placeholders."""

    def __init__(self, text: str, what: str) -> None:
        parts = _PLACEHOLDER.split(text)
        self._between: list[str] = parts[::3]
        self.placeholders = [
            _placeholder(name, style, what)
            for name, style in zip(parts[1::3], parts[2::3], strict=True)
        ]

    def surroundings(self) -> Iterator[tuple[Placeholder, str, str]]:
        """Yield each placeholder with the rest of its line, up to where a neighbour begins."""
        for number, place in enumerate(self.placeholders, 1):
            neighbour = "{{" if number < len(self.placeholders) else ""
            after = (self._between[number] + neighbour).partition("\n")[0]
            yield place, self._between[number - 1].rpartition("\n")[2], after

    def fill(self, values: Mapping[str, float]) -> str:
        """Return the text with these values."""
        filled = [*(place.fill(values[place.name]) for place in self.placeholders), ""]
        return "".join(text + value for text, value in zip(self._between, filled, strict=True))


def _placeholder(name: str, style: str | None, what: str) -> Placeholder:
    style = _DEFAULT_FORMAT if style is None else style.rstrip()
    if not (parsed := _FORMAT.fullmatch(style)):
        raise InputError(
            f"{name!r} in {what} has the format {style[:40]!r}; write one like .6e, 12.4f or d"
        )
    return Placeholder(name, style, int(parsed["width"] or 0))


def codec_of(content: bytes) -> tuple[str, str]:
    """Return an encoding and an error handler with which decoding can be undone exactly."""
    for encoding in _WIDE_ENCODINGS:
        mark = "\ufeff".encode(encoding)
        if content.startswith(mark):
            try:
                content.decode(encoding)
            except UnicodeDecodeError:
                continue
            return encoding, "strict"
    return "utf-8", "surrogateescape"


def text_of(content: bytes) -> str:
    """Return a program's output as text with plain line ends."""
    text = content.decode(codec_of(content)[0], "replace").lstrip("\ufeff")
    return text.replace("\r\n", "\n").replace("\r", "\n")
