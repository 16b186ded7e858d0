"""Standard output, standard error and the exit codes."""

from __future__ import annotations

import contextlib
import io
import json
import os
import sys
from collections.abc import Callable
from typing import IO

from .._support.checks import shown
from .._support.errors import InputError
from .._support.writing import refuse_overwriting
from ..results import Result

FAILED = 1
BAD_INPUT = 2
NO_ANSWER = 3
INTERRUPTED = 130
CLOSED_PIPE = 141


def deliver(write: Callable[[IO[str]], object]) -> int:
    """Let a function write the result to standard output, and return the exit code."""
    if sys.stdout is None:
        return complain("can't write the result: standard output is closed", FAILED)
    try:
        write(sys.stdout)
        sys.stdout.flush()
    except OSError as error:
        # Python flushes once more on exit, and would print a traceback then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return CLOSED_PIPE
        return complain(f"can't write the result: {error}", FAILED)
    return 0


def check_output(path: str, *inputs: str | int | None) -> None:
    """Refuse, before the work is done, a path that is an input or can't be a file."""
    if not path or os.path.isdir(path) or not os.path.isdir(os.path.dirname(path) or "."):
        raise InputError(f"can't write {shown(path)}; name a file in a folder that exists")
    refuse_overwriting(path, *inputs)


def deliver_to(path: str | None, write: Callable[[IO[str]], object]) -> int:
    """Like `deliver`, for a table that may go to a file instead."""
    if path is None:
        # Redirected output is a file, whose labels should not turn into escapes.
        if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
            sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
        return deliver(write)
    try:
        with open(path, "w", encoding="utf-8", errors="backslashreplace", newline="") as file:
            write(file)
    except OSError as error:
        return complain(f"can't write {path}: {error.strerror or error}", FAILED)
    return 0


def show(result: Result, *, as_json: bool) -> int:
    """Print a result, and return the exit code."""
    text = json.dumps(result.to_dict(), indent=2, allow_nan=False) if as_json else str(result)
    return deliver(lambda stream: print(text, file=stream))


def tell(message: str) -> None:
    """Write a line to standard error, if there is one."""
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            print(f"fractile: {message}", file=sys.stderr, flush=True)


def complain(message: str, code: int) -> int:
    """Tell what went wrong, and return the exit code."""
    tell(message)
    return code
