"""Runs a program with a time limit, and leaves none of its processes behind."""

from __future__ import annotations

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

from .._support.errors import FractileError, InputError
from ._paths import STDERR, STDOUT

_TAIL_BYTES = 2000
_TAIL_LINES = 12
# On Windows, Ctrl-C can't end a wait for a program. It takes effect between waits of this length.
_WAIT_SECONDS = 0.2

# A program that got the console's Ctrl-C itself would seem to have crashed.
if sys.platform == "win32":
    _OWN_GROUP = subprocess.CREATE_NEW_PROCESS_GROUP
else:
    _OWN_GROUP = 0

_running: set[subprocess.Popen[bytes]] = set()
_stopped: set[subprocess.Popen[bytes]] = set()
# By process, since a fork may copy a lock that is held.
_start_locks: dict[int, threading.Lock] = {}


class RunError(FractileError):
    """A run crashed, passed its time limit, or left no readable result.

    Attributes:
        folder: The run's scratch folder, which is kept.
        point: The values that filled its placeholders.

    Example:
        >>> import sys
        >>> crash = [sys.executable, "-c", "raise SystemExit({{N}} > 50)"]
        >>> bar = fr.external.Command(crash, outputs={"w": {"pattern": r"w = (\\S+)"}}, folder=".")
        >>> try:
        ...     bar.run(N=60)
        ... except fr.external.RunError as error:
        ...     print(error.point, error.folder.is_dir())
        {'N': 60.0} True
    """

    __module__ = "fractile.external"

    folder: Path
    point: dict[str, float]


class Crash(Exception):
    """What went wrong, in words that follow the program's name."""


def no_starts() -> threading.Lock:
    """Return the lock under which programs are started, and executable files written.

    A child holds copies of all open files until it has started, and a file that is open for
    writing can't be run ("Text file busy").
    """
    return _start_locks.setdefault(os.getpid(), threading.Lock())


def run(arguments: list[str], folder: Path, timeout: float) -> None:
    """Run the program in the folder to a good end."""
    with open(folder / STDOUT, "wb") as stdout, open(folder / STDERR, "wb") as stderr:
        try:
            with no_starts():
                process = subprocess.Popen(
                    arguments,
                    cwd=folder,
                    env={**os.environ, "PWD": str(folder)},
                    stdin=subprocess.DEVNULL,
                    stdout=stdout,
                    stderr=stderr,
                    start_new_session=True,
                    creationflags=_OWN_GROUP,
                )
        except OSError as error:
            raise InputError(
                f"can't start {arguments[0]!r}: {error.strerror or error}; install it or give its "
                "path, with each argument as an item of its own"
            ) from None
        try:
            _running.add(process)
            code = _wait(process, timeout)
        finally:
            _running.discard(process)
            _kill_group(process)
    if process in _stopped:
        _stopped.discard(process)
        raise KeyboardInterrupt
    if code:
        raise Crash(f"exited with code {code}" if code > 0 else f"was ended by signal {-code}")


def _wait(process: subprocess.Popen[bytes], timeout: float) -> int:
    deadline = time.monotonic() + timeout
    while True:
        with contextlib.suppress(subprocess.TimeoutExpired):
            return process.wait(min(timeout, _WAIT_SECONDS))
        if time.monotonic() >= deadline:
            raise Crash(f"was stopped at the time limit of {timeout:g} s")


def stop_all() -> None:
    """Kill the programs that other threads wait for. They take that as Ctrl-C, not as a crash."""
    for process in list(_running):
        _stopped.add(process)
        _kill_group(process)


def _kill_group(process: subprocess.Popen[bytes]) -> None:
    if sys.platform == "win32":
        if process.poll() is None:
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True)
    else:
        # The group is gone after a good run. macOS then refuses instead of not finding it.
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()


def tails(folder: Path) -> str:
    """Return the last lines that the program printed."""
    text = ""
    for name in (STDOUT, STDERR):
        with contextlib.suppress(OSError), open(folder / name, "rb") as stream:
            stream.seek(max(stream.seek(0, os.SEEK_END) - _TAIL_BYTES, 0))
            printed = stream.read(_TAIL_BYTES).decode("utf-8", "replace").expandtabs()
            lines = [line for line in printed.splitlines() if line.strip()][-_TAIL_LINES:]
            if lines:
                text += f"\nThe end of {name}:"
            for line in lines:
                text += "\n  " + "".join(c if c.isprintable() else "?" for c in line)
    return text
