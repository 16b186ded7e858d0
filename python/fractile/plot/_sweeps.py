"""The plot of a sweep: curves over a parameter, or a mark for each case."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from .._distributions.families import STANDARD
from .._support.checks import choice
from .._support.errors import InputError
from ..results import SweepResult
from ..results._provenance import provenance_of, stated_problem
from ._axes import BLUE, axes, label, legend, optional_target, require, titled, valued

# Matplotlib has ten colours.
_MOST_CURVES = 10
_MOST_MARKERS = 60
# More names would run into each other.
_MOST_NAMES = 25
# More marks than this are drawn as pixels, which keeps an SVG or PDF file small.
_MOST_MARKS = 500

_Array = NDArray[Any]


def sweep(
    result: SweepResult,
    parameter: str | None = None,
    *,
    target_pf: float | None = None,
    target_beta: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw beta against a parameter, with a curve for each setting of the other swept ones.

    Parameters that vary together, as in a table of members, make no curves. Each case is then a
    mark, named by the table's column of labels. A case without an answer leaves a gap, and sampled
    cases get their 95% interval.

    Args:
        result: The result of `fractile.sweep`.
        parameter: The parameter or the column of labels along the horizontal axis. Only a grid of
            several parameters needs it.
        target_pf: A target, to draw as a line.
        target_beta: The same as an index.
        ax: The axes to draw on; by default those of a new figure.

    Returns:
        The axes.

    Example:
        >>> tie = fr.Problem("R - S", {"S": fr.Normal(mean=5, std=1), "R": 9}, units={"R": "kN"})
        >>> fr.plot.sweep(fr.sweep(tie, {"R": [8, 9, 10]}), target_beta=3.8).get_xlabel()
        'R (kN)'
    """
    require(result, SweepResult, "the result of fractile.sweep")
    target = optional_target(target_pf, target_beta)
    numeric, labels = _columns(result)
    varied = _varied(result)
    if parameter is not None:
        choice(parameter, "swept parameter", [*numeric, *labels])
    elif len(candidates := list(varied or numeric)) == 1:
        parameter = candidates[0]
    elif varied and all(_curves(result, name) is not None for name in varied):
        raise InputError(f"name the parameter of the horizontal axis, one of {candidates}")
    curves = _curves(result, parameter) if parameter in numeric else None
    if curves is not None and len(curves) > _MOST_CURVES:
        raise InputError(
            f"the other parameters have {len(curves):,} settings, and at most {_MOST_CURVES} "
            "curves can be told apart; sweep fewer"
        )
    ax = axes(ax)
    entries: list[tuple[Any, str]] = []
    if curves is None:
        _marks(result, parameter, ax)
    else:
        entries = _lines(result, str(parameter), curves, ax)
    return _finished(result, target, entries, ax)


def overview(result: SweepResult, target: float | None, ax: Axes) -> None:
    """Draw any sweep: over the parameter with most values if that gives few curves, or by case."""
    counts = _varied(result)
    along = max(counts, key=lambda key: counts[key], default=None)
    if along is not None and 0 < len(_curves(result, along) or ()) <= _MOST_CURVES:
        sweep(result, along, target_beta=target, ax=ax)
    else:
        _marks(result, None, ax)
        _finished(result, target, [], ax)


def _columns(result: SweepResult) -> tuple[dict[str, _Array], dict[str, _Array]]:
    """Return the columns of parameters, and those of labels, which may be numbers too."""
    problem = stated_problem(provenance_of(result))
    known = {*problem.get("parameters", ()), *problem.get("variables", ())} or result.cases
    columns = {name: column.ravel() for name, column in result._inputs()}
    numeric = {key: x for key, x in columns.items() if key in known and x.dtype.kind in "fiu"}
    return numeric, {key: x for key, x in columns.items() if key not in numeric}


def _varied(result: SweepResult) -> dict[str, int]:
    """Return the parameters that take several values, and how many."""
    return {key: n for key, x in _columns(result)[0].items() if (n := len(np.unique(x))) > 1}


def _curves(result: SweepResult, parameter: str) -> list[_Array] | None:
    """Return the cases of each setting of the other parameters, or None if most stand alone."""
    numeric = _columns(result)[0]
    along = numeric[parameter]
    others = [numeric[key] for key in _varied(result) if key != parameter]
    settings = np.column_stack([np.zeros(len(along)), *others])
    _, curve, counts = np.unique(settings, axis=0, return_inverse=True, return_counts=True)
    if others and 2 * len(counts) > len(along):
        return None
    return np.split(np.lexsort([along, curve.ravel()]), np.cumsum(counts)[:-1])


def _intervals(result: SweepResult, cases: Any) -> list[_Array]:
    """Return the two ends of beta's interval, if the cases were sampled."""
    ends = (end for end in (result.lower, result.upper) if end is not None)
    return [STANDARD.isf(np.nan_to_num(end.ravel()[cases])) for end in ends]


def _lines(
    result: SweepResult, parameter: str, curves: list[_Array], ax: Axes
) -> list[tuple[Any, str]]:
    numeric = _columns(result)[0]
    others = [key for key in _varied(result) if key != parameter]
    entries = []
    for cases in curves:
        along = numeric[parameter][cases]
        style = ".-" if len(cases) <= _MOST_MARKERS else "-"
        line = ax.plot(along, result.beta.ravel()[cases], style)[0]
        if ends := _intervals(result, cases):
            ax.fill_between(along, ends[0], ends[1], color=line.get_color(), alpha=0.2, lw=0)
        setting = (valued(f"{label(x)} = {numeric[x][cases[0]]:g}", x, result) for x in others)
        entries += [(line, ", ".join(setting))] * bool(others)
    ax.set_xlabel(titled(parameter, result))
    return entries


def _marks(result: SweepResult, column: str | None, ax: Axes) -> None:
    """Draw each case by itself, over a parameter or else in the order of the table."""
    numeric, labels = _columns(result)
    beta = result.beta.ravel()
    along = numeric.get(column or "", 1 + np.arange(beta.size))
    heading = column if column in labels else next(iter(labels), None)
    names = list(map(label, labels[heading])) if heading and beta.size <= _MOST_NAMES else []
    many = beta.size > _MOST_MARKS
    ax.plot(along, beta, "o", color=BLUE, ms=1 if many else 4, rasterized=many)
    if ends := _intervals(result, slice(None)):
        ax.vlines(along, ends[0], ends[1], color=BLUE, lw=1, rasterized=many)
    if column in numeric:
        ax.set_xlabel(titled(column, result))
        ax.margins(0.12)
        above: dict[str, Any] = {"xytext": (0, 4), "textcoords": "offset points", "ha": "center"}
        for name, x, y in zip(names, along, beta, strict=False):
            ax.annotate(name, (x, y), fontsize="small", **above)
    elif names:
        ax.set_xticks(along, names, rotation=40, ha="right", rotation_mode="anchor")
        ax.set_xlabel(label(heading))
    else:
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        ax.set_xlabel("case")


def _finished(
    result: SweepResult, target: float | None, entries: list[tuple[Any, str]], ax: Axes
) -> Axes:
    """Add the target, the legend, and the count of cases that are not drawn."""
    if target is not None:
        entries.append((ax.axhline(target, color="black", ls="--", lw=1), f"target {target:.3g}"))
    if missing := np.count_nonzero(~np.isfinite(result.beta)):
        note = f"not drawn: {missing:,} of {result.beta.size:,} cases, without a finite β"
        ax.set_title(note, fontsize="small", loc="right")
    ax.set_ylabel("reliability index β")
    if entries:
        legend(ax, entries)
    return ax
