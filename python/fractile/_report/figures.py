"""The plots of a report, as inline SVG."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._model.variants import random_names
from .._support.errors import FractileError
from ..results import (
    Calibration,
    Comparison,
    Fit,
    FragilityResult,
    InspectionPlan,
    LifetimeResult,
    ReliabilityResult,
    Result,
    SamplingResult,
    SweepResult,
    UpdateResult,
)
from ..results._extrapolation import Extrapolation
from ..results._provenance import problem_of
from .markup import note, tag

# Making a longer run again would keep the reader waiting.
MOST_EVALUATIONS = 2 * 10**7
_MOST_ARRAYS = 4
_SIZE = (3.7, 2.9)


_Wanted = list[tuple[Callable[..., Any], str]]


def plots(result: Result | Extrapolation, target: float | None = None, of: str = "") -> list[str]:
    """Return the plots, and notes on what was left out. ``of`` names what was measured."""
    try:
        from .. import plot
        from ..plot import _reports, _sweeps
    except ImportError:
        return [
            note("The plots were left out, since Matplotlib is missing: pip install matplotlib.")
        ]

    notes: list[str] = []
    wanted: _Wanted = []
    if isinstance(result, (LifetimeResult, InspectionPlan)):
        for scale, what in (("beta", "reliability index"), ("pf", "probability of failure")):
            draw = partial(plot.lifetime, target_beta=target, scale=scale)
            wanted.append((draw, f"The {what} over the years."))
    elif isinstance(result, FragilityResult):
        wanted.append((plot.fragility, "The fragility curve."))
        wanted.append((partial(plot.fragility, log=True), "Its lower tail."))
    elif isinstance(result, UpdateResult):
        wanted.append((plot.update, "The variables before and after the evidence."))
    elif isinstance(result, ReliabilityResult):
        wanted = _of_analysis(result, notes)
    elif isinstance(result, SweepResult):
        wanted.append((partial(_sweeps.overview, target=target), "The index of each case."))
    elif isinstance(result, Calibration):
        wanted.append((_reports.calibration, "The index of each design situation."))
    elif isinstance(result, (Fit, Comparison)):
        wanted.append((partial(_reports.densities, of=of), "The values and the fitted density."))
        wanted.append((partial(_reports.fits, of=of), "The same on probability paper."))
    elif isinstance(result, Extrapolation):
        if result.trend is None:
            wanted.append((partial(_reports.return_values, of=of), "The return values."))
        wanted.append((partial(_reports.record, of=of), "The maxima in order of time."))
    drawn = []
    for index, (wish, caption) in enumerate(wanted):
        try:
            svg = _svg(wish, result, f"plot{index}-")
            drawn.append(f"<figure>{svg}{tag('figcaption', caption)}</figure>")
        except (FractileError, ValueError, LookupError) as error:
            notes.append(f"A plot was left out: {error}.")
    return ["".join(drawn), *map(note, dict.fromkeys(notes))]


def _of_analysis(result: ReliabilityResult, notes: list[str]) -> _Wanted:
    from .. import plot

    wanted: _Wanted = []
    if hasattr(result, "importance"):
        wanted.append((plot.importance, "Each variable's share in driving failure."))
    point = getattr(result, "design_point", None) or {}
    arrays = [name for name, x in point.items() if np.ndim(x)]
    for name in arrays[:_MOST_ARRAYS]:
        wanted.append((partial(plot.design_point, variable=name), f"{name} at the design point."))
    if isinstance(result, SamplingResult) and result.histogram:
        wanted.append((partial(plot.histogram, log=result.pf < 0.01), "The sampled margins."))
    if getattr(result, "history", ()):
        wanted.append((plot.convergence, "The estimate as the model was learned."))
    # Even a traced function would be called again, and may by now read other globals.
    if result.calling != "formula":
        notes.append("Plots that would call the model again were left out.")
    else:
        problem = problem_of(result)
        if not arrays and problem and len(random_names(problem)) > 1:
            wanted.append((plot.limit_state, "The limit state over two variables."))
        if result.method == "monte_carlo" and result.evaluations <= MOST_EVALUATIONS:
            wanted.append((plot.convergence, "The estimate as the sample grew."))
    return wanted


def _svg(draw: Callable[..., Any], result: object, prefix: str) -> str:
    from matplotlib import style
    from matplotlib.figure import Figure

    settings = {"svg.fonttype": "none", "svg.hashsalt": prefix, "font.size": 8}
    stream = io.StringIO()
    # The default style keeps out the user's settings, such as TeX or a dark background.
    with style.context(["default", settings]), warnings.catch_warnings():
        # The browser sets the text, and has fonts that Matplotlib lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=_SIZE, layout="constrained")
        draw(result, ax=figure.add_subplot())
        blank = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(stream, format="svg", metadata=blank)
    svg = stream.getvalue()
    # All plots of a page share one set of ids. Text holds no "<", so only tags are changed.
    return re.sub(
        "<[^>]*>",
        lambda tag: re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{prefix}", tag[0]),
        svg[svg.index("<svg") :],
    )
