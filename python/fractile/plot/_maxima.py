"""Plots of the maxima of a record: their return values, and their trend."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from .._distributions.base import Distribution
from .._support.checks import positive, probability
from ..results import Maxima, Trend
from ._axes import ABOVE, BLUE, GREY, axes, legend, require

# Each period costs a profile likelihood, and so few give a smooth band.
_PERIODS = 12
# More dots than this are drawn as pixels, which keeps an SVG or PDF file small.
_MOST_DOTS = 2000


def return_values(
    maxima: Maxima,
    family: str | type[Distribution] | None = None,
    *,
    years: float = 100,
    confidence: float = 0.9,
    ax: Axes | None = None,
) -> Axes:
    """Draw the return value and its interval against the return period, with the fitted maxima.

    The i-th greatest of n maxima is drawn at (n + 1)/i mean times between maxima.

    Args:
        maxima: The result of `data.maxima`.
        family: As for its `return_value`.
        years: The longest period, unless the record is longer.
        confidence: The level of the interval.
        ax: The axes to draw on; by default those of a new figure.

    Returns:
        The axes.

    Example:
        >>> snow = fr.Gumbel(loc=40, scale=8).sample(50, seed=1)
        >>> annual = fr.data.maxima(snow, interval="year", ready=True)
        >>> fr.plot.return_values(annual).get_xscale()
        'log'
    """
    require(maxima, Maxima, "the result of data.maxima")
    years, confidence = positive(years, "years"), probability(confidence, "confidence")
    model = maxima._long_term(family)
    count, record = model.fit.n, maxima.values.size / maxima.rate
    wait = record / count
    seen = wait * (count + 1) / np.arange(1, count + 1)
    # The curve bends most at the shortest periods, so they are spaced from the mean wait.
    periods = wait + np.geomspace(0.1 * wait, max(years, seen[0]) - wait, _PERIODS)
    found = [model.return_value(period, confidence, []) for period in periods]
    ax = axes(ax)
    greatest = np.sort(maxima.values)[::-1][:count]
    dots = ax.plot(seen, greatest, "o", color="black", ms=3, rasterized=count > _MOST_DOTS)[0]
    curve = ax.plot(periods, [one.value for one in found], color=BLUE)[0]
    low, high = np.array([one.interval for one in found]).T
    # A heavy tail's upper end may be huge or infinite, and must not flatten the rest.
    top = max(greatest[0], found[-1].value)
    ceiling = top + 2 * (top - greatest[-1])
    low, high = np.maximum(low, 2 * greatest[-1] - top), np.minimum(high, ceiling)
    band = ax.fill_between(periods, low, high, color=BLUE, alpha=0.2, lw=0)
    if high.max() == ceiling:
        ax.set_ylim(top=ceiling)
    ax.set(xscale="log", xlabel="return period in years", ylabel="return value")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.grid(alpha=0.3, which="both")
    entries = [(dots, f"{count:,} maxima"), (curve, model.fit.family)]
    legend(ax, [*entries, (band, f"{100 * confidence:g}% interval")], loc="upper left")
    return ax


def trend(result: Trend, *, ax: Axes | None = None) -> Axes:
    """Draw yearly maxima against their years, with the fitted median and the range of 90% of them.

    Args:
        result: The result of `Maxima.trend`.
        ax: The axes to draw on; by default those of a new figure.

    Returns:
        The axes.

    Example:
        >>> years = np.arange(1961, 2021)
        >>> levels = fr.Gumbel(loc=2, scale=0.1).sample(60, seed=1) + 0.01 * (years - 1961)
        >>> trend = fr.data.maxima(levels, years, interval="year").trend()
        >>> fr.plot.trend(trend).get_xlabel()
        'year'
    """
    require(result, Trend, "the result of Maxima.trend")
    ax = axes(ax)
    ends = result.starts[[0, -1]]
    shifts = result.slope * (ends - result.year)
    low, median, high = (result.distribution.isf(p) + shifts for p in (0.95, 0.5, 0.05))
    ax.plot(result.starts, result.values, "o", color="black", ms=3)
    line = ax.plot(ends, median, color=BLUE)[0]
    band = ax.fill_between(ends, low, high, color=GREY, alpha=0.2, lw=0)
    ax.set(xlabel="year", ylabel="yearly maximum")
    ax.locator_params(axis="x", integer=True)
    slope = f"median, {result.slope:+.3g} a year (p = {result.p_value:.2g})"
    legend(ax, [(line, slope), (band, "5% to 95%")], **ABOVE)
    return ax
