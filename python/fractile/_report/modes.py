"""Every failure mode's figures."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from .._methods.index import form
from .._model.variants import changed, modes_of, random_names
from .._support.errors import FractileError
from .._support.printing import figure
from ..results import AnalysisResult, OptimumResult, ReliabilityResult, SystemResult
from ..results._provenance import problem_of
from .markup import PRINTED_ROWS, note, table

# Modes times inputs. Analysing so many one by one takes a few seconds.
_MOST_WORK = 100_000

# A mode's weight, by which many are ranked, and its cells.
_Rows = dict[str, tuple[float, tuple[str, ...]]]


def modes(
    result: ReliabilityResult, analysis: ReliabilityResult, problem: dict[str, Any]
) -> Iterator[str]:
    """Yield the figures of each mode, as far as they are known or cheap to find."""
    meanings = problem.get("descriptions", {})
    rows: _Rows
    if isinstance(result, OptimumResult) and result.modes:
        rows = {
            name: (
                mode.pf,
                (
                    *_figures(mode),
                    "simulation" if mode.interval else "first order",
                    "" if mode.target_pf is None else figure(mode.target_pf, 4),
                ),
            )
            for name, mode in result.modes.items()
        }
        yield from _listed(("β", "pf", "by", "target pf"), rows, meanings)
    elif isinstance(analysis, SystemResult):
        yield from _of_system(analysis, meanings)
    elif rows := _one_by_one(analysis):
        yield note(
            "Each mode alone, to first order (FORM). These figures show which modes matter; the "
            "answer above does not rest on them."
        )
        yield from _listed(("β", "pf", "remark"), rows, meanings)
    if isinstance(analysis, AnalysisResult) and analysis.modes:
        rows = {
            name: (mode.involvement, (f"{mode.involvement:.1%}", f"{mode.fraction:.1%}"))
            for name, mode in analysis.modes.items()
        }
        yield from _listed(("part of failures", "without earlier modes"), rows, meanings)


def _figures(part: Any) -> tuple[str, str]:
    return figure(part.beta, 4), figure(part.pf, 4)


def _share(part: Any) -> str:
    return "" if part.fraction is None else f"{part.fraction:.1%}"


def _of_system(result: SystemResult, meanings: Mapping[str, str]) -> Iterator[str]:
    head = ("β", "pf", "part of the system's pf")
    rows: _Rows = {name: (x.pf, (*_figures(x), _share(x))) for name, x in result.modes.items()}
    yield from _listed(head, rows, meanings)
    cuts = sorted(result.cut_sets, key=lambda cut: -cut.pf)
    if len(cuts) > 1 and any(len(cut.modes) > 1 for cut in cuts):
        listed = [(", ".join(cut.modes), *_figures(cut), _share(cut)) for cut in cuts]
        yield table([("cut set", *head), *listed])
    if any(cells[-1] for _, cells in rows.values()) or len(cuts) > 1:
        yield note("A failure in several ways counts for the one that the problem names first.")


def _one_by_one(analysis: ReliabilityResult) -> _Rows:
    """Analyse the modes of formulas. A report calls no function or program."""
    problem = problem_of(analysis) if analysis.calling == "formula" else None
    if problem is None or len(formulas := modes_of(problem)) < 2:
        return {}
    if len(formulas) * (len(random_names(problem)) + len(problem.correlation)) > _MOST_WORK:
        return {}
    rows: _Rows = {}
    for name, formula in formulas.items():
        try:
            alone = form(changed(problem, limit_state=formula, system=None), progress=False)
        except FractileError:
            rows[name] = (0.0, ("none", "", "FORM has no answer"))
        else:
            has_own = set(alone.warnings) - set(analysis.warnings)
            rows[name] = (alone.pf, (*_figures(alone), "FORM warns of doubts" * bool(has_own)))
    return rows


def _listed(head: tuple[str, ...], rows: _Rows, meanings: Mapping[str, str]) -> Iterator[str]:
    """Yield a table of the weightiest modes, and name all others with their first figure."""
    names = list(rows)
    if len(names) > PRINTED_ROWS:
        names.sort(key=lambda name: -rows[name][0])
    lines = [(name, meanings.get(name, ""), *rows[name][1]) for name in names[:PRINTED_ROWS]]
    yield table([("mode", "description", *head), *lines])
    if rest := [f"{name}\u00a0({rows[name][1][0]})" for name in names[PRINTED_ROWS:]]:
        yield note(f"The other {len(rest):,} modes, each with its {head[0]}: {', '.join(rest)}.")
