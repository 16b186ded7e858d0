"""The cases, the command and the Python that repeat a sweep."""

from __future__ import annotations

import math
import shlex
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._support.checks import Floats
from .._sweep.cases import evenly
from .markup import code, tag
from .repeat import FILE, file_and_command, flag, python_call

_TABLE = "cases.csv"
# More numbers than this would make the file large.
_MOST_REPEATED = 20_000
# The longest list of values for --vary: about two printed lines.
_LONGEST_AXIS = 200


class _Typed(float):
    """A number that Python reads back, even if it is not finite."""

    def __repr__(self) -> str:
        text = repr(float(self))
        return text if math.isfinite(self) else f'float("{text}")'


def repeat_sweep(
    swept: dict[str, Any], origin: dict[str, Any], options: dict[str, Any]
) -> Iterator[str]:
    """Yield what repeats a sweep over these columns of parameters."""
    full = {name: np.asarray(x, dtype=np.float64) for name, x in swept.items()}
    cases = {name: _unbroadcast(x) for name, x in full.items()}
    is_short = sum(column.size for column in cases.values()) <= _MOST_REPEATED
    if "problem" in origin:
        grid = _as_grid(cases)
        flags = (part for key, value in options.items() for part in flag(key, value))
        line = shlex.join(["fractile", "sweep", FILE, *(grid or [_TABLE]), *flags])
        table = [] if grid else [_as_table(full)]
        yield from file_and_command(origin["problem"], line if full else None, table)
    if is_short:
        listed = {name: _typed(column.tolist()) for name, column in cases.items()}
        yield python_call("sweep", origin, {"cases": listed, **options})
    elif "problem" not in origin:
        yield _as_table(full)


def _typed(values: Any) -> Any:
    return list(map(_typed, values)) if isinstance(values, list) else _Typed(values)


def _unbroadcast(column: Floats) -> Floats:
    """Return a grid's column without the axes along which it only repeats."""
    for axis in range(column.ndim if column.size and column.ndim > 1 else 0):
        first = column.take([0], axis)
        column = first if (column == first).all() else column
    return column


def _exact(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def _as_grid(cases: dict[str, Floats]) -> list[str]:
    """Return the flags for the cases, if each parameter has an axis to itself and a short text."""
    if not cases or not all(x.size and np.isfinite(x).all() for x in cases.values()):
        return []
    shape = np.broadcast_shapes(*(x.shape for x in cases.values()))
    is_line = all(x.size == max(x.shape, default=1) for x in cases.values())
    if not is_line or math.prod(x.size for x in cases.values()) != math.prod(shape):
        return []
    flags = []
    # The first axis comes first, so that the cases keep their order.
    for name in sorted(cases, key=lambda name: [size == 1 for size in cases[name].shape]):
        axis = cases[name].ravel()
        if axis.size > 3 and np.array_equal(axis, evenly(axis[0], axis[-1], axis.size)):
            text = f"{_exact(axis[0])}:{_exact(axis[-1])}:{axis.size}"
        elif len(text := ",".join(map(_exact, axis[:_LONGEST_AXIS]))) > _LONGEST_AXIS:
            return []
        flags += ["--vary", f"{name}={text}"]
    return flags


def _as_table(columns: dict[str, Floats]) -> str:
    """Return the cases as a file to save, or say where to find them if they are too many."""
    if not columns:
        return ""
    if sum(column.size for column in columns.values()) > _MOST_REPEATED:
        return tag(
            "p",
            f"The cases are too many for this page. Keep them with it as {_TABLE}, with a column "
            f"for each of {', '.join(columns)}; the sweep's CSV output begins with these columns.",
        )
    rows = zip(*(column.ravel() for column in columns.values()), strict=True)
    lines = (",".join(map(_exact, row)) for row in rows)
    text = "\n".join([",".join(columns), *lines])
    return tag("p", f"Save this as {_TABLE}:") + code(text, "cases", "The cases")
