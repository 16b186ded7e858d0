"""Plots of samples on probability paper, fractile curves and contours."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullLocator

from .._support.checks import choice
from .._support.errors import InputError
from ..data._values import as_values
from ..results import Contour, FractileCurve, ProbabilityPaper
from ._axes import ABOVE, BLUE, GREY, axes, label, legend, require

# More dots than this are drawn as pixels, which keeps an SVG or PDF file small.
_MOST_DOTS = 2000
_TAILS = (1e-5, 1e-4, 1e-3, 0.01, 0.1)
_PAPER_TICKS = np.array([*_TAILS, 0.5, *(1 - tail for tail in reversed(_TAILS))])


def probability_paper(paper: ProbabilityPaper, *, ax: Axes | None = None) -> Axes:
    """Draw a sample on its paper, with the least-squares line of the values on the ordinates.

    Args:
        paper: The result of `data.probability_paper`.
        ax: The axes to draw on; by default those of a new figure.

    Returns:
        The axes.

    Example:
        >>> paper = fr.data.probability_paper([31, 28, 35, 30, 33], "normal")
        >>> fr.plot.probability_paper(paper).get_ylabel()
        'probability below (normal paper)'
    """
    require(paper, ProbabilityPaper, "the result of data.probability_paper")
    ax = axes(ax)
    ends = paper.y[[0, -1]] + np.array([-0.3, 0.3])
    line = np.polyval(np.polyfit(paper.y, paper.x, 1), ends)
    if paper.paper == "lognormal":
        line = np.exp(line)
        ax.set_xscale("log")
        if line[1] < 20 * line[0]:
            # So short a range may hold no power of ten.
            ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
            ax.xaxis.set_major_formatter("{x:g}")
            ax.xaxis.set_minor_locator(NullLocator())
    fitted = ax.plot(line, ends, color=GREY, lw=1)[0]
    dots = ax.plot(paper.values, paper.y, "o", color=BLUE, ms=3.5)[0]
    ax.set_yticks(paper.ordinate(_PAPER_TICKS), [f"{p:g}" for p in _PAPER_TICKS])
    ax.set(xlabel="value", ylabel=f"probability below ({paper.paper} paper)", ylim=ends)
    ax.grid(alpha=0.3)
    words = f"{paper.x.size:,} values"
    if paper.censored:
        words = f"{paper.x.size:,} points\n({paper.censored:,} censored or in classes)"
    legend(ax, [(dots, words), (fitted, "least squares")], loc="upper left")
    return ax


def fractile_curve(curve: FractileCurve, *, ax: Axes | None = None) -> Axes:
    """Draw the envelope of a load effect with two components.

    Args:
        curve: The result of `design.fractile_curve`.
        ax: The axes to draw on; by default those of a new figure.

    Returns:
        The axes.

    Example:
        >>> loads = {"G": fr.Normal(mean=10, std=1), "W": fr.Normal(mean=0, std=2)}
        >>> effects = fr.Problem({"N": "G", "M": "3 * W"}, loads)
        >>> curve = fr.design.fractile_curve(effects, 0.05, directions=8, cov=0.1, seed=1)
        >>> fr.plot.fractile_curve(curve).get_ylabel()
        'M'
    """
    require(curve, FractileCurve, "the result of design.fractile_curve")
    ax = axes(ax)
    x, y = np.array([*curve.points, *curve.points[:1]]).reshape(-1, 2).T
    ax.fill(x, y, color=BLUE, alpha=0.12, lw=0)
    outline = ax.plot(x, y, color=BLUE)[0]
    ax.set(xlabel=label(curve.names[0]), ylabel=label(curve.names[1]))
    legend(ax, [(outline, f"{curve.probability:g} beyond each side")])
    return ax


def contour(
    result: Contour,
    x: str | None = None,
    y: str | None = None,
    *,
    data: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw an environmental contour.

    A contour of three variables is drawn as its points, projected onto two. Further contours on
    the same axes get other colours, and join the legend.

    Args:
        result: The result of `design.contour`.
        x: The variable along the horizontal axis; by default the first.
        y: That along the vertical axis; by default the next.
        data: Observations by name, as a mapping or a data frame.
        ax: The axes to draw on; by default those of a new figure.

    Returns:
        The axes.

    Example:
        >>> sea = {"Hs": fr.LogNormal(mean=2, cov=0.5), "Tp": fr.LogNormal(mean=8, cov=0.2)}
        >>> fr.plot.contour(fr.design.contour(sea, 1e-4), x="Tp").get_ylabel()
        'Hs'
    """
    require(result, Contour, "the result of design.contour")
    given = [choice(name, "variable", result.names) for name in (x, y) if name is not None]
    rest = (name for name in result.names if name not in given)
    names = [next(rest) if name is None else name for name in (x, y)]
    if names[0] == names[1]:
        raise InputError("x and y must be two different variables")
    observed = None if data is None else _columns(data, names)
    ax = axes(ax)
    if observed is not None:
        many = len(observed[0]) > _MOST_DOTS
        style: dict[str, Any] = {"ms": 1.5 if many else 3, "alpha": 0.5, "mew": 0, "zorder": 1}
        ax.plot(*observed, "o", color=GREY, label="observed", rasterized=many, **style)
    across, up = (result.values[name] for name in names)
    years = result.return_period
    words = f"pf = {result.pf:.3g}" if years is None else f"{years:g}-year contour"
    if len(result.names) == 2:
        ax.plot(np.append(across, across[0]), np.append(up, up[0]), label=words)
    else:
        ax.plot(across, up, ".", ms=2, label=words)
    ax.set(xlabel=label(names[0]), ylabel=label(names[1]))
    legend(ax, list(zip(*ax.get_legend_handles_labels(), strict=True)), **ABOVE)
    return ax


def _columns(data: Any, names: list[str]) -> list[Any]:
    if not hasattr(data, "keys") or any(name not in data for name in names):
        raise InputError(f"data must be a mapping or a data frame with the columns {names}")
    columns = [as_values(data[name], f"data[{name!r}]", gaps=True) for name in names]
    if len(columns[0]) != len(columns[1]):
        raise InputError(f"the columns {names} of data must be equally long")
    return columns
