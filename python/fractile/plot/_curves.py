"""Plots of sweeps, lifetimes, samples on probability paper and fractile curves."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullLocator

from .._distributions.families import STANDARD
from .._support.checks import choice
from .._support.errors import InputError
from ..design._target import pf_of, target_beta
from ..results import FractileCurve, LifetimeResult, ProbabilityPaper, SweepResult
from ._axes import ABOVE, BLUE, GREY, RED, axes, label, legend, require

_MOST_CURVES = 10
_MOST_MARKERS = 60
_TAILS = (1e-5, 1e-4, 1e-3, 0.01, 0.1)
_PAPER_TICKS = np.array([*_TAILS, 0.5, *(1 - tail for tail in reversed(_TAILS))])


def sweep(
    result: SweepResult,
    parameter: str | None = None,
    *,
    target_pf: float | None = None,
    target_beta: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw beta against a parameter, with a curve for each setting of the other swept ones.

    A case without an answer leaves a gap, and sampled cases get their 95% band. ``parameter`` may
    be left out if only one varies.
    """
    require(result, SweepResult, "the result of fractile.sweep")
    target = _target(target_pf, target_beta)
    numeric = {key: x.ravel() for key, x in result.cases.items() if x.dtype.kind in "fiu"}
    varied = [key for key, values in numeric.items() if len(np.unique(values)) > 1]
    if parameter is None:
        if len(candidates := varied or list(numeric)) != 1:
            raise InputError(f"name the parameter of the horizontal axis, one of {candidates}")
        parameter = candidates[0]
    along = numeric[choice(parameter, "swept parameter", numeric)]
    others = [key for key in varied if key != parameter]
    columns = np.column_stack([np.zeros(len(along)), *(numeric[key] for key in others)])
    settings, curve = np.unique(columns, axis=0, return_inverse=True)
    if len(settings) > _MOST_CURVES:
        raise InputError(
            f"the other parameters have {len(settings):,} settings, and at most {_MOST_CURVES} "
            "curves can be told apart; sweep fewer"
        )
    ax = axes(ax)
    entries: list[tuple[Any, str]] = []
    for index, setting in enumerate(settings):
        cases = np.flatnonzero(curve.ravel() == index)
        cases = cases[np.argsort(along[cases], kind="stable")]
        style = ".-" if len(cases) <= _MOST_MARKERS else "-"
        line = ax.plot(along[cases], result.beta.ravel()[cases], style)[0]
        if result.lower is not None and result.upper is not None:
            ends = (np.nan_to_num(end.ravel()[cases]) for end in (result.lower, result.upper))
            low, high = map(STANDARD.isf, ends)
            ax.fill_between(along[cases], low, high, color=line.get_color(), alpha=0.2, lw=0)
        if others:
            values = zip(others, setting[1:], strict=True)
            entries.append((line, ", ".join(f"{label(key)} = {x:g}" for key, x in values)))
    if target is not None:
        entries.append((ax.axhline(target, color="black", ls="--", lw=1), f"target {target:.3g}"))
    if missing := np.count_nonzero(~np.isfinite(result.beta)):
        note = f"not drawn: {missing:,} of {along.size:,} cases, without a finite β"
        ax.set_title(note, fontsize="small", loc="right")
    ax.set(xlabel=label(parameter), ylabel="reliability index β")
    if entries:
        legend(ax, entries)
    return ax


def lifetime(
    result: LifetimeResult,
    *,
    target_pf: float | None = None,
    target_beta: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the probability of failure up to each year and within it, with 95% bands."""
    require(result, LifetimeResult, "the result of design.lifetime")
    target = _target(target_pf, target_beta)
    ax = axes(ax)
    entries: list[tuple[Any, str]] = []
    style = ".-" if len(result.years) <= _MOST_MARKERS else "-"
    for values, errors, colour, words in (
        (result.cumulative_pf, result.cumulative_error, BLUE, "by the end of the year"),
        (result.rate, result.rate_error, RED, "in the year, given survival"),
    ):
        pf, half = np.array(values), 1.96 * np.array(errors)
        ax.fill_between(result.years, pf - half, pf + half, color=colour, alpha=0.2, lw=0)
        entries.append((ax.plot(result.years, pf, style, color=colour)[0], words))
    if target is not None:
        entries.append((ax.axhline(pf_of(target), color="black", ls="--", lw=1), "target"))
    if result.pf > 0:
        ax.set_yscale("log", nonpositive="mask")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="year", ylabel="probability of failure")
    legend(ax, entries, **ABOVE)
    return ax


def probability_paper(paper: ProbabilityPaper, *, ax: Axes | None = None) -> Axes:
    """Draw a sample on its paper, with the least-squares line of the values on the ordinates."""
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
    legend(ax, [(dots, f"{paper.x.size:,} values"), (fitted, "least squares")], loc="upper left")
    return ax


def fractile_curve(curve: FractileCurve, *, ax: Axes | None = None) -> Axes:
    """Draw the envelope of a load effect with two components."""
    require(curve, FractileCurve, "the result of design.fractile_curve")
    ax = axes(ax)
    x, y = np.array([*curve.points, *curve.points[:1]]).reshape(-1, 2).T
    ax.fill(x, y, color=BLUE, alpha=0.12, lw=0)
    outline = ax.plot(x, y, color=BLUE)[0]
    ax.set(xlabel=label(curve.names[0]), ylabel=label(curve.names[1]))
    legend(ax, [(outline, f"{curve.probability:g} beyond each side")])
    return ax


def _target(pf: float | None, beta: float | None) -> float | None:
    return None if pf is None and beta is None else target_beta(pf, beta)
