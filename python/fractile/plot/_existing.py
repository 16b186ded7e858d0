"""Plots of the years ahead, of what evidence has changed, and of fragility curves."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._distributions.families import STANDARD
from .._support.checks import choice
from .._support.errors import InputError
from .._support.target import pf_of
from ..results import FragilityResult, InspectionPlan, LifetimeResult, UpdateResult
from ..results._fragility import Curve
from ..results._provenance import evidence_of
from ._axes import ABOVE, BLUE, GREY, RED, axes, legend, optional_target, require, titled, valued

_MOST_MARKERS = 60
_MOST_ROWS = 12
_CURVE_POINTS = 400
# Early years, with next to no failures, would squeeze the part of the curves that matters.
_INDEX_VIEW = 4.0


def lifetime(
    result: LifetimeResult | InspectionPlan,
    *,
    target_pf: float | None = None,
    target_beta: float | None = None,
    scale: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the reliability up to each year and within it, with 95% bands.

    With evidence it marks each time at which something was seen, and adds the curve without it.
    Of a plan it draws the yearly curve with and without the inspections, and the plan's target.

    Args:
        result: The result of `design.lifetime` or `design.plan_inspections`.
        target_pf: A target, to draw as a line.
        target_beta: The same as an index.
        scale: ``"pf"``, or ``"beta"``, which is the default with evidence and for a plan.
        ax: The axes to draw on; by default those of a new figure.

    Returns:
        The axes.

    Example:
        >>> problem = fr.Problem("3 - S", {"S": fr.Normal(mean=0, std=1)})
        >>> life = fr.design.lifetime(problem, 5, renewed=["S"], seed=1)
        >>> fr.plot.lifetime(life, target_pf=0.005).get_ylabel()
        'probability of failure'
    """
    require(result, (LifetimeResult, InspectionPlan), "the result of lifetime or plan_inspections")
    target = optional_target(target_pf, target_beta)
    plan = result if isinstance(result, InspectionPlan) else None
    life = result.lifetime if isinstance(result, InspectionPlan) else result
    evidence = evidence_of(life if plan is None else plan.unplanned)
    scale = ("beta" if plan or evidence else "pf") if scale is None else scale
    is_index = choice(scale, "scale", ("pf", "beta")) == "beta"

    def height(pf: Any) -> Any:
        return STANDARD.isf(np.clip(pf, 0, 1)) if is_index else np.asarray(pf)

    curves = [(life.rate, life.rate_error, RED, "in the year, given survival")]
    if plan is None:
        curves.insert(
            0, (life.cumulative_pf, life.cumulative_error, BLUE, "by the end of the year")
        )
        before = (life.prior_cumulative_pf if evidence else (), BLUE, "without the evidence")
    else:
        before = (plan.unplanned.rate, RED, "without the plan")
        target = STANDARD.isf(plan.target_pf) if target is None else target
    ax = axes(ax)
    entries: list[tuple[Any, str]] = []
    style = ".-" if len(life.years) <= _MOST_MARKERS else "-"
    for values, errors, colour, words in curves:
        pf, half = np.array(values), 1.96 * np.array(errors)
        ends = height(np.maximum(pf - half, pf / 100)), height(pf + half)
        ax.fill_between(life.years, *ends, color=colour, alpha=0.2, lw=0)
        entries.append((ax.plot(life.years, height(pf), style, color=colour, ms=4)[0], words))
    if before[0]:
        line = ax.plot(life.years, height(np.array(before[0])), ":", color=before[1])[0]
        entries.append((line, before[2]))
    if target is not None:
        line = ax.axhline(target if is_index else pf_of(target), color="black", ls="--", lw=1)
        entries.append((line, "target"))
    seen = {item["time"] for item in evidence if isinstance(item.get("time"), (int, float))}
    for times, dashes, words in (
        (seen, "-", "evidence"),
        (plan and plan.times, "-.", "inspection"),
    ):
        marks = [ax.axvline(time, color=GREY, ls=dashes, lw=0.8, zorder=0) for time in times or ()]
        entries += [(mark, words) for mark in marks[:1]]
    if is_index:
        top = ax.get_ylim()[1]
        latest = np.array([height(values[-1]) for values, *_ in curves] + [target or 0.0])
        top = min(top, latest[np.isfinite(latest)].max() + _INDEX_VIEW)
        drawn = height(np.concatenate([before[0], *(values for values, *_ in curves)]))
        least = drawn[np.isfinite(drawn)].min(initial=top if target is None else target)
        if least < top:
            ax.set_ylim(least - 0.05 * (top - least), top)
    elif max(life.cumulative_pf) > 0:
        ax.set_yscale("log", nonpositive="mask")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.set(xlabel="year", ylabel="reliability index β" if is_index else "probability of failure")
    legend(ax, entries, **ABOVE)
    return ax


