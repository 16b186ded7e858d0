"""Checks that a job gives on a worker what it gives here."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._support.checks import Floats
from .._support.errors import InputError

# A task that takes longer is not repeated here.
CHEAP_SECONDS = 0.05
# Of the largest value. Another processor, or a solver that starts from its last answer, is closer.
_TOLERANCE = 0.01
# A function that tosses a coin gives the same so many times on both sides once in 10^5.
_REPEATS = 8


def require_agreement(
    theirs: Floats, here: Callable[[], Floats], there: Callable[[], Floats]
) -> None:
    """Refuse a worker's values if ours differ, and each side keeps to its own."""
    try:
        ours = here()
        both = np.abs([ours, theirs])
        margin = _TOLERANCE * both[np.isfinite(both)].max(initial=0)
        differs = ~np.isclose(ours, theirs, rtol=0, atol=margin, equal_nan=True)
        if not differs.any():
            return
        for again, first in ((here, ours), (there, theirs)):
            if not all(np.array_equal(again(), first, equal_nan=True) for _ in range(_REPEATS)):
                return
    except Exception:
        # It may need what only the workers have.
        return
    raise InputError(
        f"at the same point the problem gives {theirs[differs][0]:.6g} on a worker and "
        f"{ours[differs][0]:.6g} in this process. An object that it holds changes when pickled, or "
        "the workers have other globals, files or versions of a module; build such things inside "
        "the function, or use a ThreadPoolExecutor"
    )
