"""What the plots share: axes, colours, and labels that stay text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes

from .._model.problem import Problem
from .._support.checks import shown
from .._support.errors import InputError
from .._support.target import target_beta
from ..results import ReliabilityResult, Result, _reading
from ..results._provenance import problem_of

# From the palette of Okabe and Ito, which colour-blind readers can tell apart.
BLUE, RED, GREY = "#0072b2", "#d55e00", "#777777"
# Puts a legend over the axes.
ABOVE = {"loc": "lower right", "bbox_to_anchor": (1, 1), "ncols": 2, "frameon": False}

_LONGEST_LABEL = 40


def axes(ax: Axes | None) -> Axes:
    """Return the given axes, or those of a new figure."""
    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(layout="constrained").add_subplot()
    require(ax, Axes, "Matplotlib axes as ax")
    return ax


def require(given: object, kind: type | tuple[type, ...], what: str) -> None:
    """Refuse an argument of another type."""
    if not isinstance(given, kind):
        found = type(given).__name__ if hasattr(given, "to_dict") else shown(given)
        raise InputError(f"this plot needs {what}, not {found}")


def optional_target(pf: float | None, beta: float | None) -> float | None:
    """Return the index of a target, if one was given."""
    return None if pf is None and beta is None else target_beta(pf, beta)


def live_problem(result: ReliabilityResult) -> Problem:
    """Return the problem of a result, for a plot that evaluates it."""
    if (problem := problem_of(result)) is None:
        raise InputError(
            "this plot evaluates the limit state, which this result does not hold: a function is "
            "not saved or pickled with it. Run the analysis again; of a design, plot its analysis"
        )
    return problem


def label(text: object) -> str:
    """Return a name as Matplotlib must get it in order to show it as it is."""
    name = "".join(c if c.isprintable() else " " for c in str(text))
    if len(name) > _LONGEST_LABEL:
        name = f"{name[: _LONGEST_LABEL - 11]}…{name[-10:]}"
    return name.replace("$", r"\$")


def titled(name: str, result: Result, entry: str = "") -> str:
    """Return the label of an axis: one of the problem's names, with its unit if it has one."""
    return _reading.titled(label(name + entry), label(result._units().get(name, "")))


def valued(value: str, name: str, result: Result) -> str:
    """Return a value of one of the problem's names, with its unit."""
    return _reading.with_unit(value, label(result._units().get(name, "")))


def legend(ax: Axes, entries: Sequence[tuple[Any, str]], **options: Any) -> None:
    """Add a legend. The texts are set afterwards, since a leading underscore would hide them."""
    handles = [handle for handle, _ in entries]
    box = ax.legend(handles, ["-"] * len(handles), fontsize="small", **options)
    for text, (_, words) in zip(box.get_texts(), entries, strict=True):
        text.set_text(words)
