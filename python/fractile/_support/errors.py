"""The exceptions, and help with misspelt names."""

from __future__ import annotations

from collections.abc import Iterable


class FractileError(Exception):
    """The base of every error that fractile raises.

    Example:
        >>> try:
        ...     fr.Normal(mean=30, std=-3)
        ... except fr.FractileError as error:
        ...     print(type(error).__name__)
        InputError
    """

    __module__ = "fractile"


class InputError(FractileError, ValueError):
    """The input is wrong. The message names the cause and the remedy.

    It is also a ``ValueError``.

    Example:
        >>> fr.Normal(mean=30, sd=3)
        Traceback (most recent call last):
        fractile.InputError: normal takes ... and has no argument 'sd'; did you mean 'std'?
    """

    __module__ = "fractile"


class CallError(InputError, TypeError):
    """The arguments have the wrong form. The message shows the call that was meant."""


class DiskError(InputError, OSError):
    """A disk is full, or can't be written for another reason."""


class ConvergenceError(FractileError):
    """A method has no answer. The message says what was tried.

    Example:
        >>> never_fails = fr.Problem("1 + x**2", {"x": fr.Normal(mean=0, std=1)})
        >>> try:
        ...     fr.form(never_fails)
        ... except fr.ConvergenceError:
        ...     print("no design point")
        no design point
    """

    __module__ = "fractile"


def suggestion(name: object, known: Iterable[str]) -> str:
    """Return ``"; did you mean 'x'?"`` for the closest known name, or nothing if none is close."""
    import difflib

    by_lower_case = {other.lower(): other for other in known}
    close = difflib.get_close_matches(str(name).lower()[:100], by_lower_case, n=1)
    return f"; did you mean {by_lower_case[close[0]]!r}?" if close else ""
