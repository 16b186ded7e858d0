"""Standard output, standard error and the exit codes."""

from __future__ import annotations

import contextlib
import json
import os
import sys
from collections.abc import Callable
from typing import IO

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
