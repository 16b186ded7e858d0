"""The progress bar of long runs."""

from __future__ import annotations

import sys
import time
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from .checks import shown
from .errors import InputError

Report = Callable[[int, int], object]

_QUIET_SECONDS = 1.0


def reporting(
    progress: bool | Report | None, unit: str = "samples"
) -> AbstractContextManager[Report | None]:
    """Turn a ``progress`` option into a context that gives the function to report to."""
    if progress is None:
        return _Bar(_QUIET_SECONDS, unit) if _is_watched() else nullcontext()
    if isinstance(progress, bool):
        return _Bar(0.0, unit) if progress else nullcontext()
    if callable(progress):
        return nullcontext(progress)
    raise InputError(
        f"progress must be True, False or a function of (done, total), not {shown(progress)}"
    )


def annotate(report: Report, text: str) -> None:
    """Show a text beside the bar, if the report goes to one."""
    if isinstance(report, _Bar):
        report.annotate(text)


def _is_watched() -> bool:
    """Tell whether standard error is a terminal or a notebook."""
    if type(sys.stderr).__module__.startswith("ipykernel"):
        return True
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # There is no such stream, or it is closed.
        return False


class _Bar:
    """A bar that appears after a delay, so that short runs never import tqdm."""

    def __init__(self, delay: float, unit: str) -> None:
        self._unit = unit
        self._due = time.monotonic() + delay
        self._bar: Any = None
        self._text = ""

    def __enter__(self) -> Report:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def annotate(self, text: str) -> None:
        self._text = text
        if self._bar is not None:
            self._bar.set_postfix_str(text)

    def __call__(self, done: int, total: int) -> None:
        if self._bar is not None:
            self._bar.total = total or None
            self._bar.update(done - self._bar.n)
        elif time.monotonic() >= self._due:
            with warnings.catch_warnings():
                # Without notebook widgets tqdm warns, and draws a text bar that serves as well.
                warnings.simplefilter("ignore")
                from tqdm.auto import tqdm
            self._bar = tqdm(
                total=total or None,
                initial=done,
                unit=f" {self._unit}",
                # Runs are few enough to count in full.
                unit_scale=self._unit != "runs",
                leave=False,
                postfix=self._text or None,
            )
