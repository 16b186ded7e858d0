"""Reads JSON and TOML files, however an editor saved them."""

from __future__ import annotations

import codecs
import os
import re
import sys
from collections.abc import Callable
from typing import IO, Any, TypeVar

from .checks import shown
from .errors import InputError

_Content = TypeVar("_Content")


MAX_BYTES = 16 * 2**20
# A sweep of a million cases takes about 100 MiB.
MAX_RESULT_BYTES = 256 * 2**20


MAX_DEPTH = 32


_TOO_DEEP = f"the file nests more than {MAX_DEPTH} levels deep, which no problem needs"


# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")


# Bytes that are not UTF-8 are kept as lone surrogates until it is known where they stand.
_UNDECODED = "[\ud800-\udfff]"


# The TOML parser's time grows with the square of the number of parts in a dotted key.
_LONG_KEY = r"""(?m)(?:^|[{,])[ \t\[]*(?:(?:[\w-]+|"[^"\n]*"|'[^'\n]*')[ \t]*\.[ \t]*){200}"""


_SYNTAX_HINTS = (
    (_UNDECODED, "it is not UTF-8, so save the file as UTF-8"),
    ("^```", "remove the Markdown fence"),
    (r"^/[/*]", "only TOML has comments, and they begin with #"),
    (r"^[}\]],?$", "look for a comma too many on the line before"),
    ("[\u2018\u2019\u201c\u201d\u201e]", "replace the typographic quotes with straight ones"),
    ("[\u00a0\u2007\u202f\u200b\ufeff]", "replace the invisible or non-breaking space"),
    ("\u2212|\u2013", "write a minus sign as '-'"),
    (r"[=:]\s*-?\d+,\d", "write decimals with a point, and no thousands separator"),
    (r"[=:]\s*-?\.\d|\d\.(?:[\s,}]|$)", "write a digit on each side of a decimal point"),
    (r"^[^\"'=]*[^\x00-\x7f][^\"'=]*=", "put a name with letters beyond ASCII in quotes"),
)


def from_path(
    path: str | os.PathLike[str], reader: Callable[[IO[bytes], str], _Content]
) -> _Content:
    """Open a file for a function of a stream and its name."""
    name = os.fsdecode(path)
    if "\0" in name:
        raise InputError(f"{shown(name)} is not a possible path")
    try:
        with open(name, "rb") as stream:
            return reader(stream, name)
    except OSError as error:
        raise InputError(f"can't read {name}: {error.strerror or error}") from error


def parsed(text: str, is_json: bool) -> Any:
    """Return the content of JSON or TOML."""
    return _checked(_parse(text, is_json), text)


def read_past(stream: IO[bytes], limit: int) -> bytes:
    """Read a stream to its end, or to just past a limit, without setting that much memory aside."""
    blocks, size = [], 0
    while size <= limit and (block := stream.read(2**20)):
        blocks.append(block)
        size += len(block)
    return b"".join(blocks)


def text_of(stream: IO[bytes], limit: int = MAX_BYTES) -> str:
    """Read and decode a stream of at most `limit` bytes."""
    content = read_past(stream, limit)
    if len(content) > limit:
        raise InputError(f"the file is larger than the limit of {limit // 2**20} MiB")
    for encoding in _WIDE_ENCODINGS:
        # Both formats begin with an ASCII character, so its zero bytes show the encoding.
        first = content[: len("a".encode(encoding))].decode(encoding, "replace")
        if first == "\ufeff" or "\0" < first < "\x80":
            try:
                text = content.decode(encoding)
            except UnicodeDecodeError as error:
                raise InputError(
                    f"the file begins as {encoding.upper()} but is damaged at byte {error.start}; "
                    "save it again as UTF-8"
                ) from None
            break
    else:
        text = content.removeprefix(codecs.BOM_UTF8).decode("utf-8", "surrogateescape")
    # Old tools end a file with Ctrl-Z or pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("this is not a text file; a problem is written in TOML or JSON")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _parse(text: str, is_json: bool) -> Any:
    try:
        return _parse_json(text) if is_json else _parse_toml(text)
    except InputError:
        raise
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError as error:
        message = f"not valid {'JSON' if is_json else 'TOML'}: {str(error)[:300]}"
        if place := re.search(r"line (\d+),? column \d+[^']*$", str(error)):
            line = "".join(text.split("\n")[int(place[1]) - 1 : int(place[1])]).strip()
            message += f" in {shown(line)}"
            hints = (hint for pattern, hint in _SYNTAX_HINTS if re.search(pattern, line[:500]))
            message += next((f"; {hint}" for hint in hints), "")
        raise InputError(message) from None


def _parse_json(text: str) -> Any:
    import json

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        table: dict[str, Any] = {}
        for key, value in pairs:
            if key in table:
                raise InputError(f"the key {shown(key)} is given twice; keep one")
            table[key] = value
        return table

    return json.loads(text, object_pairs_hook=unique)


def _parse_toml(text: str) -> Any:
    if sys.version_info >= (3, 11):
        import tomllib
    else:
        import tomli as tomllib

    if re.search(_LONG_KEY, text):
        raise InputError(_TOO_DEEP)
    return tomllib.loads(text)


def _checked(value: Any, text: str, path: tuple[str, ...] = ()) -> Any:
    """Refuse deep nesting, and text in an unknown code page unless it is a formula's comment."""
    if len(path) > MAX_DEPTH:
        raise InputError(_TOO_DEEP)
    if isinstance(value, dict):
        return {
            _checked(key, text): _checked(item, text, (*path, key)) for key, item in value.items()
        }
    if isinstance(value, list):
        return [_checked(item, text, (*path, "")) for item in value]
    if not isinstance(value, str) or value.isascii():
        return value
    if path[:1] in (("limit_state",), ("valid",), ("design",)):
        value = re.sub("#.*", lambda comment: re.sub(_UNDECODED, "\ufffd", comment[0]), value)
    if found := re.search(f"[^\n]{{0,20}}{_UNDECODED}[^\n]{{0,20}}", value):
        position = text.find(found[0])
        line = text.count("\n", 0, position) + 1
        place = "" if position < 0 else f"line {line}: "
        raise InputError(
            f"{place}{re.sub(_UNDECODED, '?', found[0])!r} is not UTF-8, and the file does not say "
            "which code page it is in; save the file as UTF-8"
        )
    return value
