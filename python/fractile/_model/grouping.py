"""Makes one variable again of the rows of each array and field in a native answer."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._distributions.arrays import Field
from .rows import gathered, stem


def group(answer: dict[str, Any], rows: Mapping[str, object]) -> None:
    """Change an answer in place. `rows` is as `rows_of` gives it."""
    modes = answer.get("modes", {}).values()
    for part in (answer, *modes):
        for point in part.get("design_points", ()):
            point["point"], point["alpha"] = _point(point["point"]), _alpha(point["alpha"], rows)
    for cut_set in answer.get("cut_sets", ()):
        cut_set["design_point"] = cut_set["design_point"] and _point(cut_set["design_point"])
    if "importance" in answer:
        answer["importance"] = {name: sum(x) for name, x in _parts(answer["importance"]).items()}
    for key in ("mean", "std"):
        if isinstance(answer.get(key), dict):
            answer[key] = {
                # All entries change together. A field's terms have no such moments.
                name: None if None in slopes or f"{name}#0" in rows else sum(slopes)
                for name, slopes in _parts(answer[key]).items()
            }


def _point(values: Mapping[str, float]) -> dict[str, Any]:
    point = gathered(values)
    for value in point.values():
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
    return point


def _parts(values: Mapping[str, Any]) -> dict[str, list[Any]]:
    parts: dict[str, list[Any]] = {}
    for row, value in values.items():
        parts.setdefault(stem(row), []).append(value)
    return parts


def _alpha(alpha: Mapping[str, float], rows: Mapping[str, object]) -> dict[str, float]:
    """Return the length of each variable's part, positive where it is low on average."""
    lengths = {}
    for name, cosines in _parts(alpha).items():
        lean = sum(cosines)
        if isinstance(field := rows.get(f"{name}#0"), Field):
            lean = field._expansion.kept.sum(axis=0) @ cosines[: field.terms]
        lengths[name] = math.copysign(math.hypot(*cosines), lean)
    return lengths
