"""Checks whether the variance that a field leaves out matters to the margin."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from .. import _core
from .._distributions.arrays import Field
from .._support.checks import Floats
from .rows import places

# Pairs of points, which give the margin's deviation to about 10%.
_PAIRS = 48
# The effect is judged at a usual index, where this change in it is 5% of pf.
_USUAL_INDEX = 4
_MATTERS = 0.012
# Where the margin can't be tried, this loss changes the index of a single point by as much.
_HARMLESS_LOSS = 2 * _MATTERS / _USUAL_INDEX
# A smaller loss is not worth trying.
_NO_LOSS = 1e-6


def truncation_doubts(
    rows: Mapping[str, object], native: _core.Problem, is_formula: bool
) -> Iterator[str]:
    """Yield a warning for each field that has too few terms. Only formulas are evaluated."""
    for row, field in rows.items():
        if not isinstance(field, Field) or field.lost_variance < _NO_LOSS:
            continue
        name = row.partition("#")[0]
        loss = (
            f"The {field.terms} terms of the field {name!r} leave out {field.lost_variance:.2%} of "
            "its variance"
        )
        remedy = "Compare with a smaller lost_variance."
        if not is_formula:
            if field.lost_variance > _HARMLESS_LOSS:
                yield f"{loss}, so pf is too low if failure turns on single points. {remedy}"
        elif (change := _index_change(field, places(rows)[name], len(rows), native)) > _MATTERS:
            yield f"{loss}, which may change beta by about {change:.2g}. {remedy}"


def _index_change(field: Field, points: int | list[int], rows: int, native: _core.Problem) -> float:
    """Return the largest change of a mode's index, were its margin normal."""
    generator = np.random.default_rng(0)
    u = generator.standard_normal((rows, _PAIRS))
    x = native.from_standard(u)
    law = native.distribution(np.ravel(points)[0])
    z = law.apply("to_standard", x[points].ravel())
    residuals = field._expansion.residuals(generator, _PAIRS).ravel()

    def margins(sign: int) -> Floats:
        x[points] = law.from_standard(z + sign * residuals).reshape(-1, _PAIRS)
        return native.margins(x)

    plain, above, below = map(margins, (0, 1, -1))
    changes = [0.0]
    for g, up, down in zip(plain, above, below, strict=True):
        kept = np.isfinite(g) & np.isfinite(up) & np.isfinite(down)
        if kept.sum() > 1 and (std := g[kept].std()) > 0:
            shift = np.mean((up + down)[kept] / 2 - g[kept]) / std
            scatter = np.mean(np.square((up - down)[kept] / 2 / std))
            changes.append(abs(shift) + _USUAL_INDEX * (1 - (1 + scatter) ** -0.5))
    return max(changes)
