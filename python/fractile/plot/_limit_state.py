"""A plane through the limit state."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .. import _core
from .._model.compiler import Compiled
from .._model.problem import Problem
from .._model.system import read_system
from .._model.variants import random_names, refuse_arrays
from .._support.checks import Floats, choice, whole
from .._support.errors import InputError
from ..results import ReliabilityResult, SystemResult
from ..results._index import NEGLIGIBLE, that_matter
from ._axes import ABOVE, BLUE, GREY, RED, axes, legend, live_problem, require, titled

_POINTS = 161
_MOST_VALUES = 5 * 10**7
# The view spans this many standard units to each side, and one more than any design point needs.
_REACH = 3.5


def limit_state(
    result: ReliabilityResult,
    x: str | None = None,
    y: str | None = None,
    *,
    points: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the failure region, the joint density and the design points over two variables.

    The other variables stay at the nearest design point, or without one at their medians. The
    density is that in this plane, so correlated variables shift its peak.

    Args:
        result: The result of any analysis.
        x: The variable along the horizontal axis; by default the most important.
        y: That along the vertical axis; by default the next.
        points: The grid has this many points along each axis, by default 161. It must be given
            for a function that was not traced, or an outside program, which is run at each.
        ax: The axes to draw on; by default those of a new figure.

    Returns:
        The axes.

    Example:
        >>> R, S = fr.Normal(mean=9, std=0.8), fr.Normal(mean=6, std=0.6)
        >>> tie = fr.Problem("R - S", {"R": R, "S": S}, units={"R": "kN", "S": "kN", "g": "kN"})
        >>> fr.plot.limit_state(fr.form(tie), "S", "R").get_xlabel()
        'S (kN)'
    """
    require(result, ReliabilityResult, "the result of an analysis")
    problem = live_problem(result)
    refuse_arrays(problem, "this plot", "use plot.design_point")
    names = random_names(problem)
    if points is None and result.calling not in ("formula", "trace"):
        raise InputError(
            "this plot would call the model again at each point of a grid; allow that with "
            "points=21 (441 calls) or another size"
        )
    size = _POINTS if points is None else whole(points, "points", 3, 1001)
    if size * size * len(names) > _MOST_VALUES:
        raise InputError(f"the grid is too large for {len(names):,} variables; give fewer points")
    found = _design_points(result)
    x, y = _pair(names, _shares(result), x, y)
    compiled = problem._compile()
    native = compiled.native
    medians = native.points(np.zeros((len(names), 1)))[:, 0]
    centre = found[0] if found else dict(zip(names, medians, strict=True))
    across, up = (
        _span(_likely(native, names.index(name), marked), size)
        for name, marked in ((name, [point[name] for point in found]) for name in (x, y))
    )
    grid = np.repeat([[centre[name]] for name in names], size * size, axis=1)
    grid[names.index(x)], grid[names.index(y)] = np.tile(across, size), np.repeat(up, size)
    margin = _margin(problem, compiled, grid).reshape(size, size)

    ax = axes(ax)
    entries: list[tuple[Any, str]] = []
    known = np.ma.masked_invalid(margin)
    if np.any(margin <= 0):
        ax.contourf(across, up, known, [-2e100, 0], colors=RED, alpha=0.25)
        entries.append((Patch(color=RED, alpha=0.25), "failure"))
        if np.any(margin > 0):
            ax.contour(across, up, known, [0], colors=RED, linewidths=1.5)
    if np.isnan(margin).any():
        ax.contourf(across, up, np.isnan(margin), [0.5, 1.5], colors=GREY, alpha=0.3)
        entries.append((Patch(color=GREY, alpha=0.3), "excluded or undefined"))
    density = native.log_density(grid).reshape(size, size)
    if np.isfinite(density).any():
        density = np.ma.masked_invalid(density)
        # For normal variables these are the ellipses at 1, 2, 3, ... deviations.
        levels = density.max() - np.arange(8, 0, -1) ** 2 / 2
        if len(levels := levels[levels > density.min()]):
            ax.contour(across, up, density, levels, colors=BLUE, linewidths=0.6, linestyles="-")
            entries.append((Line2D([], [], color=BLUE, lw=0.6), "equal density"))
    others = "others, projected" if len(names) > 2 else "other design points"
    for group, face, words in ((found[:1], "black", "design point"), (found[1:], "white", others)):
        if group:
            at = [[point[name] for point in group] for name in (x, y)]
            entries.append((ax.plot(*at, "o", color="black", mfc=face, clip_on=False)[0], words))
    place = "the design point" if found else "their medians"
    held = f"\n(other variables at {place})" * (len(names) > 2)
    ax.set(xlabel=titled(x, result) + held, ylabel=titled(y, result))
    ax.set(xlim=across[[0, -1]], ylim=up[[0, -1]])
    if entries:
        # Inside the axes, the legend's dot would pass for one more design point.
        legend(ax, entries, **ABOVE)
    return ax


