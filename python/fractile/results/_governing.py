"""Which failure modes a design point belongs to."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._model.variants import modes_of, random_names
from .._support.errors import FractileError
from ._base import ReliabilityResult
from ._index import DesignPoint
from ._provenance import problem_of

# A mode passes through a point if its margin changes sign within this share of the way from the
# medians. That is far wider than a search's tolerance, and needs no scale of the margin.
_NEAR = 0.005


def modes_at(result: ReliabilityResult, points: Sequence[DesignPoint]) -> list[list[str]]:
    """Return for each point the modes that pass through it, if there are several formulas."""
    unknown: list[list[str]] = [[] for _ in points]
    problem = problem_of(result) if points and result.calling == "formula" else None
    if problem is None or len(modes_of(problem)) < 2:
        return unknown
    count, found = len(random_names(problem)), []
    try:
        compiled = problem._compile()
        medians = compiled.native.points(np.zeros((count, 1)))
        for point in points:
            x = np.hstack(list(point.design_point.values()))[:, None]
            if len(x) != count:
                return unknown
            margins = compiled.native.margins(x + (x - medians) * [-_NEAR, _NEAR])
            rows = zip(compiled.modes, margins, strict=False)
            found.append([name for name, (a, b) in rows if a > 0 >= b or b > 0 >= a])
    except FractileError:
        return unknown
    return found
