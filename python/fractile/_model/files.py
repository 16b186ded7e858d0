"""Reads problem files."""

from __future__ import annotations

import os
from typing import IO

from .._support.checks import shown
from .._support.errors import InputError
from .._support.reading import (
    from_path,
    parsed,
    text_of,
)
from .problem import Problem


def load(path: str | os.PathLike[str], *, allow_commands: bool = False) -> Problem:
    """Read a problem from a TOML or JSON file, with the keys of `Problem`.

    The file may be UTF-8, UTF-16 or UTF-32, with any line endings. Nothing in it is run as code.

    Args:
        path: The file.
        allow_commands: Accept a limit state that is an outside program, which analyses will run.
            Give it only for a file that you trust. Its paths are relative to the file.

    Returns:
        The `Problem`.

    Raises:
        InputError: The file can't be read, or its content is wrong.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("tie.toml").write_text('''
        ... limit_state = "R - S"
        ... [variables]
        ... R = { distribution = "normal", mean = 50, std = 4 }
        ... S = { distribution = "normal", mean = 30, std = 3 }
        ... ''')
        >>> round(fr.form(fr.load("tie.toml")).beta, 3)
        4.0
    """
    if not isinstance(path, (str, os.PathLike)):
        raise InputError(f"load takes a path, not {shown(path)}; Problem.from_dict takes a mapping")
    folder = os.path.dirname(os.fsdecode(path))
    problem = from_path(path, lambda stream, name: read(stream, name, allow_commands, folder))
    return problem._carrying(problem._tables, os.path.abspath(path))


def read(stream: IO[bytes], name: str, allow_commands: bool = False, folder: str = "") -> Problem:
    """Read a problem from a stream. Messages begin with its name."""
    try:
        text = text_of(stream)
        if not text.strip():
            raise InputError("the file is empty; a problem needs limit_state and variables")
        # No TOML document begins with a brace.
        is_json = text.lstrip().startswith("{") or name.lower().endswith(".json")
        return Problem._from_file(parsed(text, is_json), allow_commands, folder)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
