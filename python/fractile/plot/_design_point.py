"""The design point of an array or a field."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._distributions.arrays import ArrayVariable, Field, as_array_variable
from .._support.checks import Floats, choice
from .._support.errors import InputError
from ..results import AnalysisResult, IndexResult
from ..results._provenance import provenance_of, stated_problem
from ._axes import ABOVE, GREY, RED, axes, legend, require, titled

# More points than this are drawn as an image in a vector file, which would else take megabytes.
_MOST_MARKS = 500


def design_point(
    result: IndexResult | AnalysisResult, variable: str | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw the values of an array or a field at the nearest design point.

    They make a curve, or for a field in a plane or in space a map over its first two coordinates.

    Args:
        result: The result of `analyze`, `form` or `sorm`.
        variable: The array or the field. It may be left out if there is only one.
        ax: The axes to draw on; by default those of a new figure.

    Returns:
        The axes.

    Example:
        >>> wires = {"R": fr.Array(fr.Normal(mean=2, std=0.5), 4)}
        >>> rope = fr.Problem("sum(R) - 5", wires, units={"R": "kN"})
        >>> fr.plot.design_point(fr.form(rope)).get_ylabel()
        'R (kN)'
    """
    require(result, (IndexResult, AnalysisResult), "a result with a design point")
    arrays = {key: x for key, x in (result.design_point or {}).items() if np.ndim(x)}
    if not arrays:
        raise InputError("the result has no design point of an array or a field")
    if variable is None and len(arrays) > 1:
        raise InputError(f"say which variable to draw: {', '.join(map(repr, arrays))}")
    name = next(iter(arrays)) if variable is None else choice(variable, "array or field", arrays)
    values, stated = arrays[name], _stated(result, name)
    ax = axes(ax)
    places = stated.points.reshape(len(values), -1) if isinstance(stated, Field) else None
    if places is not None and places.shape[1] > 1:
        _map(ax, places, values, titled(name, result))
        return ax
    if places is None:
        (line,) = ax.plot(values, color=RED, marker="." if len(values) < _MOST_MARKS else "")
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    else:
        order = np.argsort(places[:, 0])
        (line,) = ax.plot(places[order, 0], values[order], color=RED)
    entries = [(line, "design point")]
    if stated is not None and stated.distribution._native is not None:
        entries.append((ax.axhline(stated.distribution.ppf(0.5), color=GREY, ls="--"), "median"))
    ax.set(xlabel="entry" if places is None else "position", ylabel=titled(name, result))
    legend(ax, entries, **ABOVE)
    return ax


def _stated(result: IndexResult | AnalysisResult, name: str) -> ArrayVariable | None:
    inputs = stated_problem(provenance_of(result))
    return as_array_variable(inputs.get("variables", {}).get(name))


def _map(ax: Axes, places: Floats, values: Floats, name: str) -> None:
    # In space, the points that lie farthest from the usual value go on top.
    order = np.argsort(np.abs(values - np.median(values)))
    marks = ax.scatter(
        places[order, 0],
        places[order, 1],
        c=values[order],
        s=min(60_000 / len(values), 120),
        marker="s",
        linewidths=0,
        rasterized=len(values) > _MOST_MARKS,
    )
    ax.figure.colorbar(marks, ax=ax, label=f"{name} at the design point")
    ax.set(xlabel="first coordinate", ylabel="second coordinate")