def update(result: UpdateResult, *, ax: Axes | None = None) -> Axes:
    """Draw each variable's mean and standard deviation, before and after the evidence.

    All share one axis, in their deviations before. It shows the 12 that changed most, and of an
    array or a field the entry that did.

    Args:
        result: The result of `design.update`.
        ax: The axes to draw on; by default those of a new figure.

    Returns:
        The axes.

    Example:
        >>> R, S = fr.Normal(mean=9, std=0.8), fr.Normal(mean=6, std=0.6)
        >>> tie = fr.Problem("R - S", {"R": R, "S": S}, units={"R": "kN", "S": "kN", "g": "kN"})
        >>> tested = fr.design.update(tie, fr.design.Measurement("R", 9.5, std=0.4), seed=1)
        >>> fr.plot.update(tested).get_yticklabels()[0].get_text()
        'R (kN)'
    """
    require(result, UpdateResult, "the result of design.update")
    rows = []
    for name, x in result.variables.items():
        stated = np.array([x.prior_mean, x.prior_std, x.mean, x.std], np.float64).reshape(4, -1)
        with np.errstate(all="ignore"):
            shift, spread = (stated[2] - stated[0]) / stated[1], stated[3] / stated[1]
        change = np.nan_to_num(np.hypot(shift, 1 - spread), nan=-1, posinf=-1)
        if change[i := int(change.argmax())] >= 0:
            title = titled(name, result, f"[{i}]" if np.ndim(x.mean) else "")
            rows.append((change[i], title, shift[i], spread[i], stated[:, i]))
    if not rows:
        raise InputError("this result has no variables with a mean and a deviation to draw")
    rows.sort(key=lambda row: -row[0])
    _, names, shifts, spreads, values = zip(*rows[:_MOST_ROWS], strict=True)
    ax, places = axes(ax), np.arange(len(names))
    style: dict[str, Any] = {"fmt": "o", "ms": 4, "lw": 2}
    before = ax.errorbar(0 * places, places - 0.16, xerr=1, color=GREY, **style)
    after = ax.errorbar(shifts, places + 0.16, xerr=spreads, color=BLUE, **style)
    for place, stated in zip(places, values, strict=True):
        for offset, (mean, std), colour in ((-0.16, stated[:2], GREY), (0.16, stated[2:], BLUE)):
            ax.annotate(
                f"{mean:.4g} ± {std:.3g}",
                (1.02, place + offset),
                xycoords=ax.get_yaxis_transform(),
                va="center",
                color=colour,
                fontsize="small" if len(names) <= _MOST_ROWS / 2 else "xx-small",
            )
    ax.axvline(0, color=GREY, lw=0.6, zorder=0)
    ax.set_yticks(places, names)
    rest = f" ({len(rows) - _MOST_ROWS} more not shown)" * (len(rows) > _MOST_ROWS)
    ax.set(xlabel=f"mean ± std, in deviations before{rest}", ylim=(len(names) - 0.5, -0.5))
    legend(ax, [(before, "before"), (after, "after")], **ABOVE)
    return ax


def fragility(result: FragilityResult, *, log: bool = False, ax: Axes | None = None) -> Axes:
    """Draw ``pf`` against the level, with its 95% band and the median capacity.

    With a hazard, it shades the levels from which 90% of ``total_pf`` comes.

    Args:
        result: The result of `design.fragility`.
        log: Makes the axis of ``pf`` logarithmic, to show the lower tail.
        ax: The axes to draw on; by default those of a new figure.

    Returns:
        The axes.

    Example:
        >>> R, S = fr.Normal(mean=9, std=0.8), fr.Normal(mean=6, std=0.6)
        >>> tie = fr.Problem("R - S", {"R": R, "S": S}, units={"R": "kN", "S": "kN", "g": "kN"})
        >>> fr.plot.fragility(fr.design.fragility(tie, "S", method="form")).get_xlabel()
        'S (kN)'
    """
    require(result, FragilityResult, "the result of design.fragility")
    curve = Curve(result.points)
    shares = {share: level for level, share in result.total_shares}
    part = np.clip([shares[0.05], shares[0.95]], *curve.levels[[0, -1]]) if shares else np.empty(0)
    shown = np.concatenate([result.levels, part])
    x = np.union1d(np.linspace(shown.min(), shown.max(), _CURVE_POINTS), curve.levels)
    x = x[(x >= max(shown.min(), curve.levels[0])) & (x <= min(shown.max(), curve.levels[-1]))]
    ax = axes(ax)
    line = ax.plot(x, STANDARD.sf(curve.at(x)), color=BLUE)[0]
    entries: list[tuple[Any, str]] = [(line, "fragility")]
    if len(result.levels) <= _MOST_MARKERS:
        ax.plot(result.levels, result.pf, ".", color=BLUE)
    if result.lower is not None:
        low, high = (STANDARD.sf(curve.at(x, end)) for end in (curve.high, curve.low))
        entries.append((ax.fill_between(x, low, high, color=BLUE, alpha=0.2, lw=0), "95% interval"))
    if result.median is not None:
        mark = ax.plot([result.median], [0.5], "D", color="black", ms=4)[0]
        entries.append((mark, valued(f"median {result.median:.4g}", result.level, result)))
    if part.size:
        shade = ax.axvspan(part[0], part[1], color=RED, alpha=0.15, lw=0)
        entries.append((shade, "90% of the total pf"))
    if log and np.any(result.pf > 0):
        ax.set_yscale("log", nonpositive="mask")
        # A level with no failure at all would stretch the axis to 1e-316.
        least = min([result.pf[result.pf > 0].min(), *STANDARD.sf(curve.at(part))])
        ax.set_ylim(max(least, 1e-6 * (result.total_pf or 1e-9)) / 3, 2)
    else:
        ax.set_ylim(-0.02, 1.02)
    ax.grid(alpha=0.3)
    ax.set(xlabel=titled(result.level, result), ylabel="probability of failure")
    legend(ax, entries, **ABOVE)
    return ax
