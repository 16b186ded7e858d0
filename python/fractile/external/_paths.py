"""The files that go into a scratch folder, and the names that they may have there."""

from __future__ import annotations

import os
import re
import stat
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from .._support.checks import shown
from .._support.errors import InputError

MAX_BYTES = 256 * 2**20
STDOUT, STDERR, REASON = "fractile-stdout.txt", "fractile-stderr.txt", "fractile-error.txt"

_DEVICE = r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?"


class Source(NamedTuple):
    """A file's content, as it was when the command was built."""

    content: bytes
    executable: bool
    written: str | dict[str, str]


def inner_name(name: object, what: str) -> str:
    """Return a relative name that stays inside the scratch folder on every system."""
    if isinstance(name, str) and name.isprintable() and not re.search(r"[\\:]", name):
        parts = name.split("/")
        if all(part.strip(". ") and not re.fullmatch(_DEVICE, part) for part in parts):
            return name
    raise InputError(
        f"{what} must name a file inside the scratch folder, such as 'beam.inp' or "
        f"'mesh/nodes.inp', not {shown(name)}"
    )


def absolute(path: object, what: str, base: str = "") -> str:
    """Return a path that no longer depends on the working directory."""
    if not isinstance(path, (str, os.PathLike)) or not (text := os.fsdecode(path)) or "\0" in text:
        raise InputError(f"{what} must be a path, not {shown(path)}")
    return str(Path(base, text).absolute())


def read_limited(path: str | Path) -> bytes:
    """Return the content of an ordinary file. Opening a pipe could block for good."""
    status = os.stat(path)
    if not stat.S_ISREG(status.st_mode):
        raise OSError("it is not an ordinary file")
    if status.st_size > MAX_BYTES:
        raise OSError(f"it is larger than the limit of {MAX_BYTES // 2**20} MiB")
    return Path(path).read_bytes()


def read_sources(given: object, what: str) -> dict[str, Source]:
    """Read a list of paths, or a mapping from names to paths or to ``{"text": ...}``."""
    if isinstance(given, Mapping):
        pairs = list(given.items())
    elif isinstance(given, (list, tuple)):
        pairs = [(Path(absolute(path, f"each of {what}")).name, path) for path in given]
    else:
        raise InputError(
            f"{what} must be a list of paths, or a mapping from names to paths, not {shown(given)}"
        )
    if len(dict(pairs)) < len(pairs):
        raise InputError(f"two of {what} have the same name; give a mapping from names to paths")
    return {
        inner_name(name, f"each name in {what}"): _source(source, f"{name!r} in {what}")
        for name, source in pairs
    }


def _source(given: object, what: str) -> Source:
    if isinstance(given, Mapping):
        if list(given) != ["text"] or not isinstance(text := given["text"], str):
            raise InputError(f"{what} must be a path or {{'text': '...'}}, not {shown(given)}")
        return Source(text.encode("utf-8", "surrogatepass"), False, {"text": text})
    if isinstance(given, str) and ("\n" in given or "{{" in given):
        raise InputError(f"{what} is not a path; give a file's content as {{'text': '...'}}")
    path = absolute(given, what)
    try:
        return Source(read_limited(path), bool(os.stat(path).st_mode & stat.S_IXUSR), path)
    except OSError as error:
        raise InputError(f"can't read {what} from {path}: {error.strerror or error}") from None


def refuse_clashes(names: list[str]) -> None:
    """Refuse names that would be one file where case is ignored, or a file and a folder."""
    taken = {STDOUT, STDERR, REASON}
    folders = {str(folder).lower() for name in names for folder in Path(name).parents}
    for name in names:
        if name.lower() in taken or str(Path(name)).lower() in folders:
            raise InputError(f"the name {name!r} is used twice in the scratch folder; rename one")
        taken.add(name.lower())