def _design_points(result: ReliabilityResult) -> list[dict[str, float]]:
    if isinstance(result, SystemResult):
        likeliest = sorted(result.cut_sets, key=lambda cut: -cut.pf)
        likeliest[1:] = [cut for cut in likeliest[1:] if cut.pf >= NEGLIGIBLE * result.pf]
        points = [cut.design_point for cut in likeliest if cut.design_point]
        # A mode that fails the system by itself brings all its design points.
        alone = [result.modes[cut.modes[0]] for cut in likeliest if len(cut.modes) == 1]
        more = (x for mode in alone for x in that_matter(mode.design_points, result.pf)[1:])
        return points + [point.design_point for point in more]
    return [x.design_point for x in that_matter(getattr(result, "design_points", ()), result.pf)]


def _shares(result: ReliabilityResult) -> dict[str, float]:
    if isinstance(result, SystemResult):
        alpha = max(result.modes.values(), key=lambda mode: mode.pf).alpha or {}
        return {name: cosine**2 for name, cosine in alpha.items()}
    return getattr(result, "importance", {})


def _pair(names: list[str], shares: dict[str, float], x: object, y: object) -> tuple[str, str]:
    if len(names) < 2:
        raise InputError("this plot needs two random variables, and the problem has one")
    ranked = sorted(names, key=lambda name: -shares.get(name, 0))
    spare = (name for name in ranked if name not in (x, y))
    first, second = (
        next(spare) if name is None else choice(name, "random variable", names) for name in (x, y)
    )
    if first == second:
        raise InputError(f"x and y are both {first!r}; choose two variables")
    return first, second


def _likely(native: _core.Problem, index: int, marked: list[float]) -> list[float]:
    """Return the marked values, and others that span the likely ones."""
    if (parents := native.parents())[index]:
        # It has no marginal distribution to ask, so take a sample that is spread as widely.
        u = np.random.default_rng(0).uniform(-_REACH, _REACH, (len(parents), 200))
        beyond = np.array(marked) + 0.15 * (marked - native.points(0 * u[:, :1])[index])
        return [*native.from_standard(u)[index], *marked, *beyond]
    law = native.distribution(index)
    z = law.apply("to_standard", np.array(marked, dtype=np.float64))
    z = z[np.isfinite(z)]
    reach = np.array([min([-_REACH, *(z - 1)]), max([_REACH, *(z + 1)])])
    return [*law.from_standard(reach), *marked]


def _span(values: list[float], size: int) -> Floats:
    """Return even steps over the values."""
    ends = [end for end in values if np.isfinite(end)]
    lower, upper = min(ends), max(ends)
    return np.linspace(lower, upper if upper > lower else lower + max(abs(lower), 1), size)


def _margin(problem: Problem, compiled: Compiled, grid: Floats) -> Floats:
    """Return the system's margin, and NaN where a point does not count."""
    modes = compiled.modes
    rows = compiled.native.margins(grid)
    margins = np.clip(rows[: len(modes)], -1e100, 1e100)
    if problem.undefined in ("fail", "safe"):
        margins[np.isnan(margins)] = -1e100 if problem.undefined == "fail" else 1e100
    rule = read_system(problem.system, modes).native
    if isinstance(rule, int):
        margin = np.sort(margins, axis=0)[rule - 1]
    else:
        margin = np.fmin.reduce([margins[cut].max(axis=0) for cut in rule])
    # An undefined mode leaves the outcome open, unless the others already fail the system.
    margin[np.isnan(margins).any(axis=0) & ~(margin <= 0)] = np.nan
    if problem.valid is not None:
        margin[~(np.abs(rows[-1]) > 0)] = np.nan
    return np.asarray(margin)
