"""The plots that only reports have."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._distributions.base import Distribution
from .._distributions.families import Truncated
from .._support.errors import InputError
from ..data._paper import positions_of
from ..results import Calibration, Comparison, Fit
from ..results._extrapolation import Extrapolation
from ..results._samples import PAPERS
from . import _curves, _maxima
from ._axes import ABOVE, BLUE, GREY, label, legend

# More marks than this are drawn as pixels or thinned out, which keeps the page small.
_MOST_MARKS = 500
_MOST_FITS = 4
_CURVE_POINTS = 200
# Other families are drawn on normal paper.
_PAPER_OF = {"gumbel": "gumbel", "gev": "gumbel", "lognormal": "lognormal"}
_STYLES = ("-", "--", "-.", ":")


def calibration(result: Calibration, ax: Axes) -> None:
    """Draw each situation's beta with the given and with the calibrated factors."""
    entries: list[tuple[Any, str]] = []
    for spread, colour, words in ((result.before, GREY, "before"), (result.after, BLUE, "after")):
        many = len(spread.betas) > _MOST_MARKS
        style: dict[str, Any] = {"color": colour, "ms": 1 if many else 4, "rasterized": many}
        dots = ax.plot(1 + np.arange(len(spread.betas)), spread.betas, "o", **style)[0]
        entries.append((dots, words))
    target = ax.axhline(result.beta, color="black", ls="--", lw=1)
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    ax.set(xlabel="situation", ylabel="reliability index β")
    legend(ax, [*entries, (target, f"target {result.beta:.3g}")], **{**ABOVE, "ncols": 3})


def _laws(result: Fit | Comparison) -> list[tuple[str, Distribution]]:
    """Return the best fit and other plausible ones, cut to the range in which values were seen."""
    fits = [result]
    if isinstance(result, Comparison):
        fits = [result.best, *(x for x in result.fits[1:] if x.family in result.plausible)]
    laws = []
    for fit in fits[:_MOST_FITS]:
        assert isinstance(fit, Fit)
        ends = {key: x for key, x in (("lower", fit.lower), ("upper", fit.upper)) if x is not None}
        laws.append((fit.family, Truncated(fit.distribution, **ends) if ends else fit.distribution))
    return laws


def densities(result: Fit | Comparison, of: str, ax: Axes) -> None:
    """Draw the histogram of the exact values or the closed classes, and the fitted densities."""
    exact, ranges = result._data["observations"]
    total, closed = exact.size + ranges.total, np.isfinite(ranges.high - ranges.low)
    if exact.size:
        # Rice's rule, up to as many bars as can be told apart.
        counts, edges = np.histogram(exact, min(math.ceil(2 * exact.size ** (1 / 3)), 50))
        low, high = edges[:-1], edges[1:]
    elif ranges.disjoint and closed.any():
        low, high, counts = (part[closed] for part in ranges)
    else:
        raise InputError("no value is exact or in a closed class, so there is no histogram")
    width = high - low
    bars = ax.bar(low, counts / total / width, width, align="edge", color="#ccc", ec="white")
    entries: list[tuple[Any, str]] = [
        (bars, "exact values" if exact.size and ranges.total else "values")
    ]
    reach = 0.2 * (high[-1] - low[0])
    x = np.linspace(low[0] - reach, high[-1] + reach, _CURVE_POINTS)
    for (family, law), style in zip(_laws(result), _STYLES, strict=False):
        entries.append((ax.plot(x, law.pdf(x), style, lw=1.3)[0], family))
    # A density may be infinite at its bound.
    ax.set_ylim(0, min(ax.get_ylim()[1], 2 * (counts / total / width).max()))
    ax.set(xlabel=label(of), ylabel="density")
    legend(ax, entries, **{**ABOVE, "ncols": 3})


def fits(result: Fit | Comparison, of: str, ax: Axes) -> None:
    """Draw the values and the fitted distributions on the best fit's probability paper."""
    exact, ranges = result._data["observations"]
    best = result.best if isinstance(result, Comparison) else result
    paper = _PAPER_OF.get(best.family, "normal")
    form, offset = PAPERS[paper]
    values, below = positions_of(exact, ranges, offset)
    if not values.size:
        raise InputError("no value is exact, so none has a place on probability paper")
    y = form.ppf(below)
    ends = y[[0, -1]] + np.array([-0.5, 0.5])
    # Even steps along the paper keep every point of the tails.
    kept = np.searchsorted(y, np.linspace(y[0], y[-1], _MOST_MARKS))
    kept = np.unique(kept) if y.size > _MOST_MARKS else np.arange(y.size)
    entries = [(ax.plot(values[kept], y[kept], "o", color="black", ms=2.5, zorder=3)[0], "values")]
    u = np.linspace(ends[0], ends[1], _CURVE_POINTS)
    for (family, law), style in zip(_laws(result), _STYLES, strict=False):
        entries.append((ax.plot(law.ppf(form.cdf(u)), u, style, lw=1.3)[0], family))
    ax.set_yticks(form.ppf(_curves._PAPER_TICKS), [f"{p:g}" for p in _curves._PAPER_TICKS])
    if paper == "lognormal" and values[0] > 0:
        ax.set_xscale("log")
        # Over less than a decade, powers of ten would leave the axis without plain numbers.
        if values[-1] < 10 * values[0]:
            ax.xaxis.set_major_locator(MaxNLocator(5))
            ax.xaxis.set_major_formatter("{x:g}")
            ax.minorticks_off()
    ax.set(xlabel=label(of), ylabel=f"probability below ({paper} paper)", ylim=ends)
    ax.grid(alpha=0.3)
    legend(ax, entries, **{**ABOVE, "ncols": 3})


def return_values(answer: Extrapolation, of: str, ax: Axes) -> None:
    """Draw the return values up to the longest period that was asked for."""
    last = answer.return_values[-1]
    _maxima.return_values(
        answer.maxima, last.fit.family, years=last.years, confidence=last.confidence, ax=ax
    )
    ax.set_ylabel(label(of))


def record(answer: Extrapolation, of: str, ax: Axes) -> None:
    """Draw the maxima against their times, with the trend if there is one."""
    maxima = answer.maxima
    if answer.trend is not None:
        _maxima.trend(answer.trend, ax=ax)
    else:
        times = maxima.times
        if dated := times.dtype.kind == "M":
            times = 1970 + (times - np.datetime64("1970-01-01")) / np.timedelta64(1, "D") / 365.2425
        many = maxima.values.size > _MOST_MARKS
        ax.plot(times, maxima.values, "o", color="black", ms=3, rasterized=many)
        ax.ticklabel_format(axis="x", useOffset=False)
        ax.locator_params(axis="x", nbins=5)
        ax.set_xlabel("year" if dated else "time")
    ax.set_ylabel(label(of))
