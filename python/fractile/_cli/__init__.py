"""The `fractile` command. Each subcommand is a module with an ``add_to`` function."""

from __future__ import annotations

import argparse
import io
import sys
from collections.abc import Sequence

from .._support.errors import ConvergenceError, InputError
from .._support.version import __version__
from .._tables import TableError
from . import _design, _existing, _fit, _fragility, _maxima, _run, _sample, _sweep
from ._console import BAD_INPUT, FAILED, INTERRUPTED, NO_ANSWER, complain
from ._reading import telling_warnings

__all__ = ["main"]

_COMMANDS = (_run, _sweep, _design, _existing, _fragility, _sample, _fit, _maxima)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        options = _parser().parse_args(arguments)
        with telling_warnings():
            return int(options.command(options))
    except TableError as error:
        return complain(f"error: {error.spelled(flags=True)}", BAD_INPUT)
    except InputError as error:
        return complain(f"error: {error}", BAD_INPUT)
    except ConvergenceError as error:
        return complain(f"no answer: {error}", NO_ANSWER)
    except KeyboardInterrupt:
        return complain("interrupted", INTERRUPTED)
    except Exception as error:
        return complain(f"{type(error).__name__}: {error}", FAILED)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fractile", description="How likely a structure is to fail.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"fractile {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in _COMMANDS:
        command.add_to(commands)
    return parser
