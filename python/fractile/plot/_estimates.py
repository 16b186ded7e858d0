"""Plots of what drives failure, and of how a sample came out."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter

from .._methods import METHODS
from .._support.errors import ConvergenceError, InputError
from ..results import AnalysisResult, IndexResult, SamplingResult
from ..results._index import that_matter
from ..results._provenance import provenance_of, stated_problem
from ..results._variance import SobolIndices
from ._axes import ABOVE, BLUE, GREY, RED, axes, label, legend, live_problem, require, titled

_BARS = 15
_FEWEST_SAMPLES = 100
_RUNS = 14
# A band whose ends differ by more than this factor needs a logarithmic axis.
_WIDE = 5
# That axis reaches at most this factor beyond the last interval, which would else be a hairline.
_VIEW = 100


def importance(
    result: IndexResult | AnalysisResult | SobolIndices, *, ax: Axes | None = None
) -> Axes:
    """Draw each variable's share in driving failure. Beyond 15, the least share one bar.

    Args:
        result: The result of `analyze`, `form` or its kin. Of `sobol_indices` it draws the 15
            largest, first-order and total, with their intervals.
        ax: The axes to draw on; by default those of a new figure.

    Returns:
        The axes.

    Example:
        >>> R, S = fr.Normal(mean=9, std=0.8), fr.Normal(mean=6, std=0.6)
        >>> tie = fr.Problem("R - S", {"R": R, "S": S}, units={"R": "kN", "S": "kN", "g": "kN"})
        >>> [text.get_text() for text in fr.plot.importance(fr.form(tie)).texts]  # 0.8², 0.6²
        ['64.0%', '36.0%']
    """
    if isinstance(result, SobolIndices):
        return _sobol(result, axes(ax))
    require(result, (IndexResult, AnalysisResult), "a result with importance, as analyze gives")
    shares, alpha = result.importance, result.alpha or {}
    if not any(share > 0 for share in shares.values()):
        raise InputError("the analysis could not tell the variables' importance")
    names = sorted(shares, key=lambda name: -shares[name])
    kept = names if len(names) <= _BARS else names[: _BARS - 1]
    # With correlation or several design points, one alpha's sign does not tell a variable's role.
    inputs = stated_problem(provenance_of(result))
    is_single = len(that_matter(result.design_points, result.pf)) == 1
    signed = is_single and not inputs.get("correlation")
    bars = [
        (label(name), shares[name], (BLUE if alpha[name] > 0 else RED) if signed else GREY)
        for name in kept
    ]
    if rest := names[len(kept) :]:
        bars.append((f"({len(rest)} more)", sum(shares[name] for name in rest), GREY))
    labels, widths, colours = zip(*bars, strict=True)
    ax = axes(ax)
    drawn = ax.barh(range(len(bars)), widths, height=0.65, color=colours)
    ax.bar_label(drawn, [f"{width:.1%}" for width in widths], padding=3, fontsize="small")
    ax.set_yticks(range(len(bars)), labels)
    ax.set(xlabel="importance", xlim=(0, 1.2 * max(widths)), ylim=(len(bars) - 0.5, -0.5))
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    roles = [(Patch(color=BLUE), "resistance"), (Patch(color=RED), "load")]
    either = [(Patch(color=GREY), "load or resistance (not told apart)")]
    legend(ax, roles if signed else either, **ABOVE)
    return ax


def _sobol(result: SobolIndices, ax: Axes) -> Axes:
    total = result.total
    names = sorted(total, key=lambda name: -total[name])[:_BARS]
    kinds = (
        (result.first, result.first_interval, -0.19, BLUE, "first-order"),
        (total, result.total_interval, 0.19, GREY, "total"),
    )
    entries = []
    for values, intervals, shift, colour, words in kinds:
        places = np.arange(len(names)) + shift
        ax.barh(places, [values[name] for name in names], height=0.36, color=colour)
        ends = np.array([intervals[name] for name in names]).T
        lines = ax.hlines(places, ends[0], ends[1], color="black", lw=1.2)
        entries.append((Patch(color=colour), words))
    ax.set_yticks(range(len(names)), [label(name) for name in names])
    rest = f" ({len(total) - _BARS} smaller ones not shown)" if len(total) > _BARS else ""
    ax.set(xlabel=f"share of the variance of {label(result.of)}{rest}")
    ax.set(xlim=(0, None), ylim=(len(names) - 0.5, -0.5))
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    legend(ax, [*entries, (lines, "95% interval")], **ABOVE)
    return ax


def histogram(result: SamplingResult, *, log: bool = False, ax: Axes | None = None) -> Axes:
    """Draw the sampled margins, with the failures marked.

    Args:
        result: The result of `monte_carlo`, or of `analyze` when it sampled plainly.
        log: Makes the axis of the counts logarithmic, to show the tails.
        ax: The axes to draw on; by default those of a new figure.

    Returns:
        The axes.

    Example:
        >>> R, S = fr.Normal(mean=9, std=0.8), fr.Normal(mean=6, std=0.6)
        >>> tie = fr.Problem("R - S", {"R": R, "S": S}, units={"R": "kN", "S": "kN", "g": "kN"})
        >>> fr.plot.histogram(fr.monte_carlo(tie, samples=1e4, seed=1), log=True).get_yscale()
        'log'
    """
    require(result, SamplingResult, "the result of monte_carlo")
    bins = result.histogram
    if bins is None or not bins.counts:
        raise InputError("this result has no histogram of the margin; monte_carlo gives one")
    edges, counts = np.array(bins.edges), np.array(bins.counts)
    ax = axes(ax)
    entries = []
    # A bin across zero is cut there.
    for side, colour, words in ((np.minimum, RED, "failure"), (np.maximum, BLUE, "safe")):
        ends = side(edges, 0)
        if ends[-1] > ends[0]:
            heights = np.where(np.diff(ends) > 0, counts, 0)
            entries.append((ax.stairs(heights, ends, fill=True, color=colour, lw=0), words))
    if edges[0] <= 0 <= edges[-1]:
        ax.axvline(0, color="black", lw=0.8)
    beyond = f" ({bins.below:,} below and {bins.above:,} above these bins)"
    ax.set(
        xlabel=f"margin {titled('g', result)}" + beyond * bool(bins.below or bins.above),
        ylabel="samples",
    )
    if log:
        ax.set(yscale="log", ylim=(0.5, 2 * max(counts.max(), 1)))
    legend(ax, entries)
    return ax


def convergence(result: SamplingResult, *, rerun: bool = False, ax: Axes | None = None) -> Axes:
    """Draw ``pf`` and its 95% interval against the number of samples or runs.

    Active learning has recorded its rounds, which are drawn as they are.

    A sampler runs again with the same seed and fewer samples. For plain Monte Carlo those runs
    are the beginnings of the long one, and are joined by a line. For the other samplers they are
    separate runs, and are drawn as separate points.

    Args:
        result: That of a sampler or of active learning, also through `analyze`.
        rerun: Allows the runs for a Python function or an outside program. They can take
            several times the evaluations of the result itself.
        ax: The axes to draw on; by default those of a new figure.

    Returns:
        The axes.

    Example:
        >>> R, S = fr.Normal(mean=9, std=0.8), fr.Normal(mean=6, std=0.6)
        >>> tie = fr.Problem("R - S", {"R": R, "S": S}, units={"R": "kN", "S": "kN", "g": "kN"})
        >>> fr.plot.convergence(fr.monte_carlo(tie, samples=1e4, seed=1)).get_xlabel()
        'samples'
    """
    require(result, SamplingResult, "the result of a sampler")
    if isinstance(result, AnalysisResult) and result.history:
        return _rounds(result, axes(ax))
    if isinstance(result, AnalysisResult) or result.method not in METHODS:
        raise InputError("analyze chooses its own samples; plot the result of a single sampler")
    if result.calling not in ("formula", "trace") and not rerun:
        raise InputError(
            f"this plot would call the model again, {result.evaluations:,} times or more; "
            "allow that with rerun=True"
        )
    problem, plain = live_problem(result), result.method == "monte_carlo"
    options = {"seed": result.seed, "progress": False}
    if result.method == "importance_sampling":
        options["method"] = provenance_of(result)["call"]["options"]["method"]
    first = max(min(_FEWEST_SAMPLES, result.samples), result.samples / 1000 if plain else 1, 1)
    counts = np.geomspace(first, max(result.samples, 1), _RUNS if plain else _RUNS // 2)
    runs = {result.samples: result}
    for count in sorted({int(count) for count in counts[:-1]}):
        try:
            run = METHODS[result.method].analysis(problem, samples=count, **options)
        except (ConvergenceError, InputError):
            # So few samples give no answer.
            continue
        if isinstance(run, SamplingResult) and run.samples < result.samples:
            runs[run.samples] = run
    samples, pf, lower, upper = np.array(
        [(count, runs[count].pf, *runs[count].interval) for count in sorted(runs)]
    ).T
    ax = axes(ax)
    if plain:
        band = ax.fill_between(samples, lower, upper, color=BLUE, alpha=0.2, lw=0)
        entries = [(ax.plot(samples, pf, ".-", color=BLUE)[0], "estimate"), (band, "95% interval")]
    else:
        lines = ax.vlines(samples, lower, upper, color=BLUE)
        dots = ax.plot(samples, pf, "o", color=BLUE)[0]
        entries = [(dots, "separate runs"), (lines, "95% interval")]
    ax.axhline(result.pf, color=GREY, lw=0.8, ls=":")
    ax.set(xscale="log", xlabel="samples", ylabel="probability of failure")
    if result.pf == 0:
        ax.set_yscale("symlog", linthresh=max(upper[-1], 1e-300))
        ax.set_ylim(bottom=0)
    elif upper.max() > 4 * upper[-1]:
        # The first, wide intervals would flatten the rest.
        ax.set_ylim(0, 4 * upper[-1])
    legend(ax, entries)
    return ax


def _rounds(result: AnalysisResult, ax: Axes) -> Axes:
    """Draw the rounds of active learning, which end with the result itself."""
    runs, pf, lower, upper = np.array([(x.runs, x.pf, *x.interval) for x in result.history]).T
    ends = np.concatenate([lower, pf, upper])
    seen = ends[ends > 0]
    floor = 0.0
    if seen.size and seen.max() > _WIDE * seen.min():
        floor = max(seen.min(), (lower[-1] or pf[-1] or upper[-1]) / _VIEW) / 1.5
        ax.set(yscale="log", ylim=(floor, 1.5 * min(seen.max(), _VIEW * upper[-1] or 1)))
    band = ax.fill_between(runs, *np.maximum([lower, upper], floor), color=BLUE, alpha=0.2, lw=0)
    line = ax.plot(runs, np.where(pf > 0, pf, np.nan), ".-", color=BLUE)[0]
    # A single round has no band.
    ax.vlines(runs[-1], max(lower[-1], floor), upper[-1], color=BLUE)
    entries = [(line, "estimate"), (band, "95% interval")]
    if (blind := runs[pf == 0]).size:
        marks = ax.plot(blind, np.full(blind.size, floor), "v", color=GREY, clip_on=False)[0]
        entries.append((marks, "no failure found"))
        ax.set_ylim(bottom=floor)
    if result.pf > 0:
        ax.axhline(result.pf, color=GREY, lw=0.8, ls=":")
    ax.set(xlabel="runs of the model", ylabel="probability of failure")
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    legend(ax, entries)
    return ax
